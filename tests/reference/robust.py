"""REFCMFS and RSFKM."""

import numpy as np

from .fuzzy import memberships, squared_distances


def median_step(X, V, pulls, E):
    """Weiszfeld's step, with Vardi and Zhang's correction for the rows that a centre sits on."""
    held = (pulls * (E == 0)).sum(axis=0)
    weights = np.divide(pulls, E, out=np.zeros_like(E), where=E > 0)
    forces = weights.T @ X - weights.sum(axis=0)[:, None] * V
    sizes = np.linalg.norm(forces, axis=1)
    moving = sizes > held
    V = V.copy()
    shares = (1 - held[moving] / sizes[moving]) / weights.sum(axis=0)[moving]
    V[moving] += shares[:, None] * forces[moving]
    return V


def refcmfs(X, V, m, k, squared, n_iter):
    def step(V):
        E = squared_distances(X, V) ** (1 if squared else 0.5)
        ranks = E.argsort(axis=1, kind="stable").argsort(axis=1)
        return E, memberships(np.where(ranks < k, E, np.inf), m)

    (E, U), history = step(V), []
    for _ in range(n_iter):
        V = (U**m).T @ X / (U**m).sum(axis=0)[:, None] if squared else median_step(X, V, U**m, E)
        E, U = step(V)
        history.append((U**m * E).sum())
    return V, U, np.array(history)


def project_onto_simplex(Z):
    falling = -np.sort(-Z, axis=1)
    levels = (falling.cumsum(axis=1) - 1) / np.arange(1, Z.shape[1] + 1)
    return np.maximum(Z - levels.max(axis=1, keepdims=True), 0)


def rsfkm(X, V, gamma, cap, n_iter):
    def step(V):
        E = np.sqrt(squared_distances(X, V))
        return E, project_onto_simplex(-np.minimum(E, cap) / (2 * gamma))

    (E, U), history = step(V), []
    for _ in range(n_iter):
        V = median_step(X, V, U * (cap >= E), E)
        E, U = step(V)
        history.append((U * np.minimum(E, cap) + gamma * U**2).sum())
    return V, U, np.array(history)
