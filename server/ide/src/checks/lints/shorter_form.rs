//! A definition that has a much shorter form.
//!
//! ```text
//! let a = p or q or (p + q)
//! ```
//! becomes
//! ```text
//! let a = p | q
//! ```

use fpcl_lang::{Code, Fix, Severity};

use super::Definition;
use crate::base::{code_length, descendants, edit};
use crate::engine::{Allowance, budgets};
use crate::forms::{Forms, SIMPLIFY, compact, order, rewrite_label};
use crate::present::{Diagnostic, excerpt, phrase};

/// A formula with fewer atoms is short enough.
const FEWEST_ATOMS: usize = 4;

/// Reports a definition whose compact form has at most half its atoms, and fewer characters. That form
/// is cheap to find, and stays as short when the sets grow. The fix is named after the normal form if
/// the two are the same.
pub(super) fn check(
    definition: &Definition<'_>,
    allowance: &mut Allowance<'_>,
) -> Option<Diagnostic> {
    let &Definition { body, logic, .. } = definition;
    let (file, statement) = (definition.file, definition.statement);
    let atoms = descendants(body).filter(|it| it.is_formula() && it.operands().is_empty());
    let atoms = Some(atoms.count()).filter(|&atoms| atoms >= FEWEST_ATOMS)?;
    let forms = Forms::at(body, budgets::HOVER_FORMS, allowance.solver)?;
    let form = compact::compact(forms.symbolic(), logic.algebra, allowance);
    if form.name_count() * 2 > atoms {
        return None;
    }
    let normal = forms.normal(logic.algebra);
    let (form, noun, label) = match normal.whole().filter(|it| it.is_alike(&form)) {
        Some(normal) => (
            normal.words.clone(),
            "normal form",
            rewrite_label(logic.algebra),
        ),
        None => (
            order::in_order_of(forms.symbolic(), &form),
            "form",
            SIMPLIFY.to_owned(),
        ),
    };
    let text = forms.written.print(&form).text();
    if code_length(&text) >= code_length(body.text()) {
        return None;
    }
    let (name, algebra) = (statement.name()?, phrase(logic.algebra));
    let message = format!(
        "`{name}` has a much shorter {noun} in {algebra}: `{}`",
        excerpt(&text)
    );
    let range = statement.name_range()?;
    let mut lint = Diagnostic::new(range, Severity::Hint, Code::ShorterForm, message);
    let edits = edit::replace_with_form(file, body, &forms.written, &form)?;
    lint.fixes.push(Fix::new(label, edits));
    Some(lint)
}
