"""From Dask's frames, arrays and xarrays to a lazy array of whole rows, and back."""

from __future__ import annotations

import uuid
from typing import Any

import dask
import dask.array as da
import dask.base
import numpy as np
from dask.delayed import delayed
from dask.highlevelgraph import HighLevelGraph

from ..arrays import as_weights, check_shape, is_lazy, readable_dtype
from ..frames import from_frame, is_dask_frame, is_instance
from . import tasks


def new_name(purpose: str) -> str:
    return f"softmeans-{purpose}-{uuid.uuid4().hex}"


def as_array(X: Any, name: str) -> Any:
    """The collection as a Dask array, whose chunks may be of unknown size."""
    if dask.config.get("array.query-planning", False) or (
        isinstance(X, da.Array) and hasattr(X, "expr")
    ):
        raise TypeError(
            f"{name} cannot be read with Dask's query planning for arrays; set the option "
            "array.query-planning to False before dask.array is first imported"
        )
    if is_dask_frame(X):
        # The empty example fails now for a column that is not numeric.
        dtype, parts, own = (
            readable_dtype(from_frame(X._meta, name).dtype),
            X.to_delayed(),
            new_name("values"),
        )
        layer: dict[Any, Any] = {
            (own, k, 0): (tasks.partition_values, part.key, dtype) for k, part in enumerate(parts)
        }
        # All partitions come with the one graph.
        graph = HighLevelGraph.from_collections(own, layer, parts[:1])
        return da.Array(graph, own, ((np.nan,) * len(parts), (len(X.columns),)), dtype)
    if is_instance(X, "dask.dataframe", "Series"):
        return as_array(X.to_frame(), name)[:, 0]
    array = X.data if is_instance(X, "xarray", "DataArray") else X
    if not isinstance(array, da.Array):
        raise TypeError(
            f"{name} must be a Dask array or frame, or a DataArray, got a {type(X).__name__}"
        )
    return array


def with_known_chunks(array: Any, get: Any) -> Any:
    """The array with the sizes of its chunks, which costs a pass if they are unknown."""
    if not np.isnan(sum(array.shape)):
        return array
    blocks = array.to_delayed()
    shapes = dask.base.compute(*map(delayed(np.shape), blocks.ravel()), scheduler=get)
    grid = np.reshape(shapes, (*blocks.shape, array.ndim))
    chunks = [
        tuple(np.moveaxis(grid[..., axis], axis, 0).reshape(count, -1)[:, 0].tolist())
        for axis, count in enumerate(blocks.shape)
    ]
    return da.Array(array.dask, array.name, tuple(chunks), meta=array._meta)


def whole_rows(X: Any) -> Any:
    check_shape(X.shape, "X", "Dask array")
    if X.numblocks[1] == 1:
        return X
    # Joining the columns makes the blocks larger, so cut the rows as many times finer.
    most = max(1, max(X.chunks[0]) // X.numblocks[1], 2**20 // X.shape[1])
    lengths = [min(most, size - done) for size in X.chunks[0] for done in range(0, size, most)]
    return X.rechunk((tuple(lengths), X.shape[1]))


def matching_weights(sample_weight: Any, X: Any, get: Any) -> Any:
    """The weights, in the chunks of the rows."""
    if not is_lazy(sample_weight):
        weights = as_weights(sample_weight, X.shape[0])
        return da.from_array(weights, chunks=(X.chunks[0],), name=new_name("weights"))
    lazy = with_known_chunks(as_array(sample_weight, "sample_weight"), get)
    if lazy.shape != X.shape[:1]:
        raise ValueError(f"sample_weight must have shape {X.shape[:1]}, got shape {lazy.shape}")
    return lazy.rechunk((X.chunks[0],))


def as_frame(array: Any, columns: Any, source: Any) -> Any:
    """A lazy matrix as a Dask frame, on the index of its ``source`` if that is one."""
    import dask.dataframe as dd

    if not is_dask_frame(source):
        return dd.from_dask_array(array, columns=list(columns))
    # Dask may join partitions as it optimises a frame, so `source.index` need not match the blocks.
    pairs = zip(array.to_delayed().ravel(), source.to_delayed(), strict=True)
    frames = [delayed(tasks.partition_like)(block, part, list(columns)) for block, part in pairs]
    example = tasks.partition_like(
        np.empty((0, len(columns)), array.dtype), source._meta, list(columns)
    )
    return dd.from_delayed(frames, meta=example, verify_meta=False)
