"""Huge and tiny values: a transform gives the right result or names the overflow."""

import numpy as np
import pytest

import shearnb
from shearnb import ShearletBands, ShearletTransform
from shearnb._transform import buffer_of

SHAPE, GRID = (16, 16), (2, 33, 17)
OVERFLOW = "overflows.* no-data value"


def paper(**options):
    return ShearletTransform(SHAPE, oversampling=2, **options)


def bands(**options):
    return ShearletBands(SHAPE, shears=(1, 1), **options)


def coefficients(values):
    c = paper().zeros(dtype=values.dtype)
    buffer_of(c)[:] = np.resize(values, buffer_of(c).shape)
    return c


# Each linear map, with the shape of its input.
MAPS = {
    "frft": (SHAPE, lambda x: shearnb.frft(x, 0.01)),
    "ppft": (SHAPE, lambda x: shearnb.ppft(x, oversampling=2)),
    "ppft_adjoint": (GRID, shearnb.ppft_adjoint),
    "ippft": (GRID, shearnb.ippft),
    "ippft_direct": (GRID, shearnb.ippft_direct),
    "bands": (SHAPE, lambda x: bands().forward(x)),
    "analytic bands": (SHAPE, lambda x: bands(analytic=True).forward(x)),
    "some bands": (SHAPE, lambda x: bands().forward(x, only=[0, 0])),
    "each band": (SHAPE, lambda x: np.array([band for _, band in bands().each(x)])),
    "map": (SHAPE, lambda x: bands().map(lambda band, i: np.nan_to_num(band), x)),
    "bands' adjoint": ((9, *SHAPE), lambda x: bands().adjoint(x)),
    "a band added twice": ((2, *SHAPE), lambda x: bands().adjoint(x, only=[0, 0])),
    "adjoint": (SHAPE, lambda x: paper().adjoint(coefficients(x))),
    "inverse": (SHAPE, lambda x: paper().inverse(coefficients(x))),
    "window_adjoint": (SHAPE, lambda x: paper().window_adjoint(coefficients(x))),
    "forward": (SHAPE, lambda x: buffer_of(paper().forward(x))),
    "tight forward": (SHAPE, lambda x: buffer_of(paper(tight=True).forward(x))),
    "window": (GRID, lambda x: buffer_of(paper().window(x))),
    "gram": (SHAPE, lambda x: paper().gram(x)),
}
every_map = pytest.mark.parametrize("name", MAPS)
both_precisions = pytest.mark.parametrize("dtype", ["f4", "f8"])


def values_for(name, dtype):
    return np.random.default_rng(0).uniform(0.5, 1, MAPS[name][0]).astype(dtype)


# The inverses of P take means and not sums, so their results fit.
@pytest.mark.parametrize("name", [name for name in MAPS if not name.startswith("ippft")])
@both_precisions
def test_a_no_data_value_is_named(name, dtype):
    raster = values_for(name, dtype)
    raster[..., :12] = np.finfo(dtype).min
    with np.errstate(all="raise"), pytest.raises(ValueError, match=OVERFLOW) as error:
        MAPS[name][1](raster)
    assert str(np.finfo(dtype).min) in str(error.value)


@every_map
@both_precisions
def test_large_values_give_the_scaled_result_until_they_are_refused(name, dtype):
    x, transform, top = values_for(name, dtype), MAPS[name][1], np.finfo(dtype).maxexp
    wanted = transform(x)
    for headroom in (24, 12, 8, 6, 4, 2, 1):  # in bits
        scale = 2.0 ** (top - headroom)
        try:
            found = transform(x * scale)
        except ValueError as error:
            assert "overflows" in str(error)  # noqa: PT017
            assert headroom < 24  # no sum here has 2²⁴ terms
        else:
            # Scaling by a power of two is exact, but the inverses stop at a residual of 1e-6.
            assert abs(found / scale - wanted).max() < 1e-5 * abs(wanted).max()


@every_map
@both_precisions
def test_underflow_is_no_error_whatever_numpy_is_set_to(name, dtype):
    tiny = values_for(name, dtype) * np.finfo(dtype).tiny / 1024
    wanted = MAPS[name][1](tiny)
    with np.errstate(all="raise"):
        found = MAPS[name][1](tiny)
    assert np.isfinite(found).all()
    assert np.array_equal(found, wanted)


@both_precisions
def test_plans_are_made_whatever_numpy_is_set_to(dtype):
    image = np.ones((70, 70), dtype)
    with np.errstate(all="raise"):
        T = ShearletTransform(image.shape, nu="smooth", weights="tuned", oversampling=4)
        B = ShearletBands(image.shape, shears=(1,) * 64)
        assert np.allclose(T.inverse(T.forward(image)), 1, atol=1e-4)
        assert np.allclose(B.inverse(B.forward(image)), 1, atol=1e-4)
        assert np.allclose(shearnb.frft(image, 1e-300), 70, atol=1e-3)
        assert np.allclose(shearnb.ppft(image, m0=1e300), 70**2, rtol=1e-4)
        assert np.isclose(np.sum(B.noise_level**2), 1)


def test_threads_report_an_overflow_once():
    rasters = np.full((40, 64, 64), np.finfo("f4").min)
    with pytest.raises(ValueError, match=OVERFLOW):
        ShearletTransform((64, 64), tight=True, workers=2).forward(rasters)


def test_an_overflow_through_the_weights_is_refused():
    with pytest.raises(ValueError, match="overflows"):
        paper(weights=np.full(GRID, 1e60)).forward(np.full(SHAPE, 1e10, "f4"))


def test_a_no_data_value_in_the_first_guess_is_named():
    c = paper().forward(np.full(SHAPE, 0.01))
    with pytest.raises(ValueError, match=r"x0 .* no-data value"):
        paper().inverse(c, x0=np.full(SHAPE, np.finfo(float).min))


@pytest.mark.parametrize("options", [{}, {"analytic": True}])
def test_the_layer_names_a_no_data_value_but_lets_gradients_overflow(options):
    torch = pytest.importorskip("torch")
    from shearnb.torch import ShearletBands as Layer

    layer, least = Layer(SHAPE, **options), torch.finfo(torch.float32).min
    with pytest.raises(ValueError, match=OVERFLOW):
        layer(torch.full(SHAPE, least))
    with pytest.raises(ValueError, match=OVERFLOW):
        layer.adjoint(torch.full((layer.n_bands, *SHAPE), least))
    image = torch.ones(SHAPE, requires_grad=True)
    result = layer(image)
    result.backward(torch.full_like(result, least))
    assert not image.grad.isfinite().all()
    assert layer(image * torch.inf).isnan().any()
