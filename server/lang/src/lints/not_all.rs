//! Warns of rules that say "not all interactions are such" where "no interaction is such" was meant.
//!
//! An interaction formula speaks of every interaction at once. So if it needs some port, one unrelated
//! interaction makes it 0, and a rule that wants it to be 0 holds on any real system. The walk finds such
//! parts by their value on an interaction in which no port takes part.

use super::walk::{Aim, Walk};
use crate::diagnostic::{Code, Diagnostic, TextEdit};
use crate::elaborate::{
    Bind, Claim, Client, Frame, Halt, Properties, Quantifier, Slope, TermId, View,
};
use crate::program::{Node, Statement};
use crate::syntax::{
    Aggregator, Comparison, Join, Level, NodeKind, Precedence, Prefix, continues_name,
};

/// The strongest sign in a part that it describes one particular interaction. The later a variant, the
/// likelier it is that the part was meant to have a `~`.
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

/// How a part behaves on an interaction that has nothing to do with it.
#[derive(Clone, Copy, Default)]
struct Profile {
    /// The part's value on one unrelated interaction, or `None` if that depends on sets or conditions.
    unrelated: Option<bool>,
    /// Whether one unrelated interaction makes it 0, whatever else happens.
    is_narrow: bool,
    subject: Subject,
    has_choice: bool,
    has_coalescing: bool,
    /// Whether it asks one interaction to meet several `only`s, so that one `~` around it would not do.
    is_joint: bool,
}

impl Profile {
    fn leaf(unrelated: bool, subject: Subject) -> Self {
        Self {
            unrelated: Some(unrelated),
            subject,
            ..Self::default()
        }
    }

    fn negated(self) -> Self {
        self.widened(self.unrelated.map(|it| !it))
    }

    /// The profile of an operator around this part, if that operator can be above 0 in spite of an unrelated
    /// interaction.
    fn widened(self, unrelated: Option<bool>) -> Self {
        Self {
            unrelated,
            is_narrow: false,
            is_joint: false,
            ..self
        }
    }

    /// The profile of a chain. On one interaction, `+` is a conjunction.
    fn joined(join: Join, operands: &[Self]) -> Self {
        let decisive = join.properties().absorbing == Some(true);
        let any = |has: fn(&Self) -> bool| operands.iter().any(has);
        let is_decided = operands.iter().any(|it| it.unrelated == Some(decisive));
        let exact = (operands.iter()).filter(|it| it.is_narrow && it.subject == Subject::Only);
        let subjects = operands.iter().map(|it| it.subject);
        let narrow = operands.iter().filter(|it| it.is_narrow).count();
        let group = (join == Join::And && narrow > 1).then_some(Subject::Group);

        Self {
            unrelated: match is_decided {
                true => Some(decisive),
                false => (!any(|it| it.unrelated.is_none())).then_some(!decisive),
            },
            is_narrow: join != Join::And && !any(|it| !it.is_narrow),
            subject: subjects.chain(group).max().unwrap_or_default(),
            has_choice: decisive || any(|it| it.has_choice),
            has_coalescing: join == Join::Coalesce || any(|it| it.has_coalescing),
            is_joint: join == Join::And && exact.count() > 1 || any(|it| it.is_joint),
        }
    }
}

/// What the assertion wants of a part, and how much evidence a warning needs there. A statement about all
/// interactions may be deliberate.
#[derive(Clone, Copy)]
struct Stance {
    aim: Aim,
    /// A part gets a warning only if its own subject is at least this one.
    subject: Subject,
    /// Whether the assertion compares two formulas. A premise there often assumes something of each
    /// interaction on purpose, so it gets no warning.
    is_proof: bool,
    /// Whether the configuration is loaded, so that the assertion is no test of its formula.
    is_loaded: bool,
}

impl Stance {
    fn aiming(self, aim: Aim) -> Self {
        Self { aim, ..self }
    }

    /// The stance on the operands of an operator.
    fn under(self, operator: Properties) -> Self {
        self.aiming(match operator.slope {
            // An operand that takes its own part of the configuration leaves unrelated interactions out.
            _ if operator.takes_parts => Aim::Neither,
            // `exactly(k)` includes `atmost(k)`, so its operands are judged like those of an upper bound.
            Slope::Mixed if self.aim != Aim::Neither => Aim::Low,
            slope => self.aim.through(slope),
        })
    }
}

/// Checks an assertion.
pub(super) fn check<'a>(
    walk: &mut Walk<'a, ()>,
    statement: Statement<'a>,
    frame: Frame,
) -> Result<(), Halt> {
    (statement.steps()).try_for_each(|step| check_step(walk, step, frame))
}

