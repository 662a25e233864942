"""Calls of the library: on a graph of imports, and beside their bodies written out."""

from collections.abc import Iterator
from random import Random

from joins import HEAD, system, table
from measure import Row, duration, run

# Timings of the same work differ by about this much.
NOISE = 1.1

ON_DATA = {
    "no_cycles(S, call)": "acyclic[a in S, b in S] ~call(a, b)",
    "fan_in(40, S, S, call)": "and[b in S] atmost(40)[a in S] ~call(a, b)",
    "peer_to_peer(S, call)": "|[a in S, b in S if a != b] call(a, b)",
    "only_allowed(Seen, S, call)": "and[a in S, b in S if not (a, b) in Seen] not ~call(a, b)",
}
PROOF = """set M = 1..8 set S = 9..24 port out[M], inn[S]
let call(a, b) = only(out[a], inn[b])
"""
IN_PROOF = {
    "master_slave(M, S, call) <= fan_in(1, M, S, call)": (
        "+[s in S] or[m in M] call(m, s) <= and[b in S] atmost(1)[a in M] ~call(a, b)"
    ),
}


def compared(work: str, head: str, claims: dict[str, str], end: str, text: str = "") -> Row:
    def seconds(lead: str, claim: str) -> float:
        return run(f"{lead}{head}assert {claim} {end}\n", "check", "a.fpcl", table=text).seconds

    called = written = 0.0
    for call, body in claims.items():
        called += seconds("import styles\n", call)
        written += seconds("", body)
    measured = f"{duration(called)}; written out {duration(written)}"
    return Row(work, measured, f"{NOISE} times", called <= NOISE * written)


def against_bodies() -> Iterator[Row]:
    text = table(system(20_000, 100_000, is_violated=False))
    yield compared("four calls of the library on 100,000 calls", HEAD, ON_DATA, "at seen", text)
    yield compared("a proof between two calls of the library", PROOF, IN_PROOF, "in boolean")


PACKAGES = ("utils", "db", "forms", "views", "contrib")
FORBIDDEN = [("utils", "db"), ("db", "contrib"), ("forms", "views"), ("views", "contrib")]


def imports(modules: int, count: int) -> str:
    """A module imports from its own package or a lower one, but for one import of `views`."""
    rng, pairs = Random(1), set[tuple[int, int]]()
    while len(pairs) < count:
        lower, higher = sorted(rng.sample(range(modules), 2))
        pairs.add((higher, lower))
    pairs.add((modules * 7 // 10, modules - 1))
    names = [f"app.{PACKAGES[it * len(PACKAGES) // modules]}.module{it}" for it in range(modules)]
    return table([(names[a], names[b]) for a, b in sorted(pairs)])


def between_packages() -> Iterator[Row]:
    source = f"import styles\n{HEAD}let kept(lower, higher) = never_reaches("
    source += "{m for m in S if m like lower}, {m for m in S if m like higher}, S, call)\n"
    source += "".join(f'assert kept("app.{a}.*", "app.{b}.*") at seen\n' for a, b in FORBIDDEN)
    for modules, count, seconds in [(1000, 3000, 1), (20_000, 100_000, 3)]:
        result = run(source, "check", "a.fpcl", table=imports(modules, count), codes=(1,), times=3)
        found = [len(it.get("violations", [])) for it in result.output["assertions"]]
        if found != [0, 0, 0, 1]:
            raise RuntimeError(f"the rules have {found} violations")
        work = f"four `never_reaches`, {modules:,} modules and {count:,} imports"
        yield result.row(work, seconds)
