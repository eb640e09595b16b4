"""Fuzzy c-means."""

import numpy as np


def squared_distances(X, V):
    return ((X[:, None, :] - V[None]) ** 2).sum(axis=2)


def memberships(D, m):
    least = D.min(axis=1, keepdims=True)
    with np.errstate(invalid="ignore", under="ignore"):
        U = np.where(least == D, 1.0, least / D) ** (1 / (m - 1))
    return U / U.sum(axis=1, keepdims=True)


def means(X, pulls):
    return pulls.T @ X / pulls.sum(axis=0)[:, None]


def fcm(X, V, m, n_iter, weights=None):
    """The centres, memberships and objectives after each of n_iter updates."""
    w = np.ones((len(X), 1)) if weights is None else weights[:, None]
    U, history = memberships(squared_distances(X, V), m), []
    for _ in range(n_iter):
        V = means(X, w * U**m)
        D = squared_distances(X, V)
        U = memberships(D, m)
        history.append((w * U**m * D).sum())
    return V, U, np.array(history)


def automatic_m(X):
    Z = X - X.mean(axis=0)
    Z /= np.linalg.norm(Z, axis=1, keepdims=True)
    largest = np.linalg.eigvalsh(Z.T @ Z / len(Z))[-1]
    return 2.0 if largest >= 0.5 else min(2.0, 1 + (1 / (1 - 2 * largest) - 1) / 4)


def trimmed_fcm(X, V, m, n_trimmed, n_iter=300):
    """The centres and the trimmed rows, when each step leaves out those that are furthest."""
    for _ in range(n_iter):
        D = squared_distances(X, V)
        trimmed = D.min(axis=1).argsort()[len(X) - n_trimmed :]
        V = means(np.delete(X, trimmed, 0), np.delete(memberships(D, m) ** m, trimmed, 0))
    return V, np.sort(trimmed)
