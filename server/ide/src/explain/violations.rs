//! Puts what breaks a rule into sentences.

use std::sync::Arc;

use fpcl_core::{Configuration, Degree};
use fpcl_lang::{Part, Related, Rule, Source, Statement};
use itertools::Itertools;

use super::names::Names;
use crate::base::{FileContext, algebras::is_graded};
use crate::engine::{Breach, Breaches, Cause, FIRST_BREACHES, Found, Solver};
use crate::present::{Explanation, Violation, cut, grouped, inline_code, listed, plural};

/// One violation names at most this many members or interactions.
const SHOWN: usize = 20;
/// The most places in loaded files that a violation cites in its sentence, and the most that its data lists.
const CITED: usize = 3;
const MOST_SOURCES: usize = 100;
const PART_CHARS: usize = 100;

/// All that breaks a rule on one configuration. Only the first ones are worded until someone asks.
pub struct Violations {
    found: Arc<Found>,
    on: Configuration,
    floor: Degree,
    /// An offset in the assertion whose configuration may be loaded.
    assertion: Option<usize>,
}

/// Finds what keeps the rule, or its negation, below the floor. `None` if the budget ran out.
pub fn violations(
    solver: &Solver,
    rule: &Rule,
    is_negated: bool,
    on: &Configuration,
    floor: Degree,
    assertion: Option<usize>,
) -> Option<Violations> {
    let query = Breaches(
        rule.whole.clone(),
        rule.formula.is_some(),
        is_negated,
        solver.indexed(on),
        floor,
    );
    let (found, on) = (solver.ask(query).ok()?, on.clone());
    Some(Violations {
        found,
        on,
        floor,
        assertion,
    })
}

/// What is said about a failure.
#[derive(Default)]
pub struct Account<'a> {
    /// The number of violations, and a line for each of the first ones.
    pub list: Option<(String, Vec<String>)>,
    /// What the solver says about the inside of a part that the walk cannot go into.
    pub explanation: &'a [String],
    /// The places in loaded files that the lines cite.
    pub related: Vec<Related>,
}

