"""The adapters for other libraries: true adjoints, inverses, and labels that mean what they say."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest

from shearnb import TooLargeError
from shearnb.measures import Curvelets, DirectionalTransform, PyShearLab, Wavelets, redundancy

LIBRARIES = {
    PyShearLab: "pyshearlab_mind.pyShearLab2D",
    Curvelets: "curvelets.numpy",
    Wavelets: "pywt",
}
CASES = [
    (PyShearLab, (64, 64), {}),
    pytest.param(PyShearLab, (97, 97), {"n_scales": 2}, marks=pytest.mark.slow),
    (Curvelets, (64, 64), {}),
    (Curvelets, (32, 48), {"n_scales": 3}),
    (Curvelets, (32, 32), {"n_scales": 2, "wedges": 6}),
    (Wavelets, (64, 64), {}),
    (Wavelets, (16, 24), {"n_scales": 3, "wavelet": "coif3"}),
    (Wavelets, (32, 16), {"wavelet": "bior2.4"}),
]


@cache
def built(kind, shape=(64, 64), **options):
    return kind(shape, **options)


@pytest.mark.parametrize(("kind", "shape", "options"), CASES)
def test_the_adjoint_passes_the_dot_test_band_by_band(kind, shape, options):
    transform, rng = built(kind, shape, **options), np.random.default_rng(0)
    image = rng.standard_normal(shape)
    found = transform.forward(image)
    assert isinstance(transform, DirectionalTransform)
    assert len(found) == len(transform.bands)
    # The product is noise, and complex wherever the band is.
    probes = [c * rng.standard_normal(c.shape) + rng.standard_normal(c.shape) for c in found]
    for used in [range(len(found)), [], *([i] for i in range(len(found)))]:
        some = [probe * (i in used) for i, probe in enumerate(probes)]
        wanted = sum(np.vdot(c, probe).real for c, probe in zip(found, some, strict=True))
        assert np.vdot(image, transform.adjoint(some)) == pytest.approx(
            wanted, rel=1e-11, abs=1e-10
        )


@pytest.mark.parametrize(("kind", "shape", "options"), CASES)
def test_the_inverse_recovers_the_image_and_changes_nothing(kind, shape, options, capsys):
    transform = built(kind, shape, **options)
    image = np.random.default_rng(1).integers(0, 2**16, shape, dtype=np.uint16)
    found = transform.forward(image)
    before = [c.copy() for c in found]
    recovered = transform.inverse(found)
    assert recovered.dtype == float
    np.testing.assert_allclose(recovered, image, rtol=0, atol=1e-8)
    assert all(np.array_equal(a, b) for a, b in zip(found, before, strict=True))
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("kind", "shape", "options"),
    [
        (PyShearLab, (64, 64), {}),
        pytest.param(PyShearLab, (128, 128), {}, marks=pytest.mark.slow),
        (Curvelets, (64, 64), {}),
        pytest.param(Curvelets, (128, 192), {"wedges": 6}, marks=pytest.mark.slow),
        (Wavelets, (64, 64), {}),
    ],
)
def test_a_line_excites_the_band_that_names_its_direction(kind, shape, options):
    transform = built(kind, shape, **options)
    v, u = np.indices(shape) - np.array(shape)[:, None, None] // 2
    fade = np.exp(-(u**2 + v**2) / (min(shape) / 3) ** 2)
    oriented = [band for band in transform.bands if band.orientation is not None]
    assert len(set(oriented)) == len(oriented) >= 6
    for band in oriented:
        angle = np.radians(band.orientation)
        line = fade * np.exp(-((v * np.cos(angle) - u * np.sin(angle)) ** 2) / 2)
        energies = dict(
            zip(transform.bands, map(np.linalg.norm, transform.forward(line)), strict=True)
        )
        assert max((b for b in energies if b.scale == band.scale), key=energies.get) == band


@pytest.mark.parametrize("kind", LIBRARIES)
def test_scales_grow_with_frequency_from_the_lowpass(kind):
    transform, scales = built(kind), []
    for cycles in (0, 1, 6, 12, 28):
        wave = np.cos(2 * np.pi * cycles * np.arange(64) / 64) * np.ones((64, 1))
        strongest = np.argmax([np.linalg.norm(c) for c in transform.forward(wave)])
        scales.append(transform.bands[strongest].scale or 0)
    assert scales == sorted(scales)
    assert (scales[0], scales[-1]) == (0, transform.n_scales)


def test_redundancy_counts_real_numbers():
    # pyShearLab has a low-pass and twice 8 shears. The UDCT's low-pass is real.
    wanted = {PyShearLab: 17, Curvelets: 4, Wavelets: 1}
    assert {kind: redundancy(built(kind))["redundancy"] for kind in wanted} == wanted


@pytest.mark.parametrize(
    ("kind", "shape", "options", "error", "message"),
    [
        (PyShearLab, (64, 96), {}, ValueError, "square"),
        (PyShearLab, (32, 32), {}, ValueError, "no filters"),
        (PyShearLab, (16, 16), {"n_scales": 4}, ValueError, "no filters"),
        (PyShearLab, (2**17, 2**17), {}, TooLargeError, "memory"),
        (Curvelets, (66, 66), {}, ValueError, "multiples of 4"),
        (Curvelets, (64, 64), {"wedges": 9}, ValueError, "multiples of 12"),
        (Curvelets, (64, 64), {"wedges": 4}, ValueError, "multiple of 3"),
        (Curvelets, (2**20, 2**20), {}, TooLargeError, "memory"),
        (Wavelets, (36, 36), {"n_scales": 3}, ValueError, "multiples of 8"),
        (Wavelets, (32, 32), {"wavelet": "morl"}, ValueError, "wavelist"),
        (Wavelets, (32, 32), {"n_scales": 10**9}, ValueError, "at most 5"),
        (Wavelets, (32, 32), {"n_scales": 0}, ValueError, "at least 1"),
        (Wavelets, (32, 32, 3), {}, ValueError, "height, width"),
        (Wavelets, (32.0, 32), {}, TypeError, "integer"),
    ],
)
def test_what_a_library_cannot_do_is_refused(kind, shape, options, error, message):
    with pytest.raises(error, match=message):
        kind(shape, **options)


@pytest.mark.parametrize("kind", LIBRARIES)
def test_bad_images_and_coefficients_are_refused(kind):
    transform, image = built(kind), np.ones((64, 64))
    for bad, message in [(image[1:], "shape"), (1j * image, "real"), (np.nan * image, "finite")]:
        with pytest.raises(ValueError, match=message):
            transform.forward(bad)
    found = transform.forward(image)
    for bad in (found[1:], [c[1:] for c in found]):
        with pytest.raises(ValueError, match="shaped as forward returns"):
            transform.inverse(bad)


@pytest.mark.parametrize(("kind", "module"), LIBRARIES.items())
def test_a_missing_library_names_the_extra(kind, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r'pip install "\.\[compare]"'):
        kind((64, 64))


@pytest.mark.slow
def test_the_libraries_are_imported_only_when_used():
    code = "import sys, shearnb.cli, shearnb.measures; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "shearnb.measures._adapters" in loaded
    assert not {"pywt", "curvelets", "pyshearlab_mind"} & set(loaded)
