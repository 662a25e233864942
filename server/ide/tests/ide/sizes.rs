//! Assertions over sizes, and constants that are replaced for one run.

use std::path::Path;
use std::time::Duration;

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Settings, Status};

use crate::fixture::{
    answer, apply, checked, checked_with, current, errors, marked, open, settings,
    shown_diagnostics, shown_hints,
};
use crate::random;

const SHARED: &str = "algebra boolean\nconst N = 2\nset J = 1..N\nport p[J]\n\
    let some = |[j in J] p[j]\nlet few = atmost(2)[j in J] ~p[j]\n";

/// A formula whose meaning, or whose errors, may depend on `M` and `N`.
fn formula(rng: &mut Rng, depth: u32) -> String {
    let leaves = [
        "p[1]",
        "p[N]",
        "q[1]",
        "q[M]",
        "p[2]",
        "all",
        "one",
        "pair(K)",
        "only(p[J])",
        "only(q[1])",
        "atleast(M)[j in J] ~p[j]",
        "(&[j in 1..M] !q[j])",
        "(+[j in J] only(p[j]))",
        "false",
    ];
    let mut operand = || formula(&mut rng.fork(), depth - 1);
    if depth == 0 {
        return leaves[rng.usize(..leaves.len())].to_owned();
    }
    let (left, right) = (operand(), operand());
    match rng.u8(..6) {
        0 => format!("not {left}"),
        1 => format!("~{left}"),
        2 => left,
        other => format!(
            "({left} {} {right})",
            ["and", "or", "+"][other as usize - 3]
        ),
    }
}

fn file([m, n]: [i64; 2], assertion: &str) -> String {
    format!(
        "const M = {m}\nconst N = {n}\nconst K = N + M\nset J = 1..N\nport p[J], q[1..M]\n\
        let all = &[j in J] p[j]\nlet one = exactly(1)[j in J] ~p[j]\n\
        let pair(k) = or[i in J, j in 1..M if i + j == k - 1] (p[i] + q[j])\n{assertion}\n"
    )
}

#[test]
fn a_claim_over_sizes_gives_what_its_sizes_give_one_by_one() {
    let clauses: [(&str, &[[i64; 2]]); 5] = [
        ("M in 1..2, N in 2..3", &[[1, 2], [1, 3], [2, 2], [2, 3]]),
        ("N in 1..3", &[[2, 1], [2, 2], [2, 3]]),
        ("N in 2..3, M in J if M != 2", &[[1, 2], [1, 3], [3, 3]]),
        ("(M, N) in {(3, 2), (1, 3)}", &[[1, 3], [3, 2]]),
        (
            "M in 1..3 if K != 4, N in {N + 1, M + 1}",
            &[[1, 2], [1, 3], [3, 3], [3, 4]],
        ),
    ];
    let (mut rng, mut seen) = (Rng::with_seed(24), [0; 4]);
    for round in 0..150 {
        let left = formula(&mut rng, 2);
        let right = match rng.bool() {
            true => format!("({left} or {})", formula(&mut rng, 0)),
            false => formula(&mut rng, 1),
        };
        let sign = ["==", "!=", "<=", ">="][rng.usize(..4)];
        let plain = format!(
            "assert {left} {sign} {right} in {}",
            random::algebra(&mut rng)
        );
        let (clause, sizes) = clauses[round % clauses.len()];
        let text = file([2, 2], &format!("{plain} for {clause}"));
        let whole = checked(&text);
        let found = whole.report().assertions.remove(0);
        let each = sizes.iter().map(|&size| {
            let one = checked(&file(size, &plain));
            let constants = vec![("M".to_owned(), size[0]), ("N".to_owned(), size[1])];
            let replaced = checked_with(
                &file([2, 2], &plain),
                Settings {
                    constants,
                    ..settings()
                },
            );
            assert_eq!(
                one.report().assertions,
                replaced.report().assertions,
                "{text}"
            );
            (size, errors(&one), one.report().assertions.remove(0))
        });
        let Some((size, faults, first)) = each.into_iter().find(|it| it.2.status != Status::Holds)
        else {
            assert_eq!((found.status, found.sizes), (Status::Holds, None), "{text}");
            seen[0] += 1;
            continue;
        };
        assert_eq!(found.status, first.status, "{text}");
        assert_eq!(found.witness, first.witness, "{text}");
        assert_eq!(found.violations, first.violations, "{text}");
        // The words may differ, since a definition that the assertion does not use lends no name to a formula.
        let [own, other] = [found.explanation, first.explanation].map(|it| it.map(|it| it.side));
        assert_eq!(own, other, "{text}");
        if first.status == Status::Fails {
            assert_eq!(found.conflict, first.conflict, "{text}");
            let named = found.sizes.unwrap();
            assert!(
                named
                    .iter()
                    .all(|(name, it)| it == size[usize::from(name == "N")]),
                "{text}"
            );
            seen[1 + usize::from(size != sizes[0])] += 1;
        } else {
            assert_eq!(
                errors(&whole),
                [format!("with N = {}, {}", size[1], faults[0])],
                "{text}"
            );
            seen[3] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 1), "{seen:?}");
}

