"""Data frames and series: of pandas, and of any other library that narwhals knows."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from functools import partial
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ..numbers import column_of, from_objects, is_single, not_numeric, nulls_among
from ..table import Levels, Table, is_instance

#: A frame of sparse columns with more entries than this is not made dense.
_LARGE = 2**20

#: A column's numbers; or its codes, and what they stand for. Nulls are NaN.
_Column = tuple[NDArray[Any], Levels | None]


def read_pandas(X: Any, name: str) -> Table:
    labels, dtypes = list(X.columns), set(X.dtypes)
    levels: dict[int, Levels] = {}
    if dtypes and all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes):
        # In one step, which matters for many columns. With one dtype it is usually a view.
        common = np.float32 if all(map(is_single, dtypes)) else np.float64
        values = np.asarray(X.to_numpy(common if len(dtypes) > 1 else None))
    else:
        columns = (_from_pandas(each, column_of(label, name)) for label, each in X.items())
        values = _side_by_side(columns, X.shape, levels)

    def restore(filled: NDArray[Any], words: dict[int, Any] | None = None) -> Any:
        out = X.copy()
        for p in _with_gaps(values):
            out.isetitem(
                p, with_words(X.iloc[:, p], words[p]) if words and p in words else filled[:, p]
            )
        return out

    return Table(values, columns=labels, levels=levels, index=X.index, restore=restore)


def with_words(series: Any, words: NDArray[Any]) -> Any:
    """The values of a pandas column of text or categories, with its nulls taken from ``words``."""
    nulls = series.isna().to_numpy()
    items, pandas = np.where(nulls, words, series.to_numpy(object)), sys.modules["pandas"]
    if not isinstance(series.dtype, pandas.CategoricalDtype):
        return pandas.array(items, object if series.dtype.kind == "f" else series.dtype)
    known = series.cat.categories
    new = [word for word in dict.fromkeys(words[nulls]) if word not in known]
    return pandas.Categorical(items, dtype=series.cat.add_categories(new).dtype)


def is_large_and_sparse(X: Any) -> bool:
    """Whether it is a large pandas frame, all of whose columns leave out their zeros."""
    return (
        is_instance(X, "pandas", "DataFrame")
        and X.size > _LARGE
        and all(
            is_instance(dtype, "pandas", "SparseDtype")
            and dtype.kind in "biuf"
            and dtype.fill_value is not sys.modules["pandas"].NA
            and dtype.fill_value == 0
            for dtype in X.dtypes
        )
    )


def read_sparse_pandas(X: Any, name: str) -> Table:
    arrays = [each.array for _, each in X.items()]
    dtype = np.float32 if all(is_single(each.sp_values.dtype) for each in arrays) else np.float64
    rows = [each.sp_index.to_int_index().indices for each in arrays]
    values = np.concatenate([each.sp_values for each in arrays], dtype=dtype)
    parts = values, np.concatenate(rows), np.cumsum([0, *map(len, rows)])
    matrix = scipy.sparse.csc_matrix(parts, shape=X.shape).tocsr()
    return Table(matrix, columns=list(X.columns), index=X.index)


def is_frame(X: Any) -> bool:
    return nw.dependencies.is_into_dataframe(X) or is_instance(X, "pyarrow", "RecordBatch")


def read_frame(X: Any, name: str) -> Table:
    is_arrow = is_instance(X, "pyarrow", "Table", "RecordBatch")
    if is_arrow:
        # Arrow's names may repeat, and those of narwhals may not.
        labels, stored = X.column_names, (X.schema.pandas_metadata or {}).get("index_columns", [])
        native = sys.modules["pyarrow"].table(X.columns, names=list(map(str, range(len(labels)))))
        whole = nw.from_native(native, eager_only=True)
    else:
        whole = nw.from_native(X, eager_only=True)
        labels, stored = whole.columns, []
    # A frame that came from pandas may hold its row index as a column, which is no feature.
    places = [
        p
        for p, label in enumerate(labels)
        if label not in stored and not re.fullmatch(r"__index_level_\d+__", str(label))
    ]
    frame, columns = (
        whole if len(places) == len(labels) else whole[:, places],
        [labels[p] for p in places],
    )
    levels: dict[int, Levels] = {}
    if set(frame.schema.values()) in ({nw.Float32()}, {nw.Float64()}):
        values = np.asarray(frame.to_numpy())
    else:
        pairs = zip(frame.iter_columns(), columns, strict=True)
        each = (_from_series(series, column_of(label, name)) for series, label in pairs)
        values = _side_by_side(each, frame.shape, levels)

    def restore(filled: NDArray[Any], words: dict[int, Any] | None = None) -> Any:
        def column(p: int) -> Any:
            old, new = frame[:, p], partial(nw.new_series, backend=frame.implementation)
            if not (words and p in words):
                return new(old.name, filled[:, p])
            pairs = zip(old.to_list(), words[p], strict=True)
            found = new(old.name, [word if own is None else own for own, word in pairs])
            return found.cast(old.dtype) if old.dtype in (nw.Categorical, nw.Enum) else found

        out = whole.with_columns(map(column, _with_gaps(values))).to_native()
        if not is_arrow:
            return out
        arrays = [column.combine_chunks() for column in out.columns]
        return type(X).from_arrays(arrays, names=labels, metadata=X.schema.metadata)

    return Table(values, columns=columns, levels=levels, restore=restore)


def is_series(X: Any) -> bool:
    return (
        is_instance(X, "pandas", "Series", "Index", "Categorical")
        or is_instance(X, "pandas.api.extensions", "ExtensionArray")
        or is_instance(X, "pyarrow", "Array")
        or nw.dependencies.is_into_series(X)
    )


def read_series(X: Any, name: str) -> Table:
    """Its values may be of any kind, as labels are."""
    if hasattr(X, "isna"):
        nulls = np.zeros(len(X), bool) if is_instance(X, "pandas", "MultiIndex") else X.isna()
        index = X.index if is_instance(X, "pandas", "Series") else None
    else:
        nulls, index = X.is_null(), None
    values, mask = np.asarray(X), np.asarray(nulls)
    # In a float, a null has become a NaN.
    is_hidden = values.ndim == 1 and values.dtype.kind != "f" and mask.any()
    return Table(values, mask if is_hidden else None, index=index)


def _with_gaps(values: NDArray[Any]) -> list[int]:
    return [int(p) for p in np.flatnonzero(np.isnan(values).any(axis=0))]


def _side_by_side(
    columns: Iterable[_Column], shape: tuple[int, int], levels: dict[int, Levels]
) -> NDArray[Any]:
    """One matrix, which is float32 if every column is. Any levels go into ``levels``."""
    values: NDArray[Any] = np.empty(shape, np.float32, order="F")
    for p, (column, own) in enumerate(columns):
        levels.update({p: own} if own else {})
        if values.dtype == np.float32 and not is_single(column.dtype):
            values, done = np.empty(shape, order="F"), values[:, :p]
            values[:, :p] = done
        values[:, p] = column
    return values


def _from_pandas(series: Any, where: str) -> _Column:
    # Narwhals would guess the type of objects from the first few.
    if series.dtype == object or is_instance(series.dtype, "pandas", "SparseDtype"):
        items = np.asarray(series)
        if series.dtype == object and any(issubclass(kind, str) for kind in set(map(type, items))):
            return _coded(
                items, nulls_among(items) | series.isna().to_numpy(), Levels([], True, True)
            )
        return _checked(items, where), None
    if is_instance(series.dtype, "pandas", "StringDtype") and series.count():
        codes, values = series.factorize()
        return np.where(codes < 0, np.nan, codes), Levels(values.tolist(), True, True)
    return _from_series(nw.from_native(series, series_only=True), where)


def _from_series(series: Any, where: str) -> _Column:
    dtype = series.dtype
    if dtype.is_numeric() or dtype in (nw.Boolean, nw.Object):
        is_exotic = dtype in (nw.Decimal, nw.Int128, nw.UInt128)
        column = _checked((series.cast(nw.Float64) if is_exotic else series).to_numpy(), where)
        # To hold a NaN, polars makes float32 of small integers.
        return column.astype(np.float64, copy=False) if dtype.is_integer() else column, None
    if dtype in (nw.Categorical, nw.Enum) or (
        dtype == nw.String and series.null_count() < len(series)
    ):
        # Every enum of polars has an order, whether or not that means anything.
        is_ordered = not series.implementation.is_polars() and nw.is_ordered_categorical(series)
        order = series.cat.get_categories().to_list() if is_ordered else []
        items = np.fromiter(series.to_list(), object, len(series))
        kind = Levels(order, True, dtype == nw.String, is_ordered)
        return _coded(items, series.is_null().to_numpy(), kind)
    if series.null_count() == len(series) and (len(series) or dtype in (nw.Unknown, nw.String)):
        return np.full(len(series), np.nan), None
    if dtype == nw.Unknown:
        # What narwhals does not know may still be numbers to NumPy.
        return _checked(np.asarray(series.to_native()), where), None
    example = "".join(
        f", with values such as {each}" for each in series.drop_nulls().head(1).to_list()
    )
    raise not_numeric(where, f"its dtype is {dtype}{example}")


def _coded(items: NDArray[Any], nulls: NDArray[np.bool_], levels: Levels) -> _Column:
    """Numbers the items: first the given levels, and then the others as they come."""
    seen = items[~nulls]
    places = {item: k for k, item in enumerate(dict.fromkeys([*levels.values, *seen]))}
    codes = np.full(len(items), np.nan)
    codes[~nulls] = np.fromiter(map(places.__getitem__, seen), np.float64, len(seen))
    return codes, levels._replace(values=list(places))


def _checked(column: NDArray[Any], where: str) -> NDArray[Any]:
    if column.dtype == object:
        return from_objects(column, where)
    if column.dtype.kind not in "biuf":
        raise not_numeric(where, f"its dtype is {column.dtype}")
    return column
