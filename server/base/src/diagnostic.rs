//! What is wrong with a file, and how to mend it.

mod fix;

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;

pub use fix::{Caveat, Effect, Fix, MeaningChange, VerdictRisk};

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// The kind of a diagnostic. `docs/reference/diagnostics.md` explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name that users see. Their scripts match on it, so it never changes.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    SyntaxError = "syntax-error",
    UnclosedBracket = "unclosed-bracket",
    UnopenedBracket = "unopened-bracket",
    UnclosedQuote = "unclosed-quote",
    MissingKeyword = "missing-keyword",
    ReservedWord = "reserved-word",
    ForeignSyntax = "foreign-syntax",
    UnknownName = "unknown-name",
    DuplicateName = "duplicate-name",
    CyclicDefinition = "cyclic-definition",
    WrongKind = "wrong-kind",
    WrongArgumentCount = "wrong-argument-count",
    WrongBrackets = "wrong-brackets",
    IndexOutOfRange = "index-out-of-range",
    RemainderByZero = "remainder-by-zero",
    LimitExceeded = "limit-exceeded",
    UnusedPort = "unused-port",
    WrongLevel = "wrong-level",
    AndBesidePlus = "and-beside-plus",
    MisleadingLayout = "misleading-layout",
    HiddenVariable = "hidden-variable",
    UnusedVariable = "unused-variable",
    VariableOutOfScope = "variable-out-of-scope",
    MissingClosure = "missing-closure",
    MisplacedClosure = "misplaced-closure",
    ImplicationOfInteractions = "implication-of-interactions",
    UnknownVertex = "unknown-vertex",
    UnmatchedPattern = "unmatched-pattern",
    UnmatchedName = "unmatched-name",
    AlphabeticalOrder = "alphabetical-order",
    CannotFail = "cannot-fail",
    EmptyCoalescing = "empty-coalescing",
    StrictComparison = "strict-comparison",
    UnknownAlgebra = "unknown-algebra",
    DuplicateAlgebra = "duplicate-algebra",
    InvalidDegree = "invalid-degree",
    MixedDegrees = "mixed-degrees",
    DuplicatePort = "duplicate-port",
    EmptyConfiguration = "empty-configuration",
    IdleInteraction = "idle-interaction",
    RoundedDegree = "rounded-degree",
    LoadFailed = "load-failed",
    InvalidTable = "invalid-table",
    InvalidData = "invalid-data",
    IncompleteData = "incomplete-data",
    MissingTemplate = "missing-template",
    UnknownField = "unknown-field",
    UnknownElement = "unknown-element",
    ImportFailed = "import-failed",
    CyclicImport = "cyclic-import",
    ErrorInImport = "error-in-import",
    AssertionFailed = "assertion-failed",
    Undecided = "undecided",
    VacuousAssertion = "vacuous-assertion",
    EmptySizes = "empty-sizes",
    OpenRange = "open-range",
    UnusedSize = "unused-size",
    AlwaysFalse = "always-false",
    AlwaysTrue = "always-true",
    RedundantOperand = "redundant-operand",
    ShorterForm = "shorter-form",
    InvalidAllow = "invalid-allow",
    Usage = "usage",
    UnreadableFile = "unreadable-file",
    UnwritableFile = "unwritable-file",
    DependsOnError = "depends-on-error",
    UnknownPorts = "unknown-ports",
    InternalError = "internal-error",
}

/// Only an error makes a file invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

/// An error, a warning or a hint at one place. Ranges count bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub range: Range<usize>,
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub related: Vec<Related>,
    /// Whether the text in the range can be removed, so that an editor fades it.
    pub unnecessary: bool,
    pub fixes: Vec<Fix>,
}

/// Another place that explains a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub path: PathBuf,
    pub range: Range<usize>,
    pub message: String,
}

/// Replaces a range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: Range<usize>,
    pub text: String,
}

impl TextEdit {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { range, text }
    }

    pub fn insert(offset: usize, text: impl Into<String>) -> Self {
        Self::new(offset..offset, text)
    }

    /// Applies edits to a text. They must be disjoint and in order.
    pub fn apply<'a>(text: &str, edits: impl IntoIterator<Item = &'a Self>) -> String {
        let (mut edited, mut copied) = (String::new(), 0);
        for edit in edits {
            edited.extend([&text[copied..edit.range.start], &edit.text]);
            copied = edit.range.end;
        }
        edited + &text[copied..]
    }

    /// Replaces an operator by a word, which must not run into its neighbours.
    pub fn word(source: &str, range: Range<usize>, word: &str) -> Self {
        let before = source[..range.start].ends_with(|c: char| c.is_whitespace() || c == '(');
        let after = source[range.end..].starts_with(|c: char| c.is_whitespace() || c == '[');
        let gap = |clear: bool| if clear { "" } else { " " };
        Self::new(range, format!("{}{word}{}", gap(before), gap(after)))
    }
}

