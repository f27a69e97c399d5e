"""The folder that `shearnb reproduce` fills. A file is rewritten only if it has really changed."""

from __future__ import annotations

import csv
import io
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .._runtime.atomic import atomic_write
from .._runtime.extras import require
from . import _readme
from ._formats import FORMATS
from ._table import Cell, Table, sheet_of

if TYPE_CHECKING:
    from collections.abc import Callable

    from matplotlib.figure import Figure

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
        steady = sheet_of(self._without_jitter(table))
        for suffix, render in FORMATS.items():
            self._write(f"table_{table.number}.{suffix}", render(steady).encode())

    def add_figure(self, number: int, draw: Callable[[], Figure]) -> None:
        # The user's own style must not reach these files. Type 42 embeds fonts as printers want.
        with require("matplotlib.style", "paper").context(["default", {"pdf.fonttype": 42}]):
            figure = draw()
            for suffix, metadata in _METADATA.items():
                file = io.BytesIO()
                figure.savefig(file, format=suffix, dpi=_DPI, metadata=metadata)
                self._write(f"figure_{number}.{suffix}", file.getvalue())

    def add_readme(self) -> None:
        """It shows whatever the folder holds, so that a partial run leaves it whole."""
        tables = {n: self._read(f"table_{n}.md") for n in _readme.TABLES}
        figures = [n for n in _readme.CAPTIONS if (self.path / f"figure_{n}.png").is_file()]
        grades = [line.get("grade") or "ungraded" for n in tables for line in self._records(n)]
        self._write("README.md", _readme.readme(tables, grades, figures).encode())

    def _without_jitter(self, table: Table) -> Table:
        """The table, with the stored values of timings if they are near enough."""
        stored = self._stored_values(table.number)

        def is_near(cell: Cell) -> bool:
            old = stored.get((cell.row, cell.column, cell.status), 0.0)
            return 0 < old / _JITTER <= cell.computed <= old * _JITTER

        # The timed values come from one fit, so they stay or go together. Its constant swings
        # with its exponent, and says nothing of whether the speed has changed.
        timed = [cell for cell in table.cells if cell.status == "machine-dependent"]
        if _readme.setup() not in self._old_readme or not all(
            (cell.row, cell.column, cell.status) in stored
            and (is_near(cell) or cell.row == "M_speed2")
            for cell in timed
        ):
            return table
        cells = (
            replace(cell, computed=stored[cell.row, cell.column, cell.status])
            if cell in timed
            else cell
            for cell in table.cells
        )
        return replace(table, cells=tuple(cells))

    def _stored_values(self, number: int) -> dict[tuple[str, str, str], float]:
        lines = self._records(number)
        try:
            return {(x["row"], x["column"], x["status"]): float(x["computed"]) for x in lines}
        except (KeyError, TypeError, ValueError):  # a damaged file is written anew
            return {}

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
