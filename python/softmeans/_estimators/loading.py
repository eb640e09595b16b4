"""From a saved model to a fitted estimator."""

from __future__ import annotations

import os
from typing import Any

from .._results.storage import SavedModel, read
from .base import METHODS, Clusterer


def load(path: str | os.PathLike[str]) -> Any:
    """Reads a model that ``save`` wrote. It predicts bit for bit as the saved one did.

    No code in the file is run.

    Raises
    ------
    ValueError
        If the file is cut short, damaged, of another kind, or in a newer format.
    """
    return read(path, _restore)


def _restore(saved: SavedModel) -> Clusterer:
    if saved.result.method not in METHODS:
        raise ValueError(f"no estimator is called {saved.result.method!r}")
    model = METHODS[saved.result.method](**saved.parameters)
    model._adopt(saved.result, saved.predictor, saved.stream)
    model.set_output(transform=saved.transform_output)
    return model
