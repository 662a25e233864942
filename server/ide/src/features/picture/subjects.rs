//! What the picture of a configuration, a formula or an assertion shows and says.

use fpcl_core::{Algebra, Configuration, Degree, Formula, Logic};
use fpcl_lang::{Claim, Comparison};

use super::panel::{Mark, Panel, row_name};
use super::{Picture, architectures, text};
use crate::base::Subject;
use crate::checks::{CheckedFile, ClaimState, Status};
use crate::engine::{Evaluate, Solver};
use crate::explain::{explain_value, is_left_lower};

/// A formula, and what the user calls it.
type Named<'a> = (&'a str, &'a Formula);

pub fn draw_configuration(
    checked: &CheckedFile,
    solver: &Solver,
    title: &str,
    configuration: &Configuration,
    subject: Option<&Subject>,
) -> Picture {
    let given = subject.map(|subject| (subject.name(), &subject.formula));
    let formula = given.or_else(|| formula_evaluated_on(checked, solver, configuration));
    draw_value(solver, title, configuration, formula)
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
        let panel = Panel::new(&file.program, architecture, None, &caption);
        picture.panels.push(panel);
    }
    // A formula without architectures may still be above 0 somewhere, so show where.
    let algebra = file.algebra();
    if found.is_empty() && more.is_ok() && algebra != Algebra::Two {
        let example = architectures::example(formula, Logic { algebra, ports }, &uncached);
        picture.panels.extend(example.ok().flatten().map(|example| {
            let (algebra, value) = (algebra.name(), example.left);
            let caption = format!("In `{algebra}`, it is {value} on this configuration.");
            Panel::new(&file.program, &example.configuration, None, &caption)
        }));
    }
    picture
}

/// The configuration of a value, or the counterexample to a relation.
pub(super) fn draw_claim(solver: &Solver, claim: &ClaimState) -> Option<Picture> {
    let sides = claim.statement(solver.file)?.sides();
    let [first, second] = [sides.first()?, sides.get(1)?].map(|side| side.text());
    let Claim::Relation {
        left,
        comparison,
        right,
        logic,
    } = claim.claim.as_ref()?
    else {
        let (formula, configuration) = evaluated(claim)?;
        let named = Some((first, formula));
        return Some(draw_value(solver, second, configuration, named));
    };
    claim.attempt(solver);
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
    let (lower, higher, value) = match is_left {
        true => ((first, left), second, witness.right),
        false => ((second, right), first, witness.left),
    };
    let title = format!("Counterexample in {algebra}");
    let mut picture = draw_value(solver, &title, &witness.configuration, Some(lower));
    let note = format!("`{}` is {value} here.", text::excerpt(higher));
    picture.notes.insert(0, note);
    Some(picture)
}

fn draw_value(
    solver: &Solver,
    title: &str,
    configuration: &Configuration,
    formula: Option<Named<'_>>,
) -> Picture {
    let mut picture = Picture::titled(title);
    let mut mark = None;
    if let Some(named @ (name, formula)) = formula {
        let name = text::excerpt(name);
        let query = Evaluate(formula.clone(), configuration.clone());
        match solver.ask(query) {
            Ok(value) => {
                picture.notes.push(format!("`{name}` is {value} here."));
                mark = limit(solver, named, configuration, value, &mut picture.notes);
            }
            Err(reason) => {
                picture.undecided = Some(reason);
                let note = format!("The value of `{name}` is undecided: {reason}.");
                picture.notes.push(note);
            }
        }
    }
    let panel = Panel::new(&solver.file.program, configuration, mark, "");
    picture.panels.push(panel);
    picture
}

/// Finds the port that limits a value, and adds a note about it.
fn limit(
    solver: &Solver,
    (name, formula): Named<'_>,
    configuration: &Configuration,
    value: Degree,
    notes: &mut Vec<String>,
) -> Option<Mark> {
    if value == Degree::ONE {
        return None;
    }
    // Nothing is explained while a port is in doubt.
    solver.file.program.logic(Algebra::Two)?;
    let Some(explanation) = explain_value(solver, formula, Some(name), configuration, value) else {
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

fn formula_evaluated_on<'a>(
    checked: &'a CheckedFile,
    solver: &Solver,
    configuration: &Configuration,
) -> Option<Named<'a>> {
    let is_about =
        |claim: &&ClaimState| evaluated(claim).is_some_and(|(_, on)| on == configuration);
    let mut claims = checked.claims.iter().filter(is_about);
    let fails = |claim: &&ClaimState| {
        claim.is_assertion && claim.attempt(solver) && claim.status() == Status::Fails
    };
    let claim = claims.clone().find(fails).or_else(|| claims.next())?;
    let name = claim.statement(&checked.file)?.sides().first()?.text();
    Some((name, evaluated(claim)?.0))
}

fn evaluated(claim: &ClaimState) -> Option<(&Formula, &Configuration)> {
    claim.claim.as_ref()?.evaluated()
}
