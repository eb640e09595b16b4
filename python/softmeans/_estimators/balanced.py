"""Clusters within limits of size."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .base import ProbabilisticClusterer


@dataclass(eq=False, repr=False)
class BalancedCMeans(ProbabilisticClusterer):
    """Clusters of equal size, or of sizes within limits, with fuzzy memberships.

    Minimises the sum of ``|x - v|**2`` from each row to its own centre. Each cluster gets a price,
    and each row the cluster with the least squared distance plus price.

    ``labels_`` keep the limits. With ``sample_weight`` a size is a sum of weights, and the limits
    hold to within the heaviest row. ``predict`` places new rows one by one, and promises no sizes.

    Parameters
    ----------
    n_clusters : int, default=8
    size_min, size_max : float, array-like of shape (n_clusters,) or None, default=None
        The limits, for all clusters or for each. With neither, sizes differ by at most one.
    m : float above 1 or "auto", default="auto"
        The fuzzifier. It shapes the memberships, and moves no centre or label. "auto" takes that
        of ``FuzzyCMeans``.
    {shared parameters}

    Attributes
    ----------
    m_ : float
        The fuzzifier that was used.
    prices_ : ndarray of shape (n_clusters,)
        In squared distance. A price is above 0 where the largest size binds, below where the least
        does, and otherwise 0.
    sizes_ : ndarray of shape (n_clusters,)
        The number of each cluster's rows, or their weight.
    {shared attributes}

    Examples
    --------
    >>> model = BalancedCMeans(2).fit([[0], [1], [2], [3], [4], [20]])
    >>> sorted(model.cluster_centers_.ravel().tolist())
    [1.0, 9.0]
    """

    _method = "BalancedCMeans"

    n_clusters: int = 8
    _: KW_ONLY
    size_min: float | ArrayLike | None = None
    size_max: float | ArrayLike | None = None
    m: float | Literal["auto"] = "auto"

    m_: float = field(init=False)
    prices_: NDArray[np.float64] = field(init=False)
    sizes_: NDArray[np.float64] = field(init=False)
    _own_fields = ("m", "prices", "sizes")
    _by_cluster = ("size_min", "size_max")
