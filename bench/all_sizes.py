"""The library's guarantees with their upper ends taken away, and the Z3 that is on the PATH."""

import re
import subprocess
from collections.abc import Iterator

from measure import Row, duration, run
from proofs import LIBRARY

ASSERTION = re.compile(r"^assert (.*?)\s+for ([^\n]*)\n", re.MULTILINE | re.DOTALL)
SECONDS = 3
FEWEST = 19


def guarantees() -> Iterator[tuple[str, str]]:
    """The claim of each guarantee but for a `!=`, and a file that asserts only that, for all sizes."""
    for path in sorted(LIBRARY.glob("*.fpcl")):
        text = re.sub(r"(?m)^///.*\n", "", path.read_text())
        head = ASSERTION.sub("", text)
        for claim, sizes in ASSERTION.findall(text):
            if ") != " not in claim:
                opened = re.sub(r"\.\.\d+", "..", sizes)
                yield " ".join(claim.split()), f"{head}assert {claim} for {opened}\n"


def all_sizes() -> Iterator[Row]:
    version = subprocess.run(["z3", "--version"], capture_output=True, text=True, check=True).stdout
    arguments = ["check", "a.fpcl", f"--timeout={SECONDS}"]
    runs = {claim: run(text, *arguments, codes=(0, 3), times=1) for claim, text in guarantees()}
    proved = [it.seconds for it in runs.values() if it.code == 0]
    yield Row(
        f"{len(runs)} guarantees for all sizes, with Z3 {version.split()[2]}",
        f"{len(proved)} proved, the slowest in {duration(max(proved, default=0))}",
        f"{FEWEST}, each within {SECONDS} s",
        len(proved) >= FEWEST,
    )
    for claim, result in runs.items():
        if result.code != 0:
            yield Row("`" + claim.replace("|", r"\|") + "`", "no proof")
