//! Names and patterns that a test compares with elements, and that match none.
//!
//! A list or an `or` may name what is yet to come. So one of its alternatives is reported only if a real
//! name is near, or if the others match nothing either.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::NameWalk;
use super::origins::{Origin, Values};
use super::population::Population;
use crate::base::deeper;
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::elaborate::{Condition, ConditionView, Element, Frame, Halt, Relation, Test, fits};
use crate::program::{Node, NodeKey};
use crate::syntax::{Comparison, Id, IndexOperator, NodeKind};

/// Looking for a near name reads all real ones, so it is done for this many names of one test.
pub(super) const MOST_MISSES: usize = 20;

/// A name or a pattern that matches nothing.
struct Miss<'a> {
    /// The place where it is written, and the test that uses it.
    node: Node<'a>,
    site: Node<'a>,
    text: Element,
    is_pattern: bool,
    /// Whether it keeps its condition from ever holding, and so is reported even if no real name is near.
    is_fatal: bool,
}

/// What a condition's names and patterns fail to match.
#[derive(Default)]
pub(super) struct Misses<'a> {
    all: Vec<Miss<'a>>,
    /// Whether the condition can never hold because of these misses.
    is_dead: bool,
}

/// The written tuple that a name is a part of, or else the name itself.
fn row(name: Node) -> NodeKey {
    let tuple = name.parent().filter(|it| it.kind() == NodeKind::Tuple);
    tuple.unwrap_or(name).key()
}

impl<'a> Misses<'a> {
    fn rows(&self) -> FxHashSet<NodeKey> {
        self.all.iter().map(|it| row(it.node)).collect()
    }

    fn and(operands: Vec<Self>) -> Self {
        let is_dead = operands.iter().any(|it| it.is_dead);
        let all = operands.into_iter().flat_map(|it| it.all).collect();
        Self { all, is_dead }
    }

    /// An `or` still holds through its other operands, so a miss is kept only if those can never hold either.
    /// In a table such as `{("app.old", "app.old.*"), …}` that is decided for each row: it is enough that
    /// each operand has a miss in that row. Its pattern then gets the warning.
    fn or(operands: Vec<Self>) -> Self {
        let alive = operands.iter().filter(|it| !it.is_dead).map(Self::rows);
        let dead_rows = alive.reduce(|all, own| &all & &own);
        let mut all = Self::and(operands).all;
        if let Some(rows) = &dead_rows {
            all.retain(|it| rows.contains(&row(it.node)));
            all.iter_mut().for_each(|it| it.is_fatal &= it.is_pattern);
        }
        let is_dead = dead_rows.is_none();
        Self { all, is_dead }
    }
}

impl<'a> NameWalk<'a> {
    /// Checks the condition of a `when` or a binder. `holds` is the value that the condition has in the cases
    /// that the rule restricts, so a name is suspect if it keeps the condition from having that value.
    pub(super) fn condition(&mut self, frame: Frame, id: Id, holds: bool) -> Result<(), Halt> {
        let condition = frame.condition(id).being(holds);
        let misses = self.conjunction(frame, std::iter::once(condition))?;
        self.settle(misses);
        Ok(())
    }

    /// Runs `check` on each of some alternatives, such as the sides of a `union`, and judges the conditions
    /// in them as the operands of one `or`.
    pub(super) fn alternatives<T>(
        &mut self,
        all: &[T],
        mut check: impl FnMut(&mut Self, &T) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let outer = self.state.alternative.take();
        let each = all.iter().map(|it| {
            self.state.alternative = Some(Vec::new());
            check(self, it)?;
            Ok(Misses::and(
                self.state.alternative.take().unwrap_or_default(),
            ))
        });
        let each: Result<_, Halt> = each.collect();
        self.state.alternative = outer;
        self.settle(Misses::or(each?));
        Ok(())
    }

    /// Reports the misses of a whole condition, unless it is one of several alternatives.
    fn settle(&mut self, misses: Misses<'a>) {
        match &mut self.state.alternative {
            Some(others) => others.push(misses),
            None => self.report_fatal(misses.all),
        }
    }

