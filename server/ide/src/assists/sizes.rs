//! Gives an assertion a range of sizes, and marks the edits that could change its verdict there.
//!
//! ```text
//! const N = 3
//! assert ring <= connected      →      assert ring <= connected for N in 1..4
//!                               →      assert ring <= connected for N in 1..
//! ```

use std::ops::Range;

use fpcl_lang::{Claim, IndexOperator, NodeKind, Resized, Size, Statement, TextEdit, VerdictRisk};
use itertools::{Itertools, chain};

use super::vetting::touched;
use super::{ActionKind, CodeAction};
use crate::base::{FileContext, descendants, edit};
use crate::engine::Solver;

/// A new range starts at the least value that gives no error. After this many tries to find that value,
/// it starts at the constant's current one.
const MOST_TRIES: i64 = 4;

const ALL_SIZES: &str = "Assert it for all sizes";

/// A closed range ends one above the constant's value, since that size is the first that has not been checked.
pub fn add_clause(solver: &Solver, range: &Range<usize>) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    let assertion = file.program.statement_at(range.start)?;
    if range.end > assertion.range().end {
        return None;
    }
    if assertion.sizes().is_some() {
        return open_ranges(assertion).map(|it| vec![it]);
    }
    if !matches!(assertion.claim()?, Claim::Relation { .. }) {
        return None;
    }
    // A constant that is computed from others gets no range, since it changes when they do.
    let is_free = |it: &(Statement, i64)| {
        let has_names = |body| descendants(body).any(|it| it.kind() == NodeKind::Name);
        it.1 > 0 && !it.0.body().is_some_and(has_names)
    };
    let mut lowest = Vec::from_iter(assertion.constants().into_iter().filter(is_free));
    let highest = Vec::from_iter(lowest.iter().map(|it| it.1.saturating_add(1)));
    for place in 0..lowest.len() {
        let own = lowest[place].1;
        let is_valid = |&value: &i64| {
            let mut size = Size::default();
            for (other, &(constant, low)) in lowest.iter().enumerate() {
                size.push(constant, if other == place { value } else { low });
            }
            let resized = assertion.at_size(&size, true, solver.cancel);
            !matches!(resized, Ok(Resized::Error(_)))
        };
        lowest[place].1 = (1..own.min(MOST_TRIES + 1)).find(is_valid).unwrap_or(own);
    }
    let end = assertion.range().end;
    let action = |is_open: bool| {
        let binder = |(&(constant, low), high): (&(Statement, i64), &i64)| {
            let high = if is_open {
                String::new()
            } else {
                high.to_string()
            };
            Some(format!("{} in {low}..{high}", constant.name()?))
        };
        let binders = lowest.iter().zip(&highest).filter_map(binder).join(", ");
        let edits = vec![edit::replace(file, end..end, &format!(" for {binders}"))];
        let title = match is_open {
            true => format!("{ALL_SIZES}, `{binders}`"),
            false => format!("Assert it for `{binders}`"),
        };
        CodeAction::new(&title, ActionKind::Rewrite, edits)
    };
    let open = assertion.obligations().map(|_| action(true));
    (!lowest.is_empty()).then(|| chain([action(false)], open).collect())
}

/// Takes away each upper end after `for` that is a number. An end such as that of `K in 1..N` ties
/// two sizes together, so it stays.
fn open_ranges(assertion: Statement<'_>) -> Option<CodeAction> {
    assertion.obligations()?;
    let sets = (assertion.size_clause()?.children()).filter_map(|it| it.children().nth(1));
    let ranges = sets.filter(|it| it.kind() == NodeKind::Operation(IndexOperator::Range));
    let ends = ranges.filter_map(|it| it.children().nth(1));
    let numbers = ends.filter(|it| it.kind() == NodeKind::Number);
    let edits = Vec::from_iter(numbers.map(|it| TextEdit::new(it.range(), "")));
    (!edits.is_empty()).then(|| CodeAction::new(ALL_SIZES, ActionKind::Rewrite, edits))
}

/// Records the risk of an edit that is only proved for the current sets, if an assertion
/// with `for` reads the edited statement at other sizes.
pub fn with_warning(
    file: &FileContext,
    mut action: CodeAction,
    is_read_at_sizes: impl Fn(Statement<'_>) -> bool,
) -> CodeAction {
    if !action.effect.caveat.is_none()
        && touched(file, &action.edits)
            .into_iter()
            .any(is_read_at_sizes)
    {
        action.effect.risk = Some(VerdictRisk::AtOtherSizes);
        action.preferred = false;
    }
    action
}
