//! The parameters of the call, or the index sets of the port, that the cursor is in.

use std::ops::Range;

use fpcl_lang::Aggregator;

use super::{brackets, purpose};
use crate::base::FileContext;
use crate::present::{as_sentence, excerpt};

/// A signature is a text such as `link(j, k)` or `wire[Peers, Services]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// These are the places of the parameters in the label.
    pub parameters: Vec<Range<usize>>,
    /// This index lies past the last parameter if there are too many arguments.
    pub active: usize,
    pub doc: Option<String>,
}

pub fn signature_help(file: &FileContext, offset: usize) -> Option<Signature> {
    let site = file.program.site_at(file.clamp(offset));
    let (name, active) = site.call?;
    if let Some((_, placeholders)) = site.formula_parameters.iter().find(|it| it.0 == name) {
        return Some(Signature::new(name, ['(', ')'], placeholders, active, None));
    }
    let built_in = |parameter: &str, active, doc: &str| {
        let doc = Some(doc.to_owned());
        Some(Signature::new(name, ['(', ')'], &[parameter], active, doc))
    };
    let target = file.program.declaration(name);
    let parameters = target.as_ref().map_or_else(Vec::new, |it| it.parameters());
    match (name, target.filter(|_| !parameters.is_empty())) {
        (_, Some(target)) => {
            let (brackets, doc) = (brackets(target.kind), target.statement.doc());
            Some(Signature::new(name, brackets, &parameters, active, doc))
        }
        ("only", _) => built_in("port, …", 0, "These ports take part, and no other does."),
        ("when", _) => built_in("condition", active, "`true` if it holds, and else `false`."),
        ("size", _) => built_in("set", active, "The number of elements."),
        _ => {
            let aggregator = Aggregator::named(name)?;
            let doc = Some(as_sentence(purpose(aggregator)));
            Some(match aggregator.parameters() {
                [] => Signature::new(name, ['[', ']'], &["from in Set", "to in Set"], active, doc),
                parameters => Signature::new(name, ['(', ')'], parameters, active, doc),
            })
        }
    }
}

impl Signature {
    fn new(
        name: &str,
        [open, close]: [char; 2],
        written: &[&str],
        active: usize,
        doc: Option<String>,
    ) -> Self {
        let (mut label, mut parameters) = (format!("{name}{open}"), Vec::new());
        for parameter in written {
            label += if parameters.is_empty() { "" } else { ", " };
            let start = label.len();
            label += &excerpt(parameter);
            parameters.push(start..label.len());
        }
        label.push(close);
        Self {
            label,
            parameters,
            active,
            doc,
        }
    }
}
