//! What can be written at the cursor.

mod arguments;
mod escapes;
mod keywords;
mod paths;

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::{
    Backslash, Expected, Level, NameKind, Site, StatementKind, Target, TextEdit, library_alone,
    quoted, words,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::detail;
use crate::base::{FileContext, Fit, fit};
use crate::present::{datum, phrase};

/// A longer list is cut to the best matches, and the editor asks again as the user types on.
const MOST_ITEMS: usize = 200;

/// The proposals at one place, best first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// A proposal replaces this range, which ends at the cursor.
    pub range: Range<usize>,
    pub items: Vec<Completion>,
    /// Typing on may bring up proposals that are not in this list.
    pub is_incomplete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub text: String,
    /// The text with placeholders such as `${1:name}`, for an editor that can fill them in.
    pub snippet: Option<String>,
    pub detail: Option<String>,
    pub doc: Option<String>,
    /// The edit that imports the name, if the file does not see it yet.
    pub import: Option<TextEdit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Name(NameKind),
    Keyword,
    Algebra,
    Character,
    File,
    Folder,
}

impl Completion {
    fn new(label: &str, kind: CompletionKind) -> Self {
        Self {
            label: label.to_owned(),
            kind,
            text: label.to_owned(),
            snippet: None,
            detail: None,
            doc: None,
            import: None,
        }
    }
}

pub fn completions(file: &FileContext, offset: usize) -> Completions {
    let (text, offset) = (file.program.text(), file.clamp(offset));
    let site = file.program.site_at(offset);
    let typed = &text[site.word.start..offset];
    if site.is_quoted && site.expected == Expected::Index {
        let (items, is_incomplete) = symbols(file, typed, true);
        let range = site.word.start..offset;
        return Completions {
            range,
            items,
            is_incomplete,
        };
    }
    if site.is_quoted {
        return paths::complete(file.program.path(), &site, typed);
    }
    if let Some(qualifier) = site.qualifier {
        return after_qualifier(file, &site, qualifier, typed);
    }
    // `/` and `"` trigger completion, but only paths and symbols follow them.
    if text[..offset].ends_with(['/', '"']) {
        return Completions::default();
    }
    match site.backslash {
        None => proposals(file, &site, typed),
        Some(Backslash::Stray) => escapes::complete(site.word.start - 1..offset, typed),
        Some(Backslash::Difference) => after_difference(file, &site, typed),
    }
}

/// Proposes the names of the file that a qualifier stands for.
fn after_qualifier(file: &FileContext, site: &Site, qualifier: &str, typed: &str) -> Completions {
    let arity = arguments::wanted_arity(file, site);
    let mut targets = Vec::from_iter(file.program.declarations_after(qualifier));
    targets.retain(|it| arity.map_or_else(|| fits(it, site), |arity| arguments::fits(it, arity)));
    let is_incomplete = keep_best(&mut targets, |target| fit(typed, target.name()));
    let is_bare = arity.is_some() || has_bracket(file, site);
    Completions {
        range: site.word.start..site.word.start + typed.len(),
        items: targets.iter().map(|it| name(it, is_bare)).collect(),
        is_incomplete,
    }
}

/// Proposes each qualifier that a wanted name can follow.
fn qualifiers(file: &FileContext, is_wanted: impl Fn(&Target) -> bool) -> Vec<Completion> {
    let has_wanted = |qualifier: &Target| {
        let mut targets = file.program.declarations_after(qualifier.name());
        targets.any(|it| is_wanted(&it))
    };
    let item = |it: Target| Completion {
        detail: it.statement.root().map(|it| it.shown_text()),
        ..name(&it, true)
    };
    file.program
        .qualifiers()
        .filter(has_wanted)
        .map(item)
        .collect()
}

fn has_bracket(file: &FileContext, site: &Site) -> bool {
    file.program.text()[site.word.end..].starts_with(['(', '['])
}

/// Completes after `\` behind a set, where `A \B` is a difference and `A \cup` an escape. Names
/// win, and a bare `\` gets no list.
fn after_difference(file: &FileContext, site: &Site, typed: &str) -> Completions {
    let mut found = proposals(file, site, typed);
    let is_begun = |item: &Completion| !typed.is_empty() && item.label.starts_with(typed);
    found.items.retain(is_begun);
    if found.items.is_empty() && typed.len() > 1 {
        found = escapes::complete(site.word.start - 1..found.range.end, typed);
    }
    found.is_incomplete = true;
    found
}

