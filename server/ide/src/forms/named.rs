//! The named form: a normal form whose literals are the formula's atoms.

use std::sync::Arc;

use fpcl_core::{Form, Formula, Logic, Port, Undecided};
use fpcl_lang::Multiplied;

use crate::engine::{Allowance, Normalize, Shorten};

/// The form over `multiplied`'s ports and atoms.
pub(super) fn named(
    multiplied: &Multiplied,
    logic: Logic,
    allowance: &mut Allowance<'_>,
) -> Result<Arc<Form>, Undecided> {
    let formula = &multiplied.formula;
    let mut normalize = |logic| allowance.ask(formula, Normalize(formula.clone(), logic));
    // All atoms can be 0 at once, so only the laws of the class hold for them.
    let over_atoms = Logic {
        algebra: logic.algebra.class(),
        ports: logic.ports + multiplied.atoms.len() as u32,
    };
    let meanings: Arc<[Formula]> = match &multiplied.meanings {
        None => return normalize(over_atoms),
        Some(meanings) if meanings.is_empty() => return normalize(logic),
        Some(meanings) => meanings[..].into(),
    };
    let expanded = formula.substitute(|port: Port| match port.0.checked_sub(logic.ports) {
        Some(atom) => meanings[atom as usize].clone(),
        None => Formula::port(port),
    });
    let shorten = |form, allowance: &mut Allowance<'_>| {
        allowance.ask(&expanded, Shorten(form, meanings.clone(), logic))
    };
    let own = normalize(over_atoms).and_then(|form| shorten(form, allowance));
    // With a form in hand, only a shorter one is of use, and a short form takes few steps.
    let shares = if own.is_ok() { 4 } else { 1 };
    let canonical = allowance.ask_briefly(&expanded, Normalize(expanded.clone(), logic), shares);
    match (own, canonical.and_then(|form| shorten(form, allowance))) {
        (Ok(own), Ok(canonical)) if canonical.literal_count() < own.literal_count() => {
            Ok(canonical)
        }
        (Err(_), Ok(form)) | (Ok(form), _) => Ok(form),
        (Err(Undecided::Steps), Err(_)) => Err(Undecided::Steps),
        (Err(_), Err(reason)) => Err(reason),
    }
}
