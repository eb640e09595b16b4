"""The places where rows can be, behind one interface."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from .. import _core
from .._read.inputs import read_weights, rows_of
from .._read.table import Table
from .._threads import thread_count

Output: TypeAlias = Literal["labels", "memberships", "distances", "outlier_scores", "imputed"]
#: Labels, the matrix that was asked for, and the flags of the outliers and of the noise, or None.
Assignment: TypeAlias = tuple[Any, ...]
Progress: TypeAlias = Callable[[str, int, int], None] | None


class Source(Protocol):
    table: Table

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]: ...

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment: ...

    def loss(self, predictor: _core.Predictor) -> float: ...

    def impute(self, predictor: _core.Predictor) -> Any:
        """The user's container, with its gaps filled."""
        return self.table.restore(self.assign(predictor, "imputed")[1])

    def distances(self, predictor: _core.Predictor, columns: list[str] | None) -> Any:
        """``columns`` are given if a pandas frame is wanted. In memory, scikit-learn makes it."""
        return self.assign(predictor, "distances")[1]


class LocalSource(Source):
    """Rows that this process can address, in memory or in a memory map."""

    def __init__(self, table: Table, sample_weight: Any, n_threads: int | None) -> None:
        self.table, self.threads = table, thread_count(n_threads)
        self.rows = rows_of(table, read_weights(sample_weight, table))

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]:
        return _core.fit(method, parameters, self.rows, output, self.threads, progress)

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment:
        return predictor.assign(self.rows, output, self.threads)

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss(self.rows, self.threads)
