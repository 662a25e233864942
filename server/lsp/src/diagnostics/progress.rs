//! Work-done progress for a check that takes long enough to be noticed.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use crate::documents::Revision;

const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(200);

/// Follows the number of open jobs until its sender is dropped.
pub(super) fn show(client: &Client, revision: &Revision, open: watch::Receiver<usize>) {
    if revision.abilities.progress && *open.borrow() > 0 {
        let name = revision.path.file_name().unwrap_or_default().display();
        // The report gets a task of its own, because it has to end the progress even after the
        // check was dropped.
        tokio::spawn(report(client.clone(), format!("Checking {name}"), open));
    }
}

async fn report(client: Client, title: String, mut open: watch::Receiver<usize>) {
    static NEXT_TOKEN: AtomicU64 = AtomicU64::new(0);

    let finished = open.wait_for(|open| *open == 0);
    if timeout(DELAY, finished).await.is_ok() {
        return;
    }
    let token = NEXT_TOKEN.fetch_add(1, Ordering::Relaxed);
    let token = NumberOrString::String(format!("fpcl/check/{token}"));
    let create = WorkDoneProgressCreateParams {
        token: token.clone(),
    };
    let created = client.send_request::<WorkDoneProgressCreate>(create);
    if created.await.is_err() {
        return;
    }
    let send = |progress| {
        client.send_notification::<Progress>(ProgressParams {
            token: token.clone(),
            value: ProgressParamsValue::WorkDone(progress),
        })
    };
    let message = |open| match open {
        1 => Some("1 question left".to_owned()),
        _ => Some(format!("{open} questions left")),
    };

    // The easy jobs are over by now. Counting them would start the bar at nearly full.
    let total = (*open.borrow_and_update()).max(1);
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title,
        cancellable: Some(false),
        message: message(total),
        percentage: Some(0),
    }))
    .await;
    while open.changed().await.is_ok() {
        let left = *open.borrow_and_update();
        if left == 0 {
            break;
        }
        send(WorkDoneProgress::Report(WorkDoneProgressReport {
            cancellable: None,
            message: message(left),
            percentage: u32::try_from((total - left) * 100 / total).ok(),
        }))
        .await;
        sleep(INTERVAL).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
