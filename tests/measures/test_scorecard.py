"""The comparable method, the scorecard and `shearnb compare`."""

import io
import math
import re
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from shearnb import ShearletTransform, measures
from shearnb.cli import main
from shearnb.measures import Band, Curvelets, NotApplicable, Wavelets, scorecard
from shearnb.measures._atoms import probed
from toy_transforms import Fourier, Pixels, Rescaled, Wedges

OTHER_LIBRARIES = ("pyshearlab_mind.pyShearLab2D", "curvelets.numpy", "pywt")
PAGE = "# Title ½\r\n\r\n<!-- scorecard -->\nstale\n<!-- end -->\n\nAfter.\n<!-- end -->\n"

card_of = partial(scorecard, size=32, timed=False)


def scores_of(transform):
    return card_of({"it": lambda shape: transform}, size=transform.shape[0]).scores["it"]


def changed(**members):
    """The identity, with some members replaced."""
    return lambda shape: type("Changed", (Pixels,), members)(shape)


def gaussian(n):
    v, u = np.mgrid[-n // 2 : n // 2, -n // 2 : n // 2]
    return np.exp(-(u**2 + v**2) / 512)


def share(part, whole):
    return pytest.approx(np.linalg.norm(part) / np.linalg.norm(whole), rel=1e-9)


def test_the_identity_scores_as_worked_out_by_hand():
    scores, x = scores_of(Pixels((64, 64))), gaussian(64)
    bins = math.ceil(0.99 * 64**2)
    wanted = {"redundancy": 1, "M_tight1": 0, "M_tight2": 0, "M_supp": 1, "M_decay1": -math.inf}
    wanted |= {"M_decay2": 0, "pixels": 1, "bins": bins, "area": bins / 64**2}
    assert {key: scores[key] for key in wanted} == pytest.approx(wanted, abs=1e-12)
    assert scores["frequency"] == pytest.approx(1 / 3, rel=1e-3)  # the mean of max(|ξ₁|, |ξ₂|)
    step, level = np.linalg.norm(x) / 2**7, np.linalg.norm(x) * (1 - 2**-0.021)
    assert scores["M_quant,7"] == share(x - step * np.round(x / step), x)
    assert scores["M_thres2,0.021"] == share(x[x < level], x)
    assert scores["M_thres1,6"] == share(x[x <= np.sort(x, axis=None)[-65]], x)
    cartoon = np.sort(np.abs(measures.cartoon_image(64)), axis=None)
    assert scores["error,256"] == share(cartoon[:-256], cartoon)


def test_a_complex_coefficient_is_two_real_numbers():
    scores = scores_of(Fourier((64, 64)))
    assert scores["redundancy"] == 2
    image = np.random.default_rng(0).standard_normal((64, 64))
    image -= image.mean()
    moduli = np.sort(np.abs(np.fft.fft2(image)), axis=None)
    found = measures.approximation(Fourier((64, 64)), [0, 40, 10**6], image=image)
    assert found["error,40"] == share(moduli[:-20], moduli)
    assert (found["error,0"], found["error,1000000"]) == pytest.approx((1, 0), abs=1e-14)
    c = np.fft.fft2(gaussian(64), norm="ortho")
    step = np.linalg.norm(c) / 2**7 / math.sqrt(2)
    assert scores["M_quant,7"] == share(c - step * np.round(c / step), c)


@pytest.mark.slow
def test_exact_shears_have_no_shear_error_unless_a_band_is_spoilt():
    wedges = Wedges((64, 64))
    exact = measures.shear_invariance(wedges, method="comparable")
    assert max(exact.values()) < 1e-3
    factors = [0.5 if band == Band(1, 0) else 1 for band in wedges.bands]
    spoilt = measures.shear_invariance(Rescaled(wedges, factors), method="comparable")
    assert spoilt["M_shear,middle"] > 0.5
    assert spoilt["M_shear,finest"] == exact["M_shear,finest"]


@pytest.mark.slow
@pytest.mark.parametrize(("build", "growth"), [(Wedges, 0), (Curvelets, 0.5)])
def test_growth_along_a_line_follows_the_width_of_the_wedges(build, growth):
    # A unit atom whose wedge has the angle δ meets a line with about δ^(−1/2). The UDCT halves δ
    # in each octave.
    scores = measures.geometric_exactness(build((256, 256)), method="comparable")
    assert scores["M_geo1"] == pytest.approx(growth, abs=0.05)
    assert scores["leakage"] < 0.5


@pytest.mark.slow
def test_wrong_labels_show_as_leakage():
    wedges = Wedges((64, 64))
    right = measures.geometric_exactness(wedges, method="comparable")["leakage"]
    wedges.bands = [Band(j, angle and 180 - angle) for j, angle in wedges.bands]
    assert right < 0.5 < 1 < measures.geometric_exactness(wedges, method="comparable")["leakage"]


def test_compact_support_is_the_best_decay():
    wavelet, curvelet = (
        measures.localisation(build((64, 64)), method="comparable")
        for build in (Wavelets, Curvelets)
    )
    assert wavelet["M_decay1"] == curvelet["M_decay2"] == -math.inf
    assert np.isfinite([wavelet["M_decay2"], curvelet["M_decay1"]]).all()


@pytest.mark.slow
@pytest.mark.parametrize("size", [128, 256])
def test_the_atoms_that_are_compared_have_the_same_frequency(size):
    builders = [partial(ShearletTransform, oversampling=2), Curvelets, Wavelets]
    found = [measures.localisation(b((size, size)), method="comparable") for b in builders]
    frequencies = [scores["frequency"] for scores in found]
    assert max(frequencies) < 1.1 * min(frequencies)


@pytest.mark.slow
@pytest.mark.parametrize("build", [Wedges, partial(Curvelets, n_scales=3)])
@pytest.mark.parametrize("factor", [1e-6, 300.0])
def test_no_score_depends_on_a_transforms_overall_scaling(build, factor):
    transform = build((64, 64))
    wanted, found = scores_of(transform), scores_of(Rescaled(transform, factor))
    for key, value in wanted.items():
        rtol = 1e-3 if "smooth" in key else 1e-6  # Hölder fits reach down to round-off
        assert found[key] == value or found[key] == pytest.approx(value, rel=rtol, abs=1e-12), key


@pytest.mark.slow
def test_nor_do_geometry_and_damage_depend_on_the_scaling_of_each_band():
    transform = Curvelets((64, 64), n_scales=3)
    factors = np.random.default_rng(0).uniform(0.1, 10, len(transform.bands))
    wanted, found = scores_of(transform), scores_of(Rescaled(transform, factors))
    for key in filter(re.compile("M_geo|leakage|M_thres2|M_quant|pixels|bins").match, wanted):
        rtol = 1e-3 if "geo" in key else 1e-9  # a scale's frequency is a mean by energy
        assert found[key] == pytest.approx(wanted[key], rel=rtol), key
    assert found["M_tight1"] > 0.1 > 1e-14 > wanted["M_tight1"]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"dilation": 2, "tight": True}])
