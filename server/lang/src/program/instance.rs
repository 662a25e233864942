//! Expands any sub-formula on demand, choosing values for the parameters and binders around it, and
//! names expanded formulas as the user did.

use std::ops::ControlFlow;

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashMap;

use super::{Node, Statement};
use crate::elaborate::{Expander, Frame, Halt, Meaning, Set, Unit, Value};
use crate::resolve::{Program, Resolution};
use crate::syntax::{Binding, Id, IndexOperator, NodeKind, Tree};

/// How far the search for sample arguments goes: calls tried, calls followed, guesses tried.
const MOST_CALLS: usize = 32;
const DEEPEST_GUESS: usize = 3;
const MOST_GUESSES: usize = 64;

/// A sub-formula, expanded for one choice of the parameters and binders around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub formula: Formula,
    /// Such as "j = 1, k = 2"; empty if the choice does not matter.
    pub bindings: String,
    /// Whether the sub-formula mentions a parameter or a binder from outside itself.
    pub is_generic: bool,
    /// Of the parameters and binders around it, if the choice matters.
    pub(super) values: Vec<Value>,
}

impl Node<'_> {
    /// Binders take their first values. Parameters take those of a call in the program, or else values
    /// from the index sets of the ports that they select.
    pub fn instance(self, cancel: &Cancel) -> Option<Instance> {
        let (statement, data) = (self.statement, self.data());
        let checked = statement
            .checked()
            .filter(|checked| checked.is_well_formed && self.is_formula())?;
        let (frame, tree) = (Frame::of(&checked.unit), statement.tree());
        let fixed = |formula| Instance {
            formula,
            bindings: String::new(),
            is_generic: false,
            values: Vec::new(),
        };
        if let Some(formula) = statement.formula().filter(|_| tree.body() == Some(self.id)) {
            return Some(fixed(formula.clone()));
        }
        if !is_sound(&checked.unit, self.id) {
            return None;
        }
        let (result, _) = Expander::run(cancel, |expander| {
            if data.outermost >= data.scope {
                expander.locals = vec![Value::integer(0); data.scope as usize];
                return expander.formula(frame, self.id).map(fixed);
            }
            let binders = binders_around(tree, self.id);
            let names = || {
                tree.parameters()
                    .iter()
                    .copied()
                    .chain(binders.iter().map(|&binder| tree.head(binder)))
            };
            first_instance(
                expander,
                statement,
                self.id,
                &mut { MOST_CALLS },
                &mut |expander| {
                    let formula = expander.formula(frame, self.id)?;
                    Ok(Instance {
                        formula,
                        bindings: expander.bindings(frame, names()),
                        is_generic: true,
                        values: expander.locals.clone(),
                    })
                },
            )
        });
        result.ok()
    }
}

/// Whether no name in the node is broken.
pub(super) fn is_sound(unit: &Unit, id: Id) -> bool {
    let (tree, range) = (&unit.tree, &unit.tree[id].range);
    tree.uses().all(|(name, global)| {
        unit.meanings[global] != Meaning::Broken || !range.contains(&tree[name].range.start)
    })
}

/// The binders in scope at a formula, outermost first.
pub(super) fn binders_around(tree: &Tree, id: Id) -> Vec<Id> {
    let bigs = tree
        .ancestors(id)
        .filter(|&above| matches!(tree[above].kind, NodeKind::Big(_)));
    let mut binders: Vec<_> = bigs
        .flat_map(|big| tree.binders(big).0.iter().rev().copied())
        .collect();
    binders.reverse();
    binders
}

type Attempt<'t, 'a, T> = &'t mut dyn FnMut(&mut Expander<'a>) -> Result<T, Halt>;

/// Passes on only what ends the whole search.
fn tolerated<T>(result: Result<T, Halt>) -> Result<Option<T>, Halt> {
    match result {
        Err(Halt::Problem(_) | Halt::Broken) => Ok(None),
        result => result.map(Some),
    }
}

/// The result of `attempt` for the first values of the locals at node `id` for which it works.
fn first_instance<'a, T>(
    expander: &mut Expander<'a>,
    statement: Statement,
    id: Id,
    calls: &mut usize,
    attempt: Attempt<'_, 'a, T>,
) -> Result<T, Halt> {
    let checked = statement
        .checked()
        .filter(|checked| checked.is_well_formed)
        .ok_or(Halt::Broken)?;
    let (frame, binders) = (
        Frame::of(&checked.unit),
        binders_around(statement.tree(), id),
    );
    let mut with = |expander: &mut Expander<'a>, arguments: Vec<Value>| {
        expander.locals = arguments;
        let mut found = None;
        tolerated(expander.for_each_binding(frame, &binders, &mut |expander| {
            found = tolerated(attempt(expander))?;
            Ok(if found.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        }))?;
        Ok::<_, Halt>(found)
    };
    if statement.tree().parameters().is_empty() {
        return with(expander, Vec::new())?.ok_or(Halt::Broken);
    }
    for call in statement.calls() {
        let (Some(left), Some(caller)) = (calls.checked_sub(1), call.statement.checked()) else {
            break;
        };
        *calls = left;
        let written = call.statement.tree().arguments(call.id);
        let arguments =
            first_instance::<Vec<_>>(expander, call.statement, call.id, calls, &mut |expander| {
                written
                    .iter()
                    .map(|&argument| expander.value(Frame::of(&caller.unit), argument))
                    .collect()
            });
        if let Some(arguments) = tolerated(arguments)?
            .filter(|arguments| arguments.len() == statement.tree().parameters().len())
            && let Some(found) = with(expander, arguments)?
        {
            return Ok(found);
        }
    }
    for arguments in guesses(&checked.unit) {
        if let Some(found) = with(expander, arguments)? {
            return Ok(found);
        }
    }
    Err(Halt::Broken)
}

