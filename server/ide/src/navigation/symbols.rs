//! Finds declarations by name in a whole project.

use std::ops::Range;
use std::path::PathBuf;

use fpcl_core::Cancel;
use fpcl_lang::NameKind;
use ropey::Rope;

use crate::base::fit;
use crate::workspace::Project;

/// A search for symbols gives this many of the best matches.
const MOST_MATCHES: usize = 500;

/// A declaration that a search has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolMatch {
    pub name: String,
    pub kind: NameKind,
    pub path: PathBuf,
    pub text: Rope,
    pub range: Range<usize>,
}

impl Project {
    /// The declarations whose names hold the query's letters in order, best first.
    pub fn symbols(&self, query: &str, cancel: &Cancel) -> Vec<SymbolMatch> {
        let sources = self.sources(cancel);
        let mut matches = Vec::new();
        for source in sources.files.values() {
            let text = Rope::from_str(&source.text);
            for (kind, range) in &source.outline.declarations {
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
