"""store_memberships="sparse" gives what True gives, without the zeros."""

import sys

import dask.array as da
import numpy as np
import pytest
import scipy.sparse
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

import softmeans as sm
from processes import run_python
from reference import validity
from softmeans import metrics, plot
from softmeans.selection import select_n_clusters
from support import CLASSES, blobs, doubts_allowed, make

TAKERS = ["refcmfs", "rsfkm", "sapcm", "skm", "sskm", "ewkm"]
X = blobs(1300, 4, 6, gap=5)[0]


def pair(name: str, rows: object = X, **options: object) -> tuple:
    return tuple(
        make(name, 6, store_memberships=kind, **options).fit(rows) for kind in ("sparse", True)
    )


def assert_same(sparse: scipy.sparse.csr_array, dense: np.ndarray) -> None:
    assert type(sparse) is scipy.sparse.csr_array
    assert sparse.has_canonical_format
    assert sparse.nnz == np.count_nonzero(dense)
    assert_array_equal(sparse.toarray(), dense, strict=True)


@doubts_allowed
@pytest.mark.parametrize("name", TAKERS)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_they_are_the_dense_ones(name: str, dtype: str) -> None:
    rows = X.astype(dtype)
    rows[[0, 700, -1]] = np.nan
    sparse, dense = pair(name, rows, missing="ignore")
    assert_same(sparse.memberships_, dense.memberships_)
    assert sparse.memberships_.nnz < dense.memberships_.size / 2
    assert_same(sparse.predict_memberships(rows[:33]), dense.predict_memberships(rows[:33]))
    assert_array_equal(sparse.result_.confidence, dense.result_.confidence)
    assert sparse.result_.summary() == dense.result_.summary()


@pytest.mark.parametrize("name", [name for name in CLASSES if name not in TAKERS])
def test_a_method_with_dense_ones_names_those_that_take_it(name: str) -> None:
    others = "EntropyWeightedKMeans, REFCMFS, RSFKM, SAPCM, SparseKMeans or SparseSubspaceKMeans"
    with pytest.raises(ValueError, match=f'store_memberships="sparse".*{others}'):
        make(name, store_memberships="sparse").fit(X)


def test_another_word_is_refused() -> None:
    with pytest.raises(ValueError, match="True, False or \"sparse\", got 'csr'"):
        make("refcmfs", store_memberships="csr").fit(X)


def test_frames_cores_renumbering_and_plots() -> None:
    sparse, dense = (model.reorder([3, 1, 5, 0, 2, 4]) for model in pair("refcmfs"))
    assert_same(sparse.memberships_, dense.memberships_)
    frame = sparse.result_.to_frame()
    assert_array_equal(frame.to_numpy(float), dense.result_.to_frame().to_numpy(float))
    assert frame["membership_0"].sparse.density < 0.7
    np.testing.assert_equal(sparse.result_.core(0.9), dense.result_.core(0.9))
    colours = [
        plot.scatter(model, X, ax=Figure().subplots()).collections[-1].get_facecolors()
        for model in (sparse, dense)
    ]
    assert_array_equal(*colours)
    lines = [
        plot.profiles(model, X, 0, ax=Figure().subplots()).collections[0].get_array()
        for model in (sparse, dense)
    ]
    assert_array_equal(*lines)


def test_indices_equal_the_reference() -> None:
    model = pair("refcmfs", m=1.5)[0]
    u, v = model.memberships_, model.cluster_centers_
    dense = u.toarray()
    found = {
        "partition_coefficient": metrics.partition_coefficient(u),
        "modified_partition_coefficient": metrics.modified_partition_coefficient(u),
        "partition_entropy": metrics.partition_entropy(u),
        "xie_beni": metrics.xie_beni(X, u, v, m=1.5),
        "fukuyama_sugeno": metrics.fukuyama_sugeno(X, u, v, m=1.5),
        "fuzzy_silhouette": metrics.fuzzy_silhouette(X, u),
    }
    assert found == pytest.approx(validity.indices(X, dense, v, 1.5, alpha=1))
    options = {"sample_size": 400, "random_state": 0}
    assert metrics.fuzzy_silhouette(X, u, **options) == metrics.fuzzy_silhouette(
        X, dense, **options
    )
    with pytest.raises(ValueError, match=r"row 0 sums to 0\.5"):
        metrics.partition_entropy(u / 2)


