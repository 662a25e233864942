//! Chooses the form that each algebra shows, and the algebras that share a heading.

use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, paper};
use fpcl_lang::{Join, Layout, Symbolic};

use crate::base::{FormKind, carries};
use crate::engine::budgets;
use crate::forms::{Forms, FullForm, compact};
use crate::present::{magnitude, plural, titles};

/// A form under its heading.
#[derive(Clone)]
pub(super) struct Section {
    /// The widest first.
    pub algebras: Vec<Algebra>,
    pub kind: FormKind,
    pub layout: Layout,
    words: Symbolic,
    /// Of a form that speaks only of ports.
    shape: Option<Arc<Form>>,
    full_size: Option<Size>,
}

/// The size of a full form. A heading states it when the compact form is shown instead.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Size {
    terms: usize,
    monomials: usize,
    /// The algebra that it is of, unless that is every one in the heading.
    only_in: Option<Algebra>,
}

impl Section {
    pub fn full(forms: &Forms<'_>, algebra: Algebra, kind: FormKind, form: &FullForm) -> Self {
        let parts = form.shape.terms.iter().flat_map(|term| &term.parts);
        let monomials = parts.map(|part| part.monomials.len()).sum();
        Self {
            algebras: vec![algebra],
            kind,
            layout: forms.written.print(&form.words),
            words: form.words.clone(),
            shape: (kind != FormKind::Named).then(|| form.shape.clone()),
            full_size: Some(Size {
                terms: form.shape.terms.len(),
                monomials,
                only_in: None,
            }),
        }
    }

    /// The compact form, perhaps in the place of a full one that is too long.
    pub fn compact(forms: &Forms<'_>, algebra: Algebra, full: Option<&Self>) -> Self {
        let words = forms.compact(algebra);
        Self {
            algebras: vec![algebra],
            kind: FormKind::Compact,
            layout: forms.written.print(&words),
            words,
            shape: None,
            full_size: full.and_then(|full| full.full_size),
        }
    }

    pub fn heading(&self, forms: &Forms<'_>) -> String {
        let titles = titles(&self.algebras);
        match self.kind {
            FormKind::Named | FormKind::Canonical => titles,
            FormKind::Paper => format!("{titles} (paper)"),
            FormKind::Compact => match self.size(forms) {
                Some(size) => format!("{titles} (compact; {size})"),
                None => format!("{titles} (compact)"),
            },
        }
    }

    /// The number of terms in words. Under a parameter or a binder, the number of terms may depend on its value.
    pub fn size(&self, forms: &Forms<'_>) -> Option<String> {
        let counted = |count, noun| format!("{} {noun}{}", magnitude(count), plural(count));
        if let Some(size) = self.full_size {
            let place = size.only_in.map_or("full", Algebra::title);
            return Some(match size.terms {
                1 => format!(
                    "1 term of {} in {place}",
                    counted(size.monomials as u128, "monomial")
                ),
                terms => format!("{} in {place}", counted(terms as u128, "term")),
            });
        }
        match &self.words {
            words if !compact::has_normal_shape(words) => {
                let count = paper::multiplied_out(&forms.written.expansion(forms.solver.cancel)?)?;
                Some(format!("{} multiplied out", counted(count, "term")))
            }
            Symbolic::Chain(Join::Or, terms) => Some(counted(terms.len() as u128, "term")),
            Symbolic::Constant(_) => None,
            _ => Some(counted(1, "term")),
        }
    }

    /// The form at the formula's instance.
    pub fn expanded(&self, forms: &Forms<'_>) -> Option<Formula> {
        if let Some(shape) = &self.shape {
            return Some(shape.to_formula());
        }
        forms.expanded(&self.layout)
    }

    /// Whether this form, of a narrower algebra, is proved right in a wider one too.
    fn holds_in(&self, forms: &Forms<'_>, wider: Algebra) -> Option<bool> {
        if forms.written.is_generic() && self.shape.is_none() {
            return Some(forms.always_equals(&self.words, wider));
        }
        forms.equals_now(self.expanded(forms)?, wider, budgets::NAMED_FORMS.each)
    }
}

/// Joins each section to that of a wider algebra where its form says nothing new.
pub(super) fn shared(forms: &Forms<'_>, each: &[Section]) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    for section in each {
        let algebra = section.algebras[0];
        let is_alike =
            |other: &Section| (other.kind, &other.words) == (section.kind, &section.words);
        // A paper form is shown for how it is written, so an equivalent one does not replace it.
        let is_equivalent = |other: &Section| {
            section.kind != FormKind::Paper
                && carries(other.algebras[0], algebra)
                && section.holds_in(forms, other.algebras[0]) == Some(true)
        };
        let place = sections.iter().position(is_alike);
        let Some(place) = place.or_else(|| sections.iter().rposition(is_equivalent)) else {
            sections.push(section.clone());
            continue;
        };
        let wider = &mut sections[place];
        let algebras = [&wider.algebras[..], &[algebra]].concat();
        // A compact form has to hold at every size, and this one was only proved for the current sets.
        let is_better =
            wider.kind == FormKind::Compact || section.words.width() < wider.words.width();
        if section.kind != FormKind::Compact && is_better {
            *wider = section.clone();
        }
        if let Some(size) = section
            .full_size
            .filter(|&size| wider.full_size != Some(size))
        {
            let only_in = Some(algebra);
            wider.full_size = Some(Size { only_in, ..size });
        }
        wider.algebras = algebras;
    }
    sections
}
