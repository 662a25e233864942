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
fn what_gives_no_table_is_refused() {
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

/// The value of `p`, and what goes to standard error.
fn value_of_p(table: &str) -> (String, String) {
    let folder = Folder::with(&[("a.fpcl", "port p, q, ready"), ("t.csv", table)]);
    let run = folder.run(&["eval", "a.fpcl", "p", "t.csv"]);
    (run.stdout.trim().to_owned(), run.stderr)
}

#[test]
fn the_noise_of_floating_point_numbers_loads() {
    for (cell, value, is_warned) in [
        (
            "5.551115123125783e-17",
            "0.0000000000000000555111512312",
            false,
        ),
        ("1e-400", "0.0000000000000000000000000001", false),
        (
            "0.50000000000000000000000000000007",
            "0.5000000000000000000000000001",
            false,
        ),
        (
            "0.99999999999999999999999999999999",
            "0.9999999999999999999999999999",
            false,
        ),
        ("1.0000000000000002", "1", true),
        ("100.00001%", "1", true),
        ("-2.7755575615628914e-17", "0", true),
        ("1.000001", "", false),
        ("-0.000001", "", false),
    ] {
        let (found, errors) = value_of_p(&format!("p,q\n{cell},1"));
        assert_eq!(
            (&*found, errors.contains("warning[rounded-degree]")),
            (value, is_warned),
            "{cell}"
        );
    }
    let loads = "port p config c = load \"t.csv\" config d = load \"t.csv\" as {p: p} assert p at c assert p at d";
    let folder = Folder::with(&[("a.fpcl", loads), ("t.csv", "p\n1.0000000000000002")]);
    let run = folder.run(&["check", "a.fpcl"]);
    assert_eq!(
        run.stdout
            .matches("in `t.csv`, row 2: `1.0000000000000002` is read as 1")
            .count(),
        2
    );
    assert!(
        run.stdout.ends_with("2 assertions hold, 2 warnings\n"),
        "{run:?}"
    );
}

#[test]
fn labels_may_stand_in_any_column_or_before_the_header() {
    for (table, label) in [
        ("\"p\"\t\"q\"\n\"1\"\t0.9\t0.8\n", "1"),
        ("p,q\n1,1,1\n2,0.9,0.8\n", "2"),
        ("p,q\nlogin,0.9,0.8\n", "login"),
        ("p,q,label\n0.9,0.8,login\n", "login"),
        ("p,notes,q,name\n0.9,slow today,0.8,login\n", "login"),
        ("case,p,q,notes\nlogin,0.9,0.8,\n", "login"),
        (
            "\"\",\"p\",\"q\",\"notes\"\n\"a\",0.9,0.8,\"fine, mostly\"\n",
            "a",
        ),
    ] {
        let (value, explanation) = value_of_p(table);
        assert!(
            value == "0.9" && explanation.contains(&format!("(`{label}`)")),
            "{table}: {explanation}"
        );
    }
    assert_eq!(value_of_p("p,q\n0.9,0.8,\n").0, "0.9");
}

#[test]
fn a_misspelt_port_or_a_stray_cell_is_no_label() {
    for table in [
        "p,redy\n1,0.5",
        "p,redy\n1,high",
        "p,redy\n1,",
        "p,qq,notes\n1,0.5,fine",
        "p,uptime\n1,0.5",
        "p,uptime\n1,n/a",
        "p,uptime\n1,NaN",
        "p,q\n0,1,1",
        "p,q\n1,1,1\n1,1",
    ] {
        let (value, errors) = value_of_p(table);
        assert!(
            value.is_empty() && errors.contains("invalid-table"),
            "{table}: {errors}"
        );
    }
}
