"""Memory maps that must be converted as they are read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .. import _core
from .._read.inputs import read_weights, rows_of, taken
from .._read.numbers import readable_dtype
from .._read.table import Rows, Table
from .._threads import thread_count
from .sources import Assignment, Fit, Output, Picked, Progress, Source

#: The values that are converted at a time, 16 MB as doubles. A smaller map is converted whole.
_BLOCK_VALUES = 2**21


def needs_converting(X: Any) -> bool:
    is_large_map = isinstance(X, np.memmap) and X.ndim == 2 and X.size > _BLOCK_VALUES
    if not is_large_map:
        return False
    if X.dtype.kind == "b":
        return bool(X.view(np.uint8).max() > 1)
    return not (X.flags.aligned and X.dtype == readable_dtype(X.dtype))


class ConvertedSource(Source):
    """A large memory map that the core cannot read in place, converted a block at a time.

    That is one of half or long floats, of the other byte order, at a misaligned offset, or of
    booleans whose bytes are not all 0 or 1.
    """

    levels: tuple[int, ...] = ()

    def __init__(self, table: Table, sample_weight: Any, n_threads: int | None) -> None:
        self.table = table
        self.threads = thread_count(n_threads)
        self.shape: tuple[int, int] = table.values.shape
        self.weights = read_weights(sample_weight, table)

    def blocks(self) -> Iterator[Rows]:
        step = max(1, _BLOCK_VALUES // self.shape[1])
        for start in range(0, self.shape[0], step):
            weights = None if self.weights is None else self.weights[start : start + step]
            yield rows_of(taken(self.table, slice(start, start + step)), weights, start)

    def fit(
        self, method: str, parameters: Mapping[str, Any], output: Output, progress: Progress
    ) -> Fit:
        fields = _core.fit_blocks(method, parameters, self, self.threads, progress)
        return Fit(fields, self.assign(fields["predictor"], output, with_confidence=True))

    def assign(
        self, predictor: _core.Predictor, output: Output, with_confidence: bool = False
    ) -> Assignment:
        whole: list[Any] = []
        for block in self.blocks():
            parts = Assignment.of(predictor.assign(block, output, with_confidence, self.threads))
            if not whole:
                whole = [self._for_all_rows(part) for part in parts]
            for gathered, part in zip(whole, parts, strict=True):
                if isinstance(part, np.ndarray):
                    gathered[block.first_row : block.first_row + len(part)] = part
                elif part is not None:
                    gathered.append(part)
        found = Assignment(*whole)
        if output == "sparse_memberships":
            return found._replace(matrix=scipy.sparse.csr_array(scipy.sparse.vstack(found.matrix)))
        return found

    def _for_all_rows(self, part: Any) -> NDArray[Any] | list[Any] | None:
        """An empty array like one block's part of an assignment, or a list for sparse parts."""
        if isinstance(part, np.ndarray):
            return np.empty((self.shape[0], *part.shape[1:]), part.dtype)
        return None if part is None else []

    def loss(self, predictor: _core.Predictor) -> float:
        return predictor.loss_of_blocks(self)

    def run(self, task: bytes) -> bytes:
        reports = (_core.run_task(task, block, self.threads) for block in self.blocks())
        return reduce(_core.merge_reports, reports)

    def rows(self, indices: list[int]) -> Picked:
        weights = np.ones(len(indices)) if self.weights is None else self.weights[indices]
        return Picked(np.asarray(taken(self.table, indices).filled(), np.float64), weights)
