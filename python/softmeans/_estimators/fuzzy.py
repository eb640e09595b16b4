"""Fuzzy c-means and its ellipsoidal relatives."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .base import ProbabilisticClusterer
from .centers import CenterClusterer


@dataclass(eq=False, repr=False)
class FuzzyCMeans(CenterClusterer):
    """Fuzzy c-means (Bezdek, 1981).

    Minimises the sum of ``u**m * |x - v|**2`` over the centres v and the memberships u, which sum
    to 1 in each row.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1 or "auto", default="auto"
        The fuzzifier: near 1 the clusters are hard. "auto" takes 2, or less where that would merge
        centres or draw them far from those of k-means, as with many features or clusters.
    accelerate : bool, default=True
        Whether to take longer steps, by a quasi-Newton method. The objective still never rises.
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
    >>> model = FuzzyCMeans(2, random_state=0).fit([[0.0], [0.2], [10.0], [10.2]])
    >>> model.predict_memberships([[5.1]]).round(3)
    array([[0.5, 0.5]])
    """

    _method = "FuzzyCMeans"

    n_clusters: int = 8
    _: KW_ONLY
    m: float | Literal["auto"] = "auto"
    accelerate: bool = True
    metric: Literal["euclidean", "cosine", "correlation"] = "euclidean"

    m_: float = field(init=False)
    _own_fields = ("m",)


@dataclass(eq=False, repr=False)
class GustafsonKessel(ProbabilisticClusterer):
    """Fuzzy clustering into ellipsoids of about equal volume (Gustafson and Kessel, 1978).

    Minimises the sum of ``u**m * (x - v) @ S @ (x - v)``, where each cluster's S is its inverse
    covariance scaled to determinant 1. Unless ``init`` gives the centres, it starts from fuzzy
    c-means.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1 or "auto", default="auto"
        The fuzzifier. "auto" takes 2, and lowers it while clusters merge.
    covariance_type : {"full", "diag"}, default="full"
        "diag" keeps the ellipsoids along the axes.
    shrinkage : float from 0 to 1, default=0.0
        The share of each covariance that is replaced by a sphere of the same trace. It steadies
        clusters that have few rows for their features.
    max_iter : int, default=1000
    tol : float or "auto", default="auto"
        Applies to the relative change of the covariances too. "auto" is 1e-5, or an earlier end on
        large data.
    init, n_init, random_state, n_threads, verbose, store_memberships, missing, scale
        As for FuzzyCMeans.
    categorical_features, column_weights, feature_blocks, plan, trim
        As for FuzzyCMeans.

    Attributes
    ----------
    covariances_ : ndarray of shape (n_clusters, n_features, n_features)
        After shrinkage and the floor on the eigenvalues. For "diag" only the diagonals, of shape
        (n_clusters, n_features).
    m_ : float
        The fuzzifier that was used.
    {shared attributes}
    """

    _method = "GustafsonKessel"

    n_clusters: int = 8
    _: KW_ONLY
    m: float | Literal["auto"] = "auto"
    covariance_type: Literal["full", "diag"] = "full"
    shrinkage: float = 0.0
    max_iter: int = 1000

    covariances_: NDArray[np.float64] = field(init=False)
    m_: float = field(init=False)
    _own_fields = ("covariances", "m")


@dataclass(eq=False, repr=False)
class GathGeva(ProbabilisticClusterer):
    """Fuzzy clustering into ellipsoids of any volume and size (Gath and Geva, 1989).

    Each cluster is a Gaussian with a prior. A row's memberships are in proportion to
    ``(prior * density) ** (1 / (m - 1))``, and it counts for a cluster's centre, covariance and
    prior by ``u**m``. The label is the largest membership, which need not be the nearest centre.

    For m = 2, ``objective_`` is minus the log-likelihood. The method does not minimise it exactly,
    so it may rise a little from one iteration to the next.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1, default=2.0
        The fuzzifier.
    covariance_type : {"full", "diag", "tied"}, default="full"
        "diag" keeps the ellipsoids along the axes. "tied" gives all clusters one shape, which needs
        far fewer rows; its ``prior_rows`` count once for each feature.
    prior_rows : positive float, default=1.0
        Each covariance is estimated as if its cluster had this many more rows, with the variances
        of all clusters pooled and no correlation, so that none collapses; a much tighter cluster
        gets tighter rows. Raise it to about the number of features where clusters have few rows.
    init : {"auto", "k-means++", "random", "max-min"} or array of centres, default="auto"
        "auto" fits six Gaussian mixtures to a sample, and starts from the likeliest. The other
        words fit one. Given centres start with the rows that are nearest to each.
    tol : float or "auto", default="auto"
        The fit ends when the objective changes by at most this much for each row. "auto" is 1e-4,
        or an earlier end on large data.
    n_init, max_iter, random_state, n_threads, verbose, store_memberships, missing, scale
        As for FuzzyCMeans.
    categorical_features, column_weights, feature_blocks, plan, trim
        As for FuzzyCMeans.

    Attributes
    ----------
    covariances_ : ndarray of shape (n_clusters, n_features, n_features)
        For "diag" only the diagonals, of shape (n_clusters, n_features).
    relevant_features_ : ndarray of bool of shape (n_clusters, n_features), or None
        For "diag", the features that set each cluster apart, as for SparseSubspaceKMeans.
    priors_ : ndarray of shape (n_clusters,)
        Each cluster's share of the sum of ``u**m``.
    m_ : float
        The fuzzifier that was used.
    {shared attributes}
    """

    _method = "GathGeva"

    n_clusters: int = 8
    _: KW_ONLY
    m: float = 2.0
    covariance_type: Literal["full", "diag", "tied"] = "full"
    prior_rows: float = 1.0

    covariances_: NDArray[np.float64] = field(init=False)
    priors_: NDArray[np.float64] = field(init=False)
    relevant_features_: NDArray[np.bool_] | None = field(init=False)
    m_: float = field(init=False)
    _own_fields = ("covariances", "priors", "relevant_features", "m")


@dataclass(eq=False, repr=False)
class FuzzyCMeansADMM(ProbabilisticClusterer):
    """The objective of GustafsonKessel with m = 2, by ADMM (Albert, Antoine and Koko, 2023).

    It keeps about ``8 * n * c * (4 * d + 5)`` bytes of state, and converges more slowly than
    GustafsonKessel. ``result_`` holds the primal and dual residuals.

    Parameters
    ----------
    n_clusters : int, default=8
    metric : {"mahalanobis", "euclidean"}, default="mahalanobis"
    penalty : "auto", "paper" or positive float, default="auto"
        "auto" measures each cluster's constraints in its own metric, adapts the penalty, stops when
        both residuals are within ``tol``, and returns the best iterate. Under
        ``plan="published"`` it is "paper".
        "paper" (``4 * c * n * d``) or a number is the published procedure, which
        stops when the variables' relative change is within ``tol``: with a large penalty that is at
        once, next to its Euclidean start. It returns ADMM's own memberships, which until
        convergence differ from those that ``predict_memberships`` gives.
    max_iter : int, default=1000
    tol : float or "auto", default="auto"
        "auto" is 1e-3, or with the automatic penalty an earlier end on large data.
    init, n_init, random_state, n_threads, verbose, store_memberships, missing, scale
        As for FuzzyCMeans.
    categorical_features, column_weights, feature_blocks, plan, trim
        As for FuzzyCMeans.

    Attributes
    ----------
    covariances_ : ndarray of shape (n_clusters, n_features, n_features)
        Multiples of the identity for the Euclidean metric.
    penalty_ : float
        The last penalty; under "auto", as a multiple of each cluster's metric.
    {shared attributes}
    """

    _method = "FuzzyCMeansADMM"

    n_clusters: int = 8
    _: KW_ONLY
    metric: Literal["mahalanobis", "euclidean"] = "mahalanobis"
    penalty: float | Literal["auto", "paper"] = "auto"
    max_iter: int = 1000

    covariances_: NDArray[np.float64] = field(init=False)
    penalty_: float = field(init=False)
    _own_fields = ("covariances", "penalty")
