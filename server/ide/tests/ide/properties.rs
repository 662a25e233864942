//! Seeded properties of what is printed, offered and remembered.

use fastrand::Rng;
use fpcl_ide::{ActionKind, Algebra, Analysis, Cancel, CodeAction, Order, Spelling, Status};

use crate::fixture::{
    answer, apply, checked, current, errors, open, path, settings, without_change_hints,
};
use crate::random::{self, PORTS};

fn equivalent(analysis: &Analysis, left: &str, right: &str, algebra: Algebra) -> bool {
    let [left, right] = [left, right].map(|text| analysis.formula(text).unwrap());
    analysis
        .compare(&left, &right, algebra, &Cancel::new())
        .order()
        .unwrap()
        == Order::Equal
}

/// Canonical, so two files' definitions mean the same exactly when these are equal.
fn forms(analysis: &Analysis, algebra: Algebra) -> Vec<String> {
    let form = |subject| {
        analysis
            .normal_form(subject, algebra, Spelling::Ascii, &Cancel::new())
            .unwrap()
            .text
    };
    analysis.definitions().iter().map(form).collect()
}

fn comments(text: &str) -> Vec<&str> {
    text.lines()
        .filter_map(|line| Some(line.split_once("//")?.1))
        .collect()
}

#[test]
fn printed_forms_parse_back_and_mean_the_same() {
    let mut rng = Rng::with_seed(1);
    let analysis = checked(PORTS);
    for _ in 0..200 {
        let (text, algebra) = (random::formula(&mut rng, 2, &[]), random::algebra(&mut rng));
        let spelling = if rng.bool() {
            Spelling::Ascii
        } else {
            Spelling::Unicode
        };
        let subject = analysis.formula(&text).unwrap();
        let form = analysis
            .normal_form(&subject, algebra, spelling, &Cancel::new())
            .unwrap();
        for printed in [form.text, form.lines.join("\n")] {
            assert!(
                equivalent(&analysis, &text, &printed, algebra),
                "{text} in {algebra}: {printed}"
            );
        }
    }
}

/// The algebras in which an action promises to keep the meaning of every definition.
fn promised(action: &CodeAction, own: Algebra) -> Vec<Algebra> {
    let named = |algebra: &Algebra| {
        action
            .title()
            .starts_with(&format!("Rewrite to {} ", algebra.title()))
    };
    let named = Algebra::ALL.into_iter().filter(named);
    named
        .chain((!action.title().contains("the meaning")).then_some(own))
        .collect()
}

#[test]
fn actions_keep_the_file_valid_its_comments_and_its_meaning() {
    let mut rng = Rng::with_seed(2);
    let (mut rewrites, mut fixes) = (0, 0);
    for _ in 0..60 {
        let algebra = random::algebra(&mut rng);
        let text = random::file(&mut rng, algebra);
        let before = checked(&text);
        assert_eq!(errors(&before), [""; 0], "{text}");
        let cursors = (0..8).map(|_| rng.usize(text.find("let").unwrap()..text.len()));
        let ranges = cursors
            .map(|at| at..at)
            .chain(std::iter::once(0..text.len()));
        for action in ranges.flat_map(|range| before.code_actions(range, &Cancel::new())) {
            match action.kind {
                ActionKind::Rewrite => rewrites += 1,
                ActionKind::QuickFix => fixes += 1,
                // These add and remove definitions, and have a property of their own.
                _ => continue,
            }
            let changed = apply(&text, &action.edits);
            let after = current(&open(&changed, settings()));
            let story = format!("{}\n{text}\n{changed}", action.title());
            assert_eq!(errors(&after), [""; 0], "{story}");
            let mut kept = comments(&changed);
            kept.retain(|it| !(action.title().starts_with("Allow") && it.starts_with(" allow(")));
            if action.label == "Write out the steps" {
                kept.retain(|it| it.starts_with(" note"));
            }
            assert_eq!(kept, comments(&text), "{story}");
            // Removing an unused port changes which configurations there are.
            if changed.contains(PORTS) {
                for algebra in promised(&action, algebra) {
                    assert_eq!(forms(&after, algebra), forms(&before, algebra), "{story}");
                }
            }
            let unclear = |text: &Analysis| {
                text.diagnostics()
                    .iter()
                    .any(|found| found.code.as_str() == "and-beside-plus")
            };
            assert!(!unclear(&after) || unclear(&before), "{story}");
            if action.title().starts_with("Assert it in") {
                assert_eq!(
                    answer(after).report().assertions[0].status,
                    Status::Holds,
                    "{story}"
                );
            }
        }
    }
    assert!(
        rewrites > 100 && fixes > 100,
        "{rewrites} rewrites, {fixes} fixes"
    );
}

