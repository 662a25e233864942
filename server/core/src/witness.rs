//! Turns a counterexample of points into one of the algebra's own degrees, with nothing to spare.

use crate::decide::Question;
use crate::degree::UNIT;
use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::{Prop, Solver};
use crate::value::value;
use crate::{Algebra, Budget, Configuration, Degree, Interaction, Port, Relation};

/// Stand-ins among the decimals: for `u`, and for a port of an idle interaction. The map that
/// sends 0.1 to 0, 0.5 to u and 0.9 to 1 respects every operation, so values that differ still do.
const HALF: Degree = Degree::number(UNIT / 2);
const FAINT: Degree = Degree::number(UNIT / 10);

/// A configuration on which a relation fails, and from which no interaction can be dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub configuration: Configuration,
    pub left: Degree,
    pub right: Degree,
}

pub(crate) fn from_points(
    question: &Question,
    points: Vec<Interaction>,
    budget: &Budget,
) -> Work<Witness> {
    let interactions = in_own_degrees(question, &points);
    let mut interactions = Meter::run(budget, |meter| minimize(question, interactions, meter))?;
    interactions.sort_by_cached_key(|interaction| {
        let ports = interaction.degrees().iter().map(|&(port, _)| port);
        ports.collect::<Vec<_>>()
    });
    let configuration = Configuration::of_one_algebra(interactions);
    Ok(Witness {
        left: value(question.sides[0], &configuration, budget)?,
        right: value(question.sides[1], &configuration, budget)?,
        configuration,
    })
}

fn in_own_degrees(question: &Question, points: &[Interaction]) -> Vec<Interaction> {
    let is_fuzzy = question.logic.algebra == Algebra::Fuzzy;
    let mut degrees = points.iter().flat_map(Interaction::degrees);
    // Swapping u and w is a symmetry of `four`, and `three` has only u.
    let has_u = degrees.any(|&(_, degree)| degree == Degree::U);
    let translate = |degree: Degree| match degree {
        _ if !degree.is_symbolic() => degree,
        _ if is_fuzzy => HALF,
        _ if has_u => degree,
        _ => Degree::U,
    };
    let interaction = |point: &Interaction| match point.is_idle() {
        true => Interaction::new(stand_in_for_idle(question)),
        false => Interaction::new(point.degrees().iter().map(|&(p, d)| (p, translate(d)))),
    };
    points.iter().map(interaction).collect()
}

/// A port that neither side mentions makes an idle point a proper interaction.
fn stand_in_for_idle(question: &Question) -> Option<(Port, Degree)> {
    let mentioned = question.sides.map(|side| side.ports());
    let mut ports = (0..question.logic.ports).map(Port);
    let is_spare = |port: &Port| mentioned.iter().all(|m| m.binary_search(port).is_err());
    match ports.clone().find(is_spare) {
        Some(spare) => Some((spare, Degree::ONE)),
        None if question.logic.algebra == Algebra::Fuzzy => Some((ports.next()?, FAINT)),
        None => None,
    }
}

fn minimize<'m>(
    question: &Question,
    interactions: Vec<Interaction>,
    meter: &'m Meter<'m>,
) -> Work<Vec<Interaction>> {
    let mut kept: Vec<_> = (0..interactions.len()).collect();
    if kept.len() == 1 {
        return Ok(interactions);
    }
    let thresholds = match question.logic.algebra {
        Algebra::Fuzzy => &[FAINT, HALF, FAINT.complement(), Degree::ONE][..],
        Algebra::Boolean | Algebra::Two => &[Degree::ONE],
        _ => &[Degree::U, Degree::W],
    };
    let mut views = Vec::new();
    for &threshold in thresholds {
        let rows = Rows::new(&interactions, Threshold(threshold), meter)?;
        let mut solver = Solver::new(rows, Set::FULL);
        let [left, right] = question.sides.map(|side| solver.prop(side));
        views.push((solver, [left?, right?]));
    }
    // Dropping one interaction can free another that was needed before, so go round until a whole
    // round drops none.
    let (mut at, mut needed) = (0, 0);
    while kept.len() > 1 && needed < kept.len() {
        at %= kept.len();
        let dropped = kept.remove(at);
        if fails(&mut views, question.relation, &kept)? {
            needed = 0;
        } else {
            kept.insert(at, dropped);
            (at, needed) = (at + 1, needed + 1);
        }
    }
    Ok(kept.iter().map(|&row| interactions[row].clone()).collect())
}

fn fails<'m>(
    views: &mut [(Solver<'m, Rows<'m>>, [Prop; 2])],
    relation: Relation,
    rows: &[usize],
) -> Work<bool> {
    for (solver, [left, right]) in views {
        let set = solver.sets.subset(rows.iter().copied())?;
        let (left, right) = (solver.settle(*left, set)?, solver.settle(*right, set)?);
        if left != right && (left || relation == Relation::Equal) {
            return Ok(true);
        }
    }
    Ok(false)
}
