"""How a result's rows are shared among its clusters."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .memberships import peaks


class Counts(NamedTuple):
    """Numbers of rows, whatever their weights."""

    #: For each cluster.
    rows: NDArray[np.int64]
    #: Each cluster's mean largest membership, or NaN if it has no rows.
    mean_peaks: NDArray[np.float64] | None
    noise: int | None
    empty: int
    #: Those that have a cluster, but little confidence in it.
    doubtful: int | None = None
    #: They count as noise too.
    trimmed: int = 0

    def reordered(self, order: list[int]) -> Counts:
        mean_peaks = None if self.mean_peaks is None else self.mean_peaks[order]
        return self._replace(rows=self.rows[order], mean_peaks=mean_peaks)


def counted(labels: Any, memberships: Any, noise: Any, confidence: Any, c: int) -> Counts:
    """From the results for each row. On lazy arrays only a few numbers leave the blocks."""
    # The label -1 is counted first.
    bins = countable(labels) + 1
    all_rows = np.asarray(np.bincount(bins, minlength=c + 1))
    rows = all_rows[1:]
    mean_peaks = None
    if memberships is not None:
        sums = np.bincount(bins, weights=peaks(countable(memberships)), minlength=c + 1)
        mean_peaks = _means(np.asarray(sums)[1:], rows)
    n_noise = None if noise is None else int(countable(noise).sum())
    doubtful = None
    if confidence is not None:
        # In double precision, as the core compares.
        is_unsure = countable(confidence).astype(np.float64) < _core.SURE
        doubtful = int((is_unsure & (bins > 0)).sum())
    trimmed = int((countable(noise) & (bins == 0)).sum()) if n_noise and all_rows[0] else 0
    return Counts(rows, mean_peaks, n_noise, int(all_rows[0]) - trimmed, doubtful, trimmed)


def estimated(totals: dict[str, Any]) -> Counts:
    """From the core's estimates, rounded so that they come to the number of rows."""
    running = np.round(np.cumsum(totals["rows"])).astype(np.int64)
    rows = np.diff(running, prepend=0)
    mean_peaks = _means(totals["peaks"], totals["rows"])
    doubtful = None if totals["doubtful"] is None else round(totals["doubtful"])
    noise, empty, trimmed = (round(totals[name]) for name in ("noise", "empty", "trimmed"))
    return Counts(rows, mean_peaks, noise, empty, doubtful, trimmed)


def countable(array: Any) -> Any:
    """Counting does not need the rows of a lazy array to have an order."""
    return getattr(array, "in_any_order", array)


def _means(sums: NDArray[Any], rows: NDArray[Any]) -> NDArray[np.float64]:
    means: NDArray[np.float64] = np.divide(sums, rows, np.full(len(rows), np.nan), where=rows > 0)
    return means
