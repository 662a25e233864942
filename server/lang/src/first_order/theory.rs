//! The functions that a translation has introduced, and the axioms about them.
//!
//! Each new function has an intended meaning, such as "there is a path", under which all axioms are
//! true at every size. So a real counterexample gives a model of the script, and `unsat` is a proof.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::{Itertools, chain};
use rustc_hash::FxHashMap;

use super::expr::{Expr, Node, Sort, Variable, implies};
use super::text::shape_of;
use crate::elaborate::Element;

#[derive(Default)]
pub(super) struct Theory {
    /// Each function with the sorts of its arguments and of its result.
    pub(super) functions: Vec<(Rc<str>, Vec<Sort>, Sort)>,
    /// The symbols that have come up, in their own order, each with its name in the script.
    pub(super) symbols: BTreeMap<Element, Rc<str>>,
    pub(super) axioms: Vec<Axiom>,
    /// The functions that stand for some formula, by the shape of that formula.
    known: FxHashMap<String, Rc<str>>,
}

/// A formula that is true for all values of its free variables.
pub(super) struct Axiom {
    pub(super) formula: Expr,
    /// If there are any, the prover uses the formula only for terms that match all of these.
    pub(super) triggers: Vec<Expr>,
    /// Whether it brings up new terms that match its own triggers. The prover must then try other things first.
    pub(super) recurs: bool,
}

/// A function whose first arguments are the variables around the place where it was introduced.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) name: Rc<str>,
    pub(super) around: Vec<Variable>,
}

impl Function {
    pub(super) fn of(&self, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let around = self.around.iter().map(|it| it.expr());
        Expr::apply(&self.name, chain(around, arguments).collect())
    }
}

impl Theory {
    /// The hint only helps a reader of the script.
    pub(super) fn function(
        &mut self,
        hint: &str,
        around: &[Variable],
        arguments: &[Sort],
        result: Sort,
    ) -> Function {
        let name = self.new_name(hint);
        let sorts = chain(around.iter().map(|it| &it.sort), arguments);
        (self.functions).push((Rc::clone(&name), sorts.copied().collect(), result));
        let around = around.to_vec();
        Function { name, around }
    }

    pub(super) fn constant(&mut self, hint: &str, sort: Sort) -> Expr {
        self.function(hint, &[], &[], sort).of([])
    }

    pub(super) fn symbol(&mut self, symbol: &Element) -> Expr {
        let name = (self.symbols.get(symbol).cloned())
            .unwrap_or_else(|| self.new_name(symbol.as_symbol().unwrap_or_default()));
        self.symbols.insert(symbol.clone(), Rc::clone(&name));
        Expr::new(Node::Symbol(symbol.clone(), name))
    }

    /// Only letters and digits of a user's name get into the script, so none can change what it says.
    /// The number keeps it apart from the other names and from SMT-LIB's own.
    fn new_name(&self, hint: &str) -> Rc<str> {
        let letters = hint
            .chars()
            .filter(|it| it.is_ascii_alphanumeric() || *it == '_');
        let word = String::from_iter(letters.skip_while(char::is_ascii_digit).take(40));
        let word = if word.is_empty() { "name" } else { &word };
        format!("{word}.{}", self.functions.len() + self.symbols.len()).into()
    }

    /// Adds an axiom, for all values of its free variables.
    pub(super) fn assume(&mut self, formula: Expr) {
        self.assume_for(Vec::new(), formula);
    }

    /// Adds an axiom that the prover should use only once it has met all the triggers.
    pub(super) fn assume_for(&mut self, triggers: Vec<Expr>, formula: Expr) {
        self.add(triggers, formula, false);
    }

    /// Adds an axiom that would trigger itself without end.
    pub(super) fn assume_sparingly(&mut self, trigger: Expr, formula: Expr) {
        self.add(vec![trigger], formula, true);
    }

    fn add(&mut self, mut triggers: Vec<Expr>, formula: Expr, recurs: bool) {
        // Triggers are of use only if they give a value to each variable, and mention no other.
        let matched = triggers.iter().flat_map(Expr::free).sorted().dedup();
        if !matched.eq(formula.free()) {
            triggers.clear();
        }
        if !formula.is(true) {
            self.axioms.push(Axiom {
                formula,
                triggers,
                recurs,
            });
        }
    }

    /// The function that belongs to a formula in some of its variables, and whether it is new.
    /// Formulas that differ only in the names of their variables get the same function, so the
    /// prover need not find out that the two sides of a claim speak of the same paths.
    pub(super) fn function_for(
        &mut self,
        hint: &str,
        (own, formula): (&[Variable], &Expr),
        arguments: &[Sort],
        result: Sort,
    ) -> (Function, bool) {
        let (shape, around) = shape_of(own, formula);
        let key = format!("{hint} {shape}");
        if let Some(name) = self.known.get(&key).cloned() {
            return (Function { name, around }, false);
        }
        let function = self.function(hint, &around, arguments, result);
        self.known.insert(key, Rc::clone(&function.name));
        (function, true)
    }

    /// A predicate that is true exactly where a formula is. It gives the prover a term to match.
    pub(super) fn predicate(&mut self, hint: &str, own: &[Variable], formula: Expr) -> Function {
        let sorts = Vec::from_iter(own.iter().map(|it| it.sort));
        let (predicate, is_new) = self.function_for(hint, (own, &formula), &sorts, Sort::Bool);
        if is_new {
            let head = predicate.of(own.iter().map(|it| it.expr()));
            self.assume_for(vec![head.clone()], implies(head.clone(), formula.clone()));
            self.assume_for(vec![head.clone()], implies(formula, head));
        }
        predicate
    }
}
