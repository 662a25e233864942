//! The records and gaps that each format gives.
#![allow(clippy::unwrap_used, reason = "helpers of tests")]

mod dot;
mod rows;
mod traces;

use std::sync::Arc;

use fpcl_core::Cancel;
use fpcl_data::{Readings, Records, place, read};
use ropey::Rope;

/// The records of the files of one `load`, or the place and the cause of their flaw.
fn reading(files: &[&str]) -> Result<Arc<Records>, String> {
    let files = Vec::from_iter(
        files
            .iter()
            .map(|&it| (Rope::from(it), Readings::default())),
    );
    let files = Vec::from_iter(files.iter().map(|it| (&it.0, &it.1)));
    let reading = read(&files, &[], |_| false, &Cancel::new()).unwrap();
    reading.map_err(|it| format!("{}: {}", place(files[it.file].0, it.range.start), it.cause))
}

/// Each record as these fields with blanks between them. `-` stands for a missing value.
fn records(files: &[&str], fields: &[&str]) -> Vec<String> {
    let records = reading(files).unwrap();
    let text = |record, name| records.text(record, *records.named(name).first()?);
    let texts = |record| Vec::from_iter(fields.iter().map(|it| text(record, it).unwrap_or("-")));
    (0..records.count()).map(|it| texts(it).join(" ")).collect()
}

/// The gaps that concern a template with these fields, each with its first place.
fn gaps(files: &[&str], fields: &[&str]) -> String {
    let records = reading(files).unwrap();
    let gaps = records
        .gaps
        .iter()
        .filter(|it| it.concerns(|name| fields.contains(&name)));
    let lines = gaps.map(|it| {
        format!(
            "{} ({})",
            it.described(),
            place(&files[it.file].into(), it.offset)
        )
    });
    Vec::from_iter(lines).join("\n")
}

fn flaw(data: &str) -> String {
    reading(&[data]).err().unwrap()
}
