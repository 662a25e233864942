"""Verdicts, forms and values on architectures of real size, as whole processes."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

import specifications as spec
from measure import Row, Run, duration, run

CLASSES = ["demorgan", "kleene", "boolean"]


def slowest_p2p(peers: int) -> list[tuple[str, Run]]:
    source = spec.peer_to_peer(peers)
    checks, forms = [], []
    for algebra in CLASSES:
        claim = f"assert p2p == any_links in {algebra}"
        checks.append(run(source + claim, "check", "a.fpcl"))
        normalize = ("normalize", "a.fpcl", "p2p", "--algebra", algebra)
        forms.append(run(source, *normalize))
    work = {"`p2p == any_links`": checks, "normal form of `p2p`": forms}
    return [(name, max(runs, key=lambda r: r.seconds)) for name, runs in work.items()]


def verdicts() -> Iterator[Row]:
    for name, slowest in slowest_p2p(8):
        yield slowest.row(f"{name}, 8 peers, slowest class", 1)
    for claim in [
        "one_master == constraints in boolean",
        "constraints == one_master in boolean",
        "one_master != constraints in kleene",
    ]:
        source = f"{spec.master_slave(10, 20)}assert {claim}"
        yield run(source, "check", "a.fpcl").row(f"`{claim}`, 10 × 20", 1)
    yield run(spec.ring(40), "check", "a.fpcl").row("ring of 40 against bound and demands", 1)
    yield run(spec.choices(30), "check", "a.fpcl").row("30 independent choices", 1)


def style(name: str, *sizes: int) -> Iterator[str]:
    """Each assertion between formulas in a style of the library, alone with it at these sizes."""
    text, size = (spec.STYLES / f"{name}.fpcl").read_text(), iter(sizes)
    text = re.sub(r"(?<=Count = )\d+", lambda _: str(next(size)), text)
    assertion = re.compile(r"^assert .*(?:\n .*)*", re.MULTILINE)
    for claim in assertion.findall(text):
        if " at " not in claim:
            yield f"{assertion.sub('', text)}\n{claim}"


def slowest_of(questions: Iterable[str], codes: tuple[int, ...] = (0,)) -> Run:
    runs = [run(source, "check", "a.fpcl", times=1, codes=codes) for source in questions]
    return max(runs, key=lambda r: (r.code == 3, r.seconds))


def largest() -> Iterator[Row]:
    for name, sizes in [("master-slave", (20, 100)), ("pipes-and-filters", (12, 18))]:
        slowest = slowest_of(style(name, *sizes))
        yield slowest.row(f"{name}.fpcl at {sizes[0]} × {sizes[1]}, slowest assertion", 2)
    peers = (f"{spec.peer_to_peer(50)}assert p2p == any_links in {it}" for it in CLASSES)
    yield slowest_of(peers).row("`p2p == any_links`, 50 peers, slowest class", 2)
    wide = "set J = 1..20000\nport p[J]\nlet any = |[j in J] p[j]\nassert "
    for claim in [
        "or[j in J] p[j] == any",
        "+[j in J] p[j] == any and and[j in J] ~p[j]",
        "+[j in J] p[j] != false",
    ]:
        slowest = slowest_of((f"{wide}{claim} in {it}" for it in CLASSES), (0, 1, 3))
        row = slowest.row(f"`{claim}`, 20,000 ports, slowest class", 2)
        yield Row(row.work, "undecided", row.target, False) if slowest.code == 3 else row
    best = "none"
    for masters in count(20, 20):
        sources = style("master-slave", masters, 10 * masters)
        runs = [slowest_of([source], (0, 1, 3)) for source in sources]
        if any(each.code != 0 or each.seconds > 10 for each in runs):
            break
        best = f"{masters} × {10 * masters}, in {max(runs, key=lambda r: r.seconds)}"
    yield Row("largest master-slave.fpcl, in steps of 20 × 200, within 10 s an assertion", best)


def subsets() -> Iterator[Row]:
    for condition, is_equal in [
        ("size(S) >= 1", True),
        ("S != {}", True),
        ("2 <= size(S)", False),
        ("size(S) > 1 and size(S) < 5", False),
        ("not size(S) == 3", False),
    ]:
        source = spec.peer_to_peer(20, condition)
        claims = ["p2p == any_links"] if is_equal else ["p2p <= any_links", "p2p != any_links"]
        questions = (f"{source}assert {claim} in {it}" for claim in claims for it in CLASSES)
        yield slowest_of(questions).row(f"20 peers with `if {condition}`, slowest class", 2)


def values() -> Iterator[Row]:
    for formula, source, left, right in [
        ("~one_master", spec.master_slave(10, 20), ("m", 10), ("s", 20)),
        ("p2p", spec.peer_to_peer(8), ("r", 8), ("s", 8)),
    ]:
        small, large = (
            run(source, "eval", "a.fpcl", formula, "a.csv", table=spec.measurements(left, right, n))
            for n in (10_000, 100_000)
        )
        yield small.row(f"`{formula}` on 10,000 interactions", 1)
        ratio = large.seconds / small.seconds
        row = large.row(f"`{formula}` on 100,000 interactions", 12 * small.seconds)
        yield Row(row.work, f"{row.measured}, {ratio:.1f} times as long", "linear", row.met)


def paper() -> Iterator[Row]:
    normalize = ("normalize", "a.fpcl", "p2p", "--algebra", "kleene", "--form")
    own, papers = (run(spec.peer_to_peer(4), *normalize, form) for form in ("canonical", "paper"))
    terms = papers.output[0]["form"].count(" or ") + 1
    yield Row(
        f"the paper's form of `p2p`, 4 peers, {terms:,} terms, against the canonical one",
        f"{duration(papers.seconds)} against {duration(own.seconds)}, "
        f"{papers.seconds / own.seconds:.0f} times as long",
    )