def test_selection_has_the_same_table() -> None:
    sparse, dense = (
        select_n_clusters(make("refcmfs", store_memberships=kind), X, [5, 6, 7], verbose=False)
        for kind in ("sparse", True)
    )
    np.testing.assert_equal(sparse.table, dense.table)
    assert_same(sparse.best_estimator.memberships_, dense.best_estimator.memberships_)


def test_they_are_saved_and_checked(tmp_path) -> None:
    path = tmp_path / "model.softmeans"
    sparse, dense = pair("refcmfs")
    sparse.save(path)
    loaded = sm.load(path)
    assert_same(loaded.memberships_, dense.memberships_)
    assert_same(loaded.predict_memberships(X), dense.memberships_)
    sparse.memberships_.indices[5] = 6
    sparse.save(path)
    with pytest.raises(ValueError, match="damaged"):
        sm.load(path)


def test_batches_and_given_centres() -> None:
    sparse, dense = (model.partial_fit(X[:50]) for model in pair("refcmfs"))
    assert_same(sparse.memberships_, dense.memberships_)
    sparse, dense = (
        sm.REFCMFS.from_centers(X[:9], store_memberships=kind) for kind in ("sparse", True)
    )
    assert_same(sparse.memberships_, dense.memberships_)
    assert_same(sparse.predict_memberships(X), dense.predict_memberships(X))


def test_dask_gives_a_lazy_array_of_sparse_blocks() -> None:
    lazy = da.from_array(X, ((500, 0, 800), 4))
    sparse, dense = (model.reorder([3, 1, 5, 0, 2, 4]) for model in pair("refcmfs", lazy))
    assert_same(sparse.memberships_.compute(), dense.memberships_.compute())
    assert_same(sparse.predict_memberships(lazy).compute(), dense.predict_memberships(X))
    assert sparse.result_.summary() == dense.result_.summary()


def test_a_map_that_is_converted_in_blocks(tmp_path) -> None:
    mapped = np.memmap(tmp_path / "rows", ">f8", "w+", shape=(530_000, 4))
    mapped[:] = np.resize(X, mapped.shape)
    sparse, dense = pair("refcmfs")
    assert_same(sparse.predict_memberships(mapped), dense.predict_memberships(mapped))


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's peak of memory")
def test_no_dense_matrix_is_made() -> None:
    grown = run_python("""
        import warnings
        import numpy as np
        import softmeans as sm
        from processes import peak_memory

        warnings.simplefilter("ignore")
        X = np.random.default_rng(0).random((150_000, 2))
        before = peak_memory()
        model = sm.REFCMFS(300, init=X[:300], max_iter=1, store_memberships="sparse").fit(X)
        model.result_.summary()
        sm.metrics.xie_beni(X, model.memberships_, model.cluster_centers_)
        print(peak_memory() - before)
    """)
    assert int(grown) < 150_000 * 300 * 8 / 4


@pytest.mark.parametrize("key", [np.s_[:, 1], np.s_[250], np.s_[100:450, 2], np.s_[7, 3]])
def test_one_column_or_row_of_lazy_sparse_memberships_is_dense(key):
    rows = da.from_array(blobs(600)[0], (200, -1))
    sparse, dense = (make("refcmfs", 6, store_memberships=kind) for kind in ("sparse", True))
    found, expected = (each.fit(rows).memberships_[key].compute() for each in (sparse, dense))
    assert_array_equal(found, expected, strict=True)
