//! Service maps.

use fastrand::Rng;
use fpcl_ide::{Cancel, Picture, PictureFormat};

use crate::{fixture, geometry};

const HEAD: &str = "port out[S], inn[S] let calls(a, b) = ~only(out[a], inn[b])";
const SHOP: &str = "set S = {web, cart, pay, db, idle}
config c = { {out[web], inn[cart]}, {out[web], inn[pay]: 0.5}, {out[cart], inn[db]}, {out[pay], inn[db]}, {out[db], inn[cart]} }";

fn picture(text: &str, formula: Option<&str>) -> Picture {
    let analysis = fixture::current(&fixture::open(text, fixture::settings()));
    let formula = formula.map(|it| (it, analysis.rule(it).unwrap()));
    let configuration = analysis.configuration("c").unwrap();
    analysis.draw_configuration(
        "c",
        &configuration,
        formula.as_ref().map(|it| (it.0, &it.1)),
        &Cancel::new(),
    )
}

/// The boxes and the arrows in the Graphviz text that have `mark`.
fn parts(picture: &Picture, mark: &str) -> Vec<String> {
    let dot = picture.render(PictureFormat::Dot);
    let title = |id: &str| {
        let (_, rest) = dot.split_once(&format!("\n    {id} [label=\"")).unwrap();
        rest.split('"').next().unwrap()
    };
    let lines = dot
        .lines()
        .map(str::trim)
        .filter(|it| it.starts_with("a1_c") && it.contains(mark));
    let ends = |line: &str| {
        Vec::from_iter(line.split(" [").next().unwrap().split(" -- ").map(title)).join(">")
    };
    let mut parts = Vec::from_iter(lines.map(ends));
    parts.sort();
    parts
}

#[test]
fn the_violations_of_each_kind_are_red() {
    let all = "[a in S, b in S] calls(a, b)";
    for (rule, expected) in [
        ("!out[db] at c".to_owned(), &["db>cart"][..]),
        ("not calls(cart, db) at c".to_owned(), &["cart>db"]),
        (format!("acyclic{all} at c"), &["cart>db", "db>cart"]),
        (
            "and[b in {db, pay}] atmost(1)[a in S] calls(a, b) at c".to_owned(),
            &["cart>db", "db", "pay>db"],
        ),
        (
            "and[b in {pay}] atleast(2)[a in S] calls(a, b) at c".to_owned(),
            &["pay"],
        ),
        (format!("reaches(web, pay){all} at c >= 0.9"), &["web>pay"]),
        (
            format!("not reaches(pay, cart){all} at c"),
            &["db>cart", "pay>db"],
        ),
        (format!("reaches(web, idle){all} at c"), &["idle", "web"]),
        (
            "!out[db] at c assert not calls(web, cart) at c".to_owned(),
            &["db>cart", "web>cart"],
        ),
        (format!("reaches(web, db){all} at c"), &[]),
    ] {
        let picture = picture(&format!("{HEAD} {SHOP} assert {rule}"), None);
        assert_eq!(parts(&picture, "#d1242f"), expected, "{rule}");
    }
    let asked = picture(&format!("{HEAD} {SHOP}"), Some(&format!("acyclic{all}")));
    assert_eq!(parts(&asked, "#d1242f"), ["cart>db", "db>cart"]);
}

#[test]
fn an_arrow_leads_from_the_side_that_sends() {
    for (ports, interaction, head) in [
        ("inn[S], out[S]", "out[y], inn[x]", "forward"),
        ("r[S], s[S]", "s[y], r[x]", "forward"),
        ("p[S], q[{x}]", "p[y], q[x]", "forward"),
        ("edge[S, S]", "edge[y, x]", "forward"),
        ("node[{y, x}]", "node[y], node[x]", "none"),
    ] {
        let text = format!("set S = {{x, y}} port {ports} config c = {{ {{{interaction}}} }}");
        assert_eq!(
            parts(&picture(&text, None), &format!("dir={head}")),
            ["y>x"],
            "{ports}"
        );
    }
}

#[test]
fn a_large_map_keeps_its_violation() {
    let rows = String::from_iter((1..400).map(|it| format!("{{out[{it}], inn[{}]}},", it + 1)));
    let text = format!("set S = 1..400 {HEAD} config c = {{ {rows} }} assert !out[390] at c");
    let picture = picture(&text, None);
    assert_eq!(parts(&picture, "#d1242f"), ["S 390>S 391"]);
    assert_eq!(parts(&picture, "dir=").len(), 150);
    assert!(
        picture
            .render(PictureFormat::Svg)
            .contains("Cut to 150 of 399 arrows")
    );
}

#[test]
fn random_maps_are_legible_and_the_same_each_time() {
    let mut rng = Rng::with_seed(3);
    for size in (2..14).chain([25, 40]) {
        let names = Vec::from_iter(
            (0..size).map(|it| format!("\"<{}&{it}\"", "x".repeat(rng.usize(..20)))),
        );
        let row = |place| {
            let [from, to] = if place == 0 {
                [0, 1]
            } else {
                [rng.usize(..size), rng.usize(..size)]
            };
            let degree = ["1", "1", "0.5", "0.123456789"][rng.usize(..4) * (size % 2)];
            format!("{{out[{}], inn[{}]: {degree}}},", names[from], names[to])
        };
        let rows = String::from_iter((0..size * 3 / 2).map(row));
        let picture = picture(
            &format!(
                "set S = {{{}}} {HEAD} config c = {{ {rows} }}",
                names.join(", ")
            ),
            None,
        );
        let svg = picture.render(PictureFormat::Svg);
        geometry::assert_legible(&svg);
        assert!(svg.contains("An arrow leads") && svg == picture.render(PictureFormat::Svg));
    }
}

#[test]
fn a_call_with_the_degree_0_is_an_arrow_marked_0() {
    let rows = "{out[web], inn[db]: 0}, {out[web], inn[pay]: 0.5}, {out[pay]: 0, inn[db]: 0}";
    let text = format!("set S = {{web, pay, db}} {HEAD} config c = {{ {rows} }}");
    assert_eq!(parts(&picture(&text, None), "\"0\""), ["pay>db", "web>db"]);
    // Nothing tells which of two equal configurations is meant, so neither callee is drawn.
    let twins = "config c = { {out[1], inn[2]: 0} } config d = { {out[1], inn[3]: 0} }";
    let picture = picture(&format!("set S = 1..3 {HEAD} {twins}"), None);
    assert!(!picture.render(PictureFormat::Dot).contains("An arrow"));
}

#[test]
fn words_that_mermaid_would_act_on_stay_text() {
    for (name, written) in [
        ("a direction LR", "a direction#32;LR"),
        ("redirection TB", "redirection#32;TB"),
        ("1. step", "1#46; step"),
        ("www.shop.com", "www#46;shop.com"),
        ("1.5 a", "1.5 a"),
    ] {
        let text = format!(
            "set S = {{x, \"{name}\"}} {HEAD} config c = {{ {{out[x], inn[\"{name}\"]}} }}"
        );
        let chart = picture(&text, None).render(PictureFormat::Mermaid);
        assert!(chart.contains(&format!("[\"{written}\"]")), "{chart}");
    }
}
