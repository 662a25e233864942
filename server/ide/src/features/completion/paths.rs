//! The files and folders that can follow `import` and `load`.

use std::path::Path;

use fpcl_lang::files::{
    self, DOT_EXTENSIONS, GZIP_EXTENSIONS, JSON_EXTENSIONS, SOURCE_EXTENSIONS, TABLE_EXTENSIONS,
    TEXT_EXTENSIONS, beside,
};
use fpcl_lang::{Expected, Site};

use super::{Completion, CompletionKind, Completions, MOST_ITEMS};
use crate::base::fit;

/// `typed` runs from the opening quote to the cursor.
pub(super) fn complete(file: &Path, site: &Site, typed: &str) -> Completions {
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let mut items = entries(file, site.expected, folder, name.starts_with('.'));
    let is_incomplete = super::keep_best(&mut items, |item| fit(name, &item.label));
    Completions {
        range: site.word.start + folder.len()..site.word.start + typed.len(),
        items,
        is_incomplete,
    }
}

/// Proposes the files beside this one, in quotes, for a place where no quote has been typed yet.
pub(super) fn with_quotes(file: &Path, site: &Site) -> impl Iterator<Item = Completion> {
    let all = entries(file, site.expected, "", false).into_iter();
    let files = all.filter(|item| item.kind == CompletionKind::File);
    files.take(MOST_ITEMS).map(|item| Completion {
        text: format!("\"{}\"", item.text),
        ..item
    })
}

fn entries(file: &Path, expected: Expected, folder: &str, hidden: bool) -> Vec<Completion> {
    let extensions = match expected {
        Expected::ImportPath => SOURCE_EXTENSIONS,
        Expected::TablePath => &[
            TABLE_EXTENSIONS,
            JSON_EXTENSIONS,
            DOT_EXTENSIONS,
            GZIP_EXTENSIONS,
            TEXT_EXTENSIONS,
        ]
        .concat(),
        _ => return Vec::new(),
    };
    let (folder, file) = (beside(file, folder), files::identity(file));
    let items = files::list(&folder).filter_map(|(name, is_folder)| {
        let path = folder.join(&name);
        // A path has no way to spell a quote or a line break.
        if name.contains(['"', '\r', '\n']) || name.starts_with('.') && !hidden {
            return None;
        }
        if is_folder {
            return Some(Completion::new(&format!("{name}/"), CompletionKind::Folder));
        }
        (files::has_extension(&path, extensions) && files::identity(&path) != file)
            .then(|| Completion::new(&name, CompletionKind::File))
    });
    let mut items: Vec<_> = items.collect();
    items.sort_by(|left, right| left.label.cmp(&right.label));
    items
}
