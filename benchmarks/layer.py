"""Time the PyTorch layer beside the plain way. `--write` puts the figures into docs/torch.md."""

import argparse
import subprocess
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import shearnb
from shearnb._bands import design_of
from shearnb.measures._pages import processor_name, rewrite_section, table_lines
from support import memory
from support.timing import Job, medians, relative_error

if find_spec("torch") is None:
    print('Skipping the PyTorch layer: to time it, run make bench TORCH="torch==2.13.0"')
    sys.exit()

import torch

from shearnb.torch import ShearletBands

BATCH, SHAPE = 16, (128, 128)
PLAIN = "plain: `rfft2`, stored filters and autograd, periodic"
WAYS = {PLAIN: None, "the layer, periodic": "periodic", "the layer, mirrored": "symmetric"}
_ROUNDS = 15
_TOLERANCE = 1e-5  # of float32


def plain_way() -> Callable[[torch.Tensor], torch.Tensor]:
    """At its best: real filters, and the half spectrum of a real image."""
    design = design_of(shearnb.ShearletBands(SHAPE, borders="periodic"))
    xi = np.ix_(2 * np.fft.fftfreq(SHAPE[0]), 2 * np.fft.rfftfreq(SHAPE[1]))
    filters = torch.tensor(np.array([design.window(i, xi) for i in range(design.n_bands)])).float()
    return lambda x: torch.fft.irfft2(torch.fft.rfft2(x)[:, None] * filters, SHAPE)


def job(name: str) -> Job:
    """Forward, then backward from a given gradient. The NumPy class checks both results."""
    borders = WAYS[name]
    layer = ShearletBands(SHAPE, borders=borders) if borders else plain_way()
    checker = shearnb.ShearletBands(SHAPE, borders=borders or "periodic")
    generator = torch.Generator().manual_seed(0)
    images = torch.randn(BATCH, *SHAPE, generator=generator, requires_grad=True)
    gradient = torch.randn(BATCH, checker.n_bands, *SHAPE, generator=generator)

    def run() -> tuple[np.ndarray, np.ndarray]:
        bands = layer(images)
        (back,) = torch.autograd.grad(bands, images, gradient)
        return bands.detach().numpy(), back.numpy()

    def error(found: tuple[np.ndarray, np.ndarray]) -> float:
        wanted = checker.forward(images.detach().numpy()), checker.adjoint(gradient.numpy())
        return max(map(relative_error, found, wanted))

    return Job(run, error, _TOLERANCE)


def print_added_bytes(name: str) -> None:
    """How far two passes raise this process's memory above its inputs."""
    run = job(name).run
    small = torch.ones(4, 4, requires_grad=True)  # loads the FFT library and autograd's modules
    torch.autograd.grad(torch.fft.irfft2(torch.fft.rfft2(small)), small, torch.ones(4, 4))
    before = memory.held_bytes()
    run()
    run()
    print(memory.peak_bytes() - before)


def added_memory(name: str) -> str:
    if sys.platform != "linux":
        return ""
    script = f"import layer; layer.print_added_bytes({name!r})"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parent)
    return f"{int(output) / 1e6:.0f} MB"


def figures() -> str:
    jobs, counts, columns = {name: job(name) for name in WAYS}, {1, torch.get_num_threads()}, {}
    for threads in sorted(counts):
        torch.set_num_threads(threads)
        seconds = medians(jobs, _ROUNDS)
        columns[f"{threads} thread{'s' * (threads > 1)}"] = seconds
    rows = [
        [name, *(f"{1e3 * each[name]:.0f} ms" for each in columns.values()), added_memory(name)]
        for name in WAYS
    ]
    plain, periodic, mirrored = WAYS
    for label, above, below in [
        ("plain ÷ the layer, periodic", plain, periodic),
        ("mirrored ÷ periodic", mirrored, periodic),
    ]:
        rows += [[label, *(f"{each[above] / each[below]:.2f}" for each in columns.values()), ""]]
    table = "\n".join(table_lines(["forward and backward", *columns, "peak memory"], rows))
    return f"{table}\n\nMeasured on {processor_name()}, with PyTorch {torch.__version__}."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="rewrite the figures in the docs")
    write = parser.parse_args().write
    print(text := figures())
    if write:
        rewrite_section(Path(__file__).parent.parent / "docs" / "torch.md", "layer", text)
