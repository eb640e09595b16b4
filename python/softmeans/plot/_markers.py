"""A heat map of the features that mark the clusters."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._runtime import is_integer
from ._shared import axes_for

#: A marker that comes back less often is crossed out.
_FIRM = 0.75


def markers(found: Any, *, ax: Axes | None = None, n_features: int = 5) -> Axes:
    """The effects in the frame of ``selection.markers``, one row a cluster.

    A cell is grey where the feature is no marker, and crossed where its stability is under 0.75.

    Parameters
    ----------
    n_features : int, default=5
        How many of each cluster's strongest markers are shown.
    """
    if not {"cluster", "feature", "effect", "stability"} <= set(getattr(found, "columns", ())):
        raise TypeError(f"expected what selection.markers returned, got {type(found).__name__}")
    if not is_integer(n_features) or n_features < 1:
        raise ValueError(f"n_features must be a positive integer, got {n_features!r}")
    ax = axes_for(ax)
    ax.set(xlabel="feature", ylabel="cluster", facecolor="0.9")
    if found.empty:
        ax.set(title="no markers", xticks=[], yticks=[])
        return ax
    leading = found.groupby("cluster").head(n_features).sort_values("cluster", kind="stable")
    shown = leading["feature"].unique()
    effects, stabilities = (
        found.pivot_table(name, "cluster", "feature")[shown] for name in ("effect", "stability")
    )
    reach = np.nanmax(np.abs(effects))
    image = ax.imshow(effects, aspect="auto", cmap="RdBu_r", vmin=-reach, vmax=reach)
    ax.figure.colorbar(image, ax=ax, label="deviations from the other rows")
    rows, columns = np.nonzero(stabilities.to_numpy() < _FIRM)
    ax.scatter(columns, rows, marker="x", color="0.2")
    names = [str(name).replace("$", r"\$") for name in shown]
    ax.set_xticks(range(len(shown)), names, rotation=90, fontsize=8)
    ax.set_yticks(range(len(effects)), effects.index)
    return ax
