use super::{ample, cases, definition, random};
use crate::{Algebra, Configuration, evaluate};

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
