"""Rows as the cosine sees them, for the indices and plots that take a model's rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from .arrays import as_doubles


def unit_rows(X: Any) -> Any:
    """A copy with rows of unit length, as if their gaps were like the rest. Zeros stay zeros."""
    if scipy.sparse.issparse(X):
        X = X.astype(np.float64)
        X.sum_duplicates()
        values, counts = X.data, np.diff(X.indptr)
    else:
        X = as_doubles(X, "X").copy(order="C")
        values, counts = X.reshape(-1), np.full(len(X), X.shape[1])
    counts, d, gaps = counts[counts > 0], X.shape[1], np.isnan(values)
    starts = np.cumsum(counts) - counts
    # Unlike a sum of squares, hypot neither overflows nor vanishes.
    lengths = np.hypot.reduceat(np.where(gaps, 0, np.abs(values)), starts)
    lengths *= np.sqrt(d / np.maximum(d - np.add.reduceat(gaps, starts, dtype=np.intp), 1))
    values /= np.repeat(np.where(lengths > 0, lengths, 1), counts)
    return X
