//! What to say about an assertion or a value: its diagnostic, its quick fixes and its details.

use fpcl_core::{Algebra, Op, Witness};
use fpcl_lang::{Claim, Code, Comparison, Fix, Node, Severity, Statement};
use itertools::Itertools;

use super::premises::Premise;
use super::{ClaimState, Status, Verdicts, sizes};
use crate::base::{FileContext, algebras, carries, edit};
use crate::explain::Account;
use crate::present::{
    Counterexample, Diagnostic, Explanation, NeededOperands, Page, cut, phrase, quoted_names,
};

pub fn diagnostics(file: &FileContext, state: &ClaimState) -> Vec<Diagnostic> {
    match &state.sizes {
        Some(sizes) => sizes::wording::diagnostics(file, state, sizes),
        None => Vec::from_iter(diagnostic(file, state)),
    }
}

pub(super) fn diagnostic(file: &FileContext, state: &ClaimState) -> Option<Diagnostic> {
    let (severity, code) = match state.answer.get()? {
        Err(_) => (Severity::Information, Code::Undecided),
        Ok(_) if state.status() == Status::Fails => (Severity::Error, Code::AssertionFailed),
        Ok(_) => return vacuous(file, state),
    };
    let mut found = Diagnostic::new(state.range.clone(), severity, code, summary(file, state)?);
    if state.status() != Status::Fails {
        return Some(found);
    }
    let statement = state.statement(file)?;
    if let Some(rule) = rule(statement) {
        found.message = format!("the rule “{rule}” is broken: {}", found.message);
    }
    // Another algebra would let the rules hold halfway, which hides the conflict and mends nothing.
    if state.is_contradiction(file) {
        state.conflict().inspect(|it| it.add_to(&mut found));
        return Some(found);
    }
    let fixes = &mut found.fixes;
    if let Some(witness) = state.witness() {
        found.witness = Some(Counterexample::of(file, witness));
        fixes.push(insert_counterexample(file, statement, witness));
    }
    let Account {
        list,
        explanation,
        related,
    } = account(file, state, state.failure());
    let list = list.map(|(heading, lines)| format!("{heading}:\n- {}", lines.join("\n- ")));
    (found.notes).extend(list.into_iter().chain(explanation.iter().cloned()));
    found.cited = related;
    if let Some(verdicts) = state.verdicts.get() {
        found.notes.extend(elsewhere(file, statement, verdicts));
        fixes.extend(name_algebras(file, statement, verdicts));
    }
    if let Some(Claim::Value { comparison, .. }) = state.claim
        && comparison == Comparison::Equal
        && let Some((range, value)) = statement.degree_range().zip(state.value())
        // Expecting 0 or 1 instead would turn a rule into its opposite.
        && (value.is_fraction() || value.is_symbolic())
    {
        let label = format!("Expect {value}");
        fixes.push(edit::fix(file, label, range, &value.to_string()));
    }
    Some(found)
}

/// The first paragraph of an assertion's doc comment, on one line.
fn rule(statement: Statement<'_>) -> Option<String> {
    const LONGEST: usize = 200;
    let doc = statement.doc()?;
    let lines = doc
        .lines()
        .skip_while(|it| it.is_empty())
        .take_while(|it| !it.is_empty());
    let text = lines.flat_map(str::split_whitespace).join(" ");
    let text = text.strip_suffix('.').unwrap_or(&text);
    (!text.is_empty()).then(|| cut(text, LONGEST))
}

fn account<'a>(
    file: &FileContext,
    state: &ClaimState,
    explanation: Option<&'a Explanation>,
) -> Account<'a> {
    match state.violations() {
        Some(violations) => violations.account(file, explanation, state.witness().is_some()),
        None => Account {
            explanation: explanation.map_or(&[], |it| &it.lines),
            ..Account::default()
        },
    }
}

