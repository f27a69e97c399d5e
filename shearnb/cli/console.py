"""Console output: symbols spelled out where the encoding lacks them, and a note on compiling."""

import codecs
import io
import logging
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_SPELLED_OUT = "shearnb-spelled-out"
_SYMBOLS = {"−": "-", "–": "-", "×": "x", "≤": "<=", "≥": ">=", "≈": "~", "½": "1/2", "ℓ": "l"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "").split()
    if name[:3] == ["GREEK", "SMALL", "LETTER"] and len(name) == 4:
        return name[3].lower(), error.start + 1
    return _SYMBOLS.get(character, ascii(character)[1:-1]), error.start + 1


codecs.register_error(_SPELLED_OUT, _spell_out)


@contextmanager
def any_text_printable() -> Iterator[None]:
    """Spell out what the console's encoding lacks, as cp1252 lacks σ, in place of failing."""
    with ExitStack() as stack:
        if isinstance(sys.stdout, io.TextIOWrapper):  # standard error escapes such text by itself
            stack.callback(sys.stdout.reconfigure, errors=sys.stdout.errors)
            sys.stdout.reconfigure(errors=_SPELLED_OUT)
        yield


class _CompilingNote(logging.Handler):
    said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.said:
            self.said = True
            print(
                "shearnb: compiling the kernels for this processor, which takes ten seconds or so; "
                "later runs load them from a cache",
                file=sys.stderr,
            )


def announce_compiling() -> None:
    """From now on, say so when the first kernel turns out not to be in the cache."""
    logger = logging.getLogger("shearnb.compiling")
    logger.addHandler(_CompilingNote())
    logger.setLevel(logging.INFO)
    logger.propagate = False
