"""Memory for the kernels: aligned arrays, reusable scratch space and the panel layout."""

import math

import numpy as np

from ..._kernels.compiling.processor import REGISTER_BYTES
from ..._kernels.fft import panels as kernels
from ..types import Array, DType
from .recycling import recycled_empty
from .workspaces import workspace

CACHE_LINE = 64  # bytes; a register that straddles two lines is slower to load
_LARGEST_KEPT = 128 * 2**20  # bytes; larger scratch is recycled, so the system can take it back


def lane_count(precision: DType) -> int:
    return REGISTER_BYTES // precision.itemsize


def block_count(length: int, precision: DType) -> int:
    """How many groups of lanes cover `length` rows or columns."""
    return -(-length // lane_count(precision))


def aligned_empty(shape: tuple[int, ...], dtype: DType) -> Array:
    raw = np.empty(math.prod(shape) * dtype.itemsize + CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, raw.data, -raw.ctypes.data % CACHE_LINE)


def scratch(role: str, shape: tuple[int, ...], dtype: DType) -> Array:
    """An uninitialised array, valid until this thread asks for the same role or ends its task.

    Reuse spares the page faults of fresh memory. Never hand such an array to the user.
    """
    buffer, view = workspace.latest.get(role, (None, None))
    if view is not None and view.shape == shape and view.dtype == dtype:
        return view
    nbytes = math.prod(shape) * dtype.itemsize
    if nbytes > _LARGEST_KEPT:
        return recycled_empty(role, shape, dtype)
    if buffer is None or buffer.size < nbytes:
        buffer = aligned_empty((nbytes,), np.dtype(np.uint8))
    view = np.ndarray(shape, dtype, buffer.data)
    workspace.latest[role] = buffer, view
    return view


def work_panel(length: int, precision: DType) -> Array:
    """Scratch for one FFT, with a spare block so that transposes can work on whole squares."""
    lanes = lane_count(precision)
    return scratch("work", (length + lanes, 2, lanes), precision)


def panel_shape(rows: int, columns: int, precision: DType) -> tuple[int, int, int, int]:
    """The shape that holds a matrix as panels, padded to whole squares."""
    lanes = lane_count(precision)
    return block_count(columns, precision), block_count(rows, precision) * lanes, 2, lanes


def pack(matrix: Array, panels: Array, *, conjugate: bool = False) -> None:
    kernels.pack(matrix, panels, -1.0 if conjugate else 1.0)


def unpack(panels: Array, matrix: Array, *, conjugate: bool = False) -> None:
    """Fill `matrix` from the first rows and columns; a real one gets the real parts."""
    kernels.unpack(panels, matrix[..., None].view(panels.dtype), -1.0 if conjugate else 1.0)


def rows_as_lanes(matrix: Array, precision: DType) -> Array:
    """Put each row of a table in a lane: (blocks, columns, lanes), or panels if it is complex."""
    rows, columns = matrix.shape
    lanes, blocks = lane_count(precision), block_count(rows, precision)
    if np.iscomplexobj(matrix):
        panels = aligned_empty((blocks, columns, 2, lanes), precision)
        pack(np.ascontiguousarray(matrix).T, panels)
        return panels
    padded = np.zeros((blocks * lanes, columns), precision)
    padded[:rows] = matrix
    table = aligned_empty((blocks, columns, lanes), precision)
    table[...] = padded.reshape(blocks, lanes, columns).transpose(0, 2, 1)
    return table
