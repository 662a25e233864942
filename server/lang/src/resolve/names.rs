//! The diagnostics on unknown and cyclic names.

use itertools::Itertools;

use super::{Declaration, Entry, Program, ROOT, Resolution, library_alone};
use crate::base::separated;
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt, nearest};
use crate::library;
use crate::syntax::{
    Demand, FIELD, Id, Level, NameKind, NodeKind, StatementKind, Tree, is_blank, is_qualified,
    split_name,
};

/// Finding the nearest name reads all names, so only this many unknown ones get fixes.
pub(crate) const MOST_SUGGESTIONS: usize = 30;

impl Program {
    /// A diagnostic for each use of an unknown name, with ranges in the tree. If the tree is an
    /// entry's, they lie in its file.
    pub(crate) fn unknown_names(
        &self,
        tree: &Tree,
        resolutions: &[Resolution],
        entry: Option<usize>,
        suggestions: &mut usize,
    ) -> Vec<Diagnostic> {
        if !resolutions.contains(&Resolution::Unknown) {
            return Vec::new();
        }
        let (start, file) = entry.map_or((0, ROOT), |it| {
            (self.entries[it].start, self.entries[it].file)
        });
        let diagnostic = |(id, global): (Id, usize)| {
            let name = &tree.globals[global];
            if let Some(field) = name.strip_prefix(FIELD)
                && let Some(records) = entry.and_then(|it| self.records_of(it))
            {
                return records
                    .unknown_field(field, tree.range_of(id))
                    .shifted(start);
            }
            let message = self.not_declared(name, file);
            let mut diagnostic = tree.error(Code::UnknownName, id, message).shifted(start);
            if file == ROOT
                && *suggestions > 0
                && let Some((advice, meant)) = self.elsewhere(name)
            {
                *suggestions -= 1;
                diagnostic.message += &advice;
                return meant.into_iter().fold(diagnostic, |it, meant| {
                    self.with_respelling(it, name, meant, entry.is_some())
                });
            }
            if let Some(import) = self.import_for(tree, id) {
                diagnostic.message += &format!("; `{}` brings it in", library::IMPORT);
                return match entry {
                    Some(_) => {
                        diagnostic.with_fix(format!("Add `{}`", library::IMPORT), vec![import])
                    }
                    None => diagnostic,
                };
            }
            let Some(left) = suggestions.checked_sub(1) else {
                return diagnostic;
            };
            *suggestions = left;
            let mut is_likely = false;
            if let Some(meant) = nearest(name, self.names_that_fit(tree, id)) {
                // Any single letter is one edit from any other, so it gets no suggestion.
                is_likely = name.chars().count() > 1 || name.to_lowercase() == meant.to_lowercase();
                if is_likely {
                    diagnostic.message += &format!("; did you mean `{meant}`?");
                }
                let edit = TextEdit::new(diagnostic.range.clone(), meant);
                diagnostic = diagnostic.with_fix(format!("Change to `{meant}`"), vec![edit]);
            }
            let may_be_port = Position::of(tree, id).takes(NameKind::Port) && !is_qualified(name);
            if entry.is_some() && may_be_port && Position::arity(tree, id) == 0 {
                let edit = self.new_port(name);
                diagnostic = diagnostic.with_fix(format!("Declare the port `{name}`"), vec![edit]);
                if !is_likely {
                    diagnostic.fixes.reverse();
                }
            }
            diagnostic
        };
        let is_unknown = |it: &(Id, usize)| resolutions[it.1] == Resolution::Unknown;
        tree.uses().filter(is_unknown).map(diagnostic).collect()
    }

    fn not_declared(&self, name: &str, file: usize) -> String {
        let (Some(qualifier), name) = split_name(name) else {
            return format!("`{}` is not declared", excerpt(name));
        };
        match self.files[file]
            .qualifiers
            .get(qualifier)
            .and_then(|it| it.file)
        {
            Some(file) => format!(
                "`{}` does not declare `{}`",
                self.file_name(file),
                excerpt(name)
            ),
            None => format!("no import is named `{}`", excerpt(qualifier)),
        }
    }

