use std::fmt::Write;

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Host, Mentions, Project, TokenKind};

use crate::fixture::{checked, errors, marked, settings};
use crate::random;

/// Renames in a folder whose file with the cursor is the only open one. Gives the changed files.
pub fn rename(files: &[(&str, &str)], new: &str) -> Result<Vec<(String, String)>, String> {
    let folder = tempfile::tempdir().unwrap();
    let (mut host, mut at) = (Host::new(settings()), None);
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        if text.contains("$0") {
            let (text, cursor) = marked(text);
            host.open(path.clone(), &text);
            at = Some((path, cursor.start));
        } else {
            std::fs::write(path, text).unwrap();
        }
    }
    let (path, offset) = at.unwrap();
    let project = Project {
        snapshot: host.snapshot(),
        open: vec![path.clone()],
        folders: vec![folder.path().to_owned()],
    };
    let analysis = project.snapshot.analyze(&path).unwrap();
    let changed = |file: Mentions| {
        let mut text = file.text.to_string();
        for mention in file.mentions.into_iter().rev() {
            text.replace_range(mention.range, new);
        }
        let name = file.path.strip_prefix(folder.path()).unwrap();
        (name.display().to_string(), text)
    };
    let files = project.rename(&analysis, offset, new, &Cancel::new())?;
    Ok(files.into_iter().map(changed).collect())
}

fn shown(files: &[(&str, &str)], new: &str) -> String {
    let mut shown = String::new();
    for (name, text) in files {
        writeln!(shown, "{name}: {text:?}").unwrap();
    }
    match rename(files, new) {
        Ok(files) => {
            (files.iter()).for_each(|(name, text)| shown += &format!("  {name}: {text:?}\n"))
        }
        Err(reason) => writeln!(shown, "  to {new}: {reason}").unwrap(),
    }
    shown + "\n"
}

#[test]
fn in_one_file() {
    let cases = [
        (
            "port $0p, q // p\nlet a = p + only(p) config c = { {p: 1} }",
            "φ'",
        ),
        (
            "port r[1..2] let f($0j) = r[j] + or[j in 1..j if j > 0] r[j]",
            "k",
        ),
        (
            "port r[1..2] let f(j) = r[j] + or[j in 1..j if j > 0] r[j$0]",
            "k",
        ),
        ("set S = {$0a, b} set T = {a} port r[S] let f = r[a]", "c"),
        ("port $0u config c = { {u: u} }", "w"),
        ("port $0a\u{308} let f = ä", "b"),
        ("port $0s[1..2] let f(j) = s[j]", "j"),
        ("port $0p let a = (p + \nlet b = p &&  p", "q"),
        ("set $0J = 1..2 port r[J let a = or[j in J] r[j] +", "K"),
        (
            "const $0j = 1 port r[1..2] let a = or[j in 1..2] r[j] + r[j] +",
            "k",
        ),
        ("port $0p let a = p + \"p", "q"),
        ("port r[1..2] let a = or[$0j in 1..2] r[j] +", "k"),
        ("port $0p, q", "q"),
        ("port $0p let p = true", "q"),
        ("port $0p let a = q", "q"),
        ("const $0N = 1 port r[1..2] let f(j) = r[N]", "j"),
        ("const N = 1 port r[1..2] let f($0j) = r[N]", "N"),
        ("port r[1..2] let f($0j) = or[k in 1..2] r[j]", "k"),
        ("let f($0j, k) = true", "k"),
        ("let $0f(j) = true", "only"),
        ("port $0p", "let"),
        ("port $0p", "a b"),
        ("port $0p", "1st"),
        ("port $0p", ""),
        ("let a = $0p", "q"),
        ("let a = $0true", "q"),
    ];
    let all = cases.map(|(text, new)| shown(&[("a.fpcl", text)], new));
    insta::assert_snapshot!(all.concat());
}

