//! What breaks a rule, as plain data.

/// One thing that makes an assertion fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    /// The spelling in JSON; `docs/guide/rules.md` says what each kind is.
    pub kind: &'static str,
    /// The part of the rule, with values in the place of the variables around it.
    pub part: String,
    /// These are the variables of the big operators around the part, outermost first, with their
    /// values.
    pub bindings: Vec<(String, String)>,
    /// These are the interactions to blame, as indices into the configuration.
    pub interactions: Vec<usize>,
    /// The members of a count that hold.
    pub members: Vec<String>,
    /// The vertices of a cycle or a path.
    pub path: Vec<String>,
    /// The ends of the edge that limits a path.
    pub weakest: Option<[String; 2]>,
    /// The places in loaded files of the interactions that bring it about.
    pub sources: Vec<fpcl_lang::Source>,
    pub text: String,
}
