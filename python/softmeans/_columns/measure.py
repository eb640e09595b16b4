"""Rows as a fitted model sees them, for the indices, selection and plots."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._read.numbers import numeric
from .._read.table import Table
from .names import check_features


def as_features(result: Any, table: Table) -> Table:
    """Numbers in the user's units, with a column for each of the fit's features."""
    if result is not None and result.encoding:
        check_features(table, result.method, result._column_names, len(result.encoding.levels))
        features: Table = result.encoding.encode(table)
        return replace(features, columns=list(result.feature_names))
    return table if table.is_sparse else numeric(table, "X")


def as_measured(result: Any, table: Table) -> Table:
    """Such features, in the units in which the fit took its distances."""
    if result is None or (result.scale_factors is None and not result.cosine):
        return table
    if result.cosine:
        return replace(unit_rows(table), index=table.index)
    if table.is_sparse:
        return replace(table, values=table.values.multiply(result.scale_factors).tocsr())
    return replace(table, values=table.values * result.scale_factors)


def unit_rows(table: Table) -> Table:
    """A copy of a table of numbers, with its rows scaled as the core scales them."""
    n, d = table.shape
    if table.is_sparse:
        rows = table.values.astype(np.float64)
        rows.sum_duplicates()
        _core.normalize_rows(rows.data, rows.indptr.astype(np.uintp), d)
    else:
        rows = table.filled().astype(np.float64, order="C")
        _core.normalize_rows(rows.reshape(-1), d * np.arange(n + 1, dtype=np.uintp), d)
    return Table(rows, columns=table.columns)
