"""Methods whose memberships say how typical a row is of each cluster, and need not sum to 1."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .base import Clusterer


@dataclass(eq=False, repr=False)
class PossibilisticCMeans(Clusterer):
    """Possibilistic c-means (Krishnapuram and Keller, 1996).

    ``u = exp(-|x - v|**2 / g)``, with each width g fixed at its cluster's mean squared distance in
    a fuzzy c-means fit. Nothing keeps two centres apart, and the fit warns when they meet.

    Parameters
    ----------
    n_clusters : int, default=8
    {shared parameters}

    Attributes
    ----------
    widths_ : ndarray of shape (n_clusters,)
        The widths g, in squared units of X.
    {shared attributes}
    """

    _method = "PossibilisticCMeans"

    n_clusters: int = 8

    widths_: NDArray[np.float64] = field(init=False)
    _own_fields = ("widths",)


@dataclass(eq=False, repr=False)
class _Adaptive(Clusterer):
    n_clusters: int = 8
    _: KW_ONLY
    width_rule: Literal["auto", "local", "scale-free", "paper"] = "auto"
    alpha: float = 1.0
    beta: float = 0.1

    n_clusters_: int = field(init=False)
    widths_: NDArray[np.float64] = field(init=False)
    shells_: NDArray[np.float64] | None = field(init=False)
    outliers_: NDArray[np.bool_] = field(init=False)
    _own_fields = ("n_clusters", "widths", "shells", "outliers")


@dataclass(eq=False, repr=False)
class APCM(_Adaptive):
    """Adaptive possibilistic c-means (Xenaki, Koutroumbas and Rontogiannis).

    Possibilistic c-means that starts from too many clusters, and finds their number and widths.

    Parameters
    ----------
    n_clusters : int, default=8
        The clusters to start from: more than you expect, but not many times more.
    width_rule : {"auto", "local", "scale-free", "paper"}, default="auto"
        "auto" is "local", and under ``plan="published"`` "paper".
        "local" joins the first clusters until valleys in the density part them, and gives each the
        width of its own rows. The other two let clusters drift together, and drop those that are no
        row's best. "scale-free" ties every width to the least, so it needs clusters of like spread
        in few dimensions. "paper" is the published rule, whose result depends on the units of X;
        its automatic start is Max-Min.
    alpha : positive float, default=1.0
        Divides the widths, unless they are the paper's. Under "scale-free", a larger value keeps
        more clusters.
    beta : float between 0 and 1, default=0.1
        Sets the first widths under the paper's rule.
    {shared parameters}

    Attributes
    ----------
    n_clusters_ : int
        The clusters that are left.
    widths_ : ndarray of shape (n_clusters,)
        The widths g in ``u = exp(-|x - v|**2 / g)``.
    shells_ : ndarray of shape (n_clusters,), or None
        Under "local", the part of ``|x - v|**2`` that nearly all of a cluster's rows share, and
        that is taken off first. It is about 0 with one or two features.
    outliers_ : ndarray of bool of shape (n_samples,)
        Rows so far away that all their memberships underflow to 0. SAPCM finds nearer ones.
    {shared attributes}
    """

    _method = "APCM"


@dataclass(eq=False, repr=False)
class SAPCM(_Adaptive):
    """Sparse adaptive possibilistic c-means (Xenaki, Koutroumbas and Rontogiannis).

    APCM with the penalty ``lambda * u**p``, which makes far rows' memberships exactly 0, so that
    noise neither moves nor widens a cluster.

    Parameters
    ----------
    n_clusters, width_rule, alpha, beta
        As for APCM.
    sparsity : float, default=0.5
        Sets lambda relative to each cluster's width, or under "scale-free" to the least one. The
        larger, the more rows are outliers.
    penalty : float, default=0.1
        Lambda under the paper's rule, in squared units of X.
    p : float between 0 and 1, default=0.5
    root_solver : {"newton", "bisection"}, default="newton"
        They agree to rounding. Bisection is the paper's, and slower.
    {shared parameters}

    Attributes
    ----------
    n_clusters_, widths_, shells_
        As for APCM.
    outliers_ : ndarray of bool of shape (n_samples,)
        Rows whose memberships are all 0, which include each cluster's fringe. Such a row's label
        is the cluster with the least squared distance over width. To find noise, use
        ``outlier_scores``.
    {shared attributes}
    """

    _method = "SAPCM"
    _has_sparse_memberships = True

    _: KW_ONLY
    sparsity: float = 0.5
    penalty: float = 0.1
    p: float = 0.5
    root_solver: Literal["newton", "bisection"] = "newton"


@dataclass(kw_only=True, eq=False, repr=False)
class SequentialPCM(Clusterer):
    """Possibilistic clusters extracted one at a time, after Hamasuna and Endo (2012).

    Finds a cluster, removes the rows within ``radius`` of it, and repeats. A membership is
    ``min(1, (radius / |x - v|) ** (2 / (q - 1)))``. Each cluster starts from the candidate with the
    most rows around it; ``init`` draws the candidates, or gives any number of them. ``max_iter``
    applies to each cluster.

    Parameters
    ----------
    radius : positive float or "auto", default="auto"
        With "auto", valleys in the density say what the clusters are, each gets the radius that
        holds nearly all of its rows, and they are fitted together.
    q : float above 1, default=1.5
        The smaller, the faster memberships fall beyond the radius.
    min_share : float above 0 and at most 1, or "auto", default="auto"
        The least share of the rows that a cluster must take; a background of identical rows is not
        counted. "auto" is 0.05 for a given radius, and otherwise keeps every separate group.
    {shared parameters}

    Attributes
    ----------
    n_clusters_ : int
    radius_ : float
        The radius that was given, or the median of the automatic ones.
    radii_ : ndarray of shape (n_clusters,)
    {shared attributes}
    """

    _method = "SequentialPCM"

    radius: float | Literal["auto"] = "auto"
    q: float = 1.5
    min_share: float | Literal["auto"] = "auto"

    n_clusters_: int = field(init=False)
    radius_: float = field(init=False)
    radii_: NDArray[np.float64] = field(init=False)
    _own_fields = ("n_clusters", "radius", "radii")
