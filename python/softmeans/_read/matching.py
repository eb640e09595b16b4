"""Putting one input into the order of another, where both have labels."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._warning import warn
from .table import Table


def matched(table: Table, wanted: Any, name: str, other: str, axis: int = 0) -> Table:
    """The table with one axis in the order of the labels that are ``wanted``, those of ``other``.

    It goes by position unless both have the same labels in different orders.
    """
    own = table.row_labels if axis == 0 else table.columns
    if table.axes:
        own = list(table.axes.values())[axis]
    if own is None or wanted is None or len(own) != len(wanted) or _is_same(own, wanted):
        return table
    places = {label: k for k, label in enumerate(own)}
    if len(places) < len(own) or set(wanted) != places.keys():
        moved = (each for k, each in enumerate(wanted) if places.get(each, k) != k)
        if axis and not table.axes and isinstance(label := next(moved, None), str):
            raise ValueError(
                f"{name} has the column {label!r} in another place than {other}, and they differ "
                f"in other columns too; give {name} the columns of {other}"
            )
        return table
    if any(_is_same(labels, range(len(own))) for labels in (own, wanted)):
        # Counting from 0 is what pandas does when it is given no labels, so they may mean nothing.
        warn(
            f"{name} has the labels of {other} in another order, and is taken by position. To "
            f"match them by label, reindex {name}; to go by position, pass its to_numpy()"
        )
        return table
    at: Any = (*[slice(None)] * axis, [places[label] for label in wanted])
    mask = None if table.mask is None else table.mask[at]
    labels: dict[str, Any] = {"index": wanted}
    if axis:
        levels = {k: table.levels[p] for k, p in enumerate(at[-1]) if p in table.levels}
        labels = {"columns": list(wanted), "levels": levels}
    if table.axes:
        labels = {"axes": {**table.axes, list(table.axes)[axis]: wanted}}
    return replace(table, values=table.values[at], mask=mask, **labels)


def _is_same(own: Any, wanted: Any) -> bool:
    if hasattr(own, "equals") and hasattr(wanted, "equals"):
        return bool(own.equals(wanted))
    return list(own) == list(wanted)
