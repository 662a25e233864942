//! Whether a proposition holds of some given points, and by which of its terms.

use super::encoding::{Condition, Encoding, Source, WHOLE};
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra};
use crate::solver::Prop;
use crate::solver::prop::PropKind;

/// A term that implies the proposition and holds of the points, if the proposition holds of them.
pub(super) fn holding_term<'m, S: SetAlgebra<'m>>(
    source: &mut Source<'_, 'm, S>,
    prop: Prop,
    points: &[u32],
) -> Work<Option<Prop>> {
    let meter = source.solver.meter;
    let mut encoding = Encoding::of_exactly(points, meter);
    let roots = encoding.require(source, prop)?;
    'solutions: while encoding.sat.solve(&[])? {
        let reasons = encoding.reasons(&roots)?;
        for &node in &reasons {
            if let Condition::Denial(denied, _) = encoding.nodes[node].condition {
                let members: Vec<_> = encoding.members(encoding.nodes[node].part).collect();
                if let Some(term) = meter.descend(|| holding_term(source, denied, &members))? {
                    encoding.deny(source, node, term)?;
                    continue 'solutions;
                }
            }
        }
        return term_of(source, &encoding, &reasons).map(Some);
    }
    Ok(None)
}

/// For each operand, a share of points that it holds of, such that every share is used. Each operand takes
/// the first share that fits, so there may be such an assignment even where this finds none.
pub(super) fn share_out<'m, S: SetAlgebra<'m>>(
    source: &mut Source<'_, 'm, S>,
    operands: &[Prop],
    shares: &[Vec<u32>],
) -> Work<Option<Vec<usize>>> {
    // The shares that are taken move to the end.
    let (mut order, mut free) = (Vec::from_iter(0..shares.len()), shares.len());
    let (meter, mut chosen) = (source.solver.meter, Vec::new());
    for &operand in operands {
        let hull = source.solver.hull(operand)?;
        let hull = source.extent(hull)?;
        let mut fits = |place: usize| {
            let points = &shares[order[place]];
            meter.spend(1)?;
            Ok(points.iter().all(|&it| hull.contains(it))
                && (meter.scratch(|| holding_term(source, operand, points))?).is_some())
        };
        let mut places = (0..shares.len()).map(|it| Ok(fits(it)?.then_some(it)));
        let Some(place) = places.find_map(Work::transpose).transpose()? else {
            return Ok(None);
        };
        chosen.push(order[place]);
        if place < free {
            order[place..].rotate_left(1);
            free -= 1;
        }
    }
    Ok((free == 0).then_some(chosen))
}

/// The term of the last solution. Each part is bounded by its bans, and has its demands inside that bound.
fn term_of<'m, S: SetAlgebra<'m>>(
    source: &mut Source<'_, 'm, S>,
    encoding: &Encoding,
    reasons: &[usize],
) -> Work<Prop> {
    let mut of_part = vec![Vec::new(); encoding.parts.len()];
    for &node in reasons {
        of_part[encoding.nodes[node].part].push(&encoding.nodes[node].condition);
    }
    let (mut bounds, mut demands) = (vec![Set::FULL; of_part.len()], Vec::new());
    // A part comes after its parent, whose bound depends on it.
    for (part, conditions) in of_part.iter().enumerate().rev() {
        let mut limits = Vec::new();
        for condition in conditions {
            match condition {
                Condition::All(_) | Condition::Any(_) | Condition::Enough(..) => {}
                Condition::Demand(set, _) => demands.push((part, *set)),
                Condition::Ban(set, _) => limits.push(!*set),
                Condition::Cover(shares) => limits.push(
                    source
                        .solver
                        .sets
                        .or_all(shares.iter().map(|&it| bounds[it]))?,
                ),
                Condition::Denial(denied, _) => {
                    let cells = encoding
                        .members(part)
                        .map(|point| cell(source, *denied, point));
                    let cells: Vec<_> = cells.collect::<Work<_>>()?;
                    demands.extend(cells.iter().map(|&cell| (part, cell)));
                    limits.push(source.solver.sets.or_all(cells)?);
                }
            }
        }
        bounds[part] = source.solver.sets.and_all(limits)?;
    }
    let sets = &mut source.solver.sets;
    let whole = std::mem::replace(&mut bounds[WHOLE], Set::FULL);
    for (part, below) in encoding.parts.iter().enumerate() {
        bounds[part] = sets.and(bounds[part], bounds[below.parent])?;
    }
    let demands = demands
        .into_iter()
        .map(|(part, set)| sets.and(set, bounds[part]));
    let demands = demands.collect::<Work<_>>()?;
    source.solver.term(whole, demands)
}

/// The points that a proposition cannot tell from this one.
fn cell<'m, S: SetAlgebra<'m>>(
    source: &mut Source<'_, 'm, S>,
    prop: Prop,
    point: u32,
) -> Work<Set> {
    let mut sides = Vec::new();
    for below in source.solver.props.below(&[prop]) {
        source.solver.meter.spend(2)?;
        if let PropKind::Meets(set) = source.solver.props.shape(below) {
            sides.push(set.complement_if(!source.extent(set)?.contains(point)));
        }
    }
    source.solver.sets.and_all(sides)
}
