use insta::assert_snapshot;
use serde_json::json;

use crate::support::command::{Folder, column};

const RULES: &str = r#"algebra boolean
set Allowed = load "data/*.csv*" as {(caller, callee)}
set Services = {a for (a, b) in Allowed} union {b for (a, b) in Allowed}
port out[Services], inn[Services]
let call(a, b) = only(out[a], inn[b])
let listed = |[(a, b) in Allowed] call(a, b)
"#;

fn calls(call: &str) -> String {
    format!("caller,callee\n{call}\n")
}

fn since(folder: &Folder) -> String {
    let run = folder.run(&["diff", "--since", "main"]);
    assert_eq!(run.stderr, "");
    assert_eq!(
        run.code == 0,
        run.stdout.contains("Nothing has changed"),
        "{run:?}"
    );
    run.stdout
}

#[test]
fn two_files_in_json() {
    let head = "algebra boolean\nport p, q, r\nlet same = p\n";
    let old = format!("{head}let rule = only(p) | only(q)\nlet gone = q");
    let new = format!("{head}let rule = only(p) | only(r)\nassert rule at {{ {{q}} }}");
    let folder = Folder::with(&[("old.fpcl", &old), ("new.fpcl", &new)]);
    let run = folder.run(&["diff", "old.fpcl", "new.fpcl", "--format", "json"]);
    let changes = &run.json()["changes"];
    assert_eq!(run.code, 1);
    assert_eq!(
        column(changes, "name"),
        ["same", "rule", "assert rule at { {q} }", "gone"]
    );
    assert_eq!(
        column(changes, "relation"),
        ["equal", "incomparable", "added", "removed"]
    );
    assert_eq!(changes[1]["newly_allowed"], json!(["only(r)"]));
    assert_eq!(changes[1]["newly_forbidden"], json!(["only(q)"]));
    let more = json!({"configuration": [{"r": "1"}], "left": "1", "right": "0", "refutes": "<="});
    assert_eq!(changes[1]["witnesses"][0], more);
    assert_eq!(changes[2]["status"], json!({"old": null, "new": "fails"}));
    assert_eq!(folder.run(&["diff", "old.fpcl", "old.fpcl"]).code, 0);
    assert_eq!(folder.run(&["diff", "old.fpcl"]).code, 2);
}

#[test]
fn what_is_undecided_says_why_and_lists_no_links() {
    let text = |last| {
        format!(
            "set S = 1..2000\nport s[S]\nlet pairs = |[a in S, b in 1..{last}] only(s[a], s[b])"
        )
    };
    let folder = Folder::with(&[("old.fpcl", &text(2000)), ("new.fpcl", &text(1999))]);
    let run = folder.run(&["diff", "old.fpcl", "new.fpcl", "--format=json"]);
    let change = &run.json()["changes"][0];
    assert_eq!((run.code, &change["relation"]), (3, &json!("unknown")));
    assert!(
        change["newly_forbidden"].is_null() && change["reason"].is_string(),
        "{change}"
    );
}

