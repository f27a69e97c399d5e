"""Mistakes that mypy must find. `make lint` fails if any of these comments is not needed."""

from shearnb._kernels.simd import Index, Panel, Real, Shared, each, lanewise


@lanewise
def scale(panel: Panel, count: Index, gains: Shared[Real], unrolled: int) -> None:
    for i in each(0, count):
        panel[i] = panel[i] * gains[i]
    panel[panel]  # type: ignore[call-overload]
    panel[0] = gains[0]  # type: ignore[assignment]


def caller(panel: Panel, count: Index, gains: Shared[Real]) -> None:
    scale(panel, count, gains, 2)
    scale(panel, panel, gains, 2)  # type: ignore[arg-type]
    scale(gains, count, gains, 2)  # type: ignore[arg-type]
    scale(panel, count, gains, count)  # type: ignore[arg-type]
