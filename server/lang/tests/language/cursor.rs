//! What is known inside a statement that does not parse.

use fpcl_lang::{Expected, Level};
use proptest::collection::vec;
use proptest::sample::select;

use crate::edits::SCRAPS;
use crate::{PEERS, for_all, program};

#[test]
fn an_earlier_mistake_does_not_hide_what_fits_at_the_end() {
    for (text, expected, locals) in [
        ("let f(j) = p && q || r[", Expected::Index, "j"),
        ("let f(j = or[k in S] p q r[", Expected::Index, "j"),
        (
            "let f(j, j) = or[k in S] (p ? ) + r[",
            Expected::Index,
            "j j",
        ),
        ("let f = or[, k in S, m] r[", Expected::Index, "m k"),
        ("f = p & ", Expected::Formula(Level::Interaction), ""),
        ("assert p = q in ", Expected::Algebra, ""),
        ("config c := { {p = 1; ", Expected::Port, ""),
    ] {
        let program = program(text);
        let site = program.site_at(text.len());
        let names: Vec<_> = site.locals.iter().map(|it| it.1).collect();
        assert_eq!(
            (site.expected, &*names.join(" ")),
            (expected, locals),
            "{text}"
        );
    }
}

#[test]
fn a_half_typed_statement_binds_its_names_as_the_whole_one_does() {
    let names = |text: &str| -> Vec<_> {
        let program = program(text);
        let all = program.statements().flat_map(|it| it.occurrences());
        all.map(|it| (it.range, it.target.map(|it| it.range)))
            .collect()
    };
    for whole in PEERS
        .lines()
        .filter(|it| it.starts_with("let") || it.starts_with("assert"))
    {
        let all = names(whole);
        for (end, _) in whole.match_indices([' ', ',', ']', ')']) {
            let begun = all.iter().filter(|it| it.0.end <= end);
            assert!(names(&whole[..end]).iter().eq(begun), "{}", &whole[..end]);
        }
    }
}

#[test]
fn any_heap_of_tokens_has_names_and_a_site() {
    let leads = select(&["let f(j) = ", "assert ", "config c = ", "port ", ""][..]);
    for_all(
        300,
        (leads, vec(select(SCRAPS), 0..10)),
        |(lead, scraps)| {
            let text = lead.to_owned() + &scraps.concat();
            let program = program(&text);
            assert!(text.get(program.site_at(text.len()).word).is_some());
            for name in program.statements().flat_map(|it| it.occurrences()) {
                assert!(fpcl_lang::is_name(&text[name.range]));
            }
        },
    );
}

#[test]
fn mending_gives_up_on_endless_mistakes() {
    for mistake in ["p q ", "((((((", "or[ "] {
        let text = format!("let f = {}", mistake.repeat(2_000));
        let program = program(&text);
        assert_eq!(program.site_at(text.len()).expected, Expected::Nothing);
        assert!(program.occurrence_at(4).unwrap().is_declaration());
    }
}
