use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use fastrand::Rng;
use fpcl_ide::{
    Analysis, Cancel, Configuration, Degree, Host, Interaction, Picture, PictureFormat, Port,
};

use crate::fixture::{self, MASTER_SLAVE, PEER_TO_PEER};
use crate::{geometry, random};

fn opened(text: &str) -> Analysis {
    fixture::current(&fixture::open(text, fixture::settings()))
}

fn named(analysis: &Analysis, name: &str) -> Picture {
    let drawing = analysis.draw_statement(Some(name), None, &Cancel::new());
    drawing.unwrap().picture.unwrap()
}

fn architectures(analysis: &Analysis, formula: &str, count: usize) -> Picture {
    analysis.draw_formula(&analysis.formula(formula).unwrap(), count, &Cancel::new())
}

fn of_rows(analysis: &Analysis, configuration: &Configuration, formula: &str) -> Picture {
    let rule = analysis.rule(formula).unwrap();
    analysis.draw_configuration(
        "table",
        configuration,
        Some((formula, &rule)),
        &Cancel::new(),
    )
}

fn svg(picture: &Picture) -> String {
    picture.render(PictureFormat::Svg)
}

/// Each configuration as a set of sets of ports.
fn as_sets<'a>(all: impl Iterator<Item = &'a Configuration>) -> Vec<BTreeSet<Vec<Port>>> {
    let ports = |row: &Interaction| row.degrees().iter().map(|&(port, _)| port).collect();
    all.map(|each| each.interactions().iter().map(ports).collect())
        .collect()
}

fn allows(analysis: &Analysis, formula: &str, configuration: &Configuration) -> bool {
    let formula = analysis.rule(formula).unwrap();
    analysis.evaluate(&formula, configuration, &Cancel::new()) == Ok(Degree::ONE)
}

/// The texts inside each component's box.
fn boxes(text: &str) -> Vec<String> {
    geometry::boxes(&svg(&named(&opened(text), "c")))
}

#[test]
fn ports_over_one_set_share_a_component() {
    let sets = "set A = 1..2 set B = 1..2 set S = {auth}";
    let of = |ports: &str| boxes(&format!("{sets} port p, {ports} config c = {{ {{p}} }}"));
    assert_eq!(
        of("r[A] port s[A]"),
        ["p", "A 1 r[1] s[1]", "A 2 r[2] s[2]"]
    );
    assert_eq!(
        of("m[A], s[B]"),
        ["p", "A 1 m[1]", "A 2 m[2]", "B 1 s[1]", "B 2 s[2]"]
    );
    assert_eq!(of("r[A], s[A \\ {1}]"), ["p", "A 1 r[1]", "A 2 r[2] s[2]"]);
    assert_eq!(
        of("r[3..4], s[3 .. 4], q"),
        ["p", "3 r[3] s[3]", "4 r[4] s[4]", "q"]
    );
    assert_eq!(
        of("up[S], wire[S, A]"),
        ["p", "S auth up[auth] wire[auth, 1] wire[auth, 2]"]
    );
}

#[test]
fn architectures_are_exactly_the_crisp_configurations_of_value_one() {
    let row = |bits: u32| {
        Interaction::new(
            (0..3)
                .filter(|port| bits >> port & 1 == 1)
                .map(|port| (Port(port), Degree::ONE)),
        )
    };
    let rows = |bits: u32| {
        (1..8)
            .filter(|row| bits >> (row - 1) & 1 == 1)
            .map(row)
            .collect()
    };
    let all: Vec<_> = (1..128)
        .map(|bits| Configuration::new(rows(bits)).unwrap())
        .collect();
    let analysis = opened("port p, q, r[1..1]");
    let mut rng = Rng::with_seed(5);
    for _ in 0..60 {
        let formula = random::formula(&mut rng, 3, &[]);
        let expected = as_sets(all.iter().filter(|each| allows(&analysis, &formula, each)));
        let picture = architectures(&analysis, &formula, 10);
        if expected.is_empty() {
            assert!(
                picture.notes[0].starts_with("It allows no architecture"),
                "{formula}"
            );
            continue;
        }
        let found = as_sets(picture.configurations());
        assert!(
            found.iter().all(|each| expected.contains(each)),
            "{formula}"
        );
        assert_eq!(
            HashSet::<_>::from_iter(&found).len(),
            expected.len().min(10),
            "{formula}"
        );
        assert!(found.is_sorted_by_key(BTreeSet::len), "{formula}");
        assert_eq!(
            picture.notes[0].contains("exactly"),
            expected.len() <= 10,
            "{formula}"
        );
        assert_eq!(picture, architectures(&analysis, &formula, 10));
    }
}

