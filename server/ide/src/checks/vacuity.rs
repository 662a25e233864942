//! Asks of each rule of an assertion whether a configuration breaks it. If none does, that is a warning,
//! and if one does, the assertion's hover shows it. A set that no data can fill gets the warning too.

use std::cell::LazyCell;
use std::ops::Range;

use fpcl_core::{Algebra, Cancel, Degree, Formula};
use fpcl_lang::{
    AssertedRule, Claim, Code, Comparison, Question, Severity, Statement, StatementKind,
};
use rustc_hash::FxHashSet;

use super::ClaimState;
use super::claims::compares;
use crate::base::Audience;
use crate::engine::{Allowance, BreakingExample, ProveVacuous, Solver, budgets};
use crate::present::{Diagnostic, cut, inline_code, some_of};

/// Even looking up the answers for more assertions than this would delay the verdicts after a keystroke.
const MOST_RECALLED: usize = 32;

/// These warnings point at the very cause, so a rule that has one of them needs no other.
const CAUSES: [Code; 6] = [
    Code::ImplicationOfInteractions,
    Code::MisplacedClosure,
    Code::MissingClosure,
    Code::UnknownVertex,
    Code::UnmatchedName,
    Code::UnmatchedPattern,
];

/// The rules of an assertion about a value, or those on the upper side of an order.
fn rules<'a>(assertion: Statement<'a>, cancel: &'a Cancel) -> Option<Vec<AssertedRule<'a>>> {
    let (side, failing) = match assertion.claim()? {
        Claim::Value {
            comparison, degree, ..
        } => match [Degree::ZERO, Degree::ONE].map(|it| compares(it, comparison, degree)) {
            [with_zero, with_one] if with_zero != with_one => (0, with_zero),
            _ => return None,
        },
        Claim::Relation { comparison, .. } => match comparison {
            Comparison::GreaterEqual => (0, false),
            Comparison::LessEqual => (1, false),
            _ => return None,
        },
        Claim::Eval { .. } => return None,
    };
    Some(assertion.sides().get(side)?.rules(failing, cancel))
}

fn warning(range: Range<usize>, message: String) -> Diagnostic {
    Diagnostic::new(range, Severity::Warning, Code::CannotFail, message)
}

fn of_assertion(
    assertion: Statement<'_>,
    allowance: &mut Allowance<'_>,
) -> Option<Vec<Diagnostic>> {
    let claim = assertion.claim()?;
    if let Claim::Value {
        comparison, degree, ..
    } = claim
        && let Some(bound) = match (comparison, degree) {
            (Comparison::GreaterEqual, Degree::ZERO) => Some("at least 0"),
            (Comparison::LessEqual, Degree::ONE) => Some("at most 1"),
            _ => None,
        }
    {
        let message = format!("this cannot fail, since every value is {bound}");
        return Some(vec![warning(assertion.degree_range()?, message)]);
    }
    // An order between formulas is meant to hold by logic alone, so the solver is not asked about it.
    let algebra = (assertion.algebra_of_data()).filter(|_| matches!(claim, Claim::Value { .. }));
    let mut rules = rules(assertion, allowance.solver.cancel)?
        .into_iter()
        .peekable();
    let mut found = Vec::new();
    while let Some(rule) = rules.next() {
        let query = ProveVacuous(rule.question, algebra);
        let Ok(Some(vacuous)) = allowance.ask(&Formula::constant(true), query) else {
            continue;
        };
        let cause = vacuous.cause.as_deref().unwrap_or("no data could break it");
        let negation = if rule.is_negated {
            "the negation of "
        } else {
            ""
        };
        let message = format!(
            "{negation}{} cannot fail, since {cause}",
            inline_code(&rule.text)
        );
        found.push(warning(rule.place.range(), message));
        // The rules inside it need no warning of their own.
        while rules.next_if(|it| it.depth > rule.depth).is_some() {}
    }
    Some(found)
}

/// The warning on a set that is empty today, if it is with any data.
fn of_empty_set(set: Statement<'_>, allowance: &mut Allowance<'_>) -> Option<Diagnostic> {
    let mut message = format!("{} has no elements", inline_code(set.name()?));
    if set.rests_on_data() {
        let query = ProveVacuous(Question::of_empty_set(set)?, Some(Algebra::Boolean));
        allowance.ask(&Formula::constant(true), query).ok()??;
        message += ", whatever the data holds";
    }
    Some(warning(set.name_range()?, message))
}

