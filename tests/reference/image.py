"""Fuzzy c-means in which a pixel's distance gains those of its neighbours."""

import numpy as np
from scipy.ndimage import correlate

from .fuzzy import memberships, squared_distances


def with_neighbours(values, mask, smoothing):
    """Each pixel's values, plus `smoothing` times their mean over its neighbours in the mask."""
    around = np.ones((3,) * mask.ndim + (1,))
    around[(1,) * mask.ndim] = 0
    inside = mask[..., None] * 1.0
    sums, counts = (correlate(part, around, mode="constant") for part in (values * inside, inside))
    return (values + smoothing * np.where(counts > 0, sums / np.maximum(counts, 1), values))[mask]


def segment(image, mask, V, m, smoothing, n_iter):
    """The centres and the memberships inside, for an image with its channels last."""
    blended = with_neighbours(image, mask, smoothing) / (1 + smoothing)
    for _ in range(n_iter):
        D = squared_distances(image.reshape(mask.size, -1), V).reshape(*mask.shape, -1)
        U = memberships(with_neighbours(D, mask, smoothing), m)
        V = (U**m).T @ blended / (U**m).sum(axis=0)[:, None]
    return V, U
