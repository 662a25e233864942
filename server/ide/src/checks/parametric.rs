//! Finds the definitions with parameters that equal a constant or an earlier one, for all arguments.
//!
//! Such a definition has no expansion to give to a solver, so only laws can prove this. Definitions
//! with the same parameters are grouped by their standard form in Boolean algebras, which equate the most.

use fpcl_core::{Algebra, Formula};
use fpcl_lang::{Caveat, Level, Node, NodeKind, Statement, Symbolic};
use rustc_hash::FxHashMap;

use super::{Equivalence, Equivalent};
use crate::base::is_alias;
use crate::engine::{Allowance, Holds, Solver, budgets};
use crate::forms::{Forms, compact};

/// The number of parameters, and the place and the number of arguments of each formula parameter.
type Signature = (usize, Vec<(usize, usize)>);

pub(super) fn find(solver: &Solver) -> Vec<Equivalence> {
    let file = solver.file;
    let allowance = &mut Allowance::new(solver, budgets::LASTING);
    let mut first: FxHashMap<(Signature, Symbolic), (&str, Symbolic)> = FxHashMap::default();
    let mut equivalence = |statement: Statement<'_>, name| {
        let body = statement.body().filter(|it| !is_alias(*it))?;
        let formula = body
            .written(file.spelling())?
            .symbolic(Some(Level::Interaction));
        let key = compact::proof_key(&formula, Algebra::Boolean, allowance);
        let (other, its_formula) = match key {
            Symbolic::Constant(value) => (if value { "true" } else { "false" }, key),
            _ => {
                let entry = first.entry((signature(statement), key));
                entry.or_insert((name, formula.clone())).clone()
            }
        };
        if other == name || calls(body, other) {
            return None;
        }
        let found = compared(body, [&formula, &its_formula], other, allowance)?;
        Some(Equivalence {
            offset: statement.range().end,
            formula: None,
            matches: vec![found],
        })
    };
    let definitions = file
        .program
        .statements()
        .filter(|it| !it.parameters().is_empty());
    definitions
        .filter_map(|it| equivalence(it, it.name()?))
        .collect()
}

fn signature(statement: Statement<'_>) -> Signature {
    let formulas = statement.formula_parameters();
    let formulas = formulas.map(|(place, _, arguments)| (place, arguments));
    (statement.parameters().len(), formulas.collect())
}

/// Whether a formula is nothing but a call of this definition, so that a hint would repeat it.
fn calls(body: Node<'_>, name: &str) -> bool {
    let body = body.unwrapped();
    body.kind() == NodeKind::Call && body.children().next().is_some_and(|it| it.text() == name)
}

/// Sorts the shown algebras by whether the two formulas are proved equal there. `None` if none is.
fn compared(
    body: Node<'_>,
    sides: [&Symbolic; 2],
    name: &str,
    allowance: &mut Allowance<'_>,
) -> Option<Equivalent> {
    let (mut algebras, mut undecided) = (Vec::new(), Vec::new());
    for algebra in allowance.solver.file.shown_algebras() {
        if compact::always_equivalent_within(sides, algebra.class(), allowance) {
            algebras.push(algebra);
        } else if agree_at_instance(body, sides[1], algebra, allowance) != Some(false) {
            undecided.push(algebra);
        }
    }
    (!algebras.is_empty()).then(|| Equivalent {
        name: name.to_owned(),
        formula: None,
        algebras,
        caveat: Caveat::NONE,
        undecided,
    })
}

/// Whether another formula over the same parameters equals a definition's for one choice of arguments.
fn agree_at_instance(
    body: Node<'_>,
    other: &Symbolic,
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> Option<bool> {
    let forms = Forms::at(body, budgets::HOVER_FORMS, allowance.solver)?;
    let other: Formula = (!forms.written.hides_a_name(other)).then(|| forms.expanded(other))??;
    let (own, logic) = (
        &forms.instance()?.formula,
        forms.file.program.logic(algebra)?,
    );
    allowance.ask(own, Holds(own.clone(), other, logic)).ok()
}
