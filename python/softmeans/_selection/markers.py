"""The features that mark each cluster of any fit."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .. import _core
from .._estimators.base import Clusterer
from .._results.result import pandas_module
from .._runtime import RandomState
from .resampling import resampled


def markers(
    model: Clusterer,
    X: Any,
    *,
    n_resamples: int = 20,
    random_state: RandomState = None,
    sample_weight: Any = None,
    verbose: bool | Literal["auto"] = "auto",
) -> Any:
    """The features in whose mean each cluster differs from the other rows, the strongest first.

    There are no p-values. The clusters were made to differ in these very rows, so any would be far
    too small. Go by ``stability``, which is low for the markers of clusters that chance has made.

    Parameters
    ----------
    model, X, n_resamples, random_state, sample_weight, verbose
        As for ``stability``. Each refit has four fifths of the rows.

    Returns
    -------
    pandas.DataFrame
        A row for each marker. ``cluster`` is its number, and ``feature`` its column's label or
        position, or ``column=level``. ``effect`` is the cluster's mean less that of the other rows,
        over their pooled standard deviation. ``auc`` is the chance that one of its rows has a
        higher value than another row. ``stability`` is the share of the refits in which the feature
        marks the matching cluster, in the same direction.
    """
    pandas = pandas_module()
    found, _, result = resampled(
        _core.markers, model, X, n_resamples, random_state, sample_weight, verbose
    )
    clusters, features = found[:, :2].astype(np.int64).T
    names = result._other_labels if result.feature_names is None else result.feature_names
    if names is not None:
        features = np.fromiter(names, object)[features]
    measures = dict(zip(["effect", "auc", "stability"], found[:, 2:].T, strict=True))
    return pandas.DataFrame({"cluster": clusters, "feature": features, **measures})
