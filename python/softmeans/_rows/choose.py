"""Which kind of table an input is."""

from __future__ import annotations

from typing import Any

from .frames import is_instance
from .memmap import ConvertedTable, needs_converting
from .tables import LocalTable, Table


def table_of(X: Any, sample_weight: Any, n_threads: int | None) -> Table:
    if is_instance(X, "dask.array", "Array"):
        from .dask import DaskTable

        return DaskTable(X, sample_weight, n_threads)
    if needs_converting(X):
        return ConvertedTable(X, sample_weight, n_threads)
    return LocalTable(X, sample_weight, n_threads)
