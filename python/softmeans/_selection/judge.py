"""Scoring the fits of one table with rising numbers of clusters."""

from __future__ import annotations

import math
import warnings
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.base import clone

from .. import metrics
from .._columns.measure import as_centers, as_measured, as_stored
from .._estimators.base import Clusterer
from .._read.table import Table
from .._results.memberships import peaks
from .._results.result import ClusteringResult
from .._results.separation import APART, separation_of
from .._warning import ClusteringWarning
from .candidates import DIRECTIONS, Candidate
from .chance import Chance

#: The warnings that say a fit has fewer clusters than it was asked for.
_UNSOUND = frozenset({"merged_centers", "empty_clusters", "few_distinct_rows"})


class Judge:
    """Measures all candidates as the fit with this ``result`` does, on the rows with weight."""

    def __init__(
        self,
        table: Table,
        result: ClusteringResult,
        weights: NDArray[np.bool_] | None,
        sample_size: int | None,
        seed: int,
    ) -> None:
        self._table = table
        # A stray row may have a level that the fit, in which it had no weight, does not know.
        self._measured: Any = as_measured(result, as_stored(result, table, warns=False))
        self._weights = weights
        self._sample_size = sample_size
        self._seed = seed
        has_categories = result.encoding and result.encoding.categories
        self._chance = Chance(table, self._measured, result, seed) if has_categories else None

    def candidate(self, model: Any) -> Candidate:
        u = model.memberships_
        if u is None:
            u = Clusterer.predict_memberships(model, self._table)
        labels = model.labels_
        if self._weights is not None:
            u = scipy.sparse.diags(self._weights.astype(u.dtype)) @ u
            labels = np.where(self._weights, labels, -1)

        columns = [*DIRECTIONS, "separate_groups", "bend"]
        scores = {"objective": model.objective_} | dict.fromkeys(columns, math.nan)
        separation = None
        if len(np.unique(labels[peaks(u) > 0])) > 1:
            scores |= self._indices(model, u)
            separation = separation_of(self._measured, labels)
        if self._chance:
            separation = self._chance.earned(separation, model.labels_, partial(_labels_for, model))
        if separation:
            scores["valley_depth"] = separation.least_depth()
            scores["separate_groups"] = separation.n_groups(APART)
        is_sound = _UNSOUND.isdisjoint(model.result_.warning_kinds)
        return Candidate(model.n_clusters, model.result_.n_clusters, is_sound, scores, separation)

    def _indices(self, model: Any, u: Any) -> dict[str, float]:
        """Those of the memberships ``u``."""
        X = self._measured
        silhouette = metrics.fuzzy_silhouette(
            X, u, sample_size=self._sample_size, random_state=self._seed
        )
        if not hasattr(model, "predict_proba"):
            return {"fuzzy_silhouette": silhouette}
        m = model.result_.m or 2.0
        v = as_centers(model.result_, model.cluster_centers_)
        return {
            "fuzzy_silhouette": silhouette,
            "xie_beni": metrics.xie_beni(X, u, v, m=m),
            "fukuyama_sugeno": metrics.fukuyama_sugeno(X, u, v, m=m),
            "partition_coefficient": metrics.partition_coefficient(u),
            "modified_partition_coefficient": metrics.modified_partition_coefficient(u),
            "partition_entropy": metrics.partition_entropy(u),
        }


def _labels_for(model: Clusterer, table: Table) -> NDArray[np.int32]:
    """Those of a copy of the model that is fitted to other rows."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ClusteringWarning)
        rival: Clusterer = clone(model)
        return Clusterer.fit(rival, table).labels_
