//! Goes down a rule as it is written, and collects every part that falls short on a configuration.

use std::sync::Arc;

use fpcl_core::{
    Aggregate, Budget, Configuration, Degree, Formula, Gauge, Op, Undecided, evaluate, with_gauge,
};
use fpcl_lang::{Part, Parts, Rule, Structure};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// What one breach and its wording take, besides its lists.
const BREACH_BYTES: usize = 1024;

/// A part of a rule that falls short, and that no smaller part is to blame for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Breach {
    pub part: Arc<Part>,
    /// Whether the part is too high instead, as it stands under a negation.
    pub is_negated: bool,
    /// The instances of big operators around it, outermost first.
    pub instances: Vec<Arc<Part>>,
    pub cause: Cause,
    /// The members or edges that are too many or too weak.
    pub culprits: Vec<Formula>,
}

/// How a part falls short. Interactions are indices into the configuration.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cause {
    /// This interaction fits nowhere in it.
    Misfit(u32),
    /// Its value alone, and under a negation the interactions that bring that about.
    Value(Vec<u32>),
    /// These members of a count hold.
    Count(Vec<Part>),
    /// The vertices, with the first one again at the end.
    Cycle(Vec<String>),
    /// The vertices of a best path, and the place of the one at which its weakest edge starts.
    Path(Vec<String>, usize),
    NoPath([String; 2]),
}

/// A cause and its culprits.
type Finding = (Cause, Vec<Formula>);

/// The interactions on which an interaction formula is above 0 that stands in these, outside all negations.
pub(super) fn found_by(
    formulas: &[Formula],
    on: &Configuration,
    budget: &Budget,
) -> Result<Vec<u32>, Undecided> {
    let (mut wanted, mut pending, mut seen) =
        (Vec::new(), Vec::from_iter(formulas), FxHashSet::default());
    while let Some(formula) = pending.pop() {
        match formula.op() {
            _ if !seen.insert(formula) => {}
            _ if formula.is_interaction() => wanted.push(formula.clone()),
            Op::Not => {}
            _ => pending.extend(formula.operands()),
        }
    }
    wanted.retain(|it| it.op() != Op::True);
    let others = Formula::complement(Formula::any(wanted));
    let floors = match on.has_symbols() {
        true => vec![Degree::U, Degree::W],
        false => vec![Degree::ONE],
    };
    let misfits = |floor| with_gauge(on, floor, budget, |gauge| gauge.misfits(&others));
    floors.into_iter().map(misfits).flatten_ok().collect()
}

pub(super) fn find(
    rule: &Rule,
    is_negated: bool,
    on: &Configuration,
    floor: Degree,
    budget: &Budget,
) -> Result<Vec<Breach>, Undecided> {
    // In `four`, to reach 1 is to reach both `u` and `w`.
    let floors = match on.has_symbols() && !floor.is_symbolic() {
        true => vec![Degree::U, Degree::W],
        false => vec![floor],
    };
    let (mut parts, mut found) = (rule.parts(on, budget.cancel_flag()), Vec::new());
    for floor in floors {
        with_gauge(on, floor, budget, |gauge| {
            let (parts, found) = (&mut parts, &mut found);
            Walk {
                gauge,
                parts,
                found,
                on,
                budget,
            }
            .run(&rule.whole, is_negated)
        })?;
    }
    Ok(found.into_iter().unique().collect())
}

struct Walk<'a, 'g, 'p> {
    gauge: &'a mut Gauge<'g>,
    parts: &'a mut Parts<'p>,
    found: &'a mut Vec<Breach>,
    on: &'a Configuration,
    budget: &'a Budget,
}

