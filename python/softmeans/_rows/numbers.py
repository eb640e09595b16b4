"""Turning what users pass into arrays that the core reads. The core checks the values."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .. import _core
from .frames import from_frame, from_objects, is_frame, is_instance
from .sparse import Pattern, as_compressed_rows, pattern_of


class Rows(NamedTuple):
    """A table in memory, as the core takes it."""

    #: n x d; or for a sparse table, its stored values as one column.
    values: NDArray[Any]
    weights: NDArray[np.float64] | None = None
    first_row: int = 0
    mask: NDArray[np.bool_] | None = None
    pattern: Pattern | None = None


def as_matrix(X: Any) -> Any:
    """``as_table``, except that sparse rows stay sparse, and masked ones masked."""
    if scipy.sparse.issparse(X):
        check_shape(X.shape, "X", type(X).__name__)
        return as_compressed_rows(X)
    if np.ma.is_masked(X) and X.dtype.kind in "biuf":
        return np.ma.array(as_table(X.data), mask=X.mask, copy=False)
    return as_table(X)


def as_rows(X: Any, sample_weight: Any = None, first_row: int = 0) -> Rows:
    X = as_matrix(X)
    weights = as_weights(sample_weight, X.shape[0])
    if scipy.sparse.issparse(X):
        pattern = pattern_of(X)
        return Rows(np.ascontiguousarray(readable(X.data))[:, None], weights, 0, None, pattern)
    return Rows(
        np.ma.getdata(X), weights, first_row, plain_flags(X.mask) if np.ma.is_masked(X) else None
    )


def rows_of(X: Any, rows: NDArray[Any]) -> Any:
    """Some rows of what ``as_matrix`` gave. SciPy trusts indices, so the core checks them."""
    if scipy.sparse.issparse(X):
        _core.check_rows(as_rows(X))
    return X[rows]


def as_table(X: Any, name: str = "X") -> NDArray[Any]:
    """A 2-D array of native floats or integers; ``X`` itself if it is one already."""
    refuse_other_containers(X, name)
    if is_frame(X):
        X = from_frame(X, name)
    elif np.ma.is_masked(X):
        X = X.astype(np.float64).filled(np.nan)
    try:
        values = np.asarray(X)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length: {error}") from error
    check_shape(values.shape, name, type(X).__name__)
    if values.dtype.kind in "OSUT":
        # A list with one text column becomes text throughout, so look at the original items.
        values = from_objects(np.asarray(X, dtype=object), range(values.shape[1]), name)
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
        return plain_flags(values).view(dtype)
    return np.require(values, dtype, ["ALIGNED"])


def plain_flags(flags: NDArray[Any]) -> NDArray[Any]:
    """Booleans whose bytes are 0 or 1. Any other is true too, as in Pillow's one-bit images."""
    stored = flags.view(np.uint8)
    return flags if stored.max(initial=0) <= 1 else np.not_equal(stored, 0)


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


def is_lazy(X: Any) -> bool:
    """Whether it is a Dask collection. An xarray is one only if its values are."""
    return hasattr(type(X), "__dask_graph__") and (
        not type(X).__module__.startswith("xarray") or X.__dask_graph__() is not None
    )


def refuse_other_containers(
    X: Any, name: str, readers: str = "pandas.read_csv, or numpy.load(path, mmap_mode='r')"
) -> None:
    if isinstance(X, str | bytes | os.PathLike):
        raise TypeError(
            f"{name} must hold the values, not a file name ({X!r}). Read the file "
            f"first, for example with {readers}"
        )
    if scipy.sparse.issparse(X):
        raise TypeError(f"{name} is a sparse matrix, but must be dense: pass {name}.toarray()")
    if is_instance(X, "polars", "LazyFrame"):
        raise TypeError(f"{name} is a lazy frame: pass {name}.collect()")
    if is_lazy(X):
        raise TypeError(
            f"{name} is a Dask collection, which would have to be gathered here. Pass "
            f"{name}.compute() or a sample of it; estimators take it as it is"
        )
