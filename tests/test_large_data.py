"""Memory maps and Dask arrays."""

import os
import sys
import time

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import softmeans as sm
from processes import run_python
from support import ESTIMATORS, assert_close, blobs, doubts_allowed, make

PER_ROW = [name for name in ESTIMATORS if name.startswith(("admm", "wlfc", "balanced"))]
ADDITIVE = [name for name in ESTIMATORS if name not in PER_ROW]

# Sorted by class, and large enough for the start to come from a sample.
X, y, CENTERS = blobs(18_000, gap=7)
X, y = X[np.argsort(y)], np.sort(y)
UNEVEN = ((5000, 0, 1, 8999, 4000), (4,))


def assert_same_fit(lazy, local):
    assert lazy.n_iter_ == local.n_iter_
    assert_close(lazy.cluster_centers_, local.cluster_centers_)
    assert_close(lazy.objective_history_, local.objective_history_)
    assert isinstance(lazy.labels_, da.Array)
    assert_array_equal(lazy.labels_.compute(), local.labels_, strict=True)
    assert_close(lazy.memberships_.compute(), local.memberships_)


@pytest.mark.parametrize("name", ADDITIVE)
def test_dask_agrees_with_memory_from_the_same_seed(name):
    blocks, weights = da.from_array(X, UNEVEN), np.random.default_rng(0).uniform(0, 2, len(X))
    lazy, local = (make(name).fit(data, sample_weight=weights) for data in (blocks, X))
    assert_same_fit(lazy, local)
    assert_close(lazy.transform(blocks).compute(), local.transform(X))
    assert_close(lazy.outlier_scores(blocks).compute(), local.outlier_scores(X), 1e-6)
    assert_array_equal(lazy.predict(blocks).compute(), local.labels_)
    assert lazy.score(blocks) == pytest.approx(local.score(X), rel=1e-9)
    assert lazy.result_.summary() == local.result_.summary()


@pytest.mark.parametrize("chunks", [(7000, 3), (300, 4), (18_000, 1)])
@pytest.mark.parametrize("scheduler", ["sync", "threads"])
def test_any_chunks_and_lazy_weights(chunks, scheduler):
    weights = np.arange(len(X)) % 3
    with dask.config.set(scheduler=scheduler):
        lazy = make("fcm").fit(da.from_array(X, chunks), sample_weight=da.from_array(weights, 1234))
        assert_same_fit(lazy, make("fcm").fit(X, sample_weight=weights))


def test_chunks_of_unknown_size():
    blocks, weights = da.from_array(X, 4000), da.from_array(y + 1.0, 4000)
    kept = blocks[:, 0] > -3
    filtered = blocks[kept]
    lazy = make("fcm").fit(filtered, sample_weight=weights[kept])
    assert_same_fit(lazy, make("fcm").fit(X[X[:, 0] > -3], sample_weight=y[X[:, 0] > -3] + 1))
    assert np.isnan(filtered.shape[0])


@pytest.mark.parametrize(("given", "computed"), [("f4", "f4"), ("i2", "f8")])
def test_block_types(given, computed):
    data = (X * 10).astype(given)
    lazy, local = make("fcm").fit(da.from_array(data, UNEVEN)), make("fcm").fit(data)
    assert lazy.memberships_.dtype == lazy.memberships_.compute().dtype == computed
    assert_close(lazy.cluster_centers_, local.cluster_centers_, 1e-5)


def test_results_stay_lazy_and_nothing_is_gathered(tmp_path):
    reads = []
    blocks = da.from_array(X, 6000).map_blocks(lambda block: reads.append(1) or block, meta=X[:0])
    model = make("sapcm").fit(blocks)
    reads.clear()
    lazy = [model.predict(blocks), model.predict_memberships(blocks), model.outliers_]
    model.save(tmp_path / "model")
    assert "18000 x 4" in repr(model.result_)
    assert not reads
    assert all(isinstance(array, da.Array) for array in lazy)
    assert_array_equal(sm.load(tmp_path / "model").predict(X), lazy[0].compute())
    for gather in (model.result_.to_frame, lambda: sm.selection.select_n_clusters(model, blocks)):
        with pytest.raises(TypeError, match="gathered"):
            gather()


def test_the_first_bad_value_is_named_by_its_row_in_the_whole():
    bad = X.copy()
    bad[[6789, 17_000], [3, 0]] = np.nan
    with pytest.raises(ValueError, match="NaN at row 6789, column 3"):
        make("fcm").fit(da.from_array(bad, UNEVEN))
    with pytest.raises(ValueError, match="NaN at row 6789, column 3"):
        make("fcm").fit(X).predict(da.from_array(bad, (9000, 4)).rechunk(UNEVEN)).compute(
            scheduler="sync"
        )


@doubts_allowed
def test_a_cluster_of_two_processes_survives_a_killed_worker(tmp_path):
    blocks, steps = da.from_array(X, 4500), {"tol": 0, "max_iter": 12, "init": CENTERS + 1}
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        calm = make("fcm", **steps).fit(blocks.persist())
        assert_same_fit(calm, make("fcm", **steps).fit(X))
        before = set(client.run(os.getpid).values())

        def die_once(block):
            """Kills the worker that makes the thirtieth read of a block, amid the sweeps."""
            count = len(list(tmp_path.iterdir()))
            (tmp_path / f"{os.getpid()}-{time.monotonic_ns()}").touch()
            if count >= 30 and not (tmp_path / "killed").exists():
                (tmp_path / "killed").touch()
                os._exit(1)
            return block

        shaken = make("fcm", **steps).fit(blocks.map_blocks(die_once, meta=X[:0]))
        assert (tmp_path / "killed").exists()
        assert set(client.run(os.getpid).values()) != before
        assert_array_equal(shaken.objective_history_, calm.objective_history_)
        assert_array_equal(shaken.cluster_centers_, calm.cluster_centers_)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on anonymous memory")
def test_a_memory_map_is_fitted_within_less_memory_than_a_copy(tmp_path):
    """Each file has 96 MB."""
    dtypes, piece = ["u1", "f4", ">i2", "f2"], np.round(blobs(600, 80)[0] * 4 + 100)
    for k, dtype in enumerate(dtypes):
        np.tile(piece.astype(dtype), (2000 // np.dtype(dtype).itemsize, 1)).tofile(
            tmp_path / str(k)
        )
    code = f"""
        import resource, numpy as np
        from support import blobs, make
        model = make("fcm", store_memberships=False, n_threads=2, max_iter=1, tol=0)
        model.fit(blobs(1000, 80)[0])
        status = dict(line.split(":") for line in open("/proc/self/status"))
        limit = int(status["VmData"].split()[0]) * 1024 + 75_000_000
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
        for k, dtype in enumerate({dtypes}):
            X = np.memmap({str(tmp_path)!r} + f"/{{k}}", dtype, "r").reshape(-1, 80)
            labels = make("fcm", **model.get_params()).fit(X).labels_
            print([float((labels == j).sum() * 3 / len(X)) for j in range(3)])
            del labels
    """
    assert run_python(code).splitlines() == ["[1.0, 1.0, 1.0]"] * 4
