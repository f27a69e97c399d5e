"""The paper's algorithms as plain loops, to be read beside it, stepped through and changed.

The transform is S = W √w P, equation (3.1). This file builds its three factors in the order of
the paper's Section 2, and then puts them together as the paper's appendix does:

1. P, the pseudo-polar Fourier transform: `frft`, `ppft` and `ppft_adjoint`
2. w, the weights that make P nearly keep norms: `grid_weights`
3. W, the windowing: `window` and `window_adjoint`
4. S, its adjoint and its inverse: `forward`, `adjoint` and `inverse`

It shares no code with `ShearletTransform`, so their agreement is evidence for both. It takes only
even squares, works in double precision, and returns complex arrays, also for a real image. With
``NUMBA_DISABLE_JIT=1`` in the environment, a debugger can step into every loop.

Notes
-----
Sections and equations are numbered as in the preprint, arXiv:1106.1319. Its symbols are:

- N, the side of the image, and R, the oversampling. Both are even.
- I(u, v), the image, for −N/2 ≤ u, v < N/2. It is ``image[v + N/2, u + N/2]``.
- J(k, ℓ), values on the pseudo-polar grid, for the radii −RN/2 ≤ k ≤ RN/2 and the slopes
  −N/2 ≤ ℓ ≤ N/2. They are ``grid[sector, k + RN/2, ℓ + N/2]``, with sector 0 for Ω¹ and 1 for Ω².
- ι, the cone. The cones 11 and 12 are Ω¹ at k > 0 and k < 0, and the cones 21 and 22 are Ω².
- j and s, the scale and the shear. A *tile* is the matrix of coefficients for one (ι, j, s).
"""

# mypy: allow-untyped-decorators
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.fft
import scipy.optimize
from numba import njit
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "adjoint",
    "forward",
    "frft",
    "grid_weights",
    "inverse",
    "ppft",
    "ppft_adjoint",
    "window",
    "window_adjoint",
]

# 1. The pseudo-polar Fourier transform P (Sections 2.1 and 5.2)


def frft(x: ArrayLike, alpha: ArrayLike) -> NDArray[Any]:
    """The fractional Fourier transform of Section 5.2: Σ x(j) exp(−2πi j k α), for each k.

    Both j and k run from −N/2 to N/2. `x` is a vector of length N + 1, or a matrix of such rows.
    `alpha` is a real number, or one for each row. (The paper allows a complex α, but uses none.)
    The adjoint is ``frft(x, -alpha)``.

    The paper cites the method. Since 2jk = j² + k² − (k − j)², the sum is z(k) Σ x(j) z(j)
    conj z(k − j), with the chirp z(j) = exp(−πi α j²). That is a convolution, which FFTs compute.
    """
    x = np.asarray(x, dtype=complex)
    if x.ndim not in (1, 2) or x.shape[-1] % 2 == 0:
        raise ValueError(f"x must be a vector or rows of odd length N + 1, not of shape {x.shape}")
    if np.iscomplexobj(alpha) or np.shape(alpha) not in ((), x.shape[:-1]):
        raise ValueError("alpha must be a real number, or one for each row of x")
    rows = np.atleast_2d(x)
    alphas = np.full(len(rows), alpha, dtype=float)
    N = rows.shape[1] - 1

    chirped = _times_chirp(rows, alphas)  # x(j) z(j)
    conjugate_chirp = _times_chirp(np.ones((len(rows), 2 * N + 1), complex), -alphas)

    # The lags k − j run from −N to N, so with 2N + 1 points or more none of them wraps round.
    length = scipy.fft.next_fast_len(2 * N + 1)
    spectrum = scipy.fft.fft(chirped, length) * scipy.fft.fft(conjugate_chirp, length)
    convolved = scipy.fft.ifft(spectrum)

    # The two factors start at j = −N/2 and at the lag −N, so k = −N/2 is at the index N.
    return _times_chirp(convolved[:, N : 2 * N + 1].copy(), alphas).reshape(x.shape)


