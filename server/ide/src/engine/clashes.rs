//! Goes down from the rules of a conflict to the instances that matter.
//!
//! The rules are cut into pieces that must all hold, and a least set of those is kept. A ban on cycles or
//! paths, or an upper bound on a count, has a piece for each cycle, path or choice of members. Those are
//! too many to list, so only the ones are added that the other pieces turn out to lead to.

use std::sync::Arc;

use fpcl_core::{
    self as core, Aggregate, Algebra, Budget, Configuration, Degree, Formula, Logic, Op, Relation,
    Undecided, Verdict, with_gauge,
};
use fpcl_lang::{Part, Parts, Structure};

use super::needed::open_as_written;

/// Rules with more pieces than this are left whole.
const MOST_PIECES: usize = 50_000;
/// A ban is replaced by at most this many of the cycles, paths or choices that it forbids. If the
/// conflict needs more, naming the whole ban is clearer.
const MOST_CASES: usize = 16;

/// A part on the way down from a rule, and whether it stands under a negation.
pub type Step = (Arc<Part>, bool);

/// Something that one of the rules asks for.
#[derive(Clone)]
pub struct Piece {
    /// The parts that lead to it, from the rule on.
    pub trail: Vec<Step>,
    /// An index into `trail`. The steps from there on all mean this piece, in ever plainer words.
    pub own: usize,
    /// The case that this piece forbids, if a ban was replaced by those of its cases that matter.
    pub case: Option<Case>,
    formula: Formula,
}

#[derive(Clone)]
pub enum Case {
    /// The vertices, with the first one again at the end.
    Cycle(Vec<String>),
    Path(Vec<String>),
    /// More members than a count allows.
    Members(Vec<Part>),
}

/// A piece that denies an aggregate.
struct Ban {
    /// Its place among the pieces.
    place: usize,
    aggregate: Aggregate,
    vertices: Vec<String>,
    operands: Vec<Part>,
    formulas: Vec<Formula>,
}

/// A least set of pieces that nothing satisfies, in the order of the rules. The rules must be unsatisfiable.
pub(super) fn find(rules: &[Part], logic: Logic, budget: &Budget) -> Result<Vec<Piece>, Undecided> {
    let (mut pieces, bans) = cut(rules, budget)?;
    // In the other algebras a formula and its negation can hold together, so no case is ruled out.
    if logic.algebra.class() == Algebra::Boolean
        && !bans.is_empty()
        && let Some(narrowed) = with_cases(&pieces, &bans, logic, budget)?
    {
        pieces = narrowed;
    }
    let formulas = Vec::from_iter(pieces.iter().map(|it| it.formula.clone()));
    let Some(found) = core::grounds(&formulas, &Formula::constant(false), logic, budget)? else {
        return Ok(Vec::new());
    };
    match found.unfinished {
        Some(reason) => Err(reason),
        None => Ok(found.places.iter().map(|&it| pieces[it].clone()).collect()),
    }
}

fn cut(rules: &[Part], budget: &Budget) -> Result<(Vec<Piece>, Vec<Ban>), Undecided> {
    let (mut parts, mut pieces, mut bans) = (Parts::new(budget), Vec::new(), Vec::new());
    let start = |rule: &Part| (vec![(Arc::new(rule.clone()), false)], 0);
    let mut pending: Vec<(Vec<Step>, usize)> = rules.iter().rev().map(start).collect();
    while let Some((trail, own)) = pending.pop() {
        budget.spend(16 + trail.len() as u64)?;
        let (part, is_negated) = trail[trail.len() - 1].clone();
        let below = |part, is_negated| [&trail[..], &[(Arc::new(part), is_negated)]].concat();
        match open_as_written(&mut parts, &part, is_negated)? {
            Structure::Use(body) => pending.push((below(body, is_negated), own)),
            Structure::Negation(operand) => pending.push((below(operand, !is_negated), own)),
            Structure::Chain(operands) | Structure::Instances(operands)
                if pieces.len() + pending.len() + operands.len() <= MOST_PIECES =>
            {
                let each = operands.into_iter().rev();
                pending.extend(each.map(|it| (below(it, is_negated), trail.len())));
            }
            structure => {
                let mut formula = parts.formula(&part)?;
                if is_negated {
                    formula = Formula::negation(formula);
                }
                bans.extend(Ban::of(&formula, structure, pieces.len(), &mut parts)?);
                pieces.push(Piece {
                    trail,
                    own,
                    case: None,
                    formula,
                });
            }
        }
    }
    Ok((pieces, bans))
}

