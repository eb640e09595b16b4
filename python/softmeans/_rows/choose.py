"""Which kind of table an input is."""

from __future__ import annotations

from typing import Any

from .arrays import is_lazy
from .frames import sparse_if_large
from .memmap import ConvertedTable, needs_converting
from .tables import LocalTable, Table


def table_of(X: Any, sample_weight: Any, n_threads: int | None, dense: bool) -> Table:
    """Unless the rows must be ``dense``, a large frame of sparse columns stays sparse."""
    if is_lazy(X):
        from .lazy.table import DaskTable

        return DaskTable(X, sample_weight, n_threads)
    if needs_converting(X):
        return ConvertedTable(X, sample_weight, n_threads)
    return LocalTable(X if dense else sparse_if_large(X), sample_weight, n_threads)
