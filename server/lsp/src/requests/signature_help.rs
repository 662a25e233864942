use fpcl_ide::Cancel;
use tower_lsp::lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
};

use crate::documents::View;
use crate::position::narrow;

pub(crate) fn handle(view: &View, offset: usize, _: &Cancel) -> Option<SignatureHelp> {
    let signature = view.analysis.signature_help(offset)?;
    let label = ropey::Rope::from_str(&signature.label);
    let parameters = signature.parameters.iter().map(|range| {
        let columns = view.abilities.encoding.range(&label, range);
        ParameterInformation {
            label: match view.abilities.parameter_offsets {
                true => {
                    ParameterLabel::LabelOffsets([columns.start.character, columns.end.character])
                }
                false => ParameterLabel::Simple(signature.label[range.clone()].to_owned()),
            },
            documentation: None,
        }
    });
    Some(SignatureHelp {
        signatures: vec![SignatureInformation {
            parameters: Some(parameters.collect()),
            label: signature.label,
            documentation: signature.doc.map(Documentation::String),
            active_parameter: None,
        }],
        active_signature: Some(0),
        active_parameter: Some(narrow(signature.active)),
    })
}
