//! What a `load` finds in its file, and what a set comes to.

use fpcl_lang::{Node, Records, Statement};
use itertools::Itertools;

use crate::present::{Page, counted, cut, datum, grouped, inline_code, plural};

const RECORDS: usize = 5;
const COLUMNS: usize = 8;
const FIELDS: usize = 100;
const ELEMENTS: usize = 20;
const ELEMENT_CHARS: usize = 100;

pub(super) fn of_records(load: Node<'_>, records: &Records) -> Page {
    let (count, fields) = (records.count(), records.fields());
    let mut page = Page::default();
    let path = load.children().next().map_or("", Node::text);
    page.title(&format!("load {path}"), records.format().described());
    let summary = records.summary().map(|it| format!(", {it}"));
    page.sentence(&format!(
        "{} record{}{}",
        grouped(count),
        plural(count as u128),
        summary.unwrap_or_default()
    ));
    let shown = &fields[..fields.len().min(COLUMNS)];
    let row = |record| {
        let value = |field| datum(records.text(record, field).unwrap_or_default());
        (0..shown.len()).map(value).collect()
    };
    let header = shown.iter().map(|it| datum(it)).collect();
    if !shown.is_empty() {
        page.rows(&Vec::from_iter(
            [header].into_iter().chain((0..count.min(RECORDS)).map(row)),
        ));
    }
    page.more(count.saturating_sub(RECORDS), "record");
    if fields.len() > COLUMNS {
        let others = fields[COLUMNS..].iter().take(FIELDS);
        let others = others.map(|it| inline_code(&datum(it))).join(", ");
        page.sentence(&format!("the other fields are {others}"));
        page.more((fields.len() - COLUMNS).saturating_sub(FIELDS), "field");
    }
    page
}

/// The first elements of a set.
pub(super) fn add_elements(page: &mut Page, set: Statement<'_>) {
    let Some(elements) = set.elements() else {
        return;
    };
    let count = elements.len();
    let shown = elements
        .take(ELEMENTS)
        .map(|it| inline_code(&cut(&it, ELEMENT_CHARS)));
    let shown = shown
        .chain((count > ELEMENTS).then(|| "…".to_owned()))
        .join(", ");
    page.sentence(&match count {
        0 => "it is empty".to_owned(),
        _ => format!("it has {}: {shown}", counted(count, "element")),
    });
}
