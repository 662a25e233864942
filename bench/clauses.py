"""Questions that a SAT solver finds easy, against CaDiCaL on clauses that are written for it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from random import Random

from pysat.solvers import Solver

from measure import MEMORY_TARGET_MB, Row, duration, run

SEEDS = (1, 2, 3)
Clauses = list[list[int]]


@dataclass
class Question:
    """In `boolean`, the assertion holds exactly when the clauses have no solution."""

    name: str
    source: str
    clauses: Clauses


def three_sat(rng: Random, count: int) -> Iterator[Question]:
    chosen = (rng.sample(range(1, count + 1), 3) for _ in range(count * 43 // 10))
    clauses = [[rng.choice((-it, it)) for it in three] for three in chosen]
    return spelled_out("random clauses", clauses, count)


def spelled_out(name: str, clauses: Clauses, count: int) -> Iterator[Question]:
    for kind, plain, negated, either, both in [
        ("ports", "x[{}]", "!x[{}]", " | ", " & "),
        ("links", "~only(x[{}])", "not ~only(x[{}])", " or ", " and "),
    ]:
        spelled = ([(plain if it > 0 else negated).format(abs(it)) for it in c] for c in clauses)
        formula = both.join(f"({either.join(clause)})" for clause in spelled)
        source = f"port x[1..{count}]\nassert {formula} == false"
        yield Question(f"{name} over {count} {kind}", source, clauses)


def product_line(rng: Random, count: int) -> Iterator[Question]:
    """A tree of options with groups of alternatives, and constraints across it."""
    clauses, last = [[1]], 1
    while last < count:
        parent, group = (
            rng.randint(1, last),
            range(last + 1, min(last + rng.randint(1, 8), count) + 1),
        )
        clauses += [[-child, parent] for child in group]
        if rng.random() < 0.6:
            clauses += [[-parent, *group], *([-a, -b] for a, b in combinations(group, 2))]
        last = group[-1]
    for _ in range(count):
        first, *rest = rng.sample(range(count // 10, count + 1), rng.randint(2, 4))
        clauses.append([-first, *(rng.choice((-it, it)) for it in rest)])
    return spelled_out("an invented product line", clauses, count)


def placement(rng: Random, services: int, hosts: int, conflicts: int) -> Question:
    rivals = rng.sample(list(combinations(range(services), 2)), conflicts)
    rules = " and ".join(f"apart({a}, {b})" for a, b in rivals)
    source = f"""
set Services = 0..{services - 1}
set Hosts = 1..{hosts}
port service[Services], host[Hosts]
let runs(s, h) = only(service[s], host[h])
let apart(a, b) = not or[h in Hosts] (~runs(a, h) and ~runs(b, h))
assert (+[s in Services] or[h in Hosts] runs(s, h)) and {rules} == false
"""
    runs = [list(range(s * hosts + 1, (s + 1) * hosts + 1)) for s in range(services)]
    apart = [[-x, -y] for a, b in rivals for x, y in zip(runs[a], runs[b], strict=True)]
    return Question(f"{services} services on {hosts} hosts", source, runs + apart)


def top_of_an_order(count: int) -> Question:
    source = f"""
set C = 1..{count}
port client[C], supplier[C]
let uses(a, b) = ~only(client[a], supplier[b])
let is_order =
  (and[a in C] not uses(a, a)) and and[a in C, b in C, c in C] (uses(a, b) and uses(b, c) => uses(a, c))
assert is_order <= or[b in C] not or[a in C] uses(a, b)
"""
    uses = [list(range(a * count + 1, (a + 1) * count + 1)) for a in range(count)]
    triples = product(range(count), repeat=3)
    clauses = [[-uses[a][b], -uses[b][c], uses[a][c]] for a, b, c in triples]
    clauses += [[-uses[a][a]] for a in range(count)]
    clauses += [list(users) for users in zip(*uses, strict=True)]
    return Question(f"one of {count} components has no dependant", source, clauses)


def questions(seed: int) -> Iterator[Question]:
    rng = Random(seed)
    for count in (60, 100, 200):
        yield from three_sat(rng, count)
    for sizes in ((40, 4, 176), (100, 4, 440), (200, 5, 1100)):
        yield placement(rng, *sizes)
    yield from map(top_of_an_order, (10, 20))


def against_cadical() -> Iterator[Row]:
    for seed in SEEDS:
        ours, theirs, wider = [], 0.0, []
        for question in questions(seed):
            start = time.perf_counter()
            has_solution = Solver(name="cadical195", bootstrap_with=question.clauses).solve()
            theirs += time.perf_counter() - start
            for algebra in ("boolean", "kleene", "demorgan"):
                # What fails in `boolean` fails in the others.
                codes = (1,) if has_solution else (0,) if algebra == "boolean" else (0, 1)
                source = f"algebra {algebra}\n{question.source}"
                result = run(source, "check", "a.fpcl", codes=codes, times=1)
                (ours if algebra == "boolean" else wider).append((result, question.name))
        total, allowed = sum(it.seconds for it, _ in ours), 3 * theirs + 0.1 * len(ours)
        peak = max(it.megabytes for it, _ in ours + wider)
        measured = f"{duration(total)} against {duration(theirs)}, {peak:.0f} MB"
        met = total <= allowed and peak <= MEMORY_TARGET_MB
        yield Row(
            f"seed {seed}: {len(ours)} questions against CaDiCaL", measured, duration(allowed), met
        )
        slowest, name = max(wider, key=lambda it: it[0].seconds)
        yield slowest.row(f"seed {seed}: the slowest in `kleene` or `demorgan`, {name}", 10)
    for question in product_line(Random(1), 2500):
        has_solution = Solver(name="cadical195", bootstrap_with=question.clauses).solve()
        source = f"algebra boolean\n{question.source}"
        result = run(source, "check", "a.fpcl", codes=(int(has_solution),))
        yield result.row(f"{question.name}, {len(question.clauses):,} clauses", 2)
