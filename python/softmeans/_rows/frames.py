"""Data frames and other tables whose columns may differ in type."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data


def is_instance(value: object, module: str, name: str) -> bool:
    """``isinstance`` for a class of an optional library, without importing that library."""
    cls = getattr(sys.modules.get(module), name, None)
    return cls is not None and isinstance(value, cls)


def feature_names_of(X: Any) -> NDArray[Any] | None:
    """A data frame's column names, by scikit-learn's rules."""
    if not hasattr(X, "columns"):
        return None
    if is_instance(X, "polars", "DataFrame"):
        # Older releases of scikit-learn do not recognise the frames of newer polars.
        return np.array(X.columns, dtype=object)
    probe = BaseEstimator()
    validate_data(probe, X, skip_check_array=True)
    return getattr(probe, "feature_names_in_", None)


def with_column_name(frame: Any, column: int, template: str) -> str:
    """One of the core's messages, which has ``{}`` where it mentions the column."""
    return template.format(f"{column} ({list(frame.columns)[column]!r})")


@contextmanager
def naming_columns(X: Any) -> Iterator[None]:
    """Adds a data frame's name for the column to the core's error about a value in it."""
    try:
        yield
    except ValueError as error:
        if hasattr(error, "about_column") and hasattr(X, "columns"):
            raise ValueError(with_column_name(X, *error.about_column)) from None
        raise


def with_gaps_filled(X: Any, filled: Any) -> Any:
    """The imputed values as the kind of table that ``X`` is. Complete columns stay as they are."""
    if is_instance(X, "pandas", "DataFrame"):
        out = X.copy()
        for p in np.flatnonzero(np.isnan(from_pandas(X)).any(axis=0)):
            out.isetitem(p, filled[:, p])
        return out
    if is_instance(X, "polars", "DataFrame"):
        gaps, series = np.isnan(from_polars(X)).any(axis=0), sys.modules["polars"].Series
        return X.with_columns(
            series(X.columns[p], filled[:, p]) for p in np.flatnonzero(gaps).tolist()
        )
    if is_instance(X, "pyarrow", "Table"):
        return type(X).from_arrays(list(filled.T), names=X.column_names)
    return np.ma.array(filled) if np.ma.isMaskedArray(X) else filled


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


def from_pandas(frame: Any) -> Any:
    dtypes = list(frame.dtypes)
    if len(set(dtypes)) == 1 and isinstance(dtypes[0], np.dtype) and dtypes[0].kind in "biufc":
        return frame.to_numpy()
    single = all(dtype.kind == "f" and dtype.itemsize <= 4 for dtype in dtypes)
    values = np.empty(frame.shape, np.float32 if single else np.float64, order="F")
    for p, (name, column) in enumerate(frame.items()):
        if column.dtype.kind in "biuf":
            values[:, p] = column.to_numpy(dtype=values.dtype, na_value=np.nan)
        elif column.dtype == object:
            values[:, [p]] = from_objects(column.to_numpy()[:, None], [name], "X")
        else:
            raise _not_numeric("X", name, f"its dtype is {column.dtype}")
    return values


def from_polars(frame: Any) -> Any:
    polars = sys.modules["polars"]
    for name, dtype in frame.schema.items():
        if not (dtype.is_numeric() or dtype == polars.Boolean):
            raise _not_numeric("X", name, f"its dtype is {dtype}")
    single = all(dtype == polars.Float32 for dtype in frame.dtypes)
    return frame.cast(polars.Float32 if single else polars.Float64).to_numpy()
