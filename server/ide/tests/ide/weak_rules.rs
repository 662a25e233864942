//! Rules that forbid less than they seem to get a warning, in any spelling, and sound ones get none.

use std::path::Path;

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Diagnostic, Severity, Status};

use crate::fixture::{answer, apply, current, errors, open, settings};

/// `web` calls `db`, which the rules below mean to forbid.
const BREACH: &str = "caller,callee\nweb,db\nweb,api\napi,db\napi,cache\ndb,web\n";
const KEPT: &str = "caller,callee\nweb,api\napi,db\napi,cache\n";
/// As `fpcl init` drafts it.
const HEAD: &str = r#"algebra boolean
set Allowed = {("web", "api"), ("api", "db"), ("api", "cache"), ("api", "mail")}
set Seen = load "calls.csv" as {(caller, callee)}
set Services = {a for (a, b) in Allowed union Seen} union {b for (a, b) in Allowed union Seen}
port out[Services], inn[Services]
let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)
config seen = load "calls.csv" as {out[caller], inn[callee]}
set Banned = {("web", "db"), ("web", "cache")}
set Stores = {"db", "cache"}
"#;

fn checked(rules: &str, calls: &str) -> Analysis {
    let mut host = open(&format!("{HEAD}{rules}\n"), settings());
    host.open_table(Path::new("calls.csv"), calls);
    let analysis = answer(current(&host));
    assert_eq!(errors(&analysis), [""; 0], "{rules}");
    analysis
}

fn warnings(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut all = analysis.diagnostics();
    all.retain(|it| it.severity == Severity::Warning);
    all
}

/// The code and the text of each warning.
fn marks(rules: &str, calls: &str) -> Vec<String> {
    let analysis = checked(rules, calls);
    let mark = |it: Diagnostic| {
        format!(
            "{} {}",
            it.code.as_str(),
            analysis.text().byte_slice(it.range)
        )
    };
    warnings(&analysis).into_iter().map(mark).collect()
}

fn status(rules: &str, calls: &str) -> Status {
    checked(rules, calls).report().assertions[0].status
}

/// The rules after the fix of each warning in turn.
fn mended(rules: &str) -> String {
    let mut rules = rules.to_owned();
    while let Some(warning) = warnings(&checked(&rules, BREACH)).first() {
        let fix = warning
            .fixes
            .first()
            .unwrap_or_else(|| panic!("no fix in {rules}"));
        assert!(fix.title().ends_with("(changes the meaning)"));
        rules = apply(&format!("{HEAD}{rules}"), &fix.edits).split_off(HEAD.len());
    }
    rules
}

/// The rule passes a breach, and once it is mended it tells a breach from a system that keeps it.
fn assert_is_mended(rules: &str) {
    assert_eq!(status(rules, BREACH), Status::Holds, "{rules}");
    let mended = mended(rules);
    let statuses = [BREACH, KEPT].map(|calls| status(&mended, calls));
    assert_eq!(
        statuses,
        [Status::Fails, Status::Holds],
        "{rules}\n{mended}"
    );
    assert_eq!(marks(&mended, KEPT), [""; 0], "{mended}");
}

