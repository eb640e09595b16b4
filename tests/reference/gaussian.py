"""Gath-Geva. With diagonal covariances, NaN is a gap."""

import numpy as np
from scipy.special import logsumexp, softmax
from scipy.stats import multivariate_normal

from .partial import means, sums_over_features


def log_densities(X, V, F):
    if F.ndim == 3:
        return np.transpose(
            [multivariate_normal(v, f).logpdf(X) for v, f in zip(V, F, strict=True)]
        )
    seen = ~np.isnan(X)
    sums = sums_over_features(X, V, 1 / F) + seen @ np.log(2 * np.pi * F).T
    return -sums / 2 / seen.mean(axis=1, keepdims=True)


def gath_geva(X, V, m, n_iter, diagonal, prior_rows=1.0, tied=False):
    """The centres, memberships, objectives, covariances and priors, if no values repeat."""
    share, history = (~np.isnan(X)).mean(axis=1, keepdims=True), []
    U = np.eye(len(V))[sums_over_features(X, V).argmin(axis=1)]
    for _ in range(n_iter):
        pulls = U**m
        V, mass = means(X, pulls), (share * pulls).sum(axis=0)
        priors = mass / mass.sum()
        F = np.array([means((X - v) ** 2, w[:, None])[0] for v, w in zip(V, pulls.T, strict=True)])
        pooled = priors @ F
        doubt = np.maximum((1 + mass[:, None] / 2) ** -4, 1e-10)
        imaginary = np.minimum(pooled, 4 * F + doubt * pooled)
        if not diagonal:
            F = [np.atleast_2d(np.cov(X.T, aweights=w, bias=True)) for w in pulls.T]
            imaginary = [np.diag(each) for each in imaginary]
        if tied:
            part = prior_rows * X.shape[1] / (mass.sum() + prior_rows * X.shape[1])
            F = np.array(
                [(1 - part) * np.tensordot(priors, F, 1) + part * np.diag(pooled)] * len(V)
            )
        else:
            parts = zip(mass, F, imaginary, strict=True)
            F = np.array([(n * f + prior_rows * g) / (n + prior_rows) for n, f, g in parts])
        scores = (np.log(priors) + log_densities(X, V, F)) / (m - 1)
        U = softmax(scores, axis=1)
        history.append(-(m - 1) * share[:, 0] @ logsumexp(scores, axis=1))
    return V, U, np.array(history), F, priors
