//! Which files the command line and the server find in a folder.

use serde_json::json;

use crate::support::client::{Client, capabilities};
use crate::support::command::{Folder, items};

/// Not formatted, so that `fmt --check` lists every file that it finds.
const SOURCE: &str = "port  p\n";

const FOUND: [&str; 5] = [
    "B.FPCL",
    "a/kept.made.fpcl",
    "a/z.fpcl",
    "folder.fpcl/c.fpcl",
    "target/c.fpcl",
];

const SKIPPED: [&str; 9] = [
    ".hidden.fpcl",
    ".hidden/c.fpcl",
    "a/c.made.fpcl",
    "a/local.fpcl",
    "a/node_modules/c.fpcl",
    "cache/c.fpcl",
    "generated/c.fpcl",
    "node_modules/lib/c.fpcl",
    "notes.txt",
];

/// A project in the folder `top`.
fn tree() -> Folder {
    let folder = Folder::with(&[
        (
            "top/.gitignore",
            "/generated/\n*.made.fpcl\n!.hidden\n[z-a]\n",
        ),
        ("top/.ignore", "B.FPCL\n"),
        ("top/a/.gitignore", "local.fpcl\n!kept.made.fpcl\n"),
        ("top/cache/CACHEDIR.TAG", ""),
        ("outside/c.fpcl", SOURCE),
    ]);
    for name in FOUND.iter().chain(&SKIPPED) {
        folder.write(&format!("top/{name}"), SOURCE);
    }
    #[cfg(unix)]
    for link in ["top/link", "top/link.fpcl"] {
        std::os::unix::fs::symlink("../outside", folder.path(link)).unwrap();
    }
    folder
}

fn by_command_line(folder: &Folder, path: &str) -> Vec<String> {
    let run = folder.run(&["fmt", "--check", path]);
    assert_eq!(run.stderr, "");
    let listed = run.stdout.replace('\\', "/").replace("top/", "");
    let names = listed.lines();
    names
        .map(|it| it.replace(" is not formatted", ""))
        .collect()
}

fn by_server(folder: &Folder, path: &str) -> Vec<String> {
    let mut client = Client::with(json!({"rootUri": folder.uri(path), "capabilities": {}}));
    let symbols = client.request("workspace/symbol", json!({"query": "p"}));
    let uris = items(&symbols).iter().map(|it| &it["location"]["uri"]);
    uris.map(|uri| uri.as_str().unwrap().replace(&folder.uri("top/"), ""))
        .collect()
}

fn assert_both_find(folder: &Folder, path: &str, expected: &[&str]) {
    assert_eq!(by_command_line(folder, path), expected, "{path}");
    assert_eq!(by_server(folder, path), expected, "{path}");
}

#[test]
fn the_command_line_and_the_server_find_the_same_files() {
    let folder = tree();
    assert_both_find(&folder, "top", &FOUND);
    assert_both_find(&folder, "top/a", &FOUND[1..3]);
}

#[test]
fn only_a_repositorys_own_gitignore_files_count() {
    let folder = tree();
    folder.write(".gitignore", "*\n");
    folder.write("top/.git/info/exclude", "*\n");
    assert_both_find(&folder, "top", &FOUND);
    assert_both_find(&folder, "top/a", &FOUND[1..3]);
}

#[test]
fn a_path_that_is_named_is_not_skipped() {
    let folder = tree();
    for name in [".hidden", "a/node_modules", "cache", "generated"] {
        assert_both_find(
            &folder,
            &format!("top/{name}"),
            &[&format!("{name}/c.fpcl")],
        );
    }
    for name in SKIPPED {
        assert_eq!(by_command_line(&folder, &format!("top/{name}")), [name]);
    }
    #[cfg(unix)]
    assert_both_find(&folder, "top/link", &["link/c.fpcl"]);
}

#[cfg(unix)]
#[test]
fn the_command_line_reports_a_folder_that_it_cannot_read() {
    let folder = Folder::with(&[("deep/a.fpcl", SOURCE), ("z.fpcl", SOURCE)]);
    // Permissions do not stop the superuser. A path that is too long stops everyone.
    let (deep, next, name) = (folder.path("deep"), folder.path("next"), "d".repeat(200));
    for _ in 0..30 {
        std::fs::create_dir(&next).unwrap();
        std::fs::rename(&deep, next.join(&name)).unwrap();
        std::fs::rename(&next, &deep).unwrap();
    }
    let run = folder.run(&["fmt", "--check", "."]);
    assert_eq!((run.code, &*run.stdout), (2, "z.fpcl is not formatted\n"));
    let place = format!("cannot read `deep/{name}/");
    assert!(run.stderr.contains(&place), "{run:?}");
    assert!(run.stderr.contains("File name too long"), "{run:?}");
}

#[test]
fn the_client_is_asked_to_watch_extensions_in_either_case() {
    let mut client = Client::with(json!({"capabilities": capabilities()}));
    let request = client.wait(|it| it["method"] == "client/registerCapability");
    assert_eq!(
        request["params"]["registrations"][0]["registerOptions"]["watchers"],
        json!([
            {"globPattern": "**/*.[f-fF-F][p-pP-P][c-cC-C][l-lL-L]"},
            {"globPattern": "**/*.[c-cC-C][s-sS-S][v-vV-V]"},
            {"globPattern": "**/*.[t-tT-T][s-sS-S][v-vV-V]"},
        ])
    );
}
