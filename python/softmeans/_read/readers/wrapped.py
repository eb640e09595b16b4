"""The frames and series of narwhals, which are read as the container inside them."""

from __future__ import annotations

import sys
from typing import Any

from ..table import is_instance


def is_wrapped(X: Any) -> bool:
    return is_instance(X, "narwhals", "DataFrame", "LazyFrame", "Series")


def unwrapped(X: Any) -> Any:
    return X.to_native() if is_wrapped(X) else X


def wrapped_like(X: Any, native: Any) -> Any:
    """``native``, in the wrapper of ``X`` if that has one."""
    if not is_wrapped(X):
        return native
    # Each stable version of narwhals has classes of its own.
    module = type(X).__module__
    version = sys.modules[module if module.startswith("narwhals.stable") else "narwhals"]
    return version.from_native(native)
