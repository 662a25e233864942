//! A language client that drives `fpcl lsp` over its standard input and output.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::command::{fpcl, items};
use super::text;

/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub const URI: &str = "file:///nowhere/a.fpcl";

/// What a modern editor declares.
pub fn capabilities() -> Value {
    json!({
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1, 2]}},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}},
        },
        "workspace": {
            "inlayHint": {"refreshSupport": true},
            "workspaceEdit": {"documentChanges": true},
            "didChangeWatchedFiles": {"dynamicRegistration": true},
        },
        "window": {"workDoneProgress": true},
        "experimental": {"statusNotification": true},
    })
}

pub struct Client {
    process: Child,
    input: Option<ChildStdin>,
    messages: Receiver<Value>,
    logs: Arc<Mutex<String>>,
    /// Everything that the server has sent, as far as a wait has read it.
    pub log: Vec<Value>,
    /// The `fpcl` section that `workspace/configuration` gets.
    pub settings: Value,
    pub replies: bool,
    last_id: u64,
    /// One counter for all documents, so that a reopened one repeats no version.
    last_version: u64,
    versions: HashMap<String, u64>,
}

impl Client {
    /// A server that has been told nothing yet.
    pub fn spawn() -> Self {
        Self::spawn_with(&[], &[])
    }

    pub fn spawn_with(environment: &[(&str, &str)], arguments: &[&str]) -> Self {
        let mut command = fpcl();
        command
            .envs(environment.iter().copied())
            .args(["lsp", "--stdio"])
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
        let (sender, messages) = channel();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        thread::spawn(move || {
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let errors = BufReader::new(process.stderr.take().unwrap());
        let logs = Arc::new(Mutex::new(String::new()));
        let written = logs.clone();
        thread::spawn(move || {
            for line in errors.lines().map_while(Result::ok) {
                // This way the test harness captures them.
                eprintln!("{line}");
                *written.lock().unwrap() += &line;
            }
        });
        Self {
            input: process.stdin.take(),
            process,
            messages,
            logs,
            log: Vec::new(),
            settings: Value::Null,
            replies: true,
            last_id: 0,
            last_version: 0,
            versions: HashMap::new(),
        }
    }

    pub fn start() -> Self {
        Self::with(json!({ "capabilities": capabilities() }))
    }

    /// With a workspace folder.
    pub fn inside(uri: &str) -> Self {
        Self::with(json!({"rootUri": uri, "capabilities": capabilities()}))
    }

    pub fn with(params: Value) -> Self {
        let mut client = Self::spawn();
        client.initialize(params);
        client
    }

    /// With `text` open as `URI`.
    pub fn opening(text: &str) -> Self {
        let mut client = Self::start();
        client.open(URI, text);
        client
    }

    pub fn initialize(&mut self, params: Value) -> Value {
        let result = self.request("initialize", params);
        self.notify("initialized", json!({}));
        result
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: impl AsRef<[u8]>) {
        let body = body.as_ref();
        self.send_bytes(
            &[
                format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(),
                body,
            ]
            .concat(),
        );
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send_body(
            json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params})
                .to_string(),
        );
        self.last_id
    }

    pub fn reply(&mut self, request: &Value, result: Value) {
        self.send_body(
            json!({"jsonrpc": "2.0", "id": request["id"], "result": result}).to_string(),
        );
    }

    pub fn response(&mut self, id: u64) -> Value {
        self.wait_from(0, |message| {
            message["id"] == id && message.get("method").is_none()
        })
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.response(id);
        response
            .get("result")
            .unwrap_or_else(|| panic!("{method}: {response}"))
            .clone()
    }

    /// The first message from `start` on in the log, or yet to come, that is `wanted`.
    pub fn wait_from(&mut self, start: usize, wanted: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + PATIENCE;
        let mut index = start;
        loop {
            match self.log.get(index) {
                Some(message) if wanted(message) => return message.clone(),
                Some(_) => index += 1,
                None => self.receive(deadline),
            }
        }
    }

