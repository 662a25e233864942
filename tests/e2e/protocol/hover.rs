use crate::support::client::{Client, URI};
use crate::support::{fixtures, text};

/// Each `fpcl` block of a hover, with the last line of text above it.
fn blocks(markdown: &str) -> Vec<(&str, &str)> {
    let parts: Vec<_> = markdown.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| {
        let heading = pair[0].trim_end().lines().last().unwrap_or_default();
        (heading, pair[1].strip_prefix("fpcl").unwrap().trim())
    });
    blocks.collect()
}

fn form<'a>(markdown: &'a str, algebra: &str) -> &'a str {
    let block = blocks(markdown)
        .into_iter()
        .find(|(heading, _)| heading.contains(algebra));
    block
        .unwrap_or_else(|| panic!("no {algebra} in {markdown}"))
        .1
}

#[test]
fn peer_to_peer_is_one_disjunction_of_links() {
    let source = fixtures::PEER_TO_PEER;
    let hover = Client::opening(source).hover_on(source, "p2p =");
    let shared = form(&hover, "De Morgan");
    assert_eq!(hover.matches(shared).count(), 1, "{hover}");
    assert_eq!(
        [form(&hover, "Kleene"), form(&hover, "Boolean")],
        [shared, shared]
    );
    assert!(
        shared.starts_with("∨[") && shared.ends_with("] link(j, k)"),
        "{hover}"
    );
}

#[test]
fn the_excluded_middle_is_true_only_for_boolean() {
    let source = "port p\nlet middle = p or not p";
    let mut client = Client::opening(source);
    let hover = client.hover_on(source, "or not");
    assert_eq!(form(&hover, "Boolean"), "true");
    assert_ne!(form(&hover, "Kleene"), "true");
    let range = &client.hover(URI, text::position_of(source, "or not"))["range"];
    assert_eq!(text::slice(source, range), "p or not p");
}

#[test]
fn a_definition_with_parameters_shows_its_comment_and_speaks_of_them() {
    let source = fixtures::PEER_TO_PEER;
    let hover = Client::opening(source).hover_on(source, "link(j, k) =");
    assert!(hover.contains("nobody else takes part"), "{hover}");
    assert!(!hover.contains("j = 1"), "{hover}");
    assert!(
        form(&hover, "Kleene").starts_with("r[j] ∧ s[k] ∧ !s[j] ∧ !r[k]"),
        "{hover}"
    );
}

#[test]
fn a_configuration_shows_as_a_table() {
    let source = fixtures::MASTER_SLAVE;
    let hover = Client::opening(source).hover_on(source, "observed =");
    assert!(
        hover
            .lines()
            .any(|line| line.starts_with('|') && line.contains("0.95")),
        "{hover}"
    );
}

#[test]
fn a_comment_has_no_hover() {
    let source = fixtures::MASTER_SLAVE;
    assert!(
        Client::opening(source)
            .hover(URI, text::position_of(source, "three ways"))
            .is_null()
    );
}
