"""Gustafson-Kessel, by alternation and by ADMM."""

import numpy as np

from .fuzzy import means, memberships, squared_distances


def unit_volume_inverses(F):
    return np.exp(np.linalg.slogdet(F)[1] / F.shape[1])[:, None, None] * np.linalg.inv(F)


def distances(X, V, S):
    Q = X[:, None, :] - V[None]
    return np.einsum("ijp,jpq,ijq->ij", Q, S, Q)


def gustafson_kessel(X, V, m, n_iter, diagonal=False, shrinkage=0.0):
    U, history, eye = memberships(squared_distances(X, V), m), [], np.eye(X.shape[1])
    for _ in range(n_iter):
        V = means(X, U**m)
        Q = X[:, None, :] - V[None]
        F = np.einsum("ij,ijp,ijq->jpq", U**m / (U**m).sum(axis=0), Q, Q)
        F = (1 - shrinkage) * F + shrinkage * np.einsum("jpp->j", F)[:, None, None] / len(eye) * eye
        F = F * eye if diagonal else F
        D = distances(X, V, unit_volume_inverses(F))
        U = memberships(D, m)
        history.append((U**m * D).sum())
    return V, U, np.array(history), F


def weighted_projection(B, N):
    """The rows on the simplex that are nearest to B in the norms weighted by N."""
    order = np.argsort(-B * N, axis=0)
    sums, inverses = (np.take_along_axis(A, order, 0).cumsum(axis=0) for A in (B, 1 / N))
    return np.maximum(B + ((1 - sums) / inverses).min(axis=0) / N, 0)


class Admm:
    """The variables are c x n x d, and the memberships c x n."""

    def __init__(self, X, V, U, ellipsoids, dense=False):
        self.X, self.V, self.U, self.ellipsoids, self.dense = X, V, U, ellipsoids, dense
        self.Q = X - V[:, None]
        self.P = U[..., None] * self.Q
        self.S = self.shapes()
        self.Z = -2 * self.P @ self.S
        self.Y = U[..., None] * self.Z

    def shapes(self):
        if self.ellipsoids:
            return unit_volume_inverses(self.P.transpose(0, 2, 1) @ self.P)
        return np.tile(np.eye(self.X.shape[1]), (len(self.V), 1, 1))

    def primal(self):
        return [self.U, self.V, self.Q, self.P] + [self.S] * self.ellipsoids

    def iterate(self, r):
        """One iteration; returns the relative change of the primal variables."""
        before = self.primal()
        for _ in range(5):
            self.V, self.S = (self.X - self.Q - self.Y / r).mean(axis=1), self.shapes()
            N = np.einsum("jip,jip->ji", self.Q, self.Q)
            B = np.einsum("jip,jip->ji", self.Q, self.Z + r * self.P) / (r * N)
            self.U = weighted_projection(B, N)
            u, offsets = self.U[..., None], self.X - self.V[:, None]
            b = u * self.Z - self.Y + r * offsets
            self.Q, self.P = self.dense_solve(u, b, r) if self.dense else self.solve(u, b, r)
        self.Y = self.Y + r * (self.Q - offsets)
        self.Z = self.Z + r * (self.P - u * self.Q)
        change = sum(((a - b) ** 2).sum() for a, b in zip(self.primal(), before, strict=True))
        return np.sqrt(change / sum((a**2).sum() for a in self.primal()))

    def solve(self, u, b, r):
        k, (values, vectors) = 1 + u**2, np.linalg.eigh(self.S)
        rotated = (u * b / k - self.Z) @ vectors / (2 * values[:, None] + r / k)
        P = rotated @ vectors.transpose(0, 2, 1)
        return (b + r * u * P) / (r * k), P

    def dense_solve(self, u, b, r):
        """System 26 of the paper, as it stands."""
        u, eye = u[..., None], np.eye(self.X.shape[1])
        corner = 2 * self.S[:, None] + r * eye + 0 * u
        A = np.block([[r * (1 + u**2) * eye, -r * u * eye], [-r * u * eye, corner]])
        solved = np.linalg.solve(A, np.concatenate([b, -self.Z], axis=2)[..., None])[..., 0]
        return np.split(solved, 2, axis=2)

    def objective(self):
        return (self.U.T**2 * distances(self.X, self.V, self.S)).sum()


def published_admm(X, V, r, n_iter, ellipsoids, dense):
    """For X scaled to [-1, 1]."""
    start = Admm(X, V, memberships(squared_distances(X, V), 2).T, False, dense)
    for _ in range(50):
        if start.iterate(2.5) <= 1e-3:
            break
    state, history = Admm(X, start.V, start.U, ellipsoids, dense), []
    for _ in range(n_iter):
        state.iterate(r)
        history.append(state.objective())
    return state.V, state.U.T, np.array(history)
