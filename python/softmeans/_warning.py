"""The library's one class of warning, and how warnings are raised."""

from __future__ import annotations

import inspect
import warnings
from types import FrameType

from sklearn.exceptions import ConvergenceWarning

#: Modules whose frames stand between two of ours: ``with`` blocks, and ``set_output``'s wrapper.
_GO_BETWEENS = ("contextlib", "sklearn.utils._set_output")


class ClusteringWarning(ConvergenceWarning):
    """A fit finished, but its result is in doubt. The message names the cause and the remedy."""


def warn(message: str, category: type[Warning] = ClusteringWarning) -> None:
    """Warns at the line that called the library, however deep in it the doubt arose."""
    frame = inspect.currentframe()
    stacklevel = 1
    while frame is not None and _is_internal(frame):
        frame = frame.f_back
        stacklevel += 1
    warnings.warn(message, category, stacklevel=stacklevel)


def _is_internal(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return module.partition(".")[0] == "softmeans" or module in _GO_BETWEENS
