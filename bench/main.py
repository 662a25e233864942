"""Runs the benchmarks and prints a Markdown table. Exits with 1 if a target is missed."""

import sys
from collections.abc import Callable, Iterator

import all_sizes
import architectures
import budgets
import changes
import clauses
import cliffs
import conflicts
import editing
import hard
import joins
import library
import limits
import loading
import memory
import proofs
import rules
import soak
import solver
import symmetry
from measure import Row

GROUPS: dict[str, Callable[[], Iterator[Row]]] = {
    "verdicts": architectures.verdicts,
    "largest": architectures.largest,
    "values": architectures.values,
    "subsets": architectures.subsets,
    "symmetry": symmetry.symmetry,
    "algebras": proofs.algebras,
    "paths": proofs.paths,
    "sizes": proofs.sizes,
    "all-sizes": all_sizes.all_sizes,
    "rules": rules.rules,
    "changes": changes.changes,
    "sqlite": joins.against_sqlite,
    "cliffs": cliffs.cliffs,
    "conflicts": conflicts.conflicts,
    "library": library.against_bodies,
    "imports": library.between_packages,
    "loading": loading.loading,
    "paper": architectures.paper,
    "z3": solver.against_z3,
    "cadical": clauses.against_cadical,
    "hover": editing.hovers,
    "editing": editing.large_files,
    "limits": limits.limits,
    "memory": memory.memory,
    "budgets": budgets.overruns,
    "hard": hard.hard,
    "soak": soak.soak,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        print(f"no group {', '.join(unknown)}; there are {', '.join(GROUPS)}", file=sys.stderr)
        return 2
    print("| work | measured | target |\n|---|---|---|")
    missed = False
    for name in names or GROUPS:
        for row in GROUPS[name]():
            mark = "" if row.met else " **missed**"
            print(f"| {row.work} | {row.measured} | {row.target}{mark} |", flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
