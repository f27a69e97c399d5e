"""The folder for the pages and pictures that each build makes afresh."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "docs" / "generated"


def write(name: str, content: str | bytes) -> str:
    """Write a file there, and return its path as Sphinx takes it."""
    path = FOLDER / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return "/" + path.relative_to(ROOT).as_posix()


def toctree(entries: list[str], options: str = ":hidden:") -> str:
    return "\n".join(["\n\n```{toctree}", options, "", *entries, "```\n"])


def matching(pattern: str) -> list[str]:
    found = ["/" + path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern)]
    return sorted(found)
