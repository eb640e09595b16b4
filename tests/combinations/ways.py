"""The ways of fitting, and the copies that may be made of a model on the way."""

import pickle
import tempfile
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import xarray

import softmeans


def unchanged(thing, folder=None):
    return thing


class Way(NamedTuple):
    #: Moves a container to where the rows are to be.
    place: Callable = unchanged
    #: The method that gets the first batch. The others go to `partial_fit`.
    first: str = "fit"
    n_batches: int = 1

    def batches(self, rows):
        return [rows.take(part) for part in np.array_split(np.arange(len(rows)), self.n_batches)]


class Copy(NamedTuple):
    before: Callable = unchanged
    #: Made after the first batch, which may be the only one.
    midway: Callable = unchanged


def _new_file(folder, suffix):
    """A file that is still mapped cannot be written again on Windows."""
    with tempfile.NamedTemporaryFile(dir=folder, suffix=suffix, delete=False) as file:
        return file.name


def mapped(X, folder):
    path = _new_file(folder, ".npy")
    np.save(path, X)
    return np.load(path, mmap_mode="r")


def in_dask(X, folder):
    uneven = len(X) * 3 // 5
    if isinstance(X, pd.DataFrame):
        return dd.from_pandas(X, chunksize=uneven, sort=False)
    if isinstance(X, xarray.DataArray):
        return X.chunk({"row": uneven})
    return da.from_array(X, (uneven, -1))


def pickled(model, folder):
    return pickle.loads(pickle.dumps(model))


def saved(model, folder, keep_rows=True):
    path = _new_file(folder, ".softmeans")
    # A file cannot hold the plan that forces short cuts.
    is_forced = type(model.plan) not in (str, softmeans.Plan)
    (copy(model).set_params(plan="auto") if is_forced else model).save(path, keep_rows=keep_rows)
    loaded = softmeans.load(path)
    return loaded.set_params(plan=model.plan) if is_forced else loaded


def saved_without_rows(model, folder):
    return saved(model, folder, keep_rows=False)
