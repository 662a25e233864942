//! The public view of a statement.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use fpcl_core::{Algebra, Configuration, Formula};

use super::{Node, Target};
use crate::elaborate::{Checked, Claim, Meaning, Product, Unit, Value, algebra_named};
use crate::resolve::{Entry, Program, ROOT};
use crate::syntax::{
    Declared, Demand, Id, Level, NameKind, NodeKind, Slots, StatementKind, Tree, is_blank,
};

/// A statement of the file or of one that it imports. Its ranges lie in the file at `path()`.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub(crate) program: &'a Program,
    pub(crate) id: usize,
    /// Which of its [steps](Self::steps) is meant, counted from 0. Comparing statements ignores it.
    pub(super) step: usize,
}

impl Program {
    /// The statement of an entry. The entry that holds the comments at the top of a file has none.
    pub(crate) fn statement(&self, id: usize) -> Option<Statement<'_>> {
        let (program, step) = (self, 0);
        (!self.entries[id].tree.range.is_empty()).then_some(Statement { program, id, step })
    }

    /// For each entry, whether some use needs it to be an interaction formula.
    fn interaction_needs(&self) -> Vec<bool> {
        let mut needs = vec![false; self.entries.len()];
        let mut pending = Vec::from_iter((0..needs.len()).map(|it| (it, Demand::Interaction)));
        while let Some((id, demand)) = pending.pop() {
            let (entry, resolutions) = (&self.entries[id], self.resolutions_of(id));
            let heads =
                (entry.tree.uses()).filter(|it| is_asked(self, id, it.0, demand) == Some(true));
            for declaration in heads.filter_map(|(_, global)| resolutions[global].declaration()) {
                let used = self.names.declarations[declaration].entry;
                if self.entries[used].tree.kind == StatementKind::Let
                    && !std::mem::replace(&mut needs[used], true)
                {
                    pending.push((used, Demand::Inherited));
                }
            }
        }
        needs
    }
}

/// Whether the formula that a name stands for is in a place with this demand.
fn is_asked(program: &Program, entry: usize, name: Id, demand: Demand) -> Option<bool> {
    let tree = &program.entries[entry].tree;
    let parent = tree[name].parent?;
    let is_here = tree[parent].demand == demand;
    let mut arguments = tree.arguments(parent).iter().take(Slots::BITS as usize);
    let Some(slot) = arguments.position(|&it| it == name) else {
        return Some(is_here && tree.head(parent) == name);
    };
    // The argument of a formula parameter stands wherever the callee uses that.
    let Meaning::Definition(callee) = program.checked(entry)?.unit.meaning(tree.head(parent))?
    else {
        return None;
    };
    let followed = if is_here { callee.follows() } else { 0 };
    Some((callee.needs().interaction | followed) >> slot & 1 == 1)
}

impl<'a> Statement<'a> {
    pub fn kind(self) -> StatementKind {
        self.tree().kind
    }

