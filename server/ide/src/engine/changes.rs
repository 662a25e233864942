//! The questions about an old and a new formula: where one is higher, and which links each allows.

use std::sync::Arc;

use fpcl_core::{
    Algebra, Budget, Configuration, Degree, Formula, Interaction, Logic, Op, Port, Relation,
    Undecided, Verdict, Witness, decide, evaluate, with_gauge,
};
use rustc_hash::FxHashMap;

use super::Query;
use crate::base::algebras::is_graded;

/// The most ports that are tried for whether an example can do without them.
const MOST_DROPPED_PORTS: usize = 64;
/// The guess at which links may fit a formula reads this many of its levels.
const GUESSED_LEVELS: usize = 24;

/// A small configuration on which the first formula is not at most the second, if there is one.
#[derive(PartialEq, Eq, Hash)]
pub struct Exceeds(pub Formula, pub Formula, pub Logic);

/// For each link, whether some configuration of 0s and 1s has it and satisfies the formula. A link is
/// an `only` with its listed ports.
#[derive(PartialEq, Eq, Hash)]
pub struct AllowedLinks(pub Formula, pub Arc<[(Formula, Vec<Port>)]>, pub Logic);

impl Query for Exceeds {
    type Output = Option<Witness>;

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided> {
        let Self(higher, lower, logic) = self;
        let ask = |algebra| {
            decide(
                higher,
                Relation::Below,
                lower,
                Logic { algebra, ..*logic },
                budget,
            )
        };
        // Every algebra has 0 and 1, and an example with no other degrees is the easiest to read.
        let verdict = match ask(logic.algebra)? {
            Verdict::Fails(graded) if is_graded(&graded.configuration) => match ask(Algebra::Two) {
                Ok(crisp @ Verdict::Fails(_)) => crisp,
                _ => Verdict::Fails(graded),
            },
            verdict => verdict,
        };
        Ok(match verdict {
            Verdict::Holds => None,
            Verdict::Fails(witness) => Some(with_fewer_ports(witness, [higher, lower], budget)),
        })
    }
}

/// Drops the ports that the two values do not depend on.
fn with_fewer_ports(mut witness: Witness, sides: [&Formula; 2], budget: &Budget) -> Witness {
    let rows = witness.configuration.interactions().to_vec();
    let entries = (rows.iter().enumerate())
        .flat_map(|(row, it)| it.degrees().iter().map(move |it| (row, it.0)));
    for (row, port) in entries.take(MOST_DROPPED_PORTS) {
        let mut smaller = witness.configuration.interactions().to_vec();
        let kept = smaller[row].degrees().iter().filter(|it| it.0 != port);
        smaller[row] = Interaction::new(kept.copied());
        if !smaller[row].is_idle()
            && let Ok(smaller) = Configuration::new(smaller)
            && evaluate(sides[0], &smaller, budget) == Ok(witness.left)
            && evaluate(sides[1], &smaller, budget) == Ok(witness.right)
        {
            witness.configuration = smaller;
        }
    }
    witness
}

impl Query for AllowedLinks {
    type Output = Arc<[bool]>;

