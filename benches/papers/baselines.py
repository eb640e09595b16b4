"""Baselines that scikit-learn does not have as one estimator."""

from dataclasses import dataclass
from typing import Any

import kmedoids
import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd


@dataclass
class Medoids(BaseEstimator):
    n_clusters: int
    random_state: int = 0

    def fit_predict(self, X: NDArray[Any]) -> NDArray[Any]:
        return kmedoids.fasterpam(
            pairwise_distances(X), self.n_clusters, random_state=self.random_state
        ).labels


@dataclass
class LandmarkSpectral(BaseEstimator):
    """Chen and Cai's method: each row is a kernel-weighted mix of its five nearest landmarks."""

    n_clusters: int
    random_state: int = 0

    def fit_predict(self, X: NDArray[Any]) -> NDArray[Any]:
        seed, count = self.random_state, min(500, len(X) // 2)
        landmarks = KMeans(count, init="random", n_init=1, max_iter=5, random_state=seed).fit(X)
        Z = (
            NearestNeighbors(n_neighbors=5)
            .fit(landmarks.cluster_centers_)
            .kneighbors_graph(X, mode="distance")
        )
        Z.data = np.exp(-(Z.data**2) / (2 * Z.data.mean() ** 2))
        Z = normalize(Z, "l1")
        Z = Z @ scipy.sparse.diags(np.maximum(np.asarray(Z.sum(axis=0)).ravel(), 1e-12) ** -0.5)
        embedding = randomized_svd(Z, self.n_clusters, n_iter=30, random_state=seed)[0]
        return KMeans(self.n_clusters, n_init=10, random_state=seed).fit_predict(
            normalize(embedding)
        )
