//! The diagnostics on unknown, duplicate and cyclic names.

use super::{Declaration, Entry, Program, ROOT, Resolution, library_alone};
use crate::base::separated;
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt, nearest};
use crate::library;
use crate::syntax::{
    Demand, FIELD, Id, Level, NameKind, NodeKind, StatementKind, Tree, is_blank, line_endings,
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
        let start = entry.map_or(0, |it| self.entries[it].start);
        let diagnostic = |(id, global): (Id, usize)| {
            let name = &tree.globals[global];
            if let Some(field) = name.strip_prefix(FIELD)
                && let Some(records) = entry.and_then(|it| self.records_of(it))
            {
                return records
                    .unknown_field(field, tree.range_of(id))
                    .shifted(start);
            }
            let message = format!("`{}` is not declared", excerpt(name));
            let mut diagnostic = tree.error(Code::UnknownName, id, message).shifted(start);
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
            let may_be_port = Position::of(tree, id).takes(NameKind::Port);
            if entry.is_some() && may_be_port && Position::arity(tree, id) == 0 {
                let edit = self.port_declaration(name);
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

    /// The edit that imports the library, if an unknown name is called and the library has it.
    fn import_for(&self, tree: &Tree, name: Id) -> Option<TextEdit> {
        let program = matches!(Position::of(tree, name), Position::Call).then(library_alone)??;
        program.names.first(tree.source(name))?;
        self.library_import()
    }

    /// The edit that imports the library, unless this file sees it already.
    pub fn library_import(&self) -> Option<TextEdit> {
        let is_seen = self.files.iter().any(|it| it.is_library);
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
        let global = move |declaration: &'a Declaration| {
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
            fits.then(|| &*self.declared(declaration).name)
        };
        let words: &[&str] = match (place, arity) {
            (Position::Formula, 0) => &["true", "false"],
            (Position::Call, 1) => &["only", "not"],
            (Position::Call, _) => &["only"],
            (Position::Function, _) => &["size"],
            _ => &[],
        };
        (locals.map(|it| tree.source(it)))
            .chain(self.names.declarations.iter().filter_map(global))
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
    fn port_declaration(&self, name: &str) -> TextEdit {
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
        let entries = self.own_entries();
        let mut endings = entries.iter().flat_map(|it| line_endings(&it.tree.text));
        let line_break = endings.next().unwrap_or("\n");
        let is_header = |kind| matches!(kind, StatementKind::Algebra | StatementKind::Import);
        let first = (entries.iter())
            .position(|entry| !entry.tree.range.is_empty() && !is_header(entry.tree.kind));
        let (start, before) = self.lead(first.unwrap_or(0));
        let line = before.rsplit(['\r', '\n']).next();
        let indent = line.filter(|it| it.chars().all(is_blank)).unwrap_or("");
        let indent = indent.trim_start_matches('\u{FEFF}');
        TextEdit::insert(start, format!("{statement}{line_break}{indent}"))
    }

    pub(crate) fn report_duplicates(&mut self) {
        for clash in self.names.clashes.clone() {
            if let Some((entry, diagnostic)) = self.duplicate(clash) {
                self.report(entry, diagnostic);
            }
        }
    }

    /// The error for two declarations of one name, and the entry that gets it.
    fn duplicate(&self, clash: [usize; 2]) -> Option<(usize, Diagnostic)> {
        let [mut own, mut other] = clash.map(|id| &self.names.declarations[id]);
        let sees = |from: usize, file: usize| self.files[from].sees[file];
        if sees(other.file, own.file) && other.file != own.file {
            (own, other) = (other, own);
        }
        let name = excerpt(&self.declared(own).name);
        let related = |it: &Declaration, is: &str| {
            let message = format!("`{name}` {is} declared here");
            self.related(it.entry, &self.declared(it).range, message)
        };
        let error = |range, message| {
            Diagnostic::error(Code::DuplicateName, range, message)
                .with_related([related(other, "is also")])
        };
        let [own_file, other_file] = [own, other].map(|it| self.files[it.file].name());
        if sees(own.file, other.file) {
            let kind = other.kind.described();
            let message = match own.file == other.file {
                true => format!("`{name}` is already declared, as {kind}"),
                false => format!("`{name}` is already declared in `{other_file}`"),
            };
            return Some((own.entry, error(self.declared(own).range.clone(), message)));
        }
        let mut imports = self.files[ROOT].imports.iter();
        let &(entry, _) = imports.find(|&&(_, file)| sees(file, own.file))?;
        let tree = &self.entries[entry].tree;
        let message = format!("`{name}` is declared in both `{other_file}` and `{own_file}`");
        let diagnostic = error(tree.range_of(tree.parts()[0]), message);
        Some((entry, diagnostic.with_related([related(own, "is")])))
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
