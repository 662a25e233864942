//! Assertions about whether anything satisfies a formula, or about what follows from it: which of its
//! operands conflict, and which a proof needs.

use fpcl_core::{Algebra, Degree, Formula, Logic, Op};
use fpcl_lang::{Claim, Comparison, Node, NodeKind, Operator, Statement};
use rustc_hash::FxHashSet;

use super::{ClaimState, Status};
use crate::base::{Audience, FileContext};
use crate::engine::{Holds, Solver, budgets, may_be_equivalent};
use crate::explain::{self, Conflict};
use crate::present::{NeededOperands, excerpt, inline_code, phrase};

/// The `F` of `F != false`, `F <= G` or `(F => G) == true`, whichever way round they are written.
pub struct Premise<'a> {
    /// What a message calls it, unless it has a name.
    pub role: &'static str,
    formula: Formula,
    /// `G`, or `None` if the assertion says that something satisfies `F`.
    pub goal: Option<Formula>,
    /// Where `F` and the other operand are written. `None` if they lie behind a definition or a binder.
    pub nodes: Option<[Node<'a>; 2]>,
    /// The node of `F`, or else the side that has it.
    pub place: Node<'a>,
    logic: Logic,
}

impl<'a> Premise<'a> {
    pub fn of(file: &'a FileContext, state: &'a ClaimState) -> Option<Self> {
        let claim @ Claim::Relation {
            comparison, logic, ..
        } = state.claim.as_ref()?
        else {
            return None;
        };
        let (is_left, [formula, other]) = sides(claim)?;
        let mut nodes = <[_; 2]>::try_from(state.statement(file)?.sides()).ok()?;
        nodes.rotate_left(usize::from(!is_left));
        let goal = (*comparison != Comparison::NotEqual).then(|| other.clone());
        if formula.op() != Op::True || goal.is_none() {
            return Some(Self {
                role: if is_left { "left side" } else { "right side" },
                formula: formula.clone(),
                goal,
                nodes: Some(nodes),
                place: nodes[0],
                logic: *logic,
            });
        }
        let side = nodes[1].unwrapped();
        let is_arrow = side.kind() == NodeKind::Chain(Operator::Implies);
        let nodes = <[_; 2]>::try_from(side.operands())
            .ok()
            .filter(|_| is_arrow);
        Some(Self {
            role: "premise",
            formula: premise_of(other)?,
            goal: other.operands().last().cloned(),
            nodes,
            place: nodes.map_or(side, |it| it[0]),
            logic: *logic,
        })
    }

    /// "nothing satisfies the left side in Boolean algebras".
    pub fn as_unsatisfiable(&self) -> String {
        let subject = match self.nodes {
            Some([node, _]) if node.unwrapped().kind() == NodeKind::Reference => {
                inline_code(&excerpt(node.text()))
            }
            _ => format!("the {}", self.role),
        };
        format!(
            "nothing satisfies {subject} in {}",
            phrase(self.logic.algebra)
        )
    }

    /// Whether the assertion has a goal, and holds because nothing satisfies `F`. `None` if the steps ran out.
    pub(super) fn is_vacuous(&self, solver: &Solver, steps: u64) -> Option<bool> {
        // A side that is written as `false` is deliberate, so it gets no warning.
        let is_false = |node: &Node| node.unwrapped().kind() == NodeKind::Constant(false);
        match self.goal.is_some() && !self.nodes.iter().flatten().any(is_false) {
            true => self.is_unsatisfiable(self.logic, solver, steps),
            false => Some(false),
        }
    }

    fn is_unsatisfiable(&self, logic: Logic, solver: &Solver, steps: u64) -> Option<bool> {
        let never = Formula::constant(false);
        if !may_be_equivalent(&self.formula, &never, logic) {
            return Some(false);
        }
        solver
            .ask_within(Holds(self.formula.clone(), never, logic), steps)
            .ok()
    }
}

