//! Takes a rule apart as it is written, instance by instance, to tell which parts break it.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fpcl_core::{Aggregate, Cancel, Configuration, Formula};

use super::{Node, Statement};
use crate::diagnostic::{TextEdit, composed};
use crate::elaborate::{Aggregation, Checked, Expander, Frame, Halt, Meaning, Value};
use crate::resolve::{Program, Resolution};
use crate::syntax::{
    Binding, Id, Level, Name, NodeData, NodeKind, Operator, Prefix, StatementKind, tokens,
};

/// Of the definitions that a rule uses, so many are opened.
const MOST_DEFINITIONS: usize = 1_000;

/// A statement as it was checked. It equals only itself.
#[derive(Clone)]
struct Source(Arc<Checked>);

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Source {}

impl Hash for Source {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// A formula of an assertion, with the definitions that it uses. An edit to none of them leaves it equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rule {
    pub whole: Part,
    definitions: BTreeMap<Name, Source>,
}

/// A written formula, with values for the parameters and binders around it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Part {
    /// It may be right on one configuration only.
    pub formula: Formula,
    source: Source,
    id: Id,
    locals: Vec<Value>,
}

/// What a part consists of. Instances that plainly change nothing on the configuration are left out.
pub enum Structure {
    /// The definition that it uses.
    Use(Part),
    Negation(Part),
    /// The operands of an `and`, or under a negation those of an `or`.
    Chain(Vec<Part>),
    /// The same for a big operator.
    Instances(Vec<Part>),
    /// The fewest members that must hold, and the members.
    Count(usize, Vec<Part>),
    /// What `reaches` looks for or `acyclic` forbids, the names of the vertices, and the edges.
    Graph(Aggregate, Vec<String>, Vec<Part>),
    Other,
}

/// Opens the parts of one rule on one configuration.
pub struct Parts<'a> {
    rule: &'a Rule,
    expander: Expander<'a>,
}

impl Node<'_> {
    /// For a side of an assertion, which must expand to this formula.
    pub fn rule(self, formula: &Formula) -> Option<Rule> {
        let Statement { program, id } = self.statement;
        let checked = program.entries[id].checked.clone()?;
        program.rule_at(checked, program.resolutions_of(id), self.id, formula)
    }
}

impl Program {
    pub(super) fn rule_at(
        &self,
        checked: Arc<Checked>,
        resolutions: &[Resolution],
        id: Id,
        formula: &Formula,
    ) -> Option<Rule> {
        let (mut definitions, mut pending) = (BTreeMap::new(), vec![resolutions]);
        while let Some(resolutions) = pending
            .pop()
            .filter(|_| definitions.len() < MOST_DEFINITIONS)
        {
            for declaration in resolutions.iter().filter_map(|it| it.declaration()) {
                let declaration = &self.scope.declarations[declaration];
                let (entry, name) = (
                    &self.entries[declaration.entry],
                    &self.declared(declaration).name,
                );
                if entry.tree.kind == StatementKind::Let
                    && definitions
                        .insert(name.clone(), Source(entry.checked.clone()?))
                        .is_none()
                {
                    pending.push(self.resolutions_of(declaration.entry));
                }
            }
        }
        let whole = Part {
            formula: formula.clone(),
            id: checked.unit.tree.unwrapped(id),
            source: Source(checked),
            locals: Vec::new(),
        };
        Some(Rule { whole, definitions })
    }
}

impl Rule {
    pub fn parts<'a>(&'a self, configuration: &Configuration, cancel: &'a Cancel) -> Parts<'a> {
        let mut expander = Expander::new(cancel, false);
        expander.prune_for(configuration);
        Parts {
            rule: self,
            expander,
        }
    }
}

impl Part {
    /// As it is written.
    pub fn is_interaction(&self) -> bool {
        self.source.0.levels[self.id] == Some(Level::Interaction)
    }

    /// On one line, with each variable from outside replaced by its value.
    pub fn text(&self) -> String {
        let (tree, start) = (
            &self.source.0.unit.tree,
            self.source.0.unit.tree[self.id].range.start,
        );
        let edit = |node: &NodeData| match node.binding {
            Binding::Local { slot, .. } => {
                let value = self.locals.get(slot as usize)?.to_string();
                Some(TextEdit::new(
                    node.range.start - start..node.range.end - start,
                    value,
                ))
            }
            _ => None,
        };
        let mut edits: Vec<_> = tree.descendants(self.id).filter_map(edit).collect();
        edits.sort_by_key(|edit| edit.range.start);
        let text = TextEdit::apply(tree.source(self.id), &edits);
        let spaced = |(is_apart, token)| [if is_apart { " " } else { "" }, token];
        tokens(&text).flat_map(spaced).collect()
    }

