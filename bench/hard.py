"""The sizes at which each hard kind of question passes a limit on processor time."""

import os
import resource
import subprocess
from collections.abc import Callable, Iterable, Iterator

import specifications as spec
from budgets import random_clauses
from measure import FPCL, Row, duration
from symmetry import NETWORK_CLAIMS, network

LIMIT = 10


def decided_in(source: str) -> float | None:
    """The processor seconds of one `fpcl check`, so that other work on the machine does not count."""
    process = subprocess.Popen(
        [FPCL, "check", "-", f"--timeout={100 * LIMIT}", "--format=json"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    resource.prlimit(process.pid, resource.RLIMIT_CPU, (LIMIT, LIMIT))
    before = os.times()
    output, _ = process.communicate(source)
    after = os.times()
    if process.returncode in (3, -9):
        return None
    if '"holds"' not in output and '"fails"' not in output:
        raise RuntimeError(f"fpcl gave {process.returncode}: {output[:2000]}")
    user = after.children_user - before.children_user
    return user + after.children_system - before.children_system


def pigeons(holes: int, *, alike: bool = False) -> str:
    return f"{spec.pigeonhole(holes, alike=alike)}assert crowded == false in boolean"


def clauses(ports: int) -> str:
    return f"{random_clauses(ports, '{}', ' | ', ' & ')}assert hard == false in boolean"


def fewer_operands(size: int) -> str:
    half = size // 2
    return f"""
set J = 1..{size}
port x[J, J]
assert +[i in J] or[j in J] x[i, j]
  <= +[i in 1..{half}] or[j in J, k in J] (x[i, j] | x[i + {half}, k]) in boolean
"""


def wider_choices(slaves: int) -> str:
    above = "+[j in Slaves] or[i in Masters] (m[i] & s[j])"
    return f"{spec.master_slave(3, slaves)}assert one_master <= {above} in kleene"


KINDS: list[tuple[str, Callable[[int], str], Iterable[int]]] = [
    ("holes, for pigeons that are alike", lambda n: pigeons(n, alike=True), (20, 40)),
    ("holes, for pigeons that each shun two", pigeons, range(9, 20)),
    (
        "hosts, for a tree as a forest with a root",
        lambda n: network(n, NETWORK_CLAIMS["a tree is a forest with a root"]),
        range(11, 30),
    ),
    ("ports in random clauses", clauses, range(250, 500, 25)),
    ("rows, for a `+` below one with half the operands", fewer_operands, range(4, 20, 2)),
    ("slaves, for a `+` below a wider one", wider_choices, range(40, 400, 20)),
]


def hard() -> Iterator[Row]:
    for name, source, sizes in KINDS:
        decided, undecided = "none", "none"
        for size in sizes:
            seconds = decided_in(source(size))
            if seconds is None:
                undecided = str(size)
                break
            decided = f"{size}, in {duration(seconds)}"
        yield Row(f"{name}, within {LIMIT} s", f"decided: {decided}; undecided: {undecided}")
