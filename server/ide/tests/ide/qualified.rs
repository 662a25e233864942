//! `import "file" as name`, as an editor's user meets it.

use std::path::Path;

use fastrand::Rng;
use fpcl_ide::{ActionKind, Analysis, Cancel, Host, Markup, NameKind, Status, TokenKind};
use fpcl_lang::words;
use insta::assert_snapshot;
use itertools::Itertools;

use crate::fixture::{
    answer, apply, current, errors, marked, open, path, settings, shown_diagnostics, shown_hints,
    without_change_hints,
};
use crate::random;
use crate::rename::rename;

fn host(text: &str, files: &[(&str, &str)]) -> Host {
    let mut host = open(text, settings());
    for (name, text) in files {
        host.open(Path::new(name).to_owned(), text);
    }
    host
}

fn checked(text: &str, files: &[(&str, &str)]) -> Analysis {
    answer(current(&host(text, files)))
}

fn statuses(analysis: &Analysis) -> Vec<Status> {
    Vec::from_iter(analysis.report().assertions.iter().map(|it| it.status))
}

/// Puts a prefix before each name that the files of a [`Project`] declare.
fn prefixed(text: &str, mut prefix: impl FnMut() -> String) -> String {
    let mut text = text.to_owned();
    for word in Vec::from_iter(words(&text)).into_iter().rev() {
        let is_quoted = text[..word.start].ends_with('"');
        if !is_quoted && ["p", "q", "r", "a", "rule", "N", "seen"].contains(&&text[word.clone()]) {
            text.insert_str(word.start, &prefix());
        }
    }
    text
}

/// Two files that declare the same names and import a third, and a file that uses both.
struct Project {
    teams: [String; 2],
    /// The statements of the root file, after its imports.
    body: String,
}

const SHARED: &str = "port shared_s\n";

impl Project {
    fn random(rng: &mut Rng) -> Self {
        let team = |rng: &mut Rng| {
            let (a, rule) = (
                random::interaction(rng, 1, &["shared_s"]),
                random::formula(rng, 1, &["a", "shared_s"]),
            );
            format!(
                "import \"shared.fpcl\"\nconst N = 1\nport p, q, r[1..N]\nlet a = {a}\nlet rule = {rule}\n\
                 config seen = {{ {{p: 0.{}, shared_s}}, {{q, r[N]: 0.5}} }}\n",
                rng.u8(1..10)
            )
        };
        let first = team(rng);
        // The same text in both files is what a comparison by text would get wrong.
        let second = if rng.bool() { first.clone() } else { team(rng) };
        let names = ["a", "!a"];
        let body = format!(
            "let own = {} or rule\nlet same = not not rule\n{}\nassert rule <= rule\nassert rule at seen >= 0.5\n\
             assert rule and rule != false for N in 1..2\n",
            random::formula(rng, 1, &names),
            random::assertion(rng, &names),
        );
        let body = prefixed(&body, || rng.choice(["one.", "two."]).unwrap().to_owned());
        Self {
            teams: [first, second],
            body,
        }
    }

    fn files(&self) -> [(&str, &str); 3] {
        [
            ("one.fpcl", &self.teams[0]),
            ("two.fpcl", &self.teams[1]),
            ("shared.fpcl", SHARED),
        ]
    }

    fn root(&self, names_shared: bool) -> String {
        let shared = if names_shared {
            "import \"shared.fpcl\"\n"
        } else {
            ""
        };
        format!(
            "{shared}import \"one.fpcl\" as one\nimport \"two.fpcl\" as two\n{}",
            self.body
        )
    }

    /// The same program with plain imports, and with its names made distinct.
    fn twin(&self) -> Analysis {
        let [one, two] = [(0, "one_"), (1, "two_")]
            .map(|(team, it)| prefixed(&self.teams[team], || it.to_owned()));
        let files = [
            ("one.fpcl", &*one),
            ("two.fpcl", &*two),
            ("shared.fpcl", SHARED),
        ];
        checked(&distinct(&self.root(true)), &files)
    }
}

/// A text in the names of the twin. Its length stays, and so every offset does.
fn distinct(text: &str) -> String {
    let text = text
        .replace("\" as one", "\"       ")
        .replace("\" as two", "\"       ");
    let text = text.replace("one.", "one_").replace("two.", "two_");
    text.replace("_fpcl", ".fpcl")
}

/// The diagnostics and the hints, and the hover and the actions at some offsets.
fn shown(analysis: &Analysis, offsets: &[usize]) -> String {
    let (text, never) = (analysis.text().to_string(), Cancel::new());
    let mut shown = shown_diagnostics(analysis) + &shown_hints(analysis);
    for &offset in offsets {
        shown.extend(
            analysis
                .hover(offset, Markup::Plain, &never)
                .map(|it| it.text),
        );
        for action in analysis.code_actions(offset..offset, &never) {
            shown += &format!("\n{}\n{}", action.title(), apply(&text, &action.edits));
        }
    }
    shown
}

