//! Checks one statement, and works out what it declares or claims.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use fpcl_core::{Algebra, Cancel, Configuration, Degree, Formula, Logic, Undecided};
use itertools::Itertools;

use super::configuration::{degree, mixed_degrees};
use super::cost::Cost;
use super::expand::OPERATOR_STEPS;
use super::loading;
use super::ranges::check_indices;
use super::shapes::check_shapes;
use super::term::Terms;
use super::{
    Definition, Expand, Family, Frame, Halt, Interpreter, Meaning, Override, Part, Problem, Rule,
    TermId, Unit, Value,
};
use crate::base::{Cancelled, Ignored};
use crate::diagnostic::{Code, Diagnostic, excerpt, nearest};
use crate::limits::{self, InputLimit};
use crate::syntax::{Comparison, Id, Level, NodeKind, StatementKind, Tree};

pub(crate) struct Checked {
    pub(crate) unit: Arc<Unit>,
    pub(crate) product: Product,
    pub(crate) problems: Vec<Problem>,
    /// The level of each node of the tree that is a formula.
    pub(crate) levels: Vec<Option<Level>>,
    /// Whether every node has the shape that expansion relies on.
    pub(crate) is_well_formed: bool,
    /// Whether its formula is so large that it is expanded only when a question needs that.
    pub(crate) is_lazy: bool,
    /// For a configuration that is loaded through a template, the record of each interaction.
    pub(crate) origins: Vec<u32>,
    /// Whether it is a claim that ran past its allowance, and so has no product yet.
    pub(crate) is_postponed: bool,
    /// What counts toward the limit for the whole file.
    pub(crate) cost: Cost,
    /// The place for the warnings of `lints`, which are valid for as long as this result is.
    pub(crate) warnings: OnceLock<Box<[Diagnostic]>>,
}

impl Checked {
    /// The meaning of each name that the statement declares, unless it has an error.
    pub(crate) fn meanings(&self) -> Option<&[Meaning]> {
        match &self.product {
            Product::Meanings(meanings) => Some(meanings),
            _ => None,
        }
    }

    pub(crate) fn definition(&self) -> Option<&Arc<Definition>> {
        match self.meanings()? {
            [Meaning::Definition(definition)] => Some(definition),
            _ => None,
        }
    }
}

/// What an `assert` or an `eval` asks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// Two formulas are compared. The comparison is never `Less` or `Greater`.
    Relation {
        left: Formula,
        comparison: Comparison,
        right: Formula,
        logic: Logic,
    },
    Value {
        rule: Rule,
        configuration: Configuration,
        comparison: Comparison,
        degree: Degree,
    },
    Eval {
        rule: Rule,
        configuration: Configuration,
    },
}

impl Claim {
    /// What an `eval` or a value assertion evaluates, and on what.
    pub fn evaluated(&self) -> Option<(&Rule, &Configuration)> {
        match self {
            Self::Relation { .. } => None,
            Self::Value {
                rule,
                configuration,
                ..
            }
            | Self::Eval {
                rule,
                configuration,
            } => Some((rule, configuration)),
        }
    }
}

pub(crate) enum Product {
    Nothing,
    /// The meaning of each name that the statement declares, symbols apart.
    Meanings(Vec<Meaning>),
    /// The formulas that an assertion compares. Each two neighbours become a claim once the file's logic is known.
    Relations(Vec<Formula>),
    /// An assertion with `for`. It is expanded only at its sizes, and the file's own need not be among them.
    OverSizes,
    Evaluation(Claim),
}

