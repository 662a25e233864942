//! Applies one side of a law to the outermost operator of an expression.
//!
//! The operands of a chain match in any order, and a law may take only some of them. A big operator
//! matches `..` as its chain would.

use std::sync::Arc;

use fpcl_core::paper::{Connective, Pattern};
use fpcl_lang::{Binder, Join, Prefix};
use itertools::Itertools;

use super::expression::{Expression, Head};

/// One way to apply a law.
pub(super) struct Rewrite {
    pub result: Expression,
    /// The operands that the law has taken, if the expression is a chain.
    pub taken: Vec<Expression>,
}

/// What a variable of a law stands for.
#[derive(Clone)]
struct Binding {
    variable: char,
    value: Value,
    /// The operand of the outermost chain that it comes from, so that the result can keep their order.
    place: usize,
}

#[derive(Clone)]
enum Value {
    One(Expression),
    /// Under `..`, a variable has a value for each operand.
    Each(Vec<Expression>),
    /// Under a big operator, it has one value that mentions the binders' variables.
    Bound(Join, Arc<[Binder]>, Expression),
}

type Bindings = Vec<Binding>;

/// A match within a chain, and the places of the operands that it has left over.
#[derive(Clone)]
struct Partial {
    bindings: Bindings,
    left: Vec<usize>,
}

pub(super) fn rewrites(from: &Pattern, to: &Pattern, whole: &Expression) -> Vec<Rewrite> {
    let operands = &whole.operands;
    let found = match from {
        Pattern::Chain(connective, patterns) if whole.head == head(*connective) => {
            in_chain(patterns, whole, &Bindings::new())
        }
        Pattern::Each(connective, inner) if whole.head == head(*connective) => {
            let (taken, left): (Vec<usize>, Vec<usize>) =
                (0..operands.len()).partition(|&it| peeled(inner, &operands[it]).is_some());
            let binding = each(inner, taken.iter().map(|&it| &operands[it]));
            let bindings = binding.filter(|_| taken.len() > 1).map(|it| vec![it]);
            Vec::from_iter(bindings.map(|bindings| Partial { bindings, left }))
        }
        _ => {
            let found = matches(from, whole, &Bindings::new()).into_iter();
            let results = found.filter_map(|it| Some(instance(to, &it)?.1));
            let rewrite = |result| Rewrite {
                result,
                taken: Vec::new(),
            };
            return results.map(rewrite).collect();
        }
    };
    let rewrite = |Partial { bindings, left }| {
        // The result stands where the first operand that was taken stood.
        let mut result = Some(instance(to, &bindings)?.1);
        let (mut kept, mut taken) = (Vec::new(), Vec::new());
        for (place, operand) in operands.iter().enumerate() {
            if left.contains(&place) {
                kept.push(operand.clone());
            } else {
                kept.extend(result.take());
                taken.push(operand.clone());
            }
        }
        let result = Expression::new(whole.head.clone(), kept);
        Some(Rewrite { result, taken })
    };
    found.into_iter().filter_map(rewrite).collect()
}

/// Every way in which a pattern matches all of an expression.
fn matches(pattern: &Pattern, expression: &Expression, known: &Bindings) -> Vec<Bindings> {
    let with = |binding: Binding| [&known[..], &[binding]].concat();
    match pattern {
        &Pattern::Variable(variable) => Vec::from_iter(match value_of(variable, known) {
            Some(value) => (value == expression).then(|| known.clone()),
            None => fits(variable, expression).then(|| with(one(variable, expression, 0))),
        }),
        &Pattern::Constant(value) if expression.head == Head::Constant(value) => {
            vec![known.clone()]
        }
        Pattern::Prefix(connective, inner) if expression.head == head(*connective) => {
            matches(inner, &expression.operands[0], known)
        }
        Pattern::Chain(connective, patterns) if expression.head == head(*connective) => {
            let found = in_chain(patterns, expression, known).into_iter();
            let whole = found.filter(|it| it.left.is_empty());
            whole.map(|it| it.bindings).collect()
        }
        Pattern::Each(connective, inner)
            if expression.join().map(Head::Chain) == Some(head(*connective)) =>
        {
            let mut binding = each(inner, expression.operands.iter());
            if let (Head::Big(join, binders), Some(binding)) = (&expression.head, &mut binding)
                && let Value::Each(body) = &binding.value
            {
                binding.value = Value::Bound(*join, binders.clone(), body[0].clone());
            }
            Vec::from_iter(binding.map(with))
        }
        _ => Vec::new(),
    }
}

