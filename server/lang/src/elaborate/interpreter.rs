//! The one interpreter of terms. [`Client::open`] is the only code that enters a call, and the methods in
//! `binders` are the only ones that bind a variable. Expansion, joins, symbolic formulas, violations and
//! inlining are its clients, and each only says what it makes of a [`View`].

use std::borrow::Cow;
use std::sync::Arc;

use fpcl_core::{Budget, Cancel};
use itertools::Itertools;
use smallvec::SmallVec;

use super::cost::Cost;
use super::expand::Expansions;
use super::lookup::Lookups;
use super::meter::Meter;
use super::term::{Head, Lowered, Quantifier, Term, TermId};
use super::{
    Callee, Condition, Definition, Element, Family, Halt, InDefinition, Meaning, Unit, Value,
};
use crate::base::{Same, deeper};
use crate::diagnostic::excerpt;
use crate::limits::{self, InputLimit};
use crate::syntax::{Id, Index, Join, Level, Prefix, Tree};

type Called<'u> = Cow<'u, Arc<Definition>>;
type Span = std::ops::Range<usize>;

/// Setting up this many locals takes about as long as one step.
const LOCALS_PER_STEP: usize = 16;

/// The statement whose terms are being read.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'u> {
    pub(crate) unit: &'u Arc<Unit>,
    /// Its parameters and binders start at this place in `Interpreter::locals`.
    pub(crate) base: usize,
}

impl<'u> Frame<'u> {
    pub(crate) fn of(unit: &'u Arc<Unit>) -> Self {
        Self { unit, base: 0 }
    }

    pub(crate) fn tree(self) -> &'u Tree {
        &self.unit.tree
    }

    pub(crate) fn term(self, id: TermId) -> &'u Lowered {
        &self.unit.terms()[id]
    }

    /// The text of a node as a message quotes it, in the root file's names.
    pub(crate) fn excerpt(self, id: Id) -> String {
        self.unit.shown.excerpt(self.tree(), id)
    }

    /// The condition of a `when` or of a binder.
    pub(crate) fn condition(self, id: Id) -> Condition<'u> {
        self.unit.terms().conditions.of(id)
    }

    /// A key for caches. A term's id is unique only in its statement, but its address is unique among all.
    pub(crate) fn address(self, id: TermId) -> usize {
        std::ptr::from_ref(self.term(id)).addr()
    }

    pub(crate) fn family(self, id: Id) -> Result<&'u Arc<Family>, Halt> {
        match self.unit.meaning(self.tree().head(id)) {
            Some(Meaning::Ports(family)) => Ok(family),
            _ => Err(Halt::Broken),
        }
    }

    pub(super) fn exceeded(self, limit: InputLimit, id: Id) -> Halt {
        limit.exceeded(self.tree().range_of(id)).into()
    }
}

/// What a parameter or a bound variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Local {
    Value(Value),
    /// The argument of a formula parameter.
    Formula(Callee),
    /// A variable that is left open, by its place in `Interpreter::variables`.
    Variable(usize),
    /// An argument that was passed by name.
    Written(Arc<Argument>),
}

/// The address of a term, and the values of the locals that it mentions.
pub(crate) type Occurrence = (usize, Box<[Local]>);

/// An index as it is written, with the locals that it mentions.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Argument {
    unit: Same<Unit>,
    pub(crate) id: Id,
    /// The number of locals around it.
    scope: usize,
    locals: Box<[Local]>,
    last_variable: Option<usize>,
}

impl Local {
    /// A placeholder for a local that is never read. It keeps the later locals in their slots.
    pub(super) const UNMENTIONED: Self = Self::Value(Value::Element(Element::Integer(0)));

