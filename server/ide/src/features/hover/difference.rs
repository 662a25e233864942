//! Says in one line where the Kleene form and the Boolean form differ.

use fpcl_core::{Algebra, Degree, Port};

use crate::forms::Forms;
use crate::present::{counted, entry_literal};

/// A longer configuration would be hard to read.
const CONFIGURATION_CHARS: usize = 150;
/// The words to read in search of the formula's own spelling of a port.
const NAMING_WORDS: usize = 6_000;

/// `None` if the two forms agree, or if no difference is found.
pub(super) fn sentence(forms: &Forms<'_>) -> Option<String> {
    let shown = forms.file.shown_algebras();
    let is_shown = shown.contains(&Algebra::Kleene) && shown.contains(&Algebra::Boolean);
    if !is_shown || !forms.kleene_differs()? {
        return None;
    }
    let instance = forms.instance()?;
    let witness = forms.difference(forms.normal(Algebra::Boolean).whole()?)??;
    let generic = instance.is_generic;
    let names =
        generic.then(|| (forms.written).port_names(instance, NAMING_WORDS, forms.solver.cancel));
    let entry = |&(port, degree): &(Port, Degree)| {
        let own = names.as_ref().and_then(|names| names.get(&port));
        let name = own.map_or(forms.file.program.port_name(port), String::as_str);
        entry_literal(name, degree)
    };
    let (mut rows, mut chars, mut left) = (Vec::new(), 0, 0);
    for interaction in witness.configuration.interactions() {
        let mut entries: Vec<_> = interaction.degrees().iter().map(entry).collect();
        let count = entries.len();
        entries.retain(|entry| {
            chars += entry.chars().count() + ", ".len();
            chars <= CONFIGURATION_CHARS
        });
        left += count - entries.len();
        if entries.len() == count || !entries.is_empty() {
            rows.push(format!("{{{}}}", entries.join(", ")));
        }
    }
    let rest = match left {
        0 => String::new(),
        _ => format!(" with {}", counted(left, "more port")),
    };
    Some(format!(
        "{} `{{ {} }}`{rest}, the Kleene form gives {} and the Boolean form {}",
        if generic { "for example on" } else { "on" },
        rows.join(", "),
        witness.left,
        witness.right,
    ))
}
