"""Putting one input into the order of another, where both have labels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._warning import warn
from .table import Table


def matched(table: Table, wanted: Any, name: str, other: str, axis: int = 0) -> Table:
    """The table with one axis in the order of the labels that are ``wanted``, those of ``other``.

    It goes by position unless both have the same labels in different orders.
    """
    order = order_for(table, wanted, name, other, axis)
    return table if order is None else in_order(table, order, axis)


def order_for(table: Table, wanted: Any, name: str, other: str, axis: int) -> list[int] | None:
    """Where the table has each of the ``wanted`` labels; ``None`` if it goes by position."""
    own = _labels_along(table, axis)
    if own is None or wanted is None:
        return None
    if len(own) != len(wanted) or _is_same(own, wanted):
        return None
    # A saved model has dates as text, and so has the header of a file its numbers.
    order = _permutation(own, wanted) or _permutation(map(str, own), map(str, wanted))
    if order is None and axis and not table.axes:
        _refuse_moved_column(own, wanted, name, other)
    if order is None or order == sorted(order):
        return None
    if any(_is_same(labels, range(len(own))) for labels in (own, wanted)):
        # Counting from 0 is what pandas does when it is given no labels, so they may mean nothing.
        warn(
            f"{name} has the labels of {other} in another order, and is taken by position. To "
            f"match them by label, reindex {name}; to go by position, pass its to_numpy()"
        )
        return None
    return order


def plain_label(label: Any) -> int | float | str:
    """A column's label as a saved model can hold it: as text, unless it is a number."""
    plain = label.item() if isinstance(label, np.number) else label
    return plain if isinstance(plain, int | float) else str(plain)


def _permutation(own: Iterable[Any], wanted: Iterable[Any]) -> list[int] | None:
    """The position of each wanted label, if the two have the same labels, each once."""
    positions = {label: k for k, label in enumerate(own)}
    order = [positions.pop(label, -1) for label in wanted]
    return None if -1 in order else order


def _labels_along(table: Table, axis: int) -> Any:
    if table.axes:
        return list(table.axes.values())[axis]
    return table.row_labels if axis == 0 else table.columns


def _refuse_moved_column(own: Any, wanted: Any, name: str, other: str) -> None:
    """Going by position would pair a named column with another, though its namesake is there."""
    positions = {label: k for k, label in enumerate(own)}
    moved = (label for k, label in enumerate(wanted) if positions.get(label, k) != k)
    label = next(moved, None)
    if isinstance(label, str):
        raise ValueError(
            f"{name} has the column {label!r} in another place than {other}, and they differ "
            f"in other columns too; give {name} the columns of {other}"
        )


def in_order(table: Table, order: list[int], axis: int) -> Table:
    """The table with those positions along the axis, each with its label."""
    own = _labels_along(table, axis)
    labels = own.take(order) if hasattr(own, "take") else [own[position] for position in order]
    at: Any = (*[slice(None)] * axis, order)
    mask = None if table.mask is None else table.mask[at]
    moved = replace(table, values=table.values[at], mask=mask)
    if table.axes:
        axis_name = list(table.axes)[axis]
        return replace(moved, axes={**table.axes, axis_name: labels})
    if axis == 0:
        return replace(moved, index=labels, exact=None)
    exact = table.exact
    return replace(
        moved,
        columns=list(labels),
        levels={new: table.levels[old] for new, old in enumerate(order) if old in table.levels},
        faults={new: table.faults[old] for new, old in enumerate(order) if old in table.faults},
        dtypes=table.dtypes and [table.dtypes[old] for old in order],
        exact=exact and (lambda position: exact(order[position])),
    )


def _is_same(own: Any, wanted: Any) -> bool:
    if hasattr(own, "equals") and hasattr(wanted, "equals"):
        return bool(own.equals(wanted))
    return list(own) == list(wanted)