    fn misses(&mut self, frame: Frame, condition: Condition) -> Result<Misses<'a>, Halt> {
        deeper(|| match condition.view() {
            ConditionView::And(operands) => self.conjunction(frame, operands),
            ConditionView::Or(operands) => {
                let each = operands.map(|it| self.misses(frame, it));
                Ok(Misses::or(each.try_collect()?))
            }
            ConditionView::Test(test) => {
                let misses = self.test(frame, test)?;
                Ok(if is_exception(condition) {
                    Misses::default()
                } else {
                    misses
                })
            }
        })
    }

    /// Checks the operands of an `and`. Its *exceptions*, such as `a != x and a != y`, are the negation of an
    /// `or`, and are judged together like one. An exception for a name that does not exist is common and
    /// harmless, so only their patterns are reported.
    fn conjunction<'u>(
        &mut self,
        frame: Frame,
        operands: impl Iterator<Item = Condition<'u>>,
    ) -> Result<Misses<'a>, Halt> {
        let (mut needed, mut exceptions) = (Vec::new(), Vec::new());
        for operand in operands {
            match operand.view() {
                ConditionView::Test(test) if is_exception(operand) => {
                    exceptions.push(self.test(frame, test)?)
                }
                _ => needed.push(self.misses(frame, operand)?),
            }
        }
        let patterns = Misses::or(exceptions)
            .all
            .into_iter()
            .filter(|it| it.is_pattern);
        self.report_fatal(patterns);
        Ok(Misses::and(needed))
    }

    /// Finds the names and patterns in a test that match nothing on its other side. It does so for `!=` as
    /// for `==`, and the caller decides which of them to report.
    fn test(&mut self, frame: Frame, test: Test) -> Result<Misses<'a>, Halt> {
        let [left, right] = test
            .sides
            .map(|it| self.origins(frame, it, !test.is_negated));
        let (left, right, site) = (left?, right?, self.node(frame, test.source)?);
        let is_fixed = test.sides.map(|it| self.interpreter.is_constant(frame, it));
        let has_parameter = left.iter().chain(&*right).any(Origin::is_parameter);
        if is_fixed.contains(&true) || has_parameter {
            self.mark_filtered(frame, test.source)?;
        }
        self.interpreter.spend(left.len() + right.len())?;
        let is_loaded = |it: &Origin| matches!(it.values, Values::Loaded(..));
        // A definition may compare two of its arguments to tell cases apart. If both are written out, it is
        // no mistake that they differ.
        let tells_cases = is_fixed == [true; 2] && !left.iter().chain(&*right).any(is_loaded);
        let is_list = |&it: &Id| frame.tree()[it].kind == NodeKind::Set;
        match test.relation {
            _ if self.state.is_quiet || tells_cases || has_parameter => Ok(Misses::default()),
            Relation::Like if is_fixed[0] => Ok(Misses::default()),
            Relation::Like => self.patterns(self.node(frame, test.sides[1])?, &right, &left),
            Relation::In | Relation::Comparison(Comparison::Equal | Comparison::NotEqual) => {
                self.both_ways(site, [&left, &right])
            }
            // Between sets, `<=` means inclusion, so their names are matched as for `in`.
            Relation::Comparison(_) if test.sides.iter().any(is_list) => self
                .both_ways(site, [&left, &right])
                .and(Ok(Misses::default())),
            Relation::Comparison(_) => {
                self.check_order(site, [&left, &right]);
                Ok(Misses::default())
            }
        }
    }

    /// Checks an `intersect` or a `\`.
    pub(super) fn check_operation(
        &mut self,
        frame: Frame,
        id: Id,
        [left, right]: [&[Origin<'a>]; 2],
        selects: bool,
    ) -> Result<(), Halt> {
        let site = self.node(frame, id)?;
        if self.state.is_quiet || left.iter().chain(right).any(Origin::is_parameter) {
            return Ok(());
        }
        if site.kind() == NodeKind::Operation(IndexOperator::Intersection) {
            let misses = self.both_ways(site, [left, right])?;
            self.report_fatal(misses.all.into_iter().filter(|_| selects));
        } else if self.widths_agree(site, [left, right]) {
            self.names(site, right, left)?;
        }
        Ok(())
    }

    fn both_ways(
        &mut self,
        site: Node<'a>,
        [left, right]: [&[Origin<'a>]; 2],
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
    fn widths_agree(&mut self, site: Node<'a>, sides: [&[Origin]; 2]) -> bool {
        let [left, right] =
            sides.map(|side| Vec::from_iter(side.iter().map(|it| it.column.width).unique()));
        if left.is_empty() || right.is_empty() || left.iter().any(|it| right.contains(it)) {
            return true;
        }
        let described = |width: &usize| match width {
            1 => "single elements".to_owned(),
            2 => "pairs".to_owned(),
            _ => format!("tuples of {width} parts"),
        };
        let [left, right] = [left, right].map(|it| it.iter().map(described).join(" and "));
        let text = site.excerpt();
        let message = format!("`{text}` compares {left} with {right}, which never match");
        self.warn(
            site,
            site,
            Diagnostic::warning(Code::UnmatchedName, site.range(), message),
            None,
        );
        false
    }

    /// Finds the written symbols on one side of a test that the other side cannot have.
    fn names(
        &mut self,
        site: Node<'a>,
        own: &[Origin<'a>],
        other: &[Origin],
    ) -> Result<Misses<'a>, Halt> {
        let population = Population::of(other);
        // Two written sets that overlap in part are no mistake. So without data, only a list is judged,
        // and only if it is short enough to be a choice from the other side.
        let is_judged = |it: &&Origin| population.is_loaded || !it.is_bound;
        let written = Vec::from_iter(own.iter().filter(is_judged).filter_map(Origin::written));
        if !population.is_loaded && written.len() > population.len() {
            return Ok(Misses::default());
        }
        let (real, mut misses) = (self.with_ports(population), Misses::default());
        self.interpreter
            .spend(written.len() * real.lookup_steps())?;
        for &(node, name) in &written {
            if matches!(name, Element::Symbol(_)) && !real.contains(name) {
                let (text, is_pattern, is_fatal) = (name.clone(), false, false);
                misses.all.push(Miss {
                    node,
                    site,
                    text,
                    is_pattern,
                    is_fatal,
                });
            }
        }
        if misses.all.is_empty() {
            return Ok(misses);
        }
        // A tuple matches nothing if one of its parts does not. So the side matches nothing if each row has
        // a miss, or if one column has only misses, as the second has in `(a, "dbb")`.
        let (nodes, rows) = (
            FxHashSet::from_iter(misses.all.iter().map(|it| it.node.key())),
            misses.rows(),
        );
        let is_missed = |it: &Origin<'a>| {
            it.written()
                .is_some_and(|(node, _)| nodes.contains(&node.key()))
        };
        let is_spoilt = |it: &Origin<'a>| {
            it.written()
                .is_some_and(|(node, _)| rows.contains(&row(node)))
        };
        let columns = own.iter().into_group_map_by(|it| it.column);
        misses.is_dead = own.iter().all(is_spoilt)
            || own.iter().map(|it| it.column.width).all_equal()
                && columns
                    .values()
                    .any(|column| column.iter().copied().all(is_missed));
        misses
            .all
            .iter_mut()
            .for_each(|it| it.is_fatal = misses.is_dead);
        for miss in misses.all.iter().take(MOST_MISSES) {
            if let Some(meant) = self.meant_name(miss.node, &miss.text, &real, own)? {
                self.report_miss(miss, Some(&meant));
            }
        }
        Ok(misses)
    }

    /// Finds the patterns that fit nothing that the left side of a `like` could be.
    fn patterns(
        &mut self,
        site: Node<'a>,
        patterns: &[Origin<'a>],
        elements: &[Origin],
    ) -> Result<Misses<'a>, Halt> {
        let mut population = Population::of(elements);
        if population.has_any_integer || population.len() == 0 {
            return Ok(Misses::default());
        } else if population.is_loaded {
            population = self.with_ports(population);
        }
        let mut written = Vec::new();
        for origin in patterns {
            match &origin.values {
                Values::Written(node, pattern) => written.push((*node, pattern.clone())),
                Values::Loaded(set, column) => {
                    self.interpreter.spend(set.len())?;
                    written.extend(
                        set.iter()
                            .filter_map(|it| Some((site, column.of(&it)?.clone()))),
                    );
                }
                Values::Integers(_) | Values::Computed | Values::Parameter => {}
            }
        }
        written.retain(|(_, pattern)| pattern.as_symbol().is_some());
        let (count, mut all) = (written.len(), Vec::new());
        for (node, text) in written {
            let fitting = (population.elements()).position(|it| fits(&it, &text) == Some(true));
            // Fitting a pattern takes a fraction of a step.
            self.interpreter
                .spend(1 + fitting.unwrap_or(population.len()) / 8)?;
            if fitting.is_none() {
                all.push(Miss {
                    node,
                    site,
                    text,
                    is_pattern: true,
                    is_fatal: true,
                });
            }
        }
        // A pattern from a loaded file has no place at which it could be mended.
        for miss in all
            .iter()
            .filter(|it| it.node != site || it.node.kind() == NodeKind::Quoted)
            .take(MOST_MISSES)
        {
            if let Some(meant) = self.meant_pattern(&miss.text, &population)? {
                self.report_miss(miss, Some(&meant));
            }
        }
        let is_dead = count > 0 && all.len() == count;
        Ok(Misses { all, is_dead })
    }

    fn report_fatal(&mut self, misses: impl IntoIterator<Item = Miss<'a>>) {
        for miss in misses
            .into_iter()
            .filter(|it| it.is_fatal)
            .take(MOST_MISSES)
        {
            self.report_miss(&miss, None);
        }
    }

    fn report_miss(&mut self, miss: &Miss<'a>, meant: Option<&str>) {
        let text = excerpt(&miss.text.to_string());
        let (code, message) = match miss.is_pattern {
            true => (
                Code::UnmatchedPattern,
                format!("the pattern `{text}` fits none of the elements that it is compared with"),
            ),
            false => (
                Code::UnmatchedName,
                format!(
                    "`{text}` is none of the elements that it is compared with, so it never matches"
                ),
            ),
        };
        let warning = Diagnostic::warning(code, miss.node.range(), message);
        self.warn(miss.node, miss.site, warning, meant);
    }
}

/// Whether a condition is a test that holds where its sides do not match.
fn is_exception(condition: Condition) -> bool {
    matches!(condition.view(), ConditionView::Test(test) if test.needs_match() == Some(false))
}
