"""Numbers and names as text for a table."""

import re
from collections.abc import Iterable

from ._pages import table_lines


def rounded(value: float | None, digits: int) -> str:
    """As text, with that many significant digits: 0.0123, but 1.23e-3 and not 1.23e-03."""
    if value is None:
        return ""
    if not 0.01 <= abs(value) < 10**digits - 1:
        return re.sub(r"e\+?(-?)0?(?=\d)", r"e\1", f"{value:.{digits - 1}e}")
    return f"{value:#.{digits}g}".rstrip(".")


def markdown_grid(rows: Iterable[Iterable[str]]) -> str:
    """A table of plain text. The first row is the heading."""
    heading, *body = ([escape_markdown(text) for text in row] for row in rows)
    return "\n".join(table_lines(heading, body))


def escape_markdown(text: str) -> str:
    """Escapes what Markdown would act on, as in *a* and [a](b). M_alg and [D1] can stay."""
    text = re.sub(r"[\\`*|~]|](?=[(\[:])|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return re.sub(r"[&<>$]", lambda found: f"&#{ord(found[0])};", text)
