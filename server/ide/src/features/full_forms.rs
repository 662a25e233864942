//! Writes out the forms of one formula as a document, for those that a hover has no room for.

use std::ops::Range;

use fpcl_lang::{Caveat, Node, Symbolic};
use itertools::Itertools;

use crate::assists::selected_compound;
use crate::base::FileContext;
use crate::checks::CheckedFile;
use crate::engine::{Solver, budgets};
use crate::forms::{Forms, Normal, Section, shape};
use crate::present::{counted, excerpt, inline_code, titles};

/// The title of the action that opens the document.
pub const SHOW_FORMS: &str = "Show the full forms";

const LINE_WIDTH: usize = 92;
/// Each form is cut to this many lines, because an editor would be slow with more.
const MOST_LINES: usize = 20_000;

/// A document in the language itself, with comments as headings.
#[derive(Clone, Debug, PartialEq)]
pub struct FullForms {
    /// This is the definition's name, or "formula". It is safe to use in a file's name.
    pub name: String,
    pub text: String,
}

pub fn has_forms(file: &FileContext, range: Range<usize>) -> bool {
    let node = selected_compound(file, &file.clamp_range(range));
    node.is_some_and(|node| node.written(file.spelling()).is_some())
}

pub fn full_forms(
    checked: &CheckedFile,
    solver: &Solver,
    range: Range<usize>,
) -> Option<FullForms> {
    let file = solver.file;
    let node = selected_compound(file, &file.clamp_range(range))?;
    let mut forms = checked
        .forms_at(node, budgets::FULL_FORMS, solver)?
        .unfolded();
    forms.spells_out_cases = true;
    let forms = &forms;
    let name = forms.defined_name();
    let subject = name.map_or_else(|| excerpt(node.text()), str::to_owned);
    let head = format!("{}{}", name.unwrap_or("formula"), parameters(node, name));
    let sections = forms.sections();
    let caveats = sections.iter().map(|it| it.caveat(forms));
    let caveat = caveats.fold(Caveat::NONE, Caveat::with).wording();
    let scope = caveat.map(|it| format!(", {it}")).unwrap_or_default();
    let mut text = format!("// The forms of `{subject}`{scope}.\n");
    for section in &sections {
        text += &entry(forms, section, &head);
    }
    let normal = sections.iter().filter(|it| it.is_normal_already(forms));
    for opened in forms.opened(&Vec::from_iter(
        normal.flat_map(|it| it.algebras.clone()).sorted(),
    )) {
        text += &format!("\n// {}: with its names opened\n", titles(&opened.algebras));
        text += &definition(forms, &opened.words, &head);
    }
    let name = name.unwrap_or("formula").to_owned();
    (!solver.cancel.is_cancelled()).then_some(FullForms { name, text })
}

fn entry(forms: &Forms<'_>, section: &Section, head: &str) -> String {
    let algebras = titles(&section.algebras);
    let short = (section.normal.whole()).filter(|it| forms.whole_lines(&it.words).is_some());
    let short = short.map(|it| (it.words.clone(), None));
    let Some((form, legend)) = short.or_else(|| abridged(forms, &section.normal)) else {
        return format!("\n// {algebras}: no form was found within the budget\n");
    };
    let remarks = section
        .size(forms)
        .into_iter()
        .chain(section.remarks(forms))
        .join("; ");
    let separator = if remarks.is_empty() { "" } else { ": " };
    let mut text = format!("\n// {algebras}{separator}{remarks}\n");
    text.extend(legend.map(|it| format!("// {it}.\n")));
    text += &definition(forms, &form, head);
    if let Normal::Beginning { .. } = section.normal {
        text += "  // … and perhaps more terms, which were not found within the budget\n";
    }
    text
}

fn definition(forms: &Forms<'_>, form: &Symbolic, head: &str) -> String {
    let mut lines = forms.written.print(form).lines(LINE_WIDTH);
    if let more @ 1.. = lines.len().saturating_sub(MOST_LINES) {
        lines.truncate(MOST_LINES);
        let more = counted(more, "more line");
        lines.push(format!("// … and {more}, which `fpcl normalize` prints"));
    }
    let body = lines.iter().map(|line| format!("  {line}")).join("\n");
    format!("let {head} =\n{body}\n")
}

/// What to show of a form that is too long to be pasted from a hover. Where only a link can keep it in
/// the user's names, it has links, and a sentence explains the first of them.
pub(super) fn abridged(forms: &Forms<'_>, normal: &Normal) -> Option<(Symbolic, Option<String>)> {
    let form = match normal {
        Normal::Whole(form) => &form.with_links,
        Normal::Beginning { terms, .. } => terms,
        Normal::Missing => return None,
    };
    let plain = form.without_links();
    let only_count = |it| shape::subformulas(it).filter(|it| it.is_only()).count();
    let is_needed = only_count(&plain) > only_count(form) && shape::binder_lists(form) == 0;
    let first = shape::subformulas(form).find_map(|it| Some((it, it.closure_of_link()?)));
    let Some((link, closure)) = first.filter(|_| is_needed) else {
        return Some((plain, None));
    };
    let [link, closure] = [link, &closure].map(|it| inline_code(&forms.written.print(it).text()));
    let legend = format!("{link} stands for the interaction that {closure} asks for, and so on");
    Some((form.clone(), Some(legend)))
}

fn parameters(node: Node<'_>, name: Option<&str>) -> String {
    match node.statement().parameters() {
        parameters if parameters.is_empty() || name.is_none() => String::new(),
        parameters => format!("({})", parameters.join(", ")),
    }
}
