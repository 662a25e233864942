//! What `Diff` and the hints say of two versions, against enumeration and on chosen cases.

use std::collections::BTreeSet;

use fastrand::Rng;
use fpcl_ide::{
    ActionKind, Algebra, Analysis, Cancel, Degree, Diff, Grid, Markup, Outcome, Presence, Settings,
};
use insta::assert_snapshot;
use itertools::Itertools;

use crate::fixture::{answer, apply, checked, current, errors, open, path, settings, shown_hints};
use crate::random;

fn diff(old: &str, new: &str) -> Diff {
    let [old, new] = [old, new].map(|text| {
        let analysis = current(&open(text, settings()));
        assert_eq!(errors(&analysis), [""; 0], "{text}");
        analysis
    });
    Diff::between(Some(&old), Some(&new), &Cancel::new())
}

/// All that is listed, as the command would say it.
fn said(diff: &Diff) -> String {
    let listed = diff
        .changes
        .iter()
        .filter(|it| it.outcome() != Outcome::Passed);
    let mut entries = listed.map(|change| {
        let links = ["+", "-"].iter().zip(change.links.iter().flatten());
        let links = links.flat_map(|(sign, all)| all.iter().map(move |it| format!("{sign} {it}")));
        let headline = format!("{} {}", change.name, change.headline());
        [headline]
            .into_iter()
            .chain(links)
            .chain(change.remarks())
            .join("\n  ")
    });
    entries.join("\n")
}

const SYMBOLS: [&str; 3] = ["a", "b", "c"];

/// An interaction has a bit for each symbol's port, and a configuration a bit for each interaction.
/// This is a formula's truth on each configuration.
type Truth = [bool; 256];

/// A formula as text, with its meaning by the paper's definition and the `only`s in it.
#[derive(Clone)]
struct Drawn {
    text: String,
    truth: Truth,
    links: BTreeSet<usize>,
}

fn drawn(text: String, operands: &[&Drawn], holds: impl Fn(usize) -> bool) -> Drawn {
    Drawn {
        text,
        truth: std::array::from_fn(|it| it != 0 && holds(it)),
        links: operands.iter().flat_map(|it| it.links.clone()).collect(),
    }
}

fn everywhere(text: String, operands: &[&Drawn], fits: impl Fn(usize) -> bool) -> Drawn {
    drawn(text, operands, |all| {
        (0..8).all(|it| all >> it & 1 == 0 || fits(it))
    })
}

fn with_links(mut formula: Drawn, links: impl IntoIterator<Item = usize>) -> Drawn {
    formula.links.extend(links);
    formula
}

/// `own` are the version's symbols. A formula names only those in `common`, so that both versions can have it.
fn interaction(rng: &mut Rng, depth: u32, own: &[usize], common: &[usize]) -> Drawn {
    let [x, y] = [0; 2].map(|_| common[rng.usize(..common.len())]);
    let only = |text, link| with_links(everywhere(text, &[], |it| it == link), [link]);
    match rng.u8(..if depth == 0 { 8 } else { 12 }) {
        0 => everywhere(format!("s[{}]", SYMBOLS[x]), &[], |it| it >> x & 1 == 1),
        1 | 2 => only(format!("one({})", SYMBOLS[x]), 1 << x),
        3 | 4 => only(
            format!("only(s[{}], s[{}])", SYMBOLS[x], SYMBOLS[y]),
            1 << x | 1 << y,
        ),
        5 => only("only(s[S])".to_owned(), own.iter().map(|it| 1 << it).sum()),
        6 => only("only()".to_owned(), 0),
        7 => {
            let fits = |it| own.iter().any(|x| it == 1 << x);
            let any = everywhere("|[x in S] one(x)".to_owned(), &[], fits);
            with_links(any, own.iter().map(|it| 1 << it))
        }
        kind => {
            let [f, g] = [0; 2].map(|_| interaction(rng, depth - 1, own, common));
            let [on_f, on_g] = [&f, &g].map(|formula| move |it: usize| formula.truth[1 << it]);
            match kind {
                8 => everywhere(format!("!({})", f.text), &[&f], |it| !on_f(it)),
                9 => everywhere(format!("({} & {})", f.text, g.text), &[&f, &g], |it| {
                    on_f(it) && on_g(it)
                }),
                _ => everywhere(format!("({} | {})", f.text, g.text), &[&f, &g], |it| {
                    on_f(it) || on_g(it)
                }),
            }
        }
    }
}

