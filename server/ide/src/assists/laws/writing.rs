//! Writes the other side of a law from the user's own text. Each comment stays once, in its order,
//! and beside its operand where that is possible.

use std::ops::Range;

use fpcl_core::paper::Pattern;
use fpcl_lang::{Level, Node, NodeKind, Operator, Precedence, Prefix, TextEdit, tokens};
use rustc_hash::FxHashSet;

use super::matching::{Match, Place, operator, prefix};
use crate::base::{FileContext, edit, with_parentheses};

/// A result that is wider than this is written an operand per line.
const LINE_WIDTH: usize = 80;
/// A step that would copy more text than this is not offered.
const MOST_COPIED_BYTES: usize = 200_000;

/// A formula that is made of pieces of the source.
enum Fragment<'a> {
    Source(Node<'a>),
    Constant(bool),
    Prefix(Prefix, Box<Self>),
    Chain(Operator, Vec<Self>),
    /// A big operator, the range of its binders in the source, and its operand.
    Big(Operator, Range<usize>, Box<Self>),
}

pub(super) fn replace(
    file: &FileContext,
    node: Node<'_>,
    pattern: &Pattern,
    found: &Match<'_>,
) -> Option<TextEdit> {
    let copied: usize = found.bindings.iter().map(|it| it.node.range().len()).sum();
    if copied.saturating_mul(found.each.len()) > MOST_COPIED_BYTES {
        return None;
    }
    let fragment = Fragment::of(pattern, found, &found.each)?;
    Some(write(file, node, &fragment))
}

pub(super) fn without_operand(file: &FileContext, chain: Node<'_>, index: usize) -> TextEdit {
    let operands = chain.operands();
    if let [_, _] = operands[..] {
        let other = operands[1 - index].unwrapped();
        return write(file, chain, &Fragment::Source(other));
    }
    edit::replace(file, edit::with_operator(&operands, index), "")
}

impl<'a> Fragment<'a> {
    /// `fixed` has the variables outside `..`, and `run` the nodes of the one inside.
    fn of(pattern: &Pattern, fixed: &Match<'a>, run: &[Node<'a>]) -> Option<Self> {
        Some(match pattern {
            Pattern::Variable(variable) => {
                let bindings = fixed.bindings.iter().filter(|b| b.variable == *variable);
                let bindings: Vec<_> = bindings.collect();
                match (&bindings[..], bindings.first().map(|binding| binding.place)) {
                    ([_, _, ..], Some(Place::Rest(connective))) => {
                        let operands = bindings.iter().map(|binding| Self::Source(binding.node));
                        Self::Chain(operator(connective)?, operands.collect())
                    }
                    ([binding, ..], _) => Self::Source(binding.node),
                    ([], _) => Self::Source(*run.first()?),
                }
            }
            Pattern::Constant(value) => Self::Constant(*value),
            Pattern::Prefix(connective, inner) => {
                Self::prefixed(prefix(*connective)?, Self::of(inner, fixed, run)?)
            }
            Pattern::Chain(connective, patterns) => {
                let operator = operator(*connective)?;
                let mut operands = Vec::new();
                for pattern in patterns {
                    match Self::of(pattern, fixed, run)? {
                        Self::Chain(inner, more) if inner == operator => operands.extend(more),
                        operand => operands.push(operand),
                    }
                }
                operands.sort_by_key(|operand| operand.start().unwrap_or(usize::MAX));
                Self::chain(operator, operands)
            }
            Pattern::Each(connective, inner) => {
                let (operator, written) = (operator(*connective)?, fixed.run?);
                if let NodeKind::Big(_) = written.kind() {
                    let start = written.operator_ranges().first()?.end;
                    let binders = start..written.operands().first()?.range().start;
                    Self::Big(operator, binders, Box::new(Self::of(inner, fixed, run)?))
                } else {
                    let operands = run.iter().map(|&node| Self::of(inner, fixed, &[node]));
                    Self::chain(operator, operands.collect::<Option<_>>()?)
                }
            }
        })
    }

    /// A prefix operator and its operand. A negation cancels one that the operand starts with.
    fn prefixed(prefix: Prefix, inner: Self) -> Self {
        let source = match inner {
            Self::Source(node) if prefix != Prefix::Closure => Some(node.unwrapped()),
            _ => None,
        };
        match source.map(|it| (it.kind(), it.operands())) {
            Some((NodeKind::Prefix(own), operands)) if own == prefix && operands.len() == 1 => {
                Self::Source(operands[0].unwrapped())
            }
            Some((NodeKind::Constant(value), _)) => Self::Constant(!value),
            _ => Self::Prefix(prefix, Box::new(inner)),
        }
    }

    /// A chain without the repetitions that a law has brought together. A chain of the source is taken
    /// apart only if it has one of them, so that it keeps its layout otherwise.
    fn chain(operator: Operator, operands: Vec<Self>) -> Self {
        let inner = |operand: &Self| match *operand {
            Self::Source(node) if infix(node.unwrapped()) == Some(operator) => {
                node.unwrapped().operands()
            }
            Self::Source(node) => vec![node],
            _ => Vec::new(),
        };
        let mut seen = FxHashSet::default();
        // Two copies of a configuration formula in a `+` can cover more than one does.
        let mut is_new = |node: &Node<'a>| {
            operator == Operator::Coalesce && node.level() != Some(Level::Interaction)
                || seen.insert(Vec::from_iter(
                    tokens(node.unwrapped().text()).map(|it| it.1),
                ))
        };
        let mut kept = Vec::new();
        for operand in operands {
            let nodes = inner(&operand);
            let new = Vec::from_iter(nodes.iter().copied().filter(&mut is_new));
            match new.len() == nodes.len() {
                true => kept.push(operand),
                false => kept.extend(new.into_iter().map(Self::Source)),
            }
        }
        match kept.len() {
            1 => kept.remove(0),
            _ => Self::Chain(operator, kept),
        }
    }

    /// Where its first piece stands in the source.
    fn start(&self) -> Option<usize> {
        match self {
            Self::Source(node) => Some(node.range().start),
            Self::Constant(_) => None,
            Self::Prefix(_, inner) => inner.start(),
            Self::Chain(_, operands) => operands.first()?.start(),
            Self::Big(_, binders, _) => Some(binders.start),
        }
    }

    /// Its operator, if it is a chain.
    fn infix(&self) -> Option<Operator> {
        match self {
            Self::Source(node) => infix(*node),
            Self::Chain(operator, _) => Some(*operator),
            _ => None,
        }
    }

    /// A chain inside another gets parentheses, unless the two are one associative chain.
    fn needs_parentheses(&self, outer: Option<Operator>) -> bool {
        let inner = self.infix();
        inner.is_some_and(|inner| Some(inner) != outer || !inner.is_associative())
    }
}

