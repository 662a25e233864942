//! Puts the engine's facts into sentences.

use fpcl_core::{self as core, Degree, FactKind, Formula, Op, Reason};

use super::Wanted;
use super::names::Names;
use crate::present::{Bound, Explanation, Fact, LimitingPort, counted, inline_code, listed};

/// At most this many facts of an explanation become lines.
const SHOWN_FACTS: usize = 8;
const LISTED_INTERACTIONS: usize = 100;

pub(super) struct Wording<'a> {
    pub names: Names<'a>,
    pub whole: Formula,
    pub value: Degree,
    pub side: Option<&'static str>,
}

impl Wording<'_> {
    pub fn explanation(&self, found: &core::Explanation, remedy: Option<String>) -> Explanation {
        let limit = found.limit.as_ref().map(|limit| self.limit(limit));
        let mut lines = Vec::new();
        if found.reasons.len() > 1 {
            let bound = if self.value == Degree::ONE {
                "least"
            } else {
                "most"
            };
            let value = self.value;
            lines.push(format!(
                "it is at {bound} u and at {bound} w, which makes {value}"
            ));
        }
        // The one fact behind a 0 names its port already.
        let told = limit.iter().filter(|_| self.value != Degree::ZERO);
        lines.extend(told.map(|limit| self.limit_line(limit)));
        lines.extend(remedy.clone());
        let mut facts = Vec::new();
        for reason in &found.reasons {
            let stated = self.facts(reason);
            let room = SHOWN_FACTS / found.reasons.len();
            let shown = if stated.len() > room { room - 1 } else { room };
            lines.extend(stated.iter().take(shown).map(|fact| fact.text.clone()));
            match stated.len().saturating_sub(shown) {
                _ if reason.is_cut => lines.push("… and more".to_owned()),
                0 => {}
                left => lines.push(format!("… and {}", counted(left, "more part"))),
            }
            facts.extend(stated);
        }
        if let (Some(side), Some(first)) = (self.side, lines.first_mut()) {
            *first = format!("the {side} side falls short: {first}");
        }
        Explanation {
            lines,
            limit,
            remedy,
            facts,
            is_complete: !found.reasons.iter().any(|reason| reason.is_cut),
            side: self.side,
        }
    }

    /// Names the ports that must improve together. If there is only one, the limit has said it all.
    pub fn remedy(&self, goal: Wanted, ports: &[core::Limit]) -> Option<String> {
        let named = |it: &core::Limit| {
            let sign = if it.complemented { "!" } else { "" };
            let port = self.names.file.program.port_name(it.port);
            let (port, interaction) = (inline_code(&format!("{sign}{port}")), it.interaction);
            format!(
                "{port} at {} in interaction {}",
                it.value(),
                self.names.interaction(interaction)
            )
        };
        let goal = match goal {
            Wanted::Reach(degree) => format!("reach {degree}"),
            Wanted::Exceed(degree) => format!("exceed {degree}"),
        };
        let all = listed(&Vec::from_iter(ports.iter().map(named)));
        (ports.len() > 1).then(|| format!("it would {goal} if all of these did: {all}"))
    }

    fn limit(&self, limit: &core::Limit) -> LimitingPort {
        let label = self.names.configuration.label(limit.interaction);
        LimitingPort {
            interaction: limit.interaction,
            label: label.map(str::to_owned),
            port: limit.port,
            port_name: self.names.file.program.port_name(limit.port).to_owned(),
            degree: limit.degree,
            complemented: limit.complemented,
            role: limit.role.as_ref().map(|role| self.names.part(role)),
        }
    }

    fn limit_line(&self, limit: &LimitingPort) -> String {
        let (port, degree) = (&limit.port_name, limit.degree);
        let interaction = self.names.interaction(limit.interaction);
        let mut line = format!("the limit is `{port}` in interaction {interaction}");
        let whole = self.names.part(&self.whole);
        let is_telling = |role: &&String| **role != whole && role.trim_start_matches('!') != port;
        if let Some(role) = limit.role.as_ref().filter(is_telling) {
            line += &format!(", as `{role}`");
        }
        line += &format!(": it is {degree}");
        if limit.complemented {
            line += &format!(" where 0 is wanted, which leaves {}", self.value);
        }
        line
    }

    fn facts(&self, reason: &Reason) -> Vec<Fact> {
        // A `Forbidden` fact already says that its part is played.
        let repeats = |fact: &core::Fact| {
            fact.kind == FactKind::Plays
                && reason.facts.iter().any(|other| {
                    other.kind == FactKind::Forbidden
                        && other.part == fact.part
                        && other.interactions == fact.interactions
                })
        };
        let facts = reason.facts.iter().filter(|fact| !repeats(fact));
        facts.map(|fact| self.fact(fact, reason.floor)).collect()
    }

    fn fact(&self, fact: &core::Fact, floor: Degree) -> Fact {
        let (at_least, at_most) = (Bound::AtLeast(floor), Bound::AtMost(floor.complement()));
        let (kind, bound) = match fact.kind {
            FactKind::Plays => ("plays", at_least),
            FactKind::Forbidden => ("forbidden", at_least),
            FactKind::Fails => ("fails", at_most),
            FactKind::Unmet => ("unmet", at_most),
            FactKind::Misfit(_) => ("misfit", at_most),
            FactKind::Conflict { .. } => ("conflict", at_most),
        };
        let part = self.names.part(&fact.part);
        let around = fact.within.iter().filter(|&outer| *outer != self.whole);
        let within = around.filter_map(|outer| self.names.label(outer)).next();
        let mut subject = format!("`{part}`");
        subject.extend(within.map(|within| format!(" in `{within}`")));
        Fact {
            kind,
            part,
            within: within.map(str::to_owned),
            bound,
            interactions: (fact.interactions.indices().take(LISTED_INTERACTIONS)).collect(),
            count: fact.interactions.count(),
            text: self.sentence(fact, &subject, floor),
        }
    }

    fn sentence(&self, fact: &core::Fact, part: &str, floor: Degree) -> String {
        let who = self.names.interactions(&fact.interactions);
        let verb = |one, many| {
            if fact.interactions.count() == 1 {
                one
            } else {
                many
            }
        };
        let scope = |preposition: &str, selection| match self.names.is_all(selection) {
            true => String::new(),
            false => format!(" {preposition} {}", self.names.interactions(selection)),
        };
        let ceiling = floor.complement();
        let (at_least, beyond) = match floor {
            Degree::ONE => (String::new(), String::new()),
            _ => (
                format!(" to at least {floor}"),
                format!(" beyond {ceiling}"),
            ),
        };
        let on = scope("on", &fact.interactions);
        let is_bare = fact.part.is_interaction() && self.names.label(&fact.part).is_none();
        match &fact.kind {
            FactKind::Plays if fact.part.is_interaction() => {
                // The degree is left out where it is the value that is being explained.
                let is_plain = self.side.is_none() && floor == self.value;
                let degree = if is_plain { "" } else { &at_least };
                format!("{who} {} {part}{degree}", verb("plays", "play"))
            }
            FactKind::Plays => format!("{part} holds{on}{at_least}"),
            FactKind::Forbidden => format!("{part} is negated, but holds{on}{at_least}"),
            FactKind::Fails if fact.part.op() == Op::Or => {
                format!("no alternative of {part} holds{on}{beyond}")
            }
            FactKind::Fails => format!("{part} does not hold{on}{beyond}"),
            FactKind::Unmet => {
                let among = scope("in", &fact.interactions);
                format!("nothing{among} meets {part}{beyond}")
            }
            FactKind::Misfit(Some(cause)) => {
                let port = self.names.file.program.port_name(cause.port);
                let mut text = format!(
                    "{who} {} not meet {part}{beyond}: `{port}` is {}",
                    verb("does", "do"),
                    cause.degree
                );
                if fact.interactions.count() > 1 {
                    text += &format!(" in interaction {}", cause.interaction + 1);
                }
                text
            }
            FactKind::Misfit(None) if is_bare => {
                format!("{who} {} not meet {part}{beyond}", verb("does", "do"))
            }
            FactKind::Misfit(None) => {
                let mut text = format!("{who} {} nowhere in {part}{beyond}", verb("fits", "fit"));
                let first = fact.interactions.indices().next().unwrap_or(0);
                // A counterexample is shown anyway.
                if let Some(contents) = self.names.contents(first).filter(|_| self.side.is_none()) {
                    let (which, contents) = (verb("it", "the first"), inline_code(&contents));
                    text += &format!(": {which} is {contents}");
                }
                text
            }
            FactKind::Conflict { among, contested } => {
                let (among, together) = (scope("among", among), verb("", " together"));
                let mut text = format!("{part} has no room{among} for {who}{together}{beyond}");
                if let Some(contested) = contested.as_ref().filter(|_| !together.is_empty()) {
                    text += &format!(": they compete for `{}`", self.names.part(contested));
                }
                text
            }
        }
    }
}