#[test]
fn across_files() {
    let ports = [
        ("base.fpcl", "port p"),
        ("main.fpcl", "import \"base.fpcl\" let a = $0p"),
        (
            "deep/user.fpcl",
            "import \"../main.fpcl\" import \"own.fpcl\" let b = p",
        ),
        ("deep/own.fpcl", "port taken"),
        ("unrelated.fpcl", "port p, q"),
    ];
    let symbols = [
        ("a.fpcl", "set A = {$0x}"),
        ("b.fpcl", "set B = {x} port x'[B] config c = load \"t.csv\""),
        ("both.fpcl", "import \"a.fpcl\" import \"b.fpcl\""),
        ("t.csv", "x'[x]\n1\n"),
        ("unrelated.fpcl", "set C = {x}"),
    ];
    let table = [
        ("a.fpcl", "port $0p, pp, r[1..2] config c = load \"t.csv\""),
        (
            "t.csv",
            "sep=;\r\nRun of p\r\ntime;\"r[1]\";pp;P\r\nnoon;1;0;1\r\n",
        ),
        (
            "other.fpcl",
            "port p, pp, r[1..2] config c = load \"t.csv\"",
        ),
    ];
    let template = "const q = 2 port o[0..2] config d = load \"t.csv\" as {o[q]: pp}";
    let refusal = shown(&[table[0], table[1], ("other.fpcl", template)], "q");
    assert!(
        refusal.contains("`other.fpcl` loads it too, with a template"),
        "{refusal}"
    );
    let misread = [table[0], ("t.csv", "pp,p,r[9]\n1,1,1\n")];
    let all = [
        shown(&ports, "q"),
        shown(&ports, "taken"),
        shown(&symbols, "y"),
        shown(&table[..2], "q"),
        shown(&table[..2], "Time"),
        shown(&table, "q"),
        shown(&misread, "q"),
    ];
    insta::assert_snapshot!(all.concat());
}

fn names(analysis: &Analysis) -> Vec<usize> {
    let tokens = analysis.semantic_tokens(0..usize::MAX).into_iter();
    let names = tokens.filter(|it| matches!(it.kind, TokenKind::Name(_) | TokenKind::Formula(_)));
    names.map(|it| it.range.start).collect()
}

const FAMILIES: &str = "const k = 2 set S = {x, y} set J = 1..k port s[J], t[S]\n\
    let f(j, T) = or[i in T if i != j] (s[i] & !s[j]) + s[k]\n\
    let g = and[j in J, m in S] (or[j in j..k] s[j] + t[m]) or only(t[x], s[J])\n\
    config c = { {p: 0.4, t[y]}, {s[k]: 0.7, s[1]: 0.2} }\n\
    assert f(1, J) <= ~g assert +[U subset J] f(k, U) != b in boolean eval ~f(1, J) at c\n";

#[test]
fn a_rename_keeps_every_verdict() {
    let verdicts = |analysis: &Analysis| {
        let report = analysis.report();
        let statuses: Vec<_> = report.assertions.iter().map(|it| it.status).collect();
        let values: Vec<_> = report.evaluations.into_iter().map(|it| it.value).collect();
        (errors(analysis), statuses, values)
    };
    let new_names = "j k i m p s x T J u at in if union subset load only size kleene fresh ζ₁'";
    let new_names: Vec<_> = new_names.split(' ').collect();
    let (mut rng, mut done, mut refused) = (Rng::with_seed(3), 0, 0);
    for _ in 0..12 {
        let algebra = random::algebra(&mut rng);
        let mut text = random::file(&mut rng, algebra) + FAMILIES;
        let mut analysis = checked(&text);
        let before = verdicts(&analysis);
        assert_eq!(before.0, [""; 0]);
        for _ in 0..15 {
            let mut fixture = text.clone();
            fixture.insert_str(rng.choice(names(&analysis)).unwrap(), "$0");
            let new = rng.choice(&new_names).unwrap();
            match rename(&[("a.fpcl", &fixture)], new).map(|mut files| files.pop()) {
                Ok(Some((_, renamed))) => {
                    (analysis, text, done) = (checked(&renamed), renamed, done + 1);
                    assert_eq!(verdicts(&analysis), before, "{fixture}\nto {new}");
                }
                _ => refused += 1,
            }
        }
    }
    assert!(done > 50 && refused > 20, "{done} done, {refused} refused");
}

