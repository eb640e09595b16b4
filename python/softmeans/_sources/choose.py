"""Which kind of source a table's rows need."""

from __future__ import annotations

from typing import Any

from .._read.table import Table
from .memmap import ConvertedSource, needs_converting
from .sources import LocalSource, Source


def source_of(table: Table, sample_weight: Any, n_threads: int | None) -> Source:
    if table.partitions:
        from .lazy.source import DaskSource

        return DaskSource(table, sample_weight, n_threads)
    kind = ConvertedSource if needs_converting(table.values) else LocalSource
    return kind(table, sample_weight, n_threads)
