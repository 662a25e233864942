//! The features as a user sees them. In a fixture, `$0` is the cursor and two of them a selection.

// The helpers of a test may panic like the test itself.
#![allow(clippy::unwrap_used)]

mod actions;
mod all_sizes;
mod allow;
mod arguments;
mod chains;
mod changes;
mod comments;
mod completion;
mod conflicts;
mod derivations;
mod diagnostics;
mod early;
mod fixture;
mod forms;
mod geometry;
mod hints;
mod host;
mod hover;
mod laws;
mod loading;
mod maps;
mod names;
mod normal_forms;
mod pictures;
mod properties;
mod qualified;
mod queries;
mod random;
mod refactoring;
mod rename;
mod rules;
mod sizes;
mod specifications;
mod structure;
mod styles;
mod untidy;
mod vacuity;
mod vetting;
mod vocabulary;
mod weak_rules;