#[test]
fn ten_masters_and_twenty_slaves_need_no_normal_form() {
    let text = MASTER_SLAVE.replace("Masters = 1..2", "Masters = 1..10");
    let analysis = opened(&text.replace("Slaves = 1..2", "Slaves = 1..20"));
    for (name, size) in [("one_master", 20), ("one_slave", 10), ("rules", 20)] {
        let picture = named(&analysis, name);
        let found = as_sets(picture.configurations());
        assert_eq!(
            HashSet::<_>::from_iter(&found).len(),
            4,
            "{:?}",
            picture.notes
        );
        assert!(found.iter().all(|each| each.len() == size));
        assert!(
            picture
                .configurations()
                .all(|each| allows(&analysis, name, each))
        );
        geometry::assert_legible(&svg(&picture));
    }
}

#[test]
fn a_formula_without_architectures_says_so_and_shows_what_it_is_not_zero_on() {
    let picture = architectures(&opened("port p"), "p & !p", 4);
    assert!(picture.notes[0].starts_with("It allows no architecture"));
    assert!(svg(&picture).contains("In `kleene`, it is u on this configuration."));
    let picture = architectures(&opened("algebra boolean port p"), "p & !p", 4);
    assert_eq!(
        (picture.configurations().count(), picture.undecided),
        (0, None)
    );
}

#[test]
fn the_limit_comes_from_a_failed_assertion_or_else_the_first_value() {
    let picture = named(&opened(PEER_TO_PEER), "observed");
    assert_eq!(picture.notes[0], "`p2p` is 0.7 here.");
    assert_eq!(geometry::marked(&svg(&picture)), ["limit 0.7", "r[3]"]);

    let text = format!("{PEER_TO_PEER} assert !s[4] at observed > 0.9");
    let picture = named(&opened(&text), "observed");
    assert_eq!(
        picture.notes,
        [
            "`!s[4]` is 0.8 here.",
            "The limit is s[4] in interaction 2: it is 0.2, and should be off."
        ]
    );
    assert_eq!(geometry::marked(&svg(&picture)), ["limit 0.2", "s[4]"]);
}

#[test]
fn a_zero_without_a_limit_says_what_fails() {
    let picture = named(&opened(fixture::TOUR), "observed");
    assert!(picture.notes[1].starts_with("Interaction 3 fits nowhere"));
    assert!(geometry::marked(&svg(&picture)).is_empty());
}

#[test]
fn a_counterexample_marks_what_limits_its_lower_side() {
    for assertion in ["true <= p | !p", "p | !p >= true"] {
        let analysis = opened(&format!("port p assert {assertion}"));
        let drawing = analysis.draw_statement(None, Some(9), &Cancel::new());
        let picture = drawing.unwrap().picture.unwrap();
        assert_eq!(
            picture.notes[..2],
            ["`true` is 1 here.", "`p | !p` is u here."]
        );
        assert_eq!(geometry::marked(&svg(&picture)), ["limit u", "p"]);
    }
}

#[test]
fn a_large_table_is_cut_but_keeps_its_limit() {
    let analysis = opened("port p, x[1..500]");
    let degree = |text: &str| text.parse::<Degree>().unwrap();
    let mut rows = vec![Interaction::new([(Port(0), degree("0.9"))]); 5000];
    rows[4321] = Interaction::new([(Port(0), degree("0.4"))]);
    let picture = of_rows(&analysis, &Configuration::new(rows).unwrap(), "p");
    assert_eq!(geometry::marked(&svg(&picture)), ["limit 0.4", "p"]);
    assert!(svg(&picture).contains(">4322<"));
    for format in PictureFormat::ALL {
        assert!(
            picture
                .render(format)
                .contains("Cut to 40 of 5000 interactions.")
        );
    }

    let wide = Interaction::new((1..=500).map(|port| (Port(port), degree("0.6"))));
    let picture = svg(&of_rows(
        &analysis,
        &Configuration::new(vec![wide]).unwrap(),
        "x[500]",
    ));
    assert!(picture.contains("Cut to 81 of 500 ports."));
    assert_eq!(geometry::marked(&picture), ["limit 0.6", "x[500]"]);
    geometry::assert_legible(&picture);
}