    /// For a name that is unknown in the root file, finds the declarations that have it with another qualifier
    /// or with none. Gives the words to add to the error, and how those are shown.
    pub(super) fn elsewhere(&self, name: &str) -> Option<(String, Vec<&str>)> {
        const MOST: usize = 4;
        // For the library, a plain import is the better advice.
        let is_wanted =
            |it: &Declaration| !self.files[it.file].is_library || self.library_import().is_none();
        let all = self
            .names
            .with_library(split_name(name).1)
            .filter(|it| is_wanted(it.1));
        let mut all = Vec::from_iter(all.unique_by(|it| self.shown(it.0)));
        if let Some(&exact) = all.iter().find(|it| **self.shown(it.0) == *name) {
            all = vec![exact];
        }
        let shown = Vec::from_iter(all.iter().take(MOST).map(|it| &**self.shown(it.0)));
        let advice = match all[..] {
            [] => return None,
            [(_, only)] if only.kind == NameKind::Symbol => {
                "; it is a symbol, which takes no qualifier".to_owned()
            }
            [(_, only)] if is_qualified(shown[0]) && self.lacks_alias(only.file) => {
                let (name, file) = (
                    excerpt(&self.declared(only).name),
                    self.file_name(only.file),
                );
                format!("; `{name}` is declared in `{file}`, which needs an import here")
            }
            _ => format!(
                "; did you mean `{}`?",
                separated(shown.iter().map(|it| excerpt(it)), "` or `")
            ),
        };
        Some((advice, shown))
    }

    /// Adds the fix that writes another name for an unknown one, with the import that this needs.
    fn with_respelling(
        &self,
        error: Diagnostic,
        old: &str,
        new: &str,
        is_in_file: bool,
    ) -> Diagnostic {
        let change = (old != new).then(|| TextEdit::new(error.range.clone(), new));
        let import = self.imports_for([new]);
        let label = match (&change, &import) {
            (_, Some(_)) if !is_in_file => return error,
            (None, None) => return error,
            (None, Some(import)) => format!("Add `{}`", import.text.trim()),
            (Some(_), None) => format!("Change to `{new}`"),
            (Some(_), Some(import)) => {
                format!("Change to `{new}`, and add `{}`", import.text.trim())
            }
        };
        let edits = change
            .into_iter()
            .chain(import)
            .sorted_by_key(|it| it.range.start);
        error.with_fix(label, edits.collect())
    }

    /// The edit that imports the library, if an unknown name is called and the library has it.
    fn import_for(&self, tree: &Tree, name: Id) -> Option<TextEdit> {
        let program = matches!(Position::of(tree, name), Position::Call).then(library_alone)??;
        program.names.first(tree.source(name))?;
        self.library_import()
    }

    /// The edit that imports the library, unless this file can name its definitions already.
    pub fn library_import(&self) -> Option<TextEdit> {
        let library = self.files.iter().position(|it| it.is_library);
        let is_seen =
            library.is_some_and(|it| self.files[ROOT].includes[it] || !self.lacks_alias(it));
        (!is_seen).then(|| self.after_header(library::IMPORT))
    }

    /// The names that could stand for the one at `id` without causing another error.
    fn names_that_fit<'a>(&'a self, tree: &'a Tree, id: Id) -> impl Iterator<Item = &'a str> {
        let (place, arity) = match self.wanted_arity(tree, id) {
            Some(arity) => (Position::Argument, arity),
            None => (Position::of(tree, id), Position::arity(tree, id)),
        };
        let fits = move |&local: &Id| match tree.formula_parameter(local) {
            Some(parameter) => place.takes(NameKind::Let) && parameter.arity == arity,
            None => matches!(place, Position::Index | Position::Set),
        };
        let locals = tree.locals_around(id).into_iter().filter(fits);
        let global = move |(number, declaration): (usize, &'a Declaration)| {
            let entry = &self.entries[declaration.entry];
            let (other, checked) = (&*entry.tree, self.checked(declaration.entry)?);
            let takes = match declaration.kind {
                NameKind::Port => other.arguments(*other.parts().get(declaration.place)?),
                _ => other.parameters(),
            };
            let level = other.body().and_then(|body| checked.levels[body]);
            let is_too_high = level == Some(Level::Configuration)
                && tree[tree[id].parent?].demand == Demand::Interaction;
            // A name without a meaning may depend on this statement, so suggesting it could make a cycle.
            checked.meanings()?;
            let fits = place.takes(declaration.kind) && takes.len() == arity && !is_too_high;
            let shown = fits.then(|| &**self.shown(number))?;
            (!self.has_qualifiers() || self.spell(number, ROOT).as_deref() == Some(shown))
                .then_some(shown)
        };
        let words: &[&str] = match (place, arity) {
            (Position::Formula, 0) => &["true", "false"],
            (Position::Call, 1) => &["only", "not"],
            (Position::Call, _) => &["only"],
            (Position::Function, _) => &["size"],
            _ => &[],
        };
        (locals.map(|it| tree.source(it)))
            .chain(
                self.names
                    .declarations
                    .iter()
                    .enumerate()
                    .filter_map(global),
            )
            .chain(words.iter().copied())
    }

