"""Turning what users pass into arrays that the core reads. The core checks the values."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray


class Rows(NamedTuple):
    """A table in memory, as the core takes it."""

    values: NDArray[Any]
    weights: NDArray[np.float64] | None = None
    first_row: int = 0


def is_instance(value: object, module: str, name: str) -> bool:
    """``isinstance`` for a class of an optional library, without importing that library."""
    cls = getattr(sys.modules.get(module), name, None)
    return cls is not None and isinstance(value, cls)


def as_rows(X: Any, sample_weight: Any = None) -> Rows:
    values = as_table(X)
    return Rows(values, as_weights(sample_weight, len(values)))


def as_table(X: Any, name: str = "X") -> NDArray[Any]:
    """A 2-D array of native floats or integers; ``X`` itself if it is one already."""
    _refuse_other_containers(X, name)
    if is_instance(X, "pandas", "DataFrame"):
        X = _from_pandas(X)
    elif is_instance(X, "polars", "DataFrame"):
        X = _from_polars(X)
    elif np.ma.is_masked(X):
        X = X.astype(np.float64).filled(np.nan)
    try:
        values = np.asarray(X)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length: {error}") from error
    check_shape(values.shape, name, type(X).__name__)
    if values.dtype.kind in "OSUT":
        # A list with one text column becomes text throughout, so look at the original items.
        values = _from_objects(np.asarray(X, dtype=object), range(values.shape[1]), name)
    return readable(values, name)


def as_doubles(X: Any, name: str) -> NDArray[np.float64]:
    return as_table(X, name).astype(np.float64, copy=False)


def check_shape(shape: tuple[Any, ...], name: str, kind: str) -> None:
    if len(shape) == 0:
        raise TypeError(f"{name} must be a 2-D array or a data frame, got a {kind}")
    if len(shape) == 1:
        raise ValueError(
            f"{name} must be 2-D, one sample a row, but has shape {shape}. Reshape your data: "
            f"{name}.reshape(-1, 1) for one feature, {name}.reshape(1, -1) for one sample"
        )
    if len(shape) > 2:
        raise ValueError(
            f"{name} must be 2-D, one sample a row, but has shape {shape}. To cluster the pixels "
            f"of an image, pass {name}.reshape(-1, {shape[-1]})"
        )
    for length, unit in zip(shape, ("sample", "feature"), strict=True):
        if length == 0:
            raise ValueError(
                f"{name} has 0 {unit}(s) (shape={shape}) while a minimum of 1 is required."
            )


def readable_dtype(dtype: np.dtype[Any], name: str = "X") -> np.dtype[Any]:
    """The nearest dtype that the core reads."""
    if dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {name} has dtype {dtype}")
    if dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold numbers, but has dtype {dtype}")
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("=")


def readable(values: NDArray[Any], name: str = "X") -> NDArray[Any]:
    dtype = readable_dtype(values.dtype, name)
    if values.dtype.kind == "b":
        return values.view(dtype)
    return np.require(values, dtype, ["ALIGNED"])


def as_weights(sample_weight: Any, n: int) -> NDArray[np.float64] | None:
    if sample_weight is None:
        return None
    try:
        weights = np.asarray(sample_weight)
        if weights.dtype.kind not in "biufO":
            raise TypeError(f"its dtype is {weights.dtype}")
        weights = np.require(weights, np.float64, ["ALIGNED"])
    except (TypeError, ValueError) as error:
        raise TypeError(f"sample_weight must hold real numbers: {error}") from error
    if weights.ndim == 0:
        return np.broadcast_to(weights, n)
    if weights.shape != (n,):
        raise ValueError(f"sample_weight must have shape ({n},), got shape {weights.shape}")
    return weights


@contextmanager
def naming_columns(X: Any) -> Iterator[None]:
    """Adds a data frame's name for the column to the core's error about a value in it."""
    try:
        yield
    except ValueError as error:
        if hasattr(error, "column") and hasattr(X, "columns"):
            where = f"column {error.column}"
            named = f"{where} ({list(X.columns)[error.column]!r})"
            raise ValueError(str(error).replace(where, named)) from None
        raise


def _refuse_other_containers(X: Any, name: str) -> None:
    if isinstance(X, str | bytes | os.PathLike):
        raise TypeError(
            f"{name} must be an array or a data frame, not a file name ({X!r}). Read the file "
            "first, for example with pandas.read_csv, or numpy.load(path, mmap_mode='r')"
        )
    if scipy.sparse.issparse(X):
        raise TypeError(f"{name} is a sparse matrix, but dense data are needed: pass X.toarray()")
    if is_instance(X, "polars", "LazyFrame"):
        raise TypeError(f"{name} is a lazy frame: pass {name}.collect()")
    if hasattr(X, "__dask_graph__") and X.__dask_graph__() is not None:
        raise TypeError(
            f"{name} is a Dask collection, which would have to be gathered here. Pass "
            f"{name}.compute() or a sample of it; estimators also take a Dask array"
        )


def _not_numeric(name: str, column: object, what: str) -> ValueError:
    return ValueError(
        f"column {column!r} of {name} is not numeric: {what}. Drop it, or encode it as numbers"
    )


def _from_objects(values: NDArray[Any], columns: Sequence[Any], name: str) -> NDArray[np.float64]:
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


def _from_pandas(frame: Any) -> Any:
    dtypes = list(frame.dtypes)
    if len(set(dtypes)) == 1 and isinstance(dtypes[0], np.dtype) and dtypes[0].kind in "biufc":
        return frame.to_numpy()
    single = all(dtype.kind == "f" and dtype.itemsize <= 4 for dtype in dtypes)
    values = np.empty(frame.shape, np.float32 if single else np.float64, order="F")
    for p, (name, column) in enumerate(frame.items()):
        if column.dtype.kind in "biuf":
            values[:, p] = column.to_numpy(dtype=values.dtype, na_value=np.nan)
        elif column.dtype == object:
            values[:, [p]] = _from_objects(column.to_numpy()[:, None], [name], "X")
        else:
            raise _not_numeric("X", name, f"its dtype is {column.dtype}")
    return values


def _from_polars(frame: Any) -> Any:
    polars = sys.modules["polars"]
    for name, dtype in frame.schema.items():
        if not (dtype.is_numeric() or dtype == polars.Boolean):
            raise _not_numeric("X", name, f"its dtype is {dtype}")
    single = all(dtype == polars.Float32 for dtype in frame.dtypes)
    return frame.cast(polars.Float32 if single else polars.Float64).to_numpy()
