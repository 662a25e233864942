"""Random pairs in `kleene`, against Z3 looking for a counterexample of three interactions."""

import time
from collections.abc import Callable, Iterator

import z3

import specifications as spec
from measure import Row, duration, run

INTERACTIONS = 3
SUBSETS = range(1, 1 << INTERACTIONS)

# A degree of `three`: whether it is at least u, and whether it is 1.
Degree = tuple[z3.BoolRef, z3.BoolRef]


def fold(operator: Callable[..., z3.BoolRef], degrees: list[Degree]) -> Degree:
    return operator([low for low, _ in degrees]), operator([high for _, high in degrees])


def complement(degree: Degree) -> Degree:
    return z3.Not(degree[1]), z3.Not(degree[0])


def port(name: str, row: int) -> Degree:
    return z3.Bool(f"{name}{row}_u"), z3.Bool(f"{name}{row}_1")


def on_interaction(formula: spec.Formula, row: int) -> Degree:
    operator, operands = formula
    values = [on_interaction(operand, row) for operand in operands]
    if operator == "!":
        return complement(values[0])
    return fold(z3.And if operator == "&" else z3.Or, values) if values else port(operator, row)


def on_subsets(formula: spec.Formula) -> dict[int, Degree]:
    """The paper's definition, on each non-empty subset of the interactions."""
    operator, operands = formula
    if operator not in ("+", "or", "and", "not", "~"):
        rows = [on_interaction(formula, row) for row in range(INTERACTIONS)]
        return {s: fold(z3.And, [d for i, d in enumerate(rows) if s >> i & 1]) for s in SUBSETS}
    left, *rest = map(on_subsets, operands)

    def value(subset: int) -> Degree:
        if operator == "not":
            return complement(left[subset])
        if operator == "~":
            return fold(z3.Or, [left[part] for part in SUBSETS if part | subset == subset])
        if operator == "+":
            covers = [(a, b) for a in SUBSETS for b in SUBSETS if a | b == subset]
            return fold(z3.Or, [fold(z3.And, [left[a], rest[0][b]]) for a, b in covers])
        return fold(z3.And if operator == "and" else z3.Or, [left[subset], rest[0][subset]])

    return {subset: value(subset) for subset in SUBSETS}


def solve(pair: tuple[spec.Formula, spec.Formula]) -> tuple[bool, float]:
    """Whether Z3 finds a counterexample, and the time of its `check` call alone."""
    solver = z3.Solver()
    for name in spec.PORTS:
        for row in range(INTERACTIONS):
            low, high = port(name, row)
            solver.add(z3.Implies(high, low))
    left, right = (on_subsets(side)[SUBSETS[-1]] for side in pair)
    solver.add(z3.Or(left[0] != right[0], left[1] != right[1]))
    start = time.perf_counter()
    result = solver.check()
    return result == z3.sat, time.perf_counter() - start


def against_z3() -> Iterator[Row]:
    pairs = spec.random_pairs(200)
    lines = [f"assert {spec.text(left)} == {spec.text(right)}" for left, right in pairs]
    source = "\n".join([f"port {', '.join(spec.PORTS)}", *lines])
    ours = run(source, "check", "a.fpcl", codes=(1,), times=11)
    answers = [solve(pair) for pair in pairs]
    for line, (refuted, _), verdict in zip(lines, answers, ours.output["assertions"], strict=True):
        size = len(verdict["witness"]["configuration"]) if verdict["status"] == "fails" else 0
        if verdict["status"] == "unknown" or (size <= INTERACTIONS and refuted != (size > 0)):
            raise RuntimeError(f"Z3 and fpcl disagree on {line}")
    theirs = sum(seconds for _, seconds in answers)
    proved = sum(verdict["status"] == "holds" for verdict in ours.output["assertions"])
    yield Row(
        f"200 random pairs, {proved} of them equivalent, against Z3 {z3.get_version_string()}",
        f"{duration(ours.seconds)} against {duration(theirs)}, "
        f"{theirs / ours.seconds:.1f} times as fast",
        "10 times",
        theirs >= 10 * ours.seconds,
    )
