use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    CodeActionKind, CodeActionParams, CodeActionResponse, CodeActionTriggerKind,
};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: CodeActionParams,
) -> Result<Option<CodeActionResponse>> {
    let only = params.context.only.unwrap_or_default();
    // These edit the whole file, which is too much to send each time that the cursor moves.
    let wants_source = match only.is_empty() {
        true => params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC),
        false => only
            .iter()
            .any(|kind| kind.as_str().is_empty() || kind.as_str().starts_with("source")),
    };
    super::read(workspace, &params.text_document.uri, move |view, cancel| {
        let range = from_proto::range(view, params.range);
        // A command has no kind, so it is left out if the client filters by kind.
        let drawing = (view.analysis.definition_picture(range.start))
            .filter(|_| view.abilities.pictures && only.is_empty())
            .map(|offer| super::picture::command(view, offer).into());
        let mut actions = view.analysis.code_actions(range, cancel);
        if wants_source {
            actions.extend(view.analysis.source_actions());
        }
        actions.retain(|action| is_wanted(&to_proto::action_kind(&action.kind), &only));
        let converted = |action| to_proto::code_action(view, action).into();
        Some(actions.into_iter().map(converted).chain(drawing).collect())
    })
    .await
}

/// Kinds form a hierarchy: `refactor` asks for `refactor.rewrite` too.
fn is_wanted(kind: &CodeActionKind, only: &[CodeActionKind]) -> bool {
    only.is_empty()
        || only.iter().any(|asked| {
            let rest = kind.as_str().strip_prefix(asked.as_str());
            asked.as_str().is_empty()
                || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        })
}
