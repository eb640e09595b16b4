"""An exported model predicts in onnxruntime as it does here."""

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
import skl2onnx
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import softmeans as sm
from processes import run_python
from shapes import with_gaps
from support import BY_FEATURE, ESTIMATORS, ROOT, blobs, doubts_allowed, make

pytestmark = doubts_allowed

EXPORTED = [name for name in ESTIMATORS if name != "spectral"]
X = blobs(400, 5, 4, gap=6)[0] * [1, 2, 1, 3, 1] + 1000
#: Within the clusters, between them, and far out.
NEW = X.mean(axis=0) + (X[:150] - X.mean(axis=0)) * np.linspace(0, 2, 150)[:, None]


def run(exported, rows):
    onnx.checker.check_model(exported, full_check=True)
    session = onnxruntime.InferenceSession(exported.SerializeToString())
    return session.run(["label", "memberships"], {"X": np.asarray(rows)})


def assert_predicts_alike(model, rows, exported=None, atol=1e-9):
    labels, memberships = run(exported or sm.to_onnx(model), rows)
    final = model[-1] if hasattr(model, "steps") else model
    given = model[:-1].transform(rows) if hasattr(model, "steps") else rows
    assert_array_equal(labels, model.predict(rows))
    assert_allclose(memberships, final.predict_memberships(given), rtol=0, atol=atol)
    assert memberships.dtype == np.asarray(rows).dtype


@pytest.mark.parametrize("name", EXPORTED)
@pytest.mark.parametrize("options", [{}, {"scale": True, "column_weights": [1, 2, 3, 1, 0.5]}])
@pytest.mark.parametrize(("dtype", "atol"), [("f8", 1e-9), ("f4", 1e-3)])
def test_every_method_with_centres(name, options, dtype, atol):
    model = make(name, 4, **options).fit(X.astype(dtype))
    assert_predicts_alike(model, NEW.astype(dtype), atol=atol)


@pytest.mark.parametrize(
    "model",
    [
        sm.SequentialPCM(radius=5, random_state=0),
        sm.RSFKM(4, cap=6, gamma=1, random_state=0),
        sm.SAPCM(4, width_rule="paper", penalty=0.05, p=0.3, random_state=0),
        sm.BalancedCMeans(3, random_state=0),
        sm.FuzzyCMeans(1),
        sm.FuzzyCMeans(4, m=1.0001, random_state=0),
    ],
    ids=repr,
)
def test_the_other_forms_of_the_rules(model):
    assert_predicts_alike(model.fit(X), NEW)


@pytest.mark.parametrize("name", [name for name in BY_FEATURE if name in EXPORTED])
def test_gaps_and_empty_rows(name):
    rows = with_gaps(NEW, 0.3)
    rows[7] = np.nan
    assert_predicts_alike(make(name, 4, missing="ignore").fit(with_gaps(X, 0.05)), rows)


@pytest.mark.parametrize("name", ["fcm", "refcmfs"])
@pytest.mark.parametrize("metric", ["cosine", "correlation"])
def test_directions(name, metric):
    rows = with_gaps(NEW - 1000, 0.1)
    rows[3] = 0
    model = make(name, 4, metric=metric, missing="ignore").fit(X - 1000)
    assert_predicts_alike(model, rows)


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "rsfkm"])
def test_rows_on_the_centres(name):
    model = make(name, 4).fit(X)
    assert_predicts_alike(model, model.cluster_centers_, atol=1e-6)


@pytest.mark.parametrize("name", ["fcm", "gg", "sapcm", "pfscm", "balanced"])
def test_trimmed_rows(name):
    model = make(name, 4, trim="auto").fit(X)
    rows = X + np.linspace(0, 12, len(X))[:, None]
    assert 0.1 < np.mean(model.predict(rows) < 0) < 0.9
    assert_predicts_alike(model, rows)


def test_codes_ranks_booleans_and_an_empty_column():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(X[:, :2], columns=["a", "b"]).assign(
        code=rng.choice([7, 30, 41], 400),
        empty=np.nan,
        rank=pd.Categorical(rng.choice([1, 5, 2], 400), [5, 2, 1], ordered=True),
        flag=rng.random(400) < 0.5,
    )
    model = make("fcm", 4, missing="ignore", categorical_features=["code"]).fit(frame)
    frame.loc[:20, "code"] = 99
    labels, memberships = run(sm.to_onnx(model), frame.astype(float))
    assert_array_equal(labels, model.predict(frame))
    assert_allclose(memberships, model.predict_memberships(frame), atol=1e-9)


@pytest.mark.parametrize("name", ["fcm", "gk"])
def test_a_row_that_predict_refuses_has_no_label(name):
    rows = NEW[:3].copy()
    rows[0, 1], rows[1, 2] = np.nan, np.inf
    labels, memberships = run(sm.to_onnx(make(name, 4).fit(X)), rows)
    assert (labels < 0).tolist() == [True, True, False]
    assert_allclose(memberships.sum(axis=1), [0, 0, 1])


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
def test_a_model_of_the_first_release():
    model = sm.load(ROOT / "tests" / "fixtures" / "format1" / "sapcm.softmeans")
    assert_predicts_alike(model, blobs(60)[0])


def test_what_has_no_graph_is_refused_by_name():
    with pytest.raises(TypeError, match=r"SpectralCMeans .* no ONNX form"):
        sm.to_onnx(make("spectral").fit(X))
    with pytest.raises(ValueError, match="levels of column 'word'"):
        sm.to_onnx(make("fcm").fit(pd.DataFrame({"a": X[:, 0], "word": ["x", "y"] * 200})))
    with pytest.raises(NotFittedError):
        sm.to_onnx(make("fcm"))
    with pytest.raises(TypeError, match="estimator of softmeans"):
        sm.to_onnx(PCA())


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "rsfkm", "sapcm", "sskm", "gg"])
@pytest.mark.parametrize(("dtype", "atol"), [("f8", 1e-9), ("f4", 2e-3)])
@pytest.mark.parametrize("opset", [None, 13])
def test_a_pipeline_converts_whole(name, dtype, atol, opset):
    pipeline = make_pipeline(StandardScaler(), PCA(3), make(name, 4)).fit(X - 1000)
    rows = (NEW - 1000).astype(dtype)
    exported = skl2onnx.to_onnx(pipeline, rows[:1], target_opset=opset)
    assert_predicts_alike(pipeline, rows, exported, atol)


def test_nothing_imports_onnx_unasked():
    assert run_python("import sys, softmeans; print('onnx' in sys.modules)") == "False"
