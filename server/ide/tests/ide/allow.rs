//! The comment `// allow(CODE)`.

use fpcl_ide::{Cancel, CodeAction, Outcome};

use crate::fixture::{apply, checked, marked};

fn codes(text: &str) -> Vec<&'static str> {
    let all = checked(text).diagnostics();
    all.iter().map(|it| it.code.as_str()).collect()
}

fn actions(fixture: &str, title: &str) -> (String, Vec<CodeAction>) {
    let (text, range) = marked(fixture);
    let mut actions = checked(&text).code_actions(range, &Cancel::new());
    actions.retain(|it| it.title().starts_with(title));
    (text, actions)
}

fn after(fixture: &str, title: &str) -> String {
    let (text, actions) = actions(fixture, title);
    apply(&text, &actions[0].edits)
}

#[test]
fn it_silences_its_codes_in_the_next_statement_only() {
    for comments in [
        "// allow(always-false, and-beside-plus)",
        "  //allow( and-beside-plus always-false, ) since (we) know",
        "// allow(always-false)\n\n/// Never.\n// allow(and-beside-plus)\n// A remark.",
    ] {
        for ending in ["\n", "\r\n", "\r"] {
            let body = "p and false + q";
            let text = format!("port p, q\n{comments}\nlet a = {body}\nlet b = {body}\n");
            let text = text.replace('\n', ending);
            let analysis = checked(&text);
            let formatted = apply(&text, &analysis.format(0..text.len()));
            for text in [text, formatted] {
                assert_eq!(codes(&text), ["always-false", "and-beside-plus"], "{text}");
                assert!(checked(&text).diagnostics()[0].range.start > text.find("let b").unwrap());
            }
        }
    }
    let other = "port p\n// allow(always-true)\nlet a = p & false";
    assert_eq!(codes(other), ["always-false"]);
}

#[test]
fn it_never_silences_an_error_or_a_failed_assertion() {
    let analysis = checked(
        "port p\n// allow(assertion-failed)\nassert p == !p\n// allow(unknown-name)\nlet a = nope",
    );
    assert_eq!(analysis.report().outcome(), Outcome::Failed);
    let notes = analysis
        .diagnostics()
        .into_iter()
        .map(|it| it.full_message());
    assert_eq!(
        notes
            .filter(|it| it.ends_with("only warnings and lints"))
            .count(),
        2
    );
    assert_eq!(actions("port p assert $0p == !p", "Allow").1, []);
}

#[test]
fn a_comment_that_cannot_work_is_a_warning() {
    for text in [
        "port p // allow(always-false)\nlet a = p & false",
        "port p\n// allow()\nlet a = p & false",
        "port p\n// allow(é)\nlet a = p & false",
    ] {
        assert_eq!(codes(text), ["invalid-allow", "always-false"], "{text}");
    }
    for text in [
        "port p\nlet a =\n  // allow(always-false)\n  p & false\nlet b = p",
        "port p\nlet a = p & false\n// allow(always-false)",
    ] {
        assert_eq!(codes(text), ["always-false", "invalid-allow"], "{text}");
    }
    for typed in ["unused_prot", "d-port"] {
        let text = format!("// allow(always-true, $0{typed})\nport p");
        assert_eq!(
            after(&text, "Write"),
            "// allow(always-true, unused-port)\nport p"
        );
    }
    let quiet = "// allow(invalid-allow, of-a-later-release)\n// allow p (only)\nport p";
    assert!(codes(quiet).is_empty());
}

#[test]
fn the_quick_fix_silences_each_kind_in_any_layout() {
    for (statement, code) in [
        ("port $0unused", "unused-port"),
        ("let $0a = p & false", "always-false"),
        ("let a = $0p & q & q$0", "redundant-operand"),
        ("let $0a = p or q or (p + q)", "shorter-form"),
        ("let a = not $0only(p)", "missing-closure"),
        ("assert $0p & false <= q", "vacuous-assertion"),
        ("config c = { $0{p: 0} }", "idle-interaction"),
    ] {
        for before in ["", "\u{FEFF}", "port r\r\n/// Why.\r\n  ", "port r "] {
            let fixture = format!("{before}{statement}\r\nport p, q let z = p + q");
            assert!(codes(&marked(&fixture).0).contains(&code), "{fixture}");
            let count = |text: &str| codes(text).iter().filter(|it| **it == code).count();
            let new = after(&fixture, &format!("Allow `{code}`"));
            assert!(count(&new) < count(&marked(&fixture).0), "{new}");
            assert!(!codes(&new).contains(&"invalid-allow"), "{new}");
            assert_eq!(new.matches('\n').count(), new.matches("\r\n").count());
        }
    }
    let fixture = "port p\n  /// Never.\n  let $0a = p & false";
    let expected = "port p\n  /// Never.\n  // allow(always-false)\n  let a = p & false";
    assert_eq!(after(fixture, "Allow"), expected);
    assert!(!actions(fixture, "Allow").1[0].preferred);
}

#[test]
fn no_edit_passes_it_on_to_another_statement() {
    let comment = "// allow(always-false)\n";
    let extracted = after(
        &format!("{comment}let a = $0(p + q)$0 and false port p, q"),
        "Extract",
    );
    assert!(
        extracted.contains(&format!("{comment}let a")),
        "{extracted}"
    );
    let declared = after(&format!("{comment}let a = $0p & false"), "Declare");
    assert!(declared.contains(&format!("{comment}let a")), "{declared}");
    let inlined = format!("port p\n{comment}let $0a = p & false\nlet b = not a");
    assert!(!after(&inlined, "Inline").contains("allow"));
    let removed = format!("{comment}port $0q\nlet a = p & false port p");
    assert_eq!(codes(&after(&removed, "Remove")), ["always-false"]);
}

#[test]
fn it_goes_along_with_text_that_is_extracted_or_inlined() {
    let head = "port p, q\n// allow(missing-closure) on purpose\n";
    for (rest, title) in [
        ("let a = q or $0(not only(p) and not only(q))$0", "Extract"),
        (
            "let $0a = not only(p) or not only(q)",
            "Write out the steps",
        ),
        (
            "let a = not only(p) and not only(q)\nlet b = q or $0a",
            "Inline",
        ),
        (
            "let $0a = not only(p) and not only(q) let b = q or a\nlet c = ~a",
            "Inline",
        ),
    ] {
        let text = format!("{head}{rest}");
        let unsilenced = marked(&text).0.replace("allow", "");
        assert!(codes(&unsilenced).contains(&"missing-closure"), "{rest}");
        let changed = after(&text, title);
        let codes = codes(&changed);
        assert!(
            !codes.contains(&"missing-closure") && !codes.contains(&"invalid-allow"),
            "{changed}"
        );
    }
    let both = format!("{head}let a = not only(p)\n// allow(missing-closure)\nlet b = q and $0a");
    assert_eq!(after(&both, "Inline").matches("allow").count(), 2);
}
