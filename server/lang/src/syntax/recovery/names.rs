//! The names in a broken statement, so that highlighting, references and renaming go on while it is typed.

use std::ops::Range;

use super::mend::Mended;
use crate::syntax::tokens::{Token, Tokens};
use crate::syntax::{Binding, NameKind, NodeKind, StatementKind, Tree, is_reserved};

/// Where a name is written, and its kind and declaration if that is in the same statement.
pub(crate) type Guess = (Range<usize>, Option<(NameKind, Range<usize>)>);

impl Tree {
    /// The names of a broken statement, in source order.
    pub(crate) fn guessed_names(&self) -> &[Guess] {
        self.guessed_names.get_or_init(|| {
            let tokens: Vec<_> = Tokens::without_comments(&self.text).collect();
            // Stray text declares nothing unless it has binders, and there can be a great deal of it.
            let is_worth_mending = self.kind != StatementKind::Unknown || self.text.contains('[');
            if is_worth_mending && let Some(mended) = Mended::new(&tokens, false) {
                return bound_names(&mended);
            }
            self.plain_names(&tokens)
        })
    }

    /// Without a tree, only the name after the keyword is known to be declared.
    fn plain_names(&self, tokens: &[Token]) -> Box<[Guess]> {
        let is_plain = |it: &Token| it.is_name() && !it.is_joining_word();
        let names = tokens.iter().enumerate().filter(|(_, it)| is_plain(it));
        let guess = |(place, token): (usize, &Token)| {
            let kind = self.kind.declares().filter(|_| place == 1);
            (token.range(), kind.map(|kind| (kind, token.range())))
        };
        names.map(guess).collect()
    }
}

fn bound_names(mended: &Mended) -> Box<[Guess]> {
    let tree = &mended.tree;
    let guess = |id| {
        let declaration = match tree[id].binding {
            Binding::Declares(place) => Some((tree.declared[place].kind, id)),
            Binding::Local { declaration, .. } => Some((tree.local_kind(declaration), declaration)),
            Binding::Global(_) => None,
            Binding::None | Binding::Integer(_) => return None,
        };
        let declaration = declaration.and_then(|(kind, id)| Some((kind, mended.origin(id)?)));
        Some((mended.origin(id)?, declaration))
    };
    let names = tree
        .all(NodeKind::Name)
        .filter(|&id| !is_reserved(tree.source(id)));
    names.filter_map(guess).collect()
}
