//! Derives from a term a *guard*: what the data must have for the term to be above 0, or below 1.
//!
//! A guard only asks that something exists, never that it is absent. So it holds in every algebra, and for
//! every part of the configuration. It comes from the opened term, so no spelling of a rule changes it.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::indexes::FamilyRows;
use crate::base::deeper;
use crate::elaborate::{
    Bind, Client, Element, Family, Frame, Halt, Interpreter, Local, Passing, Quantifier, TermId,
    Value, View,
};
use crate::syntax::{Aggregator, Comparison, Id, Index, Join, Level, Prefix};

/// The steps for deriving one guard. What lies beyond them asks for nothing.
const GUARD_STEPS: u64 = 20_000;
/// The variable for the row of the question. The locals around the question come next.
pub(super) const ROW: usize = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    AboveZero,
    BelowOne,
}

/// What a question's operand is evaluated on.
#[derive(Clone, Copy)]
pub(super) enum Rows {
    All,
    Given(u32),
    /// The question asks for the rows on which it matters.
    Wanted,
}

/// Asks for which bindings an operand may be on one side, or without an operand which meet their conditions.
#[derive(Clone, Copy)]
pub(super) struct Question<'t> {
    pub(super) binders: &'t [Id],
    operand: Option<(TermId, Side)>,
    pub(super) rows: Rows,
}

impl<'t> Question<'t> {
    pub(super) fn new(binders: &'t [Id], operand: Option<(TermId, Side)>, rows: Rows) -> Self {
        Self {
            binders,
            operand,
            rows,
        }
    }
}

/// Tells questions apart: by the unit's address, the first and last binder, the operand, whether that is on one row,
/// and the arguments of the formula parameters.
pub(super) type Key = (
    usize,
    [Option<Id>; 2],
    Option<(TermId, Side)>,
    bool,
    Vec<Local>,
);

pub(super) enum Guard {
    All(Vec<Self>),
    Any(Vec<Self>),
    /// All these ports are above 0 in the row that a variable stands for.
    Row(usize, Vec<PortPattern>),
    /// The pattern is an element of the set that this variable stands for.
    Member(Pattern, usize),
    Equal([Pattern; 2]),
    /// An integer, or the size of a set, is at most this.
    AtMost(Local, i64),
}

pub(super) struct PortPattern {
    pub(super) family: Arc<Family>,
    pub(super) indices: Vec<Pattern>,
    pub(super) rows: Rc<FamilyRows>,
}

#[derive(Clone)]
pub(super) enum Pattern {
    Known(Element),
    Variable(usize),
    Tuple(Vec<Self>),
    /// It can be compared once its variables have values, but cannot give them any.
    Computed(Local),
}

pub(super) struct Plan {
    /// The guards that share variables with those that are wanted.
    pub(super) goals: Vec<Guard>,
    /// The other guards, in groups that share variables. Each group is checked once, ahead of the goals.
    pub(super) premises: Vec<Vec<Guard>>,
    /// The variables whose values the question asks for.
    pub(super) wanted: Vec<usize>,
    /// The variables that stand for sets, and what gives each its value at the start.
    pub(super) sets: Vec<(usize, Local)>,
    pub(super) variables: usize,
    /// Whether the operand adds anything to what the binders ask.
    pub(super) is_selective: bool,
}

const ALWAYS: Guard = Guard::All(Vec::new());

impl Guard {
    /// All of the guards, or else any of them.
    fn of(is_all: bool, guards: Vec<Self>) -> Self {
        let mut flat: Vec<Self> = Vec::new();
        for guard in guards {
            let parts = match (guard, is_all) {
                (Self::All(parts), true) | (Self::Any(parts), false) => parts,
                (Self::All(parts), false) | (Self::Any(parts), true) if parts.is_empty() => {
                    return Self::of(!is_all, parts);
                }
                (guard, _) => vec![guard],
            };
            for part in parts {
                let same_row = |it: &&mut Self| {
                    is_all && matches!((&**it, &part), (Self::Row(a, _), Self::Row(b, _)) if a == b)
                };
                match (flat.iter_mut().find(same_row), part) {
                    (Some(Self::Row(_, ports)), Self::Row(_, more)) => ports.extend(more),
                    (_, part) => flat.push(part),
                }
            }
        }
        match is_all {
            _ if flat.len() == 1 => flat.remove(0),
            true => Self::All(flat),
            false => Self::Any(flat),
        }
    }

