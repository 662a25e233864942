//! Breaks a printed formula into lines, at its outermost operators first.

use unicode_width::UnicodeWidthStr;

use crate::base::separated;
use crate::syntax::{Precedence, tokens};

/// Deeper lines are indented no further.
const DEEPEST_INDENT: usize = 3;

/// A printed formula, with the places where its lines may end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(super) segments: Vec<Segment>,
    pub(super) precedence: Precedence,
}

/// The text between two places where a line may end, and how deep in the formula it starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Segment {
    pub(super) depth: usize,
    pub(super) text: String,
}

impl Layout {
    /// The whole formula on one line.
    pub fn text(&self) -> String {
        joined(&self.segments)
    }

    pub fn precedence(&self) -> Precedence {
        self.precedence
    }

    /// Breaks the formula so that each operand of the outermost chain starts a line.
    pub fn lines(&self, width: usize) -> Vec<String> {
        let operands = self.segments.chunk_by(|_, next| next.depth > 0);
        operands.flat_map(|operand| fill(operand, width)).collect()
    }

    /// Breaks the formula so that each line has as many operands as fit.
    pub fn filled(&self, width: usize) -> Vec<String> {
        fill(&self.segments, width)
    }
}

fn joined(segments: &[Segment]) -> String {
    separated(segments.iter().map(|it| &it.text), " ")
}

fn fill(segments: &[Segment], width: usize) -> Vec<String> {
    let outermost = segments[1..].iter().map(|it| it.depth).min().unwrap_or(0);
    let mut lines: Vec<String> = Vec::new();
    // What follows an operand of several lines starts a new one.
    let mut may_continue = false;
    for group in segments.chunk_by(|_, next| next.depth > outermost) {
        let text = joined(group);
        let indent = "  ".repeat(group[0].depth.min(DEEPEST_INDENT));
        let fits = |before: &str| before.width() + text.width() <= width;
        if may_continue
            && let Some(line) = lines.last_mut()
            && fits(&format!("{line} "))
        {
            line.extend([" ", &text]);
            continue;
        }
        may_continue = fits(&indent);
        match group {
            _ if may_continue => lines.push(indent + &text),
            [only] if words(only).len() > 1 => lines.extend(fill(&words(only), width)),
            [_] => lines.push(indent + &text),
            _ => lines.extend(fill(group, width)),
        }
    }
    lines
}

/// Cuts a segment at its spaces, except those within quotes.
fn words(segment: &Segment) -> Vec<Segment> {
    let mut words: Vec<Segment> = Vec::new();
    for (is_apart, token) in tokens(&segment.text) {
        match words.last_mut() {
            Some(word) if !is_apart => word.text.push_str(token),
            last => {
                let depth = segment.depth + usize::from(last.is_some());
                let text = token.to_owned();
                words.push(Segment { depth, text });
            }
        }
    }
    words
}
