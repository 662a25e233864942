//! A formula in its place: read in the user's words, and written back so that it parses there.

mod expand;
mod indices;
mod multiply;
mod read;
mod spare;

use std::sync::Arc;

use fpcl_core::{Cancel, Form, Formula, Literal, Monomial, Part, Term};

use super::Node;
use super::instance::{expand_closed, is_sound};
use crate::diagnostic::Code;
use crate::elaborate::Checked;
use crate::resolve::{Program, ROOT};
use crate::symbolic::{Join, Layout, Namespace, Phrase, Symbolic, Word, print};
use crate::syntax::{Id, Level, Name, Spelling};
pub use multiply::{Multiplied, Multiplying};
use read::Reader;

/// A formula as it is written, with the parameters and binders that are in scope there.
#[derive(Clone)]
pub struct Written<'a> {
    /// The names with which it is written back.
    scope: Namespace<'a>,
    checked: Arc<Checked>,
    /// The file in which the names of its statement are resolved.
    file: usize,
    id: Id,
    spelling: Spelling,
    /// Whether a formula that is only a name stands for that name's definition.
    unfolds: bool,
}

impl<'a> Node<'a> {
    /// This node as a formula in the user's words, unless it has an error. It may be too large to
    /// expand.
    pub fn written(self, spelling: Spelling) -> Option<Written<'a>> {
        let checked = self.statement.program.checked(self.statement.id)?;
        let own = &self.data().range;
        let mut problems = checked.problems.iter().map(|problem| &problem.diagnostic);
        let has_error = problems.any(|it| {
            it.is_error() && it.code != Code::LimitExceeded && own.contains(&it.range.start)
        });
        let is_valid = checked.is_well_formed && !has_error && is_sound(&checked.unit, self.id);
        (self.is_formula() && is_valid).then(|| Written {
            file: self.statement.entry().file,
            ..Written::new(self.statement.program, checked.clone(), self.id, spelling)
        })
    }
}

impl<'a> Written<'a> {
    pub(super) fn new(
        program: &'a Program,
        checked: Arc<Checked>,
        id: Id,
        spelling: Spelling,
    ) -> Self {
        let tree = &checked.unit.tree;
        let names = tree.locals_around(id).into_iter();
        let variables = names.map(|it| tree.name(it).into()).collect();
        Self {
            scope: Namespace {
                program,
                file: ROOT,
                variables,
            },
            checked,
            file: ROOT,
            id,
            spelling,
            unfolds: false,
        }
    }

    /// Makes a formula that is only the name or a call of a definition stand for that definition's
    /// formula.
    #[must_use]
    pub fn unfolded(mut self) -> Self {
        self.unfolds = true;
        self
    }

    /// Whether it mentions a parameter, or a variable that is bound outside it.
    pub fn is_generic(&self) -> bool {
        let node = &self.checked.unit.tree[self.id];
        node.outermost < node.scope
    }

    /// Whether expanding its statement passed a limit, or waits for a question.
    pub fn is_too_large(&self) -> bool {
        let mut problems = self.checked.problems.iter();
        self.checked.is_lazy
            || problems.any(|problem| problem.diagnostic.code == Code::LimitExceeded)
    }

    /// The expanded formula, unless it is generic or too large.
    pub fn expansion(&self, cancel: &Cancel) -> Option<Formula> {
        let is_possible = !self.is_generic() && !self.is_too_large();
        is_possible.then(|| expand_closed(&self.checked, self.id, cancel))?
    }

    /// The formula as it is written. The definitions that have this level or a higher one are read too,
    /// as far as they are small and mean the same here, so that [`Symbolic::opened`] can open them.
    pub fn symbolic(&self, opened: Option<Level>) -> Symbolic {
        let never = Cancel::new();
        let read = |opened| self.start(&mut Reader::new(self, opened, &never), Reader::formula);
        (read(opened).or_else(|| read(None))).unwrap_or_else(|| self.source())
    }

