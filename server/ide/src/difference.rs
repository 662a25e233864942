//! How a new formula stands to an old one, with an example for each direction in which they differ.

use fpcl_core::{Degree, Formula, Interaction, Logic, Undecided, Witness};
use fpcl_lang::{Expanded, Link, Node, Program, Versions};
use itertools::Itertools;

use crate::engine::Exceeds;
use crate::present::{Counterexample, Grid, grouped, inline_code};

/// An example is written with at most so many of its interactions.
const SHOWN_INTERACTIONS: usize = 20;

/// Each direction has an example, or `None` if it is proved that there is none.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub more: Result<Option<Evidence>, Undecided>,
    pub less: Result<Option<Evidence>, Undecided>,
}

/// A configuration on which the value has changed.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    /// Its left value is the new one.
    pub witness: Counterexample,
    /// Each interaction is named by its link, or else by its ports.
    pub interactions: Vec<String>,
}

/// What [`Exceeds`] gives.
pub type Excess = Result<Option<Witness>, Undecided>;

/// Asks whether the new formula is anywhere higher than the old one, and whether it is anywhere lower.
pub fn directions(
    [old, new]: [&Formula; 2],
    logic: Logic,
    mut ask: impl FnMut(Exceeds) -> Excess,
) -> [Excess; 2] {
    [(new, old), (old, new)].map(|(higher, lower)| match old == new {
        true => Ok(None),
        false => ask(Exceeds(higher.clone(), lower.clone(), logic)),
    })
}

/// What a formula does, as words that can follow its name.
pub fn wording<T>([more, less]: [&Result<Option<T>, Undecided>; 2]) -> &'static str {
    match (more, less) {
        (Ok(None), Ok(None)) => "means the same",
        (Ok(Some(_)), Ok(None)) => "allows more",
        (Ok(None), Ok(Some(_))) => "allows less",
        (Ok(Some(_)), Ok(Some(_))) => "allows more, and less",
        (Ok(Some(_)), Err(_)) => "allows more, and perhaps less",
        (Err(_), Ok(Some(_))) => "allows less, and perhaps more",
        (Err(_), Ok(None)) => "may allow more",
        (Ok(None), Err(_)) => "may allow less",
        (Err(_), Err(_)) => "may have changed",
    }
}

impl Difference {
    pub(crate) const NONE: Self = Self {
        more: Ok(None),
        less: Ok(None),
    };

    pub(crate) fn unknown(reason: Undecided) -> Self {
        Self {
            more: Err(reason),
            less: Err(reason),
        }
    }

    pub(crate) fn between(
        versions: &Versions,
        both: &Expanded,
        logic: Logic,
        ask: impl FnMut(Exceeds) -> Excess,
    ) -> Self {
        let [more, less] = directions(both.formulas.each_ref(), logic, ask);
        let has_example = [&more, &less].iter().any(|it| matches!(it, Ok(Some(_))));
        let links = if has_example {
            versions.links(both)
        } else {
            Vec::new()
        };
        let named = |witness| Evidence::new(versions, &links, witness);
        let new_first = |it: Witness| Witness {
            left: it.right,
            right: it.left,
            ..it
        };
        Self {
            more: more.map(|it| it.map(named)),
            less: less.map(|it| it.map(new_first).map(named)),
        }
    }

    pub fn wording(&self) -> &'static str {
        wording([&self.more, &self.less])
    }

    pub fn examples(&self) -> impl Iterator<Item = &Evidence> {
        [&self.more, &self.less].into_iter().flatten().flatten()
    }

    /// Why a direction is not known, if one is not.
    pub fn undecided(&self) -> Option<Undecided> {
        self.more.as_ref().and(self.less.as_ref()).err().copied()
    }
}

impl Evidence {
    fn new(versions: &Versions, links: &[Link], witness: Witness) -> Self {
        let rows = 0..witness.configuration.interactions().len();
        let grid = Grid::with_names(&witness.configuration, rows, |it| versions.port_name(it));
        let name = |(interaction, literal): (&Interaction, String)| {
            let is_it = |link: &&Link| {
                let listed = link.listed.iter().map(|&it| (it, Degree::ONE));
                listed.eq(interaction.degrees().iter().copied())
            };
            links
                .iter()
                .find(is_it)
                .map_or(literal, |it| it.name.clone())
        };
        let each = witness.configuration.interactions().iter();
        Self {
            interactions: each.zip(grid.interaction_literals()).map(name).collect(),
            witness: Counterexample {
                grid,
                left: witness.left,
                right: witness.right,
                explanation: None,
            },
        }
    }

    /// Says what has happened there, in a clause that has the configuration as a code span.
    pub fn wording(&self) -> String {
        let shown = self.interactions.iter().take(SHOWN_INTERACTIONS).cloned();
        let rest = self.interactions.len().saturating_sub(SHOWN_INTERACTIONS);
        let rest = (rest > 0).then(|| format!("and {} more", grouped(rest)));
        let code = inline_code(&format!("{{ {} }}", shown.chain(rest).join(", ")));
        match (self.witness.right, self.witness.left) {
            (Degree::ZERO, Degree::ONE) => format!("it now allows {code}"),
            (Degree::ONE, Degree::ZERO) => format!("it no longer allows {code}"),
            (old, new) => format!("its value on {code} was {old}, and is now {new}"),
        }
    }
}

/// The formula of the definition of this name that a file sees, in itself or in what it imports.
pub fn namesake<'a>(program: &'a Program, name: &str) -> Option<Node<'a>> {
    program.declaration(name)?.statement.comparable_body()
}
