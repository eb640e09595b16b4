"""The functions of ``skfuzzy.cluster``."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _core
from ..._read.inputs import read_doubles, read_matrix
from ..._read.table import Rows
from ..._runtime import is_integer
from ..._threads import thread_count

__all__ = ["cmeans", "cmeans_predict"]

_Array: TypeAlias = NDArray[np.float64]


def cmeans(
    data: ArrayLike,
    c: int,
    m: float,
    error: float,
    maxiter: int,
    metric: str = "euclidean",
    init: ArrayLike | None = None,
    seed: int | None = None,
) -> tuple[_Array, _Array, _Array, _Array, _Array, int, float]:
    """Fuzzy c-means.

    Parameters
    ----------
    data : array of shape (n_features, n_samples)
    c : int
        The number of clusters.
    m : float above 1
        The fuzzifier.
    error : float
        The fit ends when the Frobenius norm of the memberships' change is below this.
    maxiter : int
    metric : str, default="euclidean"
        Or "minkowski", "sqeuclidean", "cityblock", "chebyshev", "cosine" or "correlation".
    init : array of shape (c, n_samples), optional
        The first memberships. Without it they are random.
    seed : int, optional
        Gives the memberships that scikit-fuzzy draws. NumPy's global generator is neither seeded
        nor advanced.

    Returns
    -------
    cntr : the centres, of shape (c, n_features)
    u : the memberships
    u0 : the first memberships
    d : the distances, of shape (c, n_samples)
    jm : the objective in each iteration
    p : the number of iterations
    fpc : the partition coefficient
    """
    parameters = {"m": m, "error": error, "maxiter": maxiter, "metric": metric}
    return _run(data, c, None, init, seed, parameters)


def cmeans_predict(
    test_data: ArrayLike,
    cntr_trained: ArrayLike,
    m: float,
    error: float,
    maxiter: int,
    metric: str = "euclidean",
    init: ArrayLike | None = None,
    seed: int | None = None,
) -> tuple[_Array, _Array, _Array, _Array, int, float]:
    """Memberships for fixed centres. The arguments and results are as for ``cmeans``, less cntr."""
    centers = read_doubles(cntr_trained, "cntr_trained")
    parameters = {"m": m, "error": error, "maxiter": maxiter, "metric": metric}
    return _run(test_data, len(centers), centers, init, seed, parameters)[1:]


def _run(
    data: Any, c: int, centers: _Array | None, init: Any, seed: Any, parameters: dict[str, Any]
) -> tuple[_Array, _Array, _Array, _Array, _Array, int, float]:
    samples = read_matrix(data, "data").T
    if not is_integer(c) or c < 1:
        raise ValueError(f"c must be a positive integer, got {c!r}")
    if isinstance(limit := parameters["maxiter"], float) and limit > 0:
        parameters["maxiter"] = math.ceil(min(limit, 2**62))
    if parameters["maxiter"] == 0:
        raise ValueError("maxiter must be a positive integer, got 0")
    if init is None:
        # Only the legacy generator repeats scikit-fuzzy's draws.
        first = np.random.RandomState(seed).random_sample((c, len(samples)))
        first /= first.sum(axis=0)
    else:
        first = read_matrix(init, "init")
        if first.shape != (c, len(samples)):
            raise ValueError(f"init must have shape {(c, len(samples))}, got shape {first.shape}")
    u = np.fmax(first, np.finfo(np.float64).eps, dtype=np.float64, order="C")
    distances = np.empty_like(u)
    try:
        found, jm = _core.cmeans(
            parameters, Rows(samples), centers, u, distances, thread_count(None)
        )
    except ValueError as error:
        if hasattr(error, "about_column"):
            raise ValueError(f"{error} (X being data.T)") from None
        raise
    fpc = float(np.einsum("ij,ij->", u, u)) / len(samples)
    return found, u, first, distances, np.array(jm), len(jm), fpc