/// Checks and expands one statement. If there is an `allowance`, the statement is postponed after
/// that many steps.
pub(crate) fn check(
    unit: Unit,
    allowance: Option<u64>,
    cancel: &Cancel,
) -> Result<Checked, Cancelled> {
    let unit = Arc::new(unit);
    let tree = &*unit.tree;
    let (mut diagnostics, levels) = check_shapes(&unit);
    let is_well_formed = !tree.is_broken() && !diagnostics.iter().any(Diagnostic::is_error);
    let algebra = tree.part(NodeKind::AlgebraName);
    diagnostics.extend(algebra.and_then(|id| algebra_named(tree, id).err()));
    let mut checked = Checked {
        unit: Arc::clone(&unit),
        product: Product::Nothing,
        problems: diagnostics.into_iter().map(Problem::from).collect(),
        levels: levels.highest.clone(),
        is_well_formed,
        is_lazy: false,
        origins: Vec::new(),
        is_postponed: false,
        cost: Cost::default(),
        warnings: OnceLock::new(),
    };
    // A name with an error keeps the statement from having a meaning even if an empty range never reaches it,
    // since mending that name could change the statement's level.
    let is_sound =
        !unit.meanings.contains(&Meaning::Broken) && tree.uses_only == unit.visible.is_some();
    if let Some(Override::Constant(value)) = unit.overridden {
        checked.product = Product::Meanings(vec![Meaning::Value(Value::integer(value))]);
    } else if is_well_formed && is_sound && unit.overridden.is_none() && !tree.sizes().is_empty() {
        match check_comparisons(tree) {
            Ok(()) => checked.product = Product::OverSizes,
            Err(error) => checked.problems.push(error.into()),
        }
    } else if is_well_formed && (is_sound || tree.kind == StatementKind::Port) {
        unit.terms.get_or_init(|| Terms::lower(&unit, &levels));
        let result = checked.produce(allowance, cancel);
        checked.is_postponed = allowance.is_some() && matches!(result, Err(Halt::OutOfSteps));
        match result {
            _ if cancel.is_cancelled() => return Err(Cancelled),
            Ok(product) => checked.product = product,
            Err(Halt::Problem(problem)) => checked.problems.push(*problem),
            Err(halt @ (Halt::OutOfSteps | Halt::Undecided(_))) if !checked.is_postponed => {
                checked.cost = Cost::default();
                checked.cost.add_steps(limits::EXPANSION_STEPS);
                let range = tree.declared.first().map_or(&tree.range, |it| &it.range);
                let limit = match halt.into() {
                    Undecided::Memory(_) => InputLimit::HeldBytes,
                    _ => InputLimit::ExpansionSteps,
                };
                checked.problems.push(limit.exceeded(range.clone()).into());
            }
            Err(_) => {}
        }
    }
    Ok(checked)
}

impl Checked {
    fn produce(&mut self, allowance: Option<u64>, cancel: &Cancel) -> Result<Product, Halt> {
        let unit = Arc::clone(&self.unit);
        let (frame, tree, terms) = (Frame::of(&unit), &*unit.tree, unit.terms());
        let formula = match (tree.kind, tree.parts(), tree.sides()) {
            (StatementKind::Let, &[.., body], _) => return self.define(body, cancel),
            (.., Some([left, right])) if !tree[right].kind.is_formula() => match allowance {
                Some(steps) => Some(self.expand(terms.of(left), steps, cancel)?),
                None => self.expand_if_small(terms.of(left), 0, cancel)?,
            },
            _ => None,
        };
        let (steps, mut noted) = (allowance.unwrap_or(limits::EXPANSION_STEPS), Vec::new());
        let (result, cost) = Interpreter::run(cancel, steps, |interpreter| {
            noted.clear();
            let meaning = match (tree.kind, tree.parts(), tree.sides()) {
                (StatementKind::Const | StatementKind::Set, &[_, body], _) => {
                    Meaning::Value(interpreter.value(frame, body)?)
                }
                (StatementKind::Config, &[_, body], _) if tree[body].kind == NodeKind::Load => {
                    let loaded;
                    (loaded, self.origins) =
                        loading::configuration(interpreter, frame, &mut noted)?;
                    Meaning::Configuration(loaded)
                }
                (StatementKind::Config, &[_, body], _) => {
                    Meaning::Configuration(interpreter.configuration(frame, body, &mut noted)?)
                }
                (StatementKind::Port, ..) => return ports(interpreter, frame, &mut noted),
                (.., Some([_, right])) if tree[right].kind.is_formula() => {
                    interpreter.expansions.needs_all = allowance.is_none();
                    check_comparisons(tree)?;
                    let each = (tree.formulas()).map(|it| interpreter.formula(frame, terms.of(it)));
                    return each.try_collect().map(Product::Relations);
                }
                (.., Some([left, right])) => {
                    let (whole, formula) = (Part::whole(&unit, left), formula.clone());
                    let configuration = interpreter.configuration(frame, right, &mut noted)?;
                    return evaluation(tree, Rule { whole, formula }, configuration);
                }
                _ => return Ok(Product::Nothing),
            };
            Ok(Product::Meanings(vec![meaning]))
        });
        self.cost.absorb(cost);
        self.problems.append(&mut noted);
        result
    }

