"""Segments discs of two brightnesses under a lamp, without and with the bias field."""

import sys

import matplotlib.pyplot as plt
import numpy as np

from softmeans import image, plot

y, x = np.mgrid[-1:1:150j, -1:1:200j]
waves = np.sin(9 * x) * np.sin(7 * y)
lamp = np.exp(-0.25 * ((x - 0.4) ** 2 + (y + 0.3) ** 2))
picture = np.random.default_rng(0).normal(
    lamp * (120 + 50 * (waves > 0.5) - 50 * (waves < -0.5)), 8
)

figure, rows = plt.subplots(2, 3, figsize=(10, 4.8), layout="constrained")
for axes, bias_field in zip(rows, [False, True], strict=True):
    found = image.segment(picture, 3, bias_field=bias_field, random_state=0)
    print(found)
    plot.segmentation(found, picture, axes=axes)[0].set_ylabel(f"bias_field={bias_field}")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "uneven_light.png", dpi=80)
