//! Checks and editor features for .fpcl files, as plain data.
