//! The one walk that finds why a rule fails. It goes down the rule as it is written, and collects every part
//! that falls short on a configuration.

mod graphs;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fpcl_core::{Aggregate, Budget, Degree, Formula, Gauge, Op, Undecided, with_gauge};
use fpcl_lang::{Indexed, Part, PartsOn, Structure};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::values::{Strategy, Turn, with_parts};
use crate::base::algebras::is_graded;

/// The memory that one breach and its wording are charged, besides its lists, and the limit for all breaches.
const BREACH_BYTES: usize = 1024;
const MOST_BYTES: usize = 200 << 20;
/// The most interactions that are looked for behind one part, unless the wording lists them all.
const MOST_CITED: usize = 100;

/// A part of a rule that falls short, and that no smaller part is to blame for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Breach {
    pub part: Arc<Part>,
    /// Whether the part is too high instead, as it stands under a negation.
    pub is_negated: bool,
    pub around: Around,
    pub cause: Cause,
    /// The interactions that bring it about, such as the calls of a cycle.
    pub cited: Vec<u32>,
}

/// What the walk has passed on its way from the whole rule to a part.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Around {
    /// The last use of a definition outside all big operators, which tells one of many rules from the others.
    pub rule: Option<Arc<Part>>,
    /// The instances of big operators, outermost first.
    pub instances: Vec<Arc<Part>>,
}

/// How a part falls short. Interactions are indices into the configuration.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cause {
    /// This interaction fits nowhere in the part.
    Misfit(u32),
    /// Only the part's value is to blame. Under a negation, the list has interactions that bring that value about.
    Value(Vec<u32>),
    /// These members of a count hold.
    Count(Vec<Part>),
    /// The vertices of a forbidden cycle, with the first one again at the end.
    Cycle(Vec<String>),
    /// The vertices of a best path, and the place of the one at which its weakest edge starts.
    Path(Vec<String>, usize),
    /// Like `Path`, for one of several forbidden paths between two sets.
    WayIn(Vec<String>, usize),
    NoPath([String; 2]),
}

/// A cause, and the interactions that it cites.
type Finding = (Cause, Vec<u32>);

/// The breaches of a rule, and the values of the first ones where the configuration has degrees.
pub struct Found {
    pub breaches: Vec<Breach>,
    pub values: Vec<Option<Degree>>,
}

/// Only this many breaches are worded with their values.
pub const FIRST_BREACHES: usize = 20;

/// `is_expanded` tells whether the rule is small enough to have its formula.
pub(super) fn find(
    whole: &Part,
    is_expanded: bool,
    is_negated: bool,
    on: &Indexed,
    floor: Degree,
    budget: &Budget,
) -> Result<Found, Undecided> {
    let strategy = Strategy::of(on, is_expanded);
    let failure = Failure {
        whole,
        is_negated,
        on,
        floor,
        budget,
    };
    let by_joins = |turn: Turn| turn.take(on, budget, |parts| failure.walk(parts, Help::Wanted));
    match strategy.first_turn.and_then(by_joins) {
        None | Some(Err(Undecided::TooLarge)) => {}
        Some(found) => return found,
    }
    let help = match strategy {
        Strategy {
            prefers_solver: true,
            ..
        } => Help::Always,
        Strategy {
            has_solver: true, ..
        } => Help::WhereNeeded,
        _ => Help::None,
    };
    with_parts(on, budget, |mut parts| failure.walk(&mut parts, help))
}

/// What a walk gets from the solver.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Help {
    /// The configuration is too large for the solver.
    None,
    /// The solver has not been set up. A walk that needs it gives up as too large, so that another can have it.
    Wanted,
    /// It finds the misfits that joins cannot.
    WhereNeeded,
    /// It also tells which parts fall short.
    Always,
}

/// A rule, or its negation, that is below a floor.
struct Failure<'a> {
    whole: &'a Part,
    is_negated: bool,
    on: &'a Indexed,
    floor: Degree,
    budget: &'a Budget,
}

impl Failure<'_> {
    fn walk(&self, parts: &mut PartsOn, help: Help) -> Result<Found, Undecided> {
        let (on, budget, mut found) = (self.on.configuration(), self.budget, Vec::new());
        // In `four`, to reach 1 is to reach both `u` and `w`.
        let floors = match on.has_symbols() && !self.floor.is_symbolic() {
            true => vec![Degree::U, Degree::W],
            false => vec![self.floor],
        };
        for &floor in &floors {
            let mut run = |gauge: Option<&mut Gauge>| {
                let mut walk = Walk {
                    parts,
                    gauge,
                    help,
                    floor,
                    is_short: floors.len() == 1,
                    found: &mut found,
                    budget,
                    bytes: 0,
                };
                walk.run(self.whole, self.is_negated)
            };
            match help {
                Help::None | Help::Wanted => run(None)?,
                Help::WhereNeeded | Help::Always => {
                    with_gauge(on, floor, budget, |it| run(Some(it)))?
                }
            }
        }
        let breaches = Vec::from_iter(found.into_iter().unique_by(|it| {
            let instances = it.around.instances.clone();
            (it.part.clone(), it.is_negated, instances, it.cause.clone())
        }));
        let value = |breach: &Breach| {
            let is_wanted =
                is_graded(on) && matches!(breach.cause, Cause::Value(_) | Cause::Path(..));
            is_wanted.then(|| parts.value(&breach.part)).transpose()
        };
        let values = breaches
            .iter()
            .take(FIRST_BREACHES)
            .map(value)
            .try_collect()?;
        Ok(Found { breaches, values })
    }
}

