use fpcl_ide::Cancel;
use tower_lsp::lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
};

use crate::documents::View;
use crate::position::{PositionEncoding, narrow};

pub(crate) fn handle(view: &View, offset: usize, _: &Cancel) -> Option<SignatureHelp> {
    let signature = view.analysis.signature_help(offset)?;
    let label = ropey::Rope::from_str(&signature.label);
    // The specification counts these offsets in UTF-16, and Neovim in the positions' encoding.
    let is_utf16 = matches!(view.abilities.encoding, PositionEncoding::Utf16);
    let has_offsets = view.abilities.parameter_offsets && (is_utf16 || signature.label.is_ascii());
    let parameters = signature.parameters.iter().map(|range| {
        let columns = view.abilities.encoding.range(&label, range);
        ParameterInformation {
            label: match has_offsets {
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
