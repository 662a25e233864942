//! Says what the thing under the cursor means.

mod difference;
mod formula;
mod sections;

use std::ops::Range;

use fpcl_core::Configuration;
use fpcl_lang::{Level, NameKind, Node, NodeKind, Target};

use crate::base::FormKind;
use crate::checks::{CheckedFile, assertions};
use crate::engine::{Effort, Solver};
use crate::forms::Forms;
use crate::present::{Markup, Page, counted};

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
    let hovering = Hovering { checked, solver };
    let node = file.program.node_at(offset);
    let described = node.and_then(|node| hovering.node(node));
    let (range, page) = described.or_else(|| hovering.claim(offset))?;
    let text = page.render(markup);
    (!solver.cancel.is_cancelled()).then_some(Hover { range, text })
}

struct Hovering<'a> {
    checked: &'a CheckedFile,
    solver: &'a Solver<'a>,
}

impl Hovering<'_> {
    fn node(&self, node: Node<'_>) -> Option<(Range<usize>, Page)> {
        if node.kind() == NodeKind::Name
            && let Some(target) = node.target()
            && let Some(page) = self.name(node, &target)
        {
            return Some((node.range(), page));
        }
        let mut ancestors = std::iter::successors(Some(node), |node| node.parent());
        let whole =
            ancestors.find(|node| node.is_formula() || node.kind() == NodeKind::Configuration)?;
        let page = if whole.is_formula() {
            let doc = whole.target().and_then(|target| target.statement.doc());
            self.formula(whole, None, doc)?
        } else {
            self.configuration("{…}", None, &whole.configuration()?)
        };
        Some((whole.range(), page))
    }

    /// `None` for a name that heads a formula or stands in a configuration, which say more.
    fn name(&self, node: Node<'_>, target: &Target<'_>) -> Option<Page> {
        let statement = target.statement;
        let is_declaration = !statement.is_imported() && target.range == node.range();
        let description = match target.kind {
            NameKind::Let if is_declaration => {
                let signature = match &statement.parameters()[..] {
                    [] => node.text().to_owned(),
                    parameters => format!("{}({})", node.text(), parameters.join(", ")),
                };
                return self.formula(statement.body()?, Some(&signature), statement.doc());
            }
            NameKind::Config => {
                let configuration = statement.configuration()?;
                return Some(self.configuration(node.text(), statement.doc(), configuration));
            }
            NameKind::Port if is_declaration => "port",
            NameKind::Let | NameKind::Port => return None,
            NameKind::Const => "constant",
            NameKind::Set => "set",
            NameKind::Symbol => "symbol",
            NameKind::Parameter => "parameter",
            NameKind::Binder => "bound variable",
        };
        let mut page = Page::default();
        match statement
            .body()
            .filter(|_| matches!(target.kind, NameKind::Const | NameKind::Set))
        {
            Some(body) => page.title(&format!("{} = {}", node.text(), body.text()), description),
            None => page.title(node.text(), description),
        }
        if !matches!(target.kind, NameKind::Parameter | NameKind::Binder) {
            page.user_text(statement.doc());
        }
        Some(page)
    }

    /// A formula under the signature of its definition, or else under its own text.
    fn formula(
        &self,
        node: Node<'_>,
        signature: Option<&str>,
        doc: Option<String>,
    ) -> Option<Page> {
        let mut description = match node.level() {
            Some(Level::Interaction) => "interaction formula",
            Some(Level::Configuration) => "configuration formula",
            None => doc.as_ref().map(|_| "formula")?,
        }
        .to_owned();
        let mut forms = Forms::at(node, self.solver);
        if let Some(forms) = forms.as_mut().filter(|_| signature.is_none()) {
            forms.written = forms.written.clone().unfolded();
        }
        // These forms speak only of ports, so they need values for the variables.
        if matches!(
            self.solver.file.settings.form,
            FormKind::Canonical | FormKind::Paper
        ) && let Some(instance) = forms.as_ref().and_then(Forms::instance)
            && !instance.bindings.is_empty()
        {
            description += &format!(", with {}", instance.bindings);
        }
        let mut page = Page::default();
        page.title(signature.unwrap_or(node.text()), &description);
        match forms {
            Some(forms) => formula::describe(&mut page, &forms, doc),
            None => {
                page.user_text(doc);
                page.sentence(
                    "it has no normal form: it has an error, or uses something that has one",
                );
            }
        }
        Some(page)
    }

    fn configuration(
        &self,
        title: &str,
        doc: Option<String>,
        configuration: &Configuration,
    ) -> Page {
        let count = counted(configuration.interactions().len(), "interaction");
        let mut page = Page::default();
        page.title(title, &format!("configuration of {count}"));
        page.user_text(doc);
        page.configuration(self.solver.file, configuration);
        page
    }

    /// The result of the assertion or `eval` at an offset, as far as it is known.
    fn claim(&self, offset: usize) -> Option<(Range<usize>, Page)> {
        let claim = self.checked.claim_at(offset)?;
        let Solver { file, cancel, .. } = self.solver;
        claim.attempt(&Solver::new(file, Effort::Quick, cancel));
        let explanation = claim.explain(self.solver);
        let page = assertions::details(file, claim, explanation.as_ref())?;
        Some((claim.range.clone(), page))
    }
}
