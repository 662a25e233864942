//! Expands a rule over a small *universe*: the elements that it names, and the first few of each large set.
//!
//! That loses information, so there are two encodings, which err in opposite directions.
//!
//! - A *proof* must miss no way to break the rule. So its universe also has *fresh* elements, which stand
//!   for any others. One call between any two services breaks `and[a in S, b in S] not calls(a, b)`, so two
//!   fresh elements are enough to find that call. The encoder counts how many a rule needs.
//! - An *example* must really break the rule. So it uses only real elements, and no port outside the universe.
//!
//! A part that cannot be expanded, which `Halt::Unknown` signals, becomes a constant: the one that breaks
//! the rule for a proof, and the other for an example.

use std::collections::BTreeSet;
use std::convert::Infallible;

use fpcl_core::{Aggregate, Budget, Configuration, Formula, Op, Undecided};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ports::{Entry, Fact, Ports, template_of};
use super::sets::{Bindings, Members};
use super::{Data, Question};
use crate::base::Same;
use crate::elaborate::{
    Aggregation, Client, Element, Frame, Halt, Interpreter, Passing, Quantifier, Relation, Set,
    TermId, View, joined,
};
use crate::syntax::{Id, Index, Join, Level, Prefix, StatementKind};

/// The steps for building the formula of one term.
const TERM_STEPS: usize = 8;

/// What an encoding is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// If `possible` is nowhere above `kept`, no data breaks the rule.
    Proof,
    /// A configuration of 0s and 1s that satisfies `possible` and not `kept` breaks the rule.
    Example,
}

/// Some of the ways to break a rule.
pub struct Case {
    /// This holds on the configurations that the data can give.
    pub possible: Formula,
    /// This holds on those that do not break the rule in these ways.
    pub kept: Formula,
}

/// A question as formulas, over ports that are numbered for it alone.
pub struct Encoded {
    kept: Formula,
    /// This holds if each interaction is one that the template of the `load` can give.
    shape: Formula,
    facts: Vec<Fact>,
    pub port_count: u32,
    /// If a binder, a bound or the template has made `kept` the constant `true`, this says how, as a clause.
    pub cause: Option<String>,
    /// Whether a written set had more elements than were used.
    pub is_sampled: bool,
    ports: Ports,
}

impl Encoded {
    /// All ways to break the rule at once.
    pub fn whole(&self) -> Case {
        self.case(self.kept.clone())
    }

    /// The conjuncts of the expanded rule. Each is a small question, and the first mostly has an example.
    pub fn cases(&self) -> impl Iterator<Item = Case> {
        let mut pending = vec![(&self.kept, true)];
        std::iter::from_fn(move || {
            loop {
                let (formula, value) = pending.pop()?;
                let operands = formula.operands().iter().rev();
                match (formula.op(), value) {
                    (Op::True, true) => {}
                    (Op::And, true) | (Op::Or, false) => {
                        pending.extend(operands.map(|it| (it, value)))
                    }
                    (Op::Not, _) => pending.extend(operands.map(|it| (it, !value))),
                    (_, true) => return Some(self.case(formula.clone())),
                    (_, false) => return Some(self.case(not(formula.clone()))),
                }
            }
        })
    }

    fn case(&self, kept: Formula) -> Case {
        let facts = (kept.ports().into_iter()).filter_map(|it| self.ports.fact(it, &self.facts));
        let possible = all(facts
            .map(|it| it.meaning.clone())
            .chain([self.shape.clone()]));
        Case { possible, kept }
    }

    /// The interactions of an example in the user's words.
    pub fn describe(&self, example: &Configuration) -> Vec<String> {
        let interactions = example.interactions().iter();
        interactions.map(|it| self.ports.describe(it)).collect()
    }
}

