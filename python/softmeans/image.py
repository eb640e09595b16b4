"""Segmenting scans, photographs and rasters, in spite of noise and uneven lighting."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._estimators.base import ClusteringWarning
from ._rows.arrays import Rows, readable, refuse_other_containers
from ._runtime import RandomState, is_integer, progress_bar, seed_of
from ._threads import thread_count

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
    """

    labels: NDArray[np.int32]
    memberships: NDArray[Any]
    centers: NDArray[Any]
    bias_field: NDArray[np.float64] | None
    smoothing: float

    def __repr__(self) -> str:
        shape = " x ".join(map(str, self.labels.shape))
        return (
            f"Segmentation({len(self.centers)} clusters of {shape}, smoothing={self.smoothing:.3g})"
        )


def segment(
    image: ArrayLike,
    n_clusters: int,
    *,
    mask: ArrayLike | None = None,
    channel_axis: int | None = None,
    smoothing: float | Literal["auto"] = "auto",
    bias_field: bool = False,
    random_state: RandomState = None,
    m: float | Literal["auto"] = "auto",
    max_iter: int = 300,
    tol: float = 1e-4,
    n_threads: int | None = None,
    verbose: bool = False,
) -> Segmentation:
    """Clusters an image's pixels by fuzzy c-means, with a say for each pixel's neighbours.

    Parameters
    ----------
    image : 2-D or 3-D array of numbers, with one more axis if it has channels
        A pixel that is NaN or masked, in any channel, is outside.
    n_clusters : int
    mask : array in the image's shape without its channels, optional
        True, or not 0, for the pixels to segment.
    channel_axis : int, optional
        The axis that holds the channels, such as -1 for an RGB picture.
    smoothing : float from 0 up or "auto", default="auto"
        How much a pixel's 8 or 26 neighbours count together, if the pixel itself counts 1. "auto"
        follows the noise that it finds in the image. 0 gives the result of FuzzyCMeans.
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
    values = _channels_last(image, channel_axis)
    shape, channels = values.shape[:-1], values.shape[-1]
    hidden = np.ma.getmaskarray(values).any(axis=-1) if np.ma.is_masked(values) else None
    inside = _inside(mask, shape, hidden)
    pixels = readable(np.ma.getdata(values), "image").reshape(-1, channels)
    parameters = {
        "n_clusters": n_clusters,
        "smoothing": smoothing,
        "bias_field": bias_field,
        "m": m,
        "max_iter": max_iter,
        "tol": tol,
        "seed": seed_of(random_state),
    }
    with progress_bar("segment", verbose) as progress:
        labels, memberships, centers, gains, used, doubts = _core.segment(
            parameters, Rows(pixels), shape, inside, thread_count(n_threads), progress
        )
    for message in doubts:
        warnings.warn(f"segment: {message}", ClusteringWarning, stacklevel=2)
    return Segmentation(
        labels.reshape(shape),
        memberships.reshape(*shape, -1),
        centers.astype(memberships.dtype),
        None if gains is None else gains.reshape(shape),
        used,
    )


def _channels_last(image: Any, channel_axis: int | None) -> NDArray[Any]:
    refuse_other_containers(image, "image", "matplotlib.pyplot.imread or nibabel.load")
    values = image if np.ma.isMaskedArray(image) else np.asarray(image)
    shape = values.shape
    if channel_axis is None:
        if values.ndim in (2, 3) and shape[-1] in (3, 4):
            raise ValueError(
                f"image has shape {shape}, whose last axis looks like colours. If it is, pass "
                "channel_axis=-1; if it is an axis in space, pass image[..., None] with "
                "channel_axis=-1"
            )
        values = values[..., None]
    elif not is_integer(channel_axis):
        raise TypeError(f"channel_axis must be an integer or None, got {channel_axis!r}")
    elif not -values.ndim <= channel_axis < values.ndim:
        raise ValueError(f"channel_axis must be an axis of the shape {shape}, got {channel_axis}")
    else:
        values = np.moveaxis(values, channel_axis, -1)
    if values.ndim not in (3, 4) or not values.size:
        raise ValueError(
            f"image must have 2 or 3 axes in space, none of them empty, but has shape {shape} with "
            f"channel_axis={channel_axis}. Pass channel_axis if, and only if, one more axis holds "
            "channels; for a table of pixels, use FuzzyCMeans"
        )
    return np.asanyarray(values)


def _inside(mask: Any, shape: tuple[int, ...], hidden: Any) -> NDArray[np.bool_] | None:
    """The pixels that the mask has and that are not hidden, as one row; ``None`` for all."""
    if mask is None:
        return None if hidden is None else ~hidden.ravel()
    given = np.asarray(np.ma.filled(mask, 0))
    if given.shape != shape:
        raise ValueError(
            f"mask must have shape {shape}, that of the image without its channels, got shape "
            f"{given.shape}; pass one True or False for each pixel"
        )
    inside: NDArray[np.bool_] = np.abs(readable(given, "mask")) > 0
    if not inside.any():
        raise ValueError("mask is empty; pass one that is True for the pixels to segment, or None")
    return (inside if hidden is None else inside & ~hidden).ravel()