    fn add_variables(&self, found: &mut FxHashSet<usize>) {
        match self {
            Self::All(parts) | Self::Any(parts) => parts
                .iter()
                .for_each(|it| deeper(|| it.add_variables(found))),
            Self::Row(row, ports) => {
                found.insert(*row);
                ports
                    .iter()
                    .flat_map(|it| &it.indices)
                    .for_each(|it| it.add_variables(found));
            }
            Self::Member(pattern, _) => pattern.add_variables(found),
            Self::Equal(patterns) => patterns.iter().for_each(|it| it.add_variables(found)),
            Self::AtMost(..) => {}
        }
    }
}

impl Pattern {
    fn add_variables(&self, found: &mut FxHashSet<usize>) {
        match self {
            Self::Variable(variable) => _ = found.insert(*variable),
            Self::Tuple(parts) => parts.iter().for_each(|it| it.add_variables(found)),
            Self::Known(_) | Self::Computed(_) => {}
        }
    }
}

impl Interpreter<'_> {
    pub(super) fn plan(&mut self, frame: Frame, question: Question) -> Result<Rc<Plan>, Halt> {
        let Question {
            binders,
            operand,
            rows,
        } = question;
        let is_on_row = !matches!(rows, Rows::All);
        let formulas = || frame.tree().formula_parameters().map(|it| it.slot);
        let key = (
            Arc::as_ptr(frame.unit).addr(),
            [binders.first().copied(), binders.last().copied()],
            operand,
            is_on_row,
            Vec::from_iter(formulas().filter_map(|it| self.locals.get(frame.base + it).cloned())),
        );
        if let Some(plan) = self.joins.plans.get(&key) {
            return Ok(Rc::clone(plan));
        }
        // The plan serves all values of the locals, so it is derived in a frame in which they are open.
        let (base, inputs) = (self.locals.len(), self.locals.len() - frame.base);
        let variables = std::mem::replace(&mut self.variables, vec![None]);
        let passing = std::mem::replace(&mut self.passing, Passing::ElementsByValue);
        // A plan is made once for many calls, so no call's cost may depend on it.
        let (cost, known) = (
            std::mem::take(&mut self.cost),
            std::mem::take(&mut self.joins.sets),
        );
        self.open_variables(inputs);
        for slot in formulas().filter(|&it| it < inputs) {
            self.locals[base + slot] = self.locals[frame.base + slot].clone();
        }
        let plan = self.apart(GUARD_STEPS, |interpreter| {
            let (sets, subsets) = Default::default();
            Deriver {
                interpreter,
                inputs,
                sets,
                subsets,
            }
            .plan(Frame { base, ..frame }, question)
        });
        self.locals.truncate(base);
        (self.variables, self.passing, self.cost, self.joins.sets) =
            (variables, passing, cost, known);
        Ok(Rc::clone(
            self.joins.plans.entry(key).or_insert(Rc::new(plan?)),
        ))
    }
}

struct Deriver<'i, 'a> {
    interpreter: &'i mut Interpreter<'a>,
    /// The number of locals around the question.
    inputs: usize,
    sets: Vec<(usize, Local)>,
    /// The variables that range over subsets, which no join can give a value.
    subsets: FxHashSet<usize>,
}

impl<'a> Client<'a> for Deriver<'_, 'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        self.interpreter
    }
}

