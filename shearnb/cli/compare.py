"""The command that scores this transform against the other libraries that are installed."""

import sys
from argparse import Namespace
from typing import Any

_PACKAGES = ("numpy", "pyShearLab-MIND", "curvelets", "PyWavelets")


def register(commands: Any) -> None:
    task = "this transform against pyShearLab, curvelets and PyWavelets"
    description = f"Score {task}, where they are installed. It takes about a minute."
    parser = commands.add_parser("compare", help=f"score {task}", description=description)
    parser.add_argument(
        "--size",
        type=int,
        choices=[64, 128, 256],
        default=256,
        help="the side of the images (default: 256)",
    )
    parser.add_argument("--untimed", action="store_true", help="leave out the speed, [D6]")
    parser.add_argument("--markdown", action="store_true", help="print Markdown, not plain text")
    parser.add_argument(
        "--update",
        metavar="PAGE",
        help="also put it into this Markdown file, between <!-- scorecard --> and <!-- end -->",
    )
    parser.set_defaults(run=_compare)


def _compare(options: Namespace) -> int:
    from ..measures import scorecard
    from ..measures._pages import around_section, processor_name, rewrite_section, versions

    if options.update is not None:
        around_section(options.update, "scorecard")  # refuse a bad page before the work
    if sys.stderr.isatty():
        print("measuring; at the default size this takes about a minute", file=sys.stderr)
    card = scorecard(size=options.size, timed=not options.untimed)
    footer = f"With {versions(_PACKAGES)}."
    if not options.untimed:
        footer += f"\nTimed on one thread of {processor_name()}."
    markdown = f"{card.markdown()}\n{footer}"
    print(markdown if options.markdown else f"{card}\n\n{footer}")
    if options.update is not None:
        rewrite_section(options.update, "scorecard", markdown)
    return 0
