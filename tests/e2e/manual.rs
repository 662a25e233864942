//! Holds the README and `docs/` to the product.
//!
//! A block marked `fpcl` must give no diagnostic but hints, and one marked `fpcl,CODE` that code and
//! no other. A block of any language marked `file=NAME` is a file for the others on its page.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use fpcl_lang::Code;

use crate::support::client::Client;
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
    file: Option<&'a str>,
    text: String,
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
            file: words.find_map(|word| word.strip_prefix("file=")),
            text: body.flat_map(|(text, _)| [text, "\n"]).collect(),
        });
    }
    blocks
}

fn codes_of(block: &Block, folder: &Folder) -> BTreeSet<String> {
    let name = block.file.unwrap_or("a.fpcl");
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
    let (mut checked, mut wrong) = (0, Vec::new());
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let blocks = blocks(&page);
        let files = blocks.iter().filter_map(|it| Some((it.file?, &*it.text)));
        let folder = Folder::with(&Vec::from_iter(files));
        for block in blocks.iter().filter(|block| block.language == "fpcl") {
            checked += 1;
            let codes = codes_of(block, &folder);
            if !codes.iter().eq(block.code) {
                wrong.push(format!("{}:{}: {codes:?}", path.display(), block.line));
            }
        }
    }
    assert!(checked > 0 && wrong.is_empty(), "{wrong:#?}");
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
