"""Rules on data that once cost far more than a twin that asks the same, and their growth with size."""

from collections.abc import Iterator
from random import Random

from joins import HEAD, Calls, table
from measure import Row, Run, run

MOST_TIMES_THE_TWIN = 10
MOST_TIMES_A_TENTH = 15

PAIRS = "and[a in S, b in S] "
TRIANGLE = "[c in S] (calls(a, b) and calls(b, c) and calls(c, a))"
NOT_MUTUAL = PAIRS + "not (calls(a, b) and calls(b, a))"
FEW_CALLERS = "and[b in S] atleast(size(S) - 51)[a in S{}] not calls(a, b)"
# Each entry has a rule and its twin.
RESPELLINGS: dict[str, tuple[str, str]] = {
    "`atmost` over a written set of pairs": (
        PAIRS + "atmost(1)[(x, y) in {(a, b), (b, a)}] calls(x, y)",
        NOT_MUTUAL,
    ),
    "`atmost` over two binders that exclude a pair": (
        PAIRS + "atmost(1)[x in {a, b}, y in {a, b} if x != y] calls(x, y)",
        NOT_MUTUAL,
    ),
    "`or` over a written set of pairs": (
        PAIRS + "or[(x, y) in {(a, b)} union {(b, a)}] not calls(x, y)",
        NOT_MUTUAL,
    ),
    "`exactly(0)` for `atmost(0)`": (
        PAIRS + "exactly(0)" + TRIANGLE,
        PAIRS + "atmost(0)" + TRIANGLE,
    ),
    "`atleast` with a condition": (FEW_CALLERS.format(" if a != b"), FEW_CALLERS.format("")),
    "`atleast` with two conditions": (
        FEW_CALLERS.format(' if a like "s*" and not a in {b, "s1"}'),
        FEW_CALLERS.format(""),
    ),
}


def calls(services: int, count: int) -> Calls:
    """Each service has a call, and all calls lead to higher numbers, so there is no cycle."""
    rng, pairs = Random(1), {(it, it + 1) for it in range(0, services, 2)}
    while len(pairs) < count:
        a, b = sorted(rng.sample(range(services), 2))
        pairs.add((a, b))
    return [(f"s{a}", f"s{b}") for a, b in sorted(pairs)]


def checked(rules: list[str], data: Calls) -> Run:
    source = HEAD + "import styles\n" + "".join(f"assert {it} at seen\n" for it in rules)
    return run(source, "check", "a.fpcl", table=table(data), times=3)


def beside(work: str, own: Run, other: Run, most: int) -> Row:
    time, memory = own.seconds / other.seconds, own.megabytes / other.megabytes
    measured = f"{own}; {time:.1f} times the time, {memory:.1f} times the memory"
    return Row(work, measured, f"{most} times", max(time, memory) <= most)


def bans(count: int) -> list[str]:
    return [f'not calls("s{it + 1}", "s{it}")' for it in range(count)]


def ring(size: int) -> Run:
    links = [(f"s{it}", f"s{(it + 1) % size}") for it in range(size)]
    return checked(["ring(S, call)"], links)


def cliffs() -> Iterator[Row]:
    half, full = calls(10_000, 15_000), calls(10_000, 30_000)
    some = checked(bans(200), half)
    work = "200 assertions on 15,000 calls among 10,000 services, against 30,000 calls"
    yield beside(work, some, checked(bans(200), full), MOST_TIMES_THE_TWIN)
    yield beside("2,000 of them, against 200", checked(bans(2000), half), some, MOST_TIMES_A_TENTH)
    data = calls(1200, 3600)
    for name, (rule, twin) in RESPELLINGS.items():
        work = f"{name} on 1,200 services, against its twin"
        yield beside(work, checked([rule], data), checked([twin], data), MOST_TIMES_THE_TWIN)
    for size in (3000, 30_000):
        work = f"`ring` on {size:,} services, against {size // 10:,}"
        yield beside(work, ring(size), ring(size // 10), MOST_TIMES_A_TENTH)