fn check_step<'a>(
    walk: &mut Walk<'a, ()>,
    statement: Statement<'a>,
    frame: Frame,
) -> Result<(), Halt> {
    let (Some(claim), &[left, right]) = (statement.claim(), &statement.sides()[..]) else {
        return Ok(());
    };
    let term = |side: Node| frame.unit.terms().of(side.id);
    match claim {
        Claim::Relation {
            comparison: Comparison::GreaterEqual,
            ..
        } => walk.in_proof(frame, term(left)),
        Claim::Relation {
            comparison: Comparison::LessEqual,
            ..
        } => walk.in_proof(frame, term(right)),
        Claim::Value { .. } => {
            walk.on_configuration(frame, term(left), Aim::of_claim(&claim), right)
        }
        Claim::Relation { .. } | Claim::Eval { .. } => Ok(()),
    }
}

impl<'a> Walk<'a, ()> {
    /// Checks the upper side of an order between formulas. The laws of the logic negate plain ports
    /// on purpose, so only an `only` is suspect.
    fn in_proof(&mut self, frame: Frame, term: TermId) -> Result<(), Halt> {
        let stance = Stance {
            aim: Aim::High,
            subject: Subject::Only,
            is_proof: true,
            is_loaded: false,
        };
        self.whole(frame, term, stance).map(drop)
    }

    /// Checks a formula whose value is taken on a configuration.
    fn on_configuration(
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
        let stance = Stance {
            aim,
            subject,
            is_proof: false,
            is_loaded,
        };
        let first = self.found.len();
        let profile = self.whole(frame, term, stance)?;
        let is_named = is_use(self.source(frame, term)?);
        if is_test
            && is_named
            && (profile.has_choice || profile.has_coalescing || !profile.is_narrow)
        {
            self.found.truncate(first);
        }
        Ok(())
    }

    /// Walks a whole formula. What stands around a part may take back its warning, so an unfinished
    /// walk leaves none.
    fn whole(&mut self, frame: Frame, term: TermId, stance: Stance) -> Result<Profile, Halt> {
        let first = self.found.len();
        (self.profile(frame, term, stance)).inspect_err(|_| self.found.truncate(first))
    }

    fn profile(&mut self, frame: Frame, term: TermId, mut stance: Stance) -> Result<Profile, Halt> {
        let (node, first) = (self.source(frame, term)?, self.found.len());
        if stance.is_proof && frame.term(term).is_premise {
            stance.aim = Aim::Neither;
        }
        let visit = |this: &mut Self, view: View| this.of_view(frame, node, view, stance);
        let mut profile = self.open(frame, term, visit)?;
        let is_interaction = self.interpreter.level(frame, term) == Level::Interaction;
        if is_interaction {
            profile.is_narrow = profile.unrelated == Some(false) && profile.subject > Subject::None;
        }
        // `not style` says on purpose that the system is not in that style, so it gets no warning. On loaded
        // data a style is a `+` with a choice, however it is written. A test may name other kinds too.
        let is_style = stance.aim == Aim::Low
            && profile.has_choice
            && match stance.is_loaded {
                true => profile.has_coalescing && profile.is_narrow,
                false => {
                    is_use(node)
                        && !frame.term(term).is_premise
                        && (profile.has_coalescing || !profile.is_narrow)
                }
            };
        profile.is_narrow &= !is_style;
        // The warning replaces those on the operands, since one `~` around the largest part that an unrelated
        // interaction makes 0 mends them all. That does not work for an `and` of several `only`s, each of
        // which needs its own.
        let is_left_to_operands = profile.is_narrow && profile.is_joint;
        if (is_interaction || profile.is_narrow || is_style) && !is_left_to_operands {
            self.found.truncate(first);
            if profile.is_narrow && stance.aim == Aim::Low && profile.subject >= stance.subject {
                // The premise of a `=>` between interaction formulas has a warning with a better fix.
                let parent = with_parentheses(node).parent().ok_or(Halt::Broken)?;
                if !self.implies_interactions(frame, parent)? {
                    self.missing_closure(node);
                }
            }
        }
        Ok(profile)
    }

