//! Seeded property tests against the paper's definition.
//!
//! `FPCL_ROUNDS=100 cargo test -p fpcl-core` runs a hundred times as many cases.

mod aggregates;
mod coverage;
mod definition;
mod degrees;
mod explanations;
mod forms;
mod implicants;
mod learning;
mod methods;
mod paper;
mod paths;
mod premises;
mod random;
mod scale;
mod symmetry;
mod table;
mod values;
mod verdicts;
mod world;

use std::time::Duration;

use crate::Budget;

fn ample() -> Budget {
    Budget::new(Duration::from_secs(3600))
}

/// One generator for each case, so that a failure names the seed that repeats it.
fn cases(count: u64) -> impl Iterator<Item = (u64, fastrand::Rng)> {
    let rounds = std::env::var("FPCL_ROUNDS").map_or(1, |text| text.parse().unwrap());
    (0..count * rounds).map(|seed| (seed, fastrand::Rng::with_seed(seed)))
}
