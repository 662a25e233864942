//! Elements and sets whose values may depend on the size.

use std::rc::Rc;

use itertools::{Itertools, chain};

use super::expr::{
    Expr, Sort, Substitution, Variable, and, binary, choice, exists, forall, implies, not, or,
    renaming,
};

/// An element. Its kind is known, though its value need not be.
#[derive(Clone)]
pub(super) enum Item {
    Integer(Expr),
    /// A symbol is written as its rank among the script's symbols, so it keeps their order.
    Symbol(Expr),
    Tuple(Vec<Item>),
}

impl Item {
    /// A text that two items share if they are of one kind. Items of different kinds are never equal.
    pub(super) fn kind(&self) -> String {
        match self {
            Self::Integer(_) => "i".to_owned(),
            Self::Symbol(_) => "s".to_owned(),
            Self::Tuple(parts) => format!("({})", parts.iter().map(Self::kind).join("")),
        }
    }

    /// Its integers and symbols, which tell it apart from the others of its kind.
    pub(super) fn terms(&self) -> Vec<Expr> {
        match self {
            Self::Integer(term) | Self::Symbol(term) => vec![term.clone()],
            Self::Tuple(parts) => parts.iter().flat_map(Self::terms).collect(),
        }
    }

    pub(super) fn sorts(&self) -> Vec<Sort> {
        vec![Sort::Int; self.terms().len()]
    }

    pub(super) fn mapped(&self, change: &mut impl FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Integer(term) => Self::Integer(change(term)),
            Self::Symbol(term) => Self::Symbol(change(term)),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(|it| it.mapped(change)).collect()),
        }
    }

    /// An item of the same kind that consists of new variables.
    pub(super) fn any(&self) -> (Vec<Variable>, Self) {
        let mut variables = Vec::new();
        let item = self.mapped(&mut |_| {
            let variable = Variable::new(Sort::Int);
            variables.push(variable);
            variable.expr()
        });
        (variables, item)
    }

    pub(super) fn equals(&self, other: &Self) -> Expr {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) | (Self::Symbol(a), Self::Symbol(b)) => {
                binary("=", a, b)
            }
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                and(a.iter().zip(b).map(|(a, b)| a.equals(b)))
            }
            _ => Expr::truth(false),
        }
    }
}

/// Some elements of a set: the item, for all values of the variables that meet the guard. Without
/// variables it is one element, which is in the set if the guard holds.
#[derive(Clone)]
pub(super) struct Case {
    pub(super) variables: Vec<Variable>,
    pub(super) guard: Expr,
    pub(super) item: Item,
}

impl Case {
    pub(super) fn only(item: Item) -> Self {
        let (variables, guard) = (Vec::new(), Expr::truth(true));
        Self {
            variables,
            guard,
            item,
        }
    }

    pub(super) fn replaced(&self, variables: Vec<Variable>, terms: &Substitution) -> Self {
        Self {
            variables,
            guard: self.guard.replaced(terms),
            item: self.item.mapped(&mut |it| it.replaced(terms)),
        }
    }

    /// The same elements with one more condition.
    pub(super) fn such_that(self, condition: Expr) -> Self {
        let guard = and([self.guard, condition]);
        Self { guard, ..self }
    }

    pub(super) fn all(&self, formula: Expr) -> Expr {
        forall(&self.variables, implies(self.guard.clone(), formula))
    }

    pub(super) fn some(&self, formula: Expr) -> Expr {
        exists(&self.variables, and([self.guard.clone(), formula]))
    }

    /// Each pair of one of its elements and one of another case's, as a tuple. Its own item must be
    /// a tuple, to which the other is added.
    pub(super) fn followed_by(&self, next: &Self) -> Self {
        let earlier = match &self.item {
            Item::Tuple(parts) => &parts[..],
            item => std::slice::from_ref(item),
        };
        Self {
            variables: chain(&self.variables, &next.variables).copied().collect(),
            guard: and([self.guard.clone(), next.guard.clone()]),
            item: Item::Tuple(chain(earlier, [&next.item]).cloned().collect()),
        }
    }
}

/// A finite set. No element is in two of its cases, so a count can add them up.
#[derive(Clone)]
pub(super) struct Set {
    cases: Rc<[Case]>,
    /// The number of its elements, if it is a range.
    pub(super) length: Option<Expr>,
}

