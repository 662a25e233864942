//! What a hover shows under each algebra, and that the rewrite writes the same.

use std::collections::BTreeMap;

use fpcl_ide::{Algebra, Analysis, Cancel, CodeAction, Markup};
use itertools::Itertools;

use crate::fixture::{MASTER_SLAVE, apply};
use crate::forms::{
    ALL_SIZES, CURRENT_SIZE, agree, analyzed, cases, equivalent, formula, preamble,
};

/// A heading of a hover, with the code under it.
struct Block {
    heading: String,
    lines: Vec<String>,
}

impl Block {
    fn algebras(&self) -> Vec<Algebra> {
        let names = self.heading.split(" (").next().unwrap();
        let is_named = |it: &Algebra| names.split(", ").any(|name| name == it.title());
        Algebra::ALL.into_iter().filter(is_named).collect()
    }

    fn is_opened(&self) -> bool {
        self.heading.contains("opened")
    }

    /// The form on one line, if it is whole.
    fn whole(&self) -> Option<String> {
        let last = self.lines.last().filter(|it| !it.starts_with("// …"));
        last.map(|_| self.lines.join(" "))
    }
}

fn place(analysis: &Analysis, name: &str) -> usize {
    let text = analysis.text().to_string();
    let starts = [" ", "("].map(|next| text.find(&format!("let {name}{next}")));
    starts.into_iter().flatten().next().unwrap() + "let ".len()
}

fn hover(analysis: &Analysis, name: &str) -> (String, Vec<Block>) {
    let text = (analysis.hover(place(analysis, name), Markup::Plain, &Cancel::new()))
        .unwrap()
        .text;
    let block = |paragraph: &str| {
        let (heading, code) = paragraph.split_once(":\n")?;
        let lines = code.lines().filter_map(|it| it.strip_prefix("  "));
        let lines = lines.map(|it| it.trim().to_owned()).collect();
        let heading = heading.to_owned();
        Some(Block { heading, lines })
    };
    let blocks = text.split("\n\n").filter_map(block).collect();
    (text, blocks)
}

fn rewrites(analysis: &Analysis, name: &str) -> Vec<CodeAction> {
    let at = place(analysis, name);
    let mut actions = analysis.code_actions(at..at, &Cancel::new());
    actions.retain(|it| it.diagnostic.is_none());
    actions.retain(|it| it.label.starts_with("Rewrite to") || it.label.starts_with("Simplify"));
    actions
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Cuts a text at an operator, wherever that is outside all brackets.
fn split<'t>(text: &'t str, operator: &str) -> Vec<&'t str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        if depth == 0 && at >= start && text[at..].starts_with(operator) {
            parts.push(&text[start..at + usize::from(operator == "]")]);
            start = at + operator.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

/// Whether a text has the paper's shape, with no operator looser than the one at place `outermost`.
fn has_shape(text: &str, outermost: usize) -> bool {
    const OPERATORS: [&str; 4] = ["or", "+", "|", "&"];
    for (place, operator) in OPERATORS.into_iter().enumerate() {
        let operands = split(text, &format!(" {operator} "));
        if operands.len() > 1 {
            return place >= outermost && operands.iter().all(|it| has_shape(it, place));
        }
    }
    if let Some(place) = (OPERATORS.iter()).position(|it| text.starts_with(&format!("{it}["))) {
        let head = split(text, "]")[0];
        return place >= outermost && has_shape(text[head.len()..].trim(), place);
    }
    if let Some(inner) = text.strip_prefix('(') {
        return has_shape(inner.strip_suffix(')').unwrap_or("?"), outermost);
    }
    if let Some(term) = text.strip_prefix('~') {
        return outermost == 0 && has_shape(term, 1);
    }
    let atom = text.strip_prefix('!').unwrap_or(text);
    let name = atom.split(['(', '[']).next().unwrap();
    ["true", "false", "p", "r", "only", "link", "on"].contains(&name) && split(atom, " ").len() == 1
}

#[test]
fn the_check_of_a_shape_tells_forms_from_other_formulas() {
    for form in ["p or ~(!p + (r[1] & p))", "~+[j in J] |[i in J] link(i, j)"] {
        assert!(has_shape(form, 0), "{form}");
    }
    for other in [
        "not p",
        "p and p",
        "p & (p | p)",
        "+[j in J] or[i in J] p",
        "sees(1)",
        "~p + p",
        "!(p & p)",
    ] {
        assert!(!has_shape(other, 0), "{other}");
    }
}

