"""The paper's formulas as plain sums. Nothing here uses the package."""

import math

import numpy as np


def relative_error(actual, expected):
    return np.linalg.norm(np.ravel(actual - expected)) / np.linalg.norm(np.ravel(expected))


def frft(x, alpha):
    index = np.arange(x.shape[-1]) - x.shape[-1] // 2
    return x @ np.exp(-2j * np.pi * alpha * np.outer(index, index))


def grid_points(n, oversampling):
    """(ωx, ωy) of Ω¹ and Ω², each of shape (2, RN+1, N+1)."""
    k = np.arange(-oversampling * n // 2, oversampling * n // 2 + 1)
    k, ell = np.meshgrid(k, np.arange(-n // 2, n // 2 + 1), indexing="ij")
    radial = 2 * k / oversampling
    sloped = -radial * 2 * ell / n
    return np.array([sloped, radial]), np.array([radial, sloped])


def _waves(n, oversampling, m0):
    m0 = m0 or 2 * (oversampling * n + 1) / oversampling
    pixels = np.arange(-n // 2, n // 2)
    return [np.exp(-2j * np.pi / m0 * w[..., None] * pixels) for w in grid_points(n, oversampling)]


def ppft(image, oversampling, m0=None):
    along_u, along_v = _waves(len(image), oversampling, m0)
    return np.sum((along_v @ image) * along_u, axis=-1)


def ppft_adjoint(grid, m0=None):
    n = grid.shape[2] - 1
    along_u, along_v = _waves(n, (grid.shape[1] - 1) // n, m0)
    return (along_v.conj() * grid[..., None]).reshape(-1, n).T @ along_u.conj().reshape(-1, n)


def embed(image):
    """The image in the smallest even square, with its pixel (h // 2, w // 2) at the origin."""
    n = 2 * math.ceil(max(image.shape) / 2)
    top, left = (n // 2 - side // 2 for side in image.shape)
    square = np.zeros((n, n), image.dtype)
    square[top : top + image.shape[0], left : left + image.shape[1]] = image
    return square


def ramp(x, nu):
    if x <= 0 or x >= 1:
        return float(x >= 1)
    if nu == "quadratic":
        return 2 * x**2 if x <= 0.5 else 1 - 2 * (1 - x) ** 2
    if nu == "septic":
        return 35 * x**4 - 84 * x**5 + 70 * x**6 - 20 * x**7
    return math.exp(-1 / x) / (math.exp(-1 / x) + math.exp(-1 / (1 - x)))


def scaling(xi, nu, d=4):
    return math.cos(math.pi / 2 * ramp((d * abs(xi) - 1) / (d - 1), nu))


def wavelet(xi, nu, d=4):
    if abs(xi) <= 1:
        return math.sin(math.pi / 2 * ramp((d * abs(xi) - 1) / (d - 1), nu))
    return math.cos(math.pi / 2 * ramp((abs(xi) - 1) / (d - 1), nu))


def bump(xi, nu):
    return math.sqrt(ramp(1 - abs(xi), nu))


def scales(n, oversampling, d=4):
    lowest = -math.ceil(math.log2(oversampling / 2) / math.log2(d))
    return list(range(lowest, math.ceil(math.log2(n) / math.log2(d)) + 1))


def max_shear(j, d=4):
    return 0 if j < 0 else 2 ** (j if d == 4 else j // 2)


def keys(n, oversampling, d=4):
    return [
        (cone, j, s)
        for cone in (11, 12, 21, 22)
        for j in scales(n, oversampling, d)
        for s in range(-max_shear(j, d), max_shear(j, d) + 1)
    ]


def support(n, oversampling, key, d=4):
    """The |k| and the ℓ of a tile."""
    _, j, s = key
    radii = range(1, oversampling * n // 2 + 1)
    rows = [k for k in radii if d ** (j - 1) <= 2 * k / oversampling <= d ** (j + 1)]
    slopes = range(-n // 2, n // 2 + 1)
    return rows, [ell for ell in slopes if abs(s * n - 2 * max_shear(j, d) * ell) <= n]


def window_block(n, oversampling, key, nu, d=4):
    """A tile's window, and the index of its support in a grid array."""
    cone, j, s = key
    rows, slopes = support(n, oversampling, key, d)
    radial = [wavelet(2 * k / oversampling / d**j, nu, d) for k in rows]
    angular = [bump(s - 2 * max_shear(j, d) * ell / n, nu) if j >= 0 else 1 for ell in slopes]
    signed = np.array(rows) * (1 if cone % 10 == 1 else -1)
    index = np.ix_(signed + oversampling * n // 2, np.array(slopes) + n // 2)
    return np.outer(radial, angular), (cone // 10 - 1, *index)


def inverse_dft(block):
    def matrix(n):
        return np.exp(2j * np.pi * (np.outer(range(n), range(n)) % n) / n) / math.sqrt(n)

    return matrix(block.shape[-2]) @ block @ matrix(block.shape[-1])


def tile(grid, key, nu="quadratic", d=4):
    """Algorithm A.1 for one tile."""
    n = grid.shape[2] - 1
    window, index = window_block(n, (grid.shape[1] - 1) // n, key, nu, d)
    return inverse_dft(grid[index] * window)


def shearlet_21(n, oversampling, j, s, r1, r2, nu):
    """σ²¹ of Definition 2.2 on a grid array, at the position (r1, r2) of ℛ. C is left to w."""
    rows, slopes = support(n, oversampling, (21, j, s))
    m1 = 4.0**j * oversampling / 2 * r1 / len(rows)
    m2 = -n / 2.0 ** (j + 1) * r2 / len(slopes)
    omega_x, omega_y = grid_points(n, oversampling)
    values = np.zeros(omega_x.shape, complex)
    for index in np.ndindex(values.shape):
        if index[0] == 1 and omega_x[index] > 0:
            x, slope = omega_x[index] / 4.0**j, 2.0**j * omega_y[index] / omega_x[index]
            window = wavelet(x, nu) * (bump(s + slope, nu) if j >= 0 else 1)
            values[index] = window * np.exp(2j * np.pi * (m1 * x + m2 * slope))
    return values / math.sqrt(len(rows) * len(slopes))
