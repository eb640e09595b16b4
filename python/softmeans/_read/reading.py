"""Choosing the reader for a container. Nothing after this looks at the container itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import scipy.sparse

from .readers import arrays, frames, nested, sparse, unknown
from .table import Table, is_instance


def is_lazy(X: Any) -> bool:
    """Whether it is a Dask collection. An xarray is one only if its values are."""
    return hasattr(type(X), "__dask_graph__") and (
        not type(X).__module__.startswith("xarray") or X.__dask_graph__() is not None
    )


def read(X: Any, name: str, *, lazy: bool = False, dense: bool = True) -> Table:
    """The table of the argument ``name``, which may be in Dask only if ``lazy``.

    Unless it must be ``dense``, a large frame of sparse columns stays sparse. A table that has
    been read passes through.
    """
    if isinstance(X, Table):
        return X
    # Some of these offer NumPy an array, only to fail then. SciPy has a matrix that is a dict.
    if isinstance(X, str | bytes) or (unknown.advice_for(X) and not scipy.sparse.issparse(X)):
        raise unknown.refusal(X, name)
    if is_instance(X, "xarray", "DataArray"):
        return arrays.labelled(read(X.data, name, lazy=lazy), X)
    if is_lazy(X):
        if not lazy:
            raise TypeError(
                f"{name} is a Dask collection, which would have to be gathered here. Pass "
                f"{name}.compute() or a sample of it; estimators take it as it is"
            )
        from .lazy.reader import read_lazy

        return read_lazy(X, name)
    if not dense and frames.is_large_and_sparse(X):
        return frames.read_sparse_pandas(X, name)
    for knows, reader in _READERS:
        if knows(X):
            return reader(X, name)
    raise unknown.refusal(X, name)


def _read_nested(X: Any, name: str) -> Table:
    def read_item(item: Any) -> Table:
        table = read(item, name if nested.is_nested(item) else f"{name}[i]")
        if table.is_sparse:
            raise TypeError(f"{name} is a list of sparse rows: pass scipy.sparse.vstack({name})")
        return table

    return nested.read_nested(X, name, read_item)


#: The first that knows a container reads it.
_READERS: list[tuple[Callable[[Any], bool], Callable[[Any, str], Table]]] = [
    (lambda X: is_instance(X, "numpy", "ndarray"), arrays.read_array),
    (scipy.sparse.issparse, sparse.read_sparse),
    (lambda X: is_instance(X, "pandas", "DataFrame"), frames.read_pandas),
    (frames.is_frame, frames.read_frame),
    (frames.is_series, frames.read_series),
    (lambda X: is_instance(X, "PIL.Image", "Image"), arrays.read_picture),
    (arrays.offers_array, arrays.read_array),
    (nested.is_nested, _read_nested),
]
