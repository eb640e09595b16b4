"""k-means within limits of size, with each step of sharing out solved as a linear programme."""

import numpy as np
import scipy.sparse
from scipy.optimize import linprog


def squared_distances(X, centers):
    """Along the features that each row has."""
    return np.nansum((X[:, None] - centers) ** 2, axis=2)


def cheapest_shares(costs, least, most, weights):
    """How much of each row's weight goes to each cluster."""
    n, c = costs.shape
    each_row = scipy.sparse.kron(scipy.sparse.eye(n), np.ones((1, c)))
    each_cluster = scipy.sparse.kron(np.ones((1, n)), scipy.sparse.eye(c))
    sides = scipy.sparse.vstack([each_cluster, -each_cluster])
    limits = np.concatenate([np.broadcast_to(most, c), -np.broadcast_to(least, c)])
    return linprog(costs.ravel(), sides, limits, each_row, weights).x.reshape(n, c)


def balanced(X, centers, least, most, n_iter, weights=None):
    """The centres, the shares and the history."""
    weights = np.ones(len(X)) if weights is None else weights
    shares = cheapest_shares(squared_distances(X, centers), least, most, weights)
    history = []
    for _ in range(n_iter):
        centers = shares.T @ np.nan_to_num(X) / (shares.T @ ~np.isnan(X))
        costs = squared_distances(X, centers)
        shares = cheapest_shares(costs, least, most, weights)
        history.append((shares * costs).sum())
    return centers, shares, history


def two_halves(X, centers, n_iter):
    """Two equal clusters need no programme: the half that gains most by the first goes there."""

    def shared_out(centers):
        costs = squared_distances(X, centers)
        ranks = (costs[:, 0] - costs[:, 1]).argsort().argsort()
        return np.eye(2)[2 * ranks // len(X)], costs

    (shares, _), history = shared_out(centers), []
    for _ in range(n_iter):
        centers = shares.T @ X / shares.sum(axis=0)[:, None]
        shares, costs = shared_out(centers)
        history.append((shares * costs).sum())
    return centers, shares, np.array(history)


def memberships(costs, centers, prices, m):
    priced = costs + prices
    between = squared_distances(centers, centers)
    spacing = np.median(np.where(between > 0, between, np.inf).min(axis=1))
    least = np.maximum(costs.min(axis=1, keepdims=True), min(np.abs(prices).max(), spacing) / 1000)
    odds = (1 + (priced - priced.min(axis=1, keepdims=True)) / least) ** (-1 / (m - 1))
    return odds / odds.sum(axis=1, keepdims=True)