#[test]
fn what_is_said_of_sizes() {
    let analysis = checked(&format!(
        "{SHARED}const Other = 1\nconst Gap = 6 % (3 - N)\nset Names = {{a}}\n\
        assert true <= few for N in 1..4\n\
        assert some <= p[1] for N in 1..4\n\
        assert p[3] <= some for N in 3..5\n\
        assert p[3] <= some for N in 1..5\n\
        assert p[Gap + 1] <= some for N in 1..5\n\
        assert p[1] <= some for N in 1..5 if N > 5\n\
        assert p[1] <= some for N in 1..2, Other in 1..2\n\
        assert p[1] <= some for Other in 1..2, N in Other..3\n\
        assert few and (and[j in J] p[j]) <= p[1] for N in 1..3\n\
        assert few and (and[j in J] ~p[j]) != false for N in 1..4\n\
        assert p[1] <= some for N in Names\n\
        assert p[1] <= some for J in 1..2, N subset J, N in 1..2, Othr in 1..2\n\
        assert p[1] < some for N in 1..2\n"
    ));
    insta::assert_snapshot!(format!(
        "{}\n\n{}",
        shown_hints(&analysis),
        shown_diagnostics(&analysis)
    ));
}

#[test]
fn a_name_for_keeps_its_meaning() {
    let text =
        "const for = 2\nport p[1..for]\nlet in = p[for]\nassert in <= in in two for for in 1..for";
    assert_eq!(
        shown_hints(&checked(text)).rsplit('«').next(),
        Some("✓ 2 sizes in Two»")
    );
    let text = "port for\nassert for <= for\nassert for == for in two";
    assert!(checked(text).diagnostics().is_empty());
}

#[test]
fn a_size_that_is_not_decided_is_never_covered() {
    let timeout = Duration::from_millis(200);
    for clause in [
        "N in 1..200000, M in 1..200000",
        "N in 1..200000, M in 1..200000 if M < 0",
    ] {
        let text = format!("const M = 1\n{SHARED}assert p[1] <= some | when(M > 1) for {clause}");
        let analysis = checked_with(
            &text,
            Settings {
                timeout,
                ..settings()
            },
        );
        let found = analysis.report().assertions.remove(0);
        assert_eq!(found.status, Status::Unknown);
        assert!(
            found
                .reason
                .unwrap()
                .contains("the time budget of 0.2 s ran out")
        );
        assert!(shown_hints(&analysis).contains("«?"));
    }
    let analysis = current(&open(
        &format!("{SHARED}assert p[1] <= some for N in 1..3"),
        settings(),
    ));
    analysis.jobs().iter().for_each(|job| job.give_up());
    assert_eq!(analysis.report().assertions[0].status, Status::Unknown);
}

#[test]
fn a_hint_shows_how_far_it_has_come() {
    let text = format!("{SHARED}assert p[1] <= some for N in 1..100000");
    let analysis = current(&open(&text, settings()));
    let job = analysis.jobs().remove(0);
    let cancel = Cancel::new();
    std::thread::scope(|scope| {
        scope.spawn(|| job.run(&cancel));
        while job.sizes_held() < Some(5) {
            std::thread::sleep(Duration::from_millis(1));
        }
        cancel.cancel();
    });
    let held = job.sizes_held().unwrap();
    let hints = shown_hints(&analysis);
    let is_shown = |next: &str| hints.ends_with(&format!("«✓ to {held}, trying {next}»"));
    assert!(
        is_shown(&(held + 1).to_string()) || is_shown("the next"),
        "{hints}"
    );
}

#[test]
fn a_counterexample_has_the_ports_of_its_size() {
    let text =
        format!("{SHARED}assert true <= few for N in 1..4\nassert some <= p[1] for N in 1..4");
    let analysis = checked(&text);
    let [large, small] = &analysis.diagnostics()[..] else {
        panic!("{}", shown_diagnostics(&analysis));
    };
    assert!(large.full_message().contains("p[3]") && large.fixes.is_empty());
    assert_eq!(
        errors(&checked(&apply(&text, &small.fixes[0].edits))),
        [""; 0]
    );
    assert_eq!(analysis.picture_lenses().len(), 2);
    let drawing = analysis.draw_statement(None, Some(large.range.start), &Cancel::new());
    let picture = format!("{:?}", drawing.unwrap().picture.unwrap());
    assert!(
        picture.contains("fails with N = 3") && picture.contains("p[3]"),
        "{picture}"
    );
}

