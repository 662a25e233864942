//! A quick fix, and what an edit does to the meaning of a file.
//!
//! Code decides by the [`Effect`]. A title is worded from it at the very end, and nothing reads one.

use std::fmt;

use fpcl_core::Algebra;

use super::TextEdit;

/// A quick fix. Its edits lie in the diagnostic's file, and are disjoint and in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What the fix does, as in "Insert `~`". [`Self::title`] adds the effect to it.
    pub label: String,
    pub edits: Vec<TextEdit>,
    pub effect: Effect,
}

impl Fix {
    /// A fix whose effect is still to be checked. The edits may come in any order.
    pub fn new(label: impl Into<String>, mut edits: Vec<TextEdit>) -> Self {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        // Editors disagree on the order of edits that touch, so those become one.
        edits.dedup_by(|next, edit| {
            let touches = edit.range.end == next.range.start;
            if touches {
                edit.range.end = next.range.end;
                edit.text.push_str(&next.text);
            }
            touches
        });
        Self {
            label: label.into(),
            edits,
            effect: Effect::default(),
        }
    }

    /// Marks a fix whose purpose is to make the text say something else.
    pub fn changing_meaning(mut self) -> Self {
        self.effect.change = MeaningChange::Intended;
        self
    }

    pub fn with_caveat(mut self, caveat: Caveat) -> Self {
        self.effect.caveat = caveat;
        self
    }

    /// The text that an editor lists.
    pub fn title(&self) -> String {
        self.effect.title(&self.label)
    }
}

/// What is known of the consequences of an edit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub change: MeaningChange,
    pub risk: Option<VerdictRisk>,
    pub caveat: Caveat,
}

/// Whether the formulas that an edit touches mean the same afterwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MeaningChange {
    /// Nothing has compared them. It stays so for the fix of an error, where there is no meaning to keep.
    #[default]
    Unchecked,
    /// They are proved equivalent, within the effect's caveat.
    None,
    /// The edit is there to make them say something else.
    Intended,
    /// They are proved to differ in this algebra.
    Certain(Algebra),
    /// They are not proved equivalent in this algebra.
    Possible(Algebra),
}

/// What an edit may do to the verdicts of assertions whose text it does not touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VerdictRisk {
    /// The assertion on this line of the file, counted from 1, gets the other verdict.
    Changes { line: usize },
    /// The trial of the edit on its own file ran out of steps.
    InThisFile,
    /// The edit has a caveat, and an assertion with `for` reads the formula with other constants.
    AtOtherSizes,
    /// The trial of the edit on a file that imports this one ran out of steps.
    InImporters,
}

/// The things that must stay as they are for an edit or a remark to remain right. It is shown as
/// " (for the current sets and ports)", or as nothing if there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Caveat {
    pub sets: bool,
    pub constants: bool,
    /// Whether it matters which ports are declared, as it does to an `only`.
    pub ports: bool,
}

impl Caveat {
    pub const NONE: Self = Self {
        sets: false,
        constants: false,
        ports: false,
    };
    pub const SETS: Self = Self {
        sets: true,
        ..Self::NONE
    };

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// What either of two caveats names.
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self {
            sets: self.sets || other.sets,
            constants: self.constants || other.constants,
            ports: self.ports || other.ports,
        }
    }

    /// The words without their parentheses, if there are any.
    pub fn wording(self) -> Option<String> {
        let all = [
            (self.sets, "sets"),
            (self.constants, "constants"),
            (self.ports, "ports"),
        ];
        let named = all.into_iter().filter_map(|(is, name)| is.then_some(name));
        match &Vec::from_iter(named)[..] {
            [] => None,
            [one] => Some(format!("for the current {one}")),
            [rest @ .., last] => Some(format!("for the current {} and {last}", rest.join(", "))),
        }
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.wording().map_or(Ok(()), |it| write!(f, " ({it})"))
    }
}

impl Effect {
    /// Whether the edit is proved to keep the meaning, whatever the sets, constants and ports become.
    pub fn is_proved_harmless(&self) -> bool {
        self.change == MeaningChange::None && self.caveat.is_none()
    }

    /// Whether the title warns that the meaning changes or may change.
    pub fn may_change_meaning(&self) -> bool {
        !matches!(self.change, MeaningChange::Unchecked | MeaningChange::None)
    }

    /// Words the title of an edit with this effect.
    pub fn title(&self, label: &str) -> String {
        let change = match self.change {
            MeaningChange::Unchecked | MeaningChange::None => String::new(),
            MeaningChange::Intended => " (changes the meaning)".to_owned(),
            MeaningChange::Certain(it) => format!(" (changes the meaning in {})", it.title()),
            MeaningChange::Possible(it) => format!(" (may change the meaning in {})", it.title()),
        };
        let risk = match self.risk {
            None => "",
            Some(VerdictRisk::Changes { line }) => {
                &format!(" (changes the verdict on line {line})")
            }
            Some(VerdictRisk::InThisFile) => " (may change a verdict)",
            Some(VerdictRisk::AtOtherSizes) => " (may change a verdict at other sizes)",
            Some(VerdictRisk::InImporters) => " (may change a verdict in an importer)",
        };
        format!("{label}{change}{risk}{}", self.caveat)
    }
}

#[cfg(test)]
mod tests {
    use super::Caveat;

    #[test]
    fn a_caveat_names_what_matters() {
        let shown = |sets, constants, ports| {
            Caveat {
                sets,
                constants,
                ports,
            }
            .to_string()
        };
        assert_eq!(shown(false, false, false), "");
        assert_eq!(shown(false, false, true), " (for the current ports)");
        assert_eq!(
            shown(true, true, false),
            " (for the current sets and constants)"
        );
        assert_eq!(
            shown(true, true, true),
            " (for the current sets, constants and ports)"
        );
    }
}
