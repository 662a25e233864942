//! The grammar, its queries and the editors list the operators and keywords of the tables, and no others.

use std::collections::BTreeSet;

use fpcl_lang::{KEYWORDS, Keyword, NodeKind, StatementKind, operators};
use serde_json::Value;

type Words = BTreeSet<String>;

const PUNCTUATION: [&str; 10] = ["(", ")", "[", "]", "{", "}", ",", ":", "=", "."];

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn json(path: &str) -> Value {
    serde_json::from_str(&read(path)).unwrap()
}

fn set<'a>(words: impl IntoIterator<Item = &'a str>) -> Words {
    words.into_iter().map(str::to_owned).collect()
}

fn keywords(is_wanted: impl Fn(Keyword) -> bool) -> Words {
    set(KEYWORDS.iter().filter(|it| is_wanted(it.1)).map(|it| it.0))
}

/// Without the decomposed ones, which the grammar names as the composed.
fn spellings(is_wanted: impl Fn(NodeKind) -> bool) -> Words {
    let wanted = operators().iter().filter(|it| is_wanted(it.0));
    set(wanted
        .flat_map(|it| it.1.spellings())
        .filter(|it| !it.contains('\u{338}')))
}

fn everything() -> Words {
    &(&keywords(|_| true) | &spellings(|_| true)) | &set(PUNCTUATION)
}

/// Each string in a rule, with its precedence and whether it is in an `operator` field.
fn strings(rule: &Value, precedence: u64, is_operator: bool) -> Vec<(&str, u64, bool)> {
    let kind = rule["type"].as_str().unwrap();
    if kind == "STRING" {
        return vec![(rule["value"].as_str().unwrap(), precedence, is_operator)];
    }
    let precedence = rule["value"].as_u64().unwrap_or(precedence);
    let is_operator = is_operator || kind == "FIELD" && rule["name"] == "operator";
    let members = rule["members"].as_array().into_iter().flatten();
    let parts = members.chain(rule.get("content"));
    parts
        .flat_map(|part| strings(part, precedence, is_operator))
        .collect()
}

#[test]
fn the_grammar_agrees_with_the_tables() {
    let grammar = json("tree-sitter-fpcl/src/grammar.json");
    let (mut found, mut others, mut statements) = (BTreeSet::new(), Words::new(), Words::new());
    for (name, rule) in grammar["rules"].as_object().unwrap() {
        let strings = strings(rule, 0, false);
        if name.ends_with("_statement") {
            statements.extend(strings.first().map(|it| it.0.to_owned()));
        }
        // Some rules use the operators of another.
        let owner = match name.as_str() {
            "assert_statement" => "comparison",
            "open_binder" => "binder",
            "_arithmetic_on_if" => "binary_index",
            name => name,
        };
        for (text, precedence, is_operator) in strings {
            if is_operator {
                found.insert((owner, text, precedence));
            } else {
                others.insert(text.to_owned());
            }
        }
    }
    let listed = operators().iter().flat_map(|(_, it)| {
        it.spellings()
            .map(|text| (it.rule, text, u64::from(it.precedence)))
    });
    assert_eq!(found, listed.collect());
    assert_eq!(statements, set(StatementKind::keywords()));
    let built_in = keywords(|it| it == Keyword::BuiltIn);
    // The name of the library is no keyword, though only that one name can follow `import`.
    assert!(others.remove("styles"));
    assert_eq!(&(&others | &spellings(|_| true)) | &built_in, everything());
    assert!(
        spellings(|_| true)
            .iter()
            .all(|it| !it.starts_with(char::is_alphabetic) || Keyword::of(it).is_some())
    );
}

