"""Fitting a Dask collection, and its lazy results."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from ... import _core
from ..._threads import thread_count
from ..arrays import check_shape, is_lazy, readable_dtype
from ..frames import columns_of
from ..tables import Assignment, Output, Progress
from . import tasks
from .blocks import Blocks
from .collections import as_array, matching_weights, new_name, whole_rows, with_known_chunks
from .scheduler import check_workers, client_of, scheduler_of


class DaskTable:
    def __init__(self, X: Any, sample_weight: Any, n_threads: int | None) -> None:
        self.values: Any = as_array(X, "X")
        check_shape(self.values.shape, "X", "Dask array")
        readable_dtype(self.values.dtype)
        self.columns, self.sample_weight = columns_of(X), sample_weight
        self.driver_threads = thread_count(n_threads)
        # Dask already runs a task on each of a worker's cores.
        self.order = tasks.Order(_core.VERSION, 1 if n_threads is None else n_threads)
        check_workers(self.values)
        if np.isnan(self.values.shape[1]):
            self.values = with_known_chunks(self.values, None)

    @contextmanager
    def _blocks(self) -> Iterator[Blocks]:
        with scheduler_of(self.values) as get:
            self.values, weights = (
                whole_rows(with_known_chunks(self.values, get)),
                self.sample_weight,
            )
            if weights is not None:
                weights = matching_weights(weights, self.values, get)
                if client_of(get) and not is_lazy(self.sample_weight):
                    # Or every pass would send them to the workers again.
                    weights = weights.persist()
            yield Blocks(self.values, weights, get, self.order)

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]:
        with self._blocks() as blocks:
            fields = _core.fit_blocks(method, parameters, blocks, self.driver_threads, progress)
        return fields, self.assign(fields["predictor"], output)

    def loss(self, predictor: _core.Predictor) -> float:
        with self._blocks() as blocks:
            return predictor.loss_of_blocks(blocks)

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment:
        """Lazy arrays. The lengths of a frame's partitions are not even looked up."""
        values = self.values if self.columns else whole_rows(with_known_chunks(self.values, None))
        nothing = tasks.rows(np.empty((0, values.shape[1]), values.dtype), None, 0)
        examples, starts = (
            predictor.assign(nothing, output, 1),
            np.cumsum([0, *values.chunks[0][:-1]]),
        )
        places = [
            (k, None if np.isnan(values.shape[0]) else int(row)) for k, row in enumerate(starts)
        ]

        # Labels alone must not cost a matrix that is then dropped.
        passes = {kind: new_name(kind) for kind in {"labels", output}}
        model = new_name("model")
        layer: dict[Any, Any] = {model: tasks.Assigner(predictor, self.columns, self.order)}
        for kind, name in passes.items():
            for k, first_row in places:
                layer[name, k] = (
                    tasks.Assigner.assign,
                    model,
                    kind,
                    (values.name, k, 0),
                    k,
                    first_row,
                )
        graph = HighLevelGraph.from_collections(model, layer, [values])

        def part(position: int, example: NDArray[Any] | None) -> Any:
            if example is None:
                return None
            name, source = new_name("part"), passes[output if position == 1 else "labels"]
            rest = (0,) * (example.ndim - 1)
            items: dict[Any, Any] = {
                (name, k, *rest): (operator.getitem, (source, k), position) for k, _ in places
            }
            whole = HighLevelGraph(
                {**graph.layers, name: items}, {**graph.dependencies, name: {model}}
            )
            chunks = (values.chunks[0], *((width,) for width in example.shape[1:]))
            return da.Array(whole, name, chunks, meta=example)

        return tuple(part(position, example) for position, example in enumerate(examples))
