"""The folder that `shearnb reproduce` fills. A file is rewritten only if it has really changed."""

import csv
import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._runtime.atomic import atomic_write
from . import _readme
from ._figures import CAPTIONS
from ._published import PUBLISHED
from ._table import FORMATS, Table

_JITTER = 3  # the factor by which a timing may move without counting as a change
_DPI = 200
# No dates and no versions, which would change the bytes of an unchanged picture.
_METADATA = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.written: list[str] = []
        self.unchanged: list[str] = []
        if self.path.exists() and not self.path.is_dir():
            raise NotADirectoryError(f"cannot write into {os.fspath(path)!r}: it is not a folder")
        self._old_readme = self._read("README.md")
        if self._old_readme and not self._old_readme.startswith(_readme.MARK):
            raise FileExistsError(
                f"{os.fspath(path)!r} has a README.md that this command did not write, and would "
                "replace; choose another folder with --out"
            )
        self.path.mkdir(parents=True, exist_ok=True)
        if not os.access(self.path, os.W_OK | os.X_OK):
            raise PermissionError(f"cannot write into {os.fspath(path)!r}: permission denied")

    def add_table(self, table: Table) -> None:
        table = self._with_stored_timings(table)
        for suffix, render in FORMATS.items():
            self._write(f"table_{table.number}.{suffix}", render(table).encode())

    def add_figure(self, number: int, figure: Any) -> None:
        for suffix, metadata in _METADATA.items():
            file = io.BytesIO()
            figure.savefig(file, format=suffix, dpi=_DPI, metadata=metadata)
            self._write(f"figure_{number}.{suffix}", file.getvalue())

    def copy_figures(self, source: Path) -> None:
        for path in source.glob("figure_*"):
            self._write(path.name, path.read_bytes())

    def add_readme(self) -> None:
        """It shows whatever the folder holds, so that a partial run leaves it whole."""
        tables = {n: self._read(f"table_{n}.md") for n in PUBLISHED}
        figures = [n for n in CAPTIONS if (self.path / f"figure_{n}.png").is_file()]
        lines = [line for n in tables for line in self._records(n)]
        grades = [
            "FAILED" if str(x.get("note")).startswith("FAILED") else x.get("grade", "")
            for x in lines
        ]
        self._write("README.md", _readme.readme(tables, grades, figures).encode())

    def _with_stored_timings(self, table: Table) -> Table:
        """The table with the timings of the last run, if the setup is the same and they are near.

        They come from one fit, so they stay or go together. The fit's constant, M_speed2, swings
        with its exponent and has no say.
        """
        timed = {c.row: c.computed for c in table.cells if c.status == "machine-dependent"}
        try:
            lines = {line["row"]: line for line in self._records(table.number)}
            stored = {row: float(lines[row]["computed"]) for row in timed}
        except (KeyError, TypeError, ValueError):  # a missing or damaged file is written anew
            return table
        rows = timed.keys() - {"M_speed2"}
        near = all(stored[row] / _JITTER <= timed[row] <= stored[row] * _JITTER for row in rows)
        if not near or _readme.setup() not in self._old_readme:
            return table
        cells = (replace(c, computed=stored.get(c.row, c.computed)) for c in table.cells)
        return replace(table, cells=tuple(cells))

    def _records(self, number: int) -> list[dict[str, str]]:
        try:
            return list(csv.DictReader(io.StringIO(self._read(f"table_{number}.csv"))))
        except csv.Error:
            return []

    def _read(self, name: str) -> str:
        path = self.path / name
        return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""

    def _write(self, name: str, content: bytes) -> None:
        path = self.path / name
        if path.is_file() and path.read_bytes() == content:
            self.unchanged.append(name)
            return
        with atomic_write(path) as file:
            file.write(content)
        self.written.append(name)
