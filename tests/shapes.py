"""Seeded data of the kinds that users bring. The benchmarks draw theirs here too."""

import numpy as np
import scipy.sparse
from scipy.spatial.distance import cdist


def blobs(n=300, d=4, c=3, seed=0, gap=8.0):
    """Unit Gaussians in shuffled order, their labels, and their centres, at least `gap` apart."""
    rng = np.random.default_rng(seed)
    centers = rng.normal(size=(c, d))
    if c > 1:
        centers *= gap / np.sort(cdist(centers, centers))[:, 1].min()
    y = rng.permutation(np.arange(n) % c)
    return centers[y] + rng.normal(size=(n, d)), y, centers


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


def with_a_rare_far_cluster(seed):
    """Two clusters of 60,000 rows and one of 8, and their labels."""
    rng = np.random.default_rng(seed)
    y = np.repeat([0, 1, 2], [60_000, 60_000, 8])
    X = np.array([[0, 0], [10, 10], [300, -400]])[y] + rng.normal(size=(len(y), 2))
    order = rng.permutation(len(y))
    return X[order], y[order]


def faint_blobs(c, each, spread):
    """Gaussians that differ only slightly in each of 128 features, their labels and centres."""
    rng = np.random.default_rng(0)
    centers, y = rng.normal(0, spread, (c, 128)), np.repeat(np.arange(c), each)
    return (centers[y] + rng.normal(size=(len(y), 128))).astype("f4"), y, centers


def beside_a_higher_hill():
    """Two Gaussians that a shallow valley parts, the first twice as heavy, and their labels."""
    y = np.repeat([0, 1], [4000, 2000])
    return np.random.default_rng(0).normal(np.outer(y, [3.6, 0]), [1, 1.5]), y


def gaussians(seed, *parts):
    """Rows and labels, for clusters that are each given as (size, centre, deviations)."""
    rng = np.random.default_rng(seed)
    rows = [rng.normal(center, sd, (n, len(center))) for n, center, sd in parts]
    return np.vstack(rows), np.repeat(range(len(rows)), [len(part) for part in rows])


def tight_beside_wide(seed, tight, d):
    """So many `tight` Gaussians in a row, a wide one far from them, and their labels."""
    parts = [(150, 10 * k * np.eye(d)[0], 1) for k in range(tight)]
    return gaussians(seed, *parts, (300, [150] * d, 25))


def many_unequal_blobs(d):
    """200 Gaussians of 80 to 800 rows, but for a far one of 8; their labels and centres."""
    rng = np.random.default_rng(d)
    centers = blobs(1, d, 200, seed=d, gap=14)[2]
    centers[0] += 30 * np.abs(centers).max()
    sizes = np.geomspace(80, 800, 200).astype(int)
    sizes[0] = 8
    y = np.repeat(np.arange(200), sizes)
    X = centers[y] + rng.normal(size=(len(y), d))
    order = rng.permutation(len(y))
    return X[order], y[order], centers


def amid_noise(c, d, noise=60, each=150, seed=0):
    """Tight clusters in a box, and then uniform noise all over it, with the label -1."""
    rng = np.random.default_rng(seed)
    y = np.repeat(np.arange(c), each)
    clean = rng.normal(rng.uniform(-20, 20, (c, d))[y])
    return np.vstack([clean, rng.uniform(-30, 30, (noise, d))]), np.r_[y, np.full(noise, -1)]


def planted(noise, each, shift, seed):
    """Three groups, each raised in `each` columns of its own. Returns rows, groups, columns."""
    rng = np.random.default_rng(seed)
    rows = noise[rng.permutation(len(noise))[:120], :1500]
    rows = rows[:, rows.std(axis=0) > 0]
    rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    y = np.arange(len(rows)) % 3
    columns = rng.permutation(rows.shape[1])[: 3 * each].reshape(3, each)
    rows[np.arange(len(rows))[:, None], columns[y]] += shift
    return rows, y, columns


def correlated_noise(n, d, seed):
    """Five factors hold half of each column's variance."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d)) + rng.normal(size=(n, 5)) @ rng.normal(size=(5, d)) / 5**0.5
