//! Chooses a formula's normal form for an algebra.
//!
//! An algebra takes over the form of the next narrower one if that is right there too, so two algebras
//! have different forms only if they must. Otherwise the first of these that can be had is chosen: a
//! constant, a form with binders, the named form for the current sets, and the beginning of that.

use std::rc::Rc;
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula};
use fpcl_lang::{Join, Symbolic};

use super::by_laws::by_laws;
use super::named::OverAtoms;
use super::shape::{binder_lists, monomial_count, size, with_rules_opened};
use super::{Forms, order};
use crate::base::{FormKind, heading_of};
use crate::engine::{Allowance, Normalize, PaperForm, budgets};

/// Most formulas are small, so the first try at a named form gets one of this many shares of the steps.
const FIRST_TRY_SHARES: u64 = 6;
/// A named form that is unlikely to be found gets one of this many shares.
const SECOND_TRY_SHARES: u64 = 2;
/// One term takes few steps, so a beginning gets one of this many shares.
const BEGINNING_SHARES: u64 = 6;

/// What is known of a formula's normal form in one algebra.
#[derive(Clone)]
pub enum Normal {
    Whole(Rc<Whole>),
    Beginning {
        /// The first terms, which may have [links](Symbolic::link) in them.
        terms: Symbolic,
        /// No form of the formula has fewer terms.
        fewest_terms: usize,
    },
    Missing,
}

pub struct Whole {
    /// The form as it would stand in the file.
    pub words: Symbolic,
    /// The same form with its [links](Symbolic::link), which is shorter but for reading only.
    pub with_links: Symbolic,
    /// Whether it is right only for the values that the parameters have in the formula's instance.
    pub is_for_instance: bool,
    pub(super) origin: Origin,
}

/// How a form was found, which tells how to check it in another algebra or for other sets.
pub(super) enum Origin {
    Laws {
        needs_elements: bool,
    },
    Atoms(Arc<Form>),
    Ports(Arc<Form>),
    /// A solver has proved that the formula is this constant.
    Constant(bool),
}

#[derive(Clone)]
pub(super) struct Choice {
    algebra: Algebra,
    normal: Normal,
    /// Whether the form of the next narrower algebra is right in this one, if that is known.
    pub(super) inherits: Option<bool>,
}

impl Normal {
    pub fn whole(&self) -> Option<&Rc<Whole>> {
        match self {
            Self::Whole(form) => Some(form),
            _ => None,
        }
    }

    fn is_constant(&self) -> bool {
        (self.whole()).is_some_and(|it| matches!(it.words, Symbolic::Constant(_)))
    }
}

