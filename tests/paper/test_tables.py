"""The paper's tables: cells recomputed through `shearnb.reference`, statuses, and formats."""

import csv
import functools
import math
import os
import pickle
import re
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import shearnb
from shearnb import measures, paper, reference
from shearnb.paper._barbara import load_barbara
from shearnb.paper._cell import judged
from shearnb.paper._table import as_csv, as_latex
from shearnb.paper._tolerances import (
    DETERMINISTIC,
    OTHER_BARBARA,
    RANDOM,
    ROUND_OFF,
    KnownDifference,
    headline,
)

# The authors' barbara.gif is not distributed with this package.
BARBARA_GIF = os.environ.get("SHEARNB_BARBARA_GIF")

# Regression values. They show that a cell has not moved, and are no evidence that it is right.
# By (table, row or None for a table of one column, attribute): the leading cells. "-" skips one.
REGRESSION = {
    (3, "Choice 1", "computed"): "1.329 1.483 1.621 1.731 1.834",
    (3, "Choice 2", "computed"): "1.381 1.503 1.621 1.731 1.834",
    (3, "Choice 3", "computed"): "1.760 1.887 2.001 2.104",
    (4, "c0_max", "computed"): ".160 .0975 .0681 .0378 .0182 .0126 .00265",
    (4, "c1_max", "computed"): ".1494 .04799 .007344 .001892 4.796e-4 2.339e-4 2.436e-5",
    (4, "c0_max", "as_defined"): ".2499 .4884 .8972 1.348 1.892 2.824 .3410",
    (5, "M_isom2", "computed"): "1.834",
    (6, None, "computed"): "-1.919 2.4e-5 -3.257 1.32",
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

NOT_REPRODUCED = {6: {("M_supp", "value"), ("M_smooth2", "value")}, 9: {("M_thres1", "2")}}


@functools.cache
def table(number):
    return getattr(paper, f"table{number}")()


def values(of, row, attribute="computed"):
    return [getattr(cell, attribute) for cell in of.cells if row in (None, cell.row)]


def error(found, image):
    return np.linalg.norm(found - image) / np.linalg.norm(image)


def reference_gram(image, w):
    return reference.ppft_adjoint(w * reference.ppft(image))


def in_toolbox_scaling(image, oversampling):
    grid = reference.ppft(image, oversampling)
    c = reference.window(grid / np.sqrt(grid.size))
    return {key: tile / np.sqrt(tile.size) for key, tile in c.items()}


weights = functools.cache(reference.grid_weights)
FITTED = 1e-5  # the reference fits its own weights, which agree with the fast ones to 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("number", "row", "attribute"), REGRESSION)
def test_deterministic_cells_keep_their_regression_values(number, row, attribute):
    """To the digits given, or to 0.2% where they are more."""
    ours, stored = values(table(number), row, attribute), REGRESSION[number, row, attribute].split()
    assert len(ours) >= len(stored)
    for value, text in zip(ours, stored, strict=False):
        if text != "-":
            half_digit = 10.0 ** Decimal(text).as_tuple().exponent / 2
            assert value == pytest.approx(float(text), rel=0.002, abs=half_digit)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "count"), [*enumerate([15, 15, 15, 14, 6, 5, 4, 5, 15], start=1)]
)
def test_every_cell_has_the_status_it_should(number, count):
    assert table(number).ok
    assert table(number).number == number
    assert len({(cell.row, cell.column) for cell in table(number).cells}) == count
    for cell in table(number).cells:
        if (cell.row, cell.column) in NOT_REPRODUCED.get(number, ()):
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
    assert as_csv(table(number)) == committed.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("choice", [1, 2, 3])
def test_tables_1_to_3_at_the_least_size_through_the_reference(choice):
    row, w = f"Choice {choice}", weights(32, 8, f"choice{choice}")
    for attribute, draw in {"computed": "random", "as_defined": "standard_normal"}.items():
        images = getattr(np.random.default_rng(0), draw)((20, 32, 32))
        mean = np.mean([error(reference_gram(x, w), x) for x in images])
        assert getattr(table(1)[row, 32], attribute) == pytest.approx(mean, rel=100 * FITTED)

    x = load_barbara(None).grey[::16, ::16]
    assert table(2)[row, 32].computed == pytest.approx(
        error(reference_gram(x, w), x), rel=100 * FITTED
    )
    assert "sporco" in table(2)[row, 32].note

    # P* w P is a convolution with an even kernel, so its response to a corner gives every entry.
    corner = np.zeros((32, 32))
    corner[0, 0] = 1
    v, u = np.divmod(np.arange(1024), 32)
    matrix = reference_gram(corner, w).real[abs(v[:, None] - v), abs(u[:, None] - u)]
    least, *_, greatest = np.linalg.eigvalsh(matrix)
    assert table(3)[row, 32].computed == pytest.approx(greatest / least, rel=2e-4)  # by Lanczos


