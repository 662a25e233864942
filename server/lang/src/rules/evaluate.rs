//! The exact degree of a term on a configuration, without a formula for each of its instances.

use fpcl_core::{Budget, Degree, Formula, Undecided};
use rustc_hash::{FxHashMap, FxHashSet};

use super::count::Counts;
use super::expand::Expansions;
use super::graph::Graph;
use super::indexes::Indexed;
use super::join::{Plans, Question};
use super::needs::{Deviation, Needs, needs_all};
use super::shapes::{Shape, has_shape};
use crate::elaborate::lookup::each;
use crate::elaborate::{
    Client, Flow, Frame, GO_ON, Halt, Held, Interpreter, Local, Occurrence, Part, Quantifier,
    TermId, Value, View, stop_if,
};
use crate::syntax::{Id, Join, Level, Prefix};

/// A value that took more steps than this is remembered.
const COSTLY_STEPS: u64 = 1_000;
/// The most values that are remembered at once.
const MOST_VALUES: usize = 200_000;

/// Asks the solver for the value of a formula on the configuration. That is needed for what the joins cannot
/// evaluate, such as a `+` whose operands are choices.
pub(super) type Solve<'a> = &'a dyn Fn(&Formula) -> Result<Degree, Undecided>;

/// What a term is evaluated on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum At {
    Whole,
    /// The part of the configuration on which it is highest, which gives the value of its closure.
    Part,
    /// One interaction. There, the value of a `+` of interaction formulas says how well the interaction fits
    /// one of its operands.
    Row(u32),
}

impl At {
    fn is_row(self) -> bool {
        matches!(self, Self::Row(_))
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) interpreter: Interpreter<'a>,
    pub(super) data: &'a Indexed,
    solve: Solve<'a>,
    pub(super) plans: Plans,
    pub(super) counts: Counts,
    pub(super) expansions: Expansions,
    /// The row that a search has matched last.
    pub(super) matched_row: u32,
    /// How often the ports of some row have been read.
    pub(super) row_reads: u64,
    /// The addresses of the terms that have values in `values`.
    costly: FxHashSet<usize>,
    values: FxHashMap<(Occurrence, At), Degree>,
    held_by_values: Held,
    /// The last graph of each `reaches`, by the address of its operand, with the locals that it depends on.
    graphs: FxHashMap<usize, (Box<[Local]>, Box<Graph>)>,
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

fn crisp(holds: bool) -> Degree {
    if holds { Degree::ONE } else { Degree::ZERO }
}

impl Total {
    fn new(is_meet: bool) -> Self {
        let degree = crisp(is_meet);
        Self { is_meet, degree }
    }

    /// Only an operand below 1 can change a meet, and only one above 0 can change a join.
    fn deviation(&self) -> Deviation {
        Deviation::away_from(self.is_meet)
    }

    /// If an operand depends on a path, it can change the total only while that path is below this degree. So
    /// a search may skip the ends that a stronger path connects.
    fn floor(&self) -> Degree {
        match self.degree {
            degree if !degree.is_fraction() => Degree::ONE,
            degree if self.is_meet => degree,
            degree => degree.complement(),
        }
    }

