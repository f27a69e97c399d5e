"""`shearnb.verify` on a user's transform, its report, its command and its strategies."""

import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import hypothesis
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shearnb
from shearnb import ShearletBands, ShearletTransform, strategies, verify
from shearnb._verify import section_4, section_5
from shearnb._verify.catalogue import CLAIMS
from shearnb.cli import main
from toy_transforms import Fourier, Rescaled, Wedges


def verdicts(report):
    return {name: verdict.holds for name, verdict in report.items()}


@pytest.mark.parametrize(
    ("options", "failing", "inapplicable"),
    [
        ({}, {"tightness"}, set()),
        ({"weights": "tuned"}, {"tightness", "shear invariance"}, set()),
        ({"tight": True}, {"shear invariance"}, {"factors", "reference"}),
        ({"nu": lambda x: np.sin(np.pi * x / 2) ** 2}, {"tightness"}, {"reference"}),
        ({"shape": (9, 14), "dilation": 2, "n_scales": 2}, {"tightness"}, {"reference"}),
        ({"shape": (1, 1), "dilation": 2}, set(), {"reference", "shear invariance"}),
    ],
)
def test_a_shearlet_transform(options, failing, inapplicable):
    report = verify(ShearletTransform(**{"shape": (16, 16), **options}), examples=10)
    assert {name for name, holds in verdicts(report).items() if holds is False} == failing
    assert {name for name, holds in verdicts(report).items() if holds is None} == inapplicable
    assert all(report[name].counterexample and not report[name].reason for name in failing)
    assert all(report[name].reason in str(report) for name in inapplicable)
    assert report.ok == (not failing)


@pytest.mark.parametrize(
    ("make", "tight"),
    [
        (lambda: ShearletBands((12, 17)), True),
        (lambda: ShearletBands((12, 17), analytic=True), True),
        (lambda: ShearletBands((4, 5, 6)), True),
        (lambda: Fourier((6, 8)), True),
        (lambda: Rescaled(Fourier((6, 8)), 2.0), False),
        (lambda: Wedges((16, 16)), False),
    ],
)
def test_other_transforms(make, tight):
    found = verdicts(verify(make(), examples=10))
    applicable = {name: holds for name, holds in found.items() if holds is not None}
    assert applicable == {"adjoint": True, "inverse": True, "tightness": tight}
    assert found["windowing"] is found["shear invariance"] is None


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sector", [0, 1])
def test_it_finds_weights_that_vary_with_the_slope_by_a_millionth(sector, seed):
    weights = shearnb.grid_weights(32)
    weights[sector] *= 1 + 1e-6 * np.linspace(0, 1, 33)
    T = ShearletTransform((32, 32), weights=weights)
    verdict = verify(T, claims=["shear invariance"], examples=30, seed=seed)["shear invariance"]
    assert verdict.holds is False
    assert 1e-8 < verdict.error < 1e-6
    assert f"sector={sector + 1}" in verdict.counterexample


@pytest.mark.parametrize("corner", [(0, 0), (0, -1), (-1, 0), (-1, -1)])
def test_it_finds_an_adjoint_that_is_wrong_in_one_corner(corner, capsys):
    class Faulty(Fourier):
        def adjoint(self, coefficients):
            image = super().adjoint(coefficients)
            image[corner] *= 1 + 1e-6
            return image

    T = Faulty((64, 64))
    report = verify(T, examples=20)
    assert (report["adjoint"].holds, report["inverse"].holds) == (False, True)
    exec(report["adjoint"].counterexample, {"T": T})
    assert float(capsys.readouterr().out) > 1e-12


@pytest.mark.parametrize(
    ("inverse", "reason"),
    [(lambda c: c[0] * np.nan, "the error is NaN"), (lambda c: c["<b>"], "TypeError")],
)
def test_a_nan_or_an_exception_fails_the_claim(inverse, reason):
    T = Fourier((4, 4))
    T.inverse = inverse
    report = verify(T, examples=5)
    assert (report["inverse"].holds, report["adjoint"].holds) == (False, True)
    assert reason in report["inverse"].reason
    assert "impulse" in report["inverse"].counterexample


