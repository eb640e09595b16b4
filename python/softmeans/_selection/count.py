"""Choosing the number of clusters."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from .._estimators.base import Clusterer
from .._estimators.intake import read_once
from .._estimators.spectral import SpectralCMeans
from .._plan import plan_of
from .._results.separation import APART, DEEP
from .._runtime import is_integer, progress_bar, seed_of
from .._warning import ClusteringWarning, warn
from .candidates import DIRECTIONS, Candidate, Choice, choose, elbows
from .judge import Judge

#: The indices that suit any memberships, and those that say nothing about hard ones.
_GENERAL = ("valley_depth", "fuzzy_silhouette")
_CRISPNESS = ("partition_coefficient", "modified_partition_coefficient", "partition_entropy")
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
        The column of the table that chose.
    table : dict of ndarray
        The columns ``n_clusters``, ``objective``, ``bend`` (how sharp the elbow is),
        ``separate_groups`` and one for each index, with NaN where one does not apply.
        ``pandas.DataFrame(table)`` makes a frame of it.
    runners_up : list of int
        Up to three other counts that are worth a look. It is empty if the choice is clear.
    """

    best_n_clusters: int
    best_estimator: Clusterer
    index: str
    table: dict[str, NDArray[Any]]
    runners_up: list[int] = field(default_factory=list)

    def __repr__(self) -> str:
        chosen = f"best_n_clusters={self.best_n_clusters}, index={self.index!r}"
        if not self.runners_up:
            return f"ClusterCountSelection({chosen})"
        return f"ClusterCountSelection({chosen}, runners_up={self.runners_up}): a close choice"


def select_n_clusters(
    estimator: Clusterer,
    X: Any,
    candidates: Iterable[int] = range(2, 11),
    *,
    index: str = "auto",
    sample_size: int | None = 5000,
    verbose: bool = True,
) -> ClusterCountSelection:
    """Fits a copy of ``estimator`` for each number of clusters, and keeps the best by an index.

    By default that is the elbow: the count after which more clusters stop paying. It is raised to
    the largest count that has a valley in the density between all neighbours, and lowered to the
    most groups that valleys part in any fit. Without valleys it warns. Choosing the largest
    candidate warns too, since a larger one might be better still.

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
    index : str, default="auto"
        "valley_depth" takes the largest count with valleys between all neighbours, and if there is
        none, goes by "fuzzy_silhouette". For memberships that sum to 1 there are also "xie_beni"
        and "fukuyama_sugeno", and unless they are hard, "partition_coefficient",
        "modified_partition_coefficient" and "partition_entropy". These five move with m, so under
        ``m="auto"`` all fits get the least that any would take. See ``softmeans.metrics``.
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
    data = read_once(estimator, X, "select_n_clusters")
    seed = seed_of(estimator.random_state)

    # The chosen fit is made again, rather than keeping the memberships of them all.
    shared: dict[str, Any] = {"random_state": seed} if estimator.random_state is None else {}

    plan = plan_of(estimator.plan)
    if not plan.diagnose:
        # The choice goes by the candidates' warnings.
        shared["plan"] = replace(plan, diagnose=True)

    def fit(c: int, weights: NDArray[Any] | None) -> Clusterer:
        model: Clusterer = clone(estimator).set_params(n_clusters=c, **shared)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ClusteringWarning)
            # A subclass's own fit expects the user's container.
            given = data if type(model).fit is Clusterer.fit else X
            return model.fit(given) if weights is None else model.fit(given, sample_weight=weights)

    judged = []
    with progress_bar("select_n_clusters", verbose) as progress:
        largest, weights = _without_strays(partial(fit, counts[-1]))
        if index not in ("auto", *_GENERAL) and vars(estimator).get("m") == "auto":
            shared["m"] = min(vars(fit(c, weights))["m_"] for c in counts)
            largest = fit(counts[-1], weights)
        judge = Judge(data, largest.result_, weights, sample_size, seed)
        for step, c in enumerate(counts, start=1):
            judged.append(judge.candidate(largest if c == counts[-1] else fit(c, weights)))
            if progress:
                progress("fitting", step, len(counts))
    elbow_at = elbows(judged)
    for each in judged:
        each.scores["bend"] = elbow_at.get(each.asked, math.nan)
    choice = choose(judged, index)
    if not choice:
        raise ValueError("no candidate gave two clusters with rows, so there is nothing to compare")

    chosen = choice.best.asked
    best = largest if chosen == counts[-1] and weights is None else fit(chosen, None)
    doubts = []
    if weights is not None and _strays(best).any():
        best = fit(chosen, weights)
        doubts.append(
            f"the stray rows {np.flatnonzero(weights == 0)[:20].tolist()} would take clusters for "
            "themselves (tiny_clusters), so they had the weight 0 in every fit; correct or drop "
            "them, or use a robust method such as REFCMFS"
        )
    if shared.pop("plan", None):
        best = fit(chosen, weights if doubts else None)
    doubts += [f"the chosen fit: {message}" for message in best.result_.warnings]
    for message in doubts + _doubts_about(choice, index, judged):
        warn(message)
    table = {"n_clusters": np.array(counts)} | {
        key: np.array([each.scores[key] for each in judged]) for key in judged[0].scores
    }
    found = best.result_.n_clusters
    return ClusterCountSelection(found, best, choice.index, table, choice.runners_up)


def _doubts_about(choice: Choice, index: str, judged: list[Candidate]) -> list[str]:
    doubts = []
    has_valleys = any(each.is_sound and each.scores["valley_depth"] >= APART for each in judged)
    separation = choice.best.separation
    has_groups = index == "auto" and separation and separation.n_groups(DEEP) > 1
    if index in ("auto", "valley_depth") and not (has_valleys or has_groups):
        chooser = "elbow" if choice.index == "bend" else "silhouette"
        doubts.append(
            "the data show no separate groups: no candidate has valleys between all of its "
            f"clusters, so the {chooser} chose; try scale=True or other candidates, or "
            "take the clusters as a division of one group"
        )
    least = judged[0].asked
    most = judged[-1].asked
    if least < most and choice.best.found == most:
        doubts.append(
            f"the choice, {most}, is the largest candidate, so there may be more clusters; "
            f"try candidates=range({least}, {2 * most + 1})"
        )
    return doubts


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
    if index == "auto":
        return
    if index not in DIRECTIONS:
        raise ValueError(f"index must be one of {['auto', *DIRECTIONS]}, got {index!r}")
    others = " or ".join(map(repr, _GENERAL))
    if index not in _GENERAL and not hasattr(estimator, "predict_proba"):
        raise ValueError(f"index={index!r} needs memberships that sum to 1; use {others}")
    if index in _CRISPNESS and estimator._is_hard():
        raise ValueError(
            f"index={index!r} cannot judge {type(estimator).__name__}, whose memberships are all 0 "
            f"or 1, so that every candidate scores the same; use {others}"
        )
