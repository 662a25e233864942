//! "Not all" in the place of "none".
//!
//! An interaction formula speaks of every interaction at once. So if it needs some port, one unrelated
//! interaction makes it 0, and a rule that wants it to be 0 holds on any real system. The walk finds such
//! parts by their value on an interaction in which no port takes part.

use super::{Aim, Walk, with_parentheses};
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt};
use crate::elaborate::{Bind, Client, Frame, Halt, Quantifier, TermId, View};
use crate::program::Node;
use crate::syntax::{
    Aggregator, Join, Level, NodeKind, Operator, Precedence, Prefix, Spelling, continues_name,
};

/// How plainly a part names the interactions that it is about.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    #[default]
    None,
    Port,
    /// Several ports without indices, which act together.
    Group,
    Family,
    Only,
}

#[derive(Clone, Copy, Default)]
struct Shape {
    /// The value on one unrelated interaction, if the sets do not decide that.
    unrelated: Option<bool>,
    /// Whether one unrelated interaction makes it 0, whatever else happens.
    is_narrow: bool,
    subject: Subject,
    has_choice: bool,
    has_coalescing: bool,
    /// Whether it asks one interaction to meet several `only`s, so that one `~` around it would not do.
    is_joint: bool,
}

impl Shape {
    fn leaf(unrelated: bool, subject: Subject) -> Self {
        Self {
            unrelated: Some(unrelated),
            subject,
            ..Self::default()
        }
    }

    fn negated(self) -> Self {
        Self {
            unrelated: self.unrelated.map(|it| !it),
            is_narrow: false,
            is_joint: false,
            ..self
        }
    }

    /// On one interaction, `+` is a conjunction.
    fn joined(join: Join, operands: &[Self]) -> Self {
        let decisive = matches!(join, Join::Any | Join::Or);
        let any = |has: fn(&Self) -> bool| operands.iter().any(has);
        let is_decided = operands.iter().any(|it| it.unrelated == Some(decisive));
        let exact = (operands.iter()).filter(|it| it.is_narrow && it.subject == Subject::Only);
        let subjects = operands.iter().map(|it| it.subject);
        let is_group = join == Join::And && operands.iter().filter(|it| it.is_narrow).count() > 1;
        Self {
            unrelated: match is_decided {
                true => Some(decisive),
                false => (!any(|it| it.unrelated.is_none())).then_some(!decisive),
            },
            is_narrow: join != Join::And && !any(|it| !it.is_narrow),
            subject: subjects
                .chain(is_group.then_some(Subject::Group))
                .max()
                .unwrap_or_default(),
            has_choice: decisive || any(|it| it.has_choice),
            has_coalescing: join == Join::Coalesce || any(|it| it.has_coalescing),
            is_joint: join == Join::And && exact.count() > 1 || any(|it| it.is_joint),
        }
    }
}

/// What tells a rule from a deliberate statement about all interactions.
#[derive(Clone, Copy)]
struct Reading {
    /// The least that a part must name.
    subject: Subject,
    /// A proof ranges over all configurations, so a premise may well assume something of each interaction.
    is_proof: bool,
}

impl<'a> Walk<'a> {
    /// For the upper side of an order between formulas. The laws of the logic negate plain ports on purpose.
    pub(super) fn not_all_in_proof(&mut self, frame: Frame, term: TermId) -> Result<(), Halt> {
        let (subject, is_proof) = (Subject::Only, true);
        (self.whole(frame, term, Aim::High, Reading { subject, is_proof })).map(drop)
    }

    /// For a formula whose value is taken on a configuration.
    pub(super) fn not_all_on(
        &mut self,
        frame: Frame,
        term: TermId,
        aim: Aim,
        on: Node<'a>,
    ) -> Result<(), Halt> {
        let config = on.target().map(|it| it.statement);
        let is_loaded = config.is_some_and(|it| it.rests_on_data());
        // A low value on a configuration that is written out is most often a test of the formula.
        let is_test = aim == Aim::Low && !is_loaded;
        let subject = match config {
            _ if is_loaded => Subject::Port,
            Some(_) if !is_test => Subject::Group,
            _ => Subject::Family,
        };
        let (first, is_proof) = (self.found.len(), false);
        let shape = self.whole(frame, term, aim, Reading { subject, is_proof })?;
        let is_named = is_use(self.source(frame, term)?);
        if is_test && is_named && (shape.has_choice || shape.has_coalescing || !shape.is_narrow) {
            self.found.truncate(first);
        }
        Ok(())
    }

