//! The one check of every quick fix and assist: none may change a verdict in silence.
//!
//! An edit must keep the meaning of each statement that it touches, in the file's algebra and in that
//! of every claim that uses the statement, or else its effect records that, for the title. One that is
//! right only for what a loaded file holds today is not offered, since nobody sees that file change.

use fpcl_core::Algebra;
use fpcl_lang::{
    Code, Level, MeaningChange, Node, Severity, Statement, StatementKind, Symbolic, TextEdit,
    Written, outline, tokens,
};
use itertools::Itertools;

use super::{ActionKind, CodeAction};
use crate::base::{FileContext, algebras, carries, edit, heading_of};
use crate::engine::{Holds, Solver, budgets};
use crate::forms::compact;

/// The action with its effect on the meaning filled in, or `None` if it must not be offered. `read_in` gives the
/// algebras of the claims that use a statement.
pub fn vetted(
    solver: &Solver,
    mut action: CodeAction,
    read_in: impl Fn(Statement<'_>) -> Vec<Algebra>,
) -> Option<CodeAction> {
    let file = solver.file;
    // Extracting, inlining and converting only move or respell text. They are not offered where that
    // would change its meaning, so they need no proof.
    if !matches!(action.kind, ActionKind::QuickFix | ActionKind::Rewrite) {
        action.effect.change = MeaningChange::None;
        return Some(action);
    }
    let touched = touched(file, &action.edits);
    let mut is_lint = false;
    match (action.diagnostic.as_ref()).map(|it| (it.code, it.severity)) {
        // These fixes are there to change an assertion, and their labels say how. An assertion on loaded
        // data gets none, since it would be fitted to what the file happens to hold today.
        Some((Code::AssertionFailed | Code::VacuousAssertion, _)) => {
            return (!touched.iter().any(|it| it.rests_on_data())).then_some(action);
        }
        // A statement with an error has no meaning to keep.
        Some((_, Severity::Error)) => return Some(action),
        Some((Code::AlwaysFalse | Code::AlwaysTrue, _)) => is_lint = true,
        Some((Code::RedundantOperand | Code::ShorterForm, _)) => is_lint = true,
        _ => {}
    }
    match action.effect.change {
        MeaningChange::Intended => return Some(action),
        MeaningChange::Unchecked => action.effect.change = MeaningChange::None,
        _ => {}
    }
    let has_caveat = !action.effect.caveat.is_none();
    for statement in touched {
        let of_lint = || file.algebras_of(statement).reduce(algebras::common);
        let change = Change {
            solver,
            statement,
            text: edited(file, statement, &action.edits),
            proved_in: action.proved_in.or_else(|| of_lint().filter(|_| is_lint)),
            has_caveat,
        };
        if change.rests_on_data() {
            return None;
        }
        if action.effect.change == MeaningChange::None
            && let Some(found) = change.of_meaning(read_in(statement))
        {
            action.effect.change = found;
            action.preferred = false;
        }
    }
    Some(action)
}

/// The statements whose words the edits change. A new statement or a comment changes none.
pub(super) fn touched<'a>(file: &'a FileContext, edits: &[TextEdit]) -> Vec<Statement<'a>> {
    let is_touched = |&statement: &Statement| {
        let words = |text| tokens(text).map(|it| it.1);
        edits.iter().any(|edit| reaches(edit, statement))
            && !words(&edited(file, statement, edits)).eq(words(&file.source(&statement.range())))
    };
    file.program.statements().filter(is_touched).collect()
}

fn reaches(edit: &TextEdit, statement: Statement<'_>) -> bool {
    let range = statement.range();
    let continues =
        || !edit.text.starts_with(['\r', '\n']) && outline(&edit.text).declarations.is_empty();
    range.start < edit.range.end
        && (edit.range.start < range.end || edit.range.start == range.end && continues())
}

/// A statement's text after the edits.
fn edited(file: &FileContext, statement: Statement<'_>, edits: &[TextEdit]) -> String {
    let own = edits.iter().filter(|edit| reaches(edit, statement));
    let own = Vec::from_iter(own.cloned());
    edit::applied(&file.rope, edit::extent(statement, &own), &own)
}

/// One statement, and the text that would take its place.
struct Change<'a> {
    solver: &'a Solver<'a>,
    statement: Statement<'a>,
    text: String,
    proved_in: Option<Algebra>,
    /// An edit with a caveat claims nothing about other sets, constants or ports.
    has_caveat: bool,
}

/// A formula of a statement, before and after the edit.
struct Pair<'a> {
    node: Node<'a>,
    old: Written<'a>,
    new: Written<'a>,
}