impl Set {
    /// The caller must know that the cases share no element.
    pub(super) fn of_distinct(cases: impl IntoIterator<Item = Case>) -> Self {
        let cases = cases.into_iter().filter(|it| !it.guard.is(false)).collect();
        let length = None;
        Self { cases, length }
    }

    /// Leaves an element to the first case that has it. This takes time by the square of the cases.
    pub(super) fn of(cases: impl IntoIterator<Item = Case>) -> Self {
        let mut distinct = Vec::new();
        for case in cases {
            let is_new = not(is_among(&distinct, &case.item));
            distinct.push(case.such_that(is_new));
        }
        Self::of_distinct(distinct)
    }

    /// A range of at most `most_listed` known integers gets a case for each.
    pub(super) fn range(from: &Expr, to: &Expr, most_listed: usize) -> Self {
        if let (Some(from), Some(to)) = (from.as_integer(), to.as_integer())
            && to.saturating_sub(from) < most_listed as i64
        {
            let item = |it| Item::Integer(Expr::integer(it));
            return Self::of_distinct((from..=to).map(item).map(Case::only));
        }
        let variable = Variable::new(Sort::Int);
        let element = variable.expr();
        let case = Case {
            variables: vec![variable],
            guard: and([binary("<=", from, &element), binary("<=", &element, to)]),
            item: Item::Integer(element),
        };
        let length = binary("+", &binary("-", to, from), &Expr::integer(1));
        let length = choice(binary("<=", from, to), length, Expr::integer(0));
        Self {
            cases: Rc::new([case]),
            length: Some(length),
        }
    }

    /// Each way to take one element from each of some sets, as a tuple.
    pub(super) fn product(sets: &[Self]) -> Self {
        let mut tuples = vec![Case::only(Item::Tuple(Vec::new()))];
        for set in sets {
            let pairs = tuples.iter().cartesian_product(set.cases());
            tuples = pairs
                .map(|(tuple, next)| tuple.followed_by(&next))
                .collect();
        }
        Self::of_distinct(tuples)
    }

    /// Its cases with new variables, so that a formula can run through the set twice.
    pub(super) fn cases(&self) -> Vec<Case> {
        self.cases.iter().map(renamed).collect()
    }

    pub(super) fn case_count(&self) -> usize {
        self.cases.len()
    }

    /// Whether no case has variables.
    pub(super) fn is_listed(&self) -> bool {
        self.cases.iter().all(|it| it.variables.is_empty())
    }

    /// One of its items, if all are of one kind.
    pub(super) fn sample(&self) -> Option<&Item> {
        let is_uniform = self.cases.iter().map(|it| it.item.kind()).all_equal();
        Some(&self.cases.first().filter(|_| is_uniform)?.item)
    }

    /// The number of nodes that it takes to say that something is in it.
    pub(super) fn weight(&self) -> usize {
        let terms = |it: &Case| chain(it.item.terms(), [it.guard.clone()]);
        let sizes = self.cases.iter().flat_map(terms).map(|it| it.size());
        sizes.fold(1, usize::saturating_add)
    }

    pub(super) fn has(&self, item: &Item) -> Expr {
        is_among(&self.cases, item)
    }

    pub(super) fn filtered(&self, keeps: impl Fn(&Item) -> Expr) -> Self {
        let kept = |case: Case| {
            let condition = keeps(&case.item);
            case.such_that(condition)
        };
        Self::of_distinct(self.cases().into_iter().map(kept))
    }

    pub(super) fn is_inhabited(&self) -> Expr {
        or(self.cases.iter().map(|it| it.some(Expr::truth(true))))
    }

    pub(super) fn is_subset_of(&self, other: &Self) -> Expr {
        and(self.cases().iter().map(|it| it.all(other.has(&it.item))))
    }
}

fn renamed(case: &Case) -> Case {
    let (variables, terms) = renaming(&case.variables);
    case.replaced(variables, &terms)
}

fn is_among(cases: &[Case], item: &Item) -> Expr {
    or(cases
        .iter()
        .map(renamed)
        .map(|it| it.some(it.item.equals(item))))
}
