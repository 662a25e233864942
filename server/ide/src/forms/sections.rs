//! Groups the algebras that share a form, and says what their heading has to add.

use std::rc::Rc;

use fpcl_core::{Algebra, paper};
use fpcl_lang::{Caveat, Join, Layout, Precedence, Symbolic};
use unicode_width::UnicodeWidthStr;

use super::normal::Origin;
use super::{Forms, Normal, Whole, shape};
use crate::base::{FormKind, heading_of};
use crate::present::{counted, excerpt, grouped, inline_code, magnitude, plural};

/// A form of up to so many lines is shown whole.
const WHOLE_LINES: usize = 8;
/// The width of a hover in columns of code.
const CODE_WIDTH: usize = 84;

/// A form, and the algebras that have it.
pub struct Section {
    /// The widest comes first.
    pub algebras: Vec<Algebra>,
    pub normal: Normal,
}

impl Forms<'_> {
    /// The forms of the algebras that are shown. The file's algebra comes first, and then the others
    /// from the narrowest on, since those have the shorter forms.
    pub fn sections(&self) -> Vec<Section> {
        let mut sections: Vec<Section> = Vec::new();
        for algebra in self.file.shown_algebras().into_iter().rev() {
            let normal = self.normal(algebra);
            let is_shared = |it: &&mut Section| {
                let both = it.normal.whole().zip(normal.whole());
                both.is_some_and(|(one, other)| one.words == other.words)
            };
            match sections.iter_mut().find(is_shared) {
                Some(section) => section.algebras.insert(0, algebra),
                None => {
                    let algebras = vec![algebra];
                    sections.push(Section { algebras, normal });
                }
            }
        }
        let own = heading_of(self.file.algebra());
        sections.sort_by_key(|it| !it.algebras.contains(&own));
        sections
    }

    /// The lines of a form in a hover, if it is short enough to be shown whole.
    pub fn whole_lines(&self, form: &Symbolic) -> Option<Vec<String>> {
        // Each name takes at least one column, so a form with more names cannot fit and need not be printed.
        let may_fit = form.name_count() <= WHOLE_LINES * CODE_WIDTH;
        let layout = may_fit.then(|| self.written.print(form))?;
        let fits = |it: &Vec<String>| it.len() <= WHOLE_LINES;
        [as_lines(&layout), layout.filled(CODE_WIDTH)]
            .into_iter()
            .find(fits)
    }
}

/// A line for each term unless all are short, and for each rule of a conjunction that is too long for one line.
pub fn as_lines(layout: &Layout) -> Vec<String> {
    let filled = layout.filled(CODE_WIDTH);
    match layout.precedence() {
        Precedence::Or if filled.len() > 1 || filled[0].width() > CODE_WIDTH / 2 => {
            layout.lines(CODE_WIDTH)
        }
        Precedence::And if filled.len() > 1 => layout.lines(CODE_WIDTH),
        _ => filled,
    }
}

impl Section {
    pub fn is_normal_already(&self, forms: &Forms<'_>) -> bool {
        let is_named = forms.file.settings.form == FormKind::Named;
        is_named && (self.normal.whole()).is_some_and(|it| forms.is_normal_already(it))
    }

    /// What a reader must know of the form besides its algebras and its caveat.
    pub fn remarks(&self, forms: &Forms<'_>) -> Vec<String> {
        let kind = match forms.file.settings.form {
            FormKind::Compact => Some("compact"),
            FormKind::Paper => Some("paper"),
            _ if self.is_normal_already(forms) && !forms.is_unfolded => Some("normal already"),
            FormKind::Named | FormKind::Canonical => None,
        };
        let is_for_instance = match &self.normal {
            Normal::Whole(form) => form.is_for_instance,
            Normal::Beginning { .. } => forms.over_atoms().is_some_and(|it| it.is_for_instance),
            Normal::Missing => return Vec::new(),
        };
        let instance = is_for_instance.then(|| forms.instance()).flatten();
        let bindings = instance.map(|it| format!("with {}", inline_code(&excerpt(&it.bindings))));
        let is_respelling = self.algebras == [Algebra::DeMorgan] && forms.takes_kleene_form();
        let respelling = is_respelling.then_some("equivalent to the Kleene form");
        let words = kind.into_iter().chain(respelling).map(str::to_owned);
        words.chain(bindings).collect()
    }

    pub fn caveat(&self, forms: &Forms<'_>) -> Caveat {
        match &self.normal {
            Normal::Missing => Caveat::NONE,
            Normal::Whole(form)
                if forms.whole_lines(&form.words).is_some() || !form.is_multiplied_out() =>
            {
                forms.caveat(form, self.algebras[0])
            }
            // A form that is cut is not worth the proofs that could spare it a part of its caveat.
            _ => forms.of_ranges(),
        }
    }

    /// The caveat for a hover's heading. Forms over ports are the user's choice, and plainly for the file as it is.
    pub fn caveat_in_heading(&self, forms: &Forms<'_>) -> Option<String> {
        let form = self.normal.whole();
        let condition = match form.map(|it| (it, &it.origin)) {
            Some((_, Origin::Ports(_))) => return None,
            Some((
                form,
                Origin::Laws {
                    needs_elements: true,
                },
            )) if forms.is_derived(form, self.algebras[0]) => ", and any that leave no `+` empty",
            _ => "",
        };
        Some(self.caveat(forms).wording()? + condition)
    }

    /// How large the form is, as in "24 terms". `None` if a binder hides that.
    pub fn size(&self, forms: &Forms<'_>) -> Option<String> {
        let form = match &self.normal {
            Normal::Whole(form) => &form.with_links,
            Normal::Beginning { fewest_terms, .. } => {
                return Some(least_size(*fewest_terms, forms));
            }
            Normal::Missing => return None,
        };
        if !shape::has_normal_shape(form) || shape::binder_lists(form) > 0 {
            return None;
        }
        Some(match form {
            Symbolic::Constant(value) => format!("always {value}"),
            Symbolic::Chain(Join::Or, terms) => format!("{} terms", grouped(terms.len())),
            _ => counted(1, "term"),
        })
    }

    /// The size of a form that is one long term, of which the number of terms would say little.
    pub fn monomials(&self) -> Option<String> {
        let is_one_term = |it: &&Rc<Whole>| {
            it.is_multiplied_out()
                && shape::has_normal_shape(&it.with_links)
                && !matches!(it.with_links, Symbolic::Chain(Join::Or, _))
        };
        let count = shape::monomial_count(&self.normal.whole().filter(is_one_term)?.with_links);
        Some(format!(
            "1 term of {} monomial{}",
            grouped(count),
            plural(count as u128)
        ))
    }
}

/// A proved bound is often small, so the count before any terms merge gives the reader an idea too.
fn least_size(fewest_terms: usize, forms: &Forms<'_>) -> String {
    let least = format!(
        "at least {} term{}",
        grouped(fewest_terms),
        plural(fewest_terms as u128)
    );
    let formula = forms.over_atoms().map(|it| &it.multiplied.formula);
    match formula.and_then(paper::multiplied_out) {
        Some(count) if count > fewest_terms as u128 => {
            format!("{least}, {} multiplied out", magnitude(count))
        }
        _ => least,
    }
}
