//! `load … as …` over CSV and JSON records.

use fpcl_lang::{Document, Program};

use crate::{analyzed, applied, claims, codes, errors};

const PORTS: &str = "set S = {a, b, \"c-1\"}\nport out[S], inn[S]\n";

/// With the data as the file `d`.
fn loaded(text: &str, data: &str) -> Program {
    analyzed(&Document::new(text), &[("d", data)])
}

/// The code and the message of the one error.
fn error(text: &str, data: &str) -> String {
    let program = loaded(text, data);
    let [error] = errors(&program)[..] else {
        panic!("{data}: {:?}", program.diagnostics());
    };
    assert_eq!(claims(&program), 0);
    format!("{}: {}", error.code.as_str(), error.message)
}

fn elements(template: &str, data: &str) -> String {
    let program = loaded(
        &format!("set S = load \"d\" as {template}\nconst N = 7"),
        data,
    );
    let elements = program.statements().next().unwrap().elements();
    Vec::from_iter(elements.unwrap_or_else(|| panic!("{data}: {:?}", program.diagnostics())))
        .join(" ")
}

fn config(template: &str) -> String {
    format!("{PORTS}config c = load \"d\" as {template}\nassert true at c")
}

#[test]
fn every_format_of_records_gives_the_same_set() {
    let [one, other] = [
        r#"{"from":"b","to":"a","x":[1]}"#,
        r#"{"to":"b","from":"a"}"#,
    ];
    for data in [
        "from,to\nb,a\na,b\nb,a",
        "\u{FEFF}From;TO\r\n\"b\"; a \r\n\r\na;b\r\n",
        "Calls, as of May\nn\tto\tfrom\r1\ta\tb\r2\tb\ta",
        "sep=|\nfrom|to\nb|a\nfrom|to\na|b",
        "[draft]\nfrom,to,\nb,a,\na,b,",
        &format!("[{one},{other}]"),
        &format!("\u{FEFF}{{\"data\":[{one},{other}],\"total\":2,\"errors\":null}}"),
        &format!("{one}\r\n\r\n{other}\r\n"),
    ] {
        assert_eq!(elements("{(from, to)}", data), r#"("a", "b") ("b", "a")"#);
    }
}

#[test]
fn only_a_plain_integer_is_one_and_any_text_is_a_symbol() {
    let data = r#"[{"x":10},{"x":"9"},{"x":"007"},{"x":-1},{"x":1.0},{"x":"N"},{"x":"a\"\\\n"},{"x":true}]"#;
    let expected = r#"-1 9 10 "007" "1.0" "N" "a\"\\\u{a}" "true""#;
    assert_eq!(elements("{x}", data), expected);
}

#[test]
fn a_header_becomes_a_name_that_hides_one_of_the_file() {
    let data = "source service,p99 (ms),set,x,X,2nd\na,b,c,d,e,f";
    assert_eq!(
        elements("{source_service, P99_ms_, Set, X, _2nd}", data),
        r#""a" "b" "c" "e" "f""#
    );
    assert_eq!(elements("{N + 1}", "N\n1"), "2");
    assert_eq!(elements("{x + N}", "x\n1"), "8");
}

#[test]
fn a_loaded_configuration_is_the_one_written_out() {
    let data = "f,t,ok\na,b,50%\nb,c-1,true\na,b,50%\nb,a,2.5e-1";
    let literal =
        r#"{ {out[a]: 0.9, inn[b]: 0.5}, {out[b]: 0.9, inn["c-1"]}, {out[b]: 0.9, inn[a]: 0.25} }"#;
    let program = loaded(&config("{out[f]: 0.9, inn[t]: ok}"), data);
    let [loaded, written] = ["c", literal].map(|it| program.configuration(it).unwrap());
    assert_eq!(loaded.interactions(), written.interactions());
}

#[test]
fn bad_data_is_an_error_with_its_place_and_no_verdict() {
    let text = config("{out[f], inn[t]: ok}");
    let cases = [
        "",
        "f,t,ok",
        "f,t,ok\na,b",
        "f,t,ok\na,,1",
        "f,t,ok\na,b,1\na,\"b,1\n",
        "f,t,ok\na,b,1\nb,a,97",
        "f,t,ok\na,b,0.5\nb,a,u",
        "f,t,okay\na,b,1",
        "f,tt,ok\na,b,1",
        "f,t,ok\na,z,1\ny,b,1\nb,z,1",
        "[]",
        "[{\"f\":\"a\",\"t\":\"b\",\"ok\":1},\n {\"f\":\"a\",\"ok\":1}]",
        "[{\"f\":\"a\",\"t\":null,\"ok\":1}]",
        "[{\"f\":\"a\",\"t\":[\"b\"],\"ok\":1}]",
        "[{\"f\":\"a\",\"t\":\"b\",\"t\":\"a\",\"ok\":1}]",
        "[{\"f\":\"a\",\"t\":\"b\",\"ok\":-1}]",
        "[{\"f\":\"a\",\"t\":\"b\",\"ok\":1},]",
        "{\"f\":\"a\",\"t\":\"b\",\"ok\":1}\n{\"f\":\"a\",",
    ];
    let shown = cases
        .iter()
        .map(|data| format!("{data:?}\n  {}\n", error(&text, data)));
    insta::assert_snapshot!(String::from_iter(shown));
}

#[test]
fn deep_json_is_an_error() {
    let deep = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));
    assert!(error(&config("{out[f]}"), &deep).starts_with("invalid-data"));
}

