//! Rows of cells.

use crate::{flaw, records};

#[test]
fn a_quote_after_a_blank_is_read_or_named_as_the_cause() {
    let read = |row: &str| records(&[&format!("from,to\n{row}")], &["from", "to"]);
    assert_eq!(read("web, \"db\""), ["web db"]);
    assert_eq!(read("web,\"db, eu\""), ["web db, eu"]);
    // With a third column the two halves would pass for two cells.
    for data in [
        "from,to\nweb, \"db, eu\"",
        "from,to,note\nweb, \"db, eu\"",
        "from;to\nweb; \"db; eu\"",
    ] {
        assert!(
            flaw(data).starts_with("row 2: a blank stands before this quote"),
            "{data}"
        );
    }
}