/// Why an assertion that holds says less than it seems to, if it does.
fn vacuity<'a>(file: &'a FileContext, state: &'a ClaimState) -> Option<(Premise<'a>, String)> {
    let is_vacuous = state.vacuity() == Some(true) || state.conflict().is_some();
    let premise =
        (is_vacuous && state.status() == Status::Holds).then(|| Premise::of(file, state))??;
    let sentence = match premise.goal {
        Some(_) => format!("this holds only because {}", premise.as_unsatisfiable()),
        None => "this holds only by degrees, and on no configuration of 0s and 1s".to_owned(),
    };
    Some((premise, sentence))
}

fn vacuous(file: &FileContext, state: &ClaimState) -> Option<Diagnostic> {
    let (premise, message) = vacuity(file, state)?;
    let (range, code) = (premise.place.range(), Code::VacuousAssertion);
    let mut warning = Diagnostic::new(range, Severity::Warning, code, message);
    state.conflict().inspect(|it| it.add_to(&mut warning));
    let label = format!("Assert that nothing satisfies the {}", premise.role);
    let fix =
        |[_, goal]: [Node; 2]| edit::fix(file, label, goal.range(), "false").changing_meaning();
    // In a chain, the side that this would replace may belong to the next step too.
    if state.statement(file)?.step_number().is_none() {
        (warning.fixes).extend(premise.goal.and(premise.nodes).map(fix));
    }
    Some(warning)
}

/// The result in a sentence, with the counterexample if any algebra has one.
pub fn details(
    file: &FileContext,
    state: &ClaimState,
    explanation: Option<&Explanation>,
    needs: Option<NeededOperands>,
) -> Option<Page> {
    if let Some(sizes) = &state.sizes {
        return sizes::wording::details(state, sizes, explanation);
    }
    let mut page = Page::default();
    page.user_text(
        state
            .statement(file)?
            .doc()
            .filter(|_| state.status() == Status::Fails),
    );
    let vacuity = vacuity(file, state).map(|it| it.1);
    if state.is_contradiction(file) || vacuity.is_some() {
        let sentence = vacuity.or_else(|| summary(file, state))?;
        match state.conflict() {
            Some(conflict) => conflict.describe(&mut page, &sentence),
            None => page.sentence(&sentence),
        }
        return Some(page);
    }
    page.sentence(&summary(file, state)?);
    page.list(needs.map(|it| it.as_proof()).as_slice());
    // A configuration on which the sides differ is what a `!=` asks for.
    let differing = match &state.claim {
        Some(Claim::Relation {
            left,
            comparison: Comparison::NotEqual,
            right,
            ..
        }) => Some([left, right]),
        _ => None,
    };
    // An explanation says why the lower side falls short, which is of no use if that side is `false`.
    let has_false = differing.is_some_and(|sides| sides.iter().any(|it| it.op() == Op::False));
    let explanation = explanation.filter(|_| !(has_false && state.shown_witness().is_some()));
    if let Some((algebra, witness)) = state.shown_witness() {
        let example = Counterexample::of(file, witness);
        let noun = if differing.is_some() {
            "Example"
        } else {
            "Counterexample"
        };
        page.heading(&format!("{noun} ({})", algebra.title()));
        let values = example.values();
        page.table(example.grid);
        page.sentence(&values);
    }
    let Account {
        list, explanation, ..
    } = account(file, state, explanation);
    if let Some((heading, lines)) = list {
        page.heading(&heading);
        page.list(&lines);
    }
    page.list(explanation);
    if let (Status::Holds, Some(example)) = (state.status(), state.breaking_example.get()) {
        page.sentence(&format!("it would fail on {example}"));
    }
    if let (Status::Fails, Some(verdicts)) = (state.status(), state.verdicts.get()) {
        for note in elsewhere(file, state.statement(file)?, verdicts) {
            page.sentence(&note);
        }
    }
    Some(page)
}

