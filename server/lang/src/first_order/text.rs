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
/// point has a share" has no such part. So in a seeded script, each quantifier says of its variables that they are `met`,
/// which is true of everything. A universal formula is then tried on each witness of an existential one.
const SEEDS: &str = "\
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
pub(super) fn commands(theory: &Theory, goal: &Expr, is_seeded: bool) -> String {
    let mut text = String::from("(set-logic ALL)\n(declare-sort Point 0)\n");
    for (rank, name) in theory.symbols.values().enumerate() {
        _ = writeln!(text, "(define-fun {name} () Int {rank})");
    }
    for (name, arguments, result) in &theory.functions {
        let arguments = arguments.iter().map(|it| it.name()).join(" ");
        _ = writeln!(text, "(declare-fun {name} ({arguments}) {})", result.name());
    }
    if is_seeded {
        text += SEEDS;
        for (name, arguments, sort) in &theory.functions {
            if arguments.is_empty() && *sort != Sort::Bool {
                _ = writeln!(text, "(assert (met.{} {name}))", sort.name());
            }
        }
    }
    let mut assert = |write: &dyn Fn(&mut Writer)| {
        let mut writer = Writer {
            is_seeded,
            ..Writer::default()
        };
        write(&mut writer);
        _ = writeln!(text, "(assert {})", writer.text);
    };
    for axiom in &theory.axioms {
        assert(&|it| it.axiom(axiom));
    }
    assert(&|it| it.formula(goal, 1));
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
    is_seeded: bool,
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

    fn met(&mut self, variable: Variable) {
        _ = write!(self.text, " (met.{} ", variable.sort.name());
        self.variable(variable);
        self.text += ")";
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
                self.text += ")";
                if self.is_seeded {
                    _ = write!(self.text, " ({connective}");
                    variables.iter().for_each(|&it| self.met(it));
                }
                self.operand(formula, body, depth);
                self.text += if self.is_seeded { "))" } else { ")" };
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
