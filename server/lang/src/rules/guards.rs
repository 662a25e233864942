//! Derives from a term its guard: what the data must have for the term to be above 0, or below 1.
//!
//! A guard is right in every algebra. It is derived after all calls have been opened, so it does not matter
//! whether a rule is written out or uses definitions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::indexes::{FamilyRows, Indexed};
use super::needs::{Bound, Deviation, Needs, needs_all};
use crate::base::{Same, deeper};
use crate::elaborate::lookup::{self, Instance, Key, Planner, or_always};
use crate::elaborate::{
    Bind, Client, Element, Family, Frame, Halt, Interpreter, Local, Properties, Quantifier, Slope,
    TermId, Unit, Value, View,
};
use crate::syntax::{Binder, Id, Index, IndexOperator, Level, Tree};

/// A guard lists at most this many ways to choose the operands that a count needs.
const MOST_CHOICES: usize = 20;

pub(super) type Guard = lookup::Guard<Atom>;

/// What a guard can ask besides the conditions of binders.
pub(super) enum Atom {
    /// All these ports are above 0 in the row that a variable stands for.
    Row(usize, Vec<PortKey>),
    Less([Amount; 2]),
    Unreached(Unreached),
}

/// A port, of which the search may have to find the indices.
pub(super) struct PortKey {
    pub(super) family: Arc<Family>,
    pub(super) indices: Vec<Key>,
    pub(super) rows: Arc<FamilyRows>,
}

/// A product of integers and of the sizes of sets, plus an offset.
#[derive(Clone)]
pub(super) struct Amount {
    pub(super) factors: Vec<Local>,
    pub(super) offset: i64,
}

/// No path of the whole configuration leads from one end to the other.
pub(super) struct Unreached {
    pub(super) ends: [Key; 2],
    /// The `reaches` is in this unit, with these locals around it. Its edges depend on no open variable.
    pub(super) unit: Same<Unit>,
    pub(super) locals: Vec<Local>,
    pub(super) binders: Box<[Id]>,
    pub(super) edge: TermId,
}

/// What a guard's term is evaluated on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    Whole,
    /// Any part of the configuration. A part may lack whatever the whole has, so such a guard may ask that
    /// something exists, but never that something is absent.
    Parts,
    /// The row that this variable stands for.
    Row(usize),
}

impl Scope {
    fn is_row(self) -> bool {
        matches!(self, Self::Row(_))
    }

    /// The scope of an operator's operands. An operator that takes parts may give each operand the
    /// whole, so it is below 1 only if an operand is below 1 there.
    fn inside(self, operator: Properties, deviation: Deviation) -> Self {
        match self {
            Self::Whole if operator.takes_parts && deviation == Deviation::AboveZero => Self::Parts,
            scope => scope,
        }
    }
}

impl lookup::Atom for Atom {
    fn add_variables(&self, found: &mut FxHashSet<usize>) {
        match self {
            Self::Row(row, ports) => {
                found.insert(*row);
                (ports.iter().flat_map(|it| &it.indices)).for_each(|it| it.add_variables(found));
            }
            Self::Less(_) => {}
            Self::Unreached(path) => path.ends.iter().for_each(|it| it.add_variables(found)),
        }
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Row(row, ports), Self::Row(same, more)) if *row == same => ports.extend(more),
            (_, other) => return Some(other),
        }
        None
    }
}

/// Whether a guard tells some bindings from others. A comparison of amounts does not count, since it mostly
/// rules out all of them or none.
pub(super) fn is_selective(guard: &Guard) -> bool {
    deeper(|| match guard {
        Guard::All(parts) => parts.iter().any(is_selective),
        Guard::Any(parts) => {
            let is_amount = |it: &Guard| matches!(it, Guard::Atom(Atom::Less(_)));
            parts.iter().all(|it| is_amount(it) || is_selective(it))
        }
        Guard::Atom(Atom::Less(_)) => false,
        Guard::Member(..) | Guard::Equal(_) | Guard::Atom(_) => true,
    })
}

impl Amount {
    fn known(number: i64) -> Self {
        let factors = vec![Local::Value(Value::integer(number))];
        Self { factors, offset: 0 }
    }

    /// `value_of` gives the values of the factors, where they are known.
    pub(super) fn value<E>(
        &self,
        mut value_of: impl FnMut(&Local) -> Result<Option<Value>, E>,
    ) -> Result<Option<i128>, E> {
        let mut product = 1i128;
        for factor in &self.factors {
            product = product.saturating_mul(match value_of(factor)? {
                Some(Value::Element(Element::Integer(integer))) => integer.into(),
                Some(Value::Set(set)) => set.len() as i128,
                _ => return Ok(None),
            });
        }
        Ok(Some(product.saturating_add(self.offset.into())))
    }

