//! Writes a definition's formula in the place of one use, or of all.
//!
//! ```text
//! let both(j) = r[j] or s[2 * j]
//! let a = p + $0both(N - 1)
//! ```
//! becomes
//! ```text
//! let both(j) = r[j] or s[2 * j]
//! let a = p + (r[N - 1] or s[2 * (N - 1)])
//! ```

use std::ops::Range;

use fpcl_core::Cancel;
use fpcl_lang::{NameKind, Node, NodeKind, Statement, TextEdit, limits};
use ropey::Rope;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::{ActionKind, CodeAction, spelling};
use crate::base::{FileContext, ancestors, code_chars, descendants, edit, names_in};
use crate::engine::Solver;

pub fn definition(solver: &Solver, range: &Range<usize>) -> Option<Vec<CodeAction>> {
    let file = solver.file;
    let mut node = file.program.node_at(range.start)?;
    if let Some(parent) = node.parent().filter(|&parent| is_use(parent))
        && parent.children().next() == Some(node)
    {
        node = parent;
    }
    let target = node
        .target()
        .filter(|target| target.kind == NameKind::Let)?;
    if range.end > node.range().end {
        return None;
    }
    let name = target.statement.name()?;
    let mut inliner = Inliner::of(file, target.statement)?;
    let (title, edits) = if is_use(node) {
        (format!("Inline `{name}`"), inliner.edits(&[node])?)
    } else {
        let title = format!("Inline `{name}` throughout this file and remove it");
        (title, everywhere(&mut inliner, solver.cancel)?)
    };
    Some(vec![CodeAction::new(&title, ActionKind::Inline, edits)])
}

fn is_use(node: Node<'_>) -> bool {
    matches!(node.kind(), NodeKind::Reference | NodeKind::Call)
}

fn everywhere(inliner: &mut Inliner<'_>, cancel: &Cancel) -> Option<Vec<TextEdit>> {
    let (file, definition) = (inliner.file, inliner.definition);
    let program = &file.program;
    let mut edits = Vec::new();
    for statement in program.statements() {
        if cancel.is_cancelled() {
            return None;
        }
        let Some(root) = statement.root() else {
            // A broken statement may use the definition, and cannot be edited.
            if composed(&program.text()[statement.range()]).contains(definition.name()?) {
                return None;
            }
            continue;
        };
        let leads_here =
            |node: &Node<'_>| node.target().is_some_and(|it| it.statement == definition);
        // A definition that is an argument somewhere cannot be written out there, so it has to stay.
        let is_argument = |name: &Node<'_>| {
            name.parent().is_some_and(|it| it.kind() == NodeKind::Call) && !takes_brackets(*name)
        };
        if names_in(root).filter(is_argument).any(|it| leads_here(&it)) {
            return None;
        }
        let uses = descendants(root).filter(|&node| is_use(node));
        let uses: Vec<_> = uses.filter(leads_here).collect();
        if !uses.is_empty() {
            edits.extend(inliner.edits(&uses)?);
        }
    }
    if edits.is_empty() {
        return None;
    }
    edits.push(edit::remove_statement(file, definition));
    edits.sort_by_key(|edit| edit.range.start);
    Some(edits)
}

struct Inliner<'a> {
    file: &'a FileContext,
    definition: Statement<'a>,
    body: Node<'a>,
    /// The text of the file that declares the definition.
    source: &'a Rope,
    /// The names that a parameter or binder at the place of a use must not hide.
    globals: FxHashSet<String>,
    /// The names with indices or arguments, which only a formula parameter can hide.
    heads: FxHashSet<String>,
    /// The bytes that may still be written.
    room: usize,
}

impl<'a> Inliner<'a> {
    fn of(file: &'a FileContext, definition: Statement<'a>) -> Option<Self> {
        let body = definition.body()?.unwrapped();
        let has_only = descendants(body).any(|node| node.kind() == NodeKind::Only);
        if has_only && !definition.sees_all_ports() {
            return None;
        }
        let (mut globals, mut heads) = (FxHashSet::default(), FxHashSet::default());
        for name in names_in(body) {
            let target = name.target()?;
            if target.statement == definition && target.kind == NameKind::Let {
                return None;
            }
            if !target.is_local() {
                let names = if takes_brackets(name) {
                    &mut heads
                } else {
                    &mut globals
                };
                names.insert(composed(&name.shown_text()));
            }
        }
        Some(Self {
            file,
            definition,
            body,
            source: file.program.rope_of(definition.path())?,
            globals,
            heads,
            room: limits::FILE_BYTES.saturating_sub(file.rope.len_bytes()),
        })
    }

    /// The edits that inline some uses, which must be in one statement and in source order. `None` if a
    /// local name there would capture a name of the body.
    fn edits(&mut self, uses: &[Node<'a>]) -> Option<Vec<TextEdit>> {
        let mut edits = Vec::new();
        for &node in uses {
            let mut formulas = node
                .statement()
                .formula_parameters()
                .map(|it| composed(it.1));
            if locals_around(node).any(|local| self.globals.contains(&composed(local)))
                || formulas.any(|it| self.globals.contains(&it) || self.heads.contains(&it))
            {
                return None;
            }
            let mut text = edit::on_one_line(&self.substituted(node)?);
            if node.needs_parentheses(self.body.precedence()) {
                text = format!("({text})");
            }
            edits.push(edit::replace(self.file, node.range(), &text));
        }
        let statement = uses.first()?.statement();
        let allows = edit::carry_allows(self.file, self.definition, statement);
        let edits = edit::laid_out(self.file, statement, edits);
        Some(allows.into_iter().chain(edits).collect())
    }

    /// The body with the arguments of a use, and without comments: they stay where they are.
    fn substituted(&mut self, call: Node<'a>) -> Option<String> {
        self.room = self.room.checked_sub(self.body.text().len())?;
        let edits = call.substitution(&mut self.room)?.into_iter();
        let mut edits =
            Vec::from_iter(edits.map(|it| edit::overwrite(self.source, it.range, &it.text)));
        if self.definition.is_imported() {
            let source = self.file.program.text_of(self.definition.path())?;
            edits.extend(spelling::respelled(source, self.body, self.file.spelling()));
            edits.sort_by_key(|edit| edit.range.start);
        }
        let text = edit::applied(self.source, self.body.range(), &edits);
        Some(code_chars(&text).collect())
    }
}

/// The parameters and binders that are in scope at a formula.
fn locals_around(node: Node<'_>) -> impl Iterator<Item = &str> {
    let bound = ancestors(node).flat_map(Node::bound_names);
    bound.chain(node.statement().parameters())
}

/// Whether a name is followed by indices or arguments. No binder and no plain parameter can hide such a name.
fn takes_brackets(name: Node<'_>) -> bool {
    use NodeKind::{Call, Indexed, Selection};
    name.parent().is_some_and(|parent| {
        matches!(parent.kind(), Call | Indexed | Selection)
            && parent.children().next() == Some(name)
    })
}

fn composed(name: &str) -> String {
    name.nfc().collect()
}