fn titles(analysis: &Analysis, offset: usize) -> Vec<String> {
    let actions = analysis.code_actions(offset..offset, &Cancel::new());
    actions.into_iter().map(|it| it.title()).collect()
}

#[test]
fn an_action_adds_the_clause() {
    let head = format!("{SHARED}const Last = N\nconst Unused = 3\n");
    let with_clause = |assertion: &str| {
        let text = format!("{head}{assertion}");
        let actions = checked(&text).code_actions(head.len()..head.len(), &Cancel::new());
        let action = actions
            .iter()
            .find(|it| it.title().starts_with("Assert it for `"))?;
        Some(apply(&text, &action.edits)[head.len()..].to_owned())
    };
    for (assertion, clause) in [
        ("assert p[Last] <= some in two", Some(" for N in 1..3")),
        ("assert p[2] <= some", Some(" for N in 2..3")),
        ("assert only(p[1]) <= p[1]", Some(" for N in 1..3")),
        ("assert p[1] <= p[1]", None),
        ("assert some at { {p[1]} }", None),
        ("assert p[1] <= some for N in 1..2", None),
    ] {
        assert_eq!(
            with_clause(assertion),
            clause.map(|it| format!("{assertion}{it}"))
        );
    }
}

#[test]
fn an_edit_for_the_current_sets_owns_up_to_other_sizes() {
    let assertion = "assert few != false for N in 1..3";
    let (text, at) = marked(&SHARED.replace("let few", "let $0few"));
    let is_marked = |titles: Vec<String>| {
        let mut for_now = titles
            .iter()
            .filter(|it| it.contains("for the current sets"))
            .peekable();
        assert!(for_now.peek().is_some(), "{titles:?}");
        for_now.all(|it| it.contains("may change a verdict at other sizes"))
    };
    assert!(!is_marked(titles(&checked(&text), at.start)));
    assert!(is_marked(titles(
        &checked(&format!("{text}{assertion}")),
        at.start
    )));

    let mut host = open(&text, settings());
    host.open(
        "importer.fpcl".into(),
        &format!("import \"fixture.fpcl\"\n{assertion}"),
    );
    let analysis = answer(current(&host));
    let actions = analysis.code_actions(at, &Cancel::new());
    let actions = host.snapshot().harmless(&analysis, actions, &Cancel::new());
    assert!(is_marked(
        actions.into_iter().map(|it| it.title()).collect()
    ));
    let importer = answer(host.snapshot().analyze(Path::new("importer.fpcl")).unwrap());
    assert_eq!(importer.report().assertions[0].status, Status::Holds);
}

#[test]
fn the_clause_names_constants_in_every_feature() {
    let completed = |line: &str| {
        let (text, cursor) = marked(&format!("{SHARED}assert some <= few {line}"));
        let items = current(&open(&text, settings()))
            .completions(cursor.start)
            .items;
        Vec::from_iter(items.into_iter().map(|it| it.label)).join(" ")
    };
    assert_eq!(completed("$0"), "and or in for");
    assert_eq!(completed("in two $0"), "for");
    assert_eq!(completed("for $0"), "N");
    assert_eq!(completed("for N in 1..2, $0"), "N");
    assert_eq!(completed("for N in $0"), "N J size");
    assert_eq!(completed("for N in J $0"), "if union intersect");

    for end in ["1..N if N > 1", ""] {
        let text = format!("const N = 2\nport p[1..N]\nassert p[N] <= p[1] for $0N in {end}");
        let renamed = crate::rename::rename(&[("a.fpcl", &text)], "Size").unwrap();
        assert_eq!(renamed[0].1, text.replace("$0", "").replace('N', "Size"));
    }

    let formatted = |text: &str| apply(text, &checked(text).format(0..text.len()));
    assert_eq!(
        formatted("assert a<=b in two for(M,N)in R,K in 1 .. N if K>1,"),
        "assert a <= b in two for (M, N) in R, K in 1..N if K > 1\n"
    );
    let long = "a".repeat(45);
    assert_eq!(
        formatted(&format!("assert {long} <= {long} for M in 1..4, N in 1..6")),
        format!("assert {long}\n  <= {long}\n  for M in 1..4, N in 1..6\n")
    );
}
