//! The real name or the fitting pattern that a written one misspells.
//!
//! Names of modules and services share long beginnings, so nearness must not grow with their length:
//! `app.rules` is not near `app.cli`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::NameWalk;
use super::column::{Column, Written};
use super::population::Population;
use crate::base::{fits_pattern, shared};
use crate::elaborate::{Element, Halt};
use crate::syntax::{NodeKind, quoted};

/// A word of this many letters may have two slips.
const LONG_WORD: usize = 8;
/// A longer text is compared with no other.
const LONGEST: usize = 200;

fn is_separator(c: char) -> bool {
    !c.is_alphanumeric()
}

/// How many letters are wrong, missing, added or swapped, if the texts are near. Case and the kind of a
/// separator do not count.
fn slips(written: &str, real: &str) -> Option<usize> {
    let lengths = [written, real].map(|it| it.chars().count());
    if lengths[0].abs_diff(lengths[1]) > 2 || lengths[0] > LONGEST {
        return None;
    }
    let [written, real] = [written, real].map(|it| it.to_lowercase().replace(is_separator, "."));
    // The texts differ only between `start` and `end`. The word in which that begins decides how much they may.
    let start = shared(written.chars(), real.chars(), char::len_utf8);
    let (own, other) = (&written[start..], &real[start..]);
    let end = shared(own.chars().rev(), other.chars().rev(), char::len_utf8);
    let differing = [own, other].map(|it| &it[..it.len() - end]);
    // Names such as `db1` and `db2` are numbered to tell them apart.
    if differing.iter().all(|it| it.parse::<u64>().is_ok()) {
        return None;
    }
    let slips = strsim::osa_distance(differing[0], differing[1]);
    let before = written[..start].rsplit(is_separator).take(1);
    let word = before
        .chain(own.split(is_separator).take(1))
        .flat_map(str::chars);
    let tolerated = if word.count() < LONG_WORD { 1 } else { 2 };
    // Any single letter is one slip from any other.
    (slips <= tolerated && slips < lengths[0].max(lengths[1])).then_some(slips)
}

/// The packages or folders that a name lies in. They are spelt rightly, though they may be no elements.
fn namespaces(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices(['.', '/', ':'])
        .map(|(end, _)| &name[..end])
}

/// The nearest of some names and of their namespaces.
fn nearest<'t>(written: &str, names: impl Iterator<Item = &'t str>) -> Option<&'t str> {
    let all = names.flat_map(|it| namespaces(it).map(|it| (true, it)).chain([(false, it)]));
    let near = all.filter_map(|(is_namespace, it)| Some((slips(written, it)?, is_namespace, it)));
    near.min().map(|(.., it)| it)
}

impl NameWalk<'_> {
    /// The text to write for an unknown name in a `list`: the nearest real name, or several that were
    /// put in one pair of quotes.
    pub(super) fn meant_name(
        &mut self,
        name: &Written,
        real: &Population,
        list: &Column,
    ) -> Result<Option<String>, Halt> {
        let Some(written) = name.element.as_symbol() else {
            return Ok(None);
        };
        self.interpreter
            .spend(real.symbols().count() + list.written.len())?;
        let pieces = written
            .split([',', ';', '|', ' '])
            .filter(|it| !it.is_empty());
        let pieces = Vec::from_iter(pieces);
        let is_in_list = name
            .node
            .parent()
            .is_some_and(|it| it.kind() == NodeKind::Set);
        if is_in_list
            && (1..=LONGEST).contains(&pieces.len())
            && pieces
                .iter()
                .all(|&piece| real.symbols().any(|it| it == piece))
        {
            return Ok(Some(
                Vec::from_iter(pieces.into_iter().map(quoted)).join(", "),
            ));
        }
        if real.symbols().flat_map(namespaces).any(|it| it == written) {
            return Ok(None);
        }
        // A name that the list has already is not suggested, since nobody means to list one twice. That does
        // not go for the parts of tuples, which may well repeat.
        let listed = list.written.iter().filter(|_| is_in_list);
        let listed = FxHashSet::from_iter(listed.filter_map(|it| it.element.as_symbol()));
        let others = real.symbols().filter(|it| !listed.contains(it));
        Ok(nearest(written, others).map(quoted))
    }

    /// The text to write for a pattern that fits nothing, if it is near one that fits, or near a real name.
    pub(super) fn meant_pattern(
        &mut self,
        pattern: &Element,
        population: &Population,
    ) -> Result<Option<String>, Halt> {
        let Some(pattern) = pattern.as_symbol().filter(|it| it.len() <= LONGEST) else {
            return Ok(None);
        };
        // `app.cli.*` has no wrong letter if `app.cli` exists, though nothing may lie inside that. Only a
        // separator can then be wrong, so no steps are spent on the names without that stem.
        let stem = pattern.trim_matches(is_separator);
        let has_real_stem = pattern.contains('*') && population.symbols().any(|it| it == stem);
        let may_be_meant = |real: &&str| !has_real_stem || real.contains(stem);
        // Each piece between the `*`s is compared with the stretches of real names that it could be meant for.
        let (pieces, mut mended) = (Vec::from_iter(pattern.split('*')), Vec::new());
        for (place, piece) in pieces.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let (is_first, is_last) = (place == 0, place + 1 == pieces.len());
            let mut distances = FxHashMap::default();
            for real in population.symbols().filter(may_be_meant) {
                for window in windows(real, piece.len(), is_first, is_last) {
                    self.interpreter.spend(1)?;
                    let Some(slips) = *distances
                        .entry(window)
                        .or_insert_with(|| slips(piece, window))
                    else {
                        continue;
                    };
                    let text = [&pieces[..place], &[window], &pieces[place + 1..]]
                        .concat()
                        .join("*");
                    if fits_pattern(real, &text) {
                        // Of equally near ones, the longest fits the fewest names that were not meant.
                        mended.push((slips, std::cmp::Reverse(text.len()), text));
                    }
                }
            }
        }
        mended.retain(|&(slips, ..)| slips == 0 || !has_real_stem);
        let fitting = mended.into_iter().min().map(|(.., text)| text);
        if has_real_stem {
            return Ok(fitting.map(|it| quoted(&it)));
        }
        let with_real_stem = || {
            let real = nearest(stem, population.symbols()).filter(|&it| it != stem)?;
            Some(pattern.replacen(stem, real, 1))
        };
        Ok(fitting.or_else(with_real_stem).map(|it| quoted(&it)))
    }
}

/// The stretches of a text that are about `len` bytes long, and reach its start or its end if they must.
fn windows(text: &str, len: usize, is_first: bool, is_last: bool) -> impl Iterator<Item = &str> {
    (len.max(2) - 1..=len + 1).flat_map(move |len| {
        let starts = text
            .len()
            .checked_sub(len)
            .into_iter()
            .flat_map(move |last| {
                (if is_last { last } else { 0 })..=(if is_first { 0 } else { last })
            });
        starts.filter_map(move |start| text.get(start..start + len))
    })
}