/// The pieces with a few cases in the place of each ban, if nothing satisfies those either.
fn with_cases(
    pieces: &[Piece],
    bans: &[Ban],
    logic: Logic,
    budget: &Budget,
) -> Result<Option<Vec<Piece>>, Undecided> {
    let mut kept = Vec::from_iter(pieces.iter().cloned().enumerate());
    kept.retain(|(place, _)| bans.binary_search_by_key(place, |it| it.place).is_err());
    let (plain, never) = (kept.len(), Formula::constant(false));
    while kept.len() - plain <= MOST_CASES {
        let all = Formula::and(kept.iter().map(|it| it.1.formula.clone()).collect());
        let Verdict::Fails(witness) = core::decide(&all, Relation::Below, &never, logic, budget)?
        else {
            kept.sort_by_key(|it| it.0);
            return Ok(Some(kept.into_iter().map(|it| it.1).collect()));
        };
        let each = bans
            .iter()
            .map(|ban| ban.broken_on(pieces, &witness.configuration, budget));
        match each.filter_map(Result::transpose).next() {
            Some(case) => kept.push(case?),
            None => break,
        }
    }
    Ok(None)
}

impl Ban {
    fn of(
        formula: &Formula,
        structure: Structure,
        place: usize,
        parts: &mut Parts,
    ) -> Result<Option<Self>, Undecided> {
        let denied = (formula.op() == Op::Not).then(|| formula.operands()[0].as_aggregate());
        let (aggregate, vertices, operands) = match (denied.flatten(), structure) {
            (Some(_), Structure::Graph(graph, vertices, edges)) => (graph, vertices, edges),
            (Some(count), Structure::Count(_, members)) => ((**count).clone(), Vec::new(), members),
            _ => return Ok(None),
        };
        let formulas = operands.iter().map(|it| parts.formula(it));
        Ok(Some(Self {
            formulas: formulas.collect::<Result<_, _>>()?,
            place,
            aggregate,
            vertices,
            operands,
        }))
    }

    /// If a configuration breaks this ban, gives the ban's place and a piece that forbids just the case
    /// that occurs.
    fn broken_on(
        &self,
        pieces: &[Piece],
        on: &Configuration,
        budget: &Budget,
    ) -> Result<Option<(usize, Piece)>, Undecided> {
        let holds: Vec<_> = with_gauge(on, Degree::ONE, budget, |gauge| {
            self.formulas.iter().map(|it| gauge.reaches(it)).collect()
        })?;
        let Some(support) = self.aggregate.support(&holds) else {
            return Ok(None);
        };
        let along = |edges: &[[u32; 2]]| {
            let first = support.first().map(|&it| edges[it][0]);
            let vertices = first
                .into_iter()
                .chain(support.iter().map(|&it| edges[it][1]));
            Vec::from_iter(vertices.map(|it| self.vertices[it as usize].clone()))
        };
        let case = match &self.aggregate {
            Aggregate::Cycle(edges) => Case::Cycle(along(edges)),
            Aggregate::Path(edges, _) => Case::Path(along(edges)),
            Aggregate::AtLeast(_) => Case::Members(
                support
                    .iter()
                    .map(|&it| self.operands[it].clone())
                    .collect(),
            ),
        };
        let together = Formula::and(
            support
                .iter()
                .map(|&it| self.formulas[it].clone())
                .collect(),
        );
        let piece = Piece {
            case: Some(case),
            formula: Formula::negation(together),
            ..pieces[self.place].clone()
        };
        Ok(Some((self.place, piece)))
    }
}
