//! No lint, hint or edit rests on today's data, or on an algebra in which a definition is not used.

use std::path::Path;

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, CodeAction, Host, Status};

use crate::fixture::{answer, apply, current, errors, marked, open, path, settings, shown_hints};
use crate::random;

const IMPORTER: &str = "importer.fpcl";
/// What `calls.csv` and `table.csv` hold today, and on two later days.
const DAYS: [[&str; 2]; 3] = [
    ["a,b,rate\nweb,db,1\n", "p,q\n1,0\n1,1\n"],
    [
        "a,b,rate\nweb,db,0.5\ndb,web,0.3\napi,api,1\n",
        "p,q\n0.5,0.5\n",
    ],
    ["a,b,rate\nweb,web,u\ndb,api,w\n", "p,q\nu,w\nw,1\n"],
];
const DATA: &str = r#"set Ends = load "calls.csv" as {a, b}
set Seen = load "calls.csv" as {(a, b)}
set Loops = {a for (a, b) in Seen if a == b}
const N = size(Ends)
"#;
const CALLS: &str = "port out[Ends], inn[Ends]\nlet calls(a, b) = ~only(out[a], inn[b])\n";

fn workspace(text: &str, importer: &str, [calls, table]: [&str; 2]) -> Host {
    let mut host = open(text, settings());
    host.open(
        IMPORTER.into(),
        &format!("import \"fixture.fpcl\"\n{importer}"),
    );
    host.open_table(Path::new("calls.csv"), calls);
    host.open_table(Path::new("table.csv"), table);
    host
}

fn offered(host: &Host, analysis: &Analysis, at: std::ops::Range<usize>) -> Vec<CodeAction> {
    let actions = analysis.code_actions(at, &Cancel::new());
    host.snapshot().harmless(analysis, actions, &Cancel::new())
}

fn titles(fixture: &str, importer: &str) -> Vec<String> {
    let (text, range) = marked(fixture);
    let host = workspace(&text, importer, DAYS[0]);
    let analysis = answer(current(&host));
    assert_eq!(errors(&analysis), [""; 0], "{text}");
    let titles = offered(&host, &analysis, range).into_iter();
    titles.map(|it| it.title()).collect()
}

fn today(text: &str) -> Analysis {
    answer(current(&workspace(text, "", DAYS[0])))
}

fn codes(text: &str) -> Vec<&'static str> {
    let all = today(text).diagnostics().into_iter();
    let codes = all.map(|it| it.code.as_str());
    codes.filter(|&it| it != "unused-port").collect()
}

#[test]
fn nothing_rests_on_what_a_file_holds_today() {
    for (algebra, formula) in [
        ("boolean", "acyclic[(a, b) in Seen] calls(a, b)"),
        ("boolean", "and[a in Loops] not calls(a, a)"),
        ("kleene", "|[j in 3..N] out[\"web\"]"),
        (
            "kleene",
            "|[a in Ends] out[a] | out[\"web\"] | out[\"db\"] | !inn[\"db\"] & |[a in Loops] inn[a]",
        ),
        (
            "two",
            "out[\"web\"] | out[\"db\"] | inn[\"web\"] | inn[\"db\"]",
        ),
        (
            "boolean",
            "only(out[\"web\"]) <=> out[\"web\"] & !(out[\"db\"] | inn[\"web\"] | inn[\"db\"])",
        ),
    ] {
        let text = format!("algebra {algebra}\n{DATA}{CALLS}let $0rule = {formula}\n");
        let plain = marked(&text).0;
        let lints = ["always-true", "always-false", "redundant-operand"];
        assert!(
            !codes(&plain).iter().any(|it| lints.contains(it)),
            "{formula}"
        );
        assert_eq!(shown_hints(&today(&plain)), "", "{formula}");

        // With the same sets written out, the lint is right.
        let written = plain
            .replace("load \"calls.csv\" as {a, b}", "{\"web\", \"db\"}")
            .replace("load \"calls.csv\" as {(a, b)}", "{(\"web\", \"db\")}");
        assert!(
            codes(&written).iter().any(|it| lints.contains(it)),
            "{formula}"
        );
        if algebra != "two" {
            let mut titles = titles(&text, "");
            titles.retain(|it| it.contains("current sets") || it.starts_with("Replace"));
            assert_eq!(titles, [""; 0], "{formula}");
        }
    }
}