/// A guard that asks for nothing is always right, so it stands in for one that takes too long to derive.
fn or_always(guard: Result<Guard, Halt>) -> Result<Guard, Halt> {
    match guard {
        Err(Halt::OutOfSteps) => Ok(ALWAYS),
        guard => Ok(Halt::tolerated(guard)?.unwrap_or(ALWAYS)),
    }
}

impl Deriver<'_, '_> {
    fn plan(mut self, frame: Frame, question: Question) -> Result<Plan, Halt> {
        let (base, mut is_selective) = (self.interpreter.locals.len(), false);
        let mut wanted = Vec::from_iter(matches!(question.rows, Rows::Wanted).then_some(ROW));
        let row = (!matches!(question.rows, Rows::All)).then_some(ROW);
        let guard = self.exists(frame, question.binders, |this| {
            wanted.extend(
                this.interpreter.locals[base..]
                    .iter()
                    .filter_map(Local::as_variable),
            );
            let guard = question
                .operand
                .map_or(Ok(ALWAYS), |(term, side)| this.term(frame, term, side, row))?;
            is_selective = !matches!(&guard, Guard::All(parts) if parts.is_empty());
            Ok(guard)
        })?;
        let parts = match guard {
            Guard::All(parts) => parts,
            guard => vec![guard],
        };
        let mut groups = vec![(FxHashSet::from_iter(wanted.iter().copied()), Vec::new())];
        for part in parts {
            let mut group = (FxHashSet::default(), vec![part]);
            group.1[0].add_variables(&mut group.0);
            group
                .0
                .retain(|&it| it > self.inputs || wanted.contains(&it));
            let touches_goals = !groups[0].0.is_disjoint(&group.0);
            let own = group.0.clone();
            for (variables, guards) in groups.extract_if(1.., |it| !it.0.is_disjoint(&own)) {
                group.0.extend(variables);
                group.1.extend(guards);
            }
            match touches_goals {
                true => {
                    groups[0].0.extend(group.0);
                    groups[0].1.extend(group.1);
                }
                false => groups.push(group),
            }
        }
        let mut groups = groups.into_iter().map(|it| it.1);
        Ok(Plan {
            goals: groups.next().unwrap_or_default(),
            premises: groups.collect(),
            wanted,
            sets: self.sets,
            variables: self.interpreter.variables.len(),
            is_selective,
        })
    }

    /// `row` is the variable for the one row on which the term is evaluated, if it is.
    fn term(
        &mut self,
        frame: Frame,
        term: TermId,
        side: Side,
        row: Option<usize>,
    ) -> Result<Guard, Halt> {
        let is_interaction = self.interpreter.level(frame, term) == Level::Interaction;
        // Whether it is asked of all rows or of some, an interaction formula can be on a side only if it is on some row.
        let row = row.or_else(|| is_interaction.then(|| self.new_variable()));
        let is_above = side == Side::AboveZero;
        // One interaction fits into a `+` if it fits any operand.
        let read = |join| match (join, row) {
            (Join::Coalesce, Some(_)) => Join::Any,
            _ => join,
        };
        or_always(self.open(frame, term, |this, view| match view {
            View::Constant(value) => Ok(Guard::of(value == is_above, Vec::new())),
            View::When(condition) => this.condition(frame, condition, is_above),
            View::Port(id) if is_above => this.ports(frame, &[id], row),
            View::Only(listed) if is_above => this.ports(frame, listed, row),
            View::Port(_) | View::Only(_) => Ok(ALWAYS),
            View::Call(_, inner, body) => this.term(inner, body, side, row),
            View::Shared(inner) | View::Prefix(Prefix::Closure, inner) => {
                this.term(frame, inner, side, row)
            }
            View::Prefix(Prefix::Complement | Prefix::Not, inner) => {
                this.term(frame, inner, side.flipped(), row)
            }
            View::Chain(join, operands) => {
                let guards = operands.iter().map(|&it| this.term(frame, it, side, row));
                let is_all = matches!(read(join), Join::And | Join::Coalesce) == is_above;
                Ok(Guard::of(is_all, guards.collect::<Result<_, _>>()?))
            }
            View::Big(Quantifier::Join(join), binders, operand) => {
                let quantifier = Quantifier::Join(read(join));
                this.big(frame, quantifier, binders, operand, side, row)
            }
            View::Big(quantifier, binders, operand) => {
                this.big(frame, quantifier, binders, operand, side, row)
            }
        }))
    }

