"""Claims about elements that are all alike, which the solver must not rule out once for each renaming."""

from collections.abc import Iterator

import specifications as spec
from measure import Row, run

NETWORK = """
algebra boolean
port out[Hosts], into[Hosts]
let wired(a, b) = ~only(out[a], into[b])
let either(a, b) = wired(a, b) or wired(b, a)
let floods(a) = and[b in Hosts if b != a] reaches(a, b)[x in Hosts, y in Hosts] wired(x, y)
let joined = and[a in Hosts, b in Hosts if b != a] reaches(a, b)[x in Hosts, y in Hosts] either(x, y)
let token_ring = and[a in Hosts] (floods(a) and exactly(1)[b in Hosts] wired(a, b))
let loop_free = acyclic[x in Hosts, y in Hosts] wired(x, y)
let hierarchies = loop_free and and[b in Hosts] atmost(1)[a in Hosts] wired(a, b)
let hierarchy = hierarchies and atmost(1)[b in Hosts] not or[a in Hosts] wired(a, b)
"""
NETWORK_CLAIMS = {
    "a ring enters each host once": (
        "token_ring <= and[b in Hosts] exactly(1)[a in Hosts] wired(a, b)"
    ),
    "a tree is connected": "hierarchy <= joined",
    "a tree is a forest with a root": "hierarchy == hierarchies and or[a in Hosts] floods(a)",
    "a graph without cycles has a sink": (
        "loop_free <= or[a in Hosts] not or[b in Hosts] wired(a, b)"
    ),
}

# The rules follow Jackson and Sullivan's analysis of interface negotiation and aggregation in COM.
PLUGINS = """
algebra boolean
port lookup[Handles, Names, Handles], named[Handles, Names], checked[Handles]
port owner[Plugins, Handles], entry[Plugins, Handles], badge[Plugins, Handles]
port wrapper[Plugins, Plugins], certified[Plugins]
let gives(h, n, k) = ~only(lookup[h, n, k])
let is_a(h, n) = ~only(named[h, n])
let sound(h) = ~only(checked[h])
let owns(p, h) = ~only(owner[p, h])
let starts_at(p, h) = ~only(entry[p, h])
let known_by(p, h) = ~only(badge[p, h])
let wraps(p, q) = ~only(wrapper[p, q])
let trusted(p) = ~only(certified[p])
let answers(h, n) = or[k in Handles] gives(h, n, k)
let finds(h, k) = or[n in Names] gives(h, n, k)
let provides(p, n) = or[h in Handles] (owns(p, h) and is_a(h, n))
let twins(p, q) = or[h in Handles] (known_by(p, h) and known_by(q, h))
let overlap(p, q) = or[h in Handles] (owns(p, h) and owns(q, h))
let serves(p, h, k) = or[n in Names] (provides(p, n) and gives(h, n, k))
let forwards(p, q) = or[o in Handles] (owns(p, o) and and[h in Handles, r in Plugins, k in Handles]
  (owns(q, h) and not starts_at(q, h) => (serves(r, h, k) <=> serves(r, o, k))))
let shapes = and[h in Handles, n in Names] atmost(1)[k in Handles] gives(h, n, k)
  and and[p in Plugins] exactly(1)[h in Handles] starts_at(p, h)
  and and[p in Plugins] exactly(1)[h in Handles] known_by(p, h)
  and and[p in Plugins, h in Handles] (starts_at(p, h) or known_by(p, h) => owns(p, h))
let lookups = (or[n in Names] and[p in Plugins, h in Handles, k in Handles]
    (owns(p, h) => (gives(h, n, k) <=> known_by(p, k))))
  and and[p in Plugins, h in Handles, k in Handles] (owns(p, h) and finds(h, k) => owns(p, k))
let soundness = and[p in Plugins, h in Handles] (trusted(p) and owns(p, h) => sound(h))
  and and[h in Handles, n in Names] (sound(h) and is_a(h, n) => answers(h, n))
  and and[h in Handles, n in Names, k in Handles] (sound(h) and gives(h, n, k) => is_a(k, n))
  and and[h in Handles, k in Handles, n in Names] (sound(h) and sound(k) and finds(h, k)
    => (is_a(h, n) => answers(k, n)) and (answers(k, n) => answers(h, n)))
let wrapping = acyclic[p in Plugins, q in Plugins] wraps(p, q)
  and and[p in Plugins, q in Plugins] (wraps(p, q) => overlap(p, q) and forwards(p, q))
let host = shapes and lookups and soundness and wrapping
"""
PAIRS = "host <= and[p in Plugins, q in Plugins"
PLUGIN_CLAIMS = [
    "host != false",
    (
        "host <= and[p in Plugins, h in Handles, n in Names]"
        " (trusted(p) and owns(p, h) => (answers(h, n) <=> provides(p, n)))"
    ),
    f"{PAIRS}, n in Names] (wraps(p, q) and trusted(q) and provides(q, n) => provides(p, n))",
    f"{PAIRS}, n in Names] (overlap(p, q) and trusted(q) and provides(q, n) => provides(p, n))",
    f"{PAIRS}] (wraps(p, q) => twins(p, q))",
    f"{PAIRS}] (overlap(p, q) => twins(p, q))",
]


def network(hosts: int, claim: str) -> str:
    return f"set Hosts = 1..{hosts}{NETWORK}assert {claim}\n"


def plugins(size: int, claim: str) -> str:
    sets = "".join(f"set {name} = 1..{size}\n" for name in ("Plugins", "Handles", "Names"))
    return f"{sets}{PLUGINS}assert {claim}\n"


def symmetry() -> Iterator[Row]:
    for hosts in (8, 10):
        for name, claim in NETWORK_CLAIMS.items():
            yield run(network(hosts, claim), "check", "a.fpcl").row(f"{name}, {hosts} hosts", 2)
    runs = (run(plugins(7, claim), "check", "a.fpcl", times=1) for claim in PLUGIN_CLAIMS)
    slowest = max(runs, key=lambda each: each.seconds)
    yield slowest.row("plug-ins that wrap each other, 7 of each kind, slowest of 6 claims", 10)
    source = f"{spec.pigeonhole(20, alike=True)}assert crowded == false in boolean"
    yield run(source, "check", "a.fpcl").row("21 pigeons that are alike in 20 holes", 2)
