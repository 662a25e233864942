//! Rewrites a formula to the normal form that its hover shows, or simplifies it.
//!
//! ```text
//! let a = not $0(p + q)
//! ```
//! becomes
//! ```text
//! let a = !p or !q or ~(!p & !q)
//! ```

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::{Caveat, Formatted, Layout, Node, Symbolic};
use itertools::Itertools;

use super::{ActionKind, CodeAction, selected_compound};
use crate::base::{FormKind, code_length, edit, heading_of};
use crate::checks::CheckedFile;
use crate::engine::{Solver, budgets};
use crate::forms::{Forms, SIMPLIFY, Section, order, rewrite_label};

/// A form with more literals is not offered.
const MOST_LITERALS: usize = 20_000;

/// A form that may be written.
struct Offer {
    label: String,
    form: Symbolic,
    /// The widest algebra in which it is known to be right.
    algebra: Algebra,
    caveat: Caveat,
    /// Whether it is for the file's algebra.
    is_own: bool,
}

/// The normal forms and then the compact ones, each once and with the file's algebra first.
pub fn to_forms(
    checked: &CheckedFile,
    solver: &Solver,
    range: &Range<usize>,
) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    let own = heading_of(file.program.algebra()?);
    let node = selected_compound(file, range)?;
    let forms = &checked.forms_at(node, budgets::HOVER_FORMS, solver)?;
    let sections = (file.settings.form != FormKind::Compact).then(|| forms.sections());
    let normal = sections
        .iter()
        .flatten()
        .filter_map(|it| normal(forms, it, own));
    let algebras = file
        .shown_algebras()
        .into_iter()
        .sorted_by_key(|&it| it != own);
    let mut offers = Vec::from_iter(normal);
    for compact in algebras.filter_map(|it| compact(forms, it, own)) {
        let is_same =
            |it: &Offer| order::are_alike(&it.form, &compact.form) && it.is_own >= compact.is_own;
        if !offers.iter().any(is_same) {
            offers.push(compact);
        }
    }

    let mut has_preferred = false;
    let action = |offer: Offer| {
        let mut action = action(forms, node, &offer)?;
        let is_no_longer =
            || code_length(&forms.written.print(&offer.form).text()) <= code_length(node.text());
        action.preferred =
            !has_preferred && offer.is_own && offer.caveat.is_none() && is_no_longer();
        has_preferred |= action.preferred;
        Some(action)
    };
    Some(offers.into_iter().filter_map(action).collect())
}

/// `None` if the form is not whole, is the source already, or is right for only some arguments.
fn normal(forms: &Forms<'_>, section: &Section, own: Algebra) -> Option<Offer> {
    let form = section.normal.whole()?;
    if form.is_for_instance
        || form.words.name_count() > MOST_LITERALS
        || forms.is_normal_already(form)
    {
        return None;
    }
    let (widest, is_own) = (section.algebras[0], section.algebras.contains(&own));
    let narrowest = *section.algebras.last()?;
    let mut label = rewrite_label(if is_own { own } else { narrowest });
    label.extend((forms.file.settings.form == FormKind::Paper).then_some(" (paper)"));
    Some(Offer {
        label,
        form: form.words.clone(),
        algebra: widest,
        caveat: forms.caveat(form, widest),
        is_own,
    })
}

fn compact(forms: &Forms<'_>, algebra: Algebra, own: Algebra) -> Option<Offer> {
    let is_own = algebra == own;
    Some(Offer {
        label: match is_own {
            true => SIMPLIFY.to_owned(),
            false => format!("{SIMPLIFY} in {}", algebra.title()),
        },
        form: forms.simplified(algebra)?,
        algebra,
        caveat: Caveat::NONE,
        is_own,
    })
}

fn action(forms: &Forms<'_>, node: Node<'_>, offer: &Offer) -> Option<CodeAction> {
    let (file, written) = (forms.file, &forms.written);
    // What a hover shows whole is always offered. A longer form must not bury the file.
    if forms.whole_lines(&offer.form).is_none() && is_bloated(node, &written.print(&offer.form)) {
        return None;
    }
    let edits = edit::replace_with_form(file, node, written, &offer.form)?;
    let mut action = CodeAction::new(&offer.label, ActionKind::Rewrite, edits);
    action.effect.caveat = offer.caveat;
    Some(action.proved_in(offer.algebra))
}

/// Whether a form is both long and much longer than its source.
fn is_bloated(source: Node<'_>, form: &Layout) -> bool {
    const MOST_GROWTH: usize = 5;
    const MOST_LINES: usize = 20;

    form.lines(Formatted::LINE_WIDTH).len() > MOST_LINES
        && code_length(&form.text()) > MOST_GROWTH * code_length(source.text())
}
