"""Filling in the masked pixels of planes: the channels of an image or a volume."""

from ..._runtime.types import Array
from ..inputs import Progress, ticker
from .depths import coarse_plate, depths_of
from .edges import INPAINTING, Inpainting
from .specks import fill_specks, specks_of
from .tiles import ValueRange, fill_tiles
from .windows import sheets_of, windows_of


def fill_in_place(
    planes: Array,
    mask: Array,
    workers: int | None,
    progress: Progress | None = None,
    recipe: Inpainting = INPAINTING,
) -> None:
    """Fill planes of shape (channels, *mask.shape), in any units. Some pixel must be known."""
    specks = specks_of(mask)
    windows = windows_of(mask & ~specks)
    for window in windows:
        # A window fills its specks at no cost, and beside a hole they would lack examples.
        specks[window.outer] &= ~window.own(specks)
    for plane in planes:
        fill_specks(plane, mask, specks)
    holes = mask & ~specks
    while (depths := depths_of(holes, windows)) is not None:
        for plane in planes:
            span = ValueRange.of(plane, holes)
            span.put(coarse_plate(span.normalised(plane, holes), holes), plane, depths)
        holes &= ~depths
        windows = windows_of(holes)
    sheets = sheets_of(windows)
    tick = ticker(progress, len(sheets) * len(planes) * recipe.steps)
    for sheet in sheets:
        owns = [window.own(holes) for window in sheet]
        for plane in planes:
            parts = [
                (plane[w.outer], holes[w.outer], own) for w, own in zip(sheet, owns, strict=True)
            ]
            fill_tiles(parts, recipe, workers, tick)
        for window, own in zip(sheet, owns, strict=True):
            holes[window.outer] &= ~own  # known to the next windows, which so join without a seam
