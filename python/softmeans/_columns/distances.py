"""A table of given distances, in which each column stands for a fitted row."""

from __future__ import annotations

from typing import Any

from .._read.matching import in_order, order_for
from .._read.reading import read
from .._read.table import Table


def refuse_condensed(table: Table) -> None:
    if len(table.shape) == 1:
        raise ValueError(
            f'metric="precomputed" needs a square matrix, but X has shape {table.shape}. If it is '
            "condensed, as from pdist, pass scipy.spatial.distance.squareform(X)"
        )


def refuse_unknown_row(table: Table, position: int) -> None:
    raise ValueError(
        f'metric="precomputed" needs every distance, but {table.where(position)} has only gaps; '
        "drop both that column and the row that it stands for"
    )


def in_order_of(rows: Any, table: Table) -> Table:
    """The distances, with their columns in the order of the ``rows``, which are labels."""
    order = order_for(table, rows, "X", "the fitted rows", axis=1)
    if order is None:
        return table
    if not table.partitions or table.partitions.is_array:
        return in_order(table, order, axis=1)
    # The partitions are read from the frame, so it is the frame that must be put in order.
    return read(table.partitions.collection.iloc[:, order], "X", lazy=True)
