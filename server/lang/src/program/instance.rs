//! Expands any sub-formula on demand, choosing values for the parameters and binders around it, and
//! names expanded formulas as the user did.

use std::ops::ControlFlow;

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashMap;

use super::{Node, Statement};
use crate::elaborate::{Checked, Expander, Frame, Halt, Meaning, Set, Unit, Value};
use crate::resolve::{Program, Resolution};
use crate::syntax::{Binding, Id, IndexOperator, NodeKind};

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
        let unit = (statement.unit()).filter(|it| self.is_formula() && is_sound(it, self.id))?;
        if data.outermost >= data.scope {
            return Some(Instance {
                formula: expand_closed(statement.checked()?, self.id, cancel)?,
                bindings: String::new(),
                is_generic: false,
                values: Vec::new(),
            });
        }
        let (frame, names) = (Frame::of(unit), unit.tree.locals_around(self.id));
        let mut attempt = |expander: &mut Expander| {
            Ok(Instance {
                formula: expander.formula(frame, self.id)?,
                bindings: expander.bindings(frame, names.iter().copied()),
                is_generic: true,
                values: expander.locals.clone(),
            })
        };
        let search = |it: &mut _| first_instance(it, self, &mut { MOST_CALLS }, &mut attempt);
        Expander::run(cancel, search).0.ok()
    }
}

/// Whether no name in the node is broken.
pub(super) fn is_sound(unit: &Unit, id: Id) -> bool {
    let (tree, range) = (&unit.tree, &unit.tree[id].range);
    tree.uses().all(|(name, global)| {
        unit.meanings[global] != Meaning::Broken || !range.contains(&tree[name].range.start)
    })
}

/// Expands a formula that mentions no parameter or binder from outside itself.
pub(super) fn expand_closed(checked: &Checked, id: Id, cancel: &Cancel) -> Option<Formula> {
    let unit = &checked.unit;
    let known = checked.formula().filter(|_| unit.tree.body() == Some(id));
    let unused = vec![Value::integer(0); unit.tree[id].scope as usize];
    known.cloned().or_else(|| expand(unit, id, &unused, cancel))
}

pub(super) fn expand(unit: &Unit, id: Id, locals: &[Value], cancel: &Cancel) -> Option<Formula> {
    let (formula, _) = Expander::run(cancel, |expander| {
        expander.locals = locals.to_vec();
        expander.formula(Frame::of(unit), id)
    });
    formula.ok()
}

type Attempt<'t, 'a, T> = &'t mut dyn FnMut(&mut Expander<'a>) -> Result<T, Halt>;

/// Passes on only what ends the whole search.
fn tolerated<T>(result: Result<T, Halt>) -> Result<Option<T>, Halt> {
    match result {
        Err(Halt::Problem(_) | Halt::Broken) => Ok(None),
        result => result.map(Some),
    }
}

/// The result of `attempt` for the first values of the locals at a node for which it works.
fn first_instance<'a, T>(
    expander: &mut Expander<'a>,
    Node { statement, id }: Node,
    calls: &mut usize,
    attempt: Attempt<'_, 'a, T>,
) -> Result<T, Halt> {
    let unit = statement.unit().ok_or(Halt::Broken)?;
    let (frame, tree) = (Frame::of(unit), &unit.tree);
    let arity = tree.parameters().len();
    let names = tree.locals_around(id).into_iter().skip(arity);
    let is_binder = |it: &Id| matches!(tree[*it].kind, NodeKind::Binder { .. });
    let mut binders: Vec<_> = names
        .filter_map(|name| tree.ancestors(name).find(is_binder))
        .collect();
    binders.dedup();
    let mut with = |expander: &mut Expander<'a>, arguments: Vec<Value>| {
        expander.locals = arguments;
        let mut found = None;
        tolerated(expander.for_each_binding(frame, &binders, &mut |expander| {
            found = tolerated(attempt(expander))?;
            Ok(match found {
                Some(_) => ControlFlow::Break(()),
                None => ControlFlow::Continue(()),
            })
        }))?;
        Ok::<_, Halt>(found)
    };
    if arity == 0 {
        return with(expander, Vec::new())?.ok_or(Halt::Broken);
    }
    for call in statement.calls() {
        let (Some(left), Some(caller)) = (calls.checked_sub(1), call.statement.checked()) else {
            break;
        };
        *calls = left;
        let (caller, written) = (Frame::of(&caller.unit), caller.unit.tree.arguments(call.id));
        let arguments = first_instance::<Vec<_>>(expander, call, calls, &mut |expander| {
            written
                .iter()
                .map(|&it| expander.value(caller, it))
                .collect()
        });
        if let Some(arguments) = tolerated(arguments)?.filter(|it| it.len() == arity)
            && let Some(found) = with(expander, arguments)?
        {
            return Ok(found);
        }
    }
    for arguments in guesses(unit) {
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
        let users = program.all_statements().filter_map(move |user| {
            let global = program
                .resolutions_of(user.id)
                .iter()
                .position(leads_here)?;
            Some((user, global))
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

    let uses = tree.nodes.iter().enumerate().filter(|&(id, node)| matches!(node.binding, Binding::Local { slot: used, declaration } if used == slot && declaration != id));
    let (mut found, mut is_set) = (Vec::new(), false);
    for (mut id, _) in uses.take(FEW) {
        use IndexOperator::{Difference, Intersection, Union};
        while let Some(parent) = tree[id].parent
            && let kind @ (NodeKind::Group | NodeKind::Operation(Difference | Union | Intersection)) =
                tree[parent].kind
        {
            is_set |= kind != NodeKind::Group;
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
            ) => {
                let elements = family
                    .domains
                    .get(place)
                    .into_iter()
                    .flat_map(|it| it.iter());
                elements.take(FEW).map(Value::Element).collect()
            }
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
    if !is_set || matches!(found[0], Value::Set(_)) {
        return found;
    }
    let elements = found.into_iter().filter_map(|value| match value {
        Value::Element(element) => Some(element),
        Value::Set(_) => None,
    });
    vec![Value::set(Set::of(elements.take(2).collect()))]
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
        let mut labels = FxHashMap::default();
        for statement in self.all_statements() {
            let (formula, name) = (statement.formula(), statement.name());
            let is_sound = formula.is_some() || statement.claim().is_some();
            let calls = statement.unit().filter(|_| is_sound).map(|unit| {
                let Some(configuration) = statement.pruned_for() else {
                    return calls(&mut expander, unit);
                };
                let mut own = Expander::new(&never, false);
                own.prune_for(configuration);
                calls(&mut own, unit)
            });
            let own = formula.cloned().zip(name.map(str::to_owned));
            for (formula, label) in calls.into_iter().flatten().chain(own) {
                labels.entry(formula).or_insert(label);
            }
        }
        labels
    }
}

/// The calls in a statement's formulas that are new to the expander, with what each gives.
pub(super) fn calls(expander: &mut Expander, unit: &Unit) -> Vec<(Formula, String)> {
    expander.restart();
    expander.labels = Some(Vec::new());
    let has_calls = (unit.meanings.iter()).any(|it| matches!(it, Meaning::Template(_)));
    for &part in unit.tree.parts() {
        if has_calls && unit.tree[part].kind.is_formula() {
            // The expansion is repeated only to record its calls.
            let _ = expander.formula(Frame::of(unit), part);
        }
    }
    expander.labels.take().unwrap_or_default()
}
