"""Small transforms whose scores can be worked out by hand. They use only the public protocol."""

import numpy as np

from shearnb.measures import Band


class Pixels:
    """The identity."""

    def __init__(self, shape):
        self.shape, self.bands = shape, [Band(0)]

    def forward(self, image):
        return [image.copy()]

    def adjoint(self, coefficients):
        return coefficients[0]

    inverse = adjoint


class Fourier(Pixels):
    """The unitary DFT, with both of each pair of conjugates."""

    def forward(self, image):
        return [np.fft.fft2(image, norm="ortho")]

    def adjoint(self, coefficients):
        return np.fft.ifft2(coefficients[0], norm="ortho").real

    inverse = adjoint


class Wedges:
    """Filters that are exact shears of each other, with the same 18 directions at every scale."""

    def __init__(self, shape):
        xi_v, xi_u = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
        self.shape, self.bands, filters = shape, [Band(None)], [np.ones(shape)]
        for scale, centre in enumerate([1 / 12, 1 / 6, 1 / 4]):
            for t in np.arange(-4, 5) / 4:
                radial = np.exp(-16 * (np.abs(xi_v) / centre - 1) ** 2)
                wedge = radial * np.exp(-((4 * (xi_u + t * xi_v) / centre) ** 2))
                angle = np.degrees(np.arctan(t))
                filters += [wedge, wedge.T]
                self.bands += [Band(scale, angle % 180), Band(scale, 90 - angle)]
        # A real filter is even. The frequencies ½ and −½ are one sample, so it takes their mean.
        mirrored = np.roll(np.flip(filters, (1, 2)), 1, (1, 2))
        self.filters = (filters + mirrored)[..., : shape[1] // 2 + 1] / 2

    def forward(self, image):
        return list(np.fft.irfft2(self.filters * np.fft.rfft2(image)))

    def adjoint(self, coefficients):
        return np.fft.irfft2(np.sum(self.filters * np.fft.rfft2(coefficients), axis=0))

    def inverse(self, coefficients):
        spectrum = np.fft.rfft2(self.adjoint(coefficients))
        return np.fft.irfft2(spectrum / np.sum(self.filters**2, axis=0))


class Rescaled:
    """Another transform, with each band times a factor."""

    def __init__(self, inner, factors):
        self.inner, self.shape, self.bands = inner, inner.shape, inner.bands
        self.factors = np.broadcast_to(factors, len(inner.bands))

    def forward(self, image):
        return self._times(self.inner.forward(image), 1)

    def adjoint(self, coefficients):
        return self.inner.adjoint(self._times(coefficients, 1))

    def inverse(self, coefficients):
        return self.inner.inverse(self._times(coefficients, -1))

    def _times(self, arrays, power):
        return [c * factor**power for c, factor in zip(arrays, self.factors, strict=True)]
