//! Fits a formula's doc comment and forms into the box that an editor shows without scrolling.

use fpcl_core::Algebra;
use fpcl_lang::Precedence;
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::difference;
use super::sections::{Section, each, shared};
use crate::base::{FormKind, heading_of};
use crate::features::full_forms::SHOW_FORMS;
use crate::forms::Forms;
use crate::present::{Page, counted, titles};

/// The lines that fit below the title in the 250 pixels that VS Code always shows, if the hover has one
/// form. The margins of each further form take another line.
const LINES: usize = 10;
/// The width of the hover in columns of code, and roughly in characters of prose.
const CODE_WIDTH: usize = 84;
const TEXT_WIDTH: usize = 90;
/// A doc comment gets this many lines before the forms get theirs, and then what they leave.
const DOC_LINES: usize = 2;

/// `proved` knows in which algebras the checks have found the formula to be a constant.
pub(super) fn describe(
    page: &mut Page,
    forms: &Forms<'_>,
    doc: Option<String>,
    proved: impl Fn(Algebra) -> Option<bool>,
) {
    let doc = doc.unwrap_or_default();
    let room = LINES - text_lines(&doc).min(DOC_LINES);
    let mut sections = shared(forms, &each(forms, 2 * room * CODE_WIDTH, proved));
    let own = heading_of(forms.file.algebra());
    let is_own = |section: &Section| section.algebras.contains(&own);
    sections.sort_by_key(|it| !(is_own(it) && it.is_constant()));

    let headings = |sections: &[Section]| (2 * sections.len()).saturating_sub(1);
    let least =
        |sections: &[Section]| headings(sections) + sections.iter().map(height).sum::<usize>();
    let mut note = (least(&sections) < room)
        .then(|| difference_of(forms, &sections))
        .flatten();
    note.take_if(|note| least(&sections) + text_lines(note) > room);
    let mut left_out = Vec::new();
    while least(&sections) + usize::from(!left_out.is_empty()) > room && sections.len() > 1 {
        let longest = sections
            .iter()
            .position_max_by_key(|it| (!is_own(it), height(it)));
        left_out.extend(sections.remove(longest.unwrap_or_default()).algebras);
        left_out.sort();
        note = Some(format!(
            "not shown: {}. The action “{SHOW_FORMS}” has them all",
            titles(&left_out)
        ));
    }

    let fixed = headings(&sections) + note.as_deref().map_or(0, text_lines);
    let blocks = laid_out(forms, &sections, room.saturating_sub(fixed));
    let left = LINES.saturating_sub(fixed + blocks.iter().map(Vec::len).sum::<usize>());
    page.user_text(Some(shortened(&doc, left.max(1))));
    for (section, lines) in sections.iter().zip(blocks) {
        page.heading(&section.heading(forms));
        page.code(lines);
    }
    if let Some(note) = note {
        page.sentence(&note);
    }
}

fn difference_of(forms: &Forms<'_>, sections: &[Section]) -> Option<String> {
    let of = |algebra| {
        sections
            .iter()
            .position(|it| it.algebras.contains(&algebra))
    };
    let (kleene, boolean) = (of(Algebra::Kleene)?, of(Algebra::Boolean)?);
    if kleene == boolean {
        return None;
    }
    difference::sentence(forms, sections[boolean].expanded(forms)?)
}

/// The fewest lines that a section's form can take.
fn height(section: &Section) -> usize {
    section.layout.filled(CODE_WIDTH).len()
}

/// A line for each term of a normal form, and for each rule of a conjunction that is too long for one.
fn lines(section: &Section) -> Vec<String> {
    let is_list = match section.layout.precedence() {
        Precedence::Or => section.kind != FormKind::Compact || height(section) > 1,
        Precedence::And => height(section) > 1,
        _ => false,
    };
    match is_list {
        true => section.layout.lines(CODE_WIDTH),
        false => section.layout.filled(CODE_WIDTH),
    }
}

/// The lines of each section. Where they are too many, the longest are filled. Only a section that
/// stands alone can still be too long, and is cut.
fn laid_out(forms: &Forms<'_>, sections: &[Section], room: usize) -> Vec<Vec<String>> {
    let mut blocks: Vec<_> = sections.iter().map(lines).collect();
    let mut longest_first: Vec<_> = (0..sections.len()).collect();
    longest_first.sort_by_key(|&place| std::cmp::Reverse(blocks[place].len()));
    for place in longest_first {
        if blocks.iter().map(Vec::len).sum::<usize>() > room {
            blocks[place] = sections[place].layout.filled(CODE_WIDTH);
        }
    }
    if let ([lines], [section]) = (&mut blocks[..], sections)
        && lines.len() > room
    {
        let more = format!("and {}", counted(lines.len() + 1 - room, "more line"));
        let size = (section.kind != FormKind::Compact)
            .then(|| section.size(forms).or_else(|| section.monomials()));
        lines.truncate(room - 1);
        lines.push(format!(
            "// … {}: see “{SHOW_FORMS}”",
            size.flatten().unwrap_or(more)
        ));
    }
    blocks
}

/// The number of lines that a text takes once an editor has wrapped it.
fn text_lines(text: &str) -> usize {
    text.lines()
        .map(|line| line.width().div_ceil(TEXT_WIDTH).max(1))
        .sum()
}

/// The words of a text that fit some lines.
fn shortened(text: &str, lines: usize) -> String {
    if text_lines(text) <= lines {
        return text.to_owned();
    }
    let ends = text
        .char_indices()
        .take(lines * TEXT_WIDTH)
        .map(|(at, _)| at);
    let ends: Vec<_> = ends.collect();
    let fitting = ends.partition_point(|&end| text_lines(&format!("{} …", &text[..end])) <= lines);
    let start = &text[..ends[fitting.saturating_sub(1)]];
    let words = start
        .rsplit_once(char::is_whitespace)
        .map_or(start, |(words, _)| words);
    format!("{} …", words.trim_end())
}