#[test]
fn the_queries_agree_with_the_tables() {
    let quoted = |name: &str| -> Words {
        let query = read(&format!("tree-sitter-fpcl/queries/{name}.scm"));
        let inside = query.split('"').skip(1).step_by(2);
        inside.map(|it| it.replace(r"\\", r"\")).collect()
    };
    // `true` and `false` are nodes with names of their own.
    assert_eq!(
        &quoted("highlights") | &set(["true", "false"]),
        everything()
    );
    assert!((&quoted("folds") | &quoted("indents")).is_subset(&everything()));
}

/// The words of the groups such as `(let|set)` in a regular expression.
fn grouped_words(pattern: &str) -> impl Iterator<Item = &str> {
    let groups = pattern
        .split('(')
        .filter_map(|it| Some(it.split_once(')')?.0));
    let is_words = |group: &&str| {
        !group.is_empty() && group.chars().all(|c| c.is_ascii_lowercase() || c == '|')
    };
    groups.filter(is_words).flat_map(|group| group.split('|'))
}

/// What a regular expression such as `=>|[¬~]` matches.
fn matched_signs(pattern: &str) -> Words {
    let (long, class) = pattern.split_once('[').unwrap();
    let long = long.split_terminator('|').map(|it| it.replace('\\', ""));
    long.chain(class.trim_end_matches(']').chars().map(String::from))
        .collect()
}

#[test]
fn vs_code_agrees_with_the_tables() {
    let grammar = json("editors/vscode/syntaxes/fpcl.tmLanguage.json");
    let mut found = set(PUNCTUATION);
    for rule in grammar["patterns"].as_array().unwrap() {
        let (name, pattern) = (
            rule["name"].as_str().unwrap_or(""),
            rule["match"].as_str().unwrap(),
        );
        found.extend(set(grouped_words(pattern)));
        if name.starts_with("keyword.operator") && !pattern.starts_with('(') {
            found.extend(matched_signs(pattern));
        }
    }
    assert_eq!(found, everything());

    let configuration = json("editors/vscode/language-configuration.json");
    let definitions = configuration["onEnterRules"][1]["beforeText"]
        .as_str()
        .unwrap();
    let has_equals_sign = |word: &&str| {
        let program = crate::program(&format!("{word} x = load \"\" {word} y = z"));
        program.statements().any(|it| !it.is_broken())
    };
    assert_eq!(
        set(grouped_words(definitions)),
        set(StatementKind::keywords().filter(has_equals_sign))
    );
}

#[test]
fn the_snippets_of_vs_code_parse() {
    for (name, snippet) in json("editors/vscode/snippets.json").as_object().unwrap() {
        let lines = snippet["body"]
            .as_array()
            .map_or(vec![&snippet["body"]], Vec::from_iter);
        let body: Vec<_> = lines.iter().map(|it| it.as_str().unwrap()).collect();
        let mut text = body.join("\n");
        while let Some(start) = text.rfind('$') {
            let (end, filled) = match text[start + 1..].strip_prefix('{') {
                Some(rest) => {
                    let inside = rest.split('}').next().unwrap();
                    (
                        start + inside.len() + 3,
                        inside[2..].split(',').next().unwrap().to_owned(),
                    )
                }
                None if text[start..] == *"$0" && text.contains("port") => {
                    (start + 2, String::new())
                }
                None => (start + 2, "x".to_owned()),
            };
            text.replace_range(start..end, &filled);
        }
        let parses = |text: &str| crate::program(text).statements().all(|it| !it.is_broken());
        assert!(
            parses(&text) || parses(&format!("let f = {text}")),
            "{name}: {text}"
        );
    }
}

#[test]
fn neovim_agrees_with_the_tables() {
    let statements = set(StatementKind::keywords());
    let module = read("editors/nvim/lua/fpcl/indent.lua");
    let list = module
        .lines()
        .find(|it| it.starts_with("local STATEMENTS"))
        .unwrap();
    assert_eq!(set(list.split('\'').skip(1).step_by(2)), statements);

    // A line is indented anew once it starts with one of these.
    let options = read("editors/nvim/indent/fpcl.lua");
    let keys = set(options
        .split([',', '\''])
        .filter_map(|it| it.strip_prefix("0="))
        .map(str::trim));
    let needed = &statements | &spellings(|kind| matches!(kind, NodeKind::Chain(_)));
    assert!(needed.is_subset(&keys), "{:?}", &needed - &keys);
    assert!(keys.is_subset(&everything()), "{:?}", &keys - &everything());
}
