"""Record a release: its interface, and small files as its users saved them.

With that release and PyTorch installed, run
`PYTHONPATH=tests python tests/released/record.py FOLDER`.
"""

import functools
import json
import os
import pickle
import sys
from pathlib import Path

import numpy as np
import torch

import interface
import shearnb
from shearnb import measures, paper
from shearnb.cli import main

MODULES = ("reference", "windows")  # which cannot be pickled

os.makedirs(sys.argv[1])
os.chdir(sys.argv[1])
for name, entries in [
    ("names", interface.names()),
    ("layer_names", interface.names(["shearnb.torch"])),
    ("commands", interface.commands()),
]:
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    Path(f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

image = np.arange(20.0).reshape(4, 5)
for name, options, pixels in [
    ("plain", {}, image),
    ("tight", {"tight": True, "oversampling": 2}, image),
    ("tuned", {"weights": "tuned", "oversampling": 2}, image),
    ("complex", {"oversampling": 2, "dilation": 2, "nu": "smooth"}, image * (1 + 2j)),
]:
    shearnb.ShearletTransform(image.shape, **options).forward(pixels).save(f"{name}.npz")

np.save("colour.npy", np.arange(60, dtype=np.uint8).reshape(4, 5, 3))
main(["transform", "colour.npy", "-o", "command.npz"])
os.remove("colour.npy")

T = shearnb.ShearletTransform(image.shape, oversampling=2, nu="septic", n_scales=2, workers=1)
options = {"shears": (1, 2), "borders": "periodic", "analytic": True}
B = shearnb.ShearletBands(image.shape, **options, workers=1)
volume_bands = shearnb.ShearletBands((2, 2, 5), shears=(1,))
network = torch.nn.Sequential(shearnb.torch.ShearletBands(image.shape, **options)).double()
np.savez("bands.npz", image=B.forward(image), volume=volume_bands.forward(image.reshape(2, 2, 5)))
torch.save(network, "network.pt")
for name, value in {
    "transform": T,
    "coefficients": T.forward(image),
    "bands": B,
    "volume_bands": volume_bands,
    "operators": [T.as_linear_operator(), B.as_linear_operator()],
    "layer": network[0],
    "solver_info": shearnb.SolverInfo(3, 1e-13, True),
    "everything": {name: getattr(shearnb, name) for name in shearnb.__all__ if name not in MODULES},
    "partial": functools.partial(shearnb.threshold, value=2),
    "table": paper.table7(),
    "not_applicable": measures.NotApplicable("no grid"),
}.items():
    Path(f"{name}.pickle").write_bytes(pickle.dumps(value))
