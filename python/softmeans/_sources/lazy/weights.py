"""The rows of a Dask collection together with their weights, chunk for chunk."""

from __future__ import annotations

from typing import Any, NamedTuple

import dask.array as da

from ..._read.inputs import check_shape, weights_of
from ..._read.lazy.chunks import new_name, whole_rows, with_known_chunks
from ..._read.lazy.partitions import disorder, in_fixed_order
from ..._read.lazy.parts import with_weights
from ..._read.numbers import readable_dtype
from ..._read.reading import read
from ..._read.table import Table
from .scheduler import client_of


class WeightedRows(NamedTuple):
    """Dask arrays whose chunks are known, and the same in every pass."""

    values: Any
    #: ``None`` if the rows have none.
    weights: Any
    #: Whether the rows are in the user's order.
    is_ordered: bool


def weighted_rows(table: Table, sample_weight: Any, get: Any) -> WeightedRows:
    weights = None if sample_weight is None else read(sample_weight, "sample_weight", lazy=True)
    collections = [table.partitions, weights and weights.partitions]
    is_ordered = all(partitions.is_ordered for partitions in collections if partitions)
    if weights and weights.shape and not is_ordered:
        return _joined(table, weights, get)
    values = _sized(table.values, get, is_ordered)
    if weights is None:
        return WeightedRows(values, None, is_ordered)
    if weights.partitions:
        lazy = with_known_chunks(weights.values, get)
        if lazy.shape != values.shape[:1]:
            raise ValueError(
                f"sample_weight must have shape {values.shape[:1]}, got shape {lazy.shape}"
            )
        return WeightedRows(values, lazy.rechunk(values.chunks[:1]), is_ordered)
    local = weights_of(weights, Table(values, axes=table.axes))
    spread = da.from_array(local, chunks=values.chunks[:1], name=new_name("weights"))
    # Or every pass would send them to the workers again.
    return WeightedRows(values, spread.persist() if client_of(get) else spread, is_ordered)


def _sized(values: Any, get: Any, is_ordered: bool) -> Any:
    values = whole_rows(with_known_chunks(values, get))
    check_shape(values.shape, "X")
    return values if is_ordered else values.map_blocks(in_fixed_order, meta=values._meta)


def _joined(table: Table, weights: Table, get: Any) -> WeightedRows:
    """Where positions mean nothing, the weights travel with the rows, as one more column."""
    frame = table.partitions
    series = weights.partitions
    is_dask_series = series and not series.is_array and len(weights.shape) == 1
    if frame.is_array or not is_dask_series:
        raise disorder("only a Dask series can be sample_weight, and only for a Dask frame")
    both = with_weights(frame.collection, series.collection)
    parser = frame.parser.with_weights(list(both.columns))
    joined = _sized(parser.read(both).values, get, is_ordered=False)
    values = joined[:, :-1].astype(readable_dtype(table.values.dtype))
    return WeightedRows(values, joined[:, -1], is_ordered=False)
