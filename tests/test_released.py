"""The two promises: programs written for a release keep working, and its files keep opening."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import interface
import shearnb
from direct_sums import relative_error
from shearnb.cli import main

RELEASES = Path(__file__).parent / "released"
FIRST, *WITH_BANDS = (RELEASES / commit for commit in ("5ae5e20", "7114e44", "3cb5e75"))
IMAGE = np.arange(20.0).reshape(4, 5)


@pytest.fixture(params=[FIRST, *WITH_BANDS], ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=WITH_BANDS, ids=lambda folder: folder.name)
def later_release(request):
    """One that had the bands and the PyTorch layer."""
    return request.param


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def unpickled(release, name):
    return pickle.loads((release / f"{name}.pickle").read_bytes())


def assert_calls_bind(then, today):
    for name, released in then.items():
        now = today[name]
        positional = [p for p in released if p[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional, name
        assert [p for p in released if p not in now] == [], name
        added = [p for p in now if p not in released and not p[1].startswith("VAR_")]
        assert [p for p in added if p[2] is None] == [], f"{name} requires something new"


def test_every_released_call_still_binds_as_it_did(release):
    assert_calls_bind(recorded(release, "names"), interface.names())


def test_every_released_flag_is_still_there(release):
    today = interface.commands()
    for command, released in recorded(release, "commands").items():
        for flag, (required, default, choices) in released.items():
            now_required, now_default, now_choices = today[command][flag]
            assert now_required <= required, (command, flag)
            assert now_default == default, (command, flag)
            assert set(choices) <= set(now_choices), (command, flag)
        assert not any(new[0] for flag, new in today[command].items() if flag not in released)


@pytest.mark.parametrize(
    ("name", "factor", "setting"),
    [
        ("plain", 1, "oversampling=8"),
        ("tight", 1, "tight=True"),
        ("tuned", 1, "weights='tuned'"),
        ("complex", 1 + 2j, "nu='smooth'"),
    ],
)
def test_a_released_coefficient_file_opens_whole(release, name, factor, setting):
    c = shearnb.load(release / f"{name}.npz")
    assert setting in repr(c.transform)
    assert relative_error(c.transform.inverse(c), factor * IMAGE) < 1e-11
    assert relative_error(c.transform.forward(factor * IMAGE).ravel(), c.ravel()) < 1e-12


def test_a_file_of_the_released_command_gives_its_image_back(release, tmp_path):
    assert main(["reconstruct", str(release / "command.npz"), "-o", str(tmp_path / "x.npy")]) == 0
    expected = np.arange(60, dtype=np.uint8).reshape(4, 5, 3)
    np.testing.assert_array_equal(np.load(tmp_path / "x.npy"), expected, strict=True)


def test_released_pickles_open_whole(release):
    T, c = unpickled(release, "transform"), unpickled(release, "coefficients")
    expected = shearnb.ShearletTransform((4, 5), oversampling=2, nu="septic", n_scales=2)
    assert repr(T) == repr(c.transform) == repr(expected)
    assert relative_error(T.forward(IMAGE).ravel(), c.ravel()) < 1e-12
    assert relative_error(T.inverse(c), IMAGE) < 1e-11
    assert unpickled(release, "solver_info") == shearnb.SolverInfo(3, 1e-13, True)
    assert unpickled(release, "partial")([1.0, 3.0]).tolist() == [0, 3]
    assert "no grid" in repr(unpickled(release, "not_applicable"))
    for name, value in unpickled(release, "everything").items():
        assert value is getattr(shearnb, name)


def test_released_bands_open_and_give_the_same_values(later_release):
    B, volume = unpickled(later_release, "bands"), unpickled(later_release, "volume_bands")
    assert (B.shape, B.shears, B.borders, B.analytic) == ((4, 5), (1, 2), "periodic", True)
    with np.load(later_release / "bands.npz") as then:
        assert relative_error(B.forward(IMAGE), then["image"]) < 1e-12
        assert relative_error(B.inverse(then["image"]), IMAGE) < 1e-12
        assert relative_error(volume.forward(IMAGE.reshape(2, 2, 5)), then["volume"]) < 1e-12


def test_released_linear_operators_open(later_release):
    of_tiles, of_bands = unpickled(later_release, "operators")
    x, c = IMAGE.ravel(), unpickled(later_release, "coefficients")
    assert relative_error(of_tiles @ x, c.ravel().view(float)) < 1e-12
    assert relative_error(of_bands.H @ (of_bands @ x), x) < 1e-12


def test_the_released_torch_layer_binds_opens_and_trains(later_release):
    torch = pytest.importorskip("torch")
    assert_calls_bind(recorded(later_release, "layer_names"), interface.names(["shearnb.torch"]))
    (saved,) = torch.load(later_release / "network.pt", weights_only=False)
    with np.load(later_release / "bands.npz") as then:
        expected = then["image"]
    for layer in (saved, unpickled(later_release, "layer")):
        assert layer.noise_level.dtype == torch.float64
        image = torch.tensor(IMAGE, requires_grad=True)
        bands = layer.float().double().to("cpu")(image)
        assert relative_error(bands.detach().numpy(), expected) < 1e-12
        (bands.abs().square().sum() / 2).backward()
        assert relative_error(image.grad.numpy(), IMAGE) < 1e-12  # the frame is Parseval


def test_a_released_table_still_prints(release):
    table = unpickled(release, "table")
    assert table.ok
    assert len(table.cells) == 4
    assert "Table 7" in repr(table)
    assert all(repr(cell) for cell in table.cells)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["solver_info", "coefficients", "everything"])
def test_a_released_pickle_opens_before_the_package_is_imported(release, name):
    script = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", script, release / f"{name}.pickle"], check=True)
