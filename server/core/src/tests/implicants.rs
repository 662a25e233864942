//! The alternatives of a formula and its counts, against every configuration over a few ports.

use fastrand::Rng;

use super::table::{all_interactions, table};
use super::{ample, cases, definition, random};
use crate::{
    Algebra, Degree, Formula, Logic, count_configurations, count_interactions, implicants,
    normalize, with_meanings,
};

/// A formula that may have a count, a path or a cycle under any other operator.
fn formula(rng: &mut Rng, ports: u32) -> Formula {
    let operands = Vec::from_iter((0..4).map(|_| random::formula(rng, ports, 1)));
    let (aggregate, other) = (
        random::aggregate(rng, operands),
        random::formula(rng, ports, 2),
    );
    match rng.u8(..7) {
        0 => aggregate,
        1 => Formula::negation(aggregate),
        2 => Formula::coalesce(vec![aggregate, other]),
        3 => Formula::and(vec![Formula::negation(aggregate), other]),
        4 => Formula::closure(aggregate),
        _ => random::formula(rng, ports, 3),
    }
}

#[test]
fn implicants_imply_their_formula_and_together_are_all_of_it() {
    const PORTS: u32 = 2;
    let (mut several, mut tight) = (0, 0);
    for (seed, mut rng) in cases(800) {
        let atoms = [(); 2].map(|()| random::interaction_formula(&mut rng, PORTS, 2));
        let named = formula(&mut rng, PORTS + 2);
        let expanded = with_meanings(&named, &atoms, PORTS);
        let found = implicants(&named, &atoms, PORTS, usize::MAX, &ample());
        assert!(found.is_complete, "seed {seed}");
        let all = with_meanings(&Formula::or(found.formulas.clone()), &atoms, PORTS);

        let (algebra, ports) = (Algebra::Boolean, PORTS);
        let crisp = all_interactions(Logic { algebra, ports });
        let (ours, theirs) = (table(&all, &crisp), table(&expanded, &crisp));
        assert_eq!(ours[1..], theirs[1..], "seed {seed}");
        let graded = random::interactions(&mut rng, Algebra::DeMorgan, PORTS, 4);
        let [lower, upper] = [&all, &expanded].map(|it| definition::value(it, &graded));
        assert!(lower <= upper, "seed {seed}");

        let form = normalize(&expanded, Logic { algebra, ports }, &ample()).unwrap();
        assert!(found.fewest_terms <= form.terms.len(), "seed {seed}");
        several += usize::from(found.formulas.len() > 1);
        tight += usize::from(found.fewest_terms > 1);
    }
    assert!(several > 40 && tight > 15, "{several}, {tight}");
}

#[test]
fn a_list_of_implicants_that_is_cut_says_so() {
    let port = |number| Formula::port(crate::Port(number));
    let choice = |first| Formula::or(vec![port(first), port(first + 1)]);
    let product = Formula::coalesce(Vec::from_iter((0..20).step_by(2).map(choice)));
    let found = implicants(&product, &[], 20, 3, &ample());
    assert_eq!((found.formulas.len(), found.fewest_terms), (3, 3));
    assert!(!found.is_complete && found.stopped.is_none());
    let found = implicants(&product, &[], 20, usize::MAX, &ample().with_steps(50_000));
    assert!(!found.is_complete && found.stopped.is_some() && !found.formulas.is_empty());
}

#[test]
fn counts_agree_with_enumeration() {
    let (mut exact, mut beyond) = (0, 0);
    for (seed, mut rng) in cases(800) {
        let (algebra, ports) = (Algebra::Two, 3);
        let interactions = all_interactions(Logic { algebra, ports });
        let (mentioned, most) = (rng.u32(1..=ports), rng.usize(..=127));

        let formula = formula(&mut rng, mentioned);
        let values = table(&formula, &interactions);
        let allowed = values[1..].iter().filter(|&&it| it != 0).count();
        let counted = count_configurations(&formula, ports, most, &ample()).unwrap();
        assert_eq!(counted, (allowed <= most).then_some(allowed), "seed {seed}");
        exact += usize::from(counted.is_some_and(|it| it > 0));
        beyond += usize::from(counted.is_none());

        let formula = random::interaction_formula(&mut rng, mentioned, 2);
        let is_allowed = |it: &&_| definition::on_interaction(&formula, it) == Degree::ONE;
        let allowed = interactions.iter().filter(is_allowed).count() as u128;
        let counted = count_interactions(&formula, ports, &ample());
        assert_eq!(counted, Ok(allowed), "seed {seed}");
    }
    assert!(exact > 80 && beyond > 80, "{exact}, {beyond}");
}

#[test]
fn a_formula_too_large_to_multiply_out_is_counted_by_its_alternatives() {
    // Each of 14 places takes one of two links, and neighbours must differ: 2^14 terms, of which two are left.
    let scope = crate::Scope::new((0..28).map(crate::Port));
    let link = |place: u32, side| Formula::only(vec![crate::Port(2 * place + side)], &scope);
    let choice = |place| Formula::or(vec![link(place, 0), link(place, 1)]);
    let mut rules = vec![Formula::coalesce(Vec::from_iter((0..14).map(choice)))];
    for (place, side) in (0..13).flat_map(|place| [(place, 0), (place, 1)]) {
        let both = [place, place + 1].map(|it| Formula::closure(link(it, side)));
        rules.push(Formula::negation(Formula::and(both.into())));
    }
    let counted = count_configurations(&Formula::and(rules), 28, 100, &ample());
    assert_eq!(counted, Ok(Some(2)));
}

#[test]
fn a_count_over_very_many_ports_is_exact_or_missing() {
    let scope = crate::Scope::new((0..500).map(crate::Port));
    let link = |port| Formula::only(vec![crate::Port(port)], &scope);
    let links = Formula::any(Vec::from_iter((0..3).map(link)));
    assert_eq!(count_interactions(&links, 500, &ample()), Ok(3));
    assert_eq!(
        count_configurations(&links, 500, 100, &ample()),
        Ok(Some(7))
    );
    let port = Formula::port(crate::Port(0));
    assert!(count_interactions(&port, 500, &ample()).is_err());
    assert_eq!(count_configurations(&port, 500, 100, &ample()), Ok(None));
}
