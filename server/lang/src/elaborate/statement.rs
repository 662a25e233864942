//! What each kind of statement comes to.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use fpcl_core::{Algebra, Cancel, Configuration, Degree, Formula, Logic};

use super::configuration::{degree, mixed_degrees};
use super::cost::Cost;
use super::shapes::check_shapes;
use super::traps::is_exact;
use super::{Expander, Family, Frame, Halt, Meaning, Problem, Sort, Template, Unit, Value};
use crate::base::{Cancelled, Ignored};
use crate::diagnostic::{Code, Diagnostic, excerpt, nearest};
use crate::limits::{self, InputLimit};
use crate::syntax::{Comparison, Id, Level, NodeKind, StatementKind, Tree};

pub(crate) struct Checked {
    pub(crate) unit: Arc<Unit>,
    pub(crate) product: Product,
    pub(crate) problems: Vec<Problem>,
    /// For each node of the tree.
    pub(crate) levels: Vec<Option<Level>>,
    /// Whether every node has the shape that expansion relies on.
    pub(crate) is_well_formed: bool,
    /// Whether its formula is large, and so is expanded for its configuration alone.
    pub(crate) is_pruned: bool,
    /// Whether it is a claim that ran past its allowance, and so has no product yet.
    pub(crate) is_postponed: bool,
    /// What counts toward the limit for the whole file.
    pub(crate) cost: Cost,
}

impl Checked {
    /// The meaning of each name that the statement declares, unless it has an error.
    pub(crate) fn meanings(&self) -> Option<&[Meaning]> {
        match &self.product {
            Product::Meanings(meanings) => Some(meanings),
            _ => None,
        }
    }

