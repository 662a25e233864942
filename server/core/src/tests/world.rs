//! Random rules over a few elements, from the whole grammar and with binders, as a file expands them.

use fastrand::Rng;

use super::coverage::Operator;
use super::random;
use super::verdicts::fails_on;
use crate::decide::Question;
use crate::{Aggregate, Algebra, Degree, Formula, Interaction, Op, Port, Scope, Verdict};

/// Elements with a port to send, one to receive and one to be marked, and then some unused ports.
pub(super) struct World {
    pub(super) count: u32,
    pub(super) ports: u32,
    scope: Scope,
}

impl World {
    pub(super) fn new(count: u32, unused: u32) -> Self {
        let ports = 3 * count + unused;
        let scope = Scope::new((0..ports).map(Port));
        Self {
            count,
            ports,
            scope,
        }
    }

    /// An `only` is written out over few ports, is one gate over more, and is a tree over many.
    pub(super) fn random(rng: &mut Rng) -> Self {
        Self::new(rng.u32(3..5), [0, 0, 9, 9, 9, 250][rng.usize(..6)])
    }

    pub(super) fn port(&self, family: u32, element: u32) -> Formula {
        Formula::port(Port(family * self.count + element))
    }

    pub(super) fn link(&self, from: u32, to: u32) -> Formula {
        Formula::only(vec![Port(from), Port(self.count + to)], &self.scope)
    }

    pub(super) fn edge(&self, from: u32, to: u32) -> Formula {
        Formula::closure(self.link(from, to))
    }

    pub(super) fn each(&self, operand: impl FnMut(u32) -> Formula) -> Vec<Formula> {
        (0..self.count).map(operand).collect()
    }

    /// A path between two vertices, or else a cycle. As in a file, the ends are numbered first.
    pub(super) fn graph(
        &self,
        ends: Option<[u32; 2]>,
        edge: impl Fn(u32, u32) -> Formula,
    ) -> Formula {
        let order = Vec::from_iter(ends.into_iter().flatten().chain(0..self.count));
        let number = |vertex| order.iter().position(|&it| it == vertex).unwrap() as u32;
        let pairs = (0..self.count).flat_map(|a| (0..self.count).map(move |b| [a, b]));
        let edges = pairs.clone().map(|it| it.map(number)).collect();
        let aggregate = match ends {
            Some(ends) => Aggregate::Path(edges, ends.map(number)),
            None => Aggregate::Cycle(edges),
        };
        Formula::aggregate(aggregate, pairs.map(|[a, b]| edge(a, b)).collect())
    }

    /// Mostly a bound variable, and now and then a named element or the successor of a variable.
    pub(super) fn element(&self, rng: &mut Rng, bound: &[u32]) -> u32 {
        match (rng.u8(..40), rng.choice(bound)) {
            (0..3, _) | (_, None) => rng.u32(..2) * (self.count - 1),
            (3, Some(variable)) => (variable + 1) % self.count,
            (_, Some(&variable)) => variable,
        }
    }

    /// One text for each element, since each starts from the same seed. Some have a condition.
    pub(super) fn instances(
        &self,
        rng: &mut Rng,
        bound: &[u32],
        body: impl Fn(&mut Rng, &[u32]) -> Formula,
    ) -> Vec<Formula> {
        let (text, condition, other) = (rng.fork(), rng.u8(..12), self.element(rng, bound));
        let elements = (0..self.count).filter(|&it| match condition {
            0 => it > other,
            1..4 => it != other,
            _ => true,
        });
        let instance = |it| body(&mut text.clone(), &[bound, &[it]].concat());
        elements.map(instance).collect()
    }

    pub(super) fn interaction(&self, rng: &mut Rng, bound: &[u32], depth: u32) -> Formula {
        let deeper = |rng: &mut Rng, bound: &[u32]| self.interaction(rng, bound, depth - 1);
        match rng.u8(..if depth == 0 { 2 } else { 8 }) {
            0 => self.port(rng.u32(..3), self.element(rng, bound)),
            1 => Formula::complement(self.port(rng.u32(..3), self.element(rng, bound))),
            2 => Formula::and(vec![deeper(rng, bound), deeper(rng, bound)]),
            3 => Formula::any(vec![deeper(rng, bound), deeper(rng, bound)]),
            4 | 5 => Formula::and(self.instances(rng, bound, deeper)),
            _ => Formula::any(self.instances(rng, bound, deeper)),
        }
    }

