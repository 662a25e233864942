//! Reads the `fpcl` section of the editor's settings.

use std::path::Path;
use std::time::Duration;

use fpcl_ide::{Algebra, FormKind, Settings, Spelling};
use itertools::Itertools;
use serde_json::Value;

pub(crate) const SECTION: &str = "fpcl";

/// The VS Code extension reads these groups of keys, so the server does not report them as unknown.
const OF_EXTENSION: [&str; 2] = ["server", "trace"];

/// Tells whether a key at the top of the client's settings belongs to fpcl.
pub(super) fn is_ours(key: &str) -> bool {
    key.split('.').next() == Some(SECTION)
}

/// Lists each value under its dotted key, whether the client nests the keys or joins them itself.
fn flattened<'a>(key: &str, value: &'a Value) -> Vec<(String, &'a Value)> {
    let Value::Object(entries) = value else {
        return Vec::from_iter((!value.is_null()).then(|| (key.to_owned(), value)));
    };
    let entries = entries
        .iter()
        .flat_map(|(inner, value)| flattened(&format!("{key}.{inner}"), value));
    entries.collect()
}

/// Sets what `section` names, with or without the section's own name before it. A wrong value or an
/// unknown key changes nothing and gives a complaint.
pub(super) fn apply(section: &Value, settings: &mut Settings) -> Vec<String> {
    let (mut complaints, mut given) = (Vec::new(), flattened("", section));
    for (key, _) in &mut given {
        let bare = key.trim_start_matches('.');
        *key = bare
            .strip_prefix(SECTION)
            .filter(|_| is_ours(bare))
            .unwrap_or(bare)
            .trim_start_matches('.')
            .to_owned();
    }
    let mut read = |key: &str, expected: &str, set: &mut dyn FnMut(&Value) -> Option<()>| {
        for (_, value) in given.extract_if(.., |it| it.0 == key) {
            if set(value).is_none() {
                complaints.push(format!(
                    "The setting {SECTION}.{key} is ignored: it must be {expected}, but is {value}."
                ));
            }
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
    // A relative path would run whatever the folder that is open has there, trusted or not.
    read(
        "z3.path",
        "an absolute path, or the name of a program",
        &mut |value| {
            let path = Path::new(value.as_str()?);
            if !path.as_os_str().is_empty() {
                let is_name = path.file_name() == Some(path.as_os_str());
                settings.z3 = (is_name || path.is_absolute()).then(|| path.to_owned())?;
            }
            Some(())
        },
    );
    for (key, shown) in [
        ("inlayHints.equivalences", &mut settings.hints.equivalences),
        ("inlayHints.assertions", &mut settings.hints.assertions),
        ("inlayHints.values", &mut settings.hints.values),
        ("inlayHints.changes", &mut settings.hints.changes),
        ("workspaceDiagnostics", &mut settings.workspace_diagnostics),
    ] {
        read(key, "true or false", &mut |value| {
            value.as_bool().map(|wanted| *shown = wanted)
        });
    }
    for (key, value) in given {
        // Neovim may send an empty group as an empty list, because Lua writes both as `{}`.
        let is_empty = key.is_empty() || value.as_array().is_some_and(Vec::is_empty);
        if !is_empty
            && !OF_EXTENSION
                .iter()
                .any(|it| key.split('.').next() == Some(it))
        {
            let key = Value::from(format!("{SECTION}.{key}"));
            complaints.push(format!(
                "The setting {key} is ignored: fpcl has none of that name."
            ));
        }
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
