//! One version of one file, with the results known so far.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fpcl_core::{Algebra, Formula};
use fpcl_lang::{Allowed, Claim, Comparison, Node, Statement};

use super::{
    Baseline, Changed, ClaimState, EarlierLints, Equivalence, PassResults, Status, assertions,
};
use crate::base::{FileContext, carries};
use crate::engine::Solver;
use crate::engine::budgets::FormBudget;
use crate::forms::Forms;
use crate::present::Diagnostic;

pub struct CheckedFile {
    pub file: FileContext,
    /// Every `assert` and `eval`, in source order.
    pub claims: Vec<ClaimState>,
    pub(super) lints: PassResults<Diagnostic>,
    /// All versions of the file share these, so that lints stay visible while a new pass runs.
    pub(super) earlier_lints: Arc<EarlierLints>,
    /// The definitions that equal a constant or an earlier definition, in source order.
    pub equivalences: PassResults<Equivalence>,
    /// The earlier version for the hints on changes, if there may be any.
    pub baseline: Option<Baseline>,
    /// The definitions that differ from that version, in source order.
    pub changes: PassResults<Changed>,
    allowed: OnceLock<Allowed>,
}

impl CheckedFile {
    pub fn new(
        file: FileContext,
        earlier_lints: Arc<EarlierLints>,
        baseline: Option<Baseline>,
    ) -> Self {
        Self {
            claims: ClaimState::all(&file.program),
            file,
            lints: PassResults::default(),
            earlier_lints,
            equivalences: PassResults::default(),
            baseline,
            changes: PassResults::default(),
            allowed: OnceLock::new(),
        }
    }

    /// The forms of a formula, with the constants that the checks have proved it to be.
    pub fn forms_at<'a>(
        &self,
        node: Node<'a>,
        budget: FormBudget,
        solver: &'a Solver<'a>,
    ) -> Option<Forms<'a>> {
        let mut forms = Forms::at(node, budget, solver)?;
        if let Some(formula) = forms.written.expansion(solver.cancel) {
            let proved = |algebra| Some((algebra, self.proved_constant(&formula, algebra)?));
            forms.proved = Algebra::ALL.into_iter().filter_map(proved).collect();
        }
        Some(forms)
    }

    /// The `assert` or `eval` around an offset, its end included.
    pub fn claim_at(&self, offset: usize) -> Option<&ClaimState> {
        let claims = &self.claims;
        let next = claims.partition_point(|claim| claim.range.start <= offset);
        claims[..next]
            .last()
            .filter(|claim| offset <= claim.range.end)
    }

    pub fn claim_of(&self, statement: Statement<'_>) -> Option<&ClaimState> {
        let (claims, start) = (&self.claims, statement.claim_range().start);
        let place = claims.binary_search_by_key(&start, |it| it.range.start);
        claims.get(place.ok()?)
    }

    /// The diagnostics known so far that touch a range, in source order, without those that an `allow`
    /// comment silences.
    pub fn diagnostics_touching(&self, range: &Range<usize>) -> Vec<Diagnostic> {
        let touches = |other: &Range<usize>| other.start <= range.end && range.start <= other.end;
        let allowed = self.allowed.get_or_init(|| self.file.program.allowed());
        let language = self
            .file
            .program
            .diagnostics()
            .iter()
            .chain(&allowed.warnings);
        let language = language.filter(|found| touches(&found.range)).cloned();
        let claims = self.claims.iter().filter(|claim| touches(&claim.range));
        let lints = self.lints.known();
        let mut all: Vec<_> = language
            .map(Diagnostic::from)
            .chain(claims.flat_map(|claim| assertions::diagnostics(&self.file, claim)))
            .chain(lints.iter().filter(|lint| touches(&lint.range)).cloned())
            .collect();
        all.retain_mut(|found| {
            let is_named = allowed.has(found.code, found.range.start);
            let is_silenced = is_named && found.can_be_allowed();
            if is_named && !is_silenced {
                found
                    .notes
                    .push("`allow` silences only warnings and lints".to_owned());
            }
            !is_silenced
        });
        all.sort_by_key(|diagnostic| diagnostic.range.start);
        all
    }

    /// The constant that an assertion or a `≡` hint has so far proved a formula to equal. Their
    /// budgets are larger than a hover's.
    fn proved_constant(&self, formula: &Formula, algebra: Algebra) -> Option<bool> {
        // A range of sizes need not include the current one.
        let claims = self.claims.iter().filter(|state| state.sizes.is_none());
        let asserted = claims.filter_map(|state| {
            let Some(Claim::Relation {
                left,
                comparison,
                right,
                logic,
            }) = &state.claim
            else {
                return None;
            };
            let other = [(left, right), (right, left)]
                .into_iter()
                .find(|it| it.0 == formula)?
                .1;
            let is_equal = matches!(
                (comparison, state.status()),
                (Comparison::Equal, Status::Holds) | (Comparison::NotEqual, Status::Fails)
            );
            (is_equal && carries(logic.algebra, algebra)).then_some(other)
        });
        let equivalences = self.equivalences.known();
        let hinted = (equivalences
            .iter()
            .filter(|it| it.formula.as_ref() == Some(formula)))
        .flat_map(|it| &it.matches)
        .filter(|it| it.algebras.contains(&algebra));
        let mut equals = asserted.chain(hinted.filter_map(|it| it.formula.as_ref()));
        equals.find_map(|it| {
            [false, true]
                .into_iter()
                .find(|&value| *it == Formula::constant(value))
        })
    }
}
