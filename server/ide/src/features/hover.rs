//! Says what the thing under the cursor means.

mod data;
mod difference;
mod formula;
mod summary;

use std::ops::Range;

use fpcl_core::Configuration;
use fpcl_lang::{Level, NameKind, Node, NodeKind, Statement, Target};

use super::detail;
use crate::base::{FileContext, ancestors, descendants};
use crate::checks::{CheckedFile, ClaimState, Status, assertions, needs};
use crate::engine::{Allowance, Effort, Solver, budgets};
use crate::forms::Forms;
use crate::present::{Counterexample, Markup, Page, counted, excerpt};

/// A description, and the range that it describes.
#[derive(Clone, Debug, PartialEq)]
pub struct Hover {
    pub range: Range<usize>,
    pub text: String,
}

pub fn hover(
    checked: &CheckedFile,
    solver: &Solver,
    offset: usize,
    markup: Markup,
) -> Option<Hover> {
    let file = solver.file;
    let offset = file.clamp(offset);
    let (before, after) = file.program.text().split_at(offset);
    let is_visible = |c: char| !c.is_whitespace();
    if !(after.starts_with(is_visible) || before.ends_with(is_visible))
        || !file.comments_in(&(offset..offset + 1)).is_empty()
    {
        return None;
    }

    let node = file.program.node_at(offset);
    let described = node.and_then(|node| of_node(checked, solver, node));
    let (range, page) = described.or_else(|| of_claim(checked, solver, offset))?;
    let text = page.render(markup).to_owned();
    (!solver.cancel.is_cancelled()).then_some(Hover { range, text })
}

/// The diagnostic of a failed assertion says all that its hover would, so only the table is left to show.
pub fn hover_below_diagnostics(
    checked: &CheckedFile,
    solver: &Solver,
    offset: usize,
    markup: Markup,
) -> Option<Hover> {
    let hover = hover(checked, solver, offset, markup)?;
    let has_failed = |it: &&ClaimState| it.range == hover.range && it.status() == Status::Fails;
    let Some(claim) = checked.claim_at(offset).filter(has_failed) else {
        return Some(hover);
    };
    let (claim, file) = claim.failing(&checked.file);
    let mut page = Page::default();
    page.table(Counterexample::of(file, claim.witness()?).grid);
    let text = page.render(markup).to_owned();
    Some(Hover { text, ..hover })
}

fn of_node(checked: &CheckedFile, solver: &Solver, node: Node<'_>) -> Option<(Range<usize>, Page)> {
    if node.kind() == NodeKind::Name
        && let Some(target) = node.target()
        && let Some(page) = of_name(checked, solver, node, &target)
    {
        return Some((node.range(), page));
    }
    if node.kind() == NodeKind::Qualifier {
        return Some((node.range(), of_qualifier(solver.file, node)));
    }
    if let Some(load) = ancestors(node).find(|it| it.kind() == NodeKind::Load) {
        let statement = node.statement();
        let page = match statement.records() {
            Some(records) => data::of_records(load, records),
            None => of_configuration(solver.file, load.text(), None, statement.configuration()?),
        };
        return Some((load.range(), page));
    }
    let whole =
        ancestors(node).find(|it| it.is_formula() || it.kind() == NodeKind::Configuration)?;
    let page = if whole.is_formula() {
        let doc = whole.target().and_then(|target| target.statement.doc());
        of_formula(checked, solver, whole, None, doc)?
    } else {
        of_configuration(solver.file, "{…}", None, &whole.configuration()?)
    };
    Some((whole.range(), page))
}

/// Describes a name. `None` if it heads a formula or stands in a configuration, since the hover on those says more.
fn of_name(
    checked: &CheckedFile,
    solver: &Solver,
    node: Node<'_>,
    target: &Target<'_>,
) -> Option<Page> {
    let statement = target.statement;
    let is_declaration = !statement.is_imported() && target.range == node.range();
    let description = match target.kind {
        NameKind::Let if is_declaration => return of_definition(checked, solver, node, statement),
        NameKind::Config => {
            let configuration = statement.configuration()?;
            let page = of_configuration(solver.file, node.text(), statement.doc(), configuration);
            return Some(page);
        }
        NameKind::Port if is_declaration => "port",
        NameKind::Let if is_argument(node) => {
            return of_definition(checked, solver, node, statement);
        }
        NameKind::Port if is_argument(node) => "port",
        NameKind::Let | NameKind::Port => return None,
        NameKind::Const => "constant",
        NameKind::Set => "set",
        NameKind::Symbol => "symbol",
        NameKind::Parameter => "parameter",
        NameKind::FormulaParameter => "formula parameter",
        NameKind::Binder => "bound variable",
        NameKind::Qualifier => "import",
    };
    let mut page = Page::default();
    let has_value = matches!(target.kind, NameKind::Const | NameKind::Set);
    match statement.body().filter(|_| has_value) {
        Some(body) => page.title(
            &format!("{} = {}", node.text(), body.shown_text()),
            description,
        ),
        None if target.kind == NameKind::FormulaParameter => {
            page.title(target.as_parameter(), description)
        }
        None => page.title(node.text(), description),
    }
    if !target.is_local() {
        page.user_text(statement.doc());
    }
    // The title shows a short list and a range whole.
    let is_plain = |it: Node| {
        let has_names =
            descendants(it).any(|it| it.target().is_some_and(|it| it.kind != NameKind::Symbol));
        it.kind() != NodeKind::Load && !has_names && !excerpt(it.text()).ends_with('…')
    };
    if target.kind == NameKind::Set && !statement.body().is_some_and(is_plain) {
        data::add_elements(&mut page, statement);
    }
    Some(page)
}

