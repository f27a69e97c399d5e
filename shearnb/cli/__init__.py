"""The `shearnb` command. Each module here adds its subcommands with `register`."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from . import compare, images, reproduce


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {_one_line(message)} (see '{self.prog} --help')\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error is one line on standard error."""
    parser = _Parser(prog="shearnb", description="The fast digital shearlet transform.")
    parser.add_argument("--version", action="version", version=f"shearnb {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (reproduce, images, compare):
        module.register(commands)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options))
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print(f"shearnb: error: {_one_line(str(error) or type(error).__name__)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("shearnb: interrupted", file=sys.stderr)
        return 130


def _one_line(message: str) -> str:
    return " ".join(message.splitlines())
