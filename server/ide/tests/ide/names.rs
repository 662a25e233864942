//! A written name or pattern is judged against all that it could match, wherever the rule is written.

use std::path::Path;

use fpcl_ide::{Analysis, Audience, Settings, Severity};

use crate::fixture::{answer, apply, current, errors, open, settings};

const KEPT: &str =
    "a,b\napp.web.views,app.rules.tax\napp.rules.tax,app.util\napp.cli,app.util.text\n";
const HEAD: &str = r#"import styles
algebra boolean
set Seen = load "imports.csv" as {(a, b)}
set M = load "imports.csv" as {a, b}
port out[M], inn[M]
let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)
config seen = load "imports.csv" as {out[a], inn[b]}
set Banned = {("app.util", "app.cli")}
"#;

fn checked(text: &str, imports: &str) -> Analysis {
    let audience = Audience::CommandLine;
    let mut host = open(
        text,
        Settings {
            audience,
            ..settings()
        },
    );
    host.open_table(Path::new("imports.csv"), imports);
    answer(current(&host))
}

/// The code and the text of each warning, and the text of its fix.
fn marks_on(rules: &str, imports: &str) -> Vec<String> {
    let text = format!("{HEAD}{rules}\n");
    let analysis = checked(&text, imports);
    assert_eq!(errors(&analysis), [""; 0], "{rules}");
    let all = analysis.diagnostics().into_iter();
    let marks = all.filter(|it| it.severity == Severity::Warning).map(|it| {
        let fix = it
            .fixes
            .first()
            .map(|fix| format!(" → {}", fix.edits[0].text));
        format!(
            "{} {}{}",
            it.code.as_str(),
            &text[it.range],
            fix.unwrap_or_default()
        )
    });
    marks.collect()
}

/// Expects the same warnings while the rules are kept, and once the data breaks them.
fn assert_marks(rules: &str, expected: &[&str]) {
    for imports in [
        KEPT,
        &format!("{KEPT}app.util,app.web.views\napp.util,app.cli\n"),
    ] {
        assert_eq!(marks_on(rules, imports), expected, "{rules}");
    }
}

