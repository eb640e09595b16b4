"""Sparse matrices, and the cosine."""

import sys
import tracemalloc

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from processes import run_python
from reference import partial as reference
from shapes import documents, with_gaps
from softmeans import metrics, plot
from softmeans._columns.measure import unit_rows
from softmeans._read.inputs import read_table
from support import (
    BY_FEATURE,
    assert_close,
    assert_fit_equals,
    assert_never_rises,
    blobs,
    doubts_allowed,
    make,
    textbook,
)

plt.switch_backend("agg")
COUNTS, TOPICS = documents(600, 400, 3)
# Counts alone would tie in their scores.
X = COUNTS.copy()
X.data *= np.random.default_rng(0).uniform(0.8, 1.2, X.nnz)
INIT = np.array([X[j == TOPICS][:9].mean(axis=0) for j in range(3)])


def assert_same_fit(found, expected, tol=1e-9):
    assert_close(found.cluster_centers_, expected.cluster_centers_, tol)
    assert_close(found.memberships_, expected.memberships_, tol)
    # That of a graph in separate parts is 0 to rounding.
    assert_close(found.objective_history_ + 1e-5, expected.objective_history_ + 1e-5, tol)


@doubts_allowed
@pytest.mark.parametrize("name", BY_FEATURE)
@pytest.mark.parametrize("gaps", [False, True])
def test_sparse_equals_dense(name, gaps):
    dense = np.maximum(blobs(500, 9, gap=9)[0], 0)
    dense = np.column_stack([with_gaps(dense, 0.1 * gaps), np.zeros(500), np.full(500, 2.0)])
    rows, weights = sp.csr_array(dense), np.arange(500) % 4
    init = make("fcm", missing="ignore").fit(dense).cluster_centers_ + 0.1
    parameters = {"init": init, "max_iter": 4, "tol": 0, "missing": "ignore"}
    parameters |= {"s": 2.0} if "skm" in name else {}
    found, expected = (
        make(name, **parameters).fit(each, sample_weight=weights) for each in (rows, dense)
    )
    # These fit their start or their graph to convergence, or weigh a column constant in a cluster.
    tol = 1e-6 if name in {"pcm", "sapcm-scale-free", "keller-klawonn", "spectral"} else 1e-9
    assert_same_fit(found, expected, tol)
    for model in (found, expected):
        assert_close(model.transform(rows), expected.transform(dense), tol)
        assert model.score(rows) == pytest.approx(expected.score(dense), rel=tol)


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "rsfkm", "pfscm", "skm", "sskm", "ewkm"])
def test_defaults_find_the_topics_with_the_same_bits_on_any_threads(name):
    one, three = (make(name, n_threads=k).fit(X) for k in (1, 3))
    assert adjusted_rand_score(TOPICS, one.labels_) > 0.9
    assert_array_equal(one.memberships_, three.memberships_)
    assert_array_equal(make(name).fit_predict(X * 1e6), one.labels_)


@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
def test_a_centre_on_a_row_is_at_distance_zero(name):
    steps = textbook(X[:3].toarray(), 3)
    assert_same_fit(make(name, m=1.1, **steps).fit(X), make(name, m=1.1, **steps).fit(X.toarray()))


def untidy():
    """Each value in two parts, in falling order, and a stored zero in every row."""
    rows = [
        (X.indices[a:b][::-1], X.data[a:b][::-1] / 2)
        for a, b in zip(X.indptr, X.indptr[1:], strict=False)
    ]
    indices = np.concatenate([np.r_[columns, 7, columns] for columns, _ in rows])
    data = np.concatenate([np.r_[values, 0, values] for _, values in rows])
    return sp.csr_array((data, indices, 2 * X.indptr + np.arange(601)), shape=X.shape)


def with_long_indices():
    long = X.copy()
    long.indices, long.indptr = X.indices.astype(np.int64), X.indptr.astype(np.int64)
    return long


FORMS = {kind: X.asformat(kind) for kind in ("csc", "coo", "lil", "dok", "bsr")}
FORMS |= {"matrix": sp.csr_matrix(X), "untidy": untidy(), "int64": with_long_indices()}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bits_and_is_left_alone(form):
    stored = FORMS[form].nnz
    assert_array_equal(make("fcm").fit(FORMS[form]).memberships_, make("fcm").fit(X).memberships_)
    assert FORMS[form].nnz == stored


@pytest.mark.parametrize(("dtype", "computed"), [("f4", "f4"), ("u1", "f8"), ("?", "f8")])
def test_element_types(dtype, computed):
    rows, steps = COUNTS.astype(dtype), {"m": 1.1, **textbook(INIT, 3)}
    model = make("fcm", **steps).fit(rows)
    assert model.memberships_.dtype == computed
    assert_same_fit(model, make("fcm", **steps).fit(rows.toarray().astype(float)), 1e-4)


@pytest.mark.parametrize("kind", ["csr", "csc"])
@pytest.mark.parametrize(
    ("part", "place", "value"),
    [
        ("indices", 5, 600),
        ("indices", 5, -1),
        ("indptr", 3, 10**9),
        ("indptr", 9, 0),
        ("indptr", 2, -4),
    ],
)
def test_a_malformed_matrix_is_an_error(kind, part, place, value):
    bad, u = X.asformat(kind).copy(), np.eye(3)[TOPICS]
    getattr(bad, part)[place] = value
    for call in (make("fcm").fit, lambda bad: metrics.fuzzy_silhouette(bad, u, sample_size=50)):
        with pytest.raises(ValueError, match="malformed"):
            call(bad)


