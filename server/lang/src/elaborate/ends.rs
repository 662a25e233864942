//! The warning on an end of a path that no binding has. A misspelt end would let a prohibition pass.

use std::ops::ControlFlow;

use super::{Client, Frame, Halt, Interpreter, Meaning, Unit, Value, View};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::syntax::{Aggregator, Id, NodeKind};

/// Whether a statement has a path, itself or in a definition that it gives arguments to.
pub(super) fn has_paths(unit: &Unit) -> bool {
    (0..unit.tree.nodes.len()).any(|it| leads_to_path(unit, it))
}

fn leads_to_path(unit: &Unit, id: Id) -> bool {
    match (unit.tree[id].kind, unit.meaning(unit.tree.head(id))) {
        (NodeKind::Call, Some(Meaning::Definition(it))) => it.has_paths,
        (kind, _) => kind == NodeKind::Aggregate(Aggregator::Reaches),
    }
}

impl Interpreter<'_> {
    /// The warnings for a statement. An end that an outer variable decides gets none.
    pub(super) fn unknown_ends(&mut self, frame: Frame) -> Vec<Diagnostic> {
        let warning = |(id, end): (Id, String)| {
            let message = format!("{end}, so there is never a path");
            frame.tree().warning(Code::UnknownVertex, id, message)
        };
        Vec::from_iter(self.absent_ends(frame, false).into_iter().map(warning))
    }

    /// Words each end that no edge has, with the node to blame. In a call, this leaves out those
    /// that the definition has a warning for.
    fn absent_ends(&mut self, frame: Frame, is_in_call: bool) -> Vec<(Id, String)> {
        let (tree, arguments, mut found) = (frame.tree(), self.locals.len(), Vec::new());
        for id in (0..tree.nodes.len()).filter(|&it| leads_to_path(frame.unit, it)) {
            let is_closed = |it: &Id| tree[*it].outermost >= tree[id].scope;
            self.open_variables(frame.base + tree[id].scope as usize - arguments);
            if tree[id].kind != NodeKind::Call {
                let binders = tree.binders(id).0;
                for &end in tree.before_binders(id) {
                    let is_known = is_closed(&end) && binders.iter().all(is_closed);
                    if is_known != is_in_call
                        && let Ok(Some(value)) = self.absent_end(frame, end, binders)
                    {
                        let shown = match is_in_call {
                            true => excerpt(&value.to_string()),
                            false => tree.excerpt(end),
                        };
                        found.push((end, format!("no edge starts or ends at `{shown}`")));
                    }
                }
            } else if is_closed(&id) != is_in_call {
                let inner = self.open(frame, frame.unit.terms().of(id), |this, view| match view {
                    View::Call(_, inner, _) => Ok(this.absent_ends(inner, true).into_iter().next()),
                    _ => Ok(None),
                });
                let name = tree.excerpt(tree.head(id));
                found.extend(inner.ok().flatten().map(|(_, end)| match is_in_call {
                    true => (id, end),
                    false => (id, format!("in `{name}`, {end}")),
                }));
            }
            self.locals.truncate(arguments);
        }
        found
    }

    fn absent_end(&mut self, frame: Frame, end: Id, binders: &[Id]) -> Result<Option<Value>, Halt> {
        let end = self.value(frame, end)?;
        let search = super::lookup::each(end.elements(), |it| {
            self.find_edge_at(frame, binders, &Value::Element(it))
        });
        Ok((search? == ControlFlow::Continue(())).then_some(end))
    }
}
