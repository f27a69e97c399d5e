"""Filling in the masked pixels of planes: the channels of an image or a volume."""

from ..._runtime.job import Job
from ..._runtime.types import Array
from .edges import INPAINTING, Inpainting, sharpened_together
from .smooth import coarse_plate
from .specks import fill_specks, specks_of
from .tiles import ValueRange, WindowFilling
from .windows import depths_of, sheets_of, windows_of


def fill_in_place(planes: Array, mask: Array, job: Job, recipe: Inpainting = INPAINTING) -> None:
    """Fill planes of shape (channels, *mask.shape), in any units. Some pixel must be known."""
    specks = specks_of(mask)
    windows = windows_of(mask & ~specks)
    for window in windows:
        # A window fills its specks at no cost, and beside a hole they would lack examples.
        specks[window.outer] &= ~window.own(specks)
    for plane in planes:
        fill_specks(plane, mask, specks)
    holes = mask & ~specks
    while (depths := depths_of(holes, windows)) is not None:  # a coarse grid sees these whole
        for plane in planes:
            span = ValueRange.of(plane, holes)
            span.put(coarse_plate(span.normalised(plane, holes), holes), plane, depths)
        holes &= ~depths
        windows = windows_of(holes)
    sheets = sheets_of(windows)
    for index, sheet in enumerate(sheets):
        masks, owns = [holes[each.outer] for each in sheet], [each.own(holes) for each in sheet]
        for channel, plane in enumerate(planes):
            tiles = map(WindowFilling, (plane[window.outer] for window in sheet), masks, owns)
            rough = [tile for tile in tiles if tile.unit]
            part = job.part(index, len(sheets)).part(channel, len(planes))
            estimates = sharpened_together([tile.start for tile in rough], recipe, part)
            for tile, estimate in zip(rough, estimates, strict=True):
                tile.finish(estimate)
        for window, own in zip(sheet, owns, strict=True):
            holes[window.outer] &= ~own  # known to the next windows, which so join without a seam
