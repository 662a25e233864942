//! Names expanded formulas as the user did.

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashMap;

use super::Statement;
use crate::elaborate::{Frame, Interpreter, Meaning};
use crate::limits;
use crate::resolve::Program;

impl Program {
    /// The user's name for an expanded formula, such as `p2p` or `link(1, 2)`. The first call expands
    /// the program's calls once more.
    pub fn label(&self, formula: &Formula) -> Option<&str> {
        let labels = self.labels.get_or_init(|| self.collect_labels());
        labels.get(formula).map(String::as_str)
    }

    fn collect_labels(&self) -> FxHashMap<Formula, String> {
        let never = Cancel::new();
        let mut interpreter = Interpreter::new(&never);
        let mut labels = FxHashMap::default();
        for statement in self.all_statements() {
            let name = statement.name().map(str::to_owned);
            let own = statement.formula().cloned().zip(name);
            let calls = calls(&mut interpreter, statement).unwrap_or_default();
            for (formula, label) in calls.into_iter().chain(own) {
                labels.entry(formula).or_insert(label);
            }
        }
        labels
    }
}

/// The calls in a statement that are new to the interpreter, with what each gives. `None` unless
/// the statement has calls and was expanded.
fn calls(interpreter: &mut Interpreter, statement: Statement) -> Option<Vec<(Formula, String)>> {
    let (unit, is_lazy) = (statement.unit()?, statement.checked()?.is_lazy);
    let is_expanded = statement.formula().is_some() || statement.claim().is_some() && !is_lazy;
    let is_call = |it: &Meaning| matches!(it, Meaning::Definition(it) if it.formula.is_none());
    interpreter.stop_after(limits::EXPANSION_STEPS);
    let terms = unit.tree.formulas().map(|it| unit.terms().of(it));
    // The expansion is repeated only to record its calls.
    let calls = terms.flat_map(|it| interpreter.labelled(Frame::of(unit), it, false).1);
    (is_expanded && unit.meanings.iter().any(is_call)).then(|| calls.collect())
}