impl Violations {
    /// The walk ends at a `+` or an `or`, and the explanation goes on from there. It stands alone where the
    /// list would only repeat that the rule fails, or name the few interactions of a counterexample.
    pub fn account<'a>(
        &self,
        file: &FileContext,
        explanation: Option<&'a Explanation>,
        is_counterexample: bool,
    ) -> Account<'a> {
        let (breaches, shown) = (
            &self.found.breaches,
            Vec::from_iter(self.each(file).take(FIRST_BREACHES)),
        );
        let is_plain = |it: &Breach| {
            it.around.instances.is_empty() && matches!(it.cause, Cause::Misfit(_) | Cause::Value(_))
        };
        // Without degrees, an explanation of a misfit gives only the interaction's number, so the list says more.
        let is_lone_misfit =
            |it: &Breach| !is_graded(&self.on) && matches!(it.cause, Cause::Misfit(_));
        let says_more = breaches.len() > 1 || breaches.iter().any(is_lone_misfit);
        let is_listed = explanation.is_none()
            || !breaches.iter().all(is_plain)
            || says_more && !is_counterexample;
        let is_opaque = |breach: &Breach| match &breach.cause {
            Cause::Misfit(_) => !breach.part.is_interaction(),
            Cause::Value(_) => breach.around.instances.is_empty() && !breach.is_negated,
            _ => false,
        };
        let cited = shown.iter().flat_map(|it| {
            it.sources
                .iter()
                .take(CITED)
                .map(move |source| (it, source))
        });
        let related = Vec::from_iter(cited.map(|(violation, source)| Related {
            path: source.path.clone(),
            range: source.range.clone(),
            message: format!(
                "this breaks {}",
                inline_code(&cut(&violation.part, PART_CHARS))
            ),
        }));
        let mut heading = format!(
            "{} violation{}",
            grouped(breaches.len()),
            plural(breaches.len() as u128)
        );
        if breaches.len() > shown.len() {
            heading += &format!(", of which these are the first {}", shown.len());
        }
        let lines = |it: &'a Explanation| match !is_listed || breaches.iter().any(is_opaque) {
            true => &it.lines[..],
            false => it.remedy.as_slice(),
        };
        let has_list = !shown.is_empty() && (is_listed || !related.is_empty());
        Account {
            list: has_list.then(|| (heading, shown.into_iter().map(|it| it.text).collect())),
            explanation: explanation.map_or(&[], lines),
            related: related
                .into_iter()
                .unique_by(|it| (it.path.clone(), it.range.start))
                .collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.found.breaches.len()
    }

    /// The interactions that are to blame, each with whether it is among the worst: it breaks the
    /// rule by itself, or none has a part in more violations. One may come twice.
    pub fn interactions(&self) -> Vec<(usize, bool)> {
        let (mut named, mut shared) = (Vec::<u32>::new(), Vec::<u32>::new());
        for breach in &self.found.breaches {
            match &breach.cause {
                Cause::Misfit(row) => named.push(*row),
                Cause::Value(rows) if !rows.is_empty() => named.extend(rows),
                _ => shared.extend(&breach.cited),
            }
        }
        let counts = shared.iter().counts();
        let most = counts.values().max();
        let shared = shared
            .iter()
            .map(|it| (*it as usize, counts.get(it) == most));
        shared
            .chain(named.iter().map(|&it| (it as usize, true)))
            .collect()
    }

    /// The elements that the violations are about.
    pub fn elements(&self) -> impl Iterator<Item = String> {
        self.found
            .breaches
            .iter()
            .flat_map(|breach| match &breach.cause {
                Cause::NoPath(ends) => ends.to_vec(),
                _ => Vec::from_iter(
                    breach
                        .around
                        .instances
                        .iter()
                        .flat_map(|it| it.bindings())
                        .map(|it| it.1),
                ),
            })
    }

    pub fn each<'a>(&'a self, file: &'a FileContext) -> impl Iterator<Item = Violation> + 'a {
        let names = Names::new(file, &self.on, None);
        let values = self
            .found
            .values
            .iter()
            .copied()
            .chain(std::iter::repeat(None));
        let config = self.config(file);
        (self.found.breaches.iter().zip(values)).map(move |(breach, value)| {
            let mut violation = self.worded(breach, value, &names);
            let sources = breach
                .cited
                .iter()
                .unique()
                .filter_map(|&it| config?.source(it as usize));
            violation.sources.extend(sources.take(MOST_SOURCES));
            violation.text += &cited(&violation.sources);
            violation
        })
    }

    /// The `config` that the assertion names.
    fn config<'a>(&self, file: &'a FileContext) -> Option<Statement<'a>> {
        let assertion = file.program.statement_at(self.assertion?)?;
        Some(assertion.sides().get(1)?.target()?.statement)
    }

    fn worded(&self, breach: &Breach, value: Option<Degree>, names: &Names) -> Violation {
        let whole = breach.part.text();
        let part = inline_code(&cut(&whole, PART_CHARS));
        let mut violation = Violation {
            kind: "",
            bindings: breach
                .around
                .instances
                .iter()
                .flat_map(|it| it.bindings())
                .collect(),
            part: whole,
            interactions: Vec::new(),
            members: Vec::new(),
            path: Vec::new(),
            weakest: None,
            sources: Vec::new(),
            text: String::new(),
        };
        let arrows = |vertices: &[String]| inline_code(&vertices.join(" → "));
        (violation.kind, violation.text) = match &breach.cause {
            Cause::Misfit(row) => {
                violation.interactions.push(*row as usize);
                let contents = names
                    .contents(*row as usize)
                    .map(|it| format!(", {},", inline_code(&it)));
                let (who, contents) = (
                    names.interaction(*row as usize),
                    contents.unwrap_or_default(),
                );
                (
                    "misfit",
                    format!(
                        "interaction {who}{contents} fits nowhere in {part}{}",
                        self.degree()
                    ),
                )
            }
            Cause::Value(rows) => {
                violation
                    .interactions
                    .extend(rows.iter().map(|&it| it as usize));
                let mut text = match (value, breach.is_negated) {
                    (Some(value), _) => format!("{part} is {value}"),
                    (None, true) => format!("{part} holds"),
                    (None, false) => format!("{part} does not hold{}", self.degree()),
                };
                if !rows.is_empty() {
                    let who = some(rows.iter().map(|&it| names.interaction(it as usize)));
                    text += &format!(", by interaction{} {who}", plural(rows.len() as u128));
                }
                (
                    if breach.is_negated {
                        "forbidden"
                    } else {
                        "unmet"
                    },
                    text,
                )
            }
            Cause::Count(members) => {
                violation.members.extend(members.iter().map(Part::text));
                ("count", format!("in {part}, {}", holding(members)))
            }
            Cause::Cycle(vertices) => {
                violation.path.clone_from(vertices);
                ("cycle", format!("there is the cycle {}", arrows(vertices)))
            }
            Cause::Path(vertices, weakest) | Cause::WayIn(vertices, weakest) => {
                let (path, edge) = (arrows(vertices), &vertices[*weakest..][..2]);
                violation.path.clone_from(vertices);
                violation.weakest = Some([edge[0].clone(), edge[1].clone()]);
                let value = value.map(|it| format!(", at {it}")).unwrap_or_default();
                (
                    "path",
                    match breach.is_negated {
                        true => format!("there is the path {path}{value}"),
                        false => format!(
                            "the best path is {path}, and its weakest edge is {}{value}",
                            arrows(edge)
                        ),
                    },
                )
            }
            Cause::NoPath(ends) => {
                let [from, to] = ends.each_ref().map(|it| inline_code(it));
                ("unreachable", format!("no path leads from {from} to {to}"))
            }
        };
        // The bindings are named only where the text of the part does not show them.
        let is_hidden = violation.part.chars().count() > PART_CHARS || violation.kind == "cycle";
        if is_hidden && !violation.bindings.is_empty() {
            let bindings = violation
                .bindings
                .iter()
                .map(|(name, value)| format!("{name} = {value}"));
            violation.text = format!(
                "for {}, {}",
                inline_code(&{ bindings }.join(", ")),
                violation.text
            );
        }
        if let Some(rule) = &breach.around.rule {
            let rule = inline_code(&cut(&rule.text(), PART_CHARS));
            violation.text = format!("under {rule}, {}", violation.text);
        }
        violation
    }

    /// Words such as " to degree 0.8" for the floor. They are left out if the configuration has only 0 and 1.
    fn degree(&self) -> String {
        let is_graded = is_graded(&self.on);
        match self.floor.to_string() {
            floor if is_graded && floor.len() < 20 => format!(" to degree {floor}"),
            _ if is_graded => " well enough".to_owned(),
            _ => String::new(),
        }
    }
}

