"""Verdicts, forms and values on architectures of real size, as whole processes."""

from collections.abc import Iterator
from itertools import count

import specifications as spec
from measure import Row, Run, duration, run

CLASSES = ["demorgan", "kleene", "boolean"]


def slowest_p2p(peers: int, times: int, codes: tuple[int, ...] = (0,)) -> list[tuple[str, Run]]:
    source = spec.peer_to_peer(peers)
    checks, forms = [], []
    for algebra in CLASSES:
        claim = f"assert p2p == any_links in {algebra}"
        checks.append(run(source + claim, "check", "a.fpcl", times=times, codes=codes))
        normalize = ("normalize", "a.fpcl", "p2p", "--algebra", algebra)
        forms.append(run(source, *normalize, times=times, codes=codes))
    work = {"`p2p == any_links`": checks, "normal form of `p2p`": forms}
    return [(name, max(runs, key=lambda r: (r.code, r.seconds))) for name, runs in work.items()]


def verdicts() -> Iterator[Row]:
    for name, slowest in slowest_p2p(8, times=5):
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


def largest() -> Iterator[Row]:
    best = "none"
    for peers in count(8):
        runs = [each for _, each in slowest_p2p(peers, times=1, codes=(0, 1, 3))]
        if any(each.code != 0 or each.seconds > 10 for each in runs):
            break
        best = f"{peers} peers, in {max(runs, key=lambda r: r.seconds)}"
    yield Row("largest `p2p`, verdict and form in every class within 10 s", best)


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