    fn constant(&self) -> Option<i128> {
        let Ok(value) = self.value(|local| match local {
            Local::Value(value) => Ok::<_, std::convert::Infallible>(Some(value.clone())),
            _ => Ok(None),
        });
        value
    }

    /// Most counts are plain numbers, and then the comparison is settled at once.
    fn less_than(self, other: Self) -> Guard {
        match self.constant().zip(other.constant()) {
            Some((own, other)) => Guard::constant(own < other),
            None => Guard::Atom(Atom::Less([self, other])),
        }
    }
}

/// Whether a set is written with an element, so that it is never empty.
fn has_element(tree: &Tree, set: Id) -> bool {
    deeper(|| match tree.index(set) {
        Index::Set(items) => items.iter().any(|&it| !tree.is_range(it)),
        Index::Operation(IndexOperator::Union, sides) => {
            sides.iter().any(|&it| has_element(tree, it))
        }
        _ => false,
    })
}

pub(super) struct Guards<'p, 'a> {
    pub(super) planner: &'p mut Planner<'a>,
    pub(super) data: &'p Indexed,
}

/// The operands of a big operator, and what they are evaluated on.
#[derive(Clone, Copy)]
struct Operands<'t> {
    frame: Frame<'t>,
    binders: &'t [Id],
    operand: TermId,
    scope: Scope,
}

impl Operands<'_> {
    /// A function that derives the guard of one operand, once the binders' variables are in scope.
    fn guard(
        self,
        data: &Indexed,
        deviation: Deviation,
    ) -> impl Fn(&mut Planner) -> Result<Guard, Halt> {
        move |planner: &mut Planner| {
            Guards { planner, data }.term(self.frame, self.operand, deviation, self.scope)
        }
    }
}

/// Derives the guard which says that at least `count` of the instances meet their own. If there are too many
/// ways to choose those, it asks for fewer.
fn choices(
    instances: &[Instance],
    mut count: usize,
    own: &mut dyn FnMut(&Instance) -> Result<Guard, Halt>,
) -> Result<Guard, Halt> {
    let total = instances.len();
    if count > total {
        return Ok(Guard::constant(false));
    }
    while (0..count).fold(1, |ways, taken| ways * (total - taken) / (taken + 1)) > MOST_CHOICES {
        count -= 1;
    }
    if count == 0 {
        return Ok(Guard::ALWAYS);
    }
    let starting_at = |first: usize| {
        let head = own(&instances[first])?;
        let rest = choices(&instances[first + 1..], count - 1, own)?;
        Ok(Guard::chain(true, vec![head, rest]))
    };
    let ways = (0..=total - count).map(starting_at);
    Ok(Guard::chain(false, ways.collect::<Result<_, Halt>>()?))
}

impl<'a> Client<'a> for Guards<'_, 'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        self.planner.interpreter()
    }
}

impl Guards<'_, '_> {
    pub(super) fn term(
        &mut self,
        frame: Frame,
        term: TermId,
        deviation: Deviation,
        mut scope: Scope,
    ) -> Result<Guard, Halt> {
        // An interaction formula is the meet or the join of its values on the rows. In both cases it is above
        // 0, or below 1, only if it is so on some row.
        if !scope.is_row() && self.interpreter().level(frame, term) == Level::Interaction {
            scope = Scope::Row(self.planner.new_variable());
        }
        let is_above = deviation == Deviation::AboveZero;
        or_always(self.open(frame, term, |this, view| match view {
            View::Constant(value) => Ok(Guard::constant(value == is_above)),
            View::When(id) => (this.planner).condition(frame, frame.condition(id).being(is_above)),
            View::Port(id) if is_above => this.ports(frame, &[id], scope),
            View::Only(listed) if is_above => this.ports(frame, listed, scope),
            View::Port(_) | View::Only(_) => Ok(Guard::ALWAYS),
            View::Call(_, inner, body) => this.term(inner, body, deviation, scope),
            View::Shared(inner) => this.term(frame, inner, deviation, scope),
            View::Prefix(prefix, inner) => {
                let scope = scope.inside(prefix.properties(), deviation);
                match prefix.properties().slope {
                    Slope::Rising => this.term(frame, inner, deviation, scope),
                    Slope::Falling => this.term(frame, inner, deviation.flipped(), scope),
                    Slope::Mixed => Ok(Guard::ALWAYS),
                }
            }
            View::Chain(join, operands) => {
                let is_all = needs_all(join, scope.is_row()) == is_above;
                let scope = scope.inside(join.properties(), deviation);
                let guards = operands
                    .iter()
                    .map(|&it| this.term(frame, it, deviation, scope));
                Ok(Guard::chain(is_all, guards.collect::<Result<_, _>>()?))
            }
            View::Big(quantifier, binders, operand) => {
                let operands = Operands {
                    frame,
                    binders,
                    operand,
                    scope: scope.inside(quantifier.properties(), deviation),
                };
                this.big(quantifier, operands, deviation)
            }
        }))
    }

