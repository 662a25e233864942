//! The first lines of a formula's hover: whether the algebras differ, and how much the formula allows.

use std::rc::Rc;

use fpcl_core::{Algebra, Formula};
use fpcl_lang::Level;

use crate::engine::{Allowance, CountConfigurations, CountInteractions, budgets};
use crate::forms::{Forms, Opened, Whole};
use crate::present::{counted, excerpt, inline_code, magnitude, plural};

/// Architectures are counted one by one, so the count stops here.
const MOST_ARCHITECTURES: usize = 100;
/// With more ports, the number of all interactions is too large to tell a reader anything.
const MOST_PORTS_FOR_TOTAL: u32 = 16;

/// `opened` has the opened forms that the hover shows.
pub(super) fn sentences(forms: &Forms<'_>, opened: &[Opened]) -> Vec<String> {
    verdict(forms, opened)
        .into_iter()
        .chain(count(forms))
        .collect()
}

fn verdict(forms: &Forms<'_>, opened: &[Opened]) -> Option<String> {
    let (both, shown) = (
        [Algebra::Kleene, Algebra::Boolean],
        forms.file.shown_algebras(),
    );
    if !both.iter().all(|it| shown.contains(it)) {
        return None;
    }
    let [kleene, boolean] =
        both.map(|algebra| opened.iter().position(|it| it.algebras.contains(&algebra)));
    let is_opened_apart = kleene.zip(boolean).is_some_and(|(a, b)| a != b);
    let sentence = match forms.kleene_differs() {
        Some(true) => "Kleene and Boolean differ",
        Some(false) if is_opened_apart => "Kleene and Boolean agree until its names are opened",
        Some(false) => "Kleene and Boolean agree",
        None => "whether Kleene and Boolean differ is undecided",
    };
    Some(sentence.to_owned())
}

fn count(forms: &Forms<'_>) -> Option<String> {
    let instance = forms.instance()?;
    // What a formula with parameters allows depends on their values, so it is counted for one call.
    let subject = match instance.is_generic {
        true => inline_code(&excerpt(&format!(
            "{}({})",
            forms.defined_name()?,
            instance.arguments()
        ))),
        false => "it".to_owned(),
    };
    let ports = forms.file.program.logic(Algebra::Two)?.ports;
    // The Boolean form allows the same. It helps if it lists the terms, or shows that interactions are all that matters.
    let boolean = forms.normal(Algebra::Boolean);
    let helps = |form: &&Rc<Whole>| {
        !instance.formula.is_interaction()
            && (form.is_multiplied_out() || form.words.level() == Level::Interaction)
    };
    let form = boolean
        .whole()
        .filter(helps)
        .and_then(|it| forms.meaning(it));
    let formula = form.as_ref().unwrap_or(&instance.formula);
    let allowed = match forms.level() == Some(Level::Interaction) && formula.is_interaction() {
        true => interactions(formula, ports, forms)?,
        false => architectures(formula, ports, forms)?,
    };
    Some(format!("with ports on or off, {subject} allows {allowed}"))
}

fn interactions(formula: &Formula, ports: u32, forms: &Forms<'_>) -> Option<String> {
    let query = CountInteractions(formula.clone(), ports);
    let count = Allowance::new(forms.solver, budgets::COUNT)
        .ask(formula, query)
        .ok()?;
    Some(match ports {
        ..=MOST_PORTS_FOR_TOTAL => {
            let all = (1 << ports) - 1;
            format!(
                "{} of {} interaction{}",
                magnitude(count),
                magnitude(all),
                plural(all)
            )
        }
        _ => format!("{} interaction{}", magnitude(count), plural(count)),
    })
}

fn architectures(formula: &Formula, ports: u32, forms: &Forms<'_>) -> Option<String> {
    let query = CountConfigurations(formula.clone(), ports, MOST_ARCHITECTURES);
    let count = match Allowance::new(forms.solver, budgets::COUNT)
        .ask(formula, query)
        .ok()?
    {
        Some(0) => return Some("no architecture".to_owned()),
        Some(count) => counted(count, "architecture"),
        None => format!("more than {MOST_ARCHITECTURES} architectures"),
    };
    let choices = formula
        .is_interaction()
        .then(|| interactions(formula, ports, forms));
    Some(match choices.flatten() {
        Some(choices) => format!("{count}, made of {choices}"),
        None => count,
    })
}
