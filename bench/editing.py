"""What someone waits for in the editor, measured at the protocol."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from statistics import median

import specifications as spec
from client import DOCUMENT, Client, Message, at, span
from measure import MEMORY_TARGET_MB, Row, Run, duration, peak_megabytes, percentile, run

SCREEN = 60
GROUP = 11


def first_hover(source: str, name: str, expected: str, times: int = 9) -> float:
    """The median time from opening a file to its first hover, in a new server each time."""
    lines = enumerate(source.split("\n"))
    line = next(i for i, text in lines if re.match(rf"let {name}\b", text))
    samples = []
    for _ in range(times):
        with Client(source) as client:
            seconds, hover = client.request("textDocument/hover", at(line, 5))
        assert expected in hover["contents"]["value"], hover
        samples.append(seconds)
    return median(samples)


def style_hovers(factor: int) -> Iterator[tuple[float, str]]:
    """The first hover on each definition of the style library, with every size multiplied."""
    for path in sorted(spec.STYLES.glob("*.fpcl")):
        source = re.sub(r"(?<=Count = )\d+", lambda it: str(factor * int(it[0])), path.read_text())
        for name in re.findall(r"^let (\w+)", source, re.MULTILINE):
            yield first_hover(source, name, "De Morgan", times=3), f"`{name}` in {path.name}"


def hovers() -> Iterator[Row]:
    seconds = first_hover(spec.peer_to_peer(4), "p2p", "De Morgan, Kleene, Boolean")
    yield Row("first hover on `p2p`, 4 peers", duration(seconds), "100 ms", seconds <= 0.1)
    seconds = first_hover(spec.master_slave(10, 20), "one_master", "Kleene")
    yield Row("first hover on `one_master`, 10 × 20, which has 10²⁰ terms", duration(seconds))
    for factor, sizes in [(1, "as they are"), (6, "at six times their sizes")]:
        times = sorted(style_hovers(factor))
        (middle, _), (seconds, name) = times[len(times) // 2], times[-1]
        work = f"first hover on the {len(times)} definitions of the styles, {sizes}"
        measured = f"median {duration(middle)}; at most {duration(seconds)}, for {name}"
        yield Row(work, measured, "50 ms", seconds <= 0.05)


def time_to_verdict(client: Client, lines: list[str], group: int, breaks: bool) -> float:
    """Edits a definition so that its group's assertion fails, or holds again."""
    line = 1 + group * GROUP + 9
    column = lines[line].index("not")

    def shows_verdict(message: Message) -> bool:
        if message.get("method") != "textDocument/publishDiagnostics":
            return False
        found = message["params"]["diagnostics"]
        fails = any(each["code"] == "assertion-failed" for each in found)
        is_current: bool = message["params"]["version"] == client.version
        return is_current and fails == breaks

    start = time.perf_counter()
    client.edit(span(line, column, line, column + 3), "   " if breaks else "not")
    arrival, _ = client.wait(shows_verdict)
    client.settle()
    return arrival - start


def request_times(client: Client, lines: list[str], rng: Random) -> dict[str, float]:
    samples: dict[str, list[float]] = {"hover": [], "completion": [], "inlayHint": []}
    for _ in range(200):
        # Hints on the last screen would wait for the hard question below it.
        line = 1 + rng.randrange((len(lines) - SCREEN) // GROUP - 1) * GROUP + rng.randrange(4, 9)
        for method, params in [
            ("hover", at(line, 5)),
            ("completion", at(line, len(lines[line]) - 1)),
            ("inlayHint", DOCUMENT | {"range": span(line, 0, line + SCREEN, 0)}),
        ]:
            seconds, result = client.request(f"textDocument/{method}", params)
            assert result is not None, (method, line)
            samples[method].append(seconds)
    return {method: percentile(times, 0.95) for method, times in samples.items()}


@dataclass
class Session:
    cold: Run
    edit_median: float
    edit_tail: float
    idle: dict[str, float]
    busy: dict[str, float]
    megabytes: float


def session(count: int) -> Session:
    rng = Random(1)
    lines = spec.definitions(count)
    source = "\n".join(lines) + "\n"
    cold = run(source, "check", "a.fpcl")
    with Client(source, timeout=60) as client:
        client.settle()
        groups = [rng.randrange(count // 10) for _ in range(50)]
        edits = [time_to_verdict(client, lines, g, b) for g in groups for b in (True, False)]
        idle = request_times(client, lines, rng)
        megabytes = peak_megabytes(client.process.pid)
        end = len(lines)
        client.edit(
            span(end, 0, end, 0), f"{spec.pigeonhole(14)}assert crowded == false in boolean"
        )
        client.wait(lambda message: message.get("method") == "fpcl/status")
        busy = request_times(client, lines, rng)
        assert client.settled_version != client.version, "the hard question ended too early"
    return Session(cold, median(edits), percentile(edits, 0.95), idle, busy, megabytes)


def large_files() -> Iterator[Row]:
    small, large = session(2_000), session(20_000)
    yield Row("2,000 definitions: cold `fpcl check`", str(small.cold))
    share = small.edit_median / small.cold.seconds
    measured = f"{duration(small.edit_median)}, {share:.2f} of the cold check"
    yield Row("edit to verdict, median", measured, "0.2", share <= 0.2)
    tail = small.edit_tail
    yield Row("edit to verdict, 95th percentile", duration(tail), "50 ms", tail <= 0.05)
    for state, times in [("", small.idle), (", beside a hard question", small.busy)]:
        measured = ", ".join(map(duration, times.values()))
        work = f"hover, completion, hints: 95th percentile{state}"
        yield Row(work, measured, "10 ms", max(times.values()) <= 0.01)
    for work, before, after in [
        ("cold check", small.cold.seconds, large.cold.seconds),
        ("edit to verdict, median", small.edit_median, large.edit_median),
        ("slowest request, 95th percentile", max(small.idle.values()), max(large.idle.values())),
    ]:
        measured = f"{duration(after)}, {after / before:.1f} times"
        yield Row(f"20,000 definitions: {work}", measured, "12 times", after <= 12 * before)
    for work, before, after in [
        ("cold check", small.cold.megabytes, large.cold.megabytes),
        ("server", small.megabytes, large.megabytes),
    ]:
        measured = f"{after:.0f} MB, {after / before:.1f} times"
        met = after <= min(12 * before, MEMORY_TARGET_MB)
        yield Row(f"20,000 definitions: peak memory of the {work}", measured, "12 times", met)
