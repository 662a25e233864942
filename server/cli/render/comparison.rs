//! The answers of `fpcl compare`.

use fpcl_ide::{
    Algebra, Counterexample, Derivation, DerivationStep, FormComparison, Order, Ranking, Reason,
    Undecided,
};
use serde_json::{Value, json};

use super::terminal::{self, BAD, GOOD, UNSURE, indented, styled, undecided};
use super::{derivation, json};

pub(crate) type PaperComparison = (Algebra, Result<FormComparison, Undecided>);

fn counterexamples(ranking: &Ranking) -> impl Iterator<Item = (&'static str, &Counterexample)> {
    let directions = [("<=", &ranking.below), (">=", &ranking.above)];
    let refuted = directions.map(|(operator, it)| Some((operator, it.as_ref().ok()?.as_ref()?)));
    refuted.into_iter().flatten()
}

pub(crate) fn entry(ranking: &Ranking) -> Value {
    let witnesses = counterexamples(ranking).map(|(operator, witness)| {
        let mut witness = json::witness(witness);
        witness["refutes"] = operator.into();
        witness
    });
    let mut entry = json!({
        "algebra": ranking.algebra.name(),
        "relation": ranking.order().map_or("unknown", |order| order.name()),
        "witnesses": witnesses.collect::<Vec<_>>(),
    });
    if let Some(reason) = ranking.undecided() {
        entry["reason"] = reason.to_string().into();
    }
    entry
}

/// The entry of `compare --steps`.
pub(crate) fn chain_entry(ranking: &Ranking, chain: Option<&Derivation>) -> Value {
    let step = |step: &DerivationStep| {
        let laws = match &step.reason {
            Reason::Laws(laws) => laws.iter().map(|it| it.name).collect(),
            _ => Vec::new(),
        };
        json!({ "formula": step.formula, "comment": step.reason.to_string(), "laws": laws })
    };
    let mut entry = entry(ranking);
    if let Some(chain) = chain {
        entry["chain"] = chain.statement.as_str().into();
        entry["steps"] = chain.steps.iter().map(step).collect();
    }
    entry
}

pub(crate) fn block(ranking: &Ranking) -> String {
    let verdict = match (ranking.order(), ranking.undecided()) {
        (Some(Order::Equal), _) => styled(GOOD, "equal"),
        (Some(Order::Below), _) => styled(BAD, "below") + " (left <= right holds)",
        (Some(Order::Above), _) => styled(BAD, "above") + " (left >= right holds)",
        (Some(Order::Incomparable), _) => styled(BAD, "incomparable"),
        (None, reason) => {
            let known = if ranking.differs() {
                "different, but the order is "
            } else {
                ""
            };
            let reason = reason.map(|it| it.to_string()).unwrap_or_default();
            format!("{known}{} ({reason})", undecided())
        }
    };
    let mut block = format!("{}: {verdict}", ranking.algebra.title());
    for (operator, witness) in counterexamples(ranking) {
        let refutation = format!(
            "left {operator} right fails: {}",
            terminal::counterexample(witness)
        );
        block = format!("{}\n{}\n", block.trim_end(), indented(&refutation, 2));
    }
    block
}

pub(crate) fn form_entry((algebra, answer): &PaperComparison) -> Value {
    let algebra = algebra.name();
    match answer {
        Ok(FormComparison::Same) => json!({ "algebra": algebra, "relation": "same form" }),
        Ok(FormComparison::Different {
            left_only,
            right_only,
        }) => json!({
            "algebra": algebra,
            "relation": "different forms",
            "left_only": left_only,
            "right_only": right_only,
        }),
        Err(reason) => {
            json!({ "algebra": algebra, "relation": "unknown", "reason": reason.to_string() })
        }
    }
}

pub(crate) fn form_block((algebra, answer): &PaperComparison) -> String {
    let verdict = match answer {
        Ok(FormComparison::Same) => styled(GOOD, "same form"),
        Ok(FormComparison::Different {
            left_only,
            right_only,
        }) => {
            let mut text = styled(UNSURE, "different forms");
            for (side, term) in [("left", left_only), ("right", right_only)] {
                if let Some(term) = term {
                    text += &format!(
                        "\n  a term only on the {side}: {}",
                        derivation::shortened(term)
                    );
                }
            }
            text
        }
        Err(reason) => format!("{} ({reason})", undecided()),
    };
    format!("{}: {verdict}", algebra.title())
}
