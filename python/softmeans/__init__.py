"""Fuzzy, possibilistic, sparse and subspace clustering, in the style of scikit-learn."""

from ._base import ClusteringWarning
from ._core import VERSION, instruction_set
from ._fuzzy import FuzzyCMeans
from ._result import ClusteringResult

__version__ = VERSION
del VERSION

__all__ = [
    "ClusteringResult",
    "ClusteringWarning",
    "FuzzyCMeans",
    "instruction_set",
]
