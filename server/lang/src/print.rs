//! Writes forms, formulas and configurations as text that parses in their file.

use fpcl_core::{
    Configuration, Degree, Form, Formula, Interaction, Literal, Monomial, Op, Part, Port, Term,
};
use itertools::chain;

use crate::base::{deeper, separated};
use crate::limits;
use crate::resolve::Program;
use crate::syntax::{Level, Operator, Precedence, Prefix, Spelling};

/// Prints with one file's port names.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    program: &'a Program,
    spelling: Spelling,
}

/// A formula on one line, with what decides where it may stand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed {
    pub text: String,
    pub precedence: Precedence,
    pub level: Level,
}

/// A printed formula with the precedence of its outermost operator.
type Rendered = (String, Precedence);

type Print<P, T> = fn(&P, &T) -> Rendered;

fn atom(text: impl ToString) -> Rendered {
    (text.to_string(), Precedence::Atom)
}

/// Every chain inside another gets parentheses, so that a reader needs no table of precedence.
fn as_operand((text, precedence): Rendered) -> String {
    if precedence < Precedence::Prefix {
        format!("({text})")
    } else {
        text
    }
}

fn printed((text, precedence): Rendered, is_interaction: bool) -> Printed {
    let level = match is_interaction {
        true => Level::Interaction,
        false => Level::Configuration,
    };
    Printed {
        text,
        precedence,
        level,
    }
}

impl Program {
    pub fn printer(&self, spelling: Spelling) -> Printer<'_> {
        Printer {
            program: self,
            spelling,
        }
    }
}

