"""Rewrite the tables of docs/tight-frame.md. Needs the `bench` extra."""

import time
from pathlib import Path

import numpy as np

import shearnb
from shearnb import measures
from shearnb._runtime.memory import cache
from shearnb.measures._pages import rewrite_section
from support.report import milliseconds, table
from support.timing import Job, medians, relative_error

N = 512
FRAMES = {"Choice 1": {}, "tuned": {"weights": "tuned"}, "Choice 1, tight": {"tight": True}}


def quality(options: dict[str, object]) -> dict[str, str]:
    cache.clear()  # or one frame would build on the plans of another
    start = time.perf_counter()
    T = shearnb.ShearletTransform((N, N), **options)
    seconds, (low, high) = time.perf_counter() - start, T.frame_bounds()
    scores = {
        "‖S\\*Sx − x‖ / ‖x‖, normal x": measures.tightness(T)["M_tight1"],
        **measures.localisation(T),
        **measures.shear_invariance(shearnb.ShearletTransform((N // 2, N // 2), **options)),
    }
    return {
        "seconds to build": f"{seconds:.1f}",
        "condition number": f"{high / low:.3f}",
        **{name: f"{value:.3g}" for name, value in scores.items()},
        "whole-pixel shear, largest error": f"{exact_shear_error(T):.1e}",
    }


def exact_shear_error(T: shearnb.ShearletTransform) -> float:
    """Proposition 4.1 at scale 3, relative to each tile, for noise on the even columns."""
    rng, image = np.random.default_rng(0), np.zeros(T.shape)
    image[N // 4 : -N // 4, ::2] = rng.standard_normal((N // 2, N // 2))
    sheared = np.transpose([np.roll(image[:, u], -((u - N // 2) // 2)) for u in range(N)])
    a, b = T.forward(image), T.forward(sheared)
    pairs = [(a[11, 3, s], b[11, 3, s - 4]) for s in range(-3, 8)]
    return max(np.linalg.norm(x - y) / np.linalg.norm(x) for x, y in pairs)


def inverses(oversampling: int) -> list[list[str]]:
    rng = np.random.default_rng(0)
    image = rng.standard_normal((N, N))
    grid = shearnb.ppft(image, oversampling=oversampling)
    noisy = grid + 0.01 * grid.std() * rng.standard_normal(grid.shape)
    methods = {"`ippft`": shearnb.ippft, "`ippft_direct`": shearnb.ippft_direct}
    jobs = {
        name: Job(lambda method=method: method(grid), lambda x: relative_error(x, image), 1e-10)
        for name, method in methods.items()
    }
    return [
        [name, str(oversampling), milliseconds(seconds)]
        + [
            f"{np.linalg.norm(methods[name](values) - image) / np.linalg.norm(image):.1e}"
            for values in (grid, noisy)
        ]
        for name, seconds in medians(jobs, 5).items()
    ]


if __name__ == "__main__":
    shearnb.ShearletTransform((16, 16), tight=True)  # loads the kernels
    columns = [quality(options) for options in FRAMES.values()]
    frames = table(["", *FRAMES], ([row, *(c[row] for c in columns)] for row in columns[0]))
    both = table(["", "R", "time", "error", "error with 1% noise"], inverses(2) + inverses(8))
    print(frames, both, sep="\n\n")
    page = Path(__file__).parent.parent / "docs" / "tight-frame.md"
    rewrite_section(page, "frames", frames)
    rewrite_section(page, "inverses", both)
