//! Binders that give nothing, whatever the data holds, and counts that cannot reach their bound.

mod membership;
mod mentions;
mod search;
mod template;

use std::sync::Arc;

use fpcl_core::Degree;

use self::mentions::Source;
use self::template::{Given, template_of};
use super::walk::Aim;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::{
    Bind, Claim, Client, Element, Frame, Halt, Local, Quantifier, Set, TermId, Value, View,
};
use crate::program::{Node, Statement};
use crate::syntax::{Aggregator, Binder, Comparison, Id, Index, IndexOperator, StatementKind};

#[derive(Default)]
pub(super) struct Ranges {
    /// What each open variable ranges over.
    sources: Vec<Source>,
    /// The template of the `load` that gives the assertion's configuration. It is empty if there is none.
    template: Vec<Given>,
}

type Walk<'a> = super::walk::Walk<'a, Ranges>;

/// Checks an assertion, a set or a constant.
pub(super) fn check<'a>(
    walk: &mut Walk<'a>,
    statement: Statement<'a>,
    frame: Frame,
) -> Result<(), Halt> {
    walk.state = Ranges::default();
    if let (StatementKind::Set | StatementKind::Const, Some(body)) =
        (statement.kind(), statement.body())
    {
        return walk
            .program
            .meanings(statement.id)
            .map_or(Ok(()), |_| walk.index(frame, body.id, true));
    }
    let (Some(claim), &[left, right]) = (statement.claim(), &statement.sides()[..]) else {
        return Ok(());
    };
    walk.state.template = template_of(right).unwrap_or_default();
    let term = |side: Node| frame.unit.terms().of(side.id);
    match claim {
        Claim::Relation { comparison, .. } => {
            // A lower side is an assumption, and the solver tells whether anything satisfies it.
            let aim = |upper| {
                if comparison == upper {
                    Aim::High
                } else {
                    Aim::Neither
                }
            };
            walk.ranges(frame, term(left), aim(Comparison::GreaterEqual))?;
            walk.ranges(frame, term(right), aim(Comparison::LessEqual))
        }
        Claim::Value {
            comparison, degree, ..
        } => {
            let bound = match (comparison, degree) {
                (Comparison::GreaterEqual, Degree::ZERO) => Some("at least 0"),
                (Comparison::LessEqual, Degree::ONE) => Some("at most 1"),
                _ => None,
            };
            if let Some((bound, range)) = bound.zip(statement.degree_range()) {
                let message = format!("this cannot fail, since every value is {bound}");
                walk.found
                    .push(Diagnostic::warning(Code::CannotFail, range, message));
            }
            walk.ranges(frame, term(left), Aim::of_claim(&claim))
        }
        Claim::Eval { .. } => Ok(()),
    }
}

impl<'a> Walk<'a> {
    fn cannot_fail(&mut self, node: Node<'a>, message: String) {
        let warning = Diagnostic::warning(Code::CannotFail, node.range(), message);
        self.report(node, warning);
    }
    /// Looks at every binder and index that a formula reaches.
    fn ranges(&mut self, frame: Frame, term: TermId, aim: Aim) -> Result<(), Halt> {
        let node = self.source(frame, term)?;
        // The frame of a call lies on top of this one, so the arguments are looked at before it is entered.
        if !frame.term(term).is_premise && node.kind().has_head() {
            self.indices(frame, frame.tree().arguments(node.id))?;
        }
        self.open(frame, term, |this, view| match view {
            View::Constant(_) | View::Port(_) => Ok(()),
            View::When(condition) => {
                let is_guard = aim == Aim::Low;
                this.tests(frame, condition, is_guard)?;
                match is_guard {
                    true => this.condition(frame, condition, &mut Vec::new()),
                    false => Ok(()),
                }
            }
            View::Only(listed) if aim == Aim::Low && !this.state.template.is_empty() => {
                this.forbidden(frame, node, listed)?;
                this.indices(frame, listed)
            }
            View::Only(listed) => this.indices(frame, listed),
            View::Call(_, inner, body) => this.inside(node, |this| this.ranges(inner, body, aim)),
            View::Shared(operand) => this.ranges(frame, operand, aim),
            View::Prefix(prefix, operand) => {
                this.ranges(frame, operand, aim.through(prefix.properties().slope))
            }
            View::Chain(_, all) => all.iter().try_for_each(|&it| this.ranges(frame, it, aim)),
            View::Big(quantifier, binders, operand) => {
                let properties = quantifier.properties();
                let inner = aim.through(properties.slope);
                let suits_if_empty =
                    inner != Aim::Neither && properties.empty == Some(aim == Aim::High);
                // An operand without ports makes it a question about the sets, to which "none" is a fair answer.
                let is_of_sets = this.open(frame, operand, |_, it| {
                    Ok(matches!(it, View::Constant(_) | View::When(_)))
                });
                let passes_if_empty = suits_if_empty && !matches!(is_of_sets, Ok(true));
                if let Quantifier::Path(ends) = quantifier {
                    this.indices(frame, &ends)?;
                }
                let first = this.found.len();
                let visit = |this: &mut Self| this.ranges(frame, operand, inner);
                let most = this.bind(frame, binders, passes_if_empty, visit)?;
                match quantifier {
                    Quantifier::Count(aggregator, count) if this.found.len() == first => {
                        this.count(frame, aggregator, count, most, aim)
                    }
                    _ => Ok(()),
                }
            }
        })
    }

