"""Soft clusters of expression profiles that have gaps.

    python expression.py [PICTURE [CSV [CLUSTERS]]]

The CSV file has a header, a gene's name in the first column, and then one column for each time.
Without it the profiles are generated. Without a number of clusters, one is chosen.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from softmeans import FuzzyCMeans, plot, selection


def generated() -> pd.DataFrame:
    """900 genes that follow one of six waves, with a tenth of the values lost."""
    rng, hours = np.random.default_rng(0), np.arange(0, 48, 4)
    phases = rng.integers(6, size=(900, 1)) * np.pi / 3
    waves = np.sin(hours / 24 * 2 * np.pi + phases) + rng.normal(0, 0.3, (900, 12))
    values = waves * rng.uniform(0.5, 3, (900, 1)) + rng.normal(8, 2, (900, 1))
    values[rng.random(values.shape) < 0.1] = np.nan
    return pd.DataFrame(values, [f"gene{i}" for i in range(900)], [f"{h} h" for h in hours])


genes = pd.read_csv(sys.argv[2], index_col=0) if len(sys.argv) > 2 else generated()

# A profile's shape matters, not its level or size. One that is flat or unseen becomes empty.
profiles = genes.sub(genes.mean(axis=1), axis=0).div(genes.std(axis=1), axis=0)

m = selection.schwaemmle_jensen_m(*profiles.shape)
estimator = FuzzyCMeans(m=m, missing="ignore", random_state=0)
if len(sys.argv) > 3:
    model = estimator.set_params(n_clusters=int(sys.argv[3])).fit(profiles)
else:
    model = selection.select_n_clusters(estimator, profiles, range(2, 13)).best_estimator
print(model.result_.summary())

# The cores are the genes that clearly belong to one cluster.
cores = model.result_.core(0.7)
for j, core in enumerate(cores):
    print(f"cluster {j}: {len(core)} core genes, such as", *profiles.index[core[:3]])

# A cluster that does not come back when the genes are drawn anew is not worth interpreting.
found = selection.stability(model, profiles, random_state=0)
print(found)

plot.profile_grid(model, profiles, stability=found)
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "expression.png", dpi=80)
