"""Choosing the reader for a container. Nothing after this looks at the container itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import scipy.sparse

from .faults import refuse
from .readers import arrays, frames, nested, sparse, unknown
from .readers.wrapped import unwrapped
from .table import Table, is_instance


def is_lazy(X: Any) -> bool:
    """Whether it is a Dask collection. An xarray is one only if its values are."""
    X = unwrapped(X)
    if not hasattr(type(X), "__dask_graph__"):
        return False
    is_xarray = type(X).__module__.startswith("xarray")
    return not is_xarray or X.__dask_graph__() is not None


def refuse_lazy(X: Any, purpose: str) -> None:
    """Fails for rows in Dask, and names the function that needs them in memory."""
    if is_lazy(X) and not _is_refused_outright(X):
        raise _not_in_memory("X", f"for {purpose}")


def _not_in_memory(name: str, where: str) -> TypeError:
    return TypeError(
        f"{name} is a Dask collection, which would have to be gathered {where}. Pass "
        f"{name}.compute() or a sample of it; only fit and the predictions leave their rows in Dask"
    )


def read(X: Any, name: str, *, lazy: bool = False, dense: bool = True) -> Table:
    """The table of the argument ``name``, which may be in Dask only if ``lazy``.

    Unless it must be ``dense``, a large frame of sparse columns stays sparse. A table that has
    been read passes through.
    """
    if isinstance(X, Table):
        return X
    X = unwrapped(X)
    if _is_refused_outright(X):
        raise unknown.refusal(X, name)
    if is_instance(X, "xarray", "DataArray"):
        return arrays.labelled(read(X.data, name, lazy=lazy), X)
    if is_lazy(X):
        if not lazy:
            raise _not_in_memory(name, "here")
        from .lazy.reader import read_lazy

        return read_lazy(X, name)
    if not dense and frames.is_large_and_sparse(X):
        return frames.read_sparse_pandas(X, name)
    for reader in _READERS:
        if reader.knows(X):
            return reader.read(X, name)
    raise unknown.refusal(X, name)


def _is_refused_outright(X: Any) -> bool:
    """Some of these offer NumPy an array, only to fail then."""
    if isinstance(X, str | bytes):
        return True
    # SciPy has a matrix that is a dict.
    return unknown.advice_for(X) is not None and not scipy.sparse.issparse(X)


def _read_nested(X: Any, name: str) -> Table:
    def read_item(item: Any) -> Table:
        table = read(item, name if nested.is_nested(item) else f"{name}[i]")
        if table.is_sparse:
            raise TypeError(f"{name} is a list of sparse rows: pass scipy.sparse.vstack({name})")
        refuse(table.faults.values())
        return table

    return nested.read_nested(X, name, read_item)


class _Reader(NamedTuple):
    knows: Callable[[Any], bool]
    read: Callable[[Any, str], Table]


#: The first that knows a container reads it.
_READERS = [
    _Reader(lambda X: is_instance(X, "numpy", "ndarray"), arrays.read_array),
    _Reader(scipy.sparse.issparse, sparse.read_sparse),
    _Reader(lambda X: is_instance(X, "pandas", "DataFrame"), frames.read_pandas),
    _Reader(frames.is_frame, frames.read_frame),
    _Reader(frames.is_series, frames.read_series),
    _Reader(lambda X: is_instance(X, "PIL.Image", "Image"), arrays.read_picture),
    _Reader(arrays.offers_array, arrays.read_array),
    _Reader(nested.is_nested, _read_nested),
]