#[test]
fn not_all_in_the_place_of_none_is_found_and_mended() {
    for rules in [
        r#"assert not call("web", "db") at seen"#,
        r#"assert not |[(a, b) in Banned] call(a, b) at seen"#,
        r#"assert not or[(a, b) in Banned] call(a, b) at seen"#,
        r#"assert not (call("web", "db") or call("web", "cache")) at seen"#,
        r#"assert not (call("web", "db") or calls("web", "cache")) at seen"#,
        r#"assert not (call("web", "db") and call("db", "web")) at seen"#,
        r#"assert not (call("web", "db") + call("db", "web")) at seen"#,
        r#"assert not (out["web"] & inn["db"]) at seen"#,
        r#"assert not (out["web"] and inn["db"]) at seen"#,
        r#"assert not !(!out["web"] | !inn["db"]) at seen"#,
        r#"assert ¬(out["web"] ∧ inn["db"]) at seen > 0.5"#,
        r#"assert not inn["web"] at seen"#,
        r#"assert call("web", "db") at seen == 0"#,
        r#"assert out["web"] & inn["db"] at seen <= 0.1"#,
        r#"assert |[(a, b) in Banned] call(a, b) at seen != 1"#,
        r#"assert and[s in Stores] not (out["web"] & inn[s]) at seen"#,
        r#"assert not reaches("db", "api")[a in Services, b in Services] (out[a] & inn[b]) at seen"#,
        r#"assert acyclic[(a, b) in Seen] (out[a] & inn[b]) at seen"#,
        r#"assert atmost(1)[a in Services] (out[a] & inn["db"]) at seen"#,
        r#"assert not atleast(2)[a in Services] (out[a] & inn["db"]) at seen"#,
        r#"assert out["web"] & inn["db"] => false at seen"#,
        r#"assert out["web"] & inn["db"] => calls("web", "mail") at seen"#,
        r#"assert (out["web"] & inn["db"]) <=> calls("web", "mail") at seen"#,
        r#"assert inn["db"] => out["api"] or out["cache"] and !out["mail"] at seen"#,
        r#"let never(f(a, b)) = not f("web", "db") assert never(call) at seen"#,
        r#"assert ~!call("web", "db") at seen"#,
        r#"assert∼ not calls("web", "db") at seen"#,
        r#"assert ~not calls("web", "db") at seen"#,
        r#"let banned = |[(a, b) in Banned] call(a, b) assert not banned at seen"#,
        r#"let banned = |[(a, b) in Banned] call(a, b) assert banned at seen == 0"#,
        r#"let never(a, b) = not (out[a] & inn[b]) let safe = never("web", "db") assert safe at seen"#,
        r#"let either = call("web", "db") or calls("web", "cache") assert not either at seen"#,
        r#"let both(a, b) = call(a, b) and call(b, a) assert not both("web", "db") at seen"#,
        r#"let to(a, S) = or[s in S] call(a, s) assert not to("web", Stores) at seen"#,
    ] {
        assert_is_mended(rules);
    }
}