    pub(super) fn as_variable(&self) -> Option<usize> {
        match self {
            Self::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// The highest of the open variables that it depends on.
    pub(crate) fn last_variable(&self) -> Option<usize> {
        match self {
            Self::Written(argument) => argument.last_variable,
            _ => self.as_variable(),
        }
    }
}

impl Drop for Argument {
    /// An argument holds those of the calls around it. That chain can be as long as the file, so
    /// dropping it may need more stack.
    fn drop(&mut self) {
        deeper(|| self.locals = Box::default());
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passing {
    ByValue,
    ByName,
    /// An element that depends on no open variable goes by value, and all else by name.
    ElementsByValue,
}

/// The outermost operator of a term with its operands. A call has been entered already, so no client handles
/// arguments.
pub(crate) enum View<'u> {
    Constant(bool),
    When(Id),
    Port(Id),
    Only(&'u [Id]),
    /// A definition, and its body in a frame that has the arguments.
    Call(&'u Arc<Definition>, Frame<'u>, TermId),
    Prefix(Prefix, TermId),
    Chain(Join, &'u [TermId]),
    Big(Quantifier, &'u [Id], TermId),
    Shared(TermId),
}

pub(crate) struct Interpreter<'a> {
    pub(crate) meter: Meter<'a>,
    pub(crate) passing: Passing,
    pub(crate) locals: Vec<Local>,
    /// The value of each open variable, where one is known.
    pub(crate) variables: Vec<Option<Value>>,
    pub(super) expansions: Expansions,
    pub(super) lookups: Lookups,
    /// What the innermost call that is being expanded has cost, or else the statement.
    pub(super) cost: Cost,
    depth: usize,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(cancel: &'a Cancel) -> Self {
        Self {
            meter: Meter::new(cancel),
            passing: Passing::ByValue,
            locals: Vec::new(),
            variables: Vec::new(),
            expansions: Expansions::default(),
            lookups: Lookups::default(),
            cost: Cost::default(),
            depth: 0,
        }
    }

    /// An interpreter for a question, which only the budget limits. It expands definitions of any size.
    pub(crate) fn with_budget(budget: &'a Budget) -> Self {
        let mut interpreter = Self::new(budget.cancel_flag());
        (interpreter.meter.budget, interpreter.expansions.needs_all) = (Some(budget), true);
        interpreter.stop_after(u64::MAX);
        interpreter
    }

    /// Sets the limit to `steps` more than have been taken so far.
    pub(crate) fn stop_after(&mut self, steps: u64) {
        self.meter.limit = self.meter.steps().saturating_add(steps);
    }

    /// Runs `work` with arguments passed by name, and closes the variables that it opens.
    pub(crate) fn by_name<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let passing = std::mem::replace(&mut self.passing, Passing::ByName);
        let variables = self.variables.len();
        let result = work(self);
        self.passing = passing;
        self.variables.truncate(variables);
        result
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.cost.add_steps(steps as u64);
        self.meter.advance(steps as u64)
    }

    pub(crate) fn level(&self, frame: Frame, term: TermId) -> Level {
        let Lowered { level, follows, .. } = *frame.term(term);
        let is_interaction = |slot: u32| {
            let callee = self.callee(frame, slot as usize);
            callee.is_some_and(|it| it.level() == Level::Interaction)
        };
        let mut followed =
            (0..u64::BITS - follows.leading_zeros()).filter(|it| follows >> it & 1 == 1);
        match follows != 0 && followed.all(is_interaction) {
            true => Level::Interaction,
            false => level,
        }
    }

    /// What the formula parameter in a slot stands for, unless it is left open.
    pub(crate) fn callee(&self, frame: Frame, slot: usize) -> Option<&Callee> {
        match self.locals.get(frame.base + slot)? {
            Local::Formula(callee) => Some(callee),
            _ => None,
        }
    }

    /// Whether a term uses a formula parameter that is left open, so that it cannot be opened.
    pub(crate) fn is_opaque(&self, frame: Frame, term: TermId) -> bool {
        matches!(frame.term(term).term, Term::Apply(Head::Local(slot), _) if self.callee(frame, slot).is_none())
    }

    /// The family of ports that a node names, directly or through a formula parameter.
    pub(crate) fn family<'u>(
        &self,
        frame: Frame<'u>,
        id: Id,
    ) -> Result<Cow<'u, Arc<Family>>, Halt> {
        frame.family(id).map(Cow::Borrowed).or_else(|halt| {
            let parameter = frame.tree().formula_parameter(frame.tree().head(id));
            match parameter.and_then(|it| self.callee(frame, it.slot)) {
                Some(Callee::Ports(family)) => Ok(Cow::Owned(Arc::clone(&family.0))),
                _ => Err(halt),
            }
        })
    }

    /// The locals from outside a node that it mentions. Its meaning depends on no others.
    pub(crate) fn free_locals(&self, frame: Frame, id: Id) -> impl Iterator<Item = &Local> {
        let slots = frame.unit.terms().free(id).slots();
        slots.map_while(move |slot| self.locals.get(frame.base + slot))
    }

    /// A key for the result of a term, which depends only on the term and on the locals that it mentions.
    pub(crate) fn occurrence(&self, frame: Frame, term: TermId) -> Occurrence {
        let locals = self.free_locals(frame, frame.term(term).source);
        (frame.address(term), locals.cloned().collect())
    }

    /// Whether a node mentions no open variable.
    pub(crate) fn is_constant(&self, frame: Frame, id: Id) -> bool {
        self.free_locals(frame, id)
            .all(|it| it.last_variable().is_none())
    }

    /// Turns an argument into a local. `self.passing` decides whether it is evaluated now or kept as it is
    /// written.
    pub(crate) fn passed(&mut self, frame: Frame, id: Id) -> Result<Local, Halt> {
        if let Index::Local(slot) = frame.tree().index(id) {
            let local = self.locals.get(frame.base + slot as usize);
            return local.cloned().ok_or(Halt::Broken);
        }
        if let Some(callee) = frame.unit.meaning(id).and_then(Callee::of) {
            return Ok(Local::Formula(callee));
        }
        if self.passing == Passing::ByValue {
            return self.value(frame, id).map(Local::Value);
        }
        let locals = self.free_locals(frame, id);
        let last_variable = locals.filter_map(Local::last_variable).max();
        if self.passing == Passing::ElementsByValue
            && last_variable.is_none()
            && let Some(value @ Value::Element(_)) = Halt::tolerated(self.value(frame, id))?
        {
            return Ok(Local::Value(value));
        }
        let locals = Box::from_iter(self.free_locals(frame, id).cloned());
        self.spend(1 + locals.len())?;
        Ok(Local::Written(Arc::new(Argument {
            unit: Same(Arc::clone(frame.unit)),
            id,
            scope: (self.locals.len() - frame.base).min(frame.tree()[id].scope as usize),
            locals,
            last_variable,
        })))
    }

    /// The definition that a call starts with. `None` for a formula parameter that stands for ports.
    fn called<'u>(&self, frame: Frame<'u>, head: Head) -> Result<Option<Called<'u>>, Halt> {
        let slot = match head {
            Head::Global(global) => match &frame.unit.meanings[global] {
                Meaning::Definition(definition) => return Ok(Some(Cow::Borrowed(definition))),
                _ => return Err(Halt::Broken),
            },
            Head::Local(slot) => slot,
        };
        let needs_interaction = frame.unit.terms().needs.interaction >> slot & 1 == 1;
        match self.callee(frame, slot).ok_or(Halt::Unknown)? {
            Callee::Ports(_) => Ok(None),
            // Sample arguments have passed no check, and core must never get a wrong level.
            it if needs_interaction && it.level() > Level::Interaction => Err(Halt::Broken),
            Callee::Definition(definition) => Ok(Some(Cow::Owned(Arc::clone(&definition.0)))),
        }
    }

