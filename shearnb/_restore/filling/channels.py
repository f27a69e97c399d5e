"""Channels with different masks: what one has lost, the others may still show."""

import numpy as np

from ..._runtime.job import Job
from ..._runtime.types import Array
from ..inputs import groups_of
from .plane import fill_in_place

_MOST_GUIDES = 3
_PAIRS = 20_000  # of adjacent pixels, at most, on which a guide is fitted
_PAIRS_PER_GUIDE = 20  # the fewest that will do
_NEAR = 6  # pixels from the damage


def fill_channels(planes: Array, masks: list[Array | None], colours: int, job: Job) -> None:
    """In place, the least damaged first. Those from `colours` on, as alpha, stay on their own."""
    if len(groups_of(masks)) == 1:  # then no channel knows more than another
        if masks[0] is not None:
            fill_in_place(planes, masks[0], job)
        return
    holed = {i: mask for i, mask in enumerate(masks) if mask is not None}
    order = sorted(holed, key=lambda i: np.count_nonzero(holed[i]))
    whole = set(range(colours)) - set(holed)
    if not whole:
        order.append(next(i for i in order if i < colours))  # it had no guide the first time
    for turn, i in enumerate(order):
        nearest = sorted(whole - {i}, key=lambda j: abs(j - i))[:_MOST_GUIDES]
        guide = _guide(planes, masks, i, holed[i], nearest) if nearest and i < colours else None
        is_repeat = turn == len(holed)
        if guide is None and is_repeat:
            return
        rest = planes[i] if guide is None else planes[i] - guide
        fill_in_place(rest[None], holed[i], job.part(turn, len(order)))
        if guide is not None:
            np.add(rest, guide, out=planes[i], where=holed[i])
        if i < colours:
            whole.add(i)


def _guide(
    planes: Array, masks: list[Array | None], own: int, mask: Array, others: list[int]
) -> Array | None:
    """The sum of the other planes whose steps from pixel to pixel are most like this one's."""
    pairs = _pairs_near(mask)
    is_known = np.ones(pairs[0].shape[1], bool)
    for i in [own, *others]:
        if (missing := masks[i]) is not None:
            is_known &= ~missing[pairs].any(axis=0)
    if np.count_nonzero(is_known) < _PAIRS_PER_GUIDE * len(others):
        return None
    values = np.array([planes[i][pairs][:, is_known] for i in [own, *others]], float)
    steps = values[:, 0] / 2 - values[:, 1] / 2
    sizes = abs(steps).max(axis=1)
    sizes[sizes == 0] = 1
    steps /= sizes[:, None]
    weights = np.linalg.lstsq(steps[1:].T, steps[0], rcond=1e-3)[0]
    guide = np.zeros_like(planes[own])
    weights = weights * sizes[0] / sizes[1:]
    for i, weight, any_value in zip(others, weights, values[1:, 0, 0], strict=True):
        guide += float(weight) * (planes[i] - float(any_value))
    largest = abs(guide).max() + abs(planes[own]).max(where=~mask, initial=0)
    return guide if largest < np.finfo(guide.dtype).max / 8 else None  # or it might overflow


def _pairs_near(mask: Array) -> tuple[Array, ...]:
    """Indices of shape (2, pairs), of adjacent pixels around the damage."""
    rng, shape = np.random.default_rng(0), np.array(mask.shape)
    places = np.transpose(np.unravel_index(rng.choice(np.flatnonzero(mask), _PAIRS), mask.shape))
    places += rng.integers(-_NEAR, _NEAR + 1, places.shape)
    beside = places + np.eye(mask.ndim, dtype=int)[rng.integers(mask.ndim, size=_PAIRS)]
    inside = ((places >= 0) & (beside < shape)).all(axis=1)
    flat = [np.ravel_multi_index(each[inside].T, mask.shape) for each in (places, beside)]
    return np.unravel_index(np.unique(flat, axis=1), mask.shape)
