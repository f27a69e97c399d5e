"""Trying claims with Hypothesis, which is imported only when that starts."""

from __future__ import annotations

import math
import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any

from .._bands import ShearletBands
from .._runtime import checks
from .._runtime.extras import require
from .._runtime.public import public
from .._weights import ConvergenceWarning
from ..measures._shearlets import as_directional
from .report import Report, Verdict

if TYPE_CHECKING:
    from .claim import Claim


@public
def verify(
    transform: Any = None,
    *,
    examples: int = 100,
    seed: int = 0,
    claims: Iterable[str] | None = None,
    progress: bool = False,
) -> Report:
    """Test the claims of the paper and of this library on examples that Hypothesis draws.

    It needs the extra ``verify``. It leaves no files, and changes no settings of Hypothesis.

    Parameters
    ----------
    transform : ShearletTransform, ShearletBands or measures.DirectionalTransform, optional
        Try the claims about a single transform on this one. By default all claims are tried, on
        transforms that are drawn too, and the false ones must be refuted. A transform of your own
        may lack a property without being faulty: the default one fails "tightness", and tuned
        weights fail "shear invariance". ``report.ok`` is then False.
    examples : int
        The most examples to try for each claim.
    seed : int
        The seed of the search.
    claims : names, optional
        Try only these.
    progress : bool
        Show a progress bar.

    Returns
    -------
    report : dict
        It prints as a table, and ``report.ok`` says whether every verdict is the expected one.
        ``report[name]`` has: ``holds``, True, False, or None if the claim does not apply;
        ``error``, the worst relative error; ``counterexample``, a shrunk one as code, or None;
        ``reason``, why the claim does not apply or could not be computed; ``examples``, the
        number tried; and ``place``, in the paper.
    """
    require("hypothesis", "verify")
    from .catalogue import CLAIMS

    examples = checks.integer(examples, "examples", minimum=1)
    seed = checks.integer(seed, "seed", minimum=0)
    if transform is not None and not isinstance(transform, ShearletBands):
        as_directional(transform)  # refuses what is no transform
    if claims is None:
        claims = [name for name, claim in CLAIMS.items() if transform is None or claim.why_not]
    names = [claims] if isinstance(claims, str) else claims
    chosen = [CLAIMS[checks.choice(name, "each claim", CLAIMS)] for name in names]
    if not chosen:
        raise ValueError("claims is empty; give some names, or None for all")
    if progress:
        chosen = require("tqdm", "verify").tqdm(chosen, unit="claim", leave=False)
    with _temporary_hypothesis_folder(), warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        return Report({claim.name: _judge(claim, transform, examples, seed) for claim in chosen})


def _judge(claim: Claim, transform: Any, examples: int, seed: int) -> Verdict:
    if transform is not None:
        reason = claim.why_not(transform) if claim.why_not else "it is about no single transform"
        if reason:
            return Verdict(claim.place, None, reason=reason)

    errors: list[float] = []
    failing: dict[str, Any] = {}  # the latest example that broke the claim

    def breaks(example: dict[str, Any]) -> bool:
        error = math.nan
        try:
            error = float(claim.error(**example))
        finally:  # also if it raised
            if not error <= claim.tolerance:
                failing.update(example)
        if math.isnan(error):
            raise FloatingPointError("the error is NaN")
        errors.append(error)
        return error > claim.tolerance

    def record_only(example: dict[str, Any]) -> bool:
        breaks(example)
        return False

    search = partial(_search, claim, transform, examples, seed)
    reason, tried = None, 0
    try:
        # For the worst error, a claim that should hold sees all its examples before any is shrunk.
        if claim.true:
            search(record_only)
        tried = len(errors)
        if failing or not claim.true:
            search(breaks)
    except Exception as error:
        reason = " ".join(f"{type(error).__name__}: {error}".split())
    return Verdict(
        claim.place,
        holds=not (failing or reason),
        expected=claim.true,
        examples=tried or len(errors),
        error=max(errors, default=None),
        counterexample=_as_script(claim, failing, transform) if failing else None,
        reason=reason,
    )


def _search(claim: Claim, transform: Any, examples: int, seed: int, condition: Any) -> None:
    """Draw examples until one meets the condition, and shrink that one."""
    import hypothesis

    settings = hypothesis.settings(
        hypothesis.settings.get_profile("default"),  # not the profile that the user has loaded
        max_examples=examples,
        deadline=None,
        database=None,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
    )
    random = Random(f"{claim.name} {seed}")  # with the name, so that claims draw unlike transforms
    with suppress(hypothesis.errors.NoSuchExample):
        hypothesis.find(claim.examples(transform), condition, settings=settings, random=random)


def _as_script(claim: Claim, example: dict[str, Any], transform: Any) -> str:
    """Code that makes the example again, and prints the claim's error on it."""
    from ..strategies import as_code

    lines = [f"{name} = {as_code(value)}" for name, value in example.items()]
    if transform is not None:
        lines[0] = "# T is the transform that you gave."
    call = f"{claim.error.__module__}.{claim.error.__name__}({', '.join(example)})"
    code = "\n".join([*lines, f"print({call})  # claimed: at most {claim.tolerance:g}"])
    qualified = r"(shearnb[\w.]*)\.(\w+)(?=\()"  # a call of module.name becomes an import of name
    imports = {f"from {home} import {name}" for home, name in re.findall(qualified, code)}
    return "\n".join([*sorted(imports), re.sub(qualified, r"\2", code)])


@contextmanager
def _temporary_hypothesis_folder() -> Iterator[None]:
    """Hypothesis keeps caches in ./.hypothesis, even when it has no database."""
    from hypothesis import configuration

    before: Any = configuration.storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            # Older versions give the path itself, and newer ones an object that holds it.
            configuration.set_hypothesis_home_dir(getattr(before, "path", before))
