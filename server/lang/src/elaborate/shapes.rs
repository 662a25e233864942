//! The checks that need no arguments: each name is of the kind that its place needs, has as many indices
//! or arguments as it takes, and each operand is of a level that its operator takes.

use super::arguments::{Needs, Passed};
use super::{Definition, Meaning, Unit, levels};
use crate::base::deeper;
use crate::diagnostic::{Code, Diagnostic, counted, most_reported};
use crate::limits::InputLimit;
use crate::syntax::{
    Aggregator, Binding, Comparison, Id, IndexOperator, Level, NameKind, NodeKind, Slots,
    StatementKind, Tree,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Integer,
    Symbol,
    Tuple,
    Element,
    Set,
    Any,
}

impl Shape {
    fn fits(self, wanted: Self) -> bool {
        let is_element = |shape| matches!(shape, Self::Integer | Self::Symbol | Self::Tuple);
        match (self, wanted) {
            (Self::Any, _) | (_, Self::Any) => true,
            (Self::Element, other) | (other, Self::Element) if is_element(other) => true,
            _ => self == wanted,
        }
    }

    fn described(self) -> &'static str {
        match self {
            Self::Integer => "an integer",
            Self::Symbol => "a symbol",
            Self::Tuple => "a tuple",
            Self::Element => "an integer or a symbol",
            Self::Set => "a set",
            Self::Any => "an integer, a symbol or a set",
        }
    }
}

struct Checker<'a> {
    unit: &'a Unit,
    tree: &'a Tree,
    diagnostics: Vec<Diagnostic>,
    /// The level of each node if all formula parameters stand for interaction formulas.
    levels: Vec<Option<Level>>,
    /// For each node, the formula parameters that make it a configuration formula if one of them stands for
    /// one.
    follows: Vec<Slots>,
    needs: Needs,
}

/// The levels of a statement's nodes.
pub(super) struct Levels {
    /// The highest level that any arguments give each formula node, unless a broken name hides it.
    pub(super) highest: Vec<Option<Level>>,
    /// For each node, the formula parameters that decide its level. If there are any, it is an
    /// interaction formula exactly when their arguments are.
    pub(super) follows: Vec<Slots>,
    pub(super) needs: Needs,
}

/// Whether no operator of the statement has an operand of the wrong level.
pub(crate) fn levels_fit(unit: &Unit) -> bool {
    let (diagnostics, _) = check_shapes(unit);
    diagnostics.iter().all(|it| it.code != Code::WrongLevel)
}

pub(super) fn check_shapes(unit: &Unit) -> (Vec<Diagnostic>, Levels) {
    let tree = &*unit.tree;
    let mut checker = Checker {
        unit,
        tree,
        diagnostics: Vec::new(),
        levels: vec![None; tree.nodes.len()],
        follows: vec![0; tree.nodes.len()],
        needs: Needs::default(),
    };
    for &part in tree.parts() {
        let is_body = tree.body() == Some(part);
        match (tree.kind, tree[part].kind) {
            (_, kind) if kind.is_formula() => checker.formula(part),
            (StatementKind::Set, NodeKind::Load) | (_, NodeKind::PortDeclaration) => {
                checker.indices(tree.arguments(part), Shape::Set)
            }
            (StatementKind::Const, _) if is_body => checker.index(part, Shape::Integer),
            (StatementKind::Set, _) if is_body => checker.index(part, Shape::Set),
            (_, NodeKind::Sizes) => checker.sizes(part),

            (_, NodeKind::Configuration | NodeKind::Load) => {
                for entry in tree.children(part).flat_map(|row| tree.children(row)) {
                    checker.port(tree.head(entry), Shape::Element);
                }
            }
            (kind, NodeKind::Name) if kind.is_claim() => checker.name(part, NameKind::Config),
            _ => {}
        }
    }
    let mut levels = Levels {
        highest: checker.levels,
        follows: checker.follows,
        needs: checker.needs,
    };
    for (level, follows) in levels.highest.iter_mut().zip(&mut levels.follows) {
        *follows &= !levels.needs.interaction;
        match level {
            Some(level @ Level::Interaction) if *follows != 0 => *level = Level::Configuration,
            _ => *follows = 0,
        }
    }
    (checker.diagnostics, levels)
}

