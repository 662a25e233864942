//! The normal form that laws alone give. It keeps binders, parameters and constants, so it is right at
//! every size. Many formulas with binders have none: a `+` of choices has other terms at each size.

use fpcl_core::Algebra;
use fpcl_lang::{Join, Level, Symbolic};

use super::shape::{binder_lists, has_normal_shape, size};
use super::standard::{multiplied_out, standard};
use crate::engine::{Allowance, Solver, budgets};

/// Each round brings one more level of binders into shape, and deeper nests are rare.
const MOST_ROUNDS: usize = 4;

pub(super) struct ByLaws {
    pub(super) form: Symbolic,
    /// Whether an `and` has become a `+`, which unlike the `and` must range over some element.
    pub(super) needs_elements: bool,
}

/// The formula must name no rule. If it has the shape of a form already, only a smaller one replaces it.
pub(super) fn by_laws(formula: &Symbolic, algebra: Algebra, solver: &Solver) -> Option<ByLaws> {
    let source = has_normal_shape(formula).then(|| ByLaws {
        form: formula.clone(),
        needs_elements: false,
    });
    let derived = derived(formula, algebra, solver);
    source
        .into_iter()
        .chain(derived)
        .min_by_key(|it| size(&it.form))
}

fn derived(formula: &Symbolic, algebra: Algebra, solver: &Solver) -> Option<ByLaws> {
    let allowance = &mut Allowance::new(solver, budgets::FORM_BY_LAWS);
    let (mut form, mut needs_elements) = (formula.clone(), false);
    for _ in 0..MOST_ROUNDS {
        form = standard(&form, algebra, allowance);
        let shaped = match has_normal_shape(&form) {
            true => Some(form.clone()),
            false => multiplied_out(&form, algebra, allowance).filter(has_normal_shape),
        };
        if let Some(form) = shaped {
            return Some(ByLaws {
                form,
                needs_elements,
            });
        }
        let next = gathered(&form, &mut needs_elements);
        if std::mem::replace(&mut form, next) == form {
            break;
        }
    }
    None
}

/// Moves closures and binders outwards, towards the places that they have in a form.
fn gathered(formula: &Symbolic, needs_elements: &mut bool) -> Symbolic {
    let formula = formula.map(|it| gathered(it, needs_elements));
    let moved = match &formula {
        Symbolic::Big(join, binders, body) => closed(body).and_then(|inner| {
            let join = match join {
                // `or[x] ~φ` is `~|[x] φ`.
                Join::Or if inner.level() == Level::Interaction => Join::Any,
                // `and[x] ~F` and `+[x] ~F` are `~+[x] F`.
                Join::And | Join::Coalesce => {
                    *needs_elements |= *join == Join::And;
                    Join::Coalesce
                }
                Join::Or | Join::Any => return None,
            };
            Some(Symbolic::big(join, binders, inner.clone()).closure())
        }),
        Symbolic::Chain(join, operands) => {
            closures_joined(*join, operands).or_else(|| distributed(*join, operands))
        }
        _ => None,
    };
    moved.unwrap_or(formula)
}

fn closed(formula: &Symbolic) -> Option<&Symbolic> {
    match formula {
        Symbolic::Closure(inner) => Some(inner),
        _ => None,
    }
}

/// `~F and ~G` is `~(F + G)`.
fn closures_joined(join: Join, operands: &[Symbolic]) -> Option<Symbolic> {
    let inner: Vec<_> = operands.iter().map(closed).collect::<Option<_>>()?;
    (join == Join::And)
        .then(|| Symbolic::chain(Join::Coalesce, inner.into_iter().cloned()).closure())
}

/// `G + or[x] F` is `or[x] (G + F)`, and likewise for `and` over `or` and `&` over `|`. The other operands
/// must have no binders, whose variables would need new numbers under this one.
fn distributed(join: Join, operands: &[Symbolic]) -> Option<Symbolic> {
    let mut with_binders = operands.iter().filter(|it| binder_lists(it) > 0);
    let (Some(big @ Symbolic::Big(outer, binders, body)), None) =
        (with_binders.next(), with_binders.next())
    else {
        return None;
    };
    let applies = match (join, outer) {
        (Join::And | Join::Coalesce, Join::Or) => true,
        (Join::And, Join::Any) => operands.iter().all(|it| it.level() == Level::Interaction),
        _ => false,
    };
    let inside = operands
        .iter()
        .map(|it| if it == big { &**body } else { it });
    applies.then(|| Symbolic::big(*outer, binders, Symbolic::chain(join, inside.cloned())))
}
