use super::*;

/// The text that the error marks, and its message, if `mark` is what tells of an error in the log.
fn error(text: &str, mark: &'static str) -> Option<(String, String)> {
    let stop = Parser::new(&Cancel::new())
        .tree_or_stop(text, mark)
        .ok()?
        .err()?;
    let tokens: Vec<_> = Tokens::new(text).collect();
    let error = errors::unexpected(StatementKind::Let, &tokens, &stop);
    Some((text[error.range].to_owned(), error.message))
}

#[test]
fn without_the_log_an_error_is_placed_at_the_error_node() {
    let text = "let f = (p and , q) or r";
    for (mark, message) in [
        (ERROR_IN_LOG, "expected a formula, but found `,`"),
        (
            "a line that is never logged",
            "there is a syntax error near `,`",
        ),
    ] {
        assert_eq!(error(text, mark), Some((",".into(), message.into())));
    }
}
