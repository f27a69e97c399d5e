"""The measures take a ShearletBands as it is."""

import numpy as np
import pytest

from shearnb import ShearletBands, measures
from shearnb.measures._shearlets import AlignedBands


@pytest.mark.parametrize("analytic", [False, True])
def test_lines_excite_the_band_that_names_their_direction(analytic):
    frame = AlignedBands(ShearletBands((48, 64), shears=(1, 2, 2), analytic=analytic))
    v, u = np.indices(frame.shape)
    assert frame.bands[0] == measures.Band(None)
    for i, (scale, degrees) in enumerate(frame.bands[1:], start=1):
        normal = np.array([np.cos(np.radians(degrees)), -np.sin(np.radians(degrees))])
        down, along = 0.8 * np.pi * 2.0 ** (scale - 3) * normal / abs(normal).max()
        norms = [np.linalg.norm(band) for band in frame.forward(np.cos(down * v + along * u))]
        assert 0 <= degrees < 180
        assert np.argmax(norms[1:]) + 1 == i


@pytest.mark.parametrize(("analytic", "numbers"), [(False, 49), (True, 1 + 2 * 48)])
def test_the_scorecard_counts_them_as_ours_and_as_tight(analytic, numbers):
    def build(shape):
        return ShearletBands(shape, analytic=analytic)

    card = measures.scorecard({"bands": build, "db4": measures.Wavelets}, size=32, timed=False)
    assert card.scores["bands"]["redundancy"] == numbers
    assert card.scores["bands"]["M_tight1"] < 1e-14
    assert card.scores["bands"]["M_tight2"] < 1e-14
    assert "- to db4:" in str(card)
    assert "- to bands:" not in str(card)


def test_volumes_are_refused():
    with pytest.raises(ValueError, match="for images"):
        measures.redundancy(ShearletBands((4, 4, 4)))
