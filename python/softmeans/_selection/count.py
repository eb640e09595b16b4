"""Choosing the number of clusters."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.base import clone

from .. import metrics
from .._columns.measure import as_centers, as_measured, as_stored
from .._estimators.base import Clusterer
from .._estimators.intake import read_once
from .._estimators.spectral import SpectralCMeans
from .._read.table import Table
from .._results.memberships import peaks
from .._runtime import is_integer, progress_bar, seed_of
from .._warning import ClusteringWarning, warn
from .chance import Chance

#: Each index, with 1 if higher is better and -1 if lower is.
_DIRECTIONS = {
    "valley_depth": 1,
    "fuzzy_silhouette": 1,
    "xie_beni": -1,
    "fukuyama_sugeno": -1,
    "partition_coefficient": 1,
    "modified_partition_coefficient": 1,
    "partition_entropy": -1,
}
#: The indices that suit any memberships, and those that say nothing about hard ones.
_GENERAL = ("valley_depth", "fuzzy_silhouette")
_CRISPNESS = ("partition_coefficient", "modified_partition_coefficient", "partition_entropy")
#: The valley depth from which clusters are separate groups.
_APART = 2
#: Once some stray rows are out of the way, the next may take their clusters.
_MOST_ROUNDS = 5


@dataclass(frozen=True, eq=False, repr=False)
class ClusterCountSelection:
    """What ``select_n_clusters`` found.

    Attributes
    ----------
    best_n_clusters : int
    best_estimator : estimator
        Fitted with that many.
    index : str
        The index that chose: the silhouette, if the valleys were asked and found no groups.
    table : dict of ndarray
        The columns ``n_clusters``, ``objective`` and one for each index, with NaN where an index
        does not apply. ``pandas.DataFrame(table)`` makes a frame of it.
    """

    best_n_clusters: int
    best_estimator: Clusterer
    index: str
    table: dict[str, NDArray[Any]]

    def __repr__(self) -> str:
        return (
            f"ClusterCountSelection(best_n_clusters={self.best_n_clusters}, index={self.index!r})"
        )


def select_n_clusters(
    estimator: Clusterer,
    X: Any,
    candidates: Iterable[int] = range(2, 11),
    *,
    index: str = "valley_depth",
    sample_size: int | None = 5000,
    verbose: bool = True,
) -> ClusterCountSelection:
    """Fits a copy of ``estimator`` for each number of clusters, and keeps the best by an index.

    By default that is the largest number for which the density dips between all neighbouring
    clusters: a valley depth of at least 2. If there is none, the silhouette chooses, with a
    warning. Choosing the largest candidate warns too, since a larger one might be better still.

    A fit whose centres merged, or that left a cluster empty, does not have the clusters that it was
    asked for, and is chosen only if all are so. Stray rows that would take a cluster for themselves
    are given the weight 0 in all fits. If they would do so in the chosen one, it warns.

    Distances are the model's own, with its scaling. Valleys between the levels of categories count
    only where the columns go together more than shuffled ones do.

    Parameters
    ----------
    estimator : softmeans estimator
        It is left as it is.
    X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
    candidates : iterable of int, default=range(2, 11)
        Each is at least 2.
    index : str, default="valley_depth"
        Or "fuzzy_silhouette". For memberships that sum to 1, also "xie_beni" or "fukuyama_sugeno",
        and unless they are hard, "partition_coefficient", "modified_partition_coefficient" or
        "partition_entropy". See ``softmeans.metrics``.
    sample_size : int or None, default=5000
        The rows that the silhouette is computed on, the same for every candidate.
    verbose : bool, default=True
        Whether to draw a progress bar.
    """
    if not isinstance(estimator, Clusterer) or not hasattr(estimator, "n_clusters"):
        raise TypeError(
            f"estimator must be one of softmeans that takes n_clusters, got {estimator!r}"
        )
    if isinstance(estimator, SpectralCMeans):
        raise TypeError(
            "the indices measure along straight lines, so they cannot judge SpectralCMeans. Fit it "
            "with n_clusters=2: if the shapes lie apart, it warns with their number. Otherwise "
            "compare the counts by selection.stability"
        )
    _check_index(index, estimator)
    counts = list(candidates) if isinstance(candidates, Iterable) else []
    if not counts or not all(is_integer(c) and c >= 2 for c in counts):
        raise ValueError(f"candidates must be integers of at least 2, got {candidates!r}")
    counts = sorted({int(c) for c in counts})
    data = read_once(estimator, X)
    seed = seed_of(estimator.random_state)

    def fit(c: int, weights: NDArray[Any] | None) -> Clusterer:
        model: Clusterer = clone(estimator).set_params(n_clusters=c)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ClusteringWarning)
            # A subclass's own fit expects the user's container.
            given = data if type(model).fit is Clusterer.fit else X
            return model.fit(given) if weights is None else model.fit(given, sample_weight=weights)

    rows = []
    # For each index that may choose, the best rank so far and its fit.
    leaders: dict[str, tuple[tuple[bool, float], Clusterer]] = {}
    rivals = _GENERAL if index == "valley_depth" else (index,)
    with progress_bar("select_n_clusters", verbose) as progress:
        largest, weights = _without_strays(partial(fit, counts[-1]))
        result = largest.result_
        # A stray row may have a level that the fit, in which it had no weight, does not know.
        seen = as_measured(result, as_stored(result, data, warns=False))
        has_categories = result.encoding and result.encoding.categories
        chance = Chance(data, seen, result, seed) if has_categories else None
        for step, c in enumerate(counts, start=1):
            model = largest if c == counts[-1] else fit(c, weights)
            rows.append(_judge(model, data, (seen, weights), sample_size, seed))
            if chance:
                rows[-1]["valley_depth"] = chance.depth(
                    rows[-1]["valley_depth"], model.labels_, partial(_labels_for, model)
                )
            for name in rivals:
                rank = _rank(model, name, rows[-1][name])
                if rank and (name not in leaders or rank > leaders[name][0]):
                    leaders[name] = rank, model
            if progress:
                progress("fitting", step, len(counts))
    if not leaders:
        raise ValueError("no candidate gave two clusters with rows, so there is nothing to compare")
    chooser = index if index in leaders else "fuzzy_silhouette"
    best = leaders[chooser][1]
    doubts = []
    if weights is not None and _strays(plain := fit(best.get_params()["n_clusters"], None)).any():
        doubts.append(
            f"the stray rows {np.flatnonzero(weights == 0)[:20].tolist()} would take clusters for "
            "themselves (tiny_clusters), so they had the weight 0 in every fit; correct or drop "
            "them, or use a robust method such as REFCMFS"
        )
    elif weights is not None:
        best = plain
    doubts += [f"the chosen fit: {message}" for message in best.result_.warnings]
    if chooser != index:
        doubts.append(
            "the data show no separate groups: no candidate has valleys between all of its "
            "clusters, so the silhouette chose; try scale=True or other candidates, or "
            "take the clusters as a division of one group"
        )
    if len(counts) > 1 and best.result_.n_clusters == counts[-1]:
        doubts.append(
            f"the choice, {counts[-1]}, is the largest candidate, so there may be more clusters; "
            f"try candidates=range({counts[0]}, {2 * counts[-1] + 1})"
        )
    for message in doubts:
        warn(message)
    table = {"n_clusters": np.array(counts)} | {
        key: np.array([row[key] for row in rows]) for key in rows[0]
    }
    return ClusterCountSelection(best.result_.n_clusters, best, chooser, table)


def _labels_for(model: Clusterer, table: Table) -> NDArray[np.int32]:
    """Those of a copy of the model that is fitted to other rows."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ClusteringWarning)
        rival: Clusterer = clone(model)
        return Clusterer.fit(rival, table).labels_


