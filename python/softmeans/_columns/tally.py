"""Counting what the columns hold. A table has one count, and Dask adds one for each partition."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._read.faults import Fault
from .._read.readers.sparse import checked
from .._read.table import Table
from .levels import key_of

#: More levels than this are refused in any case, and need not be counted.
_MOST_COUNTED = 10_000
#: Most columns show a value within so many rows. The search for the others goes on in longer steps,
_FIRST_ROWS = 16
#: of up to so many values.
_MOST_VALUES = 2**20


@dataclass(frozen=True)
class Tally:
    """The levels of one column. Without any, it says nothing of the column's kind."""

    #: How many rows that have a weight have each level, by its key.
    counts: Counter[Any] = field(default_factory=Counter)
    #: Whether its container calls it a category, or it is text in a frame.
    is_category: bool = False
    is_text: bool = False
    #: If it is ordered, the keys of all its levels in that order, by each part of the rows.
    orders: frozenset[tuple[Any, ...]] = frozenset()

    def __add__(self, other: Tally) -> Tally:
        is_full = len(self.counts) >= _MOST_COUNTED
        return Tally(
            self.counts if is_full else self.counts + other.counts,
            self.is_category or other.is_category,
            self.is_text or other.is_text,
            self.orders | other.orders,
        )


@dataclass(frozen=True)
class Survey:
    """All that a fit needs to know of some rows' columns, by their positions."""

    n_rows: int
    tallies: dict[int, Tally]
    faults: dict[int, Fault]
    #: Those with nothing observed in any row that has a weight.
    empty: frozenset[int]
    #: Those of booleans.
    flags: frozenset[int]
    #: The first row with a gap, if gaps were looked for.
    first_gaps: dict[int, int]

    def __add__(self, later: Survey) -> Survey:
        later_gaps = {position: self.n_rows + row for position, row in later.first_gaps.items()}
        return Survey(
            self.n_rows + later.n_rows,
            {position: own + later.tallies[position] for position, own in self.tallies.items()},
            later.faults | self.faults,
            self.empty & later.empty,
            self.flags | later.flags,
            later_gaps | self.first_gaps,
        )


def survey_of(
    table: Table, positions: Iterable[int], counted: NDArray[np.bool_] | None, finds_gaps: bool
) -> Survey:
    """Of a table that has codes at the ``positions``. ``counted`` are the rows with a weight."""
    return Survey(
        table.shape[0],
        {position: _tally(table, position, counted) for position in positions},
        table.faults,
        _empty_columns(table, counted) - table.faults.keys(),
        frozenset(position for position, dtype in enumerate(table.dtypes) if dtype.kind == "b"),
        first_gaps(table) if finds_gaps else {},
    )


def _tally(table: Table, position: int, counted: NDArray[np.bool_] | None) -> Tally:
    if position in table.faults:
        return Tally()
    levels = table.levels[position]
    codes = table.values[:, position]
    observed = ~np.isnan(codes) if counted is None else counted & ~np.isnan(codes)
    sizes = np.bincount((codes if observed.all() else codes[observed]).astype(np.intp))
    counts = Counter[Any]()
    for code in np.flatnonzero(sizes)[:_MOST_COUNTED].tolist():
        counts[key_of(levels.values[code])] += int(sizes[code])
    if not counts:
        return Tally()
    orders = [tuple(map(key_of, levels.values))] if levels.is_ordered else []
    return Tally(counts, levels.is_category, levels.is_text, frozenset(orders))


def _empty_columns(table: Table, counted: NDArray[np.bool_] | None) -> frozenset[int]:
    """It reads on only in the columns that have shown nothing so far."""
    if table.is_sparse:
        return _empty_sparse_columns(checked(table.values), counted)
    n_rows, n_columns = table.shape
    left = np.arange(n_columns)
    start = 0
    while start < n_rows and len(left):
        length = max(_FIRST_ROWS, min(start, _MOST_VALUES // len(left)))
        rows = slice(start, start + length)
        gaps = table.gaps[rows, left]
        if table.values.dtype.kind == "f":
            gaps |= np.isnan(table.values[rows, left])
        left = left[(gaps if counted is None else gaps[counted[rows]]).all(axis=0)]
        start += length
    return frozenset(left.tolist())


def _empty_sparse_columns(matrix: Any, counted: NDArray[np.bool_] | None) -> frozenset[int]:
    """Those that have a NaN in every row. The first row rules out nearly all."""
    if counted is not None and not counted.any():
        return frozenset(range(matrix.shape[1]))
    first = matrix[[0 if counted is None else counted.argmax()]]
    left = np.unique(first.indices[np.isnan(first.data)])
    if not len(left):
        return frozenset()
    suspects = matrix[:, left] if counted is None else matrix[:, left][counted]
    suspects.sum_duplicates()
    n_gaps = np.bincount(suspects.indices[np.isnan(suspects.data)], minlength=len(left))
    return frozenset(left[n_gaps == suspects.shape[0]].tolist())


def columns_with_gaps(table: Table) -> list[int]:
    if table.is_sparse or not table.shape[0]:
        return []
    # The least value is NaN if any is, and finding it takes no memory.
    found = np.isnan(table.values.min(axis=0))
    if table.mask is not None:
        found |= table.mask.any(axis=0)
    return [position for position in np.flatnonzero(found).tolist() if position not in table.faults]


def first_gaps(table: Table) -> dict[int, int]:
    """For each column that has gaps, the row of the first."""
    return {
        position: int((np.isnan(table.values[:, position]) | table.gaps[:, position]).argmax())
        for position in columns_with_gaps(table)
    }
