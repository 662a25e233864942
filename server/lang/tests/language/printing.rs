use fpcl_core::{Form, Formula, Literal, Monomial, Part, Port, Term};
use fpcl_lang::Spelling;

use crate::valid;

const PORTS: &str = "set T = {a} port p, q, wire[{-1}, T]";

/// Terms of parts of monomials; a literal is a port counted from 1, negative for `!`.
fn form(terms: &[&[&[&[i32]]]]) -> Form {
    let literal = |&n: &i32| Literal {
        port: Port(n.unsigned_abs() - 1),
        negated: n < 0,
    };
    let monomial = |literals: &&[i32]| Monomial {
        literals: literals.iter().map(literal).collect(),
    };
    let part = |monomials: &&[&[i32]]| Part {
        monomials: monomials.iter().map(monomial).collect(),
    };
    let term = |parts: &&[&[&[i32]]]| Term {
        parts: parts.iter().map(part).collect(),
    };
    Form {
        terms: terms.iter().map(term).collect(),
    }
}

#[test]
fn forms_print_with_every_parenthesis() {
    let program = valid(PORTS);
    let printer = program.printer(Spelling::Ascii);
    for (form, lines) in [
        (form(&[]), &["false"][..]),
        (form(&[&[&[&[]]]]), &["true"]),
        (form(&[&[&[&[1], &[2]]]]), &["p", "| q"]),
        (
            form(&[&[&[&[1]]], &[&[&[-1]], &[&[]]]]),
            &["p", "or (!p + true)"],
        ),
        (
            form(&[&[&[&[2], &[-2]], &[&[1, -1, 2], &[1, -1, -2]]]]),
            &["(q | !q) + ((p & !p & q) | (p & !p & !q))"],
        ),
        (
            form(&[&[&[&[1, -2, -3], &[1, 2, 3]]]]),
            &["only(p)", "| (p & q & wire[-1, a])"],
        ),
    ] {
        assert_eq!(printer.form_lines(&form), lines);
        assert_eq!(printer.form(&form).text, lines.join(" "));
        for spelling in [Spelling::Ascii, Spelling::Unicode] {
            assert_eq!(
                program
                    .formula(&program.printer(spelling).form(&form).text)
                    .unwrap(),
                form.to_formula()
            );
        }
    }
}

fn random_formula(random: &mut fastrand::Rng, depth: u32, is_interaction: bool) -> Formula {
    let choice = random.u8(..if depth == 0 {
        2
    } else if is_interaction {
        5
    } else {
        9
    });
    let mut operands = |is_interaction| -> Vec<_> {
        (0..random.u8(2..4))
            .map(|_| random_formula(random, depth - 1, is_interaction))
            .collect()
    };
    match choice {
        2 => Formula::complement(operands(true).remove(0)),
        3 => Formula::any(operands(true)),
        4 => Formula::and(operands(is_interaction)),
        5 => Formula::negation(operands(false).remove(0)),
        6 => Formula::closure(operands(false).remove(0)),
        7 => Formula::coalesce(operands(false)),
        8 => Formula::or(operands(false)),
        _ if random.u8(..8) == 0 => Formula::constant(random.bool()),
        _ => Formula::port(Port(random.u32(..3))),
    }
}

#[test]
fn printed_formulas_parse_back() {
    let (program, mut random) = (valid(PORTS), fastrand::Rng::with_seed(3));
    for _ in 0..500 {
        let formula = random_formula(&mut random, 4, false);
        let spelling = random.choice([Spelling::Ascii, Spelling::Unicode]).unwrap();
        let text = program.printer(spelling).formula(&formula).unwrap().text;
        assert_eq!(program.formula(&text).unwrap(), formula, "{text}");
    }
}

#[test]
fn printed_configurations_parse_back() {
    let (program, text) = (valid(PORTS), "{ {p: 0.9, wire[-1, a]}, {} }");
    assert_eq!(
        program
            .printer(Spelling::Ascii)
            .configuration(&program.configuration(text).unwrap()),
        text
    );
}