fn formula(rng: &mut Rng, depth: u32, own: &[usize], common: &[usize]) -> Drawn {
    if depth == 0 {
        return interaction(rng, 1, own, common);
    }
    let [f, g] = [0; 2].map(|_| formula(rng, depth - 1, own, common));
    let joined = |sign, holds: &dyn Fn(usize) -> bool| {
        drawn(format!("({} {sign} {})", f.text, g.text), &[&f, &g], holds)
    };
    let parts = |all: usize| (1..=all).filter(move |it| it & !all == 0);
    match rng.u8(..10) {
        0 => drawn(format!("not ({})", f.text), &[&f], |it| !f.truth[it]),
        1 => drawn(format!("~({})", f.text), &[&f], |all| {
            parts(all).any(|it| f.truth[it])
        }),
        2 | 3 => {
            let text = format!("({} and not ~({}))", f.text, g.text);
            drawn(text, &[&f, &g], |all| {
                f.truth[all] && !parts(all).any(|it| g.truth[it])
            })
        }
        4 => joined("and", &|it| f.truth[it] && g.truth[it]),
        5 => joined("or", &|it| f.truth[it] || g.truth[it]),
        6 => joined("<=>", &|it| f.truth[it] == g.truth[it]),
        7 => joined("=>", &|it| !f.truth[it] || g.truth[it]),
        8 => joined("+", &|all| {
            let covers = |one: usize| parts(all).any(|other| one | other == all && g.truth[other]);
            parts(all).any(|one| f.truth[one] && covers(one))
        }),
        _ => {
            let count = |all: usize| own.iter().filter(|&&x| all >> (1 << x) & 1 == 1).count();
            let text = format!("({} and atmost(1)[x in S] ~one(x))", f.text);
            let both = drawn(text, &[&f], |it| f.truth[it] && count(it) <= 1);
            with_links(both, own.iter().map(|it| 1 << it))
        }
    }
}

struct Version {
    symbols: Vec<usize>,
    rule: Drawn,
}

/// Two versions whose sets differ in their elements and their order. Half of them have the same rule.
fn versions(rng: &mut Rng) -> [Version; 2] {
    let kept = rng.usize(..3);
    let sets = [0; 2].map(|_| {
        let mut symbols = Vec::from_iter((0..3).filter(|&it| it == kept || rng.u8(..4) > 0));
        rng.shuffle(&mut symbols);
        symbols
    });
    let common = Vec::from_iter(sets[0].iter().copied().filter(|it| sets[1].contains(it)));
    let (seed, is_same) = (rng.u64(..), rng.bool());
    sets.map(|symbols| {
        let rng = &mut Rng::with_seed(if is_same { seed } else { rng.u64(..) });
        let depth = rng.u32(..3);
        let rule = formula(rng, depth, &symbols, &common);
        Version { symbols, rule }
    })
}

fn set_of(symbols: &[usize]) -> String {
    format!("{{{}}}", symbols.iter().map(|&it| SYMBOLS[it]).join(", "))
}

fn source(version: &Version, algebra: Algebra) -> String {
    let (set, rule) = (set_of(&version.symbols), &version.rule.text);
    format!(
        "algebra {algebra}\nset S = {set}\nport s[S]\nlet one(x) = only(s[x])\nlet rule = {rule}\n"
    )
}

