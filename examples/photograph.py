"""Segments a photograph by colour, and shows where the segmentation is in doubt."""

import sys

import matplotlib.pyplot as plt
from sklearn.datasets import load_sample_image

from softmeans import FuzzyCMeans

photo = load_sample_image("flower.jpg")
model = FuzzyCMeans(5, random_state=0).fit(photo.reshape(-1, 3))
print(model.result_.summary())

pictures = {
    "photograph": photo,
    "five colours": model.cluster_centers_[model.labels_].reshape(photo.shape) / 255,
    "top membership (dark: in doubt)": model.memberships_.max(axis=1).reshape(photo.shape[:2]),
}
figure, axes = plt.subplots(1, 3, figsize=(10, 2.6), layout="constrained")
for ax, (title, picture) in zip(axes, pictures.items(), strict=True):
    ax.imshow(picture, cmap="gray", vmin=0.2, vmax=1)
    ax.set(title=title, xticks=[], yticks=[])
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "photograph.png", dpi=80)
