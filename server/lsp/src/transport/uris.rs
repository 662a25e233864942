//! Gives URIs back as the client spelled them.
//!
//! Parsing a URI normalizes it (`a b` becomes `a%20b`), and clients compare URIs as strings.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::Url;

/// This maps each normalized URI to the client's spelling, where the two differ.
#[derive(Default)]
pub(super) struct ClientUris(FxHashMap<String, String>);

impl ClientUris {
    pub(super) fn learn(&mut self, call: &Request) {
        if call.method() == "textDocument/didOpen"
            && let Some(spelled) = call
                .params()
                .and_then(|p| p["textDocument"]["uri"].as_str())
            && let Ok(normal) = Url::parse(spelled)
        {
            if normal.as_str() == spelled {
                self.0.remove(spelled);
            } else {
                self.0.insert(normal.into(), spelled.to_owned());
            }
        }
    }

    pub(super) fn serialize(&self, message: &impl Serialize) -> serde_json::Result<String> {
        if self.0.is_empty() {
            return serde_json::to_string(message);
        }
        let mut message = serde_json::to_value(message)?;
        self.respell(&mut message);
        serde_json::to_string(&message)
    }

    fn respell(&self, value: &mut Value) {
        let spelled = |uri: String| self.0.get(&uri).cloned().unwrap_or(uri);
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.respell(item)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    match (key.as_str(), field) {
                        ("uri" | "targetUri" | "target", Value::String(uri)) => {
                            *uri = spelled(std::mem::take(uri));
                        }
                        ("changes", Value::Object(changes)) => {
                            *changes = std::mem::take(changes)
                                .into_iter()
                                .map(|(uri, edits)| (spelled(uri), edits))
                                .collect();
                        }
                        (_, field) => self.respell(field),
                    }
                }
            }
            _ => {}
        }
    }
}