    /// The formula with all its repetitions and constants, and with the definitions that it uses. `None`
    /// if it is too large to take apart.
    pub fn verbatim(&self, cancel: &Cancel) -> Option<Symbolic> {
        let mut reader = Reader::new(self, Some(Level::Interaction), cancel);
        reader.is_verbatim = true;
        self.start(&mut reader, Reader::formula)
    }

    /// Like [`Self::verbatim`], but for the current sets: each big operator is the chain of its cases,
    /// and each index its value.
    pub fn written_out(&self, cancel: &Cancel) -> Option<Symbolic> {
        const WORDS: usize = 20_000;
        let mut reader =
            Reader::new(self, Some(Level::Interaction), cancel).evaluating(WORDS, None);
        (reader.is_verbatim, reader.writes_out) = (true, true);
        self.start(&mut reader, Reader::formula)
    }

    /// The formula as one piece of text, for when it is too large to take apart.
    fn source(&self) -> Symbolic {
        let text = (self.checked.unit.shown).text(&self.checked.unit.tree, self.id, Vec::new());
        let level = self.checked.levels[self.id].unwrap_or(Level::Configuration);
        Symbolic::Name(Phrase::word(Word::Source(text.into())).into(), level)
    }

    /// A form in the user's words. `atoms` follow the file's ports, as in [`Multiplied`]. A monomial
    /// that has every port is written as an `only` if that is shorter and `writes_only` agrees.
    pub fn form(
        &self,
        form: &Form,
        atoms: &[Symbolic],
        writes_only: impl Fn(&Monomial) -> bool,
    ) -> Symbolic {
        let literal = |literal: &Literal| {
            let atom = match literal.port.0.checked_sub(self.scope.program.port_count()) {
                Some(atom) => atoms[atom as usize].clone(),
                None => interaction(indices::port(self.scope.program, literal.port)),
            };
            match literal.negated {
                true => Symbolic::Complement(Arc::new(atom)),
                false => atom,
            }
        };
        let printer = self.scope.program.printer(self.spelling);
        let monomial = |monomial: &Monomial| match printer.listed(monomial) {
            Some(listed) if writes_only(monomial) => {
                interaction(indices::only(self.scope.program, &listed))
            }
            _ => as_is(Join::And, monomial.literals.iter().map(literal).collect()),
        };
        let part = |part: &Part| as_is(Join::Any, part.monomials.iter().map(monomial).collect());
        let term = |term: &Term| as_is(Join::Coalesce, term.parts.iter().map(part).collect());
        as_is(Join::Or, form.terms.iter().map(term).collect())
    }

    pub fn print(&self, formula: &Symbolic) -> Layout {
        print(formula, &self.scope, self.spelling)
    }

    /// Whether a formula has a name that cannot be written here, since the file or a parameter or binder
    /// around this place hides it.
    pub fn hides_a_name(&self, formula: &Symbolic) -> bool {
        let scope = &self.scope;
        let is_hidden = |name: Name| self.is_formula_parameter(&name);
        formula.has_word(&|word| {
            scope
                .variables
                .iter()
                .any(|local| scope.clashes(word, local))
                || matches!(word, Word::Global(it) if scope.spell(it).is_none_or(is_hidden))
        })
    }

    fn is_formula_parameter(&self, name: &Name) -> bool {
        let mut all = self.checked.unit.tree.formula_parameters();
        all.any(|it| self.scope.variables.get(it.slot) == Some(name))
    }
}

fn interaction(phrase: Phrase) -> Symbolic {
    Symbolic::Name(phrase.into(), Level::Interaction)
}

/// Builds a chain without simplifying it, so that a form keeps its structure.
fn as_is(join: Join, operands: Vec<Symbolic>) -> Symbolic {
    match operands.len() {
        0 | 1 => Symbolic::chain(join, operands),
        _ => Symbolic::Chain(join, operands.into()),
    }
}
