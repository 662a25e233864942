//! The normal forms of a formula in its place.

mod abstraction;
pub mod compact;
mod named;
mod negation;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Logic, Undecided};
use fpcl_lang::{Instance, Layout, Level, Multiplied, Node, Symbolic, Written};

use crate::base::{FileContext, FormKind, heading_of};
use crate::engine::{Allowance, Holds, Normalize, PaperForm, Solver, budgets};

/// What ends the title of an edit that may stop being right when a set, a constant or the ports change.
pub const FOR_CURRENT_SETS: &str = " (for the current sets)";

/// Finds the forms of one formula.
pub struct Forms<'a> {
    pub file: &'a FileContext,
    pub solver: &'a Solver<'a>,
    pub written: Written<'a>,
    node: Option<Node<'a>>,
    /// The words that multiplying out may take.
    room: usize,
    allowance: RefCell<Allowance<'a>>,
    symbolic: OnceCell<Symbolic>,
    multiplied: OnceCell<Option<Multiplied>>,
    instance: OnceCell<Option<Instance>>,
}

/// A form that has no binder left outside its atoms.
pub struct FullForm {
    pub shape: Arc<Form>,
    pub words: Symbolic,
}

impl<'a> Forms<'a> {
    /// `None` if the formula has an error, or uses something that has one.
    pub fn at(node: Node<'a>, solver: &'a Solver<'a>) -> Option<Self> {
        let written = node.written(solver.file.spelling())?;
        let forms = Self::of(written, budgets::NAMED_FORMS, solver);
        let node = Some(node);
        Some(Self { node, ..forms })
    }

    pub fn of(written: Written<'a>, named: budgets::Quota, solver: &'a Solver<'a>) -> Self {
        Self {
            file: solver.file,
            solver,
            written,
            node: None,
            room: usize::try_from(named.each / budgets::STEPS_PER_WORD).unwrap_or(usize::MAX),
            allowance: RefCell::new(Allowance::new(solver, named)),
            symbolic: OnceCell::new(),
            multiplied: OnceCell::new(),
            instance: OnceCell::new(),
        }
    }

    /// With its definitions of configuration formulas opened.
    pub fn symbolic(&self) -> &Symbolic {
        (self.symbolic).get_or_init(|| self.written.symbolic(Some(Level::Configuration)))
    }

    /// The expansion, at one choice of the parameters and binders around the formula.
    pub fn instance(&self) -> Option<&Instance> {
        let node = self.node.filter(|_| !self.written.is_too_large());
        let find = || node?.instance(self.solver.cancel);
        self.instance.get_or_init(find).as_ref()
    }

    /// A printed form, expanded at the formula's instance.
    pub fn expanded(&self, form: &Layout) -> Option<Formula> {
        let cancel = self.solver.cancel;
        self.written.expand(&form.text(), self.instance()?, cancel)
    }

    /// Whether an expanded form is equivalent to the formula's instance. `None` if undecided.
    pub fn equals_now(&self, form: Formula, algebra: Algebra, steps: u64) -> Option<bool> {
        let logic = self.file.program.logic(algebra)?;
        let query = Holds(self.instance()?.formula.clone(), form, logic);
        self.solver.ask_within(query, steps).ok()
    }

    pub fn compact(&self, algebra: Algebra) -> Symbolic {
        self.compacted(self.symbolic(), algebra)
    }

    fn compacted(&self, formula: &Symbolic, algebra: Algebra) -> Symbolic {
        let mut allowance = Allowance::new(self.solver, budgets::COMPACT_FORM);
        compact::compact(formula, algebra, &mut allowance)
    }

    /// Whether a form is proved equivalent to the formula for all sets, constants, arguments and ports.
    pub fn always_equals(&self, form: &Symbolic, algebra: Algebra) -> bool {
        let equals = |formula| compact::always_equivalent([formula, form], algebra, self.solver);
        equals(self.symbolic()) || equals(&self.written.symbolic(Some(Level::Interaction)))
    }

    /// The forms of one kind in each algebra. The last algebra has the smallest form, so it goes
    /// first. After a form that is undecided or `is_too_long`, the rest get few steps or none.
    pub fn full_forms(
        &self,
        kind: FormKind,
        algebras: &[Algebra],
        is_too_long: impl Fn(&FullForm) -> bool,
    ) -> Vec<Option<FullForm>> {
        let mut is_hard = false;
        let mut forms = Vec::new();
        for &algebra in algebras.iter().rev() {
            let form = match kind {
                FormKind::Named if !is_hard => self.named(algebra).ok(),
                FormKind::Named | FormKind::Compact => None,
                FormKind::Canonical | FormKind::Paper => self.over_ports(kind, algebra, is_hard),
            };
            is_hard |= form.as_ref().is_none_or(&is_too_long);
            forms.insert(0, form);
        }
        forms
    }

    pub fn named(&self, algebra: Algebra) -> Result<FullForm, Undecided> {
        let multiply = || self.written.multiplied(self.room, self.solver.cancel);
        let multiplied = self.multiplied.get_or_init(multiply).as_ref();
        let logic = self.file.program.logic(algebra);
        let logic = logic.ok_or(Undecided::TooLarge)?;
        let shape = (multiplied.ok_or(Undecided::TooLarge))
            .and_then(|multiplied| {
                named::named(multiplied, logic, &mut self.allowance.borrow_mut())
            })
            .or_else(|reason| self.constant(logic).ok_or(reason))?;
        let tidy = |atom: &Symbolic| match atom {
            Symbolic::Big(..) => self.compacted(atom, algebra),
            _ => atom.clone(),
        };
        let atoms = multiplied.iter().flat_map(|it| &it.atoms);
        let atoms: Vec<_> = atoms.map(tidy).collect();
        // A formula of plain ports gets no `only`, whose meaning changes when a port is added.
        let has_names = !atoms.is_empty() || !compact::has_only_atoms(self.symbolic());
        let words = self.written.form(&shape, &atoms, has_names);
        match self.written.hides_a_name(&words) {
            true => Err(Undecided::TooLarge),
            false => Ok(FullForm { shape, words }),
        }
    }

    /// The form `false` or `true`, if a formula that is too large to multiply out equals one.
    fn constant(&self, logic: Logic) -> Option<Arc<Form>> {
        let formula = self.written.expansion(self.solver.cancel)?;
        let is_it = |constant: &Formula| {
            let query = Holds(formula.clone(), constant.clone(), logic);
            self.allowance.borrow_mut().ask(&formula, query).ok()
        };
        for constant in [false, true].map(Formula::constant) {
            if is_it(&constant)? {
                return self.solver.ask(Normalize(constant, logic)).ok();
            }
        }
        None
    }

    /// The canonical form or the paper's, of the instance.
    fn over_ports(&self, kind: FormKind, algebra: Algebra, is_hard: bool) -> Option<FullForm> {
        let formula = self.instance()?.formula.clone();
        let logic = self.file.program.logic(algebra)?;
        let steps = if is_hard {
            budgets::SMALL_FORM
        } else {
            budgets::for_form(&formula)
        };
        let shape = match kind {
            FormKind::Paper => self.solver.ask_within(PaperForm(formula, logic), steps),
            _ => self.solver.ask_within(Normalize(formula, logic), steps),
        };
        let shape = shape.ok()?;
        let words = self.written.form(&shape, &[], true);
        Some(FullForm { shape, words })
    }
}

pub fn rewrite_title(algebra: Algebra) -> String {
    format!("Rewrite to {} normal form", heading_of(algebra).title())
}
