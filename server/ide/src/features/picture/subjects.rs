//! What the picture of a configuration, a formula or an assertion shows and says.

use fpcl_core::{Algebra, Configuration, Degree, Formula, Logic};
use fpcl_lang::{Claim, Comparison, Rule};

use super::map::{Link, Marks};
use super::panel::Panel;
use super::wiring::{Mark, row_name};
use super::{Picture, architectures, text};

use crate::checks::sizes::{End, OverSizes, wording};
use crate::checks::{CheckedFile, ClaimState, Status};
use crate::engine::{Evaluate, Solver};
use crate::explain::{explain_value, is_left_lower, violations};
use crate::present::counted;

/// A formula, and what the user calls it.
type Named<'a> = (&'a str, &'a Formula);

/// A map lists at most this many failed rules, and this many violations of each.
const MOST_RULES: usize = 5;
const MOST_VIOLATIONS: usize = 3;

/// A formula whose value a picture shows, and the statement that asks for it.
struct Shown<'a> {
    name: &'a str,
    rule: Rule,
    claim: Option<&'a ClaimState>,
}

pub fn draw_configuration(
    checked: &CheckedFile,
    solver: &Solver,
    title: &str,
    configuration: &Configuration,
    rule: Option<(&str, &Rule)>,
) -> Picture {
    let rules = match rule {
        Some((name, rule)) => vec![Shown {
            name,
            rule: rule.clone(),
            claim: None,
        }],
        None => evaluated_on(checked, solver, configuration),
    };
    draw_value(solver, title, configuration, &rules)
}

pub fn draw_architectures(solver: &Solver, (title, formula): Named<'_>, count: usize) -> Picture {
    let file = solver.file;
    let uncached = solver.uncached();
    let ports = file.program.port_count();
    let (found, more) = architectures::find(formula, ports, count, &uncached);
    let mut picture = Picture::titled(title);
    picture.undecided = more.err().filter(|_| found.len() < count);
    picture.notes.push(match (found.len(), more) {
        (0, Ok(false)) => "It allows no architecture of this file's ports, each on or off.".to_owned(),
        (0, Err(reason)) => format!("Whether it allows an architecture is undecided: {reason}."),
        (1, Ok(false)) => "It allows exactly one architecture.".to_owned(),
        (shown, Ok(false)) => format!("It allows exactly {shown} architectures."),
        (shown, Ok(true)) => format!("{shown} of the architectures that it allows. There are more."),
        (shown, Err(reason)) => format!("{shown} of the architectures that it allows. Whether there are more is undecided: {reason}."),
    });
    for (index, architecture) in found.iter().enumerate() {
        let caption = format!("Architecture {}.", index + 1);
        let panel = Panel::new(&file.program, architecture, &Marks::default(), &caption);
        picture.panels.push(panel);
    }
    // A formula without architectures may still be above 0 somewhere, so show where.
    let algebra = file.algebra();
    if found.is_empty() && more.is_ok() && algebra != Algebra::Two {
        let example = architectures::example(formula, Logic { algebra, ports }, &uncached);
        picture.panels.extend(example.ok().flatten().map(|example| {
            let (algebra, value) = (algebra.name(), example.left);
            let caption = format!("In `{algebra}`, it is {value} on this configuration.");
            Panel::new(
                &file.program,
                &example.configuration,
                &Marks::default(),
                &caption,
            )
        }));
    }
    picture
}

