"""Every cell of the paper's tables, against the values of a separate plain-NumPy model.

The model shares no code with the package. Its values stand here alone, with the digits it gave.
"""

import csv
import functools
import math
import os
import pickle
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import shearnb
from shearnb import measures, paper
from shearnb.paper._formats import as_csv, as_latex
from shearnb.paper._table import judged, sheet_of
from shearnb.paper._tolerances import DETERMINISTIC, OTHER_SCAN, RANDOM, ROUND_OFF, Gap

# The authors' barbara.gif is not distributed with this package.
BARBARA_GIF = os.environ.get("SHEARNB_BARBARA_GIF")

BARBARA_MODEL = {
    "Choice 1": "2.38e-3 1.57e-3 1.05e-3 5.20e-4 2.23e-4",
    "Choice 2": "2.82e-3 1.17e-3 8.30e-4 3.92e-4 1.51e-4",
    "Choice 3": "5.63e-3 2.81e-3 2.22e-3",
}

# (table, row or None for a table of one column, attribute): the leading cells. "-" is none.
MODEL = {
    (3, "Choice 1", "computed"): "1.329 1.483 1.621 1.731 1.834",
    (3, "Choice 2", "computed"): "1.381 1.503 1.621 1.731 1.834",
    (3, "Choice 3", "computed"): "1.760 1.887 2.001 2.104",
    (4, "c0_max", "computed"): ".160 .0975 .0681 .0378 .0182 .0126 .00265",
    (4, "c1_max", "computed"): ".1494 .04799 .007344 .001892 4.796e-4 2.339e-4 2.436e-5",
    (4, "c0_max", "as_defined"): ".2499 .4884 .8972 1.348 1.892 2.824 .3410",
    (5, "M_isom2", "computed"): "1.834",
    (6, None, "computed"): "-1.919 2.4e-5 -3.257 1.338",
    (6, None, "as_defined"): "-1.665 3.7e-5 -3.512 1.318 0.256",
    (7, "M_shear", "computed"): "1.588e-5 1.835e-4 1.539e-3 3.089e-3",
    (7, "M_shear", "as_defined"): "2.350e-3 .01960 .1557 .2501",
    (8, None, "computed"): "- - - -1.352757 -2.032056",
    (8, None, "as_defined"): "- - - 0.528 -0.352",
    (9, "M_thres1", "computed"): "- 7.12e-8 2.509e-5 1.002e-3 6.792e-3",
    (9, "M_thres2", "computed"): ".0049798 .039337 .07792 .11277 .15371",
    (9, "M_quant", "computed"): ".033792 .046523 .057399 .071099 .10917",
    (9, "M_thres1", "as_defined"): "- 1.7e-7 2.0e-5 5.7e-4 6.5e-3",
    (9, "M_thres2", "as_defined"): "5.3e-4 .0082 .018 .028 .038",
    (9, "M_quant", "as_defined"): ".0071 .0095 .012 .015 .021",
}

# Where the model misses the paper too.
GAPS = {6: {("M_supp", "value"), ("M_smooth2", "value")}, 9: {("M_thres1", "2")}}


@functools.cache
def table(number):
    return getattr(paper, f"table{number}")()


def values(of, row, attribute="computed"):
    return [getattr(cell, attribute) for cell in of.cells if row in (None, cell.row)]


def assert_agrees(ours, model):
    """To the digits given, or to 0.2% where they are more."""
    assert len(ours) >= len(model.split())
    for value, text in zip(ours, model.split(), strict=False):
        if text != "-":
            half_digit = 10.0 ** Decimal(text).as_tuple().exponent / 2
            assert value == pytest.approx(float(text), rel=0.002, abs=half_digit)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "row", "attribute"), MODEL)
def test_deterministic_cells_agree_with_the_model(number, row, attribute):
    assert_agrees(values(table(number), row, attribute), MODEL[number, row, attribute])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "count"), [*enumerate([15, 15, 15, 14, 6, 5, 4, 5, 15], start=1)]
)
def test_every_cell_has_the_status_it_should(number, count):
    assert table(number).ok
    assert table(number).number == number
    assert len({(cell.row, cell.column) for cell in table(number).cells}) == count
    for cell in table(number).cells:
        if (cell.row, cell.column) in GAPS.get(number, ()):
            assert cell.status == "differs"
            assert cell.note
        elif (cell.row, cell.column) == ("Choice 3", "512"):
            assert (cell.status, cell.published) == ("new", None)
        else:
            assert cell.status == ("machine-dependent" if "speed" in cell.row else "reproduced")


