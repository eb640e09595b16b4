"""Data frames and series: of pandas, and of any other library that narwhals knows."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import narwhals.stable.v2 as nw
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ..numbers import column_of, from_objects, is_single, not_numeric, nulls_among
from ..table import Levels, Table, is_instance

#: A frame of sparse columns with more entries than this, 8 MB of doubles, is not made dense.
_LARGE = 2**20
#: What pandas and Dask call an index without a name when they store it as a column.
_STORED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")


class _Column(NamedTuple):
    #: Its numbers, or its codes. Nulls are NaN.
    values: NDArray[Any]
    #: What the codes stand for.
    levels: Levels | None = None


def read_pandas(X: Any, name: str) -> Table:
    dtypes = set(X.dtypes)
    if dtypes and all(map(_is_numpy_number, dtypes)):
        # In one step, which matters for many columns. With one dtype it is usually a view.
        common = np.float32 if all(map(is_single, dtypes)) else np.float64
        table = Table(np.asarray(X.to_numpy(common if len(dtypes) > 1 else None)))
    else:
        columns = (_from_pandas(each, column_of(label, name)) for label, each in X.items())
        table = _side_by_side(columns, X.shape)

    def restore(filled: NDArray[Any], words: dict[int, Any] | None = None) -> Any:
        out = X.copy()
        for position in _with_gaps(table.values):
            if words and position in words:
                out.isetitem(position, with_words(X.iloc[:, position], words[position]))
            else:
                out.isetitem(position, filled[:, position])
        return out

    return replace(table, columns=list(X.columns), index=X.index, restore=restore)


def _is_numpy_number(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def with_words(series: Any, words: NDArray[Any]) -> Any:
    """The values of a pandas column of text or categories, with its nulls taken from ``words``."""
    nulls = series.isna().to_numpy()
    items = np.where(nulls, words, series.to_numpy(object))
    pandas = sys.modules["pandas"]
    if not isinstance(series.dtype, pandas.CategoricalDtype):
        return pandas.array(items, object if series.dtype.kind == "f" else series.dtype)
    known = series.cat.categories
    new = [word for word in dict.fromkeys(words[nulls]) if word not in known]
    return pandas.Categorical(items, dtype=series.cat.add_categories(new).dtype)


def is_large_and_sparse(X: Any) -> bool:
    """Whether it is a large pandas frame, all of whose columns leave out their zeros."""
    if not is_instance(X, "pandas", "DataFrame"):
        return False
    return X.size > _LARGE and all(map(_leaves_out_zeros, X.dtypes))


def _leaves_out_zeros(dtype: Any) -> bool:
    if not is_instance(dtype, "pandas", "SparseDtype") or dtype.kind not in "biuf":
        return False
    return dtype.fill_value is not sys.modules["pandas"].NA and bool(dtype.fill_value == 0)


def read_sparse_pandas(X: Any, name: str) -> Table:
    arrays = [each.array for _, each in X.items()]
    dtype = np.float32 if all(is_single(each.sp_values.dtype) for each in arrays) else np.float64
    rows = [each.sp_index.to_int_index().indices for each in arrays]
    values = np.concatenate([each.sp_values for each in arrays], dtype=dtype)
    starts = np.cumsum([0, *map(len, rows)])
    matrix = scipy.sparse.csc_matrix((values, np.concatenate(rows), starts), shape=X.shape).tocsr()
    return Table(matrix, columns=list(X.columns), index=X.index)


def is_frame(X: Any) -> bool:
    return nw.dependencies.is_into_dataframe(X) or is_instance(X, "pyarrow", "RecordBatch")


def read_frame(X: Any, name: str) -> Table:
    is_arrow = is_instance(X, "pyarrow", "Table", "RecordBatch")
    if is_arrow:
        # Arrow's names may repeat, and those of narwhals may not.
        labels = X.column_names
        index_labels = (X.schema.pandas_metadata or {}).get("index_columns", [])
        native = sys.modules["pyarrow"].table(X.columns, names=list(map(str, range(len(labels)))))
        whole = nw.from_native(native, eager_only=True)
    else:
        whole = nw.from_native(X, eager_only=True)
        labels = whole.columns
        index_labels = []
    positions = [k for k, label in enumerate(labels) if not _is_row_index(label, index_labels)]
    frame = whole if len(positions) == len(labels) else whole[:, positions]
    kept_labels = [labels[position] for position in positions]
    if set(frame.schema.values()) in ({nw.Float32()}, {nw.Float64()}):
        table = Table(np.asarray(frame.to_numpy()))
    else:
        pairs = zip(frame.iter_columns(), kept_labels, strict=True)
        columns = (_from_series(series, column_of(label, name)) for series, label in pairs)
        table = _side_by_side(columns, frame.shape)

    def restore(filled: NDArray[Any], words: dict[int, Any] | None = None) -> Any:
        def column(position: int) -> Any:
            old = frame[:, position]
            new_series = partial(nw.new_series, old.name, backend=frame.implementation)
            if not (words and position in words):
                return new_series(filled[:, position])
            pairs = zip(old.to_list(), words[position], strict=True)
            new = new_series([word if own is None else own for own, word in pairs])
            return new.cast(old.dtype) if old.dtype in (nw.Categorical, nw.Enum) else new

        out = whole.with_columns(map(column, _with_gaps(table.values))).to_native()
        if not is_arrow:
            return out
        arrays = [column.combine_chunks() for column in out.columns]
        return type(X).from_arrays(arrays, names=labels, metadata=X.schema.metadata)

    return replace(table, columns=kept_labels, restore=restore)


def _is_row_index(label: Any, index_labels: list[Any]) -> bool:
    """A frame that came from pandas may hold its row index as a column, which is no feature."""
    return label in index_labels or bool(_STORED_INDEX.fullmatch(str(label)))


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
        nulls = X.is_null()
        index = None
    values = np.asarray(X)
    mask = np.asarray(nulls)
    # In a float, a null has become a NaN.
    is_hidden = values.ndim == 1 and values.dtype.kind != "f" and mask.any()
    return Table(values, mask if is_hidden else None, index=index)


def _with_gaps(values: NDArray[Any]) -> list[int]:
    """The positions of the columns that have any."""
    return [int(position) for position in np.flatnonzero(np.isnan(values).any(axis=0))]


def _side_by_side(columns: Iterable[_Column], shape: tuple[int, int]) -> Table:
    """One matrix, which is float32 if every column is, and the columns' levels."""
    values: NDArray[Any] = np.empty(shape, np.float32, order="F")
    levels = {}
    for position, column in enumerate(columns):
        if column.levels is not None:
            levels[position] = column.levels
        if values.dtype == np.float32 and not is_single(column.values.dtype):
            done = values[:, :position]
            values = np.empty(shape, order="F")
            values[:, :position] = done
        values[:, position] = column.values
    return Table(values, levels=levels)


