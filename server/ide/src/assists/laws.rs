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

use fpcl_core::Algebra;
use fpcl_core::paper::{Family, LAWS, Pattern};
use fpcl_lang::{Node, NodeKind, TextEdit};
use itertools::Itertools;

use super::{ActionKind, CodeAction, selected};
use crate::base::{FileContext, ancestors};
use crate::engine::Solver;
use crate::present::excerpt;
use matching::Match;

/// A cursor on `p` in `!(p | q)` is three formulas away from the `!`.
const LEVELS: usize = 3;

/// A law in one direction.
struct Rule {
    family: Family,
    title: &'static str,
    from: Pattern,
    to: Pattern,
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let rules = LAWS.iter().filter_map(|law| {
        let (family, (left, right)) = (law.family, law.patterns()?);
        let mut directions = [(left.clone(), right.clone()), (right, left)];
        // `F + true` never reads better than `~F`, so this law is only offered from right to left.
        if family == Family::Closure {
            directions.reverse();
        }
        let rule = move |(&title, (from, to))| Rule {
            family,
            title,
            from,
            to,
        };
        Some(titles(family).iter().zip(directions).map(rule))
    });
    rules.flatten().collect()
});

/// The title of each direction in which the laws of a family are offered.
fn titles(family: Family) -> &'static [&'static str] {
    match family {
        Family::Duality => &[
            "Move the negation in (De Morgan)",
            "Move the negation out (De Morgan)",
        ],
        Family::Closure => &["Fold into a closure"],
        Family::Involution => &["Remove the double negation"],
        Family::Distribution => &["Distribute over"],
        Family::Absorption => &["Absorb"],
        Family::Idempotence => &["Absorb the repeated"],
        Family::Constant | Family::Coalescing | Family::Complementation => &[],
    }
}

/// The steps for the selected formula, or for the nearest one around the cursor that has any.
pub fn single_steps(solver: &Solver, range: &Range<usize>) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    ancestors(selected(file, range)?.unwrapped())
        .take_while(|node| node.is_formula())
        .filter(|node| node.kind() != NodeKind::Parentheses)
        .take(if range.is_empty() { LEVELS } else { 1 })
        .map(|node| steps_at(file, node, range.start))
        .find(|actions| !actions.is_empty())
}

fn steps_at(file: &FileContext, node: Node<'_>, cursor: usize) -> Vec<CodeAction> {
    let steps = RULES.iter().filter_map(|it| it.apply(file, node, cursor));
    // `&` and `and` have laws of their own, which agree where both apply.
    let steps = steps.unique_by(|(title, _)| title.clone());
    let action = |(title, edit): (String, _)| {
        CodeAction::new(&title, ActionKind::Rewrite, vec![edit]).proved_in(Algebra::DeMorgan)
    };
    steps.map(action).collect()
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
            let operand = excerpt(node.operands()[index].unwrapped().text());
            let title = format!("{} `{operand}`", self.title);
            return Some((title, writing::without_operand(file, node, index)));
        }
        let found = Match::of(&self.from, node, cursor)?;
        let mut title = self.title.to_owned();
        if self.family == Family::Distribution {
            let operator = found.run?.operator_ranges().into_iter().next()?;
            title += &format!(" `{}`", file.rope.byte_slice(operator));
        }
        Some((title, writing::replace(file, node, &self.to, &found)?))
    }
}
