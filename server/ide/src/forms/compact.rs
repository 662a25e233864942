//! The compact form: the formula as it is written, without what cancels or is absorbed.
//!
//! A part is replaced only by one that is lighter, so names, arrows and the order of operands stay
//! wherever nothing is gained. Every step is a law of the algebra's class, so the form is equivalent
//! to its formula whatever the sets, the constants, the arguments and the ports are.

use fpcl_core::Algebra;
use fpcl_lang::{Join, Symbolic};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::negation::negations_tidied;
use super::order::{in_order_of, sorted};
use super::shape::{names, names_a_rule, size, weight};
use super::standard::{are_equal, standard};
use crate::engine::{Allowance, Solver, budgets};

/// A formula counts as this many columns at least, so that a tiny one may gain an operator.
const NARROWEST: usize = 8;
/// A second round is rare; this only bounds the time.
const MOST_ROUNDS: usize = 4;
/// The columns of all the parts that are tried, with their definitions opened.
const READING: usize = 400_000;

pub fn compact(formula: &Symbolic, algebra: Algebra, allowance: &mut Allowance<'_>) -> Symbolic {
    // A lint asks for the form of every definition after each edit.
    let key = (formula.clone(), formula.unseen(), algebra);
    allowance.remembering(key, |it| compacted(formula, algebra, it))
}

fn compacted(formula: &Symbolic, algebra: Algebra, allowance: &mut Allowance<'_>) -> Symbolic {
    let mut compactor = Compactor {
        allowance,
        algebra,
        room: READING,
    };
    let mut form = formula.clone();
    for _ in 0..MOST_ROUNDS {
        // Negations move last, since `F or not F` is easier to see before they do.
        let next = negations_tidied(&compactor.lightened(&form));
        if std::mem::replace(&mut form, next) == form {
            break;
        }
    }
    form
}

/// Whether two formulas are proved equivalent for all sets, constants, arguments and ports.
pub fn always_equivalent(sides: [&Symbolic; 2], algebra: Algebra, solver: &Solver) -> bool {
    let mut allowance = Allowance::new(solver, budgets::COMPACT_FORM);
    always_equivalent_within(sides, algebra, &mut allowance)
}

/// Like [`always_equivalent`], but spends an allowance that many questions share.
pub fn always_equivalent_within(
    sides: [&Symbolic; 2],
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> bool {
    let sides = sides.map(Symbolic::opened);
    allowance.remembering((sides.clone(), algebra), |allowance| {
        are_equal(sides.each_ref(), algebra, allowance) || {
            let sides = sides.map(|side| standard(&side, algebra, allowance));
            are_equal(sides.each_ref(), algebra, allowance)
        }
    })
}

/// A formula that is equivalent to this one at every size, and that many such formulas share.
pub fn proof_key(formula: &Symbolic, algebra: Algebra, allowance: &mut Allowance<'_>) -> Symbolic {
    let opened = formula.opened();
    let key = |allowance: &mut Allowance<'_>| sorted(&standard(&opened, algebra, allowance));
    allowance.remembering((opened.clone(), algebra), key)
}

struct Compactor<'a, 'i> {
    allowance: &'a mut Allowance<'i>,
    algebra: Algebra,
    /// What is left of [`READING`].
    room: usize,
}

impl Compactor<'_, '_> {
    fn lightened(&mut self, formula: &Symbolic) -> Symbolic {
        match formula.map(|operand| self.lightened(operand)) {
            Symbolic::Chain(join, operands) => self.chain(join, &operands),
            formula => self.lighter(&formula).unwrap_or(formula),
        }
    }

    /// Each group of operands that have names in common is worked on alone, so that a gain in one
    /// opens no definition in another.
    fn chain(&mut self, join: Join, operands: &[Symbolic]) -> Symbolic {
        let mut kept: Vec<_> = operands.iter().cloned().map(Some).collect();
        for group in groups(operands).into_iter().filter(|it| it.len() > 1) {
            let joined = |kept: &[Option<Symbolic>]| {
                Symbolic::chain(join, group.iter().filter_map(|&place| kept[place].clone()))
            };
            let (whole, mut left) = (joined(&kept).opened(), group.len());
            for &place in group.iter().rev() {
                if left == 1 || !self.spend(&whole) {
                    break;
                }
                let operand = kept[place].take();
                let rest = joined(&kept).opened();
                match are_equal([&whole, &rest], self.algebra, self.allowance) {
                    true => left -= 1,
                    false => kept[place] = operand,
                }
            }
            if let Some(merged) = self.lighter(&joined(&kept)) {
                group.iter().for_each(|&place| kept[place] = None);
                kept[group[0]] = Some(merged);
            }
        }
        Symbolic::chain(join, kept.into_iter().flatten())
    }

    /// The standard form of a part, or else of the part with its definitions opened, if it is lighter.
    fn lighter(&mut self, part: &Symbolic) -> Option<Symbolic> {
        if self.room == 0 || !may_cancel(part) {
            return None;
        }
        let is_gain = |form: &Symbolic| {
            (weight(form), size(form)) < (weight(part), size(part))
                && (weight(form) < weight(part) || !names_a_rule(part))
                && size(form) <= size(part)
                && form.width() <= 2 * part.width().max(NARROWEST)
                && form.level() <= part.level()
        };
        let mut spellings = [part.clone(), part.opened()].into_iter().dedup();
        spellings.find_map(|spelling| {
            let form =
                (self.spend(&spelling)).then(|| standard(&spelling, self.algebra, self.allowance));
            Some(in_order_of(part, &form.filter(is_gain)?))
        })
    }

    fn spend(&mut self, part: &Symbolic) -> bool {
        self.room = self.room.saturating_sub(part.width());
        self.room > 0
    }
}

/// Whether a name comes twice, or there is a constant or a choice of subsets. Most parts have none
/// of these, and need no solver.
fn may_cancel(formula: &Symbolic) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![formula]);
    while let Some(next) = pending.pop() {
        match next {
            Symbolic::Name(..) if !seen.insert(next) => return true,
            Symbolic::Constant(_) => return true,
            Symbolic::Big(Join::Or, _, body)
                if matches!(**body, Symbolic::Big(Join::Coalesce, ..)) =>
            {
                return true;
            }
            _ => pending.extend(next.operands().iter().chain(next.definition())),
        }
    }
    false
}

/// The places of the operands, in groups such that no two groups have a name in common.
fn groups(operands: &[Symbolic]) -> Vec<Vec<usize>> {
    fn root(links: &mut [usize], mut place: usize) -> usize {
        while links[place] != place {
            links[place] = links[links[place]];
            place = links[place];
        }
        place
    }
    let mut links: Vec<_> = (0..operands.len()).collect();
    let mut first_use = FxHashMap::default();
    for (place, operand) in operands.iter().enumerate() {
        for name in names(operand) {
            let other = *first_use.entry(name).or_insert(place);
            let (own, other) = (root(&mut links, place), root(&mut links, other));
            links[own.max(other)] = own.min(other);
        }
    }
    let mut groups = vec![Vec::new(); operands.len()];
    for place in 0..operands.len() {
        groups[root(&mut links, place)].push(place);
    }
    groups
}
