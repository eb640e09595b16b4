"""Data frames and series: of pandas, and of any other library that narwhals knows."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from dataclasses import replace
from itertools import starmap
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ..faults import Where
from ..numbers import is_single, starts_of
from ..table import Column, Table, is_instance
from .columns import from_pandas, from_series, is_numpy_number, side_by_side
from .filling import pandas_with_levels, series_with_levels

#: A frame of sparse columns with more entries than this, 8 MB of doubles, is not made dense.
_LARGE = 2**20
#: What pandas and Dask call an index without a name when they store it as a column.
_STORED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")


def read_pandas(X: Any, name: str) -> Table:
    labels = list(X.columns)
    dtypes = list(X.dtypes)
    distinct = set(dtypes)
    if distinct and all(map(is_numpy_number, distinct)):
        # In one step, which matters for many columns. With one dtype it is usually a view.
        common = np.float32 if all(map(is_single, distinct)) else np.float64
        is_mixed = len(distinct) > 1
        values = np.asarray(X.to_numpy(common if is_mixed else None))
        table = Table(values, dtypes=dtypes, is_own=is_mixed and values.flags.writeable)
    else:
        places = [Where(label, name, "pandas") for label in labels]
        table = side_by_side((series for _, series in X.items()), from_pandas, places, len(X))

    def exact(position: int) -> NDArray[Any]:
        series = X.iloc[:, position]
        return np.asarray(series.to_numpy(None if is_numpy_number(series.dtype) else object))

    def fill(changes: dict[int, Column]) -> Any:
        out = X.copy()
        for position, column in changes.items():
            new = (
                pandas_with_levels(X.iloc[:, position], column) if column.levels else column.values
            )
            out.isetitem(position, new)
        return out

    table = replace(table, columns=labels, index=X.index, library="pandas", exact=exact)
    return _filled_by(fill, table)


def _filled_by(fill: Callable[[dict[int, Column]], Any], table: Table) -> Table:
    """The frame's table, which leaves the columns without gaps as they are when it is restored."""

    def restore(filled: NDArray[Any]) -> Any:
        with_gaps = np.flatnonzero(np.isnan(table.values).any(axis=0)).tolist()
        return fill({position: Column(filled[:, position]) for position in with_gaps})

    return replace(table, fill=fill, restore=restore)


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
    starts = starts_of(map(len, rows))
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
    library = frame.implementation.value
    if set(frame.schema.values()) in ({nw.Float32()}, {nw.Float64()}):
        table = Table(np.asarray(frame.to_numpy()))
    else:
        places = [Where(label, name, library) for label in kept_labels]
        table = side_by_side(frame.iter_columns(), from_series, places, len(frame))

    def exact(position: int) -> NDArray[Any]:
        series = frame[:, position]
        if series.dtype in (nw.Int64, nw.UInt64):
            return np.asarray(series.fill_null(0).to_numpy())
        return np.fromiter(series.to_list(), object, len(series))

    def changed(position: int, column: Column) -> Any:
        old = frame[:, position]
        if column.levels:
            return series_with_levels(old, column)
        return nw.new_series(old.name, column.values, backend=frame.implementation)

    def fill(changes: dict[int, Column]) -> Any:
        out = whole.with_columns(starmap(changed, changes.items())).to_native()
        if not is_arrow:
            return out
        arrays = [column.combine_chunks() for column in out.columns]
        return type(X).from_arrays(arrays, names=labels, metadata=X.schema.metadata)

    return _filled_by(fill, replace(table, columns=kept_labels, library=library, exact=exact))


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
