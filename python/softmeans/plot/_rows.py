"""Plots of the fitted rows."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Ellipse
from numpy.typing import NDArray

from .._results.result import ClusteringResult
from .._rows.inputs import read_table, taken
from .._rows.matching import matched
from .._rows.measure import as_features, unit_rows
from .._rows.table import Table
from .._stability import Stability
from ._shared import Fitted, axes_for, label_of, name_features, palette_for, result_of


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
    values = _fitted_rows(result, X)
    rows = _even_sample(np.flatnonzero(result.labels >= 0), max_points)
    shown, labels, top = _completed(result, values, rows), result.labels[rows], _top(result, rows)
    # A model that was saved without outlier scores can only show the rows without a membership.
    flags, name = (result.outliers, "outlier") if result.noise is None else (result.noise, "noise")
    outliers = np.zeros(len(rows), bool) if flags is None else flags[rows]

    origin, axes, titles = _projection(result, shown)
    points = shown @ axes.T - origin @ axes.T
    centers = (_representatives(result, values) - origin) @ axes.T
    if values.shape[1] == 1:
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
        if ellipses and not result._is_graph and values.shape[1] > 1 and own.sum() > 2:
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


def profiles(
    model: Fitted,
    X: Any,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    max_lines: int = 300,
) -> Axes:
    """The fitted rows ``X`` as lines across the features, coloured by membership, and the centres.

    Parameters
    ----------
    cluster : int, optional
        Shows this cluster alone, with a colour bar. By default all are shown, each in its colour.
    max_lines : int, default=300
        The most rows to draw. Fewer are drawn where there are very many features.
    """
    result = result_of(model)
    values, c = _fitted_rows(result, X), result.n_clusters
    if cluster is not None and cluster not in range(c):
        raise ValueError(f"cluster must be from 0 to {c - 1}, got {cluster!r}")
    ax = axes_for(ax)
    lines = _draw_profiles(ax, result, values, cluster, max_lines)
    if cluster is not None:
        ax.figure.colorbar(lines, ax=ax, label="membership")
    if cluster is not None or c <= 10:
        ax.legend(loc="upper right", fontsize=8, ncols=1 + (cluster is None and c > 5))
    name_features(ax, result, np.arange(values.shape[1]))
    ax.set(
        ylabel="value", title=result.method + ("" if cluster is None else f": cluster {cluster}")
    )
    return ax


def profile_grid(
    model: Fitted, X: Any, *, stability: Stability | None = None, max_lines: int = 300
) -> NDArray[Any]:
    """The ``profiles`` of each cluster in a panel of its own, with one scale and one colour bar.

    It makes a new figure, and returns the panels.

    Parameters
    ----------
    stability : Stability, optional
        What ``selection.stability`` found for this model. Each title then says if it is firm.
    max_lines : int, default=300
        The most rows to draw in a panel.
    """
    result = result_of(model)
    values, c = _fitted_rows(result, X), result.n_clusters
    if stability is not None and len(stability.clusters) != c:
        raise ValueError(f"stability has {len(stability.clusters)} clusters, but the model has {c}")
    width = int(np.ceil(np.sqrt(c)))
    height = -(-c // width)
    size = (3.1 * width + 1.2, 2.2 * height + 0.9)
    figure, grid = plt.subplots(
        height, width, figsize=size, sharey=True, squeeze=False, layout="constrained"
    )
    panels: NDArray[Any] = grid.ravel()[:c]
    for ax in grid.ravel()[c:]:
        ax.remove()
    for j, ax in enumerate(panels):
        lines = _draw_profiles(ax, result, values, j, max_lines)
        name_features(ax, result, np.arange(values.shape[1]), room=0.5)
        title = f"{j}: {(result.labels == j).sum():,} rows"
        if stability is not None:
            title += f", {stability.verdicts[j]} ({stability.clusters[j]:.2f})"
        ax.set(title=title, xlabel="")
        ax.tick_params(labelbottom=j + width >= c)
    figure.colorbar(lines, ax=panels, label="membership", shrink=min(1, 2 / height))
    return panels


def _draw_profiles(
    ax: Axes, result: ClusteringResult, values: Table, cluster: int | None, max_lines: int
) -> LineCollection:
    c, d, palette = result.n_clusters, values.shape[1], palette_for(result.n_clusters)
    members = np.flatnonzero(result.labels >= 0 if cluster is None else result.labels == cluster)
    rows = _even_sample(members, min(max_lines, max(10, 30_000 // d)))
    rows = rows[np.argsort(_top(result, rows), kind="stable")]
    top = _top(result, rows)
    shown = _taken(result, values, rows)
    shown = shown.toarray() if scipy.sparse.issparse(shown) else shown
    # A line breaks at a gap.
    segments = np.stack(np.broadcast_arrays(np.arange(d), shown), axis=-1)
    thin = 1.0 if d <= 100 else 0.4
    lines = LineCollection(list(segments), linewidths=0.7 * thin, rasterized=True)
    if cluster is None:
        lines.set_color(np.column_stack([palette[result.labels[rows]], 0.04 + 0.26 * top]).tolist())
    else:
        lines.set(array=top, cmap="YlGnBu", clim=(0, 1))
    ax.add_collection(lines)
    leads, name = _representatives(result, values), "exemplar" if result._is_graph else "centre"
    for j in range(c) if cluster is None else [cluster]:
        colour = 0.7 * palette[j] if cluster is None else "crimson"
        ax.plot(leads[j], color=colour, linewidth=2 * thin, label=f"{name} {j}")
    return lines


def _fitted_rows(result: ClusteringResult, X: Any) -> Table:
    d = len(result.encoding.levels) if result.encoding else result.cluster_centers.shape[1]
    values, shape = read_table(X, dense=False), (len(result.labels), d)
    if values.shape != shape or not isinstance(result.labels, np.ndarray):
        raise ValueError(
            f"X must be the rows in memory that the model was fitted to, of shape {shape}; got "
            f"shape {values.shape}"
        )
    values = matched(values, result.index, "X", "the fitted rows")
    values = matched(values, result._column_names, "X", "the fitted rows", axis=1)
    return as_features(result, values)


def _taken(result: ClusteringResult, values: Table, rows: NDArray[Any]) -> Any:
    """Some rows in float64, as the model saw them."""
    shown = unit_rows(taken(values, rows)) if result.cosine else taken(values, rows)
    return (shown.values if shown.is_sparse else shown.filled()).astype(np.float64)


def _completed(result: ClusteringResult, values: Table, rows: NDArray[Any]) -> Any:
    """The same, with each gap at its centre's value."""
    shown, labels = _taken(result, values, rows), result.labels[rows]
    if not scipy.sparse.issparse(shown):
        return np.where(np.isnan(shown), result.cluster_centers[labels], shown)
    shown = shown.tocoo()
    gaps = np.isnan(shown.data)
    shown.data[gaps] = result.cluster_centers[labels[shown.row[gaps]], shown.col[gaps]]
    return shown.tocsr()


def _representatives(result: ClusteringResult, values: Table) -> NDArray[Any]:
    """The centres, or the exemplars where a centre may lie outside its cluster."""
    if not result._is_graph or result.exemplars is None:
        return result.cluster_centers
    rows = _completed(result, values, result.exemplars)
    rows = rows.toarray() if scipy.sparse.issparse(rows) else rows
    return np.where(result.exemplars[:, None] < 0, result.cluster_centers, rows)


def _even_sample(rows: NDArray[Any], count: int) -> NDArray[Any]:
    if count < 1:
        raise ValueError(f"the most points or lines to draw must be at least 1, got {count!r}")
    return (
        rows if len(rows) <= count else np.random.default_rng(0).choice(rows, count, replace=False)
    )


def _top(result: ClusteringResult, rows: NDArray[Any]) -> NDArray[Any]:
    """The rows' largest memberships; 1 if none were stored."""
    return (
        np.ones(len(rows)) if result.memberships is None else result.memberships[rows].max(axis=1)
    )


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
