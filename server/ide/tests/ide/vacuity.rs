//! Whether a configuration breaks a rule: the warning if none does, and the example if one does.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Diagnostic, JobKind, Markup, Severity, Status};
use itertools::{Itertools, iproduct};

use crate::fixture::{answer, current, errors, open, settings};

const WRITTEN: &str = "import styles algebra boolean
set S = {web, api, db}
set Empty = S \\ S
port out[S], inn[S]
let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)
config seen = { {out[web], inn[db]}, {out[api], inn[db]} }
";

const LOADED: &str = r#"import styles
set Few = {"a", "b", "e"}
set Empty = Few \ Few
set Listed = {("a", "b"), ("b", "e"), ("b", "b")}
set Seen = load "calls.csv" as {(caller, callee)}
set Callers = load "calls.csv" as {caller}
set Nodes = Few union Callers union {y for (x, y) in Seen}
port out[Nodes], inn[Nodes]
let call(x, y) = only(out[x], inn[y])
let calls(x, y) = ~call(x, y)
config seen = load "calls.csv" as {out[caller], inn[callee]}
config health = load "calls.csv" as {out[caller], inn[callee]: rate}
"#;

fn opened(text: &str, rows: &str) -> Analysis {
    let mut host = open(text, settings());
    host.open_table(
        Path::new("calls.csv"),
        &format!("caller,callee,rate\n{rows}"),
    );
    current(&host)
}

fn checked(head: &str, rules: &str, rows: &str) -> Analysis {
    let analysis = answer(opened(&format!("{head}{rules}\n"), rows));
    assert_eq!(errors(&analysis), [""; 0], "{rules}");
    analysis
}

/// The code and the message of each warning.
fn warnings(head: &str, rules: &str, rows: &str) -> Vec<String> {
    let all = checked(head, rules, rows).diagnostics().into_iter();
    let warnings = all.filter(|it| it.severity == Severity::Warning);
    Vec::from_iter(warnings.map(|it| format!("{}: {}", it.code.as_str(), it.message)))
}

/// What the hover on the `assert` at an offset says that it would fail on.
fn example_at(analysis: &Analysis, offset: usize) -> Option<String> {
    let hover = analysis.hover(offset + 1, Markup::Markdown, &Cancel::new())?;
    let (_, example) = hover.text.split_once("It would fail on ")?;
    Some(example.trim_end().trim_end_matches('.').to_owned())
}

fn example(head: &str, rule: &str, rows: &str) -> Option<String> {
    example_at(&checked(head, &format!("assert {rule}"), rows), head.len())
}

#[test]
fn a_rule_of_the_library_that_nothing_breaks_is_warned_of() {
    for (rule, cause) in [
        ("never_links(Empty, S, call)", "`Empty` has no elements"),
        ("fan_in(3, S, S, call)", "the count is never above 3"),
        ("quorum(0, S, inn)", "every count is at least 0"),
        ("never_reaches(Empty, S, S, call)", "no data could break it"),
        (
            "only_allowed({(a, b) for a in S, b in S}, S, call)",
            "`not (a, b) in Allowed` is never true here",
        ),
    ] {
        let other = "never_links({db}, S, call)";
        for rules in [
            format!("assert {rule} at seen"),
            format!("assert {other} and {rule} at seen"),
            format!("let rules = {other} and {rule} assert rules at seen"),
            format!("assert not ({rule} and {other}) at seen == 0"),
        ] {
            let [warning] = &warnings(WRITTEN, &rules, "")[..] else {
                panic!("one warning was expected on {rules}");
            };
            let start = format!("cannot-fail: `{}", &rule[..12]);
            assert!(
                warning.starts_with(&start) && warning.ends_with(cause),
                "{warning}"
            );
        }
    }
}

