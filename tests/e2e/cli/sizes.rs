use serde_json::json;

use crate::support::command::Folder;

const STYLE: &str = "const N = 2\nconst M = 1\nport p[1..N]\nlet few = atmost(M + 1)[j in 1..N] ~p[j]\nlet last = p[N]\n";

#[test]
fn the_json_names_the_first_size_that_fails() {
    let source = "import \"style.fpcl\"\nassert true <= few in boolean for N in 1..4, M in 1..2\n\
        assert true <= few in boolean for N in 1..2\n";
    let folder = Folder::with(&[("style.fpcl", STYLE), ("a.fpcl", source)]);
    let run = folder.run(&["check", "--format", "json", "a.fpcl"]);
    let assertions = &run.json()["assertions"];
    assert_eq!(run.code, 1);
    assert_eq!(assertions[0]["sizes"], json!({"N": 3, "M": 1}));
    assert!(assertions[0]["witness"].to_string().contains("p[3]"));
    assert_eq!(
        assertions[1],
        json!({"file": "a.fpcl", "line": 3, "algebra": "boolean", "status": "holds"})
    );
}

#[test]
fn a_constant_is_replaced_for_one_run() {
    let source = "import \"style.fpcl\"\nassert true <= few in boolean\n";
    let folder = Folder::with(&[("style.fpcl", STYLE), ("a.fpcl", source)]);
    let check = |more: &[&str]| folder.run(&[&["check", "a.fpcl"], more].concat());
    assert_eq!(check(&[]).code, 0);
    assert_eq!(check(&["--const", "N=3"]).code, 1);
    assert_eq!(check(&["--const", "N=3", "--const", "M=2"]).code, 0);
    for wrong in ["n=3", "few=3", "N", "N=x", "=3"] {
        let run = check(&["--const", wrong]);
        assert_eq!(run.code, 2, "{wrong}");
        assert!(run.stderr.contains("--const"), "{}", run.stderr);
    }
    let run = folder.run(&["compare", "a.fpcl", "last", "p[5]", "--const", "N=5"]);
    assert_eq!(run.code, 0, "{}", run.stderr);
    let run = folder.run(&["eval", "a.fpcl", "last", "{ {p[1]} }", "--const", "K=1"]);
    assert_eq!(run.code, 2);
}
