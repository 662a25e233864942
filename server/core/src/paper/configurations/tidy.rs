//! Step 2(1): removing constants and repetitions from an `or` of terms.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Construction, FALSE, Parts, Sum, TRUE};
use crate::meter::Work;
use crate::paper::interactions::NODE_STEPS;
use crate::paper::laws::*;
use crate::paper::trace::{Line, Stage};

impl Construction<'_, '_> {
    /// Tidies an `or` of terms whose parts have been through Step 2 already.
    pub(super) fn tidy(&self, mut raw: Vec<Parts>) -> Work<Sum> {
        let mut line = self.trace.line(|| self.written(&raw))?;
        let step = |line: &mut Line, law, terms: &[Parts]| {
            line.step(Stage::Repetitions, law, || self.written(terms))
        };
        let mut has_false = false;
        for term in &mut raw {
            self.meter.spend(1 + term.len() / 8)?;
            if term.len() > 1 && term.contains(&FALSE) {
                (*term, has_false) = (vec![FALSE], true);
            }
        }
        if has_false {
            step(&mut line, COALESCE_FALSE, &raw)?;
        }
        let count = raw.len();
        raw.retain(|term| term[0] != FALSE);
        if raw.len() < count && count > 1 {
            step(&mut line, OR_FALSE, &raw)?;
        }
        let mut has_repeats = false;
        for term in &mut raw {
            let count = term.len();
            self.meter.spend(1 + count / 2)?;
            term.sort_unstable();
            term.dedup();
            has_repeats |= term.len() < count;
        }
        if has_repeats {
            step(&mut line, IDEMPOTENT_COALESCE, &raw)?;
        }
        let count = raw.len();
        let mut distinct = BTreeSet::new();
        for term in raw {
            self.meter.spend(NODE_STEPS + term.len() / 2)?;
            distinct.insert(term);
        }
        let mut terms = Vec::from_iter(distinct);
        if terms.len() < count {
            step(&mut line, IDEMPOTENT_OR, &terms)?;
        }
        if terms.len() > 1 && terms[0] == [TRUE] {
            terms.truncate(1);
            step(&mut line, OR_TRUE, &terms)?;
        }
        Ok(Arc::new(terms))
    }
}
