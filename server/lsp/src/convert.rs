//! Converts between the types of the protocol and those of the analysis.

pub(crate) mod from_proto;
pub(crate) mod to_proto;