def _strays(model: Clusterer) -> NDArray[np.bool_]:
    """The rows of the clusters that hold nothing but noise."""
    labels, noise = model.labels_, model.result_.noise
    if noise is None or "tiny_clusters" not in model.result_.warning_kinds:
        return np.zeros(len(labels), bool)
    return noise & ~np.isin(labels, labels[~noise])


def _without_strays(fit: Callable[[Any], Clusterer]) -> tuple[Clusterer, NDArray[Any] | None]:
    """A fit in which no stray rows have a cluster, and the weights that it took, if any."""
    model, weights = fit(None), None
    for _ in range(_MOST_ROUNDS):
        if not (strays := _strays(model)).any():
            break
        weights = ~strays if weights is None else weights & ~strays
        model = fit(weights)
    return model, weights


def _check_index(index: str, estimator: Clusterer) -> None:
    if index not in _DIRECTIONS:
        raise ValueError(f"index must be one of {list(_DIRECTIONS)}, got {index!r}")
    others = " or ".join(map(repr, _GENERAL))
    if index not in _GENERAL and not hasattr(estimator, "predict_proba"):
        raise ValueError(f"index={index!r} needs memberships that sum to 1; use {others}")
    if index in _CRISPNESS and estimator._is_hard():
        raise ValueError(
            f"index={index!r} cannot judge {type(estimator).__name__}, whose memberships are all 0 "
            f"or 1, so that every candidate scores the same; use {others}"
        )


def _rank(model: Clusterer, index: str, score: float) -> tuple[bool, float] | None:
    """Higher is better; ``None`` for a fit that this index cannot choose."""
    sound = _UNSOUND.isdisjoint(model.result_.warning_kinds)
    if index == "valley_depth":
        return (sound, model.result_.n_clusters) if sound and score >= _APART else None
    return None if math.isnan(score) else (sound, _DIRECTIONS[index] * score)


#: The warnings that say a fit has fewer clusters than it was asked for.
_UNSOUND = frozenset({"merged_centers", "empty_clusters", "few_distinct_rows"})


def _judge(
    model: Any, X: Table, seen: tuple[Any, Any], sample_size: int | None, seed: int
) -> dict[str, float]:
    u = (
        Clusterer.predict_memberships(model, X)
        if model.memberships_ is None
        else model.memberships_
    )
    (values, weights), labels = seen, model.labels_
    if weights is not None:
        u = scipy.sparse.diags(weights.astype(u.dtype)) @ u
        labels = np.where(weights, labels, -1)
    row = {"objective": model.objective_} | dict.fromkeys(_DIRECTIONS, math.nan)
    if len(np.unique(labels[peaks(u) > 0])) < 2:
        return row
    row["valley_depth"] = metrics.valley_depth(values, labels)
    row["fuzzy_silhouette"] = metrics.fuzzy_silhouette(
        values, u, sample_size=sample_size, random_state=seed
    )
    if hasattr(model, "predict_proba"):
        m = model.result_.m or 2.0
        v = as_centers(model.result_, model.cluster_centers_)
        row["xie_beni"] = metrics.xie_beni(values, u, v, m=m)
        row["fukuyama_sugeno"] = metrics.fukuyama_sugeno(values, u, v, m=m)
        row["partition_coefficient"] = metrics.partition_coefficient(u)
        row["modified_partition_coefficient"] = metrics.modified_partition_coefficient(u)
        row["partition_entropy"] = metrics.partition_entropy(u)
    return row
