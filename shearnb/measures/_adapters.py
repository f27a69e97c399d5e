"""Other libraries' transforms as `DirectionalTransform`s. Each is imported when first built."""

import io
import math
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.extras import require
from .._runtime.memory.limit import require_memory
from .._runtime.types import Array
from ._protocol import Band, direction


class _Adapter:
    """Checks what goes into a library, as none of the three checks shapes for itself.

    By default there are as many scales as halve the shorter side down to `coarsest` pixels.
    """

    bands: list[Band]
    _band_shapes: list[tuple[int, ...]]

    def __init__(self, shape: tuple[int, ...], n_scales: int | None, *, coarsest: int) -> None:
        if np.shape(shape) != (2,):
            raise ValueError(f"shape must be (height, width), got {shape!r}")
        self.shape = tuple(checks.integer(side, "each side", minimum=2) for side in shape)
        most = min(self.shape).bit_length() - 1
        if n_scales is None:
            n_scales = max(1, (min(self.shape) // coarsest).bit_length() - 1)
        self.n_scales = checks.integer(n_scales, "n_scales", minimum=1)
        if self.n_scales > most:
            raise ValueError(f"n_scales must be at most {most} for {self.shape}, got {n_scales}")

    def _require_multiple(self, factor: int) -> None:
        if any(side % factor for side in self.shape):
            raise ValueError(
                f"{type(self).__name__} with these options needs sides that are multiples of "
                f"{factor}, got {self.shape}; pad the image, or lower n_scales"
            )

    def _image(self, image: ArrayLike) -> Array:
        values = checks.clean(image, "image")
        if values.shape != self.shape or np.iscomplexobj(values):
            raise ValueError(
                f"image must be real and of the shape {self.shape}, "
                f"got {values.dtype} of the shape {values.shape}"
            )
        return values.astype(float, copy=False)

    def _arrays(self, coefficients: Sequence[Array]) -> list[Array]:
        arrays = [checks.as_numbers(values, "each band") for values in coefficients]
        if [values.shape for values in arrays] != self._band_shapes:
            raise ValueError(
                f"coefficients must be {len(self.bands)} arrays, shaped as forward returns them"
            )
        return arrays


class PyShearLab(_Adapter):
    """pyShearLab's compactly supported, undecimated shearlets, for square images.

    `n_scales` counts the scales besides the low-pass; by default log₂(N/16), so 4 at N = 256.
    Where its default filters do not fit the image, the library takes shorter ones.
    """

    def __init__(self, shape: tuple[int, ...], *, n_scales: int | None = None) -> None:
        super().__init__(shape, n_scales, coarsest=16)
        self._library = require("pyshearlab_mind.pyShearLab2D", "compare")
        if self.shape[0] != self.shape[1]:
            raise ValueError(f"pyShearLab needs a square image, got the shape {self.shape}")
        levels = [(scale + 1) // 2 for scale in range(1, self.n_scales + 1)]
        count = 1 + sum(2 ** (level + 2) for level in levels)
        nbytes = 3 * 16 * count * math.prod(self.shape)  # three complex arrays for each band
        require_memory(nbytes, f"pyShearLab for {self.shape}")
        try:
            with redirect_stdout(io.StringIO()):
                self._system = self._library.SLgetShearletSystem2D(0, *self.shape, self.n_scales)
        except (SystemExit, ValueError, IndexError) as error:  # it calls sys.exit
            raise ValueError(
                f"pyShearLab has no filters for {self.n_scales} scale(s) at the shape "
                f"{self.shape}; use a larger image, or lower n_scales"
            ) from error
        self.bands = []
        for cone, scale, shear in self._system["shearletIdxs"].tolist():
            slope = (-shear if cone == 1 else shear) / 2 ** levels[scale - 1]
            self.bands += [Band(scale, direction(slope, steep=cone == 1)) if cone else Band(None)]
        self._band_shapes = [self.shape] * len(self.bands)

    def forward(self, image: ArrayLike) -> list[Array]:
        with redirect_stdout(io.StringIO()):  # it prints a warning about round-off in large values
            stack = self._library.SLsheardec2D(self._image(image), self._system)
        return list(np.moveaxis(stack, -1, 0))

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        # The library's own adjoint conjugates the filters, which is wrong unless they are even.
        return self._synthesise(coefficients, 1)

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        return self._synthesise(coefficients, self._system["dualFrameWeights"])

    def _synthesise(self, coefficients: Sequence[Array], divisor: Any) -> Array:
        """Sum the filtered bands. Empty ones are left out, which makes single atoms cheap."""
        arrays, filters = self._arrays(coefficients), self._system["shearlets"]
        used = [i for i, values in enumerate(arrays) if values.any()] or [0]
        system = {
            "shearlets": filters if len(used) == len(arrays) else filters[..., used],
            "nShearlets": len(used),
            "dualFrameWeights": divisor,
        }
        stack = np.moveaxis(np.array([arrays[i].real for i in used], float), 0, -1)
        with redirect_stdout(io.StringIO()):
            return self._library.SLshearrec2D(stack, system)


class Curvelets(_Adapter):
    """The uniform discrete curvelet transform (UDCT) of the `curvelets` package: a tight frame.

    `n_scales` counts the scales besides the low-pass; by default log₂(N/16). The coarsest has
    `wedges` bands in each of the two cones, a multiple of 3, and each finer one twice as many.
    """

    def __init__(
        self, shape: tuple[int, ...], *, n_scales: int | None = None, wedges: int = 3
    ) -> None:
        super().__init__(shape, n_scales, coarsest=16)
        library = require("curvelets.numpy", "compare")
        if checks.integer(wedges, "wedges", minimum=3) % 3:
            raise ValueError(f"wedges must be a multiple of 3, got {wedges}")
        self._require_multiple(2**self.n_scales * wedges // 3)  # else it is silently wrong
        require_memory(400 * math.prod(self.shape), f"curvelets for {self.shape}")  # roughly
        self._udct = library.UDCT(
            shape=self.shape, num_scales=self.n_scales + 1, wedges_per_direction=wedges
        )
        self._layout = self._udct.coefficient_shapes()
        self.bands, self._band_shapes = [Band(None)], [self._layout[0][0][0]]
        for scale, cones in enumerate(self._layout[1:], start=1):
            for cone, shapes in enumerate(cones):
                slopes = (2 * np.arange(len(shapes)) + 1) / len(shapes) - 1
                self.bands += [Band(scale, direction(t, steep=cone == 1)) for t in slopes]
                self._band_shapes += shapes

    def forward(self, image: ArrayLike) -> list[Array]:
        nested = self._udct.forward(self._image(image))
        lowpass, *wedges = (wedge for scale in nested for cone in scale for wedge in cone)
        return [lowpass.real, *wedges]  # its imaginary part is round-off, and must not be counted

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        arrays = (values.astype(complex) for values in self._arrays(coefficients))
        nested = [[[next(arrays) for _ in cone] for cone in scale] for scale in self._layout]
        return self._udct.backward(nested)

    inverse = adjoint  # the frame is tight


class Wavelets(_Adapter):
    """PyWavelets' separable, decimated transform of a periodic image: a basis.

    `wavelet` names a discrete wavelet, orthogonal or not. `n_scales` is by default log₂(N/8).
    The diagonal bands see both diagonals, so they have no orientation.
    """

    def __init__(
        self, shape: tuple[int, ...], *, n_scales: int | None = None, wavelet: str = "db4"
    ) -> None:
        super().__init__(shape, n_scales, coarsest=8)
        self._library = library = require("pywt", "compare")
        if wavelet not in library.wavelist(kind="discrete"):
            raise ValueError(f"wavelet must be in pywt.wavelist(kind='discrete'), got {wavelet!r}")
        self._require_multiple(2**self.n_scales)
        self._wavelet = library.Wavelet(wavelet)
        low, high = self._wavelet.dec_lo, self._wavelet.dec_hi
        self._transposed = library.Wavelet(filter_bank=(low, high, low[::-1], high[::-1]))
        scales = range(1, self.n_scales + 1)
        self.bands = [Band(None), *(Band(j, angle) for j in scales for angle in (0.0, 90.0, None))]
        halvings = [self.n_scales + 1 - (band.scale or 1) for band in self.bands]
        self._band_shapes = [(self.shape[0] >> k, self.shape[1] >> k) for k in halvings]

    def forward(self, image: ArrayLike) -> list[Array]:
        lowpass, details = self._image(image), list[Array]()
        for _ in range(self.n_scales):  # wavedec2 would warn of filters that wrap round
            lowpass, three = self._library.dwt2(lowpass, self._wavelet, "periodization")
            details[:0] = three
        return [lowpass, *details]

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        return self._synthesise(coefficients, self._transposed)

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        return self._synthesise(coefficients, self._wavelet)

    def _synthesise(self, coefficients: Sequence[Array], wavelet: Any) -> Array:
        lowpass, *details = (values.real for values in self._arrays(coefficients))
        threes = (tuple(details[i : i + 3]) for i in range(0, len(details), 3))
        return self._library.waverec2([lowpass, *threes], wavelet, "periodization")
