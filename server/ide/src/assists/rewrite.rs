//! Rewrites a formula to its normal form.
//!
//! ```text
//! let a = p $0or q or (p + q)
//! ```
//! becomes
//! ```text
//! let a = p | q
//! ```

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::{Level, Node, NodeKind, Prefix, Symbolic, tokens};

use super::{ActionKind, CodeAction, selected};
use crate::base::{FormKind, edit, heading_of, unwrapped};
use crate::engine::Solver;
use crate::forms::{FOR_CURRENT_SETS, Forms, compact, rewrite_title};

/// A longer form is not offered.
const MOST_LITERALS: usize = 20_000;

/// A form that may be written, and the algebra that it is named after.
struct Offer {
    algebra: Algebra,
    kind: FormKind,
    form: Symbolic,
    /// Whether it stays equivalent whatever the sets, constants, arguments and ports become.
    is_lasting: bool,
}

pub fn to_normal_forms(solver: &Solver, range: &Range<usize>) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    let own = heading_of(file.program.algebra()?);
    let mut node = selected(file, range)?;
    if range.is_empty() {
        node = beyond_literal(node);
    }

    let forms = Forms::at(node, solver)?;
    let mut seen = Vec::new();
    let action = |offer: Offer| {
        let text = forms.written.print(&offer.form).text();
        if seen.contains(&text) || is_written_as(node, &text) {
            return None;
        }
        seen.push(text);
        let edits = edit::replace_with_form(file, node, &forms.written, &offer.form)?;
        let mut title = rewrite_title(offer.algebra);
        title.extend((offer.kind == FormKind::Paper).then_some(" (paper)"));
        title.extend((!offer.is_lasting).then_some(FOR_CURRENT_SETS));
        Some(CodeAction::new(&title, ActionKind::Rewrite, edits).proved_in(offer.algebra))
    };
    Some(offers(&forms, own).into_iter().filter_map(action).collect())
}

/// A lasting form for each algebra, the file's first, and then a full form for the file's.
fn offers(forms: &Forms<'_>, own: Algebra) -> Vec<Offer> {
    let kind = forms.file.settings.form;
    let algebras = forms.file.shown_algebras();
    let full = match kind {
        FormKind::Named | FormKind::Compact => {
            let named = |&algebra: &Algebra| (algebra == own).then(|| forms.named(own).ok());
            algebras.iter().map(|it| named(it).flatten()).collect()
        }
        // A form over ports holds for only one value of each parameter and binder.
        _ if forms.written.is_generic() => algebras.iter().map(|_| None).collect(),
        _ => forms.full_forms(kind, &algebras, |_| false),
    };
    let mut offers = Vec::new();
    for (algebra, full) in algebras.into_iter().zip(full) {
        let full = full.filter(|full| full.shape.literal_count() <= MOST_LITERALS);
        let offer = |kind, form, is_lasting| Offer {
            algebra,
            kind,
            form,
            is_lasting,
        };
        let is_chosen = matches!(kind, FormKind::Canonical | FormKind::Paper);
        match full.map(|full| full.words) {
            Some(form) if is_chosen && forms.always_equals(&form, algebra) => {
                offers.push(offer(kind, form, true))
            }
            full => {
                offers.push(offer(FormKind::Compact, forms.compact(algebra), true));
                // One named form is as good as another, unless it is shorter.
                let is_new = |form: &Symbolic| {
                    let old = forms.written.symbolic(None);
                    is_chosen
                        || !compact::has_normal_shape(&old)
                        || form.name_count() < old.name_count()
                };
                let full = full.filter(|form| algebra == own && is_new(form));
                offers.extend(full.map(|form| offer(kind, form, false)));
            }
        }
    }
    offers.sort_by_key(|offer| (!offer.is_lasting, offer.algebra != own));
    offers
}

/// A lone literal has nothing to rewrite, so a cursor on one means the formula around it.
fn beyond_literal(mut node: Node<'_>) -> Node<'_> {
    while is_literal(node)
        && let Some(parent) = node.parent().filter(|parent| parent.is_formula())
    {
        node = parent;
    }
    node
}

fn is_literal(node: Node<'_>) -> bool {
    let is_atom =
        |node: Node<'_>| node.operands().is_empty() && node.level() == Some(Level::Interaction);
    match node.kind() {
        NodeKind::Prefix(Prefix::Complement) => node.operands().into_iter().all(is_atom),
        _ => is_atom(node),
    }
}

/// Whether the rewrite would change nothing but layout, outer parentheses and closing commas.
fn is_written_as(node: Node<'_>, printed: &str) -> bool {
    let squeezed = |text| {
        let mut words: Vec<_> = tokens(text).map(|(_, token)| token).collect();
        words.dedup_by(|next, word| {
            let is_closing = *word == "," && matches!(*next, ")" | "]" | "}");
            *word = if is_closing { next } else { word };
            is_closing
        });
        words.concat()
    };
    squeezed(unwrapped(node).text()) == squeezed(printed)
}
