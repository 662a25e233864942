//! Reads a term as a symbolic formula, and with it the definitions that it uses.

use std::sync::Arc;

use fpcl_core::Cancel;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Written, as_is};
use crate::base::Ignored;
use crate::program::Instance;

use crate::elaborate::{
    Bind, Client, Definition, Frame, GO_ON, Halt, Interpreter, Local, Meaning, Passing, Quantifier,
    TermId, View,
};
use crate::resolve::Resolution;
use crate::symbolic::{Binder, Join, Symbolic};
use crate::syntax::{Id, Level, Name, NodeKind, Operator, Prefix, QUOTE};

/// A formula with more words than this is kept as one piece of text.
const FORMULA_WORDS: usize = 50_000;
/// A definition with more words than this is not opened.
const DEFINITION_WORDS: usize = 5_000;
/// A deeper formula is kept as one piece of text too. That bounds every recursion over a symbolic formula.
const DEEPEST: usize = 100;

/// Reads terms as symbolic formulas, and runs out of steps once one is too large or too deep. An
/// open variable of its interpreter is the variable with the same number in a symbolic formula.
pub(super) struct Reader<'a> {
    pub(super) written: &'a Written<'a>,
    /// The lowest level of the definitions that are opened.
    pub(super) opened: Option<Level>,
    pub(super) interpreter: Interpreter<'a>,
    /// Whether repetitions and constants stay, which the constructors of a symbolic formula would drop.
    pub(super) is_verbatim: bool,
    /// Whether a big operator becomes the chain of its cases. Those in definitions and aggregates stay.
    pub(super) writes_out: bool,
    /// The names of the variables of the set builders around the current index.
    pub(super) inner_names: FxHashMap<usize, Name>,
    room: usize,
    depth: usize,
    is_in_definition: bool,
    /// The addresses of the definitions that were too large to open.
    too_large: FxHashSet<usize>,
}

