//! Reads the `fpcl` section of the editor's settings.

use std::time::Duration;

use fpcl_ide::{Algebra, FormKind, Settings, Spelling};
use itertools::Itertools;
use serde_json::Value;

pub(crate) const SECTION: &str = "fpcl";

/// Sets what `section` names. A wrong value changes nothing and gives a complaint. Unknown keys
/// are left alone: they may be the editor extension's.
pub(super) fn apply(section: &Value, settings: &mut Settings) -> Vec<String> {
    let mut complaints = Vec::new();
    let mut read = |key: &str, expected: &str, set: &mut dyn FnMut(&Value) -> Option<()>| {
        let value = key.split('.').fold(section, |value, key| &value[key]);
        if !value.is_null() && set(value).is_none() {
            complaints.push(format!(
                "The setting {SECTION}.{key} is ignored: it must be {expected}, but is {value}."
            ));
        }
    };
    read("timeout", "a positive number of seconds", &mut |value| {
        timeout_from_seconds(value.as_f64()?).map(|timeout| settings.timeout = timeout)
    });
    let names = Algebra::ALL.map(|algebra| algebra.name()).join(", ");
    let list = format!("a list out of {names}");
    read("algebras", &list, &mut |value| {
        algebras(value).map(|algebras| settings.algebras = algebras)
    });
    read("form", "named, compact, canonical or paper", &mut |value| {
        form(value).map(|form| settings.form = form)
    });
    read("spelling", "auto, ascii or unicode", &mut |value| {
        spelling(value).map(|spelling| settings.spelling = spelling)
    });
    for (key, shown) in [
        ("inlayHints.equivalences", &mut settings.hints.equivalences),
        ("inlayHints.assertions", &mut settings.hints.assertions),
        ("inlayHints.values", &mut settings.hints.values),
    ] {
        read(key, "true or false", &mut |value| {
            value.as_bool().map(|wanted| *shown = wanted)
        });
    }
    complaints
}

/// Any positive number is a timeout. It is cut to a year, so that no deadline overflows the clock.
pub fn timeout_from_seconds(seconds: f64) -> Option<Duration> {
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    (seconds > 0.0).then(|| Duration::from_secs_f64(seconds.min(YEAR)))
}

fn algebras(value: &Value) -> Option<Vec<Algebra>> {
    let names = value.as_array()?.iter();
    let algebras = names.map(|name| Algebra::from_name(name.as_str()?));
    algebras.unique().collect()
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