    fn of_view(
        &mut self,
        frame: Frame,
        node: Node<'a>,
        view: View,
        stance: Stance,
    ) -> Result<Profile, Halt> {
        Ok(match view {
            View::Constant(value) => Profile::leaf(value, Subject::None),
            View::Port(id) if frame.tree().arguments(id).is_empty() => {
                Profile::leaf(false, Subject::Port)
            }
            View::When(_) => Profile::default(),
            View::Port(_) => Profile::leaf(false, Subject::Family),
            View::Only(listed) => Profile::leaf(listed.is_empty(), Subject::Only),
            View::Call(_, inner, body) => {
                self.inside(node, |it| it.profile(inner, body, stance))?
            }
            View::Shared(inner) => self.profile(frame, inner, stance)?,
            View::Prefix(prefix, operand) => {
                let profile = self.profile(frame, operand, stance.under(prefix.properties()))?;
                match prefix {
                    Prefix::Not | Prefix::Complement => profile.negated(),
                    Prefix::Closure => self.closure(node, profile, stance),
                }
            }
            View::Chain(join, operands) => {
                let (is_sum, inner) = (join == Join::Coalesce, stance.under(join.properties()));
                let profiles = operands.iter().map(|&it| self.profile(frame, it, inner));
                let profiles = profiles.collect::<Result<Vec<_>, _>>()?;
                let is_true =
                    |it: &Profile| (it.subject, it.unrelated) == (Subject::None, Some(true));
                match profiles[..] {
                    [operand, last] | [last, operand] if is_sum && is_true(&last) => {
                        self.closure(node, operand, stance)
                    }
                    _ => Profile::joined(join, &profiles),
                }
            }
            View::Big(quantifier, binders, operand) => {
                let inner = stance.under(quantifier.properties());
                let visit = |this: &mut Self| this.profile(frame, operand, inner);
                let profile = self.with_open_variables(frame, binders, visit)?;
                quantified(quantifier, profile, stance)
            }
        })
    }

    /// The profile of `~F`, and a warning if the `~` makes it all but certain where that suits the rule.
    fn closure(&mut self, node: Node<'a>, operand: Profile, stance: Stance) -> Profile {
        let (aim, text) = (stance.aim, node.excerpt());
        if aim == Aim::High && operand.unrelated == Some(true) && operand.subject >= stance.subject
        {
            let message = format!(
                "`{text}` needs only some of the interactions, and any unrelated one will do"
            );
            let mut warning = Diagnostic::warning(Code::MisplacedClosure, node.range(), message);
            if node.kind() == NodeKind::Prefix(Prefix::Closure) && !node.statement.is_imported() {
                let (start, text) = (node.range().start, node.text());
                let end = start + text.chars().next().map_or(0, char::len_utf8);
                // A word before the sign must not run into one after it.
                let is_after_word = self.program.text()[..start].ends_with(continues_name);
                let edit = TextEdit::new(start..end, if is_after_word { " " } else { "" });
                let label = "Say it of all interactions";
                warning = warning.with_change(label, vec![edit]);
            }
            self.report(node, warning);
        }
        operand.widened(operand.unrelated)
    }

    fn missing_closure(&mut self, node: Node<'a>) {
        let outer = with_parentheses(node);
        let (text, sign, range) = (node.excerpt(), closure_sign(node), outer.range());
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
            warning = warning.with_change(format!("Insert `{sign}`"), edits);
        }
        if let Some(edit) = in_each_interaction(outer) {
            let label = "Count within each interaction";
            warning = warning.with_change(label, vec![edit]);
        }
        self.report(node, warning);
    }
}

/// The profile of a big operator, a count or a path, which is taken to have several operands.
fn quantified(quantifier: Quantifier, operand: Profile, stance: Stance) -> Profile {
    if let Quantifier::Join(join) = quantifier {
        let mut profile = Profile::joined(join, &[operand; 2]);
        profile.has_choice |= join == Join::Coalesce && !stance.is_loaded;
        return profile;
    }
    let properties = quantifier.properties();
    let is_as_if_empty =
        operand.unrelated == properties.neutral && properties.slope != Slope::Mixed;
    operand.widened(properties.empty.filter(|_| is_as_if_empty))
}

/// If a node is the operand of `atmost(k)`, gives the edit that writes `!together(k + 1)` in the
/// place of that.
fn in_each_interaction(operand: Node<'_>) -> Option<TextEdit> {
    let count =
        (operand.parent()).filter(|it| it.kind() == NodeKind::Aggregate(Aggregator::AtMost))?;
    let bound = count.children().next()?;
    let head = count.range().start..bound.range().end;
    let too_many = bound.text().parse::<u32>().ok()?.checked_add(1)?;
    let text = format!("!together({too_many}");
    let is_plain = !count.text()[..head.len()].contains("//");
    (is_plain && operand.level() == Some(Level::Interaction)).then(|| TextEdit::new(head, text))
}

/// A node with all the parentheses around it.
fn with_parentheses(node: Node<'_>) -> Node<'_> {
    let is_group = |it: &Node| it.kind() == NodeKind::Parentheses;
    let around = std::iter::successors(Some(node), |it| it.parent().filter(is_group));
    around.last().unwrap_or(node)
}

fn is_use(node: Node<'_>) -> bool {
    matches!(node.kind(), NodeKind::Reference | NodeKind::Call)
}

fn closure_sign(node: Node<'_>) -> &'static str {
    Prefix::Closure.symbol(node.statement.tree().spelling())
}
