"""How soon a timeout and a cancellation take effect on the hardest formulas that we know."""

import time
from collections.abc import Iterator
from random import Random

import specifications as spec
from client import Client, span
from measure import MEMORY_TARGET_MB, Row, duration, processor_seconds, run

TIMEOUT = 2


def random_clauses(ports: int, literal: str, either: str, both: str) -> str:
    """Random 3-SAT at the ratio where it is hardest."""
    rng = Random(1)

    def clause() -> str:
        chosen = rng.sample(range(1, ports + 1), 3)
        return either.join(literal.format(f"{rng.choice(['', '!'])}x[{i}]") for i in chosen)

    clauses = both.join(f"({clause()})" for _ in range(int(4.26 * ports)))
    return f"port x[1..{ports}]\nlet hard = {clauses}\n"


def hard_files() -> list[str]:
    """Each defines `hard`. They stress the search, the diagrams, the terms and the cells."""
    grid = "set J = 1..14\nport x[J, J]\n"
    return [
        spec.pigeonhole(14) + "let hard = crowded\n",
        random_clauses(400, "{}", " | ", " & "),
        random_clauses(400, "{}", " or ", " and "),
        grid + "let hard = +[i in J] or[j in J] x[i, j]\n"
        "  and not +[i in 1..7] or[j in J, k in J] (x[i, j] | x[i + 7, k])\n",
    ]


def time_to_stop(source: str) -> float:
    """From deleting a running assertion to the last moment at which the server was still working."""
    with Client(f"assert hard == false in boolean\n{source}") as client:
        time.sleep(TIMEOUT / 2)
        start = last_work = time.perf_counter()
        client.edit(span(0, 0, source.count("\n") + 2, 0), "")
        used = processor_seconds(client.process.pid)
        while time.perf_counter() - last_work < 0.5:
            time.sleep(0.005)
            before, used = used, processor_seconds(client.process.pid)
            if used - before > 0.0005:
                last_work = time.perf_counter()
        return last_work - start


def overruns() -> Iterator[Row]:
    commands = [
        ("compare", "a.fpcl", "hard", "false", "--algebra=boolean"),
        ("normalize", "a.fpcl", "hard", "--algebra=kleene"),
        ("normalize", "a.fpcl", "hard", "--algebra=kleene", "--form=paper"),
    ]
    runs = [
        run(source, *command, f"--timeout={TIMEOUT}", codes=(3,), times=1)
        for source in hard_files()
        for command in commands
    ]
    late = max(each.seconds for each in runs) - TIMEOUT
    yield Row("hard formulas: longest run past `--timeout`", duration(late), "100 ms", late <= 0.1)
    peak = max(each.megabytes for each in runs)
    yield Row("hard formulas: peak memory", f"{peak:.0f} MB", "512 MB", peak <= MEMORY_TARGET_MB)
    late = max(map(time_to_stop, hard_files()))
    yield Row(
        "hard formulas: longest work past a cancellation", duration(late), "100 ms", late <= 0.1
    )
