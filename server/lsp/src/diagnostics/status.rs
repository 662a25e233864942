//! The `fpcl/status` notification, for clients that declare `experimental.statusNotification`.

use fpcl_ide::Algebra;
use serde::{Deserialize, Serialize};
use tower_lsp::Client;
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

use crate::documents::Revision;

#[derive(Deserialize, Serialize)]
struct CheckStatus {
    uri: Url,
    version: i32,
    algebra: String,
    /// Once this is false, the diagnostics that were published last are complete.
    checking: bool,
}

impl Notification for CheckStatus {
    type Params = Self;
    const METHOD: &'static str = "fpcl/status";
}

pub(super) async fn send(client: &Client, revision: &Revision, algebra: Algebra, checking: bool) {
    if revision.abilities.status {
        let status = CheckStatus {
            uri: revision.uri.clone(),
            version: revision.version,
            algebra: algebra.name().into(),
            checking,
        };
        client.send_notification::<CheckStatus>(status).await;
    }
}
