//! The code action that shows examples of a definition, or of an assertion `F != false`.
//!
//! A client that shows pictures gets them there. For any other, the server puts one example after
//! another into a message with buttons, or the first into a plain message if the client has no buttons.

use fpcl_ide::PictureLens;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    Command, MessageActionItem, MessageType, Position, TextDocumentIdentifier, WorkspaceEdit,
};

use crate::convert::{from_proto, to_proto};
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
    name: Option<String>,
    /// An assertion has no name, so it is found by its place.
    position: Option<Position>,
}

/// One message, and what its buttons do.
struct Offer {
    text: String,
    /// The example as a `config`, and the edit that inserts that.
    insertion: Option<(String, WorkspaceEdit)>,
    has_next: bool,
}

/// Returns the command that shows examples, or `None` for a client that could not act on one.
pub(super) fn command(view: &View, offer: PictureLens) -> Option<Command> {
    let (mut command, abilities) = (super::picture::command(view, offer), view.abilities);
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
        .and_then(|it| serde_json::from_value::<Target>(it).ok())
        .filter(|it| it.name.is_some() || it.position.is_some());
    let wanted = || {
        Error::invalid_params(format!(
            "{COMMAND} takes `textDocument`, and `name` or `position`"
        ))
    };
    let target = target.ok_or_else(wanted)?;
    tokio::spawn(async move { browse(&client, &workspace, &target).await });
    Ok(())
}

async fn browse(client: &Client, workspace: &SharedWorkspace, target: &Target) -> Result<()> {
    let mut number = 1;
    let mut shown = offer(workspace, target, number).await?;
    while let Some((statement, _)) = &shown.insertion {
        let titles = shown.has_next.then_some(NEXT).into_iter().chain([INSERT]);
        let buttons = titles.map(|title| MessageActionItem {
            title: title.into(),
            properties: Default::default(),
        });
        let (text, buttons) = (&shown.text, Some(buttons.collect()));
        let chosen = match client
            .show_message_request(MessageType::INFO, text, buttons)
            .await
        {
            Ok(Some(chosen)) => chosen,
            Ok(None) => return Ok(()),
            // Capabilities do not tell which clients have buttons, since some that do declare nothing.
            Err(_) => {
                shown.text = format!("{text} To keep it, write: {statement}");
                break;
            }
        };
        number += usize::from(chosen.title == NEXT);
        // The file may have been edited meanwhile, which moves the insertion or changes the example.
        let current = offer(workspace, target, number).await?;
        match current.insertion {
            Some((_, edit)) if chosen.title == INSERT && current.text == shown.text => {
                return client.apply_edit(edit).await.map(drop);
            }
            _ => shown = current,
        }
    }
    client.show_message(MessageType::INFO, shown.text).await;
    Ok(())
}

async fn offer(workspace: &SharedWorkspace, target: &Target, number: usize) -> Result<Offer> {
    let (name, position) = (target.name.clone(), target.position);
    let found = super::read(workspace, &target.text_document.uri, move |view, cancel| {
        // A definition that has lost its name must not be mistaken for the statement now in its place.
        let offset = position
            .filter(|_| name.is_none())
            .map(|it| from_proto::offset(view, it));
        let drawing = (view.analysis).draw_example(name.as_deref(), offset, number, cancel)?;
        let picture = drawing.picture?;
        let edit = |insertion| to_proto::edit_of_document(view, vec![insertion]);
        Some(Offer {
            text: format!("{}. {}", picture.title, picture.notes.join(" ")),
            has_next: drawing.example.as_ref().is_some_and(|it| it.has_next),
            insertion: (drawing.example).map(|it| (it.example.statement, edit(it.insertion))),
        })
    });
    Ok(found.await?.unwrap_or_else(|| Offer {
        text: match &target.name {
            Some(name) => format!("`{name}` has an error, or is no definition of this file."),
            None => "The assertion has an error, or is no longer in its place.".to_owned(),
        },
        insertion: None,
        has_next: false,
    }))
}
