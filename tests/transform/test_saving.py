"""Saved coefficients."""

import io
import json
import pickle
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shearnb
from direct_sums import relative_error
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


def test_the_files_weights_survive_pickling_and_another_save(saved):
    with np.load(saved) as archive:
        rewrite(saved, weights=4 * archive["weights"], data=2 * archive["data"])
    c, fitted = pickle.loads(pickle.dumps(shearnb.load(saved))), ShearletTransform((4, 5))
    assert relative_error(c.transform.inverse(c), np.ones((4, 5))) < 1e-11
    assert relative_error(fitted.inverse(c), np.full((4, 5), 2)) < 1e-11
    c.save(saved)
    np.testing.assert_array_equal(shearnb.load(saved).transform.weights, 4 * fitted.weights)


@pytest.mark.parametrize("fraction", [0, 0.001, 0.5, 0.999])
def test_a_cut_off_file(saved, fraction):
    saved.write_bytes(saved.read_bytes()[: int(fraction * saved.stat().st_size)])
    with pytest.raises(ValueError, match=r"c\.npz.*cut off"):
        shearnb.load(saved)


def test_a_bad_memory_limit_is_not_blamed_on_the_file(saved, monkeypatch):
    monkeypatch.setenv("SHEARNB_MEMORY_LIMIT", "8 GB")
    with pytest.raises(ValueError, match=r"^SHEARNB_MEMORY_LIMIT must be"):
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


def repack(path, method=zipfile.ZIP_STORED, **entries):
    """Write the zip file again, with other bytes in some entries."""
    with zipfile.ZipFile(path) as old:
        contents = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", method) as new:
        for name, content in contents.items():
            new.writestr(name, entries.get(name.removesuffix(".npy"), content))


def claim(shape, descr="<c16"):
    """The start of an array, without its values."""
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        file, {"descr": descr, "fortran_order": False, "shape": shape}
    )
    return file.getvalue()


def set_directory_field(path, offset, value):
    """In the zip directory's record of `data`."""
    contents = bytearray(path.read_bytes())
    at = contents.rindex(b"data.npy") - 46 + offset
    contents[at : at + len(value)] = value
    path.write_bytes(contents)


def claim_a_large_transform(path, side=4096, **entries):
    with np.load(path) as archive:
        options = json.loads(str(archive["header"]))["transform"]
    options |= {"shape": [side, side], "oversampling": 2, "tight": True, "weights": None}
    rewrite(path, {"transform": options}, **entries)


def nest(path):
    header = io.BytesIO()
    np.save(header, np.array("[" * 100_000))
    repack(path, header=header.getvalue())


QUADRANT = np.broadcast_to(True, (4097, 2049))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: claim_a_large_transform(path, weights=QUADRANT), "data.*does not fit"),
        (lambda path: claim_a_large_transform(path, 10**30), "weights.*do not fit"),
        (lambda path: repack(path, data=claim((10**11,))), "data claims"),
        (lambda path: repack(path, weights=claim((10**11,), "<f8")), "weights claims"),
        (lambda path: repack(path, header=claim((10**11,), "<U1")), "header claims"),
        (lambda path: set_directory_field(path, 24, b"\0\0\0\xf0"), "more bytes than the file"),
        (lambda path: set_directory_field(path, 10, b"\x63\0"), "compression method"),
        (lambda path: set_directory_field(path, 8, b"\1\0"), "encrypted"),
        (nest, "not a shearnb coefficient file"),
        (lambda path: rewrite(path, weights=np.ones((25, 4), complex)), "weights.*do not fit"),
    ],
)
def test_a_false_claim_is_refused_before_the_work(saved, monkeypatch, spoil, cause):
    def read_only_text(member, **options):
        assert member.name == "header.npy"
        return read_array(member, **options)

    spoil(saved)
    read_array = np.lib.format.read_array
    monkeypatch.setattr(np.lib.format, "read_array", read_only_text)
    monkeypatch.setattr(ShearletTransform, "_plan", pytest.fail)
    with pytest.raises(ValueError, match=rf"c\.npz.*{cause}"):
        shearnb.load(saved)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_compressed_copy_opens(saved, method):
    expected = shearnb.load(saved).ravel()
    repack(saved, method)
    np.testing.assert_array_equal(shearnb.load(saved).ravel(), expected)


# Near either end lie the zip's own records and the headers; a place is taken modulo the length.
places = st.integers(-300, 1300) | st.integers(0, 2**20)
edits = st.lists(
    st.tuples(places, st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=3
)


def edited(contents, changes):
    contents = bytearray(contents)
    for place, length, new in changes:
        start = place % len(contents)
        contents[start : start + length] = new
    return bytes(contents)


@settings(max_examples=300)
@given(method=st.sampled_from([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED]), changes=edits)
def test_a_damaged_file_loads_as_it_was_or_gets_a_clear_error(tmp_path, method, changes):
    path, expected = tmp_path / "c.npz", shearnb.load(DATA / "coefficients_v1.npz")
    path.write_bytes((DATA / "coefficients_v1.npz").read_bytes())
    repack(path, method)
    path.write_bytes(edited(path.read_bytes(), changes))
    for c in load_or_refuse(path):
        assert repr(c.transform) == repr(expected.transform)
        np.testing.assert_array_equal(c.ravel(), expected.ravel())


json_values = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 9) | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=4,
)
OPTIONS = ["shape", "oversampling", "weights", "nu", "n_scales", "dilation", "tight"]


@settings(max_examples=200)
@given(name=st.sampled_from([*OPTIONS, "version", "transform", "source"]), value=json_values)
def test_any_header_loads_or_gets_a_clear_error(tmp_path, name, value):
    """Here the checksums are right, as after an edit by hand."""
    path = tmp_path / "c.npz"
    path.write_bytes((DATA / "coefficients_v1.npz").read_bytes())
    with np.load(path) as archive:
        options, data = json.loads(str(archive["header"]))["transform"], archive["data"]
    rewrite(path, {"transform": {**options, name: value}} if name in OPTIONS else {name: value})
    for c in load_or_refuse(path):
        assert c.nbytes == data.nbytes
        assert c.transform.adjoint(c).shape == c.transform.shape


def load_or_refuse(path):
    """A list of the coefficients, which is empty after the documented error."""
    try:
        return [shearnb.load(path)]
    except ValueError as error:
        if not re.match(r"'.*c\.npz' (is cut off|is not a shearnb|is encr|has format)", str(error)):
            raise
    return []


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


@pytest.mark.parametrize("name", ["c.mat", "C.MAT", "c.npy", "c.h5"])
def test_a_name_of_another_format_is_warned_of_and_still_loads(name, tmp_path):
    c = ShearletTransform((4, 4)).forward(np.eye(4))
    with pytest.warns(UserWarning, match=r"\.npz archive, not a .*MATLAB") as caught:
        c.save(tmp_path / name)
    assert caught[0].filename == __file__
    assert np.array_equal(shearnb.load(tmp_path / name), c)