fn summary(file: &FileContext, state: &ClaimState) -> Option<String> {
    if state.is_contradiction(file) {
        return Some(Premise::of(file, state)?.as_unsatisfiable());
    }
    let claim = state.claim.as_ref()?;
    if state.answer.get()?.is_err() {
        let reason = state.reason()?;
        return Some(match claim {
            Claim::Relation { logic, .. } => {
                let algebra = phrase(logic.algebra);
                format!("this assertion is undecided in {algebra}: {reason}")
            }
            _ => format!("this value is undecided: {reason}"),
        });
    }
    let holds = state.status() == Status::Holds;
    Some(match claim {
        Claim::Relation {
            comparison, logic, ..
        } => {
            let (sides, relation) = match comparison {
                Comparison::Equal | Comparison::NotEqual => ("the two sides are", "equivalent"),
                Comparison::LessEqual | Comparison::Less => {
                    ("the left side is", "always at most the right")
                }
                Comparison::GreaterEqual | Comparison::Greater => {
                    ("the left side is", "always at least the right")
                }
            };
            let is_related = holds != (*comparison == Comparison::NotEqual);
            let not = if is_related { "" } else { "not " };
            format!("{sides} {not}{relation} in {}", phrase(logic.algebra))
        }
        Claim::Value {
            comparison, degree, ..
        } if !holds => {
            let expected = match comparison {
                Comparison::Equal => "",
                Comparison::NotEqual => "other than ",
                Comparison::LessEqual => "at most ",
                Comparison::GreaterEqual => "at least ",
                Comparison::Less => "less than ",
                Comparison::Greater => "more than ",
            };
            format!(
                "the value is {}, but it should be {expected}{degree}",
                state.value()?
            )
        }
        _ => format!("the value is {}", state.value()?),
    })
}

fn with_status(verdicts: &Verdicts, status: Status) -> Vec<Algebra> {
    let all = Algebra::ALL.into_iter();
    all.filter(|&algebra| verdicts.status(algebra) == status)
        .collect()
}

/// Where a failed assertion does hold.
fn elsewhere(file: &FileContext, statement: Statement<'_>, verdicts: &Verdicts) -> Vec<String> {
    let it = (statement.step_number()).map_or("the assertion", |_| "this step");
    let holding = with_status(verdicts, Status::Holds);
    let unknown = with_status(verdicts, Status::Unknown);
    let mut notes = Vec::new();
    if !holding.is_empty() {
        notes.push(format!("{it} holds in {}", quoted_names(&holding)));
    }
    if !unknown.is_empty() {
        notes.push(format!("{it} is undecided in {}", quoted_names(&unknown)));
    }
    if notes.is_empty() {
        notes.push(format!("{it} holds in no algebra"));
    }
    if file.is_resized {
        notes.iter_mut().for_each(|it| *it += " at this size");
    }
    notes
}

pub(super) fn insert_counterexample(
    file: &FileContext,
    statement: Statement<'_>,
    witness: &Witness,
) -> Fix {
    let config = edit::config(file, "counterexample", 0, &witness.configuration);
    let edits = vec![edit::insert_statement_after(file, statement, &config)];
    Fix::new("Insert the counterexample as a `config`", edits)
}

/// A fix for each class in which the assertion holds, and for each single algebra in which it holds
/// though it fails in that algebra's class.
fn name_algebras(file: &FileContext, statement: Statement<'_>, verdicts: &Verdicts) -> Vec<Fix> {
    let holding = algebras::shown(&with_status(verdicts, Status::Holds), None);
    let worth_naming =
        |algebra: &&Algebra| **algebra == algebra.class() || !holding.contains(&algebra.class());
    // `in` applies to a whole chain, whose other steps must go on holding.
    let spares_other_steps = |algebra: &&Algebra| {
        statement.step_number().is_none()
            || (statement.algebra()).is_some_and(|own| carries(own, **algebra))
    };
    let fix = |algebra: &Algebra| {
        let end = statement.range().end;
        let label = format!("Assert it in `{algebra}`, where it holds");
        match statement.algebra_range() {
            Some(range) => edit::fix(file, label, range, algebra.name()),
            None => edit::fix(file, label, end..end, &format!(" in {algebra}")),
        }
    };
    let offered = holding.iter().filter(worth_naming);
    offered.filter(spares_other_steps).map(fix).collect()
}