    /// The solver is asked for a configuration with any link that is not yet known to be allowed. When
    /// there is none, all those are forbidden. One question for each link would take too long, so each
    /// configuration is then grown by as many links as it bears, which takes only evaluations.
    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided> {
        let Self(formula, links, logic) = self;
        let row = |ports: &[Port]| Interaction::new(ports.iter().map(|&it| (it, Degree::ONE)));
        let rows = Vec::from_iter(links.iter().map(|it| row(&it.1)));
        let occurs = Vec::from_iter(links.iter().map(|it| Formula::closure(it.0.clone())));
        let mut may_fit = may_fit(formula, &rows, budget)?;
        for (may_fit, row) in may_fit.iter_mut().zip(&rows) {
            // Some algebras have no idle interaction, so that one is left to the solver.
            *may_fit &= !row.is_idle();
        }
        let mut is_allowed = vec![false; links.len()];
        loop {
            let open = Vec::from_iter((0..links.len()).filter(|&it| !is_allowed[it]));
            let any_open = Formula::any(open.iter().map(|&it| links[it].0.clone()).collect());
            let wanted = Formula::and(vec![formula.clone(), Formula::closure(any_open)]);
            let never = Formula::constant(false);
            let verdict = match open.is_empty() {
                true => Verdict::Holds,
                false => decide(&wanted, Relation::Below, &never, *logic, budget)?,
            };
            let Verdict::Fails(Witness { configuration, .. }) = verdict else {
                return Ok(is_allowed.into());
            };
            with_gauge(&configuration, Degree::ONE, budget, |gauge| {
                (open.iter())
                    .try_for_each(|&it| gauge.reaches(&occurs[it]).map(|has| is_allowed[it] = has))
            })?;
            let hopeful = Vec::from_iter(
                open.into_iter()
                    .filter(|&it| !is_allowed[it] && may_fit[it]),
            );
            let bears = |group: &[usize]| {
                let added = group.iter().map(|&it| &rows[it]);
                let all = configuration.interactions().iter().chain(added);
                match Configuration::new(all.cloned().collect()) {
                    Ok(grown) => Ok(evaluate(formula, &grown, budget)? == Degree::ONE),
                    Err(_) => Ok(false),
                }
            };
            (borne(&hopeful, bears)?.into_iter()).for_each(|it| is_allowed[it] = true);
        }
    }
}

/// Tries all links at once, and halves each group that fails. It stops when failures far outnumber the
/// links that were found, as under a rule that leaves room for no further link.
fn borne(
    links: &[usize],
    bears: impl Fn(&[usize]) -> Result<bool, Undecided>,
) -> Result<Vec<usize>, Undecided> {
    let patience = 2 * links.len().max(1).ilog2() as usize + 2;
    let (mut groups, mut found, mut failures) = (vec![links], Vec::new(), 0);
    while let Some(group) = groups.pop().filter(|it| !it.is_empty()) {
        if bears(group)? {
            found.extend(group);
            continue;
        }
        failures += 1;
        if failures > patience + 2 * found.len() {
            break;
        }
        if group.len() > 1 {
            let (first, second) = group.split_at(group.len() / 2);
            groups.extend([second, first]);
        }
    }
    Ok(found)
}

/// Tells which rows are not ruled out by a list or a prohibition at the top of a formula. It only picks
/// what to try, so no answer depends on it.
fn may_fit(
    formula: &Formula,
    rows: &[Interaction],
    budget: &Budget,
) -> Result<Vec<bool>, Undecided> {
    let mut fits = vec![true; rows.len()];
    if let Ok(all) = Configuration::new(rows.to_vec()) {
        let bound = bound(formula, true, GUESSED_LEVELS, &mut FxHashMap::default());
        let misfits = with_gauge(&all, Degree::ONE, budget, |it| it.misfits(&bound))?;
        (misfits.into_iter()).for_each(|row| fits[row as usize] = false);
    }
    Ok(fits)
}

/// An interaction formula that every interaction meets wherever `formula` has this truth value.
fn bound<'f>(
    formula: &'f Formula,
    holds: bool,
    levels: usize,
    known: &mut FxHashMap<(&'f Formula, bool), Formula>,
) -> Formula {
    if formula.is_interaction() || levels == 0 {
        let is_bound = holds && formula.is_interaction();
        return if is_bound {
            formula.clone()
        } else {
            Formula::constant(true)
        };
    }
    if let Some(found) = known.get(&(formula, holds)) {
        return found.clone();
    }
    let operands = formula.operands();
    let mut inner = |holds| {
        Vec::from_iter(
            operands
                .iter()
                .map(|it| bound(it, holds, levels - 1, known)),
        )
    };
    let found = match (formula.op(), holds) {
        (Op::Not, _) => Formula::and(inner(!holds)),
        (Op::And, true) | (Op::Or, false) => Formula::and(inner(holds)),
        (Op::Or | Op::Coalesce, true) | (Op::And, false) => Formula::any(inner(holds)),
        (Op::Closure, false) if operands[0].is_interaction() => {
            Formula::complement(operands[0].clone())
        }
        _ => Formula::constant(true),
    };
    known.insert((formula, holds), found.clone());
    found
}
