//! Every place where a name is written, also in statements with syntax errors.

use std::collections::BTreeSet;
use std::ops::Range;

use fpcl_core::Cancel;

use super::{Node, Statement, Target};
use crate::diagnostic::{Code, TextEdit, composed};
use crate::elaborate::{Element, Meaning, Value};
use crate::resolve::{Program, ROOT};
use crate::syntax::{FIELD, NameKind, NodeKind, Parser, QUOTE, Site, split_name, words};

/// A name where it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence<'a> {
    pub statement: Statement<'a>,
    pub range: Range<usize>,
    /// The declaration, or `None` for a name that has none.
    pub target: Option<Target<'a>>,
}

/// Why a statement cannot have a name replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Some name would lead to another declaration.
    Capture,
    /// The statement would be read differently, or not at all.
    Syntax,
    /// A syntax error leaves open what a name means.
    Doubt,
}

impl Occurrence<'_> {
    pub fn is_declaration(&self) -> bool {
        let is_here = |it: &Target| it.statement == self.statement && it.range == self.range;
        self.target.as_ref().is_some_and(is_here)
    }
}

impl<'a> Target<'a> {
    /// The name as its declaration spells it, which may not be in composed form.
    pub fn name(&self) -> &'a str {
        let entry = self.statement.entry();
        &entry.tree.text[self.range.start - entry.start..self.range.end - entry.start]
    }

    /// The parameters of a definition, or the index sets of a port family, as written.
    pub fn parameters(&self) -> Vec<&'a str> {
        match (self.kind, self.parent()) {
            (NameKind::Let, _) => self.statement.parameters(),
            (NameKind::Port, Some(port)) => port.children().skip(1).map(Node::text).collect(),
            _ => Vec::new(),
        }
    }

    /// The node around the declaring name.
    pub(super) fn parent(&self) -> Option<Node<'a>> {
        self.statement.root()?.innermost(&self.range).parent()
    }

    /// Whether it is a parameter or a binder.
    pub fn is_local(&self) -> bool {
        use NameKind::{Binder, FormulaParameter, Parameter};
        matches!(self.kind, Parameter | FormulaParameter | Binder)
    }

    /// How a list of parameters would declare it: a formula parameter comes with its placeholders.
    pub fn as_parameter(&self) -> &'a str {
        let whole = self
            .parent()
            .filter(|_| self.kind == NameKind::FormulaParameter);
        whole.map_or(self.name(), |it| it.text())
    }
}

impl Program {
    /// The name that a cursor is on or just after.
    pub fn occurrence_at(&self, offset: usize) -> Option<Occurrence<'_>> {
        let mut all = self.statement_at(offset)?.occurrences().into_iter();
        all.find(|it| it.range.start <= offset && offset <= it.range.end)
    }

    /// What each name that this file can use without a qualifier leads to, in the order of declaration.
    pub fn declarations(&self) -> impl Iterator<Item = Target<'_>> {
        let all = self.names.declarations.iter().enumerate();
        all.filter(|(id, declaration)| {
            if self.names.has_distinct_names() {
                return self.files[ROOT].includes[declaration.file]
                    || declaration.kind == NameKind::Symbol;
            }
            let name = &self.declared(declaration).name;
            self.resolution(name, ROOT).declaration() == Some(*id)
        })
        .filter_map(|(id, _)| self.target(id))
    }

    /// The qualifiers of this file's imports.
    pub fn qualifiers(&self) -> impl Iterator<Item = Target<'_>> {
        let names = self.files[ROOT].qualifiers.keys();
        names.filter_map(|it| self.qualifier(it, ROOT))
    }

    /// What can follow a qualifier of this file, in the order of declaration.
    pub fn declarations_after(
        &self,
        qualifier: &str,
    ) -> impl Iterator<Item = Target<'_>> + use<'_> {
        let qualifier = self.files[ROOT].qualifiers.get(&*composed(qualifier));
        let file = qualifier.and_then(|it| it.file);
        let all = self.names.declarations.iter().enumerate();
        let own = all.filter(move |it| Some(it.1.file) == file && it.1.kind != NameKind::Symbol);
        own.filter_map(|it| self.target(it.0))
    }

    fn qualifier(&self, name: &str, file: usize) -> Option<Target<'_>> {
        let import = self.statement(self.files[file].qualifiers.get(&*composed(name))?.entry)?;
        import.node(import.tree().qualifier()?).target()
    }

    /// What a name leads to in this file, outside all parameters and binders.
    pub fn declaration(&self, name: &str) -> Option<Target<'_>> {
        self.resolve(name, ROOT)
    }

    /// Every declaration of a name, in this file and its imports.
    pub fn declarations_of(&self, name: &str) -> Vec<Target<'_>> {
        let all = self.names.named(&composed(name));
        all.filter_map(|(id, _)| self.target(id)).collect()
    }

    /// The symbols in the named sets that no name declares, in order.
    pub fn undeclared_symbols(&self) -> BTreeSet<&str> {
        let meanings = self
            .order
            .iter()
            .filter_map(|&id| self.meanings(id))
            .flatten();
        let listed = meanings.flat_map(|meaning| match meaning {
            Meaning::Value(Value::Set(set)) => set.listed(),
            _ => &[],
        });
        let parts = listed.flat_map(Element::parts);
        let names = parts.filter_map(|element| match element {
            Element::Symbol(symbol) if !symbol.is_declared() => Some(&*symbol.name),
            _ => None,
        });
        names.collect()
    }

    /// What surrounds a cursor, which must be at the start of a character.
    pub fn site_at(&self, offset: usize) -> Site<'_> {
        // A word at the start of a statement may yet become a part of the one before.
        let entries = self.own_entries();
        let mut place = entries.partition_point(|entry| entry.start < offset);
        if let Some(last) = entries[..place].last()
            && let Some(word) = words(&last.tree.text).next()
            && word.start == 0
            && offset <= last.start + word.end
        {
            place -= 1;
        }
        let start = entries[..place].last().map_or(0, |entry| entry.start);
        Site::new(self.text(), start, offset)
    }

    fn resolve(&self, name: &str, file: usize) -> Option<Target<'_>> {
        self.target(self.resolution(&composed(name), file).declaration()?)
    }

    pub(super) fn target(&self, declaration: usize) -> Option<Target<'_>> {
        let declaration = &self.names.declarations[declaration];
        let statement = self.statement(declaration.entry)?;
        Some(statement.target(declaration.kind, &self.declared(declaration).range))
    }
}

