"""The fields of a result. Their names are part of the saved format."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._columns.encoding import Encoding
from .counts import Counts
from .stages import Stages


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultFields:
    method: str
    cluster_centers: NDArray[Any]
    labels: NDArray[np.int32]
    memberships: NDArray[Any] | None = None
    objective: float
    objective_history: NDArray[np.float64]
    n_iter: int
    converged: bool
    warnings: tuple[str, ...] = ()
    warning_kinds: tuple[str, ...] = ()
    stages: Stages = field(default_factory=Stages)
    feature_names: NDArray[Any] | None = None
    index: Any = None
    cosine: bool = False
    correlation: bool = False
    m: float | None = None
    gamma: float | None = None
    widths: NDArray[np.float64] | None = None
    shells: NDArray[np.float64] | None = None
    radius: float | None = None
    radii: NDArray[np.float64] | None = None
    feature_weights: NDArray[np.float64] | None = None
    relevant_features: NDArray[np.bool_] | None = None
    block_names: NDArray[Any] | None = None
    blocks: NDArray[np.int64] | None = None
    block_weights: NDArray[np.float64] | None = None
    s: float | None = None
    covariances: NDArray[np.float64] | None = None
    priors: NDArray[np.float64] | None = None
    prices: NDArray[np.float64] | None = None
    sizes: NDArray[np.float64] | None = None
    n_neighbors: int | None = None
    penalty: float | None = None
    primal_residuals: NDArray[np.float64] | None = None
    dual_residuals: NDArray[np.float64] | None = None
    outliers: NDArray[np.bool_] | None = None
    noise: NDArray[np.bool_] | None = None
    confidence: NDArray[Any] | None = None
    exemplars: NDArray[np.int64] | None = None
    scale_factors: NDArray[np.float64] | None = None
    encoding: Encoding | None = None
    #: The labels of the user's columns where they are no feature names, such as numbers or dates.
    _other_labels: list[Any] | None = None
    #: The counts of all rows, if the labels lack some: after a batch, or in a saved Dask fit.
    _so_far: Counts | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # What release 0.4 pickled has no stages.
        vars(self).update({"stages": Stages(), **state})

    @property
    def n_clusters(self) -> int:
        """The number of clusters."""
        return len(self.cluster_centers)

    @property
    def _is_graph(self) -> bool:
        """Whether its clusters have any shape, so that their centres may lie outside them."""
        return self.n_neighbors is not None

    @property
    def _n_columns(self) -> int:
        """The number of the user's columns."""
        return len(self.encoding.levels) if self.encoding else int(self.cluster_centers.shape[1])

    @property
    def _column_names(self) -> NDArray[Any] | None:
        """The names of the user's columns, of which a category is one."""
        if self.encoding is None:
            return self.feature_names
        return None if self.encoding.names is None else np.array(self.encoding.names, object)

    @property
    def _column_labels(self) -> list[Any] | None:
        """Those names, or labels of any other type."""
        names = self._column_names
        return self._other_labels if names is None else list(names)

    def feature_name(self, index: int) -> str:
        """A feature's column name, or ``x0``, ``x1`` and so on if the input had none."""
        return f"x{index}" if self.feature_names is None else str(self.feature_names[index])