    fn indices(&mut self, frame: Frame, ids: &[Id]) -> Result<(), Halt> {
        ids.iter().try_for_each(|&it| self.index(frame, it, true))
    }

    /// Looks at the tests in an index. `selects` tells whether a match keeps an element or leaves it out.
    fn index(&mut self, frame: Frame, id: Id, selects: bool) -> Result<(), Halt> {
        let (tree, id) = (frame.tree(), frame.tree().unwrapped(id));
        self.nested(frame, id, |this| {
            if selects && tree[id].kind.joins_sets() {
                this.emptied(frame, id)?;
            }
            match tree.index(id) {
                Index::Load(_) => return Ok(()),
                Index::Builder(element, binders) => {
                    let visit = |this: &mut Self| this.index(frame, element, true);
                    return this.bind(frame, binders, selects, visit).map(drop);
                }
                Index::Operation(IndexOperator::Difference, [left, right]) => {
                    this.index(frame, left, selects)?;
                    return this.index(frame, right, !selects);
                }
                _ => {}
            }
            (tree.children(id)).try_for_each(|it| this.index(frame, it, selects))
        })
    }

    /// Looks at the tests in a condition. `selects` tells whether it keeps an element by holding.
    fn tests(&mut self, frame: Frame, condition: Id, selects: bool) -> Result<(), Halt> {
        for test in frame.condition(condition).being(selects).tests() {
            for side in test.sides {
                self.index(frame, side, !test.is_negated)?;
            }
        }
        Ok(())
    }

    /// Opens the binders' variables for `visit`. Gives the most bindings that there can be, if the text fixes that.
    fn bind(
        &mut self,
        frame: Frame,
        binders: &[Id],
        warns_if_empty: bool,
        visit: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<Option<usize>, Halt> {
        let (mut conditions, mut most) = (Vec::new(), Some(1usize));
        let before = |this: &mut Self, binder: Binder| {
            this.index(frame, binder.set, true)?;
            let mentions = this.mentions(frame, binder.set)?;
            let set = match this.fixed(frame, binder.set, &mentions)? {
                Some(Value::Set(set)) => Some(set),
                _ => None,
            };
            let local = this.interpreter.passed(frame, binder.set)?;
            Ok((this.all_values(&mentions)?, set, local))
        };
        let after = |this: &mut Self,
                     binder: Binder,
                     (values, set, local): (Vec<_>, Option<Arc<Set>>, Local)| {
            if set.as_ref().is_some_and(|it| it.len() == 0) && warns_if_empty {
                let text = frame.tree().excerpt(binder.set);
                let message = format!("`{text}` has no elements, so nothing is checked here");
                this.cannot_fail(this.node(frame, binder.set)?, message);
            }
            let set = set.filter(|it| !binder.is_subsets && it.len() > 0);
            most = most.and_then(|most| most.checked_mul(set.as_ref()?.len()));
            let count = this.interpreter.variables.len();
            let variables = Vec::from_iter(count - binder.variables.len()..count);
            let source = Source {
                values: values.into(),
                written: set.filter(|_| binder.variables.len() == 1),
                binder: (!binder.is_subsets).then_some((variables, local)),
            };
            this.state.sources.resize(count, source);
            let Some(condition) = binder.condition else {
                return Ok(());
            };
            this.tests(frame, condition, true)?;
            match warns_if_empty {
                true => this.condition(frame, condition, &mut conditions),
                false => Ok(()),
            }
        };
        self.with_variables(frame, binders, before, after, visit)?;
        Ok(most)
    }

    /// Warns if a condition cannot hold together with the earlier ones, and else adds it to them.
    fn condition(&mut self, frame: Frame, id: Id, earlier: &mut Vec<Local>) -> Result<(), Halt> {
        earlier.push(self.interpreter.passed(frame, id)?);
        if !self.can_hold(earlier)? {
            earlier.clear();
            let text = frame.tree().excerpt(id);
            let message = format!("`{text}` is never true here, so nothing is checked");
            self.cannot_fail(self.node(frame, id)?, message);
        }
        Ok(())
    }

    fn count(
        &mut self,
        frame: Frame,
        aggregator: Aggregator,
        count: Id,
        most: Option<usize>,
        aim: Aim,
    ) -> Result<(), Halt> {
        let mentions = self.mentions(frame, count)?;
        let Some(Value::Element(Element::Integer(bound))) = self.fixed(frame, count, &mentions)?
        else {
            return Ok(());
        };
        let most = most.and_then(|it| i64::try_from(it).ok());
        let cause = match (aggregator, aim, most) {
            (Aggregator::AtLeast | Aggregator::Together, Aim::High, _) if bound <= 0 => {
                format!("every count is at least {bound}")
            }
            (Aggregator::AtMost, Aim::High, Some(most)) if most <= bound => {
                format!("the count is never above {most}")
            }
            (Aggregator::AtLeast | Aggregator::Together, Aim::Low, Some(most)) if most < bound => {
                format!("the count is never above {most}")
            }
            _ => return Ok(()),
        };
        let message = format!("this bound rules nothing out, since {cause}");
        self.cannot_fail(self.node(frame, count)?, message);
        Ok(())
    }
}
