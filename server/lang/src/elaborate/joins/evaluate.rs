//! The exact degree of a term on a configuration, without a formula for each of its instances.

use std::ops::ControlFlow::Break;
use std::rc::Rc;

use fpcl_core::{Budget, Configuration, Degree, Formula, Undecided};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Floors, Graph};
use super::guard::{Question, Rows, Side};
use super::indexes::Data;
use super::{Joins, for_each_match, search};
use crate::elaborate::aggregates::Aggregation;
use crate::elaborate::binders::{Flow, GO_ON, stop_if};
use crate::elaborate::interpreter::Occurrence;
use crate::elaborate::{
    Bind, Client, Element, Expand, Frame, Halt, Interpreter, Local, Quantifier, TermId, Value, View,
};
use crate::limits;
use crate::syntax::{Aggregator, Id, Join, Level, Prefix};

/// A value that took more steps than this is remembered.
const COSTLY_STEPS: u64 = 1_000;

/// Gives the value of a formula on the configuration. A `+` of choices, for one, needs a solver.
pub(crate) type Solve<'a> = &'a dyn Fn(&Formula) -> Result<Degree, Undecided>;

/// What a term is evaluated on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum At {
    Whole,
    /// The part of the configuration on which it is highest, which gives the value of its closure.
    Part,
    /// One interaction. A `+` of interaction formulas then tells how well that fits into it.
    Row(u32),
}

impl At {
    fn rows(self) -> Rows {
        match self {
            Self::Row(row) => Rows::Given(row),
            Self::Whole | Self::Part => Rows::All,
        }
    }
}

pub(crate) struct Evaluator<'a> {
    pub(in crate::elaborate) interpreter: Interpreter<'a>,
    data: Rc<Data>,
    solve: Solve<'a>,
    costly: FxHashSet<usize>,
    values: FxHashMap<(Occurrence, At), Degree>,
    /// The last graph of each `reaches`, by the address of its operand, with the locals that it depends on.
    graphs: FxHashMap<usize, (Box<[Local]>, Graph)>,
}

impl<'a> Client<'a> for Evaluator<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

/// The meet or the join of some degrees, which ends as soon as no further one can change it.
struct Total {
    is_meet: bool,
    degree: Degree,
}

impl Total {
    fn new(is_meet: bool) -> Self {
        let degree = if is_meet { Degree::ONE } else { Degree::ZERO };
        Self { is_meet, degree }
    }

    /// The side on which an operand can change the total.
    fn side(&self) -> Side {
        if self.is_meet {
            Side::BelowOne
        } else {
            Side::AboveZero
        }
    }

    fn add(&mut self, other: Degree) -> Flow {
        let last = Self::new(!self.is_meet).degree;
        self.degree = match self.degree.partial_cmp(&other) {
            // Only `u` and `w` are incomparable. Their meet is 0 and their join is 1.
            None => last,
            Some(order) if order.is_le() == self.is_meet => self.degree,
            Some(_) => other,
        };
        Ok(stop_if(self.degree == last))
    }
}

