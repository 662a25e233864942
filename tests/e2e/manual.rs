//! Holds the README and `docs/` to the product.
//!
//! A block marked `fpcl` must give no diagnostic but hints, and one marked `fpcl,CODE` that code and
//! no other. A block of any language marked `file=NAME` is a file for the others on its page. One
//! marked `z3` needs that prover.
//!
//! In a `console` block, bash runs the lines that start with `$ `, and they must print the other lines.
//! A line `…` stands for any lines. JSON is compared as data, in which `"…"`, `{…}` and `[…]` stand
//! for any value. The blocks of a page run in order, in one folder that has the page's files. A block
//! marked `in=FOLDER` starts anew, in a copy of that folder of the repository.
//!
//! A picture that the commands write must equal the one of that name in `docs/images`, which
//! `INSTA_UPDATE=always` renews. A block marked `text hover=FILE:NAME` is the hover on that definition.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use fpcl_lang::Code;
use serde_json::{Value, json};

use crate::support::client::{Client, URI};
use crate::support::command::{Folder, column};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const DIAGNOSTICS: &str = include_str!("../../docs/reference/diagnostics.md");

fn files_below(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    paths
        .flat_map(|path| match path.is_dir() {
            true => files_below(&path, extension),
            false => Vec::from_iter(
                path.extension()
                    .eq(&Some(extension.as_ref()))
                    .then_some(path),
            ),
        })
        .collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files_below(&Path::new(ROOT).join("docs"), "md");
    pages.push(Path::new(ROOT).join("README.md"));
    pages
}

struct Block<'a> {
    line: usize,
    language: &'a str,
    code: Option<&'a str>,
    marks: Vec<&'a str>,
    text: String,
}

impl<'a> Block<'a> {
    /// The value of a mark such as `file=a.fpcl`.
    fn mark(&self, key: &str) -> Option<&'a str> {
        let mut marks = self.marks.iter();
        marks.find_map(|it| it.strip_prefix(key)?.strip_prefix('='))
    }
}

fn folder_with_files(blocks: &[Block]) -> Folder {
    let files = blocks
        .iter()
        .filter_map(|it| Some((it.mark("file")?, &*it.text)));
    Folder::with(&Vec::from_iter(files))
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().zip(1..));
    while let Some((opening, line)) = lines.next() {
        let Some(marks) = opening.trim_start().strip_prefix("```") else {
            continue;
        };
        let mut words = marks.split_whitespace();
        let mut kind = words.next().unwrap_or_default().split(',');
        let body = lines.by_ref().take_while(|(text, _)| text.trim() != "```");
        blocks.push(Block {
            line,
            language: kind.next().unwrap(),
            code: kind.next(),
            marks: words.collect(),
            text: body.flat_map(|(text, _)| [text, "\n"]).collect(),
        });
    }
    blocks
}

fn codes_of(block: &Block, folder: &Folder) -> BTreeSet<String> {
    let name = block.mark("file").unwrap_or("a.fpcl");
    folder.write(name, &block.text);
    let diagnostics = match block.code {
        Some("shorter-form") => {
            let (mut client, uri) = (Client::start(), folder.uri(name));
            client.open(&uri, &block.text);
            client.settled(&uri)
        }
        code => {
            let timeout = if code == Some("undecided") {
                "1"
            } else {
                "100"
            };
            let run = folder.run(&["check", name, "--format=json", "--timeout", timeout]);
            run.json()["diagnostics"].take()
        }
    };
    let codes = column(&diagnostics, "code");
    codes.into_iter().map(str::to_owned).collect()
}

#[test]
fn every_block_gives_the_diagnostics_that_it_says() {
    check_blocks(false);
}

#[test]
#[ignore = "needs Z3"]
fn every_block_with_an_open_range_is_proved() {
    check_blocks(true);
}