def test_bad_values_are_named():
    bad = X.copy()
    bad.data[X.indptr[40]] = np.nan
    with pytest.raises(ValueError, match=f"NaN at row 40, column {X.indices[X.indptr[40]]};"):
        make("fcm").fit(bad)


def test_compressed_rows_are_read_in_place():
    rows = documents(30_000, 400, 3)[0]
    tracemalloc.start()
    make("fcm").fit(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rows.indices.nbytes / 4


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on anonymous memory")
def test_no_step_makes_the_rows_dense():
    """They would be 1 GB."""
    code = """
        import resource, warnings, softmeans as sm
        from shapes import documents
        from support import make
        X = documents(3000, 40_000, 3)[0]
        make("fcm", n_threads=2).fit(X[:100, :100])
        status = dict(line.split(":") for line in open("/proc/self/status"))
        limit = int(status["VmData"].split()[0]) * 1024 + 400_000_000
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
        sparse = make("sskm", s=9)
        for model in (make("refcmfs"), make("pfscm"), sparse):
            model.set_params(n_threads=2, max_iter=3).fit(X).transform(X)
        sm.selection.select_sparsity(sparse, X, [9], n_permutations=1, verbose=False)
        model = make("fcm", metric="cosine", n_threads=2)
        print(sm.selection.select_n_clusters(model, X, [3, 4], sample_size=500).best_n_clusters)
    """
    assert run_python(code, OMP_NUM_THREADS="2") == "3"


def test_indices_equal_the_dense_ones_and_plots_project():
    found, dense = (
        sm.selection.select_n_clusters(make("fcm", m=1.05), rows, [2, 3, 4], verbose=False)
        for rows in (X, X.toarray())
    )
    assert found.best_n_clusters == 3
    for index, values in found.table.items():
        assert values[1] == pytest.approx(dense.table[index][1], rel=1e-3, nan_ok=True), index
    model = found.best_estimator
    one, other = (
        plot.scatter(model, rows).collections[-1].get_offsets() for rows in (X, X.toarray())
    )
    assert_close(np.abs(one), np.abs(other), 1e-6)
    assert len(plot.profiles(model, X, 0).collections[0].get_segments()) == 75
    plt.close("all")


@doubts_allowed
@pytest.mark.parametrize(
    "form",
    [np.asarray, sp.csr_array, lambda X: da.from_array(X, (150, -1))],
    ids=["dense", "sparse", "dask"],
)
@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize("d", [7, 90])
@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (sm.FuzzyCMeans(m=1.3, accelerate=False), {}),
        (sm.REFCMFS(m=1.25, n_nonzero=2), {"k": 2, "root": True}),
    ],
    ids=["fcm", "refcmfs"],
)
def test_the_cosine_equals_the_reference(model, arguments, d, gaps, form):
    full, _, init = blobs(400, d, 4, gap=4)
    X = with_gaps(full * (np.abs(full) > 0.2), gaps) * np.logspace(-100, 100, 400)[:, None]
    model.set_params(metric="cosine", missing="ignore", **textbook(init, 5)).fit(form(X))
    assert_fit_equals(model, *reference.fuzzy(X, init, model.m, 5, cosine=True, **arguments))
    if not gaps:
        assert_never_rises(model.objective_history_)


@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
@pytest.mark.parametrize("form", [sp.csr_array, np.asarray])
def test_the_cosine_ignores_lengths_and_rows_of_zeros(name, form, tmp_path):
    lengths = np.random.default_rng(0).lognormal(0, 3, (600, 1))
    rows = form(np.vstack([X.toarray() * lengths, np.zeros((4, 400))]))
    model = make(name, metric="cosine").fit(rows)
    assert adjusted_rand_score(TOPICS, model.labels_[:600]) > 0.98
    assert_array_equal(model.labels_, [*model.predict(X), -1, -1, -1, -1])
    assert not model.memberships_[600:].any()
    assert_close(np.linalg.norm(model.cluster_centers_, axis=1), np.ones(3))
    cosines = reference.unit(X.toarray()) @ model.cluster_centers_.T
    assert_close(model.transform(rows) ** 2, np.vstack([2 - 2 * cosines, np.full((4, 3), 2)]))
    model.save(tmp_path / "model")
    assert_array_equal(sm.load(tmp_path / "model").predict_memberships(rows), model.memberships_)


def test_the_summary_names_the_terms_that_exceed_the_mean():
    common = sp.hstack([X, np.full((600, 1), 5.0)])
    result = make("fcm", metric="cosine").fit(common).result_
    names = [f"topic{p // 30}" if p < 90 else "other" for p in range(401)]
    lines = result.summary(feature_names=names).splitlines()[-3:]
    for topic in range(3):
        assert lines[result.labels[topic]].endswith(", ".join([f"topic{topic}"] * 8))
    with pytest.raises(ValueError, match=r"feature_names must have shape \(401,\)"):
        result.summary(feature_names=names[:9])


@pytest.mark.parametrize("form", [sp.csr_array, np.asarray])
def test_the_indices_see_the_cosines_rows_at_any_magnitude(form):
    rows = with_gaps(X[:50].toarray(), 0.1)
    scaled = np.vstack([np.zeros(400), rows * np.logspace(-200, 200, 50)[:, None], np.zeros(400)])
    found = sp.csr_array(unit_rows(read_table(form(scaled))).values).toarray()
    np.testing.assert_allclose(found[1:-1], reference.unit(rows))
    assert not found[[0, -1]].any()
