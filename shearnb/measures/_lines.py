"""[D5] shear invariance and [D7] geometric exactness: how a transform sees straight lines."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from .._runtime.types import Array, Key
from .._transform import ShearletTransform
from ._atoms import Probed, probed
from ._images import EDGES, edge_images, line_image, ridge_image
from ._protocol import NotApplicable, Scores, checked_method, direction, norm, not_applicable
from ._shearlets import NEEDS_GRID, Shearlets, Transform
from ._toolbox import Toolbox

_SHEAR = 0.5
_LEAST_DIRECTIONS = 6  # with fewer, the eight lines cannot be told apart
_GOLDEN = (1 + math.sqrt(5)) / 2  # its multiples, modulo 1, are irrational and evenly spread
_SAME_SLOPE = 1e-6


def shear_invariance(transform: Transform, *, method: str = "text") -> Scores:
    """[D5] How far shearing a line by ½ is from moving its coefficients to other bands.

    M_shear,j is the largest distance between a tile of the sheared line and the tile of the flat
    line that should equal it, over the norm of the image. The text's line passes through the
    origin. The toolbox's lies one row off, and it compares twin sums in its own scaling.

    Other transforms place coefficients differently, so the comparable method compares the norms of
    the bands, over that of their scale, at the middle scale and the finest. Its line has no
    staircase, whose aliases would swamp the error of any transform.
    """
    method, frame = checked_method(method), probed(transform)
    n = frame.side
    pairs = {j: found for j in frame.scales if (found := _sheared_pairs(frame, j))}
    if method == "comparable":
        return _shear_by_norms(frame, pairs)
    if not isinstance(transform, ShearletTransform):
        reason = 'it compares positions in sheared tiles; use method="comparable"'
        return not_applicable([f"M_shear,{j}" for j in frame.scales], reason)
    images = [line_image(n, shear, centred=method == "text") for shear in (0, _SHEAR)]
    flat, sheared = (_tiles(transform, image, method) for image in images)
    keys = dict(enumerate(Shearlets(transform).keys, start=1))  # band 0 is the low-pass
    scores: Scores = {}
    for j, found in pairs.items():
        # Cone 11 alone: the bands of a complex transform repeat each direction in cone 12.
        matched = [(keys[a], keys[b]) for a, b in found if keys[a][0] == keys[b][0] == 11]
        if any(transform.tile_shape(a) != transform.tile_shape(b) for a, b in matched):
            scores[f"M_shear,{j}"] = NotApplicable("the tiles of this scale differ in shape")
        else:
            distance = max(norm(sheared(a) - flat(b)) for a, b in matched)
            scores[f"M_shear,{j}"] = distance / norm(images[0])
    return scores


def geometric_exactness(transform: Transform, *, method: str = "text") -> Scores:
    """[D7] The growth with scale of the largest coefficients of eight lines.

    M_geo1 is for the bands aligned with each line and M_geo2 for all others: the slope of log₂ of
    the mean maximum against the scale j. The finest scale, which the grid cuts off, is left out,
    as are those with fewer than six directions. The text's lines pass through the origin. The
    authors' protocol has them one pixel off, and takes twin sums with the phased window.

    The comparable method takes atoms of unit norm, and slopes per octave of frequency. The paper's
    lines run along the very middles of shearlet bands, so it takes eight of irrational slope, and
    counts the nearest band on each side as aligned. Its "leakage" is the ratio of the two maxima at
    the last scale, as a slope says nothing of their size.
    """
    method, frame = checked_method(method), probed(transform)
    n, comparable = frame.side, method == "comparable"
    scales = [j for j in frame.scales[:-1] if _directions(frame, j) >= _LEAST_DIRECTIONS]
    names = ["M_geo1", "M_geo2", "leakage"] if comparable else ["M_geo1", "M_geo2"]
    if method == "authors" and not isinstance(transform, ShearletTransform):
        return not_applicable(names, NEEDS_GRID)
    if len(scales) < 2:
        return not_applicable(names, "it needs two scales with six directions or more")
    maxima = np.zeros((len(scales), 2))  # of the aligned bands, and of the others
    nearest = frame.flanking if comparable else frame.aligned
    for image, sector, slope in _eight_lines(n, method):
        if isinstance(transform, ShearletTransform) and method == "authors":
            peaks, own = _twin_peaks(transform, image, sector, scales)
        else:
            largest = [np.abs(values).max() for values in frame.forward(image)]
            peaks = own = np.multiply(largest, frame.gains if comparable else 1)
        for row, j in enumerate(scales):
            along = nearest(j, direction(slope, steep=sector == 2))
            others = [i for i in frame.at_scale(j) if i not in along]
            maxima[row] += own[along].max(), peaks[others].max()
    steps = [math.log2(frame.frequency(j)) if comparable else j for j in scales]
    growths, _ = np.polyfit(steps, np.log2(maxima), 1)
    leakage = [maxima[-1, 1] / maxima[-1, 0]] if comparable else []
    return dict(zip(names, map(float, [*growths, *leakage]), strict=True))


def _eight_lines(n: int, method: str) -> Iterator[tuple[Array, int, float]]:
    """Each line's image, sector and slope."""
    if method == "comparable":
        for k in range(1, 9):
            slope = 2 * (k * _GOLDEN % 1) - 1
            image = ridge_image(n, slope)
            yield (image.T.copy(), 2, slope) if k % 2 else (image, 1, slope)
    else:
        for label, image in edge_images(n, centred=method == "text").items():
            yield image, *EDGES[label]