impl<'a> Statement<'a> {
    /// Whether it writes a symbol in quotes.
    pub fn quotes(self, symbol: &str) -> bool {
        self.uses_marked(QUOTE, symbol)
    }

    /// Whether one of its global names is this one after a mark, such as that of a field.
    fn uses_marked(self, mark: char, name: &str) -> bool {
        let (name, mut globals) = (composed(name), self.tree().globals.iter());
        globals.any(|it| it.strip_prefix(mark) == Some(&name))
    }

    /// Its names in source order, with the declared symbols that it quotes. A qualifier counts as a name of
    /// its own. After a syntax error they are a best guess.
    pub fn occurrences(self) -> Vec<Occurrence<'a>> {
        let (entry, tree) = (self.entry(), self.tree());
        let mut all = Vec::new();
        let mut add = |range: Range<usize>, target| {
            let range = entry.absolute(&range);
            all.push(Occurrence {
                statement: self,
                range,
                target,
            });
        };
        let mut add_name = |mut range: Range<usize>, is_quoted: bool, target| {
            if let (Some(qualifier), _) = split_name(&tree.text[range.clone()])
                && !is_quoted
            {
                let end = range.start + qualifier.len();
                add(
                    range.start..end,
                    self.program.qualifier(qualifier, entry.file),
                );
                range.start = end + 1;
            }
            if !range.is_empty() {
                add(range, target);
            }
        };
        for (id, node) in tree.nodes.iter().enumerate() {
            let (range, target) = (tree.range_of(id), || self.node(id).target());
            match node.kind {
                NodeKind::Name | NodeKind::Qualifier => add_name(range, false, target()),
                NodeKind::Quoted if target().is_some() => {
                    add_name(range.start + 1..range.end - 1, true, target())
                }
                _ => {}
            }
        }
        let guessed = self.is_broken().then(|| tree.guessed_names());
        for (range, declaration) in guessed.unwrap_or_default() {
            let target = match declaration {
                Some((kind, range)) => Some(self.target(*kind, range)),
                None => self.program.resolve(&tree.text[range.clone()], entry.file),
            };
            add_name(range.clone(), false, target);
        }
        all
    }

    /// What stands in the way of writing `new` for `old` at these places, which are in order.
    /// Clashes with the declarations of other statements are not looked for.
    pub fn obstacle_to_renaming(
        self,
        places: &[Range<usize>],
        old: &str,
        new: &str,
    ) -> Option<Obstacle> {
        let (start, tree) = (self.entry().start, self.tree());
        if self.is_broken() {
            // Stray quotes and foreign comments may hide names, so only `//` is trusted.
            let is_comment = |word: &Range<usize>| {
                let place = tree.comments.partition_point(|it| it.end <= word.start);
                let start = tree.comments.get(place).map(|it| it.start);
                start.is_some_and(|it| it <= word.start && tree.text[it..].starts_with("//"))
            };
            let count = |name: &str| {
                let name = composed(name);
                let all = words(&tree.text).filter(|word| !is_comment(word));
                all.filter(|it| composed(&tree.text[it.clone()]) == name)
                    .count()
            };
            let is_sure = count(old) == places.len() && (places.is_empty() || count(new) == 0);
            return (!is_sure).then_some(Obstacle::Doubt);
        }
        if tree.template().is_some() && self.uses_marked(FIELD, old) {
            let Some(records) = self.records() else {
                return Some(Obstacle::Doubt);
            };
            let is_field = |name| !records.named(&composed(name)).is_empty();
            if is_field(new) && !is_field(old) {
                return Some(Obstacle::Capture);
            }
        }
        if places.is_empty() {
            return None;
        }
        let edit =
            |place: &Range<usize>| TextEdit::new(place.start - start..place.end - start, new);
        let text = TextEdit::apply(&tree.text, &Vec::from_iter(places.iter().map(edit)));
        let Ok(renamed) = Parser::new(&Cancel::new()).statement(&text, None) else {
            return Some(Obstacle::Syntax);
        };
        let is_same_binding = |id| tree.local(id) == renamed.local(id);
        let (before, after) = (tree.nodes.iter(), renamed.nodes.iter());
        if (renamed.diagnostics.iter()).any(|error| error.code == Code::DuplicateName) {
            Some(Obstacle::Capture)
        } else if !before.map(|it| it.kind).eq(after.map(|it| it.kind)) {
            Some(Obstacle::Syntax)
        } else {
            (!(0..tree.nodes.len()).all(is_same_binding)).then_some(Obstacle::Capture)
        }
    }
}
