#!/usr/bin/env python3
"""Fails unless the crates and their modules keep the order that the architecture page states.

The page's first table lists the crates, and a crate may depend only on those below it. Under a
heading with a crate's name, a table lists its top-level modules, and a module may use only those
before it. Two that are joined by "with" may use each other.

A path counts wherever it stands: in a `use`, in a group, or inline. A name that the crate's root
re-exports counts as an import of the module that it comes from. Comments and strings do not count.
"""

import os
import re
import sys
import tomllib
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

PAGE = "docs/internals/architecture.md"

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
    """A file's paths that begin with `crate` or `super`, and in a root those of each `use`."""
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


def import_graph(root: Path) -> Graph:
    """The modules beside a crate's root file, apart from its tests."""
    src = root.parent
    files = {file: module_of(file, src) for file in sorted(src.rglob("*.rs")) if file != root}
    files = {file: module for file, module in files.items() if module[0] != "tests"}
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


def ranks_in(section: str) -> dict[str, int]:
    """The place of each name in the first column of the first table in a part of the page."""
    table = re.search(r"(^\|.*\n)+", section, re.MULTILINE)
    cells = [row.split("|")[1] for row in table[0].splitlines()] if table else []
    groups = [group for cell in cells for group in cell.split(",")]
    names = [re.findall(r"`([^`]+)`", group) for group in groups]
    return {name: rank for rank, group in enumerate(names) for name in group}


def report_modules(root: Path, ranks: dict[str, int]) -> Iterator[str]:
    graph = import_graph(root)
    for module in sorted(ranks.keys() - graph.keys()):
        yield f"{PAGE} lists `{module}`, but {root.parent} has no such module"
    for module, imports in graph.items():
        if module not in ranks:
            yield f"{root.parent}: the module `{module}` needs a row in {PAGE}"
            continue
        for imported, place in imports.items():
            if ranks.get(imported, 0) > ranks[module]:
                yield f"{place}: `{module}` uses `{imported}`, which {PAGE} lists after it"


def dependencies(manifest: dict[str, Any]) -> set[str]:
    tables = [manifest, *manifest.get("target", {}).values()]
    kinds = ("dependencies", "dev-dependencies", "build-dependencies")
    return {name for table in tables for kind in kinds for name in table.get(kind, {})}


def read_manifest(folder: Path) -> dict[str, Any]:
    return tomllib.loads((folder / "Cargo.toml").read_text("utf-8"))


def report(project: Path) -> Iterator[str]:
    page = (project / PAGE).read_text("utf-8")
    sections = {text.split("\n")[0]: text for text in re.split(r"^#+ ", page, flags=re.MULTILINE)}
    ranks = ranks_in(page)
    # The binary's manifest is that of the workspace, and its root file lies in a folder of its own.
    workspace = read_manifest(project)
    main = Path(workspace["bin"][0]["path"])
    crates = {main.parent.as_posix(): (workspace, main)}
    for folder in workspace["workspace"]["members"]:
        crates[folder] = (read_manifest(project / folder), Path(folder, "src/lib.rs"))
    folders = {manifest["package"]["name"]: folder for folder, (manifest, _) in crates.items()}
    for folder in sorted(ranks.keys() - crates.keys()):
        yield f"{PAGE} lists `{folder}`, but the workspace has no such crate"
    for folder, (manifest, root) in crates.items():
        if folder not in ranks:
            yield f"the crate `{folder}` needs a row in {PAGE}"
            continue
        for name in sorted(dependencies(manifest) & folders.keys()):
            if ranks.get(folders[name], len(ranks)) < ranks[folder]:
                yield f"`{folder}` depends on `{folders[name]}`, which {PAGE} lists above it"
        if (project / root).exists():
            yield from report_modules(project / root, ranks_in(sections.get(Path(folder).name, "")))


def main() -> None:
    os.chdir(Path(__file__).parent.parent)
    if breaks := list(report(Path())):
        sys.exit("\n".join(breaks))


if __name__ == "__main__":
    main()