    pub fn path(self) -> &'a Path {
        &self.program.files[self.entry().file].path
    }

    pub fn is_imported(self) -> bool {
        self.entry().file != ROOT
    }

    /// Whether it is a definition of the library that `import styles` brings in.
    pub fn is_in_library(self) -> bool {
        self.program.files[self.entry().file].is_library
    }

    /// Whether its file sees every port of the program, so that `only` means the same in both.
    pub fn sees_all_ports(self) -> bool {
        let Program { files, entries, .. } = self.program;
        let sees = &files[self.entry().file].sees;
        let is_hidden = |entry: &Entry| entry.tree.kind == StatementKind::Port && !sees[entry.file];
        !self.is_imported() || self.program.knows_all_ports() && !entries.iter().any(is_hidden)
    }

    /// The range from its keyword to its last token.
    pub fn range(self) -> Range<usize> {
        self.entry().absolute(&self.tree().range)
    }

    /// The `///` comments before it, without their marks.
    pub fn doc(self) -> Option<String> {
        let line = |comment: &'a str| {
            let line = &comment["///".len()..];
            line.strip_prefix(is_blank).unwrap_or(line).trim_end()
        };
        let lines: Vec<_> = self.program.doc_comments(self.id).map(line).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The name that a `const`, `set`, `let` or `config` declares, in composed form. That of an imported one
    /// has a qualifier where it needs one.
    pub fn name(self) -> Option<&'a str> {
        self.declared()?;
        Some(self.entry().shown.declared(self.tree(), 0))
    }

    /// Whether the root file can write its [name](Self::name) without a further import.
    pub fn can_be_named(self) -> bool {
        let target = self.name().and_then(|it| self.program.declaration(it));
        target.is_some_and(|it| it.statement == self)
    }

    /// Whether the root file has the names of its file without a qualifier.
    pub fn is_included(self) -> bool {
        self.program.files[ROOT].includes[self.entry().file]
    }

    pub fn name_range(self) -> Option<Range<usize>> {
        Some(self.entry().absolute(&self.declared()?.range))
    }

    fn declared(self) -> Option<&'a Declared> {
        let kind = self.kind().declares().filter(|&it| it != NameKind::Port)?;
        self.tree().declared.first().filter(|it| it.kind == kind)
    }

    /// Whether it has a syntax error, and so no nodes.
    pub fn is_broken(self) -> bool {
        self.tree().is_broken()
    }

    /// Whether it has been worked out, which an error in it or in something that it uses prevents.
    pub fn has_meaning(self) -> bool {
        self.checked()
            .is_some_and(|it| !matches!(it.product, Product::Nothing))
    }

    pub fn parameters(self) -> Vec<&'a str> {
        let tree = self.tree();
        Vec::from_iter(tree.parameters().iter().map(|&id| tree.source(id)))
    }

    /// The slot, the name and the number of arguments of each formula parameter.
    pub fn formula_parameters(self) -> impl Iterator<Item = (usize, &'a str, usize)> {
        let tree = self.tree();
        tree.formula_parameters()
            .map(|it| (it.slot, tree.source(tree.head(it.id)), it.arity))
    }

    /// The node that spans the statement, whose children are its parts.
    pub fn root(self) -> Option<Node<'a>> {
        Some(self.node(self.tree().nodes.len().checked_sub(1)?))
    }

    /// The node that follows `=` in a `const`, `set`, `let` or `config`.
    pub fn body(self) -> Option<Node<'a>> {
        Some(self.node(self.tree().body()?))
    }

    /// The formula of a `let` without parameters, unless it is large, or it or something that it uses has an error.
    pub fn formula(self) -> Option<&'a Formula> {
        self.checked()?.definition()?.formula.as_ref()
    }

    /// The level of a `let`.
    pub fn level(self) -> Option<Level> {
        self.body()?.level()
    }

    /// Whether some use of this `let`, directly or through others, stands under `!`, `&` or `|`.
    pub(super) fn needs_interaction(self) -> bool {
        let program = self.program;
        (program.needs_interaction).get_or_init(|| program.interaction_needs())[self.id]
    }

    /// The configuration of a `config`.
    pub fn configuration(self) -> Option<&'a Configuration> {
        match self.program.meanings(self.id)? {
            [Meaning::Configuration(configuration)] => Some(configuration),
            _ => None,
        }
    }

    /// The elements of a `set`, each as a file would write it.
    pub fn elements(self) -> Option<impl ExactSizeIterator<Item = String> + use<'a>> {
        if self.kind() != StatementKind::Set {
            return None;
        }
        match self.program.meanings(self.id)?.first()? {
            Meaning::Value(Value::Set(set)) => {
                Some((0..set.len()).map(|place| set.get(place).literal()))
            }
            _ => None,
        }
    }

    /// What an `assert` or an `eval` asks. `None` if the statement, or anything that its answer
    /// depends on, has an error.
    pub fn claim(self) -> Option<Claim> {
        match &self.checked()?.product {
            // An imported assertion speaks of its own file's ports and algebra.
            Product::Relations(formulas) if !self.is_imported() => Some(Claim::Relation {
                left: formulas.get(self.step)?.clone(),
                comparison: self.comparison()?,
                right: formulas.get(self.step + 1)?.clone(),
                logic: self.program.logic(self.algebra()?)?,
            }),
            Product::Evaluation(claim) => Some(claim.clone()),
            _ => None,
        }
    }

    /// The algebra that the statement names, or else the file's.
    pub fn algebra(self) -> Option<Algebra> {
        match self.tree().part(NodeKind::AlgebraName) {
            Some(id) => algebra_named(self.tree(), id).ok(),
            None => self.program.algebra().filter(|_| !self.is_broken()),
        }
    }

    /// `F` and `G` of `assert F == G`, or `F` and `C` of `F at C`.
    pub fn sides(self) -> Vec<Node<'a>> {
        let sides = self.tree().sides_of(self.step).into_iter().flatten();
        sides.map(|id| self.node(id)).collect()
    }

    /// The name after `in` or `algebra`.
    pub fn algebra_range(self) -> Option<Range<usize>> {
        Some(self.node(self.tree().part(NodeKind::AlgebraName)?).range())
    }

    /// The degree that a value is compared with.
    pub fn degree_range(self) -> Option<Range<usize>> {
        Some(self.node(self.tree().part(NodeKind::Degree)?).range())
    }

    pub(crate) fn entry(self) -> &'a Entry {
        &self.program.entries[self.id]
    }

    pub(crate) fn tree(self) -> &'a Tree {
        &self.entry().tree
    }

    pub(crate) fn checked(self) -> Option<&'a Checked> {
        self.program.checked(self.id).map(|it| &**it)
    }

    /// The statement with the meanings of its names, if it is well formed and so can be expanded.
    pub(crate) fn unit(self) -> Option<&'a std::sync::Arc<Unit>> {
        Some(&self.checked().filter(|it| it.is_well_formed)?.unit)
    }

    /// The target for a name that this statement declares at a range of its tree.
    pub(super) fn target(self, kind: NameKind, range: &Range<usize>) -> Target<'a> {
        Target {
            kind,
            statement: self,
            range: self.entry().absolute(range),
        }
    }

    pub(crate) fn node(self, id: Id) -> Node<'a> {
        Node {
            statement: self,
            id,
        }
    }
}

impl PartialEq for Statement<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.program, other.program) && self.id == other.id
    }
}

impl Eq for Statement<'_> {}

impl fmt::Debug for Statement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{:?}", self.kind(), self.range())
    }
}