impl<'a> Statement<'a> {
    /// The calls of this definition.
    fn calls(self) -> impl Iterator<Item = Node<'a>> {
        let program = self.program;
        let leads_here = move |resolution: &Resolution| matches!(*resolution, Resolution::Declared(id) if program.scope.declarations[id].entry == self.id);
        let users = program.order.iter().filter_map(move |&entry| {
            Some((
                program.statement(entry)?,
                program.resolutions_of(entry).iter().position(leads_here)?,
            ))
        });
        users.flat_map(|(user, global)| {
            let names = user.tree().uses().filter(move |&(_, used)| used == global);
            names
                .filter_map(move |(name, _)| user.node(name).parent())
                .filter(|node| node.kind() == NodeKind::Call)
        })
    }
}

/// Lists of arguments to try for a definition that nothing calls, those with distinct values first.
fn guesses(unit: &Unit) -> impl Iterator<Item = Vec<Value>> {
    let slots = 0..unit.tree.parameters().len().min(MOST_GUESSES);
    let candidates: Vec<Vec<Value>> = slots
        .map(|slot| candidates(unit, slot as u32, DEEPEST_GUESS))
        .collect();
    let is_complete = candidates.len() == unit.tree.parameters().len();
    (0..if is_complete { MOST_GUESSES } else { 0 }).map(move |mut choice| {
        let mut arguments: Vec<Value> = Vec::new();
        for values in &candidates {
            let unused = values
                .iter()
                .position(|value| !arguments.contains(value))
                .unwrap_or(0);
            arguments.push(values[(unused + choice) % values.len()].clone());
            choice /= values.len();
        }
        arguments
    })
}

/// A few values that suit the way in which a parameter or a binder is used; never none.
fn candidates(unit: &Unit, slot: u32, depth: usize) -> Vec<Value> {
    const FEW: usize = 4;
    let tree = &unit.tree;
    let elements = |set: &Set| set.iter().take(FEW).map(Value::Element).collect::<Vec<_>>();
    let set_of = |values: Vec<Value>| {
        let elements = values.into_iter().filter_map(|value| {
            if let Value::Element(element) = value {
                Some(element)
            } else {
                None
            }
        });
        vec![Value::set(Set::of(elements.take(2).collect()))]
    };
    let uses = tree.nodes.iter().enumerate().filter(|&(id, node)| matches!(node.binding, Binding::Local { slot: used, declaration } if used == slot && declaration != id));
    let (mut found, mut is_set) = (Vec::new(), false);
    for (mut id, _) in uses.take(FEW) {
        let is_set_operator = |id: Id| {
            matches!(
                tree[id].kind,
                NodeKind::Group
                    | NodeKind::Operation(IndexOperator::Difference | IndexOperator::Union)
            )
        };
        while let Some(parent) = tree[id].parent.filter(|&parent| is_set_operator(parent)) {
            is_set |= tree[parent].kind != NodeKind::Group;
            id = parent;
        }
        let Some(parent) = tree[id].parent else {
            continue;
        };
        let place = tree
            .arguments(parent)
            .iter()
            .position(|&argument| argument == id);
        let values = match (tree[parent].kind, unit.meaning(tree.head(parent)), place) {
            (
                NodeKind::Indexed | NodeKind::Selection,
                Some(Meaning::Ports(family)),
                Some(place),
            ) => family
                .domains
                .get(place)
                .map(|domain| elements(domain))
                .unwrap_or_default(),
            (NodeKind::Call, Some(Meaning::Template(template)), Some(place)) if depth > 0 => {
                candidates(&template.unit, place as u32, depth - 1)
            }
            (NodeKind::Binder { .. }, ..) if depth > 0 => {
                is_set = true;
                let binder = tree[parent].scope;
                candidates(unit, binder, depth - 1)
            }
            (kind, ..) => {
                is_set |= kind == NodeKind::Size || kind == NodeKind::Membership && place.is_some();
                Vec::new()
            }
        };
        if found.is_empty() {
            found = values;
        }
    }
    if found.is_empty() {
        found = [1, 2, 3, 0].map(Value::integer).into();
    }
    if is_set && !matches!(found[0], Value::Set(_)) {
        set_of(found)
    } else {
        found
    }
}

impl Program {
    /// The user's name for an expanded formula, such as `p2p` or `link(1, 2)`. The first call expands
    /// the program's calls once more.
    pub fn label(&self, formula: &Formula) -> Option<&str> {
        self.labels
            .get_or_init(|| self.collect_labels())
            .get(formula)
            .map(String::as_str)
    }

    fn collect_labels(&self) -> FxHashMap<Formula, String> {
        let never = Cancel::new();
        let mut expander = Expander::new(&never, false);
        expander.labels = Some(Vec::new());
        let mut labels = FxHashMap::default();
        for statement in self.order.iter().filter_map(|&entry| self.statement(entry)) {
            let Some(checked) = statement
                .checked()
                .filter(|_| statement.formula().is_some() || statement.claim().is_some())
            else {
                continue;
            };
            if checked
                .unit
                .meanings
                .iter()
                .any(|meaning| matches!(meaning, Meaning::Template(_)))
            {
                expander.restart();
                for part in statement.root().into_iter().flat_map(Node::operands) {
                    // The expansion is repeated only to record its calls.
                    let _ = expander.formula(Frame::of(&checked.unit), part.id);
                }
            }
            let own = statement
                .formula()
                .zip(statement.name())
                .map(|(formula, name)| (formula.clone(), name.to_owned()));
            for (formula, label) in expander
                .labels
                .iter_mut()
                .flat_map(std::mem::take)
                .chain(own)
            {
                labels.entry(formula).or_insert(label);
            }
        }
        labels
    }
}
