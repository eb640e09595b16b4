"""Rows as the cosine sees them, for the indices and plots that take a model's rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from .arrays import as_doubles


def unit_rows(X: Any) -> Any:
    """A copy with rows of unit length, as if their gaps were like the rest. Zeros stay zeros."""
    d = X.shape[1]
    if not scipy.sparse.issparse(X):
        X = as_doubles(X, "X")
        X = X / _largest(X)
        lengths = np.sqrt(np.nansum(X**2, axis=1) * d / np.maximum((~np.isnan(X)).sum(axis=1), 1))
        return X / np.where(lengths > 0, lengths, 1)[:, None]
    X = X.astype(np.float64)
    X.sum_duplicates()
    X.data /= _largest(X.data)
    rows, gaps = np.repeat(np.arange(X.shape[0]), np.diff(X.indptr)), np.isnan(X.data)
    squares, lacking = (np.bincount(rows, part) for part in (np.where(gaps, 0, X.data**2), gaps))
    lengths = np.sqrt(squares * d / np.maximum(d - lacking, 1))
    X.data /= np.where(lengths > 0, lengths, 1)[rows]
    return X


def _largest(values: Any) -> float:
    """What to divide by first, so that squares neither overflow nor vanish."""
    return float(np.nanmax(np.abs(values), initial=0)) or 1.0
