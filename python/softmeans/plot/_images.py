"""The plot of a segmentation."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from .._read.inputs import dense_numbers
from .._read.reading import read
from .._runtime import is_integer
from ..image import Segmentation
from ._shared import palette_for


def segmentation(
    found: Segmentation,
    image: ArrayLike,
    *,
    channel_axis: int | None = None,
    index: int | None = None,
    axis: int = 0,
    axes: Any = None,
) -> NDArray[Any]:
    """Three panels: the image, its labels, and the doubt, which is 1 less the largest membership.

    Pixels that are outside are left blank in the last two.

    Parameters
    ----------
    found : Segmentation
    image : array
        What was segmented. Three or four channels are shown as colours, and others by their mean.
    channel_axis : int, optional
        As for ``segment``. By default it is told from the shapes.
    index, axis : int
        For a volume, the slice to show. By default it is the middle one along the first axis.
    axes : three Axes, optional
    """
    if not isinstance(found, Segmentation):
        raise TypeError(f"found must be what image.segment returned, got a {type(found).__name__}")
    labels, memberships, c = found.labels, found.memberships, len(found.centers)
    values = _channels_last(image, labels.shape, channel_axis)
    if labels.ndim == 3:
        if not is_integer(axis) or not -3 <= axis < 3:
            raise ValueError(f"axis must be 0, 1 or 2, got {axis!r}")
        length = labels.shape[axis]
        index = length // 2 if index is None else index
        if not is_integer(index) or not -length <= index < length:
            raise ValueError(f"index must be from 0 to {length - 1}, got {index!r}")
        values, labels, memberships = (
            np.moveaxis(whole, axis % 3, 0)[index] for whole in (values, labels, memberships)
        )
    if axes is None:
        height = np.clip(3.2 * labels.shape[0] / labels.shape[1], 1.5, 5) + 0.5
        axes = plt.subplots(1, 3, figsize=(11, height), layout="constrained")[1]
    panels = np.ravel(axes)
    if len(panels) != 3:
        raise ValueError(f"axes must be three Axes, got {len(panels)}")

    outside, figure = labels < 0, panels[0].figure
    panels[0].imshow(_picture(values, outside), cmap="gray", vmin=0, vmax=1)
    colours = ListedColormap(palette_for(c))
    drawn = panels[1].imshow(
        np.ma.array(labels, mask=outside),
        cmap=colours,
        vmin=-0.5,
        vmax=c - 0.5,
        interpolation="nearest",
    )
    figure.colorbar(drawn, ax=panels[1], ticks=MaxNLocator(integer=True, min_n_ticks=1), shrink=0.8)
    doubt = np.ma.array(1 - memberships.max(axis=-1), mask=outside)
    drawn = panels[2].imshow(doubt, cmap="magma", vmin=0, vmax=max(1 - 1 / c, 0.5))
    figure.colorbar(drawn, ax=panels[2], shrink=0.8)
    first = "image" if found.labels.ndim == 2 else f"slice {index} along axis {axis}"
    for ax, title in zip(panels, [first, "labels", "doubt"], strict=True):
        ax.set(title=title, xticks=[], yticks=[])
    return panels


def _channels_last(image: Any, shape: tuple[int, ...], channel_axis: int | None) -> Any:
    values = dense_numbers(read(image, "image"), "image").filled()
    if values.shape == shape:
        return values[..., None]
    for axis in range(values.ndim)[::-1] if channel_axis is None else [channel_axis]:
        if (moved := np.moveaxis(values, axis, -1)).shape[:-1] == shape:
            return moved
    raise ValueError(
        f"image must be the one that was segmented, of shape {shape} without its channels; got "
        f"shape {values.shape}"
    )


def _picture(values: Any, outside: NDArray[np.bool_]) -> NDArray[Any]:
    """Grey or RGB values from 0 to 1, stretched to what is inside."""
    values = values.astype(np.float64)
    picture = values[..., :3] if values.shape[-1] in (3, 4) else values.mean(axis=-1)
    low, high = (0, 1) if outside.all() else np.quantile(picture[~outside], [0.002, 0.998])
    shown: NDArray[Any] = np.nan_to_num(np.clip((picture - low) / (high - low or 1), 0, 1), nan=1)
    return shown
