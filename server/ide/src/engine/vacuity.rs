//! Whether a configuration breaks a rule: a proof that none does, or a small one that does.

use fpcl_core::{
    self as core, Algebra, Budget, Configuration, Degree, Formula, Interaction, Logic, Relation,
    Undecided, smallest_difference,
};
use fpcl_lang::{Case, Encoded, Goal, Question};

use super::budgets::ENCODING;

/// The first try takes so many elements of each written set, which is enough for most rules.
const NARROW: usize = 2;
/// A bound such as `atmost(20)` takes more elements to break.
const EXAMPLE_WIDTHS: [usize; 6] = [NARROW, 4, 8, 16, 32, 64];
/// Every check asks for a proof, so the examples that a proof tries must be quick to find.
const QUICK_WIDTHS: [usize; 4] = [NARROW, 4, 8, 16];
const QUICK_BINDINGS: usize = 500;
const ALL: usize = usize::MAX;

/// The finding that no configuration breaks a rule.
#[derive(Clone)]
pub struct Vacuous {
    /// The binder, the bound or the template that is to blame, as a clause.
    pub cause: Option<String>,
}

/// Tries to prove a rule vacuous: first over a few elements, and then with its written sets in full.
/// Without an algebra, only a binder or a bound counts as a cause.
pub(super) fn prove(
    question: &Question,
    algebra: Option<Algebra>,
    budget: &Budget,
) -> Result<Option<Vacuous>, Undecided> {
    for width in [NARROW, ALL] {
        let encoded = question.encode(Goal::Proof, width, ALL, ENCODING, budget)?;
        let is_vacuous = match algebra {
            Some(algebra) => {
                let (Case { possible, kept }, logic) = (encoded.whole(), logic(&encoded, algebra));
                core::holds(&possible, Relation::Below, &kept, logic, budget)?
            }
            None => encoded.cause.is_some(),
        };
        if is_vacuous {
            let cause = encoded.cause;
            return Ok(Some(Vacuous { cause }));
        }
        // The full sets cost far more than checking the rule does. So they are tried only if a search for
        // examples has ended without one, which is rare.
        if !encoded.is_sampled
            || example(question, &QUICK_WIDTHS, QUICK_BINDINGS, budget)?.is_some()
        {
            break;
        }
    }
    Ok(None)
}

/// The interactions of a small configuration that breaks a rule, in the user's words.
pub(super) fn smallest_example(
    question: &Question,
    budget: &Budget,
) -> Result<Option<Vec<String>>, Undecided> {
    example(question, &EXAMPLE_WIDTHS, ALL, budget)
}

fn example(
    question: &Question,
    widths: &[usize],
    most_bindings: usize,
    budget: &Budget,
) -> Result<Option<Vec<String>>, Undecided> {
    for &width in widths {
        let encoded = question.encode(Goal::Example, width, most_bindings, ENCODING, budget)?;
        let logic = logic(&encoded, Algebra::Boolean);
        for case in encoded.cases() {
            if let Some(configuration) = breaking(case, logic, budget)? {
                return Ok(Some(encoded.describe(&configuration)));
            }
        }
        if !encoded.is_sampled {
            break;
        }
    }
    Ok(None)
}

fn breaking(case: Case, logic: Logic, budget: &Budget) -> Result<Option<Configuration>, Undecided> {
    let broken = Formula::and(vec![case.possible, Formula::negation(case.kept)]);
    // "An unrelated interaction" is the clearest example, but the solver would give half of a call instead.
    if let Ok(idle) = Configuration::new(vec![Interaction::default()])
        && core::evaluate(&broken, &idle, budget)? == Degree::ONE
    {
        return Ok(Some(idle));
    }
    let witness = smallest_difference(&broken, &Formula::constant(false), logic, budget)?;
    Ok(witness.map(|it| it.configuration))
}

fn logic(encoded: &Encoded, algebra: Algebra) -> Logic {
    let ports = encoded.port_count;
    Logic { algebra, ports }
}
