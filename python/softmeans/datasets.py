"""Seeded generators of the papers' synthetic experiments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._runtime import RandomState, is_integer, seed_of

__all__ = ["Dataset", "make_pfscm_experiment", "make_sapcm_experiment", "make_sskm_experiment"]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows with the truth about them.

    Attributes
    ----------
    X : ndarray of shape (n_samples, n_features)
    y : ndarray of shape (n_samples,)
        Each row's cluster, or -1 for noise.
    centers : ndarray of shape (n_clusters, n_features)
    relevant_features : ndarray of bool of shape (n_clusters, n_features)
        The features that make each cluster.
    """

    X: NDArray[np.float64]
    y: NDArray[np.int64]
    centers: NDArray[np.float64]
    relevant_features: NDArray[np.bool_]


def make_sapcm_experiment(experiment: int = 1, *, random_state: RandomState = None) -> Dataset:
    """Three Gaussian clusters in the plane with variance 0.4, two of them close together.

    Parameters
    ----------
    experiment : {1, 2, 3}, default=1
        1 has 500 rows a cluster. 2 adds 200 rows of noise, uniform over the clusters' bounding
        box. 3 has 300, 300 and 500 rows.
    random_state : int, NumPy generator or None, default=None
    """
    if experiment not in (1, 2, 3):
        raise ValueError(f"experiment must be 1, 2 or 3, got {experiment!r}")
    rng = np.random.default_rng(seed_of(random_state))
    centers = np.array([[3.5, 5.7], [2.8, 0.8], [4.1, 3.7]])
    y = np.repeat(np.arange(3), [300, 300, 500] if experiment == 3 else 500)
    X = rng.normal(centers[y], np.sqrt(0.4))
    if experiment == 2:
        X = np.vstack([X, rng.uniform(X.min(axis=0), X.max(axis=0), (200, 2))])
        y = np.concatenate([y, np.full(200, -1)])
    return Dataset(X, y, centers, np.ones(centers.shape, dtype=bool))


def make_pfscm_experiment(n_features: int = 5, *, random_state: RandomState = None) -> Dataset:
    """Four axis-parallel Gaussian clusters of 100 rows, with centres uniform in [-3, 3].

    Each has from 1 to ``n_features - 3`` relevant features, with variances below 0.1. The other
    variances lie between 0.5 and 0.9.

    Parameters
    ----------
    n_features : int, at least 4, default=5
    random_state : int, NumPy generator or None, default=None
    """
    if not is_integer(n_features) or n_features < 4:
        raise ValueError(f"n_features must be an integer of at least 4, got {n_features!r}")
    rng = np.random.default_rng(seed_of(random_state))
    shape = (4, n_features)
    centers = rng.uniform(-3, 3, shape)
    counts = rng.integers(1, n_features - 3, (4, 1), endpoint=True)
    relevant = rng.permuted(np.arange(n_features) < counts, axis=1)
    variances = np.where(relevant, rng.uniform(0, 0.1, shape), rng.uniform(0.5, 0.9, shape))
    y = np.repeat(np.arange(4), 100)
    return Dataset(rng.normal(centers[y], np.sqrt(variances[y])), y, centers, relevant)


def make_sskm_experiment(*, random_state: RandomState = None) -> Dataset:
    """A stand-in for the set X2 of Sparse Subspace K-means, whose recipe is not published.

    200 x 60 standard normal values in four clusters of 50 rows. Each cluster has 15 features of
    its own, with mean 0.7 and deviation 0.5.

    Parameters
    ----------
    random_state : int, NumPy generator or None, default=None
    """
    rng = np.random.default_rng(seed_of(random_state))
    relevant = np.repeat(np.eye(4, dtype=bool), 15, axis=1)
    centers = np.where(relevant, 0.7, 0.0)
    y = np.repeat(np.arange(4), 50)
    return Dataset(rng.normal(centers[y], np.where(relevant, 0.5, 1.0)[y]), y, centers, relevant)
