"""The fitted rows, as the plots need them."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .._columns.measure import as_stored, unit_rows
from .._columns.recoding import as_indicators
from .._read.inputs import read_table, taken
from .._read.matching import matched
from .._read.table import Table
from .._results.memberships import peaks
from .._results.result import ClusteringResult


def fitted_rows(result: ClusteringResult, X: Any) -> Table:
    if not isinstance(result.labels, np.ndarray) or not len(result.labels):
        raise ValueError(
            "plots need each row's results in memory, but this model was fitted in Dask or made "
            "from centres; fit rows in memory, such as X.compute() or a sample, and plot those"
        )
    values = read_table(X, dense=False)
    shape = (len(result.labels), result._n_columns)
    if values.shape != shape:
        raise ValueError(
            f"X must be the rows in memory that the model was fitted to, of shape {shape}; got "
            f"shape {values.shape}"
        )
    return matched(as_stored(result, values), result.index, "X", "the fitted rows")


def seen(result: ClusteringResult, values: Table, rows: NDArray[Any]) -> Any:
    """Some rows in float64, as the model saw them: with a column for each feature."""
    shown = (
        unit_rows(taken(values, rows), result.correlation) if result.cosine else taken(values, rows)
    )
    return (shown.values if shown.is_sparse else as_indicators(shown)).astype(np.float64)


def completed(result: ClusteringResult, values: Table, rows: NDArray[Any]) -> Any:
    """The same, with each gap at its centre's value."""
    shown, labels = seen(result, values, rows), result.labels[rows]
    if not scipy.sparse.issparse(shown):
        return np.where(np.isnan(shown), result.cluster_centers[labels], shown)
    shown = shown.tocoo()
    gaps = np.isnan(shown.data)
    shown.data[gaps] = result.cluster_centers[labels[shown.row[gaps]], shown.col[gaps]]
    return shown.tocsr()


def representatives(result: ClusteringResult, values: Table) -> NDArray[Any]:
    """The centres, or the exemplars where a centre may lie outside its cluster."""
    if not result._is_graph or result.exemplars is None:
        return result.cluster_centers
    rows = completed(result, values, result.exemplars)
    rows = rows.toarray() if scipy.sparse.issparse(rows) else rows
    return np.where(result.exemplars[:, None] < 0, result.cluster_centers, rows)


def even_sample(rows: NDArray[Any], count: int) -> NDArray[Any]:
    if count < 1:
        raise ValueError(f"the most points or lines to draw must be at least 1, got {count!r}")
    return (
        rows if len(rows) <= count else np.random.default_rng(0).choice(rows, count, replace=False)
    )


def top_of(result: ClusteringResult, rows: NDArray[Any]) -> NDArray[Any]:
    """The rows' largest memberships; 1 if none were stored."""
    return np.ones(len(rows)) if result.memberships is None else peaks(result.memberships[rows])
