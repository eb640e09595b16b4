"""The rows as lines across the features."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from .._read.table import Table
from .._results.result import ClusteringResult
from .._selection.stability import Stability
from ._rows import even_sample, fitted_rows, representatives, seen, top_of
from ._shared import Fitted, axes_for, name_features, palette_for, result_of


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
    values, c = fitted_rows(result, X), result.n_clusters
    if cluster is not None and cluster not in range(c):
        raise ValueError(f"cluster must be from 0 to {c - 1}, got {cluster!r}")
    ax = axes_for(ax)
    lines = _draw_profiles(ax, result, values, cluster, max_lines)
    if cluster is not None:
        ax.figure.colorbar(lines, ax=ax, label="membership")
    if cluster is not None or c <= 10:
        ax.legend(loc="upper right", fontsize=8, ncols=1 + (cluster is None and c > 5))
    name_features(ax, result, np.arange(result.cluster_centers.shape[1]))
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
    values, c = fitted_rows(result, X), result.n_clusters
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
        name_features(ax, result, np.arange(result.cluster_centers.shape[1]), room=0.5)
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
    c, d, palette = (
        result.n_clusters,
        result.cluster_centers.shape[1],
        palette_for(result.n_clusters),
    )
    members = np.flatnonzero(result.labels >= 0 if cluster is None else result.labels == cluster)
    rows = even_sample(members, min(max_lines, max(10, 30_000 // d)))
    rows = rows[np.argsort(top_of(result, rows), kind="stable")]
    top = top_of(result, rows)
    shown = seen(result, values, rows)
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
    leads, name = representatives(result, values), "exemplar" if result._is_graph else "centre"
    for j in range(c) if cluster is None else [cluster]:
        colour = 0.7 * palette[j] if cluster is None else "crimson"
        ax.plot(leads[j], color=colour, linewidth=2 * thin, label=f"{name} {j}")
    return lines
