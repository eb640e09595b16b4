"""The small table of a case, as plain numbers and codes, before it is put into any container."""

import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

ROWS_PER_CLUSTER = {3: 60, 48: 44}
N_NEW = 24
#: Far apart by distance and by direction, and in units that differ enough for scaling to show.
CENTERS = np.array([[14, 2, 3, 9], [2, 13, 4, 1], [3, 3, 15, 14]])
#: No two are alike in three columns, so that a row with a gap still shows its cluster.
MANY_CENTERS = np.array([[a, b, k, (a + b + k) % 4] for a, b, k in np.ndindex(4, 4, 3)]) * 60 - 85
UNITS = np.array([6, 10, 8, 14])
#: The share of the rows whose level is not that of their cluster.
ODD_LEVELS = 0.1
GAP_SHARE = 0.06


class Kind(NamedTuple):
    """A kind of column."""

    name: str
    #: What its codes 0, 1, 2 stand for.
    levels: tuple = ()
    is_category: bool = False
    is_nominal: bool = False


NUMBER = Kind("number")
EMPTY = Kind("empty")
CONSTANT = Kind("constant")
BOOLEAN = Kind("boolean", (False, True))
ORDERED = Kind("ordered", ("small", "medium", "large"), is_category=True)
UNORDERED = Kind("unordered", ("east", "north", "west"), is_category=True, is_nominal=True)
TEXT = Kind("text", ("cat", "dog", "eel"), is_category=True, is_nominal=True)
CODES = Kind("codes", (10, 20, 50), is_category=True, is_nominal=True)


@dataclass(frozen=True)
class Rows:
    #: Numbers, or the positions of levels. Gaps are NaN.
    values: np.ndarray
    kinds: list
    dtype: str
    row_labels: list
    column_labels: list
    weights: np.ndarray | None

    def __len__(self):
        return len(self.values)

    def take(self, positions):
        return replace(
            self,
            values=self.values[positions],
            row_labels=[self.row_labels[i] for i in positions],
            weights=None if self.weights is None else self.weights[positions],
        )

    def take_columns(self, positions):
        return replace(
            self,
            values=self.values[:, positions],
            kinds=[self.kinds[p] for p in positions],
            column_labels=[self.column_labels[p] for p in positions],
        )


class Drawn(NamedTuple):
    fitted: Rows
    #: Other rows of the same clusters, to predict.
    new: Rows


def draw(case):
    rng = np.random.default_rng(zlib.crc32(str(case).encode()))
    c = case.setting("clusters")
    n_fitted = c * ROWS_PER_CLUSTER[c]
    n = n_fitted + N_NEW
    groups = np.arange(n) % c
    values = (
        (CENTERS if c == len(CENTERS) else MANY_CENTERS)[groups] + rng.normal(size=(n, len(UNITS)))
    ) * UNITS
    kinds = [NUMBER] * len(UNITS)
    label = case.setting("labels")
    row_labels = [label(int(k)) for k in rng.permutation(n)]

    # Among the numbers, so that the positions of columns and of features differ.
    others = case.setting("columns") + [EMPTY] * (case["gaps"] == "empty column")
    # Many clusters lie closer than two unordered levels do, or a boolean's two values beside those.
    # So odd rows would be new clusters.
    has_odd_rows = c == len(CENTERS) or not any(kind.is_nominal for kind in others)
    for kind in others:
        values = np.insert(values, 1, _column(kind, groups, has_odd_rows, rng), axis=1)
        kinds.insert(1, kind)
    column_labels = [label(p) for p in range(len(kinds))]
    if case["metric"] == "precomputed":
        points = np.nan_to_num(values)
        values = cdist(points, points[:n_fitted])
        values[:, np.flatnonzero([kind is EMPTY for kind in kinds])] = np.nan
        kinds = [NUMBER] * n_fitted
        column_labels = row_labels[:n_fitted]

    dtype = case.setting("numbers")
    values = values.round() if dtype == "i4" else values.astype(dtype).astype(float)
    if case["gaps"] == "cells":
        # One in a row at most, so that each still shows its cluster.
        holed = np.flatnonzero(rng.random(n) < GAP_SHARE * len(UNITS))
        values[holed, rng.integers(len(kinds), size=len(holed))] = np.nan
    if case["gaps"] == "empty rows":
        values[5::17] = np.nan
    choices = case.setting("row_weights")
    weights = None if choices is None else rng.choice(choices, n).astype(float)
    rows = Rows(values, kinds, dtype, row_labels, column_labels, weights)
    return Drawn(rows.take(np.arange(n_fitted)), rows.take(np.arange(n_fitted, n)))


def _column(kind, groups, has_odd_rows, rng):
    if not kind.levels:
        return np.nan if kind is EMPTY else 7.0
    is_odd = rng.random(len(groups)) < (ODD_LEVELS if has_odd_rows else 0)
    return (groups + is_odd) % len(kind.levels)
