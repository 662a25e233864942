//! What may be typed at a cursor. The statement is mended up to there, and the place of the
//! placeholder in its tree gives the answer.

use std::ops::Range;

use itertools::chain;

use super::mend::Mended;
use crate::syntax::tokens::{Token, TokenKind, Tokens};
use crate::syntax::{Binding, Id, Level, Load, NameKind, NodeKind, StatementKind, Tree};

/// What may stand at a place in a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// A new name, a number or a sign, or the place is in a comment.
    Nothing,
    /// A formula, whose level is `Interaction` if only that will do.
    Formula(Level),
    /// An integer, a symbol or a set.
    Index,
    Port,
    /// The name of a constant, after an assertion's `for`.
    Constant,
    /// The name of a configuration.
    Configuration,
    Algebra,
    /// One of these words, or a sign.
    Words(&'static [&'static str]),
    ImportPath,
    /// The `as` of an import.
    ImportAs,
    TablePath,
    /// A degree, which in a template can be a field.
    Degree,
}

/// What surrounds a cursor. Only the text before it counts.
#[derive(Debug)]
pub struct Site<'a> {
    /// The word that is being typed, or the inside of a path's quotes. It may be empty.
    pub word: Range<usize>,
    /// The qualifier before that word.
    pub qualifier: Option<&'a str>,
    pub expected: Expected,
    pub is_quoted: bool,
    pub may_start_statement: bool,
    /// Whether it follows the `=` of a `set`.
    pub starts_set: bool,
    /// The meaning of a `\` just before the word.
    pub backslash: Option<Backslash>,
    /// The parameters and binders in scope, innermost first.
    pub locals: Vec<(NameKind, &'a str)>,
    /// The name and the placeholders of each formula parameter.
    pub formula_parameters: Vec<(&'a str, Vec<&'a str>)>,
    /// The name whose arguments or indices the cursor is in, and how many come before this one.
    pub call: Option<(&'a str, usize)>,
}

/// What a `\` can be where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backslash {
    Difference,
    /// The language has no use for a `\` in this place.
    Stray,
}

impl Backslash {
    fn after(tokens: &[Token]) -> Self {
        match Cursor::after(tokens).map(|it| it.expected()) {
            Some(Expected::Words(words)) if words.contains(&"union") => Self::Difference,
            _ => Self::Stray,
        }
    }
}

impl<'a> Site<'a> {
    /// Looks at the place `offset`. `start` is where the last statement before the word at that
    /// place starts.
    pub(crate) fn new(text: &'a str, start: usize, offset: usize) -> Self {
        let (source, offset) = (&text[start..], offset - start);
        let (mut word, mut is_quoted, mut is_inert) = (offset..offset, false, false);
        let (mut before, mut qualifier) = (Vec::new(), None);
        for token in Tokens::new(source).take_while(|token| token.start <= offset) {
            let is_touched = offset <= token.end();
            if token.kind == TokenKind::Word && is_touched {
                word = token.range();
                match token.text.find('.').map(|it| token.start + it) {
                    Some(dot) if dot < offset => {
                        (qualifier, word.start) = (Some(&source[token.start..dot]), dot + 1)
                    }
                    dot => word.end = dot.unwrap_or(word.end),
                }
                break;
            } else if token.start == offset {
                break;
            } else if let Some(inside) = token.inside_quotes().filter(|it| offset <= it.end) {
                (word, is_quoted) = (inside, true);
                break;
            }
            // Nothing can be typed in a comment, or directly after a number or a path.
            is_inert = is_touched && token.kind != TokenKind::Sign;
            before.extend((!token.is_comment()).then_some(token));
        }
        let cursor = Cursor::after(&before);
        let expected = cursor.as_ref().map_or(Expected::Nothing, Cursor::expected);
        let gap = &source[before.last().map_or(0, Token::end).min(word.start)..word.start];
        let breaks = ['\r', '\n'];
        let may_start_statement = before.is_empty()
            || gap.contains(breaks) && cursor.as_ref().is_some_and(Cursor::may_end)
            || gap.ends_with(breaks) && expected != Expected::Port;
        let backslash = (before.split_last())
            .filter(|(last, _)| last.text == "\\" && gap.is_empty() && !is_quoted)
            .map(|(_, rest)| Backslash::after(rest));
        Self {
            word: start + word.start..start + word.end,
            qualifier,
            expected: if is_inert {
                Expected::Nothing
            } else {
                expected
            },
            is_quoted,
            may_start_statement: may_start_statement
                && !is_inert
                && !is_quoted
                && qualifier.is_none(),
            starts_set: matches!(before[..], [set, _, sign] if (set.text, sign.text) == ("set", "=")),
            backslash,
            locals: Vec::from_iter(cursor.iter().flat_map(|it| it.locals(source))),
            formula_parameters: Vec::from_iter(cursor.iter().flat_map(|it| it.signatures(source))),
            call: cursor.and_then(|it| it.call(source)),
        }
    }
}

