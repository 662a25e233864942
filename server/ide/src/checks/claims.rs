//! Answers `assert` and `eval` statements.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::OnceLock;

use fpcl_core::{Algebra, Degree, Formula, Logic, Relation, Undecided, Verdict, Witness};
use fpcl_lang::{Claim, Comparison, Program, Rule, Statement, StatementKind};

use super::Verdicts;
use super::premises::{self, Premise};
use super::sizes::{self, OverSizes};
use crate::base::{FileContext, algebras};
use crate::engine::{Decide, Evaluate, Solver, budgets};
use crate::explain::{
    Conflict, Violations, Wanted, explain_value, explain_witness, is_left_lower, violations,
};
use crate::present::Explanation;

/// An `assert`, a step of a chain or an `eval`, and what is known of it.
pub struct ClaimState {
    pub range: Range<usize>,
    pub is_assertion: bool,
    pub algebra: Option<Algebra>,
    /// `None` if the statement, or something that it uses, has an error, and for an assertion over sizes.
    pub claim: Option<Claim>,
    /// Only an assertion with `for` has this. Each size then has a state of its own, and the answers
    /// here stay empty.
    pub sizes: Option<Box<OverSizes>>,
    /// `Undecided::Cancelled` here means given up: a cancelled attempt records nothing.
    pub answer: OnceLock<Result<ClaimResult, Undecided>>,
    /// The same relation in other algebras, if a hint or a failure will show it.
    pub verdicts: OnceLock<Verdicts>,
    /// Why the assertion fails. Only failures are explained in the background; all else waits until someone asks.
    failure: OnceLock<Option<Explanation>>,
    /// The parts of the rule that are broken, if the assertion fails.
    violations: OnceLock<Option<Violations>>,
    /// Whether an order holds because its lower side is always false, unless the steps for that ran out.
    vacuity: OnceLock<Option<bool>>,
    conflict: OnceLock<Option<Conflict>>,
    /// The interactions of a small configuration on which an assertion about a value would fail, in words.
    pub(super) breaking_example: OnceLock<String>,
    /// The number of claims in the file, which share one budget for trying other algebras.
    claims_in_file: usize,
}

pub enum ClaimResult {
    /// The verdict on a relation. For a `!=`, it is the verdict on `==`.
    Verdict(Verdict),
    Value(Degree),
}

impl ClaimState {
    /// A file's `assert` and `eval` statements, in source order.
    pub fn all(program: &Program) -> Vec<Self> {
        let is_claim = |it: &Statement| it.kind().is_claim();
        let statements = program.statements().filter(is_claim);
        let statements = Vec::from_iter(statements.flat_map(Statement::steps));
        let state = |&statement| Self::new(statement, statements.len());
        statements.iter().map(state).collect()
    }

    /// The same statement in the program of one of its sizes.
    pub fn in_program(&self, file: &FileContext) -> Option<Self> {
        Some(Self::new(self.statement(file)?, self.claims_in_file))
    }

    fn new(statement: Statement<'_>, claims_in_file: usize) -> Self {
        Self {
            range: statement.claim_range(),
            is_assertion: statement.kind() == StatementKind::Assert,
            algebra: statement.algebra(),
            claim: statement.claim(),
            sizes: statement.sizes().map(|it| OverSizes::new(it).into()),
            answer: OnceLock::new(),
            verdicts: OnceLock::new(),
            failure: OnceLock::new(),
            violations: OnceLock::new(),
            vacuity: OnceLock::new(),
            conflict: OnceLock::new(),
            breaking_example: OnceLock::new(),
            claims_in_file,
        }
    }

