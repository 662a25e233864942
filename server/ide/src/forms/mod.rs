//! The normal forms of a formula in its place.

mod abstraction;
pub mod compact;
mod named;
mod negation;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Logic, Undecided, paper};
use fpcl_lang::{Instance, Level, Multiplied, Node, Symbolic, Written};
use rustc_hash::FxHashSet;

use crate::analysis::Analysis;
use crate::base::{FormKind, heading_of};
use crate::engine::{Allowance, Holds, Normalize, PaperForm, Quota, Solver};

/// What ends the title of an edit that may stop being right when a set, a constant or the ports change.
pub const FOR_CURRENT_SETS: &str = " (for the current sets)";

/// The steps for one query that a hover or a code action waits for.
pub const INTERACTIVE_STEPS: u64 = 3_000_000;
/// For the named forms of one hover or code action. One that needs more would hardly fit there.
pub const NAMED: Quota = Quota {
    total: 450_000,
    each: 200_000,
    afterwards: 20_000,
};
/// Enough for the form of a formula that fits on a few lines.
const SMALL_FORM_STEPS: u64 = 100_000;
/// Multiplying out may take a word for each this many steps.
const STEPS_PER_WORD: u64 = 64;

/// Finds the forms of one formula.
pub struct Forms<'a> {
    pub analysis: &'a Analysis,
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
    pub fn at(analysis: &'a Analysis, node: Node<'a>, solver: &'a Solver<'a>) -> Option<Self> {
        let forms = Self::of(analysis, node.written(analysis.spelling())?, NAMED, solver);
        let node = Some(node);
        Some(Self { node, ..forms })
    }

    pub fn of(
        analysis: &'a Analysis,
        written: Written<'a>,
        named: Quota,
        solver: &'a Solver<'a>,
    ) -> Self {
        Self {
            analysis,
            solver,
            written,
            node: None,
            room: usize::try_from(named.each / STEPS_PER_WORD).unwrap_or(usize::MAX),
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
        (self
            .instance
            .get_or_init(|| node?.instance(self.solver.cancel())))
        .as_ref()
    }

    pub fn compact(&self, algebra: Algebra) -> Symbolic {
        self.compacted(self.symbolic(), algebra)
    }

    fn compacted(&self, formula: &Symbolic, algebra: Algebra) -> Symbolic {
        compact::compact(
            formula,
            algebra,
            &mut Allowance::new(self.solver, compact::QUOTA),
        )
    }

    /// Whether a form is proved equivalent to the formula for all sets, constants, arguments and ports.
    pub fn always_equals(&self, form: &Symbolic, algebra: Algebra) -> bool {
        let equals = |formula| compact::always_equivalent([formula, form], algebra, self.solver);
        equals(self.symbolic()) || equals(&self.written.symbolic(Some(Level::Interaction)))
    }

    /// The forms of one kind, from the last algebra to the first. Forms are smallest in the last, so
    /// once one is out of reach or `is_too_long`, the others are hardly tried.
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
        let multiply = || self.written.multiplied(self.room, self.solver.cancel());
        let multiplied = self.multiplied.get_or_init(multiply).as_ref();
        let logic = self.analysis.program().logic(algebra);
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
        let atoms: Vec<_> = multiplied
            .iter()
            .flat_map(|it| &it.atoms)
            .map(tidy)
            .collect();
        // A formula of nothing but ports gets no `only`, which would tie it to the current ones.
        let has_names = !atoms.is_empty() || !compact::has_only_atoms(self.symbolic());
        let words = self.written.form(&shape, &atoms, has_names);
        match self.written.hides_a_name(&words) {
            true => Err(Undecided::TooLarge),
            false => Ok(FullForm { shape, words }),
        }
    }

    /// `false` or `true`, which a formula may be though it is too large to multiply out.
    fn constant(&self, logic: Logic) -> Option<Arc<Form>> {
        let formula = self.written.expansion(self.solver.cancel())?;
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
        let logic = self.analysis.program().logic(algebra)?;
        let steps = if is_hard {
            SMALL_FORM_STEPS
        } else {
            patience(&formula)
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

/// The steps that a form is worth waiting for. One that may be huge is either found in about the
/// time that reading the formula takes, because its terms merge, or seldom at all.
fn patience(formula: &Formula) -> u64 {
    const FEW_TERMS: u128 = 10_000;
    const STEPS_PER_OPERAND: u64 = 40;
    let mut steps = 3 * SMALL_FORM_STEPS;
    let mut seen = FxHashSet::default();
    let mut pending = vec![formula];
    while steps < INTERACTIVE_STEPS
        && let Some(next) = pending.pop()
    {
        steps += STEPS_PER_OPERAND * next.operands().len() as u64;
        pending.extend(next.operands().iter().filter(|&next| seen.insert(next)));
    }
    let is_small = || paper::multiplied_out(formula).is_some_and(|count| count <= FEW_TERMS);
    if steps >= INTERACTIVE_STEPS || is_small() {
        INTERACTIVE_STEPS
    } else {
        steps
    }
}

pub fn rewrite_title(algebra: Algebra) -> String {
    format!("Rewrite to {} normal form", heading_of(algebra).title())
}
