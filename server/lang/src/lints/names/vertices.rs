//! The ends of a path, each of whose written members must be a vertex of its graph.

use rustc_hash::FxHashSet;

use super::NameWalk;
use super::matching::MOST_MISSES;
use super::origins::Origin;
use super::population::Population;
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
        let (mut all, mut open, mut fixed) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &binder) in binders.iter().enumerate() {
            let set = frame.tree().binder(binder).set;
            self.bind(frame, &binders[..place], true, |this| {
                let origins = this.origins(frame, set, true)?;
                all.extend_from_slice(&origins);
                match this.fixed_set(frame, set)? {
                    Some(set) => fixed.push(set),
                    None => open.extend_from_slice(&origins),
                }
                Ok(())
            })?;
        }
        if all.iter().any(Origin::is_parameter) {
            return Ok(None);
        }
        let mut vertices = Population::of(&open);
        fixed.iter().for_each(|it| vertices.add(it));
        let with_isolated = match binders {
            [_edges] => self.with_ports(vertices.clone()),
            _ => vertices.clone(),
        };
        // If the edges are loaded, the next export may have one at a vertex that has none now, so such a
        // vertex is no mistake.
        if Population::of(&all).is_loaded {
            vertices = with_isolated.clone();
        }
        let sources = all
            .iter()
            .filter_map(|it| Some(it.written()?.0.key()))
            .collect();
        Ok(Some(Graph {
            vertices,
            with_isolated,
            sources,
        }))
    }

    fn check_end(&mut self, frame: Frame, end: Id, graph: &Graph) -> Result<(), Halt> {
        let (site, origins) = (
            self.node(frame, end)?,
            self.exact_origins(frame, end, true)?,
        );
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
        (self.interpreter).spend(origins.len() * graph.with_isolated.lookup_steps())?;
        let is_member = |it: &&Origin| !it.is_filtered && it.column.width == 1;
        let is_unknown = |(node, name): &(Node, &Element)| {
            let is_suspect = is_absent || is_judged(name) && !graph.sources.contains(&node.key());
            is_suspect && !graph.with_isolated.contains(name)
        };
        let written = origins.iter().filter(is_member).filter_map(Origin::written);
        let unknown = Vec::from_iter(written.filter(is_unknown));
        let warning = |node: Node, shown: String| {
            let result = if is_absent {
                "there is never a path"
            } else {
                "it is on no path"
            };
            let message = format!(
                "no edge starts or ends at `{}`, so {result}",
                excerpt(&shown)
            );
            Diagnostic::warning(Code::UnknownVertex, node.range(), message)
        };
        for &(node, name) in unknown.iter().take(MOST_MISSES) {
            // A name that indexes a port is not misspelt but missing from the graph, so no other name is
            // suggested for it.
            let meant = match self.with_ports(Population::default()).contains(name) {
                true => None,
                false => self.meant_name(node, name, &graph.with_isolated, &origins)?,
            };
            self.warn(
                node,
                site,
                warning(node, name.to_string()),
                meant.as_deref(),
            );
        }
        if is_absent && unknown.is_empty() {
            let shown = self.interpreter.value(frame, end)?.to_string();
            self.warn(site, site, warning(site, shown), None);
        }
        Ok(())
    }
}
