//! The language server protocol for fpcl.