impl Walk<'_, '_, '_> {
    fn run(&mut self, whole: &Part, is_negated: bool) -> Result<(), Undecided> {
        let (mut pending, mut seen) = (
            vec![(whole.clone(), is_negated, Vec::new())],
            FxHashSet::default(),
        );
        while let Some((part, is_negated, instances)) = pending.pop() {
            if self.is_enough(&part, is_negated)? || !seen.insert((part.clone(), is_negated)) {
                continue;
            }
            self.gauge.charge(1 + instances.len(), BREACH_BYTES / 8)?;
            // A definition's name says more than its formula, so the part keeps it.
            let mut structure = self.open(&part, is_negated)?;
            while let Structure::Use(body) = &structure {
                structure = self.open(body, is_negated)?;
            }
            let causes = match structure {
                Structure::Negation(operand) => {
                    pending.push((operand, !is_negated, instances));
                    continue;
                }
                Structure::Chain(operands) => {
                    pending.extend(
                        operands
                            .into_iter()
                            .rev()
                            .map(|it| (it, is_negated, instances.clone())),
                    );
                    continue;
                }
                Structure::Instances(operands) => {
                    let inner = |it: &Part| [&instances[..], &[Arc::new(it.clone())]].concat();
                    pending.extend(
                        operands
                            .iter()
                            .rev()
                            .map(|it| (it.clone(), is_negated, inner(it))),
                    );
                    continue;
                }
                Structure::Count(fewest, members) => vec![self.count(fewest, members, is_negated)?],
                Structure::Graph(graph, vertices, edges) => {
                    self.graph(&part, &graph, &vertices, &edges, is_negated)?
                }
                Structure::Use(_) | Structure::Other => self.plain(&part, is_negated)?,
            };
            let part = Arc::new(part);
            self.gauge
                .charge(causes.len(), causes.len() * BREACH_BYTES)?;
            self.found
                .extend(causes.into_iter().map(|(cause, culprits)| Breach {
                    part: Arc::clone(&part),
                    is_negated,
                    instances: instances.clone(),
                    cause,
                    culprits,
                }));
        }
        Ok(())
    }

    fn open(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Undecided> {
        match self.parts.open(part, is_negated) {
            None if self.budget.cancel_flag().is_cancelled() => Err(Undecided::Cancelled),
            structure => Ok(structure.unwrap_or(Structure::Other)),
        }
    }

    fn is_enough(&mut self, part: &Part, is_negated: bool) -> Result<bool, Undecided> {
        match is_negated {
            true => self.gauge.reaches(&Formula::negation(part.formula.clone())),
            false => self.gauge.reaches(&part.formula),
        }
    }

    /// For each part, whether it reaches the floor; or if it is too high that matters, whether it is.
    fn holding(&mut self, parts: &[Part], is_too_high: bool) -> Result<Vec<bool>, Undecided> {
        let holds = |part| Ok(self.is_enough(part, is_too_high)? != is_too_high);
        parts.iter().map(holds).collect()
    }

    fn plain(&mut self, part: &Part, is_negated: bool) -> Result<Vec<Finding>, Undecided> {
        let misfits = match (part.formula.op(), part.formula.operands(), is_negated) {
            (Op::Closure, [inner], true) if inner.is_interaction() => {
                self.gauge.misfits(&Formula::complement(inner.clone()))?
            }
            // An `or` of which no operand is left is `false`, and no interaction is to blame for that.
            (Op::False, ..) if !part.is_interaction() => Vec::new(),
            (.., true) => Vec::new(),
            _ => self.gauge.misfits(&part.formula)?,
        };
        self.gauge.charge(0, size_of_val(&misfits[..]))?;
        Ok(match is_negated || misfits.is_empty() {
            true => vec![(Cause::Value(misfits), Vec::new())],
            false => Vec::from_iter(
                misfits
                    .into_iter()
                    .map(|it| (Cause::Misfit(it), Vec::new())),
            ),
        })
    }

    fn count(
        &mut self,
        fewest: usize,
        members: Vec<Part>,
        is_negated: bool,
    ) -> Result<Finding, Undecided> {
        let mut holds = self.holding(&members, false)?;
        let are_too_few = match is_negated {
            true => fewest == 0,
            false => holds.iter().filter(|&&it| it).count() < fewest,
        };
        if !are_too_few {
            holds = self.holding(&members, true)?;
        }
        let members = members.into_iter().zip(holds).filter(|it| it.1);
        let members: Vec<_> = members.map(|it| it.0).collect();
        self.gauge.charge(0, members.len() * BREACH_BYTES / 4)?;
        let culprits = members
            .iter()
            .filter(|_| !are_too_few)
            .map(|it| it.formula.clone())
            .collect();
        Ok((Cause::Count(members), culprits))
    }

    fn graph(
        &mut self,
        part: &Part,
        graph: &Aggregate,
        vertices: &[String],
        parts: &[Part],
        is_negated: bool,
    ) -> Result<Vec<Finding>, Undecided> {
        let formulas =
            |edges: &[usize]| Vec::from_iter(edges.iter().map(|&it| parts[it].formula.clone()));
        let name = |vertex: &u32| vertices[*vertex as usize].clone();
        let along = |edges: &[[u32; 2]], path: &[usize]| {
            let first = path.first().map(|&edge| &edges[edge][0]);
            Vec::from_iter(
                first
                    .into_iter()
                    .chain(path.iter().map(|&edge| &edges[edge][1]))
                    .map(name),
            )
        };
        match graph {
            Aggregate::Cycle(edges) if !is_negated => {
                let holds = self.holding(parts, true)?;
                let cycle = |cycle: Vec<_>| {
                    self.gauge.charge(edges.len(), 64 * cycle.len())?;
                    Ok((Cause::Cycle(along(edges, &cycle)), formulas(&cycle)))
                };
                graph.cycles(&holds).map(cycle).collect()
            }
            Aggregate::Path(edges, ends) => Ok(vec![match self.best_path(part, graph, parts)? {
                Some((path, weakest)) => {
                    let culprits = if is_negated {
                        &path
                    } else {
                        &path[weakest..=weakest]
                    };
                    (
                        Cause::Path(along(edges, &path), weakest),
                        formulas(culprits),
                    )
                }
                None => (Cause::NoPath(ends.each_ref().map(name)), Vec::new()),
            }]),
            _ => self.plain(part, is_negated),
        }
    }

    /// The edges of a path that gives the part its value, and the place among them of one that limits it.
    fn best_path(
        &self,
        part: &Part,
        graph: &Aggregate,
        edges: &[Part],
    ) -> Result<Option<(Vec<usize>, usize)>, Undecided> {
        let reaching = |floor| {
            with_gauge(self.on, floor, self.budget, |gauge| {
                edges
                    .iter()
                    .map(|it| gauge.reaches(&it.formula))
                    .collect::<Result<Vec<_>, _>>()
            })
        };
        let value = match evaluate(&part.formula, self.on, self.budget)? {
            Degree::ZERO => return Ok(None),
            Degree::ONE if self.on.has_symbols() => Degree::U,
            value => value,
        };
        let (path, stronger) = (graph.support(&reaching(value)?), reaching(value.next_up())?);
        Ok(path.map(|path| {
            let weakest = path.iter().position(|&edge| !stronger[edge]);
            (path, weakest.unwrap_or(0))
        }))
    }
}