#[test]
fn labels_stay_text_in_every_format() {
    let label = "<b>\"]\\N&lt;`%%{#\u{ffff}\u{1b}";
    let rows = vec![Interaction::new([(Port(0), Degree::ONE)])];
    let configuration = Configuration::labelled(rows, vec![label.into()]).unwrap();
    let picture =
        opened("port ζ₁'").draw_configuration(label, &configuration, None, &Cancel::new());
    let shown = "<b>\"]\\N&lt;`%%{#\u{fffd}\u{fffd}";
    assert_eq!(geometry::texts(&svg(&picture)), [shown, shown, "ζ₁'"]);
    let dot = "label=\"<b>\\\"]\\\\N&amp;lt;`%%{#\u{fffd}\u{fffd}\"";
    assert_eq!(picture.render(PictureFormat::Dot).matches(dot).count(), 2);
    let mermaid = "[\"#60;b#62;#34;]#92;N#38;lt#59;#96;#37;#37;#123;#35;#65533;#65533;\"]";
    assert_eq!(
        picture
            .render(PictureFormat::Mermaid)
            .matches(mermaid)
            .count(),
        2
    );
}

#[test]
fn nothing_overlaps_in_any_picture_of_the_examples() {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples")];
    let mut count = 0;
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path
            .extension()
            .is_some_and(|extension| extension == "fpcl")
        {
            let analysis = Host::new(fixture::settings()).snapshot().analyze(&path);
            let analysis = fixture::answer(analysis.unwrap());
            for lens in analysis.picture_lenses() {
                let drawing = analysis.draw_statement(None, Some(lens.range.start), &Cancel::new());
                let picture = drawing.unwrap().picture.unwrap();
                assert_eq!(picture.undecided, None);
                geometry::assert_legible(&svg(&picture));
                count += 1;
            }
        }
    }
    assert!(count > 20, "only {count} pictures");
}

#[test]
fn nothing_overlaps_in_random_tables() {
    let analysis = opened(
        "set Peers = 1..3 set Dienste = {認証, a_service_with_a_very_long_name_indeed}
         port p, 𝔼, r[Peers], s[Peers], wire[Dienste, Peers]",
    );
    let mut rng = Rng::with_seed(7);
    for round in 0..60 {
        let mut row = || {
            let degrees = ["1", "0.5", "0.05", "0.123456789012345"];
            let count = rng.usize(..6);
            let entry = |_| {
                (
                    Port(rng.u32(..14)),
                    degrees[rng.usize(..4)].parse().unwrap(),
                )
            };
            let interaction = Interaction::new((0..count).map(entry));
            (
                interaction,
                "2031-04-05 18:00 東京 ".repeat(rng.usize(..3)).into(),
            )
        };
        let (rows, labels) = (0..=round % 12).map(|_| row()).unzip();
        let configuration = Configuration::labelled(rows, labels).unwrap();
        geometry::assert_legible(&svg(&of_rows(&analysis, &configuration, "~p")));
    }
}

#[test]
fn lenses_stand_on_what_has_a_picture() {
    let text = "port p, x[1..2]
        let f = p
        let g(i) = x[i]
        config c = { {p: 0.5} }
        assert f == f
        assert f == true
        assert f != false
        eval f at c
        assert f at c > 0.7
        let broken = (";
    let analysis = fixture::checked(text);
    let lenses = analysis.picture_lenses().into_iter();
    let lenses: Vec<_> = lenses.map(|lens| (&text[lens.range], lens.title)).collect();
    assert_eq!(
        lenses,
        [
            ("config c = { {p: 0.5} }", "Draw"),
            ("assert f == true", "Draw counterexample"),
            ("assert f != false", "Draw example"),
            ("assert f at c > 0.7", "Draw"),
        ]
    );
    let offer = |text_at| analysis.definition_picture(text.find(text_at).unwrap());
    assert_eq!(offer("x[i]").unwrap().name.as_deref(), Some("g"));
    assert_eq!([offer("config"), offer("broken")], [None, None]);
    assert_eq!(named(&analysis, "g").title, "g with i = 1");
}

#[test]
fn a_difference_that_holds_is_drawn_as_an_example_of_its_higher_side() {
    for claim in ["p + q != false", "false != p + q"] {
        let text = format!("port p, q assert {claim} in boolean");
        let drawing = opened(&text).draw_statement(None, text.find("assert"), &Cancel::new());
        let picture = drawing.unwrap().picture.unwrap();
        assert_eq!(picture.title, "Example in boolean");
        assert_eq!(picture.notes, ["`false` is 0 here.", "`p + q` is 1 here."]);
    }
}
