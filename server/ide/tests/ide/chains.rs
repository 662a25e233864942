//! Assertions with several steps.

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Status};
use insta::assert_snapshot;

use crate::fixture::{checked, errors, shown_diagnostics, shown_hints};
use crate::random::{self, PORTS};

const CHAIN: &str = "port p, q
assert not (p + q)
  == !p or !q or ~(!p & !q) // negate-coalescing
  == !p or !q
  <= ~!p or ~!q
  in kleene
";

fn verdicts(analysis: &Analysis) -> Vec<(Option<usize>, Status)> {
    let assertions = analysis.report().assertions;
    assertions.iter().map(|it| (it.step, it.status)).collect()
}

#[test]
fn each_step_has_its_hint_and_only_the_wrong_one_a_diagnostic() {
    let analysis = checked(CHAIN);
    assert_snapshot!(shown_hints(&analysis), @r"
    == !p or !q or ~(!p & !q) «✓» // negate-coalescing
    == !p or !q «✗»
    <= ~!p or ~!q «✓»
    ");
    let [found] = &analysis.diagnostics()[..] else {
        panic!("{}", shown_diagnostics(&analysis));
    };
    assert_eq!(&CHAIN[found.range.clone()], "== !p or !q");
    assert!(found.witness.is_some());
    let [lens] = &analysis.picture_lenses()[..] else {
        panic!("one step has a counterexample");
    };
    assert_eq!(lens.range, found.range);
}

#[test]
fn a_step_has_the_result_of_the_same_assertion_alone() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..40 {
        let (algebra, order) = (random::algebra(&mut rng), ["<=", ">="][rng.usize(..2)]);
        let mut left = random::formula(&mut rng, 1, &[]);
        let (mut chain, mut apart) = (format!("{PORTS}assert {left}"), PORTS.to_owned());
        for _ in 0..rng.usize(2..5) {
            let sign = if rng.bool() { "==" } else { order };
            let right = match rng.u8(..3) {
                0 => format!("{left} or false"),
                _ => random::formula(&mut rng, 1, &[]),
            };
            chain += &format!(" {sign} {right}");
            apart += &format!("assert {left} {sign} {right} in {algebra}\n");
            left = right;
        }
        chain += &format!(" in {algebra}");
        let results = |text: &str| {
            let assertions = checked(text).report().assertions.into_iter();
            Vec::from_iter(assertions.map(|it| (it.status, it.witness, it.explanation)))
        };
        assert_eq!(results(&chain), results(&apart), "{chain}");
    }
}

#[test]
fn sizes_apply_to_every_step() {
    let analysis = checked(
        "const N = 1\nport r[1..N]\n\
        assert &[j in 1..N] r[j] == !|[j in 1..N] !r[j] == r[1] <= true for N in 1..3\n\
        assert r[1] == r[1]",
    );
    let (holds, fails) = (Status::Holds, Status::Fails);
    assert_eq!(
        verdicts(&analysis),
        [
            (Some(1), holds),
            (Some(2), fails),
            (Some(3), holds),
            (None, holds)
        ]
    );
    let size = analysis.report().assertions[1].sizes.clone();
    assert_eq!(size.unwrap().to_string(), "N = 2");
}

#[test]
fn a_chain_must_say_something_about_its_ends() {
    for (chain, error) in [
        ("p == q != p", "a chain has no `!=`"),
        ("p != q == p", "a chain has no `!=`"),
        ("p <= q == q >= p", "a chain cannot have both"),
        ("p ≥ q ≤ p for N in 1..2", "a chain cannot have both"),
        ("p == q < p", "`<` compares values"),
    ] {
        let analysis = checked(&format!("const N = 1\nport p, q\nassert {chain}"));
        let errors = errors(&analysis);
        assert!(
            errors.len() == 1 && errors[0].starts_with(error),
            "{errors:?}"
        );
        assert!(verdicts(&analysis).iter().all(|it| it.1 == Status::Unknown));
    }
}

#[test]
fn the_formatter_gives_each_step_a_line() {
    let formatted = |text: &str| {
        let document = fpcl_lang::Document::new(text);
        fpcl_lang::format(&document, &Cancel::new()).unwrap().text
    };
    assert_eq!(formatted(CHAIN), CHAIN);
    assert_eq!(
        formatted("assert p==q<=p|q in two for N in 1..2\nassert p==q\n"),
        "assert p\n  == q\n  <= p | q\n  in two\n  for N in 1..2\nassert p == q\n"
    );
}

#[test]
fn what_only_a_later_step_uses_is_read_at_each_size() {
    let head = "const N = 2\nport p[1..N], q\nlet few = atmost(1)[j in 1..N] ~p[j]\n";
    let analysis = checked(&format!(
        "{head}assert q == q & q <= q or few for N in 1..3"
    ));
    assert_eq!(analysis.diagnostics(), []);
    let name = head.find("few").unwrap();
    let actions = analysis.code_actions(name..name, &fpcl_ide::Cancel::new());
    let rewrite = actions.iter().find(|it| it.label.starts_with("Rewrite"));
    let title = rewrite.unwrap().title();
    assert!(
        title.contains("may change a verdict at other sizes"),
        "{title}"
    );
}
