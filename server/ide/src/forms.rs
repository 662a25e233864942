//! The normal forms of a formula under the cursor, found while the user waits.

use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Undecided};

use crate::Analysis;
use crate::inquiry::Inquiry;
use crate::tasks::Normalize;

/// The steps for one task that a hover or a code action waits for.
pub(crate) const INTERACTIVE_STEPS: u64 = 3_000_000;

/// A form, or the reason why there is none, and the algebras that share it.
pub(crate) struct SharedForm {
    pub algebras: Vec<Algebra>,
    pub form: Result<Arc<Form>, Undecided>,
}

/// The distinct forms in the algebras that are shown. An algebra without a form stands alone.
pub(crate) fn distinct(
    analysis: &Analysis,
    formula: &Formula,
    inquiry: &Inquiry<'_>,
) -> Vec<SharedForm> {
    let mut forms: Vec<SharedForm> = Vec::new();
    for algebra in analysis.shown_algebras() {
        let Some(logic) = analysis.program().logic(algebra) else {
            continue;
        };
        let form = inquiry.ask_within(Normalize(formula.clone(), logic), INTERACTIVE_STEPS);
        match forms
            .iter_mut()
            .find(|shared| form.is_ok() && shared.form == form)
        {
            Some(shared) => shared.algebras.push(algebra),
            None => forms.push(SharedForm {
                algebras: vec![algebra],
                form,
            }),
        }
    }
    forms
}