impl Checker<'_> {
    fn report(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        if self.diagnostics.len() < most_reported(self.tree.nodes.len()) {
            self.diagnostics.push(diagnostic());
        }
    }

    fn wrong_kind(&mut self, id: Id, is: &str, wanted: &str) {
        let tree = self.tree;
        self.report(|| wrong_kind(tree, id, is, wanted));
    }

    fn name(&mut self, name: Id, wanted: NameKind) {
        if let Some(kind) = self.unit.kind_of(name).filter(|&kind| kind != wanted) {
            self.wrong_kind(name, kind.described(), wanted.described());
        }
    }

    fn formula(&mut self, id: Id) {
        let tree = self.tree;
        let kind = tree[id].kind;
        self.levels[id] = match kind {
            NodeKind::Constant(_) => Some(Level::Interaction),
            NodeKind::Reference | NodeKind::Indexed | NodeKind::Call => self.named_formula(id),
            NodeKind::When => {
                self.index(tree.head(id), Shape::Any);
                Some(Level::Interaction)
            }
            NodeKind::Only => {
                tree.children(id).for_each(|it| self.port(it, Shape::Any));
                Some(Level::Interaction)
            }
            _ => self.operator(id),
        };
    }

    fn operator(&mut self, id: Id) -> Option<Level> {
        let tree = self.tree;
        let kind = tree[id].kind;
        let (mut is_known, mut level, mut follows) = (true, Level::Interaction, 0);
        if let NodeKind::Aggregate(aggregator) = kind {
            self.aggregate(id, aggregator);
        }
        self.binders(id);
        for child in tree.children(id).filter(|&it| tree[it].kind.is_formula()) {
            deeper(|| self.formula(child));
            follows |= self.follows[child];
            is_known &= self.levels[child].is_some();
            if self.levels[child] == Some(Level::Configuration) {
                if kind.joins_interactions() && level == Level::Interaction {
                    self.report(|| levels::wrong_level(tree, id, child));
                }
                level = Level::Configuration;
            }
        }
        match kind.own_level() {
            Some(Level::Interaction) => self.needs.interaction |= follows,
            None if level == Level::Interaction => self.follows[id] = follows,
            _ => {}
        }
        let is_settled = is_known || level == Level::Configuration;
        kind.own_level().or(is_settled.then_some(level))
    }

    fn binders(&mut self, id: Id) {
        let tree = self.tree;
        let is_binder = |&it: &Id| matches!(tree[it].kind, NodeKind::Binder { .. });
        for binder in tree.children(id).filter(is_binder) {
            for (&part, shape) in tree.arguments(binder).iter().zip([Shape::Set, Shape::Any]) {
                deeper(|| self.index(part, shape));
            }
        }
    }

    fn sizes(&mut self, id: Id) {
        let tree = self.tree;
        self.binders(id);
        let mut is_bound = vec![false; tree.globals.len()];
        for binder in tree.children(id).map(|it| tree.binder(it)) {
            if binder.is_subsets {
                let message = "a constant is an integer, so it takes `in` and not `subset`";
                self.report(|| tree.error(Code::WrongKind, binder.names, message));
            }
            if tree.lower_end(binder).is_some() && tree.comparison(0) == Some(Comparison::NotEqual)
            {
                let message =
                    "a `!=` needs an example at each size, so this range needs an upper end";
                self.report(|| tree.error(Code::OpenRange, binder.set, message));
            }
            for &name in binder.variables {
                if let Some(kind) = self.unit.kind_of(name).filter(|&it| it != NameKind::Const) {
                    self.wrong_kind(name, kind.described(), "a constant");
                }
                if (tree.global(name)).is_some_and(|it| std::mem::replace(&mut is_bound[it], true))
                {
                    let message = format!("`{}` is already in this list", tree.excerpt(name));
                    self.report(|| tree.error(Code::DuplicateName, name, message));
                }
            }
        }
    }

    fn aggregate(&mut self, id: Id, aggregator: Aggregator) {
        let tree = self.tree;
        let word = aggregator.word();
        let parameters = aggregator.parameters();
        let arguments = tree.before_binders(id);
        let sign = &tree[id].operators[0];
        let error = |message| Diagnostic::error(Code::WrongArgumentCount, sign.clone(), message);
        if arguments.len() != parameters.len() {
            let list = (!parameters.is_empty()).then(|| format!("({})", parameters.join(", ")));
            let list = list.unwrap_or_default();
            let takes = counted(parameters.len(), "argument", "arguments");
            self.report(|| error(format!("`{word}` takes {takes}, as in `{word}{list}[…]`")));
        }
        if !aggregator.is_graph() {
            return self.indices(arguments, Shape::Integer);
        }
        self.indices(arguments, Shape::Any);
        let is_subset = |&it: &Id| tree[it].kind == NodeKind::Binder { subsets: true };
        if tree.bound_by(id).count() != 2 || tree.binders(id).0.iter().any(is_subset) {
            self.report(|| error(format!("`{word}` binds two elements, the ends of an edge, as in `[a in S, b in S]` or `[(a, b) in Edges]`")));
        }
    }

    fn named_formula(&mut self, id: Id) -> Option<Level> {
        let (tree, head) = (self.tree, self.tree.head(id));
        match (tree.formula_parameter(head), self.unit.meaning(head)) {
            (Some(parameter), _) => {
                self.count(id, parameter.arity, NodeKind::Call);
                self.indices(tree.arguments(id), Shape::Any);
                self.follows[id] = parameter.bit();
            }
            (_, Some(Meaning::Definition(it))) => return self.call(id, it),
            (_, Some(Meaning::Ports(_))) => self.port(id, Shape::Element),
            _ => {
                // What the arguments should be depends on what the name was meant to be.
                self.name(head, NameKind::Let);
                return None;
            }
        }
        Some(Level::Interaction)
    }

    fn call(&mut self, id: Id, definition: &Definition) -> Option<Level> {
        let (unit, callee, arguments) = (self.unit, &definition.unit.tree, self.tree.arguments(id));
        self.count(id, definition.arity(), NodeKind::Call);
        if arguments.len() != definition.arity() && callee.has_formula_parameters() {
            // It is not clear which argument is meant for which parameter.
            return None;
        }
        let follows = definition.follows();
        let mut level = Some(match follows {
            0 => definition.level,
            _ => Level::Interaction,
        });
        for (slot, &argument) in arguments.iter().enumerate() {
            let written = callee.parameters().get(slot);
            let Some(parameter) = written.and_then(|&it| callee.formula_parameter(callee.head(it)))
            else {
                self.index(argument, Shape::Any);
                continue;
            };
            let given = Passed {
                unit,
                definition,
                parameter,
                argument,
            };
            let lowest = given.check(&mut self.needs).unwrap_or_else(|error| {
                self.report(|| error);
                None
            });
            if follows & parameter.bit() != 0 {
                level = level.zip(lowest).map(|(level, it)| level.max(it.level));
                self.follows[id] |= lowest.map_or(0, |it| it.follows);
            }
        }
        level
    }

    /// Checks a name with or without indices, in a place that needs a port.
    fn port(&mut self, id: Id, index: Shape) {
        let (tree, head) = (self.tree, self.tree.head(id));
        if tree[id].kind != NodeKind::Name && !tree[id].kind.has_head() {
            return self.wrong_kind(id, "an index", "a port");
        }
        match self.unit.meaning(head) {
            Some(Meaning::Ports(family)) => self.count(id, family.domains.len(), NodeKind::Indexed),
            _ => self.name(head, NameKind::Port),
        }
        self.indices(tree.arguments(id), index);
    }

    /// Checks the number of indices or arguments, and that they stand in the brackets of `form`.
    fn count(&mut self, id: Id, wanted: usize, form: NodeKind) {
        let (tree, given) = (self.tree, self.tree.arguments(id).len());
        let (one, many, brackets) = match form {
            NodeKind::Call => ("argument", "arguments", ["(", ")"]),
            _ => ("index", "indices", ["[", "]"]),
        };
        let name = || tree.excerpt(tree.head(id));
        let is_call = matches!(tree[id].kind, NodeKind::Call | NodeKind::Function);
        if given != wanted {
            let takes = counted(wanted, one, many);
            let has = match given {
                0 => "none".to_owned(),
                _ => given.to_string(),
            };
            let message = format!("`{}` takes {takes}, but has {has} here", name());
            self.report(|| tree.error(Code::WrongArgumentCount, id, message));
        } else if given > 0 && is_call != (form == NodeKind::Call) {
            self.report(|| {
                let [open, close] = brackets;
                let message = format!("`{}` takes its {many} in `{open}…{close}`", name());
                let (opener, end) = (tree.opener(id), tree[id].range.end);
                let edits = tree.rebracketed(id, brackets).into();
                Diagnostic::error(Code::WrongBrackets, opener..end, message)
                    .with_fix(format!("Write `{open}…{close}`"), edits)
            });
        }
    }

    fn indices(&mut self, ids: &[Id], wanted: Shape) {
        ids.iter().for_each(|&id| self.index(id, wanted));
    }

    /// Checks an index or a condition.
    fn index(&mut self, id: Id, wanted: Shape) {
        let tree = self.tree;
        let children = &tree[id].children[..];
        let (shape, operands) = match tree[id].kind {
            NodeKind::Name => (self.shape_of_name(id, wanted), Shape::Any),
            NodeKind::Number => {
                self.number(id);
                (Shape::Integer, Shape::Any)
            }
            NodeKind::Selection => return self.wrong_kind(id, "a port", wanted.described()),
            NodeKind::Function => return self.wrong_kind(id, "a call", wanted.described()),
            NodeKind::Set => {
                for &element in children {
                    let is_range = tree.is_range(element);
                    let wanted = if is_range { Shape::Set } else { Shape::Element };
                    deeper(|| self.index(element, wanted));
                }
                return self.expect(id, Shape::Set, wanted);
            }
            NodeKind::Builder => {
                self.binders(id);
                deeper(|| self.index(children[0], Shape::Element));
                return self.expect(id, Shape::Set, wanted);
            }
            NodeKind::Quoted => (Shape::Symbol, Shape::Any),
            NodeKind::Tuple => (Shape::Tuple, Shape::Element),
            NodeKind::Like => {
                self.index(children[0], Shape::Element);
                return self.index(children[1], Shape::Symbol);
            }
            NodeKind::Membership => {
                self.index(children[0], Shape::Element);
                return self.index(children[1], Shape::Set);
            }
            NodeKind::Group => (Shape::Any, wanted),
            NodeKind::Size => (Shape::Integer, Shape::Set),
            NodeKind::Operation(IndexOperator::Range) | NodeKind::OpenRange => {
                (Shape::Set, Shape::Integer)
            }
            kind if kind.joins_sets() => (Shape::Set, Shape::Set),
            NodeKind::Operation(_) | NodeKind::Negative => (Shape::Integer, Shape::Integer),
            _ => (Shape::Any, Shape::Any),
        };
        self.expect(id, shape, wanted);
        deeper(|| self.indices(children, operands));
    }

    fn expect(&mut self, id: Id, shape: Shape, wanted: Shape) {
        if !shape.fits(wanted) {
            self.wrong_kind(id, shape.described(), wanted.described());
        }
    }

    fn shape_of_name(&mut self, name: Id, wanted: Shape) -> Shape {
        let tree = self.tree;
        if let (Some(declaration), None) = (tree.local(name), tree.formula_parameter(name)) {
            return match tree.parent_kind(declaration) {
                Some(NodeKind::Binder { subsets: true }) => Shape::Set,
                Some(NodeKind::Binder { subsets: false } | NodeKind::Names) => Shape::Element,
                _ => Shape::Any,
            };
        }
        match self.unit.kind_of(name) {
            _ if matches!(self.unit.meaning(name), Some(Meaning::Field(_))) => Shape::Element,
            Some(NameKind::Const) => Shape::Integer,
            Some(NameKind::Symbol) => Shape::Symbol,
            Some(NameKind::Set) => Shape::Set,
            Some(kind) => {
                self.wrong_kind(name, kind.described(), wanted.described());
                Shape::Any
            }
            None => Shape::Any,
        }
    }

    fn number(&mut self, id: Id) {
        let tree = self.tree;
        if tree.source(id).contains('.') {
            self.wrong_kind(id, "a fraction", "an integer");
        } else if tree[id].binding == Binding::None {
            self.report(|| InputLimit::Integer.exceeded(tree.range_of(id)));
        }
    }
}

pub(super) fn wrong_kind(tree: &Tree, id: Id, is: &str, wanted: &str) -> Diagnostic {
    let source = tree.excerpt(id);
    let message = format!("`{source}` is {is}, but {wanted} is needed here");
    tree.error(Code::WrongKind, id, message)
}