@pytest.mark.slow
def test_table_4_through_the_reference():
    c = in_toolbox_scaling(measures.line_image(512), oversampling=4)
    aligned = [abs(c[11, j, 0]).max() for j in range(-1, 6)]
    assert values(table(4), "c0_max") == pytest.approx(aligned, rel=1e-9)


@pytest.mark.slow
def test_table_7_through_the_reference():
    def distance(flat, sheared, j, cones):
        return max(
            np.linalg.norm(sum(sheared[i, j, s - 2**j // 2] - flat[i, j, s] for i in cones)) / 16
            for s in range(1 - 2**j // 2, 2**j)
        )

    lines = [measures.line_image(256, shear) for shear in (0, 0.5)]  # their norm is √256 = 16
    authors = [in_toolbox_scaling(line, oversampling=8) for line in lines]
    text = [reference.forward(np.roll(line, 1, axis=0), weights(256)) for line in lines]
    for j in (1, 2, 3, 4):
        cell = table(7)["M_shear", j]
        assert cell.computed == pytest.approx(distance(*authors, j, (11, 12)), rel=1e-9)
        assert cell.as_defined == pytest.approx(distance(*text, j, (11,)), rel=FITTED)


@pytest.mark.slow
def test_the_last_cell_of_table_9_by_the_text_through_the_reference():
    u = np.arange(-128, 128)
    image = np.exp(-np.add.outer(u**2, u**2) / 512)
    c = reference.forward(image, weights(256))
    tiles = {key: tile for key, tile in c.items() if key != "lowpass"}
    step = max(abs(tile).max() for tile in tiles.values()) / 2**6
    c |= {key: np.round(tile / step) * step for key, tile in tiles.items()}
    found = reference.inverse(c, weights(256), epsilon=1e-6)
    # Each solver may leave its residual times the condition number, which is under 2.
    assert table(9)["M_quant", 6].as_defined == pytest.approx(error(found, image), abs=4e-6)


@pytest.mark.slow
@pytest.mark.skipif(not BARBARA_GIF, reason="set SHEARNB_BARBARA_GIF to the authors' barbara.gif")
def test_table_2_from_the_authors_file_has_the_printed_digits():
    grades = [cell.grade for cell in paper.table2(barbara=BARBARA_GIF).cells]
    assert grades == ["printed digits"] * 14 + ["new"]


@pytest.mark.slow
def test_table_2_takes_the_indices_of_a_palette_and_its_greys_as_defined(tmp_path):
    generator = np.random.default_rng(0)
    indices, greys = generator.integers(0, 256, (512, 512), np.uint8), generator.permutation(256)
    image = Image.fromarray(indices)
    image.putpalette(np.repeat(greys, 3).tolist())
    image.save(tmp_path / "noise.gif")
    cell = paper.table2(barbara=tmp_path / "noise.gif")["Choice 2", 32]

    def gram_error(pixels):
        x = pixels[::16, ::16].astype(float)
        return error(reference_gram(x, weights(32, 8, "choice2")), x)

    expected = gram_error(indices), gram_error(greys[indices])
    assert (cell.computed, cell.as_defined) == pytest.approx(expected, rel=100 * FITTED)
    assert "palette indices of the file 'noise.gif'" in cell.note


@pytest.mark.slow
def test_in_table_5_the_windowing_changes_nothing():
    for of_the_grid, of_the_transform in [("M_isom1", "M_tight1"), ("M_isom3", "M_tight2")]:
        a, b = table(5)[of_the_grid], table(5)[of_the_transform]
        assert (a.computed, a.as_defined) == pytest.approx((b.computed, b.as_defined))
    assert 0 < table(5)["M_alg"].computed < 3e-15


@pytest.mark.slow
def test_the_first_cell_of_table_9_is_the_error_of_the_solver():
    cell = table(9)["M_thres1", 2]
    assert cell.computed < 1e-11
    transform = shearnb.ShearletTransform((256, 256))
    u = np.arange(-128, 128)
    image = np.exp(-np.add.outer(u**2, u**2) / 512)
    c = transform.forward(image)
    kept = shearnb.keep_largest(c, sum(tile.size for tile in c.values()) // 4)
    converged, stopped = (error(transform.inverse(kept, rtol=r), image) for r in (1e-12, 1e-6))
    assert converged < stopped / 10
    assert cell.as_defined == pytest.approx(stopped, rel=0.01, abs=0)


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
    assert "8.5e-4 to 1.2e-3" in as_csv(shown)


def test_a_miss_fails_and_so_does_a_known_difference_that_moves():
    def verdict(value, **options):
        cell = judged(7, "M_shear", 4, value, **options)
        return cell.status, cell.ok

    known = KnownDifference("known", "4.00e-3")
    assert verdict(0.003) == ("reproduced", True)
    assert verdict(0.004) == ("differs", False)
    assert verdict(0.004, known=known) == ("differs", True)
    for moved in (0.003, 0.0042, math.nan):
        assert verdict(moved, known=known) == ("differs", False)
    assert verdict(0.003, as_defined=math.inf) == ("differs", False)
    assert verdict(1e9, tolerance=None) == ("machine-dependent", True)


@pytest.mark.parametrize(
    ("value", "tolerance", "grade"),
    [
        (1.8344, DETERMINISTIC, "printed digits"),
        (1.8346, DETERMINISTIC, "within 2%"),
        (1.9, DETERMINISTIC, "differs"),
        (1.834, RANDOM.for_mean_of_five([1.7, 1.9]), "random scatter"),
        (1.834, OTHER_BARBARA, "another picture"),
        (1.834, ROUND_OFF, "round-off or solver"),
        (1.834, None, "machine-dependent"),
    ],
)
def test_only_a_deterministic_value_is_graded_by_its_digits(value, tolerance, grade):
    cell = judged(5, "M_isom2", "value", value, tolerance=tolerance, digits=4)
    assert cell.grade == grade
    heading, line = csv.reader(as_csv(paper.Table(5, "", "", (cell,))).splitlines())
    assert (heading[-1], line[-1]) == ("grade", grade)


def test_a_value_whose_last_printed_digit_is_round_off_never_earns_it():
    assert judged(6, "M_smooth1", "value", 1.319, digits=3).grade == "within 2%"


def test_the_headline_counts_another_barbara_apart():
    grades = ["printed digits"] * 3 + ["another picture"] * 14 + ["differs", "new"]
    assert headline(grades).startswith(
        "Reproduced: 3 of 4 values. By grade: printed digits (3), differs (1). "
        "Counted apart: 14 values of Table 2"
    )
    assert "apart" not in headline(["printed digits"] * 14)


def test_a_cell_made_without_a_grade_still_prints():
    cell = paper.Cell("a", "value", 1.0, 1.01, None, "reproduced", "", True, "1.0", 3)
    assert re.search(r"a +1\.0 +1\.01 +reproduced", repr(paper.Table(1, "", "", (cell,))))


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
    assert paper.Table(9, "", "", (judged(9, "M_quant", 8, 0.034),))["M_quant", np.float64(8)].ok
    assert speed_table(1)["M_geo2"].published == -2.032
    with pytest.raises(KeyError, match=r"rows \['M_quant'\] and one of the columns \['7.5'\]"):
        quantised["M_quant", 7]


@pytest.mark.parametrize("show", [str, paper.Table._repr_markdown_])
def test_only_the_timings_themselves_vary_in_print(show):
    texts = {re.sub(r"[-+\d.e]+ \(timed\)", "", show(speed_table(s))) for s in (1e-10, 9.5, 12345)}
    (text,) = texts
    assert re.search(r"published[ |]+authors' protocol[ |]+text's protocol", text)
    assert re.search(r"M_geo2[ |]+-2\.032[ |]+-2\.033[ |]+-0\.4967[ |]+reproduced", text)


def test_a_file_name_stays_text_in_every_format():
    named = speed_table(1, note=r"The file '*a*_<b>[c](d) 5%, $e$ \f#.gif'.")
    markdown = r"'\*a\*\_&#60;b&#62;[c\](d) 5%, &#36;e&#36; \\f#.gif'"
    assert markdown in named._repr_markdown_()
    assert r"\_$<$b$>$[c](d) 5\%, \$e\$ \textbackslash{}f\#.gif" in as_latex(named)
    assert as_csv(named).endswith(f',"{named.cells[1].note}",within 2%\n')


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 10))
def test_latex_is_plain_ascii_and_balanced(number):
    text = as_latex(table(number))
    assert text.isascii()
    assert text.count("{") == text.count("}")
    assert text.count("$") % 2 == 0
    columns = len(re.search(r"{tabular}{@{}(l+)", text)[1])
    rows = [line for line in text.splitlines() if line.endswith(r"\\")]
    assert [row.count("&") + 1 for row in rows] == [columns] * (len(table(number).cells) + 1)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "11pt", "12pt"])
def test_the_committed_latex_fits_an_article(size, tmp_path):
    tables = sorted((Path(__file__).parents[2] / "paper_figures").glob("*.tex"))
    (tmp_path / "all.tex").write_text(
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
        + "".join(f"\n{path.read_text()}\\clearpage" for path in tables)
        + r"\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    assert b"9 pages" in log
    assert b"Overfull" not in log