fn proposals(file: &FileContext, site: &Site, typed: &str) -> Completions {
    let range = site.word.start..site.word.start + typed.len();
    if let Some(mut items) = arguments::complete(file, site) {
        let is_incomplete = keep_best(&mut items, |item| fit(typed, &item.label));
        return Completions {
            range,
            items,
            is_incomplete,
        };
    }
    let has_bracket = has_bracket(file, site);
    let mut items = Vec::new();
    let mut locals = FxHashSet::default();
    if let Expected::Formula(_) = site.expected {
        for (name, placeholders) in &site.formula_parameters {
            locals.insert(*name);
            items.push(Completion {
                snippet: (!placeholders.is_empty() && !has_bracket)
                    .then(|| call(name, placeholders)),
                ..Completion::new(name, CompletionKind::Name(NameKind::FormulaParameter))
            });
        }
    }
    if site.expected == Expected::Index {
        let visible = site
            .locals
            .iter()
            .filter(|(kind, name)| locals.insert(*name) && *kind != NameKind::FormulaParameter);
        items
            .extend(visible.map(|&(kind, name)| Completion::new(name, CompletionKind::Name(kind))));
    }
    let mut fields = fields(file, site);
    let has_more_fields = keep_best(&mut fields, |field| fit(typed, field.0));
    for (name, example) in fields.into_iter().filter(|it| locals.insert(it.0)) {
        items.push(Completion {
            detail: Some(example.map_or("field".to_owned(), |it| {
                format!("field, such as {}", datum(it))
            })),
            ..Completion::new(name, CompletionKind::Name(NameKind::Parameter))
        });
    }
    let mut targets = declared_elsewhere(file, site, |it| fits(it, site));
    targets.retain(|target| !locals.contains(target.name()));
    let mut is_incomplete =
        keep_best(&mut targets, |target| fit(typed, target.name())) || has_more_fields;
    items.extend(targets.iter().map(|target| name(target, has_bracket)));
    items.extend(qualifiers(file, |it| fits(it, site)));
    match site.expected {
        Expected::Algebra => items.extend(Algebra::ALL.map(|algebra| Completion {
            detail: Some(phrase(algebra).to_owned()),
            ..Completion::new(algebra.name(), CompletionKind::Algebra)
        })),
        Expected::Index => {
            let (symbols, is_cut) = symbols(file, typed, false);
            items.extend(symbols);
            is_incomplete |= is_cut;
        }
        Expected::ImportPath | Expected::TablePath => {
            items.extend(paths::with_quotes(file.program.path(), site));
            let library = Completion {
                detail: Some("the library of styles and rules".to_owned()),
                ..Completion::new("styles", CompletionKind::Keyword)
            };
            items.extend((site.expected == Expected::ImportPath).then_some(library));
        }
        _ => {}
    }
    items.extend(keywords::complete(site, file.spelling(), has_bracket));
    items.extend(
        unimported(file, site, typed, has_bracket)
            .into_iter()
            .flatten(),
    );
    Completions {
        range,
        items,
        is_incomplete,
    }
}

/// Proposes the names of the library that start with what was typed, in a file that does not import
/// it yet.
fn unimported(
    file: &FileContext,
    site: &Site,
    typed: &str,
    has_bracket: bool,
) -> Option<Vec<Completion>> {
    let is_begun = matches!(site.expected, Expected::Formula(_)) && !typed.is_empty();
    let import = is_begun.then(|| file.program.library_import())??;
    let is_free = |name: &str| {
        !file.program.is_declared(name) && !site.formula_parameters.iter().any(|it| it.0 == name)
    };
    let targets = library_alone()?.declarations();
    let targets = targets
        .filter(|it| it.name().starts_with(typed) && is_free(it.name()) && has_level_for(it, site));
    let item = |target| Completion {
        import: Some(import.clone()),
        ..name(&target, has_bracket)
    };
    Some(targets.map(item).collect())
}

