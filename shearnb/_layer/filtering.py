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
        self.mirrored_axes = self.axes if design.borders == "symmetric" else ()
        self._quadrants = [list(quadrants(design, orbit)) for orbit in design.orbits]
        self._patches: dict[tuple[torch.dtype, torch.device], list[list[Patch]]] = {}

    def run(self, values: torch.Tensor, adjoint: bool) -> torch.Tensor:
        self._require_memory(values, adjoint)
        result = self.empty_result(values, adjoint)
        if result.numel():
            (self._adjoint if adjoint else self._forward)(values, result)
        return result

    def _forward(self, images: torch.Tensor, bands: torch.Tensor) -> None:
        design, batch = self.design, images.shape[: -self.design.ndim]
        by_band = bands.movedim(len(batch), 0)
        extended = doubled(images, self.mirrored_axes)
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
            for q in self._quadrants[o]:
                by_band[q.band, ..., *q.pixels] = reflected(samples[q.member, ..., *q.samples], q)

    def _adjoint(self, bands: torch.Tensor, images: torch.Tensor) -> None:
        design, batch = self.design, images.shape[: -self.design.ndim]
        by_band = bands.movedim(len(batch), 0)
        spectrum = images.new_zeros((*batch, *design.periods), dtype=images.dtype.to_complex())
        transform = torch.fft.fftn if design.analytic else torch.fft.rfftn
        for o, windows in enumerate(self._windows(images)):
            samples = bands.new_empty((len(design.orbits[o].bands), *images.shape))
            for q in self._quadrants[o]:
                samples[q.member, ..., *q.samples] = reflected(by_band[q.band, ..., *q.pixels], q)
            filtered = transform(samples, dim=self.axes)
            del samples
            for member, source, target, window in windows:
                spectrum[..., *source].addcmul_(filtered[member, ..., *target], window)
        # Each inner column of `rfftn` also stands for its conjugate, so it counts twice. With
        # mirrors it has gone to two places, since k and k + width alias to it.
        if not design.analytic:
            width = design.shape[-1]
            for start in range(0, design.periods[-1], width):
                spectrum[..., start + 1 : start + (width + 1) // 2].mul_(2)
        images.copy_(folded(torch.fft.ifftn(spectrum, dim=self.axes).real, self.mirrored_axes))

    def empty_result(self, values: torch.Tensor, adjoint: bool) -> torch.Tensor:
        design = self.design
        if adjoint:
            shape = (*values.shape[: -design.ndim - 1], *design.shape)
            return values.new_empty(shape, dtype=values.dtype.to_real())
        shape = (*values.shape[: -design.ndim], design.n_bands, *design.shape)
        return values.new_empty(shape, dtype=values.dtype.to_complex() if design.analytic else None)

    def _windows(self, images: torch.Tensor) -> list[list[Patch]]:
        """Each orbit's patches, rounded once to the images' precision, on their device."""
        key, design = (images.dtype, images.device), self.design
        if key not in self._patches:
            # The host holds an orbit in double precision, and all patches if it is that device.
            nbytes = 8 * math.prod(design.periods) * 2**design.ndim
            require_memory(nbytes, f"making the windows for {design.shape}", "Use smaller blocks")
            self._patches[key] = [list(patches(design, orbit, *key)) for orbit in design.orbits]
        return self._patches[key]

    def _require_memory(self, values: torch.Tensor, adjoint: bool) -> None:
        """Other devices refuse for themselves, but on the CPU the system may end the process."""
        if values.device.type == "cpu":
            design, size = self.design, math.prod(self.design.shape)
            count = values.numel() // (size * design.n_bands if adjoint else size)
            results = 1 if adjoint else design.n_bands * (2 if design.analytic else 1)
            numbers = results * size + _WORKING_COPIES * math.prod(design.periods)
            require_memory(
                count * numbers * values.dtype.to_real().itemsize,
                f"filtering {count} image(s) of shape {design.shape}",
                "Use float32, a smaller batch or fewer shears",
            )
