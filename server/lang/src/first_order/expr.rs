//! Terms and formulas of first-order logic over the integers.
//!
//! The constructors work out whatever is constant. So a claim at one size loses its conditions and
//! most of its quantifiers, and needs no translation of its own.

use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::deeper;
use crate::elaborate::Element;
use crate::syntax::Comparison;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sort {
    Bool,
    Int,
    Point,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable {
    /// No script shows this number, so a script does not depend on what other threads do.
    id: u64,
    pub(super) sort: Sort,
}

impl Variable {
    pub(super) fn new(sort: Sort) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        Self { id, sort }
    }

    pub(super) fn expr(self) -> Expr {
        Expr::new(Node::Variable(self))
    }
}

pub(super) type Substitution = FxHashMap<Variable, Expr>;

#[derive(Clone)]
pub(super) struct Expr(Rc<Shared>);

struct Shared {
    node: Node,
    free: Vec<Variable>,
    /// The number of nodes when it is written out.
    size: usize,
}

pub(super) enum Node {
    Bool(bool),
    Integer(i64),
    /// A symbol of the file, and the name of the integer that stands for it.
    Symbol(Element, Rc<str>),
    Variable(Variable),
    Apply(Rc<str>, Vec<Expr>),
    Quantified {
        is_universal: bool,
        variables: Vec<Variable>,
        body: Expr,
    },
}

impl Drop for Shared {
    /// A formula is as deep as the user's definitions are nested, so dropping it may need more stack.
    fn drop(&mut self) {
        deeper(|| self.node = Node::Bool(false));
    }
}

impl Expr {
    pub(super) fn new(node: Node) -> Self {
        let (parts, bound): (&[Self], &[Variable]) = match &node {
            Node::Apply(_, arguments) => (arguments, &[]),
            Node::Quantified {
                variables, body, ..
            } => (std::slice::from_ref(body), variables),
            _ => (&[], &[]),
        };
        let mentioned = parts.iter().flat_map(Self::free).copied();
        let mut free = Vec::from_iter(mentioned.filter(|it| !bound.contains(it)));
        if let Node::Variable(variable) = node {
            free.push(variable);
        }
        free.sort_unstable();
        free.dedup();
        let size = parts.iter().map(Self::size).fold(1, usize::saturating_add);
        Self(Rc::new(Shared { node, free, size }))
    }

    pub(super) fn node(&self) -> &Node {
        &self.0.node
    }

    pub(super) fn free(&self) -> &[Variable] {
        &self.0.free
    }

    pub(super) fn size(&self) -> usize {
        self.0.size
    }

    pub(super) fn truth(value: bool) -> Self {
        Self::new(Node::Bool(value))
    }

    pub(super) fn integer(value: i64) -> Self {
        Self::new(Node::Integer(value))
    }

    pub(super) fn is(&self, value: bool) -> bool {
        matches!(*self.node(), Node::Bool(own) if own == value)
    }

