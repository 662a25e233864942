//! Definitions and families of ports as the arguments of formula parameters.
//!
//! Each definition records what its body asks of its formula parameters. So a call is checked, and gets its
//! level, without being expanded.

use std::fmt;
use std::sync::Arc;

use super::traps::{Exactness, exactness_of_name};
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

impl fmt::Debug for Callee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What the formulas of one statement ask of its formula parameters.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// These stand under `!`, `&` or `|`, so their arguments must be interaction formulas.
    pub(crate) interaction: Slots,
    /// These stand where a formula is asked whether it happens, which an `only` seldom means.
    pub(super) closure: Slots,
}

/// The level of a formula as far as its statement tells.
#[derive(Clone, Copy)]
pub(super) struct Lowest {
    pub(super) level: Level,
    /// The formula is on the configuration level also if the argument of one of these is.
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
    /// Checks the argument, and adds to `needs` if it is a formula parameter of the caller. Gives its level,
    /// unless it is wrong or broken.
    pub(super) fn check(&self, needs: &mut Needs, found: &mut Vec<Diagnostic>) -> Option<Lowest> {
        let lowest = self.lowest().unwrap_or_else(|is| {
            found.push(is);
            None
        })?;
        let (asked, bit) = (self.definition.needs(), self.parameter.bit());
        let (tree, name) = (&self.unit.tree, self.name());
        if asked.interaction & bit != 0 {
            needs.interaction |= lowest.follows;
            if lowest.level == Level::Configuration {
                found.push(self.error(
                    Code::WrongLevel,
                    "an interaction formula",
                    "describes a configuration",
                ));
                return None;
            }
        }
        if asked.closure & bit != 0 {
            needs.closure |= lowest.follows;
            if exactness_of_name(self.unit, self.argument) == Exactness::Exact {
                let message = format!(
                    "`{name}` says that this interaction is the only one, and `{}` uses `{}` without `~`, which would say that it happens",
                    self.definition.name,
                    self.wanted()
                );
                found.push(Diagnostic::warning(
                    Code::MissingClosure,
                    tree.range_of(self.argument),
                    message,
                ));
            }
        }
        Some(lowest)
    }

    fn lowest(&self) -> Result<Option<Lowest>, Diagnostic> {
        let (tree, argument, arity) = (&self.unit.tree, self.argument, self.parameter.arity);
        let error = |code, is: &str| {
            let wanted = match arity {
                0 => "the name of a port or of a definition without parameters".to_owned(),
                _ => format!(
                    "the name of a definition with {} or of ports with {}",
                    counted(arity, "parameter", "parameters"),
                    counted(arity, "index", "indices")
                ),
            };
            Err(self.error(code, &wanted, is))
        };
        if tree[argument].kind != NodeKind::Name {
            return error(Code::WrongKind, "is not a name");
        }
        let parameters = ["parameter", "parameters"];
        let (level, follows, has, [one, many]) = match (
            tree.formula_parameter(argument),
            self.unit.meaning(argument),
        ) {
            (Some(own), _) => (Level::Interaction, own.bit(), own.arity, parameters),
            (_, Some(Meaning::Definition(it)))
                if it.unit.tree.formula_parameters().next().is_some() =>
            {
                return error(Code::WrongKind, "has a formula parameter itself");
            }
            (_, Some(Meaning::Definition(it))) => (it.level, 0, it.arity(), parameters),
            (_, Some(Meaning::Ports(it))) => (
                Level::Interaction,
                0,
                it.domains.len(),
                ["index", "indices"],
            ),
            _ => {
                let kind = self.unit.kind_of(argument);
                return kind.map_or(Ok(None), |it| {
                    error(Code::WrongKind, &format!("is {}", it.described()))
                });
            }
        };
        match has == arity {
            true => Ok(Some(Lowest { level, follows })),
            false => error(
                Code::WrongArgumentCount,
                &format!("has {}", counted(has, one, many)),
            ),
        }
    }

    fn name(&self) -> String {
        excerpt(self.unit.tree.source(self.argument))
    }

    fn wanted(&self) -> String {
        excerpt(self.definition.unit.tree.source(self.parameter.id))
    }

    fn error(&self, code: Code, wanted: &str, is: &str) -> Diagnostic {
        let message = format!(
            "for `{}`, `{}` takes {wanted}, but `{}` {is}",
            self.wanted(),
            excerpt(&self.definition.name),
            self.name()
        );
        self.unit.tree.error(code, self.argument, message)
    }
}
