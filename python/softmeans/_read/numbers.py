"""Turning arrays of any type into numbers that the core reads. The core checks the values."""

from __future__ import annotations

import sys
from collections import Counter
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .table import Table
from .text import refuse_misread


def numeric(table: Table, name: str) -> Table:
    """A dense table as native floats or integers, without a copy if it is that already."""
    if table.levels:
        _refuse_levels(table, name)
    values = table.values
    if values.dtype.kind not in "OSUT":
        return replace(table, values=readable(values, name))
    items = values.astype(object, copy=False)
    items = items if table.mask is None else np.where(table.mask, np.array(None), items)
    if items.ndim != 2:
        return replace(table, values=from_objects(items.ravel(), name).reshape(items.shape))
    converted = np.empty(items.shape)
    for position, label in enumerate(table.columns or range(items.shape[1])):
        converted[:, position] = from_objects(items[:, position], column_of(label, name))
    return replace(table, values=converted)


def _refuse_levels(table: Table, name: str) -> NoReturn:
    """Fails for the first column that holds levels."""
    position, levels = next(iter(table.levels.items()))
    where = column_of((table.columns or [])[position], name)
    if levels.is_text:
        refuse_misread(where, Counter(levels.values))
    raise ValueError(
        f"{where} is not numeric: it holds {levels.values[:3]}. Only a model that was "
        "fitted to it as a category takes it, and an index needs that model"
    )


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
    found: NDArray[np.float64] = lookup[np.nan_to_num(codes, nan=-1).astype(np.intp)]
    return found


def column_of(label: Any, name: str) -> str:
    return f"column {label!r} of {name}"


def not_numeric(where: str, why: object, error: type[Exception] = ValueError) -> Exception:
    return error(f"{where} is not numeric: {why}. Drop it, or encode it as numbers")


def nulls_among(items: NDArray[Any]) -> NDArray[np.bool_]:
    """Where a 1-D array of objects has any library's mark for a missing value."""
    pandas = sys.modules.get("pandas")
    marks = {id(None), id(np.ma.masked)}
    if pandas:
        marks |= {id(pandas.NA), id(pandas.NaT)}
    return np.fromiter(map(marks.__contains__, map(id, items)), bool, len(items))


def from_objects(items: NDArray[Any], where: str) -> NDArray[np.float64]:
    """A 1-D array of objects as floats, with NaN for the nulls."""
    # NumPy would make floats of all these.
    unfit = (str, bytes, np.datetime64, np.timedelta64, np.complexfloating)
    if any(issubclass(kind, unfit) for kind in set(map(type, items))):
        row = next(row for row, item in enumerate(items) if isinstance(item, unfit))
        item = items[row]
        text = "the text " if isinstance(item, str | bytes) else ""
        raise not_numeric(where, f"row {row} holds {text}{item!r}")
    try:
        return np.where(nulls_among(items), np.nan, items).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise not_numeric(where, error, TypeError) from error
