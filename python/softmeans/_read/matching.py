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
    own = _labels_along(table, axis)
    if own is None or wanted is None:
        return table
    if len(own) != len(wanted) or _is_same(own, wanted):
        return table
    positions = {label: k for k, label in enumerate(own)}
    is_permutation = len(positions) == len(own) and set(wanted) == positions.keys()
    if not is_permutation:
        if axis and not table.axes:
            _refuse_moved_column(positions, wanted, name, other)
        return table
    if any(_is_same(labels, range(len(own))) for labels in (own, wanted)):
        # Counting from 0 is what pandas does when it is given no labels, so they may mean nothing.
        warn(
            f"{name} has the labels of {other} in another order, and is taken by position. To "
            f"match them by label, reindex {name}; to go by position, pass its to_numpy()"
        )
        return table
    return _in_order(table, [positions[label] for label in wanted], wanted, axis)


def _labels_along(table: Table, axis: int) -> Any:
    if table.axes:
        return list(table.axes.values())[axis]
    return table.row_labels if axis == 0 else table.columns


def _refuse_moved_column(positions: dict[Any, int], wanted: Any, name: str, other: str) -> None:
    """Going by position would pair a named column with another, though its namesake is there."""
    moved = (label for k, label in enumerate(wanted) if positions.get(label, k) != k)
    label = next(moved, None)
    if isinstance(label, str):
        raise ValueError(
            f"{name} has the column {label!r} in another place than {other}, and they differ "
            f"in other columns too; give {name} the columns of {other}"
        )


def _in_order(table: Table, order: list[int], labels: Any, axis: int) -> Table:
    """The table with those positions along the axis, which then has the ``labels``."""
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
