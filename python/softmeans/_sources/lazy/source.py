"""Fitting a Dask collection, and its lazy results."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from ... import _core
from ..._read.lazy.chunks import new_name, whole_rows, with_known_chunks
from ..._read.lazy.partitions import Unordered, refuse_positions
from ..._read.numbers import starts_of
from ..._read.table import Table
from ..._threads import thread_count
from ..sources import Assignment, Fit, Output, Progress, Source
from . import tasks
from .blocks import Blocks
from .scheduler import check_workers, scheduler_of
from .weights import weighted_rows


class DaskSource(Source):
    def __init__(self, table: Table, sample_weight: Any, n_threads: int | None) -> None:
        self.table = table
        self.sample_weight = sample_weight
        self.driver_threads = thread_count(n_threads)
        # Dask already runs a task on each of a worker's cores.
        task_threads = 1 if n_threads is None else n_threads
        self.order = tasks.Order(_core.VERSION, task_threads, table.n_levels)
        check_workers(table.values)

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> Fit:
        with scheduler_of(self.table.values) as get:
            rows = weighted_rows(self.table, self.sample_weight, get)
            blocks = Blocks(rows, get, self.order)
            fields = _core.fit_blocks(method, parameters, blocks, self.driver_threads, progress)
        found = self._arrays(rows.values, fields["predictor"], output, with_confidence=True)
        if rows.is_ordered:
            return Fit(fields, found)
        fields["exemplars"] = None
        guarded: list[Any] = [None if array is None else Unordered.of(array) for array in found]
        return Fit(fields, Assignment(*guarded))

    def loss(self, predictor: _core.Predictor) -> float:
        with scheduler_of(self.table.values) as get:
            rows = weighted_rows(self.table, self.sample_weight, get)
            return predictor.loss_of_blocks(Blocks(rows, get, self.order))

    def assign(
        self, predictor: _core.Predictor, output: Output, with_confidence: bool = False
    ) -> Assignment:
        """Lazy arrays. The lengths of a frame's partitions are not even looked up."""
        values = self.table.values
        if not self.table.partitions.is_ordered:
            refuse_positions()
        if self.table.partitions.is_array:
            values = whole_rows(with_known_chunks(values, None))
        return self._arrays(values, predictor, output, with_confidence)

    def impute(self, predictor: _core.Predictor) -> Any:
        if self.table.partitions.is_array:
            return super().impute(predictor)
        return self._frame(predictor, "imputed", None)

    def distances(self, predictor: _core.Predictor, columns: list[str] | None) -> Any:
        if columns is None:
            return super().distances(predictor, None)
        if not self.table.partitions.is_array:
            return self._frame(predictor, "distances", columns)
        import dask.dataframe as dd

        return dd.from_dask_array(super().distances(predictor, None), columns=columns)

    def _frame(self, predictor: _core.Predictor, output: Output, columns: list[str] | None) -> Any:
        """A step on the user's frame, so that it keeps the divisions and shares any shuffle."""
        assigner = tasks.Assigner(predictor, self.table.features, self.order)
        framer = tasks.Framer(assigner, self.table.partitions.parser, output, columns)
        frame = self.table.partitions.collection
        return frame.map_partitions(framer, meta=framer(frame._meta))

    def _arrays(
        self, values: Any, predictor: _core.Predictor, output: Output, with_confidence: bool
    ) -> Assignment:
        no_rows = np.empty((0, values.shape[1]), values.dtype)
        nothing = tasks.rows(no_rows, None, 0, self.order.levels)
        examples = tasks.as_block(predictor.assign(nothing, output, with_confidence, 1))
        first_rows = _first_rows(values)

        # Labels alone must not cost a matrix that is then dropped.
        passes = {kind: new_name(kind) for kind in {"labels", output}}
        model = new_name("model")
        layer: dict[Any, Any] = {model: tasks.Assigner(predictor, self.table.features, self.order)}
        for kind, name in passes.items():
            is_judged = with_confidence and kind == "labels"
            assign = partial(tasks.Assigner.assign, output=kind, with_confidence=is_judged)
            for k, first_row in enumerate(first_rows):
                task = partial(assign, number=k, first_row=first_row)
                layer[name, k] = (task, model, (values.name, k, 0))
        graph = HighLevelGraph.from_collections(model, layer, [values])

        def part(field: str, example: NDArray[Any] | None) -> Any:
            if example is None:
                return None
            name = new_name("part")
            source = passes[output if field == "matrix" else "labels"]
            getter = operator.itemgetter(Assignment._fields.index(field))
            other_axes = (0,) * (example.ndim - 1)
            items: dict[Any, Any] = {
                (name, k, *other_axes): (getter, (source, k)) for k in range(len(first_rows))
            }
            whole = HighLevelGraph(
                {**graph.layers, name: items}, {**graph.dependencies, name: {model}}
            )
            chunks = (values.chunks[0], *((width,) for width in example.shape[1:]))
            return da.Array(whole, name, chunks, meta=example)

        return Assignment(*(part(field, example) for field, example in examples._asdict().items()))


def _first_rows(values: Any) -> list[int | None]:
    """Where each block begins, if the blocks' lengths are known."""
    if np.isnan(values.shape[0]):
        return [None] * len(values.chunks[0])
    return [int(row) for row in starts_of(values.chunks[0][:-1])]
