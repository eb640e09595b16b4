"""``feature_blocks``, as a name for each of the user's columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .weights import places_of, some_of

_EXPECTED = "feature_blocks must be a name for each column, or a mapping from names to columns"


def plain_blocks(given: Any) -> dict[str, list[Any]] | list[str]:
    """From any container. The names become text."""
    if isinstance(given, Mapping):
        return {str(name): _listed(columns) for name, columns in given.items()}
    if isinstance(given, str) or not isinstance(given, Iterable) or iter(given) is given:
        raise TypeError(f"{_EXPECTED}, got {given!r}")
    names = _listed(given)
    if any(name is None or isinstance(name, list) or name != name for name in names):
        raise ValueError(f"{_EXPECTED}, got {some_of(names)}")
    labels = list(getattr(given, "index", ())) if hasattr(given, "iloc") else []
    # Counting from 0 is what pandas does when it is given no labels.
    if labels == list(range(len(labels))):
        return list(map(str, names))
    by_name: dict[str, list[Any]] = {}
    for label, name in zip(labels, names, strict=True):
        by_name.setdefault(str(name), []).append(label)
    return by_name


def blocks_of(given: Any, labels: Sequence[Any]) -> list[str]:
    """One for each of the ``labels``, which are the positions if the columns have no names."""
    blocks = plain_blocks(given)
    if isinstance(blocks, list):
        if len(blocks) != len(labels):
            raise ValueError(f"{_EXPECTED}, got {len(blocks)} names for {len(labels)} columns")
        return blocks
    places = places_of([c for own in blocks.values() for c in own], labels, "feature_blocks")
    names: dict[int, str] = {}
    for name, columns in blocks.items():
        for position in (position for column in columns for position in places[column]):
            if names.setdefault(position, name) != name:
                raise ValueError(
                    f"feature_blocks has the column {labels[position]!r} in both "
                    f"{names[position]!r} and {name!r}"
                )
    if left := [label for position, label in enumerate(labels) if position not in names]:
        raise ValueError(f"feature_blocks must have every column, but lacks {some_of(left)}")
    return [names[position] for position in range(len(labels))]


def _listed(items: Any) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        return [items]
    convert = getattr(items, "tolist", None) or getattr(items, "to_pylist", None)
    return list(convert() if convert else items)
