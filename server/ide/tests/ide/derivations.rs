//! The chains that fpcl writes.

mod instances;

use std::collections::BTreeSet;

use fastrand::Rng;
use fpcl_core::paper::LAWS;
use fpcl_ide::{Algebra, Analysis, Cancel, Derivation, Reason, Spelling, Status};
use insta::assert_snapshot;

use crate::fixture::{MASTER_SLAVE, apply, checked, current, errors, marked, open, settings};
use crate::random::{self, PORTS};

fn derived(analysis: &Analysis, sides: [&str; 2], algebra: Algebra) -> Option<Derivation> {
    let [left, right] = sides.map(|it| analysis.formula(it).unwrap());
    let chain = analysis.derivation(&left, &right, algebra, &Cancel::new());
    chain.unwrap()
}

/// Checks that a chain holds when it is pasted into its file, and that its steps are what they claim.
fn verify(file: &str, chain: &Derivation, rules: &[&str]) {
    let statement = &chain.statement;
    let pasted = checked(&format!("{file}\n{statement}\n"));
    assert_eq!(errors(&pasted), [""; 0], "{statement}");
    let assertions = pasted.report().assertions;
    assert_eq!(assertions.len(), chain.steps.len(), "{statement}");
    let holds =
        |it: &fpcl_ide::AssertionReport| (it.status, it.algebra) == (Status::Holds, chain.algebra);
    assert!(assertions.iter().all(holds), "{statement}");
    assert!(
        chain.steps.len() <= 25 && by_solver(chain) <= 1,
        "{statement}"
    );
    let mut before = &chain.first;
    for step in &chain.steps {
        let is_right = match &step.reason {
            Reason::Laws(laws) => {
                laws.iter().all(|it| it.class <= chain.algebra.class())
                    && instances::follows(before, &step.formula, laws, rules)
            }
            Reason::Order => instances::are_alike(before, &step.formula),
            _ => true,
        };
        assert!(is_right, "{before}\n{step:?}\n{statement}");
        before = &step.formula;
    }
}

fn by_solver(chain: &Derivation) -> usize {
    let steps = chain.steps.iter();
    steps.filter(|it| it.reason == Reason::Solver).count()
}

fn cited(chain: &Derivation) -> impl Iterator<Item = &'static str> {
    let laws = chain.steps.iter().flat_map(|it| match &it.reason {
        Reason::Laws(laws) => &laws[..],
        _ => &[],
    });
    laws.map(|it| it.name)
}

/// The text after "Write out the steps" at the cursor, if that is offered.
fn written_out(fixture: &str) -> Option<String> {
    let (text, range) = marked(fixture);
    let before = checked(&text);
    let actions = before.code_actions(range, &Cancel::new());
    let action = (actions.iter()).find(|it| it.title() == "Write out the steps")?;
    let text = apply(&text, &action.edits);
    let after = checked(&text);
    assert_eq!(errors(&after), [""; 0], "{text}");
    let not_holding = |it: &Analysis| {
        let assertions = it.report().assertions.into_iter();
        assertions.filter(|it| it.status != Status::Holds).count()
    };
    assert_eq!(not_holding(&after), not_holding(&before), "{text}");
    Some(text)
}

#[test]
fn the_matcher_of_these_tests_refuses_what_is_no_instance() {
    let follows = |before, after, name| {
        let law = LAWS.iter().find(|it| it.name == name).unwrap();
        instances::follows(before, after, &[law], &["X"])
    };
    assert!(follows("r | !(p | q)", "(!q & !p) | r", "de-morgan-any"));
    assert!(!follows("r | !(p | q)", "(!q & !p) | r", "de-morgan-all"));
    assert!(!follows("!(p | !q)", "!p & q", "de-morgan-any"));
    assert!(follows("p + X + p", "X + p", "idempotent-coalesce"));
    assert!(!follows("X + p + X", "X + p", "idempotent-coalesce"));
}

/// The equivalences among the paper's propositions. `a`, `b` and `c` are interaction formulas.
const PROPOSITIONS: &str = "!(a | b) == !a & !b
    a | true == true
    a | false == a
    a & true == a
    a & false == false
    !!a == a
    (a & b) & c == a & (b & c)
    (a | b) | c == a | (b | c)
    a & (b | c) == (a & b) | (a & c)
    a & (a | b) == a
    a | (a & b) == a
    a | a == a
    a & a == a
    a & b == a and b
    (F or G) or H == F or (G or H)
    (F and G) and H == F and (G and H)
    (F + G) + H == F + (G + H)
    F or G == G or F
    F and G == G and F
    F + G == G + F
    F + (G or H) == (F + G) or (F + H)
    F and (G or H) == (F and G) or (F and H)
    not not F == F
    F or F == F
    F and F == F
    F or true == true
    F or false == F
    F and true == F
    F and false == false
    F + false == false
    not (F or G) == not F and not G
    not (F and G) == not F or not G
    F and (F or G) == F
    F or (F and G) == F
    a and (F + G) == (a and F) + (a and G)
    a + a == a
    not ~a == !a
    not a == ~!a
    a + b + c == ~a and ~b and ~c and (a | b | c)
    not (a + b + c) == !a or !b or !c or ~(!a & !b & !c)
    ~a and ~b and ~c == ~(a + b + c)
    (a + b) and (c + d) == ~(a + b + c + d) and ((a & c) | (a & d) | (b & c) | (b & d))
    (a and !a) and (b | !b) == a and !a in kleene
    a and !a == false in boolean
    a | !a == true in boolean
    F and not F == false in boolean
    F or not F == true in boolean";