    pub(super) fn rule(&self, rng: &mut Rng, bound: &[u32], depth: u32) -> Formula {
        let deeper = |rng: &mut Rng, bound: &[u32]| self.rule(rng, bound, depth - 1);
        let [a, b] = [(); 2].map(|()| self.element(rng, bound));
        let formula = match rng.u8(match (depth, bound.len()) {
            (0, _) => 0..10,
            (_, 0) => 12..20,
            _ => 4..20,
        }) {
            0..5 => self.edge(a, b),
            5 => self.link(a, b),
            6 => Formula::closure(self.port(2, a)),
            7 => Formula::closure(self.interaction(rng, bound, 2)),
            8 => self.graph(Some([a, b]), |a, b| self.edge(a, b)),
            9 if rng.bool() => self.graph(None, |a, b| self.edge(a, b)),
            9 => self.graph(Some([a, b]), |a, b| {
                Formula::or(vec![self.edge(a, b), self.edge(b, a)])
            }),
            10 => Formula::and(vec![deeper(rng, bound), deeper(rng, bound)]),
            11 => Formula::or(vec![deeper(rng, bound), deeper(rng, bound)]),
            12..15 => Formula::and(self.instances(rng, bound, deeper)),
            15..17 => Formula::or(self.instances(rng, bound, deeper)),
            17 if depth == 1 => Formula::coalesce(self.instances(rng, bound, deeper)),
            _ => Formula::aggregate(Aggregate::AtLeast(2), self.instances(rng, bound, deeper)),
        };
        match rng.u8(..3) {
            0 => Formula::negation(formula),
            _ => formula,
        }
    }

    /// A formula with one of these operators at its top. Any operator may stand under any other.
    pub(super) fn draw(
        &self,
        rng: &mut Rng,
        among: &[Operator],
        bound: &[u32],
        depth: u32,
    ) -> Formula {
        use Operator::*;
        let [a, b] = [(); 2].map(|()| self.element(rng, bound));
        let operator = match depth {
            0 => *rng
                .choice(&[Port, Port, Only, Only, Only, Only, Only, Constant])
                .unwrap(),
            _ => *rng.choice(among).unwrap(),
        };
        let operand = |rng: &mut Rng, bound: &[u32]| {
            let operand = self.draw(rng, operator.below(), bound, depth - 1);
            // A bare link is false wherever a second one happens, which would make most rules trivial.
            match operator.below().contains(&Closure) && operand.is_interaction() && rng.bool() {
                true => Formula::closure(operand),
                false => operand,
            }
        };
        let operands = |rng: &mut Rng| match rng.usize(..4) > bound.len() {
            true => self.instances(rng, bound, operand),
            false => Vec::from_iter((0..rng.u8(2..4)).map(|_| operand(rng, bound))),
        };
        match operator {
            Constant => Formula::constant(rng.bool()),
            Port => self.port(rng.u32(..3), a),
            Only => self.link(a, b),
            Complement => Formula::complement(operand(rng, bound)),
            Not => Formula::negation(operand(rng, bound)),
            Closure => Formula::closure(operand(rng, bound)),
            Any => Formula::any(operands(rng)),
            All | And => Formula::and(operands(rng)),
            Or => Formula::or(operands(rng)),
            Coalesce => Formula::coalesce(operands(rng)),
            Count => Formula::aggregate(Aggregate::AtLeast(2), operands(rng)),
            Path | Cycle if rng.bool() => {
                let operands = operands(rng);
                random::aggregate(rng, operands)
            }
            Path | Cycle => {
                let (text, ends) = (rng.fork(), (operator == Path).then_some([a, b]));
                self.graph(ends, |a, b| operand(&mut text.clone(), &[a, b]))
            }
        }
    }

    /// A formula from the whole grammar under one binder or two. It mostly treats all elements alike.
    pub(super) fn quantified(&self, rng: &mut Rng, depth: u32) -> Formula {
        let (is_nested, is_inner_and) = (rng.bool(), rng.bool());
        let join =
            |is_and: bool, operands| if is_and { Formula::and } else { Formula::or }(operands);
        let body = |rng: &mut Rng, bound: &[u32]| self.draw(rng, &Operator::ALL, bound, depth);
        let instances = self.instances(rng, &[], |rng, bound| match is_nested {
            true => join(is_inner_and, self.instances(rng, bound, body)),
            false => body(rng, bound),
        });
        join(rng.bool(), instances)
    }

