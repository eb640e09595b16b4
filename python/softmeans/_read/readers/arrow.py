"""Arrow's text and dictionaries, whether a table of pyarrow holds them or a frame of pandas."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..faults import UnreadableError
from ..table import Column, Filling, Levels

_TEXT_TYPES = ("string", "large_string", "string_view")


def is_dictionary(arrow_type: Any) -> bool:
    return bool(sys.modules["pyarrow"].types.is_dictionary(arrow_type))


def has_levels(arrow_type: Any) -> bool:
    return is_dictionary(arrow_type) or str(arrow_type) in _TEXT_TYPES


def coded(chunked: Any) -> Column:
    """Each chunk may have a dictionary of its own."""
    is_text = not is_dictionary(chunked.type)
    if is_text:
        is_view = str(chunked.type) == "string_view"
        chunked = (chunked.cast("large_string") if is_view else chunked).dictionary_encode()
    is_ordered = bool(chunked.type.ordered)
    code_of = _ranks(chunked) if is_ordered else {}
    codes = np.empty(len(chunked))
    start = 0
    dictionary = None
    for chunk in chunked.chunks:
        if dictionary is None or not chunk.dictionary.equals(dictionary):
            dictionary = chunk.dictionary
            lookup = _lookup(dictionary, code_of)
        codes[start : start + len(chunk)] = lookup[_indices(chunk)]
        start += len(chunk)
    levels = Levels(list(code_of), is_category=True, is_text=is_text, is_ordered=is_ordered)
    return Column(codes, levels)


def _ranks(chunked: Any) -> dict[Any, int]:
    """The order of the chunk with the most levels, with which all others must agree."""
    ranks: dict[Any, int] = {}
    dictionaries = sorted((chunk.dictionary for chunk in chunked.chunks), key=len, reverse=True)
    for dictionary in dictionaries:
        n_known = len(ranks)
        own = _lookup(dictionary, ranks)
        own = own[~np.isnan(own)]
        if n_known and (len(ranks) > n_known or (np.diff(own) < 0).any()):
            raise UnreadableError(
                f"it is ordered, but its chunks have different levels, such as "
                f"{_entries(dictionaries[0])[:3]} and {_entries(dictionary)[:3]}"
            )
    return ranks


def _lookup(dictionary: Any, code_of: dict[Any, int]) -> NDArray[np.float64]:
    """The code of each entry, and then NaN for the index -1. New levels join ``code_of``."""
    try:
        codes = [
            np.nan if _is_gap(level) else code_of.setdefault(level, len(code_of))
            for level in _entries(dictionary)
        ]
    except TypeError:
        raise UnreadableError(f"its levels are of the type {dictionary.type}") from None
    return np.array([*codes, np.nan])


def _is_gap(level: Any) -> bool:
    return level is None or (isinstance(level, float) and np.isnan(level))


def _entries(dictionary: Any) -> list[Any]:
    # The bins of ``pandas.cut`` must be the same levels here as in pandas.
    if _is_of_pandas(dictionary.type):
        return list(dictionary.type.to_pandas_dtype().__from_arrow__(dictionary))
    return list(dictionary.to_pylist())


def _is_of_pandas(arrow_type: Any) -> bool:
    return str(getattr(arrow_type, "extension_name", "")).startswith("pandas.")


def _indices(chunk: Any) -> NDArray[np.int64]:
    """With -1 for a null."""
    return np.asarray(chunk.indices.cast("int64").fill_null(-1))


def with_levels(chunked: Any, column: Column) -> Any:
    """An array of the same type, with its nulls taken from the ``column``."""
    pyarrow = sys.modules["pyarrow"]
    codes, own, _ = coded(chunked)
    assert own
    gaps = np.isnan(codes)
    words, picks = Filling.of(column, gaps)
    kind = chunked.type
    value_type = kind.value_type if is_dictionary(kind) else kind
    is_text = str(value_type) in _TEXT_TYPES or any(isinstance(word, str) for word in words)
    if is_text and not _is_of_pandas(value_type):
        value_type = value_type if str(value_type) in _TEXT_TYPES else pyarrow.string()
        own = own._replace(values=list(map(str, own.values)))
        words = list(map(str, words))
    code_of = {level: code for code, level in enumerate(dict.fromkeys(own.values + words))}
    codes[gaps] = np.array([code_of[word] for word in words])[picks]
    indices = pyarrow.array(codes.astype(np.int64))
    if not is_dictionary(kind):
        texts = pyarrow.array(list(code_of), "large_string").take(indices)
        return pyarrow.chunked_array([texts.cast(kind)])
    dictionary = _dictionary(list(code_of), value_type)
    whole = pyarrow.DictionaryArray.from_arrays(
        indices.cast(kind.index_type), dictionary, ordered=kind.ordered
    )
    return pyarrow.chunked_array([whole])


def _dictionary(levels: list[Any], value_type: Any) -> Any:
    pyarrow = sys.modules["pyarrow"]
    if _is_of_pandas(value_type):
        return pyarrow.array(sys.modules["pandas"].array(levels, value_type.to_pandas_dtype()))
    return pyarrow.array(levels, None if value_type == pyarrow.null() else value_type)
