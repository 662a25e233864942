//! Source texts that several tests use.

use std::fmt::Write;

pub const PEER_TO_PEER: &str = include_str!("../../conformance/peer-to-peer.fpcl");
pub const MASTER_SLAVE: &str = include_str!("../../conformance/master-slave.fpcl");

/// Declares the ports `x[…]` and `hard`, whose satisfiability no known method decides in a test's
/// time: 600 variables in random clauses of three, at the ratio where such formulas are hardest.
pub fn hard() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut literal = || format!("{}x[{}]", ["", "!"][rng.usize(..2)], rng.usize(1..=600));
    let clauses: Vec<_> = (0..2560)
        .map(|_| format!("({} | {} | {})", literal(), literal(), literal()))
        .collect();
    format!("port x[1..600]\nlet hard = {}\n", clauses.join(" & "))
}

/// `hard()` and that many different assertions about it, a line each.
pub fn hard_assertions(count: usize) -> String {
    (1..=count).fold(hard(), |mut text, index| {
        writeln!(text, "assert hard & x[{index}] == false in boolean").unwrap();
        text
    })
}