    /// A part's warning may be taken back by what stands around it, so an unfinished walk leaves none.
    fn whole(
        &mut self,
        frame: Frame,
        term: TermId,
        aim: Aim,
        reading: Reading,
    ) -> Result<Shape, Halt> {
        let first = self.found.len();
        (self.shape(frame, term, aim, reading)).inspect_err(|_| self.found.truncate(first))
    }

    fn shape(
        &mut self,
        frame: Frame,
        term: TermId,
        aim: Aim,
        reading: Reading,
    ) -> Result<Shape, Halt> {
        let (node, first) = (self.source(frame, term)?, self.found.len());
        let is_assumed = reading.is_proof && frame.term(term).is_premise;
        let aim = if is_assumed { Aim::Neither } else { aim };
        let mut shape = self.open(frame, term, |this, view| {
            this.of_view(frame, node, view, aim, reading)
        })?;
        let is_interaction = self.interpreter.level(frame, term) == Level::Interaction;
        if is_interaction {
            shape.is_narrow = shape.unrelated == Some(false) && shape.subject > Subject::None;
        }
        // Whoever denies a whole style means that the system is not in that style.
        let is_style = aim == Aim::Low
            && is_use(node)
            && !frame.term(term).is_premise
            && shape.has_choice
            && (shape.has_coalescing || !shape.is_narrow);
        shape.is_narrow &= !is_style;
        // The warning belongs on the largest narrow part, which is where one `~` mends it.
        let is_left_to_operands = shape.is_narrow && shape.is_joint;
        if (is_interaction || shape.is_narrow || is_style) && !is_left_to_operands {
            self.found.truncate(first);
            if shape.is_narrow && aim == Aim::Low && shape.subject >= reading.subject {
                self.missing_closure(node);
            }
        }
        Ok(shape)
    }

    fn of_view(
        &mut self,
        frame: Frame,
        node: Node<'a>,
        view: View,
        aim: Aim,
        reading: Reading,
    ) -> Result<Shape, Halt> {
        Ok(match view {
            View::Constant(value) => Shape::leaf(value, Subject::None),
            View::Port(id) if frame.tree().arguments(id).is_empty() => {
                Shape::leaf(false, Subject::Port)
            }
            View::When(_) => Shape::default(),
            View::Port(_) => Shape::leaf(false, Subject::Family),
            View::Only(listed) => Shape::leaf(listed.is_empty(), Subject::Only),
            View::Call(_, inner, body) => {
                self.inside(node, |this| this.shape(inner, body, aim, reading))?
            }
            View::Shared(inner) => self.shape(frame, inner, aim, reading)?,
            View::Prefix(Prefix::Not, operand) => self
                .shape(frame, operand, aim.flipped(), reading)?
                .negated(),
            View::Prefix(Prefix::Complement, operand) => {
                self.shape(frame, operand, Aim::Neither, reading)?.negated()
            }
            View::Prefix(Prefix::Closure, operand) => {
                let shape = self.shape(frame, operand, Aim::Neither, reading)?;
                self.closure(node, shape, aim, reading)
            }
            View::Chain(join, operands) => {
                let inner = if join == Join::Coalesce {
                    Aim::Neither
                } else {
                    aim
                };
                let shapes = operands
                    .iter()
                    .map(|&it| self.shape(frame, it, inner, reading));
                let shapes = shapes.collect::<Result<Vec<_>, _>>()?;
                let is_true =
                    |it: &Shape| (it.subject, it.unrelated) == (Subject::None, Some(true));
                match (Shape::joined(join, &shapes), &shapes[..]) {
                    (_, &[operand, last] | &[last, operand])
                        if join == Join::Coalesce && is_true(&last) =>
                    {
                        self.closure(node, operand, aim, reading)
                    }
                    (shape, _) => shape,
                }
            }
            View::Big(quantifier, binders, operand) => {
                let inner = match quantifier {
                    Quantifier::Join(Join::Coalesce) => Aim::Neither,
                    Quantifier::Count(Aggregator::Exactly, _) if aim != Aim::Neither => Aim::Low,
                    Quantifier::Count(Aggregator::AtMost, _) | Quantifier::Acyclic => aim.flipped(),
                    Quantifier::Join(_) | Quantifier::Count(..) | Quantifier::Path(_) => aim,
                };
                let visit = |this: &mut Self| this.shape(frame, operand, inner, reading);
                let shape =
                    self.with_variables(frame, binders, |_, _| Ok(()), |_, _, ()| Ok(()), visit)?;
                quantified(quantifier, shape)
            }
        })
    }

