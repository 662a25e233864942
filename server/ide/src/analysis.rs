//! The whole interface for one file. Every method hands its work to a folder below.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_core::{Algebra, Cancel, Configuration, Degree, Undecided};
use fpcl_lang::{Document, NameKind, Rule, Spelling, StatementKind, TextEdit};
use itertools::Itertools;
use ropey::Rope;

use crate::assists::CodeAction;
use crate::base::{FileContext, FormKind, Subject};
use crate::checks::sizes::script::NoScript;
use crate::checks::{CheckedFile, Job, Report};
use crate::derivation::{Derivation, derive};
use crate::engine::{Effort, Evaluate, Solver};
use crate::explain::{Wanted, explain_value};
use crate::features::{
    Completions, Drawing, Examples, Fold, FullForms, Hover, InlayHint, Link, Mention, Picture,
    PictureLens, SemanticToken, Signature, Symbol,
};
use crate::present::{Diagnostic, Explanation, Grid, Markup, NeededOperands};
use crate::standalone::{Extras, FormComparison, NormalForm, Ranking};
use crate::{assists, checks, features, standalone};

/// One version of one file. Clones share their answers.
#[derive(Clone)]
pub struct Analysis(pub(crate) Arc<CheckedFile>);

impl Analysis {
    pub(crate) fn file(&self) -> &FileContext {
        &self.0.file
    }

    fn solver<'a>(&'a self, cancel: &'a Cancel) -> Solver<'a> {
        Solver::new(self.file(), Effort::Full, cancel)
    }

    /// The library's source can be opened, but it is part of the binary and so gets no edits.
    fn if_editable<T>(&self, edits: impl FnOnce() -> Vec<T>) -> Vec<T> {
        match self.file().program.is_library() {
            true => Vec::new(),
            false => edits(),
        }
    }

    pub fn path(&self) -> &Path {
        self.file().program.path()
    }

    pub fn text(&self) -> &Rope {
        &self.file().rope
    }

    /// The text of this file, or of one that it imports or loads.
    pub fn text_of(&self, path: &Path) -> Option<Rope> {
        self.file().program.rope_of(path).cloned()
    }

    /// Every other file that was read or tried.
    pub fn dependencies(&self) -> Vec<PathBuf> {
        self.file().program.files_read().to_vec()
    }

    /// The file's algebra, or the default while its `algebra` statement is broken.
    pub fn algebra(&self) -> Algebra {
        self.file().algebra()
    }

    /// Each file that this one imports, directly or not, with the number of its assertions. Checking this
    /// file does not check those.
    pub fn imported_assertions(&self) -> Vec<(&Path, usize)> {
        let imported = self.file().program.imported_statements();
        let assertions = imported.filter(|it| it.kind() == StatementKind::Assert);
        let steps = assertions.flat_map(|it| it.steps());
        steps.counts_by(|it| it.path()).into_iter().collect()
    }

    /// Whether the file sees a constant of this name.
    pub fn has_constant(&self, name: &str) -> bool {
        (self.file().program.declaration(name)).is_some_and(|it| it.kind == NameKind::Const)
    }

    /// Whether both are the same version of the same file.
    pub fn same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The jobs that are still open once the cache has been consulted, most wanted first.
    pub fn jobs(&self) -> Vec<Job> {
        checks::jobs(&self.0)
    }

