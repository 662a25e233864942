//! The library that `import styles` brings in. It is written in fpcl and is part of the binary.

use std::sync::LazyLock;

use crate::document::Document;

/// The library's text.
pub const SOURCE: &str = include_str!("library/styles.fpcl");

/// What stands for the library wherever a file has a path. It is not on the disk. A document that is
/// opened under this path is taken for the library.
pub const PATH: &str = "<library>/styles.fpcl";

/// The statement that makes the library visible.
pub const IMPORT: &str = "import styles";

/// All programs share one document, so the library is parsed once.
pub(crate) static DOCUMENT: LazyLock<Document> = LazyLock::new(|| Document::new(SOURCE));
