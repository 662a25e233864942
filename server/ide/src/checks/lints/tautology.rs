//! An assertion on loaded data whose formula has one value, whatever the data and the sets are.
//!
//! ```text
//! assert and[a in S, b in S] (calls(a, b) => calls(a, b) or calls(b, a)) at seen
//! ```

use fpcl_core::{Algebra, Degree};
use fpcl_lang::{Claim, Code, Level, NodeKind, Severity, Statement, Symbolic};

use crate::base::unwrapped;
use crate::checks::claims::compares;
use crate::engine::Allowance;
use crate::forms::compact;
use crate::present::{Diagnostic, phrase};

pub(super) fn check(statement: Statement<'_>, allowance: &mut Allowance<'_>) -> Option<Diagnostic> {
    let Claim::Value {
        configuration,
        comparison,
        degree,
        ..
    } = statement.claim()?
    else {
        return None;
    };
    let &[rule, data] = &statement.sides()[..] else {
        return None;
    };
    // A written configuration is a test of the formula, and whoever writes a constant means it.
    if !data.target()?.statement.rests_on_data()
        || matches!(unwrapped(rule).kind(), NodeKind::Constant(_))
    {
        return None;
    }
    let algebra = match (configuration.has_symbols(), configuration.has_fractions()) {
        (true, _) => Algebra::DeMorgan,
        (_, true) => Algebra::Kleene,
        _ => Algebra::Boolean,
    };
    let written = rule.written(allowance.solver.file.spelling())?;
    let formula = written.symbolic(Some(Level::Interaction));
    let mut is_always = |value| {
        compact::always_equivalent_within(
            [&formula, &Symbolic::Constant(value)],
            algebra,
            allowance,
        )
    };
    let mut values = [(true, Degree::ONE), (false, Degree::ZERO)].into_iter();
    let (value, _) =
        values.find(|&(value, it)| compares(it, comparison, degree) && is_always(value))?;
    let algebra = phrase(algebra);
    let message = format!(
        "this cannot fail, since it is always {value} in {algebra}, whatever the data holds"
    );
    Some(Diagnostic::new(
        rule.range(),
        Severity::Warning,
        Code::CannotFail,
        message,
    ))
}
