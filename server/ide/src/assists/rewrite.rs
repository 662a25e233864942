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
use fpcl_lang::{Caveat, Node, NodeKind, Symbolic, tokens};

use super::{ActionKind, CodeAction, selected_compound};
use crate::base::{FormKind, descendants, edit, heading_of, unwrapped};
use crate::engine::Solver;
use crate::forms::{Forms, order, rewrite_title, shape};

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
    let node = selected_compound(file, range)?;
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
        let mut action = CodeAction::new(&title, ActionKind::Rewrite, edits);
        if !offer.is_lasting {
            action.effect.caveat = Caveat::SETS;
        }
        Some(action.proved_in(offer.algebra))
    };
    Some(
        offers(&forms, node, own)
            .into_iter()
            .filter_map(action)
            .collect(),
    )
}

/// A lasting form for each algebra, the file's first, and then a full form for the file's.
fn offers(forms: &Forms<'_>, node: Node<'_>, own: Algebra) -> Vec<Offer> {
    let kind = forms.file.settings.form;
    let algebras = forms.file.shown_algebras();
    let is_chosen = matches!(kind, FormKind::Canonical | FormKind::Paper);
    // A form over ports holds for only one value of each parameter and binder.
    let over_ports = match is_chosen && !forms.written.is_generic() {
        true => forms.full_forms(kind, &algebras, |_| false),
        false => algebras.iter().map(|_| None).collect(),
    };
    let (source, mut offers) = (forms.symbolic(), Vec::new());
    let is_smaller = |form: &Symbolic| shape::size(form) < written_size(node);
    for (algebra, full) in algebras.into_iter().zip(over_ports) {
        let mut offer = |kind, form, is_lasting| {
            offers.push(Offer {
                algebra,
                kind,
                form,
                is_lasting,
            })
        };
        let full = full.filter(|it| it.shape.literal_count() <= MOST_LITERALS);
        match full.map(|it| it.words) {
            Some(form) if forms.always_equals(&form, algebra) => {
                offer(kind, form, true);
                continue;
            }
            Some(form) if algebra == own => offer(kind, form, false),
            _ => {}
        }
        let compact = forms.compact(algebra);
        let named = (algebra == own && !is_chosen).then(|| forms.named(own).ok());
        let named = named
            .flatten()
            .and_then(|it| forms.better_than(&compact, &it));
        if let Some(named) = named.filter(is_smaller) {
            let is_lasting = forms.always_equals(&named, own);
            offer(
                FormKind::Named,
                order::in_order_of(source, &named),
                is_lasting,
            );
            // The compact form would have the same title, and is no better.
            if is_lasting {
                continue;
            }
        }
        let is_reshaped = compact.name_count() > 1
            && shape::has_normal_shape(&compact)
            && !order::are_alike(&compact, source);
        if is_smaller(&compact) || is_reshaped {
            offer(
                FormKind::Compact,
                order::in_order_of(source, &compact),
                true,
            );
        }
    }
    offers.sort_by_key(|offer| (!offer.is_lasting, offer.algebra != own));
    offers
}

/// The [size](shape::size) of the text, which still has the repetitions that reading it drops.
fn written_size(node: Node<'_>) -> usize {
    let is_counted = |it: &Node<'_>| {
        it.is_formula() && !matches!(it.kind(), NodeKind::Parentheses | NodeKind::Chain(_))
    };
    descendants(node).filter(is_counted).count()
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
