//! The names that a file or a whole project declares.

use std::ops::Range;
use std::path::PathBuf;

use fpcl_core::Cancel;
use fpcl_lang::{Level, NameKind, StatementKind, Target};
use ropey::Rope;

use crate::markup::excerpt;
use crate::{Analysis, Project};

/// A search for symbols gives this many of the best matches.
const MOST_MATCHES: usize = 500;

/// A declaration in a file's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: NameKind,
    pub detail: String,
    pub range: Range<usize>,
    pub name_range: Range<usize>,
    /// The symbols that a set declares.
    pub children: Vec<Symbol>,
}

/// A declaration that a search has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolMatch {
    pub name: String,
    pub kind: NameKind,
    pub path: PathBuf,
    pub text: Rope,
    pub range: Range<usize>,
}

impl Analysis {
    /// This file's declarations in source order.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = Vec::new();
        let statements = self.program().statements();
        for statement in statements.filter(|it| it.kind() != StatementKind::Unknown) {
            let declaring = statement.occurrences().into_iter();
            let targets = declaring
                .filter(|it| it.is_declaration())
                .filter_map(|it| it.target);
            for target in targets.filter(|target| !target.is_local()) {
                let symbol = Symbol {
                    name: target.name().to_owned(),
                    kind: target.kind,
                    detail: detail(&target),
                    range: match target.kind {
                        NameKind::Port | NameKind::Symbol => target.range.clone(),
                        _ => statement.range(),
                    },
                    name_range: target.range,
                    children: Vec::new(),
                };
                match symbols.last_mut() {
                    Some(set) if set.range.contains(&symbol.range.start) => {
                        set.children.push(symbol)
                    }
                    _ => symbols.push(symbol),
                }
            }
        }
        symbols
    }
}

impl Project {
    /// The declarations whose names hold the query's letters in order, best first.
    pub fn symbols(&self, query: &str, cancel: &Cancel) -> Vec<SymbolMatch> {
        let sources = self.sources(cancel);
        let mut matches = Vec::new();
        for source in sources.files.values() {
            let text = Rope::from_str(&source.text);
            for (kind, range) in &source.skim.declarations {
                let name = &source.text[range.clone()];
                let found = |fit| (fit, name, *kind, range, &source.path, text.clone());
                matches.extend(fit(query.trim(), name).map(found));
            }
        }
        matches.sort_by_key(|found| found.0);
        let best = matches.into_iter().take(MOST_MATCHES);
        best.map(|(_, name, kind, range, path, text)| SymbolMatch {
            name: name.to_owned(),
            kind,
            path: path.clone(),
            text,
            range: range.clone(),
        })
        .collect()
    }
}

/// How well a name matches what was typed, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Whole,
    Start,
    /// The letters occur in order, in either case.
    Scattered,
}

pub(crate) fn fit(typed: &str, name: &str) -> Option<Fit> {
    match name.strip_prefix(typed) {
        Some("") => Some(Fit::Whole),
        Some(_) => Some(Fit::Start),
        None => {
            let mut letters = name.chars().flat_map(char::to_lowercase);
            let mut wanted = typed.chars().flat_map(char::to_lowercase);
            (wanted.all(|wanted| letters.any(|letter| letter == wanted))).then_some(Fit::Scattered)
        }
    }
}

/// A few words on a declaration, such as "(j, k) interaction formula" or "= 1..4".
pub(crate) fn detail(target: &Target) -> String {
    let parameters = excerpt(&target.parameters().join(", "));
    let value = target.statement.body().map(|body| body.text());
    let (open, close, what) = match (target.kind, target.statement.level(), value) {
        (NameKind::Const | NameKind::Set, _, Some(value)) => {
            return format!("= {}", excerpt(value));
        }
        (NameKind::Let, Some(Level::Interaction), _) => ('(', ')', "interaction formula"),
        (NameKind::Let, Some(Level::Configuration), _) => ('(', ')', "configuration formula"),
        (kind, ..) => {
            let noun = kind.described().split_once(' ').unwrap_or_default().1;
            let (open, close) = if kind == NameKind::Port {
                ('[', ']')
            } else {
                ('(', ')')
            };
            (open, close, noun)
        }
    };
    match parameters.is_empty() {
        true => what.to_owned(),
        false => format!("{open}{parameters}{close} {what}"),
    }
}
