"""What runs on the workers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ... import _core
from ..._threads import thread_count
from ..arrays import Rows, as_rows, readable, readable_dtype
from ..frames import from_frame
from ..names import with_column_name
from ..tables import Assignment, Output


@dataclass(frozen=True)
class Order:
    """What every task is told."""

    #: The driver's release. Tasks and reports are bytes that only that one can read.
    release: str
    threads: int

    def check(self) -> None:
        check_releases(self.release, {"a worker": _core.VERSION})


def check_releases(ours: str, workers: dict[str, str]) -> None:
    others = [f"{worker} has {release}" for worker, release in workers.items() if release != ours]
    if others:
        raise RuntimeError(
            f"this process runs softmeans {ours}, but {', and '.join(others[:5])}; install the "
            "same release on every worker"
        )


def partition_values(partition: Any, dtype: np.dtype[Any]) -> NDArray[Any]:
    """A partition's values. Its columns may be wider than the frame's example, to hold a NaN."""
    values = readable(from_frame(partition))
    return values.astype(dtype, copy=False) if dtype.kind == "f" else values


def partition_like(values: NDArray[Any], partition: Any, columns: list[Any]) -> Any:
    return type(partition)(values, index=partition.index, columns=columns)


def rows(block: Any, weights: Any, first_row: int) -> Rows:
    if scipy.sparse.issparse(block):
        raise TypeError("X has sparse blocks, which are not supported; pass one SciPy matrix")
    if not block.shape[0]:
        return Rows(np.empty(block.shape, readable_dtype(block.dtype)), None, first_row)
    return as_rows(block, weights, first_row)


def run(task: bytes, order: Order, *block: Any) -> bytes:
    order.check()
    return _core.run_task(task, rows(*block), thread_count(order.threads))


def merge(order: Order, reports: list[bytes]) -> bytes:
    order.check()
    return reduce(_core.merge_reports, reports)


def pick(indices: NDArray[np.int64], *block: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    given = rows(*block)
    local = indices - given.first_row
    values = given.values[local].astype(np.float64)
    if given.mask is not None:
        values[given.mask[local]] = np.nan
    return values, np.ones(len(local)) if given.weights is None else given.weights[local]


@dataclass(frozen=True)
class Assigner:
    predictor: _core.Predictor
    columns: list[Any] | None
    order: Order

    def assign(self, output: Output, block: Any, number: int, first_row: int | None) -> Assignment:
        self.order.check()
        given = rows(block, None, first_row or 0)
        try:
            return self.predictor.assign(given, output, thread_count(self.order.threads))
        except ValueError as error:
            if not (self.columns and hasattr(error, "about_column")):
                raise
            where = f"in partition {number}: " if first_row is None else ""
            raise ValueError(where + with_column_name(self.columns, *error.about_column)) from None
