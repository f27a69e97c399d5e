"""The command that tests the paper's claims."""

from argparse import ArgumentParser, Namespace
from typing import Any


def register(commands: Any) -> None:
    parser: ArgumentParser = commands.add_parser(
        "verify",
        help="test the paper's claims on random examples",
        description="Test the claims of the paper and of this library on random examples, and "
        "refute the false ones. The exit status is 1 if a verdict is not the expected one.",
    )
    parser.add_argument(
        "claims", nargs="*", metavar="CLAIM", help="a name, as the report has it (default: all)"
    )
    parser.add_argument(
        "--examples", type=int, default=100, metavar="N", help="for each claim (default: 100)"
    )
    parser.add_argument("--seed", type=int, default=0, help="of the search (default: 0)")
    parser.set_defaults(run=_verify)


def _verify(options: Namespace) -> int:
    from .._verify import verify

    claims = options.claims or None
    report = verify(examples=options.examples, seed=options.seed, claims=claims, progress=True)
    unexpected = ", ".join(name for name, verdict in report.items() if not verdict.ok)
    print(report, end="\n\n")
    print("Every verdict is the expected one." if report.ok else f"Not as expected: {unexpected}")
    return 0 if report.ok else 1
