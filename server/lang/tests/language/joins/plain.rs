//! The paper's semantics on an expanded formula, as plainly as it can be written: every cover is tried.

use fpcl_core::{Aggregate, Configuration, Degree, Formula, Interaction, Op};

fn join(a: Degree, b: Degree) -> Degree {
    match a.partial_cmp(&b) {
        None => Degree::ONE,
        Some(order) => {
            if order.is_ge() {
                a
            } else {
                b
            }
        }
    }
}

fn meet(a: Degree, b: Degree) -> Degree {
    join(a.complement(), b.complement()).complement()
}

pub fn value(formula: &Formula, configuration: &Configuration) -> Degree {
    *on_subsets(formula, configuration.interactions())
        .last()
        .unwrap()
}

/// The value on each subset of the interactions, by its bit mask. The empty one means nothing.
pub fn on_subsets(formula: &Formula, rows: &[Interaction]) -> Vec<Degree> {
    let masks = 0..1usize << rows.len();
    let operands = Vec::from_iter(formula.operands().iter().map(|it| on_subsets(it, rows)));
    let coalesce = |a: Vec<Degree>, b: Vec<Degree>| {
        let mut values = vec![Degree::ZERO; a.len()];
        for (left, right) in (1..a.len()).flat_map(|left| (1..b.len()).map(move |it| (left, it))) {
            values[left | right] = join(values[left | right], meet(a[left], b[right]));
        }
        values
    };
    let at = |mask: usize| {
        let mut values = operands.iter().map(|it| it[mask]);
        match formula.op() {
            Op::Port(port) => rows
                .get(mask.trailing_zeros() as usize)
                .map_or(Degree::ONE, |it| it.degree(port)),
            Op::Complement | Op::Not => values.next().unwrap().complement(),
            Op::True | Op::And => values.fold(Degree::ONE, meet),
            Op::Aggregate => aggregate(formula.as_aggregate().unwrap(), &Vec::from_iter(values)),
            _ => values.fold(Degree::ZERO, join),
        }
    };
    let on_each = |mask: usize| {
        (0..rows.len())
            .filter(|it| mask >> it & 1 == 1)
            .map(|it| at(1 << it))
            .fold(Degree::ONE, meet)
    };
    match formula.op() {
        _ if formula.is_interaction() => masks.map(on_each).collect(),
        Op::Closure => coalesce(operands[0].clone(), vec![Degree::ONE; masks.len()]),
        Op::Coalesce => operands.into_iter().reduce(coalesce).unwrap(),
        _ => masks.map(at).collect(),
    }
}

/// The join, over all choices or walks, of the meet of their operands.
fn aggregate(aggregate: &Aggregate, values: &[Degree]) -> Degree {
    fn choices(count: usize, values: &[Degree]) -> Degree {
        let with_first =
            |place: usize| meet(values[place], choices(count - 1, &values[place + 1..]));
        if count == 0 {
            Degree::ONE
        } else {
            (0..values.len()).map(with_first).fold(Degree::ZERO, join)
        }
    }
    let walks = |edges: &[[u32; 2]], from: u32| {
        let mut best = [Degree::ZERO; 32];
        for (&[a, b], &value) in edges
            .iter()
            .zip(values)
            .cycle()
            .take(edges.len() * edges.len())
        {
            let before = if a == from {
                Degree::ONE
            } else {
                best[a as usize]
            };
            best[b as usize] = join(best[b as usize], meet(before, value));
        }
        best
    };
    match aggregate {
        Aggregate::AtLeast(count) => choices(*count, values),
        Aggregate::Path(edges, [from, to]) => walks(edges, *from)[*to as usize],
        Aggregate::Cycle(edges) => edges
            .iter()
            .map(|it| walks(edges, it[0])[it[0] as usize])
            .fold(Degree::ZERO, join),
    }
}
