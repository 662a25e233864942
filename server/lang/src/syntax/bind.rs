//! Tells a statement's own names (parameters, binders, what it declares) from those of its file.

use rustc_hash::FxHashMap;

use super::quoted::{QUOTE, unquoted};
use super::recovery::errors::reserved_word;
use super::recovery::lenience::beyond_the_grammar;
use super::tree::Hidden;
use super::{
    Binding, Demand, FIELD, Id, Name, NameKind, NodeKind, Prefix, StatementKind, Tree,
    is_qualified, is_reserved,
};
use crate::base::deeper;
use crate::diagnostic::{Code, Diagnostic, composed};

/// Binds every name, and gives the first error.
pub(super) fn bind(tree: &mut Tree) -> Result<(), Diagnostic> {
    let root = tree.nodes.len() - 1;
    let mut binder = NameBinder {
        tree,
        globals: FxHashMap::default(),
        locals: FxHashMap::default(),
        scope: Vec::new(),
        error: None,
    };
    binder.visit(root, Demand::Any);
    binder.error.map_or(Ok(()), Err)
}

struct NameBinder<'a> {
    tree: &'a mut Tree,
    globals: FxHashMap<Name, usize>,
    /// For each name, this has its declarations in scope, innermost last.
    locals: FxHashMap<Name, Vec<Binding>>,
    scope: Vec<Name>,
    error: Option<Diagnostic>,
}