@pytest.mark.parametrize("name", ["shear invariance", "shear invariance with Choice 3"])
def test_comparing_no_tiles_neither_proves_nor_refutes(name, monkeypatch):
    monkeypatch.setattr(strategies.ExactShear, "tile_pairs", lambda self, T: [])
    report = verify(claims=[name], examples=5)
    assert not report.ok
    assert "no tiles were compared" in str(report)


def test_the_same_seed_gives_the_same_report():
    T = ShearletTransform((12, 12))
    first, again, other = (verify(T, claims="adjoint", examples=10, seed=s) for s in (1, 1, 2))
    assert first == again != other


def test_the_table_for_a_notebook_keeps_text_as_text():
    class Broken(Fourier):
        def inverse(self, coefficients):
            raise ValueError("<b>")

    table = verify(Broken((4, 4)), examples=3)._repr_html_()
    assert "&lt;b&gt;" in table
    assert "<b>" not in table
    assert table.count("<tr>") == 1 + sum(claim.why_not is not None for claim in CLAIMS.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transform": np.ones((4, 4))}, "lacks bands"),
        ({"examples": 0}, "examples must be at least 1"),
        ({"seed": 0.5}, "seed must be an integer"),
        ({"claims": ["tightnes"]}, "'tightness'"),
        ({"claims": []}, "claims is empty"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        verify(**options)


def test_it_neither_uses_nor_changes_the_users_settings():
    before = hypothesis.settings.default
    hypothesis.settings.register_profile("idle", phases=[], max_examples=1)
    hypothesis.settings.register_profile("before", before)
    try:
        hypothesis.settings.load_profile("idle")
        assert verify(claims=["windows"], examples=7)["windows"].examples == 7
        assert hypothesis.settings.default is hypothesis.settings.get_profile("idle")
    finally:
        hypothesis.settings.load_profile("before")


def python(code, folder):
    environment = {**os.environ, "PYTHONPATH": str(Path(shearnb.__file__).parent.parent)}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.slow
def test_it_leaves_no_files(tmp_path):
    result = python("import shearnb; assert shearnb.verify(claims=['printed bump']).ok", tmp_path)
    assert result.returncode == 0, result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_without_hypothesis_it_names_the_extra(tmp_path):
    code = "import sys; sys.modules['hypothesis'] = None; from shearnb import *; verify()"
    assert "shearnb's 'verify' extra" in python(code, tmp_path).stderr


def test_the_command(capsys):
    assert main(["verify", "windows", "printed bump", "--examples", "9", "--seed", "3"]) == 0
    printed = capsys.readouterr()
    assert "xi = 0.0" in printed.out
    assert printed.out.splitlines()[-4].split()[:4] == ["windows", "Section", "5.1.3", "9"]
    assert "0/2" in printed.err


def test_the_command_fails_if_a_true_claim_fails_or_a_false_one_stands(monkeypatch, capsys):
    monkeypatch.setattr(section_5, "bump_window", lambda xi, nu: 0)
    assert main(["verify", "windows"]) == 1
    monkeypatch.setattr(section_4, "excess", lambda value, bound: 0)
    assert main(["verify", "lower bound"]) == 1
    assert "NOT REFUTED" in capsys.readouterr().out


@given(st.tuples(st.integers(3, 40), st.integers(3, 40)), strategies.dilations, st.data())
def test_an_exact_shear_moves_each_pixel_by_its_slope(shape, dilation, data):
    shear = data.draw(strategies.exact_shears(shape, dilation=dilation))
    image, sheared = (x if shear.sector == 1 else x.T for x in (shear.image, shear.sheared))
    assert np.count_nonzero(sheared) == np.count_nonzero(image) > 0
    for v, u in np.argwhere(image).tolist():
        row = v + shear.slope * (u - image.shape[1] // 2)
        assert row in range(len(image))
        assert sheared[int(row), u] == image[v, u]
    pairs = shear.tile_pairs(ShearletTransform(shape, weights=None, dilation=dilation))
    assert {old[0] for old, _ in pairs} == {10 * shear.sector + 1, 10 * shear.sector + 2}


def test_every_slope_that_moves_rays_onto_rays_is_drawn():
    eighths = {Fraction(p, 8) for p in range(-14, 15) if p}
    assert set(strategies.exact_slopes((64, 64), 4)) == eighths
    assert strategies.exact_slopes((6, 6), 4) == [1, -1]
