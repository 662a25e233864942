//! Keeps fuzzing after a panic, so that one shallow fault does not hide all others.

use std::panic::{self, PanicHookInfo};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};
use std::{env, fs};

use libfuzzer_sys::Corpus;

static INPUT: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Without this folder, a panic ends the run.
static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let folder = PathBuf::from(env::var_os("FPCL_FINDINGS")?);
    let kept = folder.clone();
    panic::set_hook(Box::new(move |panic| record(&kept, panic)));
    Some(folder)
});

/// Runs a target on one input. The target gives `None` for an input that is not worth keeping.
pub fn attempt(input: &[u8], target: fn(&[u8]) -> Option<()>) -> Corpus {
    let outcome = if FOLDER.is_some() {
        input.clone_into(&mut INPUT.lock().expect("nothing panics under this lock"));
        panic::catch_unwind(|| target(input)).unwrap_or(None)
    } else {
        target(input)
    };
    outcome.map_or(Corpus::Reject, |()| Corpus::Keep)
}

/// Keeps the shortest input for each line that panics, with its message.
fn record(folder: &Path, panic: &PanicHookInfo<'_>) {
    let input = INPUT.lock().expect("nothing panics under this lock");
    let place = panic.location().expect("a panic has a place");
    let name = format!("{}-{}", place.file(), place.line());
    let file = folder.join(name.replace(|c: char| !c.is_alphanumeric(), "-"));
    if fs::read(&file).is_ok_and(|known| known.len() <= input.len()) {
        return;
    }
    fs::write(&file, &*input)
        .and_then(|()| fs::write(file.with_extension("txt"), panic.to_string()))
        .expect("the folder for findings is writable");
}