    fn define(&mut self, body: Id, cancel: &Cancel) -> Result<Product, Halt> {
        let unit = Arc::clone(&self.unit);
        let term = unit.terms().of(body);
        let level = self.levels[body].ok_or(Halt::Broken)?;
        let formula = match unit.tree.parameters().is_empty() {
            true => self.expand_if_small(term, limits::EAGER_BINDINGS, cancel)?,
            // This shows the errors that do not depend on the parameters. Each call is checked in full.
            false => match self.expand(term, limits::EAGER_STEPS, cancel) {
                Ok(_) | Err(Halt::OutOfSteps) => None,
                Err(halt) => return Err(halt),
            },
        };
        let definition = Arc::new(Definition {
            name: unit.shown.declared(&unit.tree, 0).clone(),
            body: term,
            level,
            formula,
            instances: Mutex::default(),
            unit,
        });
        Ok(Product::Meanings(vec![Meaning::Definition(definition)]))
    }

    /// Expands a formula, or only checks its indices if it is large. One with at most so many
    /// `bindings` counts as small unless it passes the limit on steps.
    fn expand_if_small(
        &mut self,
        term: TermId,
        bindings: u64,
        cancel: &Cancel,
    ) -> Result<Option<Formula>, Halt> {
        // The first `only` builds a formula for all ports, which alone may take longer than a small expansion.
        let ports = self.unit.visible.as_ref().map_or(0, |it| it.port_count());
        if ports * OPERATOR_STEPS <= limits::EAGER_STEPS as usize {
            match self.expand(term, limits::EAGER_STEPS, cancel) {
                Err(Halt::OutOfSteps) => {}
                formula => return formula.map(Some),
            }
        }
        let mut interpreter = Interpreter::new(cancel);
        interpreter.stop_after(limits::CHECKING_STEPS);
        let checked = check_indices(&mut interpreter, Frame::of(&self.unit), term);
        if matches!(checked, Err(Halt::OutOfSteps))
            || checked.as_ref().is_ok_and(|&widest| widest <= bindings)
        {
            self.cost = Cost::default();
            match self.expand(term, limits::EXPANSION_STEPS, cancel) {
                Err(Halt::OutOfSteps) => {}
                formula => return formula.map(Some),
            }
        }
        self.is_lazy = true;
        checked.map(|_| None)
    }

    fn expand(&mut self, term: TermId, steps: u64, cancel: &Cancel) -> Result<Formula, Halt> {
        let arity = self.unit.tree.parameters().len();
        let (formula, cost) = Interpreter::run(cancel, steps, |interpreter| {
            interpreter.open_variables(arity);
            interpreter.expansions.is_probing = arity > 0;
            interpreter.formula(Frame::of(&self.unit), term)
        });
        self.cost.absorb(cost);
        formula
    }
}

