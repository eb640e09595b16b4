"""Doing what a message says ends that message, and is not refused in its turn."""

import re
import sys

import dask
import pytest

from processes import run_python
from remedies import columns, fits, models, rows
from remedies.advice import advice, rust_texts
from softmeans._core import in_python

REMEDIES = [*columns.REMEDIES, *fits.REMEDIES, *models.REMEDIES, *rows.REMEDIES]

#: Advice that no test follows, by the reason.
NOT_FOLLOWED = {
    "it is about a library that the tests do not install": [
        "SimpleITK.",
        ".obsm[",
        "{0}.get_fdata()",
        ".read(masked=True)",
        ".to_scipy_sparse()",
    ],
    "it changes what is installed, or how that starts": [
        "pip install",
        "install the same release",
        "upgrade softmeans",
        "before dask.array is first imported",
    ],
    "only a program in Rust can get it": [
        "is a category, which",
        "this method cannot",
        "more than its",
    ],
    "it guards memory, where an earlier guard or NumPy fails first": [
        "give s or max_features",
        "use fewer clusters or rows",
        "use fewer features or clusters",
        "use fewer features, clusters or threads",
    ],
    "no input is known that gets it": ["a covariance is not finite", "an m that is nearer to 1"],
}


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
    untold = [text for text in advice() if not is_told(text, messages)]
    excuses = [words for each in NOT_FOLLOWED.values() for words in each]
    assert [text for text in untold if not any(words in text for words in excuses)] == []
    assert [words for words in excuses if not any(words in text for text in untold)] == []


def test_each_language_gets_its_advice_in_its_own_words():
    messages = [text for text in rust_texts("softmeans") if " " in text.strip()]
    python = re.compile(r'numpy|\bX\.\w|=(True|False|None|")|REFCMFS|PFSCM|float\d|sample_weight')
    rust = re.compile(r"`|::|Refcmfs|Pfscm|Rsfkm|[AS]a?pcm|Wlfc")
    assert list(filter(python.search, messages)) == []
    assert list(filter(rust.search, map(in_python, messages))) == []
    assert any(map(rust.search, messages))
