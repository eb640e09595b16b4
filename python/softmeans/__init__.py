"""Fuzzy, possibilistic, sparse and subspace clustering, in the style of scikit-learn."""

from ._base import ClusteringWarning
from ._core import VERSION, instruction_set
from ._fuzzy import FuzzyCMeans
from ._possibilistic import APCM, SAPCM, PossibilisticCMeans, SequentialPCM
from ._result import ClusteringResult
from ._robust import REFCMFS, RSFKM

__version__ = VERSION
del VERSION

__all__ = [
    "APCM",
    "SAPCM",
    "PossibilisticCMeans",
    "SequentialPCM",
    "REFCMFS",
    "RSFKM",
    "ClusteringResult",
    "ClusteringWarning",
    "FuzzyCMeans",
    "instruction_set",
]
