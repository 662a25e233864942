//! Expands a symbolic formula. It becomes a tree whose names lead straight to their declarations, and the
//! one interpreter takes it from there. So what a file calls those, or whether it hides one, does not matter.

use std::sync::Arc;

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashMap;

use super::Written;
use crate::elaborate::{Expand, Frame, Interpreter, Unit, check};
use crate::limits;
use crate::program::Instance;
use crate::resolve::Resolution;
use crate::symbolic::{Binder, Join, Postfix, Symbolic, Text, Word};
use crate::syntax::{Assembler, Id, Name, NodeKind, Operator, Prefix};

impl Written<'_> {
    /// Expands another formula in this place, with the values that an instance of this one has.
    /// `None` if it has an error there, or is too large.
    pub fn expand(&self, formula: &Symbolic, at: &Instance, cancel: &Cancel) -> Option<Formula> {
        if matches!(formula, Symbolic::Name(text, _) if matches!(text.words(), [Word::Source(_)])) {
            return (*formula == self.source()).then(|| self.expand_at(at, cancel))?;
        }
        let mut lowering = Lowering::default();
        lowering.head(self);
        lowering.formula(formula)?;
        let tree = Arc::new(lowering.nodes.into_definition()?);
        let (program, file) = (self.scope.program, self.scope.file);
        let resolve = |name: &Name| match lowering.declarations.get(&**name) {
            Some(&declaration) => Resolution::Declared(declaration),
            // Only a quoted symbol keeps its own text.
            None => program.resolution(name, file),
        };
        let resolutions = Vec::from_iter(tree.globals.iter().map(resolve));
        let checked = check(program.unit(&tree, file, &resolutions), Some(0), cancel).ok()?;
        let body = tree.body().filter(|_| checked.is_well_formed)?;
        expand_at(&checked.unit, body, at, cancel)
    }

    /// Expands this formula with the values that an instance of another has. That one must stand among
    /// the same parameters and binders.
    pub fn expand_at(&self, at: &Instance, cancel: &Cancel) -> Option<Formula> {
        expand_at(&self.checked.unit, self.id, at, cancel)
    }
}

fn expand_at(unit: &Arc<Unit>, id: Id, at: &Instance, cancel: &Cancel) -> Option<Formula> {
    // An instance has no values if its formula mentions no variable. A use of one then fails.
    let open = (unit.tree[id].scope as usize).checked_sub(at.values.len())?;
    let (formula, _) = Interpreter::run(cancel, limits::EXPANSION_STEPS, |interpreter| {
        interpreter.locals = at.values.clone();
        interpreter.open_variables(open);
        interpreter.formula(Frame::of(unit), unit.terms().of(id))
    });
    formula.ok()
}

/// Turns a symbolic formula into the body of a `let`. Each declaration and each variable gets a name
/// of its own there, so that none can hide another.
#[derive(Default)]
struct Lowering {
    nodes: Assembler,
    declarations: FxHashMap<String, usize>,
}

impl Lowering {
    /// Adds the name of the `let`, and a parameter for each variable around the formula.
    fn head(&mut self, written: &Written) {
        let (tree, count) = (&written.checked.unit.tree, written.scope.variables.len());
        self.nodes.leaf(NodeKind::Name, "_");
        for slot in 0..count {
            self.variable(slot as u32);
            let parameter = tree.parameters().get(slot).map(|&it| tree.head(it));
            if let Some(parameter) = parameter.and_then(|it| tree.formula_parameter(it)) {
                (0..parameter.arity).for_each(|_| self.nodes.leaf(NodeKind::Placeholder, "_"));
                (self.nodes).node(NodeKind::FormulaParameter, 1 + parameter.arity);
            }
        }
        self.nodes.node(NodeKind::Parameters, count);
    }

    fn formula(&mut self, formula: &Symbolic) -> Option<()> {
        let (kind, before) = match formula {
            Symbolic::Name(text, _) => return self.text(text, text.structure()),
            Symbolic::Constant(value) => (NodeKind::Constant(*value), 0),
            Symbolic::Complement(_) => (NodeKind::Prefix(Prefix::Complement), 0),
            Symbolic::Not(_) => (NodeKind::Prefix(Prefix::Not), 0),
            Symbolic::Closure(_) => (NodeKind::Prefix(Prefix::Closure), 0),
            Symbolic::Chain(join, _) => (NodeKind::Chain(operator(*join)), 0),
            Symbolic::Implies(_) => (NodeKind::Chain(Operator::Implies), 0),
            Symbolic::Iff(_) => (NodeKind::Chain(Operator::Iff), 0),
            Symbolic::Big(join, binders, _) => {
                binders.iter().try_for_each(|it| self.binder(it))?;
                (NodeKind::Big(operator(*join)), binders.len())
            }
            Symbolic::Aggregate(head, binders, _) => {
                // The last node of the head is the aggregate itself, with only its arguments so far.
                let (&Postfix::Node(kind, count), arguments) = head.structure().split_last()?
                else {
                    return None;
                };
                self.text(head, arguments)?;
                binders.iter().try_for_each(|it| self.binder(it))?;
                (kind, count + binders.len())
            }
        };
        let operands = formula.operands();
        operands.iter().try_for_each(|it| self.formula(it))?;
        self.nodes.node(kind, before + operands.len());
        Some(())
    }

    fn binder(&mut self, binder: &Binder) -> Option<()> {
        (binder.variable..)
            .take(binder.count)
            .for_each(|it| self.variable(it));
        if binder.count > 1 {
            self.nodes.node(NodeKind::Names, binder.count);
        }
        for text in std::iter::once(&binder.set).chain(&binder.condition) {
            self.text(text, text.structure())?;
        }
        let (subsets, parts) = (binder.subsets, 2 + usize::from(binder.condition.is_some()));
        self.nodes.node(NodeKind::Binder { subsets }, parts);
        Some(())
    }

    /// Adds the nodes of a text's structure, or of the start of that.
    fn text(&mut self, text: &Text, structure: &[Postfix]) -> Option<()> {
        let mut leaves = text
            .words()
            .iter()
            .filter(|it| !matches!(it, Word::Sign(_)));
        for step in structure {
            match *step {
                Postfix::Leaf => self.leaf(leaves.next()?)?,
                Postfix::Node(kind, count) => self.nodes.node(kind, count),
            }
        }
        Some(())
    }

    fn leaf(&mut self, word: &Word) -> Option<()> {
        match word {
            Word::Variable(variable) => self.variable(*variable),
            Word::Inner(name) => self.nodes.leaf(NodeKind::Name, &format!("inner_{name}")),
            Word::Number(number) => self.nodes.leaf(NodeKind::Number, &number.to_string()),
            Word::Quoted(symbol) => self.nodes.leaf(NodeKind::Quoted, symbol),
            Word::Global(global) => {
                let name = format!("declared_{}", global.declaration);
                self.nodes.leaf(NodeKind::Name, &name);
                self.declarations.insert(name, global.declaration);
            }
            Word::Sign(_) | Word::Source(_) => return None,
        }
        Some(())
    }

    fn variable(&mut self, number: u32) {
        (self.nodes).leaf(NodeKind::Name, &format!("variable_{number}"));
    }
}

/// `and` serves for `&` too, since it keeps the level of its operands.
fn operator(join: Join) -> Operator {
    match join {
        Join::And => Operator::And,
        Join::Any => Operator::Any,
        Join::Coalesce => Operator::Coalesce,
        Join::Or => Operator::Or,
    }
}