impl Forms<'_> {
    /// The normal form of the kind that the settings choose.
    pub fn normal(&self, algebra: Algebra) -> Normal {
        self.choice(heading_of(algebra)).normal
    }

    pub(super) fn choice(&self, algebra: Algebra) -> Choice {
        let known = |it: &&Choice| it.algebra == algebra;
        if let Some(choice) = self.choices.borrow().iter().find(known) {
            return choice.clone();
        }
        let narrower = match algebra {
            Algebra::DeMorgan => Some(self.normal(Algebra::Kleene)),
            Algebra::Kleene => Some(self.normal(Algebra::Boolean)),
            _ => None,
        };
        let inherited = narrower.as_ref().and_then(Normal::whole);
        let inherits = inherited.and_then(|it| self.holds_in(it, algebra));
        let normal = match (self.file.settings.form, inherited) {
            (FormKind::Named | FormKind::Canonical, Some(form)) if inherits == Some(true) => {
                let own = (algebra == Algebra::DeMorgan).then(|| self.de_morgan_beside(form));
                own.flatten().unwrap_or(Normal::Whole(form.clone()))
            }
            (FormKind::Named, _) if algebra != algebra.class() => self.in_small_algebra(algebra),
            (FormKind::Named, _) => self.in_names(algebra, narrower.as_ref()),
            (FormKind::Compact, _) => {
                let needs_elements = false;
                self.whole(self.compact(algebra), Origin::Laws { needs_elements })
            }
            (kind, _) => self.over_ports(kind, algebra, narrower.as_ref()),
        };
        let is_same = |(own, narrower): (&Rc<Whole>, &Rc<Whole>)| own.words == narrower.words;
        let is_same = normal.whole().zip(inherited).is_some_and(is_same);
        let choice = Choice {
            algebra,
            normal,
            inherits: if is_same { Some(true) } else { inherits },
        };
        self.choices.borrow_mut().push(choice.clone());
        choice
    }

    /// The De Morgan form, if it is short and has other terms than a Kleene form that is right there too.
    /// It is the one that `fpcl normalize --form named` prints, and shows the monomials that Kleene's law removes.
    fn de_morgan_beside(&self, kleene: &Whole) -> Option<Normal> {
        let is_short = |form: &Whole| self.whole_lines(&form.words).is_some();
        let is_named = matches!(kleene.origin, Origin::Atoms(_)) && is_short(kleene);
        let atoms = self.over_atoms().filter(|_| is_named)?;
        let own = self.named_form(atoms, Algebra::DeMorgan, FIRST_TRY_SHARES)?;
        let is_other = |it: &Rc<Whole>| {
            is_short(it) && monomial_count(&it.words) > monomial_count(&kleene.words)
        };
        own.whole().is_some_and(is_other).then_some(own)
    }

    fn in_names(&self, algebra: Algebra, narrower: Option<&Normal>) -> Normal {
        let by_laws = self.by_laws(algebra);
        let found = match by_laws.whole() {
            Some(_) if by_laws.is_constant() => by_laws,
            Some(form) if !form.is_multiplied_out() => {
                let cases = self
                    .spells_out_cases
                    .then(|| self.multiplied_out(algebra, narrower));
                let is_for_all = |it: &Normal| it.whole().is_some_and(|it| !it.is_for_instance);
                cases.filter(is_for_all).unwrap_or(by_laws)
            }
            _ => match (by_laws, self.multiplied_out(algebra, narrower)) {
                (Normal::Whole(lasting), Normal::Whole(named))
                    if !named.is_for_instance && named.is_smaller_than(&lasting) =>
                {
                    return Normal::Whole(named);
                }
                (lasting @ Normal::Whole(_), Normal::Whole(_)) => return lasting,
                (_, named @ Normal::Whole(_)) => return named,
                (lasting @ Normal::Whole(_), _) => lasting,
                (_, rest) => rest,
            },
        };
        // A formula that is not constant in a narrower algebra cannot be constant in this one.
        let may_be_constant = narrower.is_none_or(Normal::is_constant)
            && !found.is_constant()
            && !matches!(found, Normal::Beginning { fewest_terms, .. } if fewest_terms > 1);
        let constant = may_be_constant.then(|| self.as_constant(algebra));
        constant.flatten().unwrap_or(found)
    }

    /// `two`, `three` and `four` get the form of their class, unless they save a whole monomial. What
    /// else they can save is a port that acts, which a reader wants to see.
    fn in_small_algebra(&self, algebra: Algebra) -> Normal {
        let of_class = self.normal(algebra.class());
        let saves = |own: &Normal| match (own.whole(), of_class.whole()) {
            (Some(own), Some(class)) => monomial_count(&own.words) < monomial_count(&class.words),
            _ => false,
        };
        let own = match of_class.whole() {
            _ if of_class.is_constant() => None,
            Some(form) if form.is_multiplied_out() => {
                let atoms = self
                    .over_atoms()
                    .filter(|it| it.is_for_instance == form.is_for_instance);
                atoms
                    .and_then(|it| self.named_form(it, algebra, FIRST_TRY_SHARES))
                    .filter(saves)
            }
            _ => self.as_constant(algebra),
        };
        own.unwrap_or(of_class)
    }

    fn as_constant(&self, algebra: Algebra) -> Option<Normal> {
        let value = self.constant(algebra)?;
        Some(self.whole(Symbolic::Constant(value), Origin::Constant(value)))
    }

    pub(super) fn by_laws(&self, algebra: Algebra) -> Normal {
        let Some(found) = by_laws(&with_rules_opened(self.symbolic()), algebra, self.solver) else {
            return Normal::Missing;
        };
        let needs_elements = found.needs_elements;
        // Expanding the form shows that no `+` is empty, as long as no range depends on a parameter.
        let has_elements = || {
            let is_fixed = || self.over_atoms().is_some_and(|it| !it.is_for_instance);
            (!self.written.is_generic() || is_fixed())
                && self.expanded(&found.form.without_links()).is_some()
        };
        match !needs_elements || has_elements() {
            true => self.whole(found.form, Origin::Laws { needs_elements }),
            false => Normal::Missing,
        }
    }

    /// The named form, or else its beginning. A wider algebra has the larger form, so it does not try
    /// for more than a narrower one got.
    fn multiplied_out(&self, algebra: Algebra, narrower: Option<&Normal>) -> Normal {
        let Some(atoms) = self.over_atoms() else {
            return Normal::Missing;
        };
        let whole = match narrower {
            Some(Normal::Missing) => return Normal::Missing,
            Some(Normal::Beginning { .. }) => None,
            // Where even the Boolean form needed the implicants, the larger one is rarely within reach.
            Some(Normal::Whole(_)) if atoms.has_listed_implicants() && !self.budget.is_patient => {
                self.named_form(atoms, algebra, SECOND_TRY_SHARES)
            }
            Some(Normal::Whole(_)) => self.named_form(atoms, algebra, 1),
            None => (self.named_form(atoms, algebra, FIRST_TRY_SHARES))
                .or_else(|| self.boolean_form_of_implicants(atoms)),
        };
        whole.unwrap_or_else(|| self.beginning(atoms, algebra))
    }

    fn named_form(&self, atoms: &OverAtoms, algebra: Algebra, shares: u64) -> Option<Normal> {
        let shape = atoms.shortest_form(algebra, &mut self.allowance.borrow_mut(), shares);
        Some(self.of_atoms(atoms, shape.ok()?))
    }

    /// Lists the alternatives that some configuration takes, which spares multiplying out those that
    /// none does. If they are many, it multiplies a small formula out after all.
    fn boolean_form_of_implicants(&self, atoms: &OverAtoms) -> Option<Normal> {
        let found = atoms.implicants(self.budget.implicants, &mut self.allowance.borrow_mut());
        if !found.is_complete {
            return (atoms.is_small()).then(|| self.named_form(atoms, Algebra::Boolean, 1))?;
        }
        let all = Formula::or(found.formulas.clone());
        let shape = atoms.form(&all, Algebra::Boolean, &mut self.allowance.borrow_mut(), 1);
        Some(self.of_atoms(atoms, shape.ok()?))
    }

    fn beginning(&self, atoms: &OverAtoms, algebra: Algebra) -> Normal {
        let found = atoms.implicants(self.budget.implicants, &mut self.allowance.borrow_mut());
        let count = match algebra == self.file.algebra().class() {
            true => self.budget.first_terms,
            false => self.budget.first_terms.div_ceil(3),
        };
        let allowance = &mut self.allowance_for_beginning();
        let forms = found.formulas.iter().take(count);
        let forms = forms.map_while(|it| atoms.form_of_implicant(it, algebra, allowance));
        let terms = Symbolic::chain(Join::Or, forms.map(|it| atoms.words(self, &it)));
        let is_hidden = !atoms.is_for_instance && self.written.hides_a_name(&terms);
        match matches!(terms, Symbolic::Constant(_)) || is_hidden {
            true => Normal::Missing,
            false => Normal::Beginning {
                terms,
                fewest_terms: found.fewest_terms,
            },
        }
    }

    /// A beginning has steps of its own, since it is wanted just when the others have run out.
    fn allowance_for_beginning(&self) -> Allowance<'_> {
        let steps = self.budget.quota.each / BEGINNING_SHARES;
        Allowance::new(self.solver, budgets::quota(steps, steps, steps))
    }

    /// The canonical form or the paper's, of the instance.
    fn over_ports(&self, kind: FormKind, algebra: Algebra, narrower: Option<&Normal>) -> Normal {
        let find = || {
            let formula = self.instance()?.formula.clone();
            let logic = self.file.program.logic(algebra)?;
            let steps = match narrower {
                Some(Normal::Missing) => budgets::SMALL_FORM,
                _ => self.budget.for_ports(&formula),
            };
            let shape = match kind {
                FormKind::Paper => self.solver.ask_within(PaperForm(formula, logic), steps),
                _ => self.solver.ask_within(Normalize(formula, logic), steps),
            };
            let shape = shape.ok()?;
            let words = self.written.form(&shape, &[], |_| true);
            Some(Normal::Whole(Rc::new(Whole {
                with_links: words.clone(),
                words,
                is_for_instance: self.written.is_generic(),
                origin: Origin::Ports(shape),
            })))
        };
        let may_be_constant = narrower.is_none_or(Normal::is_constant);
        let constant = || may_be_constant.then(|| self.as_constant(algebra))?;
        find().or_else(constant).unwrap_or(Normal::Missing)
    }

    fn of_atoms(&self, atoms: &OverAtoms, shape: Arc<Form>) -> Normal {
        self.whole(atoms.words(self, &shape), Origin::Atoms(shape))
    }

    /// A form in the order for reading. It is missing if a parameter or a binder around the formula
    /// hides one of its names, since it would then say something else.
    fn whole(&self, form: Symbolic, origin: Origin) -> Normal {
        let is_for_instance = matches!(origin, Origin::Atoms(_))
            && self.over_atoms().is_some_and(|it| it.is_for_instance);
        let with_links = order::for_reading(&with_rules_opened(self.symbolic()), form);
        let words = with_links.without_links();
        if !is_for_instance && self.written.hides_a_name(&words) {
            return Normal::Missing;
        }
        Normal::Whole(Rc::new(Whole {
            words,
            with_links,
            is_for_instance,
            origin,
        }))
    }
}

impl Whole {
    /// Whether it lists the cases for the current sets, and so has no binder left.
    pub fn is_multiplied_out(&self) -> bool {
        binder_lists(&self.words) == 0
    }

    /// Whether it differs from another formula at most in the order of operands.
    pub fn is_alike(&self, other: &Symbolic) -> bool {
        order::are_alike(&self.words, other)
    }

    fn is_smaller_than(&self, other: &Self) -> bool {
        size(&self.with_links) < size(&other.with_links)
    }
}
