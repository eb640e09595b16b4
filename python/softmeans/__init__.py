"""Fuzzy, possibilistic, sparse and subspace clustering, in the style of scikit-learn."""

from . import datasets, metrics, selection
from ._base import ClusteringWarning
from ._core import VERSION, instruction_set
from ._fuzzy import FuzzyCMeans, FuzzyCMeansADMM, GustafsonKessel
from ._possibilistic import APCM, SAPCM, PossibilisticCMeans, SequentialPCM
from ._result import ClusteringResult
from ._robust import REFCMFS, RSFKM
from ._storage import load
from ._subspace import (
    PFSCM,
    WLFC,
    EntropyWeightedKMeans,
    KellerKlawonn,
    SparseKMeans,
    SparseSubspaceKMeans,
)

__version__ = VERSION
del VERSION

__all__ = [
    "APCM",
    "PFSCM",
    "REFCMFS",
    "RSFKM",
    "SAPCM",
    "WLFC",
    "ClusteringResult",
    "ClusteringWarning",
    "EntropyWeightedKMeans",
    "FuzzyCMeans",
    "FuzzyCMeansADMM",
    "GustafsonKessel",
    "KellerKlawonn",
    "PossibilisticCMeans",
    "SequentialPCM",
    "SparseKMeans",
    "SparseSubspaceKMeans",
    "datasets",
    "instruction_set",
    "load",
    "metrics",
    "selection",
]