/// The interaction of the ports in a text such as `one(a)` or `only(s[a], s[b])`.
fn bits(text: &str) -> usize {
    let is_named = |x: &usize| text.split(['(', ')', '[', ']']).contains(&SYMBOLS[*x]);
    (0..3).filter(is_named).map(|x| 1 << x).sum()
}

fn configuration(grid: &Grid) -> usize {
    let rows = grid.entries().into_iter();
    rows.fold(0, |all, row| {
        all | 1 << row.iter().map(|it| bits(it.0)).sum::<usize>()
    })
}

#[test]
fn the_order_and_the_links_are_those_that_enumeration_finds() {
    let (mut rng, mut seen) = (Rng::with_seed(1), Vec::new());
    for _ in 0..600 {
        let (both, algebra) = (
            versions(&mut rng),
            [Algebra::Boolean, Algebra::Two][rng.usize(..2)],
        );
        let [old, new] = both.each_ref().map(|it| source(it, algebra));
        let change = diff(&old, &new).changes.remove(0);
        let story = format!("{old}\n{new}\n{change:?}");

        let ports = both
            .iter()
            .flat_map(|it| &it.symbols)
            .fold(0, |all, it| all | 1 << it);
        let exists = |it: usize| it & !ports == 0 && (it != 0 || algebra == Algebra::Boolean);
        let all = (1..256).filter(|all: &usize| (0..8).all(|it| all >> it & 1 == 0 || exists(it)));
        let [old, new] = both.each_ref().map(|it| &it.rule);
        let directions = [
            (&change.difference.more, new, old),
            (&change.difference.less, old, new),
        ];
        for ((found, higher, lower), links) in
            directions.into_iter().zip(change.links.as_ref().unwrap())
        {
            let differs = |it: usize| higher.truth[it] && !lower.truth[it];
            let found = found.as_ref().unwrap();
            assert_eq!(found.is_some(), all.clone().any(differs), "{story}");
            if let Some(found) = found {
                let at = configuration(&found.witness.grid);
                assert!(differs(at), "{story}");
                assert_eq!(found.witness.left == Degree::ONE, new.truth[at], "{story}");
            }
            let allows = |rule: &Drawn, link: usize| {
                all.clone().any(|it| rule.truth[it] && it >> link & 1 == 1)
            };
            let mentioned = old.links.union(&new.links).copied();
            let expected =
                Vec::from_iter(mentioned.filter(|&it| allows(higher, it) && !allows(lower, it)));
            let listed = Vec::from_iter(links.iter().map(|it| bits(it)).sorted());
            assert_eq!(listed, expected, "{story}");
            seen.extend((!listed.is_empty()).then_some("links"));
        }
        seen.push(change.difference.wording());
    }
    let counts = seen.into_iter().counts();
    assert!(
        counts.len() == 5 && counts.values().all(|&it| it > 30),
        "{counts:?}"
    );
}

#[test]
fn in_every_algebra_the_order_is_that_in_one_file_with_all_ports() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let (both, algebra) = (versions(&mut rng), random::algebra(&mut rng));
        let [old, new] = both.each_ref().map(|it| source(it, algebra));
        let change = diff(&old, &new).changes.remove(0);
        let all = Vec::from_iter(both.iter().flat_map(|it| it.symbols.clone()).unique());
        let head = format!(
            "set All = {}\nport s[All]\nlet one(x) = only(s[x])",
            set_of(&all)
        );
        let merged = current(&open(&head, settings()));
        let rules = both.each_ref().map(|it| {
            merged
                .formula(&it.rule.text.replace('S', &set_of(&it.symbols)))
                .unwrap()
        });
        let ranking = merged.compare(&rules[1], &rules[0], algebra, &Cancel::new());
        assert_eq!(
            [change.difference.more, change.difference.less].map(|it| it.unwrap().is_some()),
            [ranking.below, ranking.above].map(|it| it.unwrap().is_some()),
            "{old}\n{new}"
        );
    }
}

