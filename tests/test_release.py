"""Programs written against a release keep working. The records in fixtures/ are never rewritten."""

import json

import pytest

from interface import breaks, describe, parameters
from support import ROOT, doubts_allowed

RECORDS = sorted((ROOT / "tests" / "fixtures").glob("interface-*.json"))

# Defaults that gave wrong results, and have changed since. Their old values still work.
CORRECTED = [
    "softmeans.APCM changed the default of width_rule",
    "softmeans.GustafsonKessel changed the default of m",
    "softmeans.REFCMFS changed the default of m",
    "softmeans.SAPCM changed the default of width_rule",
    "softmeans.SequentialPCM changed the default of min_share",
    "softmeans.selection.select_n_clusters changed the default of index",
    "softmeans.selection.select_n_clusters changed the default of verbose",
    "softmeans.selection.select_sparsity changed the default of rule",
    "softmeans.selection.select_sparsity changed the default of verbose",
    "softmeans.selection.stability changed the default of verbose",
]


@doubts_allowed
def test_every_released_name_and_parameter_is_still_there():
    assert RECORDS
    present = describe()
    for record in RECORDS:
        found = set(breaks(json.loads(record.read_text(encoding="utf-8")), present))
        # Every `tol` became "auto", which is the old number on small data.
        assert {each for each in found if not each.endswith("default of tol")} <= set(CORRECTED)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, *, c=2: 0, []),
        (lambda a, b=1, new=0, *, other=0, c=2: 0, []),
        (lambda a, b=1: 0, ["f lost c"]),
        (lambda a, new=0, b=1, *, c=2: 0, ["f moved b"]),
        (lambda a, *, b=1, c=2: 0, ["f moved b"]),
        (lambda a, b=1, *, c=3: 0, ["f changed the default of c"]),
        (lambda a, b=1, *, c=2, new: 0, ["f requires new"]),
    ],
)
def test_a_break_is_found_and_an_addition_is_not(function, expected):
    released = {"f": parameters(lambda a, b=1, *, c=2: 0)}
    assert list(breaks(released, {"f": parameters(function), "g": None})) == expected
    assert list(breaks(released, {})) == ["f is gone"]
