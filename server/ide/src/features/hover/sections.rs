//! Chooses the form that each algebra shows, and the algebras that share a heading.

use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, paper};
use fpcl_lang::{Layout, Symbolic};

use crate::base::{FormKind, carries};
use crate::engine::budgets;
use crate::forms::{FOR_CURRENT_SETS, Forms, FullForm, shape};
use crate::present::{counted, magnitude, titles};

/// A form under its heading.
#[derive(Clone)]
pub(super) struct Section {
    /// The algebras that share the heading, the widest first.
    pub algebras: Vec<Algebra>,
    pub kind: FormKind,
    pub layout: Layout,
    words: Symbolic,
    /// The form itself, if it speaks only of ports.
    shape: Option<Arc<Form>>,
    full_size: Option<Size>,
}

/// The size of a full form. A heading states it when the compact form is shown instead.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Size {
    terms: usize,
    /// The algebra whose form has this size, or `None` if that is so for every algebra in the heading.
    only_in: Option<Algebra>,
}

/// The form that each algebra shows. `proved` knows the constants that the checks have found.
pub(super) fn each(
    forms: &Forms<'_>,
    room: usize,
    proved: impl Fn(Algebra) -> Option<bool>,
) -> Vec<Section> {
    let (kind, algebras) = (forms.file.settings.form, forms.file.shown_algebras());
    let full = forms.full_forms(kind, &algebras, |form| form.words.width() > room);
    let mut sections: Vec<Section> = Vec::new();
    for (algebra, full) in algebras.into_iter().zip(full).rev() {
        let mut section = Section::of(forms, algebra, full);
        // A formula that is not constant in a narrower algebra cannot be constant in this one, so there
        // is no need to ask.
        let rules_out = |it: &Section| carries(algebra, it.algebras[0]) && !it.is_constant();
        let ask = || {
            let is_open = !sections.iter().any(rules_out);
            is_open.then(|| forms.constant(algebra, budgets::for_constant))?
        };
        if !section.is_constant()
            && section.shape.is_none()
            && let Some(value) = proved(algebra).or_else(ask)
        {
            section = Section::new(forms, algebra, FormKind::Named, Symbolic::Constant(value));
        }
        sections.insert(0, section);
    }
    sections
}

impl Section {
    fn new(forms: &Forms<'_>, algebra: Algebra, kind: FormKind, words: Symbolic) -> Self {
        Self {
            algebras: vec![algebra],
            kind,
            layout: forms.written.print(&words),
            words,
            shape: None,
            full_size: None,
        }
    }

    /// `full` is the form of the kind that the settings choose, if it was found.
    fn of(forms: &Forms<'_>, algebra: Algebra, full: Option<FullForm>) -> Self {
        let full_size = full.as_ref().map(|it| Size {
            terms: it.shape.terms.len(),
            only_in: None,
        });
        let section = match (forms.file.settings.form, full) {
            (kind @ (FormKind::Canonical | FormKind::Paper), Some(full)) => Self {
                shape: Some(full.shape),
                ..Self::new(forms, algebra, kind, full.words)
            },
            (_, named) => {
                let compact = forms.compact(algebra);
                match named.and_then(|named| forms.better_than(&compact, &named)) {
                    Some(named) => Self::new(forms, algebra, FormKind::Named, named),
                    None => Self::new(forms, algebra, FormKind::Compact, compact),
                }
            }
        };
        Self {
            full_size,
            ..section
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.words, Symbolic::Constant(_))
    }

    pub fn heading(&self, forms: &Forms<'_>) -> String {
        let titles = titles(&self.algebras);
        let stands_in = matches!(
            forms.file.settings.form,
            FormKind::Canonical | FormKind::Paper
        );
        match self.kind {
            FormKind::Named if !forms.always_equals(&self.words, self.algebras[0]) => {
                titles + FOR_CURRENT_SETS
            }
            FormKind::Named | FormKind::Canonical => titles,
            FormKind::Paper => format!("{titles} (paper)"),
            FormKind::Compact if !stands_in && shape::has_normal_shape(&self.words) => titles,
            FormKind::Compact => match self.size(forms) {
                Some(size) => format!("{titles} (compact; {size})"),
                None => format!("{titles} (compact)"),
            },
        }
    }

    /// The size of a form that speaks only of ports and is one long term.
    pub fn monomials(&self) -> Option<String> {
        let [term] = &self.shape.as_ref()?.terms[..] else {
            return None;
        };
        let count = term.parts.iter().map(|part| part.monomials.len()).sum();
        Some(format!("1 term of {} in full", counted(count, "monomial")))
    }

    /// The number of terms in words, if there are several. Under a parameter or a binder, it may
    /// depend on its value.
    pub fn size(&self, forms: &Forms<'_>) -> Option<String> {
        let (terms, place) = match self.full_size {
            Some(Size { terms, only_in }) => (
                terms as u128,
                format!("in {}", only_in.map_or("full", Algebra::title)),
            ),
            None => {
                let formula = forms.written.expansion(forms.solver.cancel)?;
                (
                    paper::multiplied_out(&formula)?,
                    "multiplied out".to_owned(),
                )
            }
        };
        (terms > 1).then(|| format!("{} terms {place}", magnitude(terms)))
    }

    /// The form at the formula's instance.
    pub fn expanded(&self, forms: &Forms<'_>) -> Option<Formula> {
        if let Some(shape) = &self.shape {
            return Some(shape.to_formula());
        }
        forms.expanded(&self.words)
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
        let is_alike = |other: &Section| {
            other.words == section.words && other.shape.is_some() == section.shape.is_some()
        };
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
        let is_better = section.words.width() < wider.words.width()
            || wider.kind == FormKind::Compact && section.shape.is_some();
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