    /// Puts a call's arguments on top of the locals, and tells where they start.
    fn pass(&mut self, frame: Frame, arguments: &[Id]) -> Result<usize, Halt> {
        // The arguments wait elsewhere, since a set builder in a later one binds variables.
        let passed = arguments.iter().map(|&it| self.passed(frame, it));
        let passed: SmallVec<[_; 4]> = passed.try_collect()?;
        self.locals.extend(passed);
        Ok(self.locals.len() - arguments.len())
    }

    /// The text of a call, such as `link(1, 2)`.
    pub(crate) fn call_text(&self, definition: &Definition, inner: Frame) -> String {
        let mut arguments = self.locals[inner.base..].iter().take(definition.arity());
        match definition.arity() {
            0 => definition.name.to_string(),
            _ => format!("{}({})", definition.name, arguments.join(", ")),
        }
    }

    /// Moves a problem inside a definition to the call, whose arguments caused it.
    #[cold]
    fn blamed(&self, halt: Halt, definition: &Definition, inner: Frame, call: Span) -> Halt {
        let Halt::Problem(mut problem) = halt else {
            return halt;
        };
        let diagnostic = &mut problem.diagnostic;
        if problem.in_definition.is_none() {
            let text = excerpt(&self.call_text(definition, inner));
            diagnostic.message = format!("in `{text}`, {}", diagnostic.message);
            problem.in_definition = Some(InDefinition {
                name: definition.name.clone(),
                tree: Arc::as_ptr(&definition.unit.tree).addr(),
                range: diagnostic.range.clone(),
            });
        }
        diagnostic.range = call;
        Halt::Problem(problem)
    }
}

