//! The named and the compact form, and the rewrites to them, on formulas with binders.

use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;
use fpcl_ide::{Algebra, Analysis, Cancel, CodeAction, FormKind, Markup, Order, Spelling};

use crate::fixture::{apply, checked, current, errors, open, settings};

const CAVEAT: &str = "for the current";

/// The declarations that [`Writer`] uses, at a size and perhaps with one more port.
pub fn preamble(algebra: Algebra, size: usize, spare: &str) -> String {
    format!(
        "algebra {algebra}\nconst N = {size}\nset J = 1..N\nport p, r[J]{spare}\n\
        let link(i, j) = only(r[i], r[j])\nlet on(j) = r[j] & !p\nlet sees(i) = ~link(i, N)\n\
        let others(i) = or[j in J \\ {{i}}] on(j)\nlet all_of(S) = and[i in S] ~r[i]\n"
    )
}

/// Writes random formulas whose binders often reuse a name.
struct Writer<'a> {
    rng: &'a mut Rng,
    variables: Vec<&'static str>,
}

impl Writer<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn index(&mut self) -> String {
        let variables = self.variables.clone();
        match self.rng.u8(..8) {
            _ if variables.is_empty() => self.pick(&["1", "N"]).to_owned(),
            0 => self.pick(&["1", "N"]).to_owned(),
            1 => format!("{} % N + 1", self.pick(&variables)),
            _ => self.pick(&variables).to_owned(),
        }
    }

    fn big(&mut self, operator: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        let (name, other) = (self.pick(&["i", "j", "k"]), self.index());
        let binder = match self.rng.u8(..if operator == "+" { 1 } else { 5 }) {
            3 => format!("{name} in J \\ {{{other}}}"),
            4 => format!("{name} in J if {name} > 1"),
            _ => format!("{name} in J"),
        };
        self.variables.push(name);
        let body = body(self);
        self.variables.pop();
        format!("{operator}[{binder}] {body}")
    }

    fn interaction(&mut self, depth: u32) -> String {
        let (i, j) = (self.index(), self.index());
        match self.rng.u8(..if depth == 0 { 7 } else { 13 }) {
            0 => self
                .pick(&["p", "p", "only(p)", "true", "false"])
                .to_owned(),
            1 | 2 => format!("r[{i}]"),
            3 | 4 => format!("link({i}, {j})"),
            5 => format!("on({i})"),
            6 => format!("only(p, r[{i}])"),
            7 | 8 => format!("!{}", self.interaction(depth - 1)),
            9 => {
                let operator = self.pick(&["&", "|", "and", "together(2)"]);
                self.big(operator, |this| this.interaction(depth - 1))
            }
            _ => {
                let (left, right) = (self.interaction(depth - 1), self.interaction(depth - 1));
                format!("({left} {} {right})", self.pick(&["&", "|"]))
            }
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 5 } else { 18 }) {
            0..3 => self.interaction(1),
            3 => format!("{}({})", self.pick(&["sees", "others"]), self.index()),
            4 => format!("all_of(J \\ {{{}}})", self.index()),
            5..8 => format!(
                "{}{}",
                self.pick(&["not ", "not ", "~"]),
                self.formula(depth - 1)
            ),
            8..11 => {
                let operator = self.pick(&["and", "or", "+"]);
                self.big(operator, |this| this.formula(depth - 1))
            }
            11 => {
                self.variables.push("k");
                let part = if self.rng.bool() {
                    self.interaction(1)
                } else {
                    self.formula(0)
                };
                self.variables.pop();
                let extra = self.pick(&["", "", " & r[size(S)]"]);
                match extra {
                    "" => format!("or[S subset J] +[k in S] {part}"),
                    _ => format!("or[S subset J] +[k in S] (r[k]{extra})"),
                }
            }
            17 => {
                let head = self.pick(&["atleast(2)", "atmost(1)", "exactly(1)"]);
                self.big(head, |this| this.formula(depth - 1))
            }
            12 => {
                let operand = self.formula(depth - 1);
                format!("({operand} {} not {operand})", self.pick(&["or", "and"]))
            }
            _ => {
                let (left, right) = (self.formula(depth - 1), self.formula(depth - 1));
                format!(
                    "({left} {} {right})",
                    self.pick(&["and", "or", "+", "=>", "<=>"])
                )
            }
        }
    }
}

