//! Tells whether two spans have reached one server.

use std::net::IpAddr;

use itertools::iproduct;

use super::names::{Name, Names};
use super::spans::Span;

/// How the servers of two spans compare. `None` stands where the spans do not tell.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    pub(super) same_host: Option<bool>,
    pub(super) same_system: Option<bool>,
}

impl Likeness {
    pub(super) fn of(one: &Span, other: &Span, names: &Names) -> Self {
        // An IP address may be that of any name, so it is compared only with another address.
        let is_address = |host: Name| names.text(host).parse::<IpAddr>().is_ok();
        let hosts = iproduct!(one.hosts(), other.hosts());
        let hosts = hosts.filter(|&(a, b)| a == b || is_address(a) == is_address(b));
        Self {
            same_host: hosts.map(|(a, b)| a == b).max(),
            same_system: one.system.zip(other.system).map(|(a, b)| a == b),
        }
    }

    /// A cluster has several hosts and a system has several spellings, so it takes both to be sure.
    pub(super) fn are_two(self) -> bool {
        self.same_host == Some(false) && self.same_system == Some(false)
    }

    pub(super) fn may_be_two(self) -> bool {
        self.same_host.or(self.same_system) == Some(false)
    }
}
