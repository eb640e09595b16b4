"""Plots of what a fit or a search found, without its rows."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._selection.stability import VERDICTS, Stability
from ..selection import ClusterCountSelection, SparsitySelection
from ._shared import Fitted, axes_for, name_features, palette_for, result_of


def feature_weights(
    model: Fitted, *, ax: Axes | None = None, max_features: int | None = None
) -> Axes:
    """A heat map of a subspace method's weights, one row a cluster.

    Parameters
    ----------
    max_features : int, optional
        Shows only this many features, those with the largest weights, in their own order.
    """
    result = result_of(model)
    if result.feature_weights is None:
        raise ValueError(f"{result.method} has no feature weights; the subspace methods do")
    weights, ax = result.feature_weights, axes_for(ax)
    shown = np.sort(np.argsort(-weights.max(axis=0), kind="stable")[:max_features])
    # Where features outnumber the pixels, averaging shows them all, and picking would drop some.
    interpolation = "nearest" if len(shown) <= 1000 else "antialiased"
    image = ax.imshow(
        weights[:, shown], aspect="auto", cmap="Blues", vmin=0, interpolation=interpolation
    )
    ax.figure.colorbar(image, ax=ax, label="weight")
    ax.yaxis.set_major_locator(MaxNLocator(nbins=20, integer=True, min_n_ticks=1))
    name_features(ax, result, shown)
    ax.set(ylabel="cluster", title=f"{result.method}: feature weights")
    return ax


def convergence(model: Fitted, *, ax: Axes | None = None) -> Axes:
    """The objective after each iteration."""
    result, ax = result_of(model), axes_for(ax)
    steps = np.arange(1, result.n_iter + 1)
    ax.plot(steps, result.objective_history, marker="." if result.n_iter <= 60 else "")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    outcome = "converged" if result.converged else "not converged"
    ax.set(xlabel="iteration", ylabel="objective", title=f"{result.method}: {outcome}")
    return ax


def selection(
    found: ClusterCountSelection | SparsitySelection,
    *,
    ax: Axes | None = None,
    index: str | None = None,
) -> Axes:
    """The curve behind ``select_n_clusters`` or ``select_sparsity``, with the choice marked.

    The runners-up of a close choice are marked too.

    Parameters
    ----------
    index : str, optional
        The column of the table to draw. By default it is the index that chose.
    """
    best: float
    if isinstance(found, SparsitySelection):
        ax, best = axes_for(ax), found.best_s
        ax.errorbar(found.candidates, found.gaps, found.deviations, marker="o", capsize=3)
        ax.set(xlabel="s", ylabel="gap")
    elif isinstance(found, ClusterCountSelection):
        index = index or found.index
        if index not in found.table:
            raise ValueError(f"index must be one of {list(found.table)}, got {index!r}")
        ax, best = axes_for(ax), found.best_n_clusters
        ax.plot(found.table["n_clusters"], found.table[index], marker="o")
        if index == "valley_depth":
            ax.axhline(2, color="0.4", linestyle=":", label="separate from here up")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set(xlabel="number of clusters", ylabel=index.replace("_", " "))
        if found.runners_up:
            label = "close: " + ", ".join(map(str, found.runners_up))
            ends = ax.get_xaxis_transform()
            ax.vlines(found.runners_up, 0, 1, "0.7", "dashed", label=label, transform=ends)
    else:
        raise TypeError(f"expected a result of softmeans.selection, got {type(found).__name__}")
    ax.axvline(best, color="0.4", linestyle="--", label=f"chosen: {best:.4g}")
    ax.legend()
    return ax


def stability(found: Stability, *, ax: Axes | None = None) -> Axes:
    """A bar for how well each cluster comes back, and the quartiles of how often its rows stay."""
    if not isinstance(found, Stability):
        raise TypeError(f"expected what selection.stability returned, got {type(found).__name__}")
    ax, c = axes_for(ax), len(found.clusters)
    ax.bar(range(c), found.clusters, color=0.45 + 0.55 * palette_for(c), label="comes back")
    stays = [found.rows[found.labels == j] for j in range(c)]
    low, middle, high = np.transpose(
        [np.quantile(own, [0.25, 0.5, 0.75]) if len(own) else [np.nan] * 3 for own in stays]
    )
    spans = [middle - low, high - middle]
    ax.errorbar(
        range(c), middle, spans, fmt="o", color="0.2", capsize=3, label="its rows stay (quartiles)"
    )
    for word, bound in VERDICTS.items():
        if bound:
            ax.axhline(bound, color="0.4", linestyle=":", linewidth=1)
            ax.text(1.01, bound, word, transform=ax.get_yaxis_transform(), va="bottom", color="0.3")
    ax.xaxis.set_major_locator(MaxNLocator(nbins=20, integer=True, min_n_ticks=1))
    ax.set(xlabel="cluster", ylabel="share", xlim=(-0.6, c - 0.4), ylim=(0, 1.05))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax
