"""Clusters of any shape, and by any distance."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from .base import ProbabilisticClusterer


@dataclass(eq=False, repr=False)
class SpectralCMeans(ProbabilisticClusterer):
    """Clusters of any shape: rows belong together if a chain of near neighbours joins them.

    Each row is linked to its nearest landmarks. The leading eigenvectors of that graph give it a
    place, and fuzzy c-means runs on the places. The objective, ``transform`` and the parameters of
    the start and the end are about those. A centre is only the mean of its cluster's rows, and may
    lie outside it; ``result_.exemplars`` are rows that lie inside. Outlier scores measure how far a
    row is from its nearest landmarks.

    Parameters
    ----------
    n_clusters : int, default=8
    n_neighbors : int or "auto", default="auto"
        The landmarks that a row is linked to. "auto" tries 8, 12 and 16, and keeps the clearest
        memberships.
    n_landmarks : int or "auto", default="auto"
        The most landmarks. "auto" takes 1,000, or five for each cluster if that is more.
    metric : {"euclidean", "cosine", "correlation", "precomputed"}, default="euclidean"
        With "precomputed", ``fit`` takes a square matrix of distances, and predictions take the
        distances from new rows to the fitted ones.
    m : float above 1 or "auto", default="auto"
        The fuzzifier. "auto" takes 1.5, or less where that would merge the centres.
    {shared parameters}

    Attributes
    ----------
    n_neighbors_ : int
        The number of links that was used.
    m_ : float
        The fuzzifier that was used.
    {shared attributes}

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> X, ring = make_circles(400, noise=0.05, factor=0.5, random_state=0)
    >>> labels = SpectralCMeans(2).fit_predict(X)
    >>> len(set(zip(ring, labels)))
    2
    """

    _method = "SpectralCMeans"

    n_clusters: int = 8
    _: KW_ONLY
    n_neighbors: int | Literal["auto"] = "auto"
    n_landmarks: int | Literal["auto"] = "auto"
    metric: Literal["euclidean", "cosine", "correlation", "precomputed"] = "euclidean"
    m: float | Literal["auto"] = "auto"

    n_neighbors_: int = field(init=False)
    m_: float = field(init=False)
    _own_fields = ("n_neighbors", "m")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags
