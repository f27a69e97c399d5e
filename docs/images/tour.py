"""Draw the picture of plots.md, as tour.png in the working folder."""

import matplotlib.pyplot as plt
import numpy as np
import skimage.data
from PIL import Image

import shearnb
from shearnb import plot

image = skimage.data.camera() / 255
T = shearnb.ShearletTransform(image.shape)
c = T.forward(image)


def atom_at(key, pixel):
    impulse = np.zeros(T.shape)
    impulse[pixel] = 1
    response = T.forward(impulse)[key]
    position = np.unravel_index(abs(response).argmax(), response.shape)
    atom = (T.atom(key, position) * response[position]).real
    return atom / atom.max()


places = {
    (11, 2, -2): (260, 250),
    (21, 3, 2): (285, 375),
    (11, 3, 3): (380, 250),
    (21, 3, -4): (220, 130),
    (11, 4, 0): (130, 265),
}
atoms = sum(atom_at(key, pixel) for key, pixel in places.items())

figure, axes = plt.subplots(
    1, 4, figsize=(14, 3.62), width_ratios=[1, 1, 1, 1.39], layout="constrained"
)
axes[0].imshow(image, cmap="gray")
plot.tiling(T, highlight=places, colorbar=False, ax=axes[1])
axes[2].imshow(atoms[64:448, 64:448], cmap="RdBu_r", vmin=-0.8, vmax=0.8)
plot.mosaic(c, scales=[3], colorbar=False, ax=axes[3]).set_clim(0.005, 0.5)
titles = ["An image", "Frequency tiles", "Shearlets of the marked tiles", "One scale, by direction"]
for ax, title in zip(axes, titles, strict=True):
    ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
    ax.set_title(title, size=15)
figure.savefig("tour.png", dpi=100)
Image.open("tour.png").convert("RGB").quantize(kmeans=1).save("tour.png")  # a smaller file
