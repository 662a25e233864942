//! Expands a formula's calls, big operators and `only` into a core formula.

use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Formula, Port};
use rustc_hash::FxHashMap;

use super::cost::{Cost, Expansion};
use super::meaning::Instances;
use super::{Element, Family, Halt, Meaning, Pruning, Set, Template, Unit, Value};
use crate::base::{deeper, lock};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::limits::{self, InputLimit};
use crate::syntax::{Id, NodeKind, Operator, Prefix, Tree};

/// The steps for building one core formula, which takes about twenty times as long as evaluating an index.
pub(super) const OPERATOR_STEPS: usize = 20;
/// A template forgets its instances beyond this many, so that days of editing do not pile them up.
const MOST_INSTANCES: usize = 100_000;

/// The statement whose nodes are being expanded.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'u> {
    pub(crate) unit: &'u Unit,
    /// Where its parameters and binders start in `Expander::locals`.
    pub(crate) base: usize,
}

impl<'u> Frame<'u> {
    pub(crate) fn of(unit: &'u Unit) -> Self {
        Self { unit, base: 0 }
    }

    pub(super) fn tree(self) -> &'u Tree {
        &self.unit.tree
    }

    pub(crate) fn family(self, id: Id) -> Result<&'u Family, Halt> {
        match self.unit.meaning(self.tree().head(id)) {
            Some(Meaning::Ports(family)) => Ok(family),
            _ => Err(Halt::Broken),
        }
    }

    pub(super) fn exceeded(self, limit: InputLimit, id: Id) -> Halt {
        limit.exceeded(self.tree().range_of(id)).into()
    }
}

