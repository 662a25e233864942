#!/usr/bin/env python3
"""Fails if the top-level modules of a Rust library import each other in a cycle.

Usage: check_imports.py SRC...   where each SRC is a folder with a lib.rs.

A path counts wherever it stands: in a `use`, in a group, or inline. A name that lib.rs re-exports
counts as an import of the module that it comes from. Comments and strings do not count.
"""

import re
import sys
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

TOKEN = re.compile(
    r"""
    (?P<skipped> //[^\n]* | /\*.*?\*/
        | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes) | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])' )
    | \w+ | :: | \S
    """,
    re.VERBOSE | re.DOTALL,
)


class Use(NamedTuple):
    """A path that begins at the crate's root, and the name that a `use` would give it."""

    path: list[str]
    name: str
    offset: int


# For each module, the modules that it imports, each with the first place where it does.
Graph = dict[str, dict[str, str]]


class Tokens:
    """The code of one file, read from left to right."""

    def __init__(self, text: str) -> None:
        self.rest = deque(token for token in TOKEN.finditer(text) if not token["skipped"])

    def peek(self, ahead: int = 0) -> str:
        return self.rest[ahead][0] if ahead < len(self.rest) else ""

    def take(self) -> str:
        return self.rest.popleft()[0]

    def skip(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())


def read_paths(tokens: Tokens, base: list[str]) -> Iterator[Use]:
    """Reads a path or a group of them, such as `super::{a::X, b as c}`, from the module `base`."""
    if tokens.skip("{"):
        while not tokens.skip("}"):
            yield from read_paths(tokens, base)
            tokens.skip(",")
        return
    offset = tokens.rest[0].start()
    segment = tokens.take()
    path = {"crate": [], "super": base[:-1], "self": base}.get(segment, [*base, segment])
    if tokens.peek(1) != "<" and tokens.skip("::"):
        yield from read_paths(tokens, path)
    elif path:
        yield Use(path, tokens.take() if tokens.skip("as") else path[-1], offset)


def uses(text: str, module: list[str]) -> Iterator[Use]:
    """The paths of a file that begin with `crate` or `super`, and in lib.rs those of each `use`."""
    tokens = Tokens(text)
    scopes = [module]
    while tokens.rest:
        is_relative = tokens.peek() in ("crate", "super", "self") and tokens.peek(1) == "::"
        if is_relative or (not scopes[-1] and tokens.skip("use")):
            yield from read_paths(tokens, scopes[-1])
        elif tokens.peek() == "mod" and tokens.peek(2) == "{":
            _, name, _ = tokens.take(), tokens.take(), tokens.take()
            scopes.append([*scopes[-1], name])
        elif tokens.skip("{"):
            scopes.append(scopes[-1])
        elif tokens.take() == "}":
            scopes.pop()


def module_of(file: Path, src: Path) -> list[str]:
    parts = list(file.relative_to(src).with_suffix("").parts)
    return parts[:-1] if parts[-1] == "mod" else parts


def import_graph(src: Path) -> Graph:
    root = src / "lib.rs"
    files = {file: module_of(file, src) for file in sorted(src.rglob("*.rs")) if file != root}
    graph: Graph = {module[0]: {} for module in files.values()}
    exported = [use for use in uses(root.read_text("utf-8"), []) if use.path[0] in graph]
    if any(use.name == "*" for use in exported):
        sys.exit(f"{root}: name each re-export, since `*` hides where a name comes from")
    owners = {use.name: use.path[0] for use in exported} | {module: module for module in graph}
    for file, module in files.items():
        text = file.read_text("utf-8")
        for use in uses(text, module):
            line = text.count("\n", 0, use.offset) + 1
            for name, owner in owners.items():
                if use.path[0] in (name, "*") and owner != module[0]:
                    place = f"{file}:{line}: crate::{'::'.join(use.path)}"
                    graph[module[0]].setdefault(owner, place)
    return graph


def shortest_cycle(graph: Graph, start: str) -> list[str] | None:
    """The modules on the way from `start` back to itself, with `start` at both ends."""
    ways, seen = deque([[start]]), set()
    while ways:
        way = ways.popleft()
        for imported in graph[way[-1]]:
            if imported == start:
                return [*way, start]
            if imported not in seen:
                seen.add(imported)
                ways.append([*way, imported])
    return None


def report_cycles(src: Path) -> list[str]:
    """Each module that is on a cycle appears in at least one of these."""
    graph = import_graph(src)
    reports: list[str] = []
    shown: set[str] = set()
    for module in graph:
        if module not in shown and (cycle := shortest_cycle(graph, module)):
            shown.update(cycle)
            places = "".join(f"\n  {graph[a][b]}" for a, b in pairwise(cycle))
            reports.append(f"{src}: imports form a cycle: {' -> '.join(cycle)}{places}")
    return reports


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if reports := [report for src in sys.argv[1:] for report in report_cycles(Path(src))]:
        sys.exit("\n".join(reports))


if __name__ == "__main__":
    main()
