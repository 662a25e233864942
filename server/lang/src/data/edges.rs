//! Guesses which two fields hold the ends of a call. No verdict rests on it: it only goes into
//! templates that are offered.

use super::cell::is_number;
use super::records::Records;

/// What exports call the two ends, the likeliest first.
const ENDS: [[&str; 2]; 11] = [
    ["caller", "callee"],
    ["parent", "child"],
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["client", "server"],
    ["consumer", "provider"],
    ["from", "to"],
    ["upstream", "downstream"],
];

pub(super) fn is_usual_end(name: &str) -> bool {
    let mut ends = ENDS.iter().flatten();
    ends.any(|end| end.eq_ignore_ascii_case(name))
}

impl Records {
    /// The fields that seem to name the caller and the callee.
    pub fn ends(&self) -> Option<[&str; 2]> {
        let names = Vec::from_iter(self.fields().iter().map(|it| it.to_lowercase()));
        // Such as `source_service` and `target_service`.
        let alike = |[from, to]: [&str; 2]| {
            let mut callers = (0..names.len()).filter(|&it| names[it].contains(from));
            let pairs = std::iter::from_fn(|| {
                let caller = callers.next()?;
                let callee = names[caller].replacen(from, to, 1);
                Some((caller, names.iter().position(|it| *it == callee)))
            });
            let pairs = pairs.filter_map(|(caller, callee)| Some([caller, callee?]));
            // A name says more than an address or a namespace.
            pairs.min_by_key(|&[caller, _]| {
                let is_name = ["service", "workload", "app"].map(|it| names[caller].contains(it));
                (names[caller] != from, !is_name.contains(&true))
            })
        };
        let has_names = |&field: &usize| self.text(0, field).is_some_and(|it| !is_number(it));
        let only_two = || {
            Vec::from_iter((0..names.len()).filter(has_names))
                .try_into()
                .ok()
        };
        let ends: [usize; 2] = ENDS.into_iter().find_map(alike).or_else(only_two)?;
        Some(ends.map(|field| self.fields()[field].as_str()))
    }
}
