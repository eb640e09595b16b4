"""The places where rows can be, behind one interface."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .. import _core
from .._read.inputs import read_weights, rows_of
from .._read.table import Table
from .._threads import thread_count

Output: TypeAlias = "_core._Output"
Progress: TypeAlias = Callable[[str, int, int], None] | None


class Assignment(NamedTuple):
    """What a predictor says of each row. For rows in Dask, each part is a lazy array."""

    labels: NDArray[np.int32]
    #: The output that was asked for; for sparse memberships, a ``csr_array``.
    matrix: NDArray[Any]
    outliers: NDArray[np.bool_] | None
    noise: NDArray[np.bool_] | None
    confidence: NDArray[Any] | None

    @classmethod
    def of(cls, parts: _core._Assignment) -> Assignment:
        """From what the core returns."""
        labels, matrix, outliers, noise, confidence, sparse = parts
        if sparse is not None:
            values, clusters, starts, c = sparse
            index = np.int32 if len(values) < 2**31 else np.int64
            pattern = clusters.view(np.int32).astype(index, copy=False), starts.astype(index)
            values = values.astype(matrix.dtype, copy=False)
            matrix = scipy.sparse.csr_array((values, *pattern), shape=(len(labels), c))
        return cls(
            labels, matrix, outliers, noise, None if confidence is None else confidence[:, 0]
        )


class Fit(NamedTuple):
    #: The core's fields of the result, and its predictor.
    fields: dict[str, Any]
    assignment: Assignment


class Picked(NamedTuple):
    """A few rows that the core asks of a source in blocks."""

    values: NDArray[np.float64]
    weights: NDArray[np.float64]


class Source(Protocol):
    table: Table

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> Fit: ...

    def assign(
        self, predictor: _core.Predictor, output: Output, with_confidence: bool = False
    ) -> Assignment: ...

    def loss(self, predictor: _core.Predictor) -> float: ...

    def impute(self, predictor: _core.Predictor) -> Any:
        """The user's container, with its gaps filled."""
        return self.table.restore(self.assign(predictor, "imputed").matrix)

    def distances(self, predictor: _core.Predictor, columns: list[str] | None) -> Any:
        """``columns`` are given if a pandas frame is wanted. In memory, scikit-learn makes it."""
        return self.assign(predictor, "distances").matrix


class LocalSource(Source):
    """Rows that this process can address, in memory or in a memory map."""

    def __init__(self, table: Table, sample_weight: Any, n_threads: int | None) -> None:
        self.table = table
        self.threads = thread_count(n_threads)
        self.rows = rows_of(table, read_weights(sample_weight, table))

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> Fit:
        fields, parts = _core.fit(method, parameters, self.rows, output, self.threads, progress)
        return Fit(fields, Assignment.of(parts))

    def assign(
        self, predictor: _core.Predictor, output: Output, with_confidence: bool = False
    ) -> Assignment:
        return Assignment.of(predictor.assign(self.rows, output, with_confidence, self.threads))

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss(self.rows, self.threads)
