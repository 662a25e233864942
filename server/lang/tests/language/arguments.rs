//! Formula parameters, and the library that is written with them.

use std::path::Path;

use fpcl_lang::{Document, Level, Program, Spelling, library, words};

use crate::joins::joined;
use crate::joins::random::{HEAD, Writer};
use crate::{all_diagnostics, analyzed, applied, codes, errors, program, valid};

/// The text with each parameter replaced by its argument, all at once. Ports get their brackets.
fn written_out(body: &str, arguments: &[(&str, &str)]) -> String {
    let mut text = body.to_owned();
    for word in Vec::from_iter(words(body)).into_iter().rev() {
        let Some(&(_, argument)) = arguments.iter().find(|it| *it.0 == body[word.clone()]) else {
            continue;
        };
        if matches!(argument, "wire" | "v1") && text[word.end..].starts_with('(') {
            let mut depth = 0;
            let close = text[word.end..].find(|sign| {
                depth += i32::from(sign == '(') - i32::from(sign == ')');
                depth == 0
            });
            let close = word.end + close.unwrap();
            text.replace_range(close..=close, "]");
            text.replace_range(word.end..=word.end, "[");
        }
        text.replace_range(word, argument);
    }
    text
}

/// The parameters have the names of definitions that the body also reaches through others, and of each
/// other's arguments. Two arguments have the names of the body's binders.
#[test]
fn a_call_means_what_its_body_does_with_the_arguments_written_in() {
    let head = format!("{HEAD} let v0(v1, a) = wire[a, v1] | out[v1] port v1[S, S]");
    let (mut compared, mut levels) = (0, [0; 2]);
    for seed in 0..250 {
        let mut writer = Writer::new(seed);
        let (body, rows) = (writer.formula(seed as u32 % 3), writer.configuration());
        let mut one_of = |names: &[&'static str]| *writer.rng.choice(names).unwrap();
        let arguments = [
            ("call", one_of(&["call", "wire", "v0", "v1"])),
            ("calls", one_of(&["calls", "call", "wire", "v0", "v1"])),
            ("loops", one_of(&["loops", "flag", "quiet"])),
            ("quiet", one_of(&["flag", "quiet"])),
        ];
        let plain = written_out(&body, &arguments);
        // A binder hides a bare name, so this body cannot be written out without renaming.
        if ["v0", "v1"].iter().any(|name| {
            let is_given = |it: &(&str, &str)| {
                it.1 == *name
                    && [")", ","]
                        .iter()
                        .any(|end| body.contains(&format!("{}{end}", it.0)))
            };
            arguments.iter().any(is_given)
        }) {
            continue;
        }
        let program = valid(&format!(
            "{head} let f(call(a, b), calls(a, b), loops(), quiet()) = {body}
             let g(calls(v0, v1), call(a, b), quiet(), loops()) = f(calls, call, quiet, loops)
             let called = g({0}) let direct = f({0}) let plain = {plain}",
            arguments.map(|it| it.1).join(", ")
        ));
        let on = program.configuration(&rows).unwrap();
        let [called, written] = ["called", "plain"].map(|name| {
            let level = program.declaration(name).unwrap().statement.level();
            let rule = program.rule(name).unwrap();
            (program.formula(name), level, joined(&rule.whole, &on))
        });
        assert_eq!(called, written, "{body} with {arguments:?} at {rows}");
        let call = program.declaration("direct").unwrap().statement.body();
        let opened = call.unwrap().written(Spelling::Ascii).unwrap().unfolded();
        let opened = opened
            .print(&opened.symbolic(Some(Level::Interaction)))
            .text();
        let rule = program.rule(&opened).unwrap();
        assert_eq!(joined(&rule.whole, &on), written.2, "{opened} for {plain}");
        compared += 1;
        levels[usize::from(called.1 == Some(Level::Interaction))] += 1;
    }
    assert!(compared > 150 && levels[1] > 20, "{compared} {levels:?}");
}

const CALLS: &str = "set S = 1..3 port out[S], inn[S], wire[S, S], flag
    let call(a, b) = only(out[a], inn[b]) let calls(a, b) = ~call(a, b)
    let each(X, rule(x)) = and[x in X] rule(x) let some(X, rule(x)) = |[x in X] rule(x)
    let sends(a) = ~out[a]\n";

#[test]
fn a_wrong_argument_is_an_error_at_the_call() {
    let takes = "for `rule(x)`, `each` takes the name of a definition with 1 parameter or of ports with 1 index";
    for (statement, place, message) in [
        ("let a = each(S, call)", "call", format!("{takes}, but `call` has 2 parameters")),
        ("let a = each(S, flag)", "flag", format!("{takes}, but `flag` has no indices")),
        ("let a = each(S, S)", "S", format!("{takes}, but `S` is a set")),
        ("let a = each(S, out[1])", "out[1]", format!("{takes}, but `out[1]` is not a name")),
        ("let a = each(S, each)", "each", format!("{takes}, but `each` has a formula parameter itself")),
        ("let a(f(x, y)) = each(S, f)", "f", format!("{takes}, but `f` has 2 parameters")),
        (
            "let a = some(S, sends)",
            "sends",
            "for `rule(x)`, `some` takes an interaction formula, but `sends` describes a configuration; pass one without `~`, `+`, `or` or `not`".into(),
        ),
        (
            "let a(f(x)) = !each(S, f) let b = a(sends)",
            "sends",
            "for `f(x)`, `a` takes an interaction formula, but `sends` describes a configuration; pass one without `~`, `+`, `or` or `not`".into(),
        ),
        (
            "let a = !each(S, sends)",
            "!",
            "`!` negates an interaction formula, but `each(S, sends)` describes a configuration".into(),
        ),
        (
            "let a = each(3..4, out)",
            "each(3..4, out)",
            "in `each(3..4, out)`, `out` has no index 4 here: its set is 1..3".into(),
        ),
        ("let a(f(x)) = only(f[1])", "f", "`f` is a formula parameter, but a port is needed here".into()),
        (
            "let a(f()) = out[f]",
            "f",
            "`f` is a formula parameter, but an integer or a symbol is needed here".into(),
        ),
        ("let a(out(x)) = out[1]", "[1]", "`out` takes its arguments in `(…)`".into()),
        ("let a(x) = each(S, a)", "a", "`a` is defined in terms of itself: a → a".into()),
        ("let a(f(x), f) = true", "f", "`f` is already in this list".into()),
        ("let a = each(S, sneds)", "sneds", "`sneds` is not declared; did you mean `sends`?".into()),
    ] {
        let program = program(&format!("{CALLS}{statement}"));
        let found = errors(&program).into_iter();
        let found = Vec::from_iter(found.map(|it| (&program.text()[it.range.clone()], &*it.message)));
        assert_eq!(found, [(place, &*message)], "{statement}");
    }
    let many = String::from_iter((0..64).map(|it| format!("a{it}, ")));
    assert_eq!(
        codes(&program(&format!("let f({many}g()) = g"))),
        ["limit-exceeded"]
    );
}

fn warnings(program: &Program) -> Vec<(&str, &str)> {
    let all = all_diagnostics(program)
        .into_iter()
        .filter(|it| it.code.as_str() != "unused-port");
    Vec::from_iter(all.map(|it| (it.code.as_str(), &program.text()[it.range.clone()])))
}

#[test]
fn a_call_gets_the_warnings_of_its_body() {
    let check = |statement: &str, expected: &[(&str, &str)]| {
        let program = valid(&format!("import styles {CALLS}{statement}"));
        assert_eq!(warnings(&program), expected, "{statement}");
    };
    let never = "let never(f(a, b)) = not f(1, 2) let pass(g(a, b)) = never(g)";
    check(
        &format!("{never} let a = pass(call) let b = pass(calls)"),
        &[("missing-closure", "f(1, 2)")],
    );
    check(&format!("{never} let b = pass(calls)"), &[]);
    check(
        &format!("{never}\n// allow(missing-closure)\nlet a = pass(call)"),
        &[],
    );
    check(
        "let first(f(a, b)) = f(1, 2) let a = not first(call)",
        &[("missing-closure", "first(call)")],
    );
    check("let a(f(x)) = f(1) => f(2)", &[]);
    let misspelt = "never_reaches({7}, {1}, S, call)";
    check(
        &format!("let a = {misspelt} and never_reaches({{2}}, {{1}}, S, call)"),
        &[("unknown-vertex", "7")],
    );
    check(
        "let f(X) = never_reaches(X, {1}, S, call) let a = f({7}) and ring(S, call)",
        &[("unknown-vertex", "7")],
    );
}

#[test]
fn an_only_keeps_the_ports_of_its_own_file() {
    let files = [(
        "lib.fpcl",
        "port p, q let alone = only(p) let both(f()) = f & only(q)",
    )];
    let text = "import \"lib.fpcl\" port r let mine = only(r)";
    let program = analyzed(&Document::new(text), &files);
    let on = program.configuration("{ {q, r} }").unwrap();
    let value = |text| joined(&program.rule(text).unwrap().whole, &on).to_string();
    assert_eq!([value("both(r)"), value("both(mine)")], ["1", "0"]);
}

#[test]
fn any_name_of_a_file_hides_one_of_the_library() {
    let files = [
        (
            "user.fpcl",
            "import styles port w[1..2, 1..2] let theirs = star(1..2, w)",
        ),
        ("own.fpcl", "let quorum = true"),
    ];
    let text = "import \"user.fpcl\" import \"own.fpcl\" import styles
        set Shapes = {ring} port star[Shapes] let fan_in(a) = false
        let mine = star[ring] and quorum and not fan_in(1) and theirs
        let pipes = pipes_and_filters({1}, 1..2, w, w)";
    let program = analyzed(&Document::new(text), &files);
    assert_eq!(codes(&program), [] as [&str; 0]);
    assert_eq!(
        program.formula("theirs"),
        program.formula("or[c in 1..2] +[n in 1..2 \\ {c}] w[c, n]")
    );
    let pipes = program.declaration("pipes").unwrap().statement;
    assert!(pipes.formula().is_some());
    let opened = pipes
        .body()
        .unwrap()
        .written(Spelling::Ascii)
        .unwrap()
        .unfolded();
    let opened = opened
        .print(&opened.symbolic(Some(Level::Configuration)))
        .text();
    assert_eq!(opened, "pipes_and_filters({1}, 1..2, w, w)");
    valid("let styles = true let a = styles");
}

#[test]
fn an_error_in_a_call_of_the_library_points_into_it() {
    let program =
        program("import styles port w[1..2, 1..2] let fan_in = pipes_and_filters({1}, 1..3, w, w)");
    let related = &errors(&program)[0].related[0];
    assert_eq!(related.path, Path::new(library::PATH));
    assert_eq!(&library::SOURCE[related.range.clone()], "q");
}

#[test]
fn a_call_of_the_library_offers_its_import() {
    let text = "// Rules.\nalgebra boolean\n/// Wires.\nport w[1..2, 1..2]\nlet a = ring(1..2, w)";
    let fixed = applied(text, &errors(&program(text))[0].fixes[0]);
    assert_eq!(fixed, text.replace("///", "import styles\n///"));
    valid(&fixed);
}

#[test]
fn the_library_is_clean_documented_and_formatted() {
    let program = valid(library::SOURCE);
    assert_eq!(program.diagnostics(), []);
    assert_eq!(program.port_count(), 0);
    assert!(program.statements().all(|it| it.doc().is_some()));
    let formatted = fpcl_lang::format(&Document::new(library::SOURCE), &fpcl_core::Cancel::new());
    assert_eq!(formatted.unwrap().text, library::SOURCE);
}
