"""Every estimator is a scikit-learn estimator."""

import pickle

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import softmeans as sm
from softmeans._estimators.base import ProbabilisticClusterer
from support import ESTIMATORS, blobs, doubts_allowed, make


def expected_failures(estimator):
    return {
        f"check_sample_weight_equivalence_on_{kind}_data": (
            "It shuffles the weighted rows, which changes the random start and so the order of the "
            "clusters, as for KMeans. test_promises checks the equivalence from a fixed start."
        )
        for kind in ("dense", "sparse")
    }


@doubts_allowed
@parametrize_with_checks(
    [*map(make, ESTIMATORS), make("fcm", missing="ignore"), make("pfscm", missing="ignore")],
    expected_failed_checks=expected_failures,
    xfail_strict=False,
)
def test_estimator_checks(estimator, check, monkeypatch):
    if check.func.__name__ in ("check_estimator_sparse_array", "check_estimator_sparse_matrix"):
        # They take whatever has this alias of predict_memberships for a classifier.
        monkeypatch.delattr(ProbabilisticClusterer, "predict_proba")
    check(estimator)


def test_pickle_and_clone_keep_every_bit():
    X = blobs()[0]
    model = make("fcm").fit(X)
    copy = pickle.loads(pickle.dumps(model))
    assert_array_equal(copy.predict_memberships(X), model.predict_memberships(X))
    assert copy.result_.memberships is copy.memberships_
    assert_array_equal(clone(model).fit(X).memberships_, model.memberships_)


def test_pandas_output_in_a_pipeline():
    frame = pd.DataFrame(blobs()[0], columns=list("abcd"), index=np.arange(300) * 2)
    pipeline = make_pipeline(StandardScaler(), make("fcm")).set_output(transform="pandas")
    out = pipeline.fit_transform(frame)
    assert list(out.columns) == ["fuzzycmeans0", "fuzzycmeans1", "fuzzycmeans2"]
    assert out.index.equals(frame.index)


def test_a_subclass_fits_as_its_parent():
    class Mine(sm.FuzzyCMeans):
        pass

    X = blobs()[0]
    assert_array_equal(Mine(3, random_state=0).fit_predict(X), make("fcm").fit_predict(X))


@doubts_allowed
def test_a_search_by_score_picks_the_largest_m_as_the_manual_says():
    search = GridSearchCV(make("fcm"), {"m": [1.1, 2, 9]}, cv=2).fit(blobs()[0])
    assert search.best_params_ == {"m": 9}
