//! The .fpcl language: syntax, names, expansion and printing.