impl Diagnostic {
    pub fn error(code: Code, range: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            range,
            severity: Severity::Error,
            code,
            message: message.into(),
            related: Vec::new(),
            unnecessary: false,
            fixes: Vec::new(),
        }
    }

    pub fn warning(code: Code, range: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, range, message)
        }
    }

    pub fn depends_on_error(range: Range<usize>) -> Self {
        let message = "this depends on a statement of the file that has an error";
        Self::error(Code::DependsOnError, range, message)
    }

    /// Turns a diagnostic of the file at `path` into a note on a diagnostic in another file.
    pub fn seen_in(&self, path: &Path) -> Related {
        Related {
            path: path.to_owned(),
            range: self.range.clone(),
            message: self.message.clone(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn with_fix(mut self, label: impl Into<String>, edits: Vec<TextEdit>) -> Self {
        self.fixes.push(Fix::new(label, edits));
        self
    }

    /// Adds a fix whose purpose is to make the text say something else.
    pub fn with_change(mut self, label: impl Into<String>, edits: Vec<TextEdit>) -> Self {
        self.fixes.push(Fix::new(label, edits).changing_meaning());
        self
    }

    /// Offers to write what was probably meant in its range, if that is known.
    pub fn with_suggestion(self, meant: Option<&str>) -> Self {
        meant.into_iter().fold(self, Self::with_replacement)
    }

    /// Offers to write `text` in its range.
    pub fn with_replacement(self, text: &str) -> Self {
        let edit = TextEdit::new(self.range.clone(), text);
        self.with_fix(format!("Write `{text}`"), vec![edit])
    }

    pub fn with_related(mut self, related: impl IntoIterator<Item = Related>) -> Self {
        self.related.extend(related);
        self
    }

    /// Turns the offsets in a statement that begins at `start` into those in its file.
    pub fn shifted(self, start: usize) -> Self {
        self.moved(|offset| start + offset)
    }

    /// Maps the offsets of the diagnostic and its fixes.
    pub fn moved(mut self, to: impl Fn(usize) -> usize) -> Self {
        let edits = self.fixes.iter_mut().flat_map(|fix| &mut fix.edits);
        for range in edits.map(|edit| &mut edit.range).chain([&mut self.range]) {
            *range = to(range.start)..to(range.end);
        }
        self
    }
}

/// Source text as it goes into a message: on one line, short, and the same in every normal form.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let end = text.char_indices().nth(8 * LONGEST);
    let head = end.map_or(text, |(end, _)| &text[..end]);
    let line = head.split_whitespace().join(" ");
    let line = composed(&line);
    match line.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", line[..end].trim_end()),
        None => line.into_owned(),
    }
}

/// The text in Unicode's composed form (NFC), in which names are compared.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(unicode_normalization::UnicodeNormalization::nfc(text).collect())
    }
}

/// The candidate that `word` most likely misspells; the first of equally near ones.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let word = word.to_lowercase();
    let length = word.chars().count();
    let tolerated = length.div_ceil(3);
    candidates
        .into_iter()
        .filter(|other| length <= LONGEST && other.chars().count().abs_diff(length) <= tolerated)
        .map(|other| (strsim::osa_distance(&word, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= tolerated)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

/// How many diagnostics a statement of this size gets at most. Each fix may edit all of it, so without
/// a bound they would grow with the square of its size.
pub fn most_reported(size: usize) -> usize {
    (100_000 / size.max(1)).clamp(1, 50)
}

/// Words a count, such as "no indices", "1 index" or "2 indices".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    match count {
        0 => format!("no {many}"),
        1 => format!("1 {one}"),
        _ => format!("{count} {many}"),
    }
}

/// Words how many follow the first: " (and 2 more rows)" for three rows, and nothing for one.
pub fn and_others(count: usize, one: &str) -> String {
    match count - 1 {
        0 => String::new(),
        1 => format!(" (and 1 more {one})"),
        others => format!(" (and {others} more {one}s)"),
    }
}
