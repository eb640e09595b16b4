"""Values of any container as the levels that the crate compares and orders."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _core


def key_of(level: Any) -> Any:
    """What a level is known by, in any container and in a saved file."""
    level = level.item() if isinstance(level, np.number | np.bool_) else level
    if isinstance(level, float):
        return int(level) if level.is_integer() else level
    return level if type(level) in (str, int, bool) else str(level)


def joined(known: list[Any], keys: Iterable[Any], are_codes: bool) -> list[Any]:
    """The known levels and the new ones among the keys, in the crate's order."""
    given = list(keys)
    both = known + given
    return [both[place] for place in _core.joined_places(known, given, are_codes)]
