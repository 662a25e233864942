//! The `fpcl/status` notification, for clients that declare `experimental.statusNotification`.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

#[derive(Deserialize, Serialize)]
pub(crate) struct CheckStatus {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) algebra: String,
    /// Once this is false, the diagnostics that were published last are complete.
    pub(crate) checking: bool,
}

impl Notification for CheckStatus {
    type Params = Self;
    const METHOD: &'static str = "fpcl/status";
}