@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 6, 7, 9])  # Table 8 has timings
def test_the_committed_table_is_todays(number):
    committed = Path(__file__).parents[2] / "paper_figures" / f"table_{number}.csv"
    assert as_csv(sheet_of(table(number))) == committed.read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_smoothness_of_the_spectrum_agrees_with_the_model_up_to_round_off():
    # Noise of 1e-16 in the atom moves this value by 0.003, and the model gave two digits.
    assert table(6)["M_smooth2"].computed == pytest.approx(0.27, abs=0.005 + 0.003)


@pytest.mark.slow
def test_table_1_agrees_with_the_model_within_the_scatter_of_20_images():
    model = {
        "computed": [4.1e-3, 2.9e-3, 2.1e-3, 1.4e-3, 9.4e-4],
        "as_defined": [8.8e-3, 6.8e-3, 4.2e-3, 2.7e-3, 1.8e-3],
    }
    one_image = np.array([0.33, 0.28, 0.22, 0.17, 0.12])  # relative standard deviations
    for attribute, expected in model.items():
        ratios = np.divide(values(table(1), "Choice 2", attribute), expected)
        assert np.all(np.abs(ratios - 1) < 3 * one_image * math.sqrt(2 / 20))
    for cell in table(1).cells:
        assert 1.4 < cell.as_defined / cell.computed < 2.6


@pytest.mark.slow
def test_table_2_from_sporco_is_near_the_model_and_says_so():
    for row, model in BARBARA_MODEL.items():
        expected = [float(text) for text in model.split()]
        share = 0.35 if row == "Choice 3" else 0.15
        assert values(table(2), row)[: len(expected)] == pytest.approx(expected, rel=share)
    assert all("sporco" in cell.note for cell in table(2).cells)


@pytest.mark.slow
@pytest.mark.skipif(not BARBARA_GIF, reason="set SHEARNB_BARBARA_GIF to the authors' barbara.gif")
def test_table_2_from_the_authors_file_agrees_with_the_model():
    from_file = paper.table2(barbara=BARBARA_GIF)
    assert from_file.ok
    for row, model in BARBARA_MODEL.items():
        assert_agrees(values(from_file, row), model)


@pytest.mark.slow
def test_table_2_takes_the_indices_of_a_palette_and_its_greys_as_defined(tmp_path):
    generator = np.random.default_rng(0)
    indices, greys = generator.integers(0, 256, (512, 512), np.uint8), generator.permutation(256)
    image = Image.fromarray(indices)
    image.putpalette(np.repeat(greys, 3).tolist())
    image.save(tmp_path / "noise.gif")
    cell = paper.table2(barbara=tmp_path / "noise.gif")["Choice 2", 32]

    def error(pixels):
        x = pixels[::16, ::16].astype(float)
        weighted = shearnb.grid_weights(32, design="choice2") * shearnb.ppft(x)
        return np.linalg.norm(shearnb.ppft_adjoint(weighted) - x) / np.linalg.norm(x)

    assert (cell.computed, cell.as_defined) == pytest.approx(
        (error(indices), error(greys[indices]))
    )
    assert "palette indices of the file 'noise.gif'" in cell.note


@pytest.mark.slow
def test_table_5_agrees_with_the_model_on_a_typical_image():
    # The cells are the worst of five images, so they lie above the model's single values.
    transform = shearnb.ShearletTransform((512, 512))
    singles = [measures.isometry(transform, method="authors", count=1, seed=s) for s in range(10)]
    for name, twin, model, scatter in [
        ("M_isom1", "M_tight1", 9.0e-4, 0.12),
        ("M_isom3", "M_tight2", 3.1e-7, 0.42),
    ]:
        mean = np.mean([scores[name] for scores in singles])
        assert mean == pytest.approx(model, rel=3 * scatter / math.sqrt(10))
        assert model < table(5)[name].computed < model * (1 + 3 * scatter)
        assert table(5)[twin].computed == pytest.approx(table(5)[name].computed)  # W* W = Id
    assert 0 < table(5)["M_alg"].computed < 3e-15