    /// Of an instance: the variables of its own big operator, each with its value.
    pub fn bindings(&self) -> Vec<(String, String)> {
        let tree = &self.source.0.unit.tree;
        let owner = tree
            .ancestors(self.id)
            .find(|&it| tree[it].kind.has_binders());
        let names = owner.into_iter().flat_map(|it| tree.bound_by(it).rev());
        let binding = |(name, value): (Id, &Value)| {
            let value = match value {
                Value::Element(element) => element.label(),
                Value::Set(_) => value.to_string(),
            };
            (composed(tree.source(name)).into_owned(), value)
        };
        let mut bindings: Vec<_> = names.zip(self.locals.iter().rev()).map(binding).collect();
        bindings.reverse();
        bindings
    }
}

impl Parts<'_> {
    /// `None` if the work was cancelled or is too large.
    pub fn open(&mut self, part: &Part, is_negated: bool) -> Option<Structure> {
        self.expander.restart();
        self.expander.locals.clone_from(&part.locals);
        self.structure(part, is_negated).ok()
    }

    fn structure(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Halt> {
        let Part { source, id, .. } = part;
        let (unit, id, expander) = (&*source.0.unit, *id, &mut self.expander);
        let (frame, tree) = (Frame::of(unit), &unit.tree);
        let below = |expander: &mut Expander, id| {
            Ok::<_, Halt>(Part {
                formula: expander.formula(frame, id)?,
                source: source.clone(),
                id: tree.unwrapped(id),
                locals: expander.locals.clone(),
            })
        };
        let needs_all = |operator| match is_negated {
            true => operator == Operator::Or,
            false => matches!(operator, Operator::And | Operator::All),
        };
        let mut parts = Vec::new();
        Ok(match tree[id].kind {
            NodeKind::Prefix(Prefix::Not) => Structure::Negation(below(expander, tree.head(id))?),
            // A plain `&` describes one interaction, and is best named as a whole.
            NodeKind::Chain(operator) if needs_all(operator) && operator != Operator::All => {
                let operands = tree.children(id).map(|it| below(expander, it));
                Structure::Chain(operands.collect::<Result<_, _>>()?)
            }
            NodeKind::Big(operator) if needs_all(operator) => {
                expander.for_each_operand(frame, id, |this, operand| {
                    parts.push(below(this, operand)?);
                    Ok(())
                })?;
                Structure::Instances(parts)
            }
            NodeKind::Aggregate(_) => {
                let mut aggregation = expander.aggregation(frame, id)?;
                expander.for_each_operand(frame, id, |this, operand| {
                    aggregation.add(&this.locals);
                    parts.push(below(this, operand)?);
                    Ok(())
                })?;
                match (aggregation.graph(), aggregation) {
                    (Some(graph), Aggregation::Graph { vertices, .. }) => {
                        let names = vertices
                            .iter()
                            .map(|(vertex, number)| (number, vertex.label()));
                        Structure::Graph(
                            graph,
                            BTreeMap::from_iter(names).into_values().collect(),
                            parts,
                        )
                    }
                    (_, Aggregation::Count { fewest, .. }) => Structure::Count(fewest, parts),
                    _ => Structure::Other,
                }
            }
            NodeKind::Reference | NodeKind::Call => {
                let head = tree.head(id);
                let name = tree.global(head).map(|it| &tree.globals[it]);
                let (Some(Meaning::Formula(..) | Meaning::Template(_)), Some(source)) = (
                    unit.meaning(head),
                    name.and_then(|it| self.rule.definitions.get(it)),
                ) else {
                    return Ok(Structure::Other);
                };
                expander.push_arguments(frame, id)?;
                let tree = &source.0.unit.tree;
                Structure::Use(Part {
                    formula: part.formula.clone(),
                    source: source.clone(),
                    id: tree.unwrapped(tree.body().ok_or(Halt::Broken)?),
                    locals: expander.locals.split_off(part.locals.len()),
                })
            }
            _ => Structure::Other,
        })
    }
}
