//! The normal forms of a formula in its place.

mod abstraction;
pub mod compact;
mod named;
mod negation;
pub mod order;
pub mod shape;
mod standard;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Undecided};
use fpcl_lang::{Instance, Level, Multiplied, Node, Symbolic, Written};

use crate::base::{FileContext, FormKind, code_length, heading_of};
use crate::engine::{Allowance, Holds, Normalize, PaperForm, Solver, budgets, may_be_equivalent};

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
        Self::at_within(node, budgets::NAMED_FORMS, solver)
    }

    /// Like [`Self::at`], with another quota for the named forms.
    pub fn at_within(
        node: Node<'a>,
        named: budgets::Quota,
        solver: &'a Solver<'a>,
    ) -> Option<Self> {
        let written = node.written(solver.file.spelling())?;
        let forms = Self::of(written, named, solver);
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

    /// The formula as it is written. Each use of a configuration formula also carries what it stands for.
    pub fn symbolic(&self) -> &Symbolic {
        (self.symbolic).get_or_init(|| self.written.symbolic(Some(Level::Configuration)))
    }

    /// The expansion, at one choice of the parameters and binders around the formula.
    pub fn instance(&self) -> Option<&Instance> {
        let node = self.node.filter(|_| !self.written.is_too_large());
        let find = || node?.instance(self.solver.cancel);
        self.instance.get_or_init(find).as_ref()
    }

    /// A form, expanded at the formula's instance.
    pub fn expanded(&self, form: &Symbolic) -> Option<Formula> {
        let cancel = self.solver.cancel;
        self.written.expand(form, self.instance()?, cancel)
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

    pub fn compacted(&self, formula: &Symbolic, algebra: Algebra) -> Symbolic {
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
                FormKind::Canonical | FormKind::Paper => self.instance().and_then(|instance| {
                    let steps = match is_hard {
                        true => budgets::SMALL_FORM,
                        false => budgets::for_form(&instance.formula),
                    };
                    self.over_ports(kind, algebra, steps)
                }),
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
        let multiplied = multiplied.ok_or(Undecided::TooLarge)?;
        let shape = named::named(multiplied, logic, &mut self.allowance.borrow_mut())?;
        let tidy = |atom: &Symbolic| match atom {
            Symbolic::Big(..) => self.compacted(atom, algebra),
            _ => atom.clone(),
        };
        let atoms: Vec<_> = multiplied.atoms.iter().map(tidy).collect();
        // A formula of plain ports gets no `only`, whose meaning changes when a port is added.
        let has_names = !atoms.is_empty() || !shape::has_only_atoms(&self.symbolic().opened());
        let words = shape::with_closures(&self.written.form(&shape, &atoms, has_names));
        match self.written.hides_a_name(&words) {
            true => Err(Undecided::TooLarge),
            false => Ok(FullForm { shape, words }),
        }
    }

    /// The named form in the order in which to show it, if it is to be preferred to the compact one.
    /// It must not be much longer, and it opens a definition only where that saves a name.
    pub fn better_than(&self, compact: &Symbolic, named: &FullForm) -> Option<Symbolic> {
        let length = |form| code_length(&self.written.print(form).text());
        let saves = named.words.name_count() < compact.name_count();
        let shows_cases = shape::binder_lists(&named.words) < shape::binder_lists(compact)
            && !shape::names_a_rule(compact);
        let is_short = || {
            let own = length(&named.words);
            2 * own <= 3 * length(compact) && 4 * own <= 7 * length(self.symbolic())
        };
        let is_better =
            matches!(named.words, Symbolic::Constant(_)) || (saves || shows_cases) && is_short();
        is_better.then(|| compact::for_reading(self.symbolic(), named.words.clone()))
    }

    /// The constant that the formula is proved to equal for the current sets. This reaches formulas
    /// that are too large to multiply out.
    pub fn constant(&self, algebra: Algebra, steps: impl Fn(&Formula) -> u64) -> Option<bool> {
        let logic = self.file.program.logic(algebra)?;
        let formula = self.written.expansion(self.solver.cancel)?;
        let steps = steps(&formula);
        let mut allowance = Allowance::new(self.solver, budgets::quota(steps, steps, 0));
        [false, true].into_iter().find(|&value| {
            let constant = Formula::constant(value);
            may_be_equivalent(&formula, &constant, logic)
                && allowance.ask(&formula, Holds(formula.clone(), constant, logic)) == Ok(true)
        })
    }

    /// The canonical form or the paper's, of the instance.
    pub fn over_ports(&self, kind: FormKind, algebra: Algebra, steps: u64) -> Option<FullForm> {
        let formula = self.instance()?.formula.clone();
        let logic = self.file.program.logic(algebra)?;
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
