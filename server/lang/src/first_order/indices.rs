//! Indices, sets and conditions, as functions of the size.

use itertools::{Itertools, chain};

use super::expr::{Expr, Sort, and, binary, choice, compared, not, or};
use super::sets::{Case, Item, Set};
use super::{Subsets, Translator};
use crate::elaborate::{
    self, Client, Condition, ConditionView, Element, Frame, Halt, Local, Relation, Test, fits,
};
use crate::syntax::{Comparison, Id, Index, IndexOperator};

#[derive(Clone)]
pub(super) enum Value {
    Item(Item),
    Set(Set),
}

impl Value {
    /// The set, or the set of just this element.
    pub(super) fn into_set(self) -> Set {
        match self {
            Self::Item(item) => Set::of_distinct([Case::only(item)]),
            Self::Set(set) => set,
        }
    }

    fn weight(&self) -> usize {
        self.clone().into_set().weight()
    }
}

fn integer(term: Expr) -> Value {
    Value::Item(Item::Integer(term))
}

/// Provers are weak on a remainder by a variable, so this spells out the cases that a ring needs.
fn wrapped(dividend: Expr, divisor: &Expr, remainder: Expr) -> Expr {
    let zero = Expr::integer(0);
    let is_small = and([
        binary("<=", &zero, &dividend),
        binary("<", &dividend, divisor),
    ]);
    let otherwise = choice(binary("=", &dividend, divisor), zero, remainder);
    choice(is_small, dividend, otherwise)
}

/// fpcl reports such a value as an error at each size that reaches it.
pub(super) const WRONG_KIND: &str = "a value of the wrong kind";

