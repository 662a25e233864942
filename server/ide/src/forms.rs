//! The normal forms of a formula under the cursor, found while the user waits.

use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Undecided, paper};
use rustc_hash::FxHashSet;

use crate::inquiry::Inquiry;
use crate::tasks::{Construct, Normalize};
use crate::{Analysis, FormKind};

/// The steps for one task that a hover or a code action waits for.
pub(crate) const INTERACTIVE_STEPS: u64 = 3_000_000;
/// The steps for each further task, once the user has waited for one in vain.
pub(crate) const SECOND_TRY_STEPS: u64 = 400_000;
/// Enough for the form of a formula that fits on a few lines.
const SMALL_FORM_STEPS: u64 = 100_000;
/// With fewer terms than this, their number is not why a form is out of reach.
const MANY_TERMS: u128 = 100;

/// A form, or the reason why there is none, and the algebras that share it.
pub(crate) struct SharedForm {
    pub algebras: Vec<Algebra>,
    pub form: Result<Arc<Form>, Undecided>,
}

/// The distinct forms in the algebras that are shown, in their order.
pub(crate) fn distinct(
    analysis: &Analysis,
    formula: &Formula,
    inquiry: &Inquiry<'_>,
) -> Vec<SharedForm> {
    let mut forms: Vec<SharedForm> = Vec::new();
    let mut steps = patience(formula);
    // From the end, where forms are smallest: once one is out of reach, the rest seldom are not.
    for algebra in analysis.shown_algebras().into_iter().rev() {
        let Some(logic) = analysis.program().logic(algebra) else {
            continue;
        };
        let form = match analysis.0.settings.form {
            FormKind::Canonical => inquiry.ask_within(Normalize(formula.clone(), logic), steps),
            FormKind::Paper => inquiry.ask_within(Construct(formula.clone(), logic), steps),
        };
        // To a reader these are one reason, so the algebras share one block.
        let form = form.map_err(|reason| match reason {
            Undecided::TooLarge | Undecided::Memory(_) => Undecided::Steps,
            reason => reason,
        });
        if form.is_err() {
            steps = SMALL_FORM_STEPS;
        }
        let known = forms.iter().position(|shared| shared.form == form);
        let mut algebras = known.map_or_else(Vec::new, |index| forms.remove(index).algebras);
        algebras.insert(0, algebra);
        forms.insert(0, SharedForm { algebras, form });
    }
    forms
}

/// The steps that a form is worth waiting for. One that may be huge is either found in about the
/// time that reading the formula takes, because its terms merge, or seldom at all.
fn patience(formula: &Formula) -> u64 {
    const FEW_TERMS: u128 = 10_000;
    const STEPS_PER_OPERAND: u64 = 40;
    let mut steps = 3 * SMALL_FORM_STEPS;
    let mut seen = FxHashSet::default();
    let mut pending = vec![formula];
    while steps < INTERACTIVE_STEPS
        && let Some(next) = pending.pop()
    {
        steps += STEPS_PER_OPERAND * next.operands().len() as u64;
        pending.extend(next.operands().iter().filter(|&next| seen.insert(next)));
    }
    let is_small = || paper::multiplied_out(formula).is_some_and(|count| count <= FEW_TERMS);
    if steps >= INTERACTIVE_STEPS || is_small() {
        INTERACTIVE_STEPS
    } else {
        steps
    }
}

/// What follows a heading or a title, so that nobody takes the paper's form for the canonical one.
pub(crate) fn mark(analysis: &Analysis) -> &'static str {
    match analysis.0.settings.form {
        FormKind::Canonical => "",
        FormKind::Paper => " (paper)",
    }
}

/// A sentence on how many terms distribution alone gives, if that is known and is a lot.
pub(crate) fn multiplied_out(formula: &Formula) -> Option<String> {
    let count = paper::multiplied_out(formula).filter(|&count| count >= MANY_TERMS)?;
    Some(format!(
        "multiplied out, before any terms are merged, it has {} terms",
        magnitude(count)
    ))
}

/// "4,095", "10^20", "about 7.2 × 10^16".
fn magnitude(count: u128) -> String {
    let (digits, power) = (count.to_string(), count.ilog10());
    if count == u128::MAX {
        format!("more than 10^{power}")
    } else if power < 9 {
        let groups = digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(String::from_utf8_lossy);
        groups.collect::<Vec<_>>().join(",")
    } else if count == 10u128.pow(power) {
        format!("10^{power}")
    } else {
        format!("about {:.1e}", count as f64).replace('e', " × 10^")
    }
}

#[cfg(test)]
mod tests {
    use super::magnitude;

    #[test]
    fn a_count_is_exact_or_says_that_it_is_not() {
        assert_eq!(magnitude(1_048_575), "1,048,575");
        assert_eq!(magnitude(10u128.pow(20)), "10^20");
        assert_eq!(magnitude(10u128.pow(20) - 1), "about 1.0 × 10^20");
        assert_eq!(magnitude((1 << 56) - 1), "about 7.2 × 10^16");
        assert_eq!(magnitude(u128::MAX), "more than 10^38");
    }
}
