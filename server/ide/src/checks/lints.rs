//! Remarks on the meaning of definitions. They are proved in the file's algebra and in those of the
//! workspace's claims that use the definition, and are left out where their small budget does not reach.

mod constant;
mod earlier;
mod idle_operand;
mod rules;
mod shorter_form;

use std::cell::LazyCell;

use fpcl_core::{Cancel, Formula, Logic, Op};
use fpcl_lang::{Caveat, Code, Level, Node, Statement, Symbolic};
use rustc_hash::FxHashSet;

use super::premises::{asserted, is_rule_set};
use super::vacuity;
use crate::base::{Audience, FileContext, algebras, is_alias};
use crate::engine::{Allowance, Effort, Solver, budgets};
use crate::explain;
use crate::forms::caveat::{self, Compared};
use crate::forms::compact;
use crate::present::Diagnostic;

pub use earlier::EarlierLints;

/// A definition without parameters or errors.
struct Definition<'a> {
    file: &'a FileContext,
    statement: Statement<'a>,
    text: &'a str,
    body: Node<'a>,
    formula: &'a Formula,
    logic: Logic,
    /// Whether it is meant for other sets too: it rests on data, or an assertion reads it at other sizes.
    varies: bool,
    /// Whether an assertion checks it on a configuration.
    is_checked: bool,
}

impl<'a> Definition<'a> {
    /// A part of the definition as a symbolic formula, with the definitions that it uses written out.
    fn opened(&self, node: Node<'a>) -> Option<Symbolic> {
        let written = node.written(self.file.spelling())?;
        Some(written.symbolic(Some(Level::Interaction)))
    }

    /// The caveat for a lint's message and fix. There is none if `new` can replace the node for all sets.
    fn caveat(&self, node: Node<'a>, new: Option<Symbolic>, solver: &Solver) -> Caveat {
        let constant = match new {
            Some(Symbolic::Constant(value)) => Some(Compared::Constant(value)),
            _ => None,
        };
        let is_lasting = (self.opened(node).zip(new)).is_some_and(|(old, new)| {
            compact::always_equivalent([&old, &new], self.logic.algebra, solver)
        });
        let (algebra, allowance) = (
            self.logic.algebra,
            &mut Allowance::new(solver, budgets::CAVEAT),
        );
        match constant {
            _ if is_lasting => Caveat::NONE,
            Some(it) => caveat::of_equivalence([Compared::Written(node), it], algebra, allowance),
            None => caveat::of_all_in(node, algebra),
        }
    }

    /// The definition with what its uses in other files add, if they widen its logic or check it.
    fn for_importers(&self, solver: &Solver, earlier: &EarlierLints) -> Option<Self> {
        let (program, own) = (&self.file.program, self.logic.algebra);
        let cancel = Some(solver.cancel).filter(|_| !solver.has_deadline());
        let (wider, is_checked) = match self.file.importers.uses(program, cancel) {
            Some(uses) => (
                (uses.of(self.statement).iter().copied()).fold(own, algebras::common),
                uses.is_checked(self.statement),
            ),
            None => {
                solver.leave_open();
                let (algebra, is_checked) = earlier.widened(self)?;
                (algebras::common(own, algebra), is_checked)
            }
        };
        (wider != own || is_checked && !self.is_checked).then_some(Self {
            logic: program.logic(wider)?,
            is_checked: is_checked || self.is_checked,
            ..*self
        })
    }

    /// Whether a lint is true for all the sets that the definition is meant for.
    fn outlasts_sets(&self, lint: &Diagnostic) -> bool {
        !self.varies || lint.fixes.iter().all(|it| it.effect.caveat.is_none())
    }
}

