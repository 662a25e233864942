//! Rows of cells as a table. The first row is the header.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::inline_code;

/// Writes aligned lines for a fixed-width font, without a last line break.
pub(super) fn aligned(cells: &[Vec<String>]) -> String {
    let mut widths = vec![0; cells.iter().map(Vec::len).max().unwrap_or(0)];
    for row in cells {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let pad =
            |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width + 2 - cell.width());
        let line: String = row.iter().zip(&widths).map(pad).collect();
        line.trim_end().to_owned()
    };
    cells.iter().map(line).join("\n")
}

pub(super) fn markdown_table(mut cells: Vec<Vec<String>>) -> String {
    cells.insert(1, vec![":-".to_owned(); cells[0].len()]);
    let line = |row: &Vec<String>| format!("| {} |", row.join(" | "));
    cells.iter().map(line).join("\n")
}

/// Writes a cell as code. In a Markdown table a `|` ends the cell even inside code, and a `\`
/// before it would undo its escape.
pub(super) fn code_cell(text: &str) -> String {
    match text {
        "" => String::new(),
        _ => inline_code(text)
            .replace("\\|", "\\\u{200B}|")
            .replace('|', "\\|"),
    }
}