#[test]
fn a_rewrite_without_a_caveat_and_formatting_change_nothing() {
    let (mut rng, mut rewrites) = (Rng::with_seed(3), 0);
    for _ in 0..60 {
        let algebra = random::algebra(&mut rng);
        let (file, rule) = (
            random::file(&mut rng, algebra),
            random::formula(&mut rng, 1, &["a"]),
        );
        let text = format!("{file}assert {rule} at {{ {{p}}, {{q,r[1],}} }}\n");
        let before = checked(&text);
        let cursors =
            Vec::from_iter((0..8).map(|_| rng.usize(text.find("let").unwrap()..text.len())));
        let actions = cursors
            .iter()
            .flat_map(|&at| before.code_actions(at..at, &Cancel::new()));
        let rewriting =
            actions.filter(|it| it.kind == ActionKind::Rewrite && it.title() == it.label);
        let offered = rewriting
            .inspect(|_| rewrites += 1)
            .chain(before.source_actions());
        let formatting = ("Format".to_owned(), before.format(0..text.len()));
        for (title, edits) in offered.map(|it| (it.title(), it.edits)).chain([formatting]) {
            let changed = apply(&text, &edits);
            let mut found = diff(&text, &changed);
            // On a definition, this action rewrites nothing and adds an assertion.
            if title == "Write out the steps"
                && changed.matches("assert").count() > text.matches("assert").count()
            {
                found.changes.retain(|it| it.presence != Presence::Added);
            }
            assert_eq!(said(&found), "", "{title}\n{text}\n{changed}");
        }
    }
    assert!(rewrites > 100, "{rewrites} rewrites");
}

#[test]
fn the_steps_of_a_chain_count_only_in_its_verdict() {
    let with = |claim: &str| format!("port p, q\nassert {claim}");
    let said_of = |claim| said(&diff(&with("not (p or q) == ~(!p + !q)"), &with(claim)));
    assert_eq!(
        said_of("not (p or q) == not p and not q // why\n == ~(!p + !q)"),
        ""
    );
    assert!(said_of("not (p or q) == not p == ~(!p + !q)").contains("fails"));
    assert!(said_of("not (p or q) <= not p and not q <= ~(!p + !q)").contains("removed"));
}

const SHOP: &str = "\
algebra boolean
set Services = {web, mail, ship, pay}
set Allowed = {(web, ship), (web, pay)}
port out[Services], inn[Services]
let call(a, b) = only(out[a], inn[b])
let listed = |[(a, b) in Allowed] call(a, b)
let guarded = not ~call(mail, pay)
let rules = listed and guarded
config seen = { {out[web], inn[ship]} }
/// Calls keep to
/// the rules.
///
/// Ask before you add one.
assert rules at seen
";

