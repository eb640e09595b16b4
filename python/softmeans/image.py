"""Segmenting scans, photographs and rasters, in spite of noise and uneven lighting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._read.inputs import read_doubles
from ._read.pixels import read_image, read_mask
from ._read.table import Rows
from ._runtime import RandomState, progress_bar, seed_of
from ._threads import thread_count
from ._warning import warn

__all__ = ["Segmentation", "segment"]


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """What ``segment`` found. Cluster 0 is the darkest, by the mean of its centre's channels.

    Attributes
    ----------
    labels : ndarray of int32
        In the image's shape, without its channels. Pixels that are outside have -1.
    memberships : ndarray in the shape of labels, and then n_clusters
        They sum to 1 inside, and are 0 outside. They are float32 if the image is.
    centers : ndarray of shape (n_clusters, n_channels)
        An image without channels has one.
    bias_field : ndarray in the shape of labels, or None
        The gain: 1 on average inside, and 1 outside. Divide the image by it to even out the light.
    smoothing : float
        The smoothing that was used.
    m : float
        The fuzzifier that was used.
    """

    labels: NDArray[np.int32]
    memberships: NDArray[Any]
    centers: NDArray[Any]
    bias_field: NDArray[np.float64] | None
    smoothing: float
    m: float = 2.0

    def __repr__(self) -> str:
        shape = " x ".join(map(str, self.labels.shape))
        return (
            f"Segmentation({len(self.centers)} clusters of {shape}, smoothing={self.smoothing:.3g})"
        )


def segment(
    image: ArrayLike,
    n_clusters: int | None = None,
    *,
    centers: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = None,
    smoothing: float | Literal["auto"] = "auto",
    bias_field: bool = False,
    random_state: RandomState = None,
    m: float | Literal["auto"] = "auto",
    max_iter: int = 300,
    tol: float | Literal["auto"] = "auto",
    n_threads: int | None = None,
    verbose: bool = False,
) -> Segmentation:
    """Clusters an image's pixels by fuzzy c-means, with a say for each pixel's neighbours.

    Parameters
    ----------
    image : 2-D or 3-D array of numbers, with one more axis if it has channels
        A pixel that is NaN or masked, in any channel, is outside.
    n_clusters : int
        It may be left out if ``centers`` are given.
    centers : array of shape (n_clusters, n_channels), optional
        Those of an earlier result. The image is labelled by them, in their order, and they do not
        move. A gain then also takes up any change of the overall brightness.
    mask : array in the image's shape without its channels, optional
        True, or not 0, for the pixels to segment. If both are xarrays, it goes by their names.
    channel_axis : int, optional
        The axis that holds the channels, such as -1 for an RGB picture.
    smoothing : float from 0 up or "auto", default="auto"
        How much a pixel's 8 or 26 neighbours count together, if the pixel itself counts 1. "auto"
        follows the noise that it finds in the image. Nothing is blended across an edge that
        noise cannot explain, and hot pixels are replaced. 0 gives the result of FuzzyCMeans.
    bias_field : bool, default=False
        Whether to estimate a smooth gain that the image has been multiplied by, as by uneven
        lighting or a scanner's coil. The value 0 must mean black.
    random_state, m, max_iter, tol, n_threads, verbose
        As for FuzzyCMeans.

    Returns
    -------
    Segmentation

    Examples
    --------
    >>> picture = np.repeat([[200, 200, 200, 50, 50]], 5, axis=0)
    >>> segment(picture, 2).labels[0].tolist()
    [1, 1, 1, 0, 0]
    """
    table = read_image(image, channel_axis)
    shape, flat = table.shape[:-1], (-1, table.shape[-1])
    inside = None if mask is None else read_mask(mask, table).ravel()
    hidden = None if table.mask is None else table.mask.reshape(flat)
    pixels = Rows(table.values.reshape(flat), mask=hidden)
    given = None if centers is None else read_doubles(centers, "centers")
    parameters = {
        "n_clusters": len(given) if n_clusters is None and given is not None else n_clusters,
        "centers": given,
        "smoothing": smoothing,
        "bias_field": bias_field,
        "m": m,
        "max_iter": max_iter,
        "tol": tol,
        "seed": seed_of(random_state),
    }
    with progress_bar("segment", verbose) as progress:
        labels, memberships, found, gains, used, fuzzifier, doubts = _core.segment(
            parameters, pixels, shape, inside, thread_count(n_threads), progress
        )
    for message in doubts:
        warn(f"segment: {message}")
    return Segmentation(
        labels.reshape(shape),
        memberships.reshape(*shape, -1),
        found.astype(memberships.dtype),
        None if gains is None else gains.reshape(shape),
        used,
        fuzzifier,
    )
