"""An attempt that gets a message, and the ways in which that message says to change it."""

import re
import warnings
from functools import cached_property

import dask.dataframe
import numpy
import pandas
import polars
import scipy.spatial.distance

from support import blobs, make

X, Y, CENTERS = blobs(150)
FRAME = pandas.DataFrame(X, columns=list("abcd"))
#: What the lines of code in a message may refer to, besides the arguments.
_MODULES = {module.__name__: module for module in (dask, numpy, pandas, polars, scipy)}


class Remedy:
    """`words` are a pattern for the message that `attempt(**arguments)` gets."""

    def __init__(self, words, attempt, **arguments):
        self.words = words
        self.attempt = attempt
        self.arguments = arguments
        self.ways = []

    def __str__(self):
        return self.words

    def by(self, *reading, **changes):
        """Adds a way: arguments to change, and functions that read more of them off the message."""
        self.ways.append((reading, changes))
        return self

    @cached_property
    def message(self):
        try:
            told = self._warnings(self.arguments)
        except (ValueError, TypeError, MemoryError) as refusal:
            told = [str(refusal)]
        matches = [text for text in told if re.search(self.words, text)]
        assert matches, f"{self} is not among {told}"
        return matches[0]

    def follow(self):
        """Each way must be taken without a refusal, and without any warning."""
        message = self.message
        assert self.ways
        for number, (reading, changes) in enumerate(self.ways, start=1):
            arguments = self.arguments | changes
            for read in reading:
                arguments |= read(message, arguments)
            told = self._warnings(arguments)
            assert not told, f"after way {number} of {message!r}: {told}"

    def _warnings(self, arguments):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", UserWarning)
            self.attempt(**arguments)
        return [str(each.message) for each in caught]


def fit(X=X, name="fcm", sample_weight=None, **parameters):
    return make(name, n_threads=1, **parameters).fit(X, sample_weight=sample_weight)


def as_told(pattern, name="X"):
    """The argument becomes the code in the message that the pattern, or its group, matches."""

    def read(message, arguments):
        found = re.search(pattern, message)
        return {name: eval(found[found.lastindex or 0], _MODULES | arguments)}

    return read


def its_lines(message, arguments):
    """Runs the statements that stand between backticks."""
    given = arguments["X"]
    names = _MODULES | {"X": given.copy() if hasattr(given, "copy") else given}
    for line in re.findall("`(.*?)`", message):
        exec(line, names)
    return {"X": names["X"]}


def spoiled(value, rows=X, at=(7, 2)):
    changed = rows.copy()
    changed[at] = value
    return changed
