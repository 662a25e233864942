//! Says what the thing under the cursor means.

use std::ops::Range;

use fpcl_core::{Algebra, Cancel, Configuration, Form, Formula, Relation, Undecided};
use fpcl_lang::{Level, NameKind, Node, NodeKind, Target};

use crate::algebras::{names, titles};
use crate::forms::{self, INTERACTIVE_STEPS, SECOND_TRY_STEPS, SharedForm};
use crate::inquiry::{Effort, Inquiry};
use crate::markup::{Page, counted};
use crate::survey::Survey;
use crate::tasks::Decide;
use crate::{Analysis, Markup, Status, assertions};

const FORM_LINES: usize = 20;
/// A longer interaction formula gets a line per monomial.
const SHORT_TERM_CHARS: usize = 60;
const LINE_CHARS: usize = 400;

/// A description, and the range that it describes.
#[derive(Clone, Debug, PartialEq)]
pub struct Hover {
    pub range: Range<usize>,
    pub text: String,
}

impl Analysis {
    /// Describes the formula, name, configuration or assertion at an offset.
    pub fn hover(&self, offset: usize, markup: Markup, cancel: &Cancel) -> Option<Hover> {
        let offset = self.clamp(offset);
        let (before, after) = self.program().text().split_at(offset);
        let is_visible = |c: char| !c.is_whitespace();
        if !(after.starts_with(is_visible) || before.ends_with(is_visible))
            || !self.comments_in(&(offset..offset + 1)).is_empty()
        {
            return None;
        }
        let inquiry = Inquiry::new(self, Effort::Full, cancel);
        let hovering = Hovering {
            analysis: self,
            inquiry,
        };
        let node = self.program().node_at(offset);
        let described = node.and_then(|node| hovering.node(node));
        let (range, page) = described.or_else(|| hovering.claim(offset))?;
        let text = page.render(markup);
        (!cancel.is_cancelled()).then_some(Hover { range, text })
    }
}

struct Hovering<'a> {
    analysis: &'a Analysis,
    inquiry: Inquiry<'a>,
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
            self.formula(whole, whole.text(), doc)?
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
                return self.formula(statement.body()?, &signature, statement.doc());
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

    fn formula(&self, node: Node<'_>, title: &str, doc: Option<String>) -> Option<Page> {
        let instance = node.instance(self.inquiry.cancel());
        let mut description = match node.level() {
            Some(Level::Interaction) => "interaction formula",
            Some(Level::Configuration) => "configuration formula",
            None => doc.as_ref().map(|_| "formula")?,
        }
        .to_owned();
        if let Some(instance) = instance
            .as_ref()
            .filter(|instance| instance.is_generic && !instance.bindings.is_empty())
        {
            description += &format!(", with {}", instance.bindings);
        }
        let mut page = Page::default();
        page.title(title, &description);
        page.user_text(doc);
        let Some(instance) = instance else {
            page.sentence("it has no normal form to show: it has an error, uses something that has one, or has no instance");
            return Some(page);
        };
        let forms = forms::distinct(self.analysis, &instance.formula, &self.inquiry);
        for SharedForm { algebras, form } in &forms {
            page.heading(&(titles(algebras) + forms::mark(self.analysis)));
            match form {
                Ok(form) => self.form(&mut page, form),
                Err(reason) => {
                    let is_false = self.is_false(&instance.formula, &forms);
                    let terms = forms::multiplied_out(&instance.formula);
                    self.without_form(&mut page, algebras, *reason, terms, &is_false);
                }
            }
        }
        Some(page)
    }

    /// Where a formula is always 0. An example from one algebra serves those before it, and is
    /// easiest to find in a normal form.
    fn is_false(&self, formula: &Formula, forms: &[SharedForm]) -> Survey {
        let mut survey = Survey::new(false);
        let mut steps = INTERACTIVE_STEPS;
        survey.complete(&self.analysis.shown_algebras(), |algebra| {
            let logic = self.analysis.program().logic(algebra)?;
            let shared = forms
                .iter()
                .find(|shared| shared.algebras.contains(&algebra))?;
            let formula = shared
                .form
                .as_ref()
                .map_or_else(|_| formula.clone(), |form| form.to_formula());
            let task = Decide(formula, Relation::Below, Formula::constant(false), logic);
            let verdict = self.inquiry.ask_within(task, steps);
            verdict.inspect_err(|_| steps = SECOND_TRY_STEPS).ok()
        });
        survey
    }

    fn form(&self, page: &mut Page, form: &Form) {
        let mut terms: Vec<_> = form.terms.iter().take(FORM_LINES).cloned().collect();
        let (mut left, mut noun) = (form.terms.len() - terms.len(), "term");
        if let [term] = &mut terms[..]
            && let [part] = &mut term.parts[..]
        {
            (left, noun) = (part.monomials.len().saturating_sub(FORM_LINES), "monomial");
            part.monomials.truncate(FORM_LINES);
        }
        let is_one_term = terms.len() == 1;
        let mut lines = self.analysis.printer().form_lines(&Form { terms });
        if is_one_term && lines.join(" ").chars().count() <= SHORT_TERM_CHARS {
            lines = vec![lines.join(" ")];
        }
        page.code(lines.into_iter().map(shortened).collect());
        page.more(left, noun);
    }

    /// What can be said without a form: whether anything satisfies the formula, and what.
    fn without_form(
        &self,
        page: &mut Page,
        algebras: &[Algebra],
        reason: Undecided,
        terms: Option<String>,
        is_false: &Survey,
    ) {
        page.sentence(&match reason {
            Undecided::Steps => {
                "the normal form is too large to work out here; `fpcl normalize` tries for longer"
                    .to_owned()
            }
            reason => format!("the normal form is undecided: {reason}"),
        });
        if let Some(terms) = terms {
            page.sentence(&terms);
        }
        for (status, finding) in [
            (Status::Holds, "it is not satisfiable"),
            (Status::Unknown, "its satisfiability is undecided"),
            (Status::Fails, "it is satisfiable"),
        ] {
            let mut alike = algebras.to_vec();
            alike.retain(|&algebra| is_false.status(algebra) == status);
            if alike == algebras {
                page.sentence(finding);
            } else if !alike.is_empty() {
                page.sentence(&format!("{finding} in {}", names(&alike)));
            }
        }
        let is_satisfiable = |&algebra: &Algebra| is_false.status(algebra) == Status::Fails;
        if algebras.iter().any(is_satisfiable)
            && let Some((_, example)) = is_false.witness()
        {
            page.sentence(&format!(
                "on this configuration its value is {}",
                example.left
            ));
            page.table(self.analysis.table(&example.configuration));
        }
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
        page.configuration(self.analysis, configuration);
        page
    }

    /// The result of the assertion or `eval` at an offset, as far as it is known.
    fn claim(&self, offset: usize) -> Option<(Range<usize>, Page)> {
        let claim = self.analysis.claim_at(offset)?;
        claim.attempt(
            self.analysis,
            &Inquiry::new(self.analysis, Effort::Quick, self.inquiry.cancel()),
        );
        let explanation = self.analysis.explain_claim(claim, &self.inquiry);
        let page = assertions::details(self.analysis, claim, explanation.as_ref())?;
        Some((claim.range.clone(), page))
    }
}

fn shortened(line: String) -> String {
    match line.char_indices().nth(LINE_CHARS) {
        Some((at, _)) => {
            let kept = line[..at].rfind(' ').unwrap_or(at);
            let left = counted(line[kept..].chars().count(), "more character");
            format!("{} // … and {left}", &line[..kept])
        }
        None => line,
    }
}
