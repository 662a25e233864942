//! The ways in which traces can show a call without telling both of its ends.

use crate::flaw::GapKind;

pub(super) const NO_PARENT: GapKind = ["span lacks its parent", "spans lack their parent"];
pub(super) const CIRCLE: GapKind = [
    "span is among its own ancestors",
    "spans are among their own ancestors",
];
pub(super) const NO_PEER: GapKind = [
    "client or producer span has no answer and names no peer",
    "client or producer spans have no answer and name no peer",
];
pub(super) const ONLY_URL: GapKind = [
    "client span from a tracer of Zipkin has a URL, but no remote endpoint",
    "client spans from a tracer of Zipkin have a URL, but no remote endpoint",
];
pub(super) const UNCLEAR_PEER: GapKind = [
    "call goes to a name or an address that several services have",
    "calls go to a name or an address that several services have",
];
pub(super) const UNCLEAR_LAYER: GapKind = [
    "span counts as part of the call around it, but names another host, system or destination",
    "spans count as part of the call around them, but name another host, system or destination",
];
pub(super) const NO_SOURCE: GapKind = [
    "consumer span names neither a producer nor a destination",
    "consumer spans name neither a producer nor a destination",
];
pub(super) const NO_PRODUCER: GapKind = [
    "link of a consumer leads to a span that is missing",
    "links of consumers lead to spans that are missing",
];
pub(super) const UNCLEAR_LINK: GapKind = [
    "link joins two services, but is neither a message nor a request",
    "links join two services, but are neither messages nor requests",
];
pub(super) const DROPPED_LINKS: GapKind = [
    "span has lost links to a limit of its tracer",
    "spans have lost links to a limit of their tracer",
];
pub(super) const UNNAMED: GapKind = [
    "span has no service name, so several services may count as one",
    "spans have no service name, so several services may count as one",
];
pub(super) const MERGED_SERVICES: GapKind = [
    "service is in several Kubernetes namespaces or environments, which count as one; set `service.namespace` to tell them apart",
    "services are in several Kubernetes namespaces or environments, which count as one; set `service.namespace` to tell them apart",
];
pub(super) const CUT: GapKind = [
    "trace was cut short by the tool that exported it",
    "traces were cut short by the tool that exported them",
];
pub(super) const SHARED_NAME: GapKind = [
    "peer has several addresses, ports or systems, so several may count as one",
    "peers have several addresses, ports or systems, so several may count as one",
];
pub(super) const SHARED_LOOPBACK: GapKind = [
    "peer is the loopback address of several callers, so several may count as one",
    "peers are the loopback address of several callers, so several may count as one",
];
pub(super) const OWN_NAME: GapKind = [
    "call goes to the caller's own name, but may be meant for something else",
    "calls go to the caller's own name, but may be meant for something else",
];
pub(super) const NAMESAKE: GapKind = [
    "call goes to a database or a broker with the name of a service, so the two count as one",
    "calls go to a database or a broker with the name of a service, so the two count as one",
];
pub(super) const SHARED_BROKER: GapKind = [
    "message comes from a broker that also carries unrelated destinations, so a path or a cycle through it may be false",
    "messages come from a broker that also carries unrelated destinations, so a path or a cycle through it may be false",
];
pub(super) const OTHER_BROKER: GapKind = [
    "consumer span names another host or system than the producers of its destination, so the path from them may be false",
    "consumer spans name another host or system than the producers of their destination, so the path from them may be false",
];
pub(super) const UNKNOWN_OPERATION: GapKind = [
    "messaging span has an operation that is known neither to send nor to receive",
    "messaging spans have an operation that is known neither to send nor to receive",
];
