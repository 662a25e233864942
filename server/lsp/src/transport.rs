//! Carries messages between the client and a tower-lsp service.
//!
//! This stands in for tower-lsp's `Server`, which ends at the first malformed message, outlives
//! `exit`, lets a panic through, and makes an edit or a cancellation wait for a free handler slot.

mod editor_process;
mod framing;
mod repair;
#[cfg(test)]
mod tests;
mod uris;

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::time::Duration;
use std::{sync, thread};

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::json;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use self::editor_process::EditorProcess;
use self::framing::Frame;
use self::repair::Incoming;
use self::uris::ClientUris;

/// Once the client is done, the last answers get this long to be computed, and as long again to be
/// written.
const EXIT_TIMEOUT: Duration = Duration::from_secs(1);

pub(crate) async fn serve<S: LanguageServer>(
    service: LspService<S>,
    socket: ClientSocket,
    editor: Option<u64>,
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> io::Result<ExitCode> {
    let mut incoming = spawn_reader(input)?;
    let (outgoing, mut writer_ended) = spawn_writer(output)?;
    let (mut to_client, mut from_client) = socket.split();
    let mut connection = Connection {
        service,
        outgoing,
        uris: ClientUris::default(),
        running: JoinSet::new(),
        editor: EditorProcess::default(),
        shut_down: false,
    };
    connection.editor.watch(editor);

    let writer_is_alive = loop {
        tokio::select! {
            // Output goes first, so that messages leave in the order in which they were made.
            biased;
            Some(request) = to_client.next() => connection.send(&repair::outgoing(request)),
            Some(Ok(response)) = connection.running.join_next() => connection.respond(response),
            _ = &mut writer_ended => break false,
            () = connection.editor.ended() => break true,
            message = incoming.recv() => match message {
                None => break true,
                Some(Incoming::Call(call)) if call.method() == "exit" => break true,
                Some(Incoming::Call(call)) => connection.call(call).await,
                Some(Incoming::Reply(reply)) => drop(from_client.send(reply).await),
                Some(Incoming::Refused(response)) => connection.respond(Some(response)),
                Some(Incoming::TooLarge(reason)) => connection.refuse_large(reason),
            },
        }
    };

    let status = if connection.shut_down {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    };
    if writer_is_alive {
        let _ = timeout(EXIT_TIMEOUT, connection.finish()).await;
        let _ = timeout(EXIT_TIMEOUT, writer_ended).await;
    }
    Ok(status)
}

struct Connection<S> {
    service: LspService<S>,
    outgoing: sync::mpsc::Sender<String>,
    uris: ClientUris,
    running: JoinSet<Option<Response>>,
    editor: EditorProcess,
    shut_down: bool,
}

impl<S: LanguageServer> Connection<S> {
    /// Runs a handler up to its first wait before the next message is looked at. So an edit is
    /// applied, and a read takes its snapshot, in the client's order.
    async fn call(&mut self, call: Request) {
        self.uris.learn(&call);
        let (id, method) = (call.id().cloned(), call.method().to_owned());
        tracing::debug!(method, ?id, "received");
        if method == "initialize" {
            self.editor
                .watch(call.params().and_then(|it| it["processId"].as_u64()));
        }
        let mut handler = AssertUnwindSafe(self.service.call(call))
            .catch_unwind()
            .map(|outcome| match outcome {
                // tower-lsp leaves a request unanswered if its method starts with `$/`.
                Ok(Ok(None)) => id.map(|id| Response::from_error(id, Error::method_not_found())),
                Ok(response) => response.ok().flatten(),
                Err(_panic) => id.map(|id| Response::from_error(id, Error::internal_error())),
            })
            .boxed();
        let response = match method.as_str() {
            // These two are awaited at once, because they decide how every later message is
            // treated.
            "initialize" | "shutdown" => Some(handler.as_mut().await),
            _ => handler.as_mut().now_or_never(),
        };
        match response {
            Some(response) => {
                self.shut_down |=
                    method == "shutdown" && response.as_ref().is_some_and(Response::is_ok);
                self.respond(response);
            }
            None => drop(self.running.spawn(handler)),
        }
    }

    /// Tells the user that a message was too large. It may have been an edit, whose loss must not
    /// go unnoticed.
    fn refuse_large(&self, reason: String) {
        let message = format!("fpcl ignored a message from the editor: {reason}.");
        self.send(
            &Request::build("window/showMessage")
                .params(json!({"type": 1, "message": message}))
                .finish(),
        );
        self.send(&repair::refusal(Id::Null, Error::invalid_request(), reason));
    }

    async fn finish(mut self) {
        while let Some(Ok(response)) = self.running.join_next().await {
            self.respond(response);
        }
    }

    fn respond(&self, response: Option<Response>) {
        if let Some(response) = response {
            self.send(&response);
        }
    }

    fn send(&self, message: &impl Serialize) {
        match self.uris.serialize(message) {
            // If the writer is gone, the main loop is about to notice.
            Ok(text) => drop(self.outgoing.send(text)),
            Err(error) => tracing::error!("cannot serialize a message: {error}"),
        }
    }
}

fn spawn_reader(input: impl Read + Send + 'static) -> io::Result<mpsc::Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel(4);
    let read = move || {
        let mut input = BufReader::new(input);
        while let Ok(frame) = framing::read(&mut input) {
            let message = match frame {
                Frame::Body(body) => repair::message(&body),
                Frame::TooLarge(length) => Incoming::TooLarge(format!(
                    "it has {length} bytes, and the limit is {} MiB",
                    framing::MAX_MESSAGE_BYTES >> 20
                )),
                Frame::NoLength => Incoming::Refused(repair::refusal(
                    Id::Null,
                    Error::parse_error(),
                    "the header has no valid Content-Length",
                )),
            };
            if sender.blocking_send(message).is_err() {
                break;
            }
        }
    };
    thread::Builder::new()
        .name("fpcl-reader".into())
        .spawn(read)?;
    Ok(receiver)
}

/// The queue has no bound: a client that writes everything before it reads must not deadlock.
fn spawn_writer(
    output: impl Write + Send + 'static,
) -> io::Result<(sync::mpsc::Sender<String>, oneshot::Receiver<()>)> {
    let (sender, receiver) = sync::mpsc::channel::<String>();
    let (ends, ended) = oneshot::channel();
    let write = move || {
        let mut output = BufWriter::new(output);
        let _ = receiver
            .iter()
            .try_for_each(|body| framing::write(&mut output, &body));
        let _ = ends.send(());
    };
    thread::Builder::new()
        .name("fpcl-writer".into())
        .spawn(write)?;
    Ok((sender, ended))
}
