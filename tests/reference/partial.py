"""Partial distances, and the cosine. NaN is a gap."""

import numpy as np

from .fuzzy import memberships


def unit(X):
    seen = ~np.isnan(X)
    return X / np.sqrt(np.nansum(X**2, axis=1) / seen.mean(axis=1))[:, None]


def sums_over_features(X, V, factors=1):
    return np.nansum((X[:, None, :] - V[None]) ** 2 * factors, axis=2)


def means(X, pulls):
    """Each coordinate is a mean over the rows that have it."""
    return pulls.T @ np.nan_to_num(X) / (pulls.T @ ~np.isnan(X))


def fuzzy(X, V, m, n_iter, k=None, root=False, cosine=False):
    """Fuzzy c-means; with k and root, REFCMFS."""
    X, V = (unit(X), unit(V)) if cosine else (X, V)
    share, history = (~np.isnan(X)).mean(axis=1, keepdims=True), []

    def step(V):
        E = (sums_over_features(X, V) / share) ** (0.5 if root else 1)
        return E, memberships(np.where(E.argsort().argsort() < (k or len(V)), E, np.inf), m)

    E, U = step(V)
    for _ in range(n_iter):
        V = means(X, U**m / (E if root else 1))
        V = unit(V) if cosine else V
        E, U = step(V)
        history.append((share * U**m * E).sum())
    return V, U, np.array(history)


def weighted(X, V, m, n_iter, diagonal):
    """Keller-Klawonn, or Gustafson-Kessel with diagonal covariances."""
    share, history = (~np.isnan(X)).mean(axis=1, keepdims=True), []
    U = memberships(sums_over_features(X, V), m)
    for _ in range(n_iter):
        V = means(X, U**m)
        S = np.array([means((X - v) ** 2, u[:, None] ** m)[0] for v, u in zip(V, U.T, strict=True)])
        if diagonal:
            factors = np.exp(np.log(S).mean(axis=1, keepdims=True)) / S
        else:
            factors = (1 / S / (1 / S).sum(axis=1, keepdims=True)) ** 2
        D = sums_over_features(X, V, factors) / share
        U = memberships(D, m)
        history.append((share * U**m * D).sum())
    return V, U, np.array(history)
