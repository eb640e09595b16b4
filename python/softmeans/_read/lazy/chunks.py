"""The chunks of a Dask array: finding their sizes, and making whole rows of them."""

from __future__ import annotations

import uuid
from typing import Any

import dask.array as da
import dask.base
import numpy as np
from dask.delayed import delayed

#: Rows are not cut into blocks of fewer values, as each block costs a task in every pass.
_LEAST_BLOCK_VALUES = 2**20


def new_name(purpose: str) -> str:
    return f"softmeans-{purpose}-{uuid.uuid4().hex}"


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
    if X.numblocks[1] == 1 or not X.shape[0]:
        return X
    # Joining the columns makes the blocks larger, so cut the rows as many times finer.
    most = max(1, max(X.chunks[0]) // X.numblocks[1], _LEAST_BLOCK_VALUES // X.shape[1])
    lengths = [min(most, size - done) for size in X.chunks[0] for done in range(0, size, most)]
    return X.rechunk((tuple(lengths), X.shape[1]))
