"""Finds the features behind each cluster of a wide table."""

import sys

import matplotlib.pyplot as plt
from sklearn.preprocessing import scale

from softmeans import SparseSubspaceKMeans, datasets, plot, selection

# Four clusters, each of which differs from noise in 15 of the 60 features.
X = scale(datasets.make_sskm_experiment(random_state=0).X)
model = SparseSubspaceKMeans(4, random_state=0)
curve = selection.select_sparsity(model, X)
model.set_params(s=curve.best_s).fit(X)
print(model.result_.summary())

figure, axes = plt.subplots(1, 3, figsize=(12, 3.2), width_ratios=[2, 3, 3], layout="constrained")
plot.selection(curve, ax=axes[0])
plot.feature_weights(model, ax=axes[1])
plot.profiles(model, X, cluster=0, ax=axes[2])
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "wide_table.png", dpi=80)
