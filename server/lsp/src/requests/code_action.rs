use serde_json::json;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse,
    CodeActionTriggerKind, Command, ExecuteCommandParams,
};

use crate::abilities::Abilities;
use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

/// This command stands for an action where the client knows only commands. Its argument is the
/// edit.
pub(crate) const APPLY: &str = "fpcl.applyEdit";

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: CodeActionParams,
) -> Result<Option<CodeActionResponse>> {
    let only = params.context.only.unwrap_or_default();
    // Source actions edit the whole file, which is too much to send each time that the cursor
    // moves.
    let wants_source = match only.is_empty() {
        true => params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC),
        false => only
            .iter()
            .any(|kind| kind.as_str().is_empty() || kind.as_str().starts_with("source")),
    };
    // Edits are tried on the files that import this one. The document's revision does not follow
    // changes to those, so a fresh snapshot is needed.
    let snapshot = workspace.lock().uris().snapshot;
    super::read(workspace, &params.text_document.uri, move |view, cancel| {
        let range = from_proto::range(view, params.range);
        // A command has no kind, so it is left out if the client filters by kind.
        let definition =
            (view.analysis.definition_picture(range.start)).filter(|_| only.is_empty());
        let example = (view.analysis.example_offer(range.start)).filter(|_| only.is_empty());
        let example = example.and_then(|it| super::example::command(view, it));
        let drawing = (definition.filter(|_| view.abilities.pictures))
            .map(|offer| super::picture::command(view, offer).into());
        let shows_forms =
            view.abilities.forms && only.is_empty() && view.analysis.has_forms(range.clone());
        let forms = shows_forms.then(|| super::forms::command(view, params.range).into());
        let mut actions = view.analysis.code_actions(range, cancel);
        actions.retain(|action| is_wanted(&to_proto::action_kind(&action.kind), &only));
        // A lint's fix may also be on offer as a rewrite, and the menu needs it once.
        let is_repeated = |it: &fpcl_ide::CodeAction| {
            let mut fixes = actions.iter().filter(|fix| fix.diagnostic.is_some());
            it.diagnostic.is_none() && fixes.any(|fix| fix.edits == it.edits)
        };
        let actions = Vec::from_iter(actions.iter().filter(|it| !is_repeated(it)).cloned());
        let mut actions = snapshot.harmless(&view.analysis, actions, cancel);
        if wants_source {
            let all = view.analysis.source_actions().into_iter();
            actions.extend(all.filter(|it| is_wanted(&to_proto::action_kind(&it.kind), &only)));
        }
        let converted = |action| as_declared(view.abilities, to_proto::code_action(view, action));
        Some(
            actions
                .into_iter()
                .filter_map(converted)
                .chain(forms)
                .chain(drawing)
                .chain(example.map(Into::into))
                .collect(),
        )
    })
    .await
}

fn as_declared(abilities: Abilities, action: CodeAction) -> Option<CodeActionOrCommand> {
    if abilities.action_literals {
        return Some(action.into());
    }
    let command = Command::new(action.title, APPLY.into(), Some(vec![json!(action.edit)]));
    abilities.applies_edits.then(|| command.into())
}

pub(crate) fn execute(client: Client, mut params: ExecuteCommandParams) -> Result<()> {
    let edit = params.arguments.pop().filter(|_| params.command == APPLY);
    let edit = edit.and_then(|it| serde_json::from_value(it).ok());
    let edit = edit.ok_or_else(|| {
        Error::invalid_params(format!(
            "the commands are {APPLY}, with an edit, and {}",
            super::example::COMMAND
        ))
    })?;
    tokio::spawn(async move { client.apply_edit(edit).await });
    Ok(())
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
