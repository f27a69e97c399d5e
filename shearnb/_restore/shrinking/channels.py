"""Removing the noise from channels: mixing them into planes of unit noise, block by block."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._runtime.threads import run_all, useful_workers
from ..._runtime.types import Array
from ..bridging import bridge
from ..inputs import Job
from ..noise.channel import Channel, weighted_sum
from .blocks import Block, blocks_of
from .passes import PlaneNoise, denoised
from .recipes import recipe_for

_NEGLIGIBLE = 1e-3  # a mixed plane's noise, as a share of a channel's

# From a block's place and its channels in σ, to a factor on each plane's variance at each pixel.
Variances = Callable[[tuple[slice, ...], list[Array]], list[Array | None]]


class Mix(NamedTuple):
    """What is taken from the channels along one row of the rotation does not show along another."""

    rotation: Array  # (planes, channels), orthonormal
    sigmas: Array  # the noise's root mean square in each plane
    densities: Array | None  # (planes, bands), with a root mean square of 1
    variances: Variances | None


def remove_noise(
    channels: list[Channel], results: Array, mix: Mix, mask: Array | None, job: Job
) -> None:
    """Take the noise of the channels, which stay as they are, from copies of them."""
    shape, rows = results[0].shape, np.flatnonzero(mix.sigmas > _NEGLIGIBLE)
    blocks = [block for block in blocks_of(shape) if mask is None or not mask[block.inner].all()]
    tick = job.ticker(len(blocks) * len(rows))
    # An image's blocks are small enough for each thread to take its own, up to a quarter of them.
    workers = useful_workers(job.workers, 2 * math.prod(shape))
    side_by_side = min(workers, len(blocks), max(len(blocks) // 4, 2)) if len(shape) == 2 else 1

    def work(block: Block) -> None:
        scaled = [channel.in_sigmas(channel.plane[block.outer]) for channel in channels]
        if mask is not None and mask[block.outer].any():
            for each in scaled:
                bridge(each, mask[block.outer])
        variances = mix.variances(block.outer, scaled) if mix.variances else [None] * len(scaled)
        found = []
        for row in rows:
            mixed = weighted_sum(mix.rotation[row] / mix.sigmas[row], scaled)
            densities = None if mix.densities is None else mix.densities[row]
            recipe, noise = recipe_for(len(shape), densities), PlaneNoise(densities, variances[row])
            rest = denoised(mixed, recipe, workers // side_by_side, noise)
            found.append(mixed[block.kept] - rest[block.kept])
            tick()
        for channel, result, column in zip(channels, results, mix.rotation.T, strict=True):
            if column[rows].any():
                in_sigmas = weighted_sum((column * mix.sigmas)[rows], found)
                result[block.inner] -= np.multiply(in_sigmas, channel.sigma, dtype=result.dtype)

    run_all(work, blocks if len(rows) else [], side_by_side)
