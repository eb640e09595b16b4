"""Seeded data of the kinds that users bring. The benchmarks draw theirs here too."""

import numpy as np
import scipy.sparse
from scipy.spatial.distance import cdist


def unequal_blobs(d, seed, c=5):
    """Gaussians of 60 to 600 rows, with deviations from 1/4 to 1, and their labels.

    The closest two lie four times the sum of their deviations apart.
    """
    rng = np.random.default_rng(seed)
    deviations, sizes = np.exp(rng.uniform(np.log(0.25), 0, c)), rng.integers(60, 600, c)
    gaps = np.zeros((c, c))
    while gaps.min() <= 0.35 * np.median(gaps):
        centers = rng.normal(size=(c, d))
        gaps = cdist(centers, centers) / np.add.outer(deviations, deviations) + 1e9 * np.eye(c)
    y = np.repeat(np.arange(c), sizes)
    return (centers * 4 / gaps.min())[y] + deviations[y, None] * rng.normal(size=(len(y), d)), y


def with_uniform_noise(X, seed, axis=None):
    """X, and after it a tenth as many rows that are uniform over the range of its values.

    With `axis=0` that is each column's own range, which puts more of them inside the clusters.
    """
    rng = np.random.default_rng([seed, 1])
    return np.vstack([X, rng.uniform(X.min(axis), X.max(axis), (len(X) // 10, X.shape[1]))])


def with_gaps(X, share, seed=0):
    """A copy in which that share of the entries, at random, is NaN. Each row keeps at least one."""
    rng = np.random.default_rng([seed, 2])
    gaps = rng.random(X.shape) < share
    gaps[np.arange(len(X)), rng.integers(X.shape[1], size=len(X))] &= ~gaps.all(axis=1)
    return np.where(gaps, np.nan, X)


def documents(n, d, c, seed=0, words=30):
    """Word counts as CSR, and the topics. A topic draws half of its words from 30 of its own."""
    rng, y = np.random.default_rng(seed), np.arange(n) % c
    own = 30 * y[:, None] + rng.integers(30, size=(n, words))
    columns = np.where(rng.random((n, words)) < 0.5, own, rng.integers(d, size=(n, words)))
    places = np.repeat(np.arange(n, dtype=np.int32), words), columns.ravel().astype(np.int32)
    return scipy.sparse.csr_array((np.ones(n * words), places), shape=(n, d)), y


def overlapping(n: int, d: int, c: int, gap: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Unit Gaussians whose nearest centres are about `gap` apart, and their labels."""
    rng = np.random.default_rng(seed)
    centers = rng.normal(size=(c, d))
    y = rng.integers(c, size=n)
    centers *= gap / np.median(np.sort(cdist(centers, centers))[:, 1])
    return centers[y] + rng.normal(size=(n, d)), y
