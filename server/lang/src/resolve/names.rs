//! The diagnostics on unknown, duplicate and cyclic names.

use super::{Program, ROOT, Resolution};
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt, nearest};
use crate::elaborate::Product;
use crate::syntax::{
    Binding, Demand, Id, Level, NameKind, NodeKind, StatementKind, Tree, is_blank,
};

/// Finding the nearest name reads all names, so only this many unknown ones get fixes.
pub(crate) const MOST_SUGGESTIONS: usize = 30;

impl Program {
    /// A diagnostic for each use of an unknown name, with ranges in the tree. `start` is where the tree
    /// stands in the root file, if it does: a fix that declares a port needs that.
    pub(crate) fn unknown_names(
        &self,
        tree: &Tree,
        resolutions: &[Resolution],
        start: Option<usize>,
        suggestions: &mut usize,
    ) -> Vec<Diagnostic> {
        if !resolutions.contains(&Resolution::Unknown) {
            return Vec::new();
        }
        let uses = tree
            .uses()
            .filter(|&(_, global)| resolutions[global] == Resolution::Unknown);
        let diagnostic = |(id, global): (Id, usize)| {
            let name = &tree.globals[global];
            let message = format!("`{}` is not declared", excerpt(name));
            let mut diagnostic = Diagnostic::error(Code::UnknownName, tree.range_of(id), message);
            let mut is_likely = false;
            let has_fixes = *suggestions > 0;
            *suggestions = suggestions.saturating_sub(1);
            if has_fixes && let Some(meant) = nearest(name, self.names_that_fit(tree, id)) {
                // Any single letter is one edit from any other, so it gets no suggestion.
                is_likely = name.chars().count() > 1 || name.to_lowercase() == meant.to_lowercase();
                if is_likely {
                    diagnostic.message += &format!("; did you mean `{meant}`?");
                }
                diagnostic = diagnostic.with_fix(
                    format!("Change to `{meant}`"),
                    vec![TextEdit::new(tree.range_of(id), meant)],
                );
            }
            let Some(start) = start else {
                return diagnostic;
            };
            diagnostic = diagnostic.moved(|offset| start + offset);
            if has_fixes && Place::of(tree, id).takes(NameKind::Port) && Place::arity(tree, id) == 0
            {
                diagnostic = diagnostic.with_fix(
                    format!("Declare the port `{name}`"),
                    vec![self.port_declaration(name)],
                );
                if !is_likely {
                    diagnostic.fixes.reverse();
                }
            }
            diagnostic
        };
        uses.map(diagnostic).collect()
    }

    /// The names that could stand for the one at `id` without causing another error.
    fn names_that_fit<'a>(&'a self, tree: &'a Tree, id: Id) -> impl Iterator<Item = &'a str> {
        let (place, arity) = (Place::of(tree, id), Place::arity(tree, id));
        let locals = tree.nodes.iter().enumerate().filter(move |&(other, node)| {
            let Binding::Local { slot, declaration } = node.binding else {
                return false;
            };
            let owner = tree.ancestors(declaration).nth(1);
            let is_in_scope = || {
                slot < tree[id].scope
                    && owner.is_some_and(|owner| tree[owner].range.contains(&tree[id].range.start))
            };
            matches!(place, Place::Index | Place::Set) && declaration == other && is_in_scope()
        });
        let globals = self
            .scope
            .declarations
            .iter()
            .filter_map(move |declaration| {
                let entry = &self.entries[declaration.entry];
                let other = &*entry.tree;
                let takes = match declaration.kind {
                    NameKind::Port => other
                        .arguments(*other.parts().get(declaration.place)?)
                        .len(),
                    _ => other.parameters().len(),
                };
                let level = other
                    .body()
                    .and_then(|body| entry.checked.as_ref()?.levels[body]);
                let is_too_high = level == Some(Level::Configuration)
                    && tree[tree[id].parent?].demand == Demand::Interaction;
                // A name without a meaning may depend on this statement, so suggesting it could make a cycle.
                let has_meaning = matches!(entry.checked.as_ref()?.product, Product::Meanings(_));
                let fits =
                    place.takes(declaration.kind) && takes == arity && !is_too_high && has_meaning;
                fits.then(|| &*other.declared[declaration.place].name)
            });
        let words: &[&str] = match (place, arity) {
            (Place::Formula, 0) => &["true", "false"],
            (Place::Call, 1) => &["only", "not"],
            (Place::Call, _) => &["only"],
            (Place::Function, _) => &["size"],
            _ => &[],
        };
        locals
            .map(|(local, _)| tree.source(local))
            .chain(globals)
            .chain(words.iter().copied())
    }

    /// Adds a port after the file's last, which leaves the order of the others as it is.
    fn port_declaration(&self, name: &str) -> TextEdit {
        let sound = || {
            self.own_entries()
                .iter()
                .filter(|entry| !entry.tree.is_broken())
        };
        if let Some(entry) = sound().rfind(|entry| entry.tree.kind == StatementKind::Port)
            && let Some(&last) = entry.tree.parts().last()
        {
            return TextEdit::insert(
                entry.start + entry.tree[last].range.end,
                format!(", {name}"),
            );
        }
        let text = self.text();
        let line_break = text.find(['\r', '\n']).map_or("\n", |at| {
            if text[at..].starts_with("\r\n") {
                "\r\n"
            } else {
                &text[at..=at]
            }
        });
        let is_header = |kind| matches!(kind, StatementKind::Algebra | StatementKind::Import);
        let first = (self.own_entries().iter())
            .position(|entry| !entry.tree.range.is_empty() && !is_header(entry.tree.kind));
        let start = first.map_or(0, |id| {
            let own = self.entries[id].absolute(&self.entries[id].tree.range);
            self.doc_comments(id).first().unwrap_or(&own).start
        });
        let before = text[..start]
            .rsplit(['\r', '\n'])
            .next()
            .unwrap_or_default();
        let indent = if before.chars().all(is_blank) {
            before.trim_start_matches('\u{FEFF}')
        } else {
            ""
        };
        TextEdit::insert(start, format!("port {name}{line_break}{indent}"))
    }

