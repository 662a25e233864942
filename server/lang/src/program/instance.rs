//! Expands any sub-formula on demand, choosing values for the parameters and binders around it, and
//! names expanded formulas as the user did.

use std::ops::ControlFlow;
use std::sync::Arc;

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashMap;

use super::{Node, Statement};
use crate::base::separated;
use crate::diagnostic::composed;
use crate::elaborate::{
    Bind, Checked, Expand, Frame, Halt, Interpreter, Local, Meaning, Set, Unit, Value,
};
use crate::limits;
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
    /// These are the values of the parameters and binders around it, if the choice matters.
    pub(super) values: Vec<Local>,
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
        let mut attempt = |interpreter: &mut Interpreter| {
            let locals = interpreter.locals.clone();
            let binding =
                |(&name, value)| format!("{} = {value}", composed(unit.tree.source(name)));
            Ok(Instance {
                formula: interpreter.formula(frame, unit.terms().of(self.id))?,
                bindings: separated(names.iter().zip(&locals).map(binding), ", "),
                is_generic: true,
                values: locals,
            })
        };
        let search = |it: &mut _| first_instance(it, self, &mut { MOST_CALLS }, &mut attempt);
        Interpreter::run(cancel, limits::EXPANSION_STEPS, search)
            .0
            .ok()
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
    let known = checked
        .definition()
        .and_then(|it| it.formula.as_ref())
        .filter(|_| unit.tree.body() == Some(id));
    let unused = vec![Local::Value(Value::integer(0)); unit.tree[id].scope as usize];
    known.cloned().or_else(|| expand(unit, id, &unused, cancel))
}

pub(super) fn expand(
    unit: &Arc<Unit>,
    id: Id,
    locals: &[Local],
    cancel: &Cancel,
) -> Option<Formula> {
    let (formula, _) = Interpreter::run(cancel, limits::EXPANSION_STEPS, |interpreter| {
        interpreter.locals = locals.to_vec();
        interpreter.formula(Frame::of(unit), unit.terms().of(id))
    });
    formula.ok()
}

type Attempt<'t, 'a, T> = &'t mut dyn FnMut(&mut Interpreter<'a>) -> Result<T, Halt>;

/// The result of `attempt` for the first values of the locals at a node for which it works.
fn first_instance<'a, T>(
    interpreter: &mut Interpreter<'a>,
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
    let mut with = |interpreter: &mut Interpreter<'a>, arguments: Vec<Local>| {
        interpreter.locals = arguments;
        let mut found = None;
        Halt::tolerated(
            interpreter.for_each_binding(frame, &binders, &mut |interpreter| {
                found = Halt::tolerated(attempt(interpreter))?;
                Ok(match found {
                    Some(_) => ControlFlow::Break(()),
                    None => ControlFlow::Continue(()),
                })
            }),
        )?;
        Ok::<_, Halt>(found)
    };
    if arity == 0 {
        return with(interpreter, Vec::new())?.ok_or(Halt::Broken);
    }
    for call in statement.calls() {
        let (Some(left), Some(caller)) = (calls.checked_sub(1), call.statement.checked()) else {
            break;
        };
        *calls = left;
        let (caller, written) = (Frame::of(&caller.unit), caller.unit.tree.arguments(call.id));
        let arguments = first_instance::<Vec<_>>(interpreter, call, calls, &mut |interpreter| {
            written
                .iter()
                .map(|&it| interpreter.passed(caller, it))
                .collect()
        });
        if let Some(arguments) = Halt::tolerated(arguments)?.filter(|it| it.len() == arity)
            && let Some(found) = with(interpreter, arguments)?
        {
            return Ok(found);
        }
    }
    // Nothing tells what a formula parameter might stand for.
    for arguments in guesses(unit).take_while(|_| tree.formula_parameters().next().is_none()) {
        let arguments = arguments.into_iter().map(Local::Value).collect();
        if let Some(found) = with(interpreter, arguments)? {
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
                .filter_map(move |(name, _)| Some(user.node(user.tree().headed_by(name)?)))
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
            (NodeKind::Call, Some(Meaning::Definition(definition)), Some(place)) if depth > 0 => {
                candidates(&definition.unit, place as u32, depth - 1)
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
        let mut interpreter = Interpreter::new(&never);
        let mut labels = FxHashMap::default();
        for statement in self.all_statements() {
            let (formula, name) = (statement.formula(), statement.name());
            let is_expanded = formula.is_some()
                || statement.claim().is_some()
                    && statement.checked().is_some_and(|it| !it.is_put_off);
            let calls = statement
                .unit()
                .filter(|_| is_expanded)
                .map(|unit| calls(&mut interpreter, unit));
            let own = formula.cloned().zip(name.map(str::to_owned));
            for (formula, label) in calls.into_iter().flatten().chain(own) {
                labels.entry(formula).or_insert(label);
            }
        }
        labels
    }
}

/// The calls in a statement's formulas that are new to the interpreter, with what each gives.
fn calls(interpreter: &mut Interpreter, unit: &Arc<Unit>) -> Vec<(Formula, String)> {
    interpreter.stop_after(limits::EXPANSION_STEPS);
    let has_calls = (unit.meanings.iter())
        .any(|it| matches!(it, Meaning::Definition(it) if it.formula.is_none()));
    let formulas = unit
        .tree
        .parts()
        .iter()
        .filter(|&&it| has_calls && unit.tree[it].kind.is_formula());
    // The expansion is repeated only to record its calls.
    formulas
        .flat_map(|&it| {
            interpreter
                .labelled(Frame::of(unit), unit.terms().of(it), false)
                .1
        })
        .collect()
}
