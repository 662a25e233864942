//! Remarks on the meaning of definitions. They are proved in the file's algebra, and are left out
//! where their small budget does not reach.

mod constant;
mod earlier;
mod idle_operand;
mod shorter_form;

use fpcl_core::{Formula, Logic};
use fpcl_lang::{Level, Node, Statement, Symbolic};

use crate::analysis::Analysis;
use crate::base::{Audience, is_alias};
use crate::engine::{Allowance, Quota, Solver};
use crate::forms::{FOR_CURRENT_SETS, compact};
use crate::present::Diagnostic;

pub use earlier::EarlierLints;

const IN_EDITOR: Quota = Quota {
    total: 60_000_000,
    each: 1_000_000,
    afterwards: 4_000,
};
const CONSTANTS_ON_COMMAND_LINE: Quota = Quota {
    total: 1_000_000,
    each: 200_000,
    afterwards: 4_000,
};
const OPERANDS_ON_COMMAND_LINE: Quota = Quota {
    total: 200_000,
    each: 50_000,
    afterwards: 0,
};

/// A definition without parameters or errors.
struct Definition<'a> {
    analysis: &'a Analysis,
    statement: Statement<'a>,
    body: Node<'a>,
    formula: &'a Formula,
    logic: Logic,
}

impl<'a> Definition<'a> {
    fn text(&self) -> &'a str {
        &self.analysis.program().text()[self.statement.range()]
    }

    /// A part of it, with every definition opened.
    fn opened(&self, node: Node<'a>) -> Option<Symbolic> {
        let written = node.written(self.analysis.spelling())?;
        Some(written.symbolic(Some(Level::Interaction)))
    }

    /// What ends a lint's message and the title of its fix, which puts `new` in a node's place.
    fn caveat(&self, node: Node<'a>, new: Option<Symbolic>, solver: &Solver<'_>) -> &'static str {
        let is_lasting = (self.opened(node).zip(new)).is_some_and(|(old, new)| {
            compact::always_equivalent([&old, &new], self.logic.algebra, solver)
        });
        if is_lasting { "" } else { FOR_CURRENT_SETS }
    }
}

fn definitions(analysis: &Analysis) -> impl Iterator<Item = Definition<'_>> {
    let program = analysis.program();
    let mut logic = program.algebra().and_then(|algebra| program.logic(algebra));
    if let Some(logic) = logic.as_mut().filter(|logic| logic.ports == 0) {
        // Without ports `two`, `three` and `four` have no configurations, and everything holds.
        logic.algebra = logic.algebra.class();
    }
    program.statements().filter_map(move |statement| {
        Some(Definition {
            analysis,
            statement,
            formula: statement.formula()?,
            body: statement.body()?,
            logic: logic?,
        })
    })
}

/// The lints of the definitions that have not changed since the last complete pass.
pub fn recall(analysis: &Analysis) -> Vec<Diagnostic> {
    analysis.0.cache.lints.recall(definitions(analysis))
}

pub fn find(analysis: &Analysis, solver: &Solver<'_>) -> Vec<Diagnostic> {
    let in_editor = analysis.0.settings.audience == Audience::Editor;
    let allowance = |quota| Allowance::new(solver, if in_editor { IN_EDITOR } else { quota });
    let mut constants = allowance(CONSTANTS_ON_COMMAND_LINE);
    let mut operands = allowance(OPERANDS_ON_COMMAND_LINE);
    let mut forms = in_editor.then(|| Allowance::new(solver, IN_EDITOR));

    let (mut found, mut pass) = (Vec::new(), earlier::Pass::default());
    for definition in definitions(analysis).filter(|definition| !is_alias(definition.body)) {
        if solver.cancel().is_cancelled() {
            return found;
        }
        let first = found.len();
        if let Some(constant) = constant::check(&definition, &mut constants) {
            found.push(constant);
        } else {
            found.extend(idle_operand::check(&definition, &mut operands));
            found
                .extend((forms.as_mut()).and_then(|forms| shorter_form::check(&definition, forms)));
        }
        pass.record(&definition, &found[first..]);
    }
    if solver.is_complete() {
        analysis.0.cache.lints.replace(pass);
    }
    found
}