#[test]
fn what_holds_for_any_data_is_still_said() {
    let rule = "or[(a, b) in Seen] calls(a, b)";
    let text = format!("{DATA}{CALLS}let rule = {rule} or $0{rule}");
    assert_eq!(codes(&marked(&text).0), ["redundant-operand"]);
    assert_eq!(titles(&text, "")[0], format!("Remove `{rule}`"));
    let text = format!("{DATA}{CALLS}let rule = $0not {rule}");
    assert!(titles(&text, "").contains(&"Move the negation in (De Morgan)".to_owned()));
    // A port stands for itself, whatever others its family has.
    let text = format!("{DATA}{CALLS}let a = out[\"web\"] let b = out[\"web\"] & true");
    assert!(shown_hints(&today(&text)).contains("≡ a"));
}

#[test]
fn no_fix_fits_an_assertion_to_todays_data() {
    let config = "port p, q\nconfig c = load \"calls.csv\" as {p: 0.5}\n";
    for assertion in [
        "$0assert p at c == 1",
        "$0assert (p or not p) and &[a in Loops] q == true",
        "assert $0|[a in Loops] p <= q",
    ] {
        let mut titles = titles(&format!("{DATA}{config}{assertion}"), "");
        titles.retain(|it| it.starts_with("Assert") || it.starts_with("Expect"));
        assert_eq!(titles, [""; 0], "{assertion}");
    }
}

#[test]
fn a_definition_is_judged_in_the_algebra_of_each_use() {
    let head = "algebra boolean port p, q\nlet f = $0p & (q | !q)$0\n";
    let config = |body| format!("config c = {body}\nlet g = ~f\nassert g at c >= 0");
    for (usage, algebra) in [
        (
            "assert f at { {p, q: 0.5} } >= 0.9".to_owned(),
            Some("Kleene"),
        ),
        ("eval f at { {p, q: u} }".to_owned(), Some("De Morgan")),
        ("assert f != p in three".to_owned(), Some("Three")),
        (config("load \"table.csv\""), Some("De Morgan")),
        (
            config("load \"calls.csv\" as {p, q: rate}"),
            Some("De Morgan"),
        ),
        (config("load \"calls.csv\" as {p, q: 0.5}"), Some("Kleene")),
        (config("load \"calls.csv\" as {p, q}"), None),
        ("assert f at { {p, q} }".to_owned(), None),
    ] {
        let end = algebra.map_or(String::new(), |it| {
            format!(" (changes the meaning in {it})")
        });
        let rewrite = format!("Rewrite to Boolean normal form{end}");
        for (own, importer) in [(&*usage, ""), ("", &usage)] {
            let titles = titles(&format!("{head}{own}"), importer);
            let removes = titles.contains(&"Remove `(q | !q)`".to_owned());
            assert_eq!(removes, algebra.is_none(), "{usage}");
            // An edit after which an importer fails is not offered at all.
            assert!(
                titles.contains(&rewrite) || importer.contains("!="),
                "{usage}"
            );
        }
    }
}

#[test]
fn a_lint_follows_the_claims_of_an_importer() {
    let text = "algebra boolean port p, q\nlet f = p & (q | !q)";
    let mut host = workspace(text, "", DAYS[0]);
    let count = |host: &Host| answer(current(host)).diagnostics().len();
    assert_eq!(count(&host), 1);
    host.open(
        IMPORTER.into(),
        "import \"fixture.fpcl\" eval f at { {q: 0.5} }",
    );
    assert_eq!(count(&host), 0);
    // Nor does it show between a keystroke and the search for importers.
    host.edit(path(), 0..0, " ");
    let analysis = current(&host);
    assert!(!analysis.jobs().is_empty());
    assert_eq!(analysis.diagnostics(), []);
    host.open(IMPORTER.into(), "");
    assert_eq!(count(&host), 1);
}

