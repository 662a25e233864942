"""Input past a limit is refused at once, and the cost of large input below them grows with its size."""

from collections.abc import Callable, Iterator

from measure import Row, duration, run

REFUSAL_MB = 1024
PAST = {
    "200,000 open parentheses": "let f = " + "(" * 200_000,
    "200,000 pairs of parentheses": f"let f = {'(' * 200_000}true{')' * 200_000}",
    "4 billion ports": "port p[1..4000000000]",
    "subsets of 64 elements": "port p[1..64]\nlet f = or[S subset 1..64] and[j in S] p[j]",
    "overflow": "const N = 9223372036854775807 + 1",
    "`% 0`": "const N = 1 % 0",
    "8 million operands": "let f = true" + "+p" * 8_000_000,
    "17 MiB": "// " + "x" * (17 << 20),
}


def asked(definitions: list[str], name: str) -> str:
    claims = [
        f"assert {name} <= ~{name}",
        f"assert {name} != false",
        f"eval {name} at {{ {{p: 0.7, q: 0.4}} }}",
    ]
    return "\n".join(["port p, q", *definitions, *claims])


def flat(count: int) -> str:
    return asked(["let f = " + " + ".join("pq"[i % 2] for i in range(count))], "f")


def chain(body: str) -> Callable[[int], str]:
    """`body` has `@` for the definition before."""

    def source(count: int) -> str:
        links = [f"let f{n} = {body.replace('@', f'f{n - 1}')}" for n in range(1, count + 1)]
        return asked(["let f0 = p", *links], f"f{count}")

    return source


BELOW: list[tuple[str, Callable[[int], str], int]] = [
    ("operands in a flat chain", flat, 100_000),
    ("definitions that each use the one before", chain("~@ or q"), 20_000),
    ("definitions that each use the one before twice", chain("@ + (@ or q)"), 200),
]


def limits() -> Iterator[Row]:
    runs = {name: run(source, "check", "a.fpcl", codes=(1,)) for name, source in PAST.items()}
    for name, each in runs.items():
        message = each.output["diagnostics"][0]["message"]
        assert "limit" in message or "remainder" in message, (name, message)
    name = max(runs, key=lambda name: runs[name].seconds)
    seconds, peak = runs[name].seconds, max(each.megabytes for each in runs.values())
    measured = f"{duration(seconds)} ({name}), {peak:.0f} MB"
    work = f"{len(PAST)} inputs past a limit: slowest refusal, most memory"
    yield Row(work, measured, "1 s, 1 GB", seconds <= 1 and peak <= REFUSAL_MB)
    for name, source, count in BELOW:
        small, large = (run(source(size), "check", "a.fpcl") for size in (count // 10, count))
        ratio = large.seconds / small.seconds
        yield Row(
            f"{count:,} {name}",
            f"{large}, {ratio:.1f} times a tenth of them",
            "12 times",
            ratio <= 12,
        )