    /// The next message that is `wanted`.
    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        self.wait_from(self.log.len(), wanted)
    }

    fn receive(&mut self, deadline: Instant) {
        let message = self
            .messages
            .recv_timeout(deadline.saturating_duration_since(Instant::now()));
        let message = message.unwrap_or_else(|error| {
            panic!(
                "{error}; the last messages were {:#}",
                json!(self.log[self.log.len().saturating_sub(5)..])
            )
        });
        if self.replies && message.get("id").is_some() && message.get("method").is_some() {
            let is_configuration = message["method"] == "workspace/configuration";
            self.reply(
                &message,
                if is_configuration {
                    json!([self.settings])
                } else {
                    Value::Null
                },
            );
        }
        self.log.push(message);
    }

    /// The parameters of each logged message with this method.
    pub fn sent(&self, method: &str) -> Vec<&Value> {
        self.log
            .iter()
            .filter(|message| message["method"] == method)
            .map(|message| &message["params"])
            .collect()
    }

    fn next_version(&mut self, uri: &str) -> u64 {
        self.last_version += 1;
        self.versions.insert(uri.into(), self.last_version);
        self.last_version
    }

    pub fn version(&self, uri: &str) -> u64 {
        self.versions[uri]
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        let document = json!({"uri": uri, "languageId": "fpcl", "version": self.next_version(uri), "text": text});
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, uri: &str, changes: Value) {
        let document = json!({"uri": uri, "version": self.next_version(uri)});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
    }

    pub fn set_text(&mut self, uri: &str, text: &str) {
        self.change(uri, json!([{ "text": text }]));
    }

    pub fn close(&mut self, uri: &str) {
        self.notify(
            "textDocument/didClose",
            json!({"textDocument": {"uri": uri}}),
        );
    }

    /// The diagnostics of the document's current version, once every question is settled.
    pub fn settled(&mut self, uri: &str) -> Value {
        let version = self.version(uri);
        self.wait_from(0, |message| {
            let status = &message["params"];
            message["method"] == "fpcl/status"
                && status["uri"] == uri
                && status["version"] == version
                && status["checking"] == false
        });
        let published = self.sent("textDocument/publishDiagnostics");
        let last = published
            .iter()
            .rfind(|params| params["uri"] == uri)
            .unwrap();
        assert_eq!(last["version"], version);
        last["diagnostics"].clone()
    }

    /// The next diagnostics of the document whose errors' codes are exactly these.
    pub fn wait_for_errors(&mut self, uri: &str, codes: &[&str]) -> Value {
        self.wait_for_diagnostics(uri, |diagnostics| error_codes(diagnostics) == codes)
    }

    pub fn wait_for_diagnostics(&mut self, uri: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let message = self.wait(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && wanted(&message["params"]["diagnostics"])
        });
        message["params"]["diagnostics"].clone()
    }

    pub fn hover(&mut self, uri: &str, position: Value) -> Value {
        self.request(
            "textDocument/hover",
            json!({"textDocument": {"uri": uri}, "position": position}),
        )
    }

    /// The hover's text at the start of `part`, in `URI`.
    pub fn hover_on(&mut self, source: &str, part: &str) -> String {
        let hover = self.hover(URI, text::position_of(source, part));
        hover["contents"]["value"]
            .as_str()
            .unwrap_or_else(|| panic!("no hover on {part}"))
            .into()
    }

    pub fn hints(&mut self, uri: &str) -> Value {
        self.request("textDocument/inlayHint", all_hints(uri))
    }

    pub fn actions(&mut self, uri: &str, range: Value) -> Value {
        let params =
            json!({"textDocument": {"uri": uri}, "range": range, "context": {"diagnostics": []}});
        self.request("textDocument/codeAction", params)
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        eventually("the server ends", || self.process.try_wait().unwrap()).code()
    }

    /// Waits until the server has written `text` to standard error.
    pub fn wait_for_log(&self, text: &str) {
        let is_logged = || self.logs.lock().unwrap().contains(text);
        eventually("it is logged", || is_logged().then_some(()));
    }

    #[cfg(target_os = "linux")]
    pub fn wait_until_idle(&self) {
        self.wait_until_idle_for(Duration::from_millis(500));
    }

    /// Waits for a span in which the server uses no measurable processor time.
    #[cfg(target_os = "linux")]
    pub fn wait_until_idle_for(&self, span: Duration) {
        let ticks = || {
            let stat =
                std::fs::read_to_string(format!("/proc/{}/stat", self.process.id())).unwrap();
            let fields = stat.rsplit_once(')').unwrap().1.split_whitespace();
            fields
                .skip(11)
                .take(2)
                .map(|ticks| ticks.parse::<u64>().unwrap())
                .sum::<u64>()
        };
        eventually("the server is idle", || {
            let before = ticks();
            thread::sleep(span);
            (ticks() == before).then_some(())
        });
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn all_hints(uri: &str) -> Value {
    let range =
        json!({"start": {"line": 0, "character": 0}, "end": {"line": 1_000_000, "character": 0}});
    json!({"textDocument": {"uri": uri}, "range": range})
}

pub fn errors(diagnostics: &Value) -> Vec<&Value> {
    items(diagnostics)
        .iter()
        .filter(|diagnostic| diagnostic["severity"] == 1)
        .collect()
}

pub fn error_codes(diagnostics: &Value) -> Vec<&str> {
    errors(diagnostics)
        .iter()
        .map(|error| error["code"].as_str().unwrap())
        .collect()
}

fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Strict, so that anything else on standard output fails the test.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output
            .read_line(&mut header)
            .ok()
            .filter(|read| *read > 0)?;
    }
    let length = header
        .strip_prefix("Content-Length: ")
        .unwrap()
        .trim_end()
        .parse()
        .unwrap();
    let mut body = vec![0; length];
    Read::read_exact(output, &mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
