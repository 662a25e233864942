//! Expands a term's calls, big operators and `only` into a core formula.

use std::sync::Arc;

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashMap;

use super::binders::{Bind, GO_ON};
use super::cost::{Cost, Expansion};
use super::interpreter::{Client, Frame, Interpreter, Local, Occurrence, View};
use super::lookup::Bindings;
use super::subsets::over_any_subset;
use super::term::{Quantifier, TermId};
use super::{Definition, Halt};
use crate::base::lock;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::syntax::{Id, Join, Prefix};

/// The steps for building one core formula, which takes about twenty times as long as evaluating an index.
pub(crate) const OPERATOR_STEPS: usize = 20;
/// A key with up to this many locals is paid for by the steps of its term.
const SHORT_KEY: usize = 8;
/// A definition forgets its instances beyond this many, so that days of editing do not pile them up.
const MOST_INSTANCES: usize = 100_000;

/// The instances of one definition, by their arguments.
pub(super) type Instances = FxHashMap<Arc<[Local]>, Arc<Expansion>>;

/// `<=>` uses each of its operands twice. Their formulas are kept here, so that each is expanded once.
pub(crate) type SharedFormulas = FxHashMap<Occurrence, Formula>;

/// What an interpreter remembers of its expansions.
///
/// An *instance* is a definition that has been expanded for one list of arguments. To *borrow* it is to take
/// it from the definition's memory, where another statement has left it. Whether a statement meets the step
/// limit must not depend on what was expanded before it. So a borrowed instance costs all the steps that it
/// could have taken, and an expansion that runs out after borrowing is done again without.
#[derive(Default)]
pub(crate) struct Expansions {
    /// The instances whose steps this interpreter has counted already, by the address of the definition or
    /// the term. Using one again is free.
    paid: FxHashMap<usize, Instances>,
    shared: SharedFormulas,
    may_borrow: bool,
    has_borrowed: bool,
    /// Whether a large definition without parameters is expanded. Otherwise its use runs out of steps.
    pub(super) needs_all: bool,
    /// Whether a definition is being checked without arguments.
    pub(super) is_probing: bool,
    /// If they are wanted, the instances that were expanded, in order, with the text of each call.
    labels: Option<Vec<(Formula, String)>>,
    /// Whether `labels` also gets the definitions without parameters, and the calls in them.
    labels_all: bool,
}

impl Expansions {
    /// Gives the formula of an instance if this interpreter has counted its steps already.
    fn reuse(&self, address: usize, arguments: &[Local], cost: &mut Cost) -> Option<Formula> {
        let instance = self.paid.get(&address)?.get(arguments)?;
        cost.add_call(instance);
        Some(instance.formula.clone())
    }
}

/// A client that makes formulas of terms. It may treat some terms in its own way, and leave the rest to `fold`.
pub(crate) trait Expand<'a>: Client<'a> {
    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt>;

    fn shared(&mut self) -> &mut SharedFormulas;

    fn fold(&mut self, frame: Frame, term: TermId, view: View) -> Result<Formula, Halt> {
        let formula = match view {
            View::Constant(value) => return Ok(Formula::constant(value)),
            View::When(condition) => {
                let holds = self.interpreter().condition(frame, condition);
                return holds.map(Formula::constant);
            }
            View::Port(id) => {
                self.interpreter().spend(2)?;
                return Ok(Formula::port(self.interpreter().port(frame, id)?));
            }
            View::Call(definition, inner, _) => {
                return self.interpreter().instance(definition, inner);
            }
            View::Shared(inner) => return self.once(frame, inner),
            View::Only(listed) => self.interpreter().only(frame, listed)?,
            View::Prefix(prefix, operand) => prefixed(prefix, self.formula(frame, operand)?),
            View::Chain(join, operands) => {
                let operands = operands.iter().map(|&it| self.formula(frame, it));
                joined(join, operands.collect::<Result<_, _>>()?)
            }
            View::Big(quantifier, binders, operand) => {
                let mut aggregation = self.interpreter().aggregation(frame, quantifier)?;
                let mut operands = Vec::new();
                let bindings = self.chosen_bindings(frame, quantifier, binders, operand)?;
                let _ = self.for_each_chosen(frame, binders, bindings, &mut |this| {
                    aggregation.add(&this.interpreter().locals);
                    operands.push(this.formula(frame, operand)?);
                    GO_ON
                })?;
                if quantifier == Quantifier::Join(Join::Coalesce) && operands.is_empty() {
                    return Err(empty_coalescing(frame, term));
                }
                if !matches!(quantifier, Quantifier::Join(_)) {
                    (self.interpreter()).spend(aggregation.steps(operands.len()))?;
                }
                aggregation.formula(operands)
            }
        };
        self.interpreter().spend(OPERATOR_STEPS)?;
        Ok(formula)
    }