pub fn formula(rng: &mut Rng, parameters: &[&'static str]) -> String {
    let variables = parameters.to_vec();
    Writer { rng, variables }.formula(2)
}

pub fn cases(count: u64) -> impl Iterator<Item = (Rng, Algebra)> {
    let rounds: u64 = std::env::var("FPCL_ROUNDS").map_or(1, |text| text.parse().unwrap());
    (0..count * rounds).map(|seed| (Rng::with_seed(seed), Algebra::ALL[seed as usize % 7]))
}

pub fn analyzed(text: &str) -> Analysis {
    let analysis = current(&open(text, settings()));
    assert_eq!(errors(&analysis), [""; 0], "{text}");
    analysis
}

pub fn equivalent(analysis: &Analysis, left: &str, right: &str, algebra: Algebra) -> bool {
    let [left, right] = [left, right].map(|text| analysis.formula(text).unwrap());
    let comparison = analysis.compare(&left, &right, algebra, &Cancel::new());
    comparison.order().unwrap() == Order::Equal
}

/// Whether two bodies of `f(i, j)` agree for every argument, at each of these sizes.
pub fn agree(bodies: [&str; 2], algebra: Algebra, sizes: &[(usize, &str)]) -> bool {
    let [old, new] = bodies;
    sizes.iter().all(|&(size, spare)| {
        let head = preamble(algebra, size, spare);
        let analysis = analyzed(&format!("{head}let f(i, j) = {old}\nlet g(i, j) = {new}\n"));
        let mut arguments = (1..=size).flat_map(|i| (1..=size).map(move |j| format!("({i}, {j})")));
        arguments.all(|it| equivalent(&analysis, &format!("f{it}"), &format!("g{it}"), algebra))
    })
}

pub const CURRENT_SIZE: &[(usize, &str)] = &[(2, "")];
pub const ALL_SIZES: &[(usize, &str)] = &[(1, ""), (2, ""), (2, ", spare"), (3, "")];

fn form(analysis: &Analysis, text: &str, kind: FormKind, algebra: Algebra) -> String {
    let form = analysis.form_in_names(text, kind, algebra, Spelling::Ascii, &Cancel::new());
    form.unwrap().text
}

fn rewrites(text: &str, range: Range<usize>) -> Vec<CodeAction> {
    let mut actions = analyzed(text).code_actions(range, &Cancel::new());
    actions.retain(|it| it.label.starts_with("Rewrite to") || it.label.starts_with("Simplify"));
    actions
}

#[test]
fn each_form_parses_back_and_is_equivalent() {
    for (mut rng, algebra) in cases(210) {
        let parameters: &[_] = if rng.bool() { &["i", "j"] } else { &[] };
        let body = formula(&mut rng, parameters);
        let analysis = analyzed(&format!("{}let f(i, j) = {body}", preamble(algebra, 2, "")));
        for (kind, sizes) in [
            (FormKind::Named, CURRENT_SIZE),
            (FormKind::Compact, ALL_SIZES),
        ] {
            let spelling = if rng.bool() {
                Spelling::Ascii
            } else {
                Spelling::Unicode
            };
            let form = analysis.form_in_names("f", kind, algebra, spelling, &Cancel::new());
            let form = form.unwrap().lines.join("\n");
            assert!(
                agree([&body, &form], algebra, sizes),
                "{body}\n{kind:?} in {algebra}: {form}"
            );
        }
    }
}

#[test]
fn a_rewrite_without_a_caveat_lasts_and_a_second_one_changes_nothing() {
    let (mut lasting, mut passing) = (0, 0);
    for (mut rng, algebra) in cases(595) {
        let parameters: &[_] = if rng.bool() { &["i", "j"] } else { &[] };
        let body = formula(&mut rng, parameters);
        let head = format!("{}let f(i, j) = ", preamble(algebra, 2, ""));
        let (text, name) = (format!("{head}{body}"), head.rfind("f(").unwrap());
        let mut tried = Vec::new();
        for cursor in [
            name,
            rng.usize(head.len()..text.len()),
            rng.usize(head.len()..text.len()),
        ] {
            for action in rewrites(&text, cursor..cursor) {
                let after = apply(&text, &action.edits);
                if action.title().contains("the meaning") || tried.contains(&after) {
                    continue;
                }
                let story = format!(
                    "{} in {algebra}\n{body}\n{}",
                    action.title(),
                    &after[name..]
                );
                let is_lasting = !action.title().contains(CAVEAT);
                *if is_lasting {
                    &mut lasting
                } else {
                    &mut passing
                } += 1;
                let sizes = if is_lasting { ALL_SIZES } else { CURRENT_SIZE };
                assert!(
                    agree([&body, &after[head.len()..]], algebra, sizes),
                    "{story}"
                );
                if cursor == name {
                    let again = rewrites(&after, name..name);
                    let again = again.iter().find(|it| it.title() == action.title());
                    assert_eq!(again.map(|it| apply(&after, &it.edits)), None, "{story}");
                }
                tried.push(after);
            }
        }
    }
    assert!(lasting > 200 && passing > 50, "{lasting}, {passing}");
}

#[test]
fn a_lint_without_a_caveat_lasts() {
    let (mut lasting, mut passing) = (0, 0);
    for (mut rng, algebra) in cases(420) {
        let body = formula(&mut rng, &[]);
        let head = format!("{}let f = ", preamble(algebra, 2, ""));
        let text = format!("{head}{body}");
        let lints = checked(&text).diagnostics().into_iter().filter(|it| {
            [
                "always-true",
                "always-false",
                "redundant-operand",
                "shorter-form",
            ]
            .contains(&it.code.as_str())
        });
        for lint in lints {
            let (fix, is_lasting) = (&lint.fixes[0], !lint.message.contains(CAVEAT));
            assert_eq!(fix.title().contains(CAVEAT), !is_lasting);
            *if is_lasting {
                &mut lasting
            } else {
                &mut passing
            } += 1;
            let (after, sizes) = (
                apply(&text, &fix.edits),
                if is_lasting { ALL_SIZES } else { CURRENT_SIZE },
            );
            assert!(
                agree([&body, &after[head.len()..]], algebra, sizes),
                "{}\n{text}",
                fix.title()
            );
        }
    }
    assert!(lasting > 20 && passing > 10, "{lasting}, {passing}");
}

#[test]
fn an_equivalence_hint_without_a_caveat_lasts() {
    let (mut lasting, mut passing) = (0, 0);
    for (mut rng, algebra) in cases(28) {
        let bodies: Vec<_> = (0..12).map(|_| formula(&mut rng, &[])).collect();
        let mut text = preamble(algebra, 2, "");
        let mut ends = Vec::new();
        for (place, body) in bodies.iter().enumerate() {
            write!(text, "\nlet d{place} = {body}").unwrap();
            ends.push(text.len());
        }
        for hint in checked(&text).inlay_hints(0..usize::MAX) {
            let own = &bodies[ends.binary_search(&hint.offset).unwrap()];
            for label in hint.label.split("≡ ").skip(1) {
                if label.contains(CAVEAT) {
                    passing += 1;
                    continue;
                }
                lasting += 1;
                let (name, places) = label
                    .trim()
                    .split_once(" (")
                    .unwrap_or((label.trim(), "De Morgan"));
                let other = name
                    .strip_prefix('d')
                    .map_or(name, |it| &bodies[it.parse::<usize>().unwrap()]);
                for algebra in Algebra::ALL
                    .into_iter()
                    .filter(|it| places.contains(it.title()))
                {
                    assert!(agree([own, other], algebra, ALL_SIZES), "{own} ≡ {label}");
                }
            }
        }
    }
    assert!(lasting > 20 && passing > 10, "{lasting}, {passing}");
}

#[test]
fn the_laws_of_big_operators() {
    let analysis = analyzed(&preamble(Algebra::Kleene, 2, ""));
    let mut shown = String::new();
    for text in [
        "and[j in J] r[j]",
        "or[S subset J] +[j in S] r[j]",
        "or[S subset J] +[j in S] r[size(S)]",
        "or[S subset J] +[j in S] ~r[j]",
        "or[S subset J] +[i in S] or[T subset J \\ {i}] +[j in T] link(i, j)",
        "not or[j in J] ~r[j]",
        "not and[j in J] ~r[j]",
        "not and[j in J] r[j]",
        "not +[j in J] r[j]",
        "~or[i in J] +[j in J] link(i, j)",
        "and[i in J] and[j in J if i < j] not (sees(i) and sees(j))",
        "or[j in J] others(j % N + 1)",
        "all_of(J) or not all_of(J)",
        "|[j in J] true",
        "+[j in J] (r[j] or on(j)) and (r[1] or r[N]) and true",
    ] {
        let [kleene, boolean] = [Algebra::Kleene, Algebra::Boolean]
            .map(|it| form(&analysis, text, FormKind::Compact, it));
        writeln!(shown, "{text}\n  {kleene}").unwrap();
        if boolean != kleene {
            writeln!(shown, "  Boolean: {boolean}").unwrap();
        }
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_named_form_knows_what_its_atoms_mean() {
    let analysis =
        analyzed("port p, q, r let a = p & q let b = p & !q let c = only(p) let d = only(q)");
    let named = |text, algebra| form(&analysis, text, FormKind::Named, algebra);
    assert_eq!(named("a | b", Algebra::Boolean), "p");
    assert_eq!(named("a | b", Algebra::Kleene), "a | b");
    assert_eq!(named("c and d", Algebra::Boolean), "false");
    assert_eq!(named("(a | b) & !q & !r | c", Algebra::Boolean), "c");
    assert_eq!(named("c and not ~d", Algebra::Boolean), "c");
}

#[test]
fn a_long_product_stays_a_product() {
    let choices: Vec<_> = (1..=12).map(|j| format!("(a[{j}] or b[{j}])")).collect();
    let (analysis, text) = (analyzed("port a[1..12], b[1..12]"), choices.join(" + "));
    assert_eq!(
        form(&analysis, &text, FormKind::Compact, Algebra::Kleene),
        text
    );
}

#[test]
fn a_formula_too_deep_or_too_long_to_take_apart_still_has_a_short_hover() {
    let mut chain = "port p, q\nlet d0 = ~p\n".to_owned();
    for level in 1..=300 {
        writeln!(
            chain,
            "let d{level} = +[j in 1..2] (d{0} or q) + d{0}",
            level - 1
        )
        .unwrap();
    }
    let nested = format!(
        "{}p{}",
        "or[j in 1..1] (q + ".repeat(3_000),
        ")".repeat(3_000)
    );
    let deepest = format!("{}p{}", "or[j in 1..1] not ".repeat(48), " or d20");
    let long = vec!["p + q"; 30_000].join(" or ");
    for body in ["d300 or d300", &nested, &deepest, &long] {
        let analysis = analyzed(&format!("{chain}let f = {body}"));
        let hover = analysis
            .hover(chain.len() + 4, Markup::Plain, &Cancel::new())
            .unwrap()
            .text;
        assert!(
            hover.contains("Kleene") && hover.contains("Boolean"),
            "{hover}"
        );
        assert!(
            hover.lines().filter(|it| !it.is_empty()).count() <= 30,
            "{hover}"
        );
    }
}

#[test]
fn a_definition_is_opened_only_where_its_text_means_the_same() {
    let library = "set S = {x, y} port a[S], p let idle = ~only(p) let px = ~a[x] and p";
    let main =
        "import \"lib.fpcl\" port z let f = not idle let g(x) = not px + a[x] let h = +[x in S] px";
    let mut host = open(main, settings());
    host.open("lib.fpcl".into(), library);
    let analysis = current(&host);
    let form = |text, kind| form(&analysis, text, kind, Algebra::Kleene);
    assert_eq!(form("f", FormKind::Compact), "not idle");
    assert_eq!(form("f", FormKind::Named), "a[x] | a[y] | !p");
    assert_eq!(form("g", FormKind::Compact), "not px + a[x]");
    assert_eq!(form("h", FormKind::Compact), "+[x in S] px");
    assert_eq!(
        form("+[x in S] (px and ~a[y] and p)", FormKind::Compact),
        "+[x in S] (px and ~a[y])"
    );
}
