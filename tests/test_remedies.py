"""Doing what a message says ends that message, and is not refused in its turn."""

import re
import sys

import dask
import pytest

from processes import run_python
from remedies import columns, fits, models, rows
from remedies.advice import advice

REMEDIES = [*columns.REMEDIES, *fits.REMEDIES, *models.REMEDIES, *rows.REMEDIES]


@pytest.fixture(autouse=True)
def without_threads():
    with dask.config.set(scheduler="sync"):
        yield


@pytest.mark.parametrize("remedy", REMEDIES, ids=str)
def test_a_remedy_works(remedy):
    remedy.follow()


def is_told(text, messages):
    pattern = ".*".join(map(re.escape, re.split(r"\{.*?\}", text)))
    return any(re.search(pattern, message) for message in messages)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on anonymous memory")
def test_all_advice_in_the_source_is_followed():
    messages = [remedy.message for remedy in REMEDIES]
    code = "from remedies.memory import follow_all; follow_all()"
    messages += run_python(code, OMP_NUM_THREADS="1").splitlines()
    assert [text for text in advice() if not is_told(text, messages)] == []
