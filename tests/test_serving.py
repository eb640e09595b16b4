"""A model goes from Python to a Rust program and back. Those are built by `make test`."""

import io
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn.datasets
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import softmeans as sm
from support import CLASSES, ROOT, blobs, doubts_allowed, every_estimator, make

pytestmark = doubts_allowed

FIXTURES = ROOT / "tests" / "fixtures"
FROM_RUST = ROOT / "target" / "tmp" / "saved"


def run(example, *arguments):
    program = ROOT / "target" / "release" / "examples" / example
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)


def assert_served_alike(file, frame, folder):
    frame.iloc[:, ::-1].assign(unused="x").to_csv(folder / "records.csv", index=False)
    done = run("serve", file, folder / "records.csv", "--memberships")
    assert not done.stderr
    served, model = np.loadtxt(io.StringIO(done.stdout), delimiter=","), sm.load(file)
    memberships = model.predict_memberships(frame)
    memberships = memberships.toarray() if hasattr(memberships, "toarray") else memberships
    assert_array_equal(served[:, 0], model.predict(frame))
    assert_allclose(served[:, 1:], memberships, rtol=0, atol=1e-12)


def table(seed):
    rng = np.random.default_rng(seed)
    X, y, _ = blobs(200, 2, seed=seed)
    frame = pd.DataFrame(X, columns=["width", 'a "b", é']).assign(
        word=np.array(["red", "007", "7"])[y],
        code=np.array([2**60, 2**60 + 1, 5])[rng.integers(3, size=200)],
        share=rng.choice([0.5, 1.25, 3.0], 200),
        size=pd.Categorical.from_codes(y, ["S", "M", "L"], ordered=True),
        flag=rng.random(200) < 0.3,
        empty=np.nan,
    )
    for name in ("width", "word", "share", "size"):
        frame[name] = frame[name].mask(rng.random(200) < 0.1)
    return frame


@pytest.mark.parametrize("name", ["fcm", "refcmfs", "sapcm", "pfscm", "spectral", "balanced"])
def test_a_table_with_gaps_and_unseen_levels(name, tmp_path):
    options = {"categorical_features": ["code", "share"], "column_weights": {"word": 2}}
    make(name, missing="ignore", **options).fit(table(0)).save(tmp_path / "model")
    new = table(1)
    new.loc[:9, "word"], new.loc[5:14, "code"] = "blue", 6
    assert_served_alike(tmp_path / "model", new, tmp_path)


@every_estimator
def test_every_method(name, tmp_path):
    frame = pd.DataFrame(blobs()[0], columns=list("abcd"))
    make(name).fit(frame).save(tmp_path / "model")
    assert_served_alike(tmp_path / "model", frame * 1.1, tmp_path)


@pytest.mark.parametrize(
    "file",
    sorted(FIXTURES.glob("format*/*.softmeans")),
    ids=lambda file: f"{file.parent.name}-{file.stem}",
)
def test_every_format(file, tmp_path):
    with np.load(file.with_name("expected.npz")) as expected:
        X = expected["X" if "X" in expected else f"{file.stem}.X"]
    assert_served_alike(file, pd.DataFrame(X, columns=list("abcd"), dtype=float), tmp_path)


def test_a_model_without_names_takes_the_columns_in_their_order(tmp_path):
    X = blobs(9000)[0]
    model = make("fcm").fit(X)
    model.save(tmp_path / "model")
    pd.DataFrame(X, columns=list("dcba")).to_csv(tmp_path / "records.csv", index=False)
    served = run("serve", tmp_path / "model", tmp_path / "records.csv").stdout.split()
    assert_array_equal(np.array(served, int), model.labels_)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ("a,b,c\n1,2,3\n", 'record 1: the record has no column "d"'),
        ("a,b,c,d\n1,2,3,4\n1,,3,4\n", 'record 2: the record has a gap in column "b"'),
        ("a,b,c,d\n1,2,x,4\n", 'column "c" is of numbers'),
    ],
)
def test_a_bad_record_is_named(records, message, tmp_path):
    (tmp_path / "records.csv").write_text(records)
    done = run("serve", FIXTURES / "format1" / "fcm.softmeans", tmp_path / "records.csv")
    assert done.returncode == 1
    assert message in done.stderr


@pytest.mark.parametrize("name", CLASSES)
def test_a_model_from_rust_opens_with_the_parameters_that_fit_it(name):
    model = sm.load(FROM_RUST / f"{type(make(name)).__name__}.softmeans")
    k = np.arange(270)
    X = (9.0 * (k // 3 % 3 == k % 3) + np.sin(k * k)).reshape(-1, 3)
    again = clone(model).fit(X)
    assert_allclose(model.cluster_centers_, again.cluster_centers_, atol=1e-7)
    assert_allclose(model.predict_memberships(X), again.predict_memberships(X), atol=1e-7)
    assert model.result_.warning_kinds == again.result_.warning_kinds
    assert "clusters of 90 rows" in model.result_.summary()


def test_a_schema_from_rust_is_that_which_python_learns(tmp_path):
    i = np.arange(60)
    frame = pd.DataFrame({"age": 20 + i % 2 * 40 + i % 7}).assign(
        plan=np.array(["free", "pro"])[i % 2],
        size=pd.Categorical.from_codes(i % 3, ["S", "M", "L"], ordered=True),
        new=i % 5 == 0,
    )
    model, own = sm.load(FROM_RUST / "customers.softmeans"), make("fcm", 2).fit(frame)
    assert model.result_.encoding == own.result_.encoding
    assert_array_equal(model.result_.feature_names, own.result_.feature_names)
    assert_allclose(model.align(own).predict_memberships(frame), own.memberships_, atol=1e-4)
    model.save(tmp_path / "again")
    assert_served_alike(tmp_path / "again", frame, tmp_path)


def test_the_palette_covers_the_photograph():
    photograph = Path(sklearn.datasets.__file__).parent / "images" / "flower.jpg"
    lines = [line.split() for line in run("palette", photograph, 4).stdout.splitlines()]
    assert len({colour for colour, _ in lines}) == 4
    assert sum(float(share[:-1]) for _, share in lines) == pytest.approx(100, abs=0.3)


def test_the_codebook_opens_in_python(tmp_path):
    X, y, _ = blobs(2000, 16, 20)
    lengths = np.full((len(X), 1), 16, "<i4")
    np.hstack([lengths.view("<f4"), X.astype("<f4")]).tofile(tmp_path / "vectors")
    done = run("codebook", tmp_path / "vectors", 20, tmp_path / "codebook")
    assert done.stdout.startswith("2000 vectors in 20 lists")
    assert len(set(zip(y, sm.load(tmp_path / "codebook").predict(X), strict=True))) == 20
