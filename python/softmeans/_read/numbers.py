"""Turning arrays of any type into numbers that the core reads. The core checks the values."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .faults import Fault, UnreadableError, refuse
from .table import Table
from .text import misread


def starts_of(lengths: Iterable[int]) -> NDArray[np.int64]:
    """Where each of some consecutive parts begins, and then where the last one ends."""
    # On Windows, NumPy 1 would add in 32 bits.
    return np.cumsum([0, *lengths], dtype=np.int64)


def numeric(table: Table, name: str) -> Table:
    """A dense table as native floats or integers, without a copy if it is that already."""
    refuse(not_numbers(table, name).values())
    values = table.values
    if not holds_objects(values):
        return replace(table, values=readable(values, name))
    items = items_of(table)
    if items.ndim != 2:
        try:
            return replace(table, values=from_objects(items.ravel()).reshape(items.shape))
        except UnreadableError as error:
            refuse([error.fault(name)])
    converted = np.empty(items.shape)
    faults = []
    for position in range(items.shape[1]):
        try:
            converted[:, position] = from_objects(items[:, position])
        except UnreadableError as error:
            faults.append(error.fault(table.where(position, name)))
    refuse(faults)
    return replace(table, values=converted)


def holds_objects(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "OSUT"


def items_of(table: Table) -> NDArray[Any]:
    """The values as objects, with ``None`` where they are masked."""
    items: NDArray[Any] = table.values.astype(object, copy=False)
    return items if table.mask is None else np.where(table.mask, np.array(None), items)


def not_numbers(table: Table, name: str, but: Container[int] = ()) -> dict[int, Fault]:
    """The faults of a table in memory whose columns should be numbers, ``but`` for some."""
    faults = dict(table.faults)
    for position, levels in table.levels.items():
        if position in but or np.isnan(table.values[:, position]).all():
            continue
        where = table.where(position, name)
        as_numbers = misread(where, Counter(levels.values), may_be_codes=False)
        faults[position] = (levels.is_text and as_numbers) or Fault(
            f"{where} is not numeric: it holds {levels.values[:3]}. Only a model that was "
            "fitted to it as a category takes it, and an index needs that model"
        )
    return dict(sorted(faults.items()))


def readable_dtype(dtype: np.dtype[Any], name: str = "X") -> np.dtype[Any]:
    """The nearest dtype that the core reads."""
    if dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {name} has dtype {dtype}")
    if dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold numbers, but has dtype {dtype}")
    if dtype.kind in "fO":
        return np.dtype(np.float32 if is_single(dtype) else np.float64)
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("=")


def is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "f" and dtype.itemsize <= 4


def is_held_by_float(value: Any) -> bool:
    """Whether it is a number that is still the same as a float."""
    return isinstance(value, int | float) and not isinstance(value, bool) and float(value) == value


def readable(values: NDArray[Any], name: str = "X") -> NDArray[Any]:
    dtype = readable_dtype(values.dtype, name)
    if values.dtype.kind == "b":
        values = plain_flags(values).view(dtype)
    return np.require(values, dtype, ["ALIGNED", "ENSUREARRAY"])


def plain_flags(flags: NDArray[Any]) -> NDArray[Any]:
    """Booleans whose bytes are 0 or 1. Any other is true too, as in Pillow's one-bit images."""
    stored = flags.view(np.uint8)
    return flags if stored.max(initial=0) <= 1 else np.not_equal(stored, 0)


def looked_up(codes: NDArray[Any], numbers: list[float]) -> NDArray[np.float64]:
    """For each code, that one of the numbers. A NaN stays one."""
    # The code -1 reads the last entry.
    lookup = np.array([*numbers, np.nan])
    found: NDArray[np.float64] = lookup[np.fmax(codes, -1).astype(np.intp)]
    return found


def nulls_among(items: NDArray[Any]) -> NDArray[np.bool_]:
    """Where a 1-D array of objects has any library's mark for a missing value."""
    pandas = sys.modules.get("pandas")
    marks = {id(None), id(np.ma.masked)}
    if pandas:
        marks |= {id(pandas.NA), id(pandas.NaT)}
    return np.fromiter(map(marks.__contains__, map(id, items)), bool, len(items))


def from_objects(items: NDArray[Any]) -> NDArray[np.float64]:
    """A 1-D array of objects as floats, with NaN for the nulls."""
    # NumPy would make floats of all these.
    unfit = (str, bytes, np.datetime64, np.timedelta64, np.complexfloating)
    if any(issubclass(kind, unfit) for kind in set(map(type, items))):
        row = next(row for row, item in enumerate(items) if isinstance(item, unfit))
        item = items[row]
        text = "the text " if isinstance(item, str | bytes) else ""
        raise UnreadableError(f"row {row} holds {text}{item!r}")
    try:
        return np.where(nulls_among(items), np.nan, items).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise UnreadableError(error, TypeError) from error
