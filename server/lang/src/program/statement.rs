//! The public view of a statement.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use fpcl_core::{Algebra, Configuration, Degree, Formula, Logic};

use super::Node;
use crate::elaborate::{Checked, Meaning, Product, algebra_named};
use crate::resolve::{Entry, Program, ROOT};
use crate::syntax::{Comparison, Demand, Id, Level, NodeKind, StatementKind, Tree};

/// A statement of the file or of one that it imports. Its ranges lie in the file at `path()`.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub(super) program: &'a Program,
    pub(super) id: usize,
}

/// What an `assert` or an `eval` asks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The comparison is never `Less` or `Greater`.
    Relation {
        left: Formula,
        comparison: Comparison,
        right: Formula,
        logic: Logic,
    },
    Value {
        formula: Formula,
        configuration: Configuration,
        comparison: Comparison,
        degree: Degree,
    },
    Eval {
        formula: Formula,
        configuration: Configuration,
    },
}

impl Claim {
    /// What an `eval` or a value assertion evaluates, and on what.
    pub fn evaluated(&self) -> Option<(&Formula, &Configuration)> {
        match self {
            Self::Relation { .. } => None,
            Self::Value {
                formula,
                configuration,
                ..
            }
            | Self::Eval {
                formula,
                configuration,
            } => Some((formula, configuration)),
        }
    }
}

impl Program {
    /// `None` for the comments at the top of a file.
    pub(super) fn statement(&self, id: usize) -> Option<Statement<'_>> {
        (!self.entries[id].tree.range.is_empty()).then_some(Statement { program: self, id })
    }

    /// For each entry, whether some use needs it to be an interaction formula.
    fn interaction_needs(&self) -> Vec<bool> {
        let mut needs = vec![false; self.entries.len()];
        let mut pending: Vec<_> = (0..self.entries.len())
            .map(|entry| (entry, Demand::Interaction))
            .collect();
        while let Some((entry, demand)) = pending.pop() {
            let tree = &self.entries[entry].tree;
            let heads = tree.uses().filter(|&(name, _)| {
                tree[name].parent.is_some_and(|parent| {
                    tree[parent].demand == demand && tree.head(parent) == name
                })
            });
            for declaration in
                heads.filter_map(|(_, global)| self.resolutions_of(entry)[global].declaration())
            {
                let used = self.scope.declarations[declaration].entry;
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

    /// Whether its file sees every port of the program, so that `only` means the same in both.
    pub fn sees_all_ports(self) -> bool {
        let Program { files, entries, .. } = self.program;
        let sees = &files[self.entry().file].sees;
        let is_hidden = |entry: &Entry| entry.tree.kind == StatementKind::Port && !sees[entry.file];
        !self.is_imported() || self.program.knows_all_ports() && !entries.iter().any(is_hidden)
    }

    /// From its keyword to its last token.
    pub fn range(self) -> Range<usize> {
        self.entry().absolute(&self.tree().range)
    }

    /// The `///` comments before it, without their marks.
    pub fn doc(self) -> Option<String> {
        let text = self.program.files[self.entry().file].parsed.text();
        let lines = self
            .program
            .doc_comments(self.id)
            .into_iter()
            .map(|range| &text[range.start + "///".len()..range.end]);
        let lines: Vec<_> = lines
            .map(|line| {
                line.strip_prefix(crate::syntax::is_blank)
                    .unwrap_or(line)
                    .trim_end()
            })
            .collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The name that a `const`, `set`, `let` or `config` declares, in composed form.
    pub fn name(self) -> Option<&'a str> {
        Some(&self.declared()?.name)
    }

    pub fn name_range(self) -> Option<Range<usize>> {
        Some(self.entry().absolute(&self.declared()?.range))
    }

    fn declared(self) -> Option<&'a crate::syntax::Declared> {
        let kind = self
            .kind()
            .declares()
            .filter(|_| self.kind() != StatementKind::Port)?;
        self.tree()
            .declared
            .first()
            .filter(|declared| declared.kind == kind)
    }

    /// Whether it has a syntax error, and so no nodes.
    pub fn is_broken(self) -> bool {
        self.tree().is_broken()
    }

    pub fn parameters(self) -> Vec<&'a str> {
        self.tree()
            .parameters()
            .iter()
            .map(|&id| self.tree().source(id))
            .collect()
    }

    /// The node that spans the statement, whose children are its parts.
    pub fn root(self) -> Option<Node<'a>> {
        Some(self.node(self.tree().nodes.len().checked_sub(1)?))
    }

    /// What follows `=`.
    pub fn body(self) -> Option<Node<'a>> {
        Some(self.node(self.tree().body()?))
    }

    /// The formula of a `let` without parameters, unless it or something that it uses has an error.
    pub fn formula(self) -> Option<&'a Formula> {
        match self.meaning()? {
            Meaning::Formula(formula, _) => Some(formula),
            _ => None,
        }
    }

    /// The level of a `let`.
    pub fn level(self) -> Option<Level> {
        self.body()?.level()
    }

    /// Whether some use of this `let`, directly or through others, stands under `!`, `&` or `|`.
    pub fn needs_interaction(self) -> bool {
        self.program
            .needs_interaction
            .get_or_init(|| self.program.interaction_needs())[self.id]
    }

    /// The configuration of a `config`.
    pub fn configuration(self) -> Option<&'a Configuration> {
        match self.meaning()? {
            Meaning::Configuration(configuration) => Some(configuration),
            _ => None,
        }
    }

    /// `None` if the statement, or anything that its answer depends on, has an error.
    pub fn claim(self) -> Option<Claim> {
        Some(match &self.checked()?.product {
            Product::Relation(left, comparison, right) => {
                // An imported assertion speaks of its own file's ports and algebra.
                let logic = self
                    .program
                    .logic(self.algebra()?)
                    .filter(|_| !self.is_imported())?;
                Claim::Relation {
                    left: left.clone(),
                    comparison: *comparison,
                    right: right.clone(),
                    logic,
                }
            }
            Product::Value(formula, configuration, bound) => {
                let (formula, configuration) = (formula.clone(), configuration.clone());
                match *bound {
                    Some((comparison, degree)) => Claim::Value {
                        formula,
                        configuration,
                        comparison,
                        degree,
                    },
                    None => Claim::Eval {
                        formula,
                        configuration,
                    },
                }
            }
            Product::Nothing | Product::Meanings(_) => return None,
        })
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
        let count = if matches!(self.kind(), StatementKind::Assert | StatementKind::Eval) {
            2
        } else {
            0
        };
        self.tree()
            .parts()
            .iter()
            .take(count)
            .map(|&id| self.node(id))
            .collect()
    }

    /// The name after `in` or `algebra`.
    pub fn algebra_range(self) -> Option<Range<usize>> {
        Some(self.node(self.tree().part(NodeKind::AlgebraName)?).range())
    }

    /// The degree that a value is compared with.
    pub fn degree_range(self) -> Option<Range<usize>> {
        Some(self.node(self.tree().part(NodeKind::Degree)?).range())
    }

    pub(super) fn entry(self) -> &'a Entry {
        &self.program.entries[self.id]
    }

    pub(super) fn tree(self) -> &'a Tree {
        &self.entry().tree
    }

    pub(super) fn checked(self) -> Option<&'a Checked> {
        self.entry().checked.as_deref()
    }

    pub(super) fn meaning(self) -> Option<&'a Meaning> {
        match &self.checked()?.product {
            Product::Meanings(meanings) => meanings.first(),
            _ => None,
        }
    }

    pub(super) fn node(self, id: Id) -> Node<'a> {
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
