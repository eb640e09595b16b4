"""Telling groups from the valleys that lie between the levels of any category."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import metrics
from .._columns.measure import as_features, as_measured
from .._read.table import Table
from .._results.result import ClusteringResult

#: The least gain, as a share of the table's variance, that one more cluster must make over chance.
_LEAST_GAIN = 0.02


class Chance:
    """Compares fits of rising size with those of a table whose categories are shuffled.

    Only where a fit leads its rival by more than every smaller one did have its new clusters found
    columns that go together.
    """

    def __init__(self, table: Table, result: ClusteringResult, seed: int) -> None:
        assert result.encoding
        rng, values = np.random.default_rng(seed), table.filled().astype(np.float64)
        self._numbers = []
        for p, levels in enumerate(result.encoding.levels):
            if levels:
                rng.shuffle(values[:, p])
            else:
                self._numbers.append(result.encoding.spans[p].start)
        self._shuffled = replace(table, values=values, mask=np.isnan(values))
        self._own, self._rival = (
            as_measured(result, as_features(result, each)).values
            for each in (table, self._shuffled)
        )
        self._lead = 0.0

    def depth(
        self, depth: float, labels: NDArray[Any], labels_for: Callable[[Table], Any]
    ) -> float:
        """The valley ``depth`` if the categories earned it, and else that of the numbers alone."""
        lead = _explained(self._own, labels) - _explained(self._rival, labels_for(self._shuffled))
        gain, self._lead = lead - self._lead, max(lead, self._lead)
        if np.isnan(depth) or gain > max(_LEAST_GAIN, len(labels) ** -0.5):
            return depth
        return metrics.valley_depth(self._own[:, self._numbers], labels) if self._numbers else 0.0


def _explained(rows: NDArray[Any], labels: NDArray[Any]) -> float:
    """The share of the variance that lies between the clusters."""
    centred = np.ma.masked_invalid(rows[labels >= 0]).anom(axis=0)
    labels = labels[labels >= 0]
    within = sum((centred[labels == j].anom(axis=0) ** 2).sum() for j in np.unique(labels))
    return float(1 - within / (centred**2).sum())
