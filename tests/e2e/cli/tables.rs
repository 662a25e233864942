use crate::support::command::Folder;

const SPEC: &str = "port p, q\nconfig named = { {p: 0.1} }";
const TABLE: &str = "case;p;q\r\nfirst;0,9;\r\nsecond;70%;1\r\n";

fn value(folder: &Folder, input: &str, config: &str) -> String {
    let run = folder.pipe(input, &["eval", "a.fpcl", "p", config, "--format", "json"]);
    assert_eq!(run.code, 0, "{run:#?}");
    run.json()["value"].as_str().unwrap().to_owned()
}

#[test]
fn eval_takes_a_table_by_its_path_or_from_standard_input() {
    let files = ["t.csv", "plain", "named"].map(|name| (name, TABLE));
    let folder = Folder::with(&files);
    folder.write("a.fpcl", SPEC);
    for path in ["t.csv", "plain", "./named"] {
        assert_eq!(value(&folder, "", path), "0.7");
    }
    assert_eq!(value(&folder, TABLE, "-"), "0.7");
    assert_eq!(value(&folder, "", "named"), "0.1");
    assert_eq!(folder.pipe(SPEC, &["eval", "-", "p", "-"]).code, 2);
}

#[test]
fn an_error_points_into_the_table() {
    let folder = Folder::with(&[("a.fpcl", SPEC), ("t.csv", "p,q\n1,1\n0.5,80\n")]);
    let run = folder.run(&["eval", "a.fpcl", "p", "t.csv"]);
    assert_eq!(run.code, 1);
    assert!(run.stderr.contains("row 3, column 2: `80`"), "{run:#?}");
    assert!(run.stderr.contains("t.csv:3:5"), "{run:#?}");

    folder.write("b.fpcl", "port p, q\nconfig c = load \"t.csv\"");
    let run = folder.run(&["check", "b.fpcl", "--format", "json"]);
    let error = &run.json()["diagnostics"][0];
    assert_eq!((run.code, &error["code"]), (1, &"invalid-table".into()));
    assert_eq!(error["related"][0]["file"], "t.csv");
    assert_eq!(error["related"][0]["line"], 3);
}

#[cfg(unix)]
#[test]
fn what_is_no_file_is_refused_at_once() {
    let folder = Folder::with(&[("a.fpcl", SPEC), ("data/t.csv", TABLE)]);
    let pipe = std::process::Command::new("mkfifo")
        .arg(folder.path("pipe.csv"))
        .status();
    assert!(pipe.unwrap().success());
    for (path, cause) in [
        ("gone.csv", "no such file"),
        ("data", "a folder"),
        ("pipe.csv", "a pipe"),
    ] {
        let run = folder.run(&["eval", "a.fpcl", "p", path]);
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:#?}");
        let text = format!("port p\nconfig c = load \"{path}\"");
        let run = folder.pipe(&text, &["check", "-"]);
        assert!(run.code == 1 && run.stdout.contains(cause), "{run:#?}");
    }
}