@pytest.mark.slow
def test_the_first_cell_of_table_9_is_the_error_of_the_solver():
    cell = table(9)["M_thres1", 2]
    assert cell.computed < 1e-11
    # The model stopped at a residual of 1e-10, and the text asks for 1e-6.
    transform = shearnb.ShearletTransform((256, 256))
    u = np.arange(-128, 128)
    image = np.exp(-np.add.outer(u**2, u**2) / 512)
    c = transform.forward(image)
    kept = shearnb.keep_largest(c, sum(tile.size for tile in c.values()) // 4)
    models, texts = (
        np.linalg.norm(transform.inverse(kept, rtol=rtol) - image) / np.linalg.norm(image)
        for rtol in (1e-10, 1e-6)
    )
    assert_agrees([models], "1.2e-10")
    assert cell.as_defined == pytest.approx(texts, rel=0.01, abs=0)


@pytest.mark.parametrize(
    ("tolerance", "printed", "inside", "outside"),
    [
        (DETERMINISTIC, "1.834", [1.80, 1.87], [1.79, 1.88, -1.834, math.nan]),
        (DETERMINISTIC, "-2.032", [-2.0, -2.07], [-1.98, -2.08, 2.032]),
        (DETERMINISTIC, "0.002", [0.0015, 0.0025], [0.0014, 0.0026]),
        (DETERMINISTIC, "2.4e-5", [2.31e-5, 2.49e-5], [2.3e-5, 2.5e-5]),
        (ROUND_OFF, "6.6e-16", [0, 6e-15], [7e-15]),
    ],
)
def test_tolerances_allow_for_the_printed_digits(tolerance, printed, inside, outside):
    assert all(tolerance.admits(value, printed) for value in inside)
    assert not any(tolerance.admits(value, printed) for value in outside)


@pytest.mark.parametrize(
    ("interval_for", "statistic"),
    [(RANDOM.for_mean_of_five, np.mean), (RANDOM.for_worst_of_five, np.max)],
)
def test_an_interval_is_three_deviations_of_five_new_images(interval_for, statistic):
    errors = np.random.default_rng(0).normal(10, 1, (4000, 25))
    low, high = np.transpose([interval_for(row[:20].tolist()).interval for row in errors])
    misses = statistic(errors[:, 20:], axis=1) - (low + high) / 2
    assert abs(misses.mean()) < 0.05  # the deviation is under 1, and known to 1/√4000 of itself
    assert np.mean(high - low) / 2 == pytest.approx(3 * misses.std(), rel=0.05)


def test_ours_and_the_published_value_must_both_lie_in_the_interval():
    tolerance = RANDOM.for_mean_of_five([0.9e-3, 1.1e-3] * 10)  # from 0.846e-3 to 1.154e-3
    assert tolerance.admits(1e-3, "8.5e-4")
    assert tolerance.admits(1e-3, "1.2e-3")  # which may have been 1.15e-3
    assert not tolerance.admits(1e-3, "8.4e-4")
    assert not tolerance.admits(1e-3, "1.3e-3")
    assert not tolerance.admits(1.2e-3, "1.0e-3")
    shown = paper.Table(1, "", "", (judged(1, "Choice 1", 512, 1e-3, tolerance=tolerance),))
    assert "8.5e-4 to 1.2e-3" in repr(shown)
    assert "8.5e-4 to 1.2e-3" in as_csv(sheet_of(shown))


def test_a_miss_fails_and_so_does_a_known_difference_that_moves():
    def verdict(value, **options):
        cell = judged(7, "M_shear", 4, value, **options)
        return cell.status, cell.ok

    gap = Gap("known", "4.00e-3")
    assert verdict(0.003) == ("reproduced", True)
    assert verdict(0.004) == ("differs", False)
    assert verdict(0.004, gap=gap) == ("differs", True)
    for moved in (0.003, 0.0042, math.nan):
        assert verdict(moved, gap=gap) == ("differs", False)
    assert verdict(0.003, as_defined=math.inf) == ("differs", False)
    assert verdict(1e9, tolerance=None) == ("machine-dependent", True)


@pytest.mark.parametrize(
    ("value", "tolerance", "grade"),
    [
        (1.8344, DETERMINISTIC, "printed digits"),
        (1.8346, DETERMINISTIC, "within 2%"),
        (1.9, DETERMINISTIC, "differs"),
        (1.834, RANDOM.for_mean_of_five([1.7, 1.9]), "random scatter"),
        (1.834, OTHER_SCAN, "another picture"),
        (1.834, ROUND_OFF, "round-off or solver"),
        (1.834, None, "machine-dependent"),
    ],
)
def test_only_a_deterministic_value_is_graded_by_its_digits(value, tolerance, grade):
    cell = judged(5, "M_isom2", "value", value, tolerance=tolerance)
    assert cell.grade == grade
    heading, line = csv.reader(as_csv(sheet_of(paper.Table(5, "", "", (cell,)))).splitlines())
    assert (heading[-1], line[-1]) == ("grade", grade)


def test_a_cell_made_without_a_grade_still_prints():
    cell = paper.Cell("a", "value", 1.0, 1.01, None, "reproduced", "", True, "1.0", 3)
    assert "a        1.0        1.01  reproduced" in repr(paper.Table(1, "", "", (cell,)))


def speed_table(seconds, note=""):
    timed = judged(8, "M_speed3", "value", seconds, tolerance=None)
    other = judged(8, "M_geo2", "value", -2.03291234, -0.49671234, digits=4, note=note)
    return paper.Table(8, "Title", "Protocol.", (timed, other))


def test_new_pickles_name_only_public_paths():
    card = measures.scorecard({"db4": measures.Wavelets}, size=32, timed=False)
    made = [speed_table(1), card, measures.Band(1), measures.NotApplicable("no grid")]
    exported = [getattr(module, name) for module in (paper, measures) for name in module.__all__]
    for value in made + exported:
        data = pickle.dumps(value)
        assert not re.search(rb"shearnb[.\w]*\._", data), value
        assert pickle.loads(data) == value


def test_cells_are_found_by_name_or_number():
    cell = judged(9, "M_quant", 7.5, 0.047)
    quantised = paper.Table(9, "", "", (cell,))
    assert quantised["M_quant", 7.5] is quantised["M_quant", "7.5"] is cell
    assert speed_table(1)["M_geo2"].published == -2.032
    with pytest.raises(KeyError, match=r"rows \['M_quant'\] and one of the columns \['7.5'\]"):
        quantised["M_quant", 7]


@pytest.mark.parametrize("show", [str, paper.Table._repr_markdown_])
def test_only_the_timings_themselves_vary_in_print(show):
    texts = {re.sub(r"[-+\d.e]+ \(timed\)", "", show(speed_table(s))) for s in (1e-10, 9.5, 12345)}
    (text,) = texts
    assert re.search(r"M_geo2[ |]+-2\.032[ |]+-2\.033[ |]+-0\.4967[ |]+reproduced", text)


def test_a_file_name_stays_text_in_every_format():
    named = speed_table(1, note=r"The file '*a*_<b>[c](d) 5%, $e$ \f#.gif'.")
    markdown = r"'\*a\*\_&#60;b&#62;[c\](d) 5%, &#36;e&#36; \\f#.gif'"
    assert markdown in named._repr_markdown_()
    assert r"\_$<$b$>$[c](d) 5\%, \$e\$ \textbackslash{}f\#.gif" in as_latex(sheet_of(named))
    assert as_csv(sheet_of(named)).endswith(f',"{named.cells[1].note}",within 2%\n')


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 10))
def test_latex_is_plain_ascii_and_balanced(number):
    text = as_latex(sheet_of(table(number)))
    assert text.isascii()
    assert text.count("{") == text.count("}")
    assert text.count("$") % 2 == 0
    columns = len(re.search(r"{tabular}{(l+)}", text)[1])
    rows = [line for line in text.splitlines() if line.endswith(r"\\")]
    assert [row.count("&") + 1 for row in rows] == [columns] * (len(table(number).cells) + 1)