    pub(super) fn as_integer(&self) -> Option<i64> {
        match *self.node() {
            Node::Integer(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn as_element(&self) -> Option<Element> {
        match self.node() {
            Node::Symbol(symbol, _) => Some(symbol.clone()),
            _ => self.as_integer().map(Element::Integer),
        }
    }

    fn as_variable(&self) -> Option<Variable> {
        match *self.node() {
            Node::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    fn arguments_of(&self, function: &str) -> Option<&[Self]> {
        match self.node() {
            Node::Apply(name, arguments) if **name == *function => Some(arguments),
            _ => None,
        }
    }

    /// Applies one of SMT-LIB's own functions, or one that the script declares.
    pub(super) fn apply(function: &str, arguments: Vec<Self>) -> Self {
        let simplified = match (function, &arguments[..]) {
            ("and", _) => Some(and(arguments.iter().cloned())),
            ("or", _) => Some(or(arguments.iter().cloned())),
            ("not", [operand]) => Some(not(operand.clone())),
            ("ite", [condition, then, _]) if condition.is(true) => Some(then.clone()),
            ("ite", [condition, _, otherwise]) if condition.is(false) => Some(otherwise.clone()),
            (_, [left, right]) => constant_result(function, left, right),
            _ => None,
        };
        simplified.unwrap_or_else(|| Self::new(Node::Apply(function.into(), arguments)))
    }

    /// Puts terms in the place of variables. Bound variables are renamed, so none captures a term's.
    pub(super) fn replaced(&self, terms: &Substitution) -> Self {
        if !self.free().iter().any(|it| terms.contains_key(it)) {
            return self.clone();
        }
        deeper(|| match self.node() {
            Node::Variable(variable) => terms[variable].clone(),
            Node::Apply(name, arguments) => Self::apply(
                name,
                arguments.iter().map(|it| it.replaced(terms)).collect(),
            ),
            Node::Quantified {
                is_universal,
                variables,
                body,
            } => {
                let (variables, mut inner) = renaming(variables);
                let outer = terms.iter().filter(|it| self.free().contains(it.0));
                inner.extend(outer.map(|(&variable, term)| (variable, term.clone())));
                quantified(*is_universal, &variables, body.replaced(&inner))
            }
            Node::Bool(_) | Node::Integer(_) | Node::Symbol(..) => self.clone(),
        })
    }

    pub(super) fn with(&self, variable: Variable, term: &Self) -> Self {
        self.replaced(&Substitution::from_iter([(variable, term.clone())]))
    }
}

/// New variables, and the substitution that puts them in the place of the old ones.
pub(super) fn renaming(old: &[Variable]) -> (Vec<Variable>, Substitution) {
    let new = Vec::from_iter(old.iter().map(|it| Variable::new(it.sort)));
    let terms = old.iter().copied().zip(new.iter().map(|it| it.expr()));
    let terms = terms.collect();
    (new, terms)
}

fn constant_result(function: &str, left: &Expr, right: &Expr) -> Option<Expr> {
    let is_same_variable =
        left.as_variable().is_some() && left.as_variable() == right.as_variable();
    let ordering = || match is_same_variable || Rc::ptr_eq(&left.0, &right.0) {
        true => Some(std::cmp::Ordering::Equal),
        false => Some(left.as_element()?.cmp(&right.as_element()?)),
    };
    let arithmetic = |operation: fn(i64, i64) -> Option<i64>| {
        operation(left.as_integer()?, right.as_integer()?).map(Expr::integer)
    };
    match function {
        "=" => Some(Expr::truth(ordering()?.is_eq())),
        "<" => Some(Expr::truth(ordering()?.is_lt())),
        "<=" => Some(Expr::truth(ordering()?.is_le())),
        "+" => arithmetic(i64::checked_add),
        "-" => arithmetic(i64::checked_sub),
        "*" => arithmetic(i64::checked_mul),
        // SMT-LIB divides as fpcl does, so that a remainder is never negative.
        "div" => arithmetic(i64::checked_div_euclid),
        "mod" => arithmetic(i64::checked_rem_euclid),
        _ => None,
    }
}

pub(super) fn binary(function: &str, left: &Expr, right: &Expr) -> Expr {
    Expr::apply(function, vec![left.clone(), right.clone()])
}

pub(super) fn compared(left: &Expr, comparison: Comparison, right: &Expr) -> Expr {
    match comparison {
        Comparison::Equal => binary("=", left, right),
        Comparison::NotEqual => not(binary("=", left, right)),
        Comparison::Less => binary("<", left, right),
        Comparison::LessEqual => binary("<=", left, right),
        Comparison::Greater => binary("<", right, left),
        Comparison::GreaterEqual => binary("<=", right, left),
    }
}

pub(super) fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
    let (constants, mut others): (Vec<_>, Vec<_>) =
        (terms.into_iter()).partition(|it| it.as_integer().is_some());
    let add = |total, term| binary("+", &total, &term);
    let constant = constants.into_iter().fold(Expr::integer(0), add);
    if constant.as_integer() != Some(0) || others.is_empty() {
        others.push(constant);
    }
    (others.into_iter().exactly_one()).unwrap_or_else(|all| Expr::apply("+", all.collect()))
}

pub(super) fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::apply("ite", vec![condition, then, otherwise])
}

pub(super) fn not(operand: Expr) -> Expr {
    match (operand.node(), operand.arguments_of("not")) {
        (Node::Bool(value), _) => Expr::truth(!value),
        (_, Some([inner])) => inner.clone(),
        _ => Expr::new(Node::Apply("not".into(), vec![operand])),
    }
}

pub(super) fn and(operands: impl IntoIterator<Item = Expr>) -> Expr {
    junction("and", true, operands)
}

pub(super) fn or(operands: impl IntoIterator<Item = Expr>) -> Expr {
    junction("or", false, operands)
}

pub(super) fn implies(premise: Expr, conclusion: Expr) -> Expr {
    or([not(premise), conclusion])
}

pub(super) fn iff(left: Expr, right: Expr) -> Expr {
    and([implies(left.clone(), right.clone()), implies(right, left)])
}

fn junction(name: &str, neutral: bool, operands: impl IntoIterator<Item = Expr>) -> Expr {
    let mut kept = Vec::new();
    for operand in operands {
        match operand.arguments_of(name) {
            _ if operand.is(neutral) => {}
            _ if operand.is(!neutral) => return operand,
            Some(inner) => kept.extend_from_slice(inner),
            None => kept.push(operand),
        }
    }
    match kept.len() {
        0 => Expr::truth(neutral),
        1 => kept.remove(0),
        _ => Expr::new(Node::Apply(name.into(), kept)),
    }
}

pub(super) fn forall(variables: &[Variable], body: Expr) -> Expr {
    quantified(true, variables, body)
}

/// A variable that the body sets equal to some term is replaced by that term. Membership in a set
/// is written this way, and would otherwise cost the prover a quantifier each time.
pub(super) fn exists(variables: &[Variable], mut body: Expr) -> Expr {
    for &variable in variables {
        if let Some(term) = equal_term(variable, &body) {
            body = body.with(variable, &term);
        }
    }
    quantified(false, variables, body)
}

fn equal_term(variable: Variable, body: &Expr) -> Option<Expr> {
    let conjuncts = (body.arguments_of("and")).unwrap_or(std::slice::from_ref(body));
    let equations = conjuncts.iter().filter_map(|it| it.arguments_of("="));
    let mut sides = equations.flat_map(|it| [(&it[0], &it[1]), (&it[1], &it[0])]);
    let defines = |(own, term): &(&Expr, &Expr)| {
        own.as_variable() == Some(variable) && !term.free().contains(&variable)
    };
    Some(sides.find(defines)?.1.clone())
}

/// Every sort has an element, so a variable that the body does not mention is left out.
fn quantified(is_universal: bool, variables: &[Variable], body: Expr) -> Expr {
    let is_mentioned = |it: &Variable| body.free().contains(it);
    let variables = Vec::from_iter(variables.iter().copied().filter(is_mentioned));
    match variables.is_empty() {
        true => body,
        false => Expr::new(Node::Quantified {
            is_universal,
            variables,
            body,
        }),
    }
}
