"""The rows as points."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse
from numpy.typing import NDArray

from .._results.result import ClusteringResult
from ._rows import completed, even_sample, fitted_rows, representatives, top_of
from ._shared import Fitted, axes_for, label_of, palette_for, result_of


def scatter(
    model: Fitted,
    X: Any,
    *,
    ax: Axes | None = None,
    max_points: int = 20_000,
    ellipses: bool = True,
) -> Axes:
    """The fitted rows ``X``, coloured by cluster and paler where the top membership is lower.

    Centres are numbered, or for SpectralCMeans the exemplars. Grey crosses are noise: rows with an
    outlier score above 3. With more than two features, the rows are projected onto their first two
    principal components, in the model's scaling. A gap is drawn at its centre's value, and empty
    rows are left out.

    Parameters
    ----------
    max_points : int, default=20000
        Larger data are shown by an even sample of this many rows.
    ellipses : bool, default=True
        Whether to outline each cluster at two standard deviations: of ``covariances_`` where the
        model has them, and else of its rows, weighted by membership.
    """
    result, ax = result_of(model), axes_for(ax)
    values = fitted_rows(result, X)
    rows = even_sample(np.flatnonzero(result.labels >= 0), max_points)
    shown, labels, top = completed(result, values, rows), result.labels[rows], top_of(result, rows)
    # A model that was saved without outlier scores can only show the rows without a membership.
    flags, name = (result.outliers, "outlier") if result.noise is None else (result.noise, "noise")
    outliers = np.zeros(len(rows), bool) if flags is None else flags[rows]

    origin, axes, titles = _projection(result, shown)
    points = shown @ axes.T - origin @ axes.T
    centers = (representatives(result, values) - origin) @ axes.T
    if shown.shape[1] == 1:
        points[:, 1], centers[:, 1] = top, 1
    palette, size = palette_for(result.n_clusters), float(np.clip(12_000 / len(rows), 2, 24))
    # An even share is as undecided as a row can be, unless memberships need not sum to 1.
    least = 0 if result.widths is not None or result.n_clusters == 1 else 1 / result.n_clusters
    strength = np.clip((top - least) / (1 - least), 0, 1)
    colours = 1 - (0.15 + 0.85 * strength)[:, None] * (1 - palette[labels])
    order = np.flatnonzero(~outliers)[np.argsort(top[~outliers], kind="stable")]
    if outliers.any():
        x, y = points[outliers].T
        ax.scatter(x, y, s=size, c="0.6", marker="x", linewidths=0.6, label=name, rasterized=True)
        ax.legend(loc="upper right", markerscale=np.sqrt(24 / size))
    ax.scatter(
        points[order, 0], points[order, 1], s=size, c=colours[order], linewidths=0, rasterized=True
    )

    for j, (x, y) in enumerate(centers):
        own = (labels == j) & (top > 0)
        if ellipses and not result._is_graph and shown.shape[1] > 1 and own.sum() > 2:
            if result.covariances is None:
                covariance = np.cov(points[own].T, aweights=top[own], bias=True)
            else:
                full = result.covariances[j]
                covariance = (axes * full if full.ndim == 1 else axes @ full) @ axes.T
            ax.add_patch(_ellipse((x, y), covariance, 0.6 * palette[j]))
        badge = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": 0.6 * palette[j]}
        ax.text(
            x,
            y,
            str(j),
            ha="center",
            va="center",
            fontsize=8 if len(centers) <= 20 else 5,
            bbox=badge,
            clip_on=True,
        )
    n = len(result.labels)
    sampled = f" ({len(rows):,} of {n:,} rows)" if len(rows) < n else ""
    ax.set(xlabel=titles[0], ylabel=titles[1], title=result.method + sampled)
    return ax


def _projection(result: ClusteringResult, rows: Any) -> tuple[Any, NDArray[Any], list[str]]:
    """The origin, the two axes as rows, and their titles."""
    n, d = rows.shape
    if d <= 2 or n < 2:
        second = label_of(result, 1) if d > 1 else "top membership"
        return np.zeros(d), np.eye(2, d), [label_of(result, 0), second]
    origin = np.asarray(rows.mean(axis=0)).ravel()
    factors = np.ones(d) if result.scale_factors is None else result.scale_factors
    if scipy.sparse.issparse(rows):
        rows, mean = rows.multiply(factors).tocsr(), origin * factors
        total = rows.multiply(rows).sum() - n * mean @ mean
    else:
        rows, mean = (rows - origin) * factors, np.zeros(d)
        total = np.square(rows).sum()
    # Subspace iteration, which centres sparse rows without filling them in.
    axes = np.random.default_rng(0).normal(size=(d, min(d, 8)))
    for _ in range(6):
        axes = np.linalg.qr(rows.T @ (rows @ axes - mean @ axes))[0]
    _, sizes, turn = np.linalg.svd(rows @ axes - mean @ axes, full_matrices=False)
    shares = sizes[:2] ** 2 / (total or 1)
    titles = [f"component {k + 1} ({share:.0%} of variance)" for k, share in enumerate(shares)]
    return origin, turn[:2] @ axes.T * factors, titles


def _ellipse(center: tuple[float, float], covariance: NDArray[Any], colour: Any) -> Ellipse:
    variances, directions = np.linalg.eigh(covariance)
    minor, major = 4 * np.sqrt(np.maximum(variances, 0))
    angle = np.degrees(np.arctan2(directions[1, 1], directions[0, 1]))
    return Ellipse(center, major, minor, angle=angle, fill=False, edgecolor=colour, linewidth=1)
