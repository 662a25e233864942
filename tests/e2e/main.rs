//! Tests of the real binary, from outside.
#![allow(clippy::expect_used, clippy::unwrap_used)]

mod cli {
    mod all_sizes;
    mod check;
    mod completions;
    mod conflicts;
    mod conformance;
    mod diff;
    mod draw;
    mod example;
    mod examples;
    mod explanations;
    mod fmt;
    mod github;
    mod init;
    mod paper;
    mod paths;
    mod questions;
    mod rules;
    mod saved_files;
    mod sizes;
    mod steps;
    mod tables;
    mod terminal;
    mod usage;
}

mod discovery;
mod limits;
#[cfg(unix)]
mod links;
mod manual;
#[cfg(unix)]
mod workspaces;

mod protocol {
    mod actions;
    mod changes;
    mod conformance;
    mod documents;
    mod edit_sequences;
    mod examples;
    mod faults;
    mod formatting;
    mod forms;
    mod hints;
    mod hover;
    mod importers;
    mod imports;
    mod lifecycle;
    mod malformed;
    mod navigation;
    mod pictures;
    mod scheduling;
    mod settings;
    mod tables;
    mod unopened;
    #[cfg(target_os = "linux")]
    mod uris;
}

mod support {
    pub mod client;
    pub mod command;
    pub mod fixtures;
    pub mod text;
}
