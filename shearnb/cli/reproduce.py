"""The command that regenerates the paper's tables and figures."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, Any

from .._runtime.extras import require

if TYPE_CHECKING:
    from ..paper import Table

NAMES = (*(f"table{n}" for n in range(1, 10)), *(f"figure{n}" for n in range(1, 12)))

_NAMES_IN_WORDS = "table1 to table9, or figure1 to figure11"
_BAR = "{desc:9} {bar} {n_fmt}/{total_fmt} [{elapsed}]"  # the steps are too uneven for a forecast


def register(commands: Any) -> None:
    parser: ArgumentParser = commands.add_parser(
        "reproduce",
        help="regenerate the paper's tables and figures",
        description="Regenerate the paper's tables and figures, and compare with its values. "
        "The exit status is 1 if a value leaves its tolerance.",
    )
    parser.add_argument(
        "names", nargs="*", type=_name, metavar="NAME", help=f"{_NAMES_IN_WORDS} (default: all)"
    )
    parser.add_argument(
        "--out", default="paper_figures", metavar="DIR", help="the folder (default: %(default)s)"
    )
    parser.add_argument(
        "--barbara",
        metavar="FILE",
        help="a 512 x 512 Barbara for Table 2 (default: the copy in the sporco package)",
    )
    parser.set_defaults(run=_reproduce)


def _name(text: str) -> str:
    if text not in NAMES:
        raise ArgumentTypeError(f"{text!r} is not in the paper; give {_NAMES_IN_WORDS}")
    return text


def _reproduce(options: Namespace) -> int:
    from .. import paper
    from ..paper._barbara import load_barbara
    from ..paper._folder import Folder
    from ..paper._table import counted
    from ..paper._weight_tables import barbara_table

    start = time.perf_counter()
    jobs = {name: getattr(paper, name) for name in NAMES if name in (options.names or NAMES)}
    # Whatever can be refused is refused before the work starts.
    progress = require("tqdm", "paper").tqdm
    if any(name.startswith("figure") for name in jobs):
        require("matplotlib", "paper")
    if "table2" in jobs:
        jobs["table2"] = partial(barbara_table, load_barbara(options.barbara))
    elif options.barbara is not None:
        raise ValueError("--barbara is for Table 2 alone; add the name table2, or leave it out")
    if not options.out:
        raise ValueError("--out is empty; give the name of a folder")
    folder, tables = Folder(options.out), []

    try:
        with progress(total=len(jobs), bar_format=_BAR, leave=False) as bar:
            for name, job in jobs.items():
                bar.set_description_str(name)
                if name.startswith("table"):
                    tables.append(job())
                    folder.add_table(tables[-1])
                else:
                    folder.add_figure(int(name.removeprefix("figure")), job)
                bar.update()
    finally:
        folder.add_readme()  # even after Ctrl-C, it must agree with the files

    for table in tables:
        print(_summary(table))
    if cells := [cell for table in tables for cell in table.cells]:
        print(f"By grade: {counted(cell.grade if cell.ok else 'FAILED' for cell in cells)}")
    print(
        f"{len(tables)} table(s) and {len(jobs) - len(tables)} figure(s) in "
        f"{time.perf_counter() - start:.0f} s; {len(folder.written)} file(s) written and "
        f"{len(folder.unchanged)} unchanged. See {folder.path / 'README.md'}"
    )
    return _verdict(tables)


def _summary(table: Table) -> str:
    counts = Counter(cell.status for cell in table.cells if cell.ok)
    counts["FAILED"] = sum(not cell.ok for cell in table.cells)
    line = f"Table {table.number}: " + ", ".join(
        f"{n} {kind}" for kind, n in counts.most_common() if n
    )
    if timed := [cell for cell in table.cells if cell.status == "machine-dependent"]:
        line += f" (in this run, {', '.join(f'{c.row} = {c.computed:.3g}' for c in timed)})"
    for cell in table.cells:
        if cell.row == "M_alg":  # the files hold only a bound
            line += f" (in this run, M_alg = {cell.computed:.2g})"
    if table.number == 2:
        line += f". {table.cells[-1].note}"
    return line


def _verdict(tables: list[Table]) -> int:
    from ..paper._table import printed_of

    failed = [(table.number, cell) for table in tables for cell in table.cells if not cell.ok]
    for number, cell in failed:
        print(
            f"shearnb: error: Table {number}, {cell.row}, {cell.column}: ours is "
            f"{cell.computed:.4g} and the paper's {printed_of(cell)}. {cell.note}",
            file=sys.stderr,
        )
    if tables and not failed:
        print("No value has left its tolerance, and no known difference has moved.")
    return 1 if failed else 0