/// The values in a heading such as "Kleene (with `i = 1, j = 2`)", as the arguments of a call.
fn arguments(heading: &str) -> Option<String> {
    let bindings = heading.split_once("with `")?.1.split('`').next()?;
    Some(format!(
        "({})",
        bindings.replace("i = ", "").replace("j = ", "")
    ))
}

/// Checks one block of the hover on `f`, and tells which kind of form it has.
fn check_form(block: &Block, body: &str, algebra: Algebra, story: &str) -> &'static str {
    let Some(form) = block.whole() else {
        return if block.lines.is_empty() {
            "missing"
        } else {
            "cut"
        };
    };
    if block.heading == "Simplified" {
        assert!(agree([body, &form], algebra, ALL_SIZES), "{story}");
        return "simplified";
    }
    assert!(has_shape(&form, 0) && block.lines.len() <= 8, "{story}");
    // The form is right in all of its algebras if it is in the widest, which comes first.
    let widest = block.algebras()[0];
    if let Some(arguments) = arguments(&block.heading) {
        let head = preamble(widest, 2, "");
        let both = analyzed(&format!("{head}let f(i, j) = {body}\nlet g(i, j) = {form}"));
        let [old, new] = ["f", "g"].map(|it| format!("{it}{arguments}"));
        assert!(equivalent(&both, &old, &new, widest), "{story}");
        return "for some arguments";
    }
    // Whatever a caveat does not name may change. `N` is both a constant and the size of `J`.
    let caveat = block
        .heading
        .split_once("for the current")
        .map_or("", |it| it.1);
    let sizes = match (caveat.is_empty(), caveat.contains("ports")) {
        (true, _) => ALL_SIZES,
        (false, false) => &[(2, ""), (2, ", spare")],
        (false, true) => CURRENT_SIZE,
    };
    assert!(agree([body, &form], widest, sizes), "{story}");
    match caveat {
        _ if block.is_opened() => "opened",
        _ if caveat.contains("empty") => "needs elements",
        _ if caveat.contains("ports") => "for the current ports",
        "" if form.contains(" in ") => "with binders",
        "" => "lasting",
        _ => "for the current sets",
    }
}

/// Checks that each whole form that is not the source has one rewrite, which writes just that form.
fn check_rewrites(analysis: &Analysis, blocks: &[Block], body: &str, story: &str) {
    let (text, actions) = (analysis.text().to_string(), rewrites(analysis, "f"));
    let written = |action: &CodeAction| {
        let after = apply(&text, &action.edits);
        squeezed(after[place(analysis, "f")..].split_once('=').unwrap().1)
    };
    for block in blocks.iter().filter(|it| !it.is_opened()) {
        let Some(form) = block.whole() else { continue };
        let label = |it: &Algebra| format!("Rewrite to {} normal form", it.title());
        let mut labels = Vec::from_iter(block.algebras().iter().map(label));
        labels.extend((block.heading == "Simplified").then(|| "Simplify".to_owned()));
        let found = Vec::from_iter(actions.iter().filter(|it| labels.contains(&it.label)));
        if block.heading.contains("normal already") || arguments(&block.heading).is_some() {
            assert!(found.is_empty(), "{story}");
            continue;
        }
        assert_eq!(found.len(), 1, "{}\n{story}", block.heading);
        // A rewrite leaves the parentheses around the whole formula where they are.
        let (form, written) = (squeezed(&form), written(found[0]));
        assert!(
            written == form || written == format!("({form})"),
            "{written}\n{story}"
        );
        let caveat = found[0].effect.caveat.wording();
        assert_eq!(
            caveat.is_some(),
            block.heading.contains("for the current"),
            "{story}"
        );
        assert!(
            caveat.is_none_or(|it| block.heading.contains(&it)),
            "{story}"
        );
    }
    let preferred = Vec::from_iter(actions.iter().filter(|it| it.preferred));
    assert!(preferred.len() <= 1, "{story}");
    assert!(
        preferred
            .iter()
            .all(|it| written(it).len() <= squeezed(body).len()),
        "{story}"
    );
}

/// The sentence that counts what a formula over three ports allows, by trying every configuration.
fn enumerated(analysis: &Analysis, call: &str, is_interaction: bool) -> String {
    let rows = ["p", "r[1]", "r[2]"].into_iter().powerset().skip(1);
    let rows = Vec::from_iter(rows.map(|it| format!("{{{}}}", it.join(", "))));
    let rule = analysis.rule(call).unwrap();
    let is_allowed = |rows: &Vec<&String>| {
        let on = analysis.configuration(&format!("{{ {} }}", rows.iter().join(", ")));
        let value = analysis.evaluate(&rule, &on.unwrap(), &Cancel::new());
        value.unwrap().to_string() == "1"
    };
    let most = if is_interaction { 1 } else { rows.len() };
    let all = rows
        .iter()
        .powerset()
        .filter(|it| (1..=most).contains(&it.len()));
    match all.filter(is_allowed).count() {
        count if is_interaction => format!("allows {count} of 7 interactions"),
        0 => "allows no architecture".to_owned(),
        101.. => "allows more than 100 architectures".to_owned(),
        count => format!("allows {count} architecture"),
    }
}

