//! Applies one law of the table to the text as it is written.
//!
//! ```text
//! let a(j) = $0!(r[j] | busy)
//! ```
//! becomes
//! ```text
//! let a(j) = !r[j] & !busy
//! ```
//!
//! Operands are copied and never expanded, so this works under parameters and binders. Every law
//! on offer holds in all De Morgan algebras, and takes an interaction formula to another.

mod matching;
mod writing;

use std::ops::Range;
use std::sync::LazyLock;

use fpcl_core::paper::{Family, LAWS, Pattern};
use fpcl_lang::{Node, NodeKind, TextEdit};

use super::{ActionKind, CodeAction, selected};
use crate::base::{FileContext, unwrapped};
use crate::engine::Solver;
use crate::present::excerpt;
use matching::Match;

/// A cursor on `p` in `!(p | q)` is three formulas away from the `!`.
const LEVELS: usize = 3;

/// A law in one direction.
struct Rule {
    family: Family,
    from: Pattern,
    to: Pattern,
    is_reversed: bool,
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let rules = LAWS.iter().flat_map(|law| {
        let directions: &[bool] = match law.family {
            Family::Duality | Family::Closure => &[false, true],
            Family::Involution | Family::Distribution => &[false],
            Family::Absorption | Family::Idempotence => &[false],
            Family::Constant | Family::Coalescing | Family::Complementation => &[],
        };
        directions.iter().filter_map(|&is_reversed| {
            let (left, right) = law.patterns()?;
            let (from, to) = if is_reversed {
                (right, left)
            } else {
                (left, right)
            };
            let family = law.family;
            Some(Rule {
                family,
                from,
                to,
                is_reversed,
            })
        })
    });
    rules.collect()
});

/// The steps for the selected formula, or for the nearest one around the cursor that has any.
pub fn single_steps(solver: &Solver, range: &Range<usize>) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    let start = selected(file, range).map(unwrapped);
    std::iter::successors(start, |node| {
        node.parent().filter(|above| above.is_formula())
    })
    .filter(|node| node.kind() != NodeKind::Parentheses)
    .take(if range.is_empty() { LEVELS } else { 1 })
    .map(|node| steps_at(file, node, range.start))
    .find(|actions| !actions.is_empty())
}

fn steps_at(file: &FileContext, node: Node<'_>, cursor: usize) -> Vec<CodeAction> {
    let mut actions: Vec<CodeAction> = Vec::new();
    let apply = |rule: &Rule| rule.apply(file, node, cursor);
    for (title, edit) in RULES.iter().filter_map(apply) {
        // `&` and `and` have laws of their own, which agree where both apply.
        if actions.iter().all(|action| action.title != title) {
            actions.push(CodeAction::new(&title, ActionKind::Rewrite, vec![edit]));
        }
    }
    actions
}

impl Rule {
    fn apply(
        &self,
        file: &FileContext,
        node: Node<'_>,
        cursor: usize,
    ) -> Option<(String, TextEdit)> {
        if matches!(self.family, Family::Absorption | Family::Idempotence) {
            let index = matching::absorbed(&self.from, node, cursor)?;
            let operand = excerpt(unwrapped(node.operands()[index]).text());
            let title = match self.family {
                Family::Absorption => format!("Absorb `{operand}`"),
                _ => format!("Absorb the repeated `{operand}`"),
            };
            return Some((title, writing::without_operand(file, node, index)));
        }
        let found = Match::of(&self.from, node, cursor)?;
        let title = match (self.family, self.is_reversed) {
            (Family::Duality, false) => "Move the negation in (De Morgan)".to_owned(),
            (Family::Duality, true) => "Move the negation out (De Morgan)".to_owned(),
            (Family::Closure, false) => "Unfold the closure".to_owned(),
            (Family::Closure, true) => "Fold into a closure".to_owned(),
            (Family::Involution, _) => "Remove the double negation".to_owned(),
            (Family::Distribution, _) => {
                let operator = found.run?.operator_ranges().into_iter().next()?;
                format!("Distribute over `{}`", &file.program.text()[operator])
            }
            (Family::Absorption | Family::Idempotence | Family::Constant, _) => return None,
            (Family::Coalescing | Family::Complementation, _) => return None,
        };
        Some((title, writing::replace(file, node, &self.to, &found)?))
    }
}
