//! Finds the definitions that equal `true`, `false` or an earlier definition.
//!
//! Fingerprints sort the definitions into buckets. Within a bucket, canonical forms tell them
//! apart; one whose form is too large is compared exactly with a few of the others.

use std::cmp::Reverse;
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Logic};
use fpcl_lang::{Caveat, Level, NameKind, NodeKind, Spelling, Statement};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::parametric;
use crate::base::{carries, is_alias};
use crate::engine::{Allowance, Fingerprint, Holds, Normalize, Solver, budgets};
use crate::forms::caveat::{self, Compared};
use crate::forms::compact;

/// How many others a definition is compared with when forms cannot settle it.
const COMPARISONS: usize = 6;

/// What one definition equals, the match that holds most widely first.
pub struct Equivalence {
    /// The end of the definition.
    pub offset: usize,
    /// A definition with parameters has none.
    pub formula: Option<Formula>,
    pub matches: Vec<Equivalent>,
}

pub struct Equivalent {
    pub name: String,
    pub formula: Option<Formula>,
    pub algebras: Vec<Algebra>,
    /// What it is proved for only as the file now has it.
    pub caveat: Caveat,
    /// Where the budget ran out before the two were found equal or different.
    pub undecided: Vec<Algebra>,
}

struct Candidate<'a> {
    name: &'a str,
    formula: Formula,
    side: Compared<'a>,
    /// Where its hint goes, if it gets one.
    offset: Option<usize>,
}

/// The candidates' classes in one algebra.
struct Partition {
    algebra: Algebra,
    /// For each candidate, the first that is known to be equivalent.
    first: Vec<usize>,
    /// For each candidate, its fingerprint, if that is known.
    fingerprint: Vec<Option<u64>>,
    /// Whether a candidate may be equivalent to more than `first` says.
    unsure: Vec<bool>,
}

pub fn find(solver: &Solver) -> Vec<Equivalence> {
    let program = &solver.file.program;
    let constant = |(name, value)| Candidate {
        name,
        formula: Formula::constant(value),
        side: Compared::Constant(value),
        offset: None,
    };
    let definitions = program.imported_statements().chain(program.statements());
    let candidates: Vec<_> = [("false", false), ("true", true)]
        .map(constant)
        .into_iter()
        .chain(definitions.filter_map(candidate))
        .collect();

    // The most special algebra equates the most, so the others only have to split its classes.
    let mut partitions: Vec<Partition> = Vec::new();
    for algebra in solver.file.shown_algebras().into_iter().rev() {
        if solver.file.for_any_data(algebra) == algebra
            && let Some(logic) = program.logic(algebra)
        {
            let coarser = partitions
                .iter()
                .find(|other| carries(algebra, other.algebra));
            partitions.insert(0, Partition::new(&candidates, logic, coarser, solver));
        }
    }

    let mut lasting = Allowance::new(solver, budgets::LASTING);
    let equivalence = |(index, candidate): (usize, &Candidate<'_>)| {
        let offset = candidate.offset?;
        let matches = matches(index, &candidates, &partitions, &mut lasting);
        let formula = Some(candidate.formula.clone());
        (!matches.is_empty()).then_some(Equivalence {
            offset,
            formula,
            matches,
        })
    };
    let found = candidates.iter().enumerate().filter_map(equivalence);
    let all = found.merge_by(parametric::find(solver), |a, b| a.offset <= b.offset);
    all.collect()
}

