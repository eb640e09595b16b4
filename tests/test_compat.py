import numpy as np
import pytest
import skfuzzy
from numpy.testing import assert_allclose, assert_array_equal

from softmeans.compat import skfuzzy as ours
from support import blobs

DATA = blobs(701, 5, 4, gap=4)[0].T + 1
METRICS = [
    "euclidean",
    "minkowski",
    "sqeuclidean",
    "cityblock",
    "chebyshev",
    "cosine",
    "correlation",
]


def assert_same(found, expected):
    for a, b in zip(found, expected, strict=True):
        assert np.shape(a) == np.shape(b)
        assert_allclose(a, b, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    ("m", "error", "maxiter"), [(2, 0.005, 1000), (1.3, 1e-6, 300), (3.0, 0, 7)]
)
def test_same_seed_same_results(metric, m, error, maxiter):
    arguments = {"m": m, "error": error, "maxiter": maxiter, "metric": metric, "seed": 3}
    expected = skfuzzy.cmeans(DATA, 4, **arguments)
    assert_same(ours.cmeans(DATA, 4, **arguments), expected)
    new = DATA[:, :90] * 1.1
    assert_same(
        ours.cmeans_predict(new, expected[0], **arguments),
        skfuzzy.cmeans_predict(new, expected[0], **arguments),
    )


@pytest.mark.parametrize(
    "data",
    [
        np.ascontiguousarray(DATA),
        DATA.astype("f4"),
        (DATA * 9).astype(int),
        blobs(701, 60, 4, gap=30)[0].T,
    ],
    ids=["row-major", "float32", "integers", "wide"],
)
def test_an_init_that_is_not_normalised_is_kept_unchanged(data):
    init = np.random.default_rng(0).integers(0, 3, (4, 701)) * 1.0
    before = init.copy()
    found = ours.cluster.cmeans(data, 4, 1.5, 1e-4, 1e2, init=init)
    assert_same(found, skfuzzy.cmeans(data, 4, 1.5, 1e-4, 1e2, init=init))
    assert_array_equal(init, before)


def test_samples_on_centres():
    arguments = DATA, DATA.T[:3], 2, 1e-5, 10
    assert_same(ours.cmeans_predict(*arguments, seed=0), skfuzzy.cmeans_predict(*arguments, seed=0))


@pytest.mark.parametrize("seed", [None, 5])
def test_the_global_generator_is_left_alone(seed):
    before = np.random.get_state()  # noqa: NPY002
    ours.cmeans(DATA, 2, 2, 0.1, 3, seed=seed)
    after = np.random.get_state()  # noqa: NPY002
    assert_array_equal(after[1], before[1])
    assert after[2:] == before[2:]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"metric": "mahalanobis"}, "metric must be .* got 'mahalanobis'"),
        ({"m": 1}, "m must be .* got 1"),
        ({"c": 0}, "c must"),
        ({"maxiter": 0}, "maxiter must"),
        ({"init": np.ones((701, 4))}, "init must have shape"),
        ({"data": DATA * [[1], [np.nan], [1], [1], [1]]}, "NaN at row 0, column 1.*data.T"),
        ({"data": DATA * (np.arange(701) > 0), "metric": "cosine"}, "not finite"),
    ],
)
def test_what_cannot_work_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        ours.cmeans(**{"data": DATA, "c": 4, "m": 2, "error": 0.01, "maxiter": 5, **changes})


def test_the_functions_can_be_imported_from_cluster():
    from softmeans.compat import skfuzzy as package
    from softmeans.compat.skfuzzy.cluster import cmeans, cmeans_predict

    assert (cmeans, cmeans_predict) == (package.cmeans, package.cluster.cmeans_predict)
