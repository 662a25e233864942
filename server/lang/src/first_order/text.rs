//! Writes a theory and a goal in SMT-LIB.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::expr::{Expr, Node, Sort, Variable, forall};
use super::theory::{Axiom, Theory};
use crate::base::deeper;

/// A formula with more nodes than this gets a line for each operand.
const NODES_ON_A_LINE: usize = 24;
/// Deeper formulas are indented no further, or the blanks would grow with the square of the depth.
const DEEPEST_INDENT: usize = 16;

/// Z3 tries a universal formula on the terms that match some part of it, and a formula such as "each
/// point has a share" has no such part. So each quantifier says of its variables that they are `met`,
/// which is true of everything. A universal formula is then tried on each witness of an existential one.
const PREAMBLE: &str = "\
(set-logic ALL)
(declare-sort Point 0)
(declare-fun met.Int (Int) Bool)
(declare-fun met.Point (Point) Bool)
(assert (forall ((x Int)) (! (met.Int x) :pattern ((met.Int x)))))
(assert (forall ((i Point)) (! (met.Point i) :pattern ((met.Point i)))))
";

impl Sort {
    fn name(self) -> &'static str {
        match self {
            Self::Bool => "Bool",
            Self::Int => "Int",
            Self::Point => "Point",
        }
    }
}

/// The commands that ask whether the goal has a model.
pub(super) fn commands(theory: &Theory, goal: &Expr) -> String {
    let mut text = String::from(PREAMBLE);
    for (rank, name) in theory.symbols.values().enumerate() {
        _ = writeln!(text, "(define-fun {name} () Int {rank})");
    }
    for (name, arguments, result) in &theory.functions {
        let arguments = arguments.iter().map(|it| it.name()).join(" ");
        _ = writeln!(text, "(declare-fun {name} ({arguments}) {})", result.name());
    }
    let constants = theory
        .functions
        .iter()
        .filter(|it| it.1.is_empty() && it.2 != Sort::Bool);
    for (name, _, sort) in constants {
        _ = writeln!(text, "(assert (met.{} {name}))", sort.name());
    }
    for axiom in &theory.axioms {
        let mut writer = Writer::default();
        writer.axiom(axiom);
        _ = writeln!(text, "(assert {})", writer.text);
    }
    let mut writer = Writer::default();
    writer.formula(goal, 1);
    _ = writeln!(text, "(assert {})", writer.text);
    text + "(check-sat)\n"
}

/// A text that two formulas share if they differ only in the names of their variables, and the free
/// variables other than `own`, in the order in which they first occur.
pub(super) fn shape_of(own: &[Variable], formula: &Expr) -> (String, Vec<Variable>) {
    let mut writer = Writer::default();
    writer.declare(own);
    writer.formula(formula, DEEPEST_INDENT);
    let others = formula
        .free()
        .iter()
        .copied()
        .filter(|it| !own.contains(it));
    let others = others.sorted_by_key(|it| writer.numbers[it]).collect();
    (writer.text, others)
}

#[derive(Default)]
struct Writer {
    text: String,
    numbers: FxHashMap<Variable, usize>,
}

impl Writer {
    fn variable(&mut self, variable: Variable) {
        let next = self.numbers.len();
        let number = self.numbers.entry(variable).or_insert(next);
        let letter = if variable.sort == Sort::Point {
            'i'
        } else {
            'x'
        };
        _ = write!(self.text, "{letter}{number}");
    }

    fn declare(&mut self, variables: &[Variable]) {
        for (place, &variable) in variables.iter().enumerate() {
            self.text += if place == 0 { "(" } else { " (" };
            self.variable(variable);
            _ = write!(self.text, " {})", variable.sort.name());
        }
    }

    fn axiom(&mut self, axiom: &Axiom) {
        let Axiom {
            formula,
            triggers,
            recurs,
        } = axiom;
        if triggers.is_empty() || formula.free().is_empty() {
            return self.formula(&forall(formula.free(), formula.clone()), 1);
        }
        self.text += "(forall (";
        self.declare(formula.free());
        self.text += ") (!";
        self.operand(formula, formula, 1);
        self.text += if *recurs {
            " :weight 6 :pattern ("
        } else {
            " :pattern ("
        };
        triggers.iter().for_each(|it| self.operand(it, it, 1));
        self.text += ")))";
    }

    fn formula(&mut self, formula: &Expr, depth: usize) {
        deeper(|| match formula.node() {
            Node::Bool(value) => _ = write!(self.text, "{value}"),
            Node::Integer(value @ 0..) => _ = write!(self.text, "{value}"),
            Node::Integer(value) => _ = write!(self.text, "(- {})", value.unsigned_abs()),
            Node::Symbol(_, name) => self.text += name,
            Node::Variable(variable) => self.variable(*variable),
            Node::Apply(name, arguments) if arguments.is_empty() => self.text += name,
            Node::Apply(name, arguments) => {
                _ = write!(self.text, "({name}");
                arguments
                    .iter()
                    .for_each(|it| self.operand(formula, it, depth));
                self.text += ")";
            }
            Node::Quantified {
                is_universal,
                variables,
                body,
            } => {
                let (quantifier, connective) = match is_universal {
                    true => ("forall", "=>"),
                    false => ("exists", "and"),
                };
                _ = write!(self.text, "({quantifier} (");
                self.declare(variables);
                _ = write!(self.text, ") ({connective}");
                for &variable in variables {
                    _ = write!(self.text, " (met.{} ", variable.sort.name());
                    self.variable(variable);
                    self.text += ")";
                }
                self.operand(formula, body, depth);
                self.text += "))";
            }
        });
    }

    fn operand(&mut self, whole: &Expr, operand: &Expr, depth: usize) {
        if whole.size() > NODES_ON_A_LINE {
            self.text += "\n";
            self.text += &"  ".repeat(depth.min(DEEPEST_INDENT));
        } else if !self.text.ends_with('(') {
            self.text += " ";
        }
        self.formula(operand, depth + 1);
    }
}
