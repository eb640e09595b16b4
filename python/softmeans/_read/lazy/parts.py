"""The parts of a Dask collection with their weights, before any part can be read as numbers."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..inputs import counted_by, weights_of
from ..numbers import starts_of
from ..reading import read
from ..table import Table
from .chunks import whole_rows, with_known_chunks

_WEIGHT = "softmeans_sample_weight"


class Part(NamedTuple):
    """Either field may be delayed."""

    rows: Any
    #: Those that have a weight; ``None`` if all have.
    counted: Any = None


def blocks_of(table: Table) -> Any:
    """The array of a table that is no frame, in blocks of whole rows."""
    return whole_rows(with_known_chunks(table.values, None))


def parts_of(table: Table, sample_weight: Any = None) -> list[Part]:
    """Weights that do not suit the rows are passed over, as the fit will refuse them."""
    frame = table.partitions
    collection = blocks_of(table) if frame.is_array else frame.collection
    parts = np.ravel(collection.to_delayed()) if frame.is_array else collection.to_delayed()
    unweighted = [Part(part) for part in parts]
    weights = None if sample_weight is None else read(sample_weight, "sample_weight", lazy=True)
    if weights is None or len(weights.shape) != 1 or not _has_zero(weights):
        return unweighted
    series = weights.partitions
    if not frame.is_ordered or (series and not series.is_ordered):
        can_join = series and not series.is_array and not frame.is_array
        return _joined(collection, series.collection) if can_join else unweighted

    lengths = collection.chunks[0] if frame.is_array else collection.map_partitions(len).compute()
    if series:
        lazy = with_known_chunks(weights.values, None)
        if len(lazy) != sum(lengths):
            return unweighted
        counted = (lazy != 0).rechunk((tuple(lengths),)).to_delayed()
    else:
        sized = replace(table, values=np.empty((sum(lengths), 0)))
        counted = np.split(weights_of(weights, sized) != 0, starts_of(lengths)[1:-1])
    return [Part(*pair) for pair in zip(parts, counted, strict=True)]


def has_zero_at_hand(sample_weight: Any) -> bool:
    """Whether they are weights in memory, of which one is 0."""
    if sample_weight is None:
        return False
    weights = read(sample_weight, "sample_weight", lazy=True)
    return not weights.partitions and _has_zero(weights)


def _has_zero(weights: Table) -> bool:
    return not weights.is_sparse and bool(np.any(weights.values == 0))


def with_weights(frame: Any, series: Any) -> Any:
    """The frame with one more column. So weights travel with rows whose positions mean nothing."""
    return frame.assign(**{_WEIGHT: series.astype(np.float64)})


def _joined(frame: Any, series: Any) -> list[Part]:
    parts = with_weights(frame, series).to_delayed()
    return [Part(part.drop(columns=_WEIGHT), part[_WEIGHT].pipe(_counted)) for part in parts]


def _counted(weights: Any) -> NDArray[np.bool_] | None:
    return counted_by(weights.to_numpy())