    /// Expands a term only the first time that it comes with the same locals.
    fn once(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let key = self.interpreter().occurrence(frame, term);
        self.interpreter()
            .spend(key.1.len().saturating_sub(SHORT_KEY))?;
        if let Some(formula) = self.shared().get(&key) {
            return Ok(formula.clone());
        }
        let formula = self.formula(frame, term)?;
        Ok(self.shared().entry(key).or_insert(formula).clone())
    }

    /// A client may pick the bindings of a big operator that get an operand. Otherwise all of them do.
    fn chosen_bindings(
        &mut self,
        _: Frame,
        _: Quantifier,
        _binders: &[Id],
        _operand: TermId,
    ) -> Result<Option<Bindings>, Halt> {
        Ok(None)
    }
}

impl<'a> Expand<'a> for Interpreter<'a> {
    fn shared(&mut self) -> &mut SharedFormulas {
        &mut self.expansions.shared
    }

    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        match frame.term(term).recurs && !self.expansions.is_probing {
            true => self.recurring(frame, term),
            false => self.folded(frame, term),
        }
    }
}

impl<'a> Interpreter<'a> {
    fn folded(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let formula = self.open(frame, term, |this, view| {
            match over_any_subset(this, frame, &view)? {
                Some(formula) => Ok(formula),
                None => this.fold(frame, term, view),
            }
        });
        match formula {
            // A definition is checked with its parameters left open, and what depends on them is checked at each call.
            Err(Halt::Unknown) if self.expansions.is_probing => Ok(Formula::constant(true)),
            formula => formula,
        }
    }

    /// Expands a term once for each choice of the variables that it mentions, as if it were a definition.
    fn recurring(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        if !self.is_constant(frame, frame.term(term).source) {
            return self.folded(frame, term);
        }
        let (address, arguments) = self.occurrence(frame, term);
        self.spend(arguments.len().saturating_sub(SHORT_KEY))?;
        if let Some(formula) = self.expansions.reuse(address, &arguments, &mut self.cost) {
            return self.spend(1).map(|()| formula);
        }
        let (formula, cost) = self.costed(|this| this.folded(frame, term))?;
        let instance = Arc::new(Expansion {
            definition: address,
            arguments: arguments.into(),
            formula,
            cost,
        });
        Ok(self.pay(instance))
    }

    /// Adds an instance to the cost, and keeps it so that further uses are free.
    fn pay(&mut self, instance: Arc<Expansion>) -> Formula {
        self.cost.add_call(&instance);
        let formula = instance.formula.clone();
        let paid = self.expansions.paid.entry(instance.definition).or_default();
        paid.insert(Arc::clone(&instance.arguments), instance);
        formula
    }

    /// Expands an instance, and measures its cost. The caller's caches are set aside meanwhile, since that
    /// cost must be the same for every caller.
    fn costed(
        &mut self,
        expand: impl FnOnce(&mut Self) -> Result<Formula, Halt>,
    ) -> Result<(Formula, Cost), Halt> {
        let outer = std::mem::take(&mut self.cost);
        let sets = std::mem::take(&mut self.lookups.sets);
        let shared = std::mem::take(&mut self.expansions.shared);
        let formula = expand(self);
        let cost = std::mem::replace(&mut self.cost, outer);
        (self.lookups.sets, self.expansions.shared) = (sets, shared);
        match formula {
            Ok(formula) => Ok((formula, cost)),
            Err(halt) => {
                self.cost.absorb(cost);
                Err(halt)
            }
        }
    }

    /// Runs `work` within so many steps. It first borrows instances, which is quick but overstates their
    /// cost, and runs again without borrowing if the steps then run out.
    pub(crate) fn run<T>(
        cancel: &'a Cancel,
        steps: u64,
        mut work: impl FnMut(&mut Self) -> Result<T, Halt>,
    ) -> (Result<T, Halt>, Cost) {
        let mut attempt = |may_borrow| {
            let mut interpreter = Self::new(cancel);
            interpreter.expansions.may_borrow = may_borrow;
            interpreter.stop_after(steps);
            (work(&mut interpreter), interpreter)
        };
        let (mut result, mut interpreter) = attempt(true);
        if interpreter.expansions.has_borrowed && matches!(result, Err(Halt::OutOfSteps)) {
            (result, interpreter) = attempt(false);
        }
        (result, interpreter.cost)
    }

