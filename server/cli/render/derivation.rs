//! The paper's nested sets and derivations, for people.

use fpcl_ide::{LawUse, Sets};
use itertools::Itertools;

/// A formula is cut after this many characters; the JSON has all of it.
const FORMULA_CHARS: usize = 400;

/// Writes sets such as `{{{{p, q}, {r}}}}`, with a line for each term if they are wider than
/// `width`.
pub(crate) fn sets(sets: &Sets, width: usize) -> String {
    fn set<T>(items: &[T], item: impl Fn(&T) -> String) -> String {
        format!("{{{}}}", items.iter().map(item).join(", "))
    }
    let term =
        |term: &Vec<Vec<Vec<String>>>| set(term, |part| set(part, |m| set(m, String::clone)));
    let terms: Vec<_> = sets.iter().map(term).collect();
    let chars: usize = terms.iter().map(|term| term.chars().count() + 2).sum();
    match chars <= width {
        true => format!("{{{}}}", terms.join(", ")),
        false => format!("{{\n  {}\n}}", terms.join(",\n  ")),
    }
}

/// Writes the steps as chains of equations, and then the laws that they cite. A step that goes on
/// from the one before does not repeat its formula.
pub(crate) fn steps(steps: &[LawUse]) -> String {
    let mut lines = Vec::new();
    let mut last = None;
    for step in steps {
        if last != Some(&step.before) {
            lines.push(shortened(&step.before));
        }
        let stage = match step.stage {
            "base" => "base case".to_owned(),
            number => format!("Step {number}"),
        };
        lines.push(format!(
            "  == {}  // {stage}: {}",
            shortened(&step.after),
            step.law.name
        ));
        last = Some(&step.after);
    }
    let laws: Vec<_> = steps
        .iter()
        .map(|it| it.law)
        .unique_by(|law| law.name)
        .collect();
    let Some(width) = laws.iter().map(|law| law.name.len()).max() else {
        return "no steps: it has this form already, up to order and grouping".to_owned();
    };
    lines.push("laws:".to_owned());
    let laws = laws.iter();
    lines.extend(laws.map(|law| format!("  {:width$}  {} == {}", law.name, law.left, law.right)));
    lines.join("\n")
}

pub(crate) fn shortened(formula: &str) -> String {
    let Some((at, _)) = formula.char_indices().nth(FORMULA_CHARS) else {
        return formula.to_owned();
    };
    let (kept, rest) = formula.split_at(formula[..at].rfind(' ').unwrap_or(at));
    format!("{kept} … ({} more characters)", rest.chars().count())
}