#[test]
fn a_named_rule_has_the_one_warning_and_may_allow_it() {
    let rules = "let rule = never_links(Empty, S, call)\nassert rule at seen";
    let expected = "cannot-fail: `rule` cannot fail, since `Empty` has no elements";
    assert_eq!(warnings(WRITTEN, rules, ""), [expected]);
    let negated = "let bad = or[s in Empty] calls(s, db) assert not bad at seen";
    assert_eq!(warnings(WRITTEN, negated, "").len(), 1);
    let allowed = format!("// allow(always-true)\n{rules}");
    assert_eq!(warnings(WRITTEN, &allowed, ""), [""; 0]);
}

#[test]
fn a_vacuous_conjunct_is_found_under_a_disjunction() {
    let (dead, sound) = ("never_links(Empty, S, call)", "not calls(db, web)");
    let expected = format!("cannot-fail: `{dead}` cannot fail, since `Empty` has no elements");
    for rules in [
        format!("assert calls(web, db) => {dead} and {sound} at seen"),
        format!("assert calls(web, api) or {sound} and {dead} at seen"),
        format!("assert or[s in S] (calls(s, db) and {dead}) at seen"),
        format!("let both = {sound} and {dead} assert calls(web, db) => both at seen"),
        format!("assert {sound} <= (calls(web, db) => {dead} and {sound})"),
    ] {
        assert_eq!(
            warnings(WRITTEN, &rules, ""),
            [expected.as_str()],
            "{rules}"
        );
    }
    let premise =
        format!("assert calls(web, db) or or[s in Empty] calls(s, db) => {sound} at seen");
    assert_eq!(
        warnings(WRITTEN, &premise, ""),
        [
            "cannot-fail: the negation of `or[s in Empty] calls(s, db)` cannot fail, since `Empty` has no elements"
        ]
    );
    // A rule that is vacuous as a whole has the one warning.
    let whole = format!("assert {dead} or {sound} and {dead} at seen");
    assert_eq!(warnings(WRITTEN, &whole, "").len(), 1);
    // This conjunct is vacuous for one binding only, and breaking it does not fail the assertion.
    let rule = "or[s in S] (never_links({db} \\ {s}, {web}, call) and not calls(s, api)) at seen";
    assert_eq!(warnings(WRITTEN, &format!("assert {rule}"), ""), [""; 0]);
    assert_ne!(example(WRITTEN, rule, "").unwrap(), "`call(db, web)`");
}

#[test]
fn a_set_that_no_data_can_fill_is_warned_of_once() {
    let found = |rules: &str| warnings(LOADED, rules, "a,b,1\n");
    for set in [
        "Seen \\ Seen",
        "Callers intersect Empty",
        r#"{(x, y) for (x, y) in Seen if x == "a" and x == "b"}"#,
        "{x for (x, y) in Seen if not (x, y) in Seen}",
    ] {
        let expected = "cannot-fail: `Dead` has no elements, whatever the data holds";
        assert_eq!(found(&format!("set Dead = {set}")), [expected]);
        assert_eq!(
            found(&format!("// allow(cannot-fail)\nset Dead = {set}")),
            [""; 0]
        );
    }
    let written = r#"set Dead = {x for x in Few if x == "a" and x == "b"}"#;
    assert_eq!(found(written), ["cannot-fail: `Dead` has no elements"]);
    let ban = |from| {
        format!("set Dead = Callers \\ Callers assert never_links({from}, Few, call) at seen")
    };
    for (rules, start) in [
        (ban("Dead"), "`never_links"),
        (ban("Dead union Few"), "`Dead`"),
    ] {
        let all = found(&rules);
        assert!(all.len() == 1 && all[0].contains(start), "{all:?}");
    }
    for empty_today in [
        "set Loops = {x for (x, y) in Seen if x == y}".to_owned(),
        "set New = Seen \\ Listed".to_owned(),
        format!("{written} assert when(size(Dead) == 0) at seen"),
    ] {
        assert_eq!(found(&empty_today), [""; 0], "{empty_today}");
    }
}

