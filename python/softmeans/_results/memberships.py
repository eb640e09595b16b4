"""What is asked of a matrix of memberships, whether it is dense, sparse or lazy."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse


def peaks(memberships: Any) -> Any:
    """Each row's largest."""
    if hasattr(memberships, "map_blocks"):
        # Dask's own max fails on a block without rows.
        return memberships.map_blocks(peaks, drop_axis=1, meta=np.empty(0, memberships.dtype))
    if not scipy.sparse.issparse(memberships):
        return memberships.max(axis=1)
    found = np.zeros(memberships.shape[0], memberships.dtype)
    has_any = np.diff(memberships.indptr) > 0
    found[has_any] = np.maximum.reduceat(memberships.data, memberships.indptr[:-1][has_any])
    return found


def columns_in_order(matrix: Any, order: list[int]) -> Any:
    """A copy of a matrix in memory, in which column k is the old ``order[k]``."""
    if scipy.sparse.issparse(matrix):
        return matrix[:, order].sorted_indices()
    return np.take(matrix, order, axis=1)
