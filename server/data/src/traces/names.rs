//! The names of services, hosts and queues, each kept once, so that a span is a few numbers.

use std::num::NonZeroU32;
use std::sync::Arc;

use fpcl_base::diagnostic::composed;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name(NonZeroU32);

impl Name {
    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Default)]
pub(super) struct Names {
    texts: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Name>,
}

impl Names {
    pub(super) fn of(&mut self, text: &str) -> Name {
        let text = composed(text);
        if let Some(&name) = self.numbers.get(&*text) {
            return name;
        }
        let name = Name(NonZeroU32::MIN.saturating_add(self.texts.len() as u32));
        let text: Arc<str> = text.into();
        self.texts.push(Arc::clone(&text));
        self.numbers.insert(text, name);
        name
    }

    pub(super) fn qualified(&mut self, namespace: Name, name: Name) -> Name {
        self.of(&format!("{}/{}", self.text(namespace), self.text(name)))
    }

    pub(super) fn text(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }

    /// Adds the names of another file, and lists what each is called here.
    pub(super) fn adopt(&mut self, other: &Self) -> Vec<Name> {
        other.texts.iter().map(|text| self.of(text)).collect()
    }
}