def test_our_atoms_are_scaled_to_unit_norm_like_any_others(options):
    transform = ShearletTransform((32, 32), oversampling=2, **options)
    frame = probed(transform)
    for key, gain in zip(frame.transform.keys, frame.gains[1:], strict=True):
        # A stored tile stands for its twin too, so it is doubled in energy.
        assert gain * math.sqrt(2) * np.linalg.norm(transform.atom(key)) == pytest.approx(
            1, abs=0.02
        )


def test_a_measure_with_no_meaning_says_why():
    def lowpass_only(shape):
        transform = Pixels(shape)
        transform.bands = [Band(None)]
        return transform

    card = card_of({"wavelets": Wavelets, "flat": lowpass_only})
    for name, key, reason in [
        ("wavelets", "M_shear,middle", "maps no band"),
        ("wavelets", "leakage", "six directions"),
        ("flat", "M_decay1", "no band with a scale"),
        ("flat", "area", "no band with a scale"),
    ]:
        assert reason in card.scores[name][key].reason
        assert name not in card.best(key)
        for text in (str(card), card.markdown()):
            assert re.search(rf"{key} .*not applicable", text)
            assert re.search(rf"- for {name}, .*{reason}", text)


@pytest.mark.slow
def test_the_card_marks_the_winners_and_lists_our_losses():
    ours = partial(ShearletTransform, oversampling=2)
    card = card_of({"plain": ours, "tight": partial(ours, tight=True), "wavelets": Wavelets})
    assert card.best("redundancy") == ["wavelets"]
    assert card.best("M_tight1") == ["tight", "wavelets"]  # round-off ties
    assert re.search(r"real numbers per pixel \| \d+ \| \d+ \| \*\*1.0\*\* \|", card.markdown())
    assert re.search(r"real numbers per pixel +\d+ +\d+ +1.0 \*\n", str(card))
    (outright,) = re.findall("- to (.*)", card.markdown())
    assert re.fullmatch("wavelets: .*real numbers per pixel.*", outright)
    assert "adjoint" not in outright
    assert "a variant ties: error of the adjoint" in card.markdown()
    assert "**" not in re.search("smoothness in space.*", card.markdown())[0]
    assert "loses" not in str(card_of({"a": Pixels, "b": Wavelets}))


