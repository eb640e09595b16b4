"""The subspace methods. PFSCM is stated by the limit of its descent, which is in closed form."""

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import coo_array
from scipy.spatial import KDTree
from scipy.special import softmax, xlogy

from .fuzzy import means, memberships, squared_distances


def distances(X, V, factors):
    return ((X[:, None, :] - V[None]) ** 2 * factors).sum(axis=2)


def scatter(X, V, pulls):
    return np.einsum("ij,ijp->jp", pulls, (X[:, None, :] - V[None]) ** 2)


def ridged(A, ridge):
    return A + ridge * A.mean(axis=1, keepdims=True)


def keller_klawonn(X, V, m, n_iter, v=2.0, ridge=0.0, gamma=None):
    """With gamma, PFSCM."""
    W, history = np.full(V.shape, 1 / X.shape[1]), []
    U = memberships(distances(X, V, ridged(W**v, ridge)), m)
    for _ in range(n_iter):
        V = means(X, U**m)
        S = ridged(scatter(X, V, U**m), ridge)
        W = S ** (-1 / (v - 1))
        W /= W.sum(axis=1, keepdims=True)
        penalty = 0
        if gamma is not None:
            W = np.minimum(gamma, 2 / (1 / S).sum(axis=1, keepdims=True)) / (2 * S)
            penalty = gamma * np.abs(W.sum(axis=1) - 1).round(12).sum()
        D = distances(X, V, ridged(W**v, ridge))
        U = memberships(D, m)
        history.append((U**m * D).sum() + penalty)
    return V, U, np.array(history), W


def similarities(X, k):
    D = squared_distances(X, X)
    sigma = np.sqrt(np.sort(D, axis=1)[:, k])
    T = D / np.outer(sigma, sigma)
    return np.where(T < 1 - 1e-6, np.exp(-T / 2), 0) * (1 - np.eye(len(X)))


def sparse_similarities(X, k):
    """The same for many rows. Of two that are similar, one is among the other's k nearest."""
    lengths, near = KDTree(X).query(X, k + 1)
    sigma, rows = lengths[:, k], np.repeat(np.arange(len(X)), k)
    T = (lengths[:, 1:] ** 2 / (sigma[:, None] * sigma[near[:, 1:]])).ravel()
    values = np.where(T < 1 - 1e-6, np.exp(-T / 2), 0)
    S = coo_array((values, (rows, near[:, 1:].ravel())), shape=(len(X), len(X)))
    return S.maximum(S.T)


def wlfc(X, V, gamma, k, ridge, n_iter):
    S = coo_array(similarities(X, k) if len(X) < 1000 else sparse_similarities(X, k))
    W, history = np.full(V.shape, 1 / X.shape[1]), []

    def smoothed(U, D):
        A, E = 2 * gamma * (S @ U), D + 2 * gamma * S.sum(axis=1)[:, None]
        level = ((A / E).sum(axis=1, keepdims=True) - 1) / (1 / E).sum(axis=1, keepdims=True)
        return (A - level) / E

    D = distances(X, V, ridged(W**2, ridge))
    U = smoothed(memberships(D, 2), D)
    for _ in range(n_iter):
        V = means(X, U**2)
        W = 1 / ridged(scatter(X, V, U**2), ridge)
        W /= W.sum(axis=1, keepdims=True)
        D = distances(X, V, ridged(W**2, ridge))
        U = smoothed(U, D)
        history.append((U**2 * D).sum() + gamma * S.data @ ((U[S.row] - U[S.col]) ** 2).sum(axis=1))
    return V, U, np.array(history), W


def bounded(scores, s):
    def unit(threshold):
        w = np.maximum(scores - threshold, 0)
        return w / np.linalg.norm(w)

    if unit(0).sum() <= s:
        return unit(0)
    return unit(
        brentq(lambda t: unit(t).sum() - s, 0, np.sort(scores)[-2], xtol=1e-300, rtol=1e-15)
    )


def hard(X, V, n_iter, reweigh):
    """`reweigh` maps the sums of squares and the shares to weights and a penalty."""
    total, history = ((X - X.mean(axis=0)) ** 2).sum(axis=0), []
    U = np.eye(len(V))[squared_distances(X, V).argmin(axis=1)]
    for _ in range(n_iter):
        V = means(X, U)
        W, penalty = reweigh(scatter(X, V, U), total, U.mean(axis=0))
        D = distances(X, V, W)
        U = np.eye(len(V))[D.argmin(axis=1)]
        history.append((U * D).sum() + penalty)
    return V, U, np.array(history), W


def sparse_kmeans(X, V, s, n_iter):
    def reweigh(within, total, _):
        w = bounded(total - within.sum(axis=0), s)
        return np.tile(w, (len(V), 1)), -w @ total

    return hard(X, V, n_iter, reweigh)


def sskm(X, V, s, n_iter):
    def reweigh(within, total, _):
        W = np.array([bounded(total - row, s) for row in within])
        return W, -(W @ total).sum()

    return hard(X, V, n_iter, reweigh)


def sskm_by_shares(X, V, s, n_iter):
    """The total differs from its mean by each cluster's share, where that lowers the objective."""
    kept = []

    def update(within, total, shares):
        expected = total.mean() + np.outer(shares, total - total.mean())
        W = np.array([bounded(scores, s) for scores in expected - within])
        return (W * (within - expected)).sum(), W, -(W * expected).sum(), shares

    def reweigh(within, total, shares):
        tried = [update(within, total, own) for own in [shares, *kept]]
        _, W, penalty, shares = min(tried, key=lambda each: each[0])
        kept[:] = [shares]
        return W, penalty

    return hard(X, V, n_iter, reweigh)


def ewkm(X, V, gamma, n_iter):
    def reweigh(within, total, _):
        W = softmax(-within / gamma, axis=1)
        return W, gamma * xlogy(W, W).sum()

    return hard(X, V, n_iter, reweigh)
