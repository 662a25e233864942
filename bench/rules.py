"""Counts, paths and cycles on systems of real size, as whole processes."""

from collections.abc import Iterator
from random import Random

from measure import Row, run

HEAD = """algebra boolean
port out[Services], inn[Services]
let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)
"""
ACYCLIC = "acyclic[a in Services, b in Services] calls(a, b)"
Calls = list[tuple[int, int]]


def system(services: int, count: int) -> Calls:
    """Without a cycle. Service 0 reaches the last one, and none has more than four callers."""
    rng, calls = Random(1), {(it, it + 1) for it in range(services - 1)}
    callers = [1] * services
    while len(calls) < count:
        a, b = sorted(rng.sample(range(services), 2))
        if callers[b] < 4 and (a, b) not in calls:
            calls.add((a, b))
            callers[b] += 1
    return sorted(calls, key=lambda _: rng.random())


def declarations(services: int, calls: Calls) -> str:
    names = ", ".join(f'"service-{it}"' for it in range(services))
    pairs = ", ".join(f'("service-{a}", "service-{b}")' for a, b in calls)
    return f"set Services = {{{names}}}\nset Allowed = {{{pairs}}}\n{HEAD}"


def proofs() -> Iterator[Row]:
    claim, calls = f"assert |[(a, b) in Allowed] call(a, b) <= {ACYCLIC}", system(60, 150)
    result = run(declarations(60, calls) + claim, "check", "a.fpcl")
    yield result.row("an allow-list of 150 calls among 60 services is acyclic", 1)
    result = run(declarations(60, [*calls, (59, 0)]) + claim, "check", "a.fpcl", codes=(1,))
    if result.output["assertions"][0]["violations"][0]["kind"] != "cycle":
        raise RuntimeError("the counterexample names no cycle")
    yield result.row("with a back edge, it is refuted by a cycle", 1)
    for work, claim in [
        (
            "calls from lower to higher numbers are acyclic",
            f"|[a in Services, b in Services if a < b] call(a, b) <= {ACYCLIC}",
        ),
        (
            "a choice of one caller for each gives `exactly(1)`",
            (
                "+[b in Services] or[a in Services] call(a, b)"
                " <= and[b in Services] exactly(1)[a in Services] calls(a, b)"
            ),
        ),
    ]:
        result = run(f"set Services = 1..40\n{HEAD}assert {claim}", "check", "a.fpcl")
        yield result.row(f"{work}, 40 services", 1)


def four_rules(services: int, count: int) -> str:
    """The second one fails, and so does the last."""
    rng, calls = Random(1), system(services, count)
    rows = [f'{{out["service-{a}"], inn["service-{b}"]' for a, b in calls]
    seen = ", ".join(f"{row}}}" for row in rows)
    health = ", ".join(f"{row}: {rng.uniform(0.9, 0.99):.9f}}}" for row in rows)
    ends = f'"service-0", "service-{services - 1}"'
    return f"""{declarations(services, calls)}
config seen = {{ {seen} }}
config health = {{ {health} }}
assert |[(a, b) in Allowed] call(a, b) at seen
assert and[b in Services] atmost(3)[a in Services] calls(a, b) at seen
assert {ACYCLIC} at seen
assert reaches({ends})[a in Services, b in Services] calls(a, b) at health >= 0.99
"""


def rules() -> Iterator[Row]:
    yield from proofs()
    for services, count, seconds in [(300, 1000, 1), (1200, 4000, 10)]:
        result = run(four_rules(services, count), "check", "a.fpcl", codes=(1,), times=3)
        statuses = [it["status"] for it in result.output["assertions"]]
        if statuses != ["holds", "fails", "holds", "fails"]:
            raise RuntimeError(f"the four rules gave {statuses}")
        work = f"four rules over all pairs, {services:,} services and {count:,} calls"
        yield result.row(work, seconds)