    /// Expands a term, and lists the calls in it that are new to this interpreter, with what each gives.
    pub(crate) fn labelled(
        &mut self,
        frame: Frame,
        term: TermId,
        labels_all: bool,
    ) -> (Result<Formula, Halt>, Vec<(Formula, String)>) {
        (self.expansions.labels, self.expansions.labels_all) = (Some(Vec::new()), labels_all);
        let formula = self.formula(frame, term);
        (formula, self.expansions.labels.take().unwrap_or_default())
    }

    fn only(&mut self, frame: Frame, listed: &[Id]) -> Result<Formula, Halt> {
        let ports = self.listed_ports(frame, listed)?;
        let visible = frame.unit.visible.as_ref().ok_or(Halt::Broken)?;
        self.spend(2 * ports.len())?;
        Ok(Formula::only(ports, visible.scope()))
    }

    /// The definition's formula for the arguments that its frame has.
    fn instance(&mut self, definition: &Arc<Definition>, inner: Frame) -> Result<Formula, Halt> {
        let (expansions, arguments) = (&self.expansions, &self.locals[inner.base..]);
        if let Some(formula) = &definition.formula
            && !expansions.labels_all
        {
            return Ok(formula.clone());
        }
        let is_open = |it: &Local| matches!(it, Local::Variable(_) | Local::Written(_));
        if expansions.is_probing && arguments.iter().any(is_open) {
            return Err(Halt::Unknown);
        }
        let address = Arc::as_ptr(definition).addr();
        if let Some(formula) = expansions.reuse(address, arguments, &mut self.cost) {
            return Ok(formula);
        }
        let is_lazy = definition.is_lazy();
        if is_lazy && !expansions.needs_all {
            return Err(Halt::OutOfSteps);
        }
        let remembered = || lock(&definition.instances).get(arguments).cloned();
        let may_borrow = expansions.may_borrow || is_lazy;
        let instance = match may_borrow.then(remembered).flatten() {
            Some(instance) if is_lazy => instance,
            Some(instance) => {
                self.expansions.has_borrowed = true;
                self.meter
                    .advance(instance.cost.unshared().min(limits::EXPANSION_STEPS + 1))?;
                instance
            }
            // A lazy definition gets steps of its own, so that it does not matter which
            // question needs it first.
            None if is_lazy => self.apart(limits::EXPANSION_STEPS, |this| {
                this.new_instance(definition, inner)
            })?,
            None => self.new_instance(definition, inner)?,
        };
        Ok(self.pay(instance))
    }

    fn new_instance(
        &mut self,
        definition: &Arc<Definition>,
        inner: Frame,
    ) -> Result<Arc<Expansion>, Halt> {
        let (formula, mut cost) = self.costed(|this| {
            this.spend(2 * OPERATOR_STEPS)?;
            this.formula(inner, definition.body)
        })?;
        if let Some(mut labels) = self.expansions.labels.take() {
            labels.push((formula.clone(), self.call_text(definition, inner)));
            self.expansions.labels = Some(labels);
        }
        if definition.is_lazy() {
            cost.forbid_borrowing();
        }
        let instance = Arc::new(Expansion {
            definition: Arc::as_ptr(definition).addr(),
            arguments: self.locals[inner.base..].into(),
            formula,
            cost,
        });
        // Only an instance whose arguments are plain values is kept. An argument that was passed by name
        // means nothing to another caller. And a definition among the arguments may own this one, so keeping
        // it here could leak both.
        let is_value = |it: &Local| matches!(it, Local::Value(_));
        if instance.arguments.iter().all(is_value) {
            let mut remembered = lock(&definition.instances);
            if remembered.len() >= MOST_INSTANCES {
                remembered.clear();
            }
            remembered.insert(Arc::clone(&instance.arguments), Arc::clone(&instance));
        }
        Ok(instance)
    }
}

pub(super) fn prefixed(prefix: Prefix, operand: Formula) -> Formula {
    match prefix {
        Prefix::Complement => Formula::complement(operand),
        Prefix::Not => Formula::negation(operand),
        Prefix::Closure => Formula::closure(operand),
    }
}

pub(crate) fn joined(join: Join, operands: Vec<Formula>) -> Formula {
    match join {
        Join::And => Formula::and(operands),
        Join::Any => Formula::any(operands),
        Join::Coalesce => Formula::coalesce(operands),
        Join::Or => Formula::or(operands),
    }
}

pub(super) fn empty_coalescing(frame: Frame, term: TermId) -> Halt {
    let range = frame.tree()[frame.term(term).source].operators[0].clone();
    let message = "this coalesces nothing: its binders range over no element";
    Diagnostic::error(Code::EmptyCoalescing, range, message).into()
}
