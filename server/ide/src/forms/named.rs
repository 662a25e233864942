//! The named form: a normal form for the current sets, whose literals are the formula's atoms.

use std::cell::OnceCell;
use std::sync::Arc;

use fpcl_core::{
    Algebra, Form, Formula, Implicants, Literal, Logic, Monomial, Port, Undecided, with_meanings,
};
use fpcl_lang::{Level, Multiplied, Multiplying, Symbolic};

use super::{Forms, shape};
use crate::engine::{Allowance, Holds, ListImplicants, Normalize, PaperForm, Shorten};

/// With one form in hand, only a shorter one is of use, and a short form takes few steps. So the search
/// for it gets one of this many shares.
const SECOND_FORM_SHARES: u64 = 4;

/// With more atoms, the steps of a hover are rarely enough to shorten a form.
const FEW_ATOMS: usize = 16;

/// A formula with its binders multiplied out. Each atom is a port after those of the file.
pub(super) struct OverAtoms {
    pub(super) multiplied: Multiplied,
    /// Whether the parameters have the values of the formula's instance.
    pub(super) is_for_instance: bool,
    ports: u32,
    is_patient: bool,
    implicants: OnceCell<Arc<Implicants>>,
}

impl OverAtoms {
    pub(super) fn new(forms: &Forms<'_>, how: Multiplying) -> Option<Self> {
        Some(Self {
            ports: forms.file.program.logic(Algebra::Boolean)?.ports,
            multiplied: forms.written.multiplied(how, forms.solver.cancel)?,
            is_for_instance: how.instance.is_some(),
            is_patient: forms.budget.is_patient,
            implicants: OnceCell::new(),
        })
    }

    /// The logic in which the atoms count as ports. All of them can be 0 at once, so only the laws of
    /// the algebra's class hold for them.
    pub(super) fn free_logic(&self, algebra: Algebra) -> Logic {
        Logic {
            algebra: algebra.class(),
            ports: self.ports + self.multiplied.atoms.len() as u32,
        }
    }

    /// The atoms' meanings and the logic that they are in. An atom that mentions a parameter has no
    /// meaning, and then all atoms count as ports.
    fn meanings(&self, algebra: Algebra) -> (&[Formula], Logic) {
        let ports = self.ports;
        match &self.multiplied.meanings {
            Some(meanings) => (meanings, Logic { algebra, ports }),
            None => (&[], self.free_logic(algebra)),
        }
    }

    /// A formula over the atoms as one over the file's ports.
    pub(super) fn expanded(&self, formula: &Formula) -> Option<Formula> {
        let meanings = self.multiplied.meanings.as_ref()?;
        Some(with_meanings(formula, meanings, self.ports))
    }

    /// Whether a form is equivalent to the formula. `None` if that is undecided.
    pub(super) fn equals(
        &self,
        form: &Form,
        algebra: Algebra,
        allowance: &mut Allowance<'_>,
    ) -> Option<bool> {
        let (meanings, logic) = self.meanings(algebra);
        let sides = [&self.multiplied.formula, &form.to_formula()];
        let [formula, form] = sides.map(|it| with_meanings(it, meanings, logic.ports));
        let query = Holds(formula.clone(), form, logic);
        allowance.ask(&formula, query).ok()
    }

    /// Normalizes a formula as if the atoms were ports, and deletes what their meanings make needless.
    /// Each query gets one of `shares` of its usual steps.
    pub(super) fn form(
        &self,
        formula: &Formula,
        algebra: Algebra,
        allowance: &mut Allowance<'_>,
        shares: u64,
    ) -> Result<Arc<Form>, Undecided> {
        let (meanings, logic) = self.meanings(algebra);
        if meanings.is_empty() {
            let form = allowance.ask_briefly(formula, Normalize(formula.clone(), logic), shares)?;
            return Ok(with_acting_ports(form, logic));
        }
        let query = Normalize(formula.clone(), self.free_logic(algebra));
        let form = allowance.ask_briefly(formula, query, shares)?;
        self.shortened(form, algebra, allowance, shares)
    }