    /// For the argument of a formula parameter, the number of arguments that this takes.
    fn wanted_arity(&self, tree: &Tree, argument: Id) -> Option<usize> {
        let call = tree[argument]
            .parent
            .filter(|&it| tree[it].kind == NodeKind::Call)?;
        let callee = self.resolution(&tree.globals[tree.global(tree.head(call))?], ROOT);
        let callee = &self.declaring(callee.declaration()?).tree;
        let mut parameters = callee.formula_parameters();
        let parameter =
            parameters.find(|it| tree.arguments(call).get(it.slot) == Some(&argument))?;
        Some(parameter.arity)
    }

    /// Adds a port after the file's last, which leaves the order of the others as it is.
    fn new_port(&self, name: &str) -> TextEdit {
        let entries = self.own_entries();
        let is_port = |it: &&Entry| it.tree.kind == StatementKind::Port && !it.tree.is_broken();
        if let Some(Entry { start, tree, .. }) = entries.iter().rfind(is_port)
            && let Some(&last) = tree.parts().last()
        {
            return TextEdit::insert(start + tree[last].range.end, format!(", {name}"));
        }
        self.after_header(&format!("port {name}"))
    }

    /// Adds a statement before the first one that is neither an `algebra` nor an `import`.
    fn after_header(&self, statement: &str) -> TextEdit {
        let (entries, line_break) = (self.own_entries(), self.line_ending());
        let is_header = |kind| matches!(kind, StatementKind::Algebra | StatementKind::Import);
        let first = (entries.iter())
            .position(|entry| !entry.tree.range.is_empty() && !is_header(entry.tree.kind));
        let (start, before) = self.lead(first.unwrap_or(0));
        let line = before.rsplit(['\r', '\n']).next();
        let indent = line.filter(|it| it.chars().all(is_blank)).unwrap_or("");
        let indent = indent.trim_start_matches('\u{FEFF}');
        TextEdit::insert(start, format!("{statement}{line_break}{indent}"))
    }

    /// The entries in `cycle` lead to `entry`, whose name number `global` leads back to the first.
    pub(crate) fn report_cycle(&mut self, cycle: &[(usize, usize)], entry: usize, global: usize) {
        const SHOWN: usize = 8;
        let tree = &self.entries[entry].tree;
        let name = excerpt(tree.globals[global].trim_start_matches(FIELD));
        let shown = |&(entry, _): &(usize, _)| excerpt(&self.entries[entry].tree.declared[0].name);
        let rest = (cycle.len() > SHOWN).then(|| "…".to_owned());
        let names = separated(cycle.iter().take(SHOWN).map(shown).chain(rest), " → ");
        let message = format!("`{name}` is defined in terms of itself: {names} → {name}");
        let place = tree.uses().find(|&(_, used)| used == global);
        let range = place.map_or(tree.range.clone(), |(id, _)| tree.range_of(id));
        let diagnostic = Diagnostic::error(Code::CyclicDefinition, range, message);
        self.report(entry, diagnostic);
    }
}

/// What kind of name a place in a statement takes.
#[derive(Clone, Copy)]
enum Position {
    Formula,
    Call,
    /// The argument of a formula parameter.
    Argument,
    Function,
    Port,
    Constant,
    Configuration,
    Set,
    Index,
}

impl Position {
    fn of(tree: &Tree, name: Id) -> Self {
        let parent = tree[name].parent.unwrap_or(name);
        let is_head = tree.head(parent) == name;
        match tree[parent].kind {
            _ if tree.is_sized(name) => Self::Constant,
            NodeKind::Reference => Self::Formula,
            NodeKind::Call if is_head => Self::Call,
            NodeKind::Function if is_head => Self::Function,
            NodeKind::Indexed | NodeKind::Selection if is_head => Self::Port,
            NodeKind::Only | NodeKind::Entry => Self::Port,
            NodeKind::Statement if tree.kind.is_claim() => Self::Configuration,
            NodeKind::Binder { .. } | NodeKind::PortDeclaration | NodeKind::Size => Self::Set,
            kind if kind.joins_sets() => Self::Set,
            _ => Self::Index,
        }
    }

    /// The number of indices or arguments after the name.
    fn arity(tree: &Tree, name: Id) -> usize {
        let owner = tree.headed_by(name).filter(|&it| tree[it].kind.has_head());
        owner.map_or(0, |owner| tree.arguments(owner).len())
    }

    fn takes(self, kind: NameKind) -> bool {
        matches!(
            (self, kind),
            (Self::Formula | Self::Call | Self::Argument, NameKind::Let)
                | (Self::Formula | Self::Port | Self::Argument, NameKind::Port)
                | (Self::Constant, NameKind::Const)
                | (Self::Configuration, NameKind::Config)
                | (Self::Set | Self::Index, NameKind::Set)
                | (Self::Index, NameKind::Const | NameKind::Symbol)
        )
    }
}