    fn big(
        &mut self,
        quantifier: Quantifier,
        of: Operands,
        deviation: Deviation,
    ) -> Result<Guard, Halt> {
        use Deviation::{AboveZero, BelowOne};
        let needs = Needs::of(quantifier, of.scope.is_row())?;
        if matches!(needs, Needs::All | Needs::Any)
            && let Some(instances) = self.planner.instances(of.frame, of.binders)?
        {
            return match matches!(needs, Needs::All) == (deviation == AboveZero) {
                true => self.all_but(of, &instances, 0, deviation),
                false => self.so_many(of, &instances, 1, deviation),
            };
        }
        match (needs, deviation) {
            (Needs::Any | Needs::Path(_), AboveZero) | (Needs::All, BelowOne) => {
                self.some(of, deviation)
            }
            (Needs::Any | Needs::All, _) if quantifier.properties().empty.is_none() => {
                self.some(of, deviation)
            }
            (Needs::Any | Needs::All, _) => self.some_unless_fewer(of, deviation, Amount::known(1)),
            (Needs::Count { fewest, too_many }, _) => {
                let mut guards = Vec::new();
                for (bound, deviation) in [(fewest, deviation), (too_many, deviation.flipped())] {
                    guards.extend(
                        bound
                            .map(|it| self.at_least(of, it, deviation))
                            .transpose()?,
                    );
                }
                Ok(Guard::chain(deviation == AboveZero, guards))
            }
            (Needs::Path(ends), BelowOne) => self.unreached(of, ends),
            (Needs::NoCycle, BelowOne) => self.some(of, AboveZero),
            (Needs::NoCycle, AboveZero) => Ok(Guard::ALWAYS),
        }
    }

    /// The guard for "at least so many operands hold".
    fn at_least(
        &mut self,
        of: Operands,
        bound: Bound,
        deviation: Deviation,
    ) -> Result<Guard, Halt> {
        let count = Amount {
            factors: vec![self.interpreter().passed(of.frame, bound.number)?],
            offset: bound.offset,
        };
        if let Some(count) = count.constant().and_then(|it| usize::try_from(it).ok())
            && count > 0
            && let Some(instances) = self.planner.instances(of.frame, of.binders)?
        {
            return match deviation {
                Deviation::AboveZero => self.so_many(of, &instances, count, deviation),
                Deviation::BelowOne => self.all_but(of, &instances, count - 1, deviation),
            };
        }
        Ok(match deviation {
            Deviation::AboveZero => {
                let needs_none = count.less_than(Amount::known(1));
                Guard::chain(false, vec![needs_none, self.some(of, deviation)?])
            }
            Deviation::BelowOne => {
                let needs_some = Amount::known(0).less_than(count.clone());
                let falls_short = self.some_unless_fewer(of, deviation, count)?;
                Guard::chain(true, vec![needs_some, falls_short])
            }
        })
    }

    /// Derives the guard which says that at least `count` operands are above 0, or below 1.
    fn so_many(
        &mut self,
        of: Operands,
        instances: &[Instance],
        count: usize,
        deviation: Deviation,
    ) -> Result<Guard, Halt> {
        let operand = of.guard(self.data, deviation);
        choices(instances, count, &mut |it| {
            self.planner.present_and(of.frame, of.binders, it, &operand)
        })
    }

    /// Derives the guard which says that all operands but for at most `spared` are above 0, or below 1.
    fn all_but(
        &mut self,
        of: Operands,
        instances: &[Instance],
        spared: usize,
        deviation: Deviation,
    ) -> Result<Guard, Halt> {
        let operand = of.guard(self.data, deviation);
        let count = instances.len().saturating_sub(spared);
        choices(instances, count, &mut |it| {
            self.planner.absent_or(of.frame, of.binders, it, &operand)
        })
    }

