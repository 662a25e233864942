//! The style: what stands between the words of a statement, and where its lines may break.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::base::deeper;
use crate::syntax::{Id, IndexOperator, NodeKind, Piece, StatementKind, Tokens, Tree};

/// A list that is no wider than this, such as `link(j, k)`, reads as one word and is not broken.
const SHORT_LIST: usize = 32;

pub(super) struct Plan<'a> {
    tree: &'a Tree,
    /// Where the tree's text starts in the file.
    pub(super) offset: usize,
    /// The tokens, without comments and trailing commas.
    pub(super) words: Vec<Word<'a>>,
    /// Outer groups come before inner ones, and the first spans the statement.
    pub(super) groups: Vec<Group>,
}

/// A token, and what comes before it.
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    /// The offset in the tree's text, not in the file.
    pub(super) start: usize,
    pub(super) comments: &'a [Range<usize>],
    /// Whether a space comes first where no line starts.
    pub(super) has_space: bool,
    pub(super) line: Option<Line>,
    /// Whether a line must start here, and so every group around it must break.
    pub(super) is_forced: bool,
    follows_line_break: bool,
}

/// Words that stay on one line if they fit.
pub(super) struct Group {
    pub(super) first: usize,
    pub(super) last: usize,
}

/// A place where a line may start.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) group: usize,
    /// Levels of indentation beyond that of the line on which the group starts.
    pub(super) depth: usize,
    pub(super) role: Role,
    /// If set, the line starts only if the words up to this one do not fit. Otherwise it starts
    /// whenever the group breaks.
    pub(super) unless_fits: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// The line starts between two operands or items, where the user's empty line is kept.
    Between,
    /// The line starts with a closing bracket.
    Close {
        wants_comma: bool,
    },
}

impl<'a> Plan<'a> {
    pub(super) fn of(piece: &'a Piece) -> Self {
        let tree = &*piece.tree;
        let mut plan = Self {
            tree,
            offset: piece.start,
            words: words(tree),
            groups: Vec::new(),
        };
        plan.statement();
        plan
    }

    fn statement(&mut self) {
        let tree = self.tree;
        let whole = self.group(0, self.words.len() - 1);
        match (tree.kind, tree.parts()) {
            (StatementKind::Let, &[.., body]) => {
                let first = self.first(body);
                self.line(first, whole, 1, Role::Plain);
                // A definition that is written with one operand on each line keeps that layout.
                let is_broken_at = |operator: &Range<usize>| {
                    let around = &self.words[self.word_at(operator.start)..][..2];
                    around.iter().any(|word| word.follows_line_break)
                };
                if matches!(tree[body].kind, NodeKind::Chain(_))
                    && self.words[first].follows_line_break
                    && tree[body].operators.iter().any(is_broken_at)
                {
                    let line = self.line_at_operator(&tree[body].operators[0]);
                    self.words[line].is_forced = true;
                }
            }
            (StatementKind::Port, ports @ &[first, _, ..]) => {
                let first = self.first(first);
                self.line(first, whole, 1, Role::Plain);
                self.words[first].is_forced |= self.words[first].follows_line_break;
                self.fill(ports, whole, self.words[first].follows_line_break);
            }
            (StatementKind::Assert | StatementKind::Eval, &[left, right, ..]) => {
                let joint = self.last(left) + 1;
                if tree[right].kind.is_formula() {
                    for sign in tree.signs() {
                        let word = self.word_at(sign.start);
                        self.line(word, whole, 1, Role::Plain);
                        self.words[word].is_forced |= tree.is_chain();
                    }
                    if let Some(algebra) = tree.part(NodeKind::AlgebraName) {
                        self.line(self.first(algebra) - 1, whole, 1, Role::Plain);
                    }
                    if let Some(sizes) = tree.part(NodeKind::Sizes) {
                        self.line(self.first(sizes), whole, 1, Role::Plain);
                    }
                } else {
                    // A configuration may break on its own, after `at {`.
                    let head = self.group(0, joint + 1);
                    self.line(joint, head, 1, Role::Plain);
                }
            }
            _ => {}
        }
        for (place, &part) in tree.parts().iter().enumerate() {
            let depth = match (tree.kind, place) {
                (StatementKind::Let, _) => 0,
                // The operands of the left side stand deeper than the comparison, as those of the right do.
                (_, 0) => 2,
                _ => 1,
            };
            self.node(part, depth, whole);
        }
    }

