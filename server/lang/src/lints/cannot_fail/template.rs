//! A forbidden `only` that no record can give, since the template of the `load` has other ports.

use std::sync::Arc;

use super::Walk;
use crate::diagnostic::excerpt;
use crate::elaborate::{Family, Frame, Halt, Value};
use crate::program::Node;
use crate::syntax::Id;

/// One entry of a template.
pub(super) struct Given {
    family: Arc<Family>,
    /// An entry with a degree may be 0, and then its port takes no part.
    has_degree: bool,
}

/// The entries of the template that a configuration is loaded with, if it has one.
pub(super) fn template_of(configuration: Node<'_>) -> Option<Vec<Given>> {
    let unit = &configuration.target()?.statement.checked()?.unit;
    let tree = &unit.tree;
    let given = |entry| {
        Some(Given {
            family: Frame::of(unit).family(tree.head(entry)).ok()?.clone(),
            has_degree: !tree.arguments(entry).is_empty(),
        })
    };
    tree.children(tree.template()?).map(given).collect()
}

impl<'a> Walk<'a> {
    /// Warns if no record can give an `only` that the rule forbids.
    pub(super) fn forbidden(
        &mut self,
        frame: Frame,
        only: Node<'a>,
        listed: &[Id],
    ) -> Result<(), Halt> {
        let families = listed.iter().map(|&it| frame.family(it));
        let families = families.collect::<Result<Vec<_>, _>>()?;
        let is_excluded = |given: &&Given| {
            let is_seen = (frame.unit.visible.as_ref()).is_some_and(|it| it.has(&given.family));
            is_seen && !given.has_degree && families.iter().all(|it| it.ports != given.family.ports)
        };
        let excluded = self.state.template.iter().find(is_excluded);
        let name = excluded.map(|it| &it.family.name);
        let mut cause =
            name.map(|it| format!("each has a port `{it}`, which the `only` rules out"));
        for (&id, family) in listed.iter().zip(families) {
            let is_same = |it: &&Given| it.family.ports == family.ports;
            let given = self.state.template.iter().filter(is_same).count();
            for &index in frame.tree().arguments(id).iter().filter(|_| given > 0) {
                if self.mentions(frame, index)?.is_written()
                    && let Some(Value::Set(set)) =
                        Halt::tolerated(self.interpreter.value(frame, index))?
                    && set.len() > given
                {
                    let (name, count) = (&family.name, set.len());
                    cause = Some(format!(
                        "each has at most {given} of the ports `{name}`, and the `only` needs {count} at once"
                    ));
                }
            }
        }
        if let Some(cause) = cause {
            // The definition may be right for other configurations, so the warning stays in the assertion.
            let node = self.calls.first().copied().unwrap_or(only);
            let text = excerpt(only.text());
            let message = format!("no loaded interaction can meet `{text}`: {cause}");
            self.cannot_fail(node, message);
        }
        Ok(())
    }
}
