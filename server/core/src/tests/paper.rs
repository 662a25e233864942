//! The paper's construction, its steps and its laws against the definition.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::table::{all_interactions, table};
use super::{ample, cases, definition, random};
use crate::paper::{self, Connective, LAWS, Pattern};
use crate::{Algebra, Budget, Cancel, Form, Formula, Logic, Op, Port, Undecided};

fn port(index: u32) -> Formula {
    Formula::port(Port(index))
}

fn agree(left: &Formula, right: &Formula, logic: Logic, rng: &mut Rng) -> bool {
    let interactions = random::interactions(rng, logic.algebra, logic.ports, 3);
    let [left, right] = [left, right].map(|side| definition::on_subsets(side, &interactions));
    left[1..] == right[1..]
}

/// Random formulas whose construction ends soon. Nested negations often do not.
fn constructions(count: u64, mut check: impl FnMut(&Formula, Logic, Form, &mut Rng, u64)) {
    let (mut all, mut finished) = (0, 0);
    for (seed, mut rng) in cases(count) {
        let (ports, depth) = (rng.u32(1..=3), rng.u32(0..=3));
        let formula = random::formula(&mut rng, ports, depth);
        for algebra in Algebra::ALL {
            let logic = Logic { algebra, ports };
            all += 1;
            if let Ok(form) = paper::normalize(&formula, logic, &ample().with_steps(60_000)) {
                finished += 1;
                check(&formula, logic, form, &mut rng, seed);
            }
        }
    }
    assert!(finished * 10 > all * 8, "{finished} of {all}");
}

#[test]
fn forms_keep_the_meaning_and_are_their_own_forms() {
    constructions(400, |formula, logic, form, rng, seed| {
        let written = form.to_formula();
        for _ in 0..4 {
            assert!(
                agree(formula, &written, logic, rng),
                "seed {seed} in {logic:?}"
            );
        }
        let all = all_interactions(logic);
        if all.len() <= 9 {
            assert!(
                table(formula, &all) == table(&written, &all),
                "seed {seed} in {logic:?}"
            );
        }
        assert_eq!(
            paper::normalize(&written, logic, &ample()),
            Ok(form),
            "seed {seed}"
        );
    });
}

#[test]
fn every_step_keeps_the_meaning_and_cites_a_law_of_the_class() {
    constructions(200, |formula, logic, _, rng, seed| {
        for step in paper::derive(formula, logic, &ample()).unwrap() {
            let context = format!("seed {seed} in {logic:?}: {step:?}");
            assert!(LAWS.contains(&step.law), "{context}");
            assert!(step.law.class <= logic.algebra.class(), "{context}");
            assert_ne!(step.before, step.after, "{context}");
            // A step must hold wherever its law does, not only where it was taken.
            let algebra = step.law.class;
            for logic in [logic, Logic { algebra, ..logic }] {
                assert!(agree(&step.before, &step.after, logic, rng), "{context}");
            }
        }
    });
}

/// The formula as text, with chains flattened and sorted.
fn shape(formula: &Formula) -> String {
    fn flatten(formula: &Formula, op: Op, into: &mut Vec<String>) {
        for next in formula.operands() {
            match next.op() == op && next.operands().len() > 1 {
                true => flatten(next, op, into),
                false => into.push(shape(next)),
            }
        }
    }
    let mut operands = Vec::new();
    flatten(formula, formula.op(), &mut operands);
    operands.sort();
    format!("{:?}({})", formula.op(), operands.join(","))
}

#[test]
fn a_derivation_is_empty_only_for_a_formula_in_its_form() {
    constructions(300, |formula, logic, form, _, seed| {
        let steps = paper::derive(formula, logic, &ample()).unwrap();
        let is_form = shape(formula) == shape(&form.to_formula());
        assert!(!steps.is_empty() || is_form, "seed {seed} in {logic:?}");
    });
}

/// A variable has one value, or several that `Each` runs through.
type Values = BTreeMap<char, Vec<Formula>>;

fn variables(pattern: &Pattern, is_list: bool, into: &mut BTreeMap<char, bool>) {
    match pattern {
        Pattern::Variable(name) => _ = into.entry(*name).or_insert(is_list),
        Pattern::Constant(_) => {}
        Pattern::Prefix(_, inner) => variables(inner, is_list, into),
        Pattern::Each(_, inner) => variables(inner, true, into),
        Pattern::Chain(_, all) => all.iter().for_each(|next| variables(next, is_list, into)),
    }
}

fn instance(pattern: &Pattern, values: &Values) -> Formula {
    let (connective, mut operands) = match pattern {
        Pattern::Variable(name) => return values[name][0].clone(),
        Pattern::Constant(value) => return Formula::constant(*value),
        Pattern::Prefix(connective, inner) => (connective, vec![instance(inner, values)]),
        Pattern::Chain(connective, all) => (
            connective,
            all.iter().map(|next| instance(next, values)).collect(),
        ),
        Pattern::Each(connective, inner) => {
            let mut names = BTreeMap::new();
            variables(inner, true, &mut names);
            let mut choices = vec![values.clone()];
            for &name in names.keys() {
                let earlier = std::mem::take(&mut choices);
                for value in &values[&name] {
                    choices.extend(earlier.iter().cloned().map(|mut choice| {
                        choice.insert(name, vec![value.clone()]);
                        choice
                    }));
                }
            }
            (
                connective,
                choices
                    .iter()
                    .map(|choice| instance(inner, choice))
                    .collect(),
            )
        }
    };
    match connective {
        Connective::Complement => Formula::complement(operands.remove(0)),
        Connective::Not => Formula::negation(operands.remove(0)),
        Connective::Closure => Formula::closure(operands.remove(0)),
        Connective::All | Connective::And => Formula::and(operands),
        Connective::Any => Formula::any(operands),
        Connective::Coalesce => Formula::coalesce(operands),
        Connective::Or => Formula::or(operands),
    }
}

