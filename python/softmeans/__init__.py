"""Fuzzy, possibilistic, sparse and subspace clustering, in the style of scikit-learn."""

from . import datasets, image, metrics, selection
from ._core import VERSION, instruction_set
from ._estimators.balanced import BalancedCMeans
from ._estimators.fuzzy import FuzzyCMeans, FuzzyCMeansADMM, GathGeva, GustafsonKessel
from ._estimators.loading import load
from ._estimators.possibilistic import APCM, SAPCM, PossibilisticCMeans, SequentialPCM
from ._estimators.robust import REFCMFS, RSFKM
from ._estimators.spectral import SpectralCMeans
from ._estimators.subspace import (
    PFSCM,
    WLFC,
    EntropyWeightedKMeans,
    KellerKlawonn,
    SparseKMeans,
    SparseSubspaceKMeans,
)
from ._onnx.export import to_onnx
from ._plan import Plan
from ._results.result import ClusteringResult
from ._warning import ClusteringWarning

__version__ = VERSION
del VERSION

__all__ = [
    "APCM",
    "PFSCM",
    "REFCMFS",
    "RSFKM",
    "SAPCM",
    "WLFC",
    "BalancedCMeans",
    "ClusteringResult",
    "ClusteringWarning",
    "EntropyWeightedKMeans",
    "FuzzyCMeans",
    "FuzzyCMeansADMM",
    "GathGeva",
    "GustafsonKessel",
    "KellerKlawonn",
    "Plan",
    "PossibilisticCMeans",
    "SequentialPCM",
    "SparseKMeans",
    "SparseSubspaceKMeans",
    "SpectralCMeans",
    "datasets",
    "image",
    "instruction_set",
    "load",
    "metrics",
    "selection",
    "to_onnx",
]
