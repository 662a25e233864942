//! Merges the moves of a path into the lines that a reader sees.

use super::Reason;
use super::expression::Expression;
use super::graph::{Ground, Move};
use super::rules::{deletes, is_trivial};

/// A formula with more leaves gets no line if the next move only deletes some of them, or goes on
/// opening definitions.
const LONG: usize = 12;

#[derive(Clone)]
pub(super) struct Line {
    pub formula: Expression,
    pub reason: Reason,
}

pub(super) fn of(path: &[Move]) -> Vec<Line> {
    let mut lines = Vec::new();
    for run in path.chunk_by(|a, b| a.is_backward == b.is_backward) {
        if !run[0].is_backward {
            lines.extend(merged(run.iter().map(|it| (&it.to, it.ground))));
            continue;
        }
        // These moves were made from the other end, so they are merged in that order. Each line then
        // gets the formula that came before it there.
        let mut backward = merged(run.iter().rev().map(|it| (&it.from, it.ground)));
        let mut formula = run[run.len() - 1].to.clone();
        for line in &mut backward {
            std::mem::swap(&mut line.formula, &mut formula);
            if let Reason::Laws(laws) = &mut line.reason {
                laws.reverse();
            }
        }
        lines.extend(backward.into_iter().rev());
    }
    lines
}

fn merged<'a>(moves: impl Iterator<Item = (&'a Expression, Ground)>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (formula, ground) in moves {
        if let (Ground::Law(law), Some(last)) = (ground, lines.last_mut())
            && let Reason::Laws(laws) = &mut last.reason
        {
            let is_cited = laws.contains(&law);
            let is_minor = is_trivial(law) || deletes(law) && last.formula.leaves > LONG;
            if laws[..] == [law] || is_minor {
                laws.extend((!is_cited).then_some(law));
                last.formula = formula.clone();
                continue;
            }
        }
        if ground == Ground::Definition {
            lines.pop_if(|it| it.reason == Reason::Definition && it.formula.leaves > LONG);
        }
        let reason = match ground {
            Ground::Law(law) => Reason::Laws(vec![law]),
            Ground::Definition => Reason::Definition,
            Ground::CurrentSets => Reason::CurrentSets,
        };
        let formula = formula.clone();
        lines.push(Line { formula, reason });
    }
    lines
}