/// Adds the warnings to the file's other lints, and gives the texts of the statements that have one.
/// `earlier` has those of the last pass.
pub(super) fn add_warnings(
    solver: &Solver,
    earlier: &FxHashSet<Box<str>>,
    lints: &mut Vec<Diagnostic>,
) -> FxHashSet<Box<str>> {
    let program = &solver.file.program;
    let quota = match solver.file.settings.audience {
        Audience::Editor => budgets::LINT,
        Audience::CommandLine => budgets::CLI_VACUITY_LINT,
    };
    let allowance = &mut Allowance::new(solver, quota);
    let assertions = program
        .statements()
        .filter(|it| it.kind() == StatementKind::Assert);
    let statements = program.empty_sets().chain(assertions);
    let mut statements = Vec::from_iter(statements.filter_map(|it| Some((it, it.root()?.text()))));
    if solver.has_deadline() && statements.len() > MOST_RECALLED {
        statements.retain(|it| earlier.contains(it.1));
        solver.leave_open();
    }
    let (allowed, mut warned) = (LazyCell::new(|| program.allowed()), FxHashSet::default());
    let own = program
        .diagnostics()
        .iter()
        .map(|it| (it.code, it.range.start));
    let all = own.chain(lints.iter().map(|it| (it.code, it.range.start)));
    let causes = Vec::from_iter(all.filter(|it| CAUSES.contains(&it.0)));
    for (statement, text) in statements {
        if allowance.is_exhausted() {
            break;
        }
        let found = match statement.kind() {
            StatementKind::Set => Vec::from_iter(of_empty_set(statement, allowance)),
            _ => Vec::from_iter(
                statement
                    .steps()
                    .filter_map(|it| of_assertion(it, allowance))
                    .flatten(),
            ),
        };
        if found.is_empty() {
            continue;
        }
        let used = statement.with_all_used(|it| !it.is_imported());
        let has_cause = |it: &Statement| {
            let range = it.range();
            (causes.iter()).any(|&(code, at)| range.contains(&at) && !allowed.has(code, at))
        };
        // Many rules share a set, so allowing some other warning there says nothing about them.
        let allows = |it: &Statement| {
            let is_allowed = |code| allowed.has(code, it.range().start);
            let is_shared_set = it.kind() == StatementKind::Set && it.range() != statement.range();
            is_allowed(Code::CannotFail)
                || !is_shared_set && CAUSES.into_iter().chain([Code::AlwaysTrue]).any(is_allowed)
        };
        if !used.iter().any(|it| has_cause(it) || allows(it)) {
            // This warning replaces those on the definitions and sets in the rule, so that a rule gets the
            // same one whether or not its parts have names.
            let is_used = |at| used.iter().any(|it| it.range().contains(&at));
            // A conflict that names its rules says more than this warning does, so it stays.
            let is_replaced = |it: &Diagnostic| match it.code {
                Code::AlwaysFalse => it.related.is_empty(),
                code => matches!(code, Code::AlwaysTrue | Code::CannotFail),
            };
            lints.retain(|it| !is_replaced(it) || !is_used(it.range.start));
            lints.extend(found);
            warned.insert(text.into());
        }
    }
    warned
}

/// Finds the examples that the hints on the assertions show.
pub(super) fn find_breaking_examples(claims: &[ClaimState], solver: &Solver) {
    if !solver.file.settings.visible_hints().assertions {
        return;
    }
    if solver.has_deadline() && claims.len() > MOST_RECALLED {
        return solver.leave_open();
    }
    let mut allowance = Allowance::new(solver, budgets::BREAKING_EXAMPLES);
    for claim in claims {
        claim.find_breaking_example(&mut allowance);
    }
}

impl ClaimState {
    /// Looks for a small configuration on which an assertion about a value would fail.
    pub fn find_breaking_example(&self, allowance: &mut Allowance<'_>) -> Option<&str> {
        const TRIED_RULES: usize = 4;
        const INTERACTION_CHARS: usize = 80;
        if !matches!(self.claim, Some(Claim::Value { .. })) || allowance.is_exhausted() {
            return None;
        }
        let Solver { file, cancel, .. } = *allowance.solver;
        let rules = rules(self.statement(file)?, cancel)?.into_iter();
        let required = rules.filter(|it| it.depth == 0);
        let interactions = required.take(TRIED_RULES).find_map(|rule| {
            let query = BreakingExample(rule.question);
            allowance.ask(&Formula::constant(true), query).ok()?
        })?;
        let names = interactions.iter().map(|it| match it.as_str() {
            "{}" => "an unrelated interaction".to_owned(),
            text => inline_code(&cut(text, INTERACTION_CHARS)),
        });
        Some(self.breaking_example.get_or_init(|| some_of(names)))
    }
}
