//! After any edit, no comment stands behind other code than before.

use fastrand::Rng;
use fpcl_ide::Cancel;

use crate::fixture::{apply, checked, errors, marked};

fn after(fixture: &str, title: &str) -> String {
    let (text, range) = marked(&format!("port p, q, r\n{fixture}\nlet z = p + q + r"));
    let actions = checked(&text).code_actions(range, &Cancel::new());
    let action = actions.iter().find(|it| it.title().contains(title));
    let changed = apply(&text, &action.unwrap().edits);
    let lines = Vec::from_iter(changed.lines());
    lines[1..lines.len() - 1].join("\n")
}

#[test]
fn a_comment_on_one_line_of_several_moves_in_front_of_the_new_text() {
    let rules = "let $0a = p // gateway\n  | r // fallback\n  | p & q // delete in March";
    assert_eq!(
        after(rules, "Rewrite to"),
        "let a =\n  // gateway\n  // fallback\n  // delete in March\n  p | r"
    );
    assert_eq!(
        after(
            "let a = p // gateway\n  | $0p & q // old\n  | r // fallback",
            "Remove"
        ),
        "let a = p // gateway\n  // old\n  | r // fallback"
    );
    assert_eq!(
        after("let a = ~($0p // gateway\n  | r$0) // fallback", "Extract"),
        "let extracted =\n  p // gateway\n  | r // fallback\nlet a = ~extracted"
    );
}

#[test]
fn a_comment_on_a_whole_formula_stays_behind_it() {
    assert_eq!(
        after("let a = p | $0p & q // why", "Remove"),
        "let a = p // why"
    );
}

#[test]
fn the_comment_of_a_removed_port_does_not_pass_to_another() {
    assert_eq!(
        after("let a = s\nport s,\n  $0t // spare", "Remove `t`"),
        "let a = s\nport s\n  // spare"
    );
}

/// The ports on the line of each comment that stands behind code.
fn commented_lines(text: &str) -> Vec<(&str, Vec<char>)> {
    let lines = text.lines().filter_map(|it| it.split_once("// "));
    let ports = |code: &str| {
        let words = code.split(|it: char| !it.is_alphabetic());
        Vec::from_iter(
            words
                .filter(|it| ["p", "q", "r"].contains(it))
                .flat_map(str::chars),
        )
    };
    lines
        .map(|(code, comment)| (comment, ports(code)))
        .collect()
}

#[test]
fn no_action_puts_a_comment_behind_ports_of_another_line() {
    let (mut rng, mut tried) = (Rng::with_seed(5), 0);
    for _ in 0..60 {
        let operands = ["p", "q", "r", "!p", "(p & q)", "(q | r)", "!(p | r)", "!!q"];
        let operator = rng.choice(["|", "&", "or", "and", "+"]).unwrap();
        let [open, close] = rng.choice([["", ""], ["not (", ")"], ["~(", ")"]]).unwrap();
        let (mut text, count) = (
            format!("port p, q, r\nlet z = p + q + r\nlet a = {open}"),
            rng.usize(2..5),
        );
        for line in 0..count {
            if line > 0 {
                text += &format!("\n  {operator} ");
            }
            text += rng.choice(operands).unwrap();
            text += if line + 1 == count { close } else { "" };
            if rng.u8(..3) > 0 {
                text += &format!(" // line {line}");
            }
        }
        let (analysis, before) = (checked(&text), commented_lines(&text));
        let start = text.find("let a").unwrap();
        let cursors = (start..text.len()).step_by(3).map(|it| it..it);
        let mut seen = Vec::new();
        for range in cursors.chain(std::iter::once(start + 8..text.len())) {
            for action in analysis.code_actions(range, &Cancel::new()) {
                let changed = apply(&text, &action.edits);
                if seen.contains(&changed) || action.label.starts_with("Allow") {
                    continue;
                }
                let story = format!("{}\n{text}\n{changed}", action.title());
                assert_eq!(errors(&checked(&changed)), [""; 0], "{story}");
                let mut now = commented_lines(&changed);
                now.retain(|it| action.label != "Write out the steps" || it.0.starts_with("line"));
                assert_eq!(now.len(), before.len(), "{story}");
                for (comment, ports) in now {
                    let (_, old) = before.iter().find(|it| it.0 == comment).unwrap();
                    assert!(ports.iter().all(|it| old.contains(it)), "{story}");
                }
                seen.push(changed);
                tried += 1;
            }
        }
    }
    assert!(tried > 150, "{tried}");
}
