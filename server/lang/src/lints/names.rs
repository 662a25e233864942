//! The one check for names. A misspelt or outdated name matches nothing, and so lets a prohibition pass.
//!
//! The walk leaves every variable open, and knows only its *origins*: the written names and the loaded
//! sets from which its values come. A written name is judged against all of those, never against the
//! bindings that other conditions leave. So a rule gets the same warnings while it is kept and once it is
//! broken, and the same when it stands in a definition.

mod alternatives;
mod column;
mod matching;
mod order;
mod origins;
mod population;
mod spelling;
mod vertices;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{Aim, Walk};
use crate::diagnostic::{Diagnostic, TextEdit, excerpt};
use crate::elaborate::{Client, Frame, Halt, Quantifier, TermId, Unit, View};
use crate::program::{Node, Statement};
use crate::syntax::{Id, NodeKind, StatementKind};
use alternatives::Misses;
use column::Columns;
use origins::Variable;
use population::Population;

/// What the walk keeps for the check of names.
#[derive(Default)]
pub(super) struct Names<'a> {
    /// What is known of each open variable.
    variables: Vec<Variable<'a>>,
    /// The origins of each named set, by the address of its statement's unit.
    sets: FxHashMap<*const Unit, Columns<'a>>,
    /// The indices of all ports.
    ports: Option<Population>,
    /// The definitions that the walk has entered through a call, by the address of their units.
    called: FxHashSet<*const Unit>,
    /// Whether the program is that of an assertion with `for` at one of its sizes.
    pub(super) is_at_size: bool,
    /// While one of several alternatives is checked, its conditions leave their misses here.
    alternative: Option<Vec<Misses<'a>>>,
    /// Whether the walk is inside the definition of a named set. It gives no warnings there, since that set
    /// is checked as a statement of its own.
    is_quiet: bool,
}

type NameWalk<'a> = Walk<'a, Names<'a>>;

/// Checks a statement. A definition with parameters is checked at its calls, and by itself only if the
/// statements before have none.
pub(super) fn check<'a>(
    walk: &mut NameWalk<'a>,
    statement: Statement<'a>,
    frame: Frame,
) -> Result<(), Halt> {
    let tree = frame.tree();
    let parameters = tree.parameters().len();
    walk.state.variables = (0..parameters).map(Variable::parameter).collect();
    match statement.kind() {
        StatementKind::Set | StatementKind::Const => walk.indices(frame, tree.body().as_slice()),
        StatementKind::Port => {
            (tree.parts().iter()).try_for_each(|&it| walk.indices(frame, tree.arguments(it)))
        }
        _ if parameters > 0 && walk.state.called.contains(&Arc::as_ptr(frame.unit)) => Ok(()),
        _ => {
            let aim = statement.claim().map_or(Aim::High, |it| Aim::of_claim(&it));
            (tree.formulas()).try_for_each(|it| walk.term(frame, frame.unit.terms().of(it), aim))
        }
    }
}

impl<'a> NameWalk<'a> {
    fn term(&mut self, frame: Frame, term: TermId, aim: Aim) -> Result<(), Halt> {
        if self.interpreter.is_opaque(frame, term) {
            return Ok(());
        }
        self.open(frame, term, |this, view| match view {
            View::Constant(_) => Ok(()),
            // A misspelt name matters if it hides the cases in which the rule could fail. Where the assertion
            // wants the `when` to be 1, as in `when(c) or F`, those are the cases in which the condition is
            // false.
            View::When(condition) => this.condition(frame, condition, aim != Aim::High),
            View::Port(id) => this.indices(frame, frame.tree().arguments(id)),
            View::Only(listed) => {
                (listed.iter()).try_for_each(|&it| this.indices(frame, frame.tree().arguments(it)))
            }
            View::Call(definition, inner, body) => {
                // Without parameters, one of this file's definitions is checked as a statement of its own,
                // and an imported one at its first call.
                let is_first = this.state.called.insert(Arc::as_ptr(inner.unit));
                let is_due = definition.arity() > 0
                    || is_first && this.source(inner, body)?.statement().is_imported();
                match is_due {
                    true => this.inside(this.source(frame, term)?, |this| {
                        this.term(inner, body, aim)
                    }),
                    false => Ok(()),
                }
            }
            View::Shared(operand) => this.term(frame, operand, aim),
            View::Prefix(prefix, operand) => {
                this.term(frame, operand, aim.through(prefix.properties().slope))
            }
            View::Chain(join, operands) => {
                let aim = aim.through(join.properties().slope);
                // An `or` of `when`s is an `or` of their conditions.
                let is_when =
                    |&it: &TermId| frame.tree()[frame.term(it).source].kind == NodeKind::When;
                if join.properties().absorbing == Some(aim != Aim::High)
                    && operands.iter().all(is_when)
                {
                    return this.alternatives(operands, |this, &it| this.term(frame, it, aim));
                }
                operands
                    .iter()
                    .try_for_each(|&it| this.term(frame, it, aim))
            }
            View::Big(quantifier, binders, operand) => {
                match quantifier {
                    Quantifier::Path(ends) => this.check_ends(frame, ends, binders)?,
                    Quantifier::Count(_, count) => this.indices(frame, &[count])?,
                    Quantifier::Join(_) | Quantifier::Acyclic => {}
                }
                let aim = aim.through(quantifier.properties().slope);
                this.bind(frame, binders, true, |this| this.term(frame, operand, aim))
            }
        })
    }

    /// Checks the tests inside some indices.
    fn indices(&mut self, frame: Frame, ids: &[Id]) -> Result<(), Halt> {
        (ids.iter()).try_for_each(|&it| self.origins(frame, it, true).map(drop))
    }

    /// Keeps a warning on a written name, which is used at `site`. `meant` is the text to write instead.
    fn warn(
        &mut self,
        name: Node<'a>,
        site: Node<'a>,
        mut warning: Diagnostic,
        meant: Option<&str>,
    ) {
        if let Some(meant) = meant {
            warning.message += &format!("; did you mean `{}`?", excerpt(meant));
            if matches!(name.kind(), NodeKind::Quoted | NodeKind::Name) {
                let label = format!("Change to `{}`", excerpt(meant));
                warning = warning.with_change(label, vec![TextEdit::new(name.range(), meant)]);
            }
        }
        self.inside(site, |this| this.report(name, warning));
    }
}