fn infix(node: Node<'_>) -> Option<Operator> {
    match node.kind() {
        NodeKind::Chain(operator) => Some(operator),
        _ => None,
    }
}

fn write(file: &FileContext, mut node: Node<'_>, fragment: &Fragment<'_>) -> TextEdit {
    if fragment.infix().is_none() {
        node = with_parentheses(node);
    }
    let (source, range) = (&file.rope, node.range());
    let line_break = edit::continuation(source, range.start);
    let written = |is_wide| {
        let mut writer = Writer {
            file,
            line_break: &line_break,
            comments: file.comments_in(&range),
            text: String::new(),
        };
        match node.context().precedence {
            Precedence::LOOSEST if node.parent().and_then(infix).is_none() => {
                writer.fragment(fragment, is_wide);
            }
            _ => writer.operand(fragment, node.parent().and_then(infix), is_wide),
        }
        writer.comments_before(range.end);
        writer.text
    };
    let mut text = written(false);
    if text.lines().any(|line| line.chars().count() > LINE_WIDTH) {
        text = written(true);
    }
    edit::rearrange(file, range, &text)
}

struct Writer<'a> {
    file: &'a FileContext,
    line_break: &'a str,
    /// The ranges of the source's comments that are not written yet.
    comments: &'a [Range<usize>],
    text: String,
}

impl Writer<'_> {
    /// A wide chain gets a line for each operand.
    fn fragment(&mut self, fragment: &Fragment<'_>, is_wide: bool) {
        match fragment {
            Fragment::Source(node) => self.copy(node.range()),
            Fragment::Constant(value) => self.text += &value.to_string(),
            Fragment::Prefix(prefix, inner) => {
                self.text += &prefix.before_operand(self.file.spelling());
                self.operand(inner, None, is_wide);
            }
            Fragment::Chain(operator, operands) => {
                for (place, operand) in operands.iter().enumerate() {
                    if place > 0 {
                        self.comments_before(operand.start().unwrap_or(0));
                        if !self.text.ends_with(self.line_break) {
                            self.text += if is_wide { self.line_break } else { " " };
                        }
                        self.text
                            .extend([operator.symbol(self.file.spelling()), " "]);
                    }
                    self.operand(operand, Some(*operator), false);
                }
            }
            Fragment::Big(operator, binders, inner) => {
                self.comments_before(binders.start);
                self.text += operator.symbol(self.file.spelling());
                self.copy(binders.clone());
                self.operand(inner, None, is_wide);
            }
        }
    }

    fn operand(&mut self, fragment: &Fragment<'_>, outer: Option<Operator>, is_wide: bool) {
        let is_grouped = fragment.needs_parentheses(outer);
        self.text.extend(is_grouped.then_some('('));
        self.fragment(fragment, is_wide);
        self.text.extend(is_grouped.then_some(')'));
    }

    fn comments_before(&mut self, offset: usize) {
        while let [comment, rest @ ..] = self.comments
            && comment.start < offset
        {
            if self.text.ends_with(|last: char| !last.is_whitespace()) {
                self.text.push(' ');
            }
            self.text += self.file.program.text()[comment.clone()].trim_end();
            self.text += self.line_break;
            self.comments = rest;
        }
    }

    /// Copies source text, without the comments that are written already.
    fn copy(&mut self, range: Range<usize>) {
        self.comments_before(range.start);
        let source = self.file.program.text();
        let mut at = range.start;
        for comment in self.file.comments_in(&range) {
            if self.comments.first() == Some(comment) {
                self.comments = &self.comments[1..];
            } else {
                self.text += source[at..comment.start].trim_end_matches([' ', '\t']);
                at = comment.start + source[comment.clone()].trim_end().len();
            }
        }
        self.text += &source[at..range.end];
    }
}
