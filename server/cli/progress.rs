//! Shows a progress bar on a terminal, for work that takes a noticeable time.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::parallel;

/// Work that ends sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(300);
const REDRAW: Duration = Duration::from_millis(100);

/// Works like [`parallel::map`], and counts the items on standard error if that is a terminal.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let terminal = ProgressDrawTarget::stderr();
    if terminal.is_hidden() {
        return parallel::map(items, work);
    }
    let bar = ProgressBar::with_draw_target(Some(items.len() as u64), ProgressDrawTarget::hidden());
    let template = "{spinner} [{bar:30}] {pos}/{len} questions, {elapsed}";
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
    let bar = &bar;
    let (running, ended) = channel::<()>();
    thread::scope(|scope| {
        let draw = move || {
            let goes_on = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                bar.set_draw_target(terminal);
                while goes_on(REDRAW) {
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        };
        // If the thread cannot be started, the work goes on without a bar.
        let _ = thread::Builder::new().spawn_scoped(scope, draw);
        let _running = running;
        parallel::map(items, |item| {
            let result = work(item);
            bar.inc(1);
            result
        })
    })
}
