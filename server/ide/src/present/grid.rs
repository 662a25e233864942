//! A configuration in the user's port names.

use fpcl_core::{Configuration, Degree, Interaction, Port, Witness};
use itertools::Itertools;

use super::Explanation;
use super::table::{aligned, code_cell, markdown_table};
use crate::base::FileContext;

/// A row per interaction, and a column per port that is not 0 throughout.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub ports: Vec<String>,
    pub rows: Vec<Vec<Degree>>,
    /// Each row is called by its label, or else by its number in the configuration.
    pub labels: Vec<String>,
}

/// A configuration that tells two formulas apart, and the value of each on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample {
    pub grid: Grid,
    pub left: Degree,
    pub right: Degree,
    /// In a comparison, this says why the lower side is lower. An assertion keeps its explanation
    /// apart.
    pub explanation: Option<Box<Explanation>>,
}

impl Counterexample {
    pub(crate) fn of(file: &FileContext, witness: &Witness) -> Self {
        Self {
            grid: Grid::of(file, &witness.configuration),
            left: witness.left,
            right: witness.right,
            explanation: None,
        }
    }

    pub(crate) fn values(&self) -> String {
        let Self { left, right, .. } = self;
        format!("there the left side is {left} and the right side is {right}")
    }
}

impl Grid {
    pub(crate) fn of(file: &FileContext, configuration: &Configuration) -> Self {
        Self::of_rows(file, configuration, 0..configuration.interactions().len())
    }

    /// Builds the grid of the interactions at these indices.
    pub(crate) fn of_rows(
        file: &FileContext,
        configuration: &Configuration,
        rows: impl Iterator<Item = usize>,
    ) -> Self {
        Self::with_names(configuration, rows, |port| file.program.port_name(port))
    }

    /// Like [`Self::of_rows`], for ports that are not those of one file.
    pub(crate) fn with_names<'a>(
        configuration: &Configuration,
        rows: impl Iterator<Item = usize>,
        name: impl Fn(Port) -> &'a str,
    ) -> Self {
        let labelled = |row| {
            let interaction = configuration.interactions().get(row)?;
            let label = configuration.label(row);
            let label = label.map_or_else(|| (row + 1).to_string(), str::to_owned);
            Some((interaction, label))
        };
        let (interactions, labels): (Vec<&Interaction>, _) = rows.filter_map(labelled).unzip();
        let degrees = interactions.iter().copied().flat_map(Interaction::degrees);
        let ports: Vec<_> = degrees.map(|it| it.0).sorted_unstable().dedup().collect();
        let name = |&port| name(port).to_owned();
        let row = |interaction: &Interaction| {
            ports.iter().map(|&port| interaction.degree(port)).collect()
        };
        Self {
            ports: ports.iter().map(name).collect(),
            rows: interactions.into_iter().map(row).collect(),
            labels,
        }
    }

    /// Lists for each interaction the ports that are not 0.
    pub fn entries(&self) -> Vec<Vec<(&str, Degree)>> {
        let entries = |row: &Vec<Degree>| {
            let ports = self.ports.iter().map(String::as_str);
            let all = ports.zip(row.iter().copied());
            all.filter(|&(_, degree)| degree != Degree::ZERO).collect()
        };
        self.rows.iter().map(entries).collect()
    }

    /// Writes the configuration as a file would: `{ {p: u, q}, {} }`.
    pub fn to_literal(&self) -> String {
        format!("{{ {} }}", self.interaction_literals().join(", "))
    }

    pub(crate) fn interaction_literals(&self) -> Vec<String> {
        let entry = |&(port, degree): &(&str, Degree)| entry_literal(port, degree);
        let interaction =
            |entries: &Vec<_>| format!("{{{}}}", entries.iter().map(entry).join(", "));
        self.entries().iter().map(interaction).collect()
    }

    /// Writes a numbered line for each interaction, if a table would be wide and nearly all 0, as
    /// that of the calls between services is.
    pub(super) fn as_list(&self) -> Option<Vec<String>> {
        let is_sparse = self.ports.len() > 12 && self.entries().iter().all(|row| row.len() <= 3);
        let is_numbered = (self.labels.iter().zip(1..)).all(|(it, row)| *it == row.to_string());
        if !(is_sparse && is_numbered) {
            return None;
        }
        let lines = self.interaction_literals().into_iter().zip(1..);
        Some(lines.map(|(it, row)| format!("{row:>2}  {it}")).collect())
    }

    /// Writes aligned lines for a fixed-width font, without a last line break.
    pub fn to_plain(&self) -> String {
        match self.as_list() {
            Some(lines) => lines.join("\n"),
            None => aligned(&self.cells(str::to_owned, str::to_owned)),
        }
    }

    pub(crate) fn to_markdown(&self) -> String {
        let label = |label: &str| match label.bytes().all(|byte| byte.is_ascii_digit()) {
            true => label.to_owned(),
            false => code_cell(label),
        };
        markdown_table(self.cells(code_cell, label))
    }

    /// Returns the header and the labelled rows. If every port is 0, one column stands for them
    /// all.
    fn cells(
        &self,
        port: impl Fn(&str) -> String,
        label: impl Fn(&str) -> String,
    ) -> Vec<Vec<String>> {
        let filler = |text: &str| self.ports.is_empty().then(|| text.to_owned());
        let mut header = vec!["interaction".to_owned()];
        header.extend(self.ports.iter().map(|name| port(name)));
        header.extend(filler("every port"));
        let rows = self.rows.iter().zip(&self.labels).map(|(degrees, name)| {
            let mut row = vec![label(name)];
            row.extend(degrees.iter().map(Degree::to_string).chain(filler("0")));
            row
        });
        [header].into_iter().chain(rows).collect()
    }
}

/// Writes a port of an interaction as a file would: `p: u`, or `p` where it is 1.
pub fn entry_literal(port: &str, degree: Degree) -> String {
    match degree {
        Degree::ONE => port.to_owned(),
        _ => format!("{port}: {degree}"),
    }
}
