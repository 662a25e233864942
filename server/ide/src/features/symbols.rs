//! The names that a file declares.

use std::ops::Range;

use fpcl_lang::{Level, NameKind, StatementKind, Target};

use crate::base::FileContext;
use crate::present::excerpt;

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

pub fn symbols(file: &FileContext) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> = Vec::new();
    let statements = file.program.statements();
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
                Some(set) if set.range.contains(&symbol.range.start) => set.children.push(symbol),
                _ => symbols.push(symbol),
            }
        }
    }
    symbols
}

/// Describes a declaration in a few words, such as "(j, k) interaction formula" or "= 1..4".
pub fn detail(target: &Target) -> String {
    let parameters = excerpt(&target.parameters().join(", "));
    let value = target.statement.body().map(|body| body.text());
    let what = match (target.kind, target.statement.level(), value) {
        (NameKind::Const | NameKind::Set, _, Some(value)) => {
            return format!("= {}", excerpt(value));
        }
        (NameKind::Let, ..)
            if target
                .statement
                .body()
                .is_some_and(|it| it.has_level_of_arguments()) =>
        {
            "formula"
        }
        (NameKind::Let, Some(Level::Interaction), _) => "interaction formula",
        (NameKind::Let, Some(Level::Configuration), _) => "configuration formula",
        (kind, ..) => kind.described().split_once(' ').unwrap_or_default().1,
    };
    let [open, close] = brackets(target.kind);
    match parameters.is_empty() {
        true => what.to_owned(),
        false => format!("{open}{parameters}{close} {what}"),
    }
}

/// Returns the brackets that stand around a name's parameters or indices.
pub fn brackets(kind: NameKind) -> [char; 2] {
    match kind {
        NameKind::Port => ['[', ']'],
        _ => ['(', ')'],
    }
}
