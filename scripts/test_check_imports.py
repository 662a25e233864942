"""Shows that check_imports.py finds each break of the order, and none where there is none."""

import unittest
from pathlib import Path
from tempfile import TemporaryDirectory

import check_imports
from check_imports import PAGE

TABLES = """# Architecture

| folder | job |
|---|---|
| `cli` | uses `lib` |
| `lib` | |

### lib

| module | job |
|---|---|
| `low`, `high` | unlike `cli` |
"""
LIBRARY = 'package.name = "the-lib"\n'
PROJECT = {
    PAGE: TABLES,
    "Cargo.toml": """package.name = "the-cli"
        bin = [{ path = "cli/main.rs" }]
        dependencies.the-lib = "1"
        workspace.members = ["lib"]""",
    "cli/main.rs": "",
    "lib/Cargo.toml": LIBRARY,
    "lib/src/lib.rs": "pub use high::{inner::Deep, Top as Renamed}; fn lock() {}",
    "lib/src/high.rs": "use crate::low::Bottom;",
    "lib/src/low.rs": "mod inner;",
    "lib/src/tests.rs": "use crate::high;",
}


def report_with(changes: dict[str, str]) -> str:
    with TemporaryDirectory() as folder:
        for name, content in (PROJECT | changes).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(content)
        return "\n".join(check_imports.report(Path(folder))).replace(f"{folder}/", "")


def report(file: str, text: str) -> str:
    return report_with({f"lib/src/{file}": text})


class CheckImports(unittest.TestCase):
    def test_a_break_is_named_with_its_place(self) -> None:
        self.assertEqual(
            report("low/inner.rs", "use crate::{\n    lock,\n    high::Top,\n};"),
            "lib/src/low/inner.rs:3: crate::high::Top: "
            f"`low` uses `high`, which {PAGE} lists after it",
        )

    def test_the_page_decides_the_order(self) -> None:
        swapped = TABLES.replace("`low`, `high`", "`high` | |\n| `low`")
        self.assertIn("`high` uses `low`", report_with({PAGE: swapped}))
        joined = TABLES.replace("`low`, `high`", "`low` with `high`")
        self.assertEqual(report_with({PAGE: joined, "lib/src/low.rs": "use crate::high;"}), "")

    def test_a_crate_depends_only_on_those_below_it(self) -> None:
        manifest = LIBRARY + 'dev-dependencies.the-cli = "1"'
        self.assertIn("`lib` depends on `cli`", report_with({"lib/Cargo.toml": manifest}))

    def test_the_page_lists_all_that_there_is_and_no_more(self) -> None:
        for changes, expected in [
            ({"lib/src/new.rs": ""}, "the module `new` needs a row"),
            ({"cli/new.rs": ""}, "the module `new` needs a row"),
            ({PAGE: TABLES + "| `gone` | |\n"}, "lists `gone`, but lib/src has no such module"),
            ({PAGE: TABLES.replace("| `lib` |", "| `old` |")}, "the crate `lib` needs a row"),
            ({PAGE: TABLES.replace("| `lib` |", "| `old` |")}, "has no such crate"),
        ]:
            with self.subTest(expected):
                self.assertIn(expected, report_with(changes))

    def test_every_way_to_import_counts(self) -> None:
        for file, text in [
            ("low.rs", "use crate::{low::{self, X}, high};"),
            ("low.rs", "fn f<'a>(x: &'a u8) { g('\"', crate::high::f::<u8>(), '\"') }"),
            ("low.rs", "use crate::Deep;"),
            ("low.rs", "use crate::{lock, Renamed as Again};"),
            ("low.rs", "use crate::*;"),
            ("low.rs", "mod tests { fn f() {} } use super::high;"),
            ("low.rs", "mod tests { use super::super::high::Top; }"),
            ("low/inner.rs", "use super::super::{high::Top};"),
        ]:
            with self.subTest(text):
                self.assertIn("`low` uses `high`", report(file, text))

    def test_what_stays_inside_a_module_or_is_no_code_does_not_count(self) -> None:
        for file, text in [
            ("low.rs", "use crate::{lock, low::inner}; pub(crate) use self::high::X;"),
            ("low.rs", "mod tests { use super::*; }"),
            ("low.rs", '// crate::high\n/* crate::high */ f("crate::high", r#""crate::high"#);'),
            ("low/inner.rs", "use super::high;"),
        ]:
            with self.subTest(text):
                self.assertEqual(report(file, text), "")


if __name__ == "__main__":
    unittest.main()
