//! Extracts a selection into a `let`.
//!
//! ```text
//! let a = or[j in J] (p + $0r[j] + s[j]$0)
//! ```
//! becomes
//! ```text
//! let extracted(j) = r[j] + s[j]
//! let a = or[j in J] (p + extracted(j))
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use fpcl_lang::{Node, NodeKind, Target};
use itertools::Itertools;

use super::{ActionKind, CodeAction};
use crate::base::{FileContext, edit, names_in};
use crate::engine::Solver;

pub fn to_definition(solver: &Solver, range: &Range<usize>) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    let program = &file.program;
    let source = program.text();
    if source[range.clone()].trim().is_empty() {
        return None;
    }
    let mut run = selected(program.formula_covering(range.clone())?, range)?;
    let mut replaced = span(&run)?;
    // Parentheses are of no use around the new name or its formula, unless they hold a comment.
    let is_bare = |outer: Node<'_>, inner: Node<'_>| {
        let count = |node: Node<'_>| file.comments_in(&node.range()).len();
        outer.kind() == NodeKind::Parentheses && count(outer) == count(inner)
    };
    if let [node] = &mut run[..] {
        let mut outer = *node;
        while let Some(parent) = outer.parent().filter(|&parent| is_bare(parent, outer)) {
            outer = parent;
        }
        replaced = outer.range();
        while let Some(inner) = node
            .children()
            .next()
            .filter(|&inner| is_bare(*node, inner))
        {
            *node = inner;
        }
    }
    let moved = span(&run)?;
    let parameters = free_names(&run, &moved);
    // A `let` without parameters is always expanded, even if unused, so it must have no error.
    if parameters.is_empty()
        && !run
            .iter()
            .all(|node| node.instance(solver.cancel).is_some())
    {
        return None;
    }
    let name = fresh_name(file)?;
    // A binder may have the name of a formula parameter, but two parameters cannot share one.
    if !parameters.iter().map(Target::name).all_unique() {
        return None;
    }
    let with = |list: String| match parameters.is_empty() {
        true => name.clone(),
        false => format!("{name}({list})"),
    };
    let mut head = with(parameters.iter().map(Target::name).join(", "));
    let declared = with(parameters.iter().map(Target::as_parameter).join(", "));
    let mut definition = format!("let {declared} = {}", &source[moved]);
    // The comments inside the formula go with it, and so does the one on its last line.
    if let Some(comment) = edit::comment_on_last_line(file, &replaced) {
        definition.extend([" ", &source[comment.clone()]]);
        head += source[replaced.end..comment.start].trim_end();
        replaced.end = comment.end;
    }
    let edits = vec![
        edit::split_off_statement(file, run.first()?.statement(), &definition),
        edit::overwrite(&file.rope, replaced, &head),
    ];
    let title = "Extract into a `let`";
    Some(vec![CodeAction::new(title, ActionKind::Extract, edits)])
}

/// The formula, or the operands of a chain that the selection reaches into.
fn selected<'a>(node: Node<'a>, range: &Range<usize>) -> Option<Vec<Node<'a>>> {
    let NodeKind::Chain(operator) = node.kind() else {
        return Some(vec![node]);
    };
    let mut run = node.operands();
    run.retain(|operand| operand.range().start < range.end && range.start < operand.range().end);
    if run.is_empty() || run.len() == node.children().len() {
        return Some(vec![node]);
    }
    // In `a => b => c`, `a => b` is no formula.
    let is_tail = run.last().copied() == node.children().next_back();
    (operator.is_associative() || run.len() == 1 || is_tail).then_some(run)
}

fn span(run: &[Node<'_>]) -> Option<Range<usize>> {
    Some(run.first()?.range().start..run.last()?.range().end)
}

/// The parameters and binders that are declared outside, in the order of their declarations.
fn free_names<'a>(run: &[Node<'a>], moved: &Range<usize>) -> Vec<Target<'a>> {
    let names = run.iter().flat_map(|&node| names_in(node));
    let free = names.filter_map(|name| {
        let target = name.target()?;

        let start = target.range.start;
        (target.is_local() && !moved.contains(&start)).then_some((start, target))
    });
    free.collect::<BTreeMap<_, _>>().into_values().collect()
}

/// A name that occurs nowhere in the file, so that it clashes with no binder and no undeclared use.
fn fresh_name(file: &FileContext) -> Option<String> {
    const STEM: &str = "extracted";
    let program = &file.program;
    let numbers = program.text().split(STEM).skip(1).map(|rest| {
        let digits = rest.find(|c: char| !c.is_ascii_digit());
        rest[..digits.unwrap_or(rest.len())].parse().unwrap_or(1u32)
    });
    let first = numbers.max().map_or(1, |taken| u64::from(taken) + 1);
    let mut names = (first..).map(|number| match number {
        1 => STEM.to_owned(),
        _ => format!("{STEM}{number}"),
    });
    names.find(|name| !program.is_declared(name))
}
