//! Shortens a disjunction of terms without changing its meaning.

use rustc_hash::FxHashSet;

use crate::meter::Work;
use crate::sets::{Set, Sets};
use crate::terms::{Escapes, SetTerm};

pub(super) fn merge<'m>(sets: &mut impl Sets<'m>, mut terms: Vec<SetTerm>) -> Work<Vec<SetTerm>> {
    if terms.len() < 2 {
        return Ok(terms);
    }
    sets.meter().spend(terms.len())?;
    terms.sort_unstable_by(|a, b| (a.bound, &a.demands).cmp(&(b.bound, &b.demands)));
    terms.dedup();
    // The widest bound is tried first, which spares the quadratic steps when everything makes one term.
    let mut tried = FxHashSet::default();
    if let Some(widest) = widest_bound(sets, &terms)? {
        tried.insert(widest);
        terms = fuse(sets, terms, widest)?;
    }
    terms = drop_implied(sets, terms)?;
    let bounds: Vec<_> = terms.iter().map(|term| term.bound).collect();
    for bound in bounds {
        if terms.len() > 1 && tried.insert(bound) {
            terms = fuse(sets, terms, bound)?;
        }
    }
    Ok(terms)
}

/// The bound that contains all others, if there is one.
fn widest_bound<'m>(sets: &mut impl Sets<'m>, terms: &[SetTerm]) -> Work<Option<Set>> {
    let mut widest = Set::EMPTY;
    for term in terms {
        if sets.within(widest, term.bound)? {
            widest = term.bound;
        }
    }
    for term in terms {
        if !sets.within(term.bound, widest)? {
            return Ok(None);
        }
    }
    Ok(Some(widest))
}

fn drop_implied<'m>(sets: &mut impl Sets<'m>, terms: Vec<SetTerm>) -> Work<Vec<SetTerm>> {
    let mut kept: Vec<SetTerm> = Vec::new();
    'terms: for term in terms {
        for other in &kept {
            if term.implies(sets, other)? {
                continue 'terms;
            }
        }
        kept = not_implying(sets, kept, &term)?;
        kept.push(term);
    }
    Ok(kept)
}

fn not_implying<'m>(
    sets: &mut impl Sets<'m>,
    terms: Vec<SetTerm>,
    wide: &SetTerm,
) -> Work<Vec<SetTerm>> {
    let mut kept = Vec::with_capacity(terms.len());
    for term in terms {
        if !term.implies(sets, wide)? {
            kept.push(term);
        }
    }
    Ok(kept)
}

/// Adds the largest term with this bound that the disjunction allows, in place of those inside it.
///
/// This turns `~a or ~b` into `~(a | b)`, and `a or b or (a + b)` into `a | b`. It gives up where
/// the new term would have more demands than the old ones, or where finding it visits many sets for each of theirs.
fn fuse<'m>(sets: &mut impl Sets<'m>, terms: Vec<SetTerm>, bound: Set) -> Work<Vec<SetTerm>> {
    let mut inside = Vec::new();
    for term in &terms {
        if sets.within(term.bound, bound)? {
            inside.push(term);
        }
    }
    let widest = inside.iter().filter(|term| term.bound == bound);
    if inside.len() < 2 || widest.clone().next().is_none() {
        return Ok(terms);
    }
    let max_demands: usize = widest.map(|term| term.demands.len()).sum();
    let max_sets = 16 + 2 * inside.iter().map(|term| term.demands.len()).sum::<usize>();
    let whole = SetTerm {
        bound,
        demands: Vec::new(),
    };
    let mut escapes = Escapes::new(&whole, inside);
    let mut demands = Vec::new();
    while let Some(set) = escapes.next_within(sets, max_sets)? {
        demands.push(!set);
    }
    if !escapes.is_finished() || demands.len() > 2 * max_demands {
        return Ok(terms);
    }
    let Some(fused) = SetTerm::new(sets, bound, demands)? else {
        return Ok(terms);
    };
    if fused.demands.len() > max_demands {
        return Ok(terms);
    }
    let mut rest = not_implying(sets, terms.clone(), &fused)?;
    if rest.len() + 1 >= terms.len() {
        return Ok(terms);
    }
    rest.push(fused);
    Ok(rest)
}
