"""Blocks of columns that count alike, and sparsity in blocks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from support import assert_close, assert_never_rises, doubts_allowed, every_estimator, make

_RNG = np.random.default_rng(0)
Y = np.arange(300) % 3
PARTS = {
    "wide": _RNG.normal(2 * _RNG.normal(size=(3, 12))[Y]),
    "narrow": _RNG.normal(7 * np.eye(3, 2)[Y]),
    "noise": _RNG.normal(size=(300, 6)),
    "other": _RNG.normal(5 * np.eye(3, 2)[_RNG.permutation(Y)]),
}
X = np.hstack(list(PARTS.values()))
NAMES = np.repeat(list(PARTS), [part.shape[1] for part in PARTS.values()])
FRAME = pd.DataFrame(X).add_prefix("x")
BY_NAME = {name: list(FRAME.columns[name == NAMES]) for name in PARTS}


@pytest.mark.parametrize("scale", [False, True])
def test_each_block_has_the_variance_one(scale):
    rows = X * _RNG.uniform(0.5, 2, X.shape[1])
    factors = make("fcm", feature_blocks=NAMES, scale=scale).fit(rows).result_.scale_factors
    variances = pd.Series((rows * factors).var(axis=0)).groupby(NAMES)
    assert_close(variances.sum(), np.ones(4))
    assert (variances.std() < 1e-9).all() == scale


@doubts_allowed
@every_estimator
def test_the_units_of_a_block_do_not_matter(name):
    model = make(name, feature_blocks=NAMES)
    units = np.select([NAMES == "noise", NAMES == "narrow"], [2.0**20, 2.0**-10], 1)
    assert_array_equal(model.fit_predict(X * units), model.fit_predict(X))


@doubts_allowed
@pytest.mark.parametrize("name", ["fcm", "pfscm", "ewkm", "skm"])
def test_nor_does_its_width(name):
    options = {"m": 1.5} if name in ("fcm", "pfscm") else {}
    wider = np.r_[np.arange(22), np.tile(np.flatnonzero(NAMES == "other"), 5)]
    models = [
        make(name, feature_blocks=NAMES[own], init=X[:3, own], **options).fit(X[:, own])
        for own in (np.arange(22), wider)
    ]
    assert adjusted_rand_score(models[0].labels_, models[1].labels_) > 0.98


@pytest.mark.parametrize(
    "given", [BY_NAME, list(NAMES), pd.Series(NAMES, FRAME.columns)[::-1]], ids=type
)
def test_every_way_to_name_them_fits_and_saves_alike(given, tmp_path):
    model = make("sskm", feature_blocks=given, max_blocks=2).fit(FRAME)
    assert_array_equal(
        model.labels_, make("sskm", feature_blocks=NAMES, max_blocks=2).fit_predict(X)
    )
    model.save(tmp_path / "model")
    loaded = sm.load(tmp_path / "model")
    assert list(loaded.block_names_) == list(PARTS)
    assert loaded.result_.summary() == model.result_.summary()
    assert_array_equal(loaded.reorder([2, 0, 1]).block_weights_, model.block_weights_[[2, 0, 1]])
    assert_array_equal(loaded.fit_predict(FRAME), model.labels_)


@pytest.mark.parametrize("name", ["skm", "sskm"])
@pytest.mark.parametrize("bound", [{}, {"s": 3.0}, {"max_features": 12}])
def test_max_blocks_keeps_those_with_the_groups(name, bound):
    model = make(name, feature_blocks=NAMES, max_blocks=2, **bound).fit(X)
    assert adjusted_rand_score(Y, model.labels_) > 0.98
    assert_array_equal(model.block_weights_ > 0, [[True, True, False, False]] * 3)
    assert_close(
        model.block_weights_[:, 1], model.feature_weights_[:, NAMES == "narrow"].sum(axis=1)
    )
    assert not model.relevant_features_[:, 14:].any()
    summary = model.result_.summary().partition("blocks")[2]
    assert summary.count("narrow") == summary.count("wide") == 3
    assert "other" not in summary
    assert_never_rises(model.set_params(tol=0, max_iter=4).fit(X).objective_history_)


def test_each_cluster_of_sskm_has_its_own_block():
    own = np.eye(3, 4, dtype=bool).repeat(5, axis=1)[Y]
    rows = np.where(own, _RNG.normal(3, 0.1, own.shape), _RNG.normal(size=own.shape))
    model = make("sskm", feature_blocks=np.arange(4).repeat(5), max_blocks=1).fit(rows)
    assert_array_equal(model.block_weights_[model.labels_] > 0, np.eye(4)[Y])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"feature_blocks": NAMES[1:]}, "21 names for 22 columns"),
        ({"feature_blocks": "wide"}, "a name for each column"),
        ({"feature_blocks": [None] * 22}, "a name for each column"),
        ({"feature_blocks": {"a": ["x0"]}}, r"lacks \['x1'"),
        ({"feature_blocks": BY_NAME | {"a": ["x0"]}}, "'x0' in both 'wide' and 'a'"),
        ({"feature_blocks": BY_NAME | {"a": ["y"]}}, r"names \['y'\]"),
        ({"max_blocks": 2}, "max_blocks .* without feature_blocks"),
        ({"feature_blocks": NAMES, "max_blocks": 0}, "max_blocks must be"),
    ],
)
def test_what_is_wrong_is_named(parameters, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make("skm", **parameters).fit(FRAME)