/// Lists what can follow the qualifier of an import.
fn of_qualifier(file: &FileContext, node: Node<'_>) -> Page {
    const MOST_NAMES: usize = 20;
    let targets = Vec::from_iter(file.program.declarations_after(node.text()));
    let line = |it: &Target| format!("{}.{} {}", node.text(), it.name(), detail(it));
    let mut page = Page::default();
    page.title(
        node.text(),
        &format!("import of {}", counted(targets.len(), "name")),
    );
    page.user_text(node.statement().doc());
    if !targets.is_empty() {
        page.code(targets.iter().take(MOST_NAMES).map(line).collect());
    }
    page.more(targets.len().saturating_sub(MOST_NAMES), "name");
    page
}

/// Whether a name is given to a call, where it heads no formula.
fn is_argument(name: Node<'_>) -> bool {
    let call = name.parent().filter(|it| it.kind() == NodeKind::Call);
    call.is_some_and(|it| it.children().next() != Some(name))
}

fn of_definition(
    checked: &CheckedFile,
    solver: &Solver,
    name: Node<'_>,
    statement: Statement<'_>,
) -> Option<Page> {
    let signature = match &statement.parameters()[..] {
        [] => name.text().to_owned(),
        parameters => format!("{}({})", name.text(), parameters.join(", ")),
    };
    if statement.is_imported() {
        // Its text may mean something else in this file, so it gets no forms.
        let mut page = Page::default();
        page.title(&signature, "definition");
        page.user_text(statement.doc());
        return Some(page);
    }
    of_formula(
        checked,
        solver,
        statement.body()?,
        Some(&signature),
        statement.doc(),
    )
}

/// A formula under the signature of its definition, or else under its own text.
fn of_formula(
    checked: &CheckedFile,
    solver: &Solver,
    node: Node<'_>,
    signature: Option<&str>,
    doc: Option<String>,
) -> Option<Page> {
    let description = match node.level() {
        _ if node.has_level_of_arguments() => "formula on the level of its arguments",
        Some(Level::Interaction) => "interaction formula",
        Some(Level::Configuration) => "configuration formula",
        None => doc.as_ref().map(|_| "formula")?,
    };
    let forms = checked.forms_at(node, budgets::HOVER_FORMS, solver);
    let forms = match signature {
        Some(_) => forms,
        None => forms.map(Forms::unfolded),
    };
    let mut page = Page::default();
    page.title(signature.unwrap_or(node.text()), description);
    match forms {
        Some(forms) => formula::describe(&mut page, &forms, doc),
        None => {
            page.user_text(doc);
            page.sentence("it has no normal form: it has an error, or uses something that has one");
        }
    }
    Some(page)
}

fn of_configuration(
    file: &FileContext,
    title: &str,
    doc: Option<String>,
    configuration: &Configuration,
) -> Page {
    let count = counted(configuration.interactions().len(), "interaction");
    let mut page = Page::default();
    page.title(title, &format!("configuration of {count}"));
    page.user_text(doc);
    page.configuration(file, configuration);
    page
}

/// The result of the assertion or `eval` at an offset, as far as it is known.
fn of_claim(checked: &CheckedFile, solver: &Solver, offset: usize) -> Option<(Range<usize>, Page)> {
    let claim = checked.claim_at(offset)?;
    let Solver { file, cancel, .. } = solver;
    let quick = Solver::new(file, Effort::Quick, cancel);
    if claim.attempt(&quick) {
        claim.attempt_conflict(&quick);
    }
    claim.find_breaking_example(&mut Allowance::new(solver, budgets::BREAKING_EXAMPLES));
    let explanation = claim.explain(solver);
    let page = assertions::details(file, claim, explanation.as_ref(), needs(solver, claim))?;
    Some((claim.range.clone(), page))
}
