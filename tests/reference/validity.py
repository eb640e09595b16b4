"""The validity indices."""

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import xlogy
from sklearn.metrics import silhouette_samples

from .fuzzy import squared_distances


def indices(X, U, V, m, alpha):
    (n, c), D = U.shape, squared_distances(X, V)
    coefficient = (U**2).sum() / n
    leads = np.diff(np.sort(U, axis=1)[:, -2:])[:, 0] ** alpha
    return {
        "partition_coefficient": coefficient,
        "modified_partition_coefficient": 1 - c / (c - 1) * (1 - coefficient),
        "partition_entropy": -xlogy(U, U).sum() / n,
        "xie_beni": (U**m * D).sum() / n / pdist(V).min() ** 2,
        "fukuyama_sugeno": (U**m * (D - ((V - X.mean(axis=0)) ** 2).sum(axis=1))).sum(),
        "fuzzy_silhouette": np.average(silhouette_samples(X, U.argmax(axis=1)), weights=leads),
    }
