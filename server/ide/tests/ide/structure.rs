//! Symbols, tokens, folds, selections and links, and all position requests on broken text.

use std::fmt::Write;

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Project};

use crate::fixture::{PEER_TO_PEER, TOUR, current, marked, open, settings};

const SOURCE: &str = "\
import \"a.fpcl\"
import \"sub/b.fpcl\"
// One
// and two.
algebra kleene
set S = {x, y}
port p, r[S]
let i(j) = !p and only(r[j])
let c = (
  i(x) & p
) and not (
  +[k in S] i(k)
)
config seen = {
  {p}
}
config table = load \"t.csv\"
let broken(j) = r[j] +
";

fn analysis(text: &str) -> Analysis {
    current(&open(text, settings()))
}

#[test]
fn the_structure_of_a_file() {
    let source = &SOURCE[SOURCE.find("//").unwrap()..].replace("load \"t.csv\"", "{ {p} }");
    let (sound, mut shown) = (analysis(source), String::new());
    for symbol in sound.symbols() {
        let children: Vec<_> = symbol.children.iter().map(|it| &it.name).collect();
        writeln!(shown, "{} {} {children:?}", symbol.name, symbol.detail).unwrap();
    }
    for token in sound.semantic_tokens(0..usize::MAX) {
        let mark = if token.is_declaration {
            " declared"
        } else {
            ""
        };
        writeln!(shown, "{} {:?}{mark}", &source[token.range], token.kind).unwrap();
    }
    let whole = analysis(SOURCE);
    for fold in whole.folds() {
        writeln!(shown, "{fold:?}").unwrap();
    }
    for link in whole.links() {
        writeln!(shown, "{} → {}", &SOURCE[link.range], link.path.display()).unwrap();
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_selection_grows_along_the_tree() {
    let (text, cursor) = marked("port p, q\nlet a = p + (!q$0 & p)\n");
    let ranges = analysis(&text).selection_ranges(cursor.start).into_iter();
    let steps: Vec<_> = ranges.map(|range| &text[range]).collect();
    let statement = "let a = p + (!q & p)";
    assert_eq!(
        steps,
        [
            "q",
            "!q",
            "!q & p",
            "(!q & p)",
            &statement[8..],
            statement,
            &text
        ]
    );
}

#[test]
fn any_position_in_broken_text_gets_a_sound_answer() {
    let pieces = "( ) [ ] { } , \" \\ / // /* # ' = : \r \r\n \n 𝔼 é \u{308} \u{feff} let port in at load or[j only(";
    let pieces: Vec<_> = pieces.split(' ').collect();
    let mut rng = Rng::with_seed(9);
    for _ in 0..120 {
        let mut text = rng
            .choice([SOURCE, SOURCE, PEER_TO_PEER, TOUR, ""])
            .unwrap()
            .to_owned();
        let place = |rng: &mut Rng, text: &str| {
            let mut earlier = (0..=rng.usize(..=text.len())).rev();
            earlier.find(|&at| text.is_char_boundary(at)).unwrap()
        };
        for _ in 0..rng.usize(..12) {
            let start = place(&mut rng, &text);
            let gone: usize = text[start..]
                .chars()
                .take(rng.usize(..4))
                .map(char::len_utf8)
                .sum();
            text.replace_range(start..start + gone, rng.choice(&pieces).unwrap());
        }
        let host = open(&text, settings());
        let analysis = current(&host);
        let project = Project {
            snapshot: host.snapshot(),
            open: vec![analysis.path().to_owned()],
            folders: Vec::new(),
        };
        let tokens = analysis.semantic_tokens(0..usize::MAX);
        assert!(
            tokens.is_sorted_by(|a, b| a.range.end <= b.range.start),
            "{text}"
        );
        assert!(
            analysis
                .links()
                .iter()
                .all(|it| text.get(it.range.clone()).is_some())
        );
        assert!(
            analysis
                .symbols()
                .iter()
                .all(|it| text[it.name_range.clone()] == it.name)
        );
        assert!(
            analysis
                .folds()
                .is_sorted_by(|a, b| a.first_line < b.first_line)
        );
        for _ in 0..40 {
            let offset = rng.usize(..text.len() + 3);
            let replaced = &text[analysis.completions(offset).range];
            assert!(!replaced.contains(['\r', '\n']), "{text}\n{offset}");
            assert_eq!(analysis.selection_ranges(offset).pop(), Some(0..text.len()));
            analysis.signature_help(offset);
            let is_declared = analysis.definition(offset).is_some();
            assert_eq!(analysis.highlights(offset).is_empty(), !is_declared);
            let renamed = project.rename(&analysis, offset, "j", &Cancel::new());
            assert!(renamed.is_err() || analysis.prepare_rename(offset).is_ok());
        }
    }
}
