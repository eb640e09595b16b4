"""What an image and its mask must be."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime import is_integer
from .inputs import dense_numbers
from .matching import matched
from .reading import read
from .table import Table

#: What xarrays call an axis that is not in space.
_CHANNELS = ("band", "bands", "channel", "channels")
#: The lengths of an axis of colours: red, green and blue, and perhaps opacity.
_COLOUR_COUNTS = (3, 4)


def read_image(image: Any, channel_axis: int | None) -> Table:
    """Numbers with two or three axes in space, and then one of channels."""
    table = dense_numbers(read(image, "image"), "image")
    shape = table.shape
    axis = table.channel_axis if channel_axis is None else channel_axis
    if axis is None:
        _refuse_colours(table)
        mask = None if table.mask is None else table.mask[..., None]
        table = replace(table, values=table.values[..., None], mask=mask)
    elif not is_integer(axis):
        raise TypeError(f"channel_axis must be an integer or None, got {axis!r}")
    elif not -len(shape) <= axis < len(shape):
        raise ValueError(f"channel_axis must be an axis of the shape {shape}, got {axis}")
    else:
        order = list(range(len(shape)))
        order.append(order.pop(axis))
        table = _transposed(table, order)
    if len(table.shape) not in (3, 4) or 0 in shape:
        raise ValueError(
            f"image must have 2 or 3 axes in space, none of them empty, but has shape {shape} with "
            f"channel_axis={channel_axis}. Pass channel_axis if, and only if, one more axis holds "
            "channels; for a table of pixels, use FuzzyCMeans"
        )
    return table


def _refuse_colours(table: Table) -> None:
    suspect = _axis_like_colours(table)
    if suspect is not None:
        raise ValueError(
            f"image has shape {table.shape}, whose {suspect.title} looks like colours. If it is, "
            f"pass channel_axis={suspect.position}; if it is an axis in space, pass "
            "image[..., None] with channel_axis=-1"
        )


class _Axis(NamedTuple):
    position: int
    #: What a message calls it.
    title: str


def _axis_like_colours(table: Table) -> _Axis | None:
    shape = table.shape
    for position, axis in enumerate(table.axes):
        if axis in _CHANNELS and shape[position] > 1:
            return _Axis(position, f"axis {axis!r}")
    if len(shape) in (2, 3) and shape[-1] in _COLOUR_COUNTS:
        return _Axis(-1, "last axis")
    if len(shape) == 3 and shape[0] in _COLOUR_COUNTS:
        return _Axis(0, "first axis")
    return None


def read_mask(mask: Any, image: Table) -> NDArray[np.bool_]:
    """True at the pixels to segment. A gap in the mask is false."""
    table = dense_numbers(read(mask, "mask"), "mask")
    shape = image.shape[:-1]
    own = list(table.axes)
    wanted = list(image.axes)[: len(shape)]
    if own and set(own) == set(wanted):
        table = _transposed(table, [own.index(axis) for axis in wanted])
        for k, axis in enumerate(wanted):
            table = matched(table, image.axes[axis], f"the axis {axis!r} of mask", "image", k)
    elif any(axis in own and own.index(axis) != k for k, axis in enumerate(wanted)):
        raise ValueError(f"mask must have the image's axes, {wanted}, got {own}")
    inside: NDArray[np.bool_] = (np.abs(table.values) > 0) & ~table.gaps
    if table.channel_axis is not None:
        # Colours or a grey count, and the opacity that may follow them does not.
        n_colours = 3 if inside.shape[-1] >= 3 else 1
        inside = np.logical_or.reduce(inside[..., :n_colours], axis=-1)
    if inside.shape != shape:
        raise ValueError(
            f"mask must have shape {shape}, that of the image without its channels, got shape "
            f"{inside.shape}; pass one True or False for each pixel"
        )
    if not inside.any():
        raise ValueError("mask is empty; pass one that is True for the pixels to segment, or None")
    return inside


def _transposed(table: Table, order: list[int]) -> Table:
    axes = list(table.axes.items())
    return Table(
        table.values.transpose(order),
        None if table.mask is None else table.mask.transpose(order),
        axes=dict(axes[k] for k in order) if axes else {},
    )
