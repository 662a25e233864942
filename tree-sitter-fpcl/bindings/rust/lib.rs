//! The tree-sitter grammar of `.fpcl` files.
