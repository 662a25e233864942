//! The forms of a formula in its place. [`Forms::normal`] chooses the normal form for an algebra, and
//! every feature that shows or writes one asks it.

mod abstraction;
mod by_laws;
pub mod caveat;
pub mod compact;
mod named;
mod negation;
mod normal;
mod opened;
pub mod order;
mod sections;
pub mod shape;
mod sharing;
mod standard;

use std::cell::{OnceCell, RefCell};

use fpcl_core::{Algebra, Formula, Undecided};
use fpcl_lang::{Instance, Level, Multiplying, Node, NodeKind, Operator, Symbolic, Written};

pub use normal::{Normal, Whole};
pub use opened::Opened;
pub use sections::{Section, as_lines};

use crate::base::{FileContext, descendants, heading_of};
use crate::engine::budgets::{self, FormBudget};
use crate::engine::{Allowance, Holds, Solver, may_be_equivalent};
use named::OverAtoms;
use normal::Choice;

/// Finds the forms of one formula.
pub struct Forms<'a> {
    pub file: &'a FileContext,
    pub solver: &'a Solver<'a>,
    pub written: Written<'a>,
    /// The algebras in which the checks have proved the formula to be a constant, with that constant.
    pub proved: Vec<(Algebra, bool)>,
    /// Whether a form with binders gives way to the cases for the current sets, as in the full forms.
    pub spells_out_cases: bool,
    node: Option<Node<'a>>,
    /// Whether the node is a use of a definition, and stands for that definition's formula.
    is_unfolded: bool,
    budget: FormBudget,
    allowance: RefCell<Allowance<'a>>,
    symbolic: OnceCell<Symbolic>,
    over_atoms: OnceCell<Option<OverAtoms>>,
    instance: OnceCell<Option<Instance>>,
    choices: RefCell<Vec<Choice>>,
}

impl<'a> Forms<'a> {
    /// `None` if the formula has an error, or uses something that has one.
    pub fn at(node: Node<'a>, budget: FormBudget, solver: &'a Solver<'a>) -> Option<Self> {
        let forms = Self::of(node.written(solver.file.spelling())?, budget, solver);
        let node = Some(node);
        Some(Self { node, ..forms })
    }

    pub fn of(written: Written<'a>, budget: FormBudget, solver: &'a Solver<'a>) -> Self {
        Self {
            file: solver.file,
            solver,
            written,
            proved: Vec::new(),
            spells_out_cases: false,
            node: None,
            is_unfolded: false,
            budget,
            allowance: RefCell::new(Allowance::new(solver, budget.quota)),
            symbolic: OnceCell::new(),
            over_atoms: OnceCell::new(),
            instance: OnceCell::new(),
            choices: RefCell::default(),
        }
    }

    /// Makes a formula that is only a use of a definition stand for that definition's formula.
    pub fn unfolded(self) -> Self {
        let is_use =
            |it: Node| matches!(it.unwrapped().kind(), NodeKind::Reference | NodeKind::Call);
        Self {
            is_unfolded: self.node.is_some_and(is_use),
            written: self.written.unfolded(),
            ..self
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
        self.written
            .expand(form, self.instance()?, self.solver.cancel)
    }

    pub fn compact(&self, algebra: Algebra) -> Symbolic {
        let mut allowance = Allowance::new(self.solver, budgets::COMPACT_FORM);
        compact::compact(self.symbolic(), algebra, &mut allowance)
    }

    /// The compact form, if it differs from the source by more than order.
    pub fn simplified(&self, algebra: Algebra) -> Option<Symbolic> {
        let compact = order::in_order_of(self.symbolic(), &self.compact(algebra));
        (!self.is_source(&compact) && !compact.is_unread()).then_some(compact)
    }

    /// Whether a form is what the user wrote, but for order and spelling. Reading a formula drops its
    /// repetitions, so the text must be as large as the form too.
    fn is_source(&self, form: &Symbolic) -> bool {
        let is_counted = |it: &Node<'_>| {
            it.is_formula() && !matches!(it.kind(), NodeKind::Parentheses | NodeKind::Chain(_))
        };
        let has_size = |node| descendants(node).filter(is_counted).count() == shape::size(form);
        self.text().is_none_or(has_size) && order::are_alike(form, self.symbolic())
    }

