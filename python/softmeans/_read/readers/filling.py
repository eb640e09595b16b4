"""Filling a column's gaps with levels, so that it keeps its type if that can hold them."""

from __future__ import annotations

import sys
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from ..numbers import is_held_by_float
from ..table import Column, Filling, is_instance
from . import arrow
from .columns import from_pandas, from_series


def pandas_with_levels(series: Any, column: Column) -> Any:
    """The array of a pandas column, with its gaps taken from the ``column``."""
    pandas = sys.modules["pandas"]
    gaps = np.isnan(from_pandas(series).values)
    if not gaps.any():
        return series.array
    dtype = series.dtype
    if is_instance(dtype, "pandas", "ArrowDtype") and arrow.has_levels(dtype.pyarrow_dtype):
        filled = arrow.with_levels(series.array.__arrow_array__(), column)
        return pandas.arrays.ArrowExtensionArray(filled)
    words, picks = Filling.of(column, gaps)
    if isinstance(dtype, pandas.SparseDtype):
        series = series.sparse.to_dense()
    if isinstance(dtype, pandas.CategoricalDtype):
        series = series.cat.add_categories([word for word in words if word not in dtype.categories])
    elif isinstance(dtype, pandas.StringDtype):
        words = list(map(str, words))
    elif not all(_holds(dtype.kind, word) for word in words):
        series = series.astype(object)
    out = series.array.copy()
    out[gaps] = pandas.array(np.fromiter(words, object), series.dtype).take(picks)
    return out


def _holds(kind: str, level: Any) -> bool:
    """Whether a dtype of that kind can."""
    if kind == "f":
        return is_held_by_float(level)
    return type(level) is {"b": bool, "i": int, "u": int}.get(kind)


def series_with_levels(series: Any, column: Column) -> Any:
    """The same for a series of narwhals."""
    gaps = np.isnan(from_series(series).values)
    if not gaps.any():
        return series
    if series.implementation.is_pyarrow() and arrow.has_levels(series.to_native().type):
        filled = arrow.with_levels(series.to_native(), column)
        return nw.from_native(filled, series_only=True).alias(series.name)
    words, picks = Filling.of(column, gaps)
    dtype = series.dtype
    if dtype == nw.Object:
        items = np.fromiter(series.to_list(), object)
        items[gaps] = np.fromiter(words, object)[picks]
        native = type(series.to_native())(series.name, list(items), series.to_native().dtype)
        return nw.from_native(native, series_only=True)
    has_text = any(isinstance(word, str) for word in words)
    is_text = has_text or dtype in (nw.String, nw.Categorical, nw.Enum)
    words = list(map(str, words)) if is_text else words
    by_row = np.zeros(len(gaps), np.intp)
    by_row[gaps] = picks
    new = nw.new_series(series.name, words, backend=series.implementation)[by_row]
    if not gaps.all():
        old = series.cast(nw.String) if is_text else series
        where = nw.new_series("", gaps, backend=series.implementation)
        new = new.cast(old.dtype).zip_with(where, old)
    if dtype == nw.Enum:
        return new.cast(nw.Enum(list(dict.fromkeys([*dtype.categories, *words]))))
    keeps_type = dtype == nw.Categorical or (dtype.is_numeric() and new.dtype.is_numeric())
    return new.cast(dtype) if keeps_type else new