#[test]
fn a_name_that_matches_nothing_is_found_and_mended() {
    let rule = |binders: &str| format!("assert and[{binders}] not calls(a, b) at seen");
    let of_web = |set: &str| rule(&format!("a in {{\"web\"}}, b in {set}"));
    for rules in [
        rule(r#"(a, b) in Seen if a == "web" and b == "dbb""#),
        rule(r#"(a, b) in Seen if "wbe" == a and b in Stores"#),
        rule(r#"(a, b) in Seen if a == "web" and b in {"db, cache"}"#),
        rule(r#"(a, b) in Seen if a == "web" and b in {"cache", "Db"}"#),
        rule(r#"(a, b) in Seen if a == "web" and (b == "cache" or b == "d")"#),
        rule(r#"(a, b) in Seen if not (a != "web" or b != "dbb")"#),
        rule(r#"(a, b) in Seen if (a, b) == ("web", "dbb")"#),
        rule(r#"(a, b) in Seen intersect {("web", "dbb")}"#),
        rule(r#"a in Services, b in Services if a == "web" and b == "db ""#),
        rule(r#"d in {"dbb"}, (a, b) in Seen if a == "web" and b == d"#),
        rule(r#"(a, b) in Seen if a == "web" and {b} <= {"dbb"}"#),
        r#"assert and[(a, b) in Seen] (when(a == "web" and b == "dbb") => not calls(a, b)) at seen"#.to_owned(),
        of_web(r#"{"DB"} intersect Services"#),
        of_web(r#"Services intersect {"DB"}"#),
        of_web(r#"{s for s in Services if s == "dbb"}"#),
        format!("set Data = {{\"DB\"}} intersect Services {}", of_web("Data")),
        format!("set Few = {{dbb}} set Data = Few union {{\"cache\"}} {}", of_web("Data intersect Services")),
        r#"let never(x, y) = and[(a, b) in Seen if a == x and b == y] not calls(a, b) assert never("web", "dbb") at seen"#.to_owned(),
    ] {
        assert_is_mended(&rules);
    }
}

#[test]
fn each_weak_rule_has_one_warning_in_its_place() {
    let rule = |binders: &str| format!("assert and[{binders}] not calls(a, b) at seen");
    for (rules, mark) in [
        (
            rule(r#"(a, b) in Seen if b == "postgres""#),
            r#"unmatched-name "postgres""#,
        ),
        (
            rule(r#"(a, b) in Seen if b == "db" and b == "cache""#),
            "cannot-fail RULE",
        ),
        (
            rule(r#"(a, b) in Seen if b in Stores and b == "web""#),
            "cannot-fail RULE",
        ),
        (
            rule("a in Services, b in Services if a != a"),
            "cannot-fail RULE",
        ),
        (
            rule(r#"a in Services, b in Stores if b == "web""#),
            "cannot-fail RULE",
        ),
        (
            rule("a in Stores, b in Stores if a < b and b < a"),
            "cannot-fail RULE",
        ),
        (
            rule("a in Services, b in Stores \\ Stores"),
            "cannot-fail RULE",
        ),
        (
            r#"assert not or[_i in 3..1] calls("web", "db") at seen"#.to_owned(),
            "cannot-fail RULE",
        ),
        (
            r#"assert atmost(2)[s in Stores] calls("web", s) at seen"#.to_owned(),
            "cannot-fail RULE",
        ),
        (
            r#"assert atleast(0)[s in Services] calls("web", s) at seen"#.to_owned(),
            "cannot-fail RULE",
        ),
        (
            r#"assert calls("web", "db") at seen >= 0"#.to_owned(),
            "cannot-fail 0",
        ),
        (
            r#"assert true + !call("web", "db") at seen"#.to_owned(),
            r#"misplaced-closure true + !call("web", "db")"#,
        ),
        (
            r#"assert not ~(call("web", "db") & call("db", "web")) at seen"#.to_owned(),
            "cannot-fail RULE",
        ),
        (
            r#"assert not call("web", "db") at seen"#.to_owned(),
            r#"missing-closure call("web", "db")"#,
        ),
        (
            r#"assert inn["db"] => out["api"] at seen"#.to_owned(),
            "implication-of-interactions =>",
        ),
        (
            r#"let then(f(x), g(x)) = f("db") => g("api") assert then(inn, out) at seen"#
                .to_owned(),
            "implication-of-interactions =>",
        ),
        (
            r#"assert not (call("web", "db") or call("db", "web")) at seen"#.to_owned(),
            r#"missing-closure (call("web", "db") or call("db", "web"))"#,
        ),
        (
            r#"assert call("web", "api") + call("api", "db") <= not |[s in Stores] call("web", s)"#
                .to_owned(),
            r#"missing-closure |[s in Stores] call("web", s)"#,
        ),
        (
            "port p, q config c = { {p, q}, {p} } assert not (p & q) at c".to_owned(),
            "missing-closure (p & q)",
        ),
        (
            rule(r#"a in Services, b in Stores if (a, "postgres") in Seen"#),
            r#"unmatched-name "postgres""#,
        ),
        (
            r#"assert not ~only(out["web"]) at seen"#.to_owned(),
            "cannot-fail RULE",
        ),
        (
            r#"assert not calls("web", Stores) at seen"#.to_owned(),
            "cannot-fail RULE",
        ),
        (
            rule(r#"a in Services, b in Stores if b like "x*""#),
            r#"unmatched-pattern "x*""#,
        ),
        (
            r#"assert not together(2)[s in Stores] inn[s] at seen"#.to_owned(),
            "missing-closure together(2)[s in Stores] inn[s]",
        ),
        (
            "port a[1..3] assert atmost(1)[i in 1..3] a[i] at { {a[1], a[2]}, {a[3]} }".to_owned(),
            "missing-closure a[i]",
        ),
    ] {
        let whole = rules.replace("assert ", "").replace(" at seen", "");
        let mark = mark.replace("RULE", &whole);
        assert_eq!(marks(&rules, BREACH), [mark.as_str()], "{rules}");
        let allowed = format!("// allow({})\nassert", mark.split(' ').next().unwrap());
        let allowed = rules.replace("assert", &format!("\n{allowed}"));
        assert_eq!(marks(&allowed, BREACH), [""; 0], "{allowed}");
    }
}

#[test]
fn a_fix_that_makes_a_rule_say_something_else_is_not_preferred() {
    let rules = r#"assert and[(a, b) in Seen if b in {"db", "mails"}] not calls(b, a) at seen"#;
    let analysis = checked(rules, KEPT);
    let range = warnings(&analysis).remove(0).range;
    let actions = analysis.code_actions(range, &Cancel::new());
    let fix = actions
        .iter()
        .find(|it| it.title().starts_with("Change to"));
    assert!(!fix.unwrap().preferred);
}

#[test]
fn a_count_of_ports_can_be_over_all_interactions_or_within_each() {
    let rules = "port a[1..3] assert atmost(1)[i in 1..3] a[i] at { {a[1], a[2]}, {a[3]} }";
    let fixes = warnings(&checked(rules, KEPT)).remove(0).fixes;
    let counts = ["atmost(1)[i in 1..3] ~a[i]", "!together(2)[i in 1..3] a[i]"];
    assert_eq!(fixes.len(), counts.len());
    for (fix, count) in fixes.iter().zip(counts) {
        let mended = apply(&format!("{HEAD}{rules}"), &fix.edits).split_off(HEAD.len());
        assert!(mended.contains(count), "{mended}");
        assert_eq!(status(&mended, KEPT), Status::Fails);
    }
}

#[test]
fn a_sound_rule_has_no_warning() {
    let rule = |binders: &str| format!("assert and[{binders}] not calls(a, b) at seen");
    for rules in [
        rule(r#"(a, b) in Seen if a == "web" and b == "db""#),
        rule(r#"(a, b) in Seen if b == "web""#),
        rule(r#"(a, b) in Seen if b == "mail""#),
        rule(r#"(a, b) in Seen if a == b"#),
        rule(r#"(a, b) in Seen if b in {s for s in Services if s like "d*"}"#),
        rule(r#"(a, b) in Seen if a < b and a == "web" and b != "api""#),
        rule(r#"(a, b) in Seen if (b, a) in Seen"#),
        rule(r#"(a, b) in Seen if a in Stores and not (b in {"legacy"})"#),
        rule(r#"(a, b) in Seen intersect Banned"#),
        rule(r#"(a, b) in Seen \ Allowed"#),
        rule(r#"a in {"web"}, b in {"db", "elastic"} intersect Services"#),
        rule(r#"a in Stores, b in Services \ {"monitoring"}"#),
        r#"assert |[(a, b) in Allowed] call(a, b) at seen"#.to_owned(),
        r#"assert &[s in Stores] (!inn[s] | out["api"]) at seen"#.to_owned(),
        r#"assert !(out["web"] & inn["db"]) at seen"#.to_owned(),
        r#"assert not ~|[(a, b) in Banned] call(a, b) at seen"#.to_owned(),
        r#"assert not (call("web", "db") + true) at seen"#.to_owned(),
        r#"assert not !out["web"] at seen"#.to_owned(),
        r#"let is_db(s) = when(s == "db") assert and[s in Stores] (is_db(s) => !out[s] or !inn[s]) at seen"#.to_owned(),
        r#"assert calls("web", "db") at seen == 0"#.to_owned(),
        r#"assert atmost(9)[a in Services] calls(a, "db") at seen"#.to_owned(),
        r#"assert and[s in Stores if s == "web"] false at seen"#.to_owned(),
        r#"let listed = |[(a, b) in Allowed] call(a, b) assert listed at { {out["web"], inn["db"]} } == 0"#.to_owned(),
        r#"let style = +[s in Stores] or[a in Services] call(a, s) assert not style at seen"#.to_owned(),
        r#"assert not (+[s in Stores] or[a in Services] call(a, s)) at seen"#.to_owned(),
        r#"assert call("web", "db") <= (|[s in Stores] call("web", s) => not calls("api", "db"))"#.to_owned(),
    ] {
        assert_eq!(marks(&rules, KEPT), [""; 0], "{rules}");
    }
}

#[test]
fn a_mistake_in_an_imported_definition_shows_at_its_use() {
    let rules = "import \"lib.fpcl\"\nassert never(\"web\", \"db\") at seen";
    let mut host = open(rules, settings());
    let library = format!("{HEAD}let never(a, b) = not (out[a] & inn[b])");
    host.open("lib.fpcl".into(), &library);
    host.open_table(Path::new("calls.csv"), BREACH);
    let [warning] = &warnings(&answer(current(&host)))[..] else {
        panic!("one warning was expected");
    };
    assert_eq!(&rules[warning.range.clone()], "never(\"web\", \"db\")");
    assert_eq!(
        &library[warning.related[0].range.clone()],
        "(out[a] & inn[b])"
    );
    assert_eq!(warning.fixes, []);
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let sides = ["a", "b", "s", "\"web\"", "\"db\""];
    let (variable, side) = (pick(&sides[..3]), pick(&sides));
    let (sign, join) = (pick(&["==", "==", "!=", "<"]), pick(&["and", "and", "or"]));
    match rng.u8(..if depth == 0 { 3 } else { 9 }) {
        0 => format!("{variable} in Stores"),
        1 | 2 => format!("{variable} {sign} {side}"),
        3 => format!("not ({})", condition(rng, depth - 1)),
        _ => format!(
            "({} {join} {})",
            condition(rng, depth - 1),
            condition(rng, depth - 1)
        ),
    }
}

#[test]
fn a_condition_is_called_impossible_only_if_no_calls_can_meet_it() {
    let services = ["web", "api", "db", "cache", "mail"];
    let rows = services.map(|a| services.map(|b| format!("{a},{b}\n")).concat());
    let every_call = format!("caller,callee\n{}", rows.concat());
    let (mut rng, mut impossible) = (Rng::with_seed(22), 0);
    for _ in 0..300 {
        let condition = condition(&mut rng, 2);
        let rule = format!(
            "assert and[s in Stores, (a, b) in Seen if {condition}] not calls(a, b) at seen"
        );
        let (is_warned, holds) = (
            marks(&rule, KEPT)
                .iter()
                .any(|it| it.starts_with("cannot-fail")),
            status(&rule, &every_call) == Status::Holds,
        );
        assert!(
            is_warned == holds || holds && condition.contains('<'),
            "{rule}"
        );
        impossible += usize::from(is_warned);
    }
    assert!(impossible > 20, "{impossible}");
}

#[test]
fn a_rule_that_holds_by_its_logic_alone_is_warned_of() {
    let mirrored = "and[a in Services, b in Services] (calls(a, b) => calls(a, b) or calls(b, a))";
    for (rule, end) in [
        (mirrored, ""),
        (r#"calls("web", "db") or not ~call("web", "db")"#, ""),
        (
            "or[(a, b) in Banned] (calls(a, b) and not calls(a, b))",
            "== 0",
        ),
    ] {
        let marks = marks(&format!("assert {rule} at seen {end}"), BREACH);
        assert_eq!(marks, [format!("cannot-fail {rule}")]);
    }
    let kept = "assert and[a in Services, b in Services] (calls(a, b) => not calls(b, a)) at seen";
    assert_eq!(marks(kept, KEPT), [""; 0]);
}

#[test]
fn loaded_sets_cannot_both_have_and_lack_an_element() {
    let rule = |binders| format!("assert and[{binders}] not calls(a, b) at seen");
    for binders in [
        "(a, b) in Seen if not (a, b) in Seen",
        "(a, b) in Seen if not (a, b) in Allowed union Seen",
        "a in Services, b in Services if not b in Services and a != b",
        "(a, b) in Seen \\ (Allowed union Seen)",
        "a in Services, b in Services if not (a, b) in Seen",
    ] {
        let mark = format!("cannot-fail and[{binders}] not calls(a, b)");
        assert_eq!(marks(&rule(binders), BREACH), [mark]);
    }
    for binders in [
        "(a, b) in Seen if not (a, b) in Allowed",
        "(a, b) in Seen if not (b, a) in Seen and b == \"web\"",
        "(a, b) in Seen \\ Allowed",
    ] {
        assert_eq!(marks(&rule(binders), KEPT), [""; 0], "{binders}");
    }
}

#[test]
fn written_sets_and_arguments_can_leave_a_rule_nothing_to_check() {
    let rule = |binders: &str| format!("assert and[{binders}] not calls(a, b) at seen");
    for rules in [
        rule(r#"(a, b) in Allowed if a == "web" and b == "db""#),
        r#"let next(S) = and[a in S, b in S if a < b] not calls(a, b) assert next({"db"}) at seen"#.to_owned(),
        r#"set Modes = {fast, last} let f(m) = and[s in Stores if m == fast] not calls("web", s) assert f(last) at seen"#.to_owned(),
    ] {
        let marks = marks(&rules, KEPT);
        assert!(marks.len() == 1 && marks[0].starts_with("cannot-fail"), "{rules}");
    }
}
