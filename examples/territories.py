"""Divides made-up towns into territories of about equal population."""

import sys

import matplotlib.pyplot as plt
import numpy as np

from softmeans import BalancedCMeans, FuzzyCMeans, plot

rng = np.random.default_rng(0)
regions = np.repeat([[20, 30], [70, 65], [50, 50]], [300, 150, 350], axis=0)
towns = rng.normal(regions, np.repeat([9, 10, 20], [300, 150, 350])[:, None])
people = rng.lognormal(8, 0.7, len(towns)).round()

even = people.sum() / 7
limited = BalancedCMeans(7, size_min=0.95 * even, size_max=1.05 * even, random_state=0)
limited.fit(towns, sample_weight=people)
print(limited.result_.summary())

free = FuzzyCMeans(7, random_state=0).fit(towns, sample_weight=people)
figure, axes = plt.subplots(1, 2, figsize=(10, 4.6), layout="constrained")
for model, ax in zip([free, limited], axes, strict=True):
    plot.scatter(model, towns, ax=ax)
    sizes = np.bincount(model.labels_, people)
    title = f"{type(model).__name__}: {sizes.min():,.0f} to {sizes.max():,.0f} people"
    ax.set(title=title, xlabel="km", ylabel="km", aspect="equal")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "territories.png", dpi=80)
