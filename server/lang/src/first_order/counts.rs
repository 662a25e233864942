//! Counts and the sizes of sets.
//!
//! A small count names its elements. For any other, a function stands for the number, and the
//! prover gets some facts about the numbers of elements of finite sets.

use itertools::{Itertools, iproduct};

use super::expr::{Expr, Sort, and, binary, choice, exists, iff, implies, not, sum};
use super::formulas::Operand;
use super::sets::{Case, Item, Set};
use super::{Reading, Subsets, Translator};
use crate::elaborate::{Frame, Halt, Quantifier, TermId, View, count_offsets};
use crate::syntax::Id;

/// A count up to this number gets a variable for each element.
const MOST_NAMED: i64 = 4;
/// Facts are stated for each pair of this many counted sets, and for as many ranges.
const MOST_COMPARED: usize = 4;

/// A set with the number of its elements.
#[derive(Clone)]
pub(super) struct Counted {
    set: Set,
    size: Expr,
}

impl<'a> Translator<'a> {
    /// `atleast`, `atmost`, `exactly` or `together`.
    pub(super) fn count(
        &mut self,
        frame: Frame,
        term: TermId,
        view: &View,
        reading: Reading,
        operand: Operand<'_, 'a>,
    ) -> Result<Expr, Halt> {
        let View::Big(Quantifier::Count(aggregator, count), ..) = *view else {
            return Err(Halt::Broken);
        };
        let (count, source) = (self.integer(frame, count)?, frame.term(term).source);
        let mut at_least = |offset, reading| {
            let members = self.true_bindings(frame, view, reading, operand)?;
            let fewest = sum([count.clone(), Expr::integer(offset)]);
            Ok::<_, Halt>(match named_elements(&members, &fewest) {
                Some(formula) => self.paid_for(formula)?,
                None => binary("<=", &fewest, &self.size_of(frame, source, &members)),
            })
        };
        let [enough, too_many] = count_offsets(aggregator)?;
        let enough = enough.map(|it| at_least(it, reading)).transpose()?;
        let too_many = too_many
            .map(|it| at_least(it, reading.negated()))
            .transpose()?;
        Ok(and(enough.into_iter().chain(too_many.map(not))))
    }

    /// The set of the bindings of a big operator for which its operand is true.
    pub(super) fn true_bindings(
        &mut self,
        frame: Frame,
        view: &View,
        reading: Reading,
        operand: Operand<'_, 'a>,
    ) -> Result<Set, Halt> {
        let mut visit = |this: &mut Self, it, _: &_| operand(this, it, reading);
        let operands = self.operands(frame, view, Subsets::All, &mut visit)?;
        Ok(Set::of_distinct(
            operands.into_iter().map(|(case, it)| case.such_that(it)),
        ))
    }

    /// The number of a set's elements. `source` is the place that asks for it.
    pub(super) fn size_of(&mut self, frame: Frame, source: Id, set: &Set) -> Expr {
        if let Some(length) = &set.length {
            return length.clone();
        }
        sum(set.cases().into_iter().map(|case| {
            if case.variables.is_empty() {
                return choice(case.guard, Expr::integer(1), Expr::integer(0));
            }
            self.weaken(frame, source, "a count");
            // A binding of one variable is that variable's element, so it can be compared with a range.
            let item = match case.item {
                Item::Tuple(mut parts) if parts.len() == 1 => parts.remove(0),
                item => item,
            };
            let (variables, any) = item.any();
            let set = Set::of_distinct([Case { item, ..case }]);
            let subject = (&variables[..], &set.has(&any));
            let (size, _) = self.theory.function_for("size", subject, &[], Sort::Int);
            let size = size.of([]);
            (self.subjects.counted).push(Counted {
                set,
                size: size.clone(),
            });
            size
        }))
    }

    /// States what is true of the sizes of the sets that have been counted.
    pub(super) fn add_facts_on_counts(&mut self) {
        let counted = std::mem::take(&mut self.subjects.counted);
        for Counted { set, size } in &counted {
            self.theory.assume(binary("<=", &Expr::integer(0), size));
            for fewest in [1, 2].map(Expr::integer) {
                let named = named_elements(set, &fewest).into_iter();
                named.for_each(|it| self.theory.assume(iff(binary("<=", &fewest, size), it)));
            }
        }
        let counted = &counted[..counted.len().min(MOST_COMPARED)];
        let range = |it: &Set| {
            Some(Counted {
                size: it.length.clone()?,
                set: it.clone(),
            })
        };
        let ranges = self.subjects.sets.values().filter_map(range);
        let ranges = Vec::from_iter(ranges.take(MOST_COMPARED));
        let at_most = |a: &Expr, b: &Expr| binary("<=", a, b);
        let pairs = iproduct!(counted, &ranges).map(<[_; 2]>::from);
        let pairs = pairs.chain(counted.iter().array_combinations());
        for (part, whole) in pairs.flat_map(|[a, b]| [(a, b), (b, a)]) {
            let is_all = implies(
                at_most(&whole.size, &part.size),
                whole.set.is_subset_of(&part.set),
            );
            let facts = and([at_most(&part.size, &whole.size), is_all]);
            self.theory
                .assume(implies(part.set.is_subset_of(&whole.set), facts));
        }
        for ([a, b], whole) in iproduct!(counted.iter().array_combinations(), &ranges) {
            let total = binary("+", &a.size, &b.size);
            let are_apart = not(a.set.filtered(|it| b.set.has(it)).is_inhabited());
            let are_inside = [a, b].map(|it| it.set.is_subset_of(&whole.set));
            let fit = and([are_apart, and(are_inside)]);
            self.theory
                .assume(implies(fit, at_most(&total, &whole.size)));
            let cover = whole
                .set
                .filtered(|it| not(a.set.has(it)))
                .is_subset_of(&b.set);
            self.theory
                .assume(implies(cover, at_most(&whole.size, &total)));
        }
    }
}

/// Says that a set has so many different elements, if that is a small number. For a listed set, a sum is shorter.
fn named_elements(set: &Set, fewest: &Expr) -> Option<Expr> {
    let fewest = match fewest.as_integer()? {
        ..=0 => return Some(Expr::truth(true)),
        1 => return Some(set.is_inhabited()),
        fewest @ ..=MOST_NAMED if !set.is_listed() => fewest,
        _ => return None,
    };
    let sample = set.sample()?;
    let (variables, items): (Vec<_>, Vec<_>) = (0..fewest).map(|_| sample.any()).unzip();
    let differ = items
        .iter()
        .array_combinations()
        .map(|[a, b]| not(a.equals(b)));
    let are_members = items.iter().map(|it| set.has(it));
    Some(exists(&variables.concat(), and(differ.chain(are_members))))
}
