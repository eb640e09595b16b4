"""A pandas index as plain values and arrays, for saved models."""

from __future__ import annotations

import ast
import datetime
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from .zones import zone_from_text, zone_to_text

_FREQUENCIES = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def index_to_parts(index: Any) -> dict[str, Any] | None:
    """Labels that are neither numbers, text nor times are kept as their text."""
    if index is None:
        return None
    import pandas as pd

    if isinstance(index, pd.MultiIndex):
        return {"levels": [index_to_parts(index.get_level_values(k)) for k in range(index.nlevels)]}
    parts: dict[str, Any] = {"name": _plain(index.name)}
    if isinstance(index, pd.RangeIndex):
        return {**parts, "range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.CategoricalIndex):
        categories = index_to_parts(index.categories)
        return {**parts, "codes": index.codes, "categories": categories, "ordered": index.ordered}
    if isinstance(index, pd.IntervalIndex):
        ends = [index_to_parts(index.left), index_to_parts(index.right)]
        return {**parts, "ends": ends, "closed": index.closed}
    if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
        return {**parts, "utc": index.tz_convert(None).to_numpy(), "zone": zone_to_text(index.tz)}
    if isinstance(index.dtype, np.dtype) and index.dtype != object:
        return {**parts, "values": index.to_numpy()}
    if (
        index.dtype == object
        and len(index)
        and all(type(label) is datetime.date for label in index)
    ):
        return {**parts, "dates": np.array(list(index), "datetime64[D]")}
    labels = [
        None if missing else _plain(label)
        for label, missing in zip(index, index.isna(), strict=True)
    ]
    return {**parts, "labels": labels, "dtype": str(index.dtype)}


def index_from_parts(parts: dict[str, Any] | None) -> Any:
    """The index, or ``None`` where pandas is not installed: the model works without it."""
    try:
        import pandas as pd
    except ImportError:
        return None
    match parts:
        case {"levels": levels}:
            return pd.MultiIndex.from_arrays([index_from_parts(level) for level in levels])
        case {"range": bounds, "name": name}:
            return pd.RangeIndex(*bounds, name=name)
        case {"codes": codes, "categories": categories, "ordered": ordered, "name": name}:
            # Categories that were kept as text may have come to coincide.
            places, distinct = index_from_parts(categories).factorize()
            values = pd.Categorical.from_codes(np.append(places, -1)[codes], distinct, ordered)
            return pd.CategoricalIndex(values, name=name)
        case {"ends": ends, "closed": closed, "name": name}:
            return pd.IntervalIndex.from_arrays(*map(index_from_parts, ends), closed, name=name)
        case {"utc": times, "zone": zone, "name": name}:
            return (
                pd.DatetimeIndex(times, name=name)
                .tz_localize("UTC")
                .tz_convert(zone_from_text(zone))
            )
        case {"values": values, "name": name}:
            return pd.Index(values, name=name)
        case {"dates": dates, "name": name}:
            return pd.Index(dates.tolist(), name=name)
        case {"labels": labels, "dtype": dtype, "name": name}:
            try:
                return _typed(labels, dtype).rename(name)
            except (TypeError, ValueError, ArithmeticError, NotImplementedError, ImportError):
                # The type is one that text cannot give, or its library is not installed.
                return pd.Index(labels, dtype=object, name=name)
    return None


def _typed(labels: list[Any], dtype: str) -> Any:
    """The index with the dtype of that name, from labels as ``_plain`` left them."""
    import pandas as pd

    if dtype.endswith("[pyarrow]"):
        return pd.Index(
            pd.arrays.ArrowExtensionArray(_arrow(labels, dtype.removesuffix("[pyarrow]")))
        )
    if parts := re.fullmatch(r"period\[(\d*)([A-Za-z]+)(.*)\]", dtype):
        # pandas 2.2 renamed some frequencies, and pandas 3 knows only the new names.
        is_new = pd.Period("2000", "D").asfreq("h").freqstr == "h"
        names = _FREQUENCIES if is_new else {new: old for old, new in _FREQUENCIES.items()}
        dtype = f"period[{parts[1]}{names.get(parts[2], parts[2])}{parts[3]}]"
    # Before pandas 3, "str" would turn a missing label into text.
    native = dtype != "str" or pd.Index(["text"]).dtype != object
    return pd.Index(labels, dtype=dtype if native else object)


def _arrow(labels: list[Any], kind: str) -> Any:
    """The same for Arrow, which has no way to read the names of its types that have parameters."""
    import pandas as pd
    import pyarrow as pa

    if parts := re.fullmatch(r"dictionary<values=(.+), indices=(\w+), ordered=(\d)>", kind):
        values = _arrow(labels, parts[1])
        whole = pa.dictionary(pa.type_for_alias(parts[2]), values.type, parts[3] == "1")
        return values.dictionary_encode().cast(whole)
    read: Callable[[Any], Any]
    if parts := re.fullmatch(r"(decimal\d+)\((\d+), (-?\d+)\)", kind):
        whole, read = getattr(pa, parts[1], pa.decimal128)(int(parts[2]), int(parts[3])), Decimal
    elif parts := re.fullmatch(r"timestamp\[(\w+)(?:, tz=(.+))?\]", kind):
        whole, read = pa.timestamp(parts[1], parts[2]), pd.Timestamp
    else:
        whole = pa.type_for_alias(kind)
        readers = {
            "duration": pd.Timedelta,
            "date": datetime.date.fromisoformat,
            "time": datetime.time.fromisoformat,
            "binary": ast.literal_eval,
        }
        read = next((each for word, each in readers.items() if word in kind), lambda label: label)
    return pa.array([None if label is None else read(label) for label in labels], whole)


def _plain(label: Any) -> Any:
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    return label if label is None or isinstance(label, str | int | float) else str(label)