    /// The state that has the counterexample and the file that has its ports: those of the size that fails, if any.
    pub fn failing<'a>(&'a self, file: &'a FileContext) -> (&'a Self, &'a FileContext) {
        let trial = self.sizes.as_ref().and_then(|it| it.failure());
        trial.map_or((self, file), |it| (&it.state, &it.file))
    }

    /// Its statement, or its step of a chain.
    pub fn statement<'a>(&self, file: &'a FileContext) -> Option<Statement<'a>> {
        // The first offset may also be the end of the statement before.
        file.program.statement_at(self.range.start + 1)
    }

    /// Explains its value or its counterexample, once it has one.
    pub fn explain(&self, solver: &Solver) -> Option<Explanation> {
        if let Some(trial) = self.sizes.as_ref().and_then(|it| it.failure()) {
            return trial.state.explain(&solver.for_file(&trial.file));
        }
        match self.claim.as_ref()? {
            Claim::Relation {
                left,
                comparison,
                right,
                ..
            } => {
                let (_, witness) = self.shown_witness()?;
                let is_at_least = *comparison == Comparison::GreaterEqual;
                let side = usize::from(!is_left_lower(witness, is_at_least));
                let written = self.statement(solver.file)?.sides()[side].part();
                explain_witness(
                    solver,
                    [left, right],
                    written.as_ref(),
                    witness,
                    is_at_least,
                )
            }
            claim => {
                let (rule, configuration) = claim.evaluated()?;
                let value = self.value()?;
                explain_value(solver, rule, configuration, value, goal(claim, value))
            }
        }
    }

    /// Works on the answer alone, and tells whether that is done.
    pub fn attempt_answer(&self, solver: &Solver) -> bool {
        if let (Some(claim), None) = (&self.claim, self.answer.get()) {
            let answer = answer(claim, solver);
            if !solver.is_complete() {
                return false;
            }
            self.answer.get_or_init(|| answer);
        }
        true
    }

    /// Works on the answer, its explanation and the other algebras. Tells whether all are done.
    pub fn attempt(&self, solver: &Solver) -> bool {
        if self.claim.is_none() {
            return (self.sizes.as_ref()).is_none_or(|it| it.attempt(solver, self));
        }
        if !self.attempt_answer(solver) {
            return false;
        }
        if self.status() == Status::Fails && self.failure.get().is_none() {
            // A `!=` that fails has no configuration of its own to speak about.
            let has_subject = self.value().is_some() || self.witness().is_some();
            let explanation = has_subject.then(|| self.explain(solver));
            let violations = self.find_violations(solver);
            if !solver.is_complete() {
                return false;
            }
            self.violations.get_or_init(|| violations);
            self.failure.get_or_init(|| explanation.flatten());
        }
        self.attempt_vacuity(solver);
        self.attempt_verdicts(solver);
        solver.is_complete()
    }

    fn find_violations(&self, solver: &Solver) -> Option<Violations> {
        let sides = self.statement(solver.file)?.sides();
        match self.claim.as_ref()? {
            Claim::Relation {
                left,
                comparison,
                right,
                ..
            } => {
                let witness = self.witness()?;
                let (side, formula, floor) =
                    match is_left_lower(witness, *comparison == Comparison::GreaterEqual) {
                        true => (sides[0], left, witness.right),
                        false => (sides[1], right, witness.left),
                    };
                let rule = Rule {
                    whole: side.part()?,
                    formula: Some(formula.clone()),
                };
                violations(solver, &rule, false, &witness.configuration, floor, None)
            }
            Claim::Value {
                rule,
                configuration,
                comparison,
                degree,
            } => {
                let (is_negated, floor) = aim(self.value()?, *comparison, *degree)?;
                violations(
                    solver,
                    rule,
                    is_negated,
                    configuration,
                    floor,
                    Some(self.range.end - 1),
                )
            }
            Claim::Eval { .. } => None,
        }
    }

    /// This claim's share of the steps for trying other algebras. The number of claims is rounded up to
    /// a power of two: steps are part of the cache's keys, so otherwise each new claim would discard
    /// the others' answers.
    fn steps_for_extras(&self) -> u64 {
        let share = budgets::OTHER_ALGEBRAS_TOTAL / self.claims_in_file.next_power_of_two() as u64;
        share.min(budgets::OTHER_ALGEBRAS_EACH)
    }

    fn attempt_vacuity(&self, solver: &Solver) {
        if self.status() != Status::Holds || self.vacuity.get().is_some() {
            return;
        }
        let is_vacuous = |it: Premise| it.is_vacuous(solver, self.steps_for_extras());
        let vacuity = Premise::of(solver.file, self).map_or(Some(false), is_vacuous);
        if solver.is_complete() {
            self.vacuity.get_or_init(|| vacuity);
        }
    }

    pub(super) fn vacuity(&self) -> Option<bool> {
        *self.vacuity.get()?
    }

    /// Looks for a conflict once [`Self::attempt`] is done, and tells whether that is done too.
    pub fn attempt_conflict(&self, solver: &Solver) -> bool {
        if let Some(sizes) = &self.sizes {
            return sizes.on_detailed(solver, Self::attempt_conflict);
        }
        if self.conflict.get().is_none() {
            let conflict = premises::conflict(solver, self);
            if !solver.is_complete() {
                return false;
            }
            self.conflict.get_or_init(|| conflict);
        }
        true
    }

    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.get()?.as_ref()
    }

    /// Whether it is an `F != false` that fails.
    pub fn is_contradiction(&self, file: &FileContext) -> bool {
        self.status() == Status::Fails
            && Premise::of(file, self).is_some_and(|it| it.goal.is_none())
    }

    pub fn violations(&self) -> Option<&Violations> {
        self.violations.get()?.as_ref()
    }

    pub fn give_up(&self) {
        self.sizes.iter().for_each(|it| it.give_up());
        if let Some(claim) = &self.claim {
            self.answer.get_or_init(|| Err(Undecided::Cancelled));
            self.failure.get_or_init(|| None);
            self.vacuity.get_or_init(|| None);
            self.conflict.get_or_init(|| None);
            if let Claim::Relation {
                comparison, logic, ..
            } = claim
            {
                self.verdicts
                    .get_or_init(|| self.own_verdicts(*comparison, logic.algebra));
            }
        }
    }

    /// What the assertion's own verdict says about the other algebras.
    fn own_verdicts(&self, comparison: Comparison, algebra: Algebra) -> Verdicts {
        let own = match self.answer.get() {
            Some(Ok(ClaimResult::Verdict(verdict))) => Some((algebra, verdict.clone())),
            _ => None,
        };
        Verdicts::new(comparison == Comparison::NotEqual, own)
    }

    fn attempt_verdicts(&self, solver: &Solver) {
        let Some(Claim::Relation {
            left,
            comparison,
            right,
            logic,
        }) = &self.claim
        else {
            return;
        };
        let settings = &solver.file.settings;
        let wanted = if self.verdicts.get().is_some() {
            return;
        } else if self.status() == Status::Fails && !self.is_contradiction(solver.file) {
            algebras::shown(&Algebra::ALL, None)
        } else if settings.visible_hints().assertions {
            algebras::shown(&settings.algebras, None)
        } else {
            return;
        };
        let mut verdicts = self.own_verdicts(*comparison, logic.algebra);
        verdicts.complete(&wanted, |algebra| {
            let other = solver.file.program.logic(algebra);
            let other = other.filter(|other| other != logic)?;
            let ask = |query| solver.ask_within(query, self.steps_for_extras());
            decide_comparison(left, *comparison, right, other, ask).ok()
        });
        if solver.is_complete() {
            self.verdicts.get_or_init(|| verdicts);
        }
    }

    pub fn status(&self) -> Status {
        let holds = match (&self.claim, self.answer.get()) {
            (Some(Claim::Relation { comparison, .. }), Some(Ok(ClaimResult::Verdict(verdict)))) => {
                matches!(verdict, Verdict::Holds) != (*comparison == Comparison::NotEqual)
            }
            (
                Some(Claim::Value {
                    comparison, degree, ..
                }),
                Some(Ok(ClaimResult::Value(value))),
            ) => compares(*value, *comparison, *degree),
            _ => return (self.sizes.as_ref()).map_or(Status::Unknown, |it| it.status()),
        };
        if holds { Status::Holds } else { Status::Fails }
    }

    pub fn witness(&self) -> Option<&Witness> {
        match self.answer.get()? {
            Ok(ClaimResult::Verdict(Verdict::Fails(witness))) => Some(witness),
            _ => None,
        }
    }

    /// Its own counterexample, or else one from another algebra.
    pub fn shown_witness(&self) -> Option<(Algebra, &Witness)> {
        let own = self.algebra.zip(self.witness());
        own.or_else(|| self.verdicts.get()?.witness())
    }

    /// Why the assertion fails.
    pub fn failure(&self) -> Option<&Explanation> {
        self.failure.get()?.as_ref()
    }

    pub fn value(&self) -> Option<Degree> {
        match self.answer.get()? {
            Ok(ClaimResult::Value(value)) => Some(*value),
            _ => None,
        }
    }

    /// Why there is no answer, as a clause.
    pub fn reason(&self) -> Option<String> {
        if let Some(sizes) = &self.sizes {
            return sizes::wording::reason(sizes);
        }
        match (&self.claim, self.answer.get()) {
            (_, Some(Ok(_))) => None,
            (_, Some(Err(undecided))) => Some(why_undecided(*undecided)),
            (Some(_), None) => Some("it has not been checked yet".to_owned()),
            (None, None) => Some("it has an error, or uses something that has one".to_owned()),
        }
    }
}

