//! Expands any sub-formula on demand, choosing values for the parameters and binders around it.

use std::ops::ControlFlow;
use std::sync::Arc;

use fpcl_core::{Cancel, Formula};
use itertools::Itertools;

use super::{Node, Statement};
use crate::base::separated;

use crate::elaborate::{
    Bind, Checked, Expand, Frame, GO_ON, Halt, Interpreter, Local, Meaning, Set, Unit, Value,
};
use crate::limits;
use crate::resolve::Resolution;
use crate::syntax::{Id, NodeKind};

/// These bound the search for sample arguments: the calls that it tries, the depth to which a guess
/// follows calls, and the guesses that it tries.
const MOST_CALLS: usize = 32;
const DEEPEST_GUESS: usize = 3;
const MOST_GUESSES: usize = 64;

/// A sub-formula, expanded for one choice of the parameters and binders around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub formula: Formula,
    /// The choice as text, such as "j = 1, k = 2". It is empty if the choice does not matter.
    pub bindings: String,
    /// Whether the sub-formula mentions a parameter or a binder from outside itself.
    pub is_generic: bool,
    /// These are the values of the parameters and binders around it, if the choice matters.
    pub(super) values: Vec<Local>,
}

impl Instance {
    /// The values of the choice without their names, such as "1, 2".
    pub fn arguments(&self) -> String {
        self.values.iter().join(", ")
    }
}

impl Node<'_> {
    /// Expands this formula with sample values. Binders take their first values. Parameters take
    /// those of a call in the program, or else values from the index sets of the ports that they
    /// select.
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
            let binding = |(&name, value)| format!("{} = {value}", unit.tree.name(name));
            Ok(Instance {
                formula: interpreter.formula(frame, unit.terms().of(self.id))?,
                bindings: separated(names.iter().zip(&locals).map(binding), ", "),
                is_generic: true,
                values: locals,
            })
        };
        let search = |it: &mut _| first_instance(it, self, &mut { MOST_CALLS }, &mut attempt);
        let (instance, _) = Interpreter::run(cancel, limits::EXPANSION_STEPS, search);
        instance.ok()
    }
}

/// Whether no name in the node is broken.
pub(super) fn is_sound(unit: &Unit, id: Id) -> bool {
    let is_broken = |it| unit.meaning(it) == Some(&Meaning::Broken);
    !unit.tree.subtree(id).any(is_broken)
}

/// Expands a formula that mentions no parameter or binder from outside itself.
pub(super) fn expand_closed(checked: &Checked, id: Id, cancel: &Cancel) -> Option<Formula> {
    let unit = &checked.unit;
    let whole = checked
        .definition()
        .filter(|_| unit.tree.body() == Some(id));
    let known = whole.and_then(|it| it.formula.clone());
    let unused = vec![Local::Value(Value::integer(0)); unit.tree[id].scope as usize];
    known.or_else(|| expand(unit, id, &unused, cancel))
}

fn expand(unit: &Arc<Unit>, id: Id, locals: &[Local], cancel: &Cancel) -> Option<Formula> {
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
    let binders = names.filter_map(|name| tree.ancestors(name).find(is_binder));
    let binders = binders.dedup().collect_vec();
    let mut with = |interpreter: &mut Interpreter<'a>, arguments: Vec<Local>| {
        interpreter.locals = arguments;
        let mut found = None;
        let flow = interpreter.for_each_binding(frame, &binders, &mut |interpreter| {
            found = Halt::tolerated(attempt(interpreter))?;
            match found {
                Some(_) => Ok(ControlFlow::Break(())),
                None => GO_ON,
            }
        });
        Halt::tolerated(flow)?;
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
        let arguments = first_instance::<Vec<_>>(interpreter, call, calls, &mut |it| {
            written.iter().map(|&id| it.passed(caller, id)).collect()
        });
        if let Some(arguments) = Halt::tolerated(arguments)?.filter(|it| it.len() == arity)
            && let Some(found) = with(interpreter, arguments)?
        {
            return Ok(found);
        }
    }
    // Nothing tells what a formula parameter might stand for.
    for arguments in guesses(unit).take_while(|_| !tree.has_formula_parameters()) {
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
        let calls = move |user: Self| {
            let (tree, resolutions) = (user.tree(), program.resolutions_of(user.id));
            let leads_here = |it: &Resolution| matches!(*it, Resolution::Declared(id) if program.names.declarations[id].entry == self.id);
            // Most statements do not name it, and their nodes are not read.
            let global = resolutions.iter().position(leads_here)?;
            let names = tree.uses().filter(move |&(_, used)| used == global);
            Some(names.filter_map(move |(name, _)| Some(user.node(tree.headed_by(name)?))))
        };
        let calls = program.all_statements().filter_map(calls).flatten();
        calls.filter(|it| it.kind() == NodeKind::Call)
    }
}

/// Lists of arguments to try for a definition that nothing calls, those with distinct values first.
fn guesses(unit: &Unit) -> impl Iterator<Item = Vec<Value>> {
    let slots = 0..unit.tree.parameters().len().min(MOST_GUESSES);
    let candidates = Vec::from_iter(slots.map(|slot| candidates(unit, slot, DEEPEST_GUESS)));
    let is_complete = candidates.len() == unit.tree.parameters().len();
    (0..if is_complete { MOST_GUESSES } else { 0 }).map(move |mut choice| {
        let mut arguments: Vec<Value> = Vec::new();
        for values in &candidates {
            let unused = values.iter().position(|it| !arguments.contains(it));
            arguments.push(values[(unused.unwrap_or(0) + choice) % values.len()].clone());
            choice /= values.len();
        }
        arguments
    })
}

/// Finds one or more values that suit the way in which a parameter or a binder is used.
fn candidates(unit: &Unit, slot: usize, depth: usize) -> Vec<Value> {
    const FEW: usize = 4;
    let tree = &unit.tree;
    let is_use = |&id: &Id| tree.slot(id) == Some(slot) && tree.local(id) != Some(id);
    let (mut found, mut is_set) = (Vec::new(), false);
    for mut id in (0..tree.nodes.len()).filter(is_use).take(FEW) {
        while let Some(parent) = tree[id].parent
            && (tree[parent].kind == NodeKind::Group || tree[parent].kind.joins_sets())
        {
            is_set |= tree[parent].kind.joins_sets();
            id = parent;
        }
        let Some(parent) = tree[id].parent else {
            continue;
        };
        let place = tree.arguments(parent).iter().position(|&it| it == id);
        let values = match (tree[parent].kind, unit.meaning(tree.head(parent)), place) {
            (NodeKind::Indexed | NodeKind::Selection, Some(Meaning::Ports(it)), Some(place)) => {
                let elements = it.domains.get(place).into_iter().flat_map(|it| it.iter());
                elements.take(FEW).map(Value::Element).collect()
            }
            (NodeKind::Call, Some(Meaning::Definition(definition)), Some(place)) if depth > 0 => {
                candidates(&definition.unit, place, depth - 1)
            }
            (NodeKind::Binder { .. }, ..) if depth > 0 => {
                is_set = true;
                candidates(unit, tree[parent].scope as usize, depth - 1)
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
    let elements = found.iter().filter_map(Value::as_element).cloned();
    vec![Value::set(Set::of(elements.take(2).collect()))]
}