    /// Derives the guard which says that some operand is above 0, or that some is below 1.
    fn some(&mut self, of: Operands, deviation: Deviation) -> Result<Guard, Halt> {
        self.some_selectively(of, deviation).map(|it| it.0)
    }

    /// Like [`Self::some`], and also tells whether the guard asks for more than the binders alone do.
    fn some_selectively(
        &mut self,
        of: Operands,
        deviation: Deviation,
    ) -> Result<(Guard, bool), Halt> {
        let (operand, mut is_selective) = (of.guard(self.data, deviation), false);
        let guard = self.planner.exists(of.frame, of.binders, |planner| {
            let guard = operand(planner)?;
            is_selective = !guard.is_always();
            Ok(guard)
        })?;
        Ok((guard, is_selective))
    }

    /// Like [`Self::some`], but the guard also holds if there are fewer than `count` operands. An `and` of
    /// none is 1, for example, though no operand is above 0.
    fn some_unless_fewer(
        &mut self,
        of: Operands,
        deviation: Deviation,
        count: Amount,
    ) -> Result<Guard, Halt> {
        let Some(bindings) = self.fewest_bindings(of)? else {
            return Ok(Guard::ALWAYS);
        };
        Ok(match self.some_selectively(of, deviation)? {
            (some, true) => Guard::chain(false, vec![bindings.less_than(count), some]),
            (_, false) => Guard::ALWAYS,
        })
    }

    /// A lower bound on the number of bindings, unless a condition may leave none. A set has at least as many
    /// non-empty subsets as elements, so the bound holds for a binder over subsets too.
    fn fewest_bindings(&mut self, of: Operands) -> Result<Option<Amount>, Halt> {
        let (tree, mut factors) = (of.frame.tree(), Vec::new());
        if (of.binders.iter()).any(|&it| tree.binder(it).condition.is_some()) {
            return Ok(None);
        }
        let add_size = |this: &mut Self, binder: Binder| {
            let set = this.interpreter().passed(of.frame, binder.set)?;
            // A search cannot know the size of a set that depends on an earlier binder, and the bound is then
            // useless. If such a set lists an element, it counts as 1 instead.
            let is_needed = this.planner.is_input(&set) || !has_element(tree, binder.set);
            factors.extend(is_needed.then_some(set));
            Ok(())
        };
        self.with_variables(
            of.frame,
            of.binders,
            add_size,
            |_, _, ()| Ok(()),
            |_| Ok(()),
        )?;
        Ok(Some(Amount { factors, offset: 0 }))
    }

    fn unreached(&mut self, of: Operands, [from, to]: [Id; 2]) -> Result<Guard, Halt> {
        let (frame, interpreter) = (of.frame, self.planner.interpreter());
        let nodes = (of.binders.iter().copied()).chain([frame.term(of.operand).source]);
        let mentioned = nodes.flat_map(|it| interpreter.free_locals(frame, it).cloned());
        let mentioned = Vec::from_iter(mentioned);
        if of.scope != Scope::Whole || !mentioned.iter().all(|it| self.planner.is_input(it)) {
            return Ok(Guard::ALWAYS);
        }
        // The locals that the edges do not mention may stay open, so a number stands in for each.
        let needed = |local: &Local| match local {
            Local::Formula(_) => local.clone(),
            _ if mentioned.contains(local) => local.clone(),
            _ => Local::Value(Value::integer(0)),
        };
        Ok(Guard::Atom(Atom::Unreached(Unreached {
            ends: [self.planner.key(frame, from)?, self.planner.key(frame, to)?],
            unit: Same(Arc::clone(frame.unit)),
            locals: self.interpreter().locals[frame.base..]
                .iter()
                .map(needed)
                .collect(),
            binders: of.binders.into(),
            edge: of.operand,
        })))
    }

    fn ports(&mut self, frame: Frame, listed: &[Id], scope: Scope) -> Result<Guard, Halt> {
        let Scope::Row(row) = scope else {
            return Err(Halt::Broken);
        };
        let mut ports = Vec::new();
        for &id in listed {
            let family = self.interpreter().family(frame, id)?.into_owned();
            let indices = frame.tree().arguments(id).iter();
            let indices = indices.map(|&it| self.planner.port_key(frame, it));
            ports.push(PortKey {
                indices: indices.collect::<Result<_, _>>()?,
                rows: self.data.rows_of(&family),
                family,
            });
        }
        Ok(Guard::Atom(Atom::Row(row, ports)))
    }
}
