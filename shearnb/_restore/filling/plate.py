"""The smoothest surface through the known pixels: the u with the least ‖Δu‖² + tension · ‖∇u‖²."""

from itertools import pairwise

import numpy as np

from ..._kernels.restore.plate import add_enlarged, add_reduced, laplacian
from ..._runtime.types import Array

# The stiffness of a coarse grid's bump, where a pixel's is 1. They bear only on the speed.
_PER_KNOWN_PIXEL = 0.5
_PER_PIXEL = 0.3  # over the fourth power of the grid's spacing
_MOST_STEPS = 500


def relax(plane: Array, free: Array, tolerance: float, tension: float = 0.0) -> None:
    """Solve Δ²u = tension · Δu at the free pixels, in place, by conjugate gradients.

    The borders are mirrors. It stops at a step whose root mean square is below the tolerance.
    """
    u, free = as_volume(plane), as_volume(free)
    compliances, least = _compliances(free, tension), tolerance**2 * np.count_nonzero(free)
    spare, force, direction = (np.zeros(u.shape) for _ in range(3))

    def force_of(values: Array) -> Array:
        laplacian(values, 0.0, spare)
        laplacian(spare, tension, force)
        return np.multiply(force, free, out=force)

    residual, before = -force_of(u.astype(float, order="C")), np.inf
    for _ in range(_MOST_STEPS):
        push = np.multiply(_preconditioned(residual, compliances, spare), free, out=spare)
        now = _dot(residual, push)
        if now < 1e-60:  # solved exactly
            return
        direction *= now / before
        direction += push
        length, before = now / _dot(direction, force_of(direction)), now
        residual -= np.multiply(force, length, out=force)
        step = np.multiply(direction, length, out=force)
        u += step
        if _dot(step, step) < least:
            return


def _dot(a: Array, b: Array) -> float:
    return float(np.einsum("ijk,ijk->", a, b))  # BLAS would start threads of its own


def _compliances(free: Array, tension: float) -> list[Array]:
    """For each coarser grid, the reciprocal of the stiffness of its bumps."""
    known, areas = (~free).astype(float, order="C"), np.ones(free.shape)
    compliances, spacing = [], 1
    while known.size > 1:
        known, areas, spacing = reduced(known), reduced(areas), 2 * spacing
        bending = _PER_PIXEL * (spacing**-4 + tension / 4 * spacing**-2)
        compliances.append(1 / (_PER_KNOWN_PIXEL * known + bending * areas))
    return compliances


def _preconditioned(residual: Array, compliances: list[Array], out: Array) -> Array:
    """The sum over all grids of how far their bumps yield to the residual.

    So a wide hole takes few more steps than a narrow one.
    """
    grids = [residual]
    for _ in compliances:
        grids.append(reduced(grids[-1]))
    for grid, compliance in zip(grids[1:], compliances, strict=True):
        grid *= compliance
    out[...], line = residual, np.empty(out.shape[2] + 2)
    for coarse, fine in pairwise([*grids[:0:-1], out]):
        add_enlarged(coarse, fine, line)
    return out


def as_volume(plane: Array) -> Array:
    return plane[None] if plane.ndim == 2 else plane


def reduced(volume: Array) -> Array:
    """Weighted sums on a grid of half the size."""
    coarse = np.zeros([(side + 1) // 2 for side in volume.shape])
    add_reduced(volume, coarse, np.empty(coarse.shape[2]))
    return coarse


def enlarged(coarse: Array, shape: tuple[int, ...]) -> Array:
    """A volume on the grid of this shape, which some halvings lead from."""
    if coarse.shape == shape:
        return coarse
    half, fine = enlarged(coarse, tuple((side + 1) // 2 for side in shape)), np.zeros(shape)
    add_enlarged(half, fine, np.empty(shape[2] + 2))
    return fine
