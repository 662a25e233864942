//! What a statement with a template loads.

use super::Statement;
use crate::data::Records;
use crate::diagnostic::composed;
use crate::resolve::{Program, Resolution, Source};
use crate::syntax::Load;

impl Program {
    /// The records whose fields can be named at an offset, also while the template is being typed.
    pub fn records_at(&self, offset: usize) -> Option<&Records> {
        let entries = self.own_entries();
        let after = entries.partition_point(|it| it.start < offset);
        let id = after.checked_sub(1)?;
        let template = Load::in_statement(&entries[id].tree.text)?.template?;
        let records = self.records_of(id)?;
        (entries[id].start + template < offset).then_some(records)
    }
}

impl<'a> Statement<'a> {
    /// The records that the statement fills its template with, unless their file has an error.
    pub fn records(self) -> Option<&'a Records> {
        self.program.records_of(self.id).map(|it| &**it)
    }

    /// Where an interaction of this `config` comes from, if it is loaded.
    pub fn source(self, interaction: usize) -> Option<Source> {
        (self.program.loads.get(&self.id)?).source(interaction, &self.checked()?.origins)
    }

    /// Whether its template takes this text from a record as an element, or might if the file could be read.
    pub fn may_load(self, text: &str) -> bool {
        let text = composed(text);
        self.may_load_any(|it| it == text)
    }

    pub(super) fn may_load_any(self, is_wanted: impl Fn(&str) -> bool) -> bool {
        let Some(records) = self.records() else {
            return Load::in_statement(&self.tree().text).is_some_and(|it| it.template.is_some());
        };
        let has =
            |field| (0..records.count()).any(|it| records.text(it, field).is_some_and(&is_wanted));
        let resolutions = self.program.resolutions_of(self.id);
        (0..records.fields().len())
            .filter(|&it| self.is_broken() || resolutions.contains(&Resolution::Field(it)))
            .any(has)
    }
}
