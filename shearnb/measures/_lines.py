"""[D5] shear invariance and [D7] geometric exactness: how a transform sees straight lines."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._runtime.types import Array, Key
from .._transform import ShearletTransform
from ._atoms import Probed, aligned, at_scale, flanking, orientations, probed, scales_of
from ._images import EDGES, edge_images, line_image, ridge_image
from ._protocol import Band, NotApplicable, Scores, checked_method, norm, not_applicable, side
from ._shearlets import NEEDS_GRID, Shearlets, Transform
from ._toolbox import Toolbox

_SHEAR = 0.5
_GEOMETRY = ("M_geo1", "M_geo2")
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
    n, scales = side(frame.shape), scales_of(frame.bands)
    pairs = {j: found for j in scales if (found := _sheared_pairs(frame.bands, j))}
    if method == "comparable":
        return _shear_by_norms(frame, pairs)
    images = [line_image(n, shear, centred=method == "text") for shear in (0, _SHEAR)]
    if not isinstance(transform, ShearletTransform):
        reason = 'it compares positions in sheared tiles; use method="comparable"'
        return not_applicable([f"M_shear,{j}" for j in scales], reason)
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
    n, bands = side(frame.shape), frame.bands
    scales = [j for j in scales_of(bands)[:-1] if _directions(bands, j) >= _LEAST_DIRECTIONS]
    if method == "authors" and not isinstance(transform, ShearletTransform):
        return not_applicable(_GEOMETRY, NEEDS_GRID)
    if len(scales) < 2:
        names = (*_GEOMETRY, "leakage") if method == "comparable" else _GEOMETRY
        return not_applicable(names, "it needs two scales with six directions or more")
    if method == "comparable":
        return _geometry_by_octaves(frame, scales)
    maxima = np.zeros((2, len(scales)))
    for label, image in edge_images(n, centred=method == "text").items():
        sector, gradient = EDGES[label]
        peaks, sectors = _peaks(transform, image, method, scales)
        # A diagonal has half a tile in each sector, and the toolbox reads only the line's own.
        own = np.where(sectors == sector, peaks, 0) if method == "authors" else peaks
        angle = math.degrees(math.atan(gradient))
        for column, j in enumerate(scales):
            along = aligned(bands, j, angle if sector == 1 else 90 - angle)
            others = [i for i in at_scale(bands, j) if i not in along]
            maxima[:, column] += own[along].max(), peaks[others].max()
    return _growth(scales, maxima)


def _peaks(
    transform: Transform, image: Array, method: str, scales: Sequence[int]
) -> tuple[Array, Array]:
    """The largest modulus of each band at these scales, and its sector: 1, 2, or 0 for none."""
    if not isinstance(transform, ShearletTransform):
        peaks = [np.abs(values).max() for values in probed(transform).forward(image)]
        return np.array(peaks), np.zeros(len(peaks))
    tiles, keys = _tiles(transform, image, method, phased=True), Shearlets(transform).keys
    peaks = [np.abs(tiles(key)).max() if key[1] in scales else 0 for key in keys]
    return np.array([0, *peaks]), np.array([0, *(cone // 10 for cone, _, _ in keys)])


def _growth(x: Sequence[float], maxima: Array) -> Scores:
    """The slopes of log₂ of the aligned maxima (row 0) and of the others (row 1)."""
    slopes, _ = np.polyfit(x, np.log2(maxima.T), 1)
    return dict(zip(_GEOMETRY, slopes.tolist(), strict=True))


def _geometry_by_octaves(frame: Probed, scales: Sequence[int]) -> Scores:
    maxima = np.zeros((2, len(scales)))
    for k in range(1, 9):
        gradient = 2 * (k * _GOLDEN % 1) - 1
        image, angle = ridge_image(frame.shape[0], gradient), math.degrees(math.atan(gradient))
        if k % 2:
            image, angle = image.T.copy(), 90 - angle
        peaks = np.array([np.abs(values).max() for values in frame.forward(image)]) * frame.gains
        for column, j in enumerate(scales):
            along = flanking(frame.bands, j, angle)
            others = [i for i in at_scale(frame.bands, j) if i not in along]
            maxima[:, column] += peaks[along].max(), peaks[others].max()
    octaves = [math.log2(frame.frequency(j)) for j in scales]
    aligned_peak, other_peak = maxima[:, -1]
    return {**_growth(octaves, maxima), "leakage": float(other_peak / aligned_peak)}


def _shear_by_norms(frame: Probed, pairs: dict[int, list[tuple[int, int]]]) -> Scores:
    names = ("M_shear,middle", "M_shear,finest")
    scores = not_applicable(names, "a shear by ½ maps no band of that scale onto another")
    if not pairs:
        return scores
    # In each pair (a, b), the slope of a is that of b less the shear.
    images = (ridge_image(frame.shape[0], gradient) for gradient in (0, -_SHEAR))
    flat, sheared = (np.array([norm(c) for c in frame.forward(x)]) for x in images)
    for name, j in zip(names, (frame.middle_scale(), scales_of(frame.bands)[-1]), strict=True):
        if j in pairs:
            distance = float(max(abs(sheared[a] - flat[b]) for a, b in pairs[j]))
            scores[name] = distance / norm(flat[at_scale(frame.bands, j)])
    return scores


def _sheared_pairs(bands: Sequence[Band], scale: int) -> list[tuple[int, int]]:
    """The bands (a, b) for lines v = t·u with |t| < 1, where b's slope is a's plus the shear."""
    tangents = {i: math.tan(math.radians(a)) for i, a in orientations(bands, scale).items()}
    t = {i: tangent for i, tangent in tangents.items() if abs(tangent) < 1 - _SAME_SLOPE}
    return [(a, b) for a in t for b in t if abs(t[b] - t[a] - _SHEAR) < _SAME_SLOPE]


def _tiles(
    transform: ShearletTransform, image: Array, method: str, *, phased: bool = False
) -> Callable[[Key], Array]:
    """The text's single tiles, or the toolbox's twin sums: a tile plus the opposite cone's."""
    if method == "text":
        return transform.forward(image).__getitem__
    toolbox = Toolbox(transform, phased=phased)
    grid = toolbox.grid(image)

    def twin_sum(key: Key) -> Array:
        cone, j, s = key
        cones = (11, 12) if cone < 20 else (21, 22)
        first, second = (toolbox.tile(grid, (each, j, s)) for each in cones)
        return first + second

    return twin_sum


def _directions(bands: Sequence[Band], scale: int) -> int:
    return len({round(degrees, 6) % 180 for degrees in orientations(bands, scale).values()})
