"""The blocks of a Dask array, as the source that the core's driver sends its tasks to."""

from __future__ import annotations

from functools import partial
from typing import Any

import dask.base
import numpy as np
from dask.core import flatten

from ..._read.lazy.chunks import new_name
from ..._read.numbers import starts_of
from ..sources import Picked
from . import tasks
from .weights import WeightedRows

#: How many reports one task adds up. It is fixed, so that the sum is the same on any cluster.
_FAN_IN = 8


class Blocks:
    def __init__(self, rows: WeightedRows, get: Any, order: tasks.Order) -> None:
        values = rows.values
        self.shape: tuple[int, int] = values.shape
        self.levels = order.levels
        self.get = get
        self.order = order
        self.starts = starts_of(values.chunks[0])
        arrays = [array for array in (values, rows.weights) if array is not None]
        # Once for all passes: what `compute` would cull or fuse.
        optimized = dask.base.optimize(*arrays)
        self.graph = {key: task for array in optimized for key, task in array.dask.items()}
        for array in arrays:
            # That leaves out the blocks which a cluster holds already.
            held = {key for key in flatten(array.__dask_keys__()) if key not in self.graph}
            self.graph.update((key, array.dask[key]) for key in held)
        #: For each block, the key of its values, and that of its weights if there are any.
        self.blocks = [
            [(array.name, k, 0)[: array.ndim + 1] for array in arrays]
            for k in range(values.numblocks[0])
        ]

    def run(self, task: bytes) -> bytes:
        """Runs a task on every block, and adds up the reports in a fixed tree."""
        name = new_name("sweep")
        layer: dict[Any, Any] = {name: task}
        keys: list[Any] = []
        for k, block in enumerate(self.blocks):
            keys.append((name + "-block", k))
            run = partial(tasks.run, first_row=int(self.starts[k]), order=self.order)
            layer[keys[-1]] = (run, name, *block)
        while len(keys) > 1:
            groups = [keys[k : k + _FAN_IN] for k in range(0, len(keys), _FAN_IN)]
            keys = [(name + "-sum", len(layer) + k) for k in range(len(groups))]
            layer.update(
                (key, (partial(tasks.merge, order=self.order), group))
                for key, group in zip(keys, groups, strict=True)
            )
        report: bytes = self._compute(layer, keys)[0]
        return report

    def rows(self, indices: list[int]) -> Picked:
        """A few rows by their rising indices, and their weights."""
        name = new_name("sample")
        wanted = np.asarray(indices, dtype=np.int64)
        groups = np.split(wanted, np.searchsorted(wanted, self.starts[1:-1]))
        layer = {
            (name, k): (
                partial(tasks.pick, first_row=int(self.starts[k]), indices=group),
                *self.blocks[k],
            )
            for k, group in enumerate(groups)
            if len(group)
        }
        values, weights = zip(*self._compute(layer, list(layer)), strict=True)
        return Picked(np.concatenate(values), np.concatenate(weights))

    def _compute(self, layer: dict[Any, Any], keys: list[Any]) -> Any:
        return self.get({**self.graph, **layer}, keys)
