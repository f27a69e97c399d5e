"""Draw the glossary's picture, as glossary.png in the working folder."""

import matplotlib.pyplot as plt
import numpy as np

import shearnb

N, R = 16, 2
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "0.8"
x, y = shearnb.grid_frequencies(N, oversampling=R)
sector, k, ell = np.mgrid[0:2, -R * N // 2 : R * N // 2 + 1, -N // 2 : N // 2 + 1]
tile = (sector == 0) & (k >= 4) & (ell >= 0) & (ell <= 4)  # the support of (11, 2, 1)

figure, axes = plt.subplots(1, 4, figsize=(12, 3.4), layout="constrained")
panels = {
    "Sectors, and their seams in black": {BLUE: sector == 0, ORANGE: sector == 1},
    "Cones: a sector's k > 0 or k < 0": {BLUE: sector == 0, ORANGE: sector == 1},
    "Halves: a real image needs k ≥ 0": {
        BLUE: (sector == 0) & (k >= 0),
        ORANGE: (sector == 1) & (k >= 0),
    },
    "A tile, (11, 2, 1), and its twin": {BLUE: tile, "#56B4E9": tile[:, ::-1]},
}
for ax, (title, groups) in zip(axes, panels.items(), strict=True):
    ax.scatter(x, y, s=4, color=GREY)
    for colour, chosen in groups.items():
        ax.scatter(x[chosen], y[chosen], s=6, color=colour)
    ax.set(xticks=[], yticks=[], aspect="equal", xlabel="$ω_x$", ylabel="$ω_y$")
    ax.set_title(title, size=10.5)

seams = abs(ell) == N // 2
axes[0].scatter(x[seams], y[seams], s=6, color="black")
label = {"ha": "center", "va": "center", "size": 14, "bbox": {"color": "white", "pad": 2}}
for name, at in {"Ω¹": (0, 11), "Ω²": (11, 0)}.items():
    axes[0].text(*at, name, **label)
    axes[0].text(*np.negative(at), name, **label)
for name, at in {"11": (0, 11), "12": (0, -11), "21": (11, 0), "22": (-11, 0)}.items():
    axes[1].text(*at, name, **label)
figure.savefig("glossary.png", dpi=90)