#[test]
fn imports_and_data_are_read_as_they_were() {
    let top = "algebra boolean\nimport \"shop/rules.fpcl\"\nlet all = listed";
    let folder = Folder::with(&[("top.fpcl", top), ("shop/rules.fpcl", RULES)]);
    for (name, call) in [
        ("kept", "web,cart"),
        ("gone", "web,mail"),
        ("packed", "web,pay"),
    ] {
        folder.write(&format!("shop/data/{name}.csv"), calls(call));
    }
    assert_eq!(folder.shell("gzip shop/data/packed.csv").code, 0);
    folder.commit();
    assert_eq!(since(&folder), "Nothing has changed in meaning.\n");

    folder.write("shop/data/new.csv", calls("cart,db"));
    folder.write("shop/data/packed.csv", calls("cart,pay"));
    assert_eq!(
        folder
            .shell("gzip -f shop/data/packed.csv && rm shop/data/gone.csv")
            .code,
        0
    );
    assert_snapshot!(since(&folder), @r#"
    shop/rules.fpcl:
    listed allows more, and less
      + call("cart", "db")
      + call("cart", "pay")
      - call("web", "pay")
      - call("web", "mail")

    top.fpcl:
    all allows more, and less
      + call("cart", "db")
      + call("cart", "pay")
      - call("web", "pay")
      - call("web", "mail")
      through `listed`
    "#);
    let inside = folder.run_in("shop", &["diff", "--since", "main", "../top.fpcl"]);
    assert!(
        inside
            .stdout
            .starts_with("../top.fpcl:\nall allows more, and less"),
        "{inside:?}"
    );
}

#[test]
fn a_change_in_a_qualified_import_is_told_in_the_importer_s_names() {
    let team = |link: &str| format!("import \"shared.fpcl\"\nlet listed = call({link})");
    let root = |name: &str| {
        format!(
            "import \"edge.fpcl\" as {name}\nimport \"orders.fpcl\" as orders\n\
            let rules = {name}.listed | orders.listed"
        )
    };
    let shared =
        "set S = {web, cart, pay}\nport out[S], inn[S]\nlet call(a, b) = only(out[a], inn[b])";
    let folder = Folder::with(&[
        ("shared.fpcl", shared),
        ("edge.fpcl", &team("web, cart")),
        ("orders.fpcl", &team("cart, pay")),
        ("all.fpcl", &root("edge")),
    ]);
    folder.commit();
    let diff = || folder.run(&["diff", "--since", "main", "all.fpcl"]);
    folder.write("all.fpcl", root("front"));
    assert_eq!(diff().code, 0);
    folder.write("orders.fpcl", team("web, pay"));
    assert_snapshot!(diff().stdout, @r"
    all.fpcl:
    rules allows more, and less
      + shared.call(web, pay)
      - shared.call(cart, pay)
      through `orders.listed`
    ");
}

#[test]
fn data_that_git_ignores_serves_both_versions() {
    let folder = Folder::with(&[("a.fpcl", RULES), (".gitignore", "data/")]);
    folder.write("data/fetched.csv", calls("web,cart\nweb,pay"));
    folder.commit();
    folder.write(
        "a.fpcl",
        RULES.replace("Allowed] call", "Allowed if b != \"pay\"] call"),
    );
    assert_eq!(
        since(&folder),
        "a.fpcl:\nlisted allows less\n  - call(\"web\", \"pay\")\n"
    );
}

#[test]
fn files_come_and_go() {
    let folder = Folder::with(&[
        ("old/a.fpcl", "port p\nlet a = p"),
        (".hidden/b.fpcl", "let b = true"),
    ]);
    folder.commit();
    assert_eq!(folder.shell("rm -r old .hidden").code, 0);
    let deleted = "old/a.fpcl (deleted):\na was removed\n";
    assert_eq!(since(&folder), deleted);
    for gone in ["old", "old/a.fpcl"] {
        assert_eq!(
            folder.run(&["diff", "--since", "main", gone]).stdout,
            deleted
        );
    }
    folder.write("new.fpcl", "port p\nassert p <= ~p");
    let added = "new.fpcl (new):\n`assert p <= ~p` was added, and holds\n";
    assert_eq!(since(&folder), format!("{added}\n{deleted}"));
    assert_eq!(
        folder.run(&["diff", "--since", "main", "never.fpcl"]).code,
        2
    );
}

#[cfg(unix)]
#[test]
fn a_link_leads_where_it_led() {
    let top = "import \"current/lib.fpcl\"\nlet rule = inner";
    let lib = |formula| format!("port p, q\nlet inner = {formula}");
    let folder = Folder::with(&[
        ("top.fpcl", top),
        ("v1/lib.fpcl", &lib("p")),
        ("v2/lib.fpcl", &lib("p | q")),
    ]);
    folder.link("current", "v1");
    folder.commit();
    folder.link("current", "v2");
    assert_eq!(
        since(&folder),
        "top.fpcl:\nrule allows more\n  it now allows `{ {q} }`\n  through `inner`\n"
    );
}

#[test]
fn an_imported_only_covers_what_its_file_sees_in_either_version() {
    let top = |ports, rule| format!("import \"lib.fpcl\"\nport {ports}\nlet rule = {rule}");
    let lib = |ports| format!("port {ports}\nlet alone = only(p)");
    let folder = Folder::with(&[("top.fpcl", &top("x", "alone")), ("lib.fpcl", &lib("p"))]);
    folder.commit();
    for (top_ports, lib_ports) in [("x, y", "p"), ("x", "q, p"), ("y", "p, q")] {
        folder.write("top.fpcl", top(top_ports, "alone"));
        folder.write("lib.fpcl", lib(lib_ports));
        assert_eq!(since(&folder), "Nothing has changed in meaning.\n");
    }
    folder.write("lib.fpcl", lib("p"));
    folder.write("top.fpcl", top("x", "only(p)"));
    assert_eq!(
        since(&folder),
        "top.fpcl:\nrule allows less\n  it no longer allows `{ {p, x} }`\n"
    );
}

#[test]
fn a_version_with_errors_gets_them_and_the_other_files_are_compared() {
    let folder = Folder::with(&[("a.fpcl", "port p\nlet a = q"), ("b.fpcl", "let b = true")]);
    folder.commit();
    folder.write("a.fpcl", "port p\nlet a = p");
    folder.write("b.fpcl", "let b = true\nlet c = b");
    let run = folder.run(&["diff", "--since", "main"]);
    assert_eq!((run.code, &*run.stdout), (1, "b.fpcl:\nc was added\n"));
    assert!(run.stderr.contains("main:a.fpcl:2:9"), "{run:?}");
    let markdown = folder
        .run(&["diff", "--since", "main", "--format=markdown"])
        .stdout;
    assert!(
        markdown.contains("Not compared") && markdown.contains("main:a.fpcl:2"),
        "{markdown}"
    );
    let json = folder
        .run(&["diff", "--since", "main", "--format=json"])
        .json();
    assert_eq!(column(&json["diagnostics"], "file"), ["main:a.fpcl"]);
}

#[test]
fn an_error_in_an_old_import_is_shown_at_its_revision() {
    let folder = Folder::with(&[("a.fpcl", "import \"b.fpcl\""), ("b.fpcl", "let b = q")]);
    folder.commit();
    folder.write("b.fpcl", "let b = true");
    let run = folder.run(&["diff", "--since", "main", "a.fpcl"]);
    assert!(run.stderr.contains("--> main:b.fpcl:1:9"), "{run:?}");
}

#[test]
fn a_revision_is_only_ever_a_revision() {
    let folder = Folder::with(&[("a.fpcl", "let a = true")]);
    let outside = folder.run(&["diff", "--since", "main"]);
    assert!(
        outside.code == 2 && outside.stderr.contains("not in a git repository"),
        "{outside:?}"
    );
    folder.commit();
    for revision in [
        "nowhere",
        "--all",
        "-h",
        "--output=made",
        "main; touch made",
        "^main",
        "main..main",
        "",
    ] {
        let run = folder.run(&["diff", "--since", revision, "."]);
        assert!(
            run.code == 2 && run.stderr.contains("has no commit"),
            "{revision}: {run:?}"
        );
    }
    assert!(!folder.path("made").exists());
    folder.git(&["update-ref", "refs/tags/-x", "HEAD"]);
    for revision in ["-x", ":/Change", "HEAD~0"] {
        assert_eq!(
            folder.run(&["diff", "--since", revision]).code,
            0,
            "{revision}"
        );
    }
}

#[test]
fn names_stay_text_in_markdown() {
    let text = |set| {
        format!(
            "set S = {{\"a\", \"```\\u{{A}}<b>\"}}\nport s[S]\nlet one(x) = only(s[x])\nlet any_of = |[x in {set}] one(x)\n\
             /// @all `see` [this](x) <img>\nassert any_of at {{ {{s[\"a\"]}} }}"
        )
    };
    let folder = Folder::with(&[("a.fpcl", &text("{\"a\"}")), ("*b*.fpcl", &text("S"))]);
    let run = folder.run(&["diff", "a.fpcl", "*b*.fpcl", "--format", "markdown"]);
    assert_snapshot!(run.stdout, @r#"
    ### `*b*.fpcl`

    `any_of` **allows more**

    ```diff
    + one("\u{60}\u{60}\u{60}\u{a}<b>")
    ```

    `` @all `see` [this](x) <img> `` **allows more**

    ```diff
    + one("\u{60}\u{60}\u{60}\u{a}<b>")
    ```

    - through `any_of`
    "#);
}
