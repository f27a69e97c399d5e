"""Saved coefficients."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import shearnb
from reference import relative_error
from shearnb import ShearletTransform
from strategies import dtypes, generators, noise, transforms

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def saved(tmp_path):
    ShearletTransform((4, 5)).forward(np.ones((4, 5))).save(tmp_path / "c.npz")
    return tmp_path / "c.npz"


def rewrite(path, header=(), **arrays):
    with np.load(path) as archive:
        contents = {**archive, **arrays}
    contents["header"] = json.dumps({**json.loads(str(contents["header"])), **dict(header)})
    np.savez(path, **contents)


@given(T=transforms() | transforms(tight=True), dtype=dtypes, rng=generators)
def test_a_file_holds_everything(tmp_path, T, dtype, rng):
    c = T.forward(noise(rng, (2, *T.shape), dtype))
    c.save(tmp_path / "résultat 1.shear")
    loaded = shearnb.load(str(tmp_path / "résultat 1.shear"))
    assert repr(loaded.transform) == repr(T)
    np.testing.assert_array_equal(loaded.ravel(), c.ravel(), strict=True)
    np.testing.assert_array_equal(loaded.transform.adjoint(loaded), T.adjoint(c))
    np.testing.assert_array_equal(T.adjoint(loaded), T.adjoint(c))


def test_a_file_of_version_1_still_opens():
    """It holds the transform of the numbers 0 to 19, as a 4×5 image."""
    c, image = shearnb.load(DATA / "coefficients_v1.npz"), np.arange(20.0).reshape(4, 5)
    assert (c.transform.tight, c.transform.oversampling) == (True, 2)
    assert relative_error(c.transform.inverse(c), image) < 1e-12
    assert relative_error(c.transform.forward(image).ravel(), c.ravel()) < 1e-12


def test_the_files_weights_win_over_a_new_fit(saved):
    with np.load(saved) as archive:
        rewrite(saved, weights=4 * archive["weights"], data=2 * archive["data"])
    c = shearnb.load(saved)
    assert relative_error(c.transform.inverse(c), np.ones((4, 5))) < 1e-11


@pytest.mark.parametrize("fraction", [0, 0.001, 0.5, 0.999])
def test_a_cut_off_file(saved, fraction):
    saved.write_bytes(saved.read_bytes()[: int(fraction * saved.stat().st_size)])
    with pytest.raises(ValueError, match=r"c\.npz.*cut off"):
        shearnb.load(saved)


def test_a_flipped_byte(saved):
    contents = bytearray(saved.read_bytes())
    contents[len(contents) // 2] ^= 1
    saved.write_bytes(contents)
    with pytest.raises(ValueError, match="damaged"):
        shearnb.load(saved)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: file.write(b"plain text"),
        lambda file: np.save(file, np.ones(3)),
        lambda file: np.savez(file, data=np.ones(3)),
        lambda file: np.savez(file, header=np.array([{"pickled": 1}])),
    ],
)
def test_a_foreign_file(saved, write):
    with saved.open("wb") as file:
        write(file)
    with pytest.raises(ValueError, match="not a shearnb coefficient file"):
        shearnb.load(saved)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"header": {"version": 2}}, "version 2.*upgrade"),
        ({"header": {"transform": {}}}, "damaged"),
        ({"data": np.ones(7)}, "does not fit its settings"),
        ({"weights": np.ones((3, 3))}, "damaged"),
    ],
)
def test_a_newer_or_inconsistent_file(saved, changes, cause):
    rewrite(saved, **changes)
    with pytest.raises(ValueError, match=cause):
        shearnb.load(saved)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def fail_halfway(file, **arrays):
        file.write(b"half")
        raise OSError("disk full")

    before, c = saved.read_bytes(), shearnb.load(saved)
    monkeypatch.setattr(np, "savez", fail_halfway)
    with pytest.raises(OSError, match="disk full"):
        c.save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_missing_folder_is_named(saved):
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        shearnb.load(saved).save(saved.parent / "nowhere" / "c.npz")