fn meet(a: Degree, b: Degree) -> Result<Degree, Halt> {
    let mut total = Total {
        is_meet: true,
        degree: a,
    };
    total.add(b).map(|_| total.degree)
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(configuration: &Configuration, budget: &'a Budget, solve: Solve<'a>) -> Self {
        let (mut interpreter, data) = (
            Interpreter::new(budget.cancel_flag()),
            Rc::new(Data::new(configuration)),
        );
        interpreter.budget = Some(budget);
        interpreter.joins = Joins {
            data: Some(Rc::clone(&data)),
            ..Joins::default()
        };
        interpreter.stop_after(u64::MAX);
        let (costly, values, graphs) = Default::default();
        Self {
            interpreter,
            data,
            solve,
            costly,
            values,
            graphs,
        }
    }

    pub(crate) fn value(&mut self, frame: Frame, term: TermId, at: At) -> Result<Degree, Halt> {
        let (address, start) = (frame.address(term), self.interpreter.steps);
        let instance = |this: &Self| (this.interpreter.occurrence(frame, term), at);
        if self.costly.contains(&address)
            && let Some(&value) = self.values.get(&instance(self))
        {
            // A remembered value may depend on the row's ports, so it counts as a read. Otherwise
            // `over_rows` would take it to be the same on every row.
            self.data.reads.update(|it| it + 1);
            return Ok(value);
        }
        let value = match at {
            At::Whole | At::Part if self.interpreter.level(frame, term) == Level::Interaction => {
                self.over_rows(frame, term, at == At::Whole)?
            }
            _ => self.open(frame, term, |this, view| {
                this.operator(frame, term, view, at)
            })?,
        };
        if self.interpreter.steps - start > COSTLY_STEPS {
            if self.values.len() > limits::JOINED_BINDINGS / 10 {
                self.values.clear();
            }
            self.costly.insert(address);
            self.values.insert(instance(self), value);
        }
        Ok(value)
    }

    fn operator(&mut self, frame: Frame, term: TermId, view: View, at: At) -> Result<Degree, Halt> {
        match (view, at) {
            (View::Constant(value), _) => Ok(Total::new(value).degree),
            (View::When(condition), _) => {
                Ok(Total::new(self.interpreter.condition(frame, condition)?).degree)
            }
            (View::Port(id), At::Row(row)) => {
                Ok(self.data.degree(row, self.interpreter.port(frame, id)?))
            }
            (View::Only(listed), At::Row(row)) => self.only(frame, listed, row),
            (View::Call(_, inner, body), _) => self.value(inner, body, at),
            (View::Shared(inner), _) => self.value(frame, inner, at),
            (View::Prefix(Prefix::Closure, inner), _) => self.value(frame, inner, At::Part),
            (View::Big(_, binders, _), At::Whole | At::Part)
                if binders.iter().any(|&it| frame.tree().binder(it).is_subsets) =>
            {
                self.solved(frame, term, at)
            }
            (
                View::Chain(Join::Coalesce, _) | View::Big(Quantifier::Join(Join::Coalesce), ..),
                At::Whole,
            ) => self.coalescing(frame, term),
            // Each operand of a `+` may take its own part, and the best part for an `or` is the best for some operand.
            (View::Chain(join, operands), _) if at != At::Part || join != Join::And => {
                let mut total =
                    Total::new(join == Join::And || join == Join::Coalesce && at == At::Part);
                search::each(operands, |&it| total.add(self.value(frame, it, at)?))
                    .map(|_| total.degree)
            }
            (View::Big(Quantifier::Join(join), binders, operand), _)
                if at != At::Part || join != Join::And =>
            {
                let mut total =
                    Total::new(join == Join::And || join == Join::Coalesce && at == At::Part);
                let flow = self.for_each_operand(
                    frame,
                    binders,
                    operand,
                    total.side(),
                    at,
                    &mut |_, it| total.add(it),
                );
                flow.map(|_| total.degree)
            }
            (_, At::Part) => match self.is_rising(frame, term)? {
                true => self.value(frame, term, At::Whole),
                false => self.solved(frame, term, at),
            },
            (View::Prefix(_, inner), _) => Ok(self.value(frame, inner, at)?.complement()),
            (View::Big(quantifier @ Quantifier::Count(..), binders, operand), _) => {
                self.count(frame, quantifier, binders, operand, at)
            }
            (View::Big(Quantifier::Path(ends), binders, operand), _) => {
                self.path(frame, ends, binders, operand)
            }
            (View::Big(_, binders, operand), _) => {
                Ok(self.graph(frame, binders, operand)?.cycle()?.complement())
            }
            (View::Port(_) | View::Only(_) | View::Chain(..), _) => Err(Halt::Broken),
        }
    }

    /// Visits the values of the operands that may be on a side.
    pub(in crate::elaborate) fn for_each_operand(
        &mut self,
        frame: Frame,
        binders: &[Id],
        operand: TermId,
        side: Side,
        at: At,
        visit: &mut dyn FnMut(&mut Self, Degree) -> Flow,
    ) -> Flow {
        let question = Question::new(binders, Some((operand, side)), at.rows());
        for_each_match(self, frame, question, &mut |this, _| {
            let value = this.value(frame, operand, at)?;
            visit(this, value)
        })
    }

    /// Visits the rows on which a term may be on a side, with its value there. A row may come twice.
    pub(in crate::elaborate) fn for_each_row(
        &mut self,
        frame: Frame,
        term: TermId,
        side: Side,
        visit: &mut dyn FnMut(u32, Degree) -> Flow,
    ) -> Flow {
        let all = 0..self.data.configuration.interactions().len() as u32;
        let mut each = |this: &mut Self, row| visit(row, this.value(frame, term, At::Row(row))?);
        if self.interpreter.level(frame, term) != Level::Interaction {
            return search::each(all, |row| each(self, row));
        }
        let mut is_open = false;
        let flow = search::run(
            self,
            frame,
            Question::new(&[], Some((term, side)), Rows::Wanted),
            &mut |this, row| match row {
                &[Some(Value::Element(Element::Integer(row)))] => each(this, row as u32),
                _ => {
                    is_open = true;
                    Ok(Break(()))
                }
            },
        );
        if is_open {
            search::each(all, |row| each(self, row))
        } else {
            flow
        }
    }

    /// The meet or the join of a term's values on all rows.
    fn over_rows(&mut self, frame: Frame, term: TermId, is_meet: bool) -> Result<Degree, Halt> {
        // The row that was matched last is tried first. It often settles the total, since a binding
        // mostly comes from a row on which its operand holds. And a value that read no port is the same
        // on every row.
        let (mut total, reads) = (Total::new(is_meet), self.data.reads.get());
        let first = self.value(frame, term, At::Row(self.data.matched.get()))?;
        if total.add(first)?.is_break() || self.data.reads.get() == reads {
            return Ok(first);
        }
        let flow = self.for_each_row(frame, term, total.side(), &mut |_, it| total.add(it));
        flow.map(|_| total.degree)
    }

    fn only(&mut self, frame: Frame, listed: &[Id], row: u32) -> Result<Degree, Halt> {
        let mut listed = self.interpreter.listed_ports(frame, listed)?;
        listed.sort_unstable();
        let visible = frame.unit.visible.as_ref().ok_or(Halt::Broken)?;
        let others = (self.data.degrees(row))
            .filter(|it| listed.binary_search(&it.0).is_err() && visible.has_port(it.0));
        let degrees = listed
            .iter()
            .map(|&it| self.data.degree(row, it))
            .chain(others.map(|it| it.1.complement()));
        let mut total = Total::new(true);
        search::each(degrees, |it| total.add(it)).map(|_| total.degree)
    }

    /// A `+` holds if each operand holds on some part, and these parts leave out no interaction.
    fn coalescing(&mut self, frame: Frame, term: TermId) -> Result<Degree, Halt> {
        if self.is_rising(frame, term)? {
            return self.value(frame, term, At::Part);
        }
        if !self.is_flat(frame, term)? {
            return self.solved(frame, term, At::Whole);
        }
        meet(
            self.over_rows(frame, term, true)?,
            self.value(frame, term, At::Part)?,
        )
    }

    /// Whether a term is an interaction formula or a `+` of such, so that it says of each row how well that fits.
    pub(in crate::elaborate) fn is_flat(
        &mut self,
        frame: Frame,
        term: TermId,
    ) -> Result<bool, Halt> {
        self.interpreter.has_property(frame, term, Property::Flat)
    }

    /// Whether a term can only rise as interactions are added, so that it is its own closure.
    fn is_rising(&mut self, frame: Frame, term: TermId) -> Result<bool, Halt> {
        self.interpreter.has_property(frame, term, Property::Rising)
    }

    fn solved(&mut self, frame: Frame, term: TermId, at: At) -> Result<Degree, Halt> {
        let formula =
            (self.interpreter).apart(limits::EXPANSION_STEPS, |it| it.formula(frame, term))?;
        Ok((self.solve)(&if at == At::Part {
            Formula::closure(formula)
        } else {
            formula
        })?)
    }

    fn count(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
        binders: &[Id],
        operand: TermId,
        at: At,
    ) -> Result<Degree, Halt> {
        let (fewest, too_many) = match self.interpreter.aggregation(frame, quantifier)? {
            Aggregation::Count { fewest, too_many } => (fewest, too_many),
            Aggregation::Together(fewest) => (fewest, None),
            Aggregation::Join(_) | Aggregation::Graph { .. } => return Err(Halt::Broken),
        };
        // Where nearly all operands are 1, as in a count of calls that do not happen, it is the others that are visited.
        let total = self.total_if_mostly_ones(frame, binders, operand)?;
        let bound = too_many.filter(|_| fewest == 0).unwrap_or(fewest);
        if total.is_none()
            && bound > 1
            && self.has_fewer_matches(frame, binders, operand, at, bound)?
        {
            return Ok(Total::new(fewest == 0).degree);
        }
        let side = if total.is_some() {
            Side::BelowOne
        } else {
            Side::AboveZero
        };
        let (mut ones, mut others) = (total.unwrap_or(0), Vec::new());
        let _ = self.for_each_operand(frame, binders, operand, side, at, &mut |_, degree| {
            ones = ones + usize::from(degree == Degree::ONE) - usize::from(total.is_some());
            others.extend(Some(degree).filter(|&it| it != Degree::ONE && it != Degree::ZERO));
            let is_settled = total.is_none() && ones >= too_many.unwrap_or(0).max(fewest);
            Ok(stop_if(is_settled))
        })?;
        let floors = Floors::of(&others);
        let at_least = |count| {
            floors.highest(|floor| {
                Ok(ones + others.iter().filter(|&&it| it >= floor).count() >= count)
            })
        };
        meet(
            at_least(fewest)?,
            too_many.map_or(Ok(Degree::ZERO), at_least)?.complement(),
        )
    }

    /// Whether the search alone shows that fewer than so many operands are above 0, so that none needs a value.
    fn has_fewer_matches(
        &mut self,
        frame: Frame,
        binders: &[Id],
        operand: TermId,
        at: At,
        mut bound: usize,
    ) -> Result<bool, Halt> {
        let question = Question::new(binders, Some((operand, Side::AboveZero)), at.rows());
        let flow = search::run(self, frame, question, &mut |_, values| {
            bound -= 1;
            Ok(stop_if(bound == 0 || values.contains(&None)))
        });
        Ok(flow?.is_continue())
    }

    /// The number of all bindings, if the data lists only the operands that are below 1 and that number is easy to tell.
    fn total_if_mostly_ones(
        &mut self,
        frame: Frame,
        binders: &[Id],
        operand: TermId,
    ) -> Result<Option<usize>, Halt> {
        let mut is_selective = |side| {
            Ok::<_, Halt>(
                self.interpreter
                    .plan(
                        frame,
                        Question::new(binders, Some((operand, side)), Rows::All),
                    )?
                    .is_selective,
            )
        };
        if is_selective(Side::AboveZero)? || !is_selective(Side::BelowOne)? {
            return Ok(None);
        }
        self.interpreter.binding_count(frame, binders)
    }

    fn path(
        &mut self,
        frame: Frame,
        ends: [Id; 2],
        binders: &[Id],
        operand: TermId,
    ) -> Result<Degree, Halt> {
        let [from, to] = ends.map(|it| self.interpreter.value(frame, it));
        let address = frame.address(operand);
        let nodes = binders.iter().copied().chain([frame.term(operand).source]);
        let locals = nodes
            .flat_map(|it| self.interpreter.free_locals(frame, it))
            .cloned()
            .collect();
        let mut graph = match self.graphs.remove(&address) {
            Some((known, graph)) if known == locals => graph,
            _ => self.graph(frame, binders, operand)?,
        };
        let value = graph.path(&mut self.interpreter, [from?, to?]);
        self.graphs.insert(address, (locals, graph));
        value
    }

    fn graph(&mut self, frame: Frame, binders: &[Id], operand: TermId) -> Result<Graph, Halt> {
        let mut graph = Graph::default();
        let _ = self.for_each_operand(
            frame,
            binders,
            operand,
            Side::AboveZero,
            At::Whole,
            &mut |this, degree| {
                if let [
                    ..,
                    Local::Value(Value::Element(from)),
                    Local::Value(Value::Element(to)),
                ] = &this.interpreter.locals[..]
                    && degree != Degree::ZERO
                {
                    graph.add([from, to], degree);
                }
                GO_ON
            },
        )?;
        Ok(graph)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Property {
    Flat,
    Rising,
}

impl Interpreter<'_> {
    /// A term that takes long to look through counts as not having the property, which only costs time.
    fn has_property(
        &mut self,
        frame: Frame,
        term: TermId,
        property: Property,
    ) -> Result<bool, Halt> {
        match self.apart(limits::EAGER_STEPS, |this| {
            this.by_name(|this| this.shows(frame, term, property))
        }) {
            Err(Halt::OutOfSteps) => Ok(false),
            result => result,
        }
    }

    fn shows(&mut self, frame: Frame, term: TermId, property: Property) -> Result<bool, Halt> {
        if property == Property::Flat && self.level(frame, term) == Level::Interaction {
            return Ok(true);
        }
        self.open(frame, term, |this, view| match (view, property) {
            (View::Call(_, inner, body), _) => this.shows(inner, body, property),
            (View::Shared(inner), _) => this.shows(frame, inner, property),
            (
                View::Constant(_) | View::When(_) | View::Prefix(Prefix::Closure, _),
                Property::Rising,
            ) => Ok(true),
            (View::Chain(join @ Join::Coalesce, operands), _)
            | (View::Chain(join, operands), Property::Rising) => {
                // One operand of a `+` that rises can take all interactions that the others leave.
                let decisive = (join, property) == (Join::Coalesce, Property::Rising);
                let found = search::each(operands, |&it| {
                    Ok(stop_if(this.shows(frame, it, property)? == decisive))
                });
                Ok(found?.is_break() == decisive)
            }
            (View::Big(Quantifier::Join(Join::Coalesce), binders, operand), _)
            | (
                View::Big(
                    Quantifier::Join(_)
                    | Quantifier::Path(_)
                    | Quantifier::Count(Aggregator::AtLeast, _),
                    binders,
                    operand,
                ),
                Property::Rising,
            ) => this.with_variables(
                frame,
                binders,
                |_, _| Ok(()),
                |_, _, ()| Ok(()),
                |this| this.shows(frame, operand, property),
            ),
            _ => Ok(false),
        })
    }

    /// The number of bindings, if each binder takes all elements of a set that depends on no other binder.
    fn binding_count(&mut self, frame: Frame, binders: &[Id]) -> Result<Option<usize>, Halt> {
        let mut count = Some(1usize);
        self.by_name(|this| {
            let size = |this: &mut Self, binder: crate::syntax::Binder| {
                Halt::tolerated(this.set(frame, binder.set))
            };
            this.with_variables(
                frame,
                binders,
                size,
                |_, binder, set| {
                    let set = set.filter(|_| binder.condition.is_none() && !binder.is_subsets);
                    count = count
                        .zip(set)
                        .and_then(|(count, set)| count.checked_mul(set.len()));
                    Ok(())
                },
                |_| Ok(()),
            )
        })?;
        Ok(count)
    }
}
