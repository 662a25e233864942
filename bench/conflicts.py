"""Conflicts and needless rules in specifications of real size, as whole processes."""

import time
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from statistics import median

from client import Client, Message, span
from measure import Row, duration, run
from rules import HEAD, system


def consistent_rules(services: int, count: int, rng: Random) -> list[str]:
    """One system without a cycle keeps them all. They are of the kinds that architects write."""
    calls = system(services, 2 * services)
    absent = [(a, b) for a in range(services) for b in range(services) if (a, b) not in calls]

    def calling(pairs: list[tuple[int, int]]) -> str:
        return "calls({}, {})".format(*rng.choice(pairs))

    def callers() -> str:
        service = rng.randrange(services)
        others = [a for a in range(services) if (a, service) not in calls]
        barred = ", ".join(map(str, rng.sample(others, services // 4)))
        return f"and[a in {{{barred}}}] not calls(a, {service})"

    rules = {
        "|[a in Services, b in Services if a != b] call(a, b)": None,
        "and[b in Services] atmost(4)[a in Services] calls(a, b)": None,
        "acyclic[a in Services, b in Services] calls(a, b)": None,
    }
    kinds = [
        lambda: f"{calling(absent)} => {calling(absent)}",
        lambda: f"{calling(calls)} => {calling(calls)} or {calling(absent)}",
        lambda: f"{calling(calls)} or {calling(absent)}",
        lambda: f"not ({calling(calls)} and {calling(absent)})",
        callers,
    ]
    while len(rules) < count:
        rules[rng.choice(kinds)()] = None
    return list(rules)


def specification(services: int, rules: list[str]) -> str:
    definitions = "".join(f"let r{number} = {rule}\n" for number, rule in enumerate(rules))
    whole = " and ".join(f"r{number}" for number in range(len(rules)))
    return f"set Services = 0..{services - 1}\n{HEAD}{definitions}let spec = {whole}\n"


def with_conflict(services: int, count: int) -> str:
    """Five of the rules lead from one call to the next, and close a cycle."""
    rng = Random(1)
    rules = consistent_rules(services, count - 5, rng)
    ring = [f"calls({a}, {b})" for a, b in pairwise([*range(5), 0])]
    for rule in [ring[0], *(f"{this} => {following}" for this, following in pairwise(ring))]:
        rules.insert(rng.randrange(len(rules)), rule)
    return specification(services, rules) + "assert spec != false\n"


def confirm(source: str, names: list[str]) -> None:
    """Nothing satisfies the named rules, and something satisfies them without any one."""
    subsets = [names, *([it for it in names if it != dropped] for dropped in names)]
    claims = "".join(f"assert {' and '.join(subset)} == false\n" for subset in subsets)
    output = run(source + claims, "check", "a.fpcl", codes=(1,), times=1).output
    statuses = [it["status"] for it in output["assertions"][1:]]
    if statuses != ["holds"] + ["fails"] * len(names):
        raise RuntimeError(f"{names} is no conflict: {statuses}")


def edit_to_verdict(source: str) -> float:
    """The median over edits that each give `spec` a formula that it has not had."""
    lines, samples = source.split("\n"), []
    line = next(number for number, text in enumerate(lines) if text.startswith("let spec"))
    column = len(lines[line])
    with Client(source) as client:
        client.settle()

        def shows_verdict(message: Message) -> bool:
            found = message.get("params", {})
            codes = [it["code"] for it in found.get("diagnostics", [])]
            return "assertion-failed" in codes and found["version"] == client.version

        for service in range(5, 10):
            start = time.perf_counter()
            rule = f" and not calls({service}, {service})"
            client.edit(span(line, column, line, column), rule)
            samples.append(client.wait(shows_verdict)[0] - start)
            client.settle()
    return median(samples)


def conflicts() -> Iterator[Row]:
    for count, services, seconds in [(60, 20, 1), (500, 60, 10)]:
        size, source = f"{count} rules over {services} services", with_conflict(services, count)
        result = run(source, "check", "a.fpcl", codes=(1,))
        confirm(source, result.output["assertions"][0]["conflict"])
        yield result.row(f"the conflict among {size}", seconds)
        yield Row("from an edit there to the verdict", duration(edit_to_verdict(source)))

        source = specification(services, consistent_rules(services, count, Random(1)))
        result = run(source, "check", "a.fpcl")
        needless = sum(it["code"] == "redundant-operand" for it in result.output["diagnostics"])
        yield Row(f"{needless} needless ones among {size}", str(result))
