"""From images to bands and back, an orbit at a time, with one FFT of the image's size per band."""

import math

import torch

from .._bands import Design
from .._runtime.memory.limit import require_memory
from .mirrors import doubled, folded, quadrants, reflected
from .patches import Patch, patches

_WORKING_COPIES = 5  # of the extended image: itself, its complex spectrum, and an orbit's


class TensorFiltering:
    """Both directions for one design. They work in place, so autograd must not look inside.

    Images are float32 or float64, and bands are complex exactly if they are analytic. In both
    directions, the FFT of the extended image is the one that divides by its size.
    """

    def __init__(self, design: Design) -> None:
        self.design, self.axes = design, tuple(range(-design.ndim, 0))
        self.mirrored = design.borders == "symmetric"
        self.periods = design.periods
        self._quadrants = [list(quadrants(design, orbit)) for orbit in design.orbits]
        self._patches: dict[tuple[torch.dtype, torch.device], list[list[Patch]]] = {}

    def run(self, values: torch.Tensor, adjoint: bool) -> torch.Tensor:
        return self.adjoint(values) if adjoint else self.forward(values)

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        design, batch = self.design, images.shape[: -self.design.ndim]
        self._require_memory(images, batch, design.n_bands * (2 if design.analytic else 1))
        bands = self.empty_result(images, adjoint=False)
        if not bands.numel():
            return bands
        extended = doubled(images, self.axes) if self.mirrored else images
        spectrum = torch.fft.fftn(extended, dim=self.axes, norm="forward")
        del extended
        invert = torch.fft.ifftn if design.analytic else torch.fft.irfftn
        *outer, width = design.shape
        columns = width if design.analytic else width // 2 + 1
        for o, windows in enumerate(self._windows(images)):
            filtered = spectrum.new_zeros((len(design.orbits[o].bands), *batch, *outer, columns))
            for member, source, target, window in windows:
                filtered[member, ..., *target].addcmul_(spectrum[..., *source], window)
            samples = invert(filtered, design.shape, self.axes, norm="forward")
            self._place(o, samples, bands.movedim(len(batch), 0))
        return bands

    def adjoint(self, bands: torch.Tensor) -> torch.Tensor:
        design, batch = self.design, bands.shape[: -self.design.ndim - 1]
        self._require_memory(bands, batch, 1)
        images = self.empty_result(bands, adjoint=True)
        if not images.numel():
            return images
        spectrum = images.new_zeros((*batch, *self.periods), dtype=images.dtype.to_complex())
        transform = torch.fft.fftn if design.analytic else torch.fft.rfftn
        for o, windows in enumerate(self._windows(images)):
            filtered = transform(self._samples(o, bands.movedim(len(batch), 0)), dim=self.axes)
            for member, source, target, window in windows:
                spectrum[..., *source].addcmul_(filtered[member, ..., *target], window)
        # Each inner column of `rfftn` also stands for its conjugate, so it counts twice. With
        # mirrors it has gone to two places, since k and k + width alias to it.
        if not design.analytic:
            width = design.shape[-1]
            for start in range(0, self.periods[-1], width):
                spectrum[..., start + 1 : start + (width + 1) // 2].mul_(2)
        extended = torch.fft.ifftn(spectrum, dim=self.axes).real
        return images.copy_(folded(extended, self.axes) if self.mirrored else extended)

    def empty_result(self, values: torch.Tensor, *, adjoint: bool) -> torch.Tensor:
        design = self.design
        if adjoint:
            shape = (*values.shape[: -design.ndim - 1], *design.shape)
            return values.new_empty(shape, dtype=values.dtype.to_real())
        shape = (*values.shape[: -design.ndim], design.n_bands, *design.shape)
        return values.new_empty(shape, dtype=values.dtype.to_complex() if design.analytic else None)

    def _place(self, o: int, samples: torch.Tensor, by_band: torch.Tensor) -> None:
        """Put an orbit's inverse FFTs into its bands."""
        if self.mirrored:
            for q in self._quadrants[o]:
                by_band[q.band, ..., *q.pixels] = reflected(samples[q.member, ..., *q.samples], q)
        else:
            for member, band in enumerate(self.design.orbits[o].bands):
                by_band[band] = samples[member]

    def _samples(self, o: int, by_band: torch.Tensor) -> torch.Tensor:
        """The inverse of `_place`."""
        members = self.design.orbits[o].bands
        if not self.mirrored:
            return torch.stack([by_band[band] for band in members])
        samples = by_band.new_empty((len(members), *by_band.shape[1:]))
        for q in self._quadrants[o]:
            samples[q.member, ..., *q.samples] = reflected(by_band[q.band, ..., *q.pixels], q)
        return samples

    def _windows(self, images: torch.Tensor) -> list[list[Patch]]:
        """Each orbit's patches, rounded once from double precision, where the images are."""
        key, design = (images.dtype, images.device), self.design
        if key not in self._patches:
            # On the host: an orbit in double precision, and perhaps all patches.
            nbytes = 8 * math.prod(self.periods) * 2**design.ndim
            require_memory(nbytes, f"making the windows for {design.shape}", "Use smaller blocks")
            self._patches[key] = [list(patches(design, orbit, *key)) for orbit in design.orbits]
        return self._patches[key]

    def _require_memory(self, values: torch.Tensor, batch: tuple[int, ...], results: int) -> None:
        """Other devices refuse for themselves, but on the CPU the system may end the process."""
        if values.device.type == "cpu":
            count, working = math.prod(batch), _WORKING_COPIES * math.prod(self.periods)
            numbers = results * math.prod(self.design.shape) + working
            require_memory(
                count * numbers * values.dtype.to_real().itemsize,
                f"filtering {count} image(s) of shape {self.design.shape}",
                "Use float32, a smaller batch or fewer shears",
            )
