"""Putting rows into each container, and reading them back by hand."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import scipy.sparse
import xarray

from .rows import BOOLEAN, CODES, ORDERED, TEXT, UNORDERED

_NULLABLE = {"f8": "f8", "f4": "f4", "i4": "Int32"}


def day(number):
    return pd.Timestamp("2020-01-01") + pd.Timedelta(days=number)


def _numbers(rows):
    """Floats, with declared codes as the user has them."""
    values = rows.values.copy()
    for position, kind in enumerate(rows.kinds):
        if kind is CODES:
            values[:, position] = np.array(_items(values[:, position], kind), float)
    return values


def _items(column, kind):
    return [None if np.isnan(code) else kind.levels[int(code)] for code in column]


def array(rows):
    return _numbers(rows).astype(rows.dtype)


def masked(rows):
    values = _numbers(rows)
    return np.ma.array(np.nan_to_num(values, nan=-99).astype(rows.dtype), mask=np.isnan(values))


def nested_list(rows):
    return masked(rows).tolist()


def sparse(rows):
    return scipy.sparse.csr_array(array(rows))


def labelled_array(rows):
    return xarray.DataArray(array(rows), {"row": rows.row_labels, "column": rows.column_labels})


def pandas_frame(rows):
    has_gaps = np.isnan(rows.values).any()
    numbers = _NULLABLE[rows.dtype] if has_gaps else rows.dtype
    types = {
        BOOLEAN: "boolean" if has_gaps else bool,
        ORDERED: pd.CategoricalDtype(ORDERED.levels, ordered=True),
        UNORDERED: pd.CategoricalDtype(UNORDERED.levels),
        TEXT: "string",
    }
    if not any(kind.levels for kind in rows.kinds):
        return pd.DataFrame(rows.values, rows.row_labels, rows.column_labels).astype(numbers)
    columns = {
        label: pd.array(_items(column, kind) if kind.levels else column, types.get(kind, numbers))
        for label, kind, column in zip(rows.column_labels, rows.kinds, rows.values.T, strict=True)
    }
    return pd.DataFrame(columns, rows.row_labels)


def arrow_table(rows):
    return pa.Table.from_pandas(pandas_frame(rows), preserve_index=False)


def polars_frame(rows):
    return pl.from_arrow(arrow_table(rows))


def weights_for(rows, X):
    """A series beside a frame of pandas, and otherwise an array."""
    if rows.weights is None or not isinstance(X, pd.DataFrame):
        return rows.weights
    return pd.Series(rows.weights, rows.row_labels)


def values_in(X, kinds):
    """What `Rows.values` would be for the content of any container."""
    if isinstance(X, pl.DataFrame | pa.Table):
        X = pd.DataFrame(pa.table(X).to_pydict())
    items = X.astype(object).to_numpy(na_value=np.nan) if isinstance(X, pd.DataFrame) else X
    items = np.ma.filled(np.ma.array(items, dtype=object), np.nan)
    for position, kind in enumerate(kinds):
        codes = {level: code for code, level in enumerate(kind.levels)}
        items[:, position] = [codes.get(item, item) for item in items[:, position]]
    return items.astype(float)
