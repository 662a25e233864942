//! One version of one file, with the answers known so far.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use fpcl_core::{Algebra, Port};
use fpcl_lang::{Printer, Program, Spelling, Statement};
use ropey::Rope;

use crate::base::{Cache, Settings, algebras};
use crate::checks::{ClaimState, Equivalence, PassResults};
use crate::present::Diagnostic;

/// One version of one file. Clones share their answers.
#[derive(Clone)]
pub struct Analysis(pub(crate) Arc<State>);

pub struct State {
    program: Program,
    text: Rope,
    comments: OnceLock<Vec<Range<usize>>>,
    spelling: OnceLock<Spelling>,
    pub settings: Arc<Settings>,
    pub cache: Arc<Cache>,
    /// Every `assert` and `eval`, in source order.
    pub claims: Vec<ClaimState>,
    pub lints: PassResults<Diagnostic>,
    /// In source order.
    pub equivalences: PassResults<Equivalence>,
}

impl Analysis {
    pub(crate) fn new(
        program: Program,
        text: Rope,
        settings: Arc<Settings>,
        cache: Arc<Cache>,
    ) -> Self {
        cache.begin_version();
        let claims = program.statements().filter_map(ClaimState::of).collect();
        Self(Arc::new(State {
            program,
            text,
            comments: OnceLock::new(),
            spelling: OnceLock::new(),
            settings,
            cache,
            claims,
            lints: PassResults::default(),
            equivalences: PassResults::default(),
        }))
    }

    pub fn path(&self) -> &Path {
        self.program().path()
    }

    pub fn text(&self) -> &Rope {
        &self.0.text
    }

    /// The text of this file, or of one that it imports or loads.
    pub fn text_of(&self, path: &Path) -> Option<Rope> {
        self.program().rope_of(path).cloned()
    }

    /// Every other file that was read or tried.
    pub fn dependencies(&self) -> Vec<PathBuf> {
        self.program().files_read().to_vec()
    }

    /// The file's algebra, or the default while its `algebra` statement is broken.
    pub fn algebra(&self) -> Algebra {
        self.program().algebra().unwrap_or(Algebra::Kleene)
    }

    pub fn port_name(&self, port: Port) -> &str {
        self.program().port_name(port)
    }

    /// Whether both are the same version of the same file.
    pub fn same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }

    pub(crate) fn printer(&self) -> Printer<'_> {
        self.program().printer(self.spelling())
    }

    /// The one that new text is written in.
    pub(crate) fn spelling(&self) -> Spelling {
        let of_file = || *self.0.spelling.get_or_init(|| self.program().spelling());
        self.0.settings.spelling.unwrap_or_else(of_file)
    }

    pub(crate) fn shown_algebras(&self) -> Vec<Algebra> {
        algebras::shown(&self.0.settings.algebras, self.program().algebra())
    }

    /// The start of the character at an offset, or the end of the text.
    pub(crate) fn clamp(&self, offset: usize) -> usize {
        let text = self.program().text();
        let mut earlier = (0..=offset.min(text.len())).rev();
        earlier.find(|&at| text.is_char_boundary(at)).unwrap_or(0)
    }

    /// The comments that overlap a range.
    pub(crate) fn comments_in(&self, range: &Range<usize>) -> &[Range<usize>] {
        let comments = &self.0.comments;
        let comments = comments.get_or_init(|| self.program().comments().collect());
        let first = comments.partition_point(|comment| comment.end <= range.start);
        let count = comments[first..].partition_point(|comment| comment.start < range.end);
        &comments[first..first + count]
    }

    /// The `assert` or `eval` around an offset, its end included.
    pub(crate) fn claim_at(&self, offset: usize) -> Option<&ClaimState> {
        let claims = &self.0.claims;
        let next = claims.partition_point(|claim| claim.range.start <= offset);
        claims[..next]
            .last()
            .filter(|claim| offset <= claim.range.end)
    }

    pub(crate) fn statement_of(&self, claim: &ClaimState) -> Option<Statement<'_>> {
        // The first offset may also be the end of the statement before.
        self.program().statement_at(claim.range.start + 1)
    }
}
