//! Verdicts must agree with values, and edits must keep what they promise to keep.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use fpcl_core::{
    Algebra, Budget, Configuration, Degree, Formula, Interaction, Logic, Port, Relation,
};
use fpcl_ide::{ActionKind, Analysis, CodeAction, Severity, Status};
use fpcl_lang::{Claim, Code, Comparison, Program, Statement};

fn budget() -> Budget {
    Budget::new(Duration::from_secs(10)).with_steps(200_000)
}

/// Checks each counterexample, and tries each proved relation on a few configurations.
pub fn assert_sound(analysis: &Analysis, program: &Program) {
    let mut rng = Rng::with_seed(0);
    for assertion in analysis.report().assertions {
        let statement = program.statement_at(assertion.range.start + 1);
        let Some(Claim::Relation {
            left,
            comparison,
            right,
            logic,
        }) = statement.and_then(Statement::claim)
        else {
            continue;
        };
        let values = |at: &Configuration| {
            let value = |side| fpcl_core::evaluate(side, at, &budget()).ok();
            value(&left).zip(value(&right))
        };
        let agree = |(left, right): (Degree, Degree)| match comparison {
            Comparison::LessEqual => left <= right,
            Comparison::GreaterEqual => left >= right,
            _ => left == right,
        };
        if let Some(witness) = assertion.witness {
            let literal = witness.grid.to_literal();
            let at = analysis.configuration(&literal);
            let at = at.unwrap_or_else(|errors| panic!("{literal}: {errors:?}"));
            let shown = (witness.left, witness.right);
            assert!(values(&at).is_none_or(|real| real == shown), "{literal}");
            assert!(!agree(shown), "{literal} is no counterexample");
        } else if assertion.status != Status::Unknown {
            let fails = assertion.status == Status::Fails;
            assert_eq!(fails, comparison == Comparison::NotEqual);
            for at in (0..4).filter_map(|_| sample(&mut rng, logic)) {
                assert!(values(&at).is_none_or(agree), "wrong at {at:?}");
            }
        }
    }
}

fn sample(rng: &mut Rng, logic: Logic) -> Option<Configuration> {
    let degrees = [Degree::ZERO, Degree::ONE, Degree::U, Degree::W];
    let count = match logic.algebra {
        Algebra::Boolean | Algebra::Two => 2,
        Algebra::DeMorgan | Algebra::Four => 4,
        _ => 3,
    };
    let rows = 0..rng.usize(1..4);
    let interactions = rows.map(|_| {
        let ports = (0..logic.ports.min(64)).map(Port);
        Interaction::new(ports.map(|port| (port, degrees[rng.usize(..count)])))
    });
    Configuration::new(interactions.filter(|row| !row.is_idle()).collect()).ok()
}

fn comments(program: &Program) -> Vec<&str> {
    let comment = |range: Range<usize>| program.text()[range].trim_end();
    program.comments().map(comment).collect()
}

fn errors(program: &Program) -> Vec<Code> {
    let all = program.diagnostics().iter();
    let errors = all.filter(|found| found.severity == Severity::Error);
    errors.map(|found| found.code).collect()
}

/// For an edit that changes only how the file is written.
pub fn assert_same_statements(before: &Program, after: &Program) {
    fn meaning(program: &Program) -> Vec<impl PartialEq> {
        let statements = program.statements().map(|it| {
            let value = (it.formula(), it.configuration(), it.claim());
            (it.kind(), it.name(), it.is_broken(), value)
        });
        statements.collect()
    }
    let docs = |program: &Program| -> Vec<_> { program.statements().map(Statement::doc).collect() };
    let story = format!("{:?}\n{:?}", before.text(), after.text());
    assert_eq!(comments(before), comments(after), "{story}");
    assert_eq!(errors(before), errors(after), "{story}");
    assert!(meaning(before) == meaning(after), "{story}");
    assert_eq!(docs(before), docs(after), "{story}");
}

pub fn assert_action_keeps_meaning(action: &CodeAction, before: &Program, after: &Program) {
    if let ActionKind::Convert(_) = action.kind {
        return assert_same_statements(before, after);
    }
    if !errors(before).is_empty() || errors(after).contains(&Code::LimitExceeded) {
        return;
    }
    let story = format!(
        "{}\n{:?}\n{:?}",
        action.title(),
        before.text(),
        after.text()
    );
    assert!(errors(after).is_empty(), "{:?}: {story}", errors(after));
    let mends = action.diagnostic.as_ref().map(|found| found.code);
    // These change the meaning on purpose.
    if action.effect.may_change_meaning()
        || action.label.starts_with("Assert it for")
        || matches!(mends, Some(Code::AssertionFailed | Code::AndBesidePlus))
        || before.port_count() != after.port_count()
    {
        return;
    }
    let Some(logic) = before.algebra().and_then(|algebra| before.logic(algebra)) else {
        return;
    };
    let differ = |old: &Formula, new: &Formula, logic| {
        old != new && fpcl_core::holds(old, Relation::Equal, new, logic, &budget()) == Ok(false)
    };
    for old in before.statements().filter(|old| old.name().is_some()) {
        let new = after.statements().find(|new| new.name() == old.name());
        if let Some((old, new)) = old.formula().zip(new.and_then(Statement::formula)) {
            assert!(!differ(old, new, logic), "{story}");
        }
    }
    for ((old, own), (new, _)) in sides(before).iter().zip(&sides(after)) {
        // A definition is rewritten for the file's algebra, whatever algebra uses it.
        assert!(*own != logic || !differ(old, new, logic), "{story}");
    }
}

fn sides(program: &Program) -> Vec<(Formula, Logic)> {
    let claims = program.statements().filter_map(Statement::claim);
    let sides = claims.filter_map(|claim| match claim {
        Claim::Relation {
            left, right, logic, ..
        } => Some([(left, logic), (right, logic)]),
        _ => None,
    });
    sides.flatten().collect()
}
