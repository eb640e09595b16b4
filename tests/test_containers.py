"""One random table, through every container, null type, row order and column order.

Each gives the answer of the array in memory, on the right rows, or a refusal that names the cause.
"""

from decimal import Decimal

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xarray
from numpy.testing import assert_array_equal

from support import assert_close, blobs, make

N, NAMES = 240, list("abcd")
NO_ORDER = "another order each time.*persist"


class Drawn:
    """Whole numbers with gaps, which in one column fill the first 130 rows; and weights."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.X = np.round(3 * blobs(N, seed=seed)[0])
        self.X[:, 1:][rng.random((N, 3)) < 0.1] = np.nan
        self.X[:130, 1 + seed % 3] = np.nan
        self.weights, self.rng = rng.uniform(0.1, 9, N), rng
        self.model = fitted(self.X, self.weights)
        self.frame = pd.DataFrame(self.X, rng.permutation(N) * 3 + 5, NAMES)


def fitted(X, weights, **parameters):
    return make("fcm", missing="ignore", tol=1e-9, **parameters).fit(X, sample_weight=weights)


@pytest.fixture(scope="module", params=range(3))
def drawn(request):
    return Drawn(request.param)


def objects(X, null, kind=float):
    return [[null if np.isnan(x) else kind(x) for x in row] for row in X]


def masked(X, dtype=float):
    return np.ma.array(np.nan_to_num(X, nan=-99).astype(dtype), mask=np.isnan(X))


def frame(X, dtype=float):
    return pd.DataFrame(X, columns=NAMES, dtype=dtype)


def arrow(X, kind):
    return pa.table([pa.array(x, from_pandas=True).cast(kind) for x in X.T], NAMES)


def lazy_objects(X, as_text):
    with dask.config.set({"dataframe.convert-string": as_text}):
        return dd.from_pandas(frame(objects(X, None), object), 3).persist()


CONTAINERS = {
    "fortran": np.asfortranarray,
    "masked": masked,
    "masked integers": lambda X: masked(X, ">i2"),
    "masked objects": lambda X: np.ma.array(np.array(objects(X, "?"), object), mask=np.isnan(X)),
    "masked rows": lambda X: list(masked(X)),
    "masked items": lambda X: [list(row) for row in masked(X)],
    "None": lambda X: objects(X, None),
    "NA": lambda X: np.array(objects(X, pd.NA, Decimal), object),
    "series": lambda X: [row[:: 1 if i % 2 == 0 else -1] for i, row in frame(X).iterrows()],
    "buffer": memoryview,
    "pandas": frame,
    "pandas None": lambda X: frame(objects(X, None, int), object),
    "pandas NA": lambda X: frame(objects(X, pd.NA, Decimal), object),
    **{
        kind: lambda X, kind=kind: frame(X).astype(kind)
        for kind in ["Int16", "Float64", "int16[pyarrow]", "Sparse[float]"]
    },
    "arrow": lambda X: arrow(X, pa.int16()),
    "arrow batch": lambda X: arrow(X, pa.decimal128(9, 2)).to_batches()[0],
    "arrow with an index": lambda X: pa.table(frame(X).set_axis(np.arange(N) ** 2)),
    "polars": lambda X: pl.from_arrow(arrow(X, pa.int8())),
    "polars floats": lambda X: pl.from_arrow(arrow(X, pa.float64())),
    "polars with an index": lambda X: pl.from_arrow(pa.table(frame(X).set_axis(np.arange(N) ** 2))),
    "xarray": xarray.DataArray,
    "sparse": scipy.sparse.coo_array,
    "dask": lambda X: da.from_array(X, (70, 3)),
    "dask masked": lambda X: da.from_array(masked(X, "i2"), 70),
    "dask objects": lambda X: da.from_array(np.array(objects(X, None), object), 70),
    "dask xarray": lambda X: xarray.DataArray(X).chunk(70),
    "dask frame": lambda X: dd.from_pandas(frame(X).astype("Int16"), 3),
    "dask frame of objects": lambda X: lazy_objects(X, False),
    "dask frame of objects as text": lambda X: lazy_objects(X, True),
}


def gathered(found):
    return found.compute() if dask.is_dask_collection(found) else found


@pytest.mark.parametrize("kind", CONTAINERS)
def test_every_container_gives_the_arrays_answer(kind, drawn):
    X, expected = CONTAINERS[kind](drawn.X), drawn.model
    model = fitted(X, drawn.weights, init=expected.cluster_centers_ + 1e-6)
    assert_close(model.cluster_centers_, expected.cluster_centers_, 1e-7)
    assert_array_equal(gathered(model.labels_), expected.labels_)
    assert_close(gathered(model.transform(X)), expected.transform(drawn.X), 1e-7)
    if kind == "sparse":
        with pytest.raises(ValueError, match="would make sparse rows dense"):
            model.impute(X)
        return
    filled = model.impute(X)
    assert type(filled) is type(X) or isinstance(X, list | memoryview)
    values = gathered(filled)
    if hasattr(model, "feature_names_in_") and not isinstance(X, list):
        values = np.transpose([np.asarray(values[name], float) for name in NAMES])
    assert_close(np.asarray(values), expected.impute(drawn.X), 1e-7)


WEIGHTS = {
    "list": list,
    "masked": np.ma.array,
    "objects": lambda w: np.array([Decimal(x) for x in w]),
    "pandas": lambda w: pd.Series(w, dtype="Float64"),
    "polars": pl.Series,
    "arrow": pa.array,
    "xarray": xarray.DataArray,
}


@pytest.mark.parametrize("is_lazy", [False, True])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_weights_come_in_any_container(kind, is_lazy, drawn):
    X = da.from_array(drawn.X, 100) if is_lazy else drawn.X
    model = fitted(X, WEIGHTS[kind](drawn.weights))
    assert_close(model.cluster_centers_, drawn.model.cluster_centers_, 1e-7)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas, pa.table, dd.from_pandas])
def test_columns_in_another_order_are_matched_or_refused(library, drawn):
    def convert(table):
        table = table.reset_index(drop=True)
        return library(table, 2) if library is dd.from_pandas else library(table)

    start, other = (
        frame(drawn.model.cluster_centers_),
        list(np.roll(NAMES, drawn.rng.integers(1, 4))),
    )
    for init in (
        start[other],
        pl.from_pandas(start[other]),
        [row for _, row in start[other].iterrows()],
    ):
        model = fitted(convert(drawn.frame), drawn.weights, init=init, max_iter=2)
        assert_close(model.cluster_centers_, drawn.model.cluster_centers_, 1e-7)
    with pytest.raises(ValueError, match="must be in the same order"):
        model.predict(convert(drawn.frame[other]))
    with pytest.raises(ValueError, match=r"init has the column '\w' in another place than X"):
        fitted(convert(drawn.frame), None, init=start[other].rename(columns={"a": "z"}))


def test_weights_on_the_same_labels_in_another_order_find_their_rows(drawn):
    weights = pd.Series(drawn.weights, drawn.frame.index).sample(frac=1, random_state=0)
    assert_array_equal(fitted(drawn.frame, weights).memberships_, drawn.model.memberships_)
    assert_array_equal(
        fitted(xarray.DataArray(drawn.frame), xarray.DataArray(weights)).memberships_,
        drawn.model.memberships_,
    )


KEYS = pd.DataFrame({"key": range(7), "other": range(7)})
#: Each way to move rows about, and whether Dask then has them in the same order every time.
MOVES = {
    "shuffle": (lambda lazy: lazy.shuffle("key"), False),
    "shuffle by tasks": (lambda lazy: lazy.shuffle("key", shuffle_method="tasks"), True),
    "persisted shuffle": (lambda lazy: lazy.shuffle("key").persist(), True),
    "merge": (lambda lazy: lazy.merge(dd.from_pandas(KEYS, 3), on="key", broadcast=False), False),
    "sort with ties": (lambda lazy: lazy.sort_values("key"), False),
    "sort": (lambda lazy: lazy.sort_values("weight"), True),
    "index with ties": (lambda lazy: lazy.set_index("key"), False),
    "index": (lambda lazy: lazy.set_index("weight", drop=False), True),
}


@pytest.mark.parametrize(("seed", "move"), list(enumerate(MOVES)))
def test_rows_that_dask_has_moved_keep_their_weights_and_results(seed, move):
    drawn = Drawn(seed)
    change, is_ordered = MOVES[move]
    whole = drawn.frame.assign(weight=drawn.weights, key=np.arange(N) % 7, row=np.arange(N))
    lazy, expected = change(dd.from_pandas(whole, 4)), drawn.model
    X, centers = lazy[NAMES], expected.cluster_centers_
    model = fitted(X, lazy["weight"], init=centers, max_iter=2)
    assert_close(model.cluster_centers_, centers, 1e-7)
    found, wanted = (each.result_.summary(NAMES).split("\n")[3:] for each in (model, expected))
    assert found == wanted
    order = [1, 2, 0]
    found, wanted = (each.reorder(order).result_.summary(NAMES) for each in (model, expected))
    assert found.split("\n")[3:] == wanted.split("\n")[3:]

    distances = model.set_output(transform="pandas").transform(X)
    joined = lazy.assign(first=distances["fuzzycmeans0"], filled=model.impute(X)["b"]).compute()
    assert distances.divisions == lazy.divisions
    assert_close(joined["first"], expected.transform(drawn.X)[joined.row, 0], 1e-7)
    assert_close(joined["filled"], expected.impute(drawn.X)[joined.row, 1], 1e-7)

    if is_ordered:
        for labels in (model.labels_, model.predict(X)):
            assert_array_equal(labels.compute(), expected.labels_[lazy.compute().row])
        return
    for positional in (
        model.labels_.compute,
        lambda: model.predict(X),
        lambda: expected.predict(X.to_dask_array()),
        lambda: model.fit_predict(X, sample_weight=lazy["weight"]),
        lambda: model.fit(X, sample_weight=drawn.weights),
    ):
        with pytest.raises(ValueError, match=NO_ORDER):
            positional()


def test_a_seed_gives_the_same_bits_after_a_shuffle():
    lazy = dd.from_pandas(Drawn(0).frame, 4).shuffle("a")
    assert_array_equal(*(fitted(lazy, None).cluster_centers_ for _ in range(2)))
