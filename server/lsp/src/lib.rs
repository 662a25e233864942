//! The language server protocol for fpcl: positions, scheduling and cancellation, and no logic.
//!
//! One thread applies the client's messages in order and owns all that changes. Whatever may take
//! time runs on a worker thread, on a snapshot, and is cancelled by dropping its future.
//!
//! A new request needs a file in `requests`, a method in `server`, and an entry in `capabilities`.

mod abilities;
mod capabilities;
mod convert;
mod diagnostics;
mod documents;
mod library;
mod position;
mod requests;
mod server;
mod settings;
mod transport;
mod uris;
mod watcher;
mod worker;
mod workspace;

use std::io;
use std::process::ExitCode;

use fpcl_ide::Settings;
use tower_lsp::LspService;
use tracing::level_filters::LevelFilter;

pub use crate::settings::parse::timeout_from_seconds;

/// Serves one client on standard input and output until it sends `exit` or goes away.
///
/// `defaults` fills in the settings that the client omits. The status is success only if the
/// client asked for `shutdown` first.
pub fn serve_stdio(defaults: Settings) -> io::Result<ExitCode> {
    serve_stdio_for(None, defaults)
}

/// Works like [`serve_stdio`], and also ends when the editor's process with this id does.
pub fn serve_stdio_for(editor: Option<u64>, defaults: Settings) -> io::Result<ExitCode> {
    log_to_standard_error();
    // A huge page stays resident while any of it is used, so a long-running server would grow.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_name("fpcl-worker")
        .thread_stack_size(worker::STACK_BYTES)
        .build()?;
    let (service, socket) = LspService::build(|client| server::Server::new(client, defaults))
        .custom_method(requests::forms::METHOD, server::Server::forms)
        .custom_method(requests::picture::METHOD, server::Server::picture)
        .finish();
    let status = runtime.block_on(transport::serve(
        service,
        socket,
        editor,
        io::stdin(),
        io::stdout(),
    ));
    // Waiting for the workers would keep the process alive for a client that has left.
    runtime.shutdown_background();
    status
}

fn log_to_standard_error() {
    let level = std::env::var("FPCL_LOG")
        .ok()
        .and_then(|level| level.parse().ok())
        .unwrap_or(LevelFilter::WARN);
    // This fails only if the embedding program has a subscriber, which then gets the logs.
    let _ = tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_max_level(level)
        .log_internal_errors(false)
        .try_init();
}