fn has_level_for(target: &Target, site: &Site) -> bool {
    site.expected != Expected::Formula(Level::Interaction)
        || target.statement.level() != Some(Level::Configuration)
        || target
            .statement
            .body()
            .is_some_and(|it| it.has_level_of_arguments())
}

/// Lists the fields that a template can name at a site, each with its value in the first record.
fn fields<'a>(file: &'a FileContext, site: &Site) -> Vec<(&'a str, Option<&'a str>)> {
    let is_place = matches!(site.expected, Expected::Index | Expected::Degree);
    let Some(records) = file
        .program
        .records_at(site.word.start)
        .filter(|_| is_place)
    else {
        return Vec::new();
    };
    let fields = records.fields().iter().enumerate();
    Vec::from_iter(fields.map(|(field, name)| (name.as_str(), records.text(0, field))))
}

/// Proposes the symbols that are written in quotes, and tells whether the list was cut.
fn symbols(file: &FileContext, typed: &str, has_quotes: bool) -> (Vec<Completion>, bool) {
    let mut names = Vec::from_iter(file.program.undeclared_symbols());
    let is_cut = keep_best(&mut names, |name| fit(typed, name));
    let symbol = |name: &str| {
        let written = quoted(name);
        let inside = &written[1..written.len() - 1];
        Completion {
            text: if has_quotes { inside } else { &written }.to_owned(),
            detail: Some("symbol".to_owned()),
            ..Completion::new(inside, CompletionKind::Name(NameKind::Symbol))
        }
    };
    (names.into_iter().map(symbol).collect(), is_cut)
}

/// Whether a declared name can stand at a site.
fn fits(target: &Target, site: &Site) -> bool {
    let kinds: &[NameKind] = match site.expected {
        Expected::Formula(_) => &[NameKind::Port, NameKind::Let],
        Expected::Index => &[NameKind::Set, NameKind::Const, NameKind::Symbol],
        Expected::Port => &[NameKind::Port],
        Expected::Constant => &[NameKind::Const],
        Expected::Configuration => &[NameKind::Config],
        _ => &[],
    };
    kinds.contains(&target.kind) && has_level_for(target, site)
}

fn declared_elsewhere<'a>(
    file: &'a FileContext,
    site: &Site,
    is_wanted: impl Fn(&Target) -> bool,
) -> Vec<Target<'a>> {
    let here = file.program.statement_at(site.word.start);
    let before = file.program.text()[..site.word.start].trim_end().len();
    let here = here.or_else(|| file.program.statement_at(before));
    // Leave out what this statement declares, and the guessed names of one without a keyword.
    (file.program.declarations())
        .filter(|it| is_wanted(it) && Some(it.statement) != here)
        .filter(|it| it.statement.kind() != StatementKind::Unknown)
        .collect()
}

/// Writes a call as a snippet with a placeholder for each argument. For a formula parameter, the
/// placeholder is only its name.
fn call(name: &str, parameters: &[&str]) -> String {
    let place = |(parameter, number): (&&str, u32)| {
        let name = words(parameter)
            .next()
            .map_or(*parameter, |it| &parameter[it]);
        format!("${{{number}:{name}}}")
    };
    format!(
        "{name}({})",
        parameters.iter().zip(1..).map(place).join(", ")
    )
}

fn name(target: &Target, has_bracket: bool) -> Completion {
    let parameters = target.parameters();
    let places = parameters.iter().zip(1..);
    let snippet = (!parameters.is_empty() && !has_bracket).then(|| {
        if target.kind == NameKind::Port {
            let mut places = places.map(|(_, number)| format!("${number}"));
            format!("{}[{}]", target.name(), places.join(", "))
        } else {
            call(target.name(), &parameters)
        }
    });
    Completion {
        snippet,
        detail: Some(detail(target)),
        doc: target.statement.doc(),
        ..Completion::new(target.name(), CompletionKind::Name(target.kind))
    }
}

/// Cuts a list that is too long to its best matches, and tells whether it did.
fn keep_best<T>(items: &mut Vec<T>, fit: impl Fn(&T) -> Option<Fit>) -> bool {
    let is_long = items.len() > MOST_ITEMS;
    if is_long {
        items.retain(|item| fit(item).is_some());
        items.sort_by_cached_key(fit);
        items.truncate(MOST_ITEMS);
    }
    is_long
}