/// The place after some tokens, in the tree of their mended statement.
struct Cursor<'a> {
    mended: Mended<'a>,
    /// The statement's kind as it is written. The tree of an `Unknown` one is mended into an
    /// assertion.
    kind: StatementKind,
    last: Token<'a>,
    /// The cursor's offset in the mended text.
    offset: usize,
    /// The placeholder, if a name can stand here.
    name: Option<Id>,
    /// The nodes that go on after the cursor, innermost first. The root is always among them.
    around: Vec<Id>,
}

impl<'a> Cursor<'a> {
    fn after(tokens: &[Token<'a>]) -> Option<Self> {
        let mended = Mended::new(tokens, true)?;
        let (tree, placeholder) = (&mended.tree, mended.placeholder()?);
        let (root, offset) = (tree.nodes.len() - 1, placeholder.start);
        let innermost = (0..root).find(|&id| tree[id].range.contains(&offset));
        let innermost = innermost.unwrap_or(root);
        Some(Self {
            kind: StatementKind::of_keyword(tokens.first()?.text),
            last: *tokens.last()?,
            offset,
            name: (!placeholder.is_empty()).then_some(innermost),
            around: chain([innermost], tree.ancestors(innermost)).collect(),
            mended,
        })
    }

    fn tree(&self) -> &Tree {
        &self.mended.tree
    }

    fn kinds_around(&self) -> impl Iterator<Item = NodeKind> {
        self.around.iter().map(|&id| self.tree()[id].kind)
    }

    fn expected(&self) -> Expected {
        match (self.name, self.kind, self.last.text) {
            (_, StatementKind::Import, "import") => Expected::ImportPath,
            (None, StatementKind::Import, _) if self.tree().qualifier().is_none() => {
                Expected::ImportAs
            }
            (None, StatementKind::Config, "load") => Expected::TablePath,
            (_, StatementKind::Set, "load") if self.follows_body_start() => Expected::TablePath,
            (None, ..) if self.follows_path() => Expected::Words(&["as"]),
            (None, StatementKind::Config, "=") if self.around.len() == 1 => {
                Expected::Words(&["load"])
            }
            (Some(name), ..) => self.expected_name(name),
            (None, ..) if self.last.ends_operand() => {
                self.next_words().map_or(Expected::Nothing, Expected::Words)
            }
            (None, ..) => Expected::Nothing,
        }
    }

    /// Whether the last token is the first after `=`.
    fn follows_body_start(&self) -> bool {
        Tokens::new(&self.tree().text[..self.offset]).count() == 4
    }

    fn follows_path(&self) -> bool {
        self.last.kind == TokenKind::Quoted
            && Load::in_statement(&self.tree().text[..self.offset])
                .is_some_and(|it| it.template.is_none())
    }

    fn expected_name(&self, name: Id) -> Expected {
        let tree = self.tree();
        let parent = self.kinds_around().nth(1);
        let is_interaction = self.kinds_around().any(NodeKind::joins_interactions);
        match (tree[name].binding, parent) {
            _ if tree[name].kind == NodeKind::AlgebraName => Expected::Algebra,
            _ if tree[name].kind == NodeKind::Degree => Expected::Degree,
            _ if tree.is_sized(name) => Expected::Constant,
            (Binding::None | Binding::Declares(_), _) => Expected::Nothing,
            _ if tree.local(name) == Some(name) => Expected::Nothing,
            (_, Some(NodeKind::Reference)) if is_interaction => {
                Expected::Formula(Level::Interaction)
            }
            (_, Some(NodeKind::Reference)) => Expected::Formula(Level::Configuration),
            (_, Some(NodeKind::Only | NodeKind::Entry)) => Expected::Port,
            (_, Some(NodeKind::Statement)) if tree.body().is_none() => Expected::Configuration,
            _ => Expected::Index,
        }
    }

    /// The words that can follow the operand before the cursor.
    fn next_words(&self) -> Option<&'static [&'static str]> {
        use NodeKind::{
            Binder, Call, Function, Group, Indexed, PortDeclaration, Selection, Set, Size,
        };
        let tree = self.tree();
        let in_binder = |binder: Id| -> &'static [&'static str] {
            match self.parts_before(binder).len() {
                1 => &["in", "subset"],
                2 => &["if", "union", "intersect"],
                _ => &["and", "or", "in", "like", "union", "intersect"],
            }
        };
        for &id in &self.around {
            let part = self.parts_before(id).last().copied();
            return Some(match tree[id].kind {
                NodeKind::Parentheses => &["and", "or"],
                NodeKind::When => &["and", "or", "in", "like", "union", "intersect"],
                Set if self.parts_before(id).len() == 1 => &["for", "union", "intersect"],
                // Without its `in`, the first binder of `acyclic` looks like an index.
                Indexed if tree.source(tree.head(id)) == "acyclic" => &["in"],
                Call | Indexed | Selection | Size | Function | Set | Group | PortDeclaration => {
                    &["union", "intersect"]
                }
                Binder { .. } => in_binder(id),
                kind if kind.has_binders() => in_binder(part?),
                NodeKind::Sizes => in_binder(part?),
                NodeKind::Statement => match (self.kind, tree[part?].kind.is_formula()) {
                    _ if tree[part?].kind == NodeKind::Sizes => in_binder(*tree.sizes().last()?),
                    (StatementKind::Assert, _) if tree[part?].kind == NodeKind::AlgebraName => {
                        &["for"]
                    }
                    (StatementKind::Assert, true) if self.parts_before(id).len() >= 2 => {
                        &["and", "or", "in", "for"]
                    }
                    (StatementKind::Assert, true) => &["and", "or", "at", "in"],
                    (StatementKind::Eval, true) => &["and", "or", "at"],
                    (_, true) => &["and", "or"],
                    (StatementKind::Const | StatementKind::Set, _) if part == tree.body() => {
                        &["union", "intersect"]
                    }
                    _ => return None,
                },
                NodeKind::Only
                | NodeKind::Parameters
                | NodeKind::FormulaParameter
                | NodeKind::Interaction => return None,
                _ => continue,
            });
        }
        None
    }

    /// The children of a node that start before the cursor.
    fn parts_before(&self, id: Id) -> &[Id] {
        let (tree, parts) = (self.tree(), &self.tree()[id].children);
        &parts[..parts.partition_point(|&part| tree[part].range.start < self.offset)]
    }

    /// Whether the statement might end here.
    fn may_end(&self) -> bool {
        let before = Tokens::new(&self.tree().text[..self.offset]);
        let follows_operand = self.name.is_none()
            && self.last.ends_operand()
            && self.expected() != Expected::TablePath;
        (follows_operand || self.last.text == ",")
            && before.fold(0, |depth, it| it.depth_after(depth)) == 0
    }

    fn locals(&self, source: &'a str) -> Vec<(NameKind, &'a str)> {
        let tree = self.tree();
        let locals = tree.locals_around(self.around[0]);
        let local = |id| Some((tree.local_kind(id), &source[self.mended.origin(id)?]));
        locals.into_iter().rev().filter_map(local).collect()
    }

    /// The name and the placeholders of each formula parameter.
    fn signatures(&self, source: &'a str) -> impl Iterator<Item = (&'a str, Vec<&'a str>)> {
        let tree = self.tree();
        let text = move |id| Some(&source[self.mended.origin(id)?]);
        tree.formula_parameters().filter_map(move |it| {
            let placeholders = tree.children(it.id).skip(1).filter_map(text);
            Some((text(tree.head(it.id))?, placeholders.collect()))
        })
    }

    fn call(&self, source: &'a str) -> Option<(&'a str, usize)> {
        use NodeKind::{Call, Function, Indexed, Selection};
        let tree = self.tree();
        self.around.iter().find_map(|&id| {
            let name = match tree[id].kind {
                NodeKind::Only => "only",
                NodeKind::Size => "size",
                NodeKind::When => "when",
                NodeKind::Aggregate(it)
                    if it.parameters().is_empty()
                        && self.parts_before(id).len() < tree[id].children.len() =>
                {
                    it.word()
                }
                Call | Function | Indexed | Selection => {
                    &source[self.mended.origin(tree.head(id))?]
                }
                _ => return None,
            };
            let has_comma = |part: &&Id| {
                let after = tree.text.get(tree[**part].range.end..self.offset);
                after.is_some_and(|it| it.starts_with(" ,"))
            };
            Some((name, tree[id].children.iter().filter(has_comma).count()))
        })
    }
}
