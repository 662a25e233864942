//! Puts what breaks a rule into sentences.

use std::sync::Arc;

use fpcl_core::{Configuration, Degree};
use fpcl_lang::{Part, Rule};
use itertools::Itertools;

use super::names::Names;
use crate::base::FileContext;
use crate::engine::{Breach, Breaches, Cause, Evaluate, FoundBy, Solver, budgets};
use crate::present::{Violation, cut, grouped, inline_code, listed, plural};

/// So many violations become lines, and so many members or interactions are named in one.
const SHOWN: usize = 20;
const PART_CHARS: usize = 100;

/// All that breaks a rule on one configuration. Only the first ones are worded until someone asks.
pub struct Violations {
    breaches: Arc<[Breach]>,
    on: Configuration,
    floor: Degree,
    /// Of the first parts, where their wording needs it.
    values: Vec<Option<Degree>>,
}

/// The rule, or its negation, ought to reach the floor. `None` if the budget ran out.
pub fn violations(
    solver: &Solver,
    rule: Rule,
    is_negated: bool,
    on: &Configuration,
    floor: Degree,
) -> Option<Violations> {
    let breaches = solver
        .ask(Breaches(rule, is_negated, on.clone(), floor))
        .ok()?;
    let value = |breach: &Breach| {
        let is_wanted = is_graded(on) && matches!(breach.cause, Cause::Value(_) | Cause::Path(..));
        let query = is_wanted.then(|| Evaluate(breach.part.formula.clone(), on.clone()))?;
        solver.ask_within(query, budgets::EXPLANATION).ok()
    };
    Some(Violations {
        values: breaches.iter().take(SHOWN).map(value).collect(),
        breaches,
        on: on.clone(),
        floor,
    })
}

impl Violations {
    /// Whether they say more than an explanation, which goes into one failing part only. That is
    /// enough for a counterexample's few interactions, which are shown anyway.
    pub fn are_telling(&self, is_counterexample: bool) -> bool {
        let is_plain = |it: &Breach| {
            it.instances.is_empty() && matches!(it.cause, Cause::Misfit(_) | Cause::Value(_))
        };
        // An explanation has no limit to name here, and gives only the interaction's number.
        let is_lone_misfit =
            |it: &Breach| !is_graded(&self.on) && matches!(it.cause, Cause::Misfit(_));
        let says_more = self.breaches.len() > 1 || self.breaches.iter().any(is_lone_misfit);
        !self.breaches.iter().all(is_plain) || says_more && !is_counterexample
    }

    /// Whether an explanation has more to say, since it goes into a `+` or an `or`.
    pub fn leave_questions(&self) -> bool {
        let is_opaque = |breach: &Breach| match &breach.cause {
            Cause::Misfit(_) => !breach.part.is_interaction(),
            Cause::Value(_) => breach.instances.is_empty() && !breach.is_negated,
            _ => false,
        };
        self.breaches.iter().any(is_opaque)
    }

    pub fn count(&self) -> usize {
        self.breaches.len()
    }

    /// The total, and then a line for each of the first ones.
    pub fn lines(&self, file: &FileContext) -> (String, Vec<String>) {
        let total = self.breaches.len();
        let mut heading = format!("{} violation{}", grouped(total), plural(total as u128));
        if total > SHOWN {
            heading += &format!(", of which these are the first {SHOWN}");
        }
        (
            heading,
            self.each(file).take(SHOWN).map(|it| it.text).collect(),
        )
    }

    /// The interactions that are to blame, each with whether it is among the worst: it breaks the
    /// rule by itself, or none has a part in more violations. One may come twice.
    pub fn interactions(&self, solver: &Solver) -> Vec<(usize, bool)> {
        let culprits = || self.breaches.iter().flat_map(|it| &it.culprits);
        let counts = culprits().counts();
        let most = counts.values().max();
        let [others, worst] = [false, true].map(|is_worst| {
            let chosen = culprits().filter(|it| (counts.get(it) == most) == is_worst);
            let found = solver.ask(FoundBy(chosen.unique().cloned().collect(), self.on.clone()));
            found.unwrap_or_default()
        });
        let named = self.breaches.iter().flat_map(|breach| match &breach.cause {
            Cause::Misfit(row) => std::slice::from_ref(row),
            Cause::Value(rows) => rows,
            _ => &[],
        });
        let worst = named.chain(&worst[..]).map(|&it| (it as usize, true));
        others
            .iter()
            .map(|&it| (it as usize, false))
            .chain(worst)
            .collect()
    }

    /// The elements that the violations are about.
    pub fn elements(&self) -> impl Iterator<Item = String> {
        self.breaches.iter().flat_map(|breach| match &breach.cause {
            Cause::NoPath(ends) => ends.to_vec(),
            _ => Vec::from_iter(
                breach
                    .instances
                    .iter()
                    .flat_map(|it| it.bindings())
                    .map(|it| it.1),
            ),
        })
    }

    pub fn each<'a>(&'a self, file: &'a FileContext) -> impl Iterator<Item = Violation> + 'a {
        let names = Names::new(file, &self.on, None);
        let values = self.values.iter().copied().chain(std::iter::repeat(None));
        (self.breaches.iter().zip(values))
            .map(move |(breach, value)| self.worded(breach, value, &names))
    }

    fn worded(&self, breach: &Breach, value: Option<Degree>, names: &Names) -> Violation {
        let whole = breach.part.text();
        let part = inline_code(&cut(&whole, PART_CHARS));
        let mut violation = Violation {
            kind: "",
            bindings: breach
                .instances
                .iter()
                .flat_map(|it| it.bindings())
                .collect(),
            part: whole,
            interactions: Vec::new(),
            members: Vec::new(),
            path: Vec::new(),
            weakest: None,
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
            Cause::Path(vertices, weakest) => {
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
        // Otherwise the part shows them.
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
        violation
    }

    /// The degree that was wanted, where one that merely is not 0 is not enough.
    fn degree(&self) -> String {
        let is_graded = is_graded(&self.on);
        match self.floor.to_string() {
            floor if is_graded && floor.len() < 20 => format!(" to degree {floor}"),
            _ if is_graded => " well enough".to_owned(),
            _ => String::new(),
        }
    }
}

/// Whether it has a degree other than 0 and 1.
fn is_graded(configuration: &Configuration) -> bool {
    configuration.has_fractions() || configuration.has_symbols()
}

/// "3 hold: `a` is `cart`, `search` and `web`".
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