/// The formula of a definition without parameters, for a question that needs all its instances.
pub(crate) fn expanded_in_full(definition: &Definition, cancel: &Cancel) -> Option<Formula> {
    definition.formula.clone().or_else(|| {
        let (formula, _) = Interpreter::run(cancel, limits::EXPANSION_STEPS, |interpreter| {
            interpreter.expansions.needs_all = true;
            interpreter.formula(Frame::of(&definition.unit), definition.body)
        });
        formula.ok()
    })
}

/// Numbers the ports of a `port` statement. A family that fails leaves the others usable.
fn ports(
    interpreter: &mut Interpreter,
    frame: Frame,
    noted: &mut Vec<Problem>,
) -> Result<Product, Halt> {
    let tree = frame.tree();
    let (mut next, mut meanings) = (frame.unit.first_port, Vec::new());
    for (place, &id) in tree.parts().iter().enumerate() {
        let sets = tree.arguments(id).iter();
        let domains = sets.map(|&set| interpreter.set(frame, set));
        let family = domains.try_collect().and_then(|domains: Vec<_>| {
            let sizes = domains.iter().map(|it| it.len());
            let count = sizes.fold(1, usize::saturating_mul);
            if count > limits::PORTS - next as usize {
                return Err(frame.exceeded(InputLimit::Ports, id));
            }
            let ports = next..next + count as u32;
            next = ports.end;
            Ok(Family {
                name: frame.unit.shown.declared(tree, place).clone(),
                quoted: Arc::clone(&frame.unit.shown.quoted),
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

/// Checks the comparisons of an assertion between formulas. Those of a chain must together say
/// something about its two ends.
fn check_comparisons(tree: &Tree) -> Result<(), Diagnostic> {
    let mut order = None;
    for (step, sign) in tree.signs().iter().enumerate() {
        let message = match tree.comparison(step) {
            Some(it @ Comparison::Less) => return Err(strict(it, "<=", sign.clone())),
            Some(it @ Comparison::Greater) => return Err(strict(it, ">=", sign.clone())),
            Some(Comparison::NotEqual) if tree.is_chain() => {
                "a chain has no `!=`; give this step an assertion of its own"
            }
            Some(it @ (Comparison::LessEqual | Comparison::GreaterEqual))
                if *order.get_or_insert(it) != it =>
            {
                "a chain cannot have both `<=` and `>=`, since nothing would follow about its ends"
            }
            _ => continue,
        };
        return Err(Diagnostic::error(Code::SyntaxError, sign.clone(), message));
    }
    Ok(())
}

/// The error for a comparison that only values have.
fn strict(comparison: Comparison, weak: &str, sign: Range<usize>) -> Diagnostic {
    let symbol = comparison.symbol();
    let message =
        format!("`{symbol}` compares values; formulas are compared by `==`, `!=`, `<=` or `>=`");
    Diagnostic::error(Code::StrictComparison, sign, message).with_replacement(weak)
}

fn evaluation(tree: &Tree, rule: Rule, configuration: Configuration) -> Result<Product, Halt> {
    if tree.kind == StatementKind::Eval {
        return Ok(Product::Evaluation(Claim::Eval {
            rule,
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
        rule,
        configuration,
        comparison: tree.comparison(0).unwrap_or(Comparison::Equal),
        degree,
    }))
}

pub(crate) fn algebra_named(tree: &Tree, id: Id) -> Result<Algebra, Diagnostic> {
    let (name, names) = (tree.source(id), Algebra::ALL.map(Algebra::name));
    Algebra::from_name(name).ok_or_else(|| {
        let (shown, all) = (excerpt(name), names.join(", "));
        let message = format!("`{shown}` is not an algebra; the algebras are {all}");
        let lowered = name.to_lowercase();
        let begun = names.into_iter().find(|it| it.starts_with(&lowered));
        let diagnostic = tree.error(Code::UnknownAlgebra, id, message);
        diagnostic.with_suggestion(nearest(name, names).or(begun))
    })
}