#[test]
fn each_equivalence_of_the_paper_has_a_chain_of_laws() {
    const FILE: &str = "port p, q, r, s\nlet X = p or q\nlet Y = ~r\nlet Z = q + s\n";
    let analysis = checked(FILE);
    for values in [
        ["p", "q", "r", "s", "p", "q", "r"],
        ["p", "q", "r", "s", "X", "Y", "Z"],
        [
            "(p & !q)",
            "(q | r)",
            "!s",
            "(r & s)",
            "(p or q)",
            "(~r and not q)",
            "(q + s)",
        ],
    ] {
        for line in PROPOSITIONS.lines() {
            let (claim, algebra) = line.split_once(" in ").unwrap_or((line, "demorgan"));
            let words = fpcl_lang::tokens(claim).map(|(is_apart, word)| {
                let value = "abcdFGH".find(word).map_or(word, |it| values[it]);
                [if is_apart { " " } else { "" }, value].concat()
            });
            let claim = String::from_iter(words);
            let sides = claim.split_once(" == ").unwrap().into();
            let chain = derived(&analysis, sides, Algebra::from_name(algebra).unwrap()).unwrap();
            verify(FILE, &chain, &["X", "Y", "Z"]);
            assert_eq!(by_solver(&chain), 0, "{}", chain.statement);
            assert!(chain.steps.len() <= 2, "{}", chain.statement);
        }
    }
}

#[test]
fn the_usual_exercises_have_the_usual_solutions() {
    const FILE: &str = "algebra boolean\nport p, q, r\n";
    let analysis = checked(FILE);
    let chains = [
        ["(p & q) | (p & !q)", "p"],
        ["p & (q | !q & r)", "p & (q | r)"],
        ["p => q", "not q => not p"],
        ["(p or q) + (p or q)", "p | q"],
        ["~p and not p", "p + !p"],
        ["not ~not (p + q)", "p & q"],
        ["not (~p and ~q)", "!p or !q"],
        ["~p + ~q", "~p and ~q"],
        [
            "and[j in 1..2] or[i in 1..j] ~p",
            "~+[j in 1..2] |[i in 1..j] p",
        ],
        ["(p + q) and (q + r)", "q + (p & (q | r)) + (r & (p | q))"],
    ];
    let chains = chains.map(|sides| {
        let chain = derived(&analysis, sides, Algebra::Boolean).unwrap();
        verify(FILE, &chain, &[]);
        chain.statement
    });
    assert_snapshot!(chains.join("\n"));
}

/// A formula over few names, in which the rarer laws find something to do.
fn repetitive(rng: &mut Rng, depth: u32) -> String {
    let leaves = ["p", "q", "!p", "~p", "~q", "(p | q)", "!q", "true", "false"];
    let rare = [
        "(p & !p & (q | !q))",
        "(p or q or p + q)",
        "(~q or not ~q)",
        "(~p and ~q and (p | q))",
    ];
    match rng.u8(..if depth == 0 { 1 } else { 8 }) {
        0 if rng.u8(..10) == 0 => rare[rng.usize(..rare.len())].to_owned(),
        0 => leaves[rng.usize(..leaves.len())].to_owned(),
        1 => format!("not {}", repetitive(rng, depth - 1)),
        2 => format!("~{}", repetitive(rng, depth - 1)),
        3 => {
            let sign = ["or", "and", "+"][rng.usize(..3)];
            format!(
                "({sign}[j in 1..2] ({} and r[1]))",
                repetitive(rng, depth - 1)
            )
        }
        choice => {
            let sign = ["or", "and", "+", "and"][usize::from(choice - 4)];
            let [left, right] = [(); 2].map(|()| repetitive(rng, depth - 1));
            format!("({left} {sign} {right})")
        }
    }
}

