"""The validity indices."""

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import xlogy
from scipy.stats import f_oneway, false_discovery_control
from sklearn.metrics import silhouette_samples

from .fuzzy import squared_distances


def indices(X, U, V, m, alpha):
    (n, c), D = U.shape, squared_distances(X, V)
    coefficient = (U**2).sum() / n
    margins = np.diff(np.sort(U, axis=1)[:, -2:])[:, 0] ** alpha
    return {
        "partition_coefficient": coefficient,
        "modified_partition_coefficient": 1 - c / (c - 1) * (1 - coefficient),
        "partition_entropy": -xlogy(U, U).sum() / n,
        "xie_beni": (U**m * D).sum() / n / pdist(V).min() ** 2,
        "fukuyama_sugeno": (U**m * (D - ((V - X.mean(axis=0)) ** 2).sum(axis=1))).sum(),
        "fuzzy_silhouette": np.average(silhouette_samples(X, U.argmax(axis=1)), weights=margins),
    }


def valley_depth(X, labels):
    groups = [X[labels == label] for label in np.unique(labels)]
    means = np.array([group.mean(axis=0) for group in groups])
    neighbours = np.unique(np.sort(np.argsort(squared_distances(X, means))[:, :2]), axis=0)

    def depth(A, B):
        places = []
        for half in (0, 1):
            line = B[half::2].mean(axis=0) - A[half::2].mean(axis=0)
            a, b = A[1 - half :: 2] @ line, B[1 - half :: 2] @ line
            places.extend((np.r_[a, b] - np.median(a)) / (np.median(b) - np.median(a)))
        gaps = np.abs(np.subtract.outer([0, 1, 1 / 3, 1 / 2, 2 / 3], places))
        counts = (gaps <= 1 / 6 + 1e-5).sum(axis=1)
        peak, low = counts[:2].min(), counts[2:].min()
        return (peak - low) / np.sqrt(peak + low)

    return min(depth(groups[a], groups[b]) for a, b in neighbours)


def outlier_scores(distances, labels):
    t = distances[np.arange(len(labels)), labels] ** (2 / 3)
    scores = np.empty_like(t)
    for own in (labels == label for label in np.unique(labels)):
        gaps = t[own] - np.median(t[own])
        scores[own] = gaps / (1.4826 * np.median(np.abs(gaps)))
    return scores


def anomaly_scores(distances, labels, bulk=0.15):
    """The distance to a measure, with each cluster's median squared distance added to its own."""
    clusters = range(distances.shape[1])
    spreads = [np.median(distances[labels == j, j] ** (2 / 3)) ** 3 for j in clusters]
    costs = distances**2 + spreads
    order = costs.argsort(axis=1)
    held = (np.bincount(labels) / len(labels))[order].cumsum(axis=1)
    taken = np.diff(np.minimum(held, bulk), axis=1, prepend=0)
    return np.sqrt((taken * np.take_along_axis(costs, order, axis=1)).sum(axis=1) / bulk)


def listed(X, labels):
    """The features whose F statistic passes Benjamini and Hochberg's rule at 5 %."""
    chances = f_oneway(*(X[labels == j] for j in np.unique(labels))).pvalue
    return false_discovery_control(chances) <= 0.05


def effect(column, is_own):
    own, others = column[is_own], column[~is_own]
    own, others = own[~np.isnan(own)], others[~np.isnan(others)]
    pooled = (own.var() * len(own) + others.var() * len(others)) / (len(own) + len(others) - 2)
    return (own.mean() - others.mean()) / np.sqrt(pooled)