    pub(crate) fn report_duplicates(&mut self) {
        for place in 0..self.scope.clashes.len() {
            let (later, earlier) = self.scope.clashes[place];
            let [later, earlier] = [later, earlier].map(|id| &self.scope.declarations[id]);
            let sees = |from: usize, file: usize| self.files[from].sees[file];
            let (own, other) = if sees(earlier.file, later.file) && earlier.file != later.file {
                (earlier, later)
            } else {
                (later, earlier)
            };
            let [declared, taken] = [own, other].map(|declaration| {
                &self.entries[declaration.entry].tree.declared[declaration.place]
            });
            let name = excerpt(&declared.name);
            let mut related = vec![self.related(
                other.entry,
                &taken.range,
                format!("`{name}` is also declared here"),
            )];
            let file_name = |file: usize| {
                self.files[file]
                    .path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
            };
            let (entry, range, message) = if own.file == other.file {
                (
                    own.entry,
                    declared.range.clone(),
                    format!(
                        "`{name}` is already declared, as {}",
                        other.kind.described()
                    ),
                )
            } else if sees(own.file, other.file) {
                (
                    own.entry,
                    declared.range.clone(),
                    format!(
                        "`{name}` is already declared in `{}`",
                        file_name(other.file)
                    ),
                )
            } else {
                let Some(&(entry, _)) = self.files[ROOT]
                    .imports
                    .iter()
                    .find(|&&(_, file)| sees(file, own.file))
                else {
                    continue;
                };
                related.push(self.related(
                    own.entry,
                    &declared.range,
                    format!("`{name}` is declared here"),
                ));
                let message = format!(
                    "`{name}` is declared in both `{}` and `{}`",
                    file_name(other.file),
                    file_name(own.file)
                );
                let tree = &self.entries[entry].tree;
                (entry, tree.range_of(tree.parts()[0]), message)
            };
            self.report(
                entry,
                Diagnostic::error(Code::DuplicateName, range, message).with_related(related),
            );
        }
    }

    /// `cycle` leads to `entry`, whose name number `global` leads back to its start.
    pub(crate) fn report_cycle(
        &mut self,
        cycle: impl ExactSizeIterator<Item = usize>,
        entry: usize,
        global: usize,
    ) {
        const SHOWN: usize = 8;
        let tree = &self.entries[entry].tree;
        let name = excerpt(&tree.globals[global]);
        let is_long = cycle.len() > SHOWN;
        let mut names: Vec<_> = cycle
            .take(SHOWN)
            .map(|entry| excerpt(&self.entries[entry].tree.declared[0].name))
            .collect();
        names.extend(is_long.then(|| "…".to_owned()));
        let message = format!(
            "`{name}` is defined in terms of itself: {} → {name}",
            names.join(" → ")
        );
        let place = tree.uses().find(|&(_, used)| used == global);
        let range = place.map_or(tree.range.clone(), |(id, _)| tree.range_of(id));
        self.report(
            entry,
            Diagnostic::error(Code::CyclicDefinition, range, message),
        );
    }
}

/// What kind of name a place in a statement takes.
#[derive(Clone, Copy)]
enum Place {
    Formula,
    Call,
    Function,
    Port,
    Configuration,
    Set,
    Index,
}

impl Place {
    fn of(tree: &Tree, name: Id) -> Self {
        use crate::syntax::IndexOperator::{Difference, Union};
        let parent = tree[name].parent.unwrap_or(name);
        let is_head = tree.head(parent) == name;
        match tree[parent].kind {
            NodeKind::Reference => Self::Formula,
            NodeKind::Call if is_head => Self::Call,
            NodeKind::Function if is_head => Self::Function,
            NodeKind::Indexed | NodeKind::Selection if is_head => Self::Port,
            NodeKind::Only | NodeKind::Entry => Self::Port,
            NodeKind::Statement
                if matches!(tree.kind, StatementKind::Assert | StatementKind::Eval) =>
            {
                Self::Configuration
            }
            NodeKind::Binder { .. }
            | NodeKind::PortDeclaration
            | NodeKind::Size
            | NodeKind::Operation(Difference | Union) => Self::Set,
            _ => Self::Index,
        }
    }

    /// The number of indices or arguments after the name.
    fn arity(tree: &Tree, name: Id) -> usize {
        let takes = |&id: &Id| {
            matches!(
                tree[id].kind,
                NodeKind::Call | NodeKind::Function | NodeKind::Indexed | NodeKind::Selection
            ) && tree.head(id) == name
        };
        tree[name]
            .parent
            .filter(takes)
            .map_or(0, |parent| tree.arguments(parent).len())
    }

    fn takes(self, kind: NameKind) -> bool {
        matches!(
            (self, kind),
            (Self::Formula | Self::Call, NameKind::Let)
                | (Self::Formula | Self::Port, NameKind::Port)
                | (Self::Configuration, NameKind::Config)
                | (Self::Set | Self::Index, NameKind::Set)
                | (Self::Index, NameKind::Const | NameKind::Symbol)
        )
    }
}
