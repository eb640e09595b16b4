"""Data frames of any library that narwhals knows, and other tables of mixed types."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

#: A frame of sparse columns with more entries than this is not made dense.
_LARGE = 2**20


def is_instance(value: object, module: str, name: str) -> bool:
    """``isinstance`` for a class of an optional library, without importing that library."""
    cls = getattr(sys.modules.get(module), name, None)
    return cls is not None and isinstance(value, cls)


def is_pandas(X: Any) -> bool:
    return is_instance(X, "pandas", "DataFrame")


def is_dask_frame(X: Any) -> bool:
    return is_instance(X, "dask.dataframe", "DataFrame")


def _is_arrow(X: Any) -> bool:
    return is_instance(X, "pyarrow", "Table") or is_instance(X, "pyarrow", "RecordBatch")


def is_frame(X: Any) -> bool:
    """Whether it is a data frame in memory."""
    return nw.dependencies.is_into_dataframe(X) or _is_arrow(X)


def _wrapped(X: Any) -> Any:
    """The frame in narwhals. Its columns get numbers for names where their own may repeat."""
    if is_pandas(X):
        X = X.set_axis(range(X.shape[1]), axis=1)
    elif _is_arrow(X):
        X = sys.modules["pyarrow"].table(X.columns, names=list(map(str, range(X.num_columns))))
    return nw.from_native(X, eager_only=True)


def columns_of(X: Any) -> list[Any] | None:
    """The labels of a frame's columns, in memory or in Dask; ``None`` for any other table."""
    if is_dask_frame(X):
        return list(X.columns)
    if not is_frame(X):
        return None
    # In pyarrow, `columns` are the values.
    return list(X.column_names if _is_arrow(X) else X.columns)


def from_frame(X: Any, name: str = "X") -> NDArray[Any]:
    """The values, with NaN for the nulls. They are float32 if every column is."""
    dtypes = set(X.dtypes) if is_pandas(X) else set()
    if dtypes and all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes):
        # In one step, which matters for many columns. With one dtype it is usually a view.
        common = np.float32 if all(map(_is_single, dtypes)) else np.float64
        return np.asarray(X.to_numpy(common if len(dtypes) > 1 else None))
    frame, labels = _wrapped(X), columns_of(X) or []
    if not dtypes and set(frame.schema.values()) in ({nw.Float32()}, {nw.Float64()}):
        return np.asarray(frame.to_numpy())
    values = np.empty(frame.shape, np.float32, order="F")
    for p, (label, series) in enumerate(zip(labels, frame.iter_columns(), strict=True)):
        column = _from_series(series, label, name)
        if values.dtype == np.float32 and not _is_single(column.dtype):
            values, done = np.empty(frame.shape, order="F"), values[:, :p]
            values[:, :p] = done
        values[:, p] = column
    return values


def _is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "f" and dtype.itemsize <= 4


def _from_series(series: Any, label: Any, name: str) -> NDArray[Any]:
    dtype, native = series.dtype, series.to_native()
    if dtype in (nw.Decimal, nw.Int128, nw.UInt128):
        series = series.cast(nw.Float64)
    elif not (dtype.is_numeric() or dtype in (nw.Boolean, nw.Object, nw.Unknown)):
        raise _not_numeric(name, label, f"its dtype is {dtype}")
    # What narwhals does not know, such as a sparse column, may still be numbers to NumPy.
    column = np.asarray(native) if dtype == nw.Unknown else series.to_numpy()
    if column.dtype == object:
        return from_objects(column[:, None], [label], name)[:, 0]
    if column.dtype.kind not in "biuf":
        raise _not_numeric(name, label, f"its dtype is {column.dtype}")
    return column


def sparse_if_large(X: Any) -> Any:
    """A large pandas frame of columns that leave out zeros, as a sparse matrix; else ``X``."""
    if not is_pandas(X) or X.size <= _LARGE:
        return X
    dtypes = set(X.dtypes)
    is_sparse = all(
        is_instance(dtype, "pandas", "SparseDtype")
        and dtype.kind in "biuf"
        and dtype.fill_value == 0
        for dtype in dtypes
    )
    if not is_sparse:
        return X
    common = sys.modules["pandas"].SparseDtype(np.float64, 0)
    return (X if len(dtypes) == 1 else X.astype(common)).sparse.to_coo()


def with_gaps_filled(X: Any, values: Any, filled: NDArray[Any]) -> Any:
    """A copy of a frame with those ``values``; its columns with gaps come from ``filled``."""
    changed = np.flatnonzero(np.isnan(values).any(axis=0)).tolist()
    if is_pandas(X):
        out = X.copy()
        for p in changed:
            out.isetitem(p, filled[:, p])
        return out
    frame = _wrapped(X)
    names, backend = frame.columns, frame.implementation
    out = frame.with_columns(
        nw.new_series(names[p], filled[:, p], backend=backend) for p in changed
    )
    native = out.to_native()
    if not _is_arrow(X):
        return native
    return type(X).from_arrays(
        [column.combine_chunks() for column in native.columns], names=X.column_names
    )


def _not_numeric(name: str, column: object, what: str) -> ValueError:
    return ValueError(
        f"column {column!r} of {name} is not numeric: {what}. Drop it, or encode it as numbers"
    )


def from_objects(values: NDArray[Any], columns: Sequence[Any], name: str) -> NDArray[np.float64]:
    is_text = np.frompyfunc(lambda item: isinstance(item, str | bytes), 1, 1)
    text = np.argwhere(is_text(values).astype(bool).T)
    if len(text):
        p, i = text[0]
        raise _not_numeric(name, columns[p], f"row {i} holds the text {values[i, p]!r}")
    if pandas := sys.modules.get("pandas"):
        values = np.where(pandas.isna(values), np.nan, values)
    converted = np.empty(values.shape)
    for p, column in enumerate(columns):
        try:
            converted[:, p] = values[:, p]
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"column {column!r} of {name} is not numeric: {error}") from error
    return converted
