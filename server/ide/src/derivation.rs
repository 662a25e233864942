//! Shows why two formulas are equal, as a chain whose steps cite the table of laws.

mod expression;
mod graph;
mod lines;
mod matching;
mod plan;
mod rules;

use std::fmt;

use fpcl_core::paper::Law;
use fpcl_core::{Algebra, Undecided};
use fpcl_lang::{Spelling, tokens};
use itertools::Itertools;

use crate::base::{FileContext, edit};
use crate::engine::{Holds, Solver};
use expression::Expression;

/// A chain of equal formulas, each as text that parses in the file. The solver has confirmed every step.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    pub first: String,
    pub steps: Vec<DerivationStep>,
    pub algebra: Algebra,
    /// The chain as an assertion that can be pasted into the file.
    pub statement: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DerivationStep {
    pub formula: String,
    pub reason: Reason,
}

/// Why a formula equals the one before it. It is shown as the step's comment.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// Each law is applied once or several times, and all in the same direction of the chain.
    Laws(Vec<&'static Law>),
    /// Names or arrows stand for what they are defined as.
    Definition,
    /// Binders are written out, and indices computed.
    CurrentSets,
    /// Only the order and the grouping of operands differ.
    Order,
    Solver,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Laws(laws) => write!(f, "{}", laws.iter().map(|it| it.name).format(", ")),
            Self::Definition => f.write_str("by definition"),
            Self::CurrentSets => f.write_str("for the current sets"),
            Self::Order => f.write_str("by order and grouping"),
            Self::Solver => f.write_str("by the solver"),
        }
    }
}

impl DerivationStep {
    /// The step as a line of a chain, without the line's end.
    pub(crate) fn line(&self, sign: &str) -> String {
        format!("{sign} {} // {}", self.formula, self.reason)
    }
}

/// The chain between two formulas of the file's scope, which must have no error. `None` if they are
/// not equivalent.
pub fn derive(
    solver: &Solver,
    sides: [&str; 2],
    algebra: Algebra,
) -> Result<Option<Derivation>, Undecided> {
    let file = solver.file;
    let [first, last] = sides.map(on_one_line);
    if !are_equivalent(solver, [&first, &last], algebra)? {
        return Ok(None);
    }
    let is_confirmed = |steps: &Vec<DerivationStep>| {
        let formulas = std::iter::once(&first).chain(steps.iter().map(|it| &it.formula));
        (formulas.tuple_windows()).all(|(a, b)| are_equivalent(solver, [a, b], algebra) == Ok(true))
    };
    let steps = steps(solver, [&first, &last], algebra).filter(is_confirmed);
    let steps = steps.unwrap_or_else(|| one_step(&last, Reason::Solver));
    Ok(Some(Derivation {
        statement: statement(file, &first, &steps, algebra),
        first,
        steps,
        algebra,
    }))
}

fn on_one_line(formula: &str) -> String {
    let words = tokens(formula).flat_map(|(is_apart, it)| [if is_apart { " " } else { "" }, it]);
    words.collect()
}

fn one_step(formula: &str, reason: Reason) -> Vec<DerivationStep> {
    let formula = formula.to_owned();
    vec![DerivationStep { formula, reason }]
}

/// Reads the very text that the chain will have, so that no fault in printing can pass.
fn are_equivalent(
    solver: &Solver,
    sides: [&String; 2],
    algebra: Algebra,
) -> Result<bool, Undecided> {
    let program = &solver.file.program;
    let [left, right] = sides.map(|it| program.formula(it).or(Err(Undecided::TooLarge)));
    let logic = program.logic(algebra).ok_or(Undecided::TooLarge)?;
    solver.ask(Holds(left?, right?, logic))
}

/// `None` if a side is too large to take apart.
fn steps(solver: &Solver, texts: [&str; 2], algebra: Algebra) -> Option<Vec<DerivationStep>> {
    let (file, cancel) = (solver.file, solver.cancel);
    let written = |text: &str| file.program.written(text, file.spelling());
    let [left, right] = [written(texts[0])?, written(texts[1])?];
    let sides = [left.verbatim(cancel)?, right.verbatim(cancel)?].map(|it| Expression::of(&it));
    if sides[0] == sides[1] {
        return Some(one_step(texts[1], of_notation(texts)));
    }
    let print = |formula: &Expression| left.print(&formula.to_symbolic()).text();
    let write_out = |formula: &Expression| {
        let cases = written(&print(formula))?.written_out(cancel)?;
        Some(Expression::of(&cases))
    };
    let lines = plan::lines(&sides, algebra, &write_out, cancel).into_iter();
    let mut steps = Vec::from_iter(lines.map(|it| DerivationStep {
        formula: print(&it.formula),
        reason: it.reason,
    }));
    texts[1].clone_into(&mut steps.last_mut()?.formula);
    Some(steps)
}

/// The reason for two texts that are one expression.
fn of_notation(texts: [&str; 2]) -> Reason {
    let ands = texts.map(|it| tokens(it).filter(|it| matches!(it.1, "and" | "⊗")).count());
    match rules::law_named("all-as-and").filter(|_| ands[0] != ands[1]) {
        Some(law) => Reason::Laws(vec![law]),
        None => Reason::Order,
    }
}

fn statement(file: &FileContext, first: &str, steps: &[DerivationStep], own: Algebra) -> String {
    let sign = match file.spelling() {
        Spelling::Ascii => "==",
        Spelling::Unicode => "≡",
    };
    let steps = steps.iter().map(|it| it.line(sign));
    let algebra = (own != file.algebra()).then(|| format!("in {own}"));
    let text = format!("assert {first}\n{}", steps.chain(algebra).join("\n"));
    edit::formatted(&text, "\n")
}