impl<'a> Change<'a> {
    /// Whether the edit could be wrong once the loaded data changes. Trying the proof in `boolean` is
    /// enough, since what holds in any class of algebras holds there.
    fn rests_on_data(&self) -> bool {
        let lasts = |pair: &Pair| pair.lasts(Algebra::Boolean, self.solver);
        let is_proved =
            || self.proved_in.is_some() || self.pairs().is_some_and(|it| it.iter().all(lasts));
        self.statement.kind() != StatementKind::Port
            && self.statement.rests_on_data()
            && (self.has_caveat || !is_proved())
    }

    /// How the meaning changes, unless it stays in the file's algebra and in these.
    fn of_meaning(&self, read_in: Vec<Algebra>) -> Option<MeaningChange> {
        let file = self.solver.file;
        let own = (file.program.algebra()).filter(|_| self.statement.kind() != StatementKind::Port);
        let all = own.into_iter().chain(read_in).map(heading_of).unique();
        let open = all.filter(|&it| !self.proved_in.is_some_and(|proved| carries(proved, it)));
        let open = Vec::from_iter(open);
        let pairs = (!open.is_empty()).then(|| self.pairs())?;
        let changes = open.into_iter().flat_map(|algebra| match &pairs {
            Some(pairs) => Vec::from_iter(pairs.iter().filter_map(|it| self.of_pair(it, algebra))),
            None => vec![MeaningChange::Possible(algebra)],
        });
        // A change that is proved tells the user more than one that is only not ruled out.
        changes.min_by_key(|it| !matches!(it, MeaningChange::Certain(_)))
    }

    /// How the meaning of one formula changes in an algebra, unless it is proved to stay.
    fn of_pair(&self, pair: &Pair<'_>, algebra: Algebra) -> Option<MeaningChange> {
        if pair.lasts(algebra, self.solver) {
            return None;
        }
        // Agreeing now is enough only under a caveat, and only if no variable could take another value.
        let is_enough = self.has_caveat && !pair.old.is_generic();
        match pair.agrees_now(self.solver.file.for_any_data(algebra), self.solver) {
            Some(true) if is_enough => None,
            Some(false) => Some(MeaningChange::Certain(algebra)),
            _ => Some(MeaningChange::Possible(algebra)),
        }
    }

    /// Pairs each formula of the statement with its edited version. `None` if the statement has no
    /// formula, or if the edit makes one invalid or changes their number.
    fn pairs(&self) -> Option<Vec<Pair<'a>>> {
        let file = self.solver.file;
        let nodes = self.statement.root()?.operands();
        let new = file.program.formulas_in(&self.text, file.spelling())?;
        let pair = |(&node, new): (&Node<'a>, _)| {
            let old = node.written(file.spelling())?;
            Some(Pair { node, old, new })
        };
        (!nodes.is_empty() && nodes.len() == new.len())
            .then(|| nodes.iter().zip(new).map(pair).collect())?
    }
}

impl Pair<'_> {
    /// Whether the two are proved equivalent for all sets, constants, arguments and ports.
    fn lasts(&self, algebra: Algebra, solver: &Solver) -> bool {
        let depths = [None, Some(Level::Configuration), Some(Level::Interaction)];
        depths.into_iter().any(|opened| {
            let [old, new] = [&self.old, &self.new].map(|it| it.symbolic(opened).opened());
            always_equivalent(&old, &new, algebra, solver)
        })
    }

    /// Whether they are equivalent for the current sets, at one choice of the parameters. `None` if undecided.
    fn agrees_now(&self, algebra: Algebra, solver: &Solver) -> Option<bool> {
        let node = Some(self.node).filter(|_| !self.old.is_too_large())?;
        let old = node.instance(solver.cancel)?;
        let new = self.new.expand_at(&old, solver.cancel)?;
        let query = Holds(old.formula, new, solver.file.program.logic(algebra)?);
        solver.ask_within(query, budgets::INTERACTIVE).ok()
    }
}

/// Compares operand by operand first, since an edit is often small and its statement large.
fn always_equivalent(old: &Symbolic, new: &Symbolic, algebra: Algebra, solver: &Solver) -> bool {
    let is_alike = old.operands().len() == new.operands().len()
        && match (old, new) {
            (Symbolic::Constant(_) | Symbolic::Name(..), _) => false,
            (Symbolic::Chain(a, _), Symbolic::Chain(b, _)) => a == b,
            (Symbolic::Big(a, left, _), Symbolic::Big(b, right, _)) => (a, left) == (b, right),
            (Symbolic::Aggregate(a, left, _), Symbolic::Aggregate(b, right, _)) => {
                (a, left) == (b, right)
            }
            _ => std::mem::discriminant(old) == std::mem::discriminant(new),
        };
    let mut operands = old.operands().iter().zip(new.operands());
    old == new
        || is_alike && operands.all(|(old, new)| always_equivalent(old, new, algebra, solver))
        || compact::always_equivalent([old, new], algebra, solver)
}