    /// Some operand must be on a side, unless the quantifier can be there with none.
    fn big(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
        binders: &[Id],
        operand: TermId,
        side: Side,
        row: Option<usize>,
    ) -> Result<Guard, Halt> {
        use Side::{AboveZero, BelowOne};
        let mut at_most =
            |id, bound| Ok::<_, Halt>(Guard::AtMost(self.interpreter.passed(frame, id)?, bound));
        let (inner, with_none) = match (quantifier, side) {
            (Quantifier::Join(Join::Or | Join::Any), AboveZero)
            | (Quantifier::Join(Join::And), BelowOne)
            | (Quantifier::Join(Join::Coalesce), _) => (side, None),
            (Quantifier::Join(_), _) => match binders {
                &[only] if frame.tree().binder(only).condition.is_none() => {
                    (side, Some(at_most(frame.tree().binder(only).set, 0)?))
                }
                _ => return Ok(ALWAYS),
            },
            (Quantifier::Count(Aggregator::AtMost, count), BelowOne) => {
                (AboveZero, Some(at_most(count, -1)?))
            }
            (
                Quantifier::Count(
                    Aggregator::AtLeast | Aggregator::Exactly | Aggregator::Together,
                    count,
                ),
                AboveZero,
            ) => (AboveZero, Some(at_most(count, 0)?)),
            (Quantifier::Path(_), AboveZero) | (Quantifier::Acyclic, BelowOne) => (AboveZero, None),
            (Quantifier::Count(..) | Quantifier::Path(_) | Quantifier::Acyclic, _) => {
                return Ok(ALWAYS);
            }
        };
        let some = self.exists(frame, binders, |this| this.term(frame, operand, inner, row))?;
        // Most counts are plain numbers, and then the other case can be ruled out at once.
        let is_possible = |it: &Guard| !matches!(it, Guard::AtMost(Local::Value(Value::Element(Element::Integer(count))), bound) if count > bound);
        Ok(Guard::of(
            false,
            with_none
                .filter(is_possible)
                .into_iter()
                .chain([some])
                .collect(),
        ))
    }

    /// Some binding is in the binders' sets, meets their conditions, and has the guard of `inner`.
    fn exists(
        &mut self,
        frame: Frame,
        binders: &[Id],
        inner: impl FnOnce(&mut Self) -> Result<Guard, Halt>,
    ) -> Result<Guard, Halt> {
        let mut guards = Vec::new();
        let inner = self.with_variables(
            frame,
            binders,
            |this, binder| Ok(this.set(frame, binder.set)),
            |this, binder, set| {
                let locals = &this.interpreter.locals;
                let own = locals[locals.len() - binder.variables.len()..]
                    .iter()
                    .filter_map(Local::as_variable);
                if binder.is_subsets {
                    this.subsets.extend(own);
                    return Ok(());
                }
                let mut own = Vec::from_iter(own.map(Pattern::Variable));
                let pattern = if own.len() == 1 {
                    own.remove(0)
                } else {
                    Pattern::Tuple(own)
                };
                guards.extend(set.map(|set| Guard::Member(pattern, set)));
                guards.extend(
                    binder
                        .condition
                        .map(|it| this.condition(frame, it, true))
                        .transpose()?,
                );
                Ok(())
            },
            inner,
        )?;
        guards.push(inner);
        Ok(Guard::of(true, guards))
    }

