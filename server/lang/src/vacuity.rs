//! Finds the rules of an assertion, and puts the question whether a configuration breaks one as a formula
//! for the solver.
//!
//! A rule is *vacuous* if no data breaks it. Other data gives other loaded sets too, so the question leaves
//! those open. It is asked over a few elements, which keeps it small beside data of any size.

mod encoder;
mod ports;
mod sets;

use std::collections::BTreeMap;
use std::sync::Arc;

use fpcl_core::Cancel;

use crate::base::Same;
use crate::elaborate::{
    Bind, Client, Frame, Halt, Interpreter, Passing, Quantifier, TermId, Unit, View,
};
use crate::program::{Node, Statement};
use crate::syntax::{Id, Join, NameKind, NodeKind, Operator, Prefix};

pub use encoder::{Case, Encoded, Goal};

/// The steps for taking one assertion apart.
const SPLITTING_STEPS: u64 = 20_000;

/// One rule of an assertion.
pub struct AssertedRule<'a> {
    /// The rule, or the call through which the assertion reaches it.
    pub place: Node<'a>,
    /// An excerpt of the rule, which may lie in a definition.
    pub text: String,
    pub question: Question,
}

/// Whether a configuration breaks one rule. It has all that the answer depends on, so it can be a cache key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    unit: Same<Unit>,
    side: TermId,
    /// For each conjunction on the way down from the side, the operand that leads to the rule.
    path: Vec<usize>,
    /// The value of the side that makes the assertion fail.
    failing: bool,
    data: Arc<Data>,
}

/// What an assertion takes from loaded files.
#[derive(Default, PartialEq, Eq, Hash)]
struct Data {
    /// The statement of each set or constant that rests on data. The key is the address of a statement
    /// that uses it, and its place among the global names there.
    sets: BTreeMap<(usize, usize), Same<Unit>>,
    /// The `config` on which the rule is checked, if it is loaded with a template.
    configuration: Option<Same<Unit>>,
}

impl Data {
    fn of(assertion: Statement<'_>, configuration: Option<Statement<'_>>) -> Self {
        let configuration = configuration.and_then(Statement::unit);
        let with_template = configuration.filter(|it| it.tree.template().is_some());
        let mut sets = BTreeMap::new();
        for user in assertion.with_all_used(Statement::rests_on_data) {
            let Some(unit) = user.unit() else {
                continue;
            };
            for (name, global) in unit.tree.uses() {
                if let Some(target) = user.node(name).target()
                    && matches!(target.kind, NameKind::Set | NameKind::Const)
                    && target.statement.rests_on_data()
                    && let Some(set) = target.statement.unit()
                {
                    sets.insert((Arc::as_ptr(unit).addr(), global), Same(Arc::clone(set)));
                }
            }
        }
        let configuration = with_template.cloned().map(Same);
        Self {
            sets,
            configuration,
        }
    }

    /// The statement that a name leads to, if that is a set or a constant that rests on data.
    fn set(&self, frame: Frame, name: Id) -> Option<&Arc<Unit>> {
        let key = (Arc::as_ptr(frame.unit).addr(), frame.tree().global(name)?);
        Some(&self.sets.get(&key)?.0)
    }
}

impl<'a> Node<'a> {
    /// The rules in one side of an assertion, which fails if that side is `failing`. They are the operands
    /// of its conjunctions, also behind definitions and binders.
    pub fn rules(self, failing: bool, cancel: &Cancel) -> Vec<AssertedRule<'a>> {
        let assertion = self.statement();
        let Some(unit) = assertion.unit() else {
            return Vec::new();
        };
        let (side, mut splitter) = (unit.terms().of(self.id), Splitter::new(cancel));
        // If the steps run out, the rules that were found until then are still rules.
        let _ = splitter.split(Frame::of(unit), side, failing, None);
        let on = assertion.sides().last().and_then(|it| it.target());
        let data = Arc::new(Data::of(assertion, on.map(|it| it.statement)));
        let rule = |Found { place, text, path }| AssertedRule {
            place: assertion.node(place),
            text,
            question: Question {
                unit: Same(Arc::clone(unit)),
                side,
                path,
                failing,
                data: Arc::clone(&data),
            },
        };
        splitter.rules.into_iter().map(rule).collect()
    }
}

struct Splitter<'a> {
    interpreter: Interpreter<'a>,
    path: Vec<usize>,
    rules: Vec<Found>,
}

struct Found {
    place: Id,
    text: String,
    path: Vec<usize>,
}

impl<'a> Client<'a> for Splitter<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl<'a> Splitter<'a> {
    fn new(cancel: &'a Cancel) -> Self {
        let mut interpreter = Interpreter::new(cancel);
        interpreter.passing = Passing::ByName;
        interpreter.stop_after(SPLITTING_STEPS);
        Self {
            interpreter,
            path: Vec::new(),
            rules: Vec::new(),
        }
    }

    /// `call` is the call in the assertion through which the term was reached, if it lies in a definition.
    fn split(
        &mut self,
        frame: Frame,
        term: TermId,
        failing: bool,
        call: Option<Id>,
    ) -> Result<(), Halt> {
        let (source, first) = (frame.term(term).source, self.rules.len());
        let place = call.unwrap_or(source);
        // One operand with the failing value is enough to give that value to this join.
        let conjunction = if failing { Join::Or } else { Join::And };
        let is_equivalence = frame.tree()[source].kind == NodeKind::Chain(Operator::Iff);
        let is_one_rule = self.open(frame, term, |this, view| {
            match view {
                View::Call(_, inner, body) => this.split(inner, body, failing, Some(place))?,
                View::Prefix(Prefix::Not, operand) => this.split(frame, operand, !failing, call)?,
                View::Big(Quantifier::Join(join), binders, operand) if join == conjunction => {
                    this.under(frame, binders, |it| it.split(frame, operand, failing, call))?;
                }
                View::Chain(join, operands) if join == conjunction && !is_equivalence => {
                    for (index, &operand) in operands.iter().enumerate() {
                        this.path.push(index);
                        this.split(frame, operand, failing, call)?;
                        this.path.pop();
                    }
                }
                _ => return Ok(true),
            }
            Ok(false)
        })?;
        // A rule takes in the calls, binders and negations around it.
        let is_around_rule = matches!(&self.rules[first..], [lone] if lone.path == self.path);
        // A formula without ports is a question about the sets, or a constant that is written on purpose.
        if is_around_rule || is_one_rule && self.has_port(frame, term)? {
            let (text, path) = (frame.tree().excerpt(source), self.path.clone());
            self.rules.truncate(first);
            self.rules.push(Found { place, text, path });
        }
        Ok(())
    }

    fn has_port(&mut self, frame: Frame, term: TermId) -> Result<bool, Halt> {
        self.open(frame, term, |this, view| match view {
            View::Constant(_) | View::When(_) => Ok(false),
            View::Port(_) | View::Only(_) => Ok(true),
            View::Call(_, inner, body) => this.has_port(inner, body),
            View::Prefix(_, operand) | View::Shared(operand) => this.has_port(frame, operand),
            View::Chain(_, operands) => {
                (operands.iter()).try_fold(false, |has, &it| Ok(has || this.has_port(frame, it)?))
            }
            View::Big(_, binders, it) => {
                this.under(frame, binders, |this| this.has_port(frame, it))
            }
        })
    }

    fn under<T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        visit: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.with_variables(frame, binders, |_, _| Ok(()), |_, _, ()| Ok(()), visit)
    }
}