impl Question {
    /// Encodes it within so many steps. The universe takes `width` elements of each written set. An
    /// example may need all bindings of a binder, and gives up if those are more than `most_bindings`.
    pub fn encode(
        &self,
        goal: Goal,
        width: usize,
        most_bindings: usize,
        steps: u64,
        budget: &Budget,
    ) -> Result<Encoded, Undecided> {
        let mut interpreter = Interpreter::with_budget(budget);
        interpreter.passing = Passing::ByName;
        interpreter.stop_after(steps);
        let template = (self.data.configuration.as_ref()).map(|it| template_of(&it.0));
        let template = template.transpose()?.unwrap_or_default();
        let mut encoder = Encoder {
            interpreter,
            template: &template,
            patterns: FxHashSet::default(),
            data: &self.data,
            goal,
            width,
            most_bindings,
            universe: BTreeSet::new(),
            fresh: Vec::new(),
            ports: Ports::default(),
            round: Round::default(),
        };
        let want = Want {
            value: self.failing,
            is_pointwise: false,
            is_on_whole: true,
            path: &self.path,
        };
        // A binder needs the whole universe and an `only` all ports, but both grow during the expansion.
        // So it is repeated until neither does.
        let frame = Frame::of(&self.unit.0);
        loop {
            let known = (encoder.universe.len(), encoder.ports.len());
            let side = match frame.tree().kind {
                StatementKind::Set => encoder.has_element(frame, self.root)?,
                _ => encoder.formula(frame, frame.unit.terms().of(self.root), want)?,
            };
            let shape = encoder.shape()?;
            let round = std::mem::take(&mut encoder.round);
            encoder.add_fresh(round.fresh_needed);
            if known == (encoder.universe.len(), encoder.ports.len()) {
                let kept = if self.failing { not(side) } else { side };
                return Ok(Encoded {
                    shape,
                    cause: round.cause.filter(|_| kept.op() == Op::True),
                    kept,
                    port_count: (encoder.ports.len() + round.facts.len()) as u32,
                    is_sampled: !round.samples.is_empty(),
                    facts: round.facts,
                    ports: encoder.ports,
                });
            }
            encoder.ports.start_round();
        }
    }
}

pub(super) struct Encoder<'a> {
    pub(super) interpreter: Interpreter<'a>,
    pub(super) data: &'a Data,
    /// It is empty unless the configuration is loaded with a template.
    pub(super) template: &'a [Entry],
    pub(super) goal: Goal,
    pub(super) width: usize,
    pub(super) most_bindings: usize,
    pub(super) universe: BTreeSet<Element>,
    pub(super) fresh: Vec<Element>,
    /// The patterns of `like` for which the universe has been given a fitting element.
    pub(super) patterns: FxHashSet<Element>,
    pub(super) ports: Ports,
    pub(super) round: Round,
}

/// What one expansion of the rule gathers.
#[derive(Default)]
pub(super) struct Round {
    /// A way to break the terms that have been expanded needs at most so many fresh elements.
    pub(super) fresh_needed: usize,
    pub(super) facts: Vec<Fact>,
    /// The members of each set that mentions no variable, so that all its uses get the same facts. The key
    /// is the address of the statement, the node, and whether a sample is enough.
    pub(super) sets: FxHashMap<(usize, Id, bool), Members>,
    /// For each written set that is wider than `width`, its members in the universe.
    pub(super) samples: FxHashMap<Same<Set>, Members>,
    /// For a relation and its left side, the right sides that it has been tested with, and the results.
    pub(super) tests: FxHashMap<(Relation, Element), Vec<(Element, Formula)>>,
    /// How often a binder has left out its bindings outside the universe, though all bindings count.
    omissions: usize,
    /// Whether an interaction has to lie in the universe, so that all ports there must be mentioned.
    pub(super) has_witness: bool,
    /// Why the last part that was expanded is a constant.
    pub(super) cause: Option<String>,
}

/// Where a term stands, and what a configuration that breaks the rule wants of it.
#[derive(Clone, Copy)]
struct Want<'p> {
    /// The value of the term that helps to break the rule.
    value: bool,
    /// Whether an interaction formula is asked of one interaction here, as under `~`, and not of all.
    is_pointwise: bool,
    /// Whether the term sees the whole configuration: it is outside all interaction formulas, `~` and `+`.
    is_on_whole: bool,
    /// The rest of the way down to the rule. It is empty inside the rule.
    path: &'p [usize],
}

impl Want<'_> {
    fn flipped(self) -> Self {
        let value = !self.value;
        Self { value, ..self }
    }
}

/// The binders and the operand of a big operator, a count or a path.
#[derive(Clone, Copy)]
struct Big<'u> {
    frame: Frame<'u>,
    binders: &'u [Id],
    operand: TermId,
}

