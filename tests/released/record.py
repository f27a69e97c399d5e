"""Record a release: its interface, and small files as its users saved them.

With that release installed, run `PYTHONPATH=tests python tests/released/record.py FOLDER`.
"""

import functools
import json
import os
import pickle
import sys
from pathlib import Path

import numpy as np

import interface
import shearnb
from shearnb import measures, paper
from shearnb.cli import main

os.makedirs(sys.argv[1])
os.chdir(sys.argv[1])
for name, entries in [("names", interface.names()), ("commands", interface.commands())]:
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
for name, value in {
    "transform": T,
    "coefficients": T.forward(image),
    "solver_info": shearnb.SolverInfo(3, 1e-13, True),
    "everything": {name: getattr(shearnb, name) for name in shearnb.__all__ if name != "windows"},
    "partial": functools.partial(shearnb.threshold, value=2),
    "table": paper.table7(),
    "not_applicable": measures.NotApplicable("no grid"),
}.items():
    Path(f"{name}.pickle").write_bytes(pickle.dumps(value))