impl<'a> Client<'a> for Reader<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(written: &'a Written<'a>, opened: Option<Level>, cancel: &'a Cancel) -> Self {
        let mut interpreter = Interpreter::new(cancel);
        interpreter.passing = Passing::ByName;
        interpreter.open_variables(written.scope.variables.len());
        let (inner_names, too_large) = Default::default();
        Self {
            written,
            opened,
            interpreter,
            is_verbatim: false,
            writes_out: false,
            inner_names,
            room: FORMULA_WORDS,
            depth: 0,
            is_in_definition: false,
            too_large,
        }
    }

    /// Makes it write an element in the place of an index that has no variable. The variables around the
    /// formula keep their names, but have the instance's values where binders need them.
    pub(super) fn evaluating(mut self, room: usize, instance: Option<&Instance>) -> Self {
        const STEPS_PER_WORD: u64 = 40;
        let steps = (room as u64).saturating_mul(STEPS_PER_WORD);
        self.interpreter.stop_after(steps);
        (self.interpreter.passing, self.room) = (Passing::ElementsByValue, room);
        let values = instance.iter().flat_map(|it| &it.values);
        for (slot, value) in values.enumerate() {
            match value {
                Local::Value(value) => self.interpreter.variables[slot] = Some(value.clone()),
                formula => self.interpreter.locals[slot] = formula.clone(),
            }
        }
        self
    }

    pub(super) fn spend(&mut self, words: usize) -> Result<(), Halt> {
        self.room = self.room.checked_sub(words).ok_or(Halt::OutOfSteps)?;
        Ok(())
    }

    pub(super) fn one_level<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.spend(if self.depth < DEEPEST { 1 } else { usize::MAX })?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    pub(super) fn formula(&mut self, frame: Frame, term: TermId) -> Result<Symbolic, Halt> {
        let (source, level) = (frame.term(term).source, self.interpreter.level(frame, term));
        let mut meaning = None;
        let found = self.one_level(|this| {
            if this.interpreter.is_opaque(frame, term) {
                return Ok(None);
            }
            this.open(frame, term, |this, view| match view {
                View::Call(definition, inner, body) if this.opens(definition, level) => {
                    meaning = this.body(definition, inner, body)?;
                    Ok(None)
                }
                view => this.operator(frame, source, view),
            })
        })?;
        if let Some(formula) = found {
            return Ok(formula);
        }
        let text = self.text(frame, source)?.standing_for(meaning);
        Ok(Symbolic::Name(text, level))
    }

    /// `None` for a formula that is not taken apart, but copied as words.
    fn operator(&mut self, frame: Frame, id: Id, view: View) -> Result<Option<Symbolic>, Halt> {
        let writes_out =
            self.writes_out && !self.is_in_definition && self.interpreter.variables.is_empty();
        Ok(Some(match view {
            View::When(it) if writes_out => {
                Symbolic::Constant(self.interpreter.condition(frame, it)?)
            }
            View::Big(Quantifier::Join(join), binders, operand) if writes_out => {
                let mut cases = Vec::new();
                let _ = self.for_each_binding(frame, binders, &mut |this| {
                    cases.push(this.formula(frame, operand)?);
                    GO_ON
                })?;
                as_is(join, cases)
            }
            View::When(_) | View::Port(_) | View::Only(_) | View::Call(..) => return Ok(None),
            View::Constant(value) => Symbolic::Constant(value),
            View::Shared(inner) => self.formula(frame, inner)?,
            View::Prefix(prefix, operand) => match (prefix, self.formula(frame, operand)?) {
                (Prefix::Complement, operand) => Symbolic::Complement(operand.into()),
                (Prefix::Not, operand) => Symbolic::Not(operand.into()),
                (Prefix::Closure, operand) if self.is_verbatim => Symbolic::Closure(operand.into()),
                (Prefix::Closure, operand) => operand.closure(),
            },
            View::Chain(join, operands) => self.chain(frame, id, join, operands)?,
            View::Big(quantifier, binders, operand) => {
                let (binders, body) = self.bound(frame, binders, operand)?;
                match quantifier {
                    Quantifier::Join(join) if self.is_verbatim => {
                        Symbolic::Big(join, binders.into(), body.into())
                    }
                    Quantifier::Join(join) => Symbolic::big(join, &binders, body),
                    _ => Symbolic::Aggregate(self.text(frame, id)?, binders.into(), body.into()),
                }
            }
        }))
    }

    /// Reads a chain. Lowering has rewritten `=>` and `<=>` with other operators, so this restores
    /// them.
    fn chain(
        &mut self,
        frame: Frame,
        source: Id,
        join: Join,
        terms: &[TermId],
    ) -> Result<Symbolic, Halt> {
        let operands = terms.iter().map(|&it| self.formula(frame, it));
        let operands: Vec<_> = operands.collect::<Result<_, _>>()?;
        let without_negation = |(&term, operand): (&TermId, &Symbolic)| match operand {
            Symbolic::Not(premise) if frame.term(term).is_premise => (**premise).clone(),
            _ => operand.clone(),
        };
        Ok(match (frame.tree()[source].kind, join, &operands[..]) {
            (NodeKind::Chain(Operator::Iff), Join::And, [Symbolic::Implies(sides), _]) => {
                Symbolic::Iff(sides.clone())
            }
            (NodeKind::Chain(Operator::Iff | Operator::Implies), Join::Or, _) => {
                Symbolic::Implies(terms.iter().zip(&operands).map(without_negation).collect())
            }
            _ if self.is_verbatim => as_is(join, operands),
            _ => Symbolic::chain(join, operands),
        })
    }

    fn bound(
        &mut self,
        frame: Frame,
        written: &[Id],
        operand: TermId,
    ) -> Result<(Vec<Binder>, Symbolic), Halt> {
        let (mut binders, first) = (Vec::new(), self.interpreter.variables.len());
        let body = self.with_variables(
            frame,
            written,
            |this, binder| this.text(frame, binder.set),
            |this, binder, set| {
                let (count, end) = (binder.variables.len(), this.interpreter.variables.len());
                let is_shallow = end - first <= DEEPEST;
                this.spend(if is_shallow { 0 } else { usize::MAX })?;
                let names = binder.variables.iter().map(|&it| frame.tree().name(it));
                let condition = binder.condition.map(|it| this.text(frame, it));
                binders.push(Binder {
                    names: Ignored(names.map_into().collect()),
                    variable: (end - count) as u32,
                    count,
                    subsets: binder.is_subsets,
                    set,
                    condition: condition.transpose()?,
                });
                Ok(())
            },
            |this| this.formula(frame, operand),
        );
        self.interpreter.variables.truncate(first);
        Ok((binders, body?))
    }

    /// Reads the formula of a definition, unless it is too large. The limit is the same wherever the
    /// definition is used, or else rewriting a formula twice could open more than rewriting it once.
    fn body(
        &mut self,
        definition: &Arc<Definition>,
        inner: Frame,
        body: TermId,
    ) -> Result<Option<Symbolic>, Halt> {
        let address = Arc::as_ptr(definition).addr();
        if self.is_in_definition {
            // If an inner definition is too large, so is the outermost one that uses it.
            return self.formula(inner, body).map(Some);
        }
        if self.too_large.contains(&address) {
            return Ok(None);
        }
        let (room, depth) = (self.room, self.depth);
        (self.room, self.depth, self.is_in_definition) = (DEFINITION_WORDS, 0, true);
        let formula = self.formula(inner, body).ok();
        let spent = DEFINITION_WORDS - self.room;
        (self.room, self.depth, self.is_in_definition) = (room.saturating_sub(spent), depth, false);
        self.too_large.extend(formula.is_none().then_some(address));
        Ok(formula.filter(|_| spent <= room))
    }

    /// Whether a use of a definition that has this level is opened.
    pub(super) fn opens(&self, definition: &Definition, level: Level) -> bool {
        self.opened.is_some_and(|it| level >= it) && self.written.is_portable(definition)
    }
}