/// The citation that ends a sentence, such as " (in `calls.csv`, row 3; row 8)".
fn cited(sources: &[Source]) -> String {
    let mut file = None;
    let places =
        sources
            .iter()
            .take(CITED)
            .map(|it| match file.replace(&it.name) == Some(&it.name) {
                true => it.place.clone(),
                false => format!("in {}, {}", inline_code(&it.name), it.place),
            });
    let places = places
        .chain((sources.len() > CITED).then(|| "…".to_owned()))
        .join("; ");
    if places.is_empty() {
        places
    } else {
        format!(" ({places})")
    }
}

/// Lists the members of a count that hold, as in "3 hold: `a` is `cart`, `search` and `web`".
fn holding(members: &[Part]) -> String {
    let tuple = |mut words: Vec<String>| match words.len() {
        1 => inline_code(&words.remove(0)),
        _ => inline_code(&format!("({})", words.join(", "))),
    };
    let Some(first) = members.first() else {
        return "none holds".to_owned();
    };
    let variables = tuple(first.bindings().into_iter().map(|it| it.0).collect());
    let values = members
        .iter()
        .map(|member| tuple(member.bindings().into_iter().map(|it| it.1).collect()));
    let verb = if members.len() == 1 { "holds" } else { "hold" };
    format!(
        "{} {verb}: {variables} is {}",
        grouped(members.len()),
        some(values)
    )
}

fn some(items: impl ExactSizeIterator<Item = String>) -> String {
    let rest = items.len().checked_sub(SHOWN).filter(|&it| it > 0);
    let rest = rest.map(|rest| format!("{} more", grouped(rest)));
    listed(&Vec::from_iter(items.take(SHOWN).chain(rest)))
}