#[test]
fn a_syntax_error_at_its_end_changes_no_name_in_a_statement() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..5 {
        let algebra = random::algebra(&mut rng);
        let text = random::file(&mut rng, algebra) + FAMILIES;
        let sound = checked(&text);
        let ends = ["let ", "assert ", "eval ", "config "].map(|word| text.match_indices(word));
        for end in ends.into_iter().flatten().map(|found| found.0 - 1) {
            let broken = checked(&format!("{} ?\n{}", &text[..end], &text[end..]));
            let moved = |offset: usize| if offset < end { offset } else { offset + 3 };
            for name in names(&sound) {
                let start = |it: &Analysis, at| it.definition(at).unwrap().1.start;
                assert_eq!(
                    start(&broken, moved(name)),
                    moved(start(&sound, name)),
                    "{text}\n{end} {name}"
                );
            }
        }
    }
}

#[test]
fn a_symbol_keeps_the_patterns_that_it_fits() {
    let head = "set S = {web, $0orders_db} port p[S]\n";
    let ban = "let ban = and[s in S if s like \"*_db\"] not p[s]";
    let by_argument = "let ban(x) = |[s in S if s like x] p[s] let a = ban(\"orders_*\")";
    let loaded =
        "set Bans = load \"bans.csv\" as {ban} let a = |[s in S, b in Bans if s like b] p[s]";
    let importer = format!("import \"a.fpcl\" {ban}");
    for (rest, other, new, is_refused) in [
        (ban, "", "orders", true),
        (ban, "", "sales_db", false),
        (by_argument, "", "sales_db", true),
        (loaded, "", "orders", true),
        (loaded, "", "sales_db", false),
        ("", &importer, "orders", true),
        // The symbol would come to fit a pattern.
        (
            "let a = |[s in S if s like \"w*\"] p[s]",
            "",
            "warehouse",
            true,
        ),
        // Without a `like`, a `*` is a character like any other.
        ("set T = {\"*_db\"}", "", "orders", false),
    ] {
        let text = format!("{head}{rest}");
        let files = [
            ("a.fpcl", &*text),
            ("b.fpcl", other),
            ("bans.csv", "ban\n*_db\n"),
        ];
        let reason = rename(&files, new).err();
        assert_eq!(reason.is_some(), is_refused, "{rest} {new}: {reason:?}");
        assert!(reason.is_none_or(|it| it.starts_with("a pattern on line")));
    }
}

#[test]
fn a_file_that_the_workspace_only_imports_is_not_edited() {
    let cases = [
        ("vendor", true),
        ("work/node_modules/rules", true),
        ("work/.cache", true),
        ("work/shared", false),
    ];
    for (home, is_refused) in cases {
        let root = tempfile::tempdir().unwrap();
        let (main, ports) = ["work/main.fpcl".to_owned(), format!("{home}/ports.fpcl")]
            .map(|it| root.path().join(it))
            .into();
        let text = format!("import \"../{home}/ports.fpcl\" let a = p");
        for (path, text) in [(&main, &*text), (&ports, "port p")] {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let mut host = Host::new(settings());
        host.set_workspace(vec![root.path().join("work")], Vec::new());
        // Having looked at the declaration, or asking from there, makes no difference.
        for (path, text) in [(&main, &*text), (&ports, "port p")] {
            host.open(path.clone(), text);
            let (snapshot, never) = (host.snapshot(), Cancel::new());
            let from = snapshot.analyze(path).unwrap();
            let renamed = snapshot
                .project()
                .rename(&from, text.len() - 1, "q", &never);
            match renamed {
                Ok(files) => assert!(!is_refused && files.len() == 2, "{home}"),
                Err(reason) => assert!(is_refused && reason.contains("not part of the workspace")),
            }
        }
    }
}