#[test]
fn an_edit_that_holds_in_the_other_algebras_too_says_nothing_of_them() {
    let fixture = "algebra boolean port p[1..2], q\nlet f(j) = not (p[j] $0| p[j] & q)";
    assert_eq!(
        titles(fixture, "eval f(1) at { {q: u} }")[0],
        "Rewrite to Boolean normal form"
    );
}

#[test]
fn the_ports_count_where_an_algebra_has_no_idle_interaction() {
    assert_eq!(
        titles("port p, $0q\nassert p == true in two", "")[0],
        "Remove `q` (may change the meaning in Two)"
    );
    let replaces = |importer| {
        let titles = titles("algebra two port p, q\nlet $0f = p | q", importer);
        titles[0].starts_with("Replace the formula with `true`")
    };
    assert!(replaces("assert f == true in two"));
    assert!(!replaces("port r assert f == true in two"));
}

#[test]
fn an_unfinished_trial_on_an_importer_is_not_harmless() {
    let fixture = "const N = 2\nport p[1..N], q\nlet f = q | q $0=> p[1]";
    let of = |start: &str, importer: &str| {
        let mut titles = titles(fixture, importer).into_iter();
        titles.find(|it| it.starts_with(start))
    };
    let fix = "Say it of each interaction, with `!` and `|` (changes the meaning)";
    assert_eq!(of("Say", "assert f <= true for N in 1..3").unwrap(), fix);
    // The trial does not get through this many sizes.
    let many = "assert f <= true for N in 1..40";
    let risky = format!("{fix} (may change a verdict in an importer)");
    assert_eq!(of("Say", many).unwrap(), risky);
    // An edit that is proved to keep the meaning does not depend on the trial.
    let rewrites = titles(&fixture.replace("q | q $0", "q $0| q "), many);
    assert!(
        rewrites.iter().any(|it| it == "Absorb the repeated `q`"),
        "{rewrites:?}"
    );
}

#[test]
fn a_fix_that_adds_a_port_says_which_verdict_that_changes() {
    let first = |fixture: &str| {
        let (text, range) = marked(fixture);
        let host = workspace(&text, "", DAYS[0]);
        let action = offered(&host, &answer(current(&host)), range).remove(0);
        assert!(!action.preferred || action.effect.risk.is_none());
        action.title()
    };
    for (assertion, end) in [
        ("only(a) == a & !b", " (changes the verdict on line 2)"),
        ("only(a) != a & !b", " (changes the verdict on line 2)"),
        ("a | b == true in two", " (changes the verdict on line 2)"),
        ("only(a) <= a & !b", ""),
        ("only(a) at { {a} }", ""),
        ("only(a) <= a for N in 1..100", " (may change a verdict)"),
    ] {
        let title = first(&format!(
            "port a, b const N = 1\nassert {assertion}\nlet f = $0extra"
        ));
        assert_eq!(title, format!("Declare the port `extra`{end}"));
    }
    let loaded = "set S = {web} port p[S]\nassert only(p[web]) == p[web]
        config seen = load $0\"calls.csv\" as {p[b]}$0";
    assert_eq!(
        first(loaded),
        "Add 1 element to `S` (changes the verdict on line 2)"
    );
}

/// Those of the file and of its importer.
fn verdicts(host: &Host) -> Vec<Status> {
    let of = |path: &Path| {
        let analysis = host.snapshot().analyze(path).unwrap();
        let claims = analysis.jobs().into_iter();
        let claims = claims.filter(|it| it.kind() == fpcl_ide::JobKind::Assertion);
        claims.for_each(|job| job.run(&Cancel::new()));
        assert_eq!(errors(&analysis), [""; 0], "{}", analysis.text());
        analysis.report().assertions.into_iter().map(|it| it.status)
    };
    of(path()).chain(of(Path::new(IMPORTER))).collect()
}

