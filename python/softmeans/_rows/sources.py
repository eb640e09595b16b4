"""The places where rows can be, behind one interface."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from .. import _core
from .._threads import thread_count
from .arrays import as_matrix, as_rows

Output: TypeAlias = Literal["labels", "memberships", "distances", "outlier_scores", "imputed"]
#: Labels, the matrix that was asked for, and the flags of the outliers and of the noise, or None.
Assignment: TypeAlias = tuple[Any, ...]
Progress: TypeAlias = Callable[[str, int, int], None] | None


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
        self.values: Any = as_matrix(X)
        self.rows = as_rows(self.values, sample_weight)

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> tuple[dict[str, Any], Assignment]:
        return _core.fit(method, parameters, self.rows, output, self.threads, progress)

    def assign(self, predictor: _core.Predictor, output: Output) -> Assignment:
        return predictor.assign(self.rows, output, self.threads)

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss(self.rows, self.threads)
