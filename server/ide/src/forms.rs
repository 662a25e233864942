//! The normal forms of a formula under the cursor, found while the user waits.

use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Undecided};

use crate::Analysis;
use crate::inquiry::Inquiry;
use crate::tasks::Normalize;

/// The steps for one task that a hover or a code action waits for.
pub(crate) const INTERACTIVE_STEPS: u64 = 3_000_000;
/// The steps for each further task, once the user has waited for one in vain.
pub(crate) const SECOND_TRY_STEPS: u64 = 400_000;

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
    let mut steps = INTERACTIVE_STEPS;
    // From the end, where forms are smallest: once one is out of reach, the rest seldom are not.
    for algebra in analysis.shown_algebras().into_iter().rev() {
        let Some(logic) = analysis.program().logic(algebra) else {
            continue;
        };
        let form = inquiry.ask_within(Normalize(formula.clone(), logic), steps);
        if form.is_err() {
            steps = SECOND_TRY_STEPS;
        }
        let known = forms.iter().position(|shared| shared.form == form);
        let mut algebras = known.map_or_else(Vec::new, |index| forms.remove(index).algebras);
        algebras.insert(0, algebra);
        forms.insert(0, SharedForm { algebras, form });
    }
    forms
}
