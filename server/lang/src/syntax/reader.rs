//! Follows a statement token by token, without asking that it be valid. A half-typed statement has no
//! tree, and that is where an editor most needs to know what a word is and what may come next.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tokens::{Token, TokenKind};
use super::{Level, Name, NameKind, StatementKind};
use crate::diagnostic::composed;

/// What may stand at a place in a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// A new name, a number or a sign, or the place is in a comment.
    Nothing,
    /// `Interaction` if only that will do.
    Formula(Level),
    /// An integer, a symbol or a set.
    Index,
    Port,
    /// The name of a configuration.
    Configuration,
    Algebra,
    /// One of these words, or a sign.
    Words(&'static [&'static str]),
    ImportPath,
    TablePath,
}

/// What a token is as a name.
pub(crate) enum Role {
    None,
    Declares(NameKind),
    /// A parameter or a binder, with the place of its declaration.
    Local(NameKind, Range<usize>),
    Global,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Between the keyword and `=`.
    Heading,
    Ports,
    Parameters,
    Formula(Level),
    Binders,
    Index,
    Only,
    /// After `at`.
    At,
    /// After `config name =`.
    Source,
    Configuration,
    Interaction,
    Degree,
    Algebra,
    Import,
}

struct Frame<'a> {
    mode: Mode,
    /// A place in `BRACKETS`.
    bracket: usize,
    /// The name before the bracket.
    head: Option<Token<'a>>,
    commas: usize,
    /// How many locals outlive an operand in this frame.
    locals: usize,
    /// A binder that is not in scope yet, being still in its own set.
    binder: Option<Token<'a>>,
}

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

