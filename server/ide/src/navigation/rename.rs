//! Gives a name another spelling everywhere, or says why that would change a meaning.

use fpcl_core::Cancel;
use fpcl_lang::{
    Document, NameKind, Obstacle, Occurrence, Program, Statement, Target, TextEdit,
    files::identity, is_name, words,
};

use super::Mentions;
use super::references::References;
use crate::analysis::Analysis;
use crate::base::{edit, is_same_name};
use crate::features::{Mention, doubt, file_name, place, renamed_at};
use crate::workspace::{MOST_ENTRIES, Project};

impl Project {
    /// The places at which to write `new` for the name at an offset, or the reason not to.
    pub fn rename(
        &self,
        from: &Analysis,
        offset: usize,
        new: &str,
        cancel: &Cancel,
    ) -> Result<Vec<Mentions>, String> {
        let (_, target) = renamed_at(from.file(), offset)?;
        if !is_name(new) {
            return Err(if words(new).next() == Some(0..new.len()) {
                format!("`{new}` is a keyword, so it cannot be a name")
            } else {
                format!(
                    "`{new}` is not a name: a name starts with a letter or `_`, \
                     and goes on with letters, digits, `_` and `'`"
                )
            });
        }
        if is_same_name(target.name(), new) {
            return Ok(Vec::new());
        }
        let search = self.search(from, &target, cancel);
        if !search.is_complete {
            return Err(format!(
                "not all files that may use `{}` could be searched: one has become unreadable, \
                 or the workspace has more than {MOST_ENTRIES} files",
                target.name()
            ));
        }
        if let Some(path) = &search.foreign {
            return Err(format!(
                "`{}` would have to change in `{}`, which is not part of the workspace, \
                 so other files that use it cannot be found",
                target.name(),
                file_name(path)
            ));
        }
        for (analysis, mentions) in &search.files {
            if target.kind == NameKind::Qualifier {
                check_qualifiers(&analysis.file().program, &target, new)?;
            } else if !target.is_local() {
                check_declarations(&analysis.file().program, &target, new)?;
            }
            if target.kind == NameKind::Symbol {
                check_quotes(&analysis.file().program, &search, target.name(), new)?;
                check_patterns(&analysis.file().program, target.name(), new)?;
            }
            check_statements(&analysis.file().program, &target, mentions, new)?;
        }
        for table in &search.tables {
            table.check_rename(&target, new)?;
            if let Some((other, way)) = search.other_loaders.get(&identity(&table.path))
                && !table.mentions(&target).mentions.is_empty()
            {
                return Err(format!(
                    "the header of `{}` would have to change, but `{}` loads it too, {way}",
                    file_name(&table.path),
                    file_name(other)
                ));
            }
        }
        let files = Vec::from_iter(search.files.iter().map(|it| it.0.clone()));
        let all = search.into_mentions(&target);
        let renamed = |file: &Mentions| {
            let rename = |it: &Mention| TextEdit {
                range: it.range.clone(),
                text: new.to_owned(),
            };
            let edits = Vec::from_iter(file.mentions.iter().map(rename));
            let text = edit::applied(&file.text, 0..file.text.len_bytes(), &edits);
            (identity(&file.path), Document::new(&text))
        };
        let overlay = all.iter().map(renamed).collect();
        // A rename can still cause an error, as when the header of a column of labels comes to look
        // like a misspelt port.
        for file in &files {
            if let Some(error) = self.snapshot.error_after(file, &overlay, cancel) {
                return Err(format!(
                    "`{}` would get an error: {error}",
                    file_name(file.path())
                ));
            }
        }
        Ok(all)
    }
}

