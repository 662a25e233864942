//! Short names for the parts of a formula and for interactions.

use fpcl_core::{Aggregate, Configuration, Formula, Op, Selection};
use fpcl_lang::{Labelled, Operator, Prefix};
use rustc_hash::FxHashMap;

use crate::base::FileContext;
use crate::present::{Grid, cut, grouped, inline_code, listed};

/// A chain or a list that is longer than these limits loses its middle or its end.
const SHOWN_OPERANDS: usize = 4;
const SHOWN_INTERACTIONS: usize = 4;
const SHOWN_LEVELS: usize = 4;
/// A part is written with fewer levels until it is this short.
const PART_CHARS: usize = 72;
const LABEL_CHARS: usize = 40;
const INTERACTION_CHARS: usize = 120;

pub(super) struct Names<'a> {
    pub file: &'a FileContext,
    pub configuration: &'a Configuration,
    /// The uses of definitions in the rule that is explained. Several may give one formula.
    calls: FxHashMap<Formula, Vec<String>>,
}

impl<'a> Names<'a> {
    pub fn new(
        file: &'a FileContext,
        configuration: &'a Configuration,
        rule: Option<&Labelled>,
    ) -> Self {
        let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (formula, label) in rule.into_iter().flat_map(|it| &it.1) {
            calls
                .entry(formula.clone())
                .or_default()
                .push(label.clone());
        }
        Self {
            file,
            configuration,
            calls,
        }
    }

    /// The name of a definition that expands to the formula, preferably one that the rule uses. A port
    /// or a constant gets none, since its own name is clearer.
    pub fn label(&self, formula: &Formula) -> Option<&str> {
        formula.operands().first()?;
        match self.calls.get(formula).map(Vec::as_slice) {
            Some([only]) => Some(only),
            Some(own) => {
                let usual = self.file.program.label(formula);
                usual
                    .filter(|it| own.iter().any(|own| own == it))
                    .or(own.first().map(String::as_str))
            }
            None => self.file.program.label(formula),
        }
    }

    pub fn part(&self, formula: &Formula) -> String {
        let mut texts = (2..=SHOWN_LEVELS)
            .rev()
            .map(|levels| self.written(formula, levels, false));
        let short = texts.find(|text| text.chars().count() <= PART_CHARS);
        short.unwrap_or_else(|| match self.written(formula, 1, false) {
            // A text such as `(…) or (…)` would name nothing.
            text if text.starts_with("(…)") && text.ends_with("(…)") => {
                cut(&self.written(formula, 2, false), 2 * PART_CHARS)
            }
            text => text,
        })
    }

    fn written(&self, formula: &Formula, levels: usize, is_operand: bool) -> String {
        if let Some(label) = self.label(formula) {
            return cut(label, PART_CHARS);
        }
        let (operands, spelling) = (formula.operands(), self.file.spelling());
        let operand = |formula| self.written(formula, levels.saturating_sub(1), true);
        let prefixed = |prefix: Prefix| {
            // A prefix counts as a level only before another, so that `~link(1, 2)` stays whole.
            let is_chained = operands[0].operands().len() == 1;
            let inner = match levels.checked_sub(usize::from(is_chained)) {
                Some(levels) => self.written(&operands[0], levels, true),
                None => "…".to_owned(),
            };
            prefix.before_operand(spelling) + &inner
        };
        let operator = match formula.op() {
            Op::True | Op::False => return (formula.op() == Op::True).to_string(),
            Op::Port(port) => return self.file.program.port_name(port).to_owned(),
            Op::Complement => return prefixed(Prefix::Complement),
            Op::Not => return prefixed(Prefix::Not),
            Op::Closure => return prefixed(Prefix::Closure),
            Op::And if formula.is_interaction() => Operator::All,
            Op::And => Operator::And,
            Op::Any => Operator::Any,
            Op::Coalesce => Operator::Coalesce,
            Op::Or => Operator::Or,
            Op::Aggregate => {
                let word = match formula.as_aggregate().map(|it| &**it) {
                    Some(Aggregate::AtLeast(count)) => format!("atleast({count})"),
                    Some(Aggregate::Path(..)) => "reaches(…)".to_owned(),
                    _ => "not acyclic".to_owned(),
                };
                return format!("{word}[…] …");
            }
        };
        if let Some(only) = self.only(formula) {
            return only;
        }
        let texts = match operands {
            _ if levels == 0 => vec!["…".to_owned()],
            [first, .., last] if operands.len() > SHOWN_OPERANDS => {
                vec![operand(first), "…".to_owned(), operand(last)]
            }
            _ => operands.iter().map(operand).collect(),
        };
        let text = texts.join(&format!(" {} ", operator.symbol(spelling)));
        if is_operand {
            format!("({text})")
        } else {
            text
        }
    }

    fn only(&self, formula: &Formula) -> Option<String> {
        let ports = self.file.program.port_count();
        let is_flat = formula.op() == Op::And && formula.depth() <= 3;
        if !is_flat || formula.operands().len() != ports as usize {
            return None;
        }
        let printed = self.file.printer().formula(formula)?.text;
        let is_only = printed.starts_with("only(")
            && !printed.contains(Operator::All.symbol(self.file.spelling()));
        is_only.then(|| cut(&printed, PART_CHARS))
    }

    /// Names some interactions, as in "interaction 2", "interactions 1 and 3" or "interactions 1, 4 and
    /// 9,812 more".
    pub fn interactions(&self, selection: &Selection) -> String {
        let count = selection.count();
        if count > SHOWN_INTERACTIONS && self.is_all(selection) {
            return format!("all {} interactions", grouped(count));
        }
        let shown = if count > SHOWN_INTERACTIONS { 2 } else { count };
        let first = selection.indices().take(shown);
        let mut names: Vec<_> = first.map(|index| self.interaction(index)).collect();
        names.extend((count > shown).then(|| format!("{} more", grouped(count - shown))));
        format!(
            "interaction{} {}",
            if count > 1 { "s" } else { "" },
            listed(&names)
        )
    }

    pub fn is_all(&self, selection: &Selection) -> bool {
        selection.count() == self.configuration.interactions().len()
    }

    /// An interaction's number, and its label if it has one. Labels may repeat, so the number stays.
    pub fn interaction(&self, index: usize) -> String {
        match self.configuration.label(index) {
            Some(label) => format!("{} ({})", index + 1, inline_code(&cut(label, LABEL_CHARS))),
            None => (index + 1).to_string(),
        }
    }

    /// An interaction as a configuration literal would write it, or `None` if that text is too long.
    pub fn contents(&self, index: usize) -> Option<String> {
        let grid = Grid::of_rows(self.file, self.configuration, [index].into_iter());
        let literal = grid.to_literal();
        let inner = literal.strip_prefix("{ ")?.strip_suffix(" }")?;
        (inner.chars().count() <= INTERACTION_CHARS).then(|| inner.to_owned())
    }
}
