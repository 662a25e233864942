//! Finds what a form relies on that may change without an edit to its formula: a declared set, a
//! constant, or the list of ports.

use fpcl_core::{Algebra, Form, Formula, Logic, with_meanings};
use fpcl_lang::{Caveat, Level, Multiplying, NameKind, Node, NodeKind, Symbolic};
use rustc_hash::FxHashSet;

use super::normal::Origin;
use super::{Forms, Whole, shape};
use crate::base::descendants;
use crate::engine::{Allowance, Holds, budgets};

/// All that a formula could rely on in an algebra, through the definitions that it uses.
pub fn of_all_in(node: Node<'_>, algebra: Algebra) -> Caveat {
    let mut caveat = mentioned(node, Level::Interaction);
    caveat.ports |= algebra != algebra.class() && algebra != Algebra::Fuzzy;
    caveat
}

/// One side of an equivalence.
#[derive(Clone, Copy)]
pub enum Compared<'a> {
    Written(Node<'a>),
    Constant(bool),
}

/// What an equivalence may rely on, if it is proved only for the file as it is.
pub fn of_equivalence(
    sides: [Compared<'_>; 2],
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> Caveat {
    let solver = allowance.solver;
    let [left, right] = sides.map(|side| match side {
        Compared::Written(node) => of_all_in(node, algebra),
        Compared::Constant(_) => Caveat::NONE,
    });
    let with_spare = |side| match side {
        Compared::Written(node) => (node.written(solver.file.spelling())?)
            .with_spare_port(budgets::SPARE_PORT, solver.cancel),
        Compared::Constant(value) => Some(Formula::constant(value)),
    };
    let mut is_proved = || {
        let sides = [with_spare(sides[0])?, with_spare(sides[1])?];
        equal_with_spare_port(sides, algebra, allowance)
    };
    let mut caveat = left.with(right);
    caveat.ports = caveat.ports && is_proved() != Some(true);
    caveat
}

fn equal_with_spare_port(
    [left, right]: [Formula; 2],
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> Option<bool> {
    let ports = allowance.solver.file.program.port_count() + 1;
    let query = Holds(left.clone(), right, Logic { algebra, ports });
    allowance.ask(&left, query).ok()
}

/// The kinds of things that a formula mentions, also in the definitions of this level or a higher one.
fn mentioned(node: Node<'_>, lowest: Level) -> Caveat {
    let (mut caveat, mut pending, mut seen) = (Caveat::NONE, vec![node], FxHashSet::default());
    while let Some(formula) = pending.pop() {
        for node in descendants(formula) {
            caveat.ports |= node.kind() == NodeKind::Only;
            let Some(target) = node.target().filter(|_| node.kind() == NodeKind::Name) else {
                continue;
            };
            let statement = target.statement;
            caveat.sets |= target.kind == NameKind::Set;
            caveat.constants |= target.kind == NameKind::Const;
            let is_read = || statement.level().is_none_or(|it| it >= lowest);
            if target.kind == NameKind::Let
                && is_read()
                && seen.insert((statement.path(), target.range))
            {
                pending.extend(statement.body());
            }
        }
    }
    caveat
}

impl Forms<'_> {
    /// What a form relies on in the widest algebra that has it.
    pub fn caveat(&self, form: &Whole, algebra: Algebra) -> Caveat {
        let Some(node) = self.node else {
            return Caveat::SETS;
        };
        if let Origin::Laws { needs_elements } = form.origin
            && self.is_derived(form, algebra)
        {
            return if needs_elements {
                self.of_ranges()
            } else {
                Caveat::NONE
            };
        }
        if self.always_equals(&form.words, algebra) {
            return Caveat::NONE;
        }
        let mut caveat = match &form.origin {
            Origin::Atoms(shape) if self.follows_from_laws(shape, algebra) => self.of_ranges(),
            Origin::Atoms(shape) => {
                let mut caveat = of_all_in(node, algebra);
                caveat.ports = caveat.ports && self.takes_spare_port(shape, algebra) != Some(true);
                caveat
            }
            Origin::Constant(value) => {
                let sides = [Compared::Written(node), Compared::Constant(*value)];
                of_equivalence(
                    sides,
                    algebra,
                    &mut Allowance::new(self.solver, budgets::CAVEAT),
                )
            }
            Origin::Laws { .. } | Origin::Ports(_) => of_all_in(node, algebra),
        };
        caveat.ports |= self.has_own_only(form);
        caveat
    }

    /// What the ranges of the formula's binders and the indices of its atoms rely on.
    pub fn of_ranges(&self) -> Caveat {
        // An unfolded use of a definition is no atom, whatever its level.
        let lowest = match self.is_unfolded {
            true => self.symbolic().level(),
            false => Level::Configuration,
        };
        let caveat = self.node.map_or(Caveat::SETS, |it| mentioned(it, lowest));
        Caveat {
            ports: false,
            ..caveat
        }
    }

    /// Whether the form equals the formula whatever the atoms mean, so that nothing inside them matters.
    fn follows_from_laws(&self, form: &Form, algebra: Algebra) -> bool {
        self.over_atoms().is_some_and(|atoms| {
            let formula = atoms.multiplied.formula.clone();
            let query = Holds(formula, form.to_formula(), atoms.free_logic(algebra));
            !atoms.multiplied.has_expanded_rule
                && self.solver.ask_within(query, budgets::CAVEAT.each) == Ok(true)
        })
    }

    /// Whether a form over atoms stays right when a port is added. `None` if that is undecided.
    fn takes_spare_port(&self, form: &Form, algebra: Algebra) -> Option<bool> {
        let cancel = self.solver.cancel;
        let formula = self.written.with_spare_port(budgets::SPARE_PORT, cancel)?;
        let how = Multiplying {
            has_spare_port: true,
            ..self.multiplying()
        };
        let meanings = self.written.multiplied(how, cancel)?.meanings?;
        let form = with_meanings(
            &form.to_formula(),
            &meanings,
            self.file.program.port_count(),
        );
        let allowance = &mut Allowance::new(self.solver, budgets::CAVEAT);
        equal_with_spare_port([formula, form], algebra, allowance)
    }

    /// Whether the form has an `only` that is none of the formula's atoms, but stands for a monomial.
    fn has_own_only(&self, form: &Whole) -> bool {
        let is_atom = |it: &Symbolic| {
            self.over_atoms()
                .is_some_and(|all| all.multiplied.atoms.contains(it))
        };
        let is_own = |it: &Symbolic| match form.origin {
            Origin::Atoms(_) => !is_atom(it),
            Origin::Ports(_) => true,
            Origin::Laws { .. } | Origin::Constant(_) => false,
        };
        shape::subformulas(&form.with_links).any(|it| it.is_only() && is_own(it))
    }
}
