//! How much work each feature may do. Budgets count steps, not time, so that results are the same
//! on every machine. The user's timeout applies to each query as well.

use std::time::Duration;

use fpcl_core::{Formula, paper};
use rustc_hash::FxHashSet;

/// The steps for a series of queries, such as one pass over a file.
#[derive(Clone, Copy)]
pub struct Quota {
    pub total: u64,
    /// The steps for one query while the total lasts.
    pub each: u64,
    /// The steps for one query once the total is spent, so that a few hard formulas do not silence all later ones.
    pub afterwards: u64,
}

pub const fn quota(total: u64, each: u64, afterwards: u64) -> Quota {
    Quota {
        total,
        each,
        afterwards,
    }
}

/// The time for the first try at a job.
pub const QUICK_TIME: Duration = Duration::from_millis(5);

/// What a quota is charged for setting up a query, on top of the steps that core counts.
pub const STEPS_PER_QUERY: u64 = 200;
/// The charge for reading one subformula.
pub const STEPS_PER_SUBFORMULA: u64 = 16;
/// Multiplying out binders may write one word for this many steps.
pub const STEPS_PER_WORD: u64 = 64;

/// The steps for trying all of a file's assertions in other algebras, and the most for one such try.
pub const OTHER_ALGEBRAS_TOTAL: u64 = 1 << 28;
pub const OTHER_ALGEBRAS_EACH: u64 = 1 << 22;
/// An explanation is an extra, so it gets less than the timeout would allow.
pub const EXPLANATION: u64 = 1 << 26;
/// The steps for naming the ports that must improve along with the limit.
pub const IMPROVEMENTS: u64 = 1 << 22;
/// The steps for finding the rules of a conflict, and those for then finding the instances in them that matter.
pub const CONFLICT: u64 = 1 << 28;
pub const CLASHES: u64 = 1 << 25;

/// The quota of each lint in an editor.
pub const LINT: Quota = quota(60_000_000, 1_000_000, 4_000);
/// The lint on shorter forms asks what a hover asks, so that the hover finds the answers in the cache.
pub const FORM_LINT: Quota = quota(LINT.total, COMPACT_FORM.each, COMPACT_FORM.afterwards);
/// Lints get smaller quotas on the command line, since someone waits for them there.
pub const CLI_CONSTANT_LINT: Quota = quota(1_000_000, 200_000, 4_000);
pub const CLI_VACUITY_LINT: Quota = quota(5_000_000, LINT.each, 0);
pub const CLI_OPERAND_LINT: Quota = quota(200_000, 50_000, 0);
/// The quotas of the lints on large `and`s of rules. An editor can afford more, as it shows the verdicts first.
pub const RULES_LINT: Quota = quota(1_000_000_000, 500_000_000, 0);
pub const CLI_RULES_LINT: Quota = quota(30_000_000, 30_000_000, 0);
/// The steps for each lint that follows a file's rules through their definitions: first in the background, then on each keystroke.
pub const RULE_WARNINGS: u64 = 5_000_000;
pub const RULE_WARNINGS_QUICK: u64 = 20_000;
/// The steps for one try at expanding a rule, to ask whether a configuration breaks it.
pub const ENCODING: u64 = 300_000;
/// The quota for the configurations that would break a file's assertions.
pub const BREAKING_EXAMPLES: Quota = quota(60_000_000, INTERACTIVE, 0);
/// The quota, in each algebra, for the fingerprints and forms behind equivalence hints.
pub const SORTING: Quota = quota(40_000_000, 1_000_000, 4_000);
/// The quota, in each algebra, for comparing definitions whose forms are too large. The hints on changes
/// get as much again.
pub const COMPARING: Quota = quota(30_000_000, 10_000_000, 4_000);
/// The steps for expanding one version of a changed definition, for its hint.
pub const CHANGE_EXPANSION: u64 = 1_000_000;
/// The quota for proving that the equivalence in a hint holds for all sets.
pub const LASTING: Quota = quota(20_000_000, 300_000, 4_000);

/// The steps for each query when an edit is tried on an assertion, and the most assertions of one file.
pub const TRIAL: u64 = 500_000;
pub const TRIAL_ASSERTIONS: usize = 200;
/// If an assertion has `for`, the trial takes at most this many steps through its bindings, and decides
/// at most this many sizes.
pub const TRIAL_BINDINGS: usize = 1_000;
pub const TRIAL_SIZES: usize = 32;

