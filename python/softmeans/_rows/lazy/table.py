"""A Dask array as a table. Workers run the core's sweep on their blocks; the driver stays here."""

from __future__ import annotations

import uuid
from collections.abc import Mapping
from functools import reduce
from typing import Any

import dask.array as da
import dask.base
import numpy as np
import scipy.sparse
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from .. import _core
from .._runtime import thread_count
from .arrays import Rows, as_rows, as_weights, check_shape, readable_dtype
from .tables import Assignment, Output, Progress

#: How many reports one task adds up. It is fixed, so that the sum is the same on any cluster.
_FAN_IN = 8


class DaskTable:
    def __init__(self, X: Any, sample_weight: Any, n_threads: int | None) -> None:
        check_shape(X.shape, "X", "Dask array")
        readable_dtype(X.dtype)
        self.values: Any = _whole_rows(_with_known_chunks(X))
        check_shape(self.values.shape, "X", "Dask array")
        self.shape: tuple[int, int] = self.values.shape
        self.weights = _matching_weights(sample_weight, self.values)
        self.starts = np.cumsum([0, *self.values.chunks[0]])
        self.driver_threads = thread_count(n_threads)
        # Dask already runs a task on each of a worker's cores.
        self.block_threads = 1 if n_threads is None else n_threads

        arrays = [array for array in (self.values, self.weights) if array is not None]
        self.arrays = arrays
        self.graph = {key: task for array in arrays for key, task in array.__dask_graph__().items()}
        self.schedule = dask.base.get_scheduler(collections=arrays)
        self.blocks = [
            ((arrays[0].name, k, 0), (arrays[1].name, k) if len(arrays) > 1 else None, int(start))
            for k, start in enumerate(self.starts[:-1])
        ]

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]:
        fields = _core.fit_blocks(method, parameters, self, self.driver_threads, progress)
        return fields, self.assign(fields["predictor"], output)

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss_of_blocks(self)

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment:
        """Lazy arrays."""
        nothing = _rows(np.empty((0, self.shape[1]), self.values.dtype), None, 0)
        examples = predictor.assign(nothing, output, 1)

        # Labels alone must not cost a matrix that is then dropped.
        passes = {kind: _new_name(kind) for kind in {"labels", output}}
        model = _new_name("model")
        layer: dict[Any, Any] = {model: predictor}
        for kind, name in passes.items():
            for k, block in enumerate(self.blocks):
                layer[name, k] = (_assign, model, kind, self.block_threads, *block)
        graph = HighLevelGraph.from_collections(model, layer, self.arrays)

        def part(position: int, example: NDArray[Any] | None) -> Any:
            if example is None:
                return None
            name, source = _new_name("part"), passes[output if position == 1 else "labels"]
            rest = (0,) * (example.ndim - 1)
            tasks: dict[Any, Any] = {
                (name, k, *rest): (_item, (source, k), position) for k in range(len(self.blocks))
            }
            whole = HighLevelGraph(
                {**graph.layers, name: tasks}, {**graph.dependencies, name: {model}}
            )
            chunks = (self.values.chunks[0], *((width,) for width in example.shape[1:]))
            return da.Array(whole, name, chunks, meta=example)

        return tuple(part(position, example) for position, example in enumerate(examples))

    def run(self, task: bytes) -> bytes:
        """For the core: runs a task on every block, and adds up the reports in a fixed tree."""
        name = _new_name("sweep")
        layer: dict[Any, Any] = {name: task}
        keys: list[Any] = []
        for k, block in enumerate(self.blocks):
            keys.append((name + "-block", k))
            layer[keys[-1]] = (_run, name, self.block_threads, *block)
        while len(keys) > 1:
            groups = [keys[k : k + _FAN_IN] for k in range(0, len(keys), _FAN_IN)]
            keys = [(name + "-sum", len(layer) + k) for k in range(len(groups))]
            layer.update((key, (_merge, group)) for key, group in zip(keys, groups, strict=True))
        report: bytes = self._compute(layer, keys)[0]
        return report

    def rows(self, indices: list[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For the core: a few rows by their rising indices, and their weights."""
        name, wanted = _new_name("sample"), np.asarray(indices, dtype=np.int64)
        groups = np.split(wanted, np.searchsorted(wanted, self.starts[1:-1]))
        layer = {
            (name, k): (_pick, group, *self.blocks[k])
            for k, group in enumerate(groups)
            if len(group)
        }
        values, weights = zip(*self._compute(layer, list(layer)), strict=True)
        return np.concatenate(values), np.concatenate(weights)

    def _compute(self, layer: dict[Any, Any], keys: list[Any]) -> Any:
        return self.schedule({**self.graph, **layer}, keys)


def _new_name(purpose: str) -> str:
    return f"softmeans-{purpose}-{uuid.uuid4().hex}"


def _with_known_chunks(array: Any) -> Any:
    # Finding the sizes changes an array in place, hence the copy, which copies no data.
    return array.copy().compute_chunk_sizes() if np.isnan(sum(array.shape)) else array


def _whole_rows(X: Any) -> Any:
    if X.numblocks[1] == 1:
        return X
    # Joining the columns makes the blocks larger, so cut the rows as many times finer.
    most = max(1, max(X.chunks[0]) // X.numblocks[1], 2**20 // X.shape[1])
    lengths = [min(most, size - done) for size in X.chunks[0] for done in range(0, size, most)]
    return X.rechunk((tuple(lengths) or (0,), X.shape[1]))


def _matching_weights(sample_weight: Any, X: Any) -> Any:
    if sample_weight is None:
        return None
    if not isinstance(sample_weight, da.Array):
        weights = as_weights(sample_weight, X.shape[0])
        # Persisted, or every iteration would send them to the workers again.
        return da.from_array(weights, chunks=(X.chunks[0],), name=_new_name("weights")).persist()
    lazy = _with_known_chunks(sample_weight)
    if lazy.shape != X.shape[:1]:
        raise ValueError(f"sample_weight must have shape {X.shape[:1]}, got shape {lazy.shape}")
    return lazy.rechunk((X.chunks[0],))


# The rest runs on the workers.


def _rows(block: Any, weights: Any, first_row: int) -> Rows:
    if scipy.sparse.issparse(block):
        raise TypeError("X has sparse blocks, which are not supported; pass one SciPy matrix")
    if not block.shape[0]:
        return Rows(np.empty(block.shape, readable_dtype(block.dtype)), None, first_row)
    return as_rows(block, weights, first_row)


def _run(task: bytes, threads: int, *block: Any) -> bytes:
    return _core.run_task(task, _rows(*block), thread_count(threads))


def _merge(reports: list[bytes]) -> bytes:
    return reduce(_core.merge_reports, reports)


def _pick(indices: NDArray[np.int64], *block: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    rows = _rows(*block)
    local = indices - rows.first_row
    values = rows.values[local].astype(np.float64)
    if rows.mask is not None:
        values[rows.mask[local]] = np.nan
    return values, np.ones(len(local)) if rows.weights is None else rows.weights[local]


def _assign(predictor: _core.Predictor, output: Output, threads: int, *block: Any) -> Any:
    return predictor.assign(_rows(*block), output, thread_count(threads))


def _item(assignment: Assignment, position: int) -> Any:
    return assignment[position]
