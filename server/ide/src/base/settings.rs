//! What the user has chosen.

use std::path::PathBuf;
use std::time::Duration;

use fpcl_core::Algebra;
use fpcl_lang::Spelling;

/// Choices that change what is asked and shown.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The time that each question may take.
    pub timeout: Duration,
    /// The algebras that hovers, rewrites and hints show besides the file's own.
    pub algebras: Vec<Algebra>,
    /// The normal form in hovers and rewrites.
    pub form: FormKind,
    pub hints: HintSettings,
    /// How to print formulas; `None` follows the file.
    pub spelling: Option<Spelling>,
    pub audience: Audience,
    /// Whether the server checks the workspace's unopened files too.
    pub workspace_diagnostics: bool,
    /// Values in the place of those that the files give these constants.
    pub constants: Vec<(String, i64)>,
    /// Whether the user trusts the workspace. Git obeys a repository's configuration, so it runs only then.
    pub is_trusted: bool,
    /// The prover for claims about all sizes. A bare name is looked up on the `PATH`.
    pub z3: PathBuf,
}

/// Which normal form to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FormKind {
    /// Over the user's atoms, with binders multiplied out.
    Named,
    /// With the binders, and equivalent at every size.
    Compact,
    Canonical,
    /// The result of the paper's Steps 1 and 2.
    Paper,
}

/// Which inlay hints to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HintSettings {
    pub equivalences: bool,
    pub assertions: bool,
    pub values: bool,
    pub changes: bool,
}

/// Who reads the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Editor,
    /// Someone waits for the whole result, so there are no hints and lints get less work.
    CommandLine,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(10),
            algebras: Algebra::CLASSES.to_vec(),
            form: FormKind::Named,
            hints: HintSettings::default(),
            spelling: None,
            audience: Audience::Editor,
            workspace_diagnostics: true,
            constants: Vec::new(),
            is_trusted: true,
            z3: "z3".into(),
        }
    }
}

impl Default for HintSettings {
    fn default() -> Self {
        Self {
            equivalences: true,
            assertions: true,
            values: true,
            changes: true,
        }
    }
}

impl Settings {
    pub(crate) fn visible_hints(&self) -> HintSettings {
        match self.audience {
            Audience::Editor => self.hints,
            Audience::CommandLine => HintSettings {
                equivalences: false,
                assertions: false,
                values: false,
                changes: false,
            },
        }
    }
}
