"""Methods on unsquared distances, whose centres are medians and resist outliers."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from .base import ProbabilisticClusterer
from .centers import CenterClusterer


@dataclass(eq=False, repr=False)
class REFCMFS(CenterClusterer):
    """Robust and efficient fuzzy c-means with flexible sparsity.

    Minimises the sum of ``u**m * |x - v|``. A row belongs to its ``n_nonzero`` nearest centres
    alone. The automatic start sets isolated rows aside.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1 or "auto", default="auto"
        The fuzzifier. "auto" takes 1.1, or less where that would leave the memberships flat.
    n_nonzero : int, default=3
        The most clusters that a row belongs to.
    loss : {"l21", "squared"}, default="l21"
        "squared" squares the distances, as the paper's simREFCMFS does, and is not robust.
    metric : {"euclidean", "cosine", "correlation"}, default="euclidean"
        "cosine" compares directions, as suits documents and embeddings: rows and centres are scaled
        to unit length. A row of zeros gets the label -1. "correlation" first takes off each row's
        mean, as suits gene profiles.
    {shared parameters}

    Attributes
    ----------
    m_ : float
        The fuzzifier that was used.
    {shared attributes}

    Examples
    --------
    >>> REFCMFS(1).fit([[1], [2], [3], [4], [1000]]).cluster_centers_.round(2)
    array([[3.]])
    """

    _method = "REFCMFS"
    _has_sparse_memberships = True

    n_clusters: int = 8
    _: KW_ONLY
    m: float | Literal["auto"] = "auto"
    n_nonzero: int = 3
    loss: Literal["l21", "squared"] = "l21"
    metric: Literal["euclidean", "cosine", "correlation"] = "euclidean"

    m_: float = field(init=False)
    _own_fields = ("m",)


@dataclass(eq=False, repr=False)
class RSFKM(ProbabilisticClusterer):
    """Robust and sparse fuzzy k-means.

    Minimises the sum of ``u * min(|x - v|, cap) + gamma * u**2``, with each row's memberships on
    the simplex. The automatic start sets isolated rows aside.

    Parameters
    ----------
    n_clusters : int, default=8
    gamma : positive float or "auto", default="auto"
        A row is shared between two centres if its distances to them differ by less than
        ``2 * gamma``. "auto" takes a quarter of the median such difference at the start.
    cap : positive float or None, default=None
        The distance, in the units of X, beyond which a row no longer pulls a centre.
    {shared parameters}

    Attributes
    ----------
    gamma_ : float
        The gamma that was used.
    {shared attributes}
    """

    _method = "RSFKM"
    _has_sparse_memberships = True

    n_clusters: int = 8
    _: KW_ONLY
    gamma: float | Literal["auto"] = "auto"
    cap: float | None = None

    gamma_: float = field(init=False)
    _own_fields = ("gamma",)
