use super::{ample, cases, definition, random};
use crate::meter::Meter;
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{Algebra, Configuration, Degree, evaluate};

#[test]
fn values_are_those_of_the_definition() {
    for (seed, mut rng) in cases(400) {
        let formula = random::formula(&mut rng, 4, 3);
        for algebra in Algebra::ALL {
            let interactions = random::interactions(&mut rng, algebra, 4, 5);
            let expected = definition::value(&formula, &interactions);
            // Repeating and shuffling changes nothing, also across the bit sets' word boundaries.
            let mut repeated = vec![interactions; rng.usize(1..50)].concat();
            rng.shuffle(&mut repeated);
            let configuration = Configuration::new(repeated).unwrap();
            let value = evaluate(&formula, &configuration, &ample());
            assert_eq!(value, Ok(expected), "seed {seed} in {algebra}");
        }
    }
}

#[test]
fn the_family_of_cells_and_learning_give_the_same_values() {
    for (seed, mut rng) in cases(400) {
        let formula = random::formula(&mut rng, 4, 3);
        let interactions = random::interactions(&mut rng, Algebra::Four, 4, 5);
        let reaches = Meter::run(&ample(), |meter| {
            let rows = Rows::new(&interactions, Threshold(Degree::U), meter)?;
            let mut solver = Solver::new(rows, Set::FULL);
            let prop = solver.prop(&formula)?;
            Ok([
                solver.family_contains(prop, Set::FULL)?,
                solver.holds_by_learning(prop, Set::FULL)?,
            ])
        });
        let expected = definition::value(&formula, &interactions) >= Degree::U;
        assert_eq!(reaches, Ok([expected; 2]), "seed {seed}");
    }
}
