"""Rows as a fitted model sees them, for the indices, selection and plots."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._read.matching import matched
from .._read.numbers import numeric
from .._read.table import Table
from .names import check_features
from .recoding import encode


def as_stored(result: Any, table: Table, warns: bool = True) -> Table:
    """Numbers in the user's units, and codes. Its ``columns`` are the names of the features."""
    if result is not None:
        table = matched(table, result._column_labels, "X", "the fitted rows", axis=1)
    if result is not None and result.encoding:
        check_features(table, result.method, result._column_names, len(result.encoding.levels))
        stored = encode(result.encoding, table, counted=warns)
        return replace(stored, columns=list(result.feature_names))
    return table if table.is_sparse else numeric(table, "X")


def as_measured(result: Any, table: Table) -> Table:
    """Such rows, for the indices to take their distances as the fit did."""
    if result is None:
        return table
    if result.cosine:
        return replace(unit_rows(table, result.correlation), index=table.index)
    return replace(table, factors=result.scale_factors)


def as_centers(result: Any, centers: NDArray[Any]) -> NDArray[Any]:
    """Centres to go with such rows."""
    are_directions = result is not None and result.cosine
    return unit_rows(Table(centers), result.correlation).filled() if are_directions else centers


def unit_rows(table: Table, centers_rows: bool = False) -> Table:
    """A copy of a table of numbers, with its rows scaled as the core scales them."""
    n, d = table.shape
    if table.is_sparse and centers_rows:
        table = replace(table, values=table.values.toarray())
    if table.is_sparse:
        rows = table.values.astype(np.float64)
        rows.sum_duplicates()
        _core.normalize_rows(rows.data, rows.indptr.astype(np.uintp), d, centers_rows)
    else:
        rows = table.filled().astype(np.float64, order="C")
        _core.normalize_rows(
            rows.reshape(-1), d * np.arange(n + 1, dtype=np.uintp), d, centers_rows
        )
    return Table(rows, columns=table.columns, origins=table.origins)
