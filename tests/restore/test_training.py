"""The simulator and the trainer of benchmarks/training/, on a few examples that need no data."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from shearnb._restore.noise.features import Features
from shearnb._restore.noise.network import Network


@pytest.mark.slow
def test_training_lowers_the_loss_and_numpy_agrees_with_pytorch(tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    for setting in ("set_num_threads", "set_flush_denormal"):  # they would outlast this test
        monkeypatch.setattr(torch, setting, lambda _: None)
    from training import examples, noises, scenes, trainer

    rng, paths = np.random.default_rng(0), {2: tmp_path / "2.npz", 3: tmp_path / "3.npz"}
    for shape in [(16, 24, 24), (64, 64)]:
        shots = (noises.grey_shot(scenes.texture(shape, rng), rng) for _ in range(8))
        found = [each for shot in shots for each in examples.examples_of(shot, len(shape), rng)]
        arrays = {name: np.array([each[name] for each in found]) for name in found[0]}
        np.savez(paths[len(shape)], **arrays)
    features, truth = (
        kind(*(torch.tensor(arrays[name]).float() for name in kind._fields))
        for kind in (Features, examples.Truth)
    )

    losses = []
    for steps in (2, 60):
        weights = trainer.train([paths[2]], [paths[3]], steps, 0)
        layers = trainer.Layers({name: torch.tensor(w).float() for name, w in weights.items()})
        estimate = Network(layers, torch)(features)
        losses.append(trainer.loss_of(estimate, features, truth, 2).mean())
    assert losses[1] < 0.7 * losses[0]

    singles = {name: matrix.astype(np.float32) for name, matrix in weights.items()}
    monkeypatch.setattr("shearnb._restore.noise.network._weights", lambda: singles)
    first = Network()(Features(*(each[0].numpy() for each in features)))
    for by_numpy, by_pytorch in zip(first, estimate, strict=True):
        np.testing.assert_allclose(by_numpy, by_pytorch[0].numpy(), atol=1e-3)


@pytest.fixture
def command(monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("training.__main__")


@pytest.mark.slow
def test_a_trial_does_not_overwrite_the_shipped_weights(command, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["training", "data", "--seed", "1"])
    with pytest.raises(SystemExit):
        command.main()
    assert "give --output" in capsys.readouterr().err


@pytest.mark.slow
def test_a_failed_write_leaves_the_old_file(command, tmp_path):
    path = tmp_path / "weights.npz"
    command.save(path, {"a": [1]})
    with pytest.raises(ValueError, match="inhomogeneous"):
        command.save(path, {"a": [2], "ragged": [[1], [1, 2]]})
    with np.load(path) as stored:
        assert stored["a"] == [1]


@pytest.mark.slow
def test_examples_are_kept_only_for_the_same_code_and_data(command, tmp_path, monkeypatch):
    monkeypatch.setattr(command.noise, "__path__", [str(tmp_path)])
    first = command.fingerprint(Path("data"))
    assert command.fingerprint(Path("data")) == first != command.fingerprint(Path("other"))
    (tmp_path / "features.py").write_text("changed = True")
    assert command.fingerprint(Path("data")) != first
