"""Other libraries' fuzzy c-means and k-means, behind one interface."""

from typing import Any

import fcmeans
import numpy as np
import skfuzzy
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from tribbleclustering.cfcm import fuzzy_c_means

import softmeans as sm

from .timing import THREADS, Runner


def counting(method: type, X: NDArray[Any], c: int, m: float) -> Runner:
    """fuzzy-c-means does not say how many iterations it ran."""
    calls = []

    class Counted(method):
        def _update_centers(self, X: NDArray[Any]) -> None:
            calls.append(1)
            super()._update_centers(X)

    def run(n_iter: int) -> int:
        calls.clear()
        Counted(n_clusters=c, m=m, max_iter=n_iter, error=1e-9, random_state=0).fit(X)
        return len(calls)

    return run


def runners(X: NDArray[Any], c: int, m: float) -> dict[str, Runner]:
    return {
        "scikit-fuzzy": lambda n_iter: skfuzzy.cmeans(X.T, c, m, 0, n_iter, seed=0)[5],
        "fuzzy-c-means": counting(fcmeans.FCM, X, c, m),
        "tribble-clustering": lambda n_iter: fuzzy_c_means(
            X, c, m, max_iter=n_iter, initial_guess=X[:c] + 0.1
        )[2],
        "KMeans": lambda n_iter: (
            KMeans(c, init=X[:c], n_init=1, max_iter=n_iter, tol=0).fit(X).n_iter_
        ),
    }


def default_fit(library: str, X: NDArray[Any], c: int) -> NDArray[Any]:
    """The centres for m = 2, with all else as the library or its manual has it."""
    if library == "softmeans":
        return sm.FuzzyCMeans(c, m=2, random_state=0, n_threads=THREADS).fit(X).cluster_centers_
    if library == "scikit-fuzzy":
        return np.asarray(skfuzzy.cmeans(X.T, c, 2, 0.005, 1000, seed=0)[0])
    if library == "tribble-clustering":
        return np.asarray(fuzzy_c_means(X, c, 2.0, random_state=0)[0])
    model = fcmeans.FCM(n_clusters=c, random_state=0)
    model.fit(X)
    return np.asarray(model.centers)
