//! Turns the bytes of a frame into a message, repairing what clients are known to get wrong.
//!
//! A notification cannot be refused with an answer, and a lost edit leaves the server with another
//! text than the user sees. So a faulty message is repaired wherever its intent is clear.

use std::borrow::Cow;
use std::fmt::Display;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::lsp_types::InitializeParams;

pub(super) enum Incoming {
    /// A request or a notification.
    Call(Request),
    /// The client's answer to a request of ours.
    Reply(Response),
    /// The frame held no valid message, and this is the error to send back.
    Refused(Response),
    TooLarge(String),
}

pub(super) fn message(body: &[u8]) -> Incoming {
    let refuse = |id, error, reason: &dyn Display| Incoming::Refused(refusal(id, error, reason));
    let mut message = match parse(body) {
        Ok(Value::Object(message)) => message,
        Ok(_) => return refuse(Id::Null, Error::invalid_request(), &"it is not an object"),
        Err(error) => return refuse(Id::Null, Error::parse_error(), &error),
    };
    let id = message.get("id").and_then(|id| Id::deserialize(id).ok());
    let id = id.unwrap_or(Id::Null);
    let Some(method) = message
        .get("method")
        .and_then(Value::as_str)
        .map(str::to_owned)
    else {
        return match (message.remove("result"), message.remove("error")) {
            (None, None) => refuse(id, Error::invalid_request(), &"it names no method"),
            (result, None | Some(Value::Null)) => {
                Incoming::Reply(Response::from_ok(id, result.unwrap_or_default()))
            }
            (_, Some(error)) => Incoming::Reply(Response::from_error(
                id,
                Error::deserialize(error).unwrap_or_else(|_| Error::internal_error()),
            )),
        };
    };
    if let Some(params) = repair_params(&method, message.remove("params")) {
        message.insert("params".into(), params);
    }
    match Request::deserialize(Value::Object(message)) {
        Ok(call) => Incoming::Call(call),
        Err(error) => refuse(id, Error::invalid_request(), &error),
    }
}

/// tower-lsp gives a request without parameters `"params": null`, which JSON-RPC forbids.
pub(super) fn outgoing(request: Request) -> Request {
    match request.id() {
        Some(id) if request.params().is_some_and(Value::is_null) => {
            Request::build(request.method().to_owned())
                .id(id.clone())
                .finish()
        }
        _ => request,
    }
}

pub(super) fn refusal(id: Id, mut error: Error, reason: impl Display) -> Response {
    error.message = format!("{}: {reason}", error.message).into();
    tracing::warn!("refused a message. {}", error.message);
    Response::from_error(id, error)
}

fn parse(body: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&mend_surrogates(&mend_utf8(body))))
}

/// Each stray byte becomes one character of one byte, so that later positions stay right.
fn mend_utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text.into()
}

/// A lone surrogate becomes U+FFFD, which is as long in UTF-16 and in UTF-8.
fn mend_surrogates(json: &str) -> String {
    let unit = |text: &str, at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (escape, length) = match (unit(rest, 0), unit(rest, 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (&rest[..12], 12),
            (Some(0xD800..=0xDFFF), _) => ("\\uFFFD", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended.push_str(escape);
        rest = &rest[length..];
    }
    mended + rest
}

fn repair_params(method: &str, params: Option<Value>) -> Option<Value> {
    let params = params.filter(|params| !params.is_null());
    match method {
        "shutdown" | "exit" => None,
        "initialized" => Some(json!({})),
        "initialize" => Some(readable_initialize_params(params.unwrap_or_default())),
        "workspace/didChangeConfiguration" => {
            let settings = params.as_ref().and_then(|params| params.get("settings"));
            Some(json!({ "settings": settings }))
        }
        _ => params.map(|mut params| {
            clamp_positions(&mut params);
            params
        }),
    }
}

/// Leaves out each field, and each single capability, that lsp-types cannot read, such as an empty
/// `rootUri` or a value from a later protocol version.
fn readable_initialize_params(params: Value) -> Value {
    fn keep_readable(value: Value, place: &dyn Fn(Value) -> Value) -> Option<Value> {
        let mut params = place(value.clone());
        if let Value::Object(fields) = &mut params {
            fields.entry("capabilities").or_insert(json!({}));
        }
        if InitializeParams::deserialize(params).is_ok() {
            return Some(value);
        }
        let Value::Object(fields) = value else {
            return None;
        };
        let kept: Map<_, _> = fields
            .into_iter()
            .filter_map(|(key, field)| {
                let field = keep_readable(field, &|field| place(json!({ &key: field })))?;
                Some((key, field))
            })
            .collect();
        (!kept.is_empty()).then_some(kept.into())
    }
    let mut fields = match keep_readable(params, &|params| params) {
        Some(Value::Object(fields)) => fields,
        _ => Map::new(),
    };
    fields.entry("capabilities").or_insert(json!({}));
    fields.into()
}

/// A number outside the protocol's range, such as a language's largest for "the end", is clamped.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field.as_f64()) {
                    // The cast saturates, which does the clamping.
                    ("line" | "character", Some(number)) => *field = json!(number as u32),
                    _ => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json =
            br#"["\ud835\udd3c", "\ud835x", "\udd3c\ud835", "\\ud835", "\ud835\ud835\udd3c"]"#;
        let expected = json!(["𝔼", "\u{FFFD}x", "\u{FFFD}\u{FFFD}", "\\ud835", "\u{FFFD}𝔼"]);
        assert_eq!(parse(json).unwrap(), expected);
    }

    #[test]
    fn stray_bytes_keep_their_length() {
        assert_eq!(parse(b"\"a\xE4\xFFb\"").unwrap(), json!("a??b"));
    }

    #[test]
    fn an_unreadable_capability_costs_only_itself() {
        let params = json!({
            "rootUri": "",
            "capabilities": {"textDocument": {"hover": {"contentFormat": ["html"]}}, "window": {"workDoneProgress": true}},
        });
        assert_eq!(
            readable_initialize_params(params),
            json!({"capabilities": {"window": {"workDoneProgress": true}}})
        );
    }
}