fn check_declarations(program: &Program, target: &Target, new: &str) -> Result<(), String> {
    let at = |it: &Target| place(program, it.statement, it.range.start);
    let (old, home) = (target.name(), identity(target.statement.path()));
    let mut all = program.declarations_of(old);
    // A file that has the declaration only with a qualifier may use the new name for anything.
    let is_included =
        |it: &Target| it.statement.is_included() && identity(it.statement.path()) == home;
    if target.kind != NameKind::Symbol && !all.iter().any(is_included) {
        return Ok(());
    }
    let mut taken = program.declarations_of(new).into_iter();
    if let Some(taken) = &taken.find(|it| it.statement.is_included() || it.kind == NameKind::Symbol)
    {
        let kind = taken.kind.described();
        return Err(format!(
            "`{new}` is already declared, as {kind}, {}",
            at(taken)
        ));
    }
    all.retain(|it| !it.statement.is_broken() && it.statement.is_included());
    if let [first, .., last] = &all[..]
        && all.iter().any(|it| it.kind != NameKind::Symbol)
    {
        return Err(format!(
            "`{old}` is declared both {} and {}, so it is not clear which one each use means",
            at(first),
            at(last)
        ));
    }
    let occurrences = program.statements().flat_map(Statement::occurrences);
    // A use that leads nowhere, or into the library, would come to lead to the renamed declaration.
    let mut unknown = occurrences.filter(|it| {
        it.target
            .as_ref()
            .is_none_or(|it| it.statement.is_in_library())
            && !follows_qualifier(program, it)
    });
    match unknown.find(|it| is_same_name(&program.text()[it.range.clone()], new)) {
        Some(used) => Err(format!(
            "`{new}` is already used {}, where it would come to mean `{old}`",
            place(program, used.statement, used.range.start)
        )),
        None => Ok(()),
    }
}

fn follows_qualifier(program: &Program, name: &Occurrence) -> bool {
    let before = &program.text()[..name.range.start];
    before.ends_with('.') && !before.ends_with("..")
}

fn check_qualifiers(program: &Program, target: &Target, new: &str) -> Result<(), String> {
    let old = target.name();
    for used in program.statements().flat_map(Statement::occurrences) {
        let at = || place(program, used.statement, used.range.start);
        let is = |name| is_same_name(&program.text()[used.range.clone()], name);
        let after = &program.text()[used.range.end..];
        match &used.target {
            Some(other) if other.kind != NameKind::Qualifier || other == target => {}
            Some(_) if is(new) => {
                return Err(format!(
                    "`{new}` is already the name of the import {}",
                    at()
                ));
            }
            Some(_) if is(old) => {
                return Err(format!(
                    "`{old}` also names the import {}, so it is not clear which one each use means",
                    at()
                ));
            }
            None if is(new) && after.starts_with('.') => {
                return Err(format!(
                    "`{new}` is already used {}, where it would come to mean `{old}`",
                    at()
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

/// A quoted symbol needs no declaration, so it may stand in a file that sees none.
fn check_quotes(
    program: &Program,
    search: &References,
    old: &str,
    new: &str,
) -> Result<(), String> {
    let is_edited = |it: Statement| {
        (search.files.iter()).any(|(file, _)| identity(file.path()) == identity(it.path()))
    };
    for statement in program.statements().chain(program.imported_statements()) {
        let at = || place(program, statement, statement.range().start);
        if statement.quotes(new) {
            return Err(format!("`\"{new}\"` {} would come to mean `{old}`", at()));
        }
        if let Some(name) = [old, new].into_iter().find(|it| statement.may_load(it)) {
            return Err(format!(
                "the data that is loaded {} may name `{name}`, and a rename cannot change data",
                at()
            ));
        }
        if statement.quotes(old) && !is_edited(statement) {
            return Err(format!(
                "`\"{old}\"` {} means this symbol, but that file does not import its declaration",
                at()
            ));
        }
    }
    Ok(())
}

fn check_patterns(program: &Program, old: &str, new: &str) -> Result<(), String> {
    match program.pattern_that_tells_apart([old, new]) {
        Some(statement) => Err(format!(
            "a pattern {} fits only one of `{old}` and `{new}`, so a rule with `like` could change its meaning",
            place(program, statement, statement.range().start)
        )),
        None => Ok(()),
    }
}

fn check_statements(
    program: &Program,
    target: &Target,
    mut mentions: &[Mention],
    new: &str,
) -> Result<(), String> {
    let old = target.name();
    for statement in program.statements() {
        let count = mentions.partition_point(|it| it.range.start < statement.range().end);
        let places: Vec<_> = (mentions[..count].iter().map(|it| it.range.clone())).collect();
        mentions = &mentions[count..];
        if target.is_local() && places.is_empty() {
            continue;
        }
        let at = || place(program, statement, statement.range().start);
        return Err(match statement.obstacle_to_renaming(&places, old, new) {
            None => continue,
            Some(Obstacle::Doubt) => doubt(program, statement, old),
            Some(Obstacle::Capture) => format!(
                "`{new}` already has a meaning in the statement {}, and one name would hide the other",
                at()
            ),
            Some(Obstacle::Syntax) => format!(
                "`{new}` would be read as a word of the language in the statement {}",
                at()
            ),
        });
    }
    Ok(())
}
