"""Making codes of the columns that are categories, though their container does not say so."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._read.faults import Fault
from .._read.numbers import (
    holds_objects,
    is_held_by_float,
    is_single,
    items_of,
    readable_dtype,
)
from .._read.readers.columns import from_items, side_by_side
from .._read.table import Column, Filling, Levels, Table

#: From here on, a float does not hold every whole number.
_LONG = 2**53


def with_codes(
    table: Table, positions: Collection[int], name: str = "X", rounds: bool = False
) -> Table:
    """A table in memory in which those columns have levels: in one of numbers, each distinct one.

    Unless it ``rounds`` them to floats, long numbers keep all their digits. The table can ``fill``.
    """
    if table.is_sparse:
        if positions:
            raise TypeError(f"{name} is sparse, but categories need dense rows")
        return table
    if table.fill is None:
        table = _as_frame(table, name)
    missing = [p for p in positions if p not in table.levels and p not in table.faults]
    if not missing:
        return table
    coded = writable(table)
    levels = dict(table.levels)
    faults = dict(table.faults)
    for position in missing:
        column = coded.values[:, position]
        observed = ~np.isnan(column)
        numbers = column[observed]
        largest = np.abs(numbers).max(initial=0)
        if np.isinf(largest):
            row = np.isinf(column).argmax()
            where = table.where(position, name)
            faults[position] = Fault(
                f"{where} has infinity at row {row}, which is no code; drop the row"
            )
            continue
        if table.exact and not rounds and largest >= _LONG:
            numbers = table.exact(position)[observed]
        distinct = np.unique(numbers)
        column[observed] = np.searchsorted(distinct, numbers)
        levels[position] = Levels(distinct.tolist())
    return replace(coded, levels=levels, faults=faults)


def writable(table: Table) -> Table:
    """The table as doubles that may be changed in place, with NaN for its gaps."""
    if table.is_own and table.values.dtype == np.float64:
        return table
    values = np.array(table.values, np.float64, order="F")
    if table.mask is not None:
        values[table.mask] = np.nan
    dtypes = [table.dtype_of(position) for position in range(table.shape[1])]
    return replace(table, values=values, mask=None, dtypes=dtypes, is_own=True)


def _as_frame(array: Table, name: str) -> Table:
    """An array's table, with what that of a frame has."""
    table = replace(
        array, exact=lambda position: array.values[:, position], fill=partial(_filled, array)
    )
    if not holds_objects(array.values):
        readable_dtype(array.values.dtype, name)
        return table
    n_rows, n_columns = array.shape
    places = [array.where(position, name) for position in range(n_columns)]
    read = side_by_side(items_of(array).T, from_items, places, n_rows)
    return replace(
        table,
        values=read.values,
        mask=None,
        # In an array, text is a category only if the user says so.
        levels={p: levels._replace(is_category=False) for p, levels in read.levels.items()},
        faults=read.faults,
        dtypes=read.dtypes,
        is_own=True,
    )


def _filled(array: Table, changes: dict[int, Column]) -> Any:
    """A copy of the array with the gaps of some columns filled: of floats, if they lose nothing."""
    values = array.values
    levels = [level for each in changes.values() if each.levels for level in each.levels.values]
    is_long = values.dtype.kind in "iu" and values.size and np.abs(values).max() >= _LONG
    out: NDArray[Any]
    if holds_objects(values) or is_long or not all(map(is_held_by_float, levels)):
        out = items_of(array).copy()
    else:
        out = np.array(array.filled(), np.float32 if is_single(values.dtype) else np.float64)
    for position, column in changes.items():
        own = out[:, position]
        gaps = np.isnan(from_items(own).values if out.dtype == object else own)
        if column.levels:
            words, picks = Filling.of(column, gaps)
            own[gaps] = np.fromiter(words, object)[picks]
        else:
            own[gaps] = column.values[gaps]
    return array.restore(out)
