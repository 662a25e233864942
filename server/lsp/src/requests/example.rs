//! The code action that shows examples of a definition.
//!
//! A client that shows pictures gets them there. For any other, the server puts one example after
//! another into a message with buttons.

use fpcl_ide::PictureLens;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    Command, MessageActionItem, MessageType, TextDocumentIdentifier, WorkspaceEdit,
};

use crate::convert::to_proto;
use crate::documents::View;
use crate::workspace::SharedWorkspace;

/// The client runs this command of the server to get the first message.
pub(crate) const COMMAND: &str = "fpcl.browseExamples";

const NEXT: &str = "Next example";
const INSERT: &str = "Insert it as a config";

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Target {
    text_document: TextDocumentIdentifier,
    name: String,
}

/// One message, and what its buttons do.
struct Offer {
    text: String,
    insertion: Option<WorkspaceEdit>,
    has_next: bool,
}

/// Returns the command that shows examples, or `None` for a client that could not act on one.
pub(super) fn command(view: &View, definition: PictureLens) -> Option<Command> {
    let (title, abilities) = ("Show an example", view.abilities);
    let mut command = super::picture::command(
        view,
        PictureLens {
            title,
            ..definition
        },
    );
    match abilities.pictures {
        true => command.arguments.as_mut()?[0]["example"] = json!(1),
        false => command.command = COMMAND.into(),
    }
    (abilities.pictures || abilities.browses_examples()).then_some(command)
}

/// Returns at once, since the user may take any time to answer.
pub(crate) fn execute(
    client: Client,
    workspace: SharedWorkspace,
    mut arguments: Vec<Value>,
) -> Result<()> {
    let target = arguments
        .pop()
        .and_then(|it| serde_json::from_value(it).ok());
    let wanted = || Error::invalid_params(format!("{COMMAND} takes `textDocument` and `name`"));
    let target = target.ok_or_else(wanted)?;
    tokio::spawn(async move { browse(&client, &workspace, &target).await });
    Ok(())
}

async fn browse(client: &Client, workspace: &SharedWorkspace, target: &Target) -> Result<()> {
    let mut number = 1;
    let mut shown = offer(workspace, target, number).await?;
    while shown.insertion.is_some() {
        let titles = shown.has_next.then_some(NEXT).into_iter().chain([INSERT]);
        let buttons = titles.map(|title| MessageActionItem {
            title: title.into(),
            properties: Default::default(),
        });
        let (text, buttons) = (&shown.text, Some(buttons.collect()));
        let Some(chosen) = client
            .show_message_request(MessageType::INFO, text, buttons)
            .await?
        else {
            return Ok(());
        };
        number += usize::from(chosen.title == NEXT);
        // The file may have been edited meanwhile, which moves the insertion or changes the example.
        let current = offer(workspace, target, number).await?;
        match current.insertion {
            Some(edit) if chosen.title == INSERT && current.text == shown.text => {
                return client.apply_edit(edit).await.map(drop);
            }
            _ => shown = current,
        }
    }
    client.show_message(MessageType::INFO, shown.text).await;
    Ok(())
}

async fn offer(workspace: &SharedWorkspace, target: &Target, number: usize) -> Result<Offer> {
    let name = target.name.clone();
    let found = super::read(workspace, &target.text_document.uri, move |view, cancel| {
        let (drawing, shown) = view
            .analysis
            .draw_example(Some(&name), None, number, cancel)?;
        let picture = drawing.picture?;
        Some(Offer {
            text: format!("{}. {}", picture.title, picture.notes.join(" ")),
            has_next: shown.as_ref().is_some_and(|it| it.has_next),
            insertion: shown.map(|it| to_proto::edit_of_document(view, vec![it.insertion])),
        })
    });
    Ok(found.await?.unwrap_or_else(|| Offer {
        text: format!(
            "`{}` has an error, or is no definition of this file.",
            target.name
        ),
        insertion: None,
        has_next: false,
    }))
}