    /// The formula of a `let` without parameters.
    pub(crate) fn formula(&self) -> Option<&Formula> {
        match self.meanings()? {
            [Meaning::Formula(formula, _)] => Some(formula),
            _ => None,
        }
    }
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

pub(crate) enum Product {
    Nothing,
    /// The meaning of each name that the statement declares, symbols apart.
    Meanings(Vec<Meaning>),
    /// It becomes a claim once the file's logic is known.
    Relation(Formula, Comparison, Formula),
    Evaluation(Claim),
}

/// An `allowance` is the steps after which the statement is postponed.
pub(crate) fn check(
    unit: Unit,
    allowance: Option<u64>,
    cancel: &Cancel,
) -> Result<Checked, Cancelled> {
    let unit = Arc::new(unit);
    let tree = &*unit.tree;
    let (mut diagnostics, levels) = check_shapes(&unit);
    let is_well_formed = !tree.is_broken() && !diagnostics.iter().any(Diagnostic::is_error);
    diagnostics.extend(
        tree.part(NodeKind::AlgebraName)
            .and_then(|id| algebra_named(tree, id).err()),
    );
    let mut problems: Vec<Problem> = diagnostics.into_iter().map(Problem::from).collect();
    let (mut product, mut cost) = (Product::Nothing, Cost::default());
    let (mut is_pruned, mut is_postponed) = (false, false);
    // Even a name that an empty range skips must be sound, or mending it could change the level.
    let is_sound =
        !unit.meanings.contains(&Meaning::Broken) && tree.uses_only == unit.visible.is_some();
    if is_well_formed && (is_sound || tree.kind == StatementKind::Port) {
        let mut noted = Vec::new();
        let side = evaluated_on(tree);
        let mut attempt = |prunes: bool| {
            Expander::run(cancel, |expander| {
                match (side, allowance) {
                    (_, Some(steps)) => expander.stop_after(steps),
                    (Some(side), None) if prunes => {
                        let on = expander.configuration(Frame::of(&unit), side, &mut Vec::new())?;
                        expander.restart();
                        expander.prune_for(&on);
                    }
                    (Some(_), None) => expander.stop_after(limits::UNPRUNED_STEPS),
                    (None, None) => {}
                }
                noted.clear();
                produce(expander, &unit, &levels, &mut noted)
            })
        };
        let mut result;
        (result, cost) = attempt(false);
        if matches!(result, Err(Halt::OutOfSteps)) {
            is_postponed = allowance.is_some();
            is_pruned = !is_postponed && side.is_some();
        }
        if is_pruned {
            (result, cost) = attempt(true);
        }
        if !is_postponed {
            let warnings = Expander::new(cancel, false).unknown_ends(Frame::of(&unit));
            noted.extend(warnings.into_iter().map(Problem::from));
        }
        if cancel.is_cancelled() {
            return Err(Cancelled);
        }
        problems.extend(noted);
        match result {
            Ok(produced) => product = produced,
            Err(Halt::Problem(problem)) => problems.push(*problem),
            Err(Halt::Broken) => {}
            Err(Halt::Cancelled) => return Err(Cancelled),
            Err(Halt::OutOfSteps) if is_postponed => {}
            Err(Halt::OutOfSteps) => {
                cost = Cost::default();
                cost.add_steps(limits::EXPANSION_STEPS);
                let range = tree
                    .declared
                    .first()
                    .map_or(&tree.range, |declared| &declared.range);
                problems.push(InputLimit::ExpansionSteps.exceeded(range.clone()).into());
            }
        }
    }
    Ok(Checked {
        unit,
        product,
        problems,
        levels,
        is_well_formed,
        is_pruned,
        is_postponed,
        cost,
    })
}

/// `C` of `F at C`.
fn evaluated_on(tree: &Tree) -> Option<Id> {
    let side = tree.parts().get(1).copied();
    side.filter(|&it| tree.kind.is_claim() && !tree[it].kind.is_formula())
}

fn produce(
    expander: &mut Expander,
    unit: &Arc<Unit>,
    levels: &[Option<Level>],
    noted: &mut Vec<Problem>,
) -> Result<Product, Halt> {
    let (frame, tree) = (Frame::of(unit), &*unit.tree);
    let meaning = match (tree.kind, tree.parts()) {
        (StatementKind::Const | StatementKind::Set, &[_, body]) => {
            Meaning::Value(expander.value(frame, body)?)
        }
        (StatementKind::Config, &[_, body]) => {
            Meaning::Configuration(expander.configuration(frame, body, noted)?)
        }
        (StatementKind::Port, _) => return ports(expander, frame, noted),
        (StatementKind::Let, &[.., body]) => {
            let sort = Sort {
                level: levels[body].ok_or(Halt::Broken)?,
                is_exact: is_exact(unit, body),
            };
            if tree.parameters().is_empty() {
                Meaning::Formula(expander.formula(frame, body)?, sort)
            } else {
                // The parameters' places must be filled, though `probe` reads none of them.
                expander.locals = vec![Value::integer(0); tree.parameters().len()];
                probe(expander, frame, body)?;
                let (unit, name) = (Arc::clone(unit), tree.declared[0].name.clone());
                Meaning::Template(Arc::new(Template {
                    unit,
                    name,
                    sort,
                    instances: Mutex::default(),
                }))
            }
        }
        (StatementKind::Assert | StatementKind::Eval, &[left, right, ..]) => {
            return claim(expander, frame, left, right, noted);
        }
        _ => return Ok(Product::Nothing),
    };
    Ok(Product::Meanings(vec![meaning]))
}

/// A family that fails leaves the others of its statement usable.
fn ports(expander: &mut Expander, frame: Frame, noted: &mut Vec<Problem>) -> Result<Product, Halt> {
    let tree = frame.tree();
    let (mut next, mut meanings) = (frame.unit.first_port, Vec::new());
    for (&id, declared) in tree.parts().iter().zip(&tree.declared) {
        let domains: Result<Vec<_>, _> = tree
            .arguments(id)
            .iter()
            .map(|&set| expander.set(frame, set))
            .collect();
        let family = domains.and_then(|domains| {
            let count = domains
                .iter()
                .fold(1usize, |count, domain| count.saturating_mul(domain.len()));
            if count > limits::PORTS - next as usize {
                return Err(frame.exceeded(InputLimit::Ports, id));
            }
            let ports = next..next + count as u32;
            next = ports.end;
            Ok(Family {
                name: declared.name.clone(),
                ports,
                domains,
                names: Ignored::default(),
            })
        });
        meanings.push(match family {
            Ok(family) => Meaning::Ports(Arc::new(family)),
            Err(Halt::Problem(problem)) => {
                noted.push(*problem);
                Meaning::Broken
            }
            Err(Halt::Broken) => Meaning::Broken,
            Err(halt) => return Err(halt),
        });
    }
    Ok(Product::Meanings(meanings))
}

/// Expands what does not depend on the parameters, so that its errors show without a call.
fn probe(expander: &mut Expander, frame: Frame, id: Id) -> Result<(), Halt> {
    let tree = frame.tree();
    let node = &tree[id];
    let is_fixed = |id: &Id| !tree.uses_parameter(*id);
    if is_fixed(&id) && node.kind.is_formula() {
        return expander.formula(frame, id).map(drop);
    }
    expander.spend(1)?;
    expander.nested(frame, id, |expander| match node.kind {
        NodeKind::Name => Ok(()),
        kind if kind.has_binders() => {
            let (binders, operand) = tree.binders(id);
            if !binders.iter().all(is_fixed) {
                return probe(expander, frame, tree[binders[0]].children[1]);
            }
            let mut visit = |expander: &mut Expander| {
                probe(expander, frame, operand).map(ControlFlow::Continue)
            };
            expander
                .for_each_binding(frame, binders, &mut visit)
                .map(drop)
        }
        NodeKind::Indexed | NodeKind::Selection => {
            let family = frame.family(id)?;
            tree.arguments(id)
                .iter()
                .zip(&family.domains)
                .try_for_each(|(index, domain)| match is_fixed(index) {
                    true => expander.places(frame, *index, family, domain).map(drop),
                    false => probe(expander, frame, *index),
                })
        }
        _ if is_fixed(&id) => expander.value(frame, id).map(drop),
        _ => (tree.children(id)).try_for_each(|child| probe(expander, frame, child)),
    })
}

fn claim(
    expander: &mut Expander,
    frame: Frame,
    left: Id,
    right: Id,
    noted: &mut Vec<Problem>,
) -> Result<Product, Halt> {
    let tree = frame.tree();
    let sign = tree.nodes.last().and_then(|root| root.operators.first());
    let comparison = sign.and_then(|sign| Comparison::parse(&tree.text[sign.clone()]));
    let formula = expander.formula(frame, left)?;
    if let Some((comparison, sign)) = comparison.zip(sign)
        && tree[right].kind.is_formula()
    {
        let weak = match comparison {
            Comparison::Less => "<=",
            Comparison::Greater => ">=",
            Comparison::Equal
            | Comparison::NotEqual
            | Comparison::LessEqual
            | Comparison::GreaterEqual => {
                let right = expander.formula(frame, right)?;
                return Ok(Product::Relation(formula, comparison, right));
            }
        };
        let message = format!(
            "`{}` compares values; formulas are compared by `==`, `!=`, `<=` or `>=`",
            comparison.symbol()
        );
        let diagnostic = Diagnostic::error(Code::StrictComparison, sign.clone(), message);
        return Err(diagnostic.with_replacement(weak).into());
    }
    let configuration = expander.configuration(frame, right, noted)?;
    if tree.kind == StatementKind::Eval {
        return Ok(Product::Evaluation(Claim::Eval {
            formula,
            configuration,
        }));
    }
    let written = tree.part(NodeKind::Degree);
    let degree = written.map_or(Ok(Degree::ONE), |id| degree(tree, id))?;
    if let Some(id) = written
        && (configuration.has_fractions() && degree.is_symbolic()
            || configuration.has_symbols() && degree.is_fraction())
    {
        return Err(mixed_degrees(tree, id).into());
    }
    Ok(Product::Evaluation(Claim::Value {
        formula,
        configuration,
        comparison: comparison.unwrap_or(Comparison::Equal),
        degree,
    }))
}

pub(crate) fn algebra_named(tree: &Tree, id: Id) -> Result<Algebra, Diagnostic> {
    let (name, names) = (tree.source(id), Algebra::ALL.map(Algebra::name));
    Algebra::from_name(name).ok_or_else(|| {
        let message = format!(
            "`{}` is not an algebra; the algebras are {}",
            excerpt(name),
            names.join(", ")
        );
        let diagnostic = tree.error(Code::UnknownAlgebra, id, message);
        let begun = names
            .into_iter()
            .find(|other| other.starts_with(&name.to_lowercase()));
        match nearest(name, names).or(begun) {
            Some(meant) => diagnostic.with_replacement(meant),
            None => diagnostic,
        }
    })
}
