//! Writes out the forms of one formula as a document, for those that a hover has no room for.

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::{Node, Symbolic};
use itertools::Itertools;

use crate::assists::selected_compound;
use crate::base::{FileContext, FormKind, carries, heading_of, unwrapped};
use crate::engine::{Solver, budgets};
use crate::forms::Forms;
use crate::present::{counted, excerpt, grouped, plural, titles};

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

/// A form, and what its heading says after the algebras.
#[derive(PartialEq)]
struct Entry {
    remark: String,
    form: Symbolic,
}

pub fn has_forms(file: &FileContext, range: Range<usize>) -> bool {
    let node = selected_compound(file, &file.clamp_range(range));
    node.is_some_and(|node| node.written(file.spelling()).is_some())
}

pub fn full_forms(solver: &Solver, range: Range<usize>) -> Option<FullForms> {
    let file = solver.file;
    let node = selected_compound(file, &file.clamp_range(range))?;
    let mut forms = Forms::at_within(node, budgets::FULL_FORMS, solver)?;
    forms.written = forms.written.clone().unfolded();

    // The last algebra has the smallest form, so the time is spent on it first.
    let (mut sections, mut hard) = (Vec::<(Vec<Algebra>, Entry)>::new(), Vec::new());
    for algebra in file.shown_algebras().into_iter().rev() {
        let is_hopeless = hard.iter().any(|&narrower| carries(algebra, narrower));
        let entry = (!is_hopeless).then(|| full(&forms, algebra)).flatten();
        let entry = entry.unwrap_or_else(|| {
            hard.push(algebra);
            compact(&forms, algebra)
        });
        match sections.iter_mut().find(|it| it.1 == entry) {
            Some((algebras, _)) => algebras.insert(0, algebra),
            None => sections.insert(0, (vec![algebra], entry)),
        }
    }
    // The file's algebra goes first, because the other forms may be thousands of lines long.
    sections.sort_by_key(|(algebras, _)| !algebras.contains(&heading_of(file.algebra())));

    let name = defined_name(node);
    let subject = name.map_or_else(|| excerpt(node.text()), str::to_owned);
    let mut text = format!("// The forms of `{subject}`, {}.\n", scope(&forms));
    for (algebras, Entry { remark, form }) in &sections {
        let mut lines = forms.written.print(form).lines(LINE_WIDTH);
        if let more @ 1.. = lines.len().saturating_sub(MOST_LINES) {
            lines.truncate(MOST_LINES);
            lines.push(format!(
                "// … and {}, which `fpcl normalize` prints",
                counted(more, "more line")
            ));
        }
        let body = lines.iter().map(|line| format!("  {line}")).join("\n");
        let head = name.unwrap_or("formula");
        text += &format!(
            "\n// {}: {remark}\nlet {head}{} =\n{body}\n",
            titles(algebras),
            parameters(node, name)
        );
    }
    let name = name.unwrap_or("formula").to_owned();
    (!solver.cancel.is_cancelled()).then_some(FullForms { name, text })
}

/// Returns the name of the definition whose whole body is this formula.
fn defined_name(node: Node<'_>) -> Option<&str> {
    let statement = node.statement();
    let is_whole = unwrapped(statement.body()?).range() == unwrapped(node).range();
    statement.name().filter(|_| is_whole)
}

fn parameters(node: Node<'_>, name: Option<&str>) -> String {
    match node.statement().parameters() {
        parameters if parameters.is_empty() || name.is_none() => String::new(),
        parameters => format!("({})", parameters.join(", ")),
    }
}

/// Says for which values of sets and parameters the forms hold.
fn scope(forms: &Forms<'_>) -> String {
    let is_over_ports = matches!(
        forms.file.settings.form,
        FormKind::Canonical | FormKind::Paper
    );
    match forms
        .instance()
        .filter(|it| is_over_ports && !it.bindings.is_empty())
    {
        Some(instance) => format!("for the current sets, with {}", instance.bindings),
        None => "for the current sets".to_owned(),
    }
}

fn full(forms: &Forms<'_>, algebra: Algebra) -> Option<Entry> {
    let steps = budgets::FULL_FORMS.each;
    let form = match forms.file.settings.form {
        FormKind::Named | FormKind::Compact => forms.named(algebra).ok(),
        kind => forms.over_ports(kind, algebra, steps),
    };
    let (form, terms) = match form {
        Some(form) => (form.words, form.shape.terms.len()),
        None => (Symbolic::Constant(forms.constant(algebra, |_| steps)?), 0),
    };
    let remark = match form {
        Symbolic::Constant(value) => format!("always {value}"),
        _ => format!("{} term{}", grouped(terms), plural(terms as u128)),
    };
    Some(Entry { remark, form })
}

/// Gives the compact form, which is all that can be shown of a formula that cannot be multiplied
/// out.
fn compact(forms: &Forms<'_>, algebra: Algebra) -> Entry {
    let reason = match forms.written.is_generic() {
        true => "the full form depends on a variable or is too large",
        false => "the full form is too large",
    };
    Entry {
        remark: format!("compact, since {reason}"),
        form: forms.compacted(&forms.symbolic().opened(), algebra),
    }
}
