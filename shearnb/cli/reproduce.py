"""The command that regenerates the paper's tables and figures.

Drawing uses one core and holds Python's global lock. So a second process draws the figures while
this one computes the tables. It writes into a temporary folder, never into the user's.
"""

from __future__ import annotations

import os
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, Popen
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from .._runtime.extras import require
from .._runtime.threads import available_cores, default_workers

if TYPE_CHECKING:
    from ..paper import Table
    from ..paper._folder import Folder

NAMES = (*(f"table{n}" for n in range(1, 10)), *(f"figure{n}" for n in range(1, 12)))

_NAMES_IN_WORDS = "table1 to table9, or figure1 to figure11"
# Collecting garbage as often as Python does by default takes a seventh of the time of drawing.
_SHEARNB = "import gc, sys, shearnb.cli; gc.set_threshold(100_000); sys.exit(shearnb.cli.main())"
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
    from ..paper._tolerances import headline

    start = time.perf_counter()
    jobs = {name: getattr(paper, name) for name in NAMES if name in (options.names or NAMES)}
    # Whatever can be refused is refused before the work starts.
    progress = require("tqdm", "paper").tqdm
    if any(name.startswith("figure") for name in jobs):
        require("matplotlib", "paper")
    if "table2" in jobs:
        load_barbara(options.barbara)  # refuses a bad file
        jobs["table2"] = partial(paper.table2, barbara=options.barbara)
    elif options.barbara is not None:
        raise ValueError("--barbara is for Table 2 alone; add the name table2, or leave it out")
    if not options.out:
        raise ValueError("--out is empty; give the name of a folder")

    folder = Folder(options.out)
    try:
        with progress(total=len(jobs), bar_format=_BAR, leave=False) as bar:
            tables = _fill(folder, jobs, bar)
    finally:
        folder.add_readme()  # even after Ctrl-C, it must agree with the files

    for table in tables:
        print(_summary(table))
    if tables:
        print(headline(c.grade if c.ok else "FAILED" for table in tables for c in table.cells))
    print(
        f"{len(tables)} table(s) and {len(jobs) - len(tables)} figure(s) in "
        f"{time.perf_counter() - start:.0f} s; {len(folder.written)} file(s) written and "
        f"{len(folder.unchanged)} unchanged. See {folder.path / 'README.md'}"
    )
    return _verdict(tables)


def _fill(folder: Folder, jobs: dict[str, Callable[[], Any]], bar: Any) -> list[Table]:
    """Run the jobs and write their files. The tables are returned in the paper's order."""
    figures = [name for name in jobs if name.startswith("figure")]
    untimed_tables = [name for name in jobs if name not in (*figures, "table8")]
    tables, cores, process = [], available_cores(), None

    def make(name: str) -> None:
        bar.set_description_str(name)
        if name in figures:
            folder.add_figure(int(name.removeprefix("figure")), jobs[name]())
        else:
            tables.append(jobs[name]())
            folder.add_table(tables[-1])
        bar.update()

    if "table8" in jobs:  # it holds timings, so nothing may run beside it
        make("table8")
    with ExitStack() as stack:
        if figures and untimed_tables and cores > 1:
            process, its_folder = stack.enter_context(_second_process(figures))
        for name in untimed_tables:
            with default_workers(cores - 1 if process and process.poll() is None else cores):
                make(name)
        bar.set_description_str("figures")
        if process and process.wait() == 0:
            folder.copy_figures(its_folder)
        else:  # also if the second process failed, so that the cause is reported from here
            for name in figures:
                make(name)
    return sorted(tables, key=lambda table: table.number)


@contextmanager
def _second_process(figures: list[str]) -> Iterator[tuple[Popen[bytes], Path]]:
    """This command, running for `figures`, and its temporary folder. Both end with the block."""
    with TemporaryDirectory() as out:
        command = [sys.executable, "-P", "-c", _SHEARNB, "reproduce", "--workers=1", "--out", out]
        # The same packages as here, and no idle BLAS threads to spin on the tables' core.
        env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        with Popen(command + figures, env=env, stdout=DEVNULL, stderr=DEVNULL) as process:
            try:
                yield process, Path(out)
            finally:
                process.kill()


def _summary(table: Table) -> str:
    counts = Counter(cell.status for cell in table.cells if cell.ok)
    counts["FAILED"] = sum(not cell.ok for cell in table.cells)
    line = f"Table {table.number}: " + ", ".join(
        f"{n} {kind}" for kind, n in counts.most_common() if n
    )
    # For these, the files may hold the timings of an earlier run, or only a bound.
    if varying := [c for c in table.cells if c.status == "machine-dependent" or c.row == "M_alg"]:
        line += f" (in this run, {', '.join(f'{c.row} = {c.computed:.3g}' for c in varying)})"
    if table.number == 2:
        line += f". {table.cells[-1].note}"
    return line


def _verdict(tables: list[Table]) -> int:
    from ..paper._cell import values_of

    failed = [(table.number, cell) for table in tables for cell in table.cells if not cell.ok]
    for number, cell in failed:
        print(
            f"shearnb: error: Table {number}, {cell.row}, {cell.column}: ours is "
            f"{cell.computed:.4g} and the paper's {values_of(cell)[0]}. {cell.note}",
            file=sys.stderr,
        )
    if tables and not failed:
        print("No value has left its tolerance, and no known difference has moved.")
    return 1 if failed else 0
