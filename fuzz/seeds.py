"""Writes a target's first inputs, cut from the manual, the examples and the tests: seeds.py TARGET FOLDER."""

import gzip
import random
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
GRAPHS = [
    b'digraph "a.jar" {\n // Path: a.jar\n "a" -> "b (a.jar)";\n}',
    b"strict digraph { edge [success=0.5] a:n -> {b, c} -> subgraph s { d [label=<<b>d</b>>] } }",
    b'/* c */ graph G { rankdir = LR; node [x=1] "a\\"" + "b" -- -1.5 [success=1; dir=both] }',
]
# A target's only other file is shop.fpcl, which no page of the manual imports with `as`.
QUALIFIED = [
    'import "shop.fpcl" as shop\nport ask\nlet shop = shop.shop and ask\nassert shop <= shop.request(web, east)\n',
    'import "shop.fpcl" as a\nimport styles as s\nlet web = s.fan_in(1, a.Servers, a.Clients, a.response)\n',
    'import "shop.fpcl"\nimport "shop.fpcl" as a\nconfig c = load "measured.csv"\nassert a.shop at c\n',
    'import "shop.fpcl"\nlet request = shop or ask[web]\n',
]


def texts(pattern: str) -> Iterator[str]:
    for folder in ("docs", "examples", "tests/conformance", "server/lang/src/library"):
        for path in sorted((ROOT / folder).rglob(pattern)):
            yield path.read_text(encoding="utf-8")


def programs() -> Iterator[str]:
    """Short inputs run faster, so a long file gives its declarations with a few assertions each."""
    yield from QUALIFIED
    for page in texts("*.md"):
        yield from re.findall(r"(?s)```fpcl[^\n]*\n(.*?)```", page)
    for text in texts("*.fpcl"):
        claims = re.findall(r"(?m)^assert .*\n", text)
        if len(claims) < 20:
            yield text
            yield re.sub(r"(?m)^(//.*)?\n", "", text)
            continue
        declarations = re.sub(r"(?m)^(assert .*|//.*)?\n", "", text)
        for claim in random.sample(claims, 12):
            yield declarations + claim
            side = re.split(r" (?:at|[=!<>]=) ", claim.removeprefix("assert "))[0]
            yield f"{declarations}let f = {side}\n"


def tables() -> Iterator[bytes]:
    for text in [*texts("*.csv"), "p,q\n0.5,u\n", 't,"wire[1, web]",r[2]\n1,"0,5",\n']:
        for separator in ",;\t":
            yield text.replace(",", separator).encode()
        yield text.encode("utf-16")


def records() -> Iterator[bytes]:
    for path in sorted((ROOT / "tests/exports").rglob("*.json*")):
        yield path.read_bytes()
    yield b'{"data":[{"caller":"a","callee":1,"success":0.5}]}'
    yield b"Title\ncaller;callee;success\na;b;50%\nb;a;1\nb;b;0\n"
    for graph in GRAPHS:
        yield graph
        yield gzip.compress(graph[:20], mtime=0) + gzip.compress(graph[20:], mtime=0)


def seeds(target: str) -> Iterator[bytes]:
    if target == "table":
        yield from tables()
        return
    if target == "records":
        yield from records()
        return
    for text in programs():
        steps = (b"\xff" + random.randbytes(4) for _ in range(3 if target == "edits" else 0))
        yield text.encode() + b"".join(steps)


random.seed(0)
for number, seed in enumerate(seeds(sys.argv[1])):
    Path(sys.argv[2], str(number)).write_bytes(seed)