pub(super) fn why_undecided(reason: Undecided) -> String {
    match reason {
        Undecided::Cancelled => "the file's time for hard questions ran out".to_owned(),
        _ => reason.to_string(),
    }
}

fn answer(claim: &Claim, solver: &Solver) -> Result<ClaimResult, Undecided> {
    match claim {
        Claim::Relation {
            left,
            comparison,
            right,
            logic,
        } => {
            let ask = |query| solver.ask(query);
            decide_comparison(left, *comparison, right, *logic, ask).map(ClaimResult::Verdict)
        }
        Claim::Value {
            rule,
            configuration,
            ..
        }
        | Claim::Eval {
            rule,
            configuration,
        } => {
            let value = solver.ask(Evaluate(rule.clone(), solver.indexed(configuration)))?;
            Ok(ClaimResult::Value(value))
        }
    }
}

/// The verdict on a comparison, with `==` in place of `!=`. A counterexample has its values on
/// the sides where the user wrote them.
pub fn decide_comparison(
    left: &Formula,
    comparison: Comparison,
    right: &Formula,
    logic: Logic,
    ask: impl FnOnce(Decide) -> Result<Verdict, Undecided>,
) -> Result<Verdict, Undecided> {
    let (left, right) = (left.clone(), right.clone());
    match comparison {
        Comparison::Equal | Comparison::NotEqual => {
            ask(Decide(left, Relation::Equal, right, logic))
        }
        Comparison::LessEqual | Comparison::Less => {
            ask(Decide(left, Relation::Below, right, logic))
        }
        Comparison::GreaterEqual | Comparison::Greater => {
            let mut verdict = ask(Decide(right, Relation::Below, left, logic))?;
            if let Verdict::Fails(witness) = &mut verdict {
                std::mem::swap(&mut witness.left, &mut witness.right);
            }
            Ok(verdict)
        }
    }
}

