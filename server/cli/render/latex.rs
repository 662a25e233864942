//! Formulas and chains as LaTeX, in the operators of the paper.
//!
//! The output is a fragment for a document that loads `amsmath`. Its few macros are only provided,
//! so a document that has its own keeps them.

mod formula;
mod names;

use fpcl_ide::{Algebra, Derivation, NormalForm};
use itertools::Itertools;

use super::derivation;
use super::forms::FormOfSubject;

const MACROS: &str = r"% This needs \usepackage{amsmath}.
\providecommand{\fpclcircled}[2]{{\ooalign{$#1\bigcirc$\cr\hidewidth$#2$\hidewidth\cr}}}
\providecommand{\owedge}{\mathbin{\fpclcircled{}{\raise.2ex\hbox{$\scriptstyle\wedge$}}}}
\providecommand{\ovee}{\mathbin{\fpclcircled{}{\raise.1ex\hbox{$\scriptstyle\vee$}}}}
\providecommand{\bigowedge}{\mbox{\Large$\owedge$}}
\providecommand{\bigovee}{\mbox{\Large$\ovee$}}
\providecommand{\fpclchar}[1]{\texttt{<U+#1>}}";

pub(crate) fn chain(chain: &Derivation) -> String {
    let steps = chain.steps.iter();
    let steps = steps.map(|it| step(chain.algebra, &it.formula, Some(&it.reason.to_string())));
    let rows = [rows("", &chain.first)].into_iter().chain(steps);
    format!("{MACROS}\n{}", display(rows))
}

/// A display for each form, after one for each of its steps if it has any.
pub(crate) fn forms(answers: &[FormOfSubject]) -> String {
    let of_answer = |answer: &FormOfSubject| match &answer.form {
        Ok(form) => of_form(answer.name, answer.algebra, form),
        Err(reason) => {
            let name = answer.name.split_whitespace().join(" ");
            format!("% {name} is undecided in {}: {reason}", answer.algebra)
        }
    };
    format!("{MACROS}\n{}", answers.iter().map(of_answer).join("\n"))
}

fn of_form(name: &str, algebra: Algebra, form: &NormalForm) -> String {
    let mut displays = Vec::new();
    match &form.steps {
        Some(Ok(steps)) => {
            for run in steps.chunk_by(|last, next| last.after == next.before) {
                let each = run.iter();
                let each = each.map(|it| step(algebra, &it.after, Some(it.law.name)));
                displays.push(display([rows("", &run[0].before)].into_iter().chain(each)));
            }
        }
        Some(Err(reason)) => displays.push(format!("% The steps are undecided: {reason}")),
        None => {}
    }
    let sets = (form.sets.as_ref()).map(|it| derivation::sets(it, usize::MAX));
    let last = step(algebra, sets.as_ref().unwrap_or(&form.text), None);
    displays.push(display([rows("", name), last].into_iter()));
    displays.join("\n")
}

fn display(mut rows: impl Iterator<Item = String>) -> String {
    let rows = rows.join(" \\displaybreak[0]\\\\\n");
    format!("\\begin{{align*}}\n{rows}\n\\end{{align*}}")
}

fn step(algebra: Algebra, formula: &str, reason: Option<&str>) -> String {
    let index = match algebra {
        Algebra::DeMorgan => "",
        Algebra::Kleene => r"_{K_{\mathbf{3}}}",
        Algebra::Boolean => r"_{\mathbf{B}}",
        Algebra::Fuzzy => r"_{\mathbf{F}}",
        Algebra::Four => r"_{\mathbf{4}}",
        Algebra::Three => r"_{\mathbf{3}}",
        Algebra::Two => r"_{\mathbf{2}}",
    };
    let tag = reason.map(|it| format!(r" \tag*{{\footnotesize {it}}}"));
    rows(&format!(r"\equiv{index} "), formula) + &tag.unwrap_or_default()
}

/// The rows of one formula, of which the first starts with `sign`.
fn rows(sign: &str, formula: &str) -> String {
    let lines = formula::lines(formula).join(" \\displaybreak[0]\\\\\n  &");
    format!("  &{sign}{lines}")
}
