//! Why a value is what it is, and why a counterexample is one, in the user's own names.

mod conflicts;
mod names;
mod violations;
mod wording;

use fpcl_core::{Configuration, Degree, Formula, Witness};

use fpcl_lang::{Part, Rule};

pub use self::conflicts::{Conflict, conflict, needs};
use self::names::Names;
pub use self::violations::{Account, Violations, violations};
use self::wording::Wording;
use crate::engine::{Explain, FormulaOn, Improvements, Labels, Shortfall, Solver, budgets};
use crate::present::Explanation;

/// A value that is wanted in the place of a lower one.
#[derive(Clone, Copy)]
pub enum Wanted {
    Reach(Degree),
    Exceed(Degree),
}

/// Explains why a rule has this value on a configuration, and what it would take to meet a goal.
/// `None` if the budget ran out.
pub fn explain_value(
    solver: &Solver,
    rule: &Rule,
    configuration: &Configuration,
    value: Degree,
    goal: Option<Wanted>,
) -> Option<Explanation> {
    let labelled = match rule.formula {
        Some(_) => solver.ask(Labels(rule.whole.clone())),
        None => solver.ask(FormulaOn(rule.whole.clone(), solver.indexed(configuration))),
    };
    let labelled = labelled.as_deref().ok();
    let formula = rule.formula.as_ref().or(labelled.map(|it| &it.0))?;
    let query = Explain(formula.clone(), configuration.clone(), value);
    let found = solver.ask_within(query, budgets::EXPLANATION).ok()?;
    let wording = Wording {
        names: Names::new(solver.file, configuration, labelled),
        whole: formula.clone(),
        value,
        side: None,
    };
    let remedy = goal.filter(|_| value.is_fraction()).and_then(|goal| {
        let floor = match goal {
            Wanted::Reach(degree) => degree,
            Wanted::Exceed(degree) => degree.next_up(),
        };
        let query = Improvements(formula.clone(), configuration.clone(), value, floor);
        wording.remedy(goal, &solver.ask_within(query, budgets::IMPROVEMENTS).ok()?)
    });
    Some(wording.explanation(&found, remedy))
}

/// Whether the left side of a counterexample is the lower one. `u` and `w` are incomparable, so for
/// them it is the side that the `>=` or `<=` wants higher.
pub fn is_left_lower(witness: &Witness, is_at_least: bool) -> bool {
    is_at_least || witness.left < witness.right
}

/// Explains the lower side of a counterexample. `written` is that side in the source, which supplies the names.
pub fn explain_witness(
    solver: &Solver,
    [left, right]: [&Formula; 2],
    written: Option<&Part>,
    witness: &Witness,
    is_at_least: bool,
) -> Option<Explanation> {
    let (side, formula, value) = match is_left_lower(witness, is_at_least) {
        true => ("left", left, witness.left),
        false => ("right", right, witness.right),
    };
    let query = Shortfall(formula.clone(), witness.configuration.clone(), value);
    let found = solver.ask_within(query, budgets::EXPLANATION).ok()?;
    let labelled = written.and_then(|it| solver.ask(Labels(it.clone())).ok());
    let wording = Wording {
        names: Names::new(solver.file, &witness.configuration, labelled.as_deref()),
        whole: formula.clone(),
        value,
        side: Some(side),
    };
    Some(wording.explanation(&found, None))
}
