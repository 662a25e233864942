use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams,
    SignatureInformation,
};

use crate::convert::from_proto;
use crate::position::narrow;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: SignatureHelpParams,
) -> Result<Option<SignatureHelp>> {
    let at = params.text_document_position_params;
    super::read(workspace, &at.text_document.uri, move |view, _| {
        let offset = from_proto::offset(view, at.position);
        let signature = view.analysis.signature_help(offset)?;
        let label = ropey::Rope::from_str(&signature.label);
        let parameters = signature.parameters.iter().map(|range| {
            let columns = view.abilities.encoding.range(&label, range);
            ParameterInformation {
                label: match view.abilities.parameter_offsets {
                    true => ParameterLabel::LabelOffsets([
                        columns.start.character,
                        columns.end.character,
                    ]),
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
    })
    .await
}