#[test]
fn a_change_is_traced_to_the_innermost_definitions() {
    let new = SHOP
        .replace("(web, ship)", "(web, mail)")
        .replace("not ~call(mail, pay)", "true");
    assert_snapshot!(said(&diff(SHOP, &new)), @r"
    listed allows more, and less
      + call(web, mail)
      - call(web, ship)
    guarded allows more
      + call(mail, pay)
    rules allows more, and less
      + call(web, mail)
      - call(web, ship)
      through `listed`, and `guarded`, which allows more
    Calls keep to the rules. allows more, and less; it now fails
      + call(web, mail)
      - call(web, ship)
      through `listed`, and `guarded`, which allows more
    ");
}

#[test]
fn a_new_service_changes_only_the_rules_that_treat_it_differently() {
    let old = format!("{SHOP}let calm = and[a in Services] not ~call(a, web)");
    let new = old.replace("{web, mail,", "{tax, mail, web,");
    for (old, new, expected) in [
        (&old, &new, "calm allows less\n  - call(tax, web)"),
        (&new, &old, "calm allows more\n  + call(tax, web)"),
    ] {
        assert_eq!(said(&diff(old, new)), expected);
    }
}

#[test]
fn a_name_that_stands_for_another_link_names_neither() {
    let text = |port| format!("port p, q\nlet link = only({port})\nlet rule = link");
    let said = said(&diff(&text("p"), &text("q")));
    assert!(
        said.ends_with("rule allows more, and less\n  + only(q)\n  - only(p)\n  through `link`"),
        "{said}"
    );
}

#[test]
fn the_order_of_symbols_counts_where_a_condition_reads_it() {
    let text = |set| {
        format!(
            "set S = {set}\nport s[S]\nlet all = &[x in S] s[x]\nlet early = &[x in S if x < b] s[x]"
        )
    };
    let said = said(&diff(&text("{a, b}"), &text("{b, a}")));
    assert_eq!(said, "early allows more\n  it now allows `{ {s[b]} }`");
}

#[test]
fn assertions_are_listed_for_what_they_ask_and_for_their_verdicts() {
    let old = "port p, q\nconfig c = { {p: 0.8} }\n/// Firm.\nassert p at c >= 0.9\nassert p or not p == true\n\
        assert q at c\n/// A law.\nassert p & q <= p\n/// Old words.\nassert p <= ~p";
    let new = "algebra boolean\nport p, q\nconfig c = { {p: 0.8} }\n/// Firm.\nassert p at c >= 0.5\n\
        assert p or not p == true\n/// A law.\nassert p <= p & q\n/// New words.\nassert p ≤ ∼p";
    assert_snapshot!(said(&diff(old, new)), @r"
    Firm. asks for something else, and now holds
      it had `at c >= 0.9`, and now has `at c >= 0.5`
    assert p or not p == true now holds
    A law. was added, and fails
    assert q at c was removed
    A law. was removed
    ");
}

#[test]
fn a_rule_too_large_to_expand_is_undecided_only_if_it_was_touched() {
    let text = |condition, order| {
        format!(
            "set S = 1..1000\nport {order}\nlet call(a, b) = only(out[a], inn[b])\n\
             let upward = |[a in S, b in S if {condition}] call(a, b)"
        )
    };
    let old = text("a < b", "out[S], inn[S]");
    assert_eq!(said(&diff(&old, &text("a < b", "inn[S], out[S]"))), "");
    let change = diff(&old, &text("a <= b", "out[S], inn[S]"))
        .changes
        .remove(0);
    assert_eq!(change.outcome(), Outcome::Undecided);
    assert!(change.links.is_err());
}

fn after_edit(old: &str, new: &str, settings: Settings) -> Analysis {
    let mut host = open(old, settings);
    host.open(path().to_owned(), new);
    answer(current(&host))
}

#[test]
fn hints_compare_with_the_text_that_was_opened() {
    let old = "port p, q, r\nlet a = p & q\nlet b = ~a + r\nlet c = r\nlet d = !!q\nlet e = p + r\nlet broken = r";
    let new = "port p, q, r\nlet a = p\nlet b = ~a + r\nlet c = r & !q\nlet d = q\nlet e = p + r\nlet broken = x\nlet f = !r";
    let analysis = after_edit(old, new, settings());
    assert_snapshot!(shown_hints(&analysis), @r"
    let a = p «allows more»
    let b = ~a + r «allows more»
    let c = r & !q «allows less»
    let d = q «≡ as opened»
    ");
    let tooltip = analysis
        .inlay_hints(0..usize::MAX)
        .remove(0)
        .tooltip
        .unwrap();
    assert!(
        tooltip
            .render(Markup::Markdown)
            .ends_with("It now allows `{ {p} }`."),
        "{tooltip:?}"
    );

    let mut quiet = settings();
    quiet.hints.changes = false;
    assert_eq!(shown_hints(&after_edit(old, new, quiet)), "");
}
