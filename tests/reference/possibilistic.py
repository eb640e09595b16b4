"""PCM, APCM, SAPCM and sequential extraction."""

import numpy as np
from scipy.special import lambertw, xlogy

from .fuzzy import fcm, means, squared_distances

_FITS = {}


def typicalities(D, g, penalty=0.0, p=0.5, strict=False):
    """The roots in Lambert's form, or 0 where there is none or, if strict, where 0 is better."""
    z = penalty * p * (1 - p) / g * np.exp(np.minimum((1 - p) * D / g, 700))
    U = np.exp(-D / g + lambertw(-np.minimum(z, 0.36787944117144228)).real / (1 - p))
    kept = z <= np.exp(-1)
    if strict:
        kept &= (penalty * (1 - p) / g) ** (1 / (1 - p)) < U
    return np.where(kept, U, 0)


def objective(D, U, g, penalty=0.0, p=0.5):
    return (U * D + g * (xlogy(U, U) - U) + penalty * U**p).sum()


def pcm(X, V, m, n_iter, fcm_steps=500):
    """The last centres, memberships and widths, and each objective."""
    V, U, _ = fcm(X, V, m, fcm_steps)
    D, history = squared_distances(X, V), []
    g = (U**m * D).sum(axis=0) / (U**m).sum(axis=0)
    for _ in range(n_iter):
        V = means(X, np.exp(-D / g))
        D = squared_distances(X, V)
        history.append(objective(D, np.exp(-D / g), g))
    return V, np.exp(-D / g), g, np.array(history)


def converged_fcm(X, V):
    """Several tests start from the same fit, which takes hundreds of steps."""
    key = X.tobytes(), V.tobytes()
    if key not in _FITS:
        _FITS[key] = fcm(X, V, 2.0, 500)[:2]
    return _FITS[key]


def sapcm(X, V, n_iter, paper, amount, p=0.5, alpha=1.0, beta=0.1):
    """`amount` is the penalty under the paper's rule, and the sparsity under the scale-free one."""
    if paper:
        gaps = squared_distances(V, V) + np.diag(np.full(len(V), np.inf))
        eta, factor = gaps.min(axis=1) / 2 / -np.log(beta), 1.0
    else:
        V, U = converged_fcm(X, V)
        eta = (U * np.sqrt(squared_distances(X, V))).sum(axis=0) / U.sum(axis=0)
        factor = eta.min() / alpha

    def step(V, eta):
        g, D = factor * eta, squared_distances(X, V)
        penalty = amount if paper else amount * g.min() / (p * (1 - p) * np.exp(2 - p))
        U = typicalities(D, g, penalty, p, strict=not paper)
        return U, g, objective(D, U, g, penalty, p)

    (U, g, _), history = step(V, eta), []
    for _ in range(n_iter):
        labels = np.where(U.any(axis=1), U.argmax(axis=1), -1)
        kept = np.unique(labels[labels >= 0])
        V = means(X, U[:, kept])
        groups = [X[labels == j] for j in kept]
        eta = np.array([np.linalg.norm(G - G.mean(axis=0), axis=1).mean() for G in groups])
        eta = np.maximum(eta, 1e-10)  # A cluster of one row has no width.
        U, g, reached = step(V, eta)
        history.append(reached)
    return V, U, g, np.array(history)


def reach(D):
    """The mean and deviation of a clean cluster's squared distances, and their 99 % point."""
    t = np.cbrt(D)
    fence, extent = np.median(t) + np.array([3, 2.326]) * 1.4826 * np.median(
        np.abs(t - np.median(t))
    )
    return np.mean(D[t <= fence]), np.std(D[t <= fence]), extent**3


def reaches(X, y):
    V = np.array([X[y == j].mean(axis=0) for j in np.unique(y)])
    D = squared_distances(X, V)
    return V, *np.transpose([reach(D[y == j, j]) for j in range(len(V))])


def local_sapcm(X, y, n_iter, sparsity, p, alpha):
    """The local rule, once the valleys have given the clusters y."""
    V, mean, deviation, _ = reaches(X, y)
    g, shells = 0.75 * deviation / alpha, np.maximum(mean - deviation, 0)
    penalty = sparsity * g / (p * (1 - p) * np.exp(2 - p))

    def step(V):
        D = squared_distances(X, V)
        least = D.min(axis=1, keepdims=True)
        D = np.maximum(least - shells, 0) + (D - least) * (shells + g) / g
        U = typicalities(D, g, penalty, p, strict=True)
        return U, objective(D, U, g, penalty, p)

    for _ in range(n_iter):
        V = means(X, step(V)[0])
    return V, *step(V), g, shells


def balls(X, y, q, n_iter):
    """Automatic radii, once the valleys have given the clusters y."""
    V, _, _, fences = reaches(X, y)
    for _ in range(n_iter):
        D = squared_distances(X, V)
        U = plateau(D, np.sqrt(fences), q)
        V = means(X, U**q * np.eye(len(V))[np.lexsort((D, -U))[:, 0]])
    return V, plateau(squared_distances(X, V), np.sqrt(fences), q), np.sqrt(fences)


def plateau(D, radius, q):
    return (radius**2 / np.maximum(D, radius**2)) ** (1 / (q - 1))


def sequential(X, candidates, radius, q, min_share, n_iter):
    left, found, total = X, [], 0.0
    while len(left):
        crowds = (squared_distances(left, candidates) <= radius**2).sum(axis=0)
        v = candidates[[crowds.argmax()]]
        for _ in range(n_iter):
            v = means(left, plateau(squared_distances(left, v), radius, q) ** q)
        D = squared_distances(left, v)[:, 0]
        u = plateau(D, radius, q)
        if found and (u == 1).sum() < min_share * len(X):
            break
        found.append(v[0])
        total += (u**q * D + q * radius**2 * (1 - u)).sum()
        left = left[u < 1]
    return np.array(found), plateau(squared_distances(X, np.array(found)), radius, q), total
