"""Containers, shapes and values that a method does not take, and labels in another order."""

from pathlib import Path
from tempfile import TemporaryDirectory

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import scipy.sparse
import xarray
from scipy.spatial.distance import cdist, pdist
from sklearn.utils import Bunch

from softmeans.metrics import fuzzy_silhouette
from support import WHOLE_ROWS

from .remedy import CENTERS, FRAME, Remedy, X, Y, as_told, fit, spoiled

SPARSE = scipy.sparse.csr_array(X)
LAZY = da.from_array(X, 100)
HOLED = spoiled(np.nan)
SHUFFLED = dd.from_pandas(FRAME, 2).shuffle("a", shuffle_method="disk")
NUMBERED = FRAME.set_axis([7, 5, 3, 1], axis=1)
WEIGHTS = pd.Series(Y + 1.0)
START = pd.DataFrame(CENTERS, columns=list("abcd"))
VARIABLES = xarray.Dataset.from_dataframe(FRAME)

D = cdist(X, X)
TRIANGLE = np.where(np.tri(len(D)), D, np.nan)
ONE_UNKNOWN = np.pad(D, (0, 1), constant_values=np.nan)
NEAR = D < 6
BY_DISTANCES = {"name": "spectral", "metric": "precomputed"}

#: What a method that needs whole rows names in its place.
STAND_INS = {
    "wlfc": [{"name": "pfscm"}, {"name": "keller-klawonn"}],
    "admm": [{"name": "fcm"}, {"name": "gk-diag"}],
    "gk": [{"name": "fcm"}, {"covariance_type": "diag"}],
    "gg": [{"name": "fcm"}, {"covariance_type": "diag"}],
}


def instead_of(name, words, **arguments):
    remedy = Remedy(words, fit, name=name, **arguments)
    for changes in STAND_INS[name.partition("-")[0]]:
        remedy.by(**changes)
    return remedy


def predict(X, fitted=None, **parameters):
    np.asarray(fit(X if fitted is None else fitted, **parameters).predict(X))


def fit_path(read):
    with TemporaryDirectory() as folder:
        FRAME.to_csv(path := Path(folder, "rows.csv"), index=False)
        fit(read(path))


def fit_partitions(columns):
    parts = [FRAME[:60][columns], FRAME[60:][["a", "b"]]]
    fit(dd.from_map(lambda k: parts[k], [0, 1], meta=parts[0][:0], enforce_metadata=False))


REMEDIES = [
    Remedy("Reshape your data", fit, X=X[:, 0]).by(as_told(r"X.reshape\(-1, 1\)")),
    Remedy("first axis counts", fit, X=X.reshape(-1, 2, 2))
    .by(as_told(r"X.reshape\(\d+, -1\)"))
    .by(as_told(r"X.reshape\(-1, \d+\)")),
    Remedy("not a file name", fit_path, read=str).by(read=pd.read_csv),
    Remedy("as a NumPy array", fit, X=iter(X)).by(X=X),
    Remedy("a Bunch", fit, X=Bunch(data=X)).by(as_told("pass (.*)")),
    Remedy("a dict", fit, X=FRAME.to_dict("list")).by(as_told("pass (.*?),")),
    Remedy("a LazyFrame", fit, X=pl.LazyFrame(X)).by(as_told("pass (.*)")),
    Remedy("a Dataset", fit, X=VARIABLES).by(as_told(r"X.to_dataframe\(\)")),
    Remedy("list of sparse rows", fit, X=[SPARSE[[i]] for i in range(60)]).by(as_told("pass (.*)")),
    Remedy("must be dense", fit, init=SPARSE[:3]).by(as_told("pass (.*)", "init")),
    # Values.
    Remedy("contains NaN", fit, X=HOLED).by(missing="ignore").by(X=np.nan_to_num(HOLED)),
    Remedy("is masked", fit, X=np.ma.masked_invalid(HOLED)).by(missing="ignore"),
    Remedy("contains infinity", fit, X=spoiled(np.inf)).by(X=HOLED, missing="ignore"),
    Remedy("fill value", fit, X=spoiled(-3.4e38).astype("f4")).by(X=HOLED, missing="ignore"),
    Remedy("so rescale X", fit, X=X * 1e200).by(X=X),
    Remedy(
        "observed; drop it", fuzzy_silhouette, X=np.c_[X, Y * np.nan], memberships=np.eye(3)[Y]
    ).by(X=X),
    Remedy("fill those weights", fit, sample_weight=np.ma.masked_equal(Y, 0), n_clusters=2).by(
        sample_weight=Y
    ),
    *(instead_of(name, "X is sparse", X=SPARSE) for name in WHOLE_ROWS),
    *(instead_of(name, "row 7 has some gaps", X=HOLED, missing="ignore") for name in WHOLE_ROWS),
    # Labels.
    Remedy("taken by position", fit, X=FRAME[::-1], sample_weight=WEIGHTS)
    .by(sample_weight=WEIGHTS.reindex(FRAME[::-1].index))
    .by(sample_weight=WEIGHTS.to_numpy()),
    Remedy("another place", fit, X=FRAME, init=START.set_axis(list("dcbz"), axis=1)).by(init=START),
    Remedy("order of the fit", predict, X=NUMBERED.iloc[:, ::-1], fitted=NUMBERED).by(X=NUMBERED),
    # Dask.
    Remedy("in blocks", fit, X=LAZY, name="wlfc")
    .by(name="pfscm")
    .by(name="keller-klawonn")
    .by(X=X),
    Remedy("in blocks", fit, X=LAZY, name="admm").by(name="gk").by(name="fcm").by(X=X),
    Remedy("in blocks", fit, X=LAZY, name="balanced").by(name="fcm").by(X=X),
    Remedy("sparse blocks", fit, X=LAZY.map_blocks(scipy.sparse.csr_matrix)).by(X=SPARSE),
    Remedy("only some partitions", fit_partitions, columns=list("abc")).by(columns=list("ab")),
    Remedy("Call persist", predict, X=SHUFFLED).by(lambda _, given: {"X": given["X"].persist()}),
    # Distances.
    Remedy("condensed", fit, X=pdist(X), **BY_DISTANCES).by(as_told("pass (.*)")),
    Remedy("one triangle", fit, X=np.triu(D), **BY_DISTANCES).by(as_told("as by (.*)")),
    Remedy("one triangle", fit, X=np.tril(D), **BY_DISTANCES).by(as_told("as by (.*)")),
    Remedy("two halves", fit, X=D + np.triu(D), **BY_DISTANCES).by(as_told("as by (.*)")),
    Remedy("order of its rows", fit, X=D[:, ::-1], **BY_DISTANCES).by(X=D),
    Remedy("similarities", fit, X=np.exp(-D / 5), **BY_DISTANCES).by(as_told("as by (.*)")),
    Remedy("mirror it", fit, X=TRIANGLE, **BY_DISTANCES).by(as_told(r"numpy.fmin\(.*?\)")),
    Remedy("largest finite", fit, X=np.where(NEAR, D, np.inf), **BY_DISTANCES).by(
        X=np.where(NEAR, D, D[NEAR].max())
    ),
    Remedy("drop both", fit, X=ONE_UNKNOWN, missing="ignore", **BY_DISTANCES).by(X=D),
    Remedy("make it dense", fit, X=scipy.sparse.csr_array(D * NEAR), **BY_DISTANCES).by(
        X=np.where(NEAR, D, D[NEAR].max())
    ),
]
