use serde_json::json;

use crate::support::client::{Client, capabilities};
use crate::support::command::{Folder, column};

const COMMITTED: &str = "import \"lib.fpcl\"\nlet tidy = !!p & q\nlet rule = inner + q\n";
const SAVED: &str = "import \"lib.fpcl\"\nlet tidy = p & q\nlet rule = inner + q\n";

/// A repository in which a file and its import have changed since the last commit.
fn repository() -> Folder {
    let folder = Folder::with(&[
        ("a.fpcl", COMMITTED),
        ("lib.fpcl", "port p, q\nlet inner = p"),
    ]);
    folder.commit();
    folder.write("a.fpcl", SAVED);
    folder.write("lib.fpcl", "port p, q\nlet inner = p | q");
    folder
}

fn labels(client: &mut Client, uri: &str) -> Vec<String> {
    client.settled(uri);
    (column(&client.hints(uri), "label")
        .into_iter()
        .map(str::to_owned))
    .collect()
}

#[test]
fn hints_compare_with_the_last_commit_and_follow_it() {
    let (folder, mut client) = (repository(), Client::start());
    let uri = &folder.uri("a.fpcl");
    client.open(uri, SAVED);
    assert_eq!(labels(&mut client, uri), ["≡ as committed", "allows more"]);
    client.set_text(uri, &SAVED.replace("p & q", "p & !q"));
    assert_eq!(
        labels(&mut client, uri),
        ["allows more, and less", "allows more"]
    );
    client.set_text(uri, SAVED);
    client.settled(uri);

    let seen = client.log.len();
    folder.commit();
    client.wait_from(seen, |it| it["method"] == "fpcl/status");
    while !labels(&mut client, uri).is_empty() {
        let seen = client.log.len();
        client.wait_from(seen, |it| it["method"] == "workspace/inlayHint/refresh");
    }
}

#[test]
fn a_file_that_is_not_committed_is_compared_with_what_was_opened() {
    let (folder, mut client) = (repository(), Client::start());
    let uri = &folder.uri("new.fpcl");
    folder.write("new.fpcl", COMMITTED);
    client.open(uri, COMMITTED);
    client.set_text(uri, SAVED);
    assert_eq!(labels(&mut client, uri), ["≡ as opened"]);
}

#[cfg(unix)]
#[test]
fn git_is_not_run_in_an_untrusted_workspace_or_without_the_setting() {
    let (folder, tools) = (
        repository(),
        Folder::with(&[("git", "#!/bin/sh\n: >\"$0.ran\"\nexit 1\n")]),
    );
    assert_eq!(tools.shell("chmod +x git").code, 0);
    let mut untrusted = capabilities();
    untrusted["experimental"]["untrustedWorkspace"] = true.into();
    let off = json!({"inlayHints": {"changes": false}});
    for (params, expected, runs_git) in [
        (
            json!({"capabilities": untrusted}),
            &["≡ as opened"][..],
            false,
        ),
        (
            json!({"capabilities": capabilities(), "initializationOptions": off}),
            &[],
            false,
        ),
        (
            json!({"capabilities": capabilities()}),
            &["≡ as opened"],
            true,
        ),
    ] {
        let mut client = Client::spawn_with(&[("PATH", tools.path("").to_str().unwrap())], &[]);
        client.initialize(params);
        let uri = &folder.uri("a.fpcl");
        client.open(uri, SAVED);
        client.set_text(uri, COMMITTED);
        assert_eq!(labels(&mut client, uri), expected);
        assert_eq!(tools.path("git.ran").exists(), runs_git);
    }
}
