//! Writes a symbolic formula, and names its binders so that none hides what it should not.

use super::layout::{Layout, Segment};
use super::{Binder, Join, Namespace, Symbolic, Word};
use crate::base::primed;
use crate::syntax::{Level, Name, Operator, Precedence, Prefix, Spelling, binder_sign};

/// Prints a formula with the names of a scope.
pub(crate) fn print(formula: &Symbolic, scope: &Namespace, spelling: Spelling) -> Layout {
    let mut writer = Writer {
        spelling,
        scope: scope.clone(),
        segments: Vec::new(),
        current: Segment::default(),
    };
    let precedence = writer.formula(formula, 0);
    writer.segments.push(writer.current);
    Layout {
        segments: writer.segments,
        precedence,
    }
}

struct Writer<'a> {
    spelling: Spelling,
    scope: Namespace<'a>,
    segments: Vec<Segment>,
    current: Segment,
}

impl Writer<'_> {
    fn formula(&mut self, formula: &Symbolic, depth: usize) -> Precedence {
        match formula {
            Symbolic::Constant(value) => {
                self.push(&value.to_string());
                Precedence::Atom
            }
            Symbolic::Name(text, _) => {
                self.scope.write(text, &mut self.current.text);
                match text.words() {
                    [Word::Source(_)] => Precedence::LOOSEST,
                    _ => Precedence::Atom,
                }
            }
            Symbolic::Complement(operand) => self.prefix(Prefix::Complement, operand, depth),
            Symbolic::Not(operand) => self.prefix(Prefix::Not, operand, depth),
            Symbolic::Closure(operand) => self.prefix(Prefix::Closure, operand, depth),
            Symbolic::Chain(join, all) => self.chain(operator(*join, formula), all, depth),
            Symbolic::Implies(operands) => self.chain(Operator::Implies, operands, depth),
            Symbolic::Iff(sides) => self.chain(Operator::Iff, sides, depth),
            Symbolic::Big(join, binders, body) => {
                self.push(operator(*join, formula).symbol(self.spelling));
                self.bound(binders, body, depth)
            }
            Symbolic::Aggregate(head, binders, body) => {
                self.scope.write(head, &mut self.current.text);
                self.bound(binders, body, depth)
            }
        }
    }

    fn chain(&mut self, operator: Operator, operands: &[Symbolic], depth: usize) -> Precedence {
        for (place, operand) in operands.iter().enumerate() {
            if place > 0 {
                self.space(depth);
                self.push(operator.symbol(self.spelling));
                self.push(" ");
            }
            // Without parentheses, a big operator would seem to reach to the chain's end.
            let seems_longer = place + 1 < operands.len() && ends_in_big(operand);
            let is_grouped = match operator {
                Operator::Implies | Operator::Iff if !operand.is_arrow() => {
                    let last = operand.operands().last().filter(|_| is_infix(operand));
                    place + 1 < operands.len() && last.is_some_and(ends_in_big)
                }
                _ => is_infix(operand),
            };
            self.operand(operand, seems_longer || is_grouped, depth + 1);
        }
        operator.precedence()
    }

    fn bound(&mut self, binders: &[Binder], body: &Symbolic, depth: usize) -> Precedence {
        let outer = self.scope.variables.len();
        self.binders(binders, body, depth + 2);
        self.space(depth + 1);
        self.operand(body, is_infix(body), depth + 2);
        self.scope.variables.truncate(outer);
        Precedence::Prefix
    }

    fn prefix(&mut self, prefix: Prefix, operand: &Symbolic, depth: usize) -> Precedence {
        self.push(&prefix.before_operand(self.spelling));
        self.operand(operand, is_infix(operand), depth + 1);
        Precedence::Prefix
    }

    fn operand(&mut self, operand: &Symbolic, is_grouped: bool, depth: usize) {
        let [open, close] = if is_grouped { ["(", ")"] } else { [""; 2] };
        self.push(open);
        self.formula(operand, depth);
        self.push(close);
    }

    fn binders(&mut self, binders: &[Binder], body: &Symbolic, depth: usize) {
        let start = self.scope.variables.len();
        self.push("[");
        for (place, binder) in binders.iter().enumerate() {
            if place > 0 {
                self.push(",");
                self.space(depth);
            }
            let (mut set, first) = (String::new(), self.scope.variables.len());
            self.scope.write(&binder.set, &mut set);
            for name in &binder.names.0 {
                let name = self.name(name, &binders[place..], body, start);
                self.scope.variables.push(name);
            }
            let names = self.scope.variables[first..].join(", ");
            let relation = binder_sign(binder.subsets, self.spelling);
            self.push(&match binder.count {
                1 => format!("{names} {relation} {set}"),
                _ => format!("({names}) {relation} {set}"),
            });
            if let Some(condition) = &binder.condition {
                self.push(" if ");
                self.scope.write(condition, &mut self.current.text);
            }
        }
        self.push("]");
    }

    /// A name of the first binder, with primes if it would hide something in use, or if its list has
    /// that name already. The list's variables begin at `start`.
    fn name(&self, own: &str, binders: &[Binder], body: &Symbolic, start: usize) -> Name {
        let is_taken = |name: &str| {
            let is_hidden = |word: &Word| match *word {
                Word::Variable(it) => {
                    (self.scope.variables.get(it as usize)).is_some_and(|it| **it == *name)
                }
                _ => self.scope.clashes(word, name),
            };
            let condition = binders[0].condition.iter().flat_map(|it| it.words());
            let later = binders[1..].iter().flat_map(Binder::words);
            let listed = &self.scope.variables[start..];
            listed.iter().any(|other| **other == *name)
                || condition.chain(later).any(is_hidden)
                || body.has_word(&is_hidden)
        };
        primed(own, is_taken).into()
    }

    fn push(&mut self, text: &str) {
        self.current.text.push_str(text);
    }

    /// Writes a space at which a line may end.
    fn space(&mut self, depth: usize) {
        let text = String::new();
        let done = std::mem::replace(&mut self.current, Segment { depth, text });
        self.segments.push(done);
    }
}

fn operator(join: Join, formula: &Symbolic) -> Operator {
    match join {
        Join::And if formula.level() == Level::Interaction => Operator::All,
        Join::And => Operator::And,
        Join::Any => Operator::Any,
        Join::Coalesce => Operator::Coalesce,
        Join::Or => Operator::Or,
    }
}

fn is_infix(formula: &Symbolic) -> bool {
    matches!(formula, Symbolic::Chain(..)) || formula.is_arrow()
}

fn ends_in_big(formula: &Symbolic) -> bool {
    match formula {
        Symbolic::Big(..) | Symbolic::Aggregate(..) => true,
        Symbolic::Complement(operand) | Symbolic::Not(operand) | Symbolic::Closure(operand) => {
            ends_in_big(operand)
        }
        _ => false,
    }
}