fn check_blocks(needs_z3: bool) {
    let is_wanted = |it: &&Block| it.language == "fpcl" && it.marks.contains(&"z3") == needs_z3;
    let (mut checked, mut wrong) = (0, Vec::new());
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let blocks = blocks(&page);
        let folder = folder_with_files(&blocks);
        for block in blocks.iter().filter(is_wanted) {
            checked += 1;
            let codes = codes_of(block, &folder);
            if !codes.iter().eq(block.code) {
                wrong.push(format!("{}:{}: {codes:?}", path.display(), block.line));
            }
        }
    }
    assert!(checked > 0 && wrong.is_empty(), "{wrong:#?}");
}

/// Whether the lines are those shown, where a line `…` stands for any lines.
fn lines_fit(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "…" => {
            (1..=printed.len()).any(|skipped| lines_fit(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && lines_fit(rest, &printed[1..]),
    }
}

/// Whether the value is the one shown, where `"…"` stands for any value.
fn value_fits(shown: &Value, printed: &Value) -> bool {
    match (shown, printed) {
        (Value::Array(shown), Value::Array(printed)) => {
            shown.len() == printed.len() && shown.iter().zip(printed).all(|(a, b)| value_fits(a, b))
        }
        (Value::Object(shown), Value::Object(printed)) => {
            let fits = |(key, a)| printed.get(key).is_some_and(|b| value_fits(a, b));
            shown.len() == printed.len() && shown.iter().all(fits)
        }
        _ => shown == "…" || shown == printed,
    }
}

fn output_fits(shown: &str, printed: &str) -> bool {
    let data = shown.replace("{…}", "\"…\"").replace("[…]", "\"…\"");
    match [&data, printed].map(serde_json::from_str::<Value>) {
        [Ok(shown), Ok(printed)] => value_fits(&shown, &printed),
        _ => lines_fit(
            &Vec::from_iter(shown.lines()),
            &Vec::from_iter(printed.lines()),
        ),
    }
}

#[test]
fn only_an_ellipsis_lets_a_page_leave_output_out() {
    assert!(output_fits("a\n  …\nd\n", "a\nb\nc\nd\n"));
    assert!(output_fits(r#"[{"a": {…}}]"#, r#"[ {"a": {"b": 1}} ]"#));
    for (shown, printed) in [
        ("", "error"),
        ("a", "a\nb"),
        ("a\n…\nc", "a\nb\nd"),
        ("a\n…", "a"),
        (r#"{"a": 1}"#, r#"{"a": 1, "b": 2}"#),
        (r#"{"a": "…"}"#, r#"{"b": 1}"#),
        ("[1]", "[1, 2]"),
    ] {
        assert!(!output_fits(shown, printed), "{shown}");
    }
}

/// Runs the console blocks of one folder, and returns where the manual differs from what they did.
#[cfg(unix)]
fn faults_of_session(session: &[&Block], folder: &Folder) -> Vec<String> {
    let root = Path::new(ROOT);
    let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    let source = session[0].mark("in").map(|it| root.join(it));
    let entries = source.iter().flat_map(|it| it.read_dir().unwrap());
    let originals = Vec::from_iter(entries.map(|it| it.unwrap().path()));
    for original in &originals {
        folder.write(&name(original), fs::read(original).unwrap());
    }

    let mut faults = Vec::new();
    for block in session {
        let (mut script, mut shown) = ("exec 2>&1\n".to_owned(), String::new());
        for line in block.text.split_inclusive('\n') {
            match line.strip_prefix("$ ") {
                Some(command) => script += command,
                None => shown += line,
            }
        }
        let printed = folder.shell(&script).stdout;
        if !output_fits(&shown, &printed) {
            faults.push(format!("line {} prints:\n{printed}", block.line));
        }
    }

    // The commands may write a specification or a picture that the repository has too.
    let is_renewing = std::env::var("INSTA_UPDATE").is_ok_and(|it| it == "always");
    let specifications = source.iter().flat_map(|it| files_below(it, "fpcl"));
    for kept in specifications.chain(files_below(&root.join("docs/images"), "svg")) {
        let Ok(written) = fs::read(folder.path(&name(&kept))) else {
            continue;
        };
        if is_renewing {
            fs::write(&kept, written).unwrap();
        } else if fs::read(&kept).unwrap() != written {
            faults.push(format!("the commands write another {}", kept.display()));
        }
    }
    faults
}

#[cfg(unix)]
#[test]
fn every_command_prints_what_its_page_shows() {
    let (mut checked, mut wrong) = (0, String::new());
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let blocks = blocks(&page);
        let consoles = Vec::from_iter(blocks.iter().filter(|it| it.language == "console"));
        for session in consoles.chunk_by(|_, next| next.mark("in").is_none()) {
            checked += session.len();
            for fault in faults_of_session(session, &folder_with_files(&blocks)) {
                wrong += &format!("{}: {fault}\n", path.display());
            }
        }
    }
    assert!(checked > 0 && wrong.is_empty(), "{wrong}");
}

#[test]
fn every_hover_is_what_the_server_says() {
    let mut checked = 0;
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        for block in blocks(&page) {
            let Some((file, name)) = block.mark("hover").and_then(|it| it.split_once(':')) else {
                continue;
            };
            checked += 1;
            let source = fs::read_to_string(Path::new(ROOT).join(file)).unwrap();
            // A client that declares no capability gets plain text.
            let mut client = Client::with(json!({"capabilities": {}}));
            client.open(URI, &source);
            let hover = client.hover_on(&source, &format!("{name} ="));
            assert_eq!(hover, block.text.trim_end(), "{}", path.display());
        }
    }
    assert!(checked > 0);
}

/// Output in a block of another kind would escape the tests above.
#[test]
fn no_block_shows_a_command_or_its_output_without_a_test() {
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        for block in blocks(&page) {
            let is_untested = match block.language {
                "sh" | "bash" => block.text.lines().any(|it| it.starts_with("fpcl ")),
                "" | "text" | "csv" => block.marks.is_empty(),
                _ => false,
            };
            assert!(!is_untested, "{}:{}", path.display(), block.line);
        }
    }
}

/// The lines of a page that are outside its code blocks.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    page.split("```").step_by(2).flat_map(str::lines)
}

/// The targets of Markdown links, and of the images in HTML tags.
fn links(line: &str) -> impl Iterator<Item = &str> {
    let leads = ["](", "src=\"", "srcset=\""].into_iter();
    let rests = leads.flat_map(|lead| line.split(lead).skip(1));
    rests.filter_map(|rest| rest.split([')', '"']).next())
}

/// The anchor that GitHub gives the line, if it is a heading.
fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches('#').trim();
    let mut anchor = title.to_lowercase().replace(' ', "-");
    anchor.retain(|it| it.is_alphanumeric() || "-_".contains(it));
    Some(anchor)
}

fn leads_somewhere(link: &str, page: &Path) -> bool {
    let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.parent().unwrap().join(file),
    };
    let has_heading = |text: String| prose(&text).filter_map(anchor).any(|it| it == fragment);
    match fragment {
        "" => target.exists(),
        _ => fs::read_to_string(target).is_ok_and(has_heading),
    }
}

#[test]
fn every_relative_link_leads_somewhere() {
    let (mut checked, mut broken) = (0, Vec::new());
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        for link in prose(&page).flat_map(links).filter(|it| !it.contains(':')) {
            checked += 1;
            if !leads_somewhere(link, &path) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(checked > 0 && broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_code_is_documented_once_with_an_example() {
    let in_source = BTreeSet::from_iter(Code::ALL.iter().map(|code| code.as_str().to_owned()));
    assert_eq!(in_source.len(), Code::ALL.len(), "two codes share a name");
    let mut documented = BTreeSet::new();
    for section in DIAGNOSTICS.split("\n### ").skip(1) {
        let code = section.lines().next().unwrap();
        assert!(documented.insert(code.to_owned()), "{code} stands twice");
        let is_shown = blocks(section).iter().any(|block| block.code == Some(code));
        assert!(is_shown || section.contains("Example: "), "{code}");
    }
    let differing = Vec::from_iter(in_source.symmetric_difference(&documented));
    assert!(
        differing.is_empty(),
        "only in the source or only in docs/reference/diagnostics.md: {differing:?}"
    );
}