#[test]
fn what_is_said_of_other_algebras_is_what_asserting_there_gives() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..150 {
        let assertion = random::assertion(&mut rng, &[]);
        let lines = Algebra::ALL.map(|algebra| format!("{assertion} in {algebra}\n"));
        let analysis = checked(&format!("{PORTS}{}", lines.concat()));
        let report = analysis.report();
        let holds = |algebra| {
            report
                .assertions
                .iter()
                .any(|found| found.algebra == algebra && found.status == Status::Holds)
        };
        for failure in report
            .diagnostics
            .iter()
            .filter(|found| found.code.as_str() == "assertion-failed")
        {
            for algebra in Algebra::ALL {
                assert_eq!(
                    failure
                        .notes
                        .last()
                        .unwrap()
                        .contains(&format!("`{algebra}`")),
                    holds(algebra),
                    "{assertion}"
                );
            }
        }
        let hints = analysis.inlay_hints(0..usize::MAX);
        assert_eq!(hints.len(), Algebra::ALL.len());
        for (hint, own) in hints.iter().zip(Algebra::ALL) {
            assert!(
                hint.label.starts_with(if holds(own) { '✓' } else { '✗' }),
                "{assertion}: {}",
                hint.label
            );
            for algebra in Algebra::CLASSES {
                let is_said_to_hold = hint.label == "✓" || hint.label.contains(algebra.title());
                assert_eq!(
                    is_said_to_hold,
                    holds(algebra),
                    "{assertion}: {}",
                    hint.label
                );
            }
        }
    }
}

#[test]
fn equivalence_hints_agree_with_comparing_all_pairs() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..6 {
        let lines = (0..25).map(|index| {
            format!(
                "let d{index} = true and {}\n",
                random::formula(&mut rng, 1, &[])
            )
        });
        let lines: Vec<_> = lines.collect();
        let analysis = checked(&format!("{PORTS}{}", lines.concat()));
        let mut earlier = vec!["false".to_owned(), "true".to_owned()];
        let mut end = PORTS.len();
        for (index, line) in lines.iter().enumerate() {
            let name = format!("d{index}");
            let mut expected: Vec<(&String, &str)> = Vec::new();
            for (algebra, suffix) in
                Algebra::CLASSES
                    .into_iter()
                    .zip(["", " (Kleene, Boolean)", " (Boolean)"])
            {
                let first = earlier
                    .iter()
                    .find(|other| equivalent(&analysis, &name, other, algebra));
                let new = first.filter(|first| expected.iter().all(|(known, _)| known != first));
                expected.extend(new.map(|first| (first, suffix)));
            }
            let expected: Vec<_> = expected
                .iter()
                .map(|(other, suffix)| format!("≡ {other}{suffix}"))
                .collect();
            let hints = analysis.inlay_hints(end..end + line.len());
            let label: String = hints.into_iter().map(|hint| hint.label).collect();
            // The tests of forms check which equivalences last.
            let label = ["sets", "ports"].into_iter().fold(label, |label, it| {
                let label = label.replace(&format!(" (for the current {it})"), "");
                label.replace(&format!("; for the current {it}"), "")
            });
            assert_eq!(label, expected.join("  "), "{line}");
            end += line.len();
            earlier.push(name);
        }
    }
}

#[test]
fn results_depend_neither_on_earlier_edits_nor_on_the_order_of_questions() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..12 {
        let algebra = random::algebra(&mut rng);
        let mut text = random::file(&mut rng, algebra);
        let mut host = open(&text, without_change_hints(settings()));
        for step in 0..20 {
            let places: Vec<_> = text.char_indices().map(|(at, _)| at).collect();
            let from = rng.usize(..places.len());
            let (range, new) = match rng.u8(..5) {
                0 => (
                    places[from]..places[(from + 2).min(places.len() - 1)],
                    String::new(),
                ),
                1 => (places[from]..places[from], " ".to_owned()),
                2 => (
                    text.len()..text.len(),
                    random::assertion(&mut rng, &["a"]) + "\n",
                ),
                _ => (
                    text.len()..text.len(),
                    format!("let c{step} = {}\n", random::formula(&mut rng, 1, &["a"])),
                ),
            };
            host.edit(path(), range.clone(), &new);
            text.replace_range(range, &new);

            let edited = current(&host);
            let mut jobs = edited.jobs();
            rng.shuffle(&mut jobs);
            std::thread::scope(|scope| {
                for job in &jobs {
                    let is_quick = rng.bool();
                    scope.spawn(move || {
                        if !(is_quick && job.try_quickly(&Cancel::new())) {
                            job.run(&Cancel::new());
                        }
                    });
                }
            });
            let fresh = checked(&text);
            assert_eq!(edited.report(), fresh.report(), "{text}");
            assert_eq!(
                edited.inlay_hints(0..usize::MAX),
                fresh.inlay_hints(0..usize::MAX),
                "{text}"
            );
        }
    }
}

#[test]
fn constant_definitions_are_all_found() {
    let mut rng = Rng::with_seed(6);
    let mut constants = 0;
    for _ in 0..300 {
        let (algebra, formula) = (random::algebra(&mut rng), random::formula(&mut rng, 1, &[]));
        let analysis = checked(&format!(
            "algebra {algebra} {PORTS}let a = !!true and {formula}"
        ));
        let codes: Vec<_> = analysis
            .diagnostics()
            .iter()
            .map(|found| found.code.as_str())
            .collect();
        for (value, code) in [("true", "always-true"), ("false", "always-false")] {
            let expected = equivalent(&analysis, "a", value, algebra);
            assert_eq!(codes.contains(&code), expected, "{formula} in {algebra}");
            constants += usize::from(expected);
        }
    }
    assert!(constants > 10);
}
