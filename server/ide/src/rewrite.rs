//! Rewrites a formula to its normal form.
//!
//! ```text
//! let a = p $0or q or (p + q)
//! ```
//! becomes
//! ```text
//! let a = p | q
//! ```

use std::ops::Range;

use fpcl_core::{Algebra, Cancel, Form, Formula, Logic};
use fpcl_lang::{NameKind, Node, NodeKind, Prefix};

use crate::algebras::{carries, heading_of};
use crate::analysis::unwrapped;
use crate::forms::{self, INTERACTIVE_STEPS, SharedForm};
use crate::inquiry::{Effort, Inquiry};
use crate::markup::words;
use crate::tasks::Holds;
use crate::{ActionKind, Analysis, CodeAction, edit};

/// Nobody wants a longer form in their file.
const MOST_LITERALS: usize = 20_000;

pub(crate) fn to_normal_forms(
    analysis: &Analysis,
    range: Range<usize>,
    cancel: &Cancel,
) -> Option<Vec<CodeAction>> {
    let program = analysis.program();
    let own = program.logic(heading_of(program.algebra()?))?;
    let mut node = selected(analysis, &range)?;
    if range.is_empty() {
        node = beyond_literal(node, cancel)?;
    }
    let instance = node
        .instance(cancel)
        .filter(|instance| !instance.is_generic)?;
    let inquiry = Inquiry::new(analysis, Effort::Full, cancel);
    let mut forms = forms::distinct(analysis, &instance.formula, &inquiry);
    forms.sort_by_key(|shared| !shared.algebras.contains(&own.algebra));
    let action = |SharedForm { algebras, form }| {
        let form = form
            .ok()
            .filter(|form| form.literal_count() <= MOST_LITERALS)?;
        if is_written_as(analysis, node, &form) {
            return None;
        }
        let is_own = algebras.contains(&own.algebra);
        let algebra = if is_own {
            own.algebra
        } else {
            *algebras.first()?
        };
        let caveat = caveat(&instance.formula, &form, algebra, own, &inquiry);
        Some(CodeAction {
            title: format!("{}{}{caveat}", title(algebra), forms::mark(analysis)),
            kind: ActionKind::Rewrite,
            edits: vec![edit::replace_with_form(analysis, node, &form)?],
            diagnostic: None,
            preferred: false,
        })
    };
    Some(forms.into_iter().filter_map(action).collect())
}

pub(crate) fn title(algebra: Algebra) -> String {
    format!("Rewrite to {} normal form", heading_of(algebra).title())
}

/// Empty if the form of `algebra` means what the formula does in the file's own.
fn caveat(
    formula: &Formula,
    form: &Form,
    algebra: Algebra,
    own: Logic,
    inquiry: &Inquiry<'_>,
) -> String {
    if carries(algebra, own.algebra) {
        return String::new();
    }
    let task = Holds(formula.clone(), form.to_formula(), own);
    match inquiry.ask_within(task, INTERACTIVE_STEPS) {
        Ok(true) => String::new(),
        Ok(false) => format!(" (changes the meaning in {})", own.algebra.title()),
        Err(_) => format!(" (may change the meaning in {})", own.algebra.title()),
    }
}

/// The formula that a selection or a cursor means.
pub(crate) fn selected<'a>(analysis: &'a Analysis, range: &Range<usize>) -> Option<Node<'a>> {
    let program = analysis.program();
    let node = if range.is_empty() {
        let under_cursor = program.node_at(range.start);
        under_cursor.and_then(|node| node.enclosing_formula())
    } else {
        program.formula_covering(range.clone())
    };
    node.or_else(|| definition_covering(analysis, range))
}

/// A lone literal has nothing to rewrite, so a cursor on one means the formula around it.
fn beyond_literal<'a>(mut node: Node<'a>, cancel: &Cancel) -> Option<Node<'a>> {
    while is_literal(node)
        && !node.instance(cancel)?.is_generic
        && let Some(parent) = node.parent().filter(|parent| parent.is_formula())
    {
        node = parent;
    }
    Some(node)
}

fn is_literal(node: Node<'_>) -> bool {
    let is_atom = |node: Node<'_>| match node.kind() {
        NodeKind::Constant(_) | NodeKind::Indexed => true,
        NodeKind::Reference => node
            .target()
            .is_some_and(|target| target.kind == NameKind::Port),
        _ => false,
    };
    match node.kind() {
        NodeKind::Prefix(Prefix::Complement) => node.operands().into_iter().all(is_atom),
        _ => is_atom(node),
    }
}

/// The body of the definition that holds a range, for a cursor on its name or a selected line.
fn definition_covering<'a>(analysis: &'a Analysis, range: &Range<usize>) -> Option<Node<'a>> {
    let program = analysis.program();
    let selected = &program.text()[range.clone()];
    let start = range.end - selected.trim_start().len();
    let statement = program.statement_at(start)?;
    let is_inside = start + selected.trim().len() <= statement.range().end;
    statement
        .body()
        .filter(|body| is_inside && body.is_formula())
}

/// Whether the rewrite would change nothing but layout and outer parentheses.
fn is_written_as(analysis: &Analysis, node: Node<'_>, form: &Form) -> bool {
    let printed = analysis.printer().form(form).text;
    let inner = unwrapped(node);
    words(inner.text())
        .flat_map(str::chars)
        .eq(words(&printed).flat_map(str::chars))
}
