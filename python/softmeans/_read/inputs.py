"""What each kind of argument must be: rows, centres, weights or labels."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .matching import matched
from .numbers import nulls_among, numeric
from .readers.sparse import checked, sparse_rows
from .reading import read
from .table import Rows, Table


def read_table(X: Any, name: str = "X", *, lazy: bool = False, dense: bool = True) -> Table:
    """A table with one sample a row. Its values are not converted yet."""
    table = read(X, name, lazy=lazy, dense=dense)
    if not table.shape:
        raise TypeError(f"{name} must be a 2-D array or a data frame, got a {type(X).__name__}")
    check_shape(table.shape, name)
    return table


def check_shape(shape: tuple[Any, ...], name: str) -> None:
    wrong = f"{name} must be 2-D, one sample a row, but has shape {shape}."
    if len(shape) == 1:
        raise ValueError(
            f"{wrong} Reshape your data: {name}.reshape(-1, 1) for one feature, "
            f"{name}.reshape(1, -1) for one sample"
        )
    if len(shape) > 2:
        raise ValueError(
            f"{wrong} If the first axis counts the samples, such as series or pictures, pass "
            f"{name}.reshape({shape[0]}, -1). For the pixels of one image, use "
            f"softmeans.image.segment, or pass {name}.reshape(-1, {shape[-1]})"
        )
    for length, unit in zip(shape, ("sample", "feature"), strict=True):
        if length == 0:
            raise ValueError(
                f"{name} has 0 {unit}(s) (shape={shape}) while a minimum of 1 is required."
            )


def dense_numbers(table: Table, name: str) -> Table:
    if table.is_sparse:
        raise TypeError(f"{name} is a sparse matrix, but must be dense: pass {name}.toarray()")
    return numeric(table, name)


def rows_of(table: Table, weights: NDArray[np.float64] | None = None, first_row: int = 0) -> Rows:
    if table.is_sparse:
        return sparse_rows(table.values)._replace(weights=weights, factors=table.factors)
    values = numeric(table, "X").values
    return Rows(
        values, weights, first_row, table.mask, levels=table.n_levels, factors=table.factors
    )


def taken(table: Table, rows: Any) -> Table:
    """Some of the rows."""
    values = checked(table.values) if table.is_sparse else table.values
    mask = None if table.mask is None else table.mask[rows]
    return Table(
        values[rows],
        mask,
        table.columns,
        n_levels=table.n_levels,
        origins=table.origins,
        factors=table.factors,
    )


def read_matrix(X: Any, name: str, *, rows: Any = None, columns: Any = None) -> NDArray[Any]:
    """Dense numbers with NaN for gaps, in the order of the given labels of X's rows or columns."""
    table = dense_numbers(read_table(X, name), name)
    table = matched(table, rows, name, "X")
    return matched(table, columns, name, "X", axis=1).filled()


def read_doubles(X: Any, name: str, **labels: Any) -> NDArray[np.float64]:
    return read_matrix(X, name, **labels).astype(np.float64, copy=False)


def read_weights(sample_weight: Any, rows: Table) -> NDArray[np.float64] | None:
    return None if sample_weight is None else weights_of(read(sample_weight, "sample_weight"), rows)


def weights_of(table: Table, rows: Table, first_row: int = 0) -> NDArray[np.float64]:
    name = "sample_weight"
    n = rows.shape[0]
    if table.shape not in ((), (n,)):
        raise ValueError(f"{name} must have shape ({n},), got shape {table.shape}")
    try:
        table = dense_numbers(table, name)
    except ValueError as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from error
    if table.mask is not None:
        raise ValueError(
            f"{name} is masked or null at row {first_row + table.mask.argmax()}; to leave such "
            "rows out, fill those weights with 0"
        )
    weights = matched(table, rows.row_labels, name, "X").values.astype(np.float64, copy=False)
    return np.broadcast_to(weights, n)


def counted_by(weights: NDArray[Any] | None) -> NDArray[np.bool_] | None:
    """The rows that have a weight; ``None`` if all have."""
    return None if weights is None or weights.all() else weights != 0


def read_labels(labels: Any, name: str, rows: Any = None, other: str = "X") -> Table:
    """Labels of any kind, in the order of the given rows. The mask marks those that are missing."""
    table = read(labels, name)
    if len(table.shape) != 1 or table.is_sparse:
        raise ValueError(f"{name} must be 1-D, got shape {table.shape}")
    table = matched(table, rows, name, other)
    values = table.values
    missing = table.gaps.copy()
    if values.dtype == object:
        missing |= nulls_among(values)
    missing[~missing] = values[~missing] != values[~missing]
    return replace(table, mask=missing)
