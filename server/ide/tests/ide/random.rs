//! Random source text over the ports `p`, `q` and `r[1]`, in a varied layout.

use fastrand::Rng;
use fpcl_ide::Algebra;

pub const PORTS: &str = "port p, q, r[1..1]\n";

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

pub fn algebra(rng: &mut Rng) -> Algebra {
    Algebra::ALL[rng.usize(..Algebra::ALL.len())]
}

fn chain(rng: &mut Rng, operators: &[&str], mut operand: impl FnMut(&mut Rng) -> String) -> String {
    let operator = pick(rng, operators);
    let mut text = operand(rng);
    for _ in 0..rng.usize(1..3) {
        let gap = if rng.u8(..12) == 0 {
            format!(" // note {}\n ", rng.u32(..))
        } else {
            " ".to_owned()
        };
        text += &format!("{gap}{operator} {}", operand(rng));
    }
    text
}

/// `names` are definitions at the interaction level.
pub fn interaction(rng: &mut Rng, depth: u32, names: &[&str]) -> String {
    match rng.u8(..if depth == 0 { 5 } else { 10 }) {
        0 if !names.is_empty() => pick(rng, names).to_owned(),
        0..4 => pick(rng, &["p", "q", "r[1]", "!p", "!q", "p", "q"]).to_owned(),
        4 => pick(
            rng,
            &[
                "true",
                "false",
                "only(p)",
                "only(q, r[1])",
                "|[j in 1..1] r[j]",
            ],
        )
        .to_owned(),
        5 => format!("!{}", interaction(rng, depth - 1, names)),
        _ => format!(
            "({})",
            chain(rng, &["&", "|", "∨", "and"], |rng| interaction(
                rng,
                depth - 1,
                names
            ))
        ),
    }
}

pub fn formula(rng: &mut Rng, depth: u32, names: &[&str]) -> String {
    match rng.u8(..if depth == 0 { 1 } else { 10 }) {
        0 => interaction(rng, 1, names),
        8 => format!(
            "({} <=> {})",
            formula(rng, 0, names),
            formula(rng, depth - 1, names)
        ),
        9 => {
            let head = pick(
                rng,
                &[
                    "atleast(2)[k in 1..3]",
                    "atmost(1)[(k, l) in {(1, 2), (2, \"a b\")}]",
                    "exactly(1)[k in {l + 1 for l in 1..2} intersect 1..3]",
                    "reaches(1, 2)[k in 1..2, l in 1..2]",
                    "acyclic[(k, l) in {(1, 2), (2, 1)}]",
                ],
            );
            let operand = formula(rng, depth - 1, names);
            format!("{head} ({operand} + |[m in {{k}} intersect {{1}}] r[m] | p)")
        }
        1 => format!("not({})", formula(rng, depth - 1, names)),
        2 => format!("~{}", formula(rng, depth - 1, names)),
        3 => format!(
            "({} or {} + {})",
            formula(rng, 0, names),
            formula(rng, 0, names),
            formula(rng, depth - 1, names)
        ),
        _ => format!(
            "({})",
            chain(rng, &["and", "+", "or", "⊕", "=>"], |rng| formula(
                rng,
                depth - 1,
                names
            ))
        ),
    }
}

pub fn assertion(rng: &mut Rng, names: &[&str]) -> String {
    let comparison = pick(rng, &["==", "!=", "<=", ">="]);
    format!(
        "assert {} {comparison} {}",
        formula(rng, 1, names),
        formula(rng, 1, names)
    )
}

/// Two definitions, the second using the first as an interaction, and an assertion.
pub fn file(rng: &mut Rng, algebra: Algebra) -> String {
    let first = interaction(rng, 2, &[]);
    let second = formula(rng, 2, &["a", "!a"]);
    format!(
        "algebra {algebra}\n{PORTS}let a = {first}\nlet b = {second}\n{}\n",
        assertion(rng, &["a"])
    )
}
