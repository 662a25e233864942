//! Finds the lines from one formula to another.
//!
//! The sides keep as many of the user's names and binders as they can: these are opened a level at a
//! time, and the laws are tried again at each. If the sides never meet, each goes as far through the
//! construction as reads well, and the solver bridges the rest.

use std::cmp::Reverse;

use fpcl_core::{Algebra, Cancel};
use fpcl_lang::Level;

use super::Reason;
use super::expression::{Expression, Head};
use super::graph::{Graph, Ground, MOST_LEAVES};
use super::lines::{self, Line};
use super::rules::Progress;

const MOST_LINES: usize = 25;
/// The most leaves in the lines between the two sides, together and in each.
const MOST_LEAVES_IN_ALL: usize = 240;
const MOST_LEAVES_IN_A_LINE: usize = 40;
/// A long line is worth less if the solver must take over from it anyway.
const MOST_LEAVES_BEFORE_SOLVER: usize = 24;
/// A side is opened at most this often. Definitions that lie deeper than the first few levels are
/// opened together.
const MOST_OPENINGS: usize = 7;
const SINGLE_LEVELS: usize = 2;

/// Writes out the binders of a formula for the current sets.
pub(super) type WriteOut<'a> = &'a dyn Fn(&Expression) -> Option<Expression>;

/// One version of a side, with more of it opened than in the one before.
struct Opening {
    formula: Expression,
    ground: Ground,
    /// Whether a name of an interaction formula was opened on the way here, other than the whole side.
    is_below_atoms: bool,
    /// The formulas that the construction passes from here.
    way: Vec<(Progress, Expression)>,
}

/// The lines after the first side, which must differ from the second. The last of them is the second.
pub(super) fn lines(
    sides: &[Expression; 2],
    algebra: Algebra,
    write_out: WriteOut<'_>,
    cancel: &Cancel,
) -> Vec<Line> {
    let mut graph = Graph::new(sides, algebra);
    let mut openings = sides.each_ref().map(|it| {
        vec![Opening {
            way: graph.construct(it),
            formula: it.clone(),
            ground: Ground::Definition,
            is_below_atoms: false,
        }]
    });
    let mut is_opened = true;
    while is_opened && !cancel.is_cancelled() {
        graph.search(openings.each_ref().map(|it| &it[it.len() - 1].formula));
        if graph.have_met {
            let lines = lines::of(&graph.path(&sides[0], &sides[1]));
            if reads_well(&lines[..lines.len() - 1], MOST_LEAVES_IN_A_LINE) {
                return lines;
            }
        }
        let opened = (openings.each_mut()).map(|it| open_further(it, &mut graph, write_out));
        is_opened = opened.contains(&Some(()));
    }
    with_solver(&graph, &openings)
}

/// Opens the names of configuration formulas, or else the binders, or else the other names. `None` if
/// nothing is left to open, or the result is too large.
fn open_further(
    openings: &mut Vec<Opening>,
    graph: &mut Graph,
    write_out: WriteOut<'_>,
) -> Option<()> {
    let last = openings
        .last()
        .filter(|_| openings.len() <= MOST_OPENINGS)?;
    let is_new = |it: &Expression| *it != last.formula;
    let opened = |level| {
        let mut formula = last.formula.opened(level);
        while openings.len() > SINGLE_LEVELS
            && formula.leaves <= MOST_LEAVES
            && let Some(deeper) = Some(formula.opened(level)).filter(|it| *it != formula)
        {
            formula = deeper;
        }
        Some(formula).filter(is_new)
    };
    let (formula, ground, is_below_atoms) = if let Some(it) = opened(Level::Configuration) {
        (it, Ground::Definition, last.is_below_atoms)
    } else if let Some(it) = write_out(&last.formula).filter(is_new) {
        (it, Ground::CurrentSets, last.is_below_atoms)
    } else {
        let is_below_atoms = last.is_below_atoms || !last.formula.is_name();
        (
            opened(Level::Interaction)?,
            Ground::Definition,
            is_below_atoms,
        )
    };
    if formula.leaves > MOST_LEAVES {
        return None;
    }
    graph.add(&last.formula, &formula, ground);
    openings.push(Opening {
        way: graph.construct(&formula),
        formula,
        ground,
        is_below_atoms,
    });
    Some(())
}

/// Whether these lines and one more make a derivation that someone would read.
fn reads_well(lines: &[Line], most_leaves: usize) -> bool {
    let leaves = || lines.iter().map(|it| it.formula.leaves);
    lines.len() < MOST_LINES
        && leaves().all(|it| it <= most_leaves)
        && leaves().sum::<usize>() <= MOST_LEAVES_IN_ALL
}

fn with_solver(graph: &Graph, openings: &[Vec<Opening>; 2]) -> Vec<Line> {
    // If both sides have binders, the step between them is shorter with those, and may hold at other sizes.
    let has_binders = |it: &Opening| it.formula.has(&|it| matches!(it.head, Head::Big(..)));
    let keeps_binders =
        (openings.iter()).all(|side| (side.iter()).any(|it| !it.is_below_atoms && has_binders(it)));
    let [left, right] = openings.each_ref().map(|it| &it[0].formula);
    let furthest = |side: &[Opening], others: &[Line]| {
        let start = &side[0].formula;
        let is_shown = |it: &&Opening| {
            !(it.is_below_atoms || keeps_binders && it.ground == Ground::CurrentSets)
        };
        let fits = |formula: &&Expression| {
            let lines = [&lines::of(&graph.path(start, formula)), others].concat();
            reads_well(&lines, MOST_LEAVES_BEFORE_SOLVER)
        };
        let shown = Vec::from_iter(side.iter().take_while(is_shown));
        let mut candidates = shown.iter().rev().flat_map(|opening| {
            let mut way = Vec::from_iter(opening.way.iter().rev());
            way.sort_by_key(|(progress, it)| (Reverse(*progress), it.size, it.leaves));
            way.into_iter().map(|it| &it.1)
        });
        let mut lines = lines::of(&graph.path(start, candidates.find(fits).unwrap_or(start)));
        // Opening more than the side's own name tells nothing unless a law follows.
        while lines.len() > usize::from(start.is_name())
            && lines
                .pop_if(|it| !matches!(it.reason, Reason::Laws(_)))
                .is_some()
        {}
        lines.pop().map_or_else(|| start.clone(), |it| it.formula)
    };
    let from = furthest(&openings[0], &[]);
    let mut lines = lines::of(&graph.path(left, &from));
    let to = furthest(&openings[1], &lines);
    let rest = lines::of(&graph.path(&to, right));
    if from != to {
        let (formula, reason) = (to, Reason::Solver);
        lines.push(Line { formula, reason });
    }
    lines.extend(rest);
    lines
}
