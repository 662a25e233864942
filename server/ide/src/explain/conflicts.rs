//! Puts into words which rules conflict, and which a proof needs.

use fpcl_core::{Formula, Logic};
use fpcl_lang::{Node, Part, Precedence, Related, is_reference};
use itertools::Itertools;

use crate::base::FileContext;
use crate::engine::{Case, Clashes, Needed, Operands, Piece, Solver, budgets};
use crate::present::{
    Diagnostic, NeededOperands, Page, cut, grouped, inline_code, related_rule, some_of,
};

/// The most pieces that get a line. It also limits the related places of a conflict that may not be the least.
const SHOWN: usize = 20;
const PART_CHARS: usize = 100;

/// Operands of an `and` that nothing satisfies together.
pub struct Conflict {
    pub rules: NeededOperands,
    /// Whether the formula is no `and`, and so is its own conflict.
    is_whole: bool,
    /// A line for each instance that matters, unless they say no more than the rules.
    instances: Vec<String>,
    related: Vec<Related>,
}

/// Finds the operands that conflict in a formula, which must be unsatisfiable.
pub fn conflict(solver: &Solver, formula: Node<'_>, logic: Logic) -> Option<Conflict> {
    let query = Needed(formula.part()?, Formula::constant(false), logic);
    let (file, found) = (
        solver.file,
        solver.ask_within(query, budgets::CONFLICT).ok()?,
    );
    let (is_least, is_whole) = (found.unfinished.is_none(), found.count == 1);
    let narrowed = || {
        solver
            .ask_within(Clashes(found.needed.clone(), logic), budgets::CLASHES)
            .ok()
    };
    let pieces = is_least.then(narrowed).flatten().unwrap_or_default();

    let shown = if is_least { usize::MAX } else { SHOWN };
    let operands = found.needed.iter().filter(|_| !is_whole).take(shown);
    let inner = pieces
        .iter()
        .filter_map(|it| named_rule(it).filter(|it| !is_whole || **it != found.needed[0]));
    let related = operands.chain(inner).unique().filter_map(|rule| {
        let message = format!("{} is part of the conflict", quoted(&rule.text()));
        Some(related_rule(file.program.node_of(rule)?, message))
    });
    let says_more = |it: &Piece| it.case.is_some() || wording(it) > 0;
    let lines = pieces.iter().take(SHOWN).map(|it| line(file, it));
    let more =
        (pieces.len() > SHOWN).then(|| format!("… and {} more", grouped(pieces.len() - SHOWN)));
    let is_telling = pieces.iter().any(says_more) && (!is_whole || pieces.len() > 1);
    Some(Conflict {
        rules: worded(&found),
        is_whole,
        instances: lines.chain(more).filter(|_| is_telling).collect(),
        related: related.collect(),
    })
}

/// The operands that an `and` needs to stay below a goal. It must be known to be below. `None` if it is no `and`.
pub fn needs(
    solver: &Solver,
    formula: Node<'_>,
    goal: &Formula,
    logic: Logic,
) -> Option<NeededOperands> {
    let query = Needed(formula.part()?, goal.clone(), logic);
    let found = solver.ask_within(query, budgets::EXPLANATION).ok()?;
    (found.count > 1).then(|| worded(&found))
}

fn worded(found: &Operands) -> NeededOperands {
    NeededOperands {
        operands: found.needed.iter().map(Part::text).collect(),
        out_of: found.count,
        is_least: found.unfinished.is_none(),
    }
}

impl Conflict {
    /// Continues a sentence that says that nothing satisfies the formula.
    fn after(&self, start: &str) -> String {
        let names = self.rules.names();
        match self.rules.operands.len() {
            _ if self.is_whole => start.to_owned(),
            0 => start.to_owned(),
            1 => format!("{start}: {names} is false by itself"),
            _ => format!("{start}: {names} conflict"),
        }
    }

    fn caveat(&self) -> Option<String> {
        let caveat = "the budget ran out, so this set is perhaps not the least";
        (!self.rules.is_least).then(|| caveat.to_owned())
    }

    pub fn add_to(&self, diagnostic: &mut Diagnostic) {
        diagnostic.message = self.after(&diagnostic.message);
        let list = || format!("these cannot all hold:\n- {}", self.instances.join("\n- "));
        diagnostic
            .notes
            .extend((!self.instances.is_empty()).then(list));
        diagnostic.notes.extend(self.caveat());
        diagnostic.related.extend_from_slice(&self.related);
    }

    pub fn describe(&self, page: &mut Page, start: &str) {
        page.sentence(&self.after(start));
        if !self.instances.is_empty() {
            page.heading("These cannot all hold");
            page.list(&self.instances);
        }
        page.list(self.caveat().as_slice());
    }
}

/// The step that words a piece best: the first that says just that, and is more than a name.
fn wording(piece: &Piece) -> usize {
    let last = piece.trail.len() - 1;
    (piece.own..last)
        .find(|&it| !is_reference(&piece.trail[it].0.text()))
        .unwrap_or(last)
}

/// The innermost definition without parameters that a piece is a part of.
fn named_rule(piece: &Piece) -> Option<&Part> {
    let mut above = piece.trail[..wording(piece)].iter().rev().map(|it| &*it.0);
    above.find(|it| is_reference(&it.text()))
}

fn line(file: &FileContext, piece: &Piece) -> String {
    let (step, arrows) = (wording(piece), |all: &[String]| quoted(&all.join(" → ")));
    let (part, is_negated) = &piece.trail[step];
    let is_tight =
        || (file.program.node_of(part)).is_some_and(|it| it.precedence() >= Precedence::Prefix);
    let demand = match &piece.case {
        Some(Case::Cycle(vertices)) => format!("no cycle {}", arrows(vertices)),
        Some(Case::Path(vertices)) => format!("no path {}", arrows(vertices)),
        Some(Case::Members(all)) => format!(
            "not all of {}",
            some_of(all.iter().map(|it| quoted(&it.text())))
        ),
        None if !is_negated => quoted(&part.text()),
        None if is_tight() => quoted(&format!("not {}", part.text())),
        None => quoted(&format!("not ({})", part.text())),
    };
    let operand = (step > 0 || piece.case.is_some()).then(|| &*piece.trail[0].0);
    match named_rule(piece).or(operand) {
        Some(rule) => format!("{}: {demand}", quoted(&rule.text())),
        None => demand,
    }
}

fn quoted(text: &str) -> String {
    inline_code(&cut(text, PART_CHARS).replace(char::is_control, "\u{FFFD}"))
}
