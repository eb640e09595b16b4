"""Five methods on five kinds of data. Paler rows are less sure, and crosses are noise."""

import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import make_moons

import softmeans as sm
from softmeans import plot

rng = np.random.default_rng(0)
corners = np.array([[0, 0], [5, 0], [2.5, 4.3]])
unit = rng.normal(size=(3, 300, 2))
kinds = {
    "round": (np.vstack(unit + corners[:, None]), 3),
    "long": (np.vstack(unit @ [[3, 2], [-0.2, 0.3]] + [[[0, 0]], [[0, 3]], [[0, 6]]]), 3),
    "unequal": (
        np.vstack(unit * [[[0.3]], [[0.7]], [[1.5]]] + [[[0, 0]], [[3, 0]], [[2, 5]]]),
        3,
    ),
    "noisy": (np.vstack([*(0.7 * unit + corners[:, None]), rng.uniform(-5, 22, (120, 2))]), 3),
    "curved": (make_moons(900, noise=0.08, random_state=0)[0], 2),
}
methods = [sm.FuzzyCMeans, sm.REFCMFS, sm.GathGeva, sm.SAPCM, sm.SpectralCMeans]

# Some of these pairs are meant to go wrong.
warnings.simplefilter("ignore", sm.ClusteringWarning)
figure, axes = plt.subplots(5, 5, figsize=(12, 10), layout="constrained")
for row, (kind, (X, c)) in zip(axes, kinds.items(), strict=True):
    for ax, method in zip(row, methods, strict=True):
        plot.scatter(method(c, random_state=0).fit(X), X, ax=ax, ellipses=False)
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="", title="")
        for label in filter(None, [*ax.texts, ax.get_legend()]):
            label.remove()
    row[0].set_ylabel(kind, fontsize=14)
for ax, method in zip(axes[0], methods, strict=True):
    ax.set_title(method.__name__, fontsize=14)
print(f"{len(methods)} methods on {len(kinds)} kinds of data")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "methods.png", dpi=75)