def test_speed_is_timed_at_three_sizes_where_a_transform_has_them():
    sides = []

    def noting(shape):
        sides.append(shape[0])
        return Pixels(shape)

    card = scorecard({"a": noting, "b": partial(Wavelets, n_scales=4)}, size=32)
    assert sorted(sides) == [8, 16, 32]
    assert min(card.scores["a"][key] for key in ("forward", "inverse", "M_speed3")) > 0
    assert isinstance(card.scores["b"]["M_speed1"], NotApplicable)
    assert "for b, [D6]: it needs the sides N/4 and N/2" in str(card)
    assert "[D6]" not in str(card_of({"a": Pixels}))


def test_names_stay_text_in_markdown():
    name = "a|b *c* <i>[d](e) `f` $g$"
    card = card_of({name: Pixels, "other": Fourier})
    table = [line for line in card.markdown().splitlines() if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in table} == {6}
    escaped = r"a\|b \*c\* &#60;i&#62;[d\](e) \`f\` &#36;g&#36;"
    assert escaped in table[0]
    assert f"- for {escaped}, " in card.markdown()
    assert name in str(card)
    assert card._repr_markdown_() == card.markdown()


@pytest.mark.parametrize("member", ["shape", "bands", "forward", "adjoint", "inverse"])
def test_a_missing_part_of_the_protocol_is_named(member):
    whole = Pixels((32, 32))
    members = {name: getattr(whole, name) for name in dir(whole) if name[0] != "_"}
    del members[member]
    with pytest.raises(TypeError, match=f"lacks {member}$"):
        card_of({"it": lambda shape: type("Partial", (), members)()})


@pytest.mark.parametrize(
    ("transforms", "error", "message"),
    [
        ([Pixels], TypeError, "must be a dict"),
        ({}, ValueError, "empty"),
        ({"two\nlines": Pixels}, ValueError, "one line"),
        ({3: Pixels}, ValueError, "one line"),
        ({"it": Pixels((32, 32))}, TypeError, "class or function"),
        ({"it": lambda shape: Pixels((16, 16))}, ValueError, "asked for the shape"),
        ({"it": changed(forward=lambda self, x: [x, x])}, ValueError, "one array for each"),
        ({"it": changed(adjoint=lambda self, c: 2 * c[0])}, ValueError, "dot test"),
        ({"it": changed(adjoint=lambda self, c: c[0].T)}, ValueError, "dot test"),
        ({"it": changed(adjoint=lambda self, c: np.nan * c[0])}, ValueError, "dot test"),
        ({"it": changed(forward=lambda self, x: [0 * x])}, ValueError, "dot test"),
        ({"it": changed(adjoint=lambda self, c: c[0] + 0j)}, ValueError, "real image"),
        ({"it": changed(inverse=lambda self, c: c[0][:1])}, ValueError, "real image"),
    ],
)
def test_mistakes_are_refused(transforms, error, message):
    with pytest.raises(error, match=message):
        card_of(transforms)


