"""Degenerate data and parameters at their bounds give a valid result or a clear error."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import ESTIMATORS, blobs, doubts_allowed, every_estimator, make

pytestmark = doubts_allowed
X = blobs(90)[0]


def assert_valid(model, X):
    for field in dataclasses.fields(model.result_):
        value = getattr(model.result_, field.name)
        if isinstance(value, np.ndarray | float):
            assert np.isfinite(value).all(), field.name
    U, c = model.memberships_, len(model.cluster_centers_)
    assert U.shape == (len(X), c)
    assert 0 <= model.labels_.min() <= model.labels_.max() < c
    for memberships in (U, model.predict_memberships(X)):
        assert 0 <= memberships.min() <= memberships.max() <= 1
        if hasattr(model, "predict_proba"):
            assert np.abs(memberships.sum(axis=1) - 1).max() < 1e-4
    assert np.isfinite(model.transform(X)).all()
    assert np.isfinite(model.outlier_scores(X)).all()
    assert not np.isnan(model.score(X))
    assert model.result_.summary()
    # As in a saved model, the predictor goes through JSON, which has no infinity.
    assert_array_equal(pickle.loads(pickle.dumps(model)).transform(X), model.transform(X))


def cases(seed):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(40, 3))
    return {
        "one row": (noise[:1], 1),
        "one value": (noise[:1, :1], 1),
        "one column": (noise[:, :1], 3),
        "one cluster": (noise, 1),
        "a cluster for each row": (noise[:7], 7),
        "all rows equal": (np.tile(noise[0], (20, 1)), 3),
        "all zero": (np.zeros((20, 50)), 2),
        "heavy duplicates": (noise[np.minimum(rng.geometric(0.7, 300), 5)], 4),
        "binary and wide": (rng.integers(0, 2, (12, 70)), 3),
        "heavy tails": (noise**9, 3),
        "neighbouring floats": (1 + rng.integers(0, 3, (60, 2)) * 2.0**-23, 2),
        "columns of far apart sizes": (noise * [1e-20, 1, 1e15], 3),
    }


@every_estimator
@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("case", cases(0))
def test_degenerate_data(name, case, dtype):
    for seed in (0, 1 if dtype == "f4" else 2):
        data, c = cases(seed)[case]
        data = data.astype(dtype)
        weights = (
            np.r_[1, np.random.default_rng(seed).integers(0, 3, len(data) - 1)] if seed else None
        )
        assert_valid(
            make(name, c, max_iter=30, random_state=seed).fit(data, sample_weight=weights), data
        )


@every_estimator
def test_three_hundred_clusters(name):
    data = np.random.default_rng(0).normal(size=(640, 3)).astype("f4")
    fixed = {"s": 1.5} if "skm" in name else {}
    assert_valid(make(name, 300, max_iter=3, **fixed).fit(data), data)


@every_estimator
@pytest.mark.parametrize(
    ("dtype", "size"), [("f4", 1e-30), ("f4", 1e30), ("f8", 1e-150), ("f8", 1e150)]
)
def test_extreme_magnitudes_give_the_same_labels(name, dtype, size):
    data = (X * size).astype(dtype)
    model = make(name).fit(data)
    assert_valid(model, data)
    assert_array_equal(model.labels_, make(name).fit_predict(X))


@every_estimator
@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_extreme_weights_give_the_same_labels(name, size):
    model = make(name).fit(X.astype("f4"), sample_weight=np.full(len(X), size))
    assert_valid(model, X.astype("f4"))
    assert_array_equal(model.labels_, make(name).fit_predict(X))


@every_estimator
def test_strided_and_misaligned_arrays(name):
    raw = np.zeros(2 * X.nbytes + 1, np.uint8)[1:].view(np.float64).reshape(len(X), -1)
    raw[::-1, ::2] = X
    expected = make(name).fit(X).memberships_
    for form in (raw[::-1, ::2], raw.copy()[::-1, ::2]):
        assert_array_equal(make(name).fit(form).memberships_, expected)


TINY, HUGE, ABOVE_ONE, BELOW_ONE = 1e-300, 1e300, 1 + 1e-15, 1 - 1e-15
# For each parameter: values at its bounds, and values past them.
BOUNDS = {
    "n_clusters": ([1, 90], [0, -1, 91, 2.0, 10**30, True]),
    "m": ([ABOVE_ONE, 50, HUGE], [1, np.inf]),
    "n_nonzero": ([1, 2**62], [0]),
    "gamma": ([TINY, HUGE], [-1]),
    "cap": ([TINY, HUGE], [0]),
    "alpha": ([TINY, HUGE], [0]),
    "beta": ([TINY, BELOW_ONE], [0, 1]),
    "sparsity": ([0, TINY, HUGE], [-1]),
    "penalty": ([TINY, 1e100], [-1]),
    "p": ([TINY, 1e-9, BELOW_ONE], [0, 1]),
    "radius": ([TINY, HUGE], [0]),
    "q": ([ABOVE_ONE, 1e6], [1]),
    "min_share": ([TINY, 1], [0, 1.1]),
    "v": ([ABOVE_ONE, 20], [1, 21]),
    "ridge": ([0, 1e6], [-1, 2e6]),
    "l0_penalty": ([TINY, 1e6], [-1]),
    "cut": ([0, HUGE], [-1]),
    "n_neighbors": ([1, 2**62], [0]),
    "s": ([ABOVE_ONE, 2], [1, 2.1]),
    "max_features": ([1, 2**62], [0, 1.5]),
    "shrinkage": ([0, 1], [-0.1, 1.1]),
    "prior_rows": ([TINY, HUGE], [0]),
    "tol": ([TINY, HUGE], [np.inf]),
    "random_state": ([2**64 - 1], [-1, 2**64]),
    "n_threads": ([-1, 10**9], [-2]),
}
PAIRS = [
    (name, key) for name, model in ESTIMATORS.items() for key in model.get_params() if key in BOUNDS
]


@pytest.mark.parametrize(("name", "parameter"), PAIRS)
def test_parameters_at_and_past_their_bounds(name, parameter):
    allowed, refused = BOUNDS[parameter]
    for value in [*refused, np.nan, "word", [1]]:
        with pytest.raises((ValueError, TypeError), match=f"^{parameter} must"):
            make(name).set_params(**{parameter: value}).fit(X)
    if (name, parameter) == ("pfscm-l0", "gamma"):
        return
    for value in allowed:
        for data in (X, X.astype("f4")):
            model = make(name, max_iter=10).set_params(**{parameter: value})
            try:
                model.fit(data)
            except ValueError as error:
                assert_explains(str(error), parameter)
            else:
                assert_valid(model, data)


def assert_explains(message, parameter):
    assert "every cluster was eliminated" in message or "ADMM diverged" in message
    assert parameter in message or parameter == "p"