/// The steps for one query that a hover or a code action waits for.
pub const INTERACTIVE: u64 = 3_000_000;
/// What the forms of one formula may take, in all algebras together.
#[derive(Clone, Copy)]
pub struct FormBudget {
    /// The quota for the named forms, and for the proofs that algebras share them.
    pub quota: Quota,
    /// How many alternatives to list of a formula that is too large to multiply out.
    pub implicants: usize,
    /// How many of those to normalize for the beginning of a form.
    pub first_terms: usize,
    /// Whether someone has asked for the forms and waits for them, so that any query gets the quota's steps.
    pub is_patient: bool,
}

/// The budget of a hover and of the code actions, which must find the same forms.
pub const HOVER_FORMS: FormBudget = FormBudget {
    quota: quota(350_000, 200_000, 25_000),
    implicants: 12,
    first_terms: 3,
    is_patient: false,
};
/// The budget for the forms that the user opens in a document of their own.
pub const FULL_FORMS: FormBudget = FormBudget::patient(30_000_000);
/// The quota for bringing a formula with binders into the shape of a form.
pub const FORM_BY_LAWS: Quota = quota(100_000, 50_000, 4_000);
/// The steps for counting what a formula allows.
pub const COUNT: Quota = quota(100_000, 100_000, 0);
/// The steps for expanding a formula with one more port, and the quota for the proofs that spare a form
/// a part of its caveat.
pub const SPARE_PORT: u64 = 100_000;
pub const CAVEAT: Quota = quota(100_000, 100_000, 0);
pub const COMPACT_FORM: Quota = quota(1_000_000, 300_000, 4_000);
/// These steps are enough for the form of a formula that fits on a few lines.
pub const SMALL_FORM: u64 = 100_000;
/// The steps for multiplying out on the command line. A named form that needs more is too long to read.
pub const MULTIPLYING: u64 = 100_000_000;

impl FormBudget {
    /// A budget with so many steps for each query.
    pub const fn patient(steps: u64) -> Self {
        Self {
            quota: quota(u64::MAX, steps, 0),
            implicants: 500,
            first_terms: 60,
            is_patient: true,
        }
    }

    /// The steps for asking whether a formula is `false` or `true`. In a hover, a small formula gets those of
    /// the lint that asks the same, so that one cached answer serves both. A large one gets fewer, since
    /// each step takes longer there, and the hover shows the lint's answer once there is one.
    pub fn for_constant(&self, formula: &Formula) -> u64 {
        const LARGE: u64 = 4_000;
        match self.is_patient {
            true => self.quota.each,
            false if operand_count(formula, LARGE) > LARGE => LINT.each / 5,
            false => LINT.each,
        }
    }

    /// The steps for finding where the Kleene and the Boolean form differ. A hover's first line rests on
    /// the answer, so it gets these even when the quota is spent.
    pub fn for_difference(&self) -> u64 {
        self.quota.each + self.quota.each / 2
    }

    /// The steps for a canonical or paper form. If the form may be huge, those of a hover follow the size of
    /// the formula: either its terms merge early, or more steps would rarely help.
    pub fn for_ports(&self, formula: &Formula) -> u64 {
        const FEW_TERMS: u128 = 10_000;
        const STEPS_PER_OPERAND: u64 = 40;
        let operands = operand_count(formula, INTERACTIVE / STEPS_PER_OPERAND);
        let steps = 3 * SMALL_FORM + STEPS_PER_OPERAND * operands;
        let is_small = || paper::multiplied_out(formula).is_some_and(|count| count <= FEW_TERMS);
        match self.is_patient {
            true => self.quota.each,
            false if steps >= INTERACTIVE || is_small() => INTERACTIVE,
            false => steps,
        }
    }
}

/// Counts the operands of a formula's distinct subformulas, and stops once they exceed `most`.
pub(super) fn operand_count(formula: &Formula, most: u64) -> u64 {
    let (mut seen, mut pending, mut count) = (FxHashSet::default(), vec![formula], 0);
    while let Some(next) = pending.pop() {
        count += next.operands().len() as u64;
        if count > most {
            break;
        }
        pending.extend(next.operands().iter().filter(|&next| seen.insert(next)));
    }
    count
}

/// How many of the workspace's unopened files are checked. Their budgets are times, like the timeout.
pub const UNOPENED_FILES: usize = 1_000;
/// The time for one question in an unopened file, for all questions in one such file, and for the hard
/// questions in all of them.
pub const UNOPENED_QUESTION: Duration = Duration::from_secs(1);
pub const UNOPENED_FILE: Duration = Duration::from_secs(3);
pub const UNOPENED_TOTAL: Duration = Duration::from_secs(30);

/// The steps through the binders after `for` within which `fpcl smt` must find a first size.
pub const FIRST_SIZE: usize = 100_000;
