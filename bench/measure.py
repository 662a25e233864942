"""Times whole `fpcl` processes, and formats what was measured."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FPCL = str(Path(os.environ["FPCL"]).resolve())
MEMORY_TARGET_MB = 512


@dataclass
class Row:
    work: str
    measured: str
    target: str = ""
    met: bool = True


@dataclass
class Run:
    seconds: float
    megabytes: float
    code: int
    output: Any

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.megabytes:.0f} MB"

    def row(self, work: str, seconds: float) -> Row:
        met = self.seconds <= seconds and self.megabytes <= MEMORY_TARGET_MB
        return Row(work, str(self), duration(seconds), met)


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s"
    return f"{seconds * 1000:.{1 if seconds < 0.01 else 0}f} ms"


def percentile(samples: list[float], share: float) -> float:
    return sorted(samples)[min(len(samples) - 1, int(share * len(samples)))]


def processor_seconds(pid: int) -> float:
    """Including the threads that have ended."""
    # What clock_getcpuclockid gives on Linux; Python has no binding for it.
    return time.clock_gettime(~pid << 3 | 2)


def peak_megabytes(pid: int) -> float:
    return status_megabytes(pid, "VmHWM")


def status_megabytes(pid: int, field: str) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), 0)


def run(
    source: str,
    *arguments: str,
    table: str = "",
    files: dict[str, bytes] | None = None,
    codes: tuple[int, ...] = (0,),
    times: int = 5,
) -> Run:
    """The median run of `fpcl ARGUMENTS` in a folder with `a.fpcl`, `a.csv` and `files`.

    A wrong exit status is an error, so that no wrong answer is ever reported as a fast one.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "a.fpcl").write_text(source)
        (folder / "a.csv").write_text(table)
        for file, content in (files or {}).items():
            (folder / file).write_bytes(content)
        runs = sorted((run_once(folder, arguments) for _ in range(times)), key=lambda r: r.seconds)
    for each in runs:
        if each.code not in codes:
            raise RuntimeError(f"fpcl {arguments} gave {each.code}: {str(each.output)[:2000]}")
    return runs[times // 2]


def run_once(folder: Path, arguments: tuple[str, ...]) -> Run:
    # GNU time is a small parent: a child of this process would inherit its peak memory.
    command = ["time", "--quiet", "--format=%M", "--output=peak", FPCL, *arguments, "--format=json"]
    with (folder / "output").open("w") as output:
        start = time.perf_counter()
        code = subprocess.run(command, cwd=folder, stdout=output, check=False).returncode
        seconds = time.perf_counter() - start
    megabytes = int((folder / "peak").read_text()) / 1024
    return Run(seconds, megabytes, code, json.loads((folder / "output").read_text()))