impl<'a> Client<'a> for Encoder<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl Encoder<'_> {
    pub(super) fn add_fresh(&mut self, count: usize) {
        for number in self.fresh.len()..count {
            // No file can declare a symbol with this rank.
            let element = Element::symbol(Some(usize::MAX - 1), number.to_string().into());
            self.universe.insert(element.clone());
            self.fresh.push(element);
        }
    }

    fn has_element(&mut self, frame: Frame, set: Id) -> Result<Formula, Halt> {
        if let Index::Builder(_, binders) = frame.tree().index(set) {
            let bindings = self.bindings(frame, binders, true)?;
            self.round.fresh_needed += bindings.outside;
            return Ok(any(bindings.guards()));
        }
        let members = self.members(frame, set, true)?;
        self.round.fresh_needed += members.outside;
        Ok(any(members.iter().map(|it| it.1)))
    }

    fn formula(&mut self, frame: Frame, term: TermId, want: Want) -> Result<Formula, Halt> {
        self.interpreter.spend(TERM_STEPS)?;
        let needed = self.round.fresh_needed;
        let is_interaction = self.interpreter.level(frame, term) == Level::Interaction;
        let formula = self.open(frame, term, |this, view| {
            let is_closure = matches!(view, View::Prefix(Prefix::Closure, _));
            let takes_parts = is_closure
                || matches!(
                    view,
                    View::Chain(Join::Coalesce, _)
                        | View::Big(Quantifier::Join(Join::Coalesce), ..)
                );
            // This tells whether the wanted value is a claim about all interactions, or about all ways to split them.
            let is_for_all = match takes_parts {
                true => !want.value,
                false => is_interaction && !want.is_pointwise && want.value,
            };
            let mut inner = want;
            inner.is_pointwise = is_interaction || is_closure;
            inner.is_on_whole &= !is_interaction && !takes_parts;
            let omissions = this.round.omissions;
            let mut formula = this.of_view(frame, view, inner)?;
            // One interaction is enough to break `|[(a, b) in Seen] call(a, b)`. It must lie in the universe,
            // or it would do so only because its binding was left out.
            if is_interaction
                && !want.is_pointwise
                && !want.value
                && this.round.omissions > omissions
            {
                formula = any([formula, this.leaves_universe()]);
            }
            // Each of those could need fresh elements of its own, so no number would be enough.
            match is_for_all && this.round.fresh_needed > needed && value_of(&formula).is_none() {
                true => Err(Halt::Unknown),
                false => Ok(formula),
            }
        });
        Ok(Halt::unless_unknown(formula)?.unwrap_or_else(|| {
            self.round.fresh_needed = needed;
            Formula::constant(want.value == (self.goal == Goal::Proof))
        }))
    }

    fn of_view(&mut self, frame: Frame, view: View, want: Want) -> Result<Formula, Halt> {
        Ok(match view {
            View::Constant(value) => Formula::constant(value),
            View::When(condition) => self.condition(frame, frame.condition(condition))?,
            View::Port(id) => self.port(frame, id)?,
            View::Only(listed) => self.only(frame, listed)?,
            View::Shared(operand) => self.formula(frame, operand, want)?,
            View::Call(definition, inner, body) => {
                let formula = self.formula(inner, body, want)?;
                self.label(definition, inner, &formula)?;
                formula
            }
            View::Prefix(Prefix::Not, it) => not(self.formula(frame, it, want.flipped())?),
            View::Prefix(Prefix::Complement, it) => {
                complement(self.formula(frame, it, want.flipped())?)
            }
            View::Prefix(Prefix::Closure, it) => closure(self.formula(frame, it, want)?),
            View::Chain(join, operands) => match want.path {
                [index, path @ ..] => {
                    self.formula(frame, operands[*index], Want { path, ..want })?
                }
                [] => try_join(
                    join,
                    operands.iter().map(|&it| self.formula(frame, it, want)),
                )?,
            },
            View::Big(quantifier, binders, operand) => {
                let big = Big {
                    frame,
                    binders,
                    operand,
                };
                match quantifier {
                    // One binding that breaks the rule is enough, whatever operator stands around the rule.
                    _ if !want.path.is_empty() => {
                        self.big_join(big, if want.value { Join::Or } else { Join::And }, want)?
                    }
                    Quantifier::Join(join) => self.big_join(big, join, want)?,
                    Quantifier::Acyclic => not(self.graph(big, None, want.flipped())?),
                    Quantifier::Path(ends) => self.graph(big, Some(ends), want)?,
                    Quantifier::Count(_, bound) if self.is_written(frame, bound)? => {
                        let count = self.interpreter.aggregation(frame, quantifier)?;
                        self.count(big, &count, want)?
                    }
                    Quantifier::Count(..) => return Err(Halt::Unknown),
                }
            }
        })
    }

    fn instances(&mut self, big: Big, is_existential: bool, want: Want) -> Result<Bindings, Halt> {
        let mut bindings = self.bindings(big.frame, big.binders, is_existential)?;
        // The solver shrinks an example by dropping one interaction at a time. It cannot drop the evidence
        // for a fact, since the fact would have to change in all other interactions too.
        if self.goal == Goal::Example && want.is_on_whole {
            for (_, guard) in &mut bindings.each {
                *guard = self.without_facts(guard)?;
            }
        }
        Ok(bindings)
    }

    /// Expands the operand for each binding, and counts the fresh elements that they need. If one operand
    /// `is_enough` to break the rule, that is the most that any needs, and otherwise their sum.
    fn operands(
        &mut self,
        big: Big,
        bindings: &Bindings,
        is_enough: bool,
        want: Want,
    ) -> Result<Vec<Formula>, Halt> {
        let (before, base) = (self.round.fresh_needed, self.interpreter.locals.len());
        let (mut most, mut operands) = (before, Vec::new());
        for (values, _) in &bindings.each {
            self.round.fresh_needed = if is_enough { before } else { most };
            self.bind(values);
            let operand = self.formula(big.frame, big.operand, want);
            self.interpreter.locals.truncate(base);
            operands.push(operand?);
            most = most.max(self.round.fresh_needed);
        }
        if operands.is_empty() {
            self.round.cause.clone_from(&bindings.cause);
        }
        self.round.omissions += usize::from(!bindings.is_existential && bindings.outside > 0);
        self.round.fresh_needed = match bindings.is_existential {
            true => most + bindings.outside,
            // Each of the bindings outside the universe could need fresh elements of its own.
            false if bindings.outside > 0 && most > before => return Err(Halt::Unknown),
            false => most,
        };
        Ok(operands)
    }

    fn big_join(&mut self, big: Big, join: Join, want: Want) -> Result<Formula, Halt> {
        let is_one_enough = join != Join::Coalesce && want.value == (join != Join::And);
        let bindings = self.instances(big, is_one_enough, want)?;
        let is_certain = || bindings.guards().all(|it| it.op() == Op::True);
        if join == Join::Coalesce && (bindings.outside > 0 || !is_certain()) {
            return Err(Halt::Unknown);
        }
        let operands = self.operands(big, &bindings, is_one_enough, want)?;
        let guarded = bindings
            .guards()
            .zip(operands)
            .map(|(guard, it)| match join {
                Join::And if it.is_interaction() && guard.is_interaction() => {
                    any([complement(guard), it])
                }
                Join::And => join_all(Join::Or, [not(guard), it]),
                _ => all([guard, it]),
            });
        Ok(join_all(join, guarded))
    }

    fn count(&mut self, big: Big, count: &Aggregation, want: Want) -> Result<Formula, Halt> {
        let separately = |count, operands| Formula::aggregate(Aggregate::AtLeast(count), operands);
        let together = |count, operands| Aggregation::Together(count).formula(operands);
        match *count {
            Aggregation::Count { fewest, too_many } => {
                let enough = self.at_least(big, fewest, separately, want)?;
                let excess = too_many.map(|it| self.at_least(big, it, separately, want.flipped()));
                Ok(all(excess
                    .transpose()?
                    .map(not)
                    .into_iter()
                    .chain([enough])))
            }
            Aggregation::Together(fewest) => self.at_least(big, fewest, together, want),
            _ => Err(Halt::Broken),
        }
    }

    fn at_least(
        &mut self,
        big: Big,
        mut fewest: usize,
        formula: fn(usize, Vec<Formula>) -> Formula,
        want: Want,
    ) -> Result<Formula, Halt> {
        if fewest == 0 {
            self.round.cause = Some("every count is at least 0".to_owned());
            return Ok(Formula::constant(true));
        }
        let bindings = self.instances(big, want.value, want)?;
        if (1..fewest).contains(&bindings.most) {
            self.round.fresh_needed += bindings.outside;
            self.round.cause = Some(format!("the count is never above {}", bindings.most));
            return Ok(Formula::constant(false));
        }
        if want.value && bindings.outside > 0 {
            // The fresh elements are enough for one binding, so the others that count may lie outside the universe.
            fewest = 1;
        }
        let operands = self.operands(big, &bindings, want.value && fewest == 1, want)?;
        (self.interpreter).spend(TERM_STEPS * fewest.min(operands.len()) * operands.len())?;
        let guarded = bindings.guards().zip(operands).map(|it| all([it.0, it.1]));
        let possible = guarded.filter(|it| it.op() != Op::False);
        Ok(formula(fewest, possible.collect()))
    }

    /// Whether there is a path between two ends, or without them a cycle.
    fn graph(&mut self, big: Big, ends: Option<[Id; 2]>, want: Want) -> Result<Formula, Halt> {
        // An end may be a set whose members the data decides. So the path runs between two extra vertices,
        // and each edge at a member has a copy at the extra vertex.
        const ENDS: [u32; 2] = [0, 1];
        let sets = (ends.iter().flatten()).map(|&it| self.members(big.frame, it, want.value));
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        let bindings = self.instances(big, want.value, want)?;
        let operands = self.operands(big, &bindings, false, want)?;
        let (mut vertices, mut edges) = (FxHashMap::default(), Vec::new());
        for ((values, guard), operand) in bindings.each.iter().zip(operands) {
            let pair = values.last_chunk::<2>().ok_or(Halt::Unknown)?;
            let [starts, stops] = [0, 1].map(|side| {
                let next = (ENDS.len() + vertices.len()) as u32;
                let own = *vertices.entry(&pair[side]).or_insert(next);
                let in_end = sets.get(side).map(|it| (ENDS[side], it.guard(&pair[side])));
                Vec::from_iter(in_end.into_iter().chain([(own, Formula::constant(true))]))
            });
            for (from, to) in itertools::iproduct!(&starts, &stops) {
                let edge = all([&from.1, &to.1, guard, &operand].map(Formula::clone));
                edges.extend((edge.op() != Op::False).then_some(([from.0, to.0], edge)));
            }
        }
        if want.value && bindings.outside > 0 {
            // A path may be longer than the universe allows. So a proof asks only for its first edge and its
            // last, and takes fresh elements for both.
            self.round.fresh_needed += bindings.outside;
            let at_end = |side: usize| {
                let there = (edges.iter()).filter(|it| ends.is_none() || it.0[side] == ENDS[side]);
                join_all(Join::Or, there.map(|it| it.1.clone()))
            };
            return Ok(all([at_end(0), at_end(1)]));
        }
        let (edges, operands): (Vec<_>, _) = edges.into_iter().unzip();
        let aggregate = match ends {
            Some(_) => Aggregate::Path(edges.into(), ENDS),
            None => Aggregate::Cycle(edges.into()),
        };
        Ok(Formula::aggregate(aggregate, operands))
    }
}

