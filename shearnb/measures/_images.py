"""The images that the measures are taken on."""

from collections.abc import Iterator

import numpy as np

from .._runtime import checks
from .._runtime.memory.limit import require_memory
from .._runtime.types import Array
from .._transform import ShearletTransform
from ._protocol import PAPER_RTOL

REFERENCE_SCALE = 3  # of the shearlet that [D4] measures

# The lines of [D7]: (sector, slope). Sector 1 has v = slope · u, and sector 2 has u = slope · v.
EDGES = {
    "v = −u": (1, -1.0),
    "v = −u/2": (1, -0.5),
    "v = 0": (1, 0.0),
    "v = u/2": (1, 0.5),
    "u = v": (2, 1.0),
    "u = v/2": (2, 0.5),
    "u = 0": (2, 0.0),
    "u = −v/2": (2, -0.5),
}


def line_image(n: int, shear: float = 0.0, *, centred: bool = False) -> Array:
    """The toolbox's test line, one pixel thick on row N/2 − 1, sheared to the slope −`shear`.

    Pixel (u, v) takes the value at (u, v + shear · u), rounded away from zero and wrapped round.
    `centred` moves the result down by one row, through the origin, where the paper's text has it.
    """
    v, u = _coordinates(n)
    source = v + float(checks.exact_real(shear, "shear")) * u
    rounded = np.trunc(source + np.copysign(0.5, source))
    line = ((rounded + 1) % n == 0).astype(float)
    return np.roll(line, 1, axis=0) if checks.flag(centred, "centred") else line


def ridge_image(n: int, slope: float) -> Array:
    """The line v = slope · u with no staircase to alias, faded out towards the border."""
    v, u = _coordinates(n)
    return np.sinc(v - slope * u) * np.cos(np.pi * u / n) ** 2


def edge_images(n: int, *, centred: bool = False) -> dict[str, Array]:
    """The eight lines of [D7], by their equations. u runs along a row, and v down a column.

    Like the toolbox's, each lies one pixel off its equation, unless it is `centred`.
    """
    lines = {label: line_image(n, -t, centred=centred) for label, (_, t) in EDGES.items()}
    return {label: x if EDGES[label][0] == 1 else x.T.copy() for label, x in lines.items()}


def reference_atom(transform: ShearletTransform, as_published: bool = True) -> Array:
    """The real image of [D4]: the shearlets of the tiles (11, 3, 0) and (12, 3, 0), centred.

    The text asks for the sum of the two shearlets, which live on the grid; their image is the
    inverse transform of two unit coefficients. The published values are those of another image:
    the one whose pseudo-polar transform is nearest to the two *squared* windows, found by
    conjugate gradients to the paper's residual of 1e-6.
    """
    if not isinstance(transform, ShearletTransform):
        raise TypeError(f"transform must be a ShearletTransform, got {type(transform).__name__}")
    if REFERENCE_SCALE not in transform.scales:
        raise ValueError(
            f"the reference shearlet is at scale {REFERENCE_SCALE}, but this transform has the "
            f"scales {transform.scales[0]} to {transform.scales[-1]}; use a larger image, or more "
            "scales"
        )
    as_published = checks.flag(as_published, "as_published")
    # Given one tile of W √w, the inverse solves P* w P x = P* w · (that tile's window)².
    roots = transform.window(np.sqrt(transform.weights)) if as_published else None
    kept = transform.zeros()
    for key in [(11, REFERENCE_SCALE, 0), (12, REFERENCE_SCALE, 0)]:
        unit = np.zeros(transform.tile_shape(key))
        unit[0, 0] = 1
        kept[key] = unit if roots is None else roots[key]
    image = transform.inverse(kept, rtol=PAPER_RTOL if as_published else None)
    return np.ascontiguousarray(image.real)


def random_images(
    shape: tuple[int, ...], count: int, seed: int = 0, *, uniform: bool = False
) -> Iterator[Array]:
    """Standard normal pixels, as the text says, or `uniform` ones on [0, 1)."""
    count = checks.integer(count, "count", minimum=1)
    generator = np.random.default_rng(checks.integer(seed, "seed", minimum=0))
    draw = generator.random if uniform else generator.standard_normal
    return (draw(shape) for _ in range(count))


def gaussian_image(n: int, *, as_published: bool) -> Array:
    """The Gaussian of [D8]. The text's has a variance of 256 pixels², and is centred.

    The toolbox's is exp(−r²/N), which is the same at N = 512 only, and is centred on u = v = −1.
    """
    v, u = _coordinates(n)
    centre, variance = (-1, n / 2) if as_published else (0, 256)
    return np.exp(-((u - centre) ** 2 + (v - centre) ** 2) / (2 * variance))


def cartoon_image(n: int) -> Array:
    """Smooth shading, cut by two smooth closed curves of arbitrary shape. The border is zero.

    Each pixel is the mean of 4 × 4 samples, so that the curves have no staircase.
    """
    v, u = _coordinates(n)
    image = np.zeros((n, n))
    for down, along in np.ndindex(4, 4):
        z = (u + along / 4 + 1j * (v + down / 4)) / (n / 2)
        angle = np.angle(z)
        blob = np.abs(z) < 0.62 + 0.13 * np.cos(3 * angle + 0.4) + 0.05 * np.sin(5 * angle)
        turned = (z - 0.08 + 0.03j) * np.exp(-0.5j)
        ellipse = np.hypot(turned.real / 0.33, turned.imag / 0.17) < 1
        image += blob * (0.75 + 0.2 * z.real - 0.15 * z.imag**2) - 0.45 * ellipse
    return image / 16


def _coordinates(n: int) -> tuple[Array, Array]:
    """v as a column and u as a row, each from −N/2 to N/2 − 1."""
    n = checks.integer(n, "n", minimum=2, even=True)
    require_memory(100 * n * n, f"a test image of side {n}")  # a dozen arrays of doubles
    steps = np.arange(-n // 2, n // 2)
    return steps[:, None], steps[None, :]