/// Draws the configuration of a value, or the one that tells the two sides of a relation apart.
pub(super) fn draw_claim(solver: &Solver, claim: &ClaimState) -> Option<Picture> {
    let sides = claim.statement(solver.file)?.sides();
    let [first, second] = [sides.first()?, sides.get(1)?].map(|side| side.text());
    claim.attempt(solver);
    if let Some(sizes) = &claim.sizes {
        return draw_sizes(solver, claim, sizes);
    }
    let shown = |name, rule| Shown {
        name,
        rule,
        claim: Some(claim),
    };
    let Claim::Relation {
        left,
        comparison,
        right,
        logic,
    } = claim.claim.as_ref()?
    else {
        let (rule, configuration) = evaluated(claim)?;
        return Some(draw_value(
            solver,
            second,
            configuration,
            &[shown(first, rule.clone())],
        ));
    };
    let algebra = logic.algebra.name();
    let Some(witness) = claim.witness() else {
        let mut picture = Picture::titled("No counterexample");
        picture.undecided = claim.answer.get()?.as_ref().err().copied();
        picture.notes.push(match (claim.status(), claim.reason()) {
            (_, Some(reason)) => format!("The assertion is undecided: {reason}."),
            (Status::Holds, _) => format!("The assertion holds in `{algebra}`."),
            _ => format!("The two sides are equal in `{algebra}`."),
        });
        return Some(picture);
    };
    let is_left = is_left_lower(witness, *comparison == Comparison::GreaterEqual);
    // A `!=` that holds is broken by nothing, so its picture shows what the higher side allows.
    let (kind, is_left) = match claim.status() {
        Status::Holds => ("Example", !is_left),
        _ => ("Counterexample", is_left),
    };
    let (side, formula, other, value) = match is_left {
        true => (sides[0], left, second, witness.right),
        false => (sides[1], right, first, witness.left),
    };
    let side = shown(
        side.text(),
        Rule {
            whole: side.part()?,
            formula: Some(formula.clone()),
        },
    );
    let title = format!("{kind} in {algebra}");
    let mut picture = draw_value(solver, &title, &witness.configuration, &[side]);
    let note = format!("`{}` is {value} here.", text::excerpt(other));
    picture.notes.insert(0, note);
    Some(picture)
}

/// Draws the counterexample of the first size that fails, with that size's ports.
fn draw_sizes(solver: &Solver, claim: &ClaimState, sizes: &OverSizes) -> Option<Picture> {
    let mut picture = match sizes.end()? {
        End::Fails(trial) => draw_claim(&solver.for_file(&trial.file), &trial.state)?,
        End::Holds(_) | End::Proved(_) => Picture::titled("No counterexample"),
        End::Undecided(_, reason) => Picture {
            undecided: Some(*reason),
            ..Picture::titled("No counterexample")
        },
        End::Empty | End::Error(_) => return None,
    };
    (picture.notes).insert(0, text::sentence(&wording::summary(claim, sizes)?));
    Some(picture)
}

/// Draws a configuration. A map shows what breaks each of the rules, and a wiring shows what limits
/// the first.
fn draw_value(
    solver: &Solver,
    title: &str,
    configuration: &Configuration,
    rules: &[Shown],
) -> Picture {
    let (program, mut picture, mut marks) = (
        &solver.file.program,
        Picture::titled(title),
        Marks::default(),
    );
    let is_map = Link::all(program, configuration).is_some();
    let rules = &rules[..rules.len().min(if is_map { usize::MAX } else { 1 })];
    for (place, rule) in rules.iter().enumerate() {
        let (name, mut notes) = (text::excerpt(rule.name), Vec::new());
        match solver.ask(Evaluate(rule.rule.clone(), solver.indexed(configuration))) {
            Ok(value) => {
                notes.push(format!("`{name}` is {value} here."));
                let is_marked = is_map
                    && mark_violations(solver, rule, configuration, value, &mut marks, &mut notes);
                if !is_marked && place == 0 {
                    marks.limit = limit(solver, &rule.rule, configuration, value, &mut notes);
                }
            }
            Err(reason) => {
                picture.undecided = Some(reason);
                notes.push(format!("The value of `{name}` is undecided: {reason}."));
            }
        }
        picture
            .notes
            .extend(notes.into_iter().filter(|_| place < MOST_RULES));
    }
    if rules.len() > MOST_RULES {
        picture
            .notes
            .push(format!("{} assertions fail in all.", rules.len()));
    }
    picture
        .panels
        .push(Panel::new(program, configuration, &marks, ""));
    picture
}

