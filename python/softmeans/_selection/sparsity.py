"""Choosing the bound of the sparse methods."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._columns.names import naming_columns
from .._estimators.intake import take_in
from .._estimators.parameters import core_parameters
from .._estimators.subspace import SparseKMeans, SparseSubspaceKMeans
from .._runtime import progress_bar


@dataclass(frozen=True, eq=False)
class SparsitySelection:
    """What ``select_sparsity`` found.

    Attributes
    ----------
    best_s : float
    candidates : ndarray
        The bounds, rising.
    gaps : ndarray
        The logarithm of the maximised objective, less its mean over the shuffled copies.
    deviations : ndarray
        That logarithm's standard deviation over the copies.
    """

    best_s: float
    candidates: NDArray[np.float64]
    gaps: NDArray[np.float64]
    deviations: NDArray[np.float64]


def select_sparsity(
    estimator: SparseKMeans | SparseSubspaceKMeans,
    X: Any,
    candidates: Iterable[float] | None = None,
    *,
    n_permutations: int = 10,
    rule: Literal["auto", "first-peak", "argmax"] = "auto",
    sample_weight: Any = None,
    verbose: bool | Literal["auto"] = "auto",
) -> SparsitySelection:
    """The permutation gap statistic for the bound ``s``. With its defaults it is ``s="auto"``.

    Large data are sampled. The shuffled copies are fitted in parallel, one to a thread.

    Parameters
    ----------
    estimator : SparseKMeans or SparseSubspaceKMeans
        Gives ``n_clusters``, ``init``, ``scale``, ``column_weights``, ``random_state`` and
        ``n_threads``.
    X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
    candidates : iterable of float, optional
        By default ten, log-spaced from 1.2 to ``0.9 * sqrt(n_features)``.
    n_permutations : int, default=10
    rule : {"auto", "first-peak", "argmax"}, default="auto"
        "auto" is the estimator's own choice, which does not come from the curve.
        "first-peak" takes the first met from the largest bound down, however slight.
        "argmax" is the published global maximum, which for SparseSubspaceKMeans can lie at a tiny
        bound where the clustering is poor.
    sample_weight : array-like of shape (n_samples,), optional
    verbose : bool or "auto", default="auto"
        Whether to draw a progress bar. "auto" does in a terminal or a notebook, and not in a log.
    """
    if not isinstance(estimator, SparseKMeans | SparseSubspaceKMeans):
        raise TypeError(
            f"estimator must be SparseKMeans or SparseSubspaceKMeans, got {estimator!r}"
        )
    rules = ["auto", "first-peak", "argmax"]
    if rule not in rules:
        raise ValueError(f"rule must be one of {rules}, got {rule!r}")
    intake = take_in(estimator, X, sample_weight, columns="learn", in_one_piece=True)
    parameters = core_parameters(estimator, intake)
    parameters["n_permutations"] = n_permutations
    source = intake.local
    given = None if candidates is None else list(candidates)
    per_cluster = isinstance(estimator, SparseSubspaceKMeans)
    with naming_columns(intake.features), progress_bar("select_sparsity", verbose) as progress:
        bounds, gaps, deviations, chosen = _core.gap_curve(
            per_cluster, parameters, source.rows, given, source.threads, progress
        )
    best = chosen[rules.index(rule)]
    return SparsitySelection(best, np.array(bounds), np.array(gaps), np.array(deviations))
