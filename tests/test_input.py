"""The forms in which data may come, and the errors for those in which they may not."""

import tracemalloc
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xarray
from numpy.testing import assert_array_equal

from support import assert_close, blobs, doubts_allowed, make, textbook

X = np.round(blobs(700)[0] * 2 + 60)
NAMES = list("abcd")


def misaligned(values):
    out = np.zeros(values.nbytes + 1, np.uint8)[1:].view(values.dtype).reshape(values.shape)
    out[...] = values
    return out


ARROW = pa.table(
    [
        X[:, 0],
        X[:, 1].astype("u1"),
        X[:, 2].astype("f4"),
        pa.array(X[:, 3]).cast(pa.decimal128(9, 2)),
    ],
    NAMES,
)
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
    "mixed": pd.DataFrame(X, columns=NAMES).astype({"a": "u1", "b": "f4"}),
    "nullable": pd.DataFrame(X, columns=NAMES).astype({"a": "Int64", "b": "Float64", "c": "O"}),
    "polars": pl.DataFrame(X, schema=NAMES).cast(
        {"a": pl.UInt8, "b": pl.Decimal(10, 2), "c": pl.Int128}
    ),
    "sparse columns": pd.DataFrame(X, columns=NAMES).astype(
        {"a": "Sparse[float]", "b": "Sparse[int]"}
    ),
    "arrow": ARROW,
    "arrow batch": ARROW.to_batches()[0],
    "arrow columns": ARROW.to_pandas(types_mapper=pd.ArrowDtype),
    "repeated names": pd.DataFrame(X, columns=list("aabb")).convert_dtypes(),
    "xarray": xarray.DataArray(X),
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


def test_any_byte_but_zero_is_true(tmp_path):
    plain = np.tile(X > 60, (800, 1))
    odd = (plain * np.arange(252, 256, dtype="u1")).view(bool)
    odd.tofile(tmp_path / "bits")
    stored = scipy.sparse.csr_array(plain)
    stored.data.view("u1")[:] = 255
    model = make("fcm", **textbook(make("fcm").fit(X > 60).cluster_centers_, 2))
    expected = model.fit(plain, sample_weight=plain[:, 0]).cluster_centers_
    mapped = np.memmap(tmp_path / "bits", bool, "r", shape=plain.shape)
    for form in (odd, pd.DataFrame(odd), pd.DataFrame(odd).astype({0: float}), stored, mapped):
        assert_close(model.fit(form, sample_weight=odd[:, 0]).cluster_centers_, expected, 1e-5)


def in_every_library(**columns):
    table = pa.table(columns)
    return [
        table,
        table.to_batches()[0],
        pl.from_arrow(table),
        table.to_pandas(),
        table.to_pandas(types_mapper=pd.ArrowDtype),
    ]


@pytest.mark.parametrize(
    "column",
    [
        [1.0, None, 3.0, 9.0],
        [1, None, 2**60 + 1, 9],
        [True, None, False, True],
        [Decimal("1.5"), None, Decimal(3), Decimal(9)],
    ],
    ids=lambda column: type(column[0]).__name__,
)
def test_nulls_are_gaps_in_every_library(column):
    model = make("fcm", 2, missing="ignore")
    values = np.array([[1, 2, 3, 4], column], dtype=float).T
    expected = model.fit(values).impute(values)
    for frame in in_every_library(a=[1, 2, 3, 4], height=column):
        with pytest.raises(ValueError, match=r"NaN at row 1, column 1 \('height'\)"):
            make("fcm", 2).fit(frame)
        filled = model.fit(frame).impute(frame)
        assert type(filled) is type(frame)
        assert_array_equal([np.asarray(filled[name]) for name in ("a", "height")], expected.T)
        assert np.asarray(filled["a"]).dtype.kind == "i"


@pytest.mark.parametrize(
    "column",
    [
        pa.array(list("xyz")),
        pa.array([1, 2, 3], pa.timestamp("s")),
        pa.array([1, 2, 3], pa.duration("ms")),
        pa.array([1, 2, 3], pa.date32()),
        pa.array([[1], [2], [3, 4]]),
        pa.array([{"x": 1}] * 3),
        pa.array([b"1", b"2", b"3"]),
        pa.nulls(3),
    ],
    ids=lambda column: str(column.type),
)
def test_a_column_without_numbers_is_named_in_every_library(column):
    for frame in in_every_library(a=[1, 2, 3], height=column):
        with pytest.raises((ValueError, TypeError), match="'height'"):
            make("fcm").fit(frame)


def test_frames_are_single_precision_if_every_column_is():
    single = X[:, 0].astype("f4")
    for other, dtype in [
        (single, "f4"),
        (single + 1e-9 * X[:, 1], "f8"),
        (single.astype("u1"), "f8"),
    ]:
        for frame in in_every_library(a=single, b=other):
            assert make("fcm").fit(frame).cluster_centers_.dtype == dtype


@doubts_allowed
def test_a_large_frame_of_sparse_columns_stays_sparse():
    matrix = scipy.sparse.random(6000, 300, density=0.01, random_state=0).toarray()
    matrix[:, 0] = matrix[:, 0] > 0
    frame = pd.DataFrame(matrix).astype(pd.SparseDtype(float, 0)).astype({0: pd.SparseDtype(bool)})
    model = make("fcm", max_iter=3, tol=0)
    tracemalloc.start()
    model.fit(frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.nbytes / 4
    assert_close(model.transform(frame), model.transform(matrix))
    assert model.impute(frame).equals(frame)


@pytest.mark.parametrize(("fitted", "given"), [("f4", "f8"), ("f8", "f4")])
def test_mixed_precisions_predict_in_double(fitted, given):
    model = make("fcm").fit(X.astype(fitted))
    memberships = model.predict_memberships(X.astype(given))
    assert memberships.dtype == np.float64
    assert_close(memberships, model.memberships_, 1e-5)


@pytest.mark.parametrize("form", ["pandas", "polars", "arrow", "arrow columns"])
def test_names_are_kept_checked_and_forgotten(form):
    model = make("fcm").fit(FORMS[form])
    assert list(model.feature_names_in_) == list(model.result_.feature_names) == NAMES
    with pytest.raises(ValueError, match="feature names should match"):
        model.predict(ARROW.select(NAMES[::-1]) if form == "arrow" else FORMS[form][NAMES[::-1]])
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
