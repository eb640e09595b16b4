"""Row indices of six labels, of every kind. The files in fixtures/indices have them from 0.1."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
from dateutil import tz


def days(zone):
    return pd.date_range("2024-03-28", periods=6, tz=zone, name="day")


def arrow(values, kind=None):
    return pd.Index(pd.arrays.ArrowExtensionArray(pa.array(values, kind)), name="id")


HOUR, COUNTS = datetime.timedelta(hours=1), [0, 1, None, 86_400, -5, 1]

# These come back as they were.
EXACT = {
    "range": pd.RangeIndex(5, 17, 2, name="id"),
    "text": pd.Index([f"géne {i}" for i in range(5)] + [None]),
    "mixed": pd.Index([1, "a", 2.5] * 2),
    "nullable": pd.Index(pd.array(COUNTS)),
    "dates": pd.Index(days(None).date),
    "periods": pd.period_range("2024-01", periods=6, freq="M"),
    "intervals": pd.interval_range(0, 6),
    "categories": pd.CategoricalIndex(list("ab") * 2 + [None, "a"], list("bac"), ordered=True),
    "levels": pd.MultiIndex.from_product([list("xy"), range(3)], names=["group", None]),
    "zone": days("Europe/Paris"),
    "utc": days("UTC"),
    "offset": days(datetime.timezone(-5.5 * HOUR)),
    "dateutil-zone": days("dateutil/America/Argentina/Buenos_Aires"),
    "dateutil-utc": days(tz.tzutc()),
    "dateutil-offset": days(tz.tzoffset("BRT", -3 * HOUR)),
    "dateutil-levels": pd.MultiIndex.from_arrays([days("dateutil/Europe/Paris"), range(6)]),
    "arrow-integer": arrow(COUNTS),
    "arrow-text": arrow([*"abcde", None]),
    "arrow-dictionary": arrow([*"abab", None, "c"], pa.dictionary(pa.int8(), pa.string())),
    "arrow-decimal": arrow([Decimal("1.50"), None, Decimal("-0.01")] * 2, pa.decimal128(9, 2)),
    "arrow-duration": arrow(COUNTS, pa.duration("ns")),
    "arrow-timestamp": arrow(COUNTS, pa.timestamp("ns", "Europe/Paris")),
    "arrow-date": arrow(COUNTS, pa.date32()),
    "arrow-time": arrow([0, 1, None] * 2, pa.time64("us")),
    "arrow-binary": arrow([b"a", b"\xff", None] * 2),
    "arrow-categories": pd.CategoricalIndex(arrow([1, 2, 3] * 2, pa.duration("s"))),
}

# Release 0.1 kept only the names of these zones.
NAMED_OFFSETS = {
    "named-cet": days(datetime.timezone(HOUR, "CET")),
    "named-home": days(datetime.timezone(HOUR, "home")),
    "named-utc": days(datetime.timezone(0 * HOUR, "Zulu time")),
}

# These come back as text.
AS_TEXT = {
    "arrow-lists": arrow([[k] for k in range(6)]),
    "tuples": pd.Index([(k, "a") for k in range(6)], tupleize_cols=False),
    "alike-categories": pd.CategoricalIndex([Decimal(1), "1"] * 3),
    "complex": pd.Index(np.arange(6) * 1j, dtype=object),
}
