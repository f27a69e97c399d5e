"""The `shearnb` command. Each module here adds its subcommands with `register`."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from .._runtime.threads import default_workers
from . import compare, console, images, reproduce, restore, verify

_NEGATIVE_NUMBER = re.compile(r"-([\d.]+(e[-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {_one_line(message)} (see '{self.prog} --help')\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error is one line on standard error."""
    if arguments is None:  # a program that calls this has its own say over logging
        console.announce_compiling()
    try:
        with console.any_text_printable():
            options = _parser().parse_args(
                _with_numbers_attached(sys.argv[1:] if arguments is None else arguments)
            )
            with default_workers(options.workers):
                return int(options.run(options))
    except (ValueError, TypeError, OSError, ImportError, MemoryError, RuntimeError) as error:
        print(f"shearnb: error: {_one_line(str(error) or type(error).__name__)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("shearnb: interrupted", file=sys.stderr)
        return 130


def _parser() -> _Parser:
    parser = _Parser(prog="shearnb", description="The fast digital shearlet transform.")
    parser.add_argument("--version", action="version", version=f"shearnb {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (reproduce, verify, images, restore, compare):
        module.register(commands)
    for command in commands.choices.values():
        command.add_argument(
            "--workers",
            type=_thread_count,
            metavar="N",
            help="the most threads to use (default: one for each available core)",
        )
    return parser


def _with_numbers_attached(arguments: Sequence[str]) -> list[str]:
    """argparse takes -1e38 and -inf for options, unless an equals sign ties them to theirs."""
    words: list[str] = []
    for word in arguments:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and _NEGATIVE_NUMBER.fullmatch(word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _thread_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number, at least 1; got {text!r}")
    return int(text)


def _one_line(message: str) -> str:
    return " ".join(message.splitlines())