fn candidate(statement: Statement<'_>) -> Option<Candidate<'_>> {
    let formula = statement.formula()?.clone();
    let body = statement.body()?.unwrapped();
    let renames_definition = body.kind() == NodeKind::Reference
        && body
            .target()
            .is_some_and(|target| target.kind == NameKind::Let);
    // What a definition on loaded data equals today, it may not equal tomorrow.
    if renames_definition
        || statement.rests_on_data()
        || statement.is_imported() && !statement.can_be_named()
    {
        return None;
    }
    let has_hint = !statement.is_imported() && !is_alias(body);
    Some(Candidate {
        name: statement.name()?,
        formula,
        side: Compared::Written(body),
        offset: has_hint.then(|| statement.range().end),
    })
}

fn matches(
    index: usize,
    candidates: &[Candidate<'_>],
    partitions: &[Partition],
    allowance: &mut Allowance<'_>,
) -> Vec<Equivalent> {
    let firsts = partitions.iter().map(|partition| partition.first[index]);
    let others = firsts.filter(|&first| first != index).sorted().dedup();
    let describe = |other: usize| {
        let answering = |answer| {
            let alike = partitions
                .iter()
                .filter(|partition| partition.equates(index, other) == answer);
            alike.map(|partition| partition.algebra).collect()
        };
        let algebras: Vec<_> = answering(Some(true));
        let names = [index, other].map(|it| candidates[it].name);
        let sides = [index, other].map(|it| candidates[it].side);
        let caveat = match algebras.first() {
            Some(&widest) if !lasts(names, &algebras, allowance) => {
                caveat::of_equivalence(sides, widest, allowance)
            }
            _ => Caveat::NONE,
        };
        Equivalent {
            name: candidates[other].name.to_owned(),
            formula: Some(candidates[other].formula.clone()),
            caveat,
            algebras,
            undecided: answering(None),
        }
    };
    let widest_first = |found: &Equivalent| Reverse(found.algebras.len());
    others.map(describe).sorted_by_key(widest_first).collect()
}

/// Whether two definitions are proved equivalent in these algebras, whatever the sets become.
fn lasts(names: [&str; 2], algebras: &[Algebra], allowance: &mut Allowance<'_>) -> bool {
    let program = &allowance.solver.file.program;
    let read = |name| {
        let written = program.written(name, Spelling::Ascii)?;
        Some(written.symbolic(Some(Level::Interaction)))
    };
    // The proof uses the laws of a class, and those of the widest hold in the others.
    let widest = algebras.iter().map(|it| it.class()).min();
    match (names.map(read), widest) {
        ([Some(left), Some(right)], Some(class)) => {
            compact::always_equivalent_within([&left, &right], class, allowance)
        }
        _ => false,
    }
}

impl Partition {
    fn new(
        candidates: &[Candidate<'_>],
        logic: Logic,
        coarser: Option<&Self>,
        solver: &Solver,
    ) -> Self {
        let mut sorting = Allowance::new(solver, budgets::SORTING);
        let mut comparing = Allowance::new(solver, budgets::COMPARING);
        let count = candidates.len();
        let group = |index: usize| coarser.map_or(0, |coarser| coarser.first[index]);
        let mut group_sizes = vec![0; count];
        (0..count).for_each(|index| group_sizes[group(index)] += 1);
        let mut partition = Self {
            algebra: logic.algebra,
            first: (0..count).collect(),
            fingerprint: vec![None; count],
            unsure: vec![false; count],
        };

        let mut written_alike = FxHashMap::default();
        let mut copies = Vec::new();
        let mut buckets = Vec::new();
        for (index, Candidate { formula, .. }) in candidates.iter().enumerate() {
            if group_sizes[group(index)] == 1 {
                continue;
            }
            let original = *written_alike.entry(formula).or_insert(index);
            if original != index {
                copies.push((index, original));
            } else if let Ok(fingerprint) =
                sorting.ask(formula, Fingerprint(formula.clone(), logic))
            {
                partition.fingerprint[index] = Some(fingerprint);
                buckets.push(((group(index), fingerprint), index));
            } else {
                partition.unsure[index] = true;
            }
        }
        buckets.sort_unstable();
        for bucket in buckets
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|bucket| bucket.len() > 1)
        {
            let members = bucket.iter().map(|&(_, index)| index);
            partition.split(members, candidates, logic, &mut sorting, &mut comparing);
        }
        for (copy, original) in copies {
            partition.first[copy] = partition.first[original];
            partition.fingerprint[copy] = partition.fingerprint[original];
            partition.unsure[copy] = partition.unsure[original];
        }
        partition
    }

    /// Sorts candidates with one fingerprint, in order, into their classes.
    fn split(
        &mut self,
        members: impl Iterator<Item = usize>,
        candidates: &[Candidate<'_>],
        logic: Logic,
        sorting: &mut Allowance<'_>,
        comparing: &mut Allowance<'_>,
    ) {
        let mut by_form: FxHashMap<Arc<Form>, usize> = FxHashMap::default();
        // The first member of every class, and of those whose form is unknown.
        let (mut classes, mut formless) = (Vec::new(), Vec::new());
        for index in members {
            let formula = &candidates[index].formula;
            let form = sorting.ask(formula, Normalize(formula.clone(), logic)).ok();
            if let Some(&first) = form.as_ref().and_then(|form| by_form.get(form)) {
                self.first[index] = first;
                continue;
            }
            let rivals: &[usize] = if form.is_some() { &formless } else { &classes };
            let mut unsure = rivals.len() > COMPARISONS;
            // Try the first rival, which may be a constant, and those defined just before.
            let (oldest, rest) = rivals.split_at(rivals.len().min(1));
            let nearest = &rest[rest.len().saturating_sub(COMPARISONS - 1)..];
            let equal = oldest.iter().chain(nearest).copied().find(|&rival| {
                let other = &candidates[rival].formula;
                let answer = comparing.ask(formula, Holds(formula.clone(), other.clone(), logic));
                unsure |= answer.is_err();
                answer == Ok(true)
            });
            self.unsure[index] = unsure;
            self.first[index] = equal.unwrap_or(index);
            if equal.is_none() {
                classes.push(index);
            }
            match form {
                Some(form) => {
                    by_form.insert(form, self.first[index]);
                    formless.retain(|&rival| Some(rival) != equal);
                }
                None if equal.is_none() => formless.push(index),
                None => {}
            }
        }
    }

    /// Whether two candidates are equivalent; `None` if that is undecided.
    fn equates(&self, a: usize, b: usize) -> Option<bool> {
        if self.first[a] == self.first[b] {
            return Some(true);
        }
        let fingerprints = self.fingerprint[a].zip(self.fingerprint[b]);
        let unsure = [a, b, self.first[a], self.first[b]]
            .iter()
            .any(|&index| self.unsure[index]);
        (!unsure || fingerprints.is_some_and(|(a, b)| a != b)).then_some(false)
    }
}
