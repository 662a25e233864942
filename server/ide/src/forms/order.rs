//! Puts the operands of a form in the order in which the user wrote them.

use std::ops::Range;

use fpcl_lang::Symbolic;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::shape::names;

/// Finding a part's place takes time that grows faster than the form, and nobody reads a longer form beside its source.
const MOST_NAMES: usize = 200;

/// The order of the source, unless the form is multiplied out: that is easier to read in one order
/// for all its terms.
pub(super) fn for_reading(source: &Symbolic, form: Symbolic) -> Symbolic {
    let [old, new] = [source, &form].map(|it| names(it).into_iter().counts());
    let repeats = |(name, &count): (_, &usize)| count > old.get(name).copied().unwrap_or(1);
    match form.name_count() > MOST_NAMES || new.iter().any(repeats) {
        true => form.clone(),
        false => in_order_of(source, &form),
    }
}

/// Whether two formulas differ at most in the order of their operands.
pub fn are_alike(left: &Symbolic, right: &Symbolic) -> bool {
    sorted(left) == sorted(right)
}

pub(super) fn sorted(formula: &Symbolic) -> Symbolic {
    match formula.map(sorted) {
        Symbolic::Chain(join, operands) => Symbolic::chain(join, operands.iter().cloned().sorted()),
        other => other,
    }
}

/// A part that `source` has too keeps its order. A new part stands where its first piece did.
pub fn in_order_of(source: &Symbolic, form: &Symbolic) -> Symbolic {
    let mut places = Extents::default();
    places.note(source, 0);
    places.arranged(form, &(0..usize::MAX)).1
}

/// Where a part stands in the source.
struct Extent {
    /// The numbers of the part and of those inside it, in the order of reading.
    numbers: Range<usize>,
    depth: usize,
}

#[derive(Default)]
struct Extents {
    /// The places of each part in the source. A key has its operands sorted, so that a reordered part is found too.
    known: FxHashMap<Symbolic, Vec<Extent>>,
    chains: Vec<Extent>,
    count: usize,
}

impl Extents {
    fn note(&mut self, part: &Symbolic, depth: usize) {
        let first = self.count;
        self.count += 1;
        for inner in part.operands().iter().chain(part.definition()) {
            self.note(inner, depth + 1);
        }
        let numbers = first..self.count;
        if matches!(part, Symbolic::Chain(..)) {
            let numbers = numbers.clone();
            self.chains.push(Extent { numbers, depth });
        }
        let places = self.known.entry(sorted(part)).or_default();
        places.push(Extent { numbers, depth });
    }

    /// The chain that a new part comes from: the first that has all its names as operands, or else the
    /// shortest that has them at any depth.
    fn origin(&self, form: &Symbolic, within: &Range<usize>) -> Option<&Range<usize>> {
        let places = names(form).into_iter().map(|name| self.known.get(name));
        let places: Vec<_> = places.collect::<Option<_>>()?;
        let has_all = |chain: &Extent, levels: usize| {
            let is_inside = |it: &Extent| {
                chain.numbers.contains(&it.numbers.start) && it.depth - chain.depth <= levels
            };
            within.contains(&chain.numbers.start)
                && places.iter().all(|each| each.iter().any(is_inside))
        };
        let having = |levels| {
            self.chains
                .iter()
                .filter(move |it| has_all(it, levels))
                .map(|it| &it.numbers)
        };
        let direct = having(1).min_by_key(|it| it.start);
        direct.or_else(|| having(usize::MAX).min_by_key(|it| it.len()))
    }

    /// The form in the order of a stretch of the source, and the numbers of its pieces there.
    fn arranged(&self, form: &Symbolic, within: &Range<usize>) -> (Vec<usize>, Symbolic) {
        let places = self.known.get(&sorted(form)).into_iter().flatten();
        let places = places.filter(|it| within.contains(&it.numbers.start));
        // The shallowest occurrence counts, since absorption keeps that one: in `a & b | c | a`, it is
        // the last `a`.
        let own = places.min_by_key(|it| it.depth).map(|it| &it.numbers);
        let stretch = own.or_else(|| self.origin(form, within)).unwrap_or(within);
        let arranged = |operand| self.arranged(operand, stretch);
        let mut operands: Vec<_> = form.operands().iter().map(arranged).collect();
        if matches!(form, Symbolic::Chain(..)) {
            operands.sort_by(|a, b| a.0.cmp(&b.0));
        }
        let numbers = match own {
            Some(own) => vec![own.start],
            None if operands.is_empty() => vec![usize::MAX],
            None => operands.iter().flat_map(|it| &it.0).copied().collect(),
        };
        let mut operands = operands.into_iter().map(|(_, operand)| operand);
        let form = form.map(|old| operands.next().unwrap_or_else(|| old.clone()));
        (numbers, form)
    }
}
