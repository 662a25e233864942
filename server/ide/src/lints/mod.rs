//! Remarks on the meaning of definitions. They are proved in the file's algebra, and are left out
//! where their small budget does not reach.

mod constant;
mod idle_operand;
mod shorter_form;

use fpcl_core::{Formula, Logic};
use fpcl_lang::{Node, Statement};

use crate::analysis::is_alias;
use crate::inquiry::{Allowance, Inquiry, Ration};
use crate::{Analysis, Audience, Diagnostic};

const IN_EDITOR: Ration = Ration {
    total: 60_000_000,
    each: 1_000_000,
    afterwards: 4_000,
};
const CONSTANTS_ON_COMMAND_LINE: Ration = Ration {
    total: 1_000_000,
    each: 200_000,
    afterwards: 4_000,
};
const OPERANDS_ON_COMMAND_LINE: Ration = Ration {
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

pub(crate) fn find(analysis: &Analysis, inquiry: &Inquiry<'_>) -> Vec<Diagnostic> {
    let program = analysis.program();
    let Some(mut logic) = program.algebra().and_then(|algebra| program.logic(algebra)) else {
        return Vec::new();
    };
    if logic.ports == 0 {
        // Without ports `two`, `three` and `four` have no configurations, and everything holds.
        logic.algebra = logic.algebra.class();
    }
    let in_editor = analysis.0.settings.audience == Audience::Editor;
    let allowance = |ration| Allowance::new(inquiry, if in_editor { IN_EDITOR } else { ration });
    let mut constants = allowance(CONSTANTS_ON_COMMAND_LINE);
    let mut operands = allowance(OPERANDS_ON_COMMAND_LINE);
    let mut forms = in_editor.then(|| Allowance::new(inquiry, IN_EDITOR));

    let mut found = Vec::new();
    for statement in program
        .statements()
        .take_while(|_| !inquiry.cancel().is_cancelled())
    {
        let (Some(formula), Some(body)) = (statement.formula(), statement.body()) else {
            continue;
        };
        if is_alias(body) {
            continue;
        }
        let definition = Definition {
            analysis,
            statement,
            body,
            formula,
            logic,
        };
        if let Some(constant) = constant::check(&definition, &mut constants) {
            found.push(constant);
            continue;
        }
        found.extend(idle_operand::check(&definition, &mut operands));
        found.extend(
            forms
                .as_mut()
                .and_then(|forms| shorter_form::check(&definition, forms)),
        );
    }
    found
}