def _twin_peaks(
    transform: ShearletTransform, image: Array, sector: int, scales: Sequence[int]
) -> tuple[Array, Array]:
    """The largest modulus of each band's twin sum at these scales; and the same in one sector only.

    A diagonal has half a tile in each sector, and the toolbox reads only the line's own.
    """
    toolbox, keys = Toolbox(transform, phased=True), Shearlets(transform).keys
    grid, (peaks, own) = toolbox.grid(image), np.zeros((2, 1 + len(keys)))
    for band, key in enumerate(keys, start=1):  # band 0 is the low-pass
        if key[1] in scales:
            peaks[band] = np.abs(toolbox.twin_sum(grid, key)).max()
            own[band] = peaks[band] if key[0] // 10 == sector else 0
    return peaks, own


def _shear_by_norms(frame: Probed, pairs: dict[int, list[tuple[int, int]]]) -> Scores:
    names = ("M_shear,middle", "M_shear,finest")
    scores = not_applicable(names, "a shear by ½ maps no band of that scale onto another")
    if not pairs:
        return scores
    # In each pair (a, b), the slope of a is that of b less the shear.
    images = (ridge_image(frame.shape[0], gradient) for gradient in (0, -_SHEAR))
    flat, sheared = (np.array([norm(c) for c in frame.forward(x)]) for x in images)
    for name, j in zip(names, (frame.middle_scale(), frame.scales[-1]), strict=True):
        if j in pairs:
            distance = float(max(abs(sheared[a] - flat[b]) for a, b in pairs[j]))
            scores[name] = distance / norm(flat[frame.at_scale(j)])
    return scores


def _sheared_pairs(frame: Probed, scale: int) -> list[tuple[int, int]]:
    """The bands (a, b) for lines v = t·u with |t| < 1, where b's slope is a's plus the shear."""
    tangents = {i: math.tan(math.radians(a)) for i, a in frame.orientations(scale).items()}
    t = {i: tangent for i, tangent in tangents.items() if abs(tangent) < 1 - _SAME_SLOPE}
    return [(a, b) for a in t for b in t if abs(t[b] - t[a] - _SHEAR) < _SAME_SLOPE]


def _tiles(transform: ShearletTransform, image: Array, method: str) -> Callable[[Key], Array]:
    """The text's single tiles, or the toolbox's twin sums."""
    if method == "text":
        return transform.forward(image).__getitem__
    toolbox = Toolbox(transform)
    return partial(toolbox.twin_sum, toolbox.grid(image))


def _directions(frame: Probed, scale: int) -> int:
    return len({round(degrees, 6) % 180 for degrees in frame.orientations(scale).values()})