#[test]
fn a_closure_that_an_unrelated_interaction_meets_can_still_fail() {
    let rule = "assert ~not calls(web, db) at seen";
    let found = warnings(WRITTEN, rule, "");
    assert!(
        found.len() == 1 && found[0].starts_with("misplaced-closure"),
        "{found:?}"
    );
    assert_eq!(example(WRITTEN, &rule[7..], "").unwrap(), "`call(web, db)`");
    // Released files silence it under this code.
    let allowed = format!("// allow(cannot-fail)\n{rule}");
    assert_eq!(warnings(WRITTEN, &allowed, ""), [""; 0]);
}

#[test]
fn the_hover_and_the_hint_show_what_would_break_a_rule() {
    for (rule, expected) in [
        ("never_links({db}, {web}, call)", "`call(db, web)`"),
        (
            "fan_in(2, S, {db}, call)",
            "`call(web, db)`, `call(api, db)` and `call(db, db)`",
        ),
        ("calls(web, db)", "an unrelated interaction"),
    ] {
        let analysis = checked(WRITTEN, &format!("assert {rule} at seen"), "");
        assert_eq!(
            example_at(&analysis, WRITTEN.len()).as_deref(),
            Some(expected)
        );
        assert!(format!("{:?}", analysis.inlay_hints(0..usize::MAX)).contains("ould fail on"));
    }
    assert_eq!(example(WRITTEN, "calls(db, web) at seen", ""), None);
}

