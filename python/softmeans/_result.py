"""The frozen record of a fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ClusteringResult:
    """What a fit found: an estimator's ``result_``.

    Each field is the same object as the estimator's attribute of that name with a trailing
    underscore, and is ``None`` where the method has no such result.

    Attributes
    ----------
    method : str
        The estimator's class name.
    warnings : tuple of str
        The doubts that the fit raised.
    feature_names : ndarray of str or None
        The input's column names.
    index : pandas.Index or None
        The input's row index.
    """

    method: str
    cluster_centers: NDArray[Any]
    labels: NDArray[np.int32]
    memberships: NDArray[Any] | None = None
    objective: float
    objective_history: NDArray[np.float64]
    n_iter: int
    converged: bool
    warnings: tuple[str, ...] = ()
    feature_names: NDArray[Any] | None = None
    index: Any = None
    m: float | None = None
    gamma: float | None = None
    widths: NDArray[np.float64] | None = None
    radius: float | None = None
    feature_weights: NDArray[np.float64] | None = None
    relevant_features: NDArray[np.bool_] | None = None
    s: float | None = None
    covariances: NDArray[np.float64] | None = None
    penalty: float | None = None
    primal_residuals: NDArray[np.float64] | None = None
    dual_residuals: NDArray[np.float64] | None = None
    outliers: NDArray[np.bool_] | None = None

    @property
    def n_clusters(self) -> int:
        """The number of clusters."""
        return len(self.cluster_centers)

    def feature_name(self, index: int) -> str:
        """A feature's column name, or ``x0``, ``x1`` and so on if the input had none."""
        return f"x{index}" if self.feature_names is None else str(self.feature_names[index])

    def __repr__(self) -> str:
        return (
            f"ClusteringResult({self.method}: {self.n_clusters} clusters of {len(self.labels)} x "
            f"{self.cluster_centers.shape[1]}, objective={self.objective:.6g}, "
            f"n_iter={self.n_iter}, converged={self.converged})"
        )

    def summary(self) -> str:
        """A table of the clusters with their centres or leading features, as text to print."""
        from ._summary import summarize

        return summarize(self)
