"""Training the network of shearnb/_restore/noise/network.py, on what its mistakes would cost."""

from pathlib import Path

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from shearnb._restore.noise.features import OF_MIXING, Features
from shearnb._restore.noise.network import Estimate, Network, interpolation
from shearnb._restore.noise.spectrum import areas_for, levels_for

from .examples import Truth

STEPS, BATCH, LEARNING_RATE = 24_000, 64, 3e-3
VOLUMES_EVERY = 6  # steps; they have other bands, and so batches of their own
CELLS_IN_THE_RISK = 40  # they are in random order, and more would only cost time
# Of being drawn, where a grey image has 1. Most of the error of a colour picture is in its luma.
ODDS_OF_LUMA, ODDS_OF_CHROMA = 3.0, 0.7

# `denoise` is no ideal Wiener filter. The next constants fit the filter's loss to what `denoise`
# loses when a true model is scaled, as a whole or by level, on pictures outside the reports.
KEPT_AS_SIGNAL = 0.2  # the share of any noise that a model lacks
ALWAYS_LEFT = 0.02  # the share of the noise that stays even in an empty frame
SENSITIVITY = 2.5  # decibels that `denoise` loses for each that the filter does
# The factors on the true variance with which `denoise` does best, from the finest level on.
BEST_IF_CORRELATED = 0.7, 0.9, 0.85, 0.55
BEST_IF_CURVED = 1.1, 1.15, 1.05, 0.6  # a curve is read at a noisy brightness, which leaves specks
BEST_IF_UNEVEN = 1.1, 1.1, 1.1, 1.1  # for noise that is neither white nor uniform
BEST_FOR_CAMERAS = 1.4, 1.45, 1.1, 1.05  # their noise is patchy, and stays where it is strongest
STEEP = 0.4  # the spread of a curve's logarithm in a typical fluorescence image


class Layers(dict):
    """Matrices by name, whose last row is the bias. Each is made when it is first used."""

    def __call__(self, name: str, inputs: torch.Tensor, outputs: int) -> torch.Tensor:
        if name not in self:
            count = inputs.shape[-1]
            size = count**-0.5 * (1 if outputs > 10 else 0.1)  # the results start as plain means
            self[name] = (size * torch.randn(count + 1, outputs)).requires_grad_()
        return torch.nn.functional.linear(inputs, self[name][:-1].T, self[name][-1])


def best_factors(features: Features, truth: Truth, ndim: int) -> torch.Tensor:
    """For each example and band."""
    kinds = BEST_IF_CORRELATED, BEST_IF_CURVED, BEST_IF_UNEVEN, BEST_FOR_CAMERAS
    correlated, curved, uneven, camera = torch.tensor(kinds)[:, levels_for(ndim).clip(max=3)]
    spread = (interpolation(features.places, torch) @ truth.log_curve).std(1, keepdim=True)
    if_white = curved ** (spread / STEEP).clip(max=1)
    is_mixed = features.of_plane[..., OF_MIXING][..., :1] > 0
    if_not = torch.where(truth.is_uniform > 0, correlated, torch.where(is_mixed, camera, uneven))
    return torch.where(truth.is_white > 0, if_white, if_not)


def loss_of(estimate: Estimate, features: Features, truth: Truth, ndim: int) -> torch.Tensor:
    """For each example: about what `denoise` would lose in dB, and the errors of the logarithms."""
    areas, at_cells = torch.tensor(areas_for(ndim)).float(), interpolation(features.places, torch)
    signal = truth.log_signal[:, :CELLS_IN_THE_RISK].exp()
    noise, guess = (
        (at_cells[:, :CELLS_IN_THE_RISK] @ each.log_curve).exp() * each.log_densities.mT.exp()
        for each in (truth, estimate)
    )
    guess = guess / best_factors(features, truth, ndim)
    believed = signal + KEPT_AS_SIGNAL * (noise - guess).relu()
    total = believed + guess
    risk = ((guess / total) ** 2 * signal + (believed / total) ** 2 * noise).mean(1) @ areas
    least = (signal * noise / (signal + noise)).mean(1) @ areas
    left = ALWAYS_LEFT * noise.mean(1) @ areas
    decibels = SENSITIVITY * 10 * torch.log10((risk + left) / (least + left))

    # A band with next to none of the noise need not be known exactly.
    slight = (truth.log_densities.exp().mT @ areas).log()[..., None] - 4
    found, true = (torch.logaddexp(each.log_densities, slight) for each in (estimate, truth))
    of_densities = (found - true).abs()[..., 0] @ (areas.sqrt() / areas.sqrt().sum())
    misses = (estimate.log_curve - truth.log_curve).abs()
    of_curve = (at_cells @ misses).mean((1, 2)) + 0.5 * misses.mean((1, 2))
    beliefs = cross_entropy(estimate.white, truth.is_white, reduction="none")
    beliefs += cross_entropy(estimate.uniform, truth.is_uniform, reduction="none")
    return decibels + 0.3 * of_densities + of_curve + 0.15 * beliefs.ravel()


def _loaded(paths: list[Path]) -> dict[str, torch.Tensor]:
    files = [np.load(path) for path in paths]
    arrays = {name: np.concatenate([file[name] for file in files]) for name in files[0]}
    is_mixed, is_difference = arrays["of_plane"][:, 0, OF_MIXING].T > 0
    arrays["odds"] = np.select([is_difference, is_mixed], [ODDS_OF_CHROMA, ODDS_OF_LUMA], 1)
    return {name: torch.from_numpy(array) for name, array in arrays.items()}


def train(images: list[Path], volumes: list[Path], steps: int, seed: int) -> dict[str, np.ndarray]:
    """The weights, from these files of examples."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    examples = {2: _loaded(images), 3: _loaded(volumes)}
    layers = Layers()

    def batch_loss(ndim: int) -> torch.Tensor:
        chosen = torch.multinomial(examples[ndim]["odds"], BATCH, replacement=True)
        features, truth = (
            kind(*(examples[ndim][name][chosen].float() for name in kind._fields))
            for kind in (Features, Truth)
        )
        return loss_of(Network(layers, torch)(features), features, truth, ndim).mean()

    batch_loss(2)  # makes the layers
    optimiser = torch.optim.AdamW(layers.values(), weight_decay=0.03, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, steps, pct_start=0.1)
    losses = []
    for step in range(1, steps + 1):
        loss = batch_loss(2 if step % VOLUMES_EVERY else 3)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(layers.values(), 1, error_if_nonfinite=True, foreach=True)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 1000 == 0:
            print(f"step {step}: loss {np.mean(losses[-1000:]):.3f}", flush=True)
    return {name: matrix.detach().numpy().astype(np.float16) for name, matrix in layers.items()}
