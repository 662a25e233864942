//! Reads the `fpcl` section of the editor's settings.

use std::time::Duration;

use fpcl_ide::{Algebra, FormKind, Settings, Spelling};
use serde_json::Value;

pub(crate) const SECTION: &str = "fpcl";

/// Sets what `section` names. A wrong value changes nothing and gives a complaint. Unknown keys
/// are left alone: they may be the editor extension's.
pub(crate) fn apply(section: &Value, settings: &mut Settings) -> Vec<String> {
    let mut section = Section {
        value: section,
        complaints: Vec::new(),
    };
    section.read(
        "timeout",
        "a positive number of seconds",
        &mut settings.timeout,
        timeout,
    );
    let names = Algebra::ALL.map(|algebra| algebra.name()).join(", ");
    section.read(
        "algebras",
        &format!("a list out of {names}"),
        &mut settings.algebras,
        algebras,
    );
    section.read(
        "form",
        "named, compact, canonical or paper",
        &mut settings.form,
        form,
    );
    section.read(
        "spelling",
        "auto, ascii or unicode",
        &mut settings.spelling,
        spelling,
    );
    for (key, shown) in [
        ("inlayHints.equivalences", &mut settings.hints.equivalences),
        ("inlayHints.assertions", &mut settings.hints.assertions),
        ("inlayHints.values", &mut settings.hints.values),
    ] {
        section.read(key, "true or false", shown, Value::as_bool);
    }
    section.complaints
}

struct Section<'a> {
    value: &'a Value,
    complaints: Vec<String>,
}

impl Section<'_> {
    fn read<T>(
        &mut self,
        key: &str,
        expected: &str,
        setting: &mut T,
        parse: fn(&Value) -> Option<T>,
    ) {
        let value = key.split('.').fold(self.value, |value, key| &value[key]);
        match parse(value) {
            Some(parsed) => *setting = parsed,
            None if value.is_null() => {}
            None => self.complaints.push(format!(
                "The setting {SECTION}.{key} is ignored: it must be {expected}, but is {value}."
            )),
        }
    }
}

fn timeout(value: &Value) -> Option<Duration> {
    // A year is as good as for ever, and can be added to any clock reading.
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    let seconds = value.as_f64().filter(|seconds| *seconds > 0.0)?;
    Some(Duration::from_secs_f64(seconds.min(YEAR)))
}

fn algebras(value: &Value) -> Option<Vec<Algebra>> {
    let mut algebras = Vec::new();
    for name in value.as_array()? {
        let algebra = Algebra::from_name(name.as_str()?)?;
        if !algebras.contains(&algebra) {
            algebras.push(algebra);
        }
    }
    Some(algebras)
}

fn form(value: &Value) -> Option<FormKind> {
    match value.as_str()?.to_ascii_lowercase().as_str() {
        "named" => Some(FormKind::Named),
        "compact" => Some(FormKind::Compact),
        "canonical" => Some(FormKind::Canonical),
        "paper" => Some(FormKind::Paper),
        _ => None,
    }
}

fn spelling(value: &Value) -> Option<Option<Spelling>> {
    match value.as_str()?.to_ascii_lowercase().as_str() {
        "auto" => Some(None),
        "ascii" => Some(Some(Spelling::Ascii)),
        "unicode" => Some(Some(Spelling::Unicode)),
        _ => None,
    }
}
