use serde_json::json;

use crate::support::client::Client;
use crate::support::command::Folder;

const MAIN: &str = "port p\nconfig c = load \"c.csv\"\nassert p at c >= 0.5";
const GOOD: &str = "case,p\n[x](y)|z,0.9\n";
const WEAK: &str = "case,p\n[x](y)|z,0.1\n";
const FAILED: &[&str] = &["assertion-failed"];

#[test]
fn a_change_that_the_client_reports_shows_in_the_next_request() {
    let folder = Folder::with(&[("c.csv", GOOD)]);
    let main = folder.uri("main.fpcl");
    let mut client = Client::start();
    client.open(&main, MAIN);
    client.wait_for_errors(&main, &[]);
    folder.write("c.csv", WEAK);
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": folder.uri("c.csv"), "type": 2}]}),
    );
    let hover = client.hover(&main, json!({"line": 1, "character": 7}));
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(text.contains("| `[x](y)\\|z` | 0.1 |"), "{text}");
}

#[test]
fn values_follow_a_table_that_nobody_watches() {
    let folder = Folder::with(&[]);
    let main = folder.uri("main.fpcl");
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(&main, MAIN);
    client.wait_for_errors(&main, &["load-failed"]);
    for (table, errors) in [
        (GOOD, &[][..]),
        (WEAK, FAILED),
        ("p\n80", &["invalid-table"]),
    ] {
        folder.write("c.csv", table);
        client.wait_for_errors(&main, errors);
    }
}

#[test]
fn rules_follow_the_files_of_a_pattern_as_they_come_and_go() {
    let folder = Folder::with(&[]);
    let main = folder.uri("main.fpcl");
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(&main, &MAIN.replace("c.csv", "runs/*.csv"));
    client.wait_for_errors(&main, &["load-failed"]);
    folder.write("runs/1.csv", GOOD);
    client.wait_for_errors(&main, &[]);
    folder.write("runs/2.csv", WEAK);
    client.wait_for_errors(&main, FAILED);
    std::fs::remove_file(folder.path("runs/2.csv")).unwrap();
    client.wait_for_errors(&main, &[]);
}

#[test]
fn rules_follow_an_export_as_it_is_written() {
    let folder = Folder::with(&[]);
    let (main, export) = (
        folder.uri("main.fpcl"),
        include_str!("../../exports/zipkin.json"),
    );
    let mut client = Client::start();
    let rule = "set Callees = load \"t.json\" as {callee} port inn[Callees]
        config seen = load \"t.json\" as {inn[callee]} assert !inn[\"redis\"] at seen";
    client.open(&main, rule);
    client.wait_for_errors(&main, &["load-failed"; 2]);
    for (export, errors) in [
        (&export[..200], &["invalid-data"; 2][..]),
        (export, FAILED),
        (&export.replace("redis", "db"), &["index-out-of-range"]),
    ] {
        folder.write("t.json", export);
        client.wait_for_errors(&main, errors);
    }
}

#[test]
fn an_open_table_wins_over_the_disk_until_it_is_closed() {
    let folder = Folder::with(&[("c.csv", GOOD)]);
    let (main, table) = (folder.uri("main.fpcl"), folder.uri("c.csv"));
    let mut client = Client::start();
    client.open(&main, MAIN);
    client.wait_for_errors(&main, &[]);
    client.open(&table, WEAK);
    client.wait_for_errors(&main, FAILED);
    client.set_text(&table, "p\n80");
    client.wait_for_errors(&main, &["invalid-table"]);
    client.close(&table);
    client.wait_for_errors(&main, &[]);
}

#[cfg(unix)]
#[test]
fn a_table_that_keeps_its_length_and_time_is_read_again_at_the_next_edit() {
    let folder = Folder::with(&[]);
    let main = folder.uri("main.fpcl");
    let replace = |table| {
        folder.write("new", table);
        let file = std::fs::File::open(folder.path("new")).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
        std::fs::rename(folder.path("new"), folder.path("c.csv")).unwrap();
    };
    replace(GOOD);
    let mut client = Client::start();
    client.open(&main, MAIN);
    client.wait_for_errors(&main, &[]);
    replace(WEAK);
    client.set_text(&main, &format!("{MAIN}\n"));
    client.wait_for_errors(&main, FAILED);
}