    /// Whether the source is this normal form already. An `and` is not, even where it means `&`.
    pub fn is_normal_already(&self, form: &Whole) -> bool {
        const AND: Operator = Operator::And;
        let is_and = |it: Node| matches!(it.kind(), NodeKind::Chain(AND) | NodeKind::Big(AND));
        self.is_source(&form.words) && self.text().is_none_or(|it| !descendants(it).any(is_and))
    }

    pub fn is_unfolded(&self) -> bool {
        self.is_unfolded
    }

    /// The level of the formula as it is written, which its forms need not have.
    pub fn level(&self) -> Option<Level> {
        self.node?.level()
    }

    /// The name of the definition whose whole body is this formula.
    pub fn defined_name(&self) -> Option<&'a str> {
        let (node, statement) = (self.node?, self.node?.statement());
        let is_whole = statement.body()?.unwrapped().range() == node.unwrapped().range();
        statement.name().filter(|_| is_whole)
    }

    /// The node whose text is the formula.
    fn text(&self) -> Option<Node<'a>> {
        self.node.filter(|_| !self.is_unfolded)
    }

    /// Whether a form is proved equivalent to the formula for all sets, constants, arguments and ports.
    fn always_equals(&self, form: &Symbolic, algebra: Algebra) -> bool {
        let equals = |formula| compact::always_equivalent([formula, form], algebra, self.solver);
        equals(self.symbolic()) || equals(&self.written.symbolic(Some(Level::Interaction)))
    }

    /// The form of `fpcl normalize --form named`, in which a big `&` or `|` stays an atom.
    pub fn named(&self, algebra: Algebra) -> Result<Symbolic, Undecided> {
        let how = Multiplying {
            keeps_binders: true,
            ..self.multiplying()
        };
        let atoms = OverAtoms::new(self, how).ok_or(Undecided::TooLarge)?;
        let allowance = &mut self.allowance.borrow_mut();
        let shape = atoms.shortest_form(algebra, allowance, 1)?;
        let mut tidying = Allowance::new(self.solver, budgets::COMPACT_FORM);
        let words = shape::with_atoms(&atoms.words(self, &shape), &mut |atom| {
            compact::compact(atom, algebra, &mut tidying)
        });
        match self.written.hides_a_name(&words) {
            true => Err(Undecided::TooLarge),
            false => Ok(words),
        }
    }

    fn multiplying(&self) -> Multiplying<'static> {
        let room = self.budget.quota.each / budgets::STEPS_PER_WORD;
        Multiplying {
            room: usize::try_from(room).unwrap_or(usize::MAX),
            ..Multiplying::default()
        }
    }

    /// The formula with its binders multiplied out. Where their ranges depend on a parameter, that is
    /// done for the instance.
    fn over_atoms(&self) -> Option<&OverAtoms> {
        let for_instance = || {
            let how = Multiplying {
                instance: Some(self.instance().filter(|it| it.is_generic)?),
                ..self.multiplying()
            };
            OverAtoms::new(self, how)
        };
        let multiply = || OverAtoms::new(self, self.multiplying()).or_else(for_instance);
        self.over_atoms.get_or_init(multiply).as_ref()
    }

    /// The constant that the formula is proved to equal for the current sets. This reaches formulas
    /// that are too large to multiply out.
    pub fn constant(&self, algebra: Algebra) -> Option<bool> {
        if let Some(&(_, value)) = self.proved.iter().find(|it| it.0 == algebra) {
            return Some(value);
        }
        let logic = self.file.program.logic(algebra)?;
        let formula = self.written.expansion(self.solver.cancel)?;
        let steps = self.budget.for_constant(&formula);
        let mut allowance = Allowance::new(self.solver, budgets::quota(steps, steps, 0));
        [false, true].into_iter().find(|&value| {
            let constant = Formula::constant(value);
            may_be_equivalent(&formula, &constant, logic)
                && allowance.ask(&formula, Holds(formula.clone(), constant, logic)) == Ok(true)
        })
    }
}

pub fn rewrite_label(algebra: Algebra) -> String {
    format!("Rewrite to {} normal form", heading_of(algebra).title())
}

/// The label of the action that writes the compact form of the file's algebra.
pub const SIMPLIFY: &str = "Simplify";
