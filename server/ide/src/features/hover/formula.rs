//! Fits a formula's doc comment and forms into the box that an editor shows without scrolling.

use fpcl_core::Algebra;
use fpcl_lang::Precedence;
use unicode_width::UnicodeWidthStr;

use super::difference;
use super::sections::{Section, shared};
use crate::base::FormKind;
use crate::forms::{Forms, FullForm};
use crate::present::{Page, counted};

/// The lines below the title in the 250 pixels that VS Code shows at least, for one form. The margins
/// of each further form take another line.
const LINES: usize = 10;
/// The columns of a form, and about those of a sentence.
const CODE_WIDTH: usize = 84;
const TEXT_WIDTH: usize = 90;
/// A doc comment gets this many lines before the forms get theirs, and then what they leave.
const DOC_LINES: usize = 2;

pub(super) fn describe(page: &mut Page, forms: &Forms<'_>, doc: Option<String>) {
    let doc = doc.unwrap_or_default();
    let room = LINES - text_lines(&doc).min(DOC_LINES);
    let kind = forms.file.settings.form;
    let algebras = forms.file.shown_algebras();
    let is_too_long = |form: &FullForm| form.words.width() > 2 * room * CODE_WIDTH;
    let full = forms.full_forms(kind, &algebras, is_too_long);
    let section = |(&algebra, full): (&Algebra, Option<FullForm>)| {
        let full = full.map(|form| Section::full(forms, algebra, kind, &form));
        // With more terms than lines, a named form is no easier to read than the compact one.
        match full {
            Some(full) if kind != FormKind::Named || lines(&full).len() < room => full,
            _ => Section::compact(forms, algebra, full.as_ref()),
        }
    };
    let mut each: Vec<_> = algebras.iter().zip(full).map(section).collect();
    let (sections, difference, fixed) = loop {
        let sections = shared(forms, &each);
        let headings = (2 * sections.len()).saturating_sub(1);
        let lines = headings + sections.iter().map(height).sum::<usize>();
        if lines > room && make_one_compact(forms, &mut each) {
            continue;
        }
        let difference = difference_of(forms, &sections);
        let more = difference.as_deref().map_or(0, text_lines);
        if lines + more <= room || !make_one_compact(forms, &mut each) {
            break (sections, difference, headings + more);
        }
    };
    let blocks = laid_out(forms, &sections, room.saturating_sub(fixed));
    let left = LINES.saturating_sub(fixed + blocks.iter().map(Vec::len).sum::<usize>());
    page.user_text(Some(shortened(&doc, left.max(1))));
    for (section, lines) in sections.iter().zip(blocks) {
        page.heading(&section.heading(forms));
        page.code(lines);
    }
    if let Some(difference) = difference {
        page.sentence(&difference);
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

/// Replaces the named form whose compact form saves the most lines, if any saves one.
fn make_one_compact(forms: &Forms<'_>, each: &mut [Section]) -> bool {
    let named = each.iter_mut().filter(|it| it.kind == FormKind::Named);
    let savings = named.filter_map(|named| {
        let compact = Section::compact(forms, named.algebras[0], Some(named));
        let saving = height(named).checked_sub(height(&compact) + 1)?;
        Some((saving, named, compact))
    });
    let best = savings.rev().max_by_key(|(saving, ..)| *saving);
    best.map(|(_, named, compact)| *named = compact).is_some()
}

/// The fewest lines that it can take.
fn height(section: &Section) -> usize {
    section.layout.filled(CODE_WIDTH).len()
}

/// A term per line, but a short interaction formula or a single term on one.
fn lines(section: &Section) -> Vec<String> {
    match section.layout.precedence() {
        Precedence::Or | Precedence::And => section.layout.lines(CODE_WIDTH),
        _ => section.layout.filled(CODE_WIDTH),
    }
}

/// The lines of each section. Where they are too many, the longest are filled, and then cut.
fn laid_out(forms: &Forms<'_>, sections: &[Section], room: usize) -> Vec<Vec<String>> {
    let mut blocks: Vec<_> = sections.iter().map(lines).collect();
    let total = |blocks: &[Vec<String>], most: usize| -> usize {
        blocks.iter().map(|lines| lines.len().min(most)).sum()
    };
    let mut longest_first: Vec<_> = (0..sections.len()).collect();
    longest_first.sort_by_key(|&place| std::cmp::Reverse(blocks[place].len()));
    for place in longest_first {
        if total(&blocks, usize::MAX) > room {
            blocks[place] = sections[place].layout.filled(CODE_WIDTH);
        }
    }
    let most = (1..=room).rev().find(|&most| total(&blocks, most) <= room);
    let most = most.unwrap_or(1);
    for (lines, section) in blocks
        .iter_mut()
        .zip(sections)
        .filter(|it| it.0.len() > most)
    {
        let rest = match section.kind {
            FormKind::Compact => Some(format!(
                "and {}",
                counted(lines.len() + 1 - most.max(2), "more line")
            )),
            _ => section.size(forms),
        };
        lines.truncate(most.max(2) - 1);
        match &mut lines[..] {
            [only] if most == 1 => only.push_str(" // …"),
            _ => lines.push(format!("// … {}", rest.unwrap_or_default())),
        }
    }
    blocks
}

/// Once an editor has wrapped it.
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
