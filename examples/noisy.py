"""Clusters noisy data without knowing the number of clusters."""

import sys

import matplotlib.pyplot as plt

from softmeans import SAPCM, FuzzyCMeans, datasets, plot, selection

X = datasets.make_sapcm_experiment(2, random_state=0).X

# Either compare fits for several numbers of clusters, or start with too many and let them go.
chosen = selection.select_n_clusters(FuzzyCMeans(random_state=0), X, range(2, 9))
sparse = SAPCM(8, random_state=0).fit(X)
print(chosen, sparse.result_.summary(), sep="\n")

figure, axes = plt.subplots(1, 3, figsize=(11, 3.6), layout="constrained")
plot.selection(chosen, ax=axes[0])
plot.scatter(chosen.best_estimator, X, ax=axes[1])
plot.scatter(sparse, X, ax=axes[2])
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "noisy.png", dpi=80)
