"""A small language client for `fpcl lsp`, with one document."""

import json
import subprocess
import time
from collections.abc import Callable
from queue import Queue
from threading import Thread
from typing import Any, Self

from measure import FPCL

Message = dict[str, Any]
URI = "untitled:bench.fpcl"
DOCUMENT = {"textDocument": {"uri": URI}}
PATIENCE = 120


def span(line: int, start: int, end_line: int, end: int) -> Message:
    return {
        "start": {"line": line, "character": start},
        "end": {"line": end_line, "character": end},
    }


def at(line: int, character: int) -> Message:
    return DOCUMENT | {"position": {"line": line, "character": character}}


class Client:
    def __init__(self, text: str, timeout: int = 10) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            [FPCL, "lsp", f"--timeout={timeout}"], stdin=pipe, stdout=pipe
        )
        # Each message with the time of its arrival, so that decoding it is not measured.
        self.inbox: Queue[tuple[float, bytes]] = Queue()
        self.last_id = 0
        self.version = 1
        self.settled_version = 0
        self.diagnostics: Message = {}
        Thread(target=self.read, daemon=True).start()
        actions = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}
        able = {
            "experimental": {"statusNotification": True},
            "textDocument": {"codeAction": actions},
        }
        self.request("initialize", {"capabilities": able})
        self.notify("initialized", {})
        document = {"uri": URI, "languageId": "fpcl", "version": 1, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def read(self) -> None:
        output = self.process.stdout
        assert output
        while header := output.readline():
            output.readline()
            body = output.read(int(header.split(b":")[1]))
            self.inbox.put((time.perf_counter(), body))

    def send(self, message: Message) -> None:
        body = json.dumps({"jsonrpc": "2.0"} | message).encode()
        assert self.process.stdin
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def notify(self, method: str, params: Message) -> None:
        self.send({"method": method, "params": params})

    def ask(self, method: str, params: Message) -> int:
        self.last_id += 1
        self.send({"id": self.last_id, "method": method, "params": params})
        return self.last_id

    def wait(self, wanted: Callable[[Message], bool]) -> tuple[float, Message]:
        """The next message that is wanted, and when it arrived."""
        while True:
            arrival, body = self.inbox.get(timeout=PATIENCE)
            message = json.loads(body)
            method, params = message.get("method"), message.get("params")
            if method == "fpcl/status" and not params["checking"]:
                self.settled_version = params["version"]
            elif method == "textDocument/publishDiagnostics":
                self.diagnostics = params
            if wanted(message):
                return arrival, message

    def request(self, method: str, params: Message) -> tuple[float, Any]:
        """How long the answer took, and its result."""
        start = time.perf_counter()
        asked = self.ask(method, params)
        arrival, response = self.wait(lambda m: m.get("id") == asked and "method" not in m)
        return arrival - start, response["result"]

    def edit(self, where: Message, text: str) -> None:
        self.version += 1
        document = {"uri": URI, "version": self.version}
        changes = [{"range": where, "text": text}]
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})

    def settle(self) -> None:
        """Waits until every question about the current version is answered."""
        if self.settled_version != self.version:
            self.wait(lambda _: self.settled_version == self.version)