/// Checks the first line and the last against each other and against the forms.
fn check_difference(analysis: &Analysis, text: &str, blocks: &[Block], story: &str) -> bool {
    let of = |algebra| {
        blocks
            .iter()
            .position(|it| it.algebras().contains(&algebra))
    };
    let (kleene, boolean) = (of(Algebra::Kleene).unwrap(), of(Algebra::Boolean).unwrap());
    assert_eq!(
        text.contains("Kleene and Boolean agree"),
        kleene == boolean,
        "{story}"
    );
    let (Some(form), Some((_, line))) = (blocks[boolean].whole(), text.split_once("On `")) else {
        return false;
    };
    assert!(text.contains("Kleene and Boolean differ."), "{story}");
    let (configuration, values) = line.split_once("`, ").unwrap();
    let on = analysis.configuration(configuration).unwrap();
    let [left, right] = ["f(1, 1)", &form].map(|text| {
        let formula = analysis.rule(text).unwrap();
        analysis.evaluate(&formula, &on, &Cancel::new()).unwrap()
    });
    let expected = format!("the Kleene form gives {left} and the Boolean form {right}.");
    assert!(values.starts_with(&expected) && left != right, "{story}");
    true
}

#[test]
fn a_hover_shows_true_normal_forms_and_the_rewrite_writes_them() {
    let mut seen = BTreeMap::new();
    for (round, (mut rng, algebra)) in cases(350).enumerate() {
        let parameters: &[_] = if round % 3 == 0 { &["i", "j"] } else { &[] };
        let body = formula(&mut rng, parameters);
        let analysis = analyzed(&format!("{}let f(i, j) = {body}", preamble(algebra, 2, "")));
        let (text, blocks) = hover(&analysis, "f");
        let story = format!("{body}\nin {algebra}\n{text}");
        let mut kinds = Vec::from_iter(
            blocks
                .iter()
                .map(|it| check_form(it, &body, algebra, &story)),
        );
        check_rewrites(&analysis, &blocks, &body, &story);
        kinds.extend(check_difference(&analysis, &text, &blocks, &story).then_some("difference"));
        if round % 4 == 0 && text.contains(" allows ") {
            let call = text
                .split_once("off, `")
                .map(|it| it.1.split('`').next().unwrap());
            let is_interaction = text.contains("· interaction formula");
            let count = enumerated(&analysis, call.unwrap_or("f(1, 1)"), is_interaction);
            assert!(text.contains(&count), "{count}\n{story}");
            kinds.push("count");
        }
        for kind in kinds {
            *seen.entry(kind).or_insert(0) += 1;
        }
    }
    for (kind, fewest) in [
        ("lasting", 50),
        ("with binders", 20),
        ("needs elements", 2),
        ("for the current sets", 50),
        ("for the current ports", 2),
        ("for some arguments", 3),
        ("opened", 5),
        ("simplified", 20),
        ("difference", 30),
        ("count", 60),
    ] {
        assert!(seen.get(kind) >= Some(&fewest), "{kind}: {seen:?}");
    }
    assert_eq!(seen.get("missing"), None);
}

/// Each heading of the hover on `f`, with its code on the same line.
fn shown(text: &str) -> Vec<String> {
    let blocks = hover(&analyzed(text), "f").1.into_iter();
    Vec::from_iter(blocks.map(|it| format!("{}: {}", it.heading, it.lines.join(" "))))
}

#[test]
fn the_papers_steps_are_carried_out() {
    for (body, form) in [
        ("not (p + q)", "!p or !q or ~(!p & !q)"),
        ("F + F", "p | q"),
        (
            "(p + q) and (q + r)",
            "q + ((p & q) | (p & r)) + ((p & r) | (q & r))",
        ),
        ("not (both or p)", "~!p"),
        ("q and p", "q & p"),
    ] {
        let text = format!("port p, q, r let F = p or q let both = p & q let f = {body}");
        assert_eq!(
            shown(&text)[0],
            format!("De Morgan, Kleene, Boolean: {form}")
        );
        let action = rewrites(&analyzed(&text), "f").remove(0);
        assert_eq!(action.title(), "Rewrite to Kleene normal form");
        assert!(apply(&text, &action.edits).ends_with(&format!("let f = {form}")));
    }
}

