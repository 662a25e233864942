"""`fpcl diff` on systems of real size, as whole processes."""

from collections.abc import Iterator

from measure import Row, run
from rules import Calls, declarations, system

LISTED = "|[(a, b) in Allowed] call(a, b)"
RULES = {
    "an allow-list": LISTED,
    "with a call that must happen, and no cycle": (
        f'{LISTED} and calls("service-0", "service-1") and acyclic[(a, b) in Allowed] calls(a, b)'
    ),
    "as a ban on all other pairs": "only_allowed(Allowed, Services, call)",
}


def names(calls: Calls) -> set[str]:
    return {f'call("service-{a}", "service-{b}")' for a, b in calls}


def changes() -> Iterator[Row]:
    for services, count, seconds in [(60, 150, 1), (1200, 4000, 10)]:
        calls = sorted(system(services, count + 3), key=lambda it: it == (0, 1))
        added, removed, kept = calls[:3], calls[3:5], calls[5:]
        for work, rule in RULES.items():
            old, new = (
                f"import styles\n{declarations(services, some + kept)}let rules = {rule}"
                for some in [removed, added]
            )
            arguments = ["diff", "old.fpcl", "a.fpcl"]
            result = run(new, *arguments, files={"old.fpcl": old.encode()}, codes=(1, 3), times=3)
            [change] = result.output["changes"]
            row = result.row(f"5 of {count:,} calls change, {services:,} services: {work}", seconds)
            listed = [change["newly_allowed"], change["newly_forbidden"]]
            if None in listed:
                row.measured += f", undecided: {change['reason']}"
                row.met &= services > 60
            elif [set(it) for it in listed] != [names(added), names(removed)]:
                raise RuntimeError(f"the diff lists {listed}")
            yield row