    fn add(&mut self, other: Degree) -> Flow {
        let last = crisp(!self.is_meet);
        self.degree = match self.degree.partial_cmp(&other) {
            // Only `u` and `w` are incomparable. Their meet is 0 and their join is 1.
            None => last,
            Some(order) if order.is_le() == self.is_meet => self.degree,
            Some(_) => other,
        };
        Ok(stop_if(self.degree == last))
    }
}

pub(super) fn meet(degrees: impl IntoIterator<Item = Degree>) -> Result<Degree, Halt> {
    let mut total = Total::new(true);
    each(degrees, |it| total.add(it)).map(|_| total.degree)
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(data: &'a Indexed, budget: &'a Budget, solve: Solve<'a>) -> Self {
        Self {
            interpreter: Interpreter::with_budget(budget),
            data,
            solve,
            plans: Plans::default(),
            counts: Counts::default(),
            expansions: Expansions::default(),
            matched_row: 0,
            row_reads: 0,
            costly: FxHashSet::default(),
            values: FxHashMap::default(),
            held_by_values: Held::default(),
            graphs: FxHashMap::default(),
        }
    }

    pub(super) fn value(&mut self, frame: Frame, term: TermId, at: At) -> Result<Degree, Halt> {
        let (address, start) = (frame.address(term), self.interpreter.meter.steps());
        let instance = |this: &Self| (this.interpreter.occurrence(frame, term), at);
        if self.costly.contains(&address)
            && let Some(&value) = self.values.get(&instance(self))
        {
            // A remembered value may depend on the row's ports, so it counts as a read. Otherwise
            // `over_rows` would take it to be the same on every row.
            self.row_reads += 1;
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
        if self.interpreter.meter.steps() - start > COSTLY_STEPS {
            let (key, meter) = (instance(self), &self.interpreter.meter);
            if self.values.len() > MOST_VALUES || meter.is_short_of_memory() {
                (self.values, self.held_by_values) = Default::default();
            }
            meter.grow(&mut self.held_by_values, size_of_val(&*key.0.1))?;
            self.costly.insert(address);
            self.values.insert(key, value);
        }
        Ok(value)
    }

    /// A deep rule has this on the stack for each level, so the functions that need much room are kept apart
    /// with `inline(never)`.
    fn operator(&mut self, frame: Frame, term: TermId, view: View, at: At) -> Result<Degree, Halt> {
        // The closure of a `+` is the meet of its operands' closures, and that of an `or` is the join of
        // theirs. So these two can leave the choice of a part to their operands, which no other operator can.
        let hands_on = |join: Join| join.properties().takes_parts || !needs_all(join, false);
        match (view, at) {
            (View::Constant(value), _) => Ok(crisp(value)),
            (View::When(condition), _) => self.interpreter.condition(frame, condition).map(crisp),
            (View::Port(id), At::Row(row)) => {
                self.row_reads += 1;
                Ok(self.data.degree(row, self.interpreter.port(frame, id)?))
            }
            (View::Only(listed), At::Row(row)) => self.only(frame, listed, row),
            (View::Port(_) | View::Only(_), _) => Err(Halt::Broken),
            (View::Call(_, inner, body), _) => self.value(inner, body, at),
            (View::Shared(inner), _) => self.value(frame, inner, at),
            (View::Prefix(Prefix::Closure, inner), _) => self.value(frame, inner, At::Part),
            (View::Big(_, binders, _), At::Whole | At::Part)
                if binders.iter().any(|&it| frame.tree().binder(it).is_subsets) =>
            {
                self.solved(frame, term, at)
            }
            (View::Chain(join, _) | View::Big(Quantifier::Join(join), ..), At::Whole)
                if join.properties().takes_parts =>
            {
                self.coalescing(frame, term)
            }
            (View::Chain(join, _) | View::Big(Quantifier::Join(join), ..), At::Part)
                if !hands_on(join) =>
            {
                self.closure(frame, term)
            }
            (View::Chain(join, operands), _) => {
                let mut total = Total::new(needs_all(join, at.is_row()));
                each(operands, |&it| total.add(self.value(frame, it, at)?)).map(|_| total.degree)
            }
            (View::Big(quantifier, binders, operand), _)
                if at != At::Part || matches!(quantifier, Quantifier::Join(_)) =>
            {
                let operands = Question {
                    frame,
                    binders,
                    operand,
                    deviation: Deviation::AboveZero,
                    at,
                };
                self.big(Needs::of(quantifier, at.is_row())?, operands)
            }
            (View::Big(..), _) | (View::Prefix(..), At::Part) => self.closure(frame, term),
            (View::Prefix(Prefix::Not | Prefix::Complement, inner), _) => {
                Ok(self.value(frame, inner, at)?.complement())
            }
        }
    }

    /// Gives the degree of a big operator. `operands` is the question that finds those of its operands that
    /// are above 0.
    #[inline(never)]
    fn big(&mut self, needs: Needs, operands: Question) -> Result<Degree, Halt> {
        let Question {
            frame,
            binders,
            operand,
            at,
            ..
        } = operands;
        match needs {
            Needs::All | Needs::Any => {
                let mut total = Total::new(matches!(needs, Needs::All));
                let deviation = total.deviation();
                let _ = self.for_each_match(
                    Question {
                        deviation,
                        ..operands
                    },
                    &mut |join| {
                        let flow = total.add(join.evaluator.value(frame, operand, at)?);
                        join.floor = total.floor();
                        flow
                    },
                )?;
                Ok(total.degree)
            }
            Needs::Count { fewest, too_many } => self.count(operands, [fewest, too_many]),
            Needs::Path(ends) => {
                let [from, to] = ends.map(|it| self.interpreter.value(frame, it));
                let ends = [from?, to?];
                self.with_graph(frame, binders, operand, |graph, it| graph.path(it, ends))
            }
            Needs::NoCycle => Ok(self.graph(frame, binders, operand)?.cycle()?.complement()),
        }
    }

    /// Visits the values of the operands that a question finds.
    pub(super) fn for_each_value(
        &mut self,
        question: Question,
        visit: &mut dyn FnMut(&mut Self, Degree) -> Flow,
    ) -> Flow {
        self.for_each_match(question, &mut |join| {
            let value = (join.evaluator).value(question.frame, question.operand, question.at)?;
            visit(join.evaluator, value)
        })
    }

    /// Visits the rows on which a term may be above 0 or below 1, as the caller asks, with its value there. A
    /// row may come twice.
    pub(super) fn for_each_row(
        &mut self,
        frame: Frame,
        term: TermId,
        deviation: Deviation,
        visit: &mut dyn FnMut(u32, Degree) -> Flow,
    ) -> Flow {
        let flow = self.for_each_matching_row(frame, term, deviation, &mut |this, row| {
            visit(row, this.value(frame, term, At::Row(row))?)
        })?;
        if let Some(flow) = flow {
            return Ok(flow);
        }
        let scan = (Part::at(&self.interpreter, frame, term), deviation);
        let (mut passed, usual) = (
            self.data.rows_passed(&scan),
            crisp(deviation == Deviation::BelowOne),
        );
        let flow = each(passed..self.data.all_rows().end, |row| {
            let value = self.value(frame, term, At::Row(row))?;
            passed += u32::from(row == passed && value == usual);
            visit(row, value)
        });
        self.data.note_rows_passed(scan, passed);
        flow
    }

    /// The meet or the join of a term's values on all rows.
    #[inline(never)]
    fn over_rows(&mut self, frame: Frame, term: TermId, is_meet: bool) -> Result<Degree, Halt> {
        // The row that was matched last is tried first. It often settles the total, since a binding
        // mostly comes from a row on which its operand holds. And a value that read no port is the same
        // on every row.
        let (mut total, reads) = (Total::new(is_meet), self.row_reads);
        let first = self.value(frame, term, At::Row(self.matched_row))?;
        if total.add(first)?.is_break() || self.row_reads == reads {
            return Ok(first);
        }
        let flow = self.for_each_row(frame, term, total.deviation(), &mut |_, it| total.add(it));
        flow.map(|_| total.degree)
    }

    #[inline(never)]
    fn only(&mut self, frame: Frame, listed: &[Id], row: u32) -> Result<Degree, Halt> {
        let mut listed = self.interpreter.listed_ports(frame, listed)?;
        listed.sort_unstable();
        let visible = frame.unit.visible.as_ref().ok_or(Halt::Broken)?;
        self.row_reads += 1;
        let others = (self.data.degrees(row))
            .filter(|it| listed.binary_search(&it.0).is_err() && visible.has_port(it.0));
        let own = listed.iter().map(|&it| self.data.degree(row, it));
        meet(own.chain(others.map(|it| it.1.complement())))
    }

    /// A `+` holds if each operand holds on some part, and these parts leave out no interaction.
    fn coalescing(&mut self, frame: Frame, term: TermId) -> Result<Degree, Halt> {
        if has_shape(&mut self.interpreter, frame, term, Shape::Rising)? {
            return self.value(frame, term, At::Part);
        }
        if !has_shape(&mut self.interpreter, frame, term, Shape::Flat)? {
            return self.solved(frame, term, At::Whole);
        }
        let fit = self.over_rows(frame, term, true)?;
        meet([fit, self.value(frame, term, At::Part)?])
    }

    /// The value of a term on the part of the configuration where it is highest. If more interactions never
    /// lower the term, the whole configuration is such a part.
    fn closure(&mut self, frame: Frame, term: TermId) -> Result<Degree, Halt> {
        match has_shape(&mut self.interpreter, frame, term, Shape::Rising)? {
            true => self.value(frame, term, At::Whole),
            false => self.solved(frame, term, At::Part),
        }
    }

    #[inline(never)]
    fn solved(&mut self, frame: Frame, term: TermId, at: At) -> Result<Degree, Halt> {
        let formula = self.expanded(frame, term)?;
        Ok((self.solve)(&match at {
            At::Part => Formula::closure(formula),
            At::Whole | At::Row(_) => formula,
        })?)
    }

    /// Runs `work` on the graph of a `reaches`, which is built again only when a local in its edges has changed.
    pub(super) fn with_graph<T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        edge: TermId,
        work: impl FnOnce(&mut Graph, &mut Interpreter) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let nodes = binders.iter().copied().chain([frame.term(edge).source]);
        let locals = nodes.flat_map(|it| self.interpreter.free_locals(frame, it));
        let (locals, address) = (locals.cloned().collect(), frame.address(edge));
        let mut graph = match self.graphs.remove(&address) {
            Some((known, graph)) if known == locals => graph,
            _ => Box::new(self.graph(frame, binders, edge)?),
        };
        let result = work(&mut graph, &mut self.interpreter);
        if self.interpreter.meter.is_short_of_memory() {
            self.graphs.clear();
        }
        self.graphs.insert(address, (locals, graph));
        result
    }

    fn graph(&mut self, frame: Frame, binders: &[Id], edge: TermId) -> Result<Graph, Halt> {
        let mut graph = Graph::default();
        let edges = Question {
            frame,
            binders,
            operand: edge,
            deviation: Deviation::AboveZero,
            at: At::Whole,
        };
        let _ = self.for_each_value(edges, &mut |this, degree| {
            if let [.., Local::Value(from), Local::Value(to)] = &this.interpreter.locals[..]
                && let (Value::Element(from), Value::Element(to)) = (from, to)
                && degree != Degree::ZERO
            {
                graph.add([from, to], degree);
                (this.interpreter.meter).grow(&mut graph.held, Graph::EDGE_BYTES)?;
            }
            GO_ON
        })?;
        Ok(graph)
    }
}