    /// The form of the whole formula, or its canonical form in the user's names if that is shorter.
    /// Only a patient caller has the canonical form tried after the first has run out of steps.
    pub(super) fn shortest_form(
        &self,
        algebra: Algebra,
        allowance: &mut Allowance<'_>,
        shares: u64,
    ) -> Result<Arc<Form>, Undecided> {
        let formula = &self.multiplied.formula;
        let own = self.form(formula, algebra, allowance, shares);
        let (meanings, logic) = self.meanings(algebra);
        if meanings.is_empty() || own.is_err() && !self.is_patient {
            return own;
        }
        let expanded = with_meanings(formula, meanings, logic.ports);
        let shares = shares.max(if own.is_ok() { SECOND_FORM_SHARES } else { 1 });
        let canonical =
            (allowance.ask_briefly(&expanded, Normalize(expanded.clone(), logic), shares))
                .and_then(|form| self.shortened(form, algebra, allowance, shares));
        match (own, canonical) {
            (Ok(own), Ok(canonical)) if canonical.literal_count() < own.literal_count() => {
                Ok(canonical)
            }
            (Err(_), Ok(form)) | (Ok(form), _) => Ok(form),
            (Err(Undecided::Steps), Err(_)) => Err(Undecided::Steps),
            (Err(_), Err(reason)) => Err(reason),
        }
    }

    fn shortened(
        &self,
        form: Arc<Form>,
        algebra: Algebra,
        allowance: &mut Allowance<'_>,
        shares: u64,
    ) -> Result<Arc<Form>, Undecided> {
        let (meanings, logic) = self.meanings(algebra);
        let formula = form.to_formula();
        let form =
            allowance.ask_briefly(&formula, Shorten(form, meanings.into(), logic), shares)?;
        Ok(with_acting_ports(form, logic))
    }

    /// The form of one alternative. Nobody reads far into a large one, so that is only distributed, as
    /// the paper does, and not shortened.
    pub(super) fn form_of_implicant(
        &self,
        implicant: &Formula,
        algebra: Algebra,
        allowance: &mut Allowance<'_>,
    ) -> Option<Arc<Form>> {
        let is_small = self.is_patient || implicant.ports().len() <= FEW_ATOMS;
        let shortened = is_small.then(|| self.form(implicant, algebra, allowance, 1).ok());
        shortened.flatten().or_else(|| {
            let query = PaperForm(implicant.clone(), self.free_logic(Algebra::DeMorgan));
            allowance.ask(implicant, query).ok()
        })
    }

    /// Whether the formula has so few atoms that multiplying it out may end soon, even if it has many terms.
    pub(super) fn is_small(&self) -> bool {
        self.is_patient || self.multiplied.formula.ports().len() <= FEW_ATOMS
    }

    pub(super) fn has_listed_implicants(&self) -> bool {
        self.implicants.get().is_some()
    }

    /// The first alternatives of the formula, which serve every algebra.
    pub(super) fn implicants(&self, most: usize, allowance: &mut Allowance<'_>) -> &Implicants {
        self.implicants.get_or_init(|| {
            let (formula, (meanings, logic)) =
                (&self.multiplied.formula, self.meanings(Algebra::Boolean));
            let query = ListImplicants(formula.clone(), meanings.into(), logic.ports, most);
            allowance.ask(formula, query).unwrap_or_default()
        })
    }

    /// A form in the user's words. It gets an `only` just where the user has written one, since the
    /// meaning of an `only` changes when a port is added, and never an `only` that lists no port.
    pub(super) fn words(&self, forms: &Forms<'_>, form: &Form) -> Symbolic {
        let has_only = || shape::has_only(&forms.written.symbolic(Some(Level::Interaction)));
        let has_only = std::cell::LazyCell::new(has_only);
        let writes_only = |it: &Monomial| it.literals.iter().any(|it| !it.negated) && *has_only;
        shape::with_closures(
            &forms
                .written
                .form(form, &self.multiplied.atoms, writes_only),
        )
    }
}

/// In `two` some port is on, so a monomial that negates all ports but one need not name that one. A
/// reader would then miss the port that acts, so this puts it back.
fn with_acting_ports(mut form: Arc<Form>, logic: Logic) -> Arc<Form> {
    if logic.algebra != Algebra::Two || logic.ports < 2 {
        return form;
    }
    let terms = Arc::make_mut(&mut form).terms.iter_mut();
    let parts = terms.flat_map(|it| &mut it.parts);
    for Monomial { literals } in parts.flat_map(|it| &mut it.monomials) {
        let is_silent = |it: &Literal| it.negated && it.port.0 < logic.ports;
        if literals.len() + 1 == logic.ports as usize && literals.iter().all(is_silent) {
            let gap = (literals.iter().zip(0..)).position(|(it, number)| it.port.0 != number);
            let place = gap.unwrap_or(literals.len());
            let (port, negated) = (Port(place as u32), false);
            literals.insert(place, Literal { port, negated });
        }
    }
    form
}