/// The premise of an implication, or for an `and` of implications the `or` of theirs.
fn premise_of(formula: &Formula) -> Option<Formula> {
    let of_implication = |it: &Formula| {
        let (goal, others) = it.operands().split_last().filter(|_| it.op() == Op::Or)?;
        let negated = others
            .iter()
            .map(|it| it.operands().first().filter(|_| it.op() == Op::Not));
        let premises = Option::<Vec<_>>::from_iter(negated.map(|it| it.cloned()))?;
        // An implication of `false` says on purpose that nothing satisfies its premise.
        (goal.op() != Op::False).then(|| Formula::and(premises))
    };
    match formula.op() {
        Op::And => {
            Option::from_iter(formula.operands().iter().map(of_implication)).map(Formula::or)
        }
        _ => of_implication(formula),
    }
}

/// Whether a formula is an `and` that is too large for the budget of an ordinary lint.
pub(super) fn is_rule_set(formula: &Formula) -> bool {
    const LARGE: u64 = 256;
    formula.op() == Op::And && !formula.is_interaction() && formula.size() > LARGE
}

/// The formulas whose conflict, if they have one, some assertion of the file reports.
pub(super) fn asserted(file: &FileContext) -> FxHashSet<Formula> {
    let steps = file.program.statements().flat_map(Statement::steps);
    (steps.filter_map(Statement::claim))
        .filter_map(|claim| Some(sides(&claim)?.1[0].clone()))
        .collect()
}

/// Whether the lower side is on the left, and then that side and the other. `G == true` counts as `true <= G`.
fn sides(claim: &Claim) -> Option<(bool, [&Formula; 2])> {
    let Claim::Relation {
        left,
        comparison,
        right,
        ..
    } = claim
    else {
        return None;
    };
    let is_left = match comparison {
        Comparison::LessEqual => true,
        Comparison::GreaterEqual => false,
        Comparison::Equal if left.op() == Op::True => true,
        Comparison::Equal if right.op() == Op::True => false,
        Comparison::NotEqual if right.op() == Op::False => true,
        Comparison::NotEqual if left.op() == Op::False => false,
        _ => return None,
    };
    Some((
        is_left,
        if is_left {
            [left, right]
        } else {
            [right, left]
        },
    ))
}

/// The conflict behind a failed `F != false` or a vacuous `F <= G`, or one that degrees hide.
pub(super) fn conflict(solver: &Solver, state: &ClaimState) -> Option<Conflict> {
    let premise = Premise::of(solver.file, state)?;
    let steps = match solver.file.settings.audience {
        Audience::Editor => budgets::EXPLANATION,
        Audience::CommandLine => budgets::CLI_RULES_LINT.each,
    };
    let is_contradiction = match (state.status(), &premise.goal) {
        (Status::Fails, None) => true,
        (Status::Holds, None) => return hidden_conflict(solver, state, &premise, steps),
        // The first look for vacuity is brief, since the verdict is published after it.
        (Status::Holds, Some(_)) => (state.vacuity()).or_else(|| {
            is_rule_set(&premise.formula).then(|| premise.is_vacuous(solver, steps))?
        })?,
        _ => false,
    };
    is_contradiction.then(|| explain::conflict(solver, premise.nodes?[0], premise.logic))?
}

/// Outside the Boolean algebras, a rule and its opposite can both hold halfway, so `F != false` holds
/// however the rules contradict each other. Whoever names such an algebra in the assertion means that.
fn hidden_conflict(
    solver: &Solver,
    state: &ClaimState,
    premise: &Premise,
    steps: u64,
) -> Option<Conflict> {
    let witness = state.witness()?;
    let is_suspect = premise.formula.op() == Op::And
        && !premise.formula.is_interaction()
        && ![witness.left, witness.right].contains(&Degree::ONE)
        && state.statement(solver.file)?.algebra_range().is_none();
    let logic = solver.file.program.logic(Algebra::Boolean)?;
    (is_suspect && premise.is_unsatisfiable(logic, solver, steps)?)
        .then(|| explain::conflict(solver, premise.place, logic))?
}

/// The operands of `F` that it takes to prove an `F <= G` that holds.
pub fn needs(solver: &Solver, state: &ClaimState) -> Option<NeededOperands> {
    let premise = Premise::of(solver.file, state)?;
    let ([node, _], goal) = premise.nodes.zip(premise.goal)?;
    let is_worth_asking = state.status() == Status::Holds && premise.formula.op() == Op::And;
    is_worth_asking.then(|| explain::needs(solver, node, &goal, premise.logic))?
}
