"""Judging a clustering. For NMI, ARI and the Rand index, use ``sklearn.metrics``."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

__all__ = ["clustering_accuracy"]


def clustering_accuracy(labels_true: ArrayLike, labels_pred: ArrayLike) -> float:
    """The share of rows that are right under the best one-to-one matching of clusters to classes.

    Higher is better. The labels may be of any kind, and their numbers may differ.

    Examples
    --------
    >>> clustering_accuracy(["a", "a", "b", "b"], [1, 1, 1, 0])
    0.75
    """
    true, found = np.asarray(labels_true), np.asarray(labels_pred)
    if true.ndim != 1 or true.shape != found.shape or not len(true):
        raise ValueError(
            "labels_true and labels_pred must be 1-D, equally long and not empty, got shapes "
            f"{true.shape} and {found.shape}"
        )
    table = contingency_matrix(true, found)
    return float(table[linear_sum_assignment(table, maximize=True)].sum() / len(true))
