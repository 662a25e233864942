"""The memory that deep and wide rules take while they are read and evaluated."""

from collections.abc import Iterator

from measure import MEMORY_TARGET_MB, Row, run

DEPTH = 9_000
PORTS = "port p[1..2], q[1..100000]\n"
AT = " at { {p[1], p[2]} }\n"


def nested(level: str, operand: str, depth: int) -> str:
    """A rule with so many levels, in each of which `#` stands for its number."""
    levels = "".join(level.replace("#", str(number)) for number in range(depth))
    return f"{PORTS}assert {levels}{operand}{')' * (levels.count('(') - levels.count(')'))}{AT}"


def chain(parameter: str, body: str, argument: str, length: int) -> str:
    """Definitions of which each calls the one before it, which `@` stands for."""
    calls = (f"let f{n + 1}({parameter}) = {body.replace('@', f'f{n}')}\n" for n in range(length))
    first = f"let f0({parameter}) = ~p[1]\n"
    return f"{PORTS}{first}{''.join(calls)}assert f{length}({argument}){AT}"


def shapes(depth: int) -> dict[str, str]:
    binders = ", ".join(f"v{number} in 1..2" for number in range(depth))
    every_index = " and ".join(f"~p[v{number}]" for number in range(depth))
    wide = "and[a in 1..100000, b in 1..100000"
    return {
        "nested binders of one name": nested("and[v in 1..2] ", "~p[v]", depth),
        "nested binders, all used": nested("and[v# in 1..2] ", f"({every_index})", depth),
        "nested binders, each beside an operand": nested(
            "and[v# in 1..2] (~p[v#] and ", "true", depth // 3
        ),
        "nested counts, which fail": nested("atleast(1)[v# in 1..2] ", "not ~p[v0]", depth),
        "nested binders with look-ups": nested(
            "and[v# in 1..100 if v# in {1, 2}] ", "~p[v0]", depth
        ),
        "one list of binders": f"{PORTS}assert and[{binders}] ~p[v0]{AT}",
        "nested binders over large sets": nested(
            "and[v# in {x for x in 1..100000 if x > #}] ", "not ~q[v0]", depth // 30
        ),
        "a chain of calls with large sets": chain(
            "S", "and[x in 1..2] @({y + x for y in S})", "1..100000", depth // 30
        ),
        "a call for each pair, with a set": f"{PORTS}let f(S) = atmost(2)[x in S] ~q[x]\n"
        f"assert and[a in 1..20000] f({{x for x in 1..20000 if x != a}}){AT}",
        "ten billion violations": f"{PORTS}assert {wide}] (~q[a] or ~q[b]){AT}",
        "a graph of ten billion edges": f"{PORTS}assert acyclic{wide[3:]}] not ~q[a + 0 * b]{AT}",
        "a set of ten billion pairs": f"{PORTS}assert and[c in 1..2] "
        f"when(size({{(a, b) for a in 1..100000, b in c..100000}}) > 0){AT}",
    }


def memory() -> Iterator[Row]:
    for name, source in shapes(DEPTH).items():
        result = run(source, "check", "a.fpcl", "--timeout=2", codes=(0, 1, 2, 3), times=1)
        is_met = result.megabytes <= MEMORY_TARGET_MB
        yield Row(f"{name}: peak memory", f"{result.megabytes:.0f} MB", "512 MB", is_met)
