//! Definitions and families of ports as the arguments of formula parameters.
//!
//! Each definition records what its body asks of its formula parameters. So a call is checked, and gets its
//! level, without being expanded.

use std::sync::Arc;

use super::{Definition, Family, Meaning, Unit};
use crate::base::Same;
use crate::diagnostic::{Code, Diagnostic, counted, excerpt};
use crate::syntax::{FormulaParameter, Id, Level, NodeKind, Slots};

/// What a formula parameter stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Definition(Same<Definition>),
    Ports(Same<Family>),
}

impl Callee {
    pub(super) fn of(meaning: &Meaning) -> Option<Self> {
        match meaning {
            Meaning::Definition(it) => Some(Self::Definition(Same(Arc::clone(it)))),
            Meaning::Ports(it) => Some(Self::Ports(Same(Arc::clone(it)))),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> &Arc<str> {
        match self {
            Self::Definition(it) => &it.0.name,
            Self::Ports(it) => &it.0.name,
        }
    }

    pub(super) fn level(&self) -> Level {
        match self {
            Self::Definition(it) => it.0.level,
            Self::Ports(_) => Level::Interaction,
        }
    }
}

/// What the formulas of one statement ask of its formula parameters.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// These stand under `!`, `&` or `|`, so their arguments must be interaction formulas.
    pub(crate) interaction: Slots,
}

/// The level that an argument has if all formula parameters of the caller stand for interaction formulas.
#[derive(Clone, Copy)]
pub(super) struct Lowest {
    pub(super) level: Level,
    /// These formula parameters of the caller raise the level, if one of them stands for a configuration
    /// formula.
    pub(super) follows: Slots,
}

/// One formula parameter of a definition, and what a call in `unit` gives for it.
pub(super) struct Passed<'a> {
    pub(super) unit: &'a Unit,
    pub(super) definition: &'a Definition,
    pub(super) parameter: FormulaParameter,
    pub(super) argument: Id,
}

impl Passed<'_> {
    /// Checks the argument, and adds to `needs` if it is a formula parameter of the caller. Gives
    /// its level, unless it is a name with an error.
    pub(super) fn check(&self, needs: &mut Needs) -> Result<Option<Lowest>, Diagnostic> {
        let lowest = self.lowest()?;
        if let Some(lowest) = lowest
            && self.definition.needs().interaction & self.parameter.bit() != 0
        {
            needs.interaction |= lowest.follows;
            if lowest.level == Level::Configuration {
                let is = "describes a configuration; pass one without `~`, `+`, `or` or `not`";
                return Err(self.error(Code::WrongLevel, "an interaction formula", is));
            }
        }
        Ok(lowest)
    }

    fn lowest(&self) -> Result<Option<Lowest>, Diagnostic> {
        let (tree, argument, arity) = (&self.unit.tree, self.argument, self.parameter.arity);
        let parameters = |count| counted(count, "parameter", "parameters");
        let indices = |count| counted(count, "index", "indices");
        let error = |code, is: &str| {
            let wanted = match arity {
                0 => "the name of a port or of a definition without parameters".to_owned(),
                _ => format!(
                    "the name of a definition with {} or of ports with {}",
                    parameters(arity),
                    indices(arity)
                ),
            };
            Err(self.error(code, &wanted, is))
        };
        if tree[argument].kind != NodeKind::Name {
            return error(Code::WrongKind, "is not a name");
        }
        let own = tree.formula_parameter(argument);
        let (level, count, has): (_, _, fn(_) -> _) = match (own, self.unit.meaning(argument)) {
            (Some(own), _) => (Level::Interaction, own.arity, parameters),
            (_, Some(Meaning::Definition(it))) if it.unit.tree.has_formula_parameters() => {
                return error(Code::WrongKind, "has a formula parameter itself");
            }
            (_, Some(Meaning::Definition(it))) => (it.level, it.arity(), parameters),
            (_, Some(Meaning::Ports(it))) => (Level::Interaction, it.domains.len(), indices),
            _ => match self.unit.kind_of(argument) {
                Some(kind) => return error(Code::WrongKind, &format!("is {}", kind.described())),
                None => return Ok(None),
            },
        };
        let follows = own.map_or(0, FormulaParameter::bit);
        match count == arity {
            true => Ok(Some(Lowest { level, follows })),
            false => error(Code::WrongArgumentCount, &format!("has {}", has(count))),
        }
    }

    fn error(&self, code: Code, wanted: &str, is: &str) -> Diagnostic {
        let (tree, callee) = (&self.unit.tree, excerpt(&self.definition.name));
        let argument = tree.excerpt(self.argument);
        let parameter = self.definition.unit.tree.excerpt(self.parameter.id);
        let message =
            format!("for `{parameter}`, `{callee}` takes {wanted}, but `{argument}` {is}");
        tree.error(code, self.argument, message)
    }
}
