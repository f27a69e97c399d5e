"""[D1] algebraic exactness, [D2] isometry and [D3] tightness: how near each is to the identity."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from .._runtime.types import Array
from .._transform import ShearletTransform
from ._atoms import Probed, probed
from ._images import random_images
from ._protocol import PAPER_RTOL, Scores, checked_method, not_applicable, relative_error
from ._shearlets import NEEDS_GRID, Transform, as_directional, solve_gram


def algebraic_exactness(transform: Transform, *, count: int = 5, seed: int = 0) -> Scores:
    """[D1] M_alg: the largest ‖W* W J − J‖ / ‖J‖ over `count` normal grid arrays J."""
    if not isinstance(transform, ShearletTransform):
        as_directional(transform)  # refuses what is no transform at all
        return not_applicable(["M_alg"], NEEDS_GRID)
    grids = random_images(transform.grid_shape, count, seed)
    errors = (relative_error(transform.window_adjoint(transform.window(x)), x) for x in grids)
    return {"M_alg": max(errors)}


def isometry(
    transform: Transform, *, method: str = "text", count: int = 5, seed: int = 0
) -> Scores:
    """[D2] How near G = P* w P is to the identity, on `count` random images.

    M_isom1 is the largest ‖G x − x‖ / ‖x‖. Its pixels are normal in the text, and uniform in the
    authors' protocol, as only those give the published value. M_isom2 is the condition number of
    G. M_isom3 is the largest error of x recovered from G x by conjugate gradients, stopped at a
    relative residual of 1e-6.
    """
    uniform = checked_method(method) == "authors"
    if not isinstance(transform, ShearletTransform):
        as_directional(transform)  # refuses what is no transform at all
        return not_applicable(["M_isom1", "M_isom2", "M_isom3"], NEEDS_GRID)
    images = partial(random_images, transform.shape, count, seed)
    return {
        "M_isom1": max(gram_errors(transform, images(uniform=uniform))),
        "M_isom2": condition_number(transform),
        "M_isom3": max(recovery_errors(transform, images())),
    }


def tightness(
    transform: Transform, *, method: str = "text", count: int = 5, seed: int = 0
) -> Scores:
    """[D3] The largest errors of the adjoint (M_tight1) and the inverse (M_tight2) of S x.

    The pixels are as in `isometry`. A ShearletTransform's inverse stops at the paper's residual
    of 1e-6. The comparable method lets it converge, and gives S* S the factor that suits it best.
    """
    comparable, frame = checked_method(method) == "comparable", probed(transform)
    images = partial(random_images, frame.shape, count, seed)
    by_adjoint = adjoint_errors(frame, images(uniform=method == "authors"), rescale=comparable)
    by_inverse = []
    for x in images():
        if isinstance(transform, ShearletTransform) and not comparable:
            found = transform.inverse(transform.forward(x), rtol=PAPER_RTOL)
        else:
            found = frame.inverse(frame.forward(x))
        by_inverse.append(relative_error(found, x))
    return {"M_tight1": max(by_adjoint), "M_tight2": max(by_inverse)}


def adjoint_errors(frame: Probed, images: Iterable[Array], *, rescale: bool = False) -> list[float]:
    errors = []
    for x in images:
        found = frame.adjoint(frame.forward(x))
        factor = np.sum(found * x) / np.sum(found**2) if rescale else 1
        errors.append(relative_error(factor * found, x))
    return errors


def gram_errors(transform: ShearletTransform, images: Iterable[Array]) -> list[float]:
    return [relative_error(transform.gram(x), x) for x in images]


def recovery_errors(transform: ShearletTransform, images: Iterable[Array]) -> list[float]:
    return [relative_error(solve_gram(transform, transform.gram(x), PAPER_RTOL), x) for x in images]


def condition_number(transform: ShearletTransform) -> float:
    low, high = transform.frame_bounds()
    return high / low
