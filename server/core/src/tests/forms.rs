use rustc_hash::FxHashMap;

use super::table::{Table, all_interactions, max_ports, table};
use super::{ample, cases, random};
use crate::{Algebra, Form, Formula, Logic, Port, Relation, holds, normalize, shorten};

fn form_of(formula: &Formula, logic: Logic) -> Form {
    normalize(formula, logic, &ample()).unwrap()
}

fn equivalent(left: &Formula, right: &Formula, logic: Logic) -> bool {
    holds(left, Relation::Equal, right, logic, &ample()).unwrap()
}

/// Every form that lacks one term, part, monomial or literal.
fn deletions(form: &Form) -> Vec<Form> {
    let mut all = Vec::new();
    let mut edit = |change: &dyn Fn(&mut Form)| {
        let mut form = form.clone();
        change(&mut form);
        all.push(form);
    };
    for (t, term) in form.terms.iter().enumerate() {
        edit(&|f| _ = f.terms.remove(t));
        for (p, part) in term.parts.iter().enumerate() {
            edit(&|f| _ = f.terms[t].parts.remove(p));
            for (m, monomial) in part.monomials.iter().enumerate() {
                edit(&|f| _ = f.terms[t].parts[p].monomials.remove(m));
                for l in 0..monomial.literals.len() {
                    edit(&|f| _ = f.terms[t].parts[p].monomials[m].literals.remove(l));
                }
            }
        }
    }
    all
}

#[test]
fn forms_and_meanings_correspond_one_to_one() {
    for algebra in Algebra::ALL {
        for ports in 1..=max_ports(algebra) {
            let logic = Logic { algebra, ports };
            let all = all_interactions(logic);
            let mut forms: FxHashMap<Table, Form> = FxHashMap::default();
            for (seed, mut rng) in cases(if all.len() > 9 { 80 } else { 250 }) {
                let depth = rng.u32(1..=3);
                let formula = random::formula(&mut rng, ports, depth);
                let (form, meaning) = (form_of(&formula, logic), table(&formula, &all));
                let context = format!("seed {seed} in {logic:?}");
                assert!(table(&form.to_formula(), &all) == meaning, "{context}");
                assert_eq!(
                    *forms.entry(meaning).or_insert(form.clone()),
                    form,
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn forms_are_canonical_and_irredundant() {
    for (seed, mut rng) in cases(120) {
        let ports = rng.u32(2..=4);
        let (left, right) = random::pair(&mut rng, ports);
        for algebra in Algebra::ALL {
            let logic = Logic { algebra, ports };
            let context = format!("seed {seed} in {logic:?}");
            let form = form_of(&left, logic);
            assert!(equivalent(&left, &form.to_formula(), logic), "{context}");
            assert_eq!(form_of(&form.to_formula(), logic), form, "{context}");
            let same = form_of(&right, logic) == form;
            assert_eq!(same, equivalent(&left, &right, logic), "{context}");
            let mut shorter = deletions(&form);
            rng.shuffle(&mut shorter);
            for shorter in shorter.iter().take(30) {
                assert!(
                    !equivalent(&left, &shorter.to_formula(), logic),
                    "{context}"
                );
            }
        }
    }
}

/// With this many ports the diagrams' variable order depends on how the formula is written.
#[test]
fn forms_do_not_depend_on_ports_without_effect_or_on_variable_order() {
    for (seed, mut rng) in cases(100) {
        let formula = random::formula(&mut rng, 9, 2);
        let noise = Formula::and(vec![formula.clone(), random::formula(&mut rng, 10, 2)]);
        let padded = Formula::or(vec![noise, formula.clone()]);
        for algebra in Algebra::ALL {
            let logic = Logic { algebra, ports: 10 };
            assert_eq!(
                form_of(&padded, logic),
                form_of(&formula, logic),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn what_is_equivalent_to_an_interaction_formula_prints_as_one() {
    for (seed, mut rng) in cases(200) {
        let ports = rng.u32(1..=4);
        let [a, b] = [(); 2].map(|()| random::interaction_formula(&mut rng, ports, 2));
        let both = Formula::coalesce(vec![a.clone(), b.clone()]);
        let formula = Formula::or(vec![a, b, both]);
        for algebra in Algebra::ALL {
            assert!(
                form_of(&formula, Logic { algebra, ports }).is_interaction(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_kleene_law_acts_across_interactions() {
    let [p, q] = [0, 1].map(|index| Formula::port(Port(index)));
    let both = |f: &Formula| vec![f.clone(), Formula::complement(f.clone())];
    let clash = Formula::and(both(&p));
    let formula = Formula::and(vec![
        Formula::closure(clash.clone()),
        Formula::any(both(&q)),
    ]);
    let form = |algebra| form_of(&formula, Logic { algebra, ports: 2 }).to_formula();
    let with = |literal| Formula::and([both(&p), vec![literal]].concat());
    let cases = Formula::any(both(&q).into_iter().map(with).collect());
    assert_eq!(
        form(Algebra::DeMorgan),
        Formula::coalesce(vec![Formula::any(both(&q)), cases])
    );
    assert_eq!(
        form(Algebra::Kleene),
        Formula::coalesce(vec![clash, Formula::constant(true)])
    );
    assert_eq!(form(Algebra::Boolean), Formula::constant(false));
}

#[test]
fn a_shortened_form_over_atoms_keeps_its_meaning_and_has_nothing_to_spare() {
    for (seed, mut rng) in cases(100) {
        let atoms = [(); 3].map(|()| random::interaction_formula(&mut rng, 2, 2));
        let over_atoms = random::formula(&mut rng, 5, 2);
        let expanded = |formula: &Formula| {
            formula.substitute(|port| match port.0.checked_sub(2) {
                Some(atom) => atoms[atom as usize].clone(),
                None => Formula::port(port),
            })
        };
        for algebra in Algebra::ALL {
            let (logic, context) = (
                Logic { algebra, ports: 2 },
                format!("seed {seed} in {algebra}"),
            );
            let class = Logic {
                algebra: algebra.class(),
                ports: 5,
            };
            let form = shorten(&form_of(&over_atoms, class), &atoms, logic, &ample()).unwrap();
            let meaning = expanded(&over_atoms);
            let is_right = |form: &Form| equivalent(&expanded(&form.to_formula()), &meaning, logic);
            assert!(is_right(&form), "{context}");
            assert!(!deletions(&form).iter().any(is_right), "{context}");
        }
    }
}
