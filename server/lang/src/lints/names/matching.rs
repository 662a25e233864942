//! Names and patterns that a test compares with elements, and that match none.

use std::rc::Rc;

use super::NameWalk;
use super::alternatives::{MOST_MISSES, Miss, Misses, row};
use super::column::{Column, Written, steps};
use super::population::Population;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::{Frame, Halt, Relation, Test, fits};
use crate::program::Node;
use crate::syntax::{Comparison, Id, IndexOperator, NodeKind};

/// One side of a test or of an operation on sets.
type Side<'s, 'a> = &'s [Rc<Column<'a>>];

fn has(sides: [Side; 2], property: impl Fn(&Column) -> bool) -> bool {
    sides.into_iter().flatten().any(|it| property(it))
}

impl<'a> NameWalk<'a> {
    /// Finds the names and patterns in a test that match nothing on its other side. It does so for `!=` as
    /// for `==`, and the caller decides which of them to report.
    pub(super) fn test(&mut self, frame: Frame, test: Test) -> Result<Misses<'a>, Halt> {
        // Only the set after a `not … in` is a list of exceptions. Sets that are compared count either way.
        let selects = !(test.is_negated && test.relation == Relation::In);
        let [left, right] = test.sides.map(|it| self.origins(frame, it, selects));
        let (left, right, site) = (left?, right?, self.node(frame, test.source)?);
        let is_fixed = test.sides.map(|it| self.interpreter.is_constant(frame, it));
        let (sides, none) = ([&left[..], &right[..]], Ok(Misses::default()));
        let is_open = has(sides, |it| it.is_open);
        if is_fixed.contains(&true) || is_open {
            self.mark_filtered(frame, test.source)?;
        }
        self.interpreter.spend(steps(&left) + steps(&right))?;
        // A definition may compare two of its arguments to tell cases apart. If both are written out, it is
        // no mistake that they differ.
        let tells_cases = is_fixed == [true; 2] && !has(sides, |it| it.is_loaded);
        let is_list = |&it: &Id| frame.tree()[it].kind == NodeKind::Set;
        match (test.relation, sides) {
            _ if self.state.is_quiet || tells_cases || is_open => none,
            (Relation::Like, [[elements], [patterns]]) if !is_fixed[0] => {
                self.patterns(self.node(frame, test.sides[1])?, patterns, elements)
            }
            (Relation::Like, _) => none,
            (Relation::In | Relation::Comparison(Comparison::Equal | Comparison::NotEqual), _) => {
                self.both_ways(site, sides)
            }
            // Between sets, `<=` means inclusion, so their names are matched as for `in`.
            _ if test.sides.iter().any(is_list) => self.both_ways(site, sides).and(none),
            _ => {
                self.check_order(site, left.iter().chain(&right).flat_map(|it| &it.written));
                none
            }
        }
    }

    /// Checks an `intersect` or a `\`.
    pub(super) fn check_operation(
        &mut self,
        frame: Frame,
        id: Id,
        sides: [Side<'_, 'a>; 2],
        selects: bool,
    ) -> Result<(), Halt> {
        let site = self.node(frame, id)?;
        if self.state.is_quiet || has(sides, |it| it.is_open) {
            return Ok(());
        }
        if site.kind() == NodeKind::Operation(IndexOperator::Intersection) {
            let misses = self.both_ways(site, sides)?;
            self.report_fatal(misses.all.into_iter().filter(|_| selects));
        } else if self.widths_agree(site, sides) {
            self.names(site, sides[1], sides[0])?;
        }
        Ok(())
    }

    fn both_ways(
        &mut self,
        site: Node<'a>,
        [left, right]: [Side<'_, 'a>; 2],
    ) -> Result<Misses<'a>, Halt> {
        if !self.widths_agree(site, [left, right]) {
            return Ok(Misses::default());
        }
        Ok(Misses::and(vec![
            self.names(site, left, right)?,
            self.names(site, right, left)?,
        ]))
    }

    /// Warns if the sides can never be equal, since they are not tuples of one width.
    fn widths_agree(&mut self, site: Node<'a>, sides: [Side; 2]) -> bool {
        let widths = sides.map(<[_]>::len);
        if widths.contains(&0) || widths[0] == widths[1] {
            return true;
        }
        let [left, right] = widths.map(|width| match width {
            1 => "single elements".to_owned(),
            2 => "pairs".to_owned(),
            _ => format!("tuples of {width} parts"),
        });
        let text = site.excerpt();
        let message = format!("`{text}` compares {left} with {right}, which never match");
        let warning = Diagnostic::warning(Code::UnmatchedName, site.range(), message);
        self.warn(site, site, warning, None);
        false
    }

    /// Finds the written symbols on one side of a test that the other side cannot have.
    fn names(
        &mut self,
        site: Node<'a>,
        own: Side<'_, 'a>,
        other: Side,
    ) -> Result<Misses<'a>, Halt> {
        let mut misses = Misses::default();
        for (own, other) in own.iter().zip(other).filter(|it| !it.0.written.is_empty()) {
            let values = Population::of(other);
            let real = self.kind_of(other, &values)?;
            self.interpreter
                .spend(own.written.len() * real.lookup_steps())?;
            let is_unknown =
                |it: &&Written| it.element.as_symbol().is_some() && !real.contains(&it.element);
            // Two written sets that overlap in part are no mistake. So without data, only a list that is short
            // enough to be a choice from the other side must match. Any other name is suspect only if it is
            // nearly one of the other side's, and those all index ports.
            let is_choice = own.written.iter().filter(|it| !it.is_bound).count() <= values.len();
            for (count, name) in own.written.iter().filter(is_unknown).enumerate() {
                let must_match = other.is_loaded || is_choice && !name.is_bound;
                let miss = Miss::new(name.node, site, name.element.clone(), false);
                if count < MOST_MISSES
                    && let Some(meant) =
                        self.meant_name(name, if must_match { &real } else { &values }, own)?
                    && (must_match || values.elements().all(|it| self.ports().contains(&it)))
                    && (other.is_loaded || self.is_named_once(&name.element)?)
                {
                    self.report_miss(&miss, Some(&meant));
                }
                misses.all.extend(must_match.then_some(miss));
            }
        }
        // A tuple matches nothing if one of its parts does not. So the side matches nothing if all that one
        // column could be lies in rows with a miss.
        let rows = misses.rows();
        misses.is_dead = own.iter().any(|column| {
            column.is_only_written() && column.written.iter().all(|it| rows.contains(&row(it.node)))
        });
        misses
            .all
            .iter_mut()
            .for_each(|it| it.is_fatal = misses.is_dead);
        Ok(misses)
    }

    /// Finds the patterns that fit nothing that the left side of a `like` could be.
    fn patterns(
        &mut self,
        site: Node<'a>,
        patterns: &Column<'a>,
        elements: &Column,
    ) -> Result<Misses<'a>, Halt> {
        let mut real = Population::of(elements);
        if elements.is_loaded {
            real = self.kind_of(elements, &real)?;
        }
        let mut misses = Misses::default();
        if real.has_any_integer || real.len() == 0 {
            return Ok(misses);
        }
        let written = patterns
            .written
            .iter()
            .map(|it| (Some(it.node), &it.element));
        let loaded = patterns
            .sets
            .iter()
            .flat_map(|it| it.listed())
            .map(|it| (None, it));
        let mut has_match = false;
        for (node, pattern) in written
            .chain(loaded)
            .filter(|it| it.1.as_symbol().is_some())
        {
            let fitting = real
                .elements()
                .position(|it| fits(&it, pattern) == Some(true));
            // Fitting a pattern takes a fraction of a step.
            self.interpreter
                .spend(1 + fitting.unwrap_or(real.len()) / 8)?;
            has_match |= fitting.is_some();
            if fitting.is_none() {
                let miss = Miss::new(node.unwrap_or(site), site, pattern.clone(), true);
                // A pattern from a loaded file has no place at which it could be mended.
                if node.is_some()
                    && misses.all.len() < MOST_MISSES
                    && let Some(meant) = self.meant_pattern(pattern, &real)?
                {
                    self.report_miss(&miss, Some(&meant));
                }
                misses.all.push(miss);
            }
        }
        misses.is_dead = !has_match && !misses.all.is_empty();
        Ok(misses)
    }
}
