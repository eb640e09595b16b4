"""Methods that learn which features make each cluster."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from .base import ProbabilisticClusterer

_WEIGHTS = ("feature_weights", "relevant_features")


@dataclass(eq=False, repr=False)
class _Weighted(ProbabilisticClusterer):
    n_clusters: int = 8

    feature_weights_: NDArray[np.float64] = field(init=False)
    relevant_features_: NDArray[np.bool_] = field(init=False)
    _own_fields: ClassVar[tuple[str, ...]] = _WEIGHTS


@dataclass(kw_only=True, eq=False, repr=False)
class KellerKlawonn(_Weighted):
    """Fuzzy c-means with a weight for each cluster and feature (Keller and Klawonn, 2000).

    Minimises the sum of ``u**m * w**v * (x - centre)**2``, where a cluster's weights sum to 1.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1 or "auto", default="auto"
        The fuzzifier, as for FuzzyCMeans.
    v : float above 1 and at most 20, default=2.0
        The weights' exponent.
    ridge : float, default=0.0
        As for PFSCM. With 0, a feature that is constant in a cluster takes all of its weight.
    {shared parameters}

    Attributes
    ----------
    feature_weights_ : ndarray of shape (n_clusters, n_features)
    relevant_features_ : ndarray of bool of shape (n_clusters, n_features)
        The features along which a cluster has under a quarter of its largest scatter.
    m_ : float
    {shared attributes}
    """

    _method = "KellerKlawonn"

    m: float | Literal["auto"] = "auto"
    v: float = 2.0
    ridge: float = 0.0

    m_: float = field(init=False)
    _own_fields = (*_WEIGHTS, "m")


@dataclass(kw_only=True, eq=False, repr=False)
class PFSCM(_Weighted):
    """Proximal fuzzy subspace c-means (Guillon, Lesot and Marsala, 2019).

    Minimises the sum of ``u**m * w**2 * (x - centre)**2``, plus ``gamma * |sum(w) - 1|`` for each
    cluster, by proximal descent on the feature weights w.

    Parameters
    ----------
    n_clusters : int, default=8
    m : float above 1 or "auto", default="auto"
        The fuzzifier, as for FuzzyCMeans.
    gamma : positive float, default=inf
        In the units of the objective. Infinity makes each cluster's weights sum to 1.
    ridge : float, default=0.1
        Adds this share of a cluster's mean scatter to each feature's, which keeps the weight from
        piling onto one very tight feature. Distances then use ``w**2 + ridge * mean(w**2)``.
    l0_penalty : float, default=0.0
        Sets weights below roughly this share of an even weight to exactly 0; try 0.5. It needs an
        infinite ``gamma``.
    cut : float or None, default=None
        Calls a feature relevant if its weight is above this; the paper takes ``1 / (2 * d)``.
    {shared parameters}

    Attributes
    ----------
    feature_weights_ : ndarray of shape (n_clusters, n_features)
    relevant_features_ : ndarray of bool of shape (n_clusters, n_features)
        Without ``cut``, the features along which a cluster has under a quarter of its largest
        scatter.
    m_ : float
    {shared attributes}
    """

    _method = "PFSCM"

    m: float | Literal["auto"] = "auto"
    gamma: float = math.inf
    ridge: float = 0.1
    l0_penalty: float = 0.0
    cut: float | None = None

    m_: float = field(init=False)
    _own_fields = (*_WEIGHTS, "m")


@dataclass(kw_only=True, eq=False, repr=False)
class WLFC(_Weighted):
    """Weighted Laplacian fuzzy clustering (Guillon, Lesot and Marsala, 2017).

    KellerKlawonn with m = v = 2, plus ``gamma * s * |u_i - u_k|**2`` for every two neighbouring
    rows with the similarity s. ``memberships_`` and ``labels_`` are smoothed by that term; the
    ``predict`` methods use the centres and weights alone. All rows must be in memory.

    Parameters
    ----------
    n_clusters : int, default=8
    gamma : float or "auto", default="auto"
        In squared units of X. "auto" is the first objective over the sum of the similarities.
    n_neighbors : int, default=6
        Which neighbour's distance sets a row's scale.
    ridge : float, default=0.1
        As for PFSCM.
    {shared parameters}

    Attributes
    ----------
    feature_weights_, relevant_features_
        As for KellerKlawonn.
    gamma_ : float
    {shared attributes}
    """

    _method = "WLFC"

    gamma: float | Literal["auto"] = "auto"
    n_neighbors: int = 6
    ridge: float = 0.1

    gamma_: float = field(init=False)
    _own_fields = (*_WEIGHTS, "gamma")


class _Hard(_Weighted):
    _has_sparse_memberships = True


@dataclass(kw_only=True, eq=False, repr=False)
class _Sparse(_Hard):
    s: float | Literal["auto"] = "auto"
    max_features: int | None = None
    max_blocks: int | None = None

    s_: float = field(init=False)
    block_weights_: NDArray[np.float64] | None = field(init=False)
    block_names_: NDArray[np.object_] | None = field(init=False)
    _own_fields = (*_WEIGHTS, "s", "block_weights", "block_names")


class SparseKMeans(_Sparse):
    """k-means with one sparse set of feature weights (Witten and Tibshirani, 2010).

    Maximises the weighted sum of squares between the clusters, with ``|w|_2 <= 1`` and
    ``|w|_1 <= s``; ``objective_`` is its negative. Standardise features whose units differ.

    Parameters
    ----------
    n_clusters : int, default=8
    s : float above 1 and at most sqrt(n_features), or "auto", default="auto"
        The smaller, the fewer features. "auto" is the sum of the weights of as many features as
        set the clusters apart.
    max_features : int or None, default=None
        In place of ``s``: the most features in a set of weights.
    max_blocks : int or None, default=None
        The most of the ``feature_blocks`` that a set of weights may use.
    {shared parameters}

    Attributes
    ----------
    feature_weights_ : ndarray of shape (n_clusters, n_features)
        The same in every row.
    relevant_features_ : ndarray of bool of shape (n_clusters, n_features)
        The features that set the clusters apart. If ``s`` or ``max_features`` is given, or under
        the published plan, those whose weight is not 0.
    block_weights_ : ndarray of shape (n_clusters, n_blocks), or None
        The sum of the weights in each of the ``feature_blocks``.
    block_names_ : ndarray of str of shape (n_blocks,), or None
    s_ : float
        The bound that was used; with ``max_features``, the largest sum of a set of weights.
    {shared attributes}
    """

    _method = "SparseKMeans"


class SparseSubspaceKMeans(_Sparse):
    """Sparse k-means with a set of weights for each cluster (Diallo, Niang and Ouattara, 2021).

    Maximises the sum of ``w * (T - W)``, T being a feature's total sum of squares and W that within
    a cluster; ``objective_`` is its negative. Except under the published plan, T differs from the
    features' mean only by the cluster's share of the rows. Standardise features whose units differ.

    Parameters
    ----------
    n_clusters, s, max_features, max_blocks
        As for SparseKMeans.
    {shared parameters}

    Attributes
    ----------
    feature_weights_ : ndarray of shape (n_clusters, n_features)
    relevant_features_, s_, block_weights_, block_names_
        As for SparseKMeans, but each cluster has its own. A feature also sets a cluster apart if
        that is much tighter along it than all rows are.
    {shared attributes}
    """

    _method = "SparseSubspaceKMeans"


@dataclass(kw_only=True, eq=False, repr=False)
class EntropyWeightedKMeans(_Hard):
    """Entropy-weighted k-means (Jing, Ng and Huang, 2007).

    Minimises the sum of ``w * W + gamma * w * ln(w)``, W being a cluster's sum of squares along a
    feature. The objective can be negative.

    Parameters
    ----------
    n_clusters : int, default=8
    gamma : positive float or "auto", default="auto"
        The larger, the more even the weights. "auto" is the mean W at the start.
    {shared parameters}

    Attributes
    ----------
    feature_weights_ : ndarray of shape (n_clusters, n_features)
    relevant_features_ : ndarray of bool of shape (n_clusters, n_features)
        The features with more than an even share of the weight.
    gamma_ : float
    {shared attributes}
    """

    _method = "EntropyWeightedKMeans"

    gamma: float | Literal["auto"] = "auto"

    gamma_: float = field(init=False)
    _own_fields = (*_WEIGHTS, "gamma")