@pytest.mark.parametrize("size", [8, 33, 32.0])
def test_a_bad_size_is_refused(size):
    with pytest.raises((ValueError, TypeError), match="size must be"):
        card_of({"it": Pixels}, size=size)


def test_a_missing_library_is_skipped_and_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pywt", None)
    card = card_of({"pixels": Pixels, "PyWavelets": Wavelets})
    assert (list(card.scores), list(card.skipped)) == (["pixels"], ["PyWavelets"])
    assert re.search("Skipped:\n- .*PyWavelets.*needs pywt", str(card))
    with pytest.raises(ImportError, match="needs pywt"):
        card_of({"PyWavelets": Wavelets})


@pytest.fixture
def quick_contenders(monkeypatch):
    others = {name: b for name, b in measures.contenders().items() if "shearnb" not in name}
    monkeypatch.setattr("shearnb.measures._scorecard.contenders", lambda: {"a": Pixels, **others})
    for module in OTHER_LIBRARIES:
        monkeypatch.setitem(sys.modules, module, None)


@pytest.mark.slow
def test_the_command_scores_every_contender_and_updates_only_the_marked_part(tmp_path, capsys):
    page = tmp_path / "page.md"
    page.write_bytes(PAGE.encode())
    assert main(["compare", "--size", "64", "--markdown", "--update", str(page)]) == 0
    printed = capsys.readouterr().out
    assert page.read_bytes().decode() == PAGE.replace("stale\n", printed)
    assert " | ".join(measures.contenders()) in printed
    for part in [*(f"| [D{k}] |" for k in range(3, 9)), "redundancy", "cartoon", "Timed on"]:
        assert part in printed
    assert "Skipped" not in printed


def test_the_command_runs_without_other_libraries_on_an_ascii_console(
    quick_contenders, monkeypatch
):
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", console)
    assert main(["compare", "--size", "64", "--untimed"]) == 0
    console.seek(0)
    printed = console.read()
    assert re.findall("- to include (.*?):", printed) == ["pyShearLab", "curvelets", "PyWavelets"]
    assert "Timed" not in printed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "no such file"),
        ("no marks", "must have one line"),
        (2 * PAGE, "must have one line"),
        ("<!-- scorecard -->\nmine\n<!-- other -->\nmine\n<!-- end -->\n", "must have one line"),
    ],
)
def test_a_bad_page_is_refused_before_the_work(text, message, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(measures, "scorecard", lambda **options: pytest.fail("it started"))
    page = tmp_path / "page.md"
    if text:
        page.write_bytes(text.encode())
    assert main(["compare", "--update", str(page)]) == 1
    assert message in capsys.readouterr().err
    assert not text or page.read_bytes() == text.encode()


@pytest.mark.slow
def test_the_documented_scorecard_is_current():
    page = (Path(__file__).parents[2] / "docs" / "scorecard.md").read_text(encoding="utf-8")
    card = scorecard({"shearnb": ShearletTransform}, timed=False)
    first_column = re.compile(r"^\| \S+ \| (\S+) \| [^|]+ \| \**(-?\d[-\d.e]*)", re.MULTILINE)
    documented, computed = (dict(first_column.findall(text)) for text in (page, card.markdown()))
    assert len(computed) > 20
    for key, value in computed.items():  # the last digit may round the other way
        assert float(documented[key]) == pytest.approx(float(value), rel=0.1, abs=1e-11), key
