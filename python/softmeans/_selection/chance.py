"""Telling groups from the valleys that lie between the levels of any category."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._columns.codes import with_codes, writable
from .._columns.measure import as_stored
from .._read.table import Table
from .._results.result import ClusteringResult
from .._results.separation import Separation, separation_of

#: The least gain, as a share of the table's variance, that one more cluster must make over chance.
_LEAST_GAIN = 0.02


class Chance:
    """Compares fits of rising size with those of a table whose categories are shuffled.

    Only where a fit leads its rival by more than every smaller one did have its new clusters found
    columns that go together.
    """

    def __init__(self, table: Table, measured: Table, result: ClusteringResult, seed: int) -> None:
        """``measured`` is the ``table`` as the fit with that ``result`` measures it."""
        encoding = result.encoding
        assert encoding
        rng = np.random.default_rng(seed)
        shuffled = writable(with_codes(table, encoding.categories))
        for position in filter(encoding.choices, encoding.stored):
            column = shuffled.values[:, position]
            # The gaps stay, or an empty row would become a broken one.
            is_seen = ~np.isnan(column)
            column[is_seen] = rng.permutation(column[is_seen])
        self._shuffled = replace(shuffled, is_own=False)
        self._own = measured
        self._rival = as_stored(result, self._shuffled, warns=False)
        factors = np.ones(encoding.n_features) if measured.factors is None else measured.factors
        #: For each stored column, the factor of its features.
        self._factors = factors[[encoding.spans[position].start for position in encoding.stored]]
        self._numbers = [k for k, p in enumerate(encoding.stored) if not encoding.choices(p)]
        self._margin = 0.0

    def earned(
        self, found: Separation | None, labels: NDArray[Any], labels_for: Callable[[Table], Any]
    ) -> Separation | None:
        """With the valleys that were ``found`` if the categories earned them, else the numbers'."""
        by_chance = self._explained(self._rival, labels_for(self._shuffled))
        margin = self._explained(self._own, labels) - by_chance
        gain = margin - self._margin
        self._margin = max(margin, self._margin)
        if found is None or gain > max(_LEAST_GAIN, len(labels) ** -0.5):
            return found
        if not self._numbers:
            return found._replace(depths=dict.fromkeys(found.depths, 0.0))
        numbers = Table(self._own.values[:, self._numbers], factors=self._factors[self._numbers])
        return found._replace(depths=separation_of(numbers, labels).depths)

    def _explained(self, rows: Table, labels: NDArray[Any]) -> float:
        """The share of the variance that lies between the clusters."""
        within = 0.0
        total = 0.0
        for place, factor in enumerate(self._factors):
            column = rows.values[:, place]
            kept = (labels >= 0) & ~np.isnan(column)
            values = column[kept]
            n_levels = rows.n_levels[place] if rows.n_levels else 0
            within += factor**2 * _scatter(values, n_levels, labels[kept].astype(np.intp))
            total += factor**2 * _scatter(values, n_levels, np.zeros(len(values), np.intp))
        return 1 - within / total if total else 0.0


def _scatter(values: NDArray[Any], n_levels: int, groups: NDArray[np.intp]) -> float:
    """The sum of squares around the groups' means: of numbers, or of the indicators of codes."""
    sizes = np.maximum(np.bincount(groups), 1)
    if not n_levels:
        means = np.bincount(groups, values) / sizes
        return float(np.square(values - means[groups]).sum())
    cells = np.bincount(groups * n_levels + values.astype(np.intp), minlength=len(sizes) * n_levels)
    squares = np.square(cells.reshape(-1, n_levels), dtype=float).sum(axis=1)
    return float(len(values) - (squares / sizes).sum())
