"""One column of a frame or of objects, as numbers or as codes, and such columns as a table."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from ..faults import UnreadableError, Where
from ..numbers import from_objects, is_single, nulls_among
from ..table import Column, Levels, Table, is_instance
from . import arrow

_TEXT = Levels([], is_category=True, is_text=True)


def side_by_side(
    sources: Iterable[Any], read: Callable[[Any], Column], places: list[Where], n_rows: int
) -> Table:
    """One matrix, which is float32 if every column is, with the columns' levels and faults."""
    shape = (n_rows, len(places))
    values: NDArray[Any] = np.empty(shape, np.float32, order="F")
    levels = {}
    faults = {}
    dtypes = []
    for position, source in enumerate(sources):
        try:
            column = read(source)
        except UnreadableError as error:
            faults[position] = error.fault(places[position])
            column = _gaps(n_rows)
        # Text without any value is only gaps.
        if column.levels and (column.levels.values or not column.levels.is_text):
            levels[position] = column.levels
        dtypes.append(np.dtype(bool) if column.is_flag else column.values.dtype)
        if values.dtype == np.float32 and not is_single(column.values.dtype):
            values = _as_doubles(values, n_done=position)
        values[:, position] = column.values
    return Table(values, levels=levels, faults=faults, dtypes=dtypes, is_own=True)


def _as_doubles(values: NDArray[Any], n_done: int) -> NDArray[np.float64]:
    """Only the columns that are done are copied, so the memory of the others is never touched."""
    doubles = np.empty(values.shape, order="F")
    doubles[:, :n_done] = values[:, :n_done]
    return doubles


def is_numpy_number(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def from_pandas(series: Any) -> Column:
    pandas = sys.modules["pandas"]
    dtype = series.dtype
    if is_numpy_number(dtype):
        return _from_array(series.to_numpy())
    if isinstance(dtype, pandas.CategoricalDtype):
        levels = Levels(dtype.categories.tolist(), is_category=True, is_ordered=bool(dtype.ordered))
        return _coded(series.array.codes, levels)
    if is_instance(dtype, "pandas", "ArrowDtype") and arrow.has_levels(dtype.pyarrow_dtype):
        return arrow.coded(series.array.__arrow_array__())
    is_objects = series.dtype == object
    is_all_text = is_objects and pandas.api.types.infer_dtype(series, skipna=True) == "string"
    if is_all_text or isinstance(dtype, pandas.StringDtype):
        codes, texts = series.array.factorize()
        return _coded(codes, _TEXT._replace(values=texts.tolist()))
    # Narwhals would guess the type of objects from the first few.
    if is_objects or isinstance(dtype, pandas.SparseDtype):
        return _from_array(np.asarray(series))
    return from_series(nw.from_native(series, series_only=True))


def from_series(series: Any) -> Column:
    """A series of narwhals."""
    dtype = series.dtype
    if dtype.is_numeric() or dtype in (nw.Boolean, nw.Object):
        is_exotic = dtype in (nw.Decimal, nw.Int128, nw.UInt128)
        column = _from_array((series.cast(nw.Float64) if is_exotic else series).to_numpy())
        if dtype.is_integer():
            # To hold a NaN, polars makes float32 of small integers.
            return Column(column.values.astype(np.float64, copy=False))
        return column._replace(is_flag=True) if dtype == nw.Boolean else column
    if series.implementation.is_pyarrow() and arrow.has_levels(series.to_native().type):
        return arrow.coded(series.to_native())
    if dtype in (nw.String, nw.Categorical, nw.Enum):
        return _levels_of(series)
    if _is_all_gaps(series):
        return _gaps(len(series))
    if dtype == nw.Unknown:
        # What narwhals does not know may still be numbers to NumPy.
        return _from_array(np.asarray(series.to_native()))
    example = "".join(
        f", with values such as {each}" for each in series.drop_nulls().head(1).to_list()
    )
    what = "it holds dates or times" if dtype.is_temporal() else f"its dtype is {dtype}"
    raise UnreadableError(what + example)


def _levels_of(series: Any) -> Column:
    kind = Levels([], is_category=True, is_text=series.dtype == nw.String)
    if series.implementation.is_polars():
        # Every enum of polars has an order, whether or not that means anything.
        texts = series.to_native().cast(str)
        distinct = texts.unique(maintain_order=True).drop_nulls()
        codes = texts.cast(sys.modules["polars"].Enum(distinct)).to_physical()
        levels = kind._replace(values=distinct.to_list())
        return Column(codes.cast(float).to_numpy(), levels)
    if nw.is_ordered_categorical(series):
        kind = kind._replace(values=series.cat.get_categories().to_list(), is_ordered=True)
    items = np.fromiter(series.to_list(), object, len(series))
    return _numbered(items, series.is_null().to_numpy(), kind)


def _is_all_gaps(series: Any) -> bool:
    """A column without rows, as in Dask's example of a frame, is judged by its type."""
    if len(series) == 0:
        return bool(series.dtype == nw.Unknown)
    return bool(series.null_count() == len(series))


def from_items(items: NDArray[Any]) -> Column:
    """A column of objects. With any text among them, they are levels."""
    kinds = set(map(type, items))
    if any(issubclass(kind, str) for kind in kinds):
        try:
            nulls = nulls_among(items)
            nulls[~nulls] = items[~nulls] != items[~nulls]
            return _numbered(items, nulls, _TEXT)
        except (TypeError, ValueError) as error:
            raise UnreadableError(f"it mixes text with other things ({error})", TypeError) from None
    if kinds & {date, datetime, time}:
        example = next(item for item in items if isinstance(item, date | time))
        raise UnreadableError(f"it holds dates or times, with values such as {example}")
    numbers = from_objects(items)
    booleans = {bool, np.bool_}
    is_flag = bool(kinds & booleans) and set(map(type, items[~np.isnan(numbers)])) <= booleans
    return Column(numbers, is_flag=is_flag)


def _from_array(array: NDArray[Any]) -> Column:
    if array.dtype == object:
        return from_items(array)
    if array.dtype.kind not in "biuf":
        raise UnreadableError(f"its dtype is {array.dtype}")
    return Column(array, is_flag=array.dtype.kind == "b")


def _gaps(n_rows: int) -> Column:
    return Column(np.full(n_rows, np.nan))


def _coded(codes: NDArray[Any], levels: Levels) -> Column:
    """From the codes of pandas, in which a null is -1."""
    values = codes.astype(np.float64)
    values[codes < 0] = np.nan
    return Column(values, levels)


def _numbered(items: NDArray[Any], nulls: NDArray[np.bool_], levels: Levels) -> Column:
    """Gives codes to the items: first to the given levels, and then to the others as they come."""
    seen = items[~nulls]
    distinct = dict.fromkeys(levels.values) | dict.fromkeys(seen)
    code_of = {level: code for code, level in enumerate(distinct)}
    codes = np.full(len(items), np.nan)
    codes[~nulls] = np.fromiter(map(code_of.__getitem__, seen), np.float64, len(seen))
    return Column(codes, levels._replace(values=list(code_of)))
