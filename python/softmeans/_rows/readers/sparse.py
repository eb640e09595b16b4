"""SciPy's sparse arrays and matrices, as the compressed rows that the core reads in place."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: The column indices and the row pointers, and the number of columns.
Pattern: TypeAlias = tuple[tuple[NDArray[Any], NDArray[Any]], int]


def as_compressed_rows(X: Any) -> Any:
    """``X`` itself if it is CSR. The core checks that, but SciPy must be asked to check others."""
    if X.format == "csr":
        return X
    try:
        if X.format == "coo":
            type(X)((X.data, (X.row, X.col)), shape=X.shape)
        elif X.format in ("csc", "bsr"):
            type(X)((X.data, X.indices, X.indptr), shape=X.shape).check_format()
            if (np.diff(X.indptr) < 0).any():
                raise ValueError("its pointers fall")
    except ValueError as error:
        raise ValueError(f"the sparse matrix is malformed: {error}") from error
    return X.tocsr()


def pattern_of(X: Any) -> Pattern:
    if X.indptr.shape != (X.shape[0] + 1,) or X.indices.ndim != 1 or X.data.ndim != 1:
        raise ValueError(
            f"the sparse matrix is malformed: its {X.shape[0]} rows have pointers of shape "
            f"{X.indptr.shape}, indices of shape {X.indices.shape} and values of {X.data.shape}"
        )
    if not {X.indices.dtype.kind, X.indptr.dtype.kind} <= {"i", "u"}:
        raise ValueError("the sparse matrix is malformed: its indices are not integers")
    dtype = np.int32 if X.indices.dtype == X.indptr.dtype == np.int32 else np.int64
    indices, starts = (np.require(part, dtype, ["C", "A"]) for part in (X.indices, X.indptr))
    return (indices, starts), X.shape[1]
