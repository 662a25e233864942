"""Hours of typing in minutes: no edit is lost, no diagnostic is stale, memory is flat, and idling is free.

Lines are retyped a few characters at a time, so most versions are broken. Every edit also writes its
version into an unknown name, which the diagnostics of that version must quote. After each round, a
new server opens the same text, and all its answers must be the same.
"""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from random import Random
from typing import Any

import specifications as spec
from client import DOCUMENT, URI, Client, Message, at, span
from measure import Row, duration, processor_seconds, status_megabytes

EDITS = int(os.environ.get("FPCL_SOAK_EDITS", "50000"))
ROUNDS = 50
LONGEST_SECONDS = 200
IDLE_SECONDS = 5
GROWTH = 1.1

MARK = "let mark = version_{:07}"
HARD = "// assert crowded == false in boolean"
# Cancelled, and nothing to rename there.
REFUSALS = {-32800: "cancelled", -32803: "answered"}
AT_A_POSITION = ["hover", "completion", "definition", "references", "signatureHelp", "rename"]
ON_A_CHANGE = ("≡ as opened", "allows ", "may ")
ON_A_RANGE = ["codeAction", "inlayHint", "semanticTokens/range", "rangeFormatting"]
ON_THE_FILE = ["documentSymbol", "foldingRange", "formatting", "semanticTokens/full"]


class Typist(Client):
    """Keeps its own copy of the text, and looks at every message from the server."""

    def __init__(self) -> None:
        self.rng = Random(1)
        definitions = spec.definitions(100)
        self.lines = [MARK.format(1), HARD, *definitions, *spec.pigeonhole(14).split("\n")]
        self.retypable = range(3, 2 + len(definitions))
        self.unanswered: set[int] = set()
        self.counts: Counter[str] = Counter()
        self.shown_version = 0
        super().__init__("\n".join(self.lines))

    def ask(self, method: str, params: Message) -> int:
        asked = super().ask(method, params)
        self.unanswered.add(asked)
        return asked

    def wait(self, wanted: Callable[[Message], bool]) -> tuple[float, Message]:
        def inspected(message: Message) -> bool:
            self.inspect(message)
            return wanted(message)

        return super().wait(inspected)

    def inspect(self, message: Message) -> None:
        if message.get("method") == "textDocument/publishDiagnostics":
            version, found = message["params"]["version"], message["params"]["diagnostics"]
            is_own = bool(found) and f"version_{version:07}" in found[0]["message"]
            self.counts["published"] += 1
            self.counts["stale"] += version < self.shown_version or not is_own
            self.shown_version = version
        elif "method" not in message:
            self.unanswered.remove(message["id"])
            code = message.get("error", {}).get("code")
            self.counts[REFUSALS.get(code, "failed") if code else "answered"] += 1

    def replace(self, line: int, start: int, end: int, text: str) -> None:
        self.version += 1
        self.lines[line] = self.lines[line][:start] + text + self.lines[line][end:]
        self.lines[0] = MARK.format(self.version)
        changes = [
            {"range": span(line, start, line, end), "text": text},
            {"range": span(0, 0, 0, len(self.lines[0])), "text": self.lines[0]},
        ]
        document = {"uri": URI, "version": self.version}
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        if self.rng.random() < 0.5:
            self.ask_something()
        # Without pauses, every version would be overtaken before the server had looked at it.
        if self.rng.random() < 0.2:
            self.catch_up()

    def ask_something(self) -> None:
        line = self.rng.choice(self.retypable)
        column = self.rng.randint(0, len(self.lines[line]))
        asked = self.ask(
            f"textDocument/{self.rng.choice(AT_A_POSITION + ON_A_RANGE + ON_THE_FILE)}",
            at(line, column)
            | {
                "range": span(line, column, line + self.rng.choice([0, 0, 40]), column),
                "context": {
                    "diagnostics": [],
                    "includeDeclaration": True,
                    "triggerKind": 1,
                    "isRetrigger": False,
                },
                "options": {"tabSize": 2, "insertSpaces": True},
                "newName": "renamed",
            },
        )
        # Hints would wait for the hard question.
        if self.rng.random() < 0.25 or self.lines[1] != HARD:
            self.notify("$/cancelRequest", {"id": asked})

    def catch_up(self) -> None:
        while self.unanswered or self.shown_version != self.version:
            self.wait(lambda _: True)

    def retype(self) -> None:
        """Gives a definition or an assertion a new right side, now and then beside a hard question."""
        is_hard = self.rng.random() < 0.02
        if is_hard:
            self.replace(1, 0, 2, "")
        line = self.rng.choice(self.retypable)
        self.replace(line, self.lines[line].index("= ") + 2, len(self.lines[line]), "")
        rest = spec.text(spec.random_formula(self.rng, self.rng.randint(1, 3)))
        while rest:
            count, end = self.rng.randint(1, 4), len(self.lines[line])
            self.replace(line, end, end, rest[:count])
            rest = rest[count:]
        if is_hard:
            self.replace(1, 0, 0, "//")