/// Marks what breaks a failed assertion, or else what makes the value 0, and adds
/// notes about it. Tells whether there is something to mark.
fn mark_violations(
    solver: &Solver,
    rule: &Shown,
    configuration: &Configuration,
    value: Degree,
    marks: &mut Marks,
    notes: &mut Vec<String>,
) -> bool {
    let own;
    let found = match rule.claim.filter(|it| it.is_assertion) {
        Some(assertion) => assertion.violations(),
        None => {
            let find = || {
                violations(
                    solver,
                    &rule.rule,
                    false,
                    configuration,
                    value.next_up(),
                    None,
                )
            };
            own = (value == Degree::ZERO).then(find).flatten();
            own.as_ref()
        }
    };
    let Some(found) = found else {
        return false;
    };
    let (interactions, elements) = (found.interactions(), Vec::from_iter(found.elements()));
    if interactions.is_empty() && elements.is_empty() {
        return false;
    }
    for (interaction, is_worst) in interactions {
        *marks.interactions.entry(interaction).or_default() |= is_worst;
    }
    marks.elements.extend(elements);
    notes.extend(
        found
            .each(solver.file)
            .take(MOST_VIOLATIONS)
            .map(|it| text::sentence(&it.text)),
    );
    let more = found.count().saturating_sub(MOST_VIOLATIONS);
    notes.extend((more > 0).then(|| format!("… and {}.", counted(more, "more violation"))));
    true
}

/// Finds the port that limits a value, and adds a note about it.
fn limit(
    solver: &Solver,
    rule: &Rule,
    configuration: &Configuration,
    value: Degree,
    notes: &mut Vec<String>,
) -> Option<Mark> {
    if value == Degree::ONE {
        return None;
    }
    // Nothing is explained while a `port` statement has an error.
    solver.file.program.logic(Algebra::Two)?;
    let Some(explanation) = explain_value(solver, rule, configuration, value, None) else {
        notes.push("What limits it was not found within the budget.".to_owned());
        return None;
    };
    let Some(limit) = explanation.limit else {
        notes.extend(explanation.lines.first().map(|line| text::sentence(line)));
        return None;
    };
    let port = text::label(&limit.port_name);
    let row = row_name(configuration, limit.interaction);
    let (degree, wanted) = (limit.degree, if limit.complemented { "off" } else { "on" });
    notes.push(format!(
        "The limit is {port} in interaction {row}: it is {degree}, and should be {wanted}."
    ));
    Some((limit.interaction, limit.port))
}

/// Lists the assertions that fail on a configuration, or else the first statement about it.
fn evaluated_on<'a>(
    checked: &'a CheckedFile,
    solver: &Solver,
    configuration: &Configuration,
) -> Vec<Shown<'a>> {
    let is_about =
        |claim: &&ClaimState| evaluated(claim).is_some_and(|(_, on)| on == configuration);
    let mut claims = checked.claims.iter().filter(is_about);
    let fails = |claim: &&ClaimState| {
        claim.is_assertion && claim.attempt(solver) && claim.status() == Status::Fails
    };
    let mut chosen = Vec::from_iter(claims.clone().filter(fails));
    if chosen.is_empty() {
        chosen.extend(claims.next());
    }
    let shown = |claim: &'a ClaimState| {
        let name = claim.statement(&checked.file)?.sides().first()?.text();
        Some(Shown {
            name,
            rule: evaluated(claim)?.0.clone(),
            claim: Some(claim),
        })
    };
    chosen.into_iter().filter_map(shown).collect()
}

fn evaluated(claim: &ClaimState) -> Option<(&Rule, &Configuration)> {
    claim.claim.as_ref()?.evaluated()
}
