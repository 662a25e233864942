"""Shows that check_imports.py finds a cycle however it is written, and none where there is none."""

import unittest
from pathlib import Path
from tempfile import TemporaryDirectory

from check_imports import report_cycles

CRATE = {
    "lib.rs": "mod high; mod low; pub use high::{inner::Deep, Top as Renamed}; fn lock() {}",
    "high.rs": "use crate::low::Bottom;",
    "low.rs": "mod inner;",
}


def report(file: str, text: str) -> str:
    with TemporaryDirectory() as folder:
        src = Path(folder)
        (src / "low").mkdir()
        for name, content in (CRATE | {file: text}).items():
            (src / name).write_text(content)
        return "\n".join(report_cycles(src)).replace(folder, "src")


class CheckImports(unittest.TestCase):
    def test_a_cycle_is_named_with_its_places(self) -> None:
        self.assertEqual(
            report("low/inner.rs", "use crate::{\n    lock,\n    high::Top,\n};").splitlines(),
            [
                "src: imports form a cycle: high -> low -> high",
                "  src/high.rs:1: crate::low::Bottom",
                "  src/low/inner.rs:3: crate::high::Top",
            ],
        )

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
                self.assertIn("high -> low -> high", report(file, text))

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