    /// Plans a node. A chain's later lines are `depth` levels deeper than its first. Gives the word
    /// up to which the node should stay on the line of what it follows.
    fn node(&mut self, id: Id, depth: usize, mut group: usize) -> usize {
        let tree = self.tree;
        let node = &tree[id];
        let children = &node.children[..];
        let (first, last) = (self.first(id), self.last(id));
        let mut inner_depth = 1;
        match node.kind {
            NodeKind::Chain(_) => {
                group = self.group(first, last);
                for operator in &node.operators {
                    self.line(self.line_at_operator(operator), group, depth, Role::Between);
                }
                inner_depth = depth + 1;
            }
            NodeKind::Parentheses => {
                group = self.brackets(first, last, false);
                inner_depth = 0;
            }
            NodeKind::Big(_) | NodeKind::Aggregate(_) => return self.big(id),
            NodeKind::Prefix(_) | NodeKind::Negative | NodeKind::NotCondition => {
                self.words[first + 1].has_space = self.words[first].text == "not";
            }
            NodeKind::Operation(IndexOperator::Range) => {}
            NodeKind::Operation(_) | NodeKind::AndCondition | NodeKind::OrCondition => {
                self.line_if_needed(self.first(children[1]) - 1, group, last, Role::Plain);
            }
            NodeKind::Binder { .. } => {
                group = self.group(first, last);
                if let Some(condition) = tree.binder(id).condition {
                    // Nothing else that follows `..` gets a blank.
                    let word = self.first(condition) - 1;
                    self.words[word].has_space = true;
                    self.line_if_needed(word, group, last, Role::Plain);
                }
            }
            NodeKind::Sizes => {
                group = self.group(first, last);
                self.fill(children, group, false);
            }
            NodeKind::Load if children.len() > 1 => {
                let word = self.last(children[0]) + 1;
                self.line_if_needed(word, group, last, Role::Plain);
            }
            NodeKind::Builder => {
                if let Some(list) = self.list(id, first, last, &children[1..]) {
                    let word = self.last(children[0]) + 1;
                    self.line_if_needed(word, list, self.last(children[1]), Role::Plain);
                    group = list;
                }
            }
            NodeKind::Configuration
            | NodeKind::Interaction
            | NodeKind::Set
            | NodeKind::Tuple
            | NodeKind::Names => {
                group = self.list(id, first, last, children).unwrap_or(group);
            }
            _ => {
                if let Some((opener, items)) = self.arguments(id).filter(|_| first < last) {
                    self.words[opener].has_space = false;
                    group = self.list(id, opener, last, items).unwrap_or(group);
                }
            }
        }
        let mut head = last;
        for (place, &child) in children.iter().enumerate() {
            let depth = if place == 0 { inner_depth } else { 1 };
            head = deeper(|| self.node(child, depth, group));
        }
        match node.kind {
            NodeKind::Parentheses => first,
            NodeKind::Prefix(_) => head,
            _ => last,
        }
    }

    /// The bracket and the items of a list that follows a word, as in `link(j, k)`.
    fn arguments(&self, id: Id) -> Option<(usize, &'a [Id])> {
        let (first, children) = (self.first(id), &self.tree[id].children[..]);
        match self.tree[id].kind {
            NodeKind::Parameters => Some((first, children)),
            NodeKind::Only | NodeKind::Size | NodeKind::When => Some((first + 1, children)),
            NodeKind::PortDeclaration | NodeKind::FormulaParameter => {
                Some((first + 1, &children[1..]))
            }
            kind => kind.has_head().then(|| (first + 1, &children[1..])),
        }
    }

    fn big(&mut self, id: Id) -> usize {
        let (binders, operand) = self.tree.binders(id);
        let (first, start) = (self.first(id), self.first(operand));
        let group = self.group(first, self.last(id));
        let opener = self.first(binders[0]) - 1;
        self.words[first + 1].has_space = false;
        self.words[opener].has_space = false;
        for &argument in self.tree.before_binders(id) {
            self.node(argument, 1, group);
        }
        let list = self.list(id, opener, start - 1, binders);
        for &binder in binders {
            self.node(binder, 1, list.unwrap_or(group));
        }
        let head = deeper(|| self.node(operand, 1, group));
        self.line_if_needed(start, group, head, Role::Plain);
        head
    }

