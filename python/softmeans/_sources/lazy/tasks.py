"""What runs on the workers.

Dask takes any argument of a task for a key if the graph has one like it. So tasks get only keys as
arguments, and all else through ``partial``.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ... import _core
from ..._columns.names import naming_columns
from ..._read.inputs import rows_of, taken, weights_of
from ..._read.lazy.reader import Parser
from ..._read.reading import read
from ..._read.table import Rows, Table
from ..._runtime import is_integer
from ..._threads import thread_count
from ..sources import Assignment, Output, Picked

#: How many workers a message names, as a cluster may have thousands.
_MOST_NAMED = 5


@dataclass(frozen=True)
class Order:
    """What every task is told."""

    #: The driver's release. Tasks and reports are bytes that only that one can read.
    release: str
    threads: int
    #: Each column's number of levels, if some hold codes.
    levels: tuple[int, ...]

    def check(self) -> None:
        check_releases(self.release, {"a worker": _core.VERSION})


def check_releases(ours: str, workers: dict[str, str]) -> None:
    others = [f"{worker} has {release}" for worker, release in workers.items() if release != ours]
    if others:
        named = ", and ".join(others[:_MOST_NAMED])
        raise RuntimeError(
            f"this process runs softmeans {ours}, but {named}; install the same release on every "
            "worker"
        )


def rows(block: Any, weights: Any, first_row: int, levels: tuple[int, ...] = ()) -> Rows:
    table = read(block, "a block of X")
    if table.is_sparse:
        raise TypeError("X has sparse blocks, which are not supported; pass one SciPy matrix")
    own = None if weights is None else weights_of(read(weights, "sample_weight"), table, first_row)
    return rows_of(table, own, first_row)._replace(levels=levels)


def run(task: bytes, block: Any, weights: Any = None, *, first_row: int, order: Order) -> bytes:
    order.check()
    given = rows(block, weights, first_row, order.levels)
    return _core.run_task(task, given, thread_count(order.threads))


def merge(reports: list[bytes], *, order: Order) -> bytes:
    order.check()
    return reduce(_core.merge_reports, reports)


def pick(block: Any, weights: Any = None, *, first_row: int, indices: NDArray[np.int64]) -> Picked:
    given = rows(block, weights, first_row)
    local = indices - first_row
    values = taken(Table(given.values, given.mask), local).filled().astype(np.float64)
    return Picked(values, np.ones(len(local)) if given.weights is None else given.weights[local])


class SparseBlock(scipy.sparse.csr_array):
    """One row or column of it is dense. Dask would stack sparse ones, instead of joining them."""

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        parts = key if isinstance(key, tuple) else (key,)
        is_line = scipy.sparse.issparse(found) and any(map(is_integer, parts))
        return found.toarray().ravel() if is_line else found


def as_block(parts: _core._Assignment) -> Assignment:
    found = Assignment.of(parts)
    is_sparse = scipy.sparse.issparse(found.matrix)
    return found._replace(matrix=SparseBlock(found.matrix)) if is_sparse else found


@dataclass(frozen=True)
class Assigner:
    predictor: _core.Predictor
    columns: list[Any] | None
    order: Order

    def assign(
        self,
        block: Any,
        output: Output,
        number: int,
        first_row: int | None,
        with_confidence: bool = False,
    ) -> Assignment:
        self.order.check()
        given = rows(block, None, first_row or 0, self.order.levels)
        threads = thread_count(self.order.threads)
        # Without the block's first row, an error can count rows only within the partition.
        where = f"in partition {number}: " if first_row is None else ""
        with naming_columns(self.columns, where):
            return as_block(self.predictor.assign(given, output, with_confidence, threads))


@dataclass(frozen=True)
class Framer:
    """Makes a partition's matrix into a frame on the index that came with those very rows."""

    assigner: Assigner
    parser: Parser
    output: Output
    #: The names of the matrix's columns. Imputed rows keep their own.
    columns: list[str] | None

    def __call__(self, partition: Any, partition_info: Any = None) -> Any:
        number = partition_info["number"] if partition_info else 0
        matrix = self.assigner.assign(self.parser(partition), self.output, number, None).matrix
        if self.output == "imputed":
            return self.parser.restore(partition, matrix)
        return type(partition)(matrix, index=partition.index, columns=self.columns)
