"""Draw the README's picture, as results.png in the working folder. It reads paper_figures/."""

import csv
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

import shearnb
from shearnb import plot

TABLES = Path(__file__).parents[2] / "paper_figures"
STYLES = {
    "reproduced": {"color": "#0072B2", "marker": "o", "s": 22, "alpha": 0.6},
    "another Barbara": {"color": "#009E73", "marker": "s", "s": 16, "alpha": 0.6},
    "differs": {"color": "#D55E00", "marker": "x", "s": 60},
}

figure, axes = plt.subplots(1, 4, figsize=(14, 4), width_ratios=[1, 1, 1, 1.25])
figure.subplots_adjust(left=0.005, right=0.99, bottom=0.13, top=0.91, wspace=0.04)
plot.grid(shearnb.ShearletTransform((8, 8), oversampling=2), ax=axes[0])
T = shearnb.ShearletTransform((256, 256))
plot.tiling(T, highlight=[(11, 3, 4), (12, 3, 4)], colorbar=False, ax=axes[1])
plot.atom(T, (11, 3, 4), colorbar=False, ax=axes[2])
titles = ["The pseudo-polar grid", "Its tiles", "A shearlet of the marked tiles"]
for ax, title in zip(axes, titles, strict=False):
    ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
    ax.set_title(title, size=14)
if legend := axes[0].get_legend():
    legend.remove()

points = {name: [] for name in STYLES}
for table in sorted(TABLES.glob("table_*.csv")):
    for cell in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
        if cell["status"] in STYLES:  # a timing or an N/A has nothing to compare
            kind = "another Barbara" if cell["grade"] == "another picture" else cell["status"]
            points[kind].append([abs(float(cell["published"])), abs(float(cell["computed"]))])
ax = axes[3]
ax.set_anchor("E")  # leaves room for its labels
ax.axline((1e-3, 1e-3), (1, 1), color="0.6", linewidth=0.8, zorder=0)
for name, style in STYLES.items():
    ax.scatter(*np.transpose(points[name]), label=f"{name} ({len(points[name])})", **style)
ax.set(xscale="log", yscale="log", xlim=(1e-16, 10), ylim=(1e-16, 10), aspect="equal")
ax.set(xlabel="published", ylabel="computed here")
ax.set_title("The values of Tables 1 to 9", size=14)
ax.legend(fontsize=10, handletextpad=0, loc="lower right")

figure.savefig("results.png", dpi=100)
Image.open("results.png").convert("RGB").quantize(kmeans=1).save("results.png")  # a smaller file
