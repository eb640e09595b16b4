"""The list of estimators that the shared tests run on, and the tests' small tools."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from sklearn.base import clone

import softmeans as sm
from shapes import blobs as blobs

# An estimator joins every shared test by one line here.
ESTIMATORS = {
    "fcm": sm.FuzzyCMeans(),
    "refcmfs": sm.REFCMFS(n_nonzero=2),
    "refcmfs-squared": sm.REFCMFS(loss="squared"),
    "rsfkm": sm.RSFKM(),
    "pcm": sm.PossibilisticCMeans(),
    "apcm": sm.APCM(),
    "sapcm": sm.SAPCM(),
    "sapcm-scale-free": sm.SAPCM(width_rule="scale-free"),
    "sequential": sm.SequentialPCM(),
    "keller-klawonn": sm.KellerKlawonn(),
    "pfscm": sm.PFSCM(),
    "pfscm-l0": sm.PFSCM(l0_penalty=0.1),
    "wlfc": sm.WLFC(),
    "skm": sm.SparseKMeans(),
    "sskm": sm.SparseSubspaceKMeans(),
    "ewkm": sm.EntropyWeightedKMeans(),
    "gk": sm.GustafsonKessel(),
    "gk-diag": sm.GustafsonKessel(covariance_type="diag", shrinkage=0.1),
    "gg": sm.GathGeva(),
    "gg-diag": sm.GathGeva(covariance_type="diag"),
    "gg-tied": sm.GathGeva(covariance_type="tied"),
    "admm": sm.FuzzyCMeansADMM(),
    "admm-paper": sm.FuzzyCMeansADMM(penalty="paper"),
    "admm-euclidean": sm.FuzzyCMeansADMM(metric="euclidean"),
    "spectral": sm.SpectralCMeans(),
    "balanced": sm.BalancedCMeans(),
}

# One of each class, for slow tests of what all its settings share, such as forks and plots.
CLASSES = list({type(ESTIMATORS[name]): name for name in reversed(ESTIMATORS)}.values())

# These keep state for each row: the fitted rows' memberships are not what the model predicts.
OWN_MEMBERSHIPS = {"wlfc", "admm-paper"}

# These take only dense rows that are complete or empty.
WHOLE_ROWS = ["gk", "gg", "gg-tied", "wlfc", "admm", "admm-paper", "admm-euclidean"]
BY_FEATURE = [name for name in ESTIMATORS if name not in WHOLE_ROWS]

ROOT = Path(__file__).parent.parent

every_estimator = pytest.mark.parametrize("name", ESTIMATORS)
every_class = pytest.mark.parametrize("name", CLASSES)
doubts_allowed = pytest.mark.filterwarnings("ignore::softmeans.ClusteringWarning")


def make(name, n_clusters=3, **parameters):
    model = clone(ESTIMATORS[name]).set_params(**{"random_state": 0, **parameters})
    return model.set_params(n_clusters=n_clusters) if hasattr(model, "n_clusters") else model


def textbook(init, n_iter):
    """The parameters that make an estimator take exactly n_iter steps from init."""
    return {"n_clusters": len(init), "init": init, "max_iter": n_iter, "tol": 0}


def assert_close(actual, expected, tol=1e-9):
    """Equal to `tol` times the largest expected magnitude."""
    assert np.isfinite(expected).all()
    assert_allclose(actual, expected, rtol=0, atol=tol * np.abs(expected).max())


def assert_never_rises(history):
    assert len(history) > 1
    assert (np.diff(history) <= 1e-12 * np.abs(history[:-1])).all()


def finds_every_center(found, true):
    distances = cdist(true, found)
    return len(set(distances.argmin(axis=0))) == len(set(distances.argmin(axis=1))) == len(true)


def assert_fit_equals(model, centers, memberships, history):
    assert_close(model.cluster_centers_, centers)
    assert_close(model.memberships_, memberships)
    assert_close(model.objective_history_, history)
