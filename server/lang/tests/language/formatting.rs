use fpcl_core::Cancel;
use fpcl_lang::{Document, Fix};
use proptest::collection::vec;
use proptest::sample::select;

use crate::{PEERS, applied, for_all, program};

fn formatted(text: &str) -> String {
    let format = |text| fpcl_lang::format(&Document::new(text), &Cancel::new()).unwrap();
    let once = format(text).text;
    assert!(format(&once).text == once, "not idempotent: {once:.300}");
    once
}

#[test]
fn every_construct_has_its_layout() {
    assert_eq!(
        formatted(include_str!("formatting/untidy.txt")),
        include_str!("formatting/tidy.txt")
    );
}

#[test]
fn a_line_of_100_columns_stays_whole() {
    let line = |width: usize| format!("let φ = {} ⊕ q\n", "p".repeat(width - 12));
    assert_eq!(formatted(&line(100)), line(100));
    assert_eq!(formatted(&line(101)), line(101).replace("= ", "=\n  "));
}

#[test]
fn lines_that_an_author_set_out_stay() {
    for text in [
        "let a =\n  p\n  or q\n\n  // last\n  or r\n",
        "config c = {\n  {p},\n}\n",
        "set S = {\n  a, b,\n  c,\n}\n",
        "port\n  p, q,\n  r\n",
    ] {
        assert_eq!(formatted(text), text);
    }
    assert_eq!(formatted("let a = p\n or q"), "let a = p or q\n");
    assert_eq!(formatted("let a =\n p or\n q"), "let a =\n  p\n  or q\n");
}

#[test]
fn each_line_keeps_its_ending() {
    for (text, expected) in [
        ("port p port q\r\n\r\n\r\n", "port p\r\nport q\r\n"),
        ("port  p\rport q", "port p\rport q\r"),
        ("port p \r\nport q\nport r\r", "port p\r\nport q\nport r\r"),
        ("port p\r \nport q\n", "port p\r\rport q\n"),
        ("\u{FEFF}\n port\u{A0}p", "\u{FEFF}port p\n"),
        (" \n\n", ""),
    ] {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn a_statement_with_a_syntax_error_is_untouched() {
    for (text, expected) in [
        (
            "port  p\n  let a=( p  &\n\t q   // why\nlet  b=p",
            "port p\n  let a=( p  &\n\t q   // why\nlet b = p\n",
        ),
        ("let a=p;  let b=p\n", "let a=p;  let b = p\n"),
        ("let a=p # note\n", "let a=p # note\n"),
        // Indented deeper than the line above, `b` would become a part of it.
        ("  let a=p\n  b=p\n", "  let a = p\n  b=p\n"),
    ] {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn breaking_a_statement_does_not_move_the_error_before_it() {
    let text = "algebra boolean\nco) assert true ==\n// why\ntrue";
    let codes = |text: &str| crate::codes(&program(text));
    assert_eq!(codes(&formatted(text)), codes(text));
}

#[test]
fn a_range_formats_the_statements_that_it_touches() {
    let text = "port  p\n  let  a=p\n  let  b=p\nlet  c=p";
    let at = |part| text.find(part).unwrap();
    let only_a = "port  p\nlet a = p\n  let  b=p\nlet  c=p";
    for (range, expected) in [
        (at("a=")..at("a="), only_a),
        (at("  let  a")..at("  let  b"), only_a),
        (
            at("b=")..text.len(),
            "port  p\n  let  a=p\nlet b = p\nlet c = p\n",
        ),
    ] {
        let fix = Fix {
            edits: program(text).format(range),
            ..Fix::new("", Vec::new())
        };
        assert_eq!(applied(text, &fix), expected);
    }
}

#[test]
fn long_and_deep_formulas_grow_in_proportion() {
    let chain = formatted(&format!("let a = p{}", "|p".repeat(99_999)));
    assert!(chain == format!("let a =\n  p\n{}", "  | p\n".repeat(99_999)));
    for (open, close) in [("(", ")"), ("not ", ""), ("or[j in J] ", "")] {
        let deep = format!("let  a = {}p{}", open.repeat(9_000), close.repeat(9_000));
        let tidy = formatted(&deep);
        assert!(tidy.starts_with("let a =") && tidy.len() < 60 * deep.len());
    }
    assert!(formatted(&format!("const N=1{}", "+1".repeat(9_000))).starts_with("const N = 1 + 1"));
}

#[test]
fn formatting_changes_only_blanks_however_a_file_is_spaced() {
    let words: Vec<_> = PEERS.split(' ').collect();
    let gaps = vec(
        select(&[" ", "  ", "\t", "\n  ", " // why\n  "][..]),
        words.len(),
    );
    let ink = |text: &str| text.replace(|c: char| c.is_whitespace() || c == ',', "");
    for_all(30, gaps, |gaps| {
        let text: String = words
            .iter()
            .zip(gaps)
            .flat_map(|(word, gap)| [word, gap])
            .collect();
        assert_eq!(ink(&formatted(&text)), ink(&text));
    });
}