/// Every way in which the patterns match some operands of a chain.
fn in_chain(patterns: &[Pattern], chain: &Expression, known: &Bindings) -> Vec<Partial> {
    let in_order = |order: &mut dyn ExactSizeIterator<Item = &Pattern>| {
        let mut found = vec![Partial {
            bindings: known.clone(),
            left: (0..chain.operands.len()).collect(),
        }];
        while let Some(pattern) = order.next() {
            let is_last = order.len() == 0;
            found = Vec::from_iter(
                found
                    .iter()
                    .flat_map(|it| it.extended(pattern, chain, is_last)),
            );
        }
        found
    };
    // A law names its variables first, and the patterns after them leave fewer choices. But only in
    // the order as written does `a | (a & b)` find an `a` or a `b` that is itself an `&`.
    let mut found = in_order(&mut patterns.iter().rev());
    if let [
        first @ Pattern::Variable(_),
        second @ (Pattern::Variable(_) | Pattern::Chain(..)),
    ] = patterns
        && first != second
    {
        found.extend(in_order(&mut patterns.iter()));
    }
    found
}

impl Partial {
    /// Matches one more pattern. A new variable takes one operand, and the last may also take all that fit.
    fn extended(&self, pattern: &Pattern, chain: &Expression, is_last: bool) -> Vec<Self> {
        let operands = &chain.operands;
        let variable = match *pattern {
            Pattern::Variable(variable) => Some(variable),
            _ => None,
        };
        if let Some((value, join)) = variable
            .and_then(|it| value_of(it, &self.bindings))
            .zip(chain.join())
        {
            let mut left = self.left.clone();
            for part in value.parts(join) {
                match left.iter().rposition(|&it| operands[it] == *part) {
                    Some(found) => left.remove(found),
                    None => return Vec::new(),
                };
            }
            let bindings = self.bindings.clone();
            return vec![Self { bindings, left }];
        }
        let mut found = Vec::new();
        for &place in &self.left {
            for mut bindings in matches(pattern, &operands[place], &self.bindings) {
                (bindings.iter_mut().skip(self.bindings.len())).for_each(|it| it.place = place);
                let left = Vec::from_iter(self.left.iter().copied().filter(|&it| it != place));
                found.push(Self { bindings, left });
            }
        }
        if let Some(variable) = variable.filter(|_| is_last && found.len() > 1) {
            let (taken, left): (Vec<usize>, Vec<usize>) =
                (self.left.iter()).partition(|&&it| fits(variable, &operands[it]));
            let all = taken.iter().map(|&it| operands[it].clone()).collect();
            let mut bindings = self.bindings.clone();
            let all = Expression::new(chain.head.clone(), all);
            bindings.push(one(variable, &all, taken[0]));
            found.push(Self { bindings, left });
        }
        found
    }
}

fn one(variable: char, value: &Expression, place: usize) -> Binding {
    Binding {
        variable,
        value: Value::One(value.clone()),
        place,
    }
}

/// Binds the variable of the pattern before a `..`, if all the operands match that pattern.
fn each<'a>(pattern: &Pattern, operands: impl Iterator<Item = &'a Expression>) -> Option<Binding> {
    let found: Vec<_> = operands
        .map(|it| peeled(pattern, it))
        .collect::<Option<_>>()?;
    Some(Binding {
        variable: found.first()?.0,
        value: Value::Each(found.into_iter().map(|it| it.1.clone()).collect()),
        place: 0,
    })
}

/// The variable and its value, for a pattern that has only prefix operators around one.
fn peeled<'a>(pattern: &Pattern, operand: &'a Expression) -> Option<(char, &'a Expression)> {
    match pattern {
        &Pattern::Variable(variable) => fits(variable, operand).then_some((variable, operand)),
        Pattern::Prefix(connective, inner) if operand.head == head(*connective) => {
            peeled(inner, &operand.operands[0])
        }
        _ => None,
    }
}

