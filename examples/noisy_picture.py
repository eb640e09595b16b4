"""Segments a noisy photograph pixel by pixel, and then with a say for each pixel's neighbours."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_sample_image

from softmeans import image, plot

photo = load_sample_image("flower.jpg")[40:400:2, 100:540:2]
noisy = np.clip(np.random.default_rng(0).normal(photo, 45), 0, 255)

figure, rows = plt.subplots(2, 3, figsize=(10, 5.2), layout="constrained")
for axes, smoothing in zip(rows, [0, "auto"], strict=True):
    found = image.segment(noisy, 4, channel_axis=-1, smoothing=smoothing, random_state=0)
    print(found)
    plot.segmentation(found, noisy, axes=axes)[0].set_ylabel(f"smoothing={smoothing!r}")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "noisy_picture.png", dpi=80)