impl<'a> Written<'a> {
    /// Lets `read` start at the formula, or in the definition that it unfolds to.
    pub(super) fn start<C: Client<'a>, T>(
        &self,
        client: &mut C,
        read: impl Fn(&mut C, Frame, TermId) -> Result<T, Halt>,
    ) -> Option<T> {
        let frame = Frame::of(&self.checked.unit);
        let term = self.checked.unit.terms().of(self.id);
        let unfolded = client.open(frame, term, |client, view| match view {
            View::Call(definition, inner, body) if self.unfolds && self.is_portable(definition) => {
                read(client, inner, body).map(Some)
            }
            _ => Ok(None),
        });
        let unfolded = Halt::unless_unknown(unfolded).ok()?.flatten();
        unfolded.or_else(|| read(client, frame, term).ok())
    }

    /// Whether a definition can be written out here: each name in it has a spelling that nothing hides.
    fn is_portable(&self, definition: &Definition) -> bool {
        let (scope, unit) = (&self.scope, &definition.unit);
        let Some(home) = scope.program.file_of(&unit.tree) else {
            return false;
        };
        let can_be_written = |(global, (name, meaning)): (usize, (&Name, &Meaning))| {
            let spelled = match scope.program.resolution(name, home) {
                Resolution::Declared(declaration) => scope.program.spell(declaration, scope.file),
                other => return other == Resolution::Literal,
            };
            let has_brackets = match meaning {
                Meaning::Ports(family) => !family.domains.is_empty(),
                Meaning::Definition(definition) => definition.arity() > 0,
                _ => false,
            };
            let is_argument = |(id, used)| used == global && unit.tree.headed_by(id).is_none();
            let is_hidden = |spelled: &Name| {
                scope.variables.contains(spelled)
                    && (!has_brackets
                        || self.is_formula_parameter(spelled)
                        || unit.tree.uses().any(is_argument))
            };
            spelled.is_some_and(|it| name.starts_with(QUOTE) || !is_hidden(&it))
        };
        let names = unit.tree.globals.iter().zip(&unit.meanings);
        // An imported `only` does not speak of this file's ports.
        (home == scope.file || !unit.tree.uses_only) && names.enumerate().all(can_be_written)
    }
}
