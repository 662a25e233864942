//! The paper's semantics, as plainly as it can be written: every cover is tried.

use rustc_hash::FxHashMap;

use crate::{Aggregate, Degree, Edge, Formula, Interaction, Op};

pub(crate) fn join(a: Degree, b: Degree) -> Degree {
    match a.partial_cmp(&b) {
        None => Degree::ONE,
        Some(order) if order.is_ge() => a,
        Some(_) => b,
    }
}

pub(crate) fn meet(a: Degree, b: Degree) -> Degree {
    join(a.complement(), b.complement()).complement()
}

pub(crate) fn on_interaction(formula: &Formula, interaction: &Interaction) -> Degree {
    let operands = formula.operands().iter();
    let mut values = operands.map(|operand| on_interaction(operand, interaction));
    match formula.op() {
        Op::True => Degree::ONE,
        Op::False => Degree::ZERO,
        Op::Port(port) => interaction.degree(port),
        Op::Complement => values.next().unwrap().complement(),
        Op::Any => values.fold(Degree::ZERO, join),
        Op::And => values.fold(Degree::ONE, meet),
        op => panic!("{op:?} in an interaction formula"),
    }
}

pub(crate) fn value(formula: &Formula, interactions: &[Interaction]) -> Degree {
    *on_subsets(formula, interactions).last().unwrap()
}

/// The value on each subset of the interactions, by bit mask. Entry 0 means nothing.
pub(crate) fn on_subsets(formula: &Formula, interactions: &[Interaction]) -> Vec<Degree> {
    known_on_subsets(formula, interactions, &mut Known::default())
}

/// The values of the subformulas so far, since an aggregate repeats its operands many times.
type Known = FxHashMap<Formula, Vec<Degree>>;

fn known_on_subsets(
    formula: &Formula,
    interactions: &[Interaction],
    known: &mut Known,
) -> Vec<Degree> {
    if !known.contains_key(formula) {
        let values = by_definition(formula, interactions, known);
        known.insert(formula.clone(), values);
    }
    known[formula].clone()
}

fn by_definition(
    formula: &Formula,
    interactions: &[Interaction],
    known: &mut Known,
) -> Vec<Degree> {
    if let Some(aggregate) = formula.as_aggregate() {
        return known_on_subsets(
            &written_out(aggregate, formula.operands()),
            interactions,
            known,
        );
    }
    let masks = 0..1usize << interactions.len();
    if formula.is_interaction() {
        let each: Vec<_> = interactions
            .iter()
            .map(|i| on_interaction(formula, i))
            .collect();
        let members = |mask: usize| (0..each.len()).filter(move |i| mask >> i & 1 == 1);
        let value = |mask| members(mask).map(|i| each[i]).fold(Degree::ONE, meet);
        return masks.map(value).collect();
    }
    let coalesce = |a: Vec<Degree>, b: Vec<Degree>| {
        let mut values = vec![Degree::ZERO; a.len()];
        for left in 1..a.len() {
            for right in 1..b.len() {
                values[left | right] = join(values[left | right], meet(a[left], b[right]));
            }
        }
        values
    };
    let pointwise = |op: fn(Degree, Degree) -> Degree| {
        move |a: Vec<Degree>, b: Vec<Degree>| a.into_iter().zip(b).map(|(a, b)| op(a, b)).collect()
    };
    let mut operands = formula
        .operands()
        .iter()
        .map(|o| known_on_subsets(o, interactions, known));
    let first = operands.next().unwrap();
    match formula.op() {
        Op::Not => first.into_iter().map(Degree::complement).collect(),
        Op::Closure => coalesce(first, vec![Degree::ONE; masks.len()]),
        Op::Coalesce => operands.fold(first, coalesce),
        Op::Or => operands.fold(first, pointwise(join)),
        _ => operands.fold(first, pointwise(meet)),
    }
}

/// An aggregate as the `or`, over all its choices or walks, of the `and` of their operands.
pub(crate) fn written_out(aggregate: &Aggregate, operands: &[Formula]) -> Formula {
    fn leads(edges: &[Edge], from: u32, to: u32, steps: usize) -> bool {
        let goes_on = |&[a, b]: &Edge| a == from && (b == to || leads(edges, b, to, steps - 1));
        steps > 0 && edges.iter().any(goes_on)
    }
    // A walk that leaves some vertex twice has a shorter one inside it, so such choices are left out.
    let can_add = |chosen: &[usize], next: usize| match aggregate {
        Aggregate::AtLeast(count) => chosen.len() < *count,
        Aggregate::Path(edges, _) | Aggregate::Cycle(edges) => {
            chosen.iter().all(|&it| edges[it][0] != edges[next][0])
        }
    };
    let mut choices = vec![Vec::new()];
    for next in 0..operands.len() {
        let extensible = choices.iter().filter(|it| can_add(it, next));
        choices.extend(Vec::from_iter(
            extensible.map(|it| [&it[..], &[next]].concat()),
        ));
    }
    let is_enough = |chosen: &Vec<usize>| {
        let of = |edges: &[Edge]| Vec::from_iter(chosen.iter().map(|&it| edges[it]));
        match aggregate {
            Aggregate::AtLeast(count) => chosen.len() == *count,
            Aggregate::Path(edges, [from, to]) => leads(&of(edges), *from, *to, chosen.len()),
            Aggregate::Cycle(edges) => {
                let edges = of(edges);
                (edges.iter()).any(|&[from, _]| leads(&edges, from, from, chosen.len()))
            }
        }
    };
    let choices = choices.into_iter().filter(is_enough);
    let all =
        |chosen: Vec<usize>| Formula::and(chosen.iter().map(|&it| operands[it].clone()).collect());
    Formula::or(choices.map(all).collect())
}