// These build formulas as core does, but fold constants. So a rule without bindings becomes `true`, which
// shows without a solver.

fn value_of(formula: &Formula) -> Option<bool> {
    matches!(formula.op(), Op::True | Op::False).then(|| formula.op() == Op::True)
}

pub(super) fn closure(operand: Formula) -> Formula {
    value_of(&operand).map_or_else(|| Formula::closure(operand), Formula::constant)
}

pub(super) fn not(operand: Formula) -> Formula {
    value_of(&operand).map_or_else(|| Formula::negation(operand), |it| Formula::constant(!it))
}

pub(super) fn complement(operand: Formula) -> Formula {
    value_of(&operand).map_or_else(|| Formula::complement(operand), |it| Formula::constant(!it))
}

/// Joins the operands, and takes no more of them once one decides the value.
pub(super) fn try_join<E>(
    join: Join,
    operands: impl IntoIterator<Item = Result<Formula, E>>,
) -> Result<Formula, E> {
    let (deciding, mut kept) = (matches!(join, Join::Any | Join::Or), Vec::new());
    for operand in operands {
        let operand = operand?;
        match value_of(&operand) {
            Some(value) if value == deciding => return Ok(operand),
            Some(_) if join != Join::Coalesce => {}
            _ => kept.push(operand),
        }
    }
    Ok(joined(join, kept))
}

pub(super) fn join_all(join: Join, operands: impl IntoIterator<Item = Formula>) -> Formula {
    let Ok(formula) = try_join::<Infallible>(join, operands.into_iter().map(Ok));
    formula
}

pub(super) fn all(operands: impl IntoIterator<Item = Formula>) -> Formula {
    join_all(Join::And, operands)
}

pub(super) fn any(operands: impl IntoIterator<Item = Formula>) -> Formula {
    join_all(Join::Any, operands)
}