    /// The diagnostics known so far, in source order.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.diagnostics_touching(&(0..usize::MAX))
    }

    /// What is known so far; it is final once every job has run.
    pub fn report(&self) -> Report {
        checks::report(&self.0)
    }

    /// Explains the `eval` or assertion at an offset, once it has a value or a counterexample.
    pub fn explanation_at(&self, offset: usize, cancel: &Cancel) -> Option<Explanation> {
        self.0.claim_at(offset)?.explain(&self.solver(cancel))
    }

    /// The operands that the assertion at an offset needs, once it is known to hold.
    pub fn needs_at(&self, offset: usize, cancel: &Cancel) -> Option<NeededOperands> {
        checks::needs(&self.solver(cancel), self.0.claim_at(offset)?)
    }

    /// The assertion in a range as an SMT-LIB script, or why it has none.
    pub fn script(&self, range: Range<usize>, cancel: &Cancel) -> Result<String, NoScript> {
        checks::sizes::script::script(&self.0, &self.solver(cancel), range)
    }

    /// Whether an offset lies in an `assert` or an `eval`.
    pub fn is_in_claim(&self, offset: usize) -> bool {
        self.0.claim_at(offset).is_some()
    }

    /// Describes the formula, name, configuration or assertion at an offset.
    pub fn hover(&self, offset: usize, markup: Markup, cancel: &Cancel) -> Option<Hover> {
        features::hover(&self.0, &self.solver(cancel), offset, markup)
    }

    /// Like [`Self::hover`], for an editor that shows the diagnostics at the offset above the hover.
    pub fn hover_below_diagnostics(
        &self,
        offset: usize,
        markup: Markup,
        cancel: &Cancel,
    ) -> Option<Hover> {
        features::hover_below_diagnostics(&self.0, &self.solver(cancel), offset, markup)
    }

    /// Whether a cursor or a selection means a formula that has forms.
    pub fn has_forms(&self, range: Range<usize>) -> bool {
        features::has_forms(self.file(), range)
    }

    /// The forms of that formula as a document, however long they are. They share one timeout.
    pub fn full_forms(&self, range: Range<usize>, cancel: &Cancel) -> Option<FullForms> {
        let solver = Solver::new(self.file(), Effort::Once, cancel);
        features::full_forms(&self.0, &solver, range)
    }

    /// The hints known so far within a range, its end included, in source order.
    pub fn inlay_hints(&self, range: Range<usize>) -> Vec<InlayHint> {
        features::inlay_hints(&self.0, range)
    }

    /// What can be written at an offset. The text after it may be broken.
    pub fn completions(&self, offset: usize) -> Completions {
        features::completions(self.file(), offset)
    }

    pub fn signature_help(&self, offset: usize) -> Option<Signature> {
        features::signature_help(self.file(), offset)
    }

    /// The tokens that overlap a range, in order.
    pub fn semantic_tokens(&self, range: Range<usize>) -> Vec<SemanticToken> {
        features::semantic_tokens(self.file(), range)
    }

    /// The ranges that can be folded, in order. They are properly nested, and a line has at most one.
    pub fn folds(&self) -> Vec<Fold> {
        features::folds(self.file())
    }

    /// Ever larger ranges around an offset. The last is the whole text.
    pub fn selection_ranges(&self, offset: usize) -> Vec<Range<usize>> {
        features::selection_ranges(self.file(), offset)
    }

    /// The links to other files, in source order. Those files need not exist.
    pub fn links(&self) -> Vec<Link> {
        features::links(self.file())
    }

    /// This file's declarations in source order.
    pub fn symbols(&self) -> Vec<Symbol> {
        features::symbols(self.file())
    }

    /// The declaration of the name at an offset, in this file or in one that it imports.
    pub fn definition(&self, offset: usize) -> Option<(&Path, Range<usize>)> {
        features::definition(self.file(), offset)
    }

    /// This file's mentions of the name at an offset.
    pub fn highlights(&self, offset: usize) -> Vec<Mention> {
        features::highlights(self.file(), offset)
    }

    /// The name at an offset, or why nothing there can be renamed.
    pub fn prepare_rename(&self, offset: usize) -> Result<Range<usize>, String> {
        Ok(features::renamed_at(self.file(), offset)?.0)
    }

    /// The quick fixes of the diagnostics that touch a range, then what can be done with its formula.
    pub fn code_actions(&self, range: Range<usize>, cancel: &Cancel) -> Vec<CodeAction> {
        self.if_editable(|| assists::code_actions(&self.0, &self.solver(cancel), range))
    }

    /// The conversions that would change something. They concern the whole file, not a place in it.
    pub fn source_actions(&self) -> Vec<CodeAction> {
        self.if_editable(|| assists::source_actions(self.file()))
    }

    /// The smallest edits that format a range, and all of each statement that it touches.
    pub fn format(&self, range: Range<usize>) -> Vec<TextEdit> {
        self.if_editable(|| self.file().program.format(self.file().clamp_range(range)))
    }

    /// The offers to draw a statement, in source order. This never waits for the solver, so an
    /// assertion gets its lens only once it is answered.
    pub fn picture_lenses(&self) -> Vec<PictureLens> {
        features::picture_lenses(&self.0)
    }

    /// The offer to draw the definition at an offset. It has no lens, since most lines would get one.
    pub fn definition_picture(&self, offset: usize) -> Option<PictureLens> {
        features::definition_picture(self.file(), offset)
    }

    /// The offer to show examples of the definition or the `F != false` at an offset.
    pub fn example_offer(&self, offset: usize) -> Option<PictureLens> {
        features::example_offer(self.file(), offset)
    }

    /// Draws the statement that declares `name`, or else the one at `offset`. `None` if there is
    /// no such `config`, `let`, `assert` or `eval`.
    pub fn draw_statement(
        &self,
        name: Option<&str>,
        offset: Option<usize>,
        cancel: &Cancel,
    ) -> Option<Drawing> {
        features::draw_statement(&self.0, &self.solver(cancel), name, offset)
    }

    /// Like [`Analysis::draw_statement`], but draws one example of a definition or of an `F != false`.
    /// Examples are numbered from 1.
    pub fn draw_example(
        &self,
        name: Option<&str>,
        offset: Option<usize>,
        number: usize,
        cancel: &Cancel,
    ) -> Option<Drawing> {
        features::draw_example(&self.solver(cancel), name, offset, number)
    }

    /// The first configurations that satisfy a formula. They share one timeout.
    pub fn examples(&self, subject: &Subject, count: usize, cancel: &Cancel) -> Examples {
        let name = Some(subject.name()).filter(|it| fpcl_lang::is_name(it));
        features::examples(&self.solver(cancel), name, &subject.formula, count)
    }

    /// Draws a configuration, and marks the port that limits the value of `rule`, which is given with
    /// its text. The default rule is that of the file's first failed assertion on this configuration,
    /// or else the first formula that the file evaluates there.
    pub fn draw_configuration(
        &self,
        title: &str,
        configuration: &Configuration,
        rule: Option<(&str, &Rule)>,
        cancel: &Cancel,
    ) -> Picture {
        features::draw_configuration(&self.0, &self.solver(cancel), title, configuration, rule)
    }

    /// Up to `count` small architectures that the formula allows. They share one timeout.
    pub fn draw_formula(&self, subject: &Subject, count: usize, cancel: &Cancel) -> Picture {
        let named = (subject.name(), &subject.formula);
        features::draw_architectures(&self.solver(cancel), named, count)
    }

    /// This file's definitions that have neither parameters nor errors, in source order.
    pub fn definitions(&self) -> Vec<Subject> {
        standalone::definitions(self.file())
    }

    /// Reads a formula in this file's scope. The ranges of errors point into `text`.
    pub fn formula(&self, text: &str) -> Result<Subject, Vec<Diagnostic>> {
        standalone::formula(self.file(), text)
    }

    /// Like [`Analysis::formula`], for a formula that is only to be evaluated, and so may have any size.
    pub fn rule(&self, text: &str) -> Result<Rule, Vec<Diagnostic>> {
        standalone::rule(self.file(), text)
    }

    /// Reads a configuration's name or a literal. The ranges of errors point into `text`.
    pub fn configuration(&self, text: &str) -> Result<Configuration, Vec<Diagnostic>> {
        let configuration = self.file().program.configuration(text);
        configuration.map_err(Diagnostic::all)
    }

    /// Reads a table of this file's ports. The ranges of errors point into the table.
    pub fn load(&self, table: &Document) -> Result<Configuration, Vec<Diagnostic>> {
        self.file().program.table(table).map_err(Diagnostic::all)
    }

    /// The warnings about a table that [`Analysis::load`] reads without an error.
    pub fn table_warnings(&self, table: &Document) -> Vec<Diagnostic> {
        Diagnostic::all(self.file().program.table_warnings(table))
    }

    pub fn grid(&self, configuration: &Configuration) -> Grid {
        Grid::of(self.file(), configuration)
    }

    /// Whether a text is the name of one of this file's definitions with parameters, or that name
    /// with them. Such a definition has a named and a compact form.
    pub fn is_signature(&self, text: &str) -> bool {
        standalone::with_parameters(self.file(), text).is_some()
    }

    pub fn evaluate(
        &self,
        rule: &Rule,
        configuration: &Configuration,
        cancel: &Cancel,
    ) -> Result<Degree, Undecided> {
        let solver = self.solver(cancel);
        let query = Evaluate(rule.clone(), solver.indexed(configuration));
        solver.uncached().ask(query)
    }

    /// Explains the value that [`Analysis::evaluate`] gave. `None` if the budget ran out.
    pub fn explain(
        &self,
        rule: &Rule,
        configuration: &Configuration,
        value: Degree,
        cancel: &Cancel,
    ) -> Option<Explanation> {
        let goal = Some(Wanted::Exceed(value));
        explain_value(&self.solver(cancel), rule, configuration, value, goal)
    }

    /// Decides whether each formula is at most the other. The two directions share one timeout.
    pub fn compare(
        &self,
        left: &Subject,
        right: &Subject,
        algebra: Algebra,
        cancel: &Cancel,
    ) -> Ranking {
        standalone::compare(&self.solver(cancel), left, right, algebra)
    }

    /// The chain from one formula to another, or `None` if they are not equivalent.
    pub fn derivation(
        &self,
        left: &Subject,
        right: &Subject,
        algebra: Algebra,
        cancel: &Cancel,
    ) -> Result<Option<Derivation>, Undecided> {
        derive(&self.solver(cancel), [left.name(), right.name()], algebra)
    }

    pub fn normal_form(
        &self,
        subject: &Subject,
        algebra: Algebra,
        spelling: Spelling,
        cancel: &Cancel,
    ) -> Result<NormalForm, Undecided> {
        standalone::normal_form(&self.solver(cancel), subject, algebra, spelling)
    }

    /// The named or the compact form of a formula or a signature, which must have no error. Where
    /// binders range over parameters, the two are the same.
    pub fn form_in_names(
        &self,
        text: &str,
        kind: FormKind,
        algebra: Algebra,
        spelling: Spelling,
        cancel: &Cancel,
    ) -> Result<NormalForm, Undecided> {
        standalone::form_in_names(&self.solver(cancel), text, kind, algebra, spelling)
    }

    /// The paper's normal form of a formula. The form and its derivation share one timeout.
    pub fn paper_form(
        &self,
        subject: &Subject,
        algebra: Algebra,
        spelling: Spelling,
        extras: Extras,
        cancel: &Cancel,
    ) -> Result<NormalForm, Undecided> {
        standalone::paper_form(&self.solver(cancel), subject, algebra, spelling, extras)
    }

    /// Compares the paper's normal forms of two formulas. Finding both shares one timeout.
    pub fn compare_paper_forms(
        &self,
        left: &Subject,
        right: &Subject,
        algebra: Algebra,
        cancel: &Cancel,
    ) -> Result<FormComparison, Undecided> {
        standalone::compare_paper_forms(&self.solver(cancel), left, right, algebra)
    }
}
