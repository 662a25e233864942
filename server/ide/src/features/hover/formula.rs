//! Lays out the hover of a formula: a summary, its doc comment, and its forms.

use fpcl_core::Algebra;
use fpcl_lang::{Join, Symbolic};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::{difference, summary};
use crate::base::{FormKind, heading_of};
use crate::features::full_forms::{SHOW_FORMS, abridged};
use crate::forms::{Forms, Normal, Opened, Section, as_lines};
use crate::present::{Page, counted, titles};

/// A hover scrolls, but past this many lines of forms and headings it shows only what it must.
const FORM_LINES: usize = 24;
/// The lines of a form that is cut: for the file's algebra, and for any other.
const OWN_BEGINNING: usize = 6;
const OTHER_BEGINNING: usize = 2;
/// The width of the hover, roughly, in characters of prose.
const TEXT_WIDTH: usize = 90;
/// A longer doc comment would push the first form out of sight.
const DOC_LINES: usize = 3;

/// A heading with its lines of code. Without lines, it says that there is no form.
struct Block {
    heading: String,
    lines: Vec<String>,
}

/// The blocks of a hover, and the note that explains the links in them, if they have any.
struct Blocks<'f, 'a> {
    forms: &'f Forms<'a>,
    blocks: Vec<Block>,
    legend: Option<String>,
}

pub(super) fn describe(page: &mut Page, forms: &Forms<'_>, doc: Option<String>) {
    let sections = forms.sections();
    let normal = sections.iter().filter(|it| it.is_normal_already(forms));
    let normal = Vec::from_iter(normal.flat_map(|it| it.algebras.clone()).sorted());
    let own = heading_of(forms.file.algebra());
    let mut opened = forms.opened(&normal);
    opened.sort_by_key(|it| !it.algebras.contains(&own));

    let mut blocks = Blocks {
        forms,
        blocks: Vec::new(),
        legend: None,
    };
    for section in &sections {
        blocks.add_section(section, own);
    }
    blocks.add_simplified(&sections, own);
    opened.retain(|it| blocks.add_opened(it));

    let [why, advice] = why_missing(forms);
    page.sentences(&summary::sentences(forms, &opened));
    page.user_text(doc.map(|it| shortened(&it, DOC_LINES)));
    let is_any_missing = blocks.blocks.iter().any(|it| it.lines.is_empty());
    for Block { heading, lines } in blocks.blocks {
        page.heading(&heading);
        match lines.is_empty() {
            true => page.sentence(why),
            false => page.code(lines),
        }
    }
    let advice = is_any_missing.then(|| format!("{advice} “{SHOW_FORMS}”"));
    let notes = [blocks.legend, difference::sentence(forms), advice];
    page.sentences(&Vec::from_iter(notes.into_iter().flatten()));
}

/// What stands under a heading that has no form, and the start of the advice on how to get one.
fn why_missing(forms: &Forms<'_>) -> [&'static str; 2] {
    match forms.written.is_generic() && forms.instance().is_none() {
        true => [
            "the form depends on the arguments",
            "hover a use of it, or there choose",
        ],
        false => ["no form was found in time", "for a longer search, choose"],
    }
}

impl Blocks<'_, '_> {
    fn fits(&self, lines: &[String]) -> bool {
        let used: usize = self.blocks.iter().map(|it| 1 + it.lines.len()).sum();
        used + lines.len() < FORM_LINES
    }

    fn add_section(&mut self, section: &Section, own: Algebra) {
        let forms = self.forms;
        let is_wanted_whole = |it| [own, Algebra::Kleene, Algebra::Boolean].contains(it);
        let is_wanted_whole = section.algebras.iter().any(is_wanted_whole);
        let whole = (section.normal.whole()).and_then(|it| forms.whole_lines(&it.words));
        let whole =
            whole.filter(|it| is_wanted_whole || it.len() <= OTHER_BEGINNING || self.fits(it));
        let lines = whole.unwrap_or_else(|| {
            let Some((form, legend)) = abridged(forms, &section.normal) else {
                return Vec::new();
            };
            self.legend = self.legend.take().or(legend);
            let room = match section.algebras.contains(&own) {
                true => OWN_BEGINNING,
                false => OTHER_BEGINNING,
            };
            self.beginning(
                &form,
                room,
                section.monomials().or_else(|| section.size(forms)),
            )
        });
        let mut remarks = section.remarks(forms);
        remarks.extend(section.caveat_in_heading(forms));
        let heading = with_remarks(&section.algebras, &remarks);
        self.blocks.push(Block { heading, lines });
    }

    /// The first lines of a form, and one that says how large it is. They end with a term if the first
    /// term is short enough for that, and otherwise the last line says that the term goes on.
    fn beginning(&self, form: &Symbolic, room: usize, size: Option<String>) -> Vec<String> {
        let mut lines = as_lines(&self.forms.written.print(form));
        let has_terms = matches!(form, Symbolic::Chain(Join::Or, _));
        let ends_term = |&count: &usize| match lines.get(count) {
            Some(next) => has_terms && !next.starts_with(' '),
            None => true,
        };
        let mut counts = (1..=room).rev().chain(room..=room + OTHER_BEGINNING);
        let (kept, rest) = match counts.find(ends_term) {
            Some(kept) => (kept, ""),
            None => (room, "this term goes on; "),
        };
        let more = || counted(lines.len().saturating_sub(kept), "more line");
        let last = format!(
            "// … {rest}{}: see “{SHOW_FORMS}”",
            size.unwrap_or_else(more)
        );
        lines.truncate(kept);
        lines.push(last);
        lines
    }

    /// Adds the compact form, unless it is the source or the normal form of the file's algebra.
    fn add_simplified(&mut self, sections: &[Section], own: Algebra) {
        let forms = self.forms;
        let shown = sections.iter().find(|it| it.algebras.contains(&own));
        let form = match shown.map(|it| &it.normal) {
            _ if forms.file.settings.form == FormKind::Compact => None,
            Some(Normal::Whole(normal)) => forms.simplified(own).filter(|it| !normal.is_alike(it)),
            // On a use of a definition the reader does not see its formula, and would get nothing at all.
            Some(Normal::Missing) if forms.is_unfolded() => Some(forms.compact(own)),
            _ => forms.simplified(own),
        };
        let Some(form) = form else { return };
        let lines = forms.whole_lines(&form).unwrap_or_else(|| {
            let mut lines = as_lines(&forms.written.print(&form));
            let more = counted(lines.len() - OTHER_BEGINNING, "more line");
            lines.truncate(OTHER_BEGINNING);
            lines.push(format!("// … and {more}"));
            lines
        });
        let heading = "Simplified".to_owned();
        self.blocks.push(Block { heading, lines });
    }

    /// Adds an opened form if it fits, and tells whether it did.
    fn add_opened(&mut self, opened: &Opened) -> bool {
        let lines = self.forms.whole_lines(&opened.words);
        let Some(lines) = lines.filter(|it| self.fits(it)) else {
            return false;
        };
        let heading = with_remarks(&opened.algebras, &["with its names opened".to_owned()]);
        self.blocks.push(Block { heading, lines });
        true
    }
}

fn with_remarks(algebras: &[Algebra], remarks: &[String]) -> String {
    match remarks {
        [] => titles(algebras),
        _ => format!("{} ({})", titles(algebras), remarks.join("; ")),
    }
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