fn definitions(file: &FileContext) -> impl Iterator<Item = Definition<'_>> {
    let program = &file.program;
    let logic = move |statement| {
        program.algebra()?;
        let mut logic = program.logic(file.algebras_of(statement).reduce(algebras::common)?)?;
        if logic.ports == 0 {
            // Without ports `two`, `three` and `four` have no configurations, and everything holds.
            logic.algebra = logic.algebra.class();
        }
        Some(logic)
    };
    let sized = program.read_at_sizes().filter(|it| !it.is_imported());
    let sized = FxHashSet::from_iter(sized.map(|it| it.range().start));
    let checked = program
        .checked_on_configurations()
        .into_iter()
        .filter(|it| !it.is_imported());
    let checked = FxHashSet::from_iter(checked.map(|it| it.range().start));
    program.statements().filter_map(move |statement| {
        Some(Definition {
            file,
            statement,
            formula: statement.formula()?,
            text: statement.root()?.text(),
            body: statement.body()?,
            logic: logic(statement)?,
            varies: statement.rests_on_data() || sized.contains(&statement.range().start),
            is_checked: checked.contains(&statement.range().start),
        })
    })
}

/// The lints of the statements that have not changed since the last complete pass.
pub fn recall(file: &FileContext, earlier: &EarlierLints) -> Vec<Diagnostic> {
    let mut found = earlier.recall(definitions(file));
    found.extend(rules::recall(file, earlier));
    let never = Cancel::new();
    let solver = Solver::new(file, Effort::Recall, &never);
    vacuity::add_warnings(&solver, &earlier.vacuous(), &mut found);
    found
}

/// Finds all lints of a file. Large sets of rules can take seconds, so they go to `for_rules`, which the
/// caller may give less time than `solver`. `later` asks whether rules can fail.
pub fn find(
    solver: &Solver,
    for_rules: &Solver,
    later: &Solver,
    earlier: &EarlierLints,
) -> Vec<Diagnostic> {
    let file = solver.file;
    let in_editor = file.settings.audience == Audience::Editor;
    let allowance = |quota| Allowance::new(solver, if in_editor { budgets::LINT } else { quota });
    let mut constants = allowance(budgets::CLI_CONSTANT_LINT);
    let mut operands = allowance(budgets::CLI_OPERAND_LINT);
    let quota = if in_editor {
        budgets::RULES_LINT
    } else {
        budgets::CLI_RULES_LINT
    };
    let mut rules = Allowance::new(for_rules, quota);
    let mut forms = in_editor.then(|| Allowance::new(solver, budgets::FORM_LINT));
    let asserted = LazyCell::new(|| asserted(file));
    let mut check = |definition: &Definition| {
        let lasts = |lint: &Diagnostic| definition.outlasts_sets(lint);
        let &Definition {
            formula,
            body,
            logic,
            ..
        } = definition;
        // A conflict is reported once, and at an assertion if there is one.
        let may_conflict = || formula.op() == Op::And && !asserted.contains(formula);
        let for_conflict = (is_rule_set(formula) && may_conflict()).then_some(&mut rules);
        let constant = constant::check(definition, &mut constants, for_conflict);
        if let Some(mut constant) = constant.filter(lasts) {
            if constant.code == Code::AlwaysFalse
                && may_conflict()
                && let Some(conflict) = explain::conflict(for_rules, body, logic)
            {
                conflict.add_to(&mut constant);
            }
            return vec![constant];
        }
        let mut lints = idle_operand::check(definition, &mut operands, &mut rules);
        lints.retain(lasts);
        lints.extend((forms.as_mut()).and_then(|forms| shorter_form::check(definition, forms)));
        lints
    };

    let mut pass = earlier::Pass::default();
    let mut found = rules::check(solver, &mut pass);
    for definition in definitions(file).filter(|definition| !is_alias(definition.body)) {
        if solver.cancel.is_cancelled() {
            return found;
        }
        let mut lints = check(&definition);
        if !lints.is_empty()
            && let Some(widened) = definition.for_importers(solver, earlier)
        {
            pass.widen(&widened);
            lints = check(&widened);
        }
        pass.record(&definition, &lints);
        found.extend(lints);
    }
    pass.vacuous = vacuity::add_warnings(later, &earlier.vacuous(), &mut found);
    if [solver, for_rules, later].iter().all(|it| it.is_complete()) {
        earlier.replace(pass);
    }
    found
}
