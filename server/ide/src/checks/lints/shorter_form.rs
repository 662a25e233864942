//! A definition whose normal form is much shorter.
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
use crate::engine::Allowance;
use crate::forms::{Forms, compact, order, rewrite_title};
use crate::present::{Diagnostic, excerpt, phrase};

/// A formula with fewer atoms is short enough.
const FEWEST_ATOMS: usize = 4;

/// Reports a definition whose form has at most half its atoms, and fewer characters. It uses the
/// compact form, which stays as short when the sets grow.
pub(super) fn check(
    definition: &Definition<'_>,
    allowance: &mut Allowance<'_>,
) -> Option<Diagnostic> {
    let &Definition { body, logic, .. } = definition;
    let (file, statement) = (definition.file, definition.statement);
    let atoms = descendants(body).filter(|it| it.is_formula() && it.operands().is_empty());
    let atoms = Some(atoms.count()).filter(|&atoms| atoms >= FEWEST_ATOMS)?;
    let forms = Forms::at(body, allowance.solver)?;
    let form = compact::compact(forms.symbolic(), logic.algebra, allowance);
    if form.name_count() * 2 > atoms {
        return None;
    }
    let form = order::in_order_of(forms.symbolic(), &form);
    let text = forms.written.print(&form).text();
    if code_length(&text) >= code_length(body.text()) {
        return None;
    }
    let (name, algebra) = (statement.name()?, phrase(logic.algebra));
    let message = format!(
        "`{name}` has a much shorter normal form in {algebra}: `{}`",
        excerpt(&text)
    );
    let range = statement.name_range()?;
    let mut lint = Diagnostic::new(range, Severity::Hint, Code::ShorterForm, message);
    let edits = edit::replace_with_form(file, body, &forms.written, &form)?;
    lint.fixes
        .push(Fix::new(rewrite_title(logic.algebra), edits));
    Some(lint)
}