/// The higher value that a claim asks for. For an `eval`, any higher one is of interest.
fn goal(claim: &Claim, value: Degree) -> Option<Wanted> {
    match *claim {
        Claim::Value {
            comparison, degree, ..
        } => match comparison {
            Comparison::Equal | Comparison::GreaterEqual => Some(Wanted::Reach(degree)),
            Comparison::Greater => Some(Wanted::Exceed(degree)),
            Comparison::NotEqual | Comparison::LessEqual | Comparison::Less => None,
        },
        Claim::Eval { .. } => Some(Wanted::Exceed(value)),
        Claim::Relation { .. } => None,
    }
}

/// Tells how a value fails a comparison: whether it is too high, and which floor it would have to
/// reach. If it is too high, the floor is for its complement. `None` if a higher and a lower value
/// would both do.
fn aim(value: Degree, comparison: Comparison, degree: Degree) -> Option<(bool, Degree)> {
    let (is_too_high, is_strict) = match comparison {
        Comparison::Equal => (value > degree, false),
        Comparison::NotEqual if degree.is_fraction() || degree.is_symbolic() => return None,
        Comparison::NotEqual => (degree == Degree::ONE, true),
        Comparison::GreaterEqual | Comparison::Greater => {
            (false, comparison == Comparison::Greater)
        }
        Comparison::LessEqual | Comparison::Less => (true, comparison == Comparison::Less),
    };
    let floor = if is_too_high {
        degree.complement()
    } else {
        degree
    };
    Some((is_too_high, if is_strict { floor.next_up() } else { floor }))
}

/// Incomparable degrees, such as `u` and `w`, satisfy `!=` alone.
pub(super) fn compares(value: Degree, comparison: Comparison, degree: Degree) -> bool {
    let order = value.partial_cmp(&degree);
    match comparison {
        Comparison::Equal => value == degree,
        Comparison::NotEqual => value != degree,
        Comparison::LessEqual => order.is_some_and(Ordering::is_le),
        Comparison::GreaterEqual => order.is_some_and(Ordering::is_ge),
        Comparison::Less => order.is_some_and(Ordering::is_lt),
        Comparison::Greater => order.is_some_and(Ordering::is_gt),
    }
}

/// Whether an assertion holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Holds,
    Fails,
    Unknown,
}

impl Status {
    /// The spelling in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        }
    }
}
