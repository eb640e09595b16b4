"""SpectralCMeans where every row is a landmark, with dense matrices and a full eigenproblem."""

import numpy as np


def links(D, k):
    """Z, n x p, and each row's reach, from its squared distances to the landmarks."""
    nearest = np.sort(D, axis=1)
    Z = np.maximum(nearest[:, [k]] - np.maximum(D, nearest[:, [1]]), 0) ** 2
    return Z / Z.sum(axis=1, keepdims=True), nearest[:, 1:9].mean(axis=1)


def landmark_places(D, k, c):
    Z, reach = links(D, k)
    weights = np.minimum(1, np.median(reach) / reach) ** 2
    roots = np.sqrt(weights @ Z)
    vectors = np.linalg.eigh(Z.T * weights @ Z / np.outer(roots, roots))[1]
    return vectors[:, -c:] / roots[:, None]


def places(D, k, V):
    Y = links(D, k)[0] @ V
    return Y / np.linalg.norm(Y, axis=1, keepdims=True)


def scores(t):
    """The outlier scores of one cluster's rows, from the cube roots of their reaches."""
    excess = t - np.median(t)
    deviation = 1.4826 * np.median(np.abs(excess))
    upper = np.quantile(excess, 0.9, method="averaged_inverted_cdf")
    return excess / np.clip(upper, deviation, 3 * deviation)