    /// Plans the items between two brackets. Gives their group, unless they stay on one line.
    fn list(&mut self, id: Id, opener: usize, closer: usize, items: &[Id]) -> Option<usize> {
        let kind = self.tree[id].kind;
        let is_table = kind == NodeKind::Configuration && !items.is_empty();
        if is_table {
            self.words[opener + 1].has_space = true;
            self.words[closer].has_space = true;
        }
        let keeps_lines = (is_table || kind == NodeKind::Set && !items.is_empty())
            && self.words[opener + 1].follows_line_break;
        if !keeps_lines && self.is_short(opener, closer) {
            return None;
        }
        let takes_comma = !items.is_empty()
            && !matches!(kind, NodeKind::Size | NodeKind::When | NodeKind::Function);
        let group = self.brackets(opener, closer, takes_comma);
        self.words[opener + 1].is_forced |= keeps_lines;
        if is_table || matches!(kind, NodeKind::Big(_) | NodeKind::Aggregate(_)) {
            for &item in items.iter().skip(1) {
                self.line(self.first(item), group, 1, Role::Between);
            }
        } else {
            self.fill(items, group, keeps_lines);
        }
        Some(group)
    }

    /// Lets each line take as many items as fit.
    fn fill(&mut self, items: &[Id], group: usize, keeps_lines: bool) {
        for &item in items.iter().skip(1) {
            let first = self.first(item);
            self.line_if_needed(first, group, self.last(item), Role::Between);
            self.words[first].is_forced |= keeps_lines && self.words[first].follows_line_break;
        }
    }

    fn is_short(&self, opener: usize, closer: usize) -> bool {
        let mut width = 0;
        self.words[opener + 1..=closer].iter().all(|word| {
            width += word.text.width() + usize::from(word.has_space);
            width <= SHORT_LIST && word.comments.is_empty()
        })
    }

    fn brackets(&mut self, opener: usize, closer: usize, wants_comma: bool) -> usize {
        let group = self.group(opener, closer);
        self.line(opener + 1, group, 1, Role::Plain);
        self.line(closer, group, 0, Role::Close { wants_comma });
        group
    }

    /// An operator starts its line, unless a comment ends the line after it.
    fn line_at_operator(&self, operator: &Range<usize>) -> usize {
        let word = self.word_at(operator.start);
        let is_trailing =
            self.words[word].comments.is_empty() && !self.words[word + 1].comments.is_empty();
        word + usize::from(is_trailing)
    }

    fn group(&mut self, first: usize, last: usize) -> usize {
        self.groups.push(Group { first, last });
        self.groups.len() - 1
    }

    fn line(&mut self, word: usize, group: usize, depth: usize, role: Role) -> &mut Line {
        self.words[word].line.insert(Line {
            group,
            depth,
            role,
            unless_fits: None,
        })
    }

    fn line_if_needed(&mut self, word: usize, group: usize, until: usize, role: Role) {
        self.line(word, group, 1, role).unless_fits = Some(until);
    }

    fn word_at(&self, offset: usize) -> usize {
        self.words.partition_point(|word| word.start < offset)
    }

    fn first(&self, id: Id) -> usize {
        self.word_at(self.tree[id].range.start)
    }

    fn last(&self, id: Id) -> usize {
        self.word_at(self.tree[id].range.end) - 1
    }
}

fn words(tree: &Tree) -> Vec<Word<'_>> {
    let mut tokens = Tokens::without_comments(&tree.text[..tree.range.end]).peekable();
    let mut words: Vec<Word> = Vec::new();
    let mut comments = &tree.comments[..];
    while let Some(token) = tokens.next() {
        if token.text == "," && tokens.peek().is_none_or(|next| next.closes()) {
            continue;
        }
        // In a valid statement, `&&` and `||` are an operator and a big operator.
        let is_double = matches!(token.text, "&&" | "||");
        let (one, other) = token.text.split_at(usize::from(is_double));
        for (text, start) in [(one, token.start), (other, token.start + one.len())] {
            if text.is_empty() {
                continue;
            }
            let own;
            (own, comments) = comments.split_at(comments.partition_point(|it| it.start < start));
            let (before, end) = words.last().map_or(("(", start), |word| {
                (word.text, word.start + word.text.len())
            });
            words.push(Word {
                text,
                start,
                comments: own,
                has_space: !matches!(before, "(" | "[" | "{" | "..")
                    && !matches!(text, ")" | "]" | "}" | ".." | "," | ":"),
                line: None,
                is_forced: !own.is_empty(),
                follows_line_break: tree.text[end..start].contains(['\r', '\n']),
            });
        }
    }
    words
}
