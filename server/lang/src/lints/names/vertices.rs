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
        let graph = self.graph(frame, binders)?;
        ends.into_iter()
            .try_for_each(|it| self.check_end(frame, it, &graph))
    }

    fn graph(&mut self, frame: Frame, binders: &[Id]) -> Result<Graph, Halt> {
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
        Ok(Graph {
            vertices,
            with_isolated,
            sources,
        })
    }

    fn check_end(&mut self, frame: Frame, end: Id, graph: &Graph) -> Result<(), Halt> {
        let (site, origins) = (
            self.node(frame, end)?,
            self.exact_origins(frame, end, true)?,
        );
        // An assertion with `for` is checked at other sizes than the file's own. An integer may be a vertex
        // at those, so only symbols are judged there.
        let rule = self.calls.first().unwrap_or(&site).statement();
        let is_judged = |it: &Element| it.as_symbol().is_some() || rule.tree().sizes().is_empty();
        let value = self.fixed_set(frame, end)?.filter(|it| it.len() > 0);
        let mut is_absent = value.is_some();
        for element in value.iter().flat_map(|it| it.iter()) {
            let is_atom = element.parts().len() == 1;
            if !is_atom || !is_judged(&element) || self.is_among(&element, &graph.vertices)? {
                is_absent = false;
                break;
            }
        }
        let is_member = |it: &&Origin| !it.is_filtered && it.column.width == 1;
        let mut unknown = Vec::new();
        for (node, name) in origins.iter().filter(is_member).filter_map(Origin::written) {
            let is_excused =
                !is_absent && (graph.sources.contains(&node.key()) || !is_judged(name));
            if !is_excused && !self.is_among(name, &graph.with_isolated)? {
                unknown.push((node, name));
            }
        }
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
            let ports = self.with_ports(Population::default());
            let meant = match self.is_among(name, &ports)? {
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
