"""The places where rows can be, behind one interface."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._input import Rows, as_rows, as_table, as_weights, is_instance, readable_dtype
from ._runtime import thread_count

Output: TypeAlias = Literal["labels", "memberships", "distances"]
#: Labels, the matrix that was asked for, and the outliers or None.
Assignment: TypeAlias = tuple[Any, Any, Any]
Progress: TypeAlias = Callable[[str, int, int], None] | None

_BLOCK_VALUES = 2**21


class Table(Protocol):
    values: Any

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]: ...

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment: ...

    def loss(self, predictor: _core.Predictor) -> float: ...


class LocalTable:
    """Rows that this process can address, in memory or in a memory map."""

    def __init__(self, X: Any, sample_weight: Any, n_threads: int | None) -> None:
        self.threads = thread_count(n_threads)
        self.rows = as_rows(X, sample_weight)
        self.values: Any = self.rows.values

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]:
        return _core.fit(method, parameters, self.rows, output, self.threads, progress)

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment:
        return predictor.assign(self.rows, output, self.threads)

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss(self.rows, self.threads)


class ConvertedTable:
    """A large memory map that the core cannot read in place, converted a block at a time.

    That is one of half or long floats, of the other byte order, or at a misaligned offset.
    """

    def __init__(self, X: Any, sample_weight: Any, n_threads: int | None) -> None:
        self.threads = thread_count(n_threads)
        self.values: Any = X
        self.shape: tuple[int, int] = X.shape
        self.weights = as_weights(sample_weight, len(X))

    def blocks(self) -> Iterator[Rows]:
        step = max(1, _BLOCK_VALUES // self.shape[1])
        for start in range(0, self.shape[0], step):
            weights = None if self.weights is None else self.weights[start : start + step]
            yield Rows(as_table(self.values[start : start + step]), weights, start)

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]:
        fields = _core.fit_blocks(method, parameters, self, self.threads, progress)
        return fields, self.assign(fields["predictor"], output)

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment:
        whole: list[Any] = []
        for block in self.blocks():
            parts = predictor.assign(block, output, self.threads)
            whole = whole or [
                None if part is None else np.empty((self.shape[0], *part.shape[1:]), part.dtype)
                for part in parts
            ]
            for array, part in zip(whole, parts, strict=True):
                if part is not None:
                    array[block.first_row : block.first_row + len(part)] = part
        return whole[0], whole[1], whole[2]

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss_of_blocks(self)

    def run(self, task: bytes) -> bytes:
        reports = (_core.run_task(task, block, self.threads) for block in self.blocks())
        return reduce(_core.merge_reports, reports)

    def rows(self, indices: list[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        weights = np.ones(len(indices)) if self.weights is None else self.weights[indices]
        return np.asarray(self.values[indices], np.float64), weights


def table_of(X: Any, sample_weight: Any, n_threads: int | None) -> Table:
    if is_instance(X, "dask.array", "Array"):
        from ._dask import DaskTable

        return DaskTable(X, sample_weight, n_threads)
    if isinstance(X, np.memmap) and X.ndim == 2 and X.size > _BLOCK_VALUES:
        in_place = X.dtype.kind == "b" or (X.flags.aligned and X.dtype == readable_dtype(X.dtype))
        if not in_place:
            return ConvertedTable(X, sample_weight, n_threads)
    return LocalTable(X, sample_weight, n_threads)