impl Translator<'_> {
    pub(super) fn value(&mut self, frame: Frame, id: Id) -> Result<Value, Halt> {
        let value = self.nested(frame, id, |this| this.compound(frame, id))?;
        self.interpreter.spend(value.weight())?;
        Ok(value)
    }

    /// A variable has no value only while a definition is checked without its arguments.
    pub(super) fn local(&mut self, local: &Local) -> Result<Value, Halt> {
        match local {
            Local::Value(value) => Ok(self.known(value)),
            Local::Variable(variable) => self.values.get(variable).cloned().ok_or(Halt::Unknown),
            Local::Written(argument) => self.within(argument, Self::value),
            Local::Formula(_) => Err(Halt::Unknown),
        }
    }

    fn compound(&mut self, frame: Frame, id: Id) -> Result<Value, Halt> {
        Ok(match frame.tree().index(id) {
            Index::Integer(value) => integer(Expr::integer(value)),
            Index::Local(slot) => {
                let local = self.interpreter.locals.get(frame.base + slot as usize);
                self.local(&local.ok_or(Halt::Broken)?.clone())?
            }
            Index::Global(global) => self.global(frame, global)?,
            Index::Negative(operand) => integer(binary(
                "-",
                &Expr::integer(0),
                &self.integer(frame, operand)?,
            )),
            Index::Size(set) => {
                let set = self.set(frame, set)?;
                integer(self.size_of(frame, id, &set))
            }
            Index::Operation(operator, operands) => self.operation(frame, operator, operands)?,
            Index::Tuple(parts) => {
                let part = |&part| match self.item(frame, part)? {
                    Item::Tuple(_) => Err(self.untranslated(frame, part, WRONG_KIND)),
                    item => Ok(item),
                };
                Value::Item(Item::Tuple(parts.iter().map(part).try_collect()?))
            }
            Index::Set(items) => {
                let mut cases = Vec::new();
                for &item in items {
                    match frame.tree().is_range(item) {
                        true => cases.extend(self.set(frame, item)?.cases()),
                        false => cases.push(Case::only(self.item(frame, item)?)),
                    }
                }
                self.union(cases)?
            }
            Index::Builder(element, binders) => {
                let mut visit = |this: &mut Self, _: &Item| this.item(frame, element);
                let bindings = self.bindings(frame, binders, Subsets::All, &mut visit)?;
                let cases = bindings.into_iter().map(|(it, item)| Case { item, ..it });
                self.union(cases.collect())?
            }
            Index::Load(_) | Index::Misplaced => {
                return Err(self.untranslated(frame, id, "data that depends on the size"));
            }
        })
    }

    fn operation(
        &mut self,
        frame: Frame,
        operator: IndexOperator,
        [left, right]: [Id; 2],
    ) -> Result<Value, Halt> {
        let function = match operator {
            IndexOperator::Add => "+",
            IndexOperator::Subtract => "-",
            IndexOperator::Multiply => "*",
            IndexOperator::Divide => "div",
            IndexOperator::Remainder => "mod",
            IndexOperator::Range => {
                let (from, to) = (self.integer(frame, left)?, self.integer(frame, right)?);
                return Ok(Value::Set(Set::range(&from, &to, self.most_listed)));
            }
            IndexOperator::Union => {
                let (left, right) = (self.set(frame, left)?, self.set(frame, right)?);
                return self.union(chain(left.cases(), right.cases()).collect());
            }
            IndexOperator::Difference | IndexOperator::Intersection => {
                let (left, right) = (self.set(frame, left)?, self.set(frame, right)?);
                self.pay_for_pairs(&left, &right)?;
                return Ok(Value::Set(left.filtered(|it| match operator {
                    IndexOperator::Difference => not(right.has(it)),
                    _ => right.has(it),
                })));
            }
        };
        let (left, right) = (self.integer(frame, left)?, self.integer(frame, right)?);
        if matches!(operator, IndexOperator::Divide | IndexOperator::Remainder) {
            self.error_if(binary("=", &right, &Expr::integer(0)))?;
        }
        let result = binary(function, &left, &right);
        Ok(integer(match operator {
            IndexOperator::Remainder if right.as_integer().is_none() => {
                wrapped(left, &right, result)
            }
            _ => result,
        }))
    }

    /// The set of the elements of some cases, which may overlap.
    pub(super) fn union(&mut self, cases: Vec<Case>) -> Result<Value, Halt> {
        let all = Set::of_distinct(cases);
        self.pay_for_pairs(&all, &all)?;
        Ok(Value::Set(Set::of(all.cases())))
    }

    /// Takes the steps for asking of each case of one set whether it is in another.
    pub(super) fn pay_for_pairs(&mut self, asked: &Set, other: &Set) -> Result<(), Halt> {
        let steps = asked.case_count().saturating_mul(other.weight());
        self.interpreter.spend(steps.min(u32::MAX as usize))
    }

    pub(super) fn item(&mut self, frame: Frame, id: Id) -> Result<Item, Halt> {
        match self.value(frame, id)? {
            Value::Item(item) => Ok(item),
            Value::Set(_) => Err(self.untranslated(frame, id, WRONG_KIND)),
        }
    }

    pub(super) fn integer(&mut self, frame: Frame, id: Id) -> Result<Expr, Halt> {
        match self.item(frame, id)? {
            Item::Integer(term) => Ok(term),
            _ => Err(self.untranslated(frame, id, WRONG_KIND)),
        }
    }

    pub(super) fn set(&mut self, frame: Frame, id: Id) -> Result<Set, Halt> {
        match self.value(frame, id)? {
            Value::Set(set) => Ok(self.mentioned(set)),
            Value::Item(_) => Err(self.untranslated(frame, id, WRONG_KIND)),
        }
    }

    /// A value that is the same at every size.
    pub(super) fn known(&mut self, value: &elaborate::Value) -> Value {
        let set = match value {
            elaborate::Value::Element(element) => return Value::Item(self.known_item(element)),
            elaborate::Value::Set(set) => set,
        };
        if set.is_range() && set.len() > 0 {
            let [from, to] = [0, set.len() - 1].map(|it| self.known_item(&set.get(it)).terms());
            return Value::Set(Set::range(&from[0], &to[0], self.most_listed));
        }
        let items = Vec::from_iter(set.iter().map(|it| self.known_item(&it)));
        if items.len() <= self.most_listed {
            return Value::Set(Set::of_distinct(items.into_iter().map(Case::only)));
        }
        let kinds = items.iter().unique_by(|it| it.kind());
        Value::Set(Set::of_distinct(kinds.map(|sample| {
            let (variables, item) = sample.any();
            let is_listed = or(items.iter().map(|it| item.equals(it)));
            let member = self.theory.predicate("member", &variables, is_listed);
            Case {
                guard: member.of(item.terms()),
                variables,
                item,
            }
        })))
    }

    pub(super) fn known_item(&mut self, element: &Element) -> Item {
        match element {
            Element::Integer(value) => Item::Integer(Expr::integer(*value)),
            Element::Symbol(_) => Item::Symbol(self.theory.symbol(element)),
            Element::Tuple(parts) => {
                Item::Tuple(parts.iter().map(|it| self.known_item(it)).collect())
            }
        }
    }

    /// The condition of a `when` or of a binder.
    pub(super) fn condition(&mut self, frame: Frame, id: Id) -> Result<Expr, Halt> {
        self.joined_tests(frame, frame.condition(id))
    }

    /// An operand is read only where the earlier ones leave the chain open, since that is where its
    /// errors count.
    fn joined_tests(&mut self, frame: Frame, condition: Condition) -> Result<Expr, Halt> {
        let (operands, is_and) = match condition.view() {
            ConditionView::And(operands) => (operands, true),
            ConditionView::Or(operands) => (operands, false),
            ConditionView::Test(test) => {
                return match Halt::unless_unknown(self.test(frame, test))? {
                    Some(holds) if test.is_negated => Ok(not(holds)),
                    Some(holds) => Ok(holds),
                    None => Ok(Expr::truth(self.errors.guess())),
                };
            }
        };
        let mut is_open = Expr::truth(true);
        for operand in operands {
            if !is_open.is(false) {
                let read = |this: &mut Self| this.joined_tests(frame, operand.being(is_and));
                let goes_on = crate::base::deeper(|| self.inside(&[], is_open.clone(), read))?;
                is_open = and([is_open, goes_on]);
            }
        }
        Ok(if is_and { is_open } else { not(is_open) })
    }

    /// Whether the test's relation holds, whatever `not` stands before it.
    fn test(&mut self, frame: Frame, test: Test) -> Result<Expr, Halt> {
        let [left, right] = test.sides;
        let comparison = match test.relation {
            Relation::Comparison(comparison) => comparison,
            Relation::Like => return self.like(frame, test),
            Relation::In => {
                let item = self.item(frame, left)?;
                return Ok(self.set(frame, right)?.has(&item));
            }
        };
        match (
            self.value(frame, left)?,
            comparison,
            self.value(frame, right)?,
        ) {
            (Value::Item(Item::Integer(a)), _, Value::Item(Item::Integer(b)))
            | (Value::Item(Item::Symbol(a)), _, Value::Item(Item::Symbol(b))) => {
                Ok(compared(&a, comparison, &b))
            }
            (Value::Item(a), Comparison::Equal, Value::Item(b)) => Ok(a.equals(&b)),
            (Value::Item(a), Comparison::NotEqual, Value::Item(b)) => Ok(not(a.equals(&b))),
            (Value::Set(a), _, Value::Set(b)) => {
                self.pay_for_pairs(&a, &b)?;
                self.pay_for_pairs(&b, &a)?;
                let (below, above) = (a.is_subset_of(&b), b.is_subset_of(&a));
                Ok(match comparison {
                    Comparison::Equal => and([below, above]),
                    Comparison::NotEqual => not(and([below, above])),
                    Comparison::LessEqual => below,
                    Comparison::GreaterEqual => above,
                    Comparison::Less => and([below, not(above)]),
                    Comparison::Greater => and([above, not(below)]),
                })
            }
            _ => Err(self.untranslated(frame, test.source, WRONG_KIND)),
        }
    }

    fn like(&mut self, frame: Frame, test: Test) -> Result<Expr, Halt> {
        let [left, right] = test.sides;
        let (item, pattern) = (self.item(frame, left)?, self.item(frame, right)?);
        let (Item::Integer(term) | Item::Symbol(term), Item::Symbol(pattern)) = (&item, &pattern)
        else {
            return Err(self.untranslated(frame, test.source, WRONG_KIND));
        };
        match (term.as_element(), &item, pattern.as_element()) {
            (Some(element), _, Some(pattern)) => {
                Ok(Expr::truth(fits(&element, &pattern) == Some(true)))
            }
            // The variable comes from a set that has been read, so its symbols are known.
            (None, Item::Symbol(_), Some(pattern)) => {
                self.interpreter.spend(self.theory.symbols.len())?;
                let symbols = self.theory.symbols.keys().cloned();
                let fitting = Vec::from_iter(symbols.filter(|it| fits(it, &pattern) == Some(true)));
                let is_it = |it| binary("=", term, &self.theory.symbol(it));
                Ok(or(fitting.iter().map(is_it)))
            }
            // A predicate without axioms may be anything, and so also the real `like`.
            _ => {
                self.weaken(frame, test.source, "a pattern");
                let hint = format!("like_{}", item.kind());
                let subject = (&[][..], &Expr::truth(true));
                let (like, _) =
                    (self.theory).function_for(&hint, subject, &[Sort::Int; 2], Sort::Bool);
                Ok(like.of([term.clone(), pattern.clone()]))
            }
        }
    }
}