    /// The shape of `~F`, and a warning if the `~` makes it certain or impossible where that suits the rule.
    fn closure(&mut self, node: Node<'a>, operand: Shape, aim: Aim, reading: Reading) -> Shape {
        let warning =
            |message: String| Diagnostic::warning(Code::CannotFail, node.range(), message);
        let text = excerpt(node.text());
        if aim == Aim::High && operand.unrelated == Some(true) && operand.subject >= reading.subject
        {
            let mut warning = warning(format!(
                "`{text}` needs only some of the interactions, and any unrelated one will do"
            ));
            if node.kind() == NodeKind::Prefix(Prefix::Closure) && !node.statement.is_imported() {
                let (start, text) = (node.range().start, node.text());
                let end = start + text.chars().next().map_or(0, char::len_utf8);
                // A word before the sign must not run into one after it.
                let is_after_word = self.program.text()[..start].ends_with(continues_name);
                let edit = TextEdit::new(start..end, if is_after_word { " " } else { "" });
                warning = warning.with_fix(
                    "Say it of all interactions (changes the meaning)",
                    vec![edit],
                );
            }
            self.report(node, warning);
        } else if aim == Aim::Low && operand.is_joint && operand.is_narrow && !operand.has_choice {
            let message = format!(
                "`{text}` asks for one interaction that meets several `only`s; give each its own `{}`",
                closure_sign(node)
            );
            self.report(node, warning(message));
        }
        Shape {
            is_narrow: false,
            is_joint: false,
            ..operand
        }
    }

    fn missing_closure(&mut self, node: Node<'a>) {
        let outer = with_parentheses(node);
        if is_warned_of(outer) {
            return;
        }
        let (text, sign, range) = (excerpt(node.text()), closure_sign(node), outer.range());
        let message = format!(
            "`{text}` is about every interaction at once, so any unrelated one lets the rule pass; `{sign}` asks whether it happens"
        );
        let mut warning = Diagnostic::warning(Code::MissingClosure, range.clone(), message);
        if outer.context().level == Level::Configuration {
            let edits = match outer.precedence() < Precedence::Prefix {
                true => vec![
                    TextEdit::insert(range.start, format!("{sign}(")),
                    TextEdit::insert(range.end, ")"),
                ],
                false => vec![TextEdit::insert(range.start, sign)],
            };
            warning = warning.with_fix(format!("Insert `{sign}` (changes the meaning)"), edits);
        }
        if let Some(edit) = in_each_interaction(outer) {
            warning = warning.with_fix(
                "Count within each interaction (changes the meaning)",
                vec![edit],
            );
        }
        self.report(node, warning);
    }
}

/// The shape of a big operator, a count or a path, which is taken to have several operands.
fn quantified(quantifier: Quantifier, operand: Shape) -> Shape {
    let unrelated = match quantifier {
        Quantifier::Join(join) => {
            let mut shape = Shape::joined(join, &[operand; 2]);
            shape.has_choice |= join == Join::Coalesce;
            return shape;
        }
        _ if operand.unrelated != Some(false) => None,
        Quantifier::Count(Aggregator::Exactly, _) => None,
        Quantifier::Count(Aggregator::AtMost, _) | Quantifier::Acyclic => Some(true),
        Quantifier::Count(..) | Quantifier::Path(_) => Some(false),
    };
    Shape {
        unrelated,
        is_narrow: false,
        is_joint: false,
        ..operand
    }
}

/// For the operand of `atmost(k)`: the edit that writes `!together(k + 1)` in the place of that.
fn in_each_interaction(operand: Node<'_>) -> Option<TextEdit> {
    let count =
        (operand.parent()).filter(|it| it.kind() == NodeKind::Aggregate(Aggregator::AtMost))?;
    let bound = count.children().next()?;
    let head = count.range().start..bound.range().end;
    let text = format!(
        "!together({}",
        bound.text().parse::<u32>().ok()?.checked_add(1)?
    );
    let is_plain = !count.text()[..head.len()].contains("//");
    (is_plain && operand.level() == Some(Level::Interaction)).then(|| TextEdit::new(head, text))
}

fn is_use(node: Node<'_>) -> bool {
    matches!(node.kind(), NodeKind::Reference | NodeKind::Call)
}

fn closure_sign(node: Node<'_>) -> &'static str {
    Prefix::Closure.symbol(Spelling::of_lead(node.statement.tree().unicode_lead))
}

/// Whether it is the premise of a `=>` that has the warning `implication-of-interactions`, whose fix is better.
fn is_warned_of(operand: Node<'_>) -> bool {
    let is_implication = |it: &Node| it.kind() == NodeKind::Chain(Operator::Implies);
    let Some(parent) = operand.parent().filter(is_implication) else {
        return false;
    };
    let mut problems = (parent.statement.checked().into_iter()).flat_map(|it| &it.problems);
    problems.any(|it| {
        it.diagnostic.code == Code::ImplicationOfInteractions
            && parent.data().operators.contains(&it.diagnostic.range)
    })
}