#[test]
fn a_set_from_the_same_file_changes_with_the_configuration() {
    for (rule, can_fail) in [
        ("only_allowed(Seen, Nodes, call) at seen", false),
        ("only_allowed(Seen, Nodes, call) at health", false),
        ("|[(x, y) in Seen] call(x, y) at seen", false),
        ("!&[(x, y) in Seen] !(out[x] & inn[y]) at seen", false),
        ("|[x in Callers] out[x] at seen", false),
        ("|[x in Callers] inn[x] at seen", true),
        ("|[(x, y) in Seen] call(y, x) at seen", true),
        ("|[(x, y) in Seen] call(x, y) at health", true),
        ("and[(x, y) in Seen] calls(x, y) at seen", false),
        ("and[(x, y) in Seen] calls(x, y) at health", true),
        (
            "and[(x, y) in Seen if x == y] not calls(x, y) at seen",
            true,
        ),
        ("fan_in(50, Nodes, Nodes, call) at seen", true),
    ] {
        let found = warnings(LOADED, &format!("assert {rule}"), "a,b,1\n");
        assert_eq!(found.is_empty(), can_fail, "{rule}");
    }
    let rule = r#"and[(x, y) in Seen if x == "b" and y == "a"] not calls(x, y) at seen"#;
    assert_eq!(
        example(LOADED, rule, "a,b,1\n").as_deref(),
        Some(r#"`call("b", "a")`"#)
    );
}

#[test]
fn a_test_has_one_result_for_an_element_that_the_data_may_bring() {
    for (condition, can_fail) in [
        (r#"x like "a*" and x like "b*""#, false),
        (r#"x like "*a" and x like "*b""#, false),
        (r#"x like "a*" and not x like "a*""#, false),
        ("x < y and not x < y", false),
        (r#"x like "a*" and x like "*b""#, true),
        (r#"x like "a*" and y like "b*""#, true),
        (r#"x like "a*" and not x like "b*""#, true),
        (r#"x like "a*" and x like "aa*""#, true),
    ] {
        let rule = format!("assert and[(x, y) in Seen if {condition}] not calls(x, y) at seen");
        let found = warnings(LOADED, &rule, "a,b,1\naab,a,1\n");
        assert_eq!(
            found.len(),
            usize::from(!can_fail),
            "{condition}: {found:?}"
        );
        assert!(found.iter().all(|it| it.starts_with("cannot-fail")));
    }
}

#[test]
fn a_column_of_degrees_may_hold_others_than_today() {
    let rule = r#"assert calls("a", "b") or not calls("a", "b") at"#;
    assert_eq!(
        warnings(LOADED, &format!("{rule} health"), "a,b,1\nb,a,0\n"),
        [""; 0]
    );
    assert_eq!(
        warnings(LOADED, &format!("{rule} seen"), "a,b,1\nb,a,0\n").len(),
        1
    );
    let table =
        r#"port caller, callee, rate config c = load "calls.csv" assert ~rate or not ~rate at c"#;
    assert_eq!(warnings("", table, "1,1,1\n0,1,0\n"), [""; 0]);
}

#[test]
fn large_data_gets_the_same_answers() {
    let pairs = Vec::from_iter((0..2_000).map(|it| (format!("m{it}"), format!("m{}", it + 1))));
    let rows = pairs.iter().map(|(x, y)| format!("{x},{y},1\n")).join("");
    let list = pairs.iter().map(|it| format!("{it:?}")).join(", ");
    let names = pairs.iter().map(|it| format!("{:?}", it.0)).join(", ");
    let head = format!("{LOADED}set Allowed = {{{list}}} set Named = {{{names}}}\n");
    let dead = [
        "never_links(Empty, Nodes, call)",
        "never_reaches(Nodes, Empty, Nodes, call)",
        r#"and[(x, y) in Allowed if x == "m7" and x == "m8"] not calls(y, x)"#,
        "only_allowed(Seen, Nodes, call)",
        "only_allowed(Seen union Allowed, Named, call)",
        "fan_in(2000, Named, Nodes, call)",
    ];
    let rules = dead.map(|it| format!("assert {it} at seen\n")).concat();
    let found = warnings(&head, &rules, &rows);
    assert_eq!(found.len(), dead.len(), "{found:?}");
    let sound = [
        "only_allowed(Allowed, Nodes, call)",
        "no_cycles(Nodes, call)",
        "fan_in(3, Nodes, Nodes, call)",
        "fan_in(3, Named, Named, call)",
        r#"never_reaches({"m900"}, {"m7"}, Nodes, call)"#,
        r#"and[(x, y) in Seen if x like "m19*" and y like "m7*"] not calls(x, y)"#,
    ];
    let rules = sound.map(|it| format!("assert {it} at seen\n"));
    let (analysis, mut offset) = (checked(&head, &rules.concat(), &rows), head.len());
    for rule in rules {
        assert!(example_at(&analysis, offset).is_some(), "{rule}");
        offset += rule.len();
    }
}

#[test]
fn a_premise_that_nothing_satisfies_is_found_in_any_spelling() {
    let (premise, goal) = ("ring(S, call) and no_cycles(S, call)", "calls(web, db)");
    for (rules, code) in [
        (format!("assert {premise} <= {goal}"), "vacuous-assertion"),
        (
            format!("assert ({premise} => {goal}) == true"),
            "vacuous-assertion",
        ),
        (
            format!("assert true <= ({premise} => {goal})"),
            "vacuous-assertion",
        ),
        (
            format!("assert (ring(S, call) => no_cycles(S, call) => {goal}) == true"),
            "vacuous-assertion",
        ),
        (
            format!("let f(x) = {premise} => calls(x, db) assert true == and[x in S] f(x)"),
            "vacuous-assertion",
        ),
        (
            format!("assert ({premise} => {goal}) at seen"),
            "cannot-fail",
        ),
    ] {
        let found = warnings(WRITTEN, &rules, "");
        assert!(
            found.len() == 1 && found[0].starts_with(code),
            "{rules}: {found:?}"
        );
    }
    for rules in [
        format!("assert ({premise} => false) == true"),
        "assert (ring(S, call) => not no_cycles(S, call)) == true".to_owned(),
    ] {
        assert_eq!(warnings(WRITTEN, &rules, ""), [""; 0], "{rules}");
    }
}

#[test]
fn a_rule_that_is_checked_on_a_configuration_is_never_called_needless() {
    let list = "only_allowed({(web, db), (api, db)}, S, call)";
    let rules = format!("let rules = {list} and never_links({{db}}, S, call)\n");
    assert!(warnings(WRITTEN, &rules, "")[0].starts_with("redundant-operand"));
    assert_eq!(
        warnings(WRITTEN, &format!("{rules}assert rules at seen"), ""),
        [""; 0]
    );
    let repeated = format!("let rules = {list} and {list} assert rules at seen");
    assert!(warnings(WRITTEN, &repeated, "")[0].starts_with("redundant-operand"));

    let mut host = open(&format!("{WRITTEN}{rules}"), settings());
    host.open(
        "main.fpcl".into(),
        "import \"fixture.fpcl\" assert rules at seen",
    );
    assert_eq!(answer(current(&host)).diagnostics(), []);
}

/// Draws rules over the sets of [`LOADED`]. Each comes as a pair: with the library, and written out.
struct Rules {
    rng: Rng,
    variables: Vec<String>,
}

impl Rules {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].to_owned()
    }

    fn element(&mut self) -> String {
        match self.variables.len() {
            count if count > 0 && self.rng.u8(..4) > 0 => {
                self.variables[self.rng.usize(..count)].clone()
            }
            _ => self.pick(&[r#""a""#, r#""b""#]),
        }
    }

    /// An element for a place that takes any name, so that it may be misspelt.
    fn name(&mut self) -> String {
        match self.rng.u8(..12) {
            0 => r#""aa""#.to_owned(),
            _ => self.element(),
        }
    }

    fn set(&mut self) -> String {
        let element = self.element();
        let (alone, others) = (format!("{{{element}}}"), format!("Nodes \\ {{{element}}}"));
        self.pick(&[
            "Nodes",
            "Nodes",
            "Callers",
            "Few",
            "Few",
            "Empty",
            &alone,
            &others,
            "Callers \\ Few",
            "Few intersect Callers",
            "{q for (p, q) in Seen}",
            "{p for p in Callers if not p in Few}",
        ])
    }

    fn condition(&mut self, depth: u32) -> String {
        let (x, y) = (self.element(), self.name());
        match self.rng.u8(..if depth == 0 { 6 } else { 9 }) {
            0 | 1 => format!("{x} {} {y}", self.pick(&["==", "!=", "!=", "<"])),
            2 => format!("{x} in {}", self.set()),
            3 | 4 => format!("({x}, {y}) in {}", self.pick(&["Seen", "Listed"])),
            5 => format!(
                r#"{x} like "{}""#,
                self.pick(&["a*", "*a", "b*", "c*", "*"])
            ),
            6 => format!("not ({})", self.condition(depth - 1)),
            _ => {
                let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
                format!("({left} {} {right})", self.pick(&["and", "or"]))
            }
        }
    }

    /// Binders for one variable or for two, and what `inner` makes in their scope.
    fn bound<T>(&mut self, is_pair: bool, inner: impl FnOnce(&mut Self, &str) -> T) -> (String, T) {
        let outer = self.variables.len();
        let (x, y) = (format!("v{outer}"), format!("v{}", outer + 1));
        let mut binders = match (is_pair, self.rng.bool()) {
            (false, _) => format!("{x} in {}", self.set()),
            (true, false) => format!("{x} in {}, {y} in {}", self.set(), self.set()),
            (true, true) => format!(
                "({x}, {y}) in {}",
                self.pick(&["Seen", "Listed", "Seen \\ Listed"])
            ),
        };
        self.variables.push(x.clone());
        self.variables.extend(is_pair.then(|| y.clone()));
        if self.rng.bool() {
            binders += &format!(" if {}", self.condition(1));
        }
        let second = if is_pair { y } else { self.element() };
        let inner = inner(self, &format!("LINK({x}, {second})"));
        self.variables.truncate(outer);
        (binders, inner)
    }

    fn of_library(&mut self) -> [String; 2] {
        let (from, to, most) = (self.set(), self.set(), self.rng.u8(..4));
        let start = format!("{from} union {{{}}}", self.name());
        match self.rng.u8(..5) {
            0 => [
                format!("never_links({from}, {to}, LINK)"),
                format!("and[i in {from}, j in {to}] not ~LINK(i, j)"),
            ],
            1 => [
                format!("fan_in({most}, {from}, {to}, LINK)"),
                format!("and[j in {to}] atmost({most})[i in {from}] ~LINK(i, j)"),
            ],
            2 => [
                format!("no_cycles({from}, LINK)"),
                format!("acyclic[i in {from}, j in {from}] ~LINK(i, j)"),
            ],
            3 => [
                format!("never_reaches({start}, {to}, Nodes, LINK)"),
                format!("not reaches({start}, {to})[i in Nodes, j in Nodes] ~LINK(i, j)"),
            ],
            _ => [
                format!("only_allowed(Seen, {from}, LINK)"),
                format!("and[i in {from}, j in {from} if not (i, j) in Seen] not ~LINK(i, j)"),
            ],
        }
    }

    fn rule(&mut self, depth: u32) -> [String; 2] {
        let alike = |text: String| [text.clone(), text];
        let is_pair = self.rng.bool();
        match self.rng.u8(..if depth == 0 { 5 } else { 12 }) {
            0 | 1 => {
                let sign = self.pick(&["~", "~", "~", "~", "~", "~", "", "~!"]);
                alike(format!(
                    "{sign}LINK({}, {})",
                    self.element(),
                    self.element()
                ))
            }
            2 => self.of_library(),
            3 => {
                let head = self.pick(&["~|", "|", "~together(2)", "not ~|", "!|"]);
                let (binders, link) = self.bound(is_pair, |_, link| link.to_owned());
                alike(format!("({head}[{binders}] {link})"))
            }
            4 => {
                let path = format!("reaches({}, {})", self.name(), self.set());
                let head = self.pick(&[&path, "acyclic"]);
                let (binders, link) = self.bound(true, |_, link| link.to_owned());
                alike(format!("({head}[{binders}] ~{link})"))
            }
            5 => self.rule(depth - 1).map(|it| format!("not ({it})")),
            6..=8 => {
                let sign = self.pick(&["and", "or", "or", "=>", "=>", "<=>", "+"]);
                let (left, right) = (self.rule(depth - 1), self.rule(depth - 1));
                [0, 1].map(|it| format!("(({}) {sign} ({}))", left[it], right[it]))
            }
            _ => {
                let head = self.pick(&[
                    "and",
                    "and",
                    "and",
                    "or",
                    "atleast(2)",
                    "atmost(1)",
                    "exactly(1)",
                ]);
                let (binders, operand) = self.bound(is_pair, |this, link| {
                    let join = this.pick(&["=>", "=>", "or", "and"]);
                    this.rule(depth - 1)
                        .map(|it| format!("(~{link} {join} ({it}))"))
                });
                operand.map(|it| format!("({head}[{binders}] {it})"))
            }
        }
    }
}

/// The assertions that fail on some rows. Lints are not run.
fn failing<'a>(assertions: &[&'a str], rows: &str) -> Vec<&'a str> {
    let analysis = opened(&format!("{LOADED}{}", assertions.join("\n")), rows);
    let jobs = analysis.jobs().into_iter();
    jobs.filter(|it| it.kind() == JobKind::Assertion)
        .for_each(|it| it.run(&Cancel::new()));
    assert_eq!(errors(&analysis), [""; 0]);
    let results = assertions.iter().zip(analysis.report().assertions);
    Vec::from_iter(
        results
            .filter(|it| it.1.status != Status::Holds)
            .map(|it| *it.0),
    )
}

/// Every list of one or two calls among two named services and two others, and some longer ones.
fn tables(rng: &mut Rng) -> Vec<String> {
    let pairs = Vec::from_iter(iproduct!(["a", "b", "c", "d"], ["a", "b", "c", "d"]));
    let mut lists = Vec::from_iter((1..=2).flat_map(|it| pairs.iter().combinations(it)));
    lists.extend((0..40).map(|it| rng.choose_multiple(&pairs, 3 + it % 12)));
    let mut row =
        |(x, y): &&(&str, &str)| format!("{x},{y},{}\n", ["0", "0.5", "1"][rng.usize(..3)]);
    Vec::from_iter(lists.iter().map(|it| it.iter().map(&mut row).collect()))
}

#[test]
fn all_spellings_get_the_same_warnings_and_they_are_true() {
    let rounds = std::env::var("FPCL_ROUNDS").map_or(1, |it| it.parse().unwrap());
    let (rng, variables) = (Rng::with_seed(32), Vec::new());
    let (mut rules, mut vacuous, mut examples) = (Rules { rng, variables }, Vec::new(), 0);
    let (mut seen_codes, mut differing) = (BTreeSet::<&str>::new(), Vec::new());
    for _ in 0..300 * rounds {
        // Beside a neutral operand the formula is one rule, so it is vacuous if its warning marks all of it.
        let end = rules.pick(&["at seen", "at seen", "at health", "at seen == 0"]);
        let neutral = if end.ends_with('0') {
            "and true"
        } else {
            "or false"
        };
        let [with_library, written_out] = rules.rule(2).map(|it| format!("({it}) {neutral}"));
        let assertion = format!("assert {with_library} {end}").replace("LINK", "call");
        let spellings = [
            assertion.clone(),
            format!("assert {written_out} {end}").replace("LINK", "call"),
            format!("let rule(LINK(x, y)) = {with_library} assert rule(call) {end}"),
        ];
        let analyses = spellings
            .each_ref()
            .map(|it| checked(LOADED, it, "a,b,1\nc,a,1\n"));
        let found = analyses.each_ref().map(|analysis| {
            let all = analysis.diagnostics().into_iter();
            Vec::from_iter(all.filter(|it| it.severity == Severity::Warning))
        });
        let codes = (found.each_ref())
            .map(|all| Vec::from_iter(all.iter().map(|it| it.code.as_str()).sorted()));
        if !codes.iter().all_equal() {
            differing.push(format!("{}: {codes:?}", spellings[2]));
        }
        seen_codes.extend(&codes[0]);
        let is_of_whole = |it: &Diagnostic| {
            it.code.as_str() == "cannot-fail"
                && it.range.len() == assertion.len() - "assert  ".len() - end.len()
        };
        if found[0].iter().any(is_of_whole) {
            vacuous.push(assertion.clone());
        }
        // A long example is cut off, so it cannot be tried.
        if let Some(example) =
            example_at(&analyses[0], LOADED.len()).filter(|it| !it.ends_with("more"))
        {
            let names = Vec::from_iter(example.split('"').skip(1).step_by(2));
            let rows = names
                .chunks(2)
                .map(|it| format!("{},1\n", it.join(",")))
                .join("");
            assert_eq!(failing(&[&assertion], &rows), [&assertion], "{example}");
            examples += 1;
        }
    }
    assert!(differing.is_empty(), "{}", differing.join("\n"));
    let vacuous = Vec::from_iter(vacuous.iter().map(String::as_str));
    for rows in tables(&mut rules.rng) {
        assert_eq!(failing(&vacuous, &rows), [""; 0], "{rows}");
    }
    assert!(
        vacuous.len() >= 15 && examples >= 30,
        "{} {examples}",
        vacuous.len()
    );
    let codes = [
        "cannot-fail",
        "misplaced-closure",
        "missing-closure",
        "unknown-vertex",
        "unmatched-name",
    ];
    assert!(
        codes.iter().all(|it| seen_codes.contains(it)),
        "{seen_codes:?}"
    );
}