#[test]
fn each_law_holds_in_its_class_and_in_no_wider_one() {
    for law in LAWS {
        assert_eq!(
            LAWS.iter().filter(|other| other.name == law.name).count(),
            1
        );
        let (left, right) = law.patterns().unwrap();
        let mut names = BTreeMap::new();
        variables(&left, false, &mut names);
        variables(&right, false, &mut names);
        for algebra in Algebra::CLASSES {
            let holds = cases(200).all(|(_, mut rng)| {
                let mut values = Values::new();
                for (&name, &is_list) in &names {
                    let count = if is_list { rng.usize(1..=3) } else { 1 };
                    let each = (0..count).map(|_| match name.is_lowercase() {
                        true => random::interaction_formula(&mut rng, 2, 1),
                        false => random::formula(&mut rng, 2, 1),
                    });
                    values.insert(name, each.collect());
                }
                let [left, right] = [&left, &right].map(|side| instance(side, &values));
                agree(&left, &right, Logic { algebra, ports: 2 }, &mut rng)
            });
            assert_eq!(holds, law.class <= algebra, "{} in {algebra}", law.name);
        }
    }
}

/// Algorithm 1 and its three helpers differ only in how they compare elements.
fn set_eq<T>(left: &[T], right: &[T], equal: impl Fn(&T, &T) -> bool) -> bool {
    let matches = |a| right.iter().filter(|b| equal(a, b)).count();
    left.len() == right.len() && left.iter().map(matches).sum::<usize>() == left.len()
}

#[test]
fn equality_of_forms_is_algorithm_1() {
    let mut counts = [0, 0];
    for (seed, mut rng) in cases(600) {
        let (left, right) = random::pair(&mut rng, 2);
        let algebra = Algebra::CLASSES[rng.usize(..3)];
        let logic = Logic { algebra, ports: 2 };
        let form = |side| paper::normalize(side, logic, &ample().with_steps(60_000));
        let (Ok(a), Ok(b)) = (form(&left), form(&right)) else {
            continue;
        };
        let is_same = set_eq(&a.terms, &b.terms, |a, b| {
            set_eq(&a.parts, &b.parts, |a, b| {
                set_eq(&a.monomials, &b.monomials, |a, b| {
                    set_eq(&a.literals, &b.literals, PartialEq::eq)
                })
            })
        });
        assert_eq!(a == b, is_same, "seed {seed}");
        counts[usize::from(is_same)] += 1;
    }
    assert!(counts[0] > 50 && counts[1] > 50, "{counts:?}");
}

fn choices(count: u32) -> Formula {
    let choice = |index| Formula::or(vec![port(2 * index), port(2 * index + 1)]);
    Formula::coalesce((0..count).map(choice).collect())
}

#[test]
fn each_budget_ends_the_construction() {
    let (algebra, ports) = (Algebra::Kleene, 200);
    let logic = Logic { algebra, ports };
    let cancel = Cancel::new();
    cancel.cancel();
    let no_time = std::time::Duration::ZERO;
    let contradiction = Formula::and(vec![port(0), Formula::complement(port(0))]);
    for (formula, budget, reason) in [
        (choices(100), ample().with_steps(10_000), Undecided::Steps),
        (
            choices(100),
            ample().with_memory(1 << 20),
            Undecided::Memory(1 << 20),
        ),
        (
            choices(100),
            ample().with_cancel(cancel),
            Undecided::Cancelled,
        ),
        (choices(100), Budget::new(no_time), Undecided::Time(no_time)),
        (contradiction, ample(), Undecided::TooLarge),
    ] {
        assert_eq!(paper::normalize(&formula, logic, &budget), Err(reason));
        assert_eq!(paper::derive(&formula, logic, &budget), Err(reason));
    }
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let (algebra, ports) = (Algebra::DeMorgan, 1);
    let logic = Logic { algebra, ports };
    let deep = (0..20_000).fold(port(0), |inner, _| Formula::complement(inner));
    let deep = (0..20_000).fold(deep, |inner, _| Formula::or(vec![inner.clone(), inner]));
    let form = paper::normalize(&deep, logic, &ample()).unwrap();
    assert_eq!(form.to_formula(), port(0));
}

#[test]
fn terms_are_counted_without_being_built() {
    let (algebra, ports) = (Algebra::DeMorgan, 10);
    let form = paper::normalize(&choices(5), Logic { algebra, ports }, &ample()).unwrap();
    assert_eq!(
        paper::multiplied_out(&choices(5)),
        Some(form.terms.len() as u128)
    );
    assert_eq!(paper::multiplied_out(&choices(100)), Some(1 << 100));
    assert_eq!(paper::multiplied_out(&choices(200)), Some(u128::MAX));
    let negated = |formula| paper::multiplied_out(&Formula::negation(formula));
    let both = |n| {
        Formula::and(vec![
            Formula::closure(port(n)),
            Formula::closure(port(n + 1)),
        ])
    };
    assert_eq!(
        negated(Formula::or(vec![both(0), both(2), both(4)])),
        Some(8)
    );
    assert_eq!(negated(Formula::coalesce(vec![port(0), port(1)])), Some(3));
    assert_eq!(negated(choices(2)), None);
}
