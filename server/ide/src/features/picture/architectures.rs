//! Finds a few small architectures of a formula, without its normal form.
//!
//! An architecture is a configuration whose degrees are 0 and 1, on which the formula is 1. Each
//! is a counterexample to "the formula allows only those found so far", so the engine has
//! evaluated it and dropped what interactions it can.

use fpcl_core::{
    Algebra, Configuration, Degree, Formula, Interaction, Logic, Port, Relation, Undecided,
    Verdict, Witness,
};

use crate::engine::{Decide, Uncached};

/// A ban says which configurations an architecture rules out once it is found. The widest ban is
/// tried first, so that architectures that merely add to an earlier one come last.
#[derive(Clone, Copy)]
enum Ban {
    /// This rules out all that have its interactions, even with more ports in them or beside
    /// others.
    Extensions,
    /// This rules out all that have its interactions, even beside others.
    Supersets,
    Itself,
}

impl Ban {
    fn formula(self, architecture: &Configuration, ports: u32) -> Formula {
        let interaction = |interaction: &Interaction| {
            let literal = |port| match (interaction.degree(port) == Degree::ONE, self) {
                (true, _) => Some(Formula::port(port)),
                (false, Self::Extensions) => None,
                (false, _) => Some(Formula::complement(Formula::port(port))),
            };
            Formula::and((0..ports).map(Port).filter_map(literal).collect())
        };
        let interactions = architecture.interactions().iter().map(interaction);
        Formula::negation(match self {
            Self::Itself => Formula::coalesce(interactions.collect()),
            _ => Formula::and(interactions.map(Formula::closure).collect()),
        })
    }
}

/// Finds up to `count` architectures, smallest first, and tells whether there are others.
pub(super) fn find(
    formula: &Formula,
    ports: u32,
    count: usize,
    solver: &Uncached,
) -> (Vec<Configuration>, Result<bool, Undecided>) {
    let mut found = Vec::new();
    let more = gather(formula, ports, count, solver, &mut found);
    found.sort_by_cached_key(|architecture| {
        let ports = |each: &Interaction| each.degrees().iter().map(|&(port, _)| port).collect();
        let rows: Vec<Vec<Port>> = architecture.interactions().iter().map(ports).collect();
        (rows.len(), rows.iter().map(Vec::len).sum::<usize>(), rows)
    });
    (found, more)
}

/// Adds up to `count` architectures in the order in which they are found, and tells whether there
/// are others.
pub(super) fn gather(
    formula: &Formula,
    ports: u32,
    count: usize,
    solver: &Uncached,
    found: &mut Vec<Configuration>,
) -> Result<bool, Undecided> {
    let algebra = Algebra::Two;
    for ban in [Ban::Extensions, Ban::Supersets, Ban::Itself] {
        let mut wishes = vec![formula.clone()];
        wishes.extend(found.iter().map(|each| ban.formula(each, ports)));
        let logic = Logic { algebra, ports };
        while let Some(witness) = example(&Formula::and(wishes.clone()), logic, solver)? {
            if found.len() == count {
                return Ok(true);
            }
            wishes.push(ban.formula(&witness.configuration, ports));
            found.push(witness.configuration);
        }
    }
    Ok(false)
}

/// Finds a configuration on which the formula is not 0.
pub(super) fn example(
    formula: &Formula,
    logic: Logic,
    solver: &Uncached,
) -> Result<Option<Witness>, Undecided> {
    let never = Formula::constant(false);
    let verdict = solver.ask(Decide(formula.clone(), Relation::Below, never, logic))?;
    Ok(match verdict {
        Verdict::Holds => None,
        Verdict::Fails(witness) => Some(witness),
    })
}
