"""Choosing the number of clusters."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from .. import _core
from .._columns.names import naming_columns
from .._estimators.base import Clusterer
from .._estimators.intake import read_once, take_in
from .._estimators.parameters import core_parameters
from .._estimators.spectral import SpectralCMeans
from .._plan import plan_of
from .._runtime import is_integer, progress_bar, seed_of
from .._warning import ClusteringWarning, warn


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
    sample_weight: Any = None,
    verbose: bool | Literal["auto"] = "auto",
) -> ClusterCountSelection:
    """Fits a copy of ``estimator`` for each number of clusters, and keeps the best by an index.

    By default that is the elbow: the count after which more clusters stop paying. It is raised to
    the largest count that has a valley in the density between all neighbours, and lowered to the
    most groups that valleys part in any fit. Without valleys it warns. Choosing the largest
    candidate warns too, and so does the smallest unless its clusters all lie apart.

    A fit whose centres merged, or that left a cluster empty, does not have the clusters that it was
    asked for, and is chosen only if all are so. Stray rows that would take a cluster for themselves
    are given the weight 0 in all fits. If they would do so in the chosen one, it warns.

    Distances are those of the fit with the most clusters: with its scaling, and the mean of its
    feature weights or shapes. Valleys between the levels of categories count only where the
    columns go together more than shuffled ones do.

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
    sample_weight : array-like of shape (n_samples,), optional
        For the fits and the indices.
    verbose : bool or "auto", default="auto"
        Whether to draw a progress bar. "auto" does in a terminal or a notebook, and not in a log.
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
    counts = list(candidates) if isinstance(candidates, Iterable) else []
    if not counts or not all(is_integer(c) and c >= 2 for c in counts):
        raise ValueError(f"candidates must be integers of at least 2, got {candidates!r}")
    counts = sorted({int(c) for c in counts})
    data = read_once(estimator, X, "select_n_clusters")
    template: Clusterer = clone(estimator).set_params(n_clusters=counts[-1])
    if template.random_state is None:
        # The chosen fit is made again, and must be the one that was judged.
        template.random_state = seed_of(None)
    seed = seed_of(clone(template).random_state)

    intake = take_in(template, data, sample_weight, columns="learn", in_one_piece=True)
    parameters = core_parameters(template, intake, seed)
    parameters.update(candidates=counts, index=index, sample_size=sample_size)
    # A subclass's own fit makes the candidates too, from the user's container.
    has_own_fit = type(estimator).fit is not Clusterer.fit
    reviewed = clone(template).set_params(plan=replace(plan_of(template.plan), diagnose=True))
    fit = partial(_fitted, reviewed, X, sample_weight) if has_own_fit else None
    source = intake.local
    output = template._output()
    with naming_columns(intake.features), progress_bar("select_n_clusters", verbose) as progress:
        found = _core.choose_count(
            template._method, parameters, source.rows, output, fit, source.threads, progress
        )

    given = X if has_own_fit else data
    best = _fitted(
        template, given, sample_weight, found["n_clusters"], found["m"], found["weights"]
    )
    for message in [f"the chosen fit: {own}" for own in best.result_.warnings] + found["warnings"]:
        warn(message)
    table = {"n_clusters": np.array(counts), **found["table"]}
    return ClusterCountSelection(
        best.result_.n_clusters, best, found["index"], table, found["runners_up"]
    )


def _fitted(
    template: Clusterer, X: Any, sample_weight: Any, c: int, m: float | None, without_strays: Any
) -> Clusterer:
    """A copy with these parameters, fitted in silence."""
    model: Clusterer = clone(template).set_params(n_clusters=c)
    if m is not None:
        model.set_params(m=m)
    weights = sample_weight if without_strays is None else without_strays
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ClusteringWarning)
        return model.fit(X) if weights is None else model.fit(X, sample_weight=weights)