/// One ban on the modules that meet a condition on `m`: written out, in a set, in a definition and
/// through the library.
fn spellings(before: &str, condition: &str) -> [String; 4] {
    let binders = format!("{before} m in M if {condition}");
    [
        format!(r#"assert and[{binders}] not calls(m, "app.cli") at seen"#),
        format!(
            r#"set Some = {{m for {binders}}} assert and[m in Some] not calls(m, "app.cli") at seen"#
        ),
        format!(
            r#"let f(x) = and[{binders}] not calls(m, x) assert f("app.cli") at seen assert f("app.util") at seen"#
        ),
        format!(r#"assert never_links({{m for {binders}}}, {{"app.cli"}}, call) at seen"#),
    ]
}

#[test]
fn an_alternative_is_reported_only_if_a_name_is_near_or_none_matches() {
    let cases: [(&str, &[&str]); 13] = [
        (
            r#"m like "app/util/*" or m == "app.cli""#,
            &[r#"unmatched-pattern "app/util/*" → "app.util.*""#],
        ),
        (
            r#"m like "app.util/*" or m == "app.cli""#,
            &[r#"unmatched-pattern "app.util/*" → "app.util.*""#],
        ),
        (r#"m == "app.rules" or m like "app.rules.*""#, &[]),
        (r#"m == "app.cli" or m like "app.cli.*""#, &[]),
        (r#"not (m == "app.cli" or m like "app.cli.*")"#, &[]),
        (r#"m like "app.util*" or m like "app.planned.*""#, &[]),
        (r#"m in {"app.util", "app.planned"}"#, &[]),
        (
            r#"m == "app.util" or m like "app.utl.*""#,
            &[r#"unmatched-pattern "app.utl.*" → "app.util.*""#],
        ),
        (
            r#"m == "app.utl" or m like "app.util.*""#,
            &[r#"unmatched-name "app.utl" → "app.util""#],
        ),
        (
            r#"m == "app.rlues" or m like "app.rules.*""#,
            &[r#"unmatched-name "app.rlues" → "app.rules""#],
        ),
        (
            r#"m like "*.veiws" or m == "app.util""#,
            &[r#"unmatched-pattern "*.veiws" → "*.views""#],
        ),
        (
            r#"m == "app.old" or m like "app.old.*""#,
            &[
                r#"unmatched-name "app.old""#,
                r#"unmatched-pattern "app.old.*""#,
            ],
        ),
        (
            r#"m != "app.cli" and m like "app.*" and not m in {"lib.gone"}"#,
            &[],
        ),
    ];
    for (condition, expected) in cases {
        spellings("", condition)
            .iter()
            .for_each(|it| assert_marks(it, expected));
    }
}

#[test]
fn a_union_and_an_or_of_whens_are_alternatives_too() {
    for rules in [
        r#"assert never_links({m for m in M if m == "$"} union {m for m in M if m like "$.*"}, {"app.util"}, call) at seen"#,
        r#"assert and[m in M] (when(m == "$") or when(m like "$.*") => not calls(m, "app.util")) at seen"#,
    ] {
        assert_marks(&rules.replace('$', "app.cli"), &[]);
        assert_marks(&rules.replace('$', "app.rules"), &[]);
        let expected = [
            r#"unmatched-name "app.old""#,
            r#"unmatched-pattern "app.old.*""#,
        ];
        assert_marks(&rules.replace('$', "app.old"), &expected);
    }
}

#[test]
fn sides_of_a_union_with_different_labels_are_no_alternatives() {
    let group = |condition, rank| format!("{{(m, {rank}) for m in M if m {condition}}}");
    let rules = |first: &str| {
        let groups = [
            group(format!(r#"== "{first}""#), 1),
            group(r#"like "app.util*""#.to_owned(), 2),
            group(format!(r#"like "{first}.*""#), 1),
        ];
        format!(
            "assert never_upward({}, call) at seen",
            groups.join(" union ")
        )
    };
    assert_marks(&rules("app.rules"), &[]);
    assert_marks(
        &rules("app.old"),
        &[
            r#"unmatched-name "app.old""#,
            r#"unmatched-pattern "app.old.*""#,
        ],
    );
}

#[test]
fn a_name_in_sets_that_are_compared_is_judged() {
    for comparison in ["== {}", "!= {}", r#"<= {"app.cli"}"#] {
        let rules = format!(
            r#"assert when({{a for (a, b) in Seen if b == "app.old"}} {comparison}) at seen"#
        );
        let text = format!("{HEAD}{rules}");
        let all = checked(&text, KEPT).diagnostics();
        let marked = all.iter().filter(|it| it.code.as_str() == "unmatched-name");
        assert_eq!(
            Vec::from_iter(marked.map(|it| &text[it.range.clone()])),
            [r#""app.old""#],
            "{rules}"
        );
    }
}

#[test]
fn a_name_of_another_kind_is_not_real_in_a_column() {
    let imports = "a,b,team\napp.cli,app.util,tools\napp.web,app.util,shop\n";
    let marks = |binders: &str| {
        let owners = r#"set Owner = load "imports.csv" as {(a, team)}"#;
        marks_on(
            &format!(r#"{owners} assert and[{binders}] not calls(m, "app.cli") at seen"#),
            imports,
        )
    };
    for (binders, name) in [
        (r#"(m, t) in Owner if m == "shop""#, "shop"),
        (r#"(m, t) in Owner if t == "app.web""#, "app.web"),
        (r#"m in M if ("shop", m) in Owner"#, "shop"),
    ] {
        assert_eq!(marks(binders), [format!("unmatched-name {name:?}")]);
    }
    for binders in [
        r#"(m, t) in Owner if t == "shop""#,
        r#"(m, t) in Owner if m == "app.util""#,
        r#"m in M if (m, "shop") in Owner"#,
    ] {
        assert_eq!(marks(binders), [""; 0], "{binders}");
    }
    // Nothing shows that two columns are of different kinds if neither indexes ports.
    let flows = r#"set Flows = load "imports.csv" as {(from, to)}
        assert and[(x, y) in Flows if x == "db"] when(y == "log") at seen"#;
    assert_eq!(
        marks_on(
            flows,
            "a,b,from,to\napp.cli,app.util,web,db\napp.cli,app.util,web,log\n"
        ),
        [""; 0]
    );
}

#[test]
fn a_written_table_is_judged_against_the_indices_of_ports() {
    let marks = |role: &str| {
        let rules = format!(
            r#"set Roles = {{requester, approver, payer1}} port has[Roles]
               set Given = {{requester, approver}}
               set Toxic = {{("{role}", approver), (approver, payer1)}}
               assert and[(x, y) in Toxic if x in Given] not ~has[y] at {{ {{has[requester]}} }}"#
        );
        marks_on(&rules, KEPT)
    };
    assert_eq!(
        marks("requestor"),
        [r#"unmatched-name "requestor" → "requester""#]
    );
    for role in ["requester", "auditor", "payer2"] {
        assert_eq!(marks(role), [""; 0], "{role}");
    }
    let labels = r#"set Courses = {logic1, intro} port on[Courses]
        set Subject = {(logic1, "logic"), (intro, "intro")}
        set Clash = {("intro", "logic"), (logic1, logic1)}
        assert and[(a, x) in Subject, (b, y) in Subject if (x, y) in Clash] not (~on[a] and ~on[b]) at { {on[intro]} }"#;
    let mixed = r#"set Rooms = {lab1, lab2} port used[Rooms]
        set Kind = {(lab1, "lab"), (lab2, "lab")}
        set Closed = {"lab", lab2}
        assert and[(r, k) in Kind if r in Closed or k in Closed] not ~used[r] at { {used[lab1]} } == 0"#;
    for rules in [labels, mixed] {
        assert_eq!(marks_on(rules, KEPT), [""; 0], "{rules}");
    }
}

#[test]
fn each_column_and_each_row_of_a_table_is_judged_by_its_use() {
    let cases: [(&str, &[&str]); 3] = [
        (
            r#"("app.rules", "app.rules.*"), ("app.cli", "app.cli.*")"#,
            &[],
        ),
        (
            r#"("app.web", "app.wbe.*")"#,
            &[r#"unmatched-pattern "app.wbe.*" → "app.web.*""#],
        ),
        (
            r#"("app.old", "app.old.*")"#,
            &[r#"unmatched-pattern "app.old.*""#],
        ),
    ];
    for (rows, expected) in cases {
        for rules in spellings("(p, below) in L,", "m == p or m like below") {
            assert_marks(
                &format!(r#"set L = {{("app.util", "app.util.*"), {rows}}} {rules}"#),
                expected,
            );
        }
    }
}

#[test]
fn rightly_spelt_patterns_leave_the_steps_for_a_later_slip() {
    let modules = String::from_iter((0..20_000).map(|it| format!("app.m{it},app.cli\n")));
    let rows = Vec::from_iter((100..120).map(|it| format!(r#"("app.m{it}", "app.m{it}.*")"#)));
    let rules = format!(
        r#"set L = {{{}}}
           assert and[(p, below) in L, m in M if m == p or m like below, n in M if n == "app.utl"] not calls(m, n) at seen"#,
        rows.join(", ")
    );
    assert_eq!(
        marks_on(&rules, &format!("{KEPT}{modules}")),
        [r#"unmatched-name "app.utl" → "app.util""#]
    );
}

#[test]
fn a_pattern_is_not_judged_by_the_rows_that_other_conditions_leave() {
    for rules in [
        r#"assert and[(a, b) in Seen if a like "app.util*" and b like "app.web*"] not calls(a, b) at seen"#,
        r#"set Low = {(a, b) for (a, b) in Seen if a like "app.util*"}
           assert and[(a, b) in Low if b like "app.web*"] not calls(a, b) at seen"#,
        r#"assert and[(a, b) in Seen] (when(a like "app.util*" and b like "app.web*") => not calls(a, b)) at seen"#,
    ] {
        assert_marks(rules, &[]);
    }
}

#[test]
fn each_written_end_of_a_path_must_be_a_vertex() {
    for rules in [
        r#"assert never_reaches({"app.util"}, {"app.cli", $}, M, call) at seen"#,
        r#"assert not reaches("app.util", {"app.cli", $})[a in M, b in M] calls(a, b) at seen"#,
        r#"assert not reaches({"app.util", $}, "app.cli")[(a, b) in Seen] calls(a, b) at seen"#,
        r#"assert and[x in {"app.cli", $}] not reaches("app.util", x)[a in M, b in M] calls(a, b) at seen"#,
        r#"set Top = {"app.cli", $} let f(X) = never_reaches({"app.util"}, X, M, call)
           assert f(Top) at seen assert f(Top union {"app.web.views"}) at seen"#,
        r#"assert independent({("app.cli", 1), ("app.util", 2), ($, 2)}, M, call) at seen"#,
    ] {
        let with = |name| rules.replace('$', name);
        assert_marks(&with(r#""app.web.views""#), &[]);
        assert_marks(&with(r#""app.gone""#), &[r#"unknown-vertex "app.gone""#]);
        assert_marks(
            &with(r#""app.web.view""#),
            &[r#"unknown-vertex "app.web.view" → "app.web.views""#],
        );
        let allowed = with(r#""app.gone""#).replace("assert", "\n// allow(unknown-vertex)\nassert");
        assert_marks(&allowed, &[]);
    }
    for rules in [
        r#"assert never_reaches({"app.util"}, {"app.cli", "app.planned"} intersect M, M, call) at seen"#,
        r#"assert and[x in {"app.cli", "app.planned"} if x in M] never_reaches({"app.util"}, {x}, M, call) at seen"#,
        r#"set S = {"app.cli", "app.util", "app.util.text"} assert never_reaches(S, {"app.cli"}, S \ {"app.util"}, call) at seen == 0"#,
    ] {
        assert_marks(rules, &[]);
    }
}

#[test]
fn a_definition_without_a_call_is_judged_by_what_its_parameters_do_not_decide() {
    let cases: [(&str, &[&str]); 7] = [
        (
            r#"not reaches(x, "app.gone")[a in M, b in M] ~link(a, b)"#,
            &[r#"unknown-vertex "app.gone""#],
        ),
        (
            r#"and[(a, b) in Seen if a == x and b == "app.utl"] not ~link(a, b)"#,
            &[r#"unmatched-name "app.utl" → "app.util""#],
        ),
        (
            r#"and[a in M if a like "lib.*", b in X] not ~link(a, b)"#,
            &[r#"unmatched-pattern "lib.*""#],
        ),
        (r#"never_reaches({x}, {"app.gone"}, X, link)"#, &[]),
        (
            r#"and[(a, b) in X union Seen if b == "app.gone"] not ~link(a, b)"#,
            &[],
        ),
        (
            r#"and[a in M if a == "app.gone" or a in X] not ~link(a, x)"#,
            &[],
        ),
        (
            r#"and[a in {"app.gone"} if a in X] never_reaches({a}, {x}, M, link)"#,
            &[],
        ),
    ];
    for (body, expected) in cases {
        assert_marks(&format!("let f(x, X, link(a, b)) = {body}"), expected);
    }
}

#[test]
fn an_integer_at_the_end_of_a_path_is_judged_at_the_size_of_the_verdict() {
    let rules = |ends: &str, sizes: &str| {
        format!(
            "const N = 3 port p[1..N, 1..N]
             assert not ~|[a in 1..N, b in 1..N] p[a, b] <= not reaches({ends})[a in 1..N, b in 1..N] ~p[a, b] for N in {sizes}"
        )
    };
    assert_marks(&rules("0, N", "2..4"), &["unknown-vertex 0"]);
    assert_marks(&rules("1, N + 1", "2..4"), &["unknown-vertex N + 1"]);
    assert_marks(&rules("1, 3", "1..2"), &["unknown-vertex 3"]);
    assert_marks(&rules(r#""x", N"#, "2..4"), &[r#"unknown-vertex "x""#]);
    assert_marks(&rules("1, 4", "2..4"), &[]);
}

#[test]
fn an_element_is_never_a_pair() {
    for (binders, test) in [
        ("(a, b) in Seen if $", "b in Banned"),
        ("(a, b) in Seen if not $", "(a, b) in M"),
        ("(a, b) in Seen, x in Banned if $", "b == x"),
        ("(a, b) in $", "Seen \\ M"),
    ] {
        let rule = format!("and[{}] not calls(a, b)", binders.replace('$', test));
        let expected = format!("unmatched-name {test}");
        assert_marks(&format!("assert {rule} at seen"), &[&expected]);
    }
    let rules = "let f(X) = and[(a, b) in Seen if b in X] not calls(a, b)";
    assert_marks(
        &format!("{rules} assert f(Banned) at seen"),
        &["unmatched-name b in X"],
    );
    assert_marks(&format!(r#"{rules} assert f({{"app.cli"}}) at seen"#), &[]);
}

#[test]
fn ranks_in_quotes_are_ordered_by_the_alphabet() {
    for rule in [
        "never_upward(Rank, call)",
        "and[(a, i) in Rank, (b, j) in Rank if not i <= j] not calls(a, b)",
    ] {
        let rules = |top: &str, bottom: &str| {
            format!(
                r#"set Rank = {{("app.cli", {top}), ("app.util", {bottom})}} assert {rule} at seen"#
            )
        };
        assert_marks(
            &rules(r#""ui""#, r#""logic""#),
            &[r#"alphabetical-order "ui""#],
        );
        for (top, bottom) in [("1", "2"), ("ui", "logic"), (r#""L1""#, r#""L2""#)] {
            assert_marks(&rules(top, bottom), &[]);
        }
    }
    assert_marks(
        "assert and[a in M, b in M if a < b] not (calls(a, b) and calls(b, a)) at seen",
        &[],
    );
}

const PACKAGE_RULES: &str = include_str!("../../../../tests/exports/grimp/rules.fpcl");
const PACKAGE: &str = include_str!("../../../../tests/exports/grimp/imports.csv");

/// What makes `fpcl check --deny-warnings` fail.
fn objections(rules: &str) -> Vec<String> {
    let all = checked(rules, PACKAGE).diagnostics().into_iter();
    let all = all.filter(|it| matches!(it.severity, Severity::Error | Severity::Warning));
    all.map(|it| it.message).collect()
}

#[test]
fn the_rules_of_a_real_package_pass_until_a_name_is_misspelt() {
    assert_eq!(objections(PACKAGE_RULES), [""; 0]);
    let mut slips = 0;
    for (start, _) in PACKAGE_RULES.match_indices("\"importlinter") {
        let name = PACKAGE_RULES[start + 1..].split('"').next().unwrap();
        let end = start + 1 + name.trim_end_matches(['.', '*']).len();
        let (second, last) = (
            &PACKAGE_RULES[end - 2..end - 1],
            &PACKAGE_RULES[end - 1..end],
        );
        // The last two letters are swapped, one is left out, one is doubled, and the first word has a slip.
        for (range, text) in [
            (end - 2..end, format!("{last}{second}")),
            (end - 2..end - 1, String::new()),
            (end..end, last.to_owned()),
            (start + 1..start + 2, "u".to_owned()),
        ] {
            let rules = apply(PACKAGE_RULES, &[fpcl_ide::TextEdit { range, text }]);
            let line = rules
                .lines()
                .find(|it| !PACKAGE_RULES.lines().any(|old| old == *it));
            assert!(!objections(&rules).is_empty(), "{line:?}");
            slips += 1;
        }
    }
    assert!(slips > 100, "{slips}");
}
