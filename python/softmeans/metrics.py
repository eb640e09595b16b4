"""Judging a clustering. For NMI, ARI and the Rand index, use ``sklearn.metrics``.

``memberships`` is n_samples x n_clusters, dense or sparse. ``X`` may be sparse or have gaps.
Distances are Euclidean; with ``model=`` and a fitted model or its result, they are taken with that
model's scaling, categories, column weights or cosine. Rows without a membership, or labelled -1,
are left out.
"""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from . import _core
from ._columns.measure import as_centers, as_measured, as_stored
from ._columns.names import naming_columns
from ._read.inputs import read_doubles, read_labels, read_matrix, read_table, rows_of, taken
from ._read.table import Table
from ._runtime import RandomState, is_integer, seed_of
from ._threads import thread_count

__all__ = [
    "clustering_accuracy",
    "fukuyama_sugeno",
    "fuzzy_silhouette",
    "modified_partition_coefficient",
    "partition_coefficient",
    "partition_entropy",
    "valley_depth",
    "xie_beni",
]


def clustering_accuracy(labels_true: ArrayLike, labels_pred: ArrayLike) -> float:
    """The share of rows that are right under the best one-to-one matching of clusters to classes.

    Higher is better. The labels may be of any kind, and their numbers may differ. A row
    whose label is masked or null is left out.

    Examples
    --------
    >>> clustering_accuracy(["a", "a", "b", "b"], [1, 1, 1, 0])
    0.75
    """
    true = read_labels(labels_true, "labels_true")
    found = read_labels(labels_pred, "labels_pred", true.row_labels, "labels_true")
    if true.shape != found.shape or not (known := ~np.logical_or(true.gaps, found.gaps)).any():
        raise ValueError(
            "labels_true and labels_pred must be 1-D, equally long and not empty, got shapes "
            f"{true.shape} and {found.shape}"
        )
    table = contingency_matrix(true.values[known], found.values[known])
    return float(table[linear_sum_assignment(table, maximize=True)].sum() / known.sum())


def partition_coefficient(memberships: ArrayLike) -> float:
    """The mean over the rows of ``sum(u**2)``, from 1/c to 1. Higher is better.

    For memberships that sum to 1. It favours few clusters, and is always 1 for hard ones.
    """
    return _core.membership_index("coefficient", rows_of(_memberships(memberships)))


def modified_partition_coefficient(memberships: ArrayLike) -> float:
    """The partition coefficient, rescaled to run from 0 to 1 for every c. Higher is better.

    For memberships that sum to 1.
    """
    return _core.membership_index("modified", rows_of(_memberships(memberships)))


def partition_entropy(memberships: ArrayLike) -> float:
    """The mean over the rows of ``-sum(u * ln(u))``, from 0 to ln(c). Lower is better.

    For memberships that sum to 1. It favours few clusters, and is always 0 for hard ones.
    """
    return _core.membership_index("entropy", rows_of(_memberships(memberships)))


def xie_beni(
    X: ArrayLike, memberships: ArrayLike, centers: ArrayLike, *, m: float = 2.0, model: Any = None
) -> float:
    """The mean of ``sum(u**m * |x - v|**2)`` over the least squared distance between two centres.

    Lower is better; it is infinite if two centres coincide. For memberships that sum to 1.
    """
    return _compactness("xie_beni", X, memberships, centers, m, model)


def fukuyama_sugeno(
    X: ArrayLike, memberships: ArrayLike, centers: ArrayLike, *, m: float = 2.0, model: Any = None
) -> float:
    """The sum of ``u**m * (|x - v|**2 - |v - mean(X)|**2)``.

    Lower is better. For memberships that sum to 1.
    """
    return _compactness("fukuyama_sugeno", X, memberships, centers, m, model)


def _compactness(
    index: Literal["xie_beni", "fukuyama_sugeno"],
    X: Any,
    memberships: Any,
    centers: Any,
    m: float,
    model: Any,
) -> float:
    table = _measured(X, model)
    u = rows_of(_memberships(memberships, table.row_labels))
    v = read_doubles(centers, "centers", columns=table.columns)
    v = as_centers(_result(model), v)
    with naming_columns(table.features):
        return _core.compactness_index(index, rows_of(table), u, v, m, thread_count(None))


def _memberships(given: Any, rows: Any = None) -> Table:
    """In the order of the labels of X's ``rows``."""
    if scipy.sparse.issparse(given):
        return read_table(given, "memberships", dense=False)
    return Table(read_matrix(given, "memberships", rows=rows))


def _result(model: Any) -> Any:
    return model.result_ if hasattr(model, "fit") else model


def _measured(X: Any, model: Any) -> Table:
    return as_measured(_result(model), as_stored(_result(model), read_table(X, dense=False)))


def fuzzy_silhouette(
    X: ArrayLike,
    memberships: ArrayLike,
    *,
    alpha: float = 1.0,
    sample_size: int | None = None,
    random_state: RandomState = None,
    model: Any = None,
) -> float:
    """The mean silhouette, in which clearly assigned rows count more: -1 to 1, higher is better.

    For any memberships, possibilistic ones too; rows with none at all are left out. Time grows
    with the square of the rows, and memory only in proportion.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
    memberships : array-like of shape (n_samples, n_clusters)
    alpha : float, default=1.0
        A row's weight is the gap between its two largest memberships to this power. 0 gives the
        plain silhouette.
    sample_size : int or None, default=None
        Uses this many random rows, if there are more.
    random_state : int, NumPy generator or None, default=None
    model : fitted estimator or result, optional
        Measures as it does: with its scaling, categories, column weights or cosine.
    """
    table = _measured(X, model)
    u = _memberships(memberships, table.row_labels)
    if sample_size is not None:
        if not is_integer(sample_size) or sample_size < 2:
            raise ValueError(f"sample_size must be an integer of at least 2, got {sample_size!r}")
        if sample_size < table.shape[0] == u.shape[0]:
            rng = np.random.default_rng(seed_of(random_state))
            rows = np.sort(rng.choice(u.shape[0], sample_size, replace=False))
            table, u = taken(table, rows), taken(u, rows)
    with naming_columns(table.features):
        return _core.fuzzy_silhouette(rows_of(table), rows_of(u), alpha, thread_count(None))


def valley_depth(X: ArrayLike, labels: ArrayLike, *, model: Any = None) -> float:
    """How clearly the density dips between the two neighbouring clusters that are least apart.

    Their rows are projected on the line between their means, and counted at both clusters and
    between them. The depth is the difference, in standard deviations of counting: from 2 on, every
    cluster is a separate group, and near 0 or below, two are parts of one. It grows with the rows,
    so a cluster needs some tens of them.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
    labels : array-like of shape (n_samples,)
        Of any kind, with at least two that differ. Masked and null ones count as -1.
    model : fitted estimator or result, optional
        Measures as it does: with its scaling, categories, column weights or cosine.

    Examples
    --------
    >>> X, halves = np.arange(200.0)[:, None], np.arange(200) // 100
    >>> valley_depth(X, halves) < 1, valley_depth(X + 100 * halves[:, None], halves) > 2
    (True, True)
    """
    table = _measured(X, model)
    given = read_labels(labels, "labels", table.row_labels)
    known = ~given.gaps & (given.values != -1 if given.values.dtype.kind in "if" else True)
    codes = np.full(len(known), np.iinfo(np.uint32).max, np.uint32)
    codes[known] = np.unique(given.values[known], return_inverse=True)[1]
    with naming_columns(table.features):
        return _core.valley_depth(rows_of(table), codes, thread_count(None))
