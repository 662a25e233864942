//! Conflicts, rules that are not needed, and what a proof used.

use std::fmt::Write;

use fastrand::Rng;
use fpcl_ide::{Algebra, Analysis, Cancel, Code, Markup, Status};
use itertools::Itertools;

use crate::fixture::{apply, checked, current, open, settings, shown_diagnostics};

const HEAD: &str = "\
set S = {web, api, pay, db}
port out[S], inn[S]
let calls(a, b) = ~only(out[a], inn[b])
";

fn in_boolean(rules: &str) -> Analysis {
    checked(&format!("algebra boolean\n{HEAD}{rules}"))
}

/// The diagnostics, and the text at each related place.
fn shown(analysis: &Analysis) -> String {
    let (mut shown, text) = (shown_diagnostics(analysis), analysis.text().to_string());
    for related in analysis.diagnostics().iter().flat_map(|it| &it.related) {
        let line = text[..related.range.start].lines().count();
        let place = &text[related.range.clone()];
        writeln!(shown, "{line}: {place} | {}", related.message).unwrap();
    }
    shown + "\n"
}

#[test]
fn a_conflict_goes_down_to_the_instances_that_matter() {
    let each = [
        // A cycle, an instance of a big operator, and a rule that plays no part.
        "let start = calls(web, api)
let chain = and[(a, b, c) in {(web, api, pay), (api, pay, db), (pay, db, api)}] (calls(a, b) => calls(b, c))
let other = not calls(db, web)
let layered = acyclic[a in S, b in S] calls(a, b)
let spec = start and chain and other and layered
assert spec != false
assert not calls(db, db) >= spec",
        // A path, and rules inside an operand.
        "let hidden = not reaches(web, db)[a in S, b in S] calls(a, b)
let entry = calls(web, api)
let spec = hidden and entry
assert false != spec and calls(api, db)",
        // A count, and a negated `or`.
        "let few = and[b in S] atmost(1)[a in S] calls(a, b)
let quiet = not (calls(pay, db) or calls(db, db))
assert few and quiet and calls(web, db) and (calls(api, db) or calls(pay, db)) != false",
        // The instances of a big operator are its operands.
        "assert and[a in S] (calls(a, db) <=> not calls(web, db)) != false",
        // Without an assertion.
        "let wanted = calls(web, db)\nlet banned = and[a in S] not calls(a, db)\nlet spec = wanted and banned",
        // No `and`.
        "assert calls(web, db) + false != false",
    ];
    insta::assert_snapshot!(each.map(|it| shown(&in_boolean(it))).concat());
}

#[test]
fn degrees_do_not_hide_a_conflict() {
    let rules = "let wanted = calls(web, db)\nlet banned = not calls(web, db)\nassert wanted and banned != false";
    let analysis = checked(&format!("{HEAD}{rules}"));
    let assertion = &analysis.report().assertions[0];
    assert_eq!(
        (assertion.status, &assertion.conflict),
        (Status::Holds, &None)
    );
    insta::assert_snapshot!(shown(&analysis));
    assert_eq!(
        checked(&format!("{HEAD}{rules} in kleene")).diagnostics(),
        []
    );
}

#[test]
fn the_hover_on_a_proof_lists_what_it_needs() {
    let rules = "let a = calls(web, api)\nlet b = calls(api, db)\nlet c = a => calls(api, pay)\nassert a and b and c <=";
    for (goal, expected) in [
        (
            "calls(api, pay)",
            "Of the 3 operands, it needs only `a` and `c`.",
        ),
        ("b and a and calls(api, pay)", "It needs all 3 operands."),
        ("a or not a", "It needs none of the 3 operands"),
    ] {
        let analysis = in_boolean(&format!("{rules} {goal}"));
        let offset = analysis.text().to_string().find("assert").unwrap();
        let hover = analysis.hover(offset, Markup::Markdown, &Cancel::new());
        assert!(hover.as_ref().unwrap().text.contains(expected), "{hover:?}");
    }
}

#[test]
fn a_verdict_does_not_wait_for_its_conflict() {
    let text =
        format!("algebra boolean\n{HEAD}assert calls(web, db) and not calls(web, db) != false");
    let (analysis, cancel) = (current(&open(&text, settings())), &Cancel::new());
    let jobs = analysis.jobs();
    jobs.iter().for_each(|job| job.run_essentials(cancel));
    assert!(!jobs.iter().any(|job| job.is_awaited()));
    let early = analysis.report().assertions.remove(0);
    assert_eq!((early.status, early.conflict), (Status::Fails, None));
    jobs.iter().for_each(|job| job.run(cancel));
    assert!(analysis.report().assertions[0].conflict.is_some());
}

/// Rules over seven services.
struct System {
    algebra: Algebra,
    rules: Vec<String>,
}