def _from_pandas(series: Any, where: str) -> _Column:
    # Narwhals would guess the type of objects from the first few.
    if series.dtype == object or is_instance(series.dtype, "pandas", "SparseDtype"):
        items = np.asarray(series)
        if series.dtype == object and _has_text(items):
            nulls = nulls_among(items) | series.isna().to_numpy()
            return _coded(items, nulls, Levels([], is_category=True, is_text=True))
        return _Column(_checked(items, where))
    if is_instance(series.dtype, "pandas", "StringDtype") and series.count():
        codes, texts = series.factorize()
        levels = Levels(texts.tolist(), is_category=True, is_text=True)
        return _Column(np.where(codes < 0, np.nan, codes), levels)
    return _from_series(nw.from_native(series, series_only=True), where)


def _has_text(items: NDArray[Any]) -> bool:
    return any(issubclass(kind, str) for kind in set(map(type, items)))


def _from_series(series: Any, where: str) -> _Column:
    dtype = series.dtype
    if dtype.is_numeric() or dtype in (nw.Boolean, nw.Object):
        is_exotic = dtype in (nw.Decimal, nw.Int128, nw.UInt128)
        numbers = _checked((series.cast(nw.Float64) if is_exotic else series).to_numpy(), where)
        # To hold a NaN, polars makes float32 of small integers.
        return _Column(numbers.astype(np.float64, copy=False) if dtype.is_integer() else numbers)
    if _has_levels(series):
        # Every enum of polars has an order, whether or not that means anything.
        is_ordered = not series.implementation.is_polars() and nw.is_ordered_categorical(series)
        order = series.cat.get_categories().to_list() if is_ordered else []
        items = np.fromiter(series.to_list(), object, len(series))
        levels = Levels(order, is_category=True, is_text=dtype == nw.String, is_ordered=is_ordered)
        return _coded(items, series.is_null().to_numpy(), levels)
    if _is_all_gaps(series):
        return _Column(np.full(len(series), np.nan))
    if dtype == nw.Unknown:
        # What narwhals does not know may still be numbers to NumPy.
        return _Column(_checked(np.asarray(series.to_native()), where))
    example = "".join(
        f", with values such as {each}" for each in series.drop_nulls().head(1).to_list()
    )
    raise not_numeric(where, f"its dtype is {dtype}{example}")


def _has_levels(series: Any) -> bool:
    if series.dtype == nw.String:
        return bool(series.null_count() < len(series))
    return series.dtype in (nw.Categorical, nw.Enum)


def _is_all_gaps(series: Any) -> bool:
    """A column without rows, as in Dask's example of a frame, is judged by its type."""
    if len(series) == 0:
        return series.dtype in (nw.Unknown, nw.String)
    return bool(series.null_count() == len(series))


def _coded(items: NDArray[Any], nulls: NDArray[np.bool_], levels: Levels) -> _Column:
    """Gives codes to the items: first to the given levels, and then to the others as they come."""
    seen = items[~nulls]
    code_of = {level: code for code, level in enumerate(dict.fromkeys([*levels.values, *seen]))}
    codes = np.full(len(items), np.nan)
    codes[~nulls] = np.fromiter(map(code_of.__getitem__, seen), np.float64, len(seen))
    return _Column(codes, levels._replace(values=list(code_of)))


def _checked(column: NDArray[Any], where: str) -> NDArray[Any]:
    if column.dtype == object:
        return from_objects(column, where)
    if column.dtype.kind not in "biuf":
        raise not_numeric(where, f"its dtype is {column.dtype}")
    return column
