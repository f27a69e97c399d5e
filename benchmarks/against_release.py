"""Time the paper's transform against the release, and against the UDCT on one core."""

import os
import sys
from functools import partial
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the children inherit it

import numpy as np

from shearnb._kernels.compiling.processor import REGISTER_BYTES
from support import jobs, release, report
from support.timing import medians, relative_error, require

_TURNS_PER_ROUND = 3  # a turn here is a single call
_TOLERANCE = 1e-11


class Case(NamedTuple):
    images: np.ndarray
    options: dict[str, int]
    call: str = "T.forward(x)"


def cases() -> dict[str, Case]:
    image = jobs.photograph()
    blocks = image.reshape(16, 32, 16, 32).swapaxes(1, 2).reshape(256, 32, 32)
    return {
        "forward, one core": Case(image, {"workers": 1}),
        "adjoint, one core": Case(image, {"workers": 1}, "T.adjoint(c)"),
        "forward, R = 2, one core": Case(image, {"workers": 1, "oversampling": 2}),
        "forward, 256 images of 32 × 32, two cores": Case(blocks, {"workers": 2}),
    }


def compare(name: str, case: Case, children: tuple[release.Child, ...], rounds: int) -> list[str]:
    """A row of the table. The two versions' results must agree.

    Both get the release's weights, since their fit magnifies round-off a million times.
    """
    build = "shearnb.ShearletTransform(x.shape[-2:], **options)"
    weights = children[0].value(f"{build}.weights", x=case.images, options=case.options)
    options = {**case.options, "weights": weights}
    for child in children:
        child.run(f"T = {build}; c = T.forward(x)", x=case.images, options=options)
    wanted, found = (child.value(f"{case.call}.ravel()[::7]") for child in children)
    require(name, relative_error(found, wanted), _TOLERANCE)
    old, new = release.in_turns(children, case.call, rounds * _TURNS_PER_ROUND)
    return [name, report.milliseconds(old), report.milliseconds(new), f"{old / new:.2f}"]


def udct_leads(rounds: int) -> dict[str, float]:
    makers = {
        "forward": partial(jobs.forward, oversampling=2, workers=1),
        "UDCT": partial(jobs.udct, None),
        "UDCT, patched": partial(jobs.udct, 1),
    }
    seconds = medians({name: make() for name, make in makers.items()}, rounds)
    ours = seconds.pop("forward")
    return {f"{peer} ÷ forward at R = 2, one core": time / ours for peer, time in seconds.items()}


def tables(rounds: int, **variables: str) -> list[str]:
    with release.both(**variables) as children:
        rows = [compare(name, case, children, rounds) for name, case in cases().items()]
        children[1].run("import against_release")
        leads = children[1].value(f"against_release.udct_leads({rounds})")
    header = ["call", release.COMMIT, "now", "times as fast"]
    return [report.table(header, rows), report.ratios(leads)]


def main() -> None:
    options = report.options(__doc__)
    print("Timing the release and this checkout…", file=sys.stderr)
    parts = tables(options.rounds)
    if REGISTER_BYTES > 32:
        parts += ["With both versions' kernels, but not the UDCT, compiled for 256-bit registers:"]
        parts += tables(options.rounds, **release.NARROW_REGISTERS)
    machine = report.machine(options.rounds, "curvelets")
    report.publish("release", *parts, machine, write=options.write)


if __name__ == "__main__":
    main()
