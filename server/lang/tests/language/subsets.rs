//! Binders over subsets, against the same subsets visited one by one.

use std::time::Duration;

use fpcl_core::{Algebra, Budget, Relation, holds};

use crate::valid;

/// Conditions on a subset `S` of `X`. The last few depend on more than its size.
const CONDITIONS: [&str; 27] = [
    "size(S) >= 1",
    "2 <= size(S)",
    "size(S) > 1 and size(S) < 5",
    "not size(S) == 3",
    "size(S) == 3",
    "size(S) <= 3",
    "size(S) < 0",
    "size(S) == 1 or size(S) >= 4",
    "size(S) % 2 == 0",
    "2 * size(S) > size(X)",
    "-size(S) < -2",
    "size(S) in {1, 3, 4}",
    "S != {}",
    "S < X",
    "S > {} and S != X union {9}",
    "size(X \\ S) >= 2",
    "size(S union {8, 9}) > 4",
    "size({x for x in X if x > 2}) > size(S)",
    "1 == 1",
    "2 in S and size(S) == 3",
    "2 in S or size(S) > 2",
    "not (size(S) > 3 or 5 in S)",
    "S > {5}",
    "S == 1..size(S)",
    "size(S \\ {5, 6}) == 2",
    "size(S) in S",
    "size({x for x in S if x > 2}) == 2",
];

/// The same condition on a copy of the subset, which hides it from every short cut.
fn hidden(condition: &str) -> String {
    condition.replace('S', "{y for y in S}")
}

#[test]
fn a_condition_gives_the_same_subsets_in_the_same_order() {
    for set in ["1..6", "{5, 2, 7, 1, 3}", "{2}", "{}"] {
        let program = valid(&format!("port p[1..7]\nset X = {set}"));
        for condition in CONDITIONS {
            let [direct, visited] = [condition, &hidden(condition)].map(|condition| {
                let text = format!("or[S subset X if {condition}] &[j in S] p[j]");
                program.formula(&text).unwrap()
            });
            assert_eq!(direct, visited, "{condition} in {set}");
        }
    }
}

#[test]
fn subsets_of_other_sizes_are_not_visited() {
    let program = valid("port p[1..9000]\nset X = 1..60");
    for (binder, count) in [
        ("X if size(S) == 2", 1770),
        ("X if 59 == size(S)", 60),
        ("X if size(S) <= 2 and 1 in S", 60),
        ("X if 1 in S and not size(S) > 2", 60),
        ("X if size(S) < 2 or size(X \\ S) < 2", 121),
        ("1..9000 if size(S) == 1", 9000),
    ] {
        let formula = program.formula(&format!("or[S subset {binder}] &[j in S] p[j]"));
        assert_eq!(formula.unwrap().operands().len(), count, "{binder}");
    }
}

#[test]
fn an_error_at_one_size_is_reported() {
    let program = valid("port p[1..8]");
    let text = "or[S subset 1..8 if 9 % (size(S) - 7) >= 0] +[j in S] p[j]";
    assert!(format!("{:?}", program.formula(text)).contains("division by 0"));
}

#[test]
fn a_sum_over_subsets_means_what_its_subsets_do() {
    let program = valid("port p[1..6], q\nset X = 1..6");
    // Two of the parts that are no interaction formulas can say more than one, even if they are equal.
    let parts = [
        "only(p[j])",
        "(p[j % 3 + 1] & !p[j % 2 + 1])",
        "(p[j % 2 + 1] or q and not p[j % 3 + 1])",
        "(only(p[j % 3 + 1]) or only(q))",
    ];
    let mut shortened = 0;
    for (condition, part) in CONDITIONS
        .iter()
        .flat_map(|it| parts.map(|part| (it, part)))
    {
        let [direct, visited] = [condition, &*hidden(condition)].map(|condition| {
            let text = format!("or[S subset X if {condition}] +[j in S] {part}");
            program.formula(&text).unwrap()
        });
        shortened += usize::from(direct != visited);
        for algebra in Algebra::CLASSES {
            let (logic, time) = (program.logic(algebra).unwrap(), Duration::from_secs(3600));
            let is_equal = holds(
                &direct,
                Relation::Equal,
                &visited,
                logic,
                &Budget::new(time),
            );
            assert_eq!(is_equal, Ok(true), "{condition}, {part}, {algebra}");
        }
    }
    assert!(shortened >= 40, "{shortened}");
}

#[test]
fn a_condition_that_excludes_no_size_changes_nothing() {
    let program = valid("port p[1..1000]");
    for condition in ["", "if size(S) >= 1", "if S != {}", "if not 0 == size(S)"] {
        assert_eq!(
            program.formula(&format!("or[S subset 1..1000 {condition}] +[j in S] p[j]")),
            program.formula("|[j in 1..1000] p[j]"),
        );
    }
}

#[test]
fn a_sum_over_a_subset_may_stand_in_definitions() {
    let program = valid(
        "port p[1..6]
         let sum(k, T) = +[j in T] p[(j + k) % 6 + 1]
         let alias(T) = (sum(5, T))
         let sized(T) = +[j in T] p[size(T)]",
    );
    let any = |body| program.formula(&format!("or[S subset 1..6] {body}"));
    assert_eq!(any("alias(S)"), program.formula("|[j in 1..6] p[j]"));
    for other in ["sized(S)", "sum(size(S), S)", "sum(size(S), 1..2)"] {
        assert_eq!(any(other).unwrap().operands().len(), 63, "{other}");
    }
}
