use fpcl_ide::{Algebra, Cancel, Order};

use crate::fixture::checked;

#[test]
fn comparisons_have_four_outcomes() {
    let analysis = checked("port p, q");
    let order = |left, right| {
        let [left, right] = [left, right].map(|text| analysis.formula(text).unwrap());
        analysis
            .compare(&left, &right, Algebra::Kleene, &Cancel::new())
            .order()
    };
    assert_eq!(order("p | q", "p or q or (p + q)"), Some(Order::Equal));
    assert_eq!(order("p & q", "p"), Some(Order::Below));
    assert_eq!(order("p | q", "p or q"), Some(Order::Above));
    assert_eq!(order("p", "q"), Some(Order::Incomparable));
}

#[test]
fn a_counterexample_keeps_the_sides_as_given() {
    let analysis = checked("port p, q");
    let [left, right] = ["p & q", "p"].map(|text| analysis.formula(text).unwrap());
    let comparison = analysis.compare(&left, &right, Algebra::Two, &Cancel::new());
    let Ok(Some(example)) = &comparison.above else {
        panic!("{comparison:?}");
    };
    assert_eq!(
        format!(
            "{} {} {}",
            example.grid.to_literal(),
            example.left,
            example.right
        ),
        "{ {p} } 0 1"
    );
}

#[test]
fn values_are_exact() {
    let analysis = checked("port p config c = { {p: 0.7} }");
    let (formula, configuration) = (
        analysis.rule("!p").unwrap(),
        analysis.configuration("c").unwrap(),
    );
    assert_eq!(
        analysis
            .evaluate(&formula, &configuration, &Cancel::new())
            .unwrap()
            .to_string(),
        "0.3"
    );
}

#[test]
fn definitions_leave_out_parameters_and_errors() {
    let definitions =
        checked("port p[1..2] let a = p[1] let f(j) = p[j] let b = nope let c = f(2)")
            .definitions();
    assert_eq!(
        definitions
            .iter()
            .map(|subject| subject.name())
            .collect::<Vec<_>>(),
        ["a", "c"]
    );
}

#[test]
fn errors_point_into_the_given_text() {
    let errors = checked("port p").formula("p or nope").unwrap_err();
    assert_eq!(errors[0].range, 5..9);
}