#[test]
fn each_fix_makes_the_file_valid() {
    let edges = "source,target,weight\na,b,3\nb,c-1,1";
    let links = r#"[{"parent":"a","child":"b"}]"#;
    let unknown = "f,t\na,\"x \"\"y\"\" // z\"\n7,b";
    for (text, data, code, expected) in [
        (
            format!("{PORTS}config c = load \"d\""),
            edges,
            "missing-template",
            "as {out[source], inn[target]}",
        ),
        (
            format!("{PORTS}config c = load \"d\" // links"),
            links,
            "missing-template",
            "as {out[parent], inn[child]} // links",
        ),
        (
            "set S = load \"d\"".to_owned(),
            links,
            "missing-template",
            "as {parent, child}",
        ),
        (
            config("{out[source], inn[taget]}"),
            edges,
            "unknown-field",
            "inn[target]",
        ),
        (
            config("{out[f], inn[t]}"),
            unknown,
            "unknown-element",
            r#""c-1", 7, "x \"y\" // z"}"#,
        ),
        (
            config("{out[f], inn[t]}").replace("{a, b, \"c-1\"}", "1..2"),
            unknown,
            "unknown-element",
            "1..2 union {7, \"a\"",
        ),
    ] {
        let program = loaded(&text, data);
        assert_eq!(codes(&program), [code], "{text}");
        let fixed = applied(&text, &errors(&program)[0].fixes[0]);
        assert!(
            fixed.contains(expected) && errors(&loaded(&fixed, data)).is_empty(),
            "{fixed}"
        );
    }
}

#[test]
fn names_that_a_written_set_lacks_are_one_error() {
    let data = "f,t\na,new\nnewer,b";
    let text = format!(
        "{PORTS}let early = or[(x, y) in Seen] link(y, x)
        let link(x, y) = only(out[x], inn[y])
        set Seen = load \"d\" as {{(f, t)}}
        config seen = load \"d\" as {{out[f], inn[t]}}
        config half = load \"d\" as {{out[t]: 0.5}}
        assert acyclic[(x, y) in Seen] ~link(x, y) at seen
        assert |[(x, y) in Seen] link(x, y) at half"
    );
    assert!(error(&text, data).ends_with(r#"`"new"`, `"newer"`"#));
    let fixed = applied(&text, &errors(&loaded(&text, data))[0].fixes[0]);
    assert_eq!(claims(&loaded(&fixed, data)), 2);
    // That fix mends neither a misspelt name nor another set.
    for (more, code) in [
        ("let typo = out[\"nwe\"]", "index-out-of-range"),
        ("port up[{a}] let other = up[\"new\"]", "index-out-of-range"),
        (
            "port up[{a}] config c = load \"d\" as {up[f]}",
            "unknown-element",
        ),
    ] {
        let program = loaded(&format!("{text}\n{more}"), data);
        assert_eq!(codes(&program), ["unknown-element", code], "{more}");
    }
}

#[test]
fn load_and_as_stay_names() {
    let text = "set load = {as} set T = load port as_[T] let f = or[as in load] as_[as]";
    assert_eq!(codes(&loaded(text, "")), [""; 0]);
    assert_eq!(
        codes(&loaded("set S = load\n\"d\"\n\nas\n{x}", "x\n1")),
        [""; 0]
    );
}
