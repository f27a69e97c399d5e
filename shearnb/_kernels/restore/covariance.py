"""The covariance of a pixel's neighbours, from the examples around it."""

from ..compiling.jit import kernel
from ..simd import Array


@kernel
def add_examples(
    values: Array,
    known: Array,
    centres: Array,
    steps: Array,
    usable: Array,
    gaps: Array,
    sums: Array,
    counts: Array,
) -> None:
    """For each patch, sum g gᵀ over its examples, where g is the neighbours less the centre.

    A patch is a row of `values`. Only its `usable` neighbours count, and an example only if those
    and its centre are known. `gaps` is scratch.
    """
    for n in range(len(values)):
        patch, is_known, total = values[n], known[n], sums[n]
        for centre in centres:
            is_whole = is_known[centre]
            for i in range(len(steps)):
                gaps[i] = (patch[centre + steps[i]] - patch[centre]) * usable[n, i]
                is_whole &= is_known[centre + steps[i]] | ~usable[n, i]
            if is_whole:
                counts[n] += 1
                for i in range(len(steps)):
                    gap = gaps[i]
                    for j in range(len(steps)):
                        total[i, j] += gap * gaps[j]