impl NameBinder<'_> {
    fn visit(&mut self, id: Id, demand: Demand) {
        let scope = self.scope.len();
        let node = &mut self.tree.nodes[id];
        (node.scope, node.demand) = (scope as u32, demand);
        let kind = node.kind;
        self.note(id);
        let demand = match kind {
            NodeKind::Statement if self.tree.kind == StatementKind::Let => Demand::Inherited,
            _ if kind.joins_interactions() => Demand::Interaction,
            _ if kind.keeps_level() => demand,
            _ => Demand::Any,
        };
        let count = self.tree[id].children.len();
        let has_variables = matches!(kind, NodeKind::Binder { .. }) && !self.tree.is_size(id);
        // A builder's element stands before the binders that govern it.
        for place in (0..count).map(|it| (it + usize::from(kind == NodeKind::Builder)) % count) {
            let child = self.tree[id].children[place];
            match (kind, place) {
                (NodeKind::Parameters, _) => self.declare_local(self.tree.head(child)),
                // A binder is in scope from its condition on, but not in its own set.
                (_, 0) if has_variables => {}
                (NodeKind::Statement | NodeKind::PortDeclaration, 0)
                    if self.tree[child].kind == NodeKind::Name =>
                {
                    self.declare(child);
                }
                _ => deeper(|| self.visit(child, demand)),
            }
            if has_variables && place == 1 {
                for name in self.tree.binder(id).variables.to_vec() {
                    self.declare_local(name);
                }
            }
            self.tree.nodes[id].outermost = self.tree[id].outermost.min(self.tree[child].outermost);
        }
        if kind.has_binders() {
            for name in self.scope.drain(scope..) {
                self.locals.get_mut(&name).and_then(Vec::pop);
            }
        }
    }

    /// Records what the node itself contributes.
    fn note(&mut self, id: Id) {
        let tree = &mut *self.tree;
        self.error = self.error.take().or_else(|| beyond_the_grammar(tree, id));
        match tree[id].kind {
            NodeKind::Name => self.refer(id),
            NodeKind::Qualifier => _ = self.name(id),
            NodeKind::Quoted => {
                let text = unquoted(tree.source(id)).unwrap_or_default();
                self.bind_global(id, format!("{QUOTE}{}", composed(&text)).into());
            }
            NodeKind::Number => {
                let integer = tree.source(id).parse();
                tree.nodes[id].binding = integer.map_or(Binding::None, Binding::Integer);
            }
            NodeKind::Only => tree.uses_only = true,
            NodeKind::Chain(_)
            | NodeKind::Big(_)
            | NodeKind::Prefix(Prefix::Not | Prefix::Closure) => {
                for range in &tree.nodes[id].operators {
                    let is_ascii = tree.text[range.clone()].is_ascii();
                    tree.unicode_lead += if is_ascii { -1 } else { 1 };
                }
            }
            _ => {}
        }
    }

    fn name(&mut self, id: Id) -> Name {
        let (tree, written) = (&*self.tree, self.tree.source(id));
        // A name that is used in calls cannot be `only`, since `only(…)` means something else.
        let hides_only = written == "only"
            && (tree.parts().first() == Some(&id) && !tree.parameters().is_empty()
                || tree.parent_kind(id) == Some(NodeKind::FormulaParameter));
        if self.error.is_none() && (is_reserved(written) || hides_only) {
            self.error = Some(reserved_word(written, tree.range_of(id)));
        }
        Name::from(composed(written))
    }

    fn declare(&mut self, id: Id) {
        let name = self.name(id);

        if let Some(kind) = self.tree.kind.declares() {
            self.tree.nodes[id].binding = Binding::Declares(self.tree.declared.len());
            self.tree.add_declared(name, kind, self.tree.range_of(id));
        }
    }

    fn declare_local(&mut self, id: Id) {
        let name = self.name(id);
        let tree = &mut *self.tree;
        // The node that holds the whole list of binders or parameters.
        let list = |id| {
            let mut above = tree.ancestors(id);
            above.find(|&it| tree[it].kind.has_binders() || tree[it].kind == NodeKind::Parameters)
        };
        let declarations = self.locals.entry(name.clone()).or_default();
        if let Some(&Binding::Local {
            declaration: outer, ..
        }) = declarations.last()
        {
            if list(outer) == list(id) {
                let message = format!("`{name}` is already in this list");
                self.error
                    .get_or_insert_with(|| tree.error(Code::DuplicateName, id, message));
            } else if tree.formula_parameter(outer).is_none() {
                tree.hidden.push(Hidden { inner: id, outer });
            }
        }
        let binding = Binding::Local {
            slot: self.scope.len() as u32,
            declaration: id,
        };
        tree.nodes[id].binding = binding;
        declarations.push(binding);
        self.scope.push(name);
    }

    fn refer(&mut self, id: Id) {
        let name = self.name(id);
        if is_qualified(&name) {
            return self.bind_global(id, name);
        }
        let tree = &mut *self.tree;
        let parent = tree[id].parent.unwrap_or(id);
        let kind = tree[parent].kind;
        // Of the locals, only a formula parameter takes arguments, so `s[s]` can mean a port family.
        let is_head = matches!(
            kind,
            NodeKind::Indexed | NodeKind::Selection | NodeKind::Call
        ) && tree.head(parent) == id;
        let is_formula = |it: &&Binding| matches!(**it, Binding::Local { declaration, .. } if tree.formula_parameter(declaration).is_some());
        let local = self.locals.get(&name).and_then(|all| match is_head {
            true => all.first().filter(is_formula),
            false => all.last(),
        });
        if let Some(&binding @ Binding::Local { slot, .. }) = local {
            (tree.nodes[id].binding, tree.nodes[id].outermost) = (binding, slot);
            return;
        }
        let is_port = is_head || kind == NodeKind::Entry;
        if tree.template().is_some() && !is_port {
            return self.bind_global(id, format!("{FIELD}{name}").into());
        }
        let is_element = match kind {
            NodeKind::Tuple => tree.parent_kind(parent) == Some(NodeKind::Set),
            _ => kind == NodeKind::Set,
        };
        if tree.kind == StatementKind::Set && is_element {
            tree.add_declared(name.clone(), NameKind::Symbol, tree.range_of(id));
        }
        self.bind_global(id, name);
    }

    fn bind_global(&mut self, id: Id, name: Name) {
        let tree = &mut *self.tree;
        let global = *self.globals.entry(name).or_insert_with_key(|name| {
            tree.globals.push(name.clone());
            tree.globals.len() - 1
        });
        tree.nodes[id].binding = Binding::Global(global);
    }
}