pub(super) struct Reader<'a> {
    kind: StatementKind,
    frame: Frame<'a>,
    outer: Vec<Frame<'a>>,
    /// How many brackets of each kind are open.
    open: [usize; 3],
    locals: Vec<Name>,
    declarations: FxHashMap<Name, Vec<(NameKind, Range<usize>)>>,
    previous: Option<Token<'a>>,
    after_operand: bool,
    /// The last operator takes interaction formulas only.
    wants_interaction: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(kind: StatementKind) -> Self {
        let mode = match kind {
            StatementKind::Port => Mode::Ports,
            StatementKind::Algebra => Mode::Algebra,
            StatementKind::Import => Mode::Import,
            _ if kind.declares().is_some() => Mode::Heading,
            _ => Mode::Formula(Level::Configuration),
        };
        Self {
            kind,
            frame: Frame {
                mode,
                bracket: 0,
                head: None,
                commas: 0,
                locals: 0,
                binder: None,
            },
            outer: Vec::new(),
            open: [0; 3],
            locals: Vec::new(),
            declarations: FxHashMap::default(),
            previous: None,
            after_operand: false,
            wants_interaction: false,
        }
    }

    /// Takes the next token that is no comment. `next` is the text of the one after it.
    pub(super) fn read(&mut self, token: Token<'a>, next: &str) -> Role {
        if token.text == "=" && self.frame.mode == Mode::Parameters {
            self.leave();
        }
        let ends_heading = token.text == "=" || self.after_operand && token.text != "(";
        if self.frame.mode == Mode::Heading && ends_heading {
            self.frame.mode = match self.kind {
                StatementKind::Let => Mode::Formula(Level::Configuration),
                StatementKind::Config => Mode::Source,
                _ => Mode::Index,
            };
        }
        let is_joining = self.after_operand && token.is_joining_word()
            || (self.frame.mode, token.text) == (Mode::Source, "load");
        let mut role = Role::None;
        if let Some(bracket) = BRACKETS.iter().position(|pair| pair.0 == token.text) {
            self.enter(bracket);
        } else if let Some(bracket) = BRACKETS.iter().position(|pair| pair.1 == token.text) {
            while self.open[bracket] > 0 && self.leave() != bracket {}
        } else if token.is_name() && !is_joining {
            role = self.name(token, next);
            self.after_operand = true;
        } else if token.ends_operand() && !is_joining {
            self.after_operand = true;
        } else {
            self.operator(token.text);
        }
        self.previous = Some(token);
        role
    }

    fn name(&mut self, token: Token<'a>, next: &str) -> Role {
        match self.frame.mode {
            Mode::Heading | Mode::Ports => self.kind.declares().map_or(Role::None, Role::Declares),
            Mode::Parameters => {
                self.declare(NameKind::Parameter, token);
                Role::Local(NameKind::Parameter, token.range())
            }
            Mode::Binders if self.follows(&["[", ","]) => {
                self.frame.binder = Some(token);
                Role::Local(NameKind::Binder, token.range())
            }
            Mode::Algebra | Mode::Degree | Mode::Import => Role::None,
            Mode::Interaction if self.follows(&[":"]) => Role::None,
            _ if next == "(" && matches!(token.text, "only" | "size") => Role::None,
            _ if matches!(next, "(" | "[") => Role::Global,
            _ => match self.local(&composed(token.text)) {
                Some((kind, range)) => Role::Local(*kind, range.clone()),
                None => Role::Global,
            },
        }
    }

    fn operator(&mut self, text: &str) {
        self.frame.commas += usize::from(text == ",");
        if matches!(text, "," | "if") {
            self.declare_binder();
        }
        if self.after_operand && matches!(self.frame.mode, Mode::Formula(_)) {
            self.forget_locals(self.frame.locals);
            self.wants_interaction = false;
        }
        self.wants_interaction |= matches!(text, "!" | "&" | "∧" | "|" | "∨");
        if self.outer.is_empty() && self.after_operand {
            self.frame.mode = match (self.frame.mode, text) {
                (Mode::Formula(_), "at") => Mode::At,
                (Mode::Formula(_), "in") if self.kind == StatementKind::Assert => Mode::Algebra,
                (Mode::At, _) => Mode::Degree,
                (mode, _) => mode,
            };
        }
        self.after_operand = false;
    }

    fn enter(&mut self, bracket: usize) {
        let is_head = |token: &Token| self.after_operand && token.kind == TokenKind::Word;
        let head = self.previous.filter(is_head);
        let mode = match (self.frame.mode, BRACKETS[bracket].0, head) {
            (Mode::Heading, "(", _) => Mode::Parameters,
            (Mode::Formula(_), "(", Some(head)) if head.text == "only" => Mode::Only,
            (Mode::Formula(_), "(", None) => Mode::Formula(self.level()),
            (Mode::Formula(_), "[", None) => Mode::Binders,
            (Mode::Formula(_) | Mode::At | Mode::Source, "{", _) => Mode::Configuration,
            (Mode::Configuration, "{", _) => Mode::Interaction,
            _ => Mode::Index,
        };
        let is_use = !matches!(self.frame.mode, Mode::Heading | Mode::Ports);
        let inner = Frame {
            mode,
            bracket,
            head: head.filter(|_| is_use),
            commas: 0,
            locals: self.locals.len(),
            binder: None,
        };
        self.outer.push(std::mem::replace(&mut self.frame, inner));
        self.open[bracket] += 1;
        self.after_operand = false;
    }

    /// Closes the innermost bracket, and tells which it was.
    fn leave(&mut self) -> usize {
        self.declare_binder();
        let Some(outer) = self.outer.pop() else {
            return 0;
        };
        let inner = std::mem::replace(&mut self.frame, outer);
        self.open[inner.bracket] -= 1;
        self.after_operand = inner.mode != Mode::Binders;
        match inner.mode {
            Mode::Binders => {}
            Mode::Parameters => self.frame.locals = self.locals.len(),
            _ => self.forget_locals(inner.locals),
        }
        inner.bracket
    }

    fn declare_binder(&mut self) {
        if let Some(binder) = self.frame.binder.take() {
            self.declare(NameKind::Binder, binder);
        }
    }

    fn declare(&mut self, kind: NameKind, token: Token) {
        let name = Name::from(composed(token.text));
        let declarations = self.declarations.entry(name.clone()).or_default();
        declarations.push((kind, token.range()));
        self.locals.push(name);
    }

    fn forget_locals(&mut self, kept: usize) {
        for name in self.locals.drain(kept.min(self.locals.len())..) {
            self.declarations.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn local(&self, name: &str) -> Option<&(NameKind, Range<usize>)> {
        self.declarations.get(name)?.last()
    }

    fn follows(&self, texts: &[&str]) -> bool {
        self.previous
            .is_some_and(|token| texts.contains(&token.text))
    }

    fn level(&self) -> Level {
        match self.frame.mode {
            Mode::Formula(level) if !self.wants_interaction => level,
            _ => Level::Interaction,
        }
    }

    pub(super) fn expected(&self) -> Expected {
        let is_claim = matches!(self.kind, StatementKind::Assert | StatementKind::Eval);
        let is_in_set = self.frame.binder.is_some();
        let follows_binder = self.frame.binder.map(|binder| binder.start)
            == self.previous.map(|previous| previous.start);
        match (self.frame.mode, self.after_operand) {
            (Mode::Formula(_), false) => Expected::Formula(self.level()),
            (Mode::Formula(_), true) if is_claim && self.outer.is_empty() => {
                Expected::Words(match self.kind {
                    StatementKind::Assert => &["and", "or", "at", "in"],
                    _ => &["and", "or", "at"],
                })
            }
            (Mode::Formula(_), true) => Expected::Words(&["and", "or"]),
            (Mode::Binders, false) if self.follows(&["[", ","]) => Expected::Nothing,
            (Mode::Binders, true) if follows_binder => Expected::Words(&["in", "subset"]),
            (Mode::Binders, true) if is_in_set => Expected::Words(&["if", "union"]),
            (Mode::Binders, true) => Expected::Words(&["and", "or", "in", "union"]),
            (Mode::Binders | Mode::Index, false) => Expected::Index,
            (Mode::Index, true) => Expected::Words(&["union"]),
            (Mode::Only | Mode::Interaction, false) if !self.follows(&[":"]) => Expected::Port,
            (Mode::At, false) => Expected::Configuration,
            (Mode::Source, false) if self.follows(&["load"]) => Expected::TablePath,
            (Mode::Source, false) => Expected::Words(&["load"]),
            (Mode::Algebra, false) => Expected::Algebra,
            (Mode::Import, false) => Expected::ImportPath,
            _ => Expected::Nothing,
        }
    }

    /// Whether the statement might end here.
    pub(super) fn may_end(&self) -> bool {
        self.outer.is_empty() && (self.after_operand || self.follows(&[","]))
    }

    /// The parameters and binders in scope, innermost first. A hidden one repeats its name.
    pub(super) fn locals(&self) -> impl Iterator<Item = (NameKind, Range<usize>)> {
        let innermost = |name: &Name| self.local(name).cloned();
        self.locals.iter().rev().filter_map(innermost)
    }

    /// The name before the innermost open bracket that has one, and the commas since.
    pub(super) fn call(&self) -> Option<(&'a str, usize)> {
        let mut frames = std::iter::once(&self.frame).chain(self.outer.iter().rev());
        frames.find_map(|frame| Some((frame.head?.text, frame.commas)))
    }
}