    /// The formula with each element in the place of another, which `names` gives.
    pub(super) fn renamed(&self, formula: &Formula, names: &[u32]) -> Formula {
        let image = |port: &Formula| match port.op() {
            Op::Port(Port(it)) if it < 3 * self.count => {
                Port(it - it % self.count + names[(it % self.count) as usize])
            }
            Op::Port(port) => port,
            op => panic!("{op:?} is no port"),
        };
        match (formula.as_only(), Operator::of(formula)) {
            (Some((listed, _)), _) => {
                Formula::only(listed.iter().map(image).collect(), &self.scope)
            }
            (_, Operator::Port) => Formula::port(image(formula)),
            _ => {
                let operands = formula.operands().iter().map(|it| self.renamed(it, names));
                formula.with_operands(operands.collect())
            }
        }
    }

    /// The formula with another operator on the operands of one of its nodes.
    pub(super) fn mutated(&self, rng: &mut Rng, formula: &Formula) -> Formula {
        let mut operands = formula.operands().to_vec();
        if Operator::of(formula).below().is_empty() {
            return self.draw(rng, &[], &[], 0);
        }
        if rng.bool() {
            let place = rng.usize(..operands.len());
            operands[place] = self.mutated(rng, &operands[place]);
            return formula.with_operands(operands);
        }
        match (
            formula.op(),
            formula.as_aggregate().map(|it| &**it),
            rng.u8(..4),
        ) {
            (Op::Complement, ..) => operands.remove(0),
            (Op::Any, ..) => Formula::and(operands),
            _ if formula.is_interaction() => Formula::any(operands),
            (Op::Not, ..) => Formula::closure(operands.remove(0)),
            (Op::Closure, ..) => operands.remove(0),
            (_, Some(Aggregate::Path(edges, [from, to])), 0..2) => {
                Formula::aggregate(Aggregate::Path(edges.clone(), [*to, *from]), operands)
            }
            (_, Some(Aggregate::Path(edges, _)), 2) => {
                Formula::aggregate(Aggregate::Cycle(edges.clone()), operands)
            }
            (_, Some(Aggregate::AtLeast(count)), 0..2) => {
                Formula::aggregate(Aggregate::AtLeast(count + 1), operands)
            }
            (_, None, 0) => Formula::and(operands),
            (_, None, 1) => Formula::or(operands),
            (_, None, 2) => Formula::coalesce(operands),
            _ => random::aggregate(rng, operands),
        }
    }

    /// Checks a verdict by the definition: on its counterexample, or else on some random configurations.
    pub(super) fn confirm(&self, question: &Question, verdict: &Verdict, rng: &mut Rng, seed: u64) {
        /// The definition tries every pair of subsets.
        const MOST_INTERACTIONS: usize = 6;
        let algebra = question.logic.algebra;
        let Verdict::Fails(witness) = verdict else {
            let mut samples = (0..4).map(|_| self.configuration(rng, algebra));
            return assert!(
                !samples.any(|it| fails_on(question, &it)),
                "seed {seed} in {algebra}"
            );
        };
        let interactions = witness.configuration.interactions();
        assert_ne!(witness.left, witness.right, "seed {seed} in {algebra}");
        if interactions.len() <= MOST_INTERACTIONS {
            assert!(fails_on(question, interactions), "seed {seed} in {algebra}");
        }
    }

    /// A few interactions. Most are links, some of them with other degrees than 1.
    pub(super) fn configuration(&self, rng: &mut Rng, algebra: Algebra) -> Vec<Interaction> {
        let degrees = &random::finite_degrees(algebra)[1..];
        let interaction = |_| {
            let mut ports = vec![rng.u32(..self.count), self.count + rng.u32(..self.count)];
            if rng.u8(..4) == 0 {
                ports = rng.choose_multiple(0..3 * self.count, 4);
                ports.sort_unstable();
            }
            let is_crisp = rng.bool();
            let mut degree = || {
                if is_crisp {
                    Degree::ONE
                } else {
                    *rng.choice(degrees).unwrap()
                }
            };
            Interaction::new(ports.into_iter().map(|it| (Port(it), degree())))
        };
        let mut interactions = Vec::from_iter((0..4).map(interaction));
        interactions.truncate(rng.usize(1..=4));
        interactions
    }
}
