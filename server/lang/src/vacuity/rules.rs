//! Takes an assertion apart into its rules, so that a sound rule does not hide a vacuous one beside it.
//!
//! The rules are the operands of conjunctions, also behind definitions, binders and negations. A rule may
//! have further ones inside it, as `A or (B and C)` has `B` and `C`.

use fpcl_core::Cancel;

use super::Question;
use crate::elaborate::{Bind, Client, Frame, Halt, Interpreter, Passing, Quantifier, TermId, View};
use crate::program::{Node, Statement};
use crate::syntax::{Id, Join, NodeKind, Operator, Prefix};

/// The steps for taking one assertion apart.
const SPLITTING_STEPS: u64 = 20_000;

/// One rule of an assertion.
pub struct AssertedRule<'a> {
    /// The rule, or the call through which the assertion reaches it.
    pub place: Node<'a>,
    /// An excerpt of the rule, which may lie in a definition.
    pub text: String,
    /// Whether the rule is the negation of that text.
    pub is_negated: bool,
    /// The number of disjunctions around the rule. If there is none, breaking it fails the assertion.
    pub depth: usize,
    pub question: Question,
}

impl<'a> Node<'a> {
    /// The rules in one side of an assertion, which fails if that side has the value `failing`. Each rule
    /// comes right before those inside it.
    pub fn rules(self, failing: bool, cancel: &'a Cancel) -> Vec<AssertedRule<'a>> {
        let assertion = self.statement();
        let Some(whole) = Question::new(assertion, self.id, failing) else {
            return Vec::new();
        };
        let unit = whole.unit.0.clone();
        let mut splitter = Splitter {
            interpreter: Interpreter::new(cancel),
            assertion,
            question: whole,
            rules: Vec::new(),
        };
        splitter.interpreter.passing = Passing::ByName;
        splitter.interpreter.stop_after(SPLITTING_STEPS);
        let context = Context {
            failing: Some(failing),
            depth: 0,
            call: None,
        };
        // If the steps run out, the rules that were found until then are still rules.
        let _ = splitter.add_rules(Frame::of(&unit), unit.terms().of(self.id), context);
        splitter.rules
    }
}

struct Splitter<'a> {
    interpreter: Interpreter<'a>,
    assertion: Statement<'a>,
    /// The question about the current term.
    question: Question,
    rules: Vec<AssertedRule<'a>>,
}

/// What stands around a term.
#[derive(Clone, Copy)]
struct Context {
    /// The value of the term that works against the assertion. It is `None` under `~`, `+`, `<=>` and
    /// counts, where no rules are looked for.
    failing: Option<bool>,
    depth: usize,
    /// If the term lies in a definition, this is the call in the assertion that leads to it.
    call: Option<Id>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    /// A formula without ports is no rule. It asks about the sets, or is a constant on purpose.
    NoPort,
    OneRule,
    /// The term is a conjunction, whose rules have been added.
    AddedRules,
}

impl<'a> Client<'a> for Splitter<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl Splitter<'_> {
    /// Adds the rules of a whole side, or of an operand of a conjunction.
    fn add_rules(&mut self, frame: Frame, term: TermId, context: Context) -> Result<Content, Halt> {
        let first = self.rules.len();
        let content = self.content(frame, term, context)?;
        if content != Content::OneRule {
            return Ok(content);
        }
        let term = frame.term(term);
        let rule = AssertedRule {
            place: self.assertion.node(context.call.unwrap_or(term.source)),
            text: frame.excerpt(term.source),
            is_negated: context.failing == Some(!term.is_premise),
            depth: context.depth,
            question: self.question.clone(),
        };
        self.rules.insert(first, rule);
        Ok(Content::AddedRules)
    }

    fn content(
        &mut self,
        frame: Frame,
        term: TermId,
        mut context: Context,
    ) -> Result<Content, Halt> {
        let source = frame.term(term).source;
        self.open(frame, term, |this, view| {
            let mut is_conjunction = true;
            match view {
                View::Call(..) => context.call = context.call.or(Some(source)),
                View::Prefix(Prefix::Not, _) => context.failing = context.failing.map(|it| !it),
                View::Chain(join @ (Join::And | Join::Or), _)
                | View::Big(Quantifier::Join(join @ (Join::And | Join::Or)), ..)
                    if frame.tree()[source].kind != NodeKind::Chain(Operator::Iff) =>
                {
                    // Under a negation, an `or` is a conjunction.
                    is_conjunction = context.failing == Some(join == Join::Or);
                    context.depth += usize::from(!is_conjunction);
                }
                _ => (context.failing, is_conjunction) = (None, false),
            }
            let content = match view {
                View::Constant(_) | View::When(_) => Content::NoPort,
                View::Port(_) | View::Only(_) => Content::OneRule,
                View::Call(_, inner, body) => this.content(inner, body, context)?,
                View::Prefix(_, it) | View::Shared(it) => this.content(frame, it, context)?,
                View::Big(_, binders, operand) => {
                    let visit = |this: &mut Self| this.content(frame, operand, context);
                    this.with_open_variables(frame, binders, visit)?
                }
                View::Chain(_, operands) => this.chain(frame, operands, is_conjunction, context)?,
            };
            Ok(match is_conjunction {
                true => content,
                false => content.min(Content::OneRule),
            })
        })
    }

    fn chain(
        &mut self,
        frame: Frame,
        operands: &[TermId],
        is_conjunction: bool,
        context: Context,
    ) -> Result<Content, Halt> {
        let mut content = Content::NoPort;
        for (index, &operand) in operands.iter().enumerate() {
            if context.failing.is_none() && content != Content::NoPort {
                break;
            }
            self.question.path.push(index);
            content = content.max(match is_conjunction {
                true => self.add_rules(frame, operand, context)?,
                false => self.content(frame, operand, context)?,
            });
            self.question.path.pop();
        }
        Ok(content)
    }
}