@njit
def _times_chirp(rows: NDArray[Any], alphas: NDArray[Any]) -> NDArray[Any]:
    """Each row times its chirp z(j) = exp(−πi α j²), with j = 0 in the middle of the row."""
    result = np.empty_like(rows)
    count, length = rows.shape
    for row in range(count):
        for column in range(length):
            j = column - length // 2
            result[row, column] = rows[row, column] * np.exp(-1j * np.pi * alphas[row] * j**2)
    return result


def ppft(image: ArrayLike, oversampling: int = 8) -> NDArray[Any]:
    """The pseudo-polar Fourier transform (2.5), by the four steps of Algorithm 1 for each sector.

    It is Σ I(u, v) exp(−2πi (u ωx + v ωy) / m₀) with m₀ = 2(RN + 1)/R, at the frequencies
    (ωx, ωy) = (2k/R) (−2ℓ/N, 1) in Ω¹ and (2k/R) (1, −2ℓ/N) in Ω², equations (2.2) and (2.3).
    Part c of Algorithm A.1 is the same, but its comments swap the names u and v.
    """
    image = np.asarray(image, dtype=complex)
    N, R = _checked_side(image), _checked_even(oversampling, "oversampling")
    grid = np.empty((2, R * N + 1, N + 1), complex)
    for sector, pixels in enumerate([image, image.T]):  # Ω² is Ω¹ of the transposed image
        padded = np.zeros((R * N + 1, N), complex)
        padded[_image_rows(N, R)] = pixels  # step 1: pad along v
        by_radius = _centred_fft(padded)  # step 2: F₁ takes v to k
        by_radius = np.pad(by_radius, [(0, 0), (0, 1)])  # step 3: a zero at u = N/2
        grid[sector] = frft(by_radius, _fractions(N, R))  # step 4: the frFT takes u to ℓ
    return grid


def ppft_adjoint(grid: ArrayLike) -> NDArray[Any]:
    """The adjoint P* of Section 3: steps 4 to 1 of `ppft`, as in part e of Algorithm A.2."""
    grid = np.asarray(grid, dtype=complex)
    N, R = _checked_grid(grid.shape, "grid")
    images = []
    for sector in range(2):
        by_radius = frft(grid[sector], -_fractions(N, R))  # step 4
        by_radius = by_radius[:, :N]  # step 3: the adjoint of padding is cropping
        # Misprint: A.2 applies F₁ here. Its adjoint is needed, which is conj(F₁ conj(x)).
        padded = _centred_fft(by_radius.conj()).conj()  # step 2
        images.append(padded[_image_rows(N, R)])  # step 1
    return images[0] + images[1].T  # Misprint: A.2 does not transpose the second sector back.


