//! A diagnostic of the language, of an assertion or of a lint.

use std::ops::Range;

use fpcl_lang::{Code, Fix, NameKind, Node, NodeKind, Related, Severity};

use super::Counterexample;

/// Something to tell the user about a place in the file.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub range: Range<usize>,
    pub severity: Severity,
    /// The code stays the same across releases, so programs may rely on it.
    pub code: Code,
    /// The message is one sentence.
    pub message: String,
    /// The notes are further sentences, which follow the counterexample.
    pub notes: Vec<String>,
    pub witness: Option<Counterexample>,
    pub related: Vec<Related>,
    /// The notes cite these places in loaded files already. An editor links to them as it does to
    /// `related`.
    pub cited: Vec<Related>,
    /// This tells whether the range could be deleted, so that an editor may fade it out.
    pub unnecessary: bool,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub(crate) fn new(
        range: Range<usize>,
        severity: Severity,
        code: Code,
        message: String,
    ) -> Self {
        Self {
            range,
            severity,
            code,
            message,
            notes: Vec::new(),
            witness: None,
            related: Vec::new(),
            cited: Vec::new(),
            unnecessary: false,
            fixes: Vec::new(),
        }
    }

    pub(crate) fn all(found: Vec<fpcl_lang::Diagnostic>) -> Vec<Self> {
        found.into_iter().map(Self::from).collect()
    }

    /// Tells whether `// allow(CODE)` silences it. It silences no error, and no question that is
    /// left undecided.
    pub(crate) fn can_be_allowed(&self) -> bool {
        matches!(self.severity, Severity::Warning | Severity::Hint)
    }

    /// Joins the message, the counterexample and the notes, for a place that shows only text.
    pub fn full_message(&self) -> String {
        let mut lines = vec![self.message.clone()];
        if let Some(example) = &self.witness {
            lines.push(format!("counterexample: {}", example.grid.to_literal()));
            lines.push(example.values());
        }
        lines.extend_from_slice(&self.notes);
        lines.join("\n")
    }
}

impl From<fpcl_lang::Diagnostic> for Diagnostic {
    fn from(found: fpcl_lang::Diagnostic) -> Self {
        Self {
            related: found.related,
            unnecessary: found.unnecessary,
            fixes: found.fixes,
            ..Self::new(found.range, found.severity, found.code, found.message)
        }
    }
}

/// Points at a rule: at the definition if the rule is a lone name, and else at the formula itself.
pub fn related_rule(rule: Node<'_>, message: String) -> Related {
    let target = rule.target().filter(|it| it.kind == NameKind::Let);
    let (statement, range) = match target.filter(|_| rule.kind() == NodeKind::Reference) {
        Some(target) => (target.statement, target.range),
        None => (rule.statement(), rule.range()),
    };
    Related {
        path: statement.path().to_owned(),
        range,
        message,
    }
}
