"""Rules on a large list of calls, beside SQLite on the same file."""

import csv
import graphlib
import io
import sqlite3
import time
from collections.abc import Iterator
from random import Random

from measure import Row, duration, run

Calls = list[tuple[str, str]]
MEMORY_MB = 1000
MOST_PARTNERS = 40

HEAD = """algebra boolean
set S = load "a.csv" as {source, target}
set Seen = load "a.csv" as {(source, target)}
port out[S], inn[S]
let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)
config seen = load "a.csv" as {out[source], inn[target]}
"""
# Each rule has a query for its violations, but for the last, whose cycles graphlib looks for.
# The services whose names start with `x` are there to break rules.
RULES: dict[str, tuple[str, str | None]] = {
    "an allow-list": (
        '|[(a, b) in Seen if a != "x0"] call(a, b)',
        "select * from calls except select * from calls where a != 'x0'",
    ),
    "fan-in": (
        f"and[b in S] atmost({MOST_PARTNERS})[a in S] calls(a, b)",
        f"select b from calls group by b having count(*) > {MOST_PARTNERS}",
    ),
    "fan-out": (
        f"and[a in S] atmost({MOST_PARTNERS})[(x, b) in Seen if x == a] calls(a, b)",
        f"select a from calls group by a having count(*) > {MOST_PARTNERS}",
    ),
    "no call both ways": (
        "and[a in S, b in S] not (calls(a, b) and calls(b, a))",
        "select * from calls p join calls q on (p.a, p.b) = (q.b, q.a)",
    ),
    "no triangle": (
        "and[a in S, b in S, c in S] (calls(a, b) and calls(b, c) => not calls(c, a))",
        "select * from calls p join calls q on p.b = q.a join calls r on (r.a, r.b) = (q.b, p.a)",
    ),
    "a partner for each": (
        "and[a in S] or[b in S if b != a] (calls(a, b) or calls(b, a))",
        (
            "select a from calls union select b from calls"
            " except select a from calls where a != b except select b from calls where a != b"
        ),
    ),
    "no cycle": ("acyclic[a in S, b in S] calls(a, b)", None),
}


def system(services: int, count: int, is_violated: bool) -> Calls:
    """Calls follow a hidden order. Those that are added on request break every rule."""
    rng, pairs = Random(1), set[tuple[int, int]]()
    names = [f"s{it}" for it in rng.sample(range(services), services)]
    while len(pairs) < count:
        a, b = sorted(rng.sample(range(services), 2))
        pairs.add((a, b))
    calls = [(names[a], names[b]) for a, b in sorted(pairs)]
    if is_violated:
        for _ in range(3):
            a, b, c, d, e = rng.sample(names, 5)
            calls += [(a, b), (b, c), (c, a), (d, e), (e, d)]
        partners = rng.sample(names, MOST_PARTNERS + 1)
        calls += [("x0", it) for it in partners] + [(it, "x1") for it in partners] + [("x2", "x2")]
    return calls


def table(calls: Calls) -> str:
    return "source,target\n" + "".join(f"{a},{b}\n" for a, b in calls)


def in_sqlite(text: str, query: str | None) -> tuple[float, bool]:
    """The seconds to load, index and ask, and whether the rule holds."""
    start, database = time.perf_counter(), sqlite3.connect(":memory:")
    rows = csv.reader(io.StringIO(text))
    next(rows)
    database.execute("create table calls (a, b, primary key (a, b)) without rowid")
    database.executemany("insert or ignore into calls values (?, ?)", rows)
    database.execute("create index by_callee on calls (b, a)")
    holds = not database.execute(query).fetchall() if query else is_acyclic(database)
    return time.perf_counter() - start, holds


def is_acyclic(database: sqlite3.Connection) -> bool:
    sorter = graphlib.TopologicalSorter[str]()
    for a, b in database.execute("select * from calls"):
        sorter.add(a, b)
    try:
        sorter.prepare()
    except graphlib.CycleError:
        return False
    return True


def timed(text: str, rule: str, is_violated: bool) -> tuple[float, float]:
    """The seconds and megabytes of a check, which must list the violations if there are any."""
    source = f"{HEAD}assert {rule} at seen\n"
    result = run(source, "check", "a.fpcl", table=text, codes=(int(is_violated),), times=3)
    if is_violated and not result.output["assertions"][0].get("violations"):
        raise RuntimeError(f"{rule} has no violations")
    return result.seconds, result.megabytes


def against_sqlite() -> Iterator[Row]:
    for is_violated in (False, True):
        text, tenth = (table(system(20_000 // it, 100_000 // it, is_violated)) for it in (1, 10))
        state = "violated" if is_violated else "holding"
        ours = theirs = small = memory = 0.0
        for name, (rule, query) in RULES.items():
            seconds, megabytes = timed(text, rule, is_violated)
            other, holds = sorted(in_sqlite(text, query) for _ in range(3))[1]
            if holds == is_violated:
                raise RuntimeError(f"SQLite disagrees on {rule}")
            yield Row(f"{name}, {state}", f"{duration(seconds)}; SQLite {duration(other)}")
            ours, theirs, memory = ours + seconds, theirs + other, max(memory, megabytes)
            small += timed(tenth, rule, is_violated)[0]
        yield Row(
            f"all seven on 20,000 services and 100,000 calls, {state}",
            f"{duration(ours)}, {memory:.0f} MB; {ours / theirs:.2f} times SQLite",
            f"as long as SQLite, {MEMORY_MB} MB",
            ours <= theirs and memory <= MEMORY_MB,
        )
        ratio = ours / small
        yield Row("the same, against a tenth of the data", f"{ratio:.1f} times", "15", ratio <= 15)