/// The places of some qualified names, and some other places after the imports.
fn offsets(rng: &mut Rng, text: &str) -> Vec<usize> {
    let start = text.find("let own").unwrap();
    let names = text.match_indices(".rule").map(|it| it.0 + 2).take(2);
    let others = (0..2).map(|_| rng.usize(start..text.len()));
    names
        .chain([start + 5])
        .chain(others.filter(|&it| text.is_char_boundary(it)))
        .collect()
}

#[test]
fn a_qualified_program_equals_its_twin_with_distinct_names() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..25 {
        let project = Project::random(&mut rng);
        let text = project.root(true);
        let offsets = offsets(&mut rng, &text);
        let own = shown(&checked(&text, &project.files()), &offsets);
        let twin = shown(&project.twin(), &offsets);
        for (own, twin) in distinct(&own).lines().zip_eq(twin.lines()) {
            assert_eq!(own.trim_end(), twin.trim_end(), "{text}");
        }
    }
}

#[test]
fn what_a_file_cannot_name_changes_no_verdict_and_breaks_no_edit() {
    let (mut rng, mut imports) = (Rng::with_seed(2), 0);
    for _ in 0..12 {
        let project = Project::random(&mut rng);
        let text = project.root(false);
        let analysis = checked(&text, &project.files());
        assert_eq!(statuses(&analysis), statuses(&project.twin()), "{text}");
        let failures = analysis.diagnostics().into_iter().map(|it| it.range.start);
        for offset in offsets(&mut rng, &text).into_iter().chain(failures) {
            for action in analysis.code_actions(offset..offset, &Cancel::new()) {
                let changed = apply(&text, &action.edits);
                let after = current(&host(&changed, &project.files()));
                assert_eq!(errors(&after), [""; 0], "{}\n{changed}", action.title());
                imports += usize::from(changed.contains("import \"shared.fpcl\" as shared"));
                if action.kind == ActionKind::Inline {
                    assert_eq!(statuses(&answer(after)), statuses(&analysis), "{changed}");
                }
            }
        }
    }
    assert!(imports > 5, "{imports}");
}

#[test]
fn nothing_that_is_remembered_of_one_file_is_told_of_the_other() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..6 {
        let project = Project::random(&mut rng);
        let text = project.root(true);
        let (mut host, offsets) = (host(&text, &project.files()), offsets(&mut rng, &text));
        host.set_settings(without_change_hints(settings()));
        shown(&answer(current(&host)), &offsets);
        let swapped = |text: &str, [one, two]: [&str; 2]| {
            text.replace(one, "\0").replace(two, one).replace('\0', two)
        };
        // The qualifiers change places, and then the files do, which numbers all ports and names anew.
        let requalified = swapped(&text, ["as one", "as two"]);
        let reordered = swapped(&requalified, ["one.fpcl", "two.fpcl"]);
        for text in [requalified, reordered] {
            host.edit(path(), 0..text.len(), &text);
            assert_eq!(
                shown(&answer(current(&host)), &offsets),
                shown(&checked(&text, &project.files()), &offsets)
            );
        }
    }
}

const TEAMS: [(&str, &str); 3] = [
    (
        "shared.fpcl",
        "set Services = {web, db}\nport out[Services], inn[Services]\nlet link(a, b) = only(out[a], inn[b])\n",
    ),
    (
        "orders.fpcl",
        "import \"shared.fpcl\"\nconst N = 2\nport audit\nset Allowed = {(web, db)}\n/// Only listed calls.\n\
         let rules = |[(a, b) in Allowed] link(a, b)\nlet each(f(a)) = or[k in 1..N] f(k)\n",
    ),
    (
        "edge.fpcl",
        "import \"shared.fpcl\"\nset Allowed = {(db, web)}\nlet rules = |[(a, b) in Allowed] link(a, b)\n",
    ),
];
const IMPORTS: &str = "import \"orders.fpcl\" as orders\nimport \"edge.fpcl\" as edge // ours\n";

fn at(fixture: &str) -> (Analysis, usize) {
    let (text, cursor) = marked(&format!("{IMPORTS}{fixture}"));
    (checked(&text, &TEAMS), cursor.start)
}

