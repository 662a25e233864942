//! The patterns of `like`, which are the one way for a formula to depend on how a symbol is spelled.

use super::Statement;
use crate::base::fits_pattern;
use crate::diagnostic::composed;
use crate::resolve::Program;
use crate::syntax::{NodeKind, QUOTE, StatementKind};

impl Program {
    /// A statement that writes or loads a pattern which fits only one of two symbols. A pattern can reach
    /// a `like` through sets and arguments, so any symbol with a `*` counts once the program has a `like`.
    pub fn pattern_that_tells_apart(&self, symbols: [&str; 2]) -> Option<Statement<'_>> {
        let [one, other] = symbols.map(composed);
        let tells_apart = |text: &str| {
            text.contains('*') && fits_pattern(&one, text) != fits_pattern(&other, text)
        };
        // A statement with a syntax error has no nodes, so only its text can tell.
        let has_like = |it: Statement| {
            let tree = it.tree();
            tree.all(NodeKind::Like).next().is_some()
                || it.is_broken() && tree.text.contains("like")
        };
        let has_pattern = |it: &Statement| {
            let globals = it.tree().globals.iter();
            globals
                .filter_map(|it| it.strip_prefix(QUOTE))
                .any(tells_apart)
                || it.kind() == StatementKind::Set && it.may_load_any(tells_apart)
        };
        (self.all_statements().any(has_like)).then(|| self.all_statements().find(has_pattern))?
    }
}