    fn condition(&mut self, frame: Frame, id: Id, holds: bool) -> Result<Guard, Halt> {
        let index = frame.tree().index(id);
        or_always(self.nested(frame, id, |this| match (index, holds) {
            (Index::Unless(inner), _) => this.condition(frame, inner, !holds),
            (Index::Both([left, right]) | Index::Either([left, right]), _) => {
                let sides = vec![
                    this.condition(frame, left, holds)?,
                    this.condition(frame, right, holds)?,
                ];
                Ok(Guard::of(matches!(index, Index::Both(_)) == holds, sides))
            }
            (Index::Comparison(Comparison::Equal, [left, right]), true)
            | (Index::Comparison(Comparison::NotEqual, [left, right]), false) => {
                Ok(Guard::Equal([
                    this.pattern(frame, left)?,
                    this.pattern(frame, right)?,
                ]))
            }
            (Index::Membership([element, set]), true) => {
                let element = this.pattern(frame, element)?;
                Ok(this
                    .set(frame, set)
                    .map_or(ALWAYS, |set| Guard::Member(element, set)))
            }
            _ => Ok(ALWAYS),
        }))
    }

    fn ports(&mut self, frame: Frame, listed: &[Id], row: Option<usize>) -> Result<Guard, Halt> {
        let (row, data) = row
            .zip(self.interpreter.joins.data.clone())
            .ok_or(Halt::Broken)?;
        let mut ports = Vec::new();
        for &id in listed {
            let family = self.interpreter.family(frame, id)?.into_owned();
            let indices = frame
                .tree()
                .arguments(id)
                .iter()
                .map(|&it| self.pattern_of(frame, it, true));
            let (indices, rows) = (indices.collect::<Result<_, _>>()?, data.rows_of(&family));
            ports.push(PortPattern {
                family,
                indices,
                rows,
            });
        }
        Ok(Guard::Row(row, ports))
    }

    fn pattern(&mut self, frame: Frame, id: Id) -> Result<Pattern, Halt> {
        self.pattern_of(frame, id, false)
    }

    /// The pattern for an index. `is_listed` is for an index in an `only`, where `{a}` means the same as `a`.
    fn pattern_of(&mut self, frame: Frame, id: Id, is_listed: bool) -> Result<Pattern, Halt> {
        let tree = frame.tree();
        Ok(
            match (self.interpreter.passed(frame, id)?, tree.index(id)) {
                (Local::Value(Value::Element(element)), _) => Pattern::Known(element),
                (Local::Variable(variable), _) if !self.subsets.contains(&variable) => {
                    Pattern::Variable(variable)
                }
                (Local::Written(argument), Index::Local(_)) => self
                    .within(&argument, |this, frame, id| {
                        this.pattern_of(frame, id, is_listed)
                    })?,
                (_, Index::Set(&[item])) if is_listed && !tree.is_range(item) => {
                    self.pattern(frame, item)?
                }
                (_, Index::Tuple(parts)) => Pattern::Tuple(
                    parts
                        .iter()
                        .map(|&it| deeper(|| self.pattern(frame, it)))
                        .collect::<Result<_, _>>()?,
                ),
                (local, _) => Pattern::Computed(local),
            },
        )
    }

    /// A variable for a set, if the set depends on no variable that the join itself binds.
    fn set(&mut self, frame: Frame, id: Id) -> Option<usize> {
        let set = self.interpreter.passed(frame, id).ok()?;
        (set.last_variable() <= Some(self.inputs)).then(|| {
            let variable = self.new_variable();
            self.sets.push((variable, set));
            variable
        })
    }

    fn new_variable(&mut self) -> usize {
        self.interpreter.variables.push(None);
        self.interpreter.variables.len() - 1
    }
}

impl Side {
    fn flipped(self) -> Self {
        match self {
            Self::AboveZero => Self::BelowOne,
            Self::BelowOne => Self::AboveZero,
        }
    }
}