fn value_of(variable: char, bindings: &Bindings) -> Option<&Expression> {
    match &bindings.iter().find(|it| it.variable == variable)?.value {
        Value::One(value) => Some(value),
        _ => None,
    }
}

fn fits(variable: char, expression: &Expression) -> bool {
    variable.is_uppercase() || expression.is_interaction
}

/// The other side of the law, and the first place that any of its variables comes from.
fn instance(pattern: &Pattern, bindings: &Bindings) -> Option<(usize, Expression)> {
    let (head, mut operands) = match pattern {
        &Pattern::Variable(variable) => {
            let place = bindings.iter().find(|it| it.variable == variable)?.place;
            return Some((place, value_of(variable, bindings)?.clone()));
        }
        Pattern::Constant(value) => (Head::Constant(*value), Vec::new()),
        Pattern::Prefix(connective, inner) => (head(*connective), vec![instance(inner, bindings)?]),
        Pattern::Chain(connective, patterns) => {
            let each = patterns.iter().map(|it| instance(it, bindings));
            (head(*connective), each.collect::<Option<_>>()?)
        }
        Pattern::Each(connective, inner) => repeated(head(*connective), inner, bindings)?,
    };
    operands.sort_by_key(|it| it.0);
    let place = operands.first().map_or(usize::MAX, |it| it.0);
    let operands = operands.into_iter().map(|it| it.1).collect();
    Some((place, Expression::new(head, operands)))
}

/// The operator and the operands that a `..` stands for: one for each choice of its variables' values.
fn repeated(
    mut head: Head,
    inner: &Pattern,
    bindings: &Bindings,
) -> Option<(Head, Vec<(usize, Expression)>)> {
    let used = Vec::from_iter(bindings.iter().filter(|it| mentions(inner, it.variable)));
    let mut choices = Vec::new();
    for binding in &used {
        let values = match &binding.value {
            Value::One(value) => std::slice::from_ref(value),
            Value::Each(values) => values,
            Value::Bound(matched, binders, body) => {
                let can_move_in = |other: &&Binding| {
                    other.variable == binding.variable
                        || matches!(&other.value, Value::One(it) if !it.binds())
                };
                // A `+` over an empty set is an error, so no other big operator may become one.
                head = match head {
                    Head::Chain(Join::Coalesce) if *matched != Join::Coalesce => return None,
                    Head::Chain(join) if used.iter().all(can_move_in) => {
                        Head::Big(join, binders.clone())
                    }
                    _ => return None,
                };
                std::slice::from_ref(body)
            }
        };
        let values = values
            .iter()
            .map(|it| one(binding.variable, it, binding.place));
        choices.push((binding.place, values));
    }
    choices.sort_by_key(|it| it.0);
    let choices = (choices.into_iter().map(|it| it.1)).multi_cartesian_product();
    let operands = choices.map(|choice| instance(inner, &choice));
    Some((head, operands.collect::<Option<_>>()?))
}

fn mentions(pattern: &Pattern, variable: char) -> bool {
    match pattern {
        Pattern::Variable(own) => *own == variable,
        Pattern::Constant(_) => false,
        Pattern::Prefix(_, inner) | Pattern::Each(_, inner) => mentions(inner, variable),
        Pattern::Chain(_, all) => all.iter().any(|it| mentions(it, variable)),
    }
}

/// `&` and `and` are one operator here, since they agree wherever both apply.
fn head(connective: Connective) -> Head {
    match connective {
        Connective::Complement => Head::Prefix(Prefix::Complement),
        Connective::Not => Head::Prefix(Prefix::Not),
        Connective::Closure => Head::Prefix(Prefix::Closure),
        Connective::All | Connective::And => Head::Chain(Join::And),
        Connective::Any => Head::Chain(Join::Any),
        Connective::Coalesce => Head::Chain(Join::Coalesce),
        Connective::Or => Head::Chain(Join::Or),
    }
}
