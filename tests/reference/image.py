"""Fuzzy c-means on pixels that are blended with their neighbours."""

import numpy as np
from scipy.ndimage import correlate

from .fuzzy import means, memberships, squared_distances


def with_neighbours(values, mask, smoothing):
    """Each pixel's values, plus `smoothing` times their mean over its neighbours in the mask."""
    around = np.ones((3,) * mask.ndim + (1,))
    around[(1,) * mask.ndim] = 0
    inside = mask[..., None] * 1.0
    sums, counts = (correlate(part, around, mode="constant") for part in (values * inside, inside))
    return (values + smoothing * np.where(counts > 0, sums / np.maximum(counts, 1), values))[mask]


def segment(image, mask, V, m, smoothing, n_iter):
    """The centres, and the memberships and labels inside, for an image with its channels last."""
    blended = with_neighbours(image, mask, smoothing) / (1 + smoothing)
    for _ in range(n_iter):
        U = memberships(squared_distances(blended, V), m)
        V = means(blended, U**m)
    # A label is also the centre that is nearest to a pixel and its neighbours together.
    D = squared_distances(image.reshape(mask.size, -1), V).reshape(*mask.shape, -1)
    return V, U, with_neighbours(D, mask, smoothing).argmin(axis=1)
