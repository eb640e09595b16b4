"""The forms in which data may come, and the errors for those in which they may not."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

from support import assert_close, blobs, make

X = np.round(blobs(700)[0] * 2 + 60)
NAMES = list("abcd")


def misaligned(values):
    out = np.zeros(values.nbytes + 1, np.uint8)[1:].view(values.dtype).reshape(values.shape)
    out[...] = values
    return out


FORMS = {
    "list": X.tolist(),
    **{
        dtype: X.astype(dtype)
        for dtype in ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", ">f8", ">i2", "g", "O"]
    },
    "fortran": np.asfortranarray(X),
    "strided": np.repeat(np.repeat(X, 2, axis=0), 3, axis=1)[::2, ::3],
    "reversed": X[::-1, ::-1].copy()[::-1, ::-1],
    "misaligned": misaligned(X),
    "record field": np.array([(0, row) for row in X], dtype="u1, (4,)f8")["f1"],
    "masked": np.ma.array(X),
    "pandas": pd.DataFrame(X, columns=NAMES),
    "nullable": pd.DataFrame(X, columns=NAMES).astype({"a": "Int64", "b": "Float64", "c": "O"}),
    "polars": pl.DataFrame(X, schema=NAMES).cast({"a": pl.UInt8, "b": pl.Decimal(10, 2)}),
    "decimals": [[Decimal(x) for x in row] for row in X],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bits(form):
    expected, model = make("fcm").fit(X), make("fcm").fit(FORMS[form])
    assert_array_equal(model.memberships_, expected.memberships_)
    assert_array_equal(model.transform(FORMS[form]), expected.transform(X))


def test_booleans_and_half_floats():
    assert_array_equal(make("fcm").fit_predict(X > 60), make("fcm").fit_predict((X > 60) * 1.0))
    half, single = make("fcm").fit(X.astype("f2")), make("fcm").fit(X.astype("f4"))
    assert_array_equal(half.memberships_, single.memberships_, strict=True)


@pytest.mark.parametrize(("fitted", "given"), [("f4", "f8"), ("f8", "f4")])
def test_mixed_precisions_predict_in_double(fitted, given):
    model = make("fcm").fit(X.astype(fitted))
    memberships = model.predict_memberships(X.astype(given))
    assert memberships.dtype == np.float64
    assert_close(memberships, model.memberships_, 1e-5)


@pytest.mark.parametrize("form", ["pandas", "polars"])
def test_names_are_kept_checked_and_forgotten(form):
    model = make("fcm").fit(FORMS[form])
    assert list(model.feature_names_in_) == list(model.result_.feature_names) == NAMES
    with pytest.raises(ValueError, match="feature names should match"):
        model.predict(FORMS[form][NAMES[::-1]])
    assert not hasattr(model.fit(X), "feature_names_in_")


def spoiled(value):
    bad = np.tile(X, (30, 1))
    bad[[12_345, 12_346, 20_000], [2, 0, 1]] = value
    return bad


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        (spoiled(np.nan), ValueError, "NaN at row 12345, column 2;"),
        (spoiled(-np.inf).astype("f4"), ValueError, "infinity at row 12345, column 2;"),
        (np.ma.masked_invalid(spoiled(np.inf)), ValueError, "masked at row 12345, column 2;"),
        (
            pd.DataFrame({"a": [1, 2, 3], "b": pd.array([1, None, 2])}),
            ValueError,
            r"row 1, column 1 \('b'\)",
        ),
        (pl.DataFrame({"a": [1, 2, None], "b": [1, 2, 3]}), ValueError, r"row 2, column 0 \('a'\)"),
        ([[1, 2], [3, None], [5, 6]], ValueError, "NaN at row 1, column 1"),
        (pd.DataFrame({"a": [1, 2, 3], "city": list("xyz")}), ValueError, "column 'city'"),
        (pd.DataFrame({"kind": pd.Categorical([1, 2, 3])}), ValueError, "column 'kind'"),
        (pd.DataFrame({"day": pd.date_range("2020", periods=3)}), ValueError, "column 'day'"),
        (pl.DataFrame({"a": [1, 2, 3], "city": list("xyz")}), ValueError, "column 'city'"),
        ([[1, "x"], [2, "y"], [3, "z"]], ValueError, "column 1 .* the text 'x'"),
        ([[1, 2], [3]], ValueError, "rows of equal length"),
        (X[:, 0], ValueError, r"reshape\(-1, 1\)"),
        (np.zeros((4, 4, 3)), ValueError, r"reshape\(-1, 3\)"),
        (X[:0], ValueError, "0 sample"),
        (X[:2], ValueError, "n_clusters must be at most n_samples=2, got 3"),
        (X + 1j, ValueError, "Complex"),
        (X * 1e200, ValueError, "rescale X"),
        (scipy.sparse.csr_matrix(X + 1j), ValueError, "Complex"),
        ("table.csv", TypeError, "not a file name.*read_csv"),
        (Path("table.csv"), TypeError, "not a file name"),
        (None, TypeError, "got a NoneType"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_data_are_explained(bad, error, message):
    with pytest.raises(error, match=message):
        make("fcm").fit(bad)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.r_[np.ones(699), -1], "got -1 at row 699"),
        (np.r_[1, np.nan, np.ones(698)], "got NaN at row 1"),
        (np.zeros(700), "zero for every row"),
        (np.ones(5), r"shape \(700,\), got shape \(5,\)"),
    ],
)
def test_bad_weights_are_explained(weights, message):
    with pytest.raises(ValueError, match=f"sample_weight.*{message}"):
        make("fcm").fit(X, sample_weight=weights)


@pytest.mark.parametrize(
    ("init", "message"),
    [(X[:2], r"shape \(3, 4\), got shape \(2, 4\)"), (X[:3] * np.nan, "NaN at row 0, column 0")],
)
def test_bad_centres_are_explained(init, message):
    with pytest.raises(ValueError, match=f"init must .*{message}"):
        make("fcm", init=init).fit(X)


def test_rows_too_far_to_measure_are_refused():
    model = make("fcm").fit(X.astype("f4"))
    far = (X * 1e25).astype("f4")
    with pytest.raises(ValueError, match=r"column 0 of X .* too far"):
        model.predict(far)
    assert_close(model.predict_memberships(far.astype("f8")), np.full((700, 3), 1 / 3))


def test_score_is_minus_the_objective():
    weights = np.linspace(0, 5, len(X))
    model = make("fcm").fit(X, sample_weight=weights)
    assert model.score(X, sample_weight=weights) == pytest.approx(-model.objective_, rel=1e-12)
