"""Proofs that must cost little more than a near twin: in another algebra, or in a shorter file."""

import re
from collections.abc import Iterator
from pathlib import Path

from measure import MEMORY_TARGET_MB, Row, Run, duration, run

LIBRARY = Path(__file__).parent.parent / "examples" / "library"
ASSERTION = re.compile(r"^assert (.*?)(?:\s+in \w+)?\s+for [^\n]*\n", re.MULTILINE | re.DOTALL)
NINE_NODES = {"N": 9, "UserCount": 4, "HubCount": 5}
MOST_TIMES = 10

GRAPH = """import styles
port out[S], inn[S]
let call(a, b) = only(out[a], inn[b])
let path(x, y) = reaches(x, y)[a in S, b in S] ~call(a, b)
"""
BETWEEN_SETS = (
    "never_reaches({1, 2}, {3, 4}, S, call)"
    " == and[a in 1..2, b in 3..4] never_reaches({a}, {b}, S, call)"
)
PATH_CLAIMS = [
    "path(1, 2) and path(2, 3) <= path(1, 3)",
    "path(1, 2) == ~call(1, 2) or or[c in S] (~call(1, c) and path(c, 2))",
    "path(1, 2) == reaches(2, 1)[a in S, b in S] ~call(b, a)",
    "no_cycles(S, call) == and[a in S] not path(a, a)",
    "no_cycles(S, call) <= no_cycles(S \\ {1}, call)",
]


def graph(nodes: int) -> str:
    return f"set S = 1..{nodes}\n{GRAPH}"


def check(head: str, claim: str, algebra: str, codes: tuple[int, ...] = (0,)) -> Run:
    return run(f"{head}assert {claim} in {algebra}\n", "check", "a.fpcl", codes=codes, times=3)


def guarantees() -> Iterator[tuple[str, str]]:
    """Each assertion of the library's examples, with the rest of its file at nine nodes."""
    for path in sorted(LIBRARY.glob("*.fpcl")):
        text = re.sub(r"(?m)^///.*\n", "", path.read_text())
        head = ASSERTION.sub("", text)
        for name, value in NINE_NODES.items():
            head = re.sub(rf"const {name} = \d+", f"const {name} = {value}", head)
        yield from ((head, " ".join(claim.split())) for claim in ASSERTION.findall(text))


def beside_boolean(work: str, wider: Run, boolean: Run) -> Row:
    limit = max(1, MOST_TIMES * boolean.seconds)
    measured = f"{wider}; in `boolean` {duration(boolean.seconds)}"
    return Row(work, measured, f"{MOST_TIMES} times, or 1 s", wider.seconds <= limit)


def algebras() -> Iterator[Row]:
    ring = (graph(9), "ring(S, call) <= fan_out(1, S, S, call)")
    claims = [(it, check(*it, "boolean")) for it in guarantees()]
    for algebra in ("kleene", "demorgan"):
        work = f"a ring of 9 has a fan-out of 1, in `{algebra}`"
        yield beside_boolean(work, check(*ring, algebra), check(*ring, "boolean"))
        # Some guarantees fail outside `boolean`, and one that is undecided takes its whole timeout.
        runs = [(it[1], check(*it, algebra, (0, 1, 3)), boolean) for it, boolean in claims]
        claim, wider, boolean = max(
            runs, key=lambda it: it[1].seconds / max(1, MOST_TIMES * it[2].seconds)
        )
        holding = sum(it[1].code == 0 for it in runs)
        work = f"{len(runs)} guarantees at 9 nodes in `{algebra}`, where {holding} hold"
        yield beside_boolean(f"{work}; the worst is on `{claim.split('(')[0]}`", wider, boolean)


def paths() -> Iterator[Row]:
    small, large = (check(graph(nodes), BETWEEN_SETS, "kleene") for nodes in (8, 14))
    is_near = large.seconds <= MOST_TIMES * small.seconds
    yield Row(
        "no path between two sets is no path between their members, 14 nodes",
        f"{large}; with 8 nodes {small}",
        f"{MOST_TIMES} times",
        is_near and large.megabytes <= MOST_TIMES * small.megabytes,
    )
    yield check(graph(50), BETWEEN_SETS, "kleene").row("the same with 50 nodes", 2)
    runs = (check(graph(20), claim, "kleene") for claim in PATH_CLAIMS)
    slowest = max(runs, key=lambda it: it.seconds)
    yield slowest.row(f"slowest of {len(PATH_CLAIMS)} facts about paths and cycles, 20 nodes", 2)


def over_sizes(count: int, comparison: str) -> Run:
    head = "const N = 2\nset J = 1..N\nport p[J], q\n"
    lines = (
        f"assert q and p[{it} % N + 1] {comparison} q and or[j in J] p[j] for N in 1..5\n"
        for it in range(count)
    )
    codes = (0,) if comparison == "<=" else (1,)
    return run(head + "".join(lines), "check", "a.fpcl", codes=codes, times=3)


def sizes() -> Iterator[Row]:
    most_times = 15
    for outcome, comparison in [("hold", "<="), ("fail", ">=")]:
        few, many = (over_sizes(count, comparison) for count in (300, 3000))
        is_linear = many.seconds <= most_times * few.seconds
        fits = many.megabytes <= min(MEMORY_TARGET_MB, most_times * few.megabytes)
        work = f"3,000 assertions with `for N in 1..5` that {outcome}"
        yield Row(work, f"{many}; 300 take {few}", f"{most_times} times", is_linear and fits)
