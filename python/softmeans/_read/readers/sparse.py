"""SciPy's sparse arrays and matrices, as the compressed rows that the core reads in place."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _core
from ..numbers import readable
from ..table import Indices, Pattern, Rows, Table

#: How many rows are searched for repeated entries at a time, so that the copy stays small.
_STEP = 2**14


def read_sparse(X: Any, name: str) -> Table:
    if X.ndim != 2:
        return Table(X)
    X = _compressed(X)
    if X.dtype == bool and _has_repeats(X):
        # The core would add them up, but to SciPy, true and true are true.
        X = X.copy()
        X.sum_duplicates()
    return Table(X)


def sparse_rows(X: Any) -> Rows:
    if not _has_fitting_shapes(X):
        raise ValueError(
            f"the sparse matrix is malformed: its {X.shape[0]} rows have pointers of shape "
            f"{X.indptr.shape}, indices of shape {X.indices.shape} and values of {X.data.shape}"
        )
    if not {X.indices.dtype.kind, X.indptr.dtype.kind} <= {"i", "u"}:
        raise ValueError("the sparse matrix is malformed: its indices are not integers")
    dtype = np.int32 if X.indices.dtype == X.indptr.dtype == np.int32 else np.int64
    indices = Indices(
        columns=np.require(X.indices, dtype, ["C", "A"]),
        starts=np.require(X.indptr, dtype, ["C", "A"]),
    )
    values = np.ascontiguousarray(readable(X.data))[:, None]
    return Rows(values, pattern=Pattern(indices, n_columns=X.shape[1]))


def _has_fitting_shapes(X: Any) -> bool:
    has_all_pointers = X.indptr.shape == (X.shape[0] + 1,)
    return bool(has_all_pointers and X.indices.ndim == 1 and X.data.ndim == 1)


def checked(X: Any) -> Any:
    """SciPy trusts indices, so the core checks them before SciPy works on the rows."""
    _core.check_rows(sparse_rows(X))
    return X


def _has_repeats(X: Any) -> bool:
    if checked(X).has_canonical_format:
        return False
    parts = (X[first : first + _STEP].copy() for first in range(0, X.shape[0], _STEP))
    return any(part.nnz != part.tocoo().tocsr().nnz for part in parts)


def _compressed(X: Any) -> Any:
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