#[test]
fn completion_follows_a_qualifier() {
    let labels = |fixture: &str| {
        let (analysis, offset) = at(fixture);
        let items = analysis.completions(offset).items.into_iter();
        let names = items.filter(|it| matches!(it.kind, fpcl_ide::CompletionKind::Name(_)));
        Vec::from_iter(names.map(|it| it.label)).join(" ")
    };
    assert_eq!(labels("let a = orders.$0"), "audit rules each");
    assert_eq!(labels("let a = (edge.ru$0\nlet b = true"), "rules");
    assert_eq!(labels("let a = ed$0ge.rules"), "edge orders");
    assert_eq!(labels("let a = or[x in orders.$0"), "N Allowed");
    assert_eq!(labels("let a = or[x in 1..$0"), "web db edge orders");
    assert_eq!(labels("assert true == true for $0"), "orders");
    assert_eq!(
        labels("import \"shared.fpcl\" as s let a = orders.each(s.$0"),
        "out inn"
    );
    assert_eq!(labels("let a = other.$0"), "");
    let (analysis, offset) = at("let a = orders.ru$0");
    assert_eq!(analysis.completions(offset).range, offset - 2..offset);
    let (analysis, offset) = at("import styles $0");
    assert_eq!(analysis.completions(offset).items[0].label, "as");
    let (analysis, offset) = at("let a = orders.each($0");
    assert_eq!(
        analysis.signature_help(offset).unwrap().label,
        "orders.each(f(a))"
    );
}

#[test]
fn a_qualifier_is_a_name_of_its_own() {
    let (analysis, offset) = at("let a = ed$0ge.rules and orders.rules and edge.rules");
    let text = analysis.text().to_string();
    let mentions = |offset| {
        Vec::from_iter(
            analysis
                .highlights(offset)
                .into_iter()
                .map(|it| &text[it.range]),
        )
    };
    assert_eq!(mentions(offset), ["edge"; 3]);
    assert_eq!(mentions(offset + 4), ["rules"; 2]);
    let tokens = analysis.semantic_tokens(offset..offset + 1);
    assert_eq!(tokens[0].kind, TokenKind::Name(NameKind::Qualifier));
    let hover = analysis.hover(text.find("edge //").unwrap(), Markup::Plain, &Cancel::new());
    assert_snapshot!(hover.unwrap().text);
}

#[test]
fn an_edit_imports_what_it_names() {
    let edited = |title: &str, fixture: &str| {
        let (analysis, offset) = at(fixture);
        let mut actions = analysis
            .code_actions(offset..offset, &Cancel::new())
            .into_iter();
        let action = actions.find(|it| it.label.starts_with(title)).unwrap();
        let text = apply(&analysis.text().to_string(), &action.edits);
        assert_eq!(errors(&checked(&text, &TEAMS)), [""; 0], "{text}");
        text.replace(IMPORTS, "")
    };
    assert_eq!(
        edited("Inline", "let a = $0edge.rules"),
        "import \"shared.fpcl\" as shared\nlet a = |[(a, b) in edge.Allowed] shared.link(a, b)"
    );
    // The library's own `fan_in` is meant, which this file hides.
    let hiding = "import styles\nport e[1..2, 1..2]\nlet fan_in = true\nlet a = $0pipes_and_filters({1}, {2}, e, e)";
    let inlined = edited("Inline", hiding);
    assert!(inlined.contains("import styles as styles") && inlined.contains("styles.fan_in("));
    // The symbol needs quotes, since this file has a definition of its name.
    assert_snapshot!(edited(
        "Insert the counterexample",
        "let web = true\n$0assert edge.rules <= orders.rules"
    ));
    assert_snapshot!(edited(
        "Assert it for",
        "port r[1..3]\n$0assert orders.each(r) <= true"
    ));
}

#[test]
fn renaming_keeps_the_files_apart() {
    let renamed = |main: &str, new: &str| {
        let files = [
            ("a.fpcl", "port p let rule = p"),
            ("b.fpcl", "port p, q let rule = p let other = q"),
            (
                "main.fpcl",
                &format!("import \"a.fpcl\" as a import \"b.fpcl\" as b {main}"),
            ),
            ("t.csv", "a.p,b.p\n1,0\n"),
        ];
        let changed = |(name, text): (String, String)| format!("{name}: {}", text.trim());
        let files =
            rename(&files, new).map(|it| Vec::from_iter(it.into_iter().map(changed)).join("\n"));
        files.unwrap_or_else(|reason| reason) + "\n\n"
    };
    let all = [
        ("let f = a.$0rule and b.rule", "other"),
        ("let f = b.$0rule", "other"),
        ("let $0f = a.rule", "rule"),
        ("let f = a.p + b.$0p config c = load \"t.csv\"", "z"),
        (
            "let f = $0a.p + b.p let a = a.rule config c = load \"t.csv\"",
            "first",
        ),
        ("let f = $0a.p", "b"),
        ("let f = $0a.p + c.p", "c"),
        ("let f = $0a.p", "x.y"),
        ("let f = $0a.p + (a.rule", "c"),
    ];
    assert_snapshot!(
        all.map(|(main, new)| renamed(main, new))
            .concat()
            .trim_end()
    );
}