/// Expands nodes that have passed the check of shapes.
///
/// Whether a statement meets the step limit must not depend on what was expanded before it. So an
/// instance borrowed from a template's memory costs all the steps that it could have taken, and an
/// expansion that runs out after borrowing is done again without.
pub(crate) struct Expander<'a> {
    cancel: &'a Cancel,
    pub(crate) locals: Vec<Value>,
    /// While a template is filled: the fields that it uses, with their values in one record.
    pub(super) record: Vec<(usize, Element)>,
    /// The instances that this expander has paid for, by the template's address.
    instances: FxHashMap<usize, Instances>,
    may_borrow: bool,
    pub(super) has_borrowed: bool,
    steps: u64,
    /// Of the innermost call that is being expanded, or else of the statement.
    cost: Cost,
    depth: usize,
    /// While this is set, formulas are right on one configuration only, so none is shared.
    pub(super) pruning: Option<Box<Pruning>>,
    /// If wanted, each instance that was expanded, in order, with the call's text.
    pub(crate) labels: Option<Vec<(Formula, String)>>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(cancel: &'a Cancel, may_borrow: bool) -> Self {
        Self {
            cancel,
            locals: Vec::new(),
            record: Vec::new(),
            instances: FxHashMap::default(),
            may_borrow,
            has_borrowed: false,
            steps: 0,
            cost: Cost::default(),
            depth: 0,
            pruning: None,
            labels: None,
        }
    }

    /// For formulas that are evaluated on this configuration alone.
    pub(crate) fn prune_for(&mut self, configuration: &Configuration) {
        self.pruning = Some(Box::new(Pruning::new(configuration)));
        self.may_borrow = false;
    }

    /// Runs `work` outside the statement's count of steps, and gives the steps that it took.
    pub(super) fn uncounted<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, u64) {
        let (steps, cost) = (self.steps, std::mem::take(&mut self.cost));
        let result = work(self);
        self.cost = cost;
        (result, std::mem::replace(&mut self.steps, steps) - steps)
    }

    /// Runs `work` within the step limit, borrowing where that changes nothing.
    pub(crate) fn run<T>(
        cancel: &'a Cancel,
        mut work: impl FnMut(&mut Self) -> Result<T, Halt>,
    ) -> (Result<T, Halt>, Cost) {
        let mut expander = Self::new(cancel, true);
        let mut result = work(&mut expander);
        if expander.has_borrowed && matches!(result, Err(Halt::OutOfSteps)) {
            expander = Self::new(cancel, false);
            result = work(&mut expander);
        }
        (result, expander.cost)
    }

    /// Starts on another statement, keeping the instances.
    pub(crate) fn restart(&mut self) {
        self.steps = 0;
        self.pruning.iter_mut().for_each(|it| it.steps = 0);
    }

    /// Lowers the step limit.
    pub(crate) fn stop_after(&mut self, steps: u64) {
        self.steps = limits::EXPANSION_STEPS.saturating_sub(steps);
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.cost.add_steps(steps as u64);
        self.advance(steps as u64)
    }

    /// Counts toward the statement's limit.
    fn advance(&mut self, steps: u64) -> Result<(), Halt> {
        self.steps += steps;
        if self.steps > limits::EXPANSION_STEPS {
            Err(Halt::OutOfSteps)
        } else if self.cancel.is_cancelled() {
            Err(Halt::Cancelled)
        } else {
            Ok(())
        }
    }

    pub(super) fn nested<T>(
        &mut self,
        frame: Frame,
        id: Id,
        inner: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        if self.depth >= limits::EXPANSION_DEPTH {
            return Err(frame.exceeded(InputLimit::ExpansionDepth, id));
        }
        self.depth += 1;
        let result = deeper(|| inner(self));
        self.depth -= 1;
        result
    }

    pub(crate) fn formula(&mut self, frame: Frame, id: Id) -> Result<Formula, Halt> {
        self.spend(1)?;
        let tree = frame.tree();
        match tree[id].kind {
            NodeKind::Constant(value) => Ok(Formula::constant(value)),
            NodeKind::Reference | NodeKind::Indexed | NodeKind::Call => {
                match frame.unit.meaning(tree.head(id)) {
                    Some(Meaning::Formula(formula, _)) => Ok(formula.clone()),
                    Some(Meaning::Template(template)) => self.call(frame, id, template),
                    _ => {
                        self.spend(2)?;
                        Ok(Formula::port(self.port(frame, id)?))
                    }
                }
            }
            NodeKind::Only => self.only(frame, id),
            _ => self.nested(frame, id, |this| this.operator(frame, id)),
        }
    }

    fn operator(&mut self, frame: Frame, id: Id) -> Result<Formula, Halt> {
        let tree = frame.tree();
        let mut operands = Vec::new();
        let operator = match tree[id].kind {
            NodeKind::Prefix(prefix) => {
                self.spend(OPERATOR_STEPS)?;
                let operand = self.formula(frame, tree.head(id))?;
                return Ok(prefixed(prefix, operand));
            }
            NodeKind::Chain(operator) => {
                for &child in &tree[id].children {
                    operands.push(self.formula(frame, child)?);
                }
                operator
            }
            NodeKind::Big(operator) => {
                if let Some(operands) = self.over_any_subset(frame, id)? {
                    self.spend(OPERATOR_STEPS)?;
                    return Ok(Formula::or(operands));
                }
                self.for_each_operand(frame, id, |this, operand| {
                    operands.push(this.formula(frame, operand)?);
                    Ok(())
                })?;
                if operands.is_empty() && operator == Operator::Coalesce {
                    let range = tree[id].operators[0].clone();
                    let message = "this coalesces nothing: its binders range over no element";
                    return Err(Diagnostic::error(Code::EmptyCoalescing, range, message).into());
                }
                operator
            }
            NodeKind::Aggregate(_) => return self.aggregate(frame, id),
            _ => return self.formula(frame, tree.head(id)),
        };
        let built = if operator.is_associative() {
            1
        } else {
            operands.len()
        };
        self.spend(OPERATOR_STEPS * built)?;
        Ok(joined(operator, operands))
    }

    fn only(&mut self, frame: Frame, id: Id) -> Result<Formula, Halt> {
        let mut listed: Vec<Port> = Vec::new();
        for &argument in &frame.tree()[id].children {
            listed.extend(self.ports(frame, argument)?);
        }
        let visible = frame.unit.visible.as_ref().ok_or(Halt::Broken)?;
        self.spend(OPERATOR_STEPS + 2 * listed.len())?;
        Ok(Formula::only(listed, visible.scope()))
    }

    fn call(&mut self, frame: Frame, id: Id, template: &Arc<Template>) -> Result<Formula, Halt> {
        let base = self.locals.len();
        let result = self.push_arguments(frame, id).and_then(|()| {
            let result = self.nested(frame, id, |this| this.instance(template, base));
            result.map_err(|halt| self.blamed(halt, frame, id, template, base))
        });
        self.locals.truncate(base);
        result
    }

    pub(crate) fn push_arguments(&mut self, frame: Frame, id: Id) -> Result<(), Halt> {
        for &argument in frame.tree().arguments(id) {
            let value = self.value(frame, argument)?;
            if let Value::Set(set) = &value
                && let Set::List { elements, .. } = &**set
            {
                self.spend(elements.len())?;
            }
            self.locals.push(value);
        }
        Ok(())
    }

    /// The template's formula for the arguments from `base` on.
    fn instance(&mut self, template: &Arc<Template>, base: usize) -> Result<Formula, Halt> {
        let address = Arc::as_ptr(template).addr();
        let arguments = &self.locals[base..];
        let paid = self.instances.get(&address);
        if let Some(instance) = paid.and_then(|known| known.get(arguments)) {
            self.cost.add_call(instance);
            return Ok(instance.formula.clone());
        }
        let borrowed = self
            .may_borrow
            .then(|| lock(&template.instances).get(arguments).cloned());
        let instance = if let Some(instance) = borrowed.flatten() {
            self.has_borrowed = true;
            self.advance(instance.cost.unshared().min(limits::EXPANSION_STEPS + 1))?;
            instance
        } else {
            self.new_instance(template, base)?
        };
        self.cost.add_call(&instance);
        let formula = instance.formula.clone();
        let paid = self.instances.entry(address).or_default();
        paid.insert(Arc::clone(&instance.arguments), instance);
        Ok(formula)
    }

    fn new_instance(
        &mut self,
        template: &Arc<Template>,
        base: usize,
    ) -> Result<Arc<Expansion>, Halt> {
        let unit = &*template.unit;
        let body = unit.tree.body().ok_or(Halt::Broken)?;
        let outer = std::mem::take(&mut self.cost);
        let formula = self
            .spend(2 * OPERATOR_STEPS)
            .and_then(|()| self.formula(Frame { unit, base }, body));
        let cost = std::mem::replace(&mut self.cost, outer);
        let formula = match formula {
            Ok(formula) => formula,
            Err(halt) => {
                self.cost.add_failed_call(cost);
                return Err(halt);
            }
        };
        let arguments = &self.locals[base..];
        if let Some(labels) = &mut self.labels {
            labels.push((formula.clone(), call_text(template, arguments)));
        }
        let instance = Arc::new(Expansion {
            template: Arc::as_ptr(template).addr(),
            arguments: arguments.into(),
            formula,
            cost,
        });
        if self.pruning.is_some() {
            return Ok(instance);
        }
        let mut remembered = lock(&template.instances);
        if remembered.len() >= MOST_INSTANCES {
            remembered.clear();
        }
        remembered.insert(Arc::clone(&instance.arguments), Arc::clone(&instance));
        Ok(instance)
    }

    /// Moves a problem inside a definition to the call, whose arguments caused it.
    fn blamed(&self, halt: Halt, frame: Frame, call: Id, template: &Template, base: usize) -> Halt {
        let Halt::Problem(mut problem) = halt else {
            return halt;
        };
        let diagnostic = &mut problem.diagnostic;
        if problem.origin.is_none() {
            let text = excerpt(&call_text(template, &self.locals[base..]));
            diagnostic.message = format!("in `{text}`, {}", diagnostic.message);
            problem.origin = Some((template.name.clone(), diagnostic.range.clone()));
        }
        diagnostic.range = frame.tree().range_of(call);
        Halt::Problem(problem)
    }
}

fn call_text(template: &Template, arguments: &[Value]) -> String {
    let arguments: Vec<_> = arguments.iter().map(Value::to_string).collect();
    format!("{}({})", template.name, arguments.join(", "))
}

pub(crate) fn prefixed(prefix: Prefix, operand: Formula) -> Formula {
    match prefix {
        Prefix::Complement => Formula::complement(operand),
        Prefix::Not => Formula::negation(operand),
        Prefix::Closure => Formula::closure(operand),
    }
}

pub(crate) fn joined(operator: Operator, mut operands: Vec<Formula>) -> Formula {
    match operator {
        Operator::All | Operator::And => Formula::and(operands),
        Operator::Any => Formula::any(operands),
        Operator::Coalesce => Formula::coalesce(operands),
        Operator::Or => Formula::or(operands),
        Operator::Iff => {
            let forth = joined(Operator::Implies, operands.clone());
            operands.reverse();
            Formula::and(vec![forth, joined(Operator::Implies, operands)])
        }
        Operator::Implies => {
            let conclusion = operands.pop();
            Formula::or(
                operands
                    .into_iter()
                    .map(Formula::negation)
                    .chain(conclusion)
                    .collect(),
            )
        }
    }
}
