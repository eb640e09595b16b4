"""Rows as the cosine sees them, for the indices and plots that take a model's rows."""

from __future__ import annotations

import numpy as np

from .. import _core
from .table import Table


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