#[test]
fn the_rules_of_master_slave_have_three_forms() {
    insta::assert_snapshot!(hover(&analyzed(MASTER_SLAVE), "rules").0);
}

#[test]
fn a_source_that_is_normal_is_opened_one_level() {
    let text = "port a, b, c let x = a & b | !a & !b let y = a & c | !a & !c let f = x & y";
    let shown = shown(text);
    assert_eq!(
        shown[0],
        "De Morgan, Kleene, Boolean (normal already): x & y"
    );
    let opened = "(a & b & c) | (!a & !b & !c)";
    assert!(
        shown.contains(&format!("Boolean (with its names opened): {opened}")),
        "{shown:?}"
    );
    let (analysis, at) = (analyzed(text), text.rfind("f =").unwrap());
    assert_eq!(rewrites(&analysis, "f"), []);
    let document = analysis.full_forms(at..at, &Cancel::new()).unwrap().text;
    assert!(
        squeezed(&document).contains(&squeezed(opened)),
        "{document}"
    );
}

#[test]
fn a_short_simplification_is_whole_however_many_equivalences_it_nests() {
    let nest = |inner: &str| {
        let around = |inner, port| format!("{port} <=> ({inner})");
        "cdeghijk".chars().fold(inner.to_owned(), around)
    };
    let body = nest("b <=> a & a");
    let shown = shown(&format!("port a, b, c, d, e, g, h, i, j, k let f = {body}"));
    let expected = format!("Simplified: {}", nest("b <=> a"));
    assert_eq!(shown.last(), Some(&expected));
}

#[test]
fn a_form_never_hides_the_port_that_acts() {
    let head = "algebra two port p, q, r let alone = only(q)";
    let first = |body| shown(&format!("{head} let f = {body}")).remove(0);
    assert!(first("p and !q & !r").ends_with(": p & !q & !r"));
    assert!(first("p & !r | q & !r and !q").ends_with(": p & !r & !q"));
    assert!(first("!(p | q | r) or alone + alone").contains("Two"));
    assert!(
        !shown(&format!("{head} let f = !(p | q | r) | alone"))
            .concat()
            .contains("only()")
    );
}

#[test]
fn a_caveat_names_what_matters() {
    let head = "const N = 2 set J = 1..2 port p[J], q let link(j) = only(p[j])";
    for (body, caveat) in [
        ("(or[j in 1..2] p[j]) + or[j in 1..2] !p[j]", ""),
        (
            "(or[j in J] p[j]) + or[j in J] !p[j]",
            " (for the current sets)",
        ),
        ("p[N] or p[2]", " (for the current constants)"),
        ("link(1) & link(2)", ""),
        ("link(1) | p[1] & !p[2] & q", " (for the current ports)"),
        ("p[1] & !p[2] & !q & !link(1)", " (for the current ports)"),
    ] {
        let shown = shown(&format!("algebra boolean {head} let f = {body}")).remove(0);
        let heading = shown
            .split(':')
            .next()
            .unwrap()
            .replace(" (normal already)", "");
        assert!(
            heading.ends_with(&format!("Boolean{caveat}")),
            "{body}\n{shown}"
        );
    }
}

#[test]
fn a_long_form_is_counted_and_begins_in_the_users_names() {
    let graph =
        "algebra boolean set V = 1..4 port src[V], dst[V] let e(a, b) = ~only(src[a], dst[b])";
    let dag = hover(
        &analyzed(&format!("{graph} let f = acyclic[a in V, b in V] e(a, b)")),
        "f",
    )
    .0;
    assert!(
        dag.contains("// … 24 terms: see “Show the full forms”") && !dag.contains("src"),
        "{dag}"
    );
    assert!(
        shown(&format!("{graph} let f = e(1, 2) and e(2, 3)"))[0].ends_with(": e(1, 2) + e(2, 3)")
    );

    let wide = MASTER_SLAVE.replace("Masters = 1..2", "Masters = 1..5");
    let wide = analyzed(&wide.replace("Slaves = 1..2", "Slaves = 1..8"));
    let (text, blocks) = hover(&wide, "one_master");
    assert_eq!(blocks.len(), 3, "{text}");
    for block in blocks {
        let (last, terms) = block.lines.split_last().unwrap();
        assert!(
            last.starts_with("// … at least ") && last.contains("390,625 multiplied out"),
            "{text}"
        );
        let beginning = format!("one_master or {}", terms.join(" "));
        assert!(
            equivalent(&wide, "one_master", &beginning, block.algebras()[0]),
            "{text}"
        );
    }
}