struct Walk<'a, 'g, 'p> {
    parts: &'a mut PartsOn<'p>,
    gauge: Option<&'a mut Gauge<'g>>,
    help: Help,
    floor: Degree,
    /// Whether the whole rule is known to fall short of the floor.
    is_short: bool,
    found: &'a mut Vec<Breach>,
    budget: &'a Budget,
    bytes: usize,
}

impl Walk<'_, '_, '_> {
    fn run(&mut self, whole: &Part, is_negated: bool) -> Result<(), Undecided> {
        let mut pending = vec![(whole.clone(), is_negated, Around::default())];
        let mut seen = FxHashSet::default();
        while let Some((part, is_negated, around)) = pending.pop() {
            // The caller has evaluated the whole rule, which may take as long as all the rest.
            let is_whole = seen.is_empty();
            let is_enough = !(is_whole && self.is_short) && self.is_enough(&part, is_negated)?;
            if is_enough || !seen.insert((part.clone(), is_negated)) {
                continue;
            }
            self.charge(1 + around.instances.len(), BREACH_BYTES / 8)?;
            let mut inside = around.clone();
            if !is_whole && around.instances.is_empty() && part.is_use() {
                inside.rule = Some(Arc::new(part.clone()));
            }
            let findings = match self.open(&part, is_negated)? {
                Structure::Negation(operand) => {
                    pending.push((operand, !is_negated, inside));
                    continue;
                }
                Structure::Chain(operands) => {
                    let operands = operands.into_iter().rev();
                    pending.extend(operands.map(|it| (it, is_negated, inside.clone())));
                    continue;
                }
                Structure::Instances(operands) => {
                    for operand in operands.into_iter().rev() {
                        let mut inside = inside.clone();
                        inside.instances.push(Arc::new(operand.clone()));
                        pending.push((operand, is_negated, inside));
                    }
                    continue;
                }
                Structure::Choice(operands) => match self.conclusion(operands, is_negated)? {
                    Some(conclusion) => {
                        pending.push((conclusion, is_negated, inside));
                        continue;
                    }
                    None => self.plain(&part, is_negated)?,
                },
                Structure::Count(fewest, members) => vec![self.count(fewest, members, is_negated)?],
                Structure::Between(Aggregate::Path(edges, ends), _, parts) if is_negated => {
                    self.ways_in(&edges, ends, &parts)?
                }
                Structure::Graph(graph, vertices, edges)
                | Structure::Between(graph, vertices, edges) => {
                    self.graph(&part, &graph, &vertices, &edges, is_negated)?
                }
                Structure::Use(_) | Structure::Other => self.plain(&part, is_negated)?,
            };
            let part = Arc::new(part);
            for (cause, cited) in findings {
                self.charge(1, BREACH_BYTES + 2 * size_of_val(&cited[..]))?;
                let (part, around) = (Arc::clone(&part), around.clone());
                self.found.push(Breach {
                    part,
                    is_negated,
                    around,
                    cause,
                    cited,
                });
            }
        }
        Ok(())
    }

    fn charge(&mut self, steps: usize, bytes: usize) -> Result<(), Undecided> {
        self.bytes += bytes;
        match self.bytes > MOST_BYTES {
            true => Err(Undecided::Memory(MOST_BYTES)),
            false => self.budget.spend(steps as u64),
        }
    }

    /// A definition's name says more than its formula, so a part keeps its name and gets the structure of its body.
    fn open(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Undecided> {
        let mut structure = self.parts.open(part, is_negated);
        while let Ok(Structure::Use(body)) = &structure {
            structure = self.parts.open(body, is_negated);
        }
        match structure {
            Err(Undecided::TooLarge) => Ok(Structure::Other),
            structure => structure,
        }
    }

    /// Picks the operand to blame when all operands of a choice fall short: the only one that can do so
    /// in several places. The others are then read as the conditions under which it is needed, as the
    /// premises of `=>` always are.
    fn conclusion(
        &mut self,
        operands: Vec<Part>,
        is_negated: bool,
    ) -> Result<Option<Part>, Undecided> {
        let mut found = Vec::new();
        for operand in operands.into_iter().filter(|it| !it.is_premise()) {
            if found.len() < 2 && self.has_many_causes(&operand, is_negated)? {
                found.push(operand);
            }
        }
        Ok(found.into_iter().exactly_one().ok())
    }

    fn has_many_causes(&mut self, part: &Part, is_negated: bool) -> Result<bool, Undecided> {
        let (mut pending, mut seen) = (vec![(part.clone(), is_negated)], FxHashSet::default());
        while let Some((part, is_negated)) = pending.pop() {
            match self.open(&part, is_negated)? {
                Structure::Negation(operand) => pending.push((operand, !is_negated)),
                Structure::Choice(operands) => {
                    let operands = operands.into_iter().filter(|it| !it.is_premise());
                    pending.extend(
                        operands
                            .map(|it| (it, is_negated))
                            .filter(|it| seen.insert(it.clone())),
                    );
                }
                Structure::Use(_) | Structure::Other if is_negated || !part.is_interaction() => {}
                _ => return Ok(true),
            }
        }
        Ok(false)
    }

    /// The part's formula and the solver, unless the configuration or the part is too large for it.
    fn solver<T>(
        &mut self,
        part: &Part,
        ask: impl FnOnce(&mut Gauge, Formula) -> Result<T, Undecided>,
    ) -> Result<Option<T>, Undecided> {
        let Some(gauge) = &mut self.gauge else {
            return match self.help {
                Help::Wanted => Err(Undecided::TooLarge),
                _ => Ok(None),
            };
        };
        match self.parts.formula(part) {
            Err(Undecided::TooLarge) => Ok(None),
            formula => ask(gauge, formula?).map(Some),
        }
    }

    fn is_enough(&mut self, part: &Part, is_negated: bool) -> Result<bool, Undecided> {
        let signed = |formula| {
            if is_negated {
                Formula::negation(formula)
            } else {
                formula
            }
        };
        if self.help == Help::Always
            && let Some(reaches) = self.solver(part, |gauge, it| gauge.reaches(&signed(it)))?
        {
            return Ok(reaches);
        }
        let value = self.parts.value(part)?;
        Ok(if is_negated {
            value.complement()
        } else {
            value
        } >= self.floor)
    }

    /// For each part, whether it holds. With `is_too_high`, that means that its negation misses the
    /// floor. Otherwise it means that the part reaches the floor.
    fn holding(&mut self, parts: &[Part], is_too_high: bool) -> Result<Vec<bool>, Undecided> {
        let holds = |part| Ok(self.is_enough(part, is_too_high)? != is_too_high);
        parts.iter().map(holds).collect()
    }

    /// The interactions that make these members or edges more than 0.
    fn behind<'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p Part>,
    ) -> Result<Vec<u32>, Undecided> {
        let rows = |part| self.parts.causes(part, true, Degree::ONE, MOST_CITED);
        parts.into_iter().map(rows).flatten_ok().collect()
    }

    fn plain(&mut self, part: &Part, is_negated: bool) -> Result<Vec<Finding>, Undecided> {
        let misfits = match is_negated {
            true => Vec::new(),
            false => self.misfits(part)?,
        };
        if !misfits.is_empty() {
            return Ok(Vec::from_iter(
                misfits.into_iter().map(|it| (Cause::Misfit(it), vec![it])),
            ));
        }
        // The wording says "by interaction 3" only where each of them is enough.
        let is_one_call = is_negated && self.parts.is_closure_of_interaction(part)?;
        let most = if is_one_call { usize::MAX } else { MOST_CITED };
        let cited = self.parts.causes(part, is_negated, self.floor, most)?;
        let named = if is_one_call {
            cited.clone()
        } else {
            Vec::new()
        };
        Ok(vec![(Cause::Value(named), cited)])
    }

    fn misfits(&mut self, part: &Part) -> Result<Vec<u32>, Undecided> {
        // The text decides whether an interaction can be to blame at all, since expansion turns some counts
        // into an `or` or a constant. So the solver only takes over the look at each interaction.
        let is_for_solver = self.help == Help::Always && self.parts.is_flat(part)?;
        if !is_for_solver && let Some(misfits) = self.parts.misfits(part, self.floor)? {
            return Ok(misfits);
        }
        let misfits = self.solver(part, |gauge, formula| match formula.op() {
            // An `or` of which no operand is left is `false`, and no interaction is to blame for that.
            Op::False if !is_for_solver && !part.is_interaction() => Ok(Vec::new()),
            _ => gauge.misfits(&formula),
        });
        Ok(misfits?.unwrap_or_default())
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
        self.charge(0, members.len() * BREACH_BYTES / 4)?;
        let cited = self.behind(members.iter().filter(|_| !are_too_few))?;
        Ok((Cause::Count(members), cited))
    }
}
