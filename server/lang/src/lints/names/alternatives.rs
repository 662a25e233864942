//! Decides which of the names that match nothing get a warning.
//!
//! A list or an `or` may name what is yet to come. So one of its alternatives is reported only if a real
//! name is near, or if the others match nothing either.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::NameWalk;
use crate::base::deeper;
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::elaborate::{Condition, ConditionView, Element, Frame, Halt};
use crate::program::{Node, NodeKey};
use crate::syntax::{Id, NodeKind};

/// Looking for a near name reads all real ones, so it is done for this many names of one test.
pub(super) const MOST_MISSES: usize = 20;

/// A name or a pattern that matches nothing.
pub(super) struct Miss<'a> {
    /// The place where it is written, and the test that uses it.
    node: Node<'a>,
    site: Node<'a>,
    text: Element,
    is_pattern: bool,
    /// Whether it keeps its condition from ever holding, and so is reported even if no real name is near.
    pub(super) is_fatal: bool,
}

impl<'a> Miss<'a> {
    pub(super) fn new(node: Node<'a>, site: Node<'a>, text: Element, is_pattern: bool) -> Self {
        Self {
            node,
            site,
            text,
            is_pattern,
            is_fatal: true,
        }
    }
}

/// What a condition's names and patterns fail to match.
#[derive(Default)]
pub(super) struct Misses<'a> {
    pub(super) all: Vec<Miss<'a>>,
    /// Whether the condition can never hold because of these misses.
    pub(super) is_dead: bool,
}

/// The written tuple that a name is a part of, or else the name itself.
pub(super) fn row(name: Node) -> NodeKey {
    let tuple = name.parent().filter(|it| it.kind() == NodeKind::Tuple);
    tuple.unwrap_or(name).key()
}

impl<'a> Misses<'a> {
    pub(super) fn rows(&self) -> FxHashSet<NodeKey> {
        self.all.iter().map(|it| row(it.node)).collect()
    }

    pub(super) fn and(operands: Vec<Self>) -> Self {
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

    pub(super) fn report_fatal(&mut self, misses: impl IntoIterator<Item = Miss<'a>>) {
        for miss in misses
            .into_iter()
            .filter(|it| it.is_fatal)
            .take(MOST_MISSES)
        {
            self.report_miss(&miss, None);
        }
    }

    pub(super) fn report_miss(&mut self, miss: &Miss<'a>, meant: Option<&str>) {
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
