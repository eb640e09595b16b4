"""When two values are the same level."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._read.text import BOOLEANS

#: As Python writes them. "007" and "1.10" may be other codes than "7" and "1.1".
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,38}")
_FRACTION = re.compile(r"-?[0-9]{1,17}\.[0-9]{1,20}")


def key_of(level: Any) -> Any:
    """What a level is known by, in any container and in a saved file."""
    level = level.item() if isinstance(level, np.number | np.bool_) else level
    if isinstance(level, float):
        return int(level) if level.is_integer() else level
    return level if type(level) in (str, int, bool) else str(level)


def meaning_of(key: Any) -> Any:
    """The number that a key spells, or else the key.

    One chunk of a file has a code as a number, and the next, which has a letter too, as text.
    """
    if not isinstance(key, str):
        return key
    if _INTEGER.fullmatch(key):
        return int(key)
    if _FRACTION.fullmatch(key) and repr(float(key)) == key:
        return key_of(float(key))
    return BOOLEANS.get(key, key)


def codes_among(known: Sequence[Any], keys: Sequence[Any]) -> list[int | None]:
    """For each key, the place of the same one, or else of one that means the same."""
    code_of = {key: code for code, key in enumerate(known)}
    if not code_of.keys() >= set(keys):
        code_of = {meaning_of(key): code for key, code in code_of.items()} | code_of
    return [code_of[key] if key in code_of else code_of.get(meaning_of(key)) for key in keys]


def joined(known: list[Any], keys: Iterable[Any], are_codes: bool) -> list[Any]:
    """The known levels and the new ones among the keys.

    Their order is the same whatever the container and the order of its rows: numbers, then text.
    If they ``are_codes``, text that spells a number stands with the numbers.
    """
    given = sorted(keys, key=_numbers_first)
    new: dict[Any, Any] = {}
    for key, code in zip(given, codes_among(known, given), strict=True):
        if code is None:
            new.setdefault(meaning_of(key), key)
    if not new:
        return known
    levels = [*known, *new.values()]
    return sorted(levels, key=lambda key: _numbers_first(meaning_of(key) if are_codes else key))


def _numbers_first(key: Any) -> tuple[bool, Any]:
    return isinstance(key, str), key