/// Something that reads terms with an interpreter.
pub(crate) trait Client<'a>: Sized {
    fn interpreter(&mut self) -> &mut Interpreter<'a>;

    /// Runs `work` with so many steps of its own, which do not count toward the limit.
    fn apart<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let meter = &self.interpreter().meter;
        let (start, limit) = (meter.steps(), meter.limit);
        self.interpreter().stop_after(steps);
        let result = work(self);
        let meter = &mut self.interpreter().meter;
        meter.limit = limit.saturating_add(meter.steps() - start);
        result
    }

    /// Shows `visit` what a term consists of.
    fn open<T>(
        &mut self,
        frame: Frame,
        term: TermId,
        visit: impl FnOnce(&mut Self, View) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let Lowered { term, source, .. } = frame.term(term);
        self.nested(frame, *source, |this| {
            let view = match *term {
                Term::Constant(value) => View::Constant(value),
                Term::When(condition) => View::When(condition),
                Term::Port(id) => View::Port(id),
                Term::Only(ref listed) => View::Only(listed),
                Term::Prefix(prefix, operand) => View::Prefix(prefix, operand),
                Term::Chain(join, ref operands) => View::Chain(join, operands),
                Term::Big(quantifier, ref binders, term) => View::Big(quantifier, binders, term),
                Term::Shared(inner) => View::Shared(inner),
                Term::Broken => return Err(Halt::Broken),
                Term::Apply(head, ref arguments) => {
                    let Some(definition) = &this.interpreter().called(frame, head)? else {
                        return visit(this, View::Port(*source));
                    };
                    let base = this.interpreter().pass(frame, arguments)?;
                    let unit = &definition.unit;
                    let inner = Frame { unit, base };
                    let result = visit(this, View::Call(definition, inner, definition.body));
                    let (this, call) = (this.interpreter(), || frame.tree().range_of(*source));
                    let result = result.map_err(|it| this.blamed(it, definition, inner, call()));
                    this.locals.truncate(base);
                    return result;
                }
            };
            visit(this, view)
        })
    }

    /// Lets `visit` read an argument at the place where it is written.
    fn within<T>(
        &mut self,
        argument: &Argument,
        visit: impl FnOnce(&mut Self, Frame, Id) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.interpreter().spend(argument.scope / LOCALS_PER_STEP)?;
        let locals = &mut self.interpreter().locals;
        let (unit, base) = (&argument.unit.0, locals.len());
        let frame = Frame { unit, base };
        locals.resize(base + argument.scope, Local::UNMENTIONED);
        for (slot, local) in unit.terms().free(argument.id).slots().zip(&argument.locals) {
            locals[base + slot] = local.clone();
        }
        let _held = (argument.scope > LOCALS_PER_STEP).then(|| {
            self.interpreter()
                .meter
                .held(argument.scope * size_of::<Local>())
        });
        let result = self.nested(frame, argument.id, |this| visit(this, frame, argument.id));
        self.interpreter().locals.truncate(frame.base);
        result
    }

    /// Runs one level of a recursion, for the price of one step.
    #[inline]
    fn nested<T>(
        &mut self,
        frame: Frame,
        id: Id,
        inner: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let interpreter = self.interpreter();
        if interpreter.depth >= limits::EXPANSION_DEPTH {
            return Err(frame.exceeded(InputLimit::ExpansionDepth, id));
        }
        interpreter.spend(1)?;
        interpreter.depth += 1;
        let result = deeper(|| inner(self));
        self.interpreter().depth -= 1;
        result
    }
}

impl<'a> Client<'a> for Interpreter<'a> {
    fn interpreter(&mut self) -> &mut Self {
        self
    }
}

impl std::fmt::Display for Local {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Formula(callee) => f.write_str(callee.name()),
            Self::Variable(_) => f.write_str("…"),
            Self::Written(argument) => f.write_str(argument.unit.0.tree.source(argument.id)),
        }
    }
}

impl std::fmt::Debug for Local {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
