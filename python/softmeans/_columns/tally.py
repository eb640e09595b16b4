"""Counting the levels of a column."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._read.table import Levels, Table

#: More levels than this are refused in any case, and need not be counted.
_MOST_COUNTED = 10_000


class Coded(NamedTuple):
    """A column as codes, with NaN for gaps, and the levels that they stand for."""

    codes: NDArray[np.float64]
    levels: Levels


class Tally(NamedTuple):
    #: What kind of category the column is. Its values are kept only if they are an order.
    kind: Levels
    #: How many rows have each level, by its key.
    counts: Counter[Any]


def key_of(level: Any) -> Any:
    """What a level is known by, in any container and in a saved file."""
    level = level.item() if isinstance(level, np.number | np.bool_) else level
    if isinstance(level, float):
        return int(level) if level.is_integer() else level
    return level if type(level) in (str, int, bool) else str(level)


def with_nan(table: Table, position: int) -> NDArray[np.float64]:
    """A column's values, with NaN for its gaps."""
    column = table.values[:, position].astype(np.float64, copy=False)
    return np.where(table.gaps[:, position], np.nan, column)


def coded(table: Table, position: int) -> Coded:
    """In a column of numbers, each distinct one is a level."""
    column = with_nan(table, position)
    if position in table.levels:
        return Coded(column, table.levels[position])
    distinct = np.unique(column[~np.isnan(column)])
    # Adding that zero keeps a NaN.
    codes = column * 0 + np.searchsorted(distinct, column)
    return Coded(codes, Levels(distinct.tolist()))


def tally(table: Table, position: int) -> Tally:
    codes, levels = coded(table, position)
    sizes = np.bincount(codes[~np.isnan(codes)].astype(np.intp))
    counts = Counter[Any]()
    for code in np.flatnonzero(sizes)[:_MOST_COUNTED]:
        counts[key_of(levels.values[code])] += int(sizes[code])
    kind = levels if levels.is_ordered else levels._replace(values=[])
    return Tally(kind, counts)