def everything_shown(client: Client, lines: int) -> list[Any]:
    client.settle()
    params = DOCUMENT | {
        "range": span(0, 0, lines, 0),
        "options": {"tabSize": 2, "insertSpaces": True},
    }
    answers = [
        client.request(f"textDocument/{name}", params)[1] for name in ["inlayHint", *ON_THE_FILE]
    ]
    # A hint on a change depends on the text that was opened, which is not the same for a fresh client.
    hints = [it for it in answers[0] if not it["label"].startswith(ON_A_CHANGE)]
    return [client.diagnostics["diagnostics"], hints, *answers[1:]]


def equals_fresh(typist: Typist) -> bool:
    with Client("\n".join(typist.lines)) as fresh:
        return everything_shown(typist, len(typist.lines)) == everything_shown(
            fresh, len(typist.lines)
        )


def soak() -> Iterator[Row]:
    start, differing = time.perf_counter(), 0
    resident: list[float] = []
    with Typist() as typist:
        pid = typist.process.pid
        while len(resident) < ROUNDS and time.perf_counter() - start < LONGEST_SECONDS:
            while typist.version <= EDITS * (len(resident) + 1) / ROUNDS:
                typist.retype()
            typist.catch_up()
            differing += not equals_fresh(typist)
            resident.append(status_megabytes(pid, "VmRSS"))
        seconds = time.perf_counter() - start
        time.sleep(1)
        before = processor_seconds(pid)
        time.sleep(IDLE_SECONDS)
        idle_ms = round(1000 * (processor_seconds(pid) - before))

    edits, counts, rounds = typist.version - 1, typist.counts, len(resident)
    yield Row("soak: edits", f"{edits:,} in {duration(seconds)}", f"{EDITS:,}", edits >= EDITS)
    outcomes = ", ".join(f"{counts[it]:,} {it}" for it in ["answered", "cancelled", "failed"])
    yield Row("soak: requests", outcomes, "0 failed", not counts["failed"])
    yield Row(
        "soak: rounds that differ from a fresh server",
        f"{differing} of {rounds}",
        "0",
        not differing,
    )
    stale = f"{counts['stale']} of {counts['published']:,}"
    yield Row("soak: stale diagnostics", stale, "0", not counts["stale"])
    # A leak raises the floor. The peaks are the tables of the hard question.
    floors = [min(resident[rounds * i // 4 : rounds * (i + 1) // 4], default=0) for i in range(4)]
    measured = ", ".join(f"{each:.0f}" for each in floors) + f" MB; at most {max(resident):.0f} MB"
    target = f"last at most {GROWTH} times the second"
    yield Row(
        "soak: least memory in each quarter", measured, target, floors[3] <= GROWTH * floors[1]
    )
    yield Row(
        f"soak: processor time in {IDLE_SECONDS} idle seconds",
        f"{idle_ms} ms",
        "0 ms",
        not idle_ms,
    )
