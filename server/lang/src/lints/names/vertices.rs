//! The ends of a path, each of whose written members must be a vertex of its graph.

use rustc_hash::FxHashSet;

use super::NameWalk;
use super::alternatives::MOST_MISSES;
use super::column::{Column, Written};
use super::population::{Population, places};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::elaborate::{Element, Frame, Halt};
use crate::program::{Node, NodeKey};
use crate::syntax::Id;

/// The graph that the binders of a `reaches` give, whatever their conditions leave out.
struct Graph {
    vertices: Population,
    /// Like `vertices`. If the graph is given as a list of edges, this also has the indices of all ports,
    /// since such a list cannot show a vertex without an edge.
    with_isolated: Population,
    /// The written names that the binders' sets are made from. One that is no vertex was left out on purpose.
    sources: FxHashSet<NodeKey>,
}

impl<'a> NameWalk<'a> {
    pub(super) fn check_ends(
        &mut self,
        frame: Frame,
        ends: [Id; 2],
        binders: &[Id],
    ) -> Result<(), Halt> {
        let Some(graph) = self.graph(frame, binders)? else {
            return Ok(());
        };
        ends.into_iter()
            .try_for_each(|it| self.check_end(frame, it, &graph))
    }

    /// `None` if a caller decides the vertices.
    fn graph(&mut self, frame: Frame, binders: &[Id]) -> Result<Option<Graph>, Halt> {
        let (mut all, mut exact) = (Column::default(), Column::default());
        for (place, &binder) in binders.iter().enumerate() {
            let set = frame.tree().binder(binder).set;
            self.bind(frame, &binders[..place], true, |this| {
                let columns = this.origins(frame, set, true)?;
                columns.iter().for_each(|it| all.add(it));
                match this.fixed_set(frame, set)? {
                    Some(set) => exact.sets.extend(places(&set)),
                    None => columns.iter().for_each(|it| exact.add(it)),
                }
                Ok(())
            })?;
        }
        let vertices = Population::of(&exact);
        let mut with_isolated = vertices.clone();
        if binders.len() == 1 {
            with_isolated.add(self.ports());
        }
        Ok((!all.is_open).then(|| Graph {
            // If the edges are loaded, the next export may have one at a vertex that has none now, so such a
            // vertex is no mistake.
            vertices: match all.is_loaded {
                true => with_isolated.clone(),
                false => vertices,
            },
            with_isolated,
            sources: all.written.iter().map(|it| it.node.key()).collect(),
        }))
    }

    fn check_end(&mut self, frame: Frame, end: Id, graph: &Graph) -> Result<(), Halt> {
        let (site, columns) = (
            self.node(frame, end)?,
            self.exact_origins(frame, end, true)?,
        );
        let [members] = &columns[..] else {
            return Ok(());
        };
        // Whether an integer is a vertex may depend on the size. So an assertion with `for` has its symbols
        // judged with the file, and its integers at the size that its verdict names.
        let rule = self.calls.first().unwrap_or(&site).statement();
        let (is_sized, is_at_size) = (rule.size_clause().is_some(), self.state.is_at_size);
        let is_judged = |it: &Element| match it {
            Element::Symbol(_) => !is_at_size,
            Element::Integer(_) => is_sized == is_at_size,
            Element::Tuple(_) => false,
        };
        let is_no_vertex = |it: Element| is_judged(&it) && !graph.vertices.contains(&it);
        let value = self.fixed_set(frame, end)?.filter(|it| it.len() > 0);
        let is_absent = value.is_some_and(|it| it.iter().all(is_no_vertex));
        (self.interpreter).spend(members.written.len() * graph.with_isolated.lookup_steps())?;
        let is_unknown = |it: &&Written| {
            let is_suspect =
                is_absent || is_judged(&it.element) && !graph.sources.contains(&it.node.key());
            is_suspect && !it.is_filtered && !graph.with_isolated.contains(&it.element)
        };
        let unknown = Vec::from_iter(members.written.iter().filter(is_unknown).take(MOST_MISSES));
        let result = if is_absent {
            "there is never a path"
        } else {
            "it is on no path"
        };
        let warning = |node: Node, shown: String| {
            let message = format!(
                "no edge starts or ends at `{}`, so {result}",
                excerpt(&shown)
            );
            Diagnostic::warning(Code::UnknownVertex, node.range(), message)
        };
        for name in &unknown {
            // A name that indexes a port is not misspelt but missing from the graph, so no other name is
            // suggested for it.
            let meant = match self.ports().contains(&name.element) {
                true => None,
                false => self.meant_name(name, &graph.with_isolated, members)?,
            };
            let warning = warning(name.node, name.element.to_string());
            self.warn(name.node, site, warning, meant.as_deref());
        }
        if is_absent && unknown.is_empty() {
            let shown = self.interpreter.value(frame, end)?.to_string();
            self.warn(site, site, warning(site, shown), None);
        }
        Ok(())
    }
}