/// A file with two definitions, some of them on data, and the claims of an importer.
fn random_workspace(rng: &mut Rng) -> (String, String) {
    let on_data = ["|[x in Loops] p", "&[j in 3..N] q", "|[x in Ends] s[x]"];
    let has_loaded_ports = rng.bool();
    let names = &on_data[..if has_loaded_ports { 3 } else { rng.usize(..3) }];
    let a = random::interaction(rng, 2, names);
    let b = random::formula(rng, 1, &[names, &["a", "a"]].concat());
    let claim = |rng: &mut Rng| {
        let (name, body) = [("a", &a), ("b", &b)][rng.usize(..2)];
        let on = [
            "table",
            "rates",
            "plain",
            "{ {p: 0.5, q: 0.5} }",
            "{ {p}, {q} }",
        ];
        let (on, algebra) = (on[rng.usize(..on.len())], random::algebra(rng));
        match rng.u8(..4) {
            0 => format!("assert {name} != ({body}) in {algebra}\n"),
            1 => format!("assert {name} at {on} == 0\n"),
            _ => format!("assert {name} at {on}\n"),
        }
    };
    let text = format!(
        r#"algebra {}
{DATA}{}{}config table = load "table.csv"
config rates = load "calls.csv" as {{p: rate, q}}
config plain = load "calls.csv" as {{p, r[1]}}
let a = {a}
let b = {b}
{}"#,
        ["boolean", "boolean", "kleene", "two"][rng.usize(..4)],
        random::PORTS,
        if has_loaded_ports {
            "port s[Ends]\n"
        } else {
            ""
        },
        claim(rng),
    );
    let more_ports = if rng.bool() { "port extra\n" } else { "" };
    (text, format!("{more_ports}{}{}", claim(rng), claim(rng)))
}

#[test]
fn after_an_edit_every_assertion_has_its_verdict_on_any_day_unless_the_title_says_otherwise() {
    let mut rng = Rng::with_seed(21);
    let (mut silent, mut owned_up) = (0, 0);
    for _ in 0..100 {
        let (text, importer) = random_workspace(&mut rng);
        let on_each_day = |text: &str| DAYS.map(|day| verdicts(&workspace(text, &importer, day)));
        let (host, expected) = (workspace(&text, &importer, DAYS[0]), on_each_day(&text));
        let analysis = answer(current(&host));
        let start = text.find("let a").unwrap();
        let cursors = (0..4).map(|_| rng.usize(start..text.len()));
        let cursors = cursors.chain([start + 4, text.find("let b").unwrap() + 4]);
        let mut seen = Vec::new();
        for range in cursors
            .map(|it| it..it)
            .chain(std::iter::once(0..text.len()))
        {
            for action in offered(&host, &analysis, range) {
                let (title, changed) = (action.title(), apply(&text, &action.edits));
                let says_so = ["the meaning", "Assert it in", "Expect"];
                if says_so.iter().any(|it| title.contains(it)) {
                    owned_up += 1;
                } else if !title.starts_with("Allow") && !seen.contains(&changed) {
                    let story = format!("{title}\n{text}\n{changed}\n{importer}");
                    let [mut found, mut expected] = [on_each_day(&changed), expected.clone()];
                    if action.label == "Write out the steps" {
                        // Each new step has a verdict, and it must be that the step holds.
                        let days = found.iter_mut().chain(&mut expected);
                        days.for_each(|day| day.retain(|it| *it != Status::Holds));
                    }
                    assert_eq!(found, expected, "{story}");
                    seen.push(changed);
                    silent += 1;
                }
            }
        }
    }
    assert!(silent > 200 && owned_up > 20, "{silent}, {owned_up}");
}

#[test]
fn a_fix_is_not_offered_if_it_breaks_a_statement_that_the_error_left_alone() {
    let is_offered = |importer| {
        let (text, range) = marked("port p let a = $0extra");
        let host = workspace(&text, importer, DAYS[0]);
        let actions = offered(&host, &answer(current(&host)), range);
        actions
            .iter()
            .any(|it| it.title().starts_with("Declare the port"))
    };
    assert!(!is_offered("set X = {extra}"));
    assert!(is_offered("set X = {other} let b = a & ~p"));
}
