"""Handing a model and its rows to a function of the core that fits them again and again."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from .._columns.names import naming_columns
from .._estimators.base import Clusterer
from .._estimators.intake import read_once, take_in
from .._estimators.parameters import core_parameters
from .._results.result import ClusteringResult
from .._runtime import RandomState, progress_bar, seed_of


class Resampled(NamedTuple):
    #: What the core returned.
    found: Any
    #: The clusters that were judged, and the fit that they are of.
    labels: NDArray[np.int32]
    result: ClusteringResult


def resampled(
    judge: Callable[..., Any],
    model: Clusterer,
    X: Any,
    n_resamples: int,
    random_state: RandomState,
    sample_weight: Any,
    verbose: bool | Literal["auto"],
) -> Resampled:
    if not isinstance(model, Clusterer):
        raise TypeError(f"model must be an estimator of softmeans, got {model!r}")
    given = read_once(model, X, judge.__name__)
    seed = seed_of(random_state)
    if not hasattr(model, "result_"):
        own = {"random_state": seed} if model.random_state is None else {}
        model = Clusterer.fit(clone(model).set_params(**own), given, sample_weight=sample_weight)
    model._check_centers()
    intake = take_in(model, given, sample_weight, columns="check", in_one_piece=True)
    parameters = core_parameters(model, intake, seed)
    parameters["n_resamples"] = n_resamples
    rows = intake.local.rows
    threads = intake.local.threads
    c = model.result_.n_clusters
    with naming_columns(intake.features):
        # The labels of ``predict``, which knows no weights.
        predictor = model._predictor.reading(parameters)
        labels, *_ = predictor.assign(rows._replace(weights=None), "labels", False, threads)
        with progress_bar(judge.__name__, verbose) as progress:
            found = judge(
                model._method, parameters, rows, labels.view(np.uint32), c, threads, progress
            )
    return Resampled(found, labels, model.result_)