impl System {
    fn random(rng: &mut Rng, algebra: Algebra) -> Self {
        let mut rule = || {
            let [a, b, c, d] = [(); 4].map(|()| rng.u8(1..=7));
            match rng.u8(..6) {
                0 => format!("calls({a}, {b}) => calls({c}, {d})"),
                1 => format!("calls({a}, {b}) or calls({c}, {d})"),
                2 => format!("and[x in S if x > {a}] not (calls(x, {b}) and calls({c}, x))"),
                3 => format!("atmost(2)[x in S] calls(x, {a})"),
                4 => format!("calls({a}, {b}) + calls({c}, {d})"),
                _ => format!("not calls({a}, {b}) or not calls({b}, {a})"),
            }
        };
        let rules = (0..8).map(|_| rule()).collect();
        Self { algebra, rules }
    }

    fn plant(&mut self, rng: &mut Rng, rules: &[&str]) {
        for rule in rules {
            self.rules
                .insert(rng.usize(..=self.rules.len()), (*rule).to_owned());
        }
    }

    fn text(&self, end: &str) -> String {
        let head = HEAD.replace("{web, api, pay, db}", "1..7");
        let rules = self
            .rules
            .iter()
            .zip(0..)
            .map(|(it, n)| format!("let r{n} = {it}\n"));
        format!(
            "algebra {}\n{head}{}{end}",
            self.algebra,
            String::from_iter(rules)
        )
    }

    fn spec(&self) -> String {
        (0..self.rules.len())
            .map(|it| format!("r{it}"))
            .join(" and ")
    }

    /// Asks for a plain verdict on the named rules, and on each set that lacks one of them.
    fn assert_least(&self, names: &[String], goal: &str) {
        let claim = |dropped: usize| {
            let kept = names.iter().enumerate().filter(|it| it.0 != dropped);
            let kept = String::from_iter(kept.map(|it| format!(" and {}", it.1)));
            format!("assert true{kept} <= {goal}\n")
        };
        let text = self.text(&String::from_iter((0..=names.len()).map(claim)));
        let report = checked(&text).report();
        let mut expected = vec![Status::Fails; names.len()];
        expected.push(Status::Holds);
        assert_eq!(
            Vec::from_iter(report.assertions.iter().map(|it| it.status)),
            expected,
            "{text}"
        );
    }
}

fn systems() -> impl Iterator<Item = (Rng, System)> {
    (0..4).flat_map(|seed| {
        Algebra::CLASSES.map(|algebra| {
            let mut rng = Rng::with_seed(seed);
            let system = System::random(&mut rng, algebra);
            (rng, system)
        })
    })
}

#[test]
fn a_planted_conflict_is_unsatisfiable_and_needs_every_member() {
    for (mut rng, mut system) in systems() {
        let cycle = [
            "calls(1, 2)",
            "calls(1, 2) => calls(2, 3)",
            "calls(2, 3) => calls(3, 1)",
            "acyclic[a in S, b in S] calls(a, b)",
        ];
        // With degrees the cycle is only half forbidden, and it takes an empty choice to give 0.
        let empty = ["calls(1, 2) + or[x in S if x > 7] calls(x, 1)"];
        let is_boolean = system.algebra == Algebra::Boolean;
        system.plant(&mut rng, if is_boolean { &cycle } else { &empty });
        let spec = system.spec();
        let claims = format!("assert {spec} != false\nassert {spec} <= calls(7, 7)");
        for assertion in checked(&system.text(&claims)).report().assertions {
            let conflict = assertion.conflict.unwrap();
            assert!(conflict.is_least);
            system.assert_least(&conflict.operands, "false");
        }
    }
}

#[test]
fn a_planted_proof_needs_every_operand_that_it_names() {
    for (mut rng, mut system) in systems() {
        system.plant(
            &mut rng,
            &["calls(1, 2)", "and[x in 1..2] calls(x + 1, x + 2)"],
        );
        let goal = "reaches(1, 4)[a in S, b in S] calls(a, b)";
        let text = system.text(&format!("assert {} <= {goal}", system.spec()));
        let needs = checked(&text).needs_at(text.len(), &Cancel::new()).unwrap();
        assert!(needs.is_least);
        system.assert_least(&needs.operands, goal);
    }
}

#[test]
fn a_planted_needless_rule_follows_from_just_those_named() {
    for (mut rng, mut system) in systems() {
        let planted = [
            "and[x in S] not calls(x, x)",
            "calls(1, 2)",
            "calls(1, 2) and not calls(3, 3) or calls(4, 5)",
        ];
        system.plant(&mut rng, &planted);
        let text = system.text(&format!("let spec = {}", system.spec()));
        let mut lints = checked(&text).diagnostics();
        if lints.iter().any(|it| it.code == Code::AlwaysFalse) {
            continue;
        }
        lints.retain(|it| {
            it.code == Code::RedundantOperand && it.range.start > text.find("spec").unwrap()
        });
        assert!(!lints.is_empty(), "{text}");
        for lint in lints {
            let reasons = lint
                .related
                .iter()
                .map(|it| text[it.range.clone()].to_owned());
            system.assert_least(&Vec::from_iter(reasons), &text[lint.range.clone()]);
            let fixed = apply(&text, &lint.fixes[0].edits);
            let same = format!("{fixed}\nassert spec == {}", system.spec());
            assert_eq!(checked(&same).report().assertions[0].status, Status::Holds);
        }
    }
}
