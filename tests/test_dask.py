"""Dask's frames, graphs and schedulers. test_large_data checks the fits themselves."""

import os

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import sklearn
import xarray
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import softmeans as sm
from processes import run_python
from support import assert_close, blobs, make

X = blobs(600)[0]
FRAME = pd.DataFrame(X, columns=list("abcd"), index=np.arange(600) * 2).assign(
    flag=X[:, 0] > 0, count=pd.array(np.arange(600) % 3, "Int64")
)


@pytest.mark.parametrize("stored", [False, True])
def test_a_frame_with_empty_partitions_fits_as_in_memory(stored, tmp_path):
    numbered = FRAME.assign(row=np.arange(600))
    lazy = dd.from_pandas(numbered, npartitions=6)
    if stored:
        lazy.to_parquet(tmp_path)
        lazy = dd.read_parquet(tmp_path)
    kept = [name for name in FRAME if name != "b"]
    lazy, frame = (whole[whole.row > 330][kept] for whole in (lazy, numbered))
    model, local = (
        make("fcm").fit(rows, sample_weight=rows["count"] + 1) for rows in (lazy, frame)
    )
    assert_close(model.cluster_centers_, local.cluster_centers_)
    assert list(model.feature_names_in_) == kept
    assert_array_equal(model.labels_.compute(), local.labels_)
    assert model.result_.summary() == local.result_.summary()
    assert_array_equal(model.predict(lazy).compute(), local.labels_)
    assert_close(model.outlier_scores(lazy).compute(), local.outlier_scores(frame), 1e-6)
    assert model.score(lazy) == pytest.approx(local.score(frame))
    assert_array_equal(model.reorder([1, 2, 0]).labels_.compute(), (local.labels_ + 2) % 3)
    found = model.set_output(transform="pandas").transform(lazy).compute()
    assert found.index.equals(frame.index)
    assert_close(found.to_numpy(), local.transform(frame))
    with pytest.raises(ValueError, match="feature names should match"):
        model.predict(lazy[kept[::-1]])


def test_errors_name_a_frames_column():
    holed = FRAME.copy()
    holed.loc[500, "count"] = None
    lazy = dd.from_pandas(holed, npartitions=3)
    with pytest.raises(ValueError, match=r"row 250, column 5 \('count'\)"):
        make("fcm").fit(lazy)
    with pytest.raises(ValueError, match=r"partition 1: .* row 50, column 5 \('count'\)"):
        make("fcm").fit(FRAME).predict(lazy).compute()
    with pytest.raises(ValueError, match="column 'city' of X is not numeric"):
        make("fcm").fit(FRAME.assign(city=1.0)).predict(lazy.assign(city="x")).compute()
    with pytest.raises(ValueError, match="0 sample"):
        make("fcm").fit(lazy[lazy.a > 99])
    model = make("fcm", missing="ignore").fit(lazy)
    assert_close(model.impute(lazy).compute().to_numpy(), model.impute(holed).to_numpy(float))


def test_an_xarray_stays_lazy():
    rows = xarray.DataArray(X, dims=["gene", "time"]).chunk({"gene": (200, 0, 400)})
    weights = xarray.ones_like(rows[:, 0])
    model = make("fcm").fit(rows, sample_weight=weights)
    assert_array_equal(model.predict(rows).compute(), make("fcm").fit_predict(X))
    assert isinstance(model.labels_, da.Array)
    filled = model.impute(rows)
    assert (filled.dims, filled.chunks) == (rows.dims, rows.chunks)
    with pytest.raises(TypeError, match="got a Dataset"):
        model.fit(rows.to_dataset(name="level"))


@pytest.mark.parametrize("wanted", ["default", "pandas", "polars"])
@pytest.mark.parametrize("everywhere", [False, True])
@pytest.mark.parametrize("is_frame", [False, True])
def test_predicting_and_set_output_compute_nothing(wanted, everywhere, is_frame):
    def refuse(*arguments, **options):
        raise AssertionError("it was computed")

    local = FRAME if is_frame else X
    lazy = dd.from_pandas(FRAME, npartitions=3) if is_frame else da.from_array(X, 200)
    model = make("fcm").set_output(transform=None if everywhere else wanted)
    with sklearn.config_context(transform_output=wanted if everywhere else "default"):
        fitted = model.fit_transform(lazy)
        with dask.config.set(scheduler=refuse):
            model.predict(lazy)
            later = model.transform(lazy)
        expected = np.asarray(model.transform(local))
    for found in (fitted, later):
        assert isinstance(found, dd.DataFrame if wanted == "pandas" else da.Array)
        assert_close(np.asarray(found.compute()), expected)


def test_a_pass_reads_only_what_compute_would():
    whole, sizes = np.tile(X, (1000, 1)), []

    class Store:
        shape, dtype, ndim = (600_000, 4), X.dtype, 2

        def __getitem__(self, key):
            sizes.append(len(whole[key]))
            return whole[key]

    rows, graphs = da.from_array(Store(), (30_000, 4), name=False)[:600], []

    def get(graph, keys, **options):
        graphs.append(len(graph))
        return dask.get(graph, keys)

    with dask.config.set(scheduler=get):
        make("fcm", max_iter=2, tol=0).fit(rows)
    assert max(sizes) == 600
    assert max(graphs) < 10


def test_the_process_scheduler_gets_one_pool(tmp_path):
    def sign(block):
        (tmp_path / str(os.getpid())).touch()
        return block

    rows = da.from_array(X, 300).map_blocks(sign, meta=X[:0])
    with dask.config.set(scheduler="processes", num_workers=1):
        model = make("fcm").fit(rows[rows[:, 0] < 99], sample_weight=np.ones(600))
    assert len(list(tmp_path.iterdir())) == 1
    assert_close(model.cluster_centers_, make("fcm").fit(X).cluster_centers_)


def test_query_planning_is_refused_with_the_remedy():
    code = """
        import dask.array as da, pytest, softmeans
        with pytest.raises(TypeError, match="set the option array.query-planning to False"):
            softmeans.FuzzyCMeans(2).fit(da.ones((9, 2)))
        print("refused")
    """
    assert run_python(code, DASK_ARRAY__QUERY_PLANNING="True") == "refused"


def test_a_worker_of_another_release_is_named(monkeypatch):
    rows = da.from_array(X, 300)
    later = make("fcm").fit(X).predict(rows)
    options = {
        "n_workers": 1,
        "processes": False,
        "protocol": "tcp",
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        [address] = client.scheduler_info()["workers"]
        monkeypatch.setattr(sm, "__version__", "0.0.7")
        for use in (make("fcm").fit, make("fcm").fit(X).predict):
            with pytest.raises(RuntimeError, match=f"worker {address} has 0.0.7; install the same"):
                use(rows)
    monkeypatch.setattr(sm._core, "VERSION", "0.0.8")
    with pytest.raises(RuntimeError, match=r"a worker has 0\.0\.8"):
        later.compute()
