"""The fast digital shearlet transform, S = W √w P."""

import math
import os
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.sparse.linalg import LinearOperator

from .. import _weights
from .._fourier import plan_bytes
from .._runtime import checks
from .._runtime.linear_operator import FlatTransform
from .._runtime.memory.limit import require_memory
from .._runtime.memory.recycling import recycled_empty
from .._runtime.public import public
from .._runtime.types import DOUBLE, Array, DType, Key, complex_type, precision_of
from .._weights import Solver, SolverInfo
from ..windows import Ramp
from . import archive
from .arithmetic import buffer_of
from .coefficients import Coefficients
from .operators import Operators
from .settings import Settings
from .system import ShearletSystem, options_of, settings_of

_LEAST_BYTES = 128  # for each point of a half: 64 of coefficients, 16 of grid, 48 of plans


@public
class ShearletTransform(ShearletSystem):
    """The digital shearlet transform S = W √w P for images of one shape.

    P is the pseudo-polar Fourier transform, w weighs its grid so that P* w P is nearly the
    identity, and W cuts the grid into windowed tiles and takes each one's inverse DFT.
    One object may be shared between threads and processes.

    Parameters
    ----------
    shape : (int, int)
        Height and width. The image is embedded in the smallest even square, of side N.
    oversampling : even int
        R, the number of radial samples per pixel. The coefficients number about 8 R N².
    weights : {"choice1", "choice2", "choice3", "tuned"}, None or array of shape (2, RN+1, N+1)
        See `grid_weights`. None leaves the grid unweighted.
    nu : {"quadratic", "septic", "smooth"} or function
        The ramp ν of the windows: the paper's C¹ one, a C³ one, a C^∞ one, or your own. That must
        rise from ν(0) = 0 to ν(1) = 1, with ν(x) + ν(1 − x) = 1. Its values are taken once, here.
    n_scales : int, optional
        Keep only this many of the finest scales; the low-pass takes the rest.
    dilation : {4, 2}
        The ratio between scales. With 2, scale j has shears up to 2^⌊j/2⌋ in place of 2ʲ.
    tight : bool
        Use S (P* w P)^(−1/2), an exact Parseval frame: its adjoint is its inverse.
    workers : int, optional
        The most threads to use; by default one for each available core. Results do not
        depend on it.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        *,
        oversampling: int = 8,
        weights: str | ArrayLike | None = "choice1",
        nu: Ramp = "quadratic",
        n_scales: int | None = None,
        dilation: int = 4,
        tight: bool = False,
        workers: int | None = None,
    ) -> None:
        settings = Settings(shape, oversampling, weights, nu, n_scales, dilation, tight)
        self._plan(settings, checks.workers(workers))

    def _plan(self, settings: Settings, workers: int | None) -> None:
        self._settings, self._workers = settings, workers
        # The least that any use needs: a fit, or one image in single precision.
        least = max(_weights.fit_bytes(settings.grid), _LEAST_BYTES * settings.grid.half_size)
        require_memory(least, f"a transform with {settings.describe(['shape', 'oversampling'])}")
        self._operators = Operators(settings, workers)

    def forward(self, image: ArrayLike) -> Coefficients:
        """S image = W √w P image, for an array of shape (..., height, width).

        The coefficients follow the image's precision. A real image needs half of the work.
        """
        operators = self._operators
        images, at_risk = self._checked_images(image, operators.gain, holds_coefficients=True)
        precision = precision_of(images.dtype)
        result = self._empty(images.shape[:-2], precision, real=images.dtype.kind == "f")
        stack, data = images.reshape(-1, *self.shape), _as_rows(buffer_of(result))
        operators.in_groups(operators.forward, stack, data)
        if at_risk:
            checks.require_finite_result(data, images, "image")
        return result

    def adjoint(self, coefficients: Coefficients) -> Array:
        """S* c = P* √w W* c, of shape (..., height, width); real if c is that of a real image."""
        data = self._checked_data(coefficients)
        operators, rows = self._operators, _as_rows(data)
        dtype = precision_of(data.dtype) if coefficients.is_real else data.dtype
        images = np.empty((len(rows), *self.shape), dtype)
        operators.in_groups(operators.adjoint, rows, images)
        checks.require_finite_result(images, data, "coefficients")
        return images.reshape(data.shape[:-1] + self.shape)

    @overload
    def inverse(
        self,
        coefficients: Coefficients,
        *,
        rtol: float | None = ...,
        maxiter: int = ...,
        x0: ArrayLike | None = ...,
        return_info: Literal[False] = ...,
    ) -> Array: ...

    @overload
    def inverse(
        self,
        coefficients: Coefficients,
        *,
        rtol: float | None = ...,
        maxiter: int = ...,
        x0: ArrayLike | None = ...,
        return_info: Literal[True],
    ) -> tuple[Array, SolverInfo]: ...

    def inverse(
        self,
        coefficients: Coefficients,
        *,
        rtol: float | None = None,
        maxiter: int = 500,
        x0: ArrayLike | None = None,
        return_info: bool = False,
    ) -> Array | tuple[Array, SolverInfo]:
        """The image x that minimises ‖S x − c‖, from S* S x = S* c by conjugate gradients.

        Issues a `ConvergenceWarning` if it stops short. A tight frame has S* S = I: its
        adjoint is the solution, with no steps and no residual, and `x0` is not used.

        Parameters
        ----------
        rtol : float, optional
            The relative residual to reach: by default 1e-12, or 1e-6 in single precision.
        maxiter : int
            The most steps to take.
        x0 : array, optional
            A first guess.
        return_info : bool
            Also return a `SolverInfo`, with the steps taken and the residual reached.
        """
        solver = Solver(rtol, maxiter, x0, self._workers)
        images, info = self.adjoint(coefficients), SolverInfo(0, 0.0, True)
        if not self.tight:
            images, info = solver.solve(self._operators.gram, images)
        return (images, info) if return_info else images

    def window(self, grid: ArrayLike) -> Coefficients:
        """W grid: the windowing alone, a Parseval frame for arrays (..., 2, RN + 1, N + 1)."""
        values, layout = checks.as_numbers(grid, "grid"), self._settings.grid
        if values.shape[-3:] != layout.shape:
            raise ValueError(f"grid must end in the shape {layout.shape}, got {values.shape}")
        batch, precision = values.shape[:-3], precision_of(checks.working_type(values.dtype))
        self._require_memory(math.prod(batch), precision, real=False)
        values, at_risk = checks.screened(values, "grid")
        result = self._empty(batch, precision, real=False)
        windowing = self._operators.windowing(precision)
        for index in np.ndindex(batch):
            halves = layout.split(values[index], precision, self._workers, real=False)
            windowing.analyse(halves, buffer_of(result)[index][None], self._workers)
        if at_risk:
            checks.require_finite_result(buffer_of(result), values, "grid")
        return result

    def window_adjoint(self, coefficients: Coefficients) -> Array:
        """W* c, a grid array. It undoes `window`."""
        data, layout = self._checked_data(coefficients), self._settings.grid
        windowing = self._operators.windowing(precision_of(data.dtype))
        grids = np.empty(data.shape[:-1] + layout.shape, data.dtype)
        for index in np.ndindex(data.shape[:-1]):
            halves = windowing.synthesise(data[index], self._workers)
            layout.join_into(halves, grids[index], self._workers)
        checks.require_finite_result(grids, data, "coefficients")
        return grids

    def gram(self, image: ArrayLike) -> Array:
        """S* S image, as one convolution: P* w P image, or the image itself in a tight frame."""
        operators = self._operators
        images, at_risk = self._checked_images(image, operators.gain**2, holds_coefficients=False)
        if self.tight:
            return images.copy()
        result = np.empty_like(images)
        for index in np.ndindex(images.shape[:-2]):
            result[index] = operators.apply_gram(images[index])
        if at_risk:
            checks.require_finite_result(result, images, "image")
        return result

    def frame_bounds(self, *, rtol: float = 1e-4) -> tuple[float, float]:
        """The best A, B with A ‖x‖² ≤ ‖S x‖² ≤ B ‖x‖²: the extreme eigenvalues of S* S."""
        rtol = checks.positive(rtol, "rtol")
        return (1.0, 1.0) if self.tight else self._operators.gram_bounds(rtol)

    def zeros(self, *, dtype: DTypeLike = float) -> Coefficients:
        """The coefficients of a zero image of this type."""
        working = checks.working_type(np.dtype(dtype))
        real, precision = working.kind == "f" and self._operators.keeps_real, precision_of(working)
        self._require_memory(1, precision, real=real)
        size = self._settings.tiling.stored_size(real=real)
        return Coefficients(self, np.zeros(size, complex_type(precision)))

    def atom(self, key: Key, position: tuple[int, int] = (0, 0)) -> Array:
        """The complex shearlet a with c[key][position] = ⟨image, a⟩. (0, 0) is the centre."""
        shape = self.tile_shape(key)
        if np.shape(position) != (2,) or not all(
            isinstance(i, int | np.integer) and -side <= i < side
            for i, side in zip(position, shape, strict=True)
        ):
            raise ValueError(f"position must be two indices into the tile {shape}, got {position}")
        unit = self.zeros(dtype=complex)
        unit[key][tuple(position)] = 1
        return self.adjoint(unit)

    def as_linear_operator(self, *, dtype: DTypeLike = float) -> LinearOperator:
        """S as a SciPy operator on flattened images of this type.

        For a complex type it gives ``c.ravel()``. For a real type it is a real matrix, and gives
        the same numbers as pairs of reals. `Coefficients.unravel` accepts both.
        """
        working = checks.working_type(np.dtype(dtype))
        layout = self.zeros(dtype=working)  # untouched zero pages, which take no memory
        size, is_real = buffer_of(layout).size, working.kind == "f"
        return FlatTransform(
            self, lambda y: self.adjoint(layout.unravel(y)), size, working, in_pairs=is_real
        )

    def __repr__(self) -> str:
        return f"ShearletTransform({self._settings.describe()})"

    def __getstate__(self) -> dict[str, Any]:
        stored = self._settings.stored_weights
        return options_of(self) | ({} if stored is None else {"stored_weights": stored})

    def __setstate__(self, state: dict[str, Any]) -> None:
        options = dict(state)
        workers = options.pop("workers", None)
        self._plan(Settings(**options), workers)

    def _checked_images(
        self, image: ArrayLike, gain: float, *, holds_coefficients: bool
    ) -> tuple[Array, bool]:
        """The images in their working type, and whether their result may overflow."""
        images = checks.as_numbers(image, "image")
        if images.shape[-2:] != self.shape:
            hint = checks.colour_hint(images.shape) or ". Build a transform for that shape"
            raise ValueError(
                f"image must end in the transform's shape {self.shape}, got {images.shape}{hint}"
            )
        dtype = checks.working_type(images.dtype)
        if not self._operators.keeps_real:
            dtype = complex_type(precision_of(dtype))
        count = math.prod(images.shape[:-2]) if holds_coefficients else 0
        self._require_memory(count, precision_of(dtype), real=dtype.kind == "f")
        images, at_risk = checks.screened(images, "image", gain)
        return images.astype(dtype, copy=False), at_risk

    def _checked_data(self, coefficients: Coefficients) -> Array:
        if not isinstance(coefficients, Coefficients):
            raise TypeError(
                f"expected Coefficients, as forward returns them, got {type(coefficients).__name__}"
                "; c.map(function) makes them from changed tiles, and c.unravel(vector) from a "
                "flat vector"
            )
        self._settings.require_same(settings_of(coefficients.transform))
        data = buffer_of(coefficients)
        return np.ascontiguousarray(data, complex_type(precision_of(data.dtype)))

    def _empty(self, batch: tuple[int, ...], precision: DType, *, real: bool) -> Coefficients:
        shape = (*batch, self._settings.tiling.stored_size(real=real))
        return Coefficients(self, recycled_empty("coefficients", shape, complex_type(precision)))

    def _require_memory(self, count: int, precision: DType, *, real: bool) -> None:
        """For the plans, one image's grid, and the coefficients of `count` images."""
        grid, tiling = self._settings.grid, self._settings.tiling
        points = count * tiling.stored_size(real=real) + (2 if real else 4) * grid.half_size
        plans = sum(plan_bytes(grid, each) for each in {precision, DOUBLE})
        purpose = f"transforming {count} image(s) of shape {self.shape}"
        require_memory(2 * precision.itemsize * points + plans, purpose)


@public
def load(path: str | os.PathLike[str]) -> Coefficients:
    """Read what `Coefficients.save` wrote. The result's `transform` is ready to invert it."""
    return load_with_source(path)[0]


def load_with_source(path: str | os.PathLike[str]) -> tuple[Coefficients, dict[str, Any]]:
    settings, data, source = archive.read(path)
    transform = ShearletTransform.__new__(ShearletTransform)  # __init__ would fit new weights
    transform._plan(settings, workers=None)
    return Coefficients(transform, data), source


def save_with_source(path: str | os.PathLike[str], c: Coefficients, source: dict[str, Any]) -> None:
    archive.write(path, settings_of(c.transform), buffer_of(c), source)


def _as_rows(data: Array) -> Array:
    return data.reshape(-1, data.shape[-1])
