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

    def to_frame(self) -> Any:
        """A pandas frame with each row's label, top membership and memberships.

        It has the input's own index, and a column ``outlier`` for the methods that find them.
        """
        try:
            import pandas as pd
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error

        memberships = self._stored_memberships()
        columns: dict[str, Any] = {"label": self.labels, "top_membership": memberships.max(axis=1)}
        if self.outliers is not None:
            columns["outlier"] = self.outliers
        columns.update((f"membership_{j}", u) for j, u in enumerate(memberships.T))
        return pd.DataFrame(columns, index=self.index)

    def core(self, threshold: float = 0.5) -> list[NDArray[np.intp]]:
        """Each cluster's confident members, as rising row positions.

        They are the rows with its label and a membership of at least ``threshold``, which is above
        0 and at most 1.
        """
        if not 0 < threshold <= 1:
            raise ValueError(f"threshold must be above 0 and at most 1, got {threshold!r}")
        confident = self._stored_memberships().max(axis=1) >= threshold
        return [np.flatnonzero(confident & (self.labels == j)) for j in range(self.n_clusters)]

    def _stored_memberships(self) -> NDArray[Any]:
        if self.memberships is None:
            raise ValueError("there are no memberships: fit with store_memberships=True")
        if not isinstance(self.memberships, np.ndarray):
            raise TypeError(
                "the memberships are a lazy Dask array, which would have to be gathered here; "
                "work on memberships_ and labels_ with Dask, or fit a sample in memory"
            )
        return self.memberships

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
