//! After any sequence of edits, the results are those of opening the final text afresh.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities};
use crate::support::text;

const LIBRARY_URI: &str = "file:///nowhere/library.fpcl";

const LIBRARY: &str =
    "port p, 𝔼\nset S = 1..2\nport r[S]\n/// A link.\nlet link(j) = only(p, r[j])\n";

const MAIN: &str = "\
import \"library.fpcl\"\r
port q // 😀
let a = p or not q\rlet b = ~(𝔼 & !p) and (q | !q)
let c = +[j in S] link(j)
let d = not q ⊕ p
assert a == b
assert c <= ~link(1) in two
config m = { {p: 0.9, q}, {𝔼: 0.2} }
eval ~a at m
assert b at m >= 0.5
";

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "", "", "", " ", "\n", "\r\n", "\r", "(", ")", "{", "}", "[", "]", ",", "\"", "//", "///", "=", "😀", "𝔼", "p", "q", "a", "1",
    " or ", " + ", " & ", "not ", "!", "~", "⊗", " or q", " and a", "let ", "assert ", "port ", " in boolean",
    "\nlet e = a + d\n", "\nalgebra boolean\n", "\nport z\n", "\nassert a != d\n", "\nlet a = q\n",
];

struct Buffer {
    uri: &'static str,
    text: String,
    /// The texts before each edit. Going back keeps the file from decaying into noise.
    history: Vec<String>,
}

impl Buffer {
    fn edit(&mut self, rng: &mut Rng) -> Value {
        let offsets = text::offsets(&self.text);
        let undone = if rng.u8(..5) < 2 {
            self.history.pop()
        } else {
            None
        };
        let (range, new) = match undone {
            Some(old) => {
                let start = *offsets
                    .iter()
                    .rfind(|at| old.starts_with(&self.text[..**at]))
                    .unwrap();
                let end = *offsets
                    .iter()
                    .find(|at| **at >= start && old[start..].ends_with(&self.text[**at..]))
                    .unwrap();
                (
                    start..end,
                    old[start..old.len() - (self.text.len() - end)].to_owned(),
                )
            }
            None => {
                self.history.push(self.text.clone());
                let start = rng.usize(..offsets.len());
                let end = (start + [0, 0, 1, 2, 12][rng.usize(..5)]).min(offsets.len() - 1);
                (
                    offsets[start]..offsets[end],
                    PIECES[rng.usize(..PIECES.len())].to_owned(),
                )
            }
        };
        let change = json!({"range": text::range(&self.text, range.clone()), "text": new});
        self.text.replace_range(range, &new);
        change
    }
}

fn results(client: &mut Client, buffer: &Buffer, mut rng: Rng) -> Value {
    let mut results = vec![client.settled(buffer.uri), client.hints(buffer.uri)];
    let offsets = text::offsets(&buffer.text);
    for _ in 0..5 {
        let at = offsets[rng.usize(..offsets.len())];
        results.push(client.hover(buffer.uri, text::position(&buffer.text, at)));
        let mut actions = client.actions(buffer.uri, text::range(&buffer.text, at..at));
        for action in actions.as_array_mut().unwrap() {
            action["edit"]["documentChanges"][0]["textDocument"]["version"].take();
        }
        results.push(actions);
    }
    results.into()
}

fn check(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let mut buffers = [(LIBRARY_URI, LIBRARY), (URI, MAIN)].map(|(uri, text)| Buffer {
        uri,
        text: text.into(),
        history: Vec::new(),
    });
    let open = |buffers: &[Buffer]| {
        // The hints on changes are the one result that depends on the text that was opened.
        let options = json!({"inlayHints": {"changes": false}});
        let mut client =
            Client::with(json!({"capabilities": capabilities(), "initializationOptions": options}));
        buffers
            .iter()
            .for_each(|buffer| client.open(buffer.uri, &buffer.text));
        client
    };
    let mut edited = open(&buffers);
    for round in 0..6 {
        for _ in 0..rng.usize(1..4) {
            let buffer = &mut buffers[usize::from(rng.u8(..4) > 0)];
            let changes: Vec<_> = (0..rng.usize(1..3))
                .map(|_| buffer.edit(&mut rng))
                .collect();
            edited.change(buffer.uri, changes.into());
            if rng.bool() {
                edited.settled(buffer.uri);
            }
        }
        let mut fresh = open(&buffers);
        // A new version with no change marks the check that has seen both texts.
        for client in [&mut edited, &mut fresh] {
            buffers
                .iter()
                .for_each(|it| client.change(it.uri, json!([])));
        }
        for buffer in &buffers {
            let probes = rng.fork();
            let (found, expected) = (
                results(&mut edited, buffer, probes.clone()),
                results(&mut fresh, buffer, probes),
            );
            assert!(
                found == expected,
                "seed {seed}, round {round}, {}\n{:?}\n{:?}\nafter edits: {found}\nafresh: {expected}",
                buffer.uri,
                buffers[0].text,
                buffers[1].text,
            );
        }
    }
}

#[test]
fn edited_equals_fresh() {
    let seeds = std::env::var("FPCL_EDIT_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    (0..seeds).for_each(check);
}
