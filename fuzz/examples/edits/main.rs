//! After any edits, every request gets the answer that it gets in a freshly opened project.
//!
//! An input is the main file, and then steps that each begin with the byte 0xFF. A step has a byte
//! for its kind, two for an offset, one for a length, and then the text to type.
#![no_main]

mod requests;

use std::ops::Range;
use std::time::{Duration, Instant};

use fpcl_fuzz::{
    LIBRARY, MAIN, Sources, TABLE, answered, apply, assert_action_keeps_meaning, attempt, boundary,
    is_confined, mutate, path,
};
use fpcl_ide::{CodeAction, Host, TextEdit};
use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};

const TIMEOUT: Duration = Duration::from_millis(500);
const MOST_STEPS: usize = 6;
/// Actions can multiply the text.
const MOST_BYTES: usize = 4096;

fuzz_target!(|input: &[u8]| -> Corpus { attempt(input, check) });
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(data, size, most, seed)
});

struct Editor {
    sources: Sources,
    host: Host,
    /// What the last step was offered.
    actions: Vec<CodeAction>,
}

fn check(input: &[u8]) -> Option<()> {
    let mut parts = input.split(|&byte| byte == 0xFF);
    let sources = Sources::new(&String::from_utf8_lossy(parts.next()?));
    is_confined(&sources.0[MAIN]).then_some(())?;
    let mut editor = Editor {
        host: sources.host(TIMEOUT),
        sources,
        actions: Vec::new(),
    };
    in_time(|| answered(&editor.host))?;
    for step in parts.take(MOST_STEPS) {
        let (&[kind, high, low, length], typed) = step.split_first_chunk()?;
        let offset = usize::from(u16::from_be_bytes([high, low]));
        let place = |text: &str| {
            let start = boundary(text, offset);
            start..boundary(text, text.len().min(start + usize::from(length % 32)))
        };
        let typed = String::from_utf8_lossy(typed);
        editor.change(kind, place, &typed);
        let texts = &editor.sources.0;
        let is_usable = |text: &String| is_confined(text) && text.len() <= MOST_BYTES;
        texts.iter().all(is_usable).then_some(())?;
        editor.ask(place(&texts[MAIN]), &typed)?;
    }
    Some(())
}

/// `None` if a question may have met its timeout, after which answers are free to differ.
fn in_time<T>(work: impl FnOnce() -> T) -> Option<T> {
    let start = Instant::now();
    let result = work();
    (start.elapsed() < TIMEOUT).then_some(result)
}

impl Editor {
    fn change(&mut self, kind: u8, place: impl Fn(&str) -> Range<usize>, typed: &str) {
        let file = match kind % 8 {
            0 => LIBRARY,
            1 => TABLE,
            _ => MAIN,
        };
        let edits = match kind % 8 {
            0..=3 => vec![TextEdit {
                range: place(&self.sources.0[file]),
                text: typed.to_owned(),
            }],
            4 if !self.actions.is_empty() => {
                let chosen = usize::from(kind / 8) % self.actions.len();
                self.actions.swap_remove(chosen).edits
            }
            // Only the cursor moves.
            _ => Vec::new(),
        };
        for edit in edits.iter().rev() {
            self.host.edit(&path(file), edit.range.clone(), &edit.text);
        }
        self.sources.0[file] = apply(&self.sources.0[file], &edits);
    }

    fn ask(&mut self, selection: Range<usize>, name: &str) -> Option<()> {
        let ask = |host| in_time(|| requests::all(host, &self.sources, selection.clone(), name));
        let (edited, actions) = ask(&self.host)?;
        let fresh_host = self.sources.host(TIMEOUT);
        let (fresh, _) = ask(&fresh_host)?;
        for (edited, fresh) in edited.iter().zip(&fresh) {
            assert_eq!(edited, fresh, "in {:?}", self.sources);
        }
        let before = self.sources.program();
        for action in &actions {
            let changed = apply(before.text(), &action.edits);
            if changed.len() <= MOST_BYTES {
                let after = self.sources.with_main(changed).program();
                assert_action_keeps_meaning(action, &before, &after);
            }
        }
        self.actions = actions;
        Some(())
    }
}