#[test]
fn every_chain_checks_when_pasted_and_its_steps_are_instances_of_their_laws() {
    let mut rng = Rng::with_seed(1);
    let (mut laws, mut comments) = (BTreeSet::new(), BTreeSet::new());
    let (mut all, mut with_solver) = (0, 0);
    for round in 0..240 {
        let file = format!(
            "algebra {}\n{PORTS}let x = {}\nlet Y = {} or q\n",
            random::algebra(&mut rng),
            random::interaction(&mut rng, 1, &[]),
            repetitive(&mut rng, 1),
        );
        let formula = match round % 4 {
            0 => random::formula(&mut rng, 2, &["x"]),
            1 => random::interaction(&mut rng, 2, &["x"]),
            2 => repetitive(&mut rng, 3),
            _ => format!("not Y and {}", repetitive(&mut rng, 2)),
        };
        let (analysis, algebra) = (current(&open(&file, settings())), random::algebra(&mut rng));
        let subject = analysis.formula(&formula).unwrap();
        let form = analysis.normal_form(&subject, algebra, Spelling::Ascii, &Cancel::new());
        let form = form.unwrap().text;
        let mut sides = [&*formula, &*form];
        sides.rotate_left(rng.usize(..2));
        let chain = derived(&analysis, sides, algebra).unwrap();
        verify(&file, &chain, &["Y"]);
        laws.extend(cited(&chain));
        comments.extend(chain.steps.iter().map(|it| it.reason.to_string()));
        (all, with_solver) = (all + 1, with_solver + by_solver(&chain));
    }
    let never = LAWS
        .iter()
        .map(|it| it.name)
        .filter(|it| !laws.contains(it));
    // No way to a normal form takes these laws. The usual exercises and the paper's propositions do.
    assert_eq!(Vec::from_iter(never), ["distribute-any-all", "all-as-and"]);
    for comment in ["by definition", "for the current sets", "by the solver"] {
        assert!(comments.contains(comment), "{comment}");
    }
    assert!(with_solver * 2 < all, "{with_solver} of {all}");
}

#[test]
fn every_chain_of_the_action_holds() {
    let mut rng = Rng::with_seed(2);
    let mut offered = 0;
    for _ in 0..30 {
        let algebra = random::algebra(&mut rng);
        let file = random::file(&mut rng, algebra);
        offered += written_out(&file.replace("let b", "let $0b"))
            .iter()
            .count();
    }
    assert!(offered > 20, "{offered}");
}

#[test]
fn formulas_that_differ_have_no_chain() {
    let analysis = checked("port p, q");
    assert_eq!(
        derived(&analysis, ["p & !p", "false"], Algebra::Kleene),
        None
    );
    assert_eq!(written_out("port p\nassert p & !p $0== false"), None);
    assert_eq!(written_out("port p\nassert p & p $0<= p"), None);
}

#[test]
fn the_rules_of_master_slave_reach_their_boolean_form() {
    let text = written_out(&MASTER_SLAVE.replace("let rules", "let $0rules")).unwrap();
    let chain = &text[text.find("assert rules\n").unwrap()..];
    let chain = chain.split("\n\n").next().unwrap();
    assert!(chain.lines().count() <= 60);
    assert_snapshot!(chain);
}

#[test]
fn binders_stay_where_the_laws_reach_through_them() {
    let text = "port r[1..3], s\n\
        assert not or[j in 1..3] (r[j] + s) $0== and[k in 1..3] (!r[k] or !s or ~(!r[k] & !s))";
    assert_snapshot!(written_out(text).unwrap(), @r"
    port r[1..3], s
    assert not or[j in 1..3] (r[j] + s)
      == and[j in 1..3] not (r[j] + s) // de-morgan-or
      == and[k in 1..3] (!r[k] or !s or ~(!r[k] & !s)) // negate-coalescing
    ");
}

#[test]
fn the_action_keeps_the_comments_the_other_steps_and_what_follows_on_the_line() {
    let after =
        |text: &str| written_out(&format!("port p, q\n{text}")).map(|it| it[10..].to_owned());
    let steps = "  == not p and not q // de-morgan-or\n  == ~!p and ~!q // negate-interaction";
    for (before, wanted) in [
        (
            "assert not (p or q) $0== ~!p and ~!q // mine\n",
            format!("assert not (p or q) // mine\n{steps}\n"),
        ),
        (
            "assert not (p or q) $0== ~!p and ~!q in two // mine",
            format!("assert not (p or q)\n{steps}\n  in two // mine"),
        ),
        (
            "assert not (q or p) == not (p or q) // first\n $0== ~!p and ~!q // by the solver\n <= ~!p",
            format!("assert not (q or p)\n  == not (p or q) // first\n{steps}\n  <= ~!p"),
        ),
        (
            "assert p $0== !!p assert q == q",
            "assert p == !!p // double-complement\nassert q == q".to_owned(),
        ),
    ] {
        assert_eq!(after(before), Some(wanted));
    }
    assert_eq!(after("assert p $0== !!p // double-complement"), None);
    assert_eq!(after("let $0a = p | q"), None);
}

#[test]
fn a_chain_has_the_spelling_and_the_line_endings_of_its_file() {
    assert_eq!(
        written_out("port p, q\r\nlet $0a = ¬(p ⊎ q) let b = ¬a\r\n").unwrap(),
        "port p, q\r\nlet a = ¬(p ⊎ q)\r\nassert a\r\n  ≡ ¬(p ⊎ q) // by definition\r\n  \
        ≡ !p ⊕ !q ⊕ ∼(!p ∧ !q) // negate-coalescing\r\nlet b = ¬a\r\n"
    );
}
