"""The plain implementation: against the direct sums, against the fast code, and as a text."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
import shearnb
from direct_sums import relative_error
from shearnb import reference

sides = st.integers(1, 20).map(lambda half: 2 * half)
oversamplings = st.integers(1, 8).map(lambda half: 2 * half)
designs = st.sampled_from(["choice1", "choice2", "choice3"])
seeds = st.integers(0, 2**32 - 1)


def noise(rng, shape, *, real=False):
    return rng.standard_normal(shape) + (0 if real else 1j * rng.standard_normal(shape))


@given(sides, st.floats(-1, 1), seeds)
def test_frft_is_its_direct_sum(n, alpha, seed):
    x = noise(np.random.default_rng(seed), (3, n + 1))
    assert relative_error(reference.frft(x, alpha), direct_sums.frft(x, alpha)) < 1e-11
    assert relative_error(reference.frft(x[0], alpha), direct_sums.frft(x[0], alpha)) < 1e-11


@pytest.mark.parametrize(("n", "oversampling"), [(2, 2), (6, 4), (16, 8), (10, 6)])
def test_each_operator_is_its_direct_sum_and_passes_the_dot_test(n, oversampling):
    rng = np.random.default_rng(0)
    image, grid = noise(rng, (n, n)), noise(rng, (2, oversampling * n + 1, n + 1))
    spectrum = reference.ppft(image, oversampling)
    assert relative_error(spectrum, direct_sums.ppft(image, oversampling)) < 1e-12
    assert relative_error(reference.ppft_adjoint(grid), direct_sums.ppft_adjoint(grid)) < 1e-12

    c = reference.window(grid)
    assert set(c) == {"lowpass", *direct_sums.keys(n, oversampling)}
    for key in direct_sums.keys(n, oversampling):
        np.testing.assert_allclose(c[key], direct_sums.tile(grid, key), atol=1e-12)

    w = rng.random(grid.shape)
    c, other = reference.forward(image, w), {key: noise(rng, c[key].shape) for key in c}
    product = sum(np.vdot(c[key], other[key]) for key in c)
    assert product == pytest.approx(np.vdot(image, reference.adjoint(other, w)), rel=1e-11)


@given(sides, oversamplings, designs)
def test_the_weights_agree_with_the_fast_ones(n, oversampling, design):
    fast = shearnb.grid_weights(n, oversampling=oversampling, design=design)
    assert relative_error(reference.grid_weights(n, oversampling, design), fast) < 1e-6


@given(sides, oversamplings, st.none() | designs, st.booleans(), seeds)
def test_forward_and_adjoint_agree_with_the_fast_ones(n, oversampling, design, real, seed):
    rng = np.random.default_rng(seed)
    weights = design or rng.random((2, oversampling * n + 1, n + 1))
    T = shearnb.ShearletTransform((n, n), oversampling=oversampling, weights=weights)
    image = noise(rng, (n, n), real=real)
    plain, fast = reference.forward(image, T.weights), T.forward(image)
    tiles = {"lowpass": fast.lowpass, **dict(fast.items())}
    assert {key: tile.shape for key, tile in plain.items()} == {
        k: t.shape for k, t in tiles.items()
    }
    flat = [np.concatenate([c[key].ravel() for key in plain]) for c in (plain, tiles)]
    assert relative_error(*flat) < 1e-11

    changed = shearnb.threshold(fast, np.mean(abs(fast)))  # no longer those of any image
    tiles = {"lowpass": changed.lowpass, **dict(changed.items())}
    assert relative_error(reference.adjoint(tiles, T.weights), T.adjoint(changed)) < 1e-11


def test_the_inverse_gives_the_image_back_or_warns():
    image, w = noise(np.random.default_rng(0), (12, 12)), reference.grid_weights(12, 2)
    c = reference.forward(image, w)
    assert relative_error(reference.adjoint(c, w), image) > 1e-2
    assert relative_error(reference.inverse(c, w), image) < 1e-11
    assert not reference.inverse(reference.forward(0 * image, w), w).any()
    for unit in (1e-170, 1e170):
        scaled = reference.inverse(reference.forward(unit * image, w), w)
        assert relative_error(scaled / unit, image) < 1e-11
    with pytest.warns(UserWarning, match="not converged in 2 steps"):
        reference.inverse(c, w, max_steps=2)


W = np.ones((2, 9, 5))


def changed(**tiles):
    return reference.forward(np.eye(4), W) | tiles


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reference.frft(np.ones(4), 0.1), "odd length"),
        (lambda: reference.frft(np.ones(5), 0.1j), "real number"),
        (lambda: reference.ppft(np.ones((5, 5))), "side must be a positive even"),
        (lambda: reference.ppft(np.ones((4, 6))), "must be a square"),
        (lambda: reference.ppft(np.ones((4, 4)), 3), "oversampling must be a positive even"),
        (lambda: reference.ppft_adjoint(np.ones((2, 10, 5))), r"\(2, RN \+ 1, N \+ 1\)"),
        (lambda: reference.grid_weights(7), "n must be a positive even"),
        (lambda: reference.grid_weights(4, design="tuned"), "design must be"),
        (lambda: reference.forward(np.ones((5, 5)), W), "even square of side 4"),
        (lambda: reference.forward(np.eye(4), -W), "not negative"),
        (lambda: reference.adjoint(changed(extra=0), W), "must have the keys"),
        (lambda: reference.adjoint(changed(lowpass=np.ones(5)), W), "must have the shape"),
        (lambda: reference.inverse(changed(), W, epsilon=np.nan), "epsilon must be"),
        (lambda: reference.inverse(changed(lowpass=np.full((2, 3, 5), np.nan)), W), "NaN"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_it_is_short_and_imports_nothing_else_of_ours():
    (path,) = Path(reference.__file__).parent.glob("*.py")
    text = path.read_text(encoding="utf-8")
    assert len(text.splitlines()) <= 500
    imports = [n for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert not [n for n in imports if getattr(n, "level", 0) or "shearnb" in ast.unparse(n)]


@pytest.mark.slow
def test_it_runs_uncompiled_and_the_fast_code_points_to_it():
    script = """
import inspect, numpy as np, shearnb
from shearnb import reference
assert inspect.isfunction(reference.V)
image, w = np.arange(64.0).reshape(8, 8), reference.grid_weights(8)
assert np.allclose(reference.inverse(reference.forward(image, w), w), image)
shearnb.ppft(image)
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    last_line = run.stderr.decode().splitlines()[-1]
    assert last_line.startswith("RuntimeError")
    assert "shearnb.reference" in last_line