def _image_rows(N: int, R: int) -> slice:
    """Where the rows −N/2 ≤ v < N/2 lie among the RN + 1 rows of the padded image."""
    return slice(R * N // 2 - N // 2, R * N // 2 + N // 2)


def _centred_fft(columns: NDArray[Any]) -> NDArray[Any]:
    """F₁ of Section 5.2: the FFT down each column, with the index 0 in the middle of both."""
    spectrum = scipy.fft.fft(scipy.fft.ifftshift(columns, axes=0), axis=0)
    return scipy.fft.fftshift(spectrum, axes=0)


def _fractions(N: int, R: int) -> NDArray[Any]:
    """The fraction α of Algorithm 1, step 4, for each radius k."""
    k = np.arange(-R * N // 2, R * N // 2 + 1)
    return -k / ((R * N + 1) * N / 2)


# 2. The weights w (Section 2.2)


def grid_weights(n: int, oversampling: int = 8, design: str = "choice1") -> NDArray[Any]:
    """The weights for images of side N = `n`, as a real array on the grid (Section 2.2).

    P keeps norms if Σ w cos(2π (u ωx + v ωy) / m₀) = δ(u, v) at every lag (u, v) between two
    pixels. That is (2.7). We write w as Σ cᵢ wᵢ with the basis functions wᵢ of `design`
    (``"choice1"``, ``"choice2"`` or ``"choice3"``), and fit coefficients cᵢ ≥ 0 to it.
    Misprint: the paper fits (2.10), a folded form of (2.7) that lacks the terms of one sector.

    The array holds the centre and the seams more than once, and each entry has its own weight.
    Definition 2.2 makes up for those repeats with a factor C. Here C² is part of w instead.
    """
    N, R = _checked_even(n, "n"), _checked_even(oversampling, "oversampling")
    k, ell = np.mgrid[-R * N // 2 : R * N // 2 + 1, -N // 2 : N // 2 + 1]
    basis = _basis_functions(abs(k), abs(ell), design)

    # A has a column for each basis function, and a row for each lag 0 ≤ u, v < N. The negative lags
    # repeat these by symmetry. The paper lists them too, but its tables come from a fit without.
    A = np.stack([_cosine_sums(w_i, k, ell).ravel() for w_i in basis], axis=1)
    delta = np.zeros(N * N)
    delta[0] = 1
    # The text suggests minimising ‖A c − δ‖ over c ≥ 0. The authors' code minimises ‖Aᵀ(A c − δ)‖,
    # and so do we. For Choice 1 the two differ, and this one gives the paper's Table 3.
    coefficients, _ = scipy.optimize.nnls(A.T @ A, A.T @ delta)
    w = sum(c_i * w_i for c_i, w_i in zip(coefficients, basis, strict=True))
    return np.stack([w, w])  # the symmetry [S1]: both sectors have the same weights


def _cosine_sums(w: NDArray[Any], k: NDArray[Any], ell: NDArray[Any]) -> NDArray[Any]:
    """The left side of (2.7) at the lags 0 ≤ u, v < N, for the weights `w` in both sectors.

    It is the real part of P* w. But P* gives the lags −N/2 ≤ u, v < N/2, so we first multiply w by
    exp(2πi (N/2) (ωx + ωy) / m₀), which adds N/2 to u and to v.
    """
    N, R = _checked_grid((2, *w.shape), "w")
    m0 = 2 * (R * N + 1) / R
    omega_x_plus_y = (2 * k / R) * (1 - 2 * ell / N)  # the same in both sectors
    shifted = w * np.exp(2j * np.pi * (N / 2) * omega_x_plus_y / m0)
    return ppft_adjoint([shifted, shifted]).real


def _basis_functions(k: NDArray[Any], ell: NDArray[Any], design: str) -> list[NDArray[Any]]:
    """The functions w₁, w₂, … of Section 2.2.1 on one sector, from each entry's |k| and |ℓ|."""
    last_k, last_ell = k.max(), ell.max()  # RN/2 and N/2
    centre = k == 0
    boundary = k == last_k
    seam = ell == last_ell  # Misprint: the paper has ωx = ωy, which is only one of the two seams.
    if design == "choice1":
        between = (k > 1) & (k < last_k)
        return [
            centre,
            k == 1,
            boundary & seam,
            boundary & ~seam,
            k * (between & seam),
            (k == last_k - 3) & seam,
            k * (between & ~seam),
        ]
    if design == "choice2":
        between = (k >= 1) & (k < last_k)
        return [
            centre,
            boundary & seam,
            boundary & ~seam,
            k * (between & seam),
            k * (between & ~seam),
        ]
    if design == "choice3":
        # Misprint: the paper leaves out the factor |k|, the radii 1 and RN/2, and the rays ℓ < 0.
        # The authors' code has them, and with them we get the paper's Table 3.
        return [centre] + [k * (ell == ray) for ray in range(last_ell + 1)]
    raise ValueError(f"design must be 'choice1', 'choice2' or 'choice3', not {design!r}")


# 3. The windowing W (Section 2.3). The paper also writes W for one of its window functions.


@njit
def nu(x: float) -> float:
    """The ramp ν of (5.1), which rises from 0 to 1 with ν(x) + ν(1 − x) = 1."""
    if x <= 0:
        return 0.0
    if x <= 1 / 2:
        return 2 * x**2
    if x <= 1:
        return 1 - 2 * (1 - x) ** 2
    return 1.0


@njit
def W0(xi: float) -> float:
    """The low-pass window of Section 5.1.3. It is 1 up to |ξ| = ¼, and falls to 0 at |ξ| = 1."""
    if abs(xi) >= 1:
        return 0.0
    return math.cos(math.pi / 2 * nu(4 / 3 * abs(xi) - 1 / 3))


@njit
def W(xi: float) -> float:
    """The radial window of Section 5.1.3. It rises from |ξ| = ¼ to 1, and falls to 0 at |ξ| = 4."""
    # Misprint: (2.12) has [−4, ¼] for [−4, −¼].
    if abs(xi) <= 1:
        return math.sin(math.pi / 2 * nu(4 / 3 * abs(xi) - 1 / 3))
    return W0(xi / 4)  # the paper's cos(π/2 ν(|ξ|/3 − 1/3))


@njit
def V(xi: float) -> float:
    """The angular window of Section 5.1.3, a bump on [−1, 1]."""
    # Misprint: Section 5.1.3 has √(ν(1 + ξ) + ν(1 − ξ)), which is √2 at 0 and so breaks (2.15).
    return math.sqrt(nu(1 - abs(xi)))


def _lowest_scale(R: int) -> int:
    """The scale j_L of Section 2.3, whose window is the first to reach k = 1."""
    return -math.ceil(math.log2(R / 2) / 2)  # Misprint: A.1 and A.2 have log₄(R/4).


def _tile_keys(N: int, R: int) -> Iterator[tuple[int, int, int]]:
    """Every (ι, j, s): the three loops of Algorithm A.1, part e."""
    highest_scale = math.ceil(math.log2(N) / 2)  # j_H = ⌈log₄ N⌉
    for cone in (11, 12, 21, 22):
        for j in range(_lowest_scale(R), highest_scale + 1):
            largest_shear = 2**j if j >= 0 else 0  # A.1 calls this number `tile`
            for s in range(-largest_shear, largest_shear + 1):
                yield cone, j, s


def _support(N: int, R: int, j: int, s: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The radii |k| and the slopes ℓ under the window of a tile: (2.18) to (2.21).

    Their counts are the tile's shape, (2.22) and (2.23). The paper takes the ends of both ranges
    to be whole numbers. Where they are not, we round them inwards.
    """
    first_k = math.ceil(4.0 ** (j - 1) * R / 2)
    last_k = math.floor(4.0 ** (j + 1) * R / 2)
    last_k = min(last_k, R * N // 2)  # Misprint: (2.22) stops at the grid's edge only for j = j_H.

    first_ell, last_ell = -N // 2, N // 2  # below the scale 0, one tile holds all slopes
    if j >= 0:
        first_ell = max(first_ell, math.ceil((s - 1) * N / 2 ** (j + 1)))
        last_ell = min(last_ell, math.floor((s + 1) * N / 2 ** (j + 1)))
    return np.arange(first_k, last_k + 1), np.arange(first_ell, last_ell + 1)


@njit
def _times_window(
    block: NDArray[Any], radii: NDArray[Any], slopes: NDArray[Any], N: int, R: int, j: int, s: int
) -> NDArray[Any]:
    """A block of the grid times the window W(4⁻ʲ 2k/R) V(s − 2ʲ⁺¹ ℓ/N) of Definition 2.2."""
    result = np.empty_like(block)
    for row, k in enumerate(radii):
        radial = W(4.0**-j * 2 * k / R)
        for column, ell in enumerate(slopes):
            angular = V(s - 2 ** (j + 1) * ell / N) if j >= 0 else 1.0  # V₀ is 1
            result[row, column] = block[row, column] * radial * angular
    return result


def _block_index(N: int, R: int, cone: int, radii: NDArray[Any], slopes: NDArray[Any]) -> Any:
    """The index of a tile's block in a grid array: rows by increasing |k|, columns by ℓ.

    NumPy broadcasts the column of radii against the row of slopes, which picks a rectangle.
    """
    sector = 0 if cone in (11, 12) else 1
    k = radii if cone in (11, 21) else -radii
    return sector, k[:, np.newaxis] + R * N // 2, slopes + N // 2


def _lowpass_window(N: int, R: int) -> tuple[slice, NDArray[Any]]:
    """The rows k = −1, 0, 1 of a grid array, and W₀(4^(−j_L) 2k/R) on them: 0, 1 and 0."""
    rows = slice(R * N // 2 - 1, R * N // 2 + 2)
    values = [W0(4.0 ** -_lowest_scale(R) * 2 * k / R) for k in (-1, 0, 1)]
    return rows, np.array(values)[:, np.newaxis]


def window(grid: ArrayLike) -> dict[Any, NDArray[Any]]:
    """The windowing W: Algorithm A.1, part e. It keeps the norm of any grid array (Theorem 2.3).

    The result has a tile under each key (ι, j, s). Under ``"lowpass"`` it has the coefficients of
    the scaling functions, of shape (2, 3, N + 1): a matrix for each sector.

    The entry r of a tile is the coefficient of Definition 2.2 at the position −r, modulo the tile's
    shape, times a phase. The definition's factor C is left to `grid_weights`.
    """
    grid = np.asarray(grid, dtype=complex)
    N, R = _checked_grid(grid.shape, "grid")
    c: dict[Any, NDArray[Any]] = {}
    for cone, j, s in _tile_keys(N, R):
        radii, slopes = _support(N, R, j, s)
        block = grid[_block_index(N, R, cone, radii, slopes)]
        windowed = _times_window(block, radii, slopes, N, R, j, s)
        # "ortho" divides by the root of the tile's size, as Definition 2.2 does.
        c[cone, j, s] = scipy.fft.ifft2(windowed, norm="ortho")

    # Misprint: A.1 takes no inverse FFT of the low-pass, though Definition 2.2 has one.
    rows, lowpass_window = _lowpass_window(N, R)
    c["lowpass"] = scipy.fft.ifft2(grid[:, rows] * lowpass_window, norm="ortho")
    return c


def window_adjoint(c: Mapping[Any, ArrayLike], shape: tuple[int, ...]) -> NDArray[Any]:
    """The adjoint W*, onto a grid array of this `shape`: Algorithm A.2, part c."""
    N, R = _checked_grid(shape, "the grid")
    if set(c) != {"lowpass", *_tile_keys(N, R)}:
        raise ValueError(f"c must have the keys that `window` gives for N = {N} and R = {R}")
    grid = np.zeros(shape, complex)
    rows, lowpass_window = _lowpass_window(N, R)
    lowpass = _checked_tile(c, "lowpass", (2, 3, N + 1))
    grid[:, rows] = scipy.fft.fft2(lowpass, norm="ortho") * lowpass_window

    for cone, j, s in _tile_keys(N, R):
        radii, slopes = _support(N, R, j, s)
        tile = _checked_tile(c, (cone, j, s), (len(radii), len(slopes)))
        block = scipy.fft.fft2(tile, norm="ortho")
        windowed = _times_window(block, radii, slopes, N, R, j, s)
        # Misprint: A.2 assigns the block. The windows overlap, so it must be added.
        grid[_block_index(N, R, cone, radii, slopes)] += windowed
    return grid


# 4. The transform, its adjoint and its inverse (Section 3 and the appendix)


def forward(image: ArrayLike, w: ArrayLike) -> dict[Any, NDArray[Any]]:
    """The shearlet transform S = W √w P of (3.1): Algorithm A.1.

    The weights `w` are a grid array, as from `grid_weights`, and their shape sets R. The result is
    a dict, with ``"lowpass"`` and a tile for each (ι, j, s) in all four cones.
    """
    w = _checked_weights(w)
    N, R = _checked_grid(w.shape, "w")
    if np.shape(image) != (N, N):
        raise ValueError(f"w is for an even square of side {N}, but the image is {np.shape(image)}")
    grid = ppft(image, R)  # part c
    weighted = grid * np.sqrt(w)  # part d
    return window(weighted)  # part e


def adjoint(c: Mapping[Any, ArrayLike], w: ArrayLike) -> NDArray[Any]:
    """The adjoint S* = P* √w W*: Algorithm A.2. With exact weights it is the inverse."""
    w = _checked_weights(w)
    grid = window_adjoint(c, w.shape)  # part c
    weighted = grid * np.sqrt(w)  # part d
    return ppft_adjoint(weighted)  # part e


def inverse(
    c: Mapping[Any, ArrayLike], w: ArrayLike, *, epsilon: float = 1e-13, max_steps: int = 200
) -> NDArray[Any]:
    """The inverse: Algorithm A.3, which solves P* w P I = S* c, (3.3), by conjugate gradients.

    It starts from I = 0, and stops when the residual r is `epsilon` times the first one. (The
    paper's ε is absolute, and so depends on the image's units.) It warns if `max_steps`, the
    paper's itMax, are too few for that.
    """
    w = _checked_weights(w)
    _, R = _checked_grid(w.shape, "w")
    if not 1e-16 <= epsilon < 1:
        raise ValueError(f"epsilon must be from 1e-16, which is round-off, up to 1; got {epsilon}")
    b = adjoint(c, w)  # part c
    unit = abs(b).max() or 1.0  # in this unit, no square below can overflow or vanish
    b = b / unit
    image = np.zeros_like(b)
    r = b  # the residual b − A I, with A = P* w P
    p = r  # the direction of the next step
    steps = 0
    while np.linalg.norm(r) > epsilon * np.linalg.norm(b):
        if steps == max_steps:
            warnings.warn(f"not converged in {steps} steps: raise max_steps", stacklevel=2)
            break
        Ap = ppft_adjoint(w * ppft(p, R))
        alpha = np.vdot(r, r) / np.vdot(p, Ap)  # vdot is the paper's rᵀr, for complex r too
        image = image + alpha * p
        next_r = r - alpha * Ap
        beta = np.vdot(next_r, next_r) / np.vdot(r, r)
        p = next_r + beta * p
        r = next_r
        steps += 1
    return image * unit


# Checks of the input. Nothing below is from the paper.


def _checked_even(value: int, name: str) -> int:
    if not isinstance(value, int | np.integer) or value < 2 or value % 2:
        raise ValueError(f"{name} must be a positive even integer, not {value!r}")
    return int(value)


def _checked_side(image: NDArray[Any]) -> int:
    if image.ndim != 2 or image.shape[0] != image.shape[1]:
        raise ValueError(f"the image must be a square, not of shape {image.shape}: pad or crop it")
    return _checked_even(len(image), "the image's side")


def _checked_grid(shape: tuple[int, ...], name: str) -> tuple[int, int]:
    """N and R of a grid array."""
    if len(shape) == 3 and shape[2] > 1:
        N = shape[2] - 1
        R = shape[1] // N
        if tuple(shape) == (2, R * N + 1, N + 1) and R > 0 and N % 2 == R % 2 == 0:
            return N, R
    raise ValueError(f"{name} must have the shape (2, RN + 1, N + 1), N and R even, not {shape}")


def _checked_weights(w: ArrayLike) -> NDArray[Any]:
    w = np.asarray(w)
    if np.iscomplexobj(w) or not np.all(np.isfinite(w) & (w >= 0)):
        raise ValueError("the weights w must be real, finite and not negative")
    return w.astype(float)


def _checked_tile(c: Mapping[Any, ArrayLike], key: object, shape: tuple[int, ...]) -> NDArray[Any]:
    tile = np.asarray(c[key], dtype=complex)
    if tile.shape != shape:
        raise ValueError(f"c[{key!r}] must have the shape {shape}, not {tile.shape}")
    if not np.isfinite(tile).all():
        raise ValueError(f"c[{key!r}] holds NaN or infinity")
    return tile
