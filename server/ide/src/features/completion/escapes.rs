//! Characters that keyboards lack, by their names in LaTeX.

use std::ops::Range;

use super::{Completion, CompletionKind, Completions};

#[rustfmt::skip]
const ESCAPES: &[(&str, &str)] = &[
    ("oplus", "⊕"), ("or", "⊕"), ("uplus", "⊎"), ("otimes", "⊗"), ("and", "⊗"),
    ("wedge", "∧"), ("land", "∧"), ("vee", "∨"), ("lor", "∨"), ("neg", "¬"),
    ("lnot", "¬"), ("not", "¬"), ("sim", "∼"), ("Rightarrow", "⇒"), ("implies", "⇒"),
    ("equiv", "≡"), ("nequiv", "≢"), ("neq", "≠"), ("leq", "≤"), ("geq", "≥"),
    ("in", "∈"), ("subseteq", "⊆"), ("cup", "∪"), ("setminus", "∖"), ("cap", "∩"),
    ("Leftrightarrow", "⇔"), ("iff", "⇔"),
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"),
    ("zeta", "ζ"), ("eta", "η"), ("theta", "θ"), ("iota", "ι"), ("kappa", "κ"),
    ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"),
    ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("upsilon", "υ"), ("phi", "φ"),
    ("chi", "χ"), ("psi", "ψ"), ("omega", "ω"), ("Gamma", "Γ"), ("Delta", "Δ"),
    ("Theta", "Θ"), ("Lambda", "Λ"), ("Xi", "Ξ"), ("Pi", "Π"), ("Sigma", "Σ"),
    ("Phi", "Φ"), ("Psi", "Ψ"), ("Omega", "Ω"),
    ("_0", "₀"), ("_1", "₁"), ("_2", "₂"), ("_3", "₃"), ("_4", "₄"),
    ("_5", "₅"), ("_6", "₆"), ("_7", "₇"), ("_8", "₈"), ("_9", "₉"),
];

/// `range` covers the backslash and what was `typed` after it.
pub(super) fn complete(range: Range<usize>, typed: &str) -> Completions {
    let begun = ESCAPES.iter().filter(|(name, _)| name.starts_with(typed));
    let items = begun.map(|&(name, character)| Completion {
        text: character.to_owned(),
        detail: Some(character.to_owned()),
        ..Completion::new(&format!("\\{name}"), CompletionKind::Character)
    });
    Completions {
        range,
        items: items.collect(),
        is_incomplete: true,
    }
}