impl Printer<'_> {
    pub fn form(&self, form: &Form) -> Printed {
        let rendered = self.chain(Operator::Or, &form.terms, Self::term);
        printed(rendered, form.is_interaction())
    }

    /// Prints a line for each term, or for each monomial of an interaction formula. Each line but
    /// the first starts with the operator.
    pub fn form_lines(&self, form: &Form) -> Vec<String> {
        match &form.terms[..] {
            [Term { parts }] if parts.len() == 1 => {
                self.lines(Operator::Any, &parts[0].monomials, Self::monomial)
            }
            terms => self.lines(Operator::Or, terms, Self::term),
        }
    }

    fn lines<T>(&self, operator: Operator, operands: &[T], print: Print<Self, T>) -> Vec<String> {
        if operands.len() < 2 {
            return vec![self.chain(operator, operands, print).0];
        }
        let symbol = operator.symbol(self.spelling);
        let mut lines = operands.iter().map(|it| as_operand(print(self, it)));
        chain(lines.next(), lines.map(|it| format!("{symbol} {it}"))).collect()
    }

    /// The paper's nested sets: terms of parts of monomials of literals. `true` and `false` stand
    /// in the place of a literal.
    pub fn sets(&self, form: &Form) -> Vec<Vec<Vec<Vec<String>>>> {
        if form.terms.is_empty() {
            return vec![vec![vec![vec![false.to_string()]]]];
        }
        let monomial = |monomial: &Monomial| match &monomial.literals[..] {
            [] => vec![true.to_string()],
            literals => literals.iter().map(|l| self.literal(l).0).collect(),
        };
        let part = |part: &Part| part.monomials.iter().map(monomial).collect();
        let term = |term: &Term| term.parts.iter().map(part).collect();
        form.terms.iter().map(term).collect()
    }

    /// Prints an expanded formula. `None` if it is too large for that, or has an aggregate, which
    /// cannot be written without its binders.
    pub fn formula(&self, formula: &Formula) -> Option<Printed> {
        let formula = Some(formula).filter(|it| it.size() <= limits::PRINTED_NODES)?;
        let mut text = String::new();
        let precedence = self.write(formula, false, &mut text)?;
        Some(printed((text, precedence), formula.is_interaction()))
    }

    /// Prints a configuration as a literal, such as `{ {p: 0.9, q}, {} }`.
    pub fn configuration(&self, configuration: &Configuration) -> String {
        let interactions = configuration.interactions().iter();
        let interactions = separated(interactions.map(|it| self.interaction(it)), ", ");
        format!("{{ {interactions} }}")
    }

    fn interaction(&self, interaction: &Interaction) -> String {
        let entries = interaction.degrees().iter().map(|&(port, degree)| {
            match self.program.port_name(port) {
                name if degree == Degree::ONE => name.to_owned(),
                name => format!("{name}: {degree}"),
            }
        });
        format!("{{{}}}", separated(entries, ", "))
    }

    fn term(&self, term: &Term) -> Rendered {
        self.chain(Operator::Coalesce, &term.parts, Self::part)
    }

    fn part(&self, part: &Part) -> Rendered {
        self.chain(Operator::Any, &part.monomials, Self::monomial)
    }

    fn literal(&self, literal: &Literal) -> Rendered {
        match self.program.port_name(literal.port) {
            name if literal.negated => (format!("!{name}"), Precedence::Prefix),
            name => atom(name),
        }
    }

    fn monomial(&self, monomial: &Monomial) -> Rendered {
        match self.listed(monomial) {
            Some(listed) => atom(self.only(&listed)),
            None => self.conjunction(monomial),
        }
    }

    /// The ports to list in an `only`, if that says the same as a monomial and is shorter.
    pub(crate) fn listed(&self, monomial: &Monomial) -> Option<Vec<Port>> {
        let (literals, count) = (&monomial.literals, self.program.port_count());
        let is_exact =
            self.program.knows_all_ports() && literals.iter().map(|it| it.port.0).eq(0..count);
        let listed = literals.iter().filter(|it| !it.negated).map(|it| it.port);
        let listed = is_exact.then(|| Vec::from_iter(listed))?;
        let (only, conjunction) = (self.only(&listed), self.conjunction(monomial).0);
        (only.chars().count() < conjunction.chars().count()).then_some(listed)
    }

    fn only(&self, listed: &[Port]) -> String {
        let names = listed.iter().map(|&it| self.program.port_name(it));
        format!("only({})", separated(names, ", "))
    }

    fn conjunction(&self, monomial: &Monomial) -> Rendered {
        self.chain(Operator::All, &monomial.literals, Self::literal)
    }

    fn chain<T>(&self, operator: Operator, operands: &[T], print: Print<Self, T>) -> Rendered {
        match operands {
            [] => atom(operator == Operator::All),
            [only] => print(self, only),
            _ => {
                let operands = operands.iter().map(|it| as_operand(print(self, it)));
                let separator = format!(" {} ", operator.symbol(self.spelling));
                (separated(operands, &separator), operator.precedence())
            }
        }
    }

    /// Appends a formula to `text`, so that a deep one is not copied at each level.
    fn write(&self, formula: &Formula, is_operand: bool, text: &mut String) -> Option<Precedence> {
        let mut prefix = |prefix: Prefix| {
            text.push_str(&prefix.before_operand(self.spelling));
            deeper(|| self.write(formula.operands().first()?, true, text))?;
            Some(Precedence::Prefix)
        };
        let operator = match formula.op() {
            Op::True | Op::False => return Some(push(text, atom(formula.op() == Op::True), false)),
            Op::Port(port) => return Some(push(text, atom(self.program.port_name(port)), false)),
            Op::Complement => return prefix(Prefix::Complement),
            Op::Not => return prefix(Prefix::Not),
            Op::Closure => return prefix(Prefix::Closure),
            Op::And if formula.is_interaction() => Operator::All,
            Op::And => Operator::And,
            Op::Any => Operator::Any,
            Op::Coalesce => Operator::Coalesce,
            Op::Or => Operator::Or,
            Op::Aggregate => return None,
        };
        if operator == Operator::All
            && let Some(literals) = formula.operands().iter().map(as_literal).collect()
        {
            let monomial = self.monomial(&Monomial { literals });
            return Some(push(text, monomial, is_operand));
        }
        text.extend(is_operand.then_some('('));
        for (place, operand) in formula.operands().iter().enumerate() {
            if place > 0 {
                text.extend([" ", operator.symbol(self.spelling), " "]);
            }
            deeper(|| self.write(operand, true, text))?;
        }
        text.extend(is_operand.then_some(')'));
        Some(operator.precedence())
    }
}

fn push(text: &mut String, rendered: Rendered, is_operand: bool) -> Precedence {
    let precedence = rendered.1;
    text.push_str(&match is_operand {
        true => as_operand(rendered),
        false => rendered.0,
    });
    precedence
}

fn as_literal(formula: &Formula) -> Option<Literal> {
    let negated = formula.op() == Op::Complement;
    let operand = formula.operands().first().filter(|_| negated);
    match operand.unwrap_or(formula).op() {
        Op::Port(port) => Some(Literal { port, negated }),
        _ => None,
    }
}
