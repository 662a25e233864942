//! Finds the brokers through which the records have paths that no message takes.
//!
//! A broker is one end, whatever destinations it carries. So the records join each of its producers
//! to each of its consumers, which is true only where the two have a destination in common.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::PLACEHOLDERS;
use super::names::{Name, Names};

/// A broker with more producers counts as unclear, so that the check stays quick in any file.
const MOST_PRODUCERS: usize = 1_000;

#[derive(Default)]
pub(super) struct Brokers(FxHashMap<Name, Traffic>);

/// The destinations that each service uses at one broker.
#[derive(Default)]
struct Traffic {
    producers: FxHashMap<Name, FxHashSet<Name>>,
    consumers: FxHashMap<Name, Consumer>,
}

#[derive(Default)]
struct Consumer {
    destinations: FxHashSet<Name>,
    spans: Vec<usize>,
}

impl Brokers {
    pub(super) fn send(&mut self, broker: Name, service: Name, destination: Name) {
        let producers = &mut self.0.entry(broker).or_default().producers;
        producers.entry(service).or_default().insert(destination);
    }

    pub(super) fn deliver(&mut self, broker: Name, service: Name, destination: Name, span: usize) {
        let consumers = &mut self.0.entry(broker).or_default().consumers;
        let consumer = consumers.entry(service).or_default();
        consumer.destinations.insert(destination);
        consumer.spans.push(span);
    }

    /// The spans of each consumer that has no destination in common with some producer of its broker. A
    /// placeholder may be any queue, so it counts only where the consumer is tied to the only producer.
    pub(super) fn unclear_deliveries(
        &self,
        names: &Names,
        is_tied: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let mut spans = Vec::new();
        for Traffic {
            producers,
            consumers,
        } in self.0.values()
        {
            for consumer in consumers.values() {
                let is_sure = producers.len() == 1 && consumer.spans.iter().any(|&it| is_tied(it));
                let is_telling = |it: &Name| is_sure || !PLACEHOLDERS.contains(&names.text(*it));
                let is_joined = |sent: &FxHashSet<Name>| {
                    sent.intersection(&consumer.destinations).any(is_telling)
                };
                if producers.len() > MOST_PRODUCERS || !producers.values().all(is_joined) {
                    spans.extend(&consumer.spans);
                }
            }
        }
        spans
    }
}
