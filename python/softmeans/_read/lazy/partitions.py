"""Whether a Dask collection keeps its rows in order, and what to do where it does not.

Without a cluster, Dask shuffles through files, to which its threads append as they finish. So after
a shuffle, a merge or a sort with ties, each computation gives a partition's rows in another order,
and a row's position means nothing.
"""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import NDArray


class Partitions:
    def __init__(self, collection: Any, parser: Any = None) -> None:
        self.collection = collection
        #: For a frame, the ``reader.Parser`` that gives a partition's values.
        self.parser = parser
        self.is_array = isinstance(collection, da.Array)

    @cached_property
    def is_ordered(self) -> bool:
        if not self.is_array:
            return _keeps_order(self.collection)
        # An array that was made from such a frame shows it only by the key of those files.
        layers = (each for each in self.collection.dask.layers.values() if each.is_materialized())
        return not any("zpartd-" in str(key) for layer in layers for key in layer)


def _keeps_order(frame: Any) -> bool:
    steps = {step._name: step for step in frame.optimize(fuse=False).expr.walk()}

    @cache
    def keeps(name: str) -> bool:
        step = steps[name]
        kind = type(step).__name__
        if kind == "DiskShuffle":
            return False
        is_scalar = getattr(step._meta, "ndim", 0) == 0
        if is_scalar or all(keeps(earlier._name) for earlier in step.dependencies()):
            return True
        if kind not in ("SortValuesBlockwise", "SortIndexBlockwise"):
            return False
        # Sorting settles the order, but for ties. Finding out costs a pass.
        by = step.sort_kwargs["by"] if kind == "SortValuesBlockwise" else None
        return not _collection_of(step).map_partitions(_ties, by, meta=(None, bool)).any().compute()

    has_shuffle = any(type(step).__name__ == "DiskShuffle" for step in steps.values())
    # The walk begins at the frame itself.
    last_step = next(iter(steps))
    return not has_shuffle or keeps(last_step)


def _collection_of(step: Any) -> Any:
    from dask.dataframe import DataFrame, Series

    return (DataFrame if step.ndim == 2 else Series)(step)


def _ties(partition: Any, by: Any) -> Any:
    keys = partition.index.to_series() if by is None else partition[by]
    return keys.duplicated()


def disorder(consequence: str) -> ValueError:
    return ValueError(
        "the rows come in another order each time that Dask computes them, as after a shuffle, a "
        f"merge or a sort with ties, so {consequence}. Call persist() on the frame first, and take "
        "everything from the result"
    )


def refuse_positions(*_: Any) -> NDArray[Any]:
    raise disorder("an array of results would not line up with them")


class Unordered(da.Array):
    """A fit's result for rows without an order. They can be counted, but not looked at."""

    in_any_order: Any

    @classmethod
    def of(cls, array: Any) -> Unordered:
        refusing = array.map_blocks(refuse_positions, meta=array._meta)
        guarded = cls(refusing.dask, refusing.name, refusing.chunks, meta=array._meta)
        guarded.in_any_order = array
        return guarded


def in_fixed_order(block: NDArray[Any]) -> NDArray[Any]:
    """The rows by their bytes, so that every pass of a fit finds them at the same positions."""
    rows = np.ascontiguousarray(block)
    return rows[np.argsort(rows.view(f"V{rows.itemsize * rows.shape[1]}")[:, 0])]
