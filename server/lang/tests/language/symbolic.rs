//! A symbolic formula knows the declarations of its names, and expands without being printed.

use fpcl_core::{Algebra, Budget, Cancel, Formula, Relation};
use fpcl_lang::{Document, Level, Node, Program, Spelling, Symbolic};

use crate::{analyzed, codes, valid};

const DEPTHS: [Option<Level>; 3] = [None, Some(Level::Configuration), Some(Level::Interaction)];

fn body<'a>(program: &'a Program, name: &str) -> Node<'a> {
    program.declaration(name).unwrap().statement.body().unwrap()
}

fn symbolic(node: Node<'_>) -> Symbolic {
    node.written(Spelling::Ascii).unwrap().symbolic(None)
}

fn are_equivalent(program: &Program, left: &Formula, right: &Formula) -> bool {
    let logic = program.logic(Algebra::DeMorgan).unwrap();
    let budget = Budget::new(std::time::Duration::from_secs(60));
    fpcl_core::holds(left, Relation::Equal, right, logic, &budget).unwrap()
}

#[test]
fn every_part_of_a_formula_expands_as_its_source_does() {
    let program = valid(
        r#"import styles
        const N = 2 set S = {a, b} set R = {(1, a), (2, "b")} port p, q[-1..N], w[S]
        let at_most(j) = |[k in {x - 1 for x in 1..N if x <= j}] q[k]
        let some(X, rule(x), idle()) = or[x in X] (rule(x) + idle)
        let twice(x) = q[x * 2 - 2] & !q[-x + 1]
        let indices = and[j in 1..N] (at_most(j) or twice(j) + q[(j + 1) % 2] + q[size(S)])
        let arguments = some(1..2, q, p) and not some({1} union {2}, twice, p)
        let onlys = only() + only(p, q[{0, 1}], w[S]) or ~only(w["a"])
        let tuples = +[(j, s) in R if not j == 3 and (s like "*" or s in S)] (q[j] & w[s])
        let arrows = (~p => ~q[0] => ~q[1]) <=> not (when(N > 1) & true)
        let subsets = or[X subset S] +[s in X] w[s]
        let counts = atmost(N - 1)[s in S] ~w[s] and together(1)[j in 0..1] q[j]
        let graphs = reaches(a, {b})[s in S, t in S] ~w[t] or acyclic[(s, t) in {(a, a)}] ~p
        let hiding(S, p') = &[w in 1..2, N in {w}] (q[N] | q[S] | q[p'])
        let library = quorum(1, S, w) and hiding(0, 1)"#,
    );
    let mut pending = Vec::from_iter(program.statements().filter_map(|it| it.body()));
    let (never, mut compared) = (Cancel::new(), 0);
    while let Some(node) = pending.pop() {
        pending.extend(node.children());
        let Some(written) = node.written(Spelling::Ascii) else {
            continue;
        };
        let instance = node.instance(&never).unwrap();
        for depth in DEPTHS {
            let formula = written.symbolic(depth).opened();
            let story = written.print(&formula).text();
            // A formula that cannot be taken apart stays one piece of text, which would prove nothing.
            let is_whole = formula.operands().is_empty() && node.kind().has_binders();
            assert!(!is_whole, "{story}");
            let expanded = written.expand(&formula, &instance, &never).expect(&story);
            assert!(
                are_equivalent(&program, &expanded, &instance.formula),
                "{story}"
            );
            compared += 1;
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn two_declarations_of_one_name_are_two_words() {
    let files = [(
        "user.fpcl",
        "import styles port w[1..2] let theirs = quorum(1, 1..2, w)",
    )];
    let text = "import \"user.fpcl\"
        let quorum(k, S, up(x)) = false
        let mine = quorum(1, 1..2, w)";
    let program = analyzed(&Document::new(text), &files);
    assert_eq!(codes(&program), [""; 0]);
    let [mine, theirs] = ["mine", "theirs"].map(|it| body(&program, it));
    assert_eq!(mine.text(), theirs.text());
    assert_ne!(symbolic(mine), symbolic(theirs));

    // This file cannot write the library's `quorum`, but a formula that uses it still expands here.
    let (here, never) = (mine.written(Spelling::Ascii).unwrap(), Cancel::new());
    assert!(here.hides_a_name(&symbolic(theirs)) && !here.hides_a_name(&symbolic(mine)));
    let expanded = here.expand(&symbolic(theirs), &mine.instance(&never).unwrap(), &never);
    assert_eq!(expanded, program.formula("theirs").ok());
}

#[test]
fn a_symbol_is_one_word_whichever_file_declares_it() {
    let files = [
        ("ports.fpcl", "port w[{\"db\"}]"),
        (
            "a.fpcl",
            "import \"ports.fpcl\" set A = {db} let first = w[db]",
        ),
        (
            "b.fpcl",
            "import \"ports.fpcl\" set B = {db} let second = w[db]",
        ),
    ];
    let text = "import \"a.fpcl\" import \"b.fpcl\"";
    let program = analyzed(&Document::new(text), &files);
    assert_eq!(codes(&program), [""; 0]);
    let [first, second] = ["first", "second"].map(|it| symbolic(body(&program, it)));
    assert_eq!(first, second);
}
