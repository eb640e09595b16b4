"""What all plots need."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from sklearn.utils.validation import check_is_fitted

from .._estimators.base import Clusterer
from .._results.result import ClusteringResult

Fitted = Clusterer | ClusteringResult

#: More names than this do not fit along an axis.
_MOST_NAMES = 40


def result_of(model: Fitted) -> ClusteringResult:
    if isinstance(model, ClusteringResult):
        return model
    check_is_fitted(model)
    return model.result_


def axes_for(ax: Axes | None) -> Axes:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def palette_for(c: int) -> NDArray[Any]:
    if c <= 10:
        # Grey is last, as it is the noise's colour.
        return np.asarray(mpl.colormaps["tab10"]([0, 1, 2, 3, 4, 5, 6, 8, 9, 7][:c]))[:, :3]
    # Steps of the golden ratio keep consecutive clusters far apart in hue.
    return np.asarray(mpl.colormaps["turbo"](0.05 + 0.9 * (np.arange(c) * 0.618 % 1)))[:, :3]


def label_of(result: ClusteringResult, feature: int) -> str:
    """A feature's name, which matplotlib will not take for a formula."""
    return result.feature_name(feature).replace("$", r"\$")


def name_features(
    ax: Axes, result: ClusteringResult, features: NDArray[Any], room: float = 1
) -> None:
    """``room`` is the width of the axes, as a share of the usual."""
    step = 1 if len(features) <= _MOST_NAMES * room else -(-len(features) // round(20 * room))
    names = [label_of(result, p) for p in features[::step]]
    upright = sum(map(len, names)) < 50 * room
    ax.set_xticks(range(0, len(features), step), names, rotation=0 if upright else 90, fontsize=8)
    ax.set_xlabel("feature")
