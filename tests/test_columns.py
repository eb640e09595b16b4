"""A column means the same in every container, and in every way of fitting."""

import pickle
import re
import tracemalloc

import dask
import dask.array as da
import dask.dataframe as dd
import narwhals
import narwhals.stable.v2
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.sparse
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal
from sklearn.base import clone

import softmeans as sm
from softmeans import metrics, plot
from softmeans.selection import select_n_clusters, stability
from support import ROOT, assert_close, blobs, doubts_allowed, make

X, Y, _ = blobs(120, 2, gap=10)
NUMBERS = pd.DataFrame(X, columns=["x", "y"])
TOWNS = np.array(["Bonn", "Kiel", "Ulm"])[Y]
TABLE = NUMBERS.assign(town=TOWNS)


@pytest.mark.parametrize("version", [narwhals, narwhals.stable.v2])
@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas, pa.table])
def test_a_narwhals_frame_is_the_frame_inside_it(version, library):
    wrapped = version.from_native(library(TABLE))
    model = make("fcm").fit(wrapped)
    assert_array_equal(model.memberships_, make("fcm").fit(TABLE).memberships_)
    assert type(model.impute(wrapped)) is type(wrapped)
    with pytest.raises(ValueError, match="same order"):
        model.predict(wrapped.select("y", "x", "town"))


@pytest.mark.parametrize("read", [pl.read_parquet, pyarrow.parquet.read_table])
def test_the_index_that_dask_stores_is_no_feature(read, tmp_path):
    dd.from_pandas(TABLE, 1).to_parquet(tmp_path)
    model = make("fcm").fit(read(tmp_path / "part.0.parquet"))
    assert list(model.feature_names_in_) == list(TABLE)


def lazy(frame):
    return dd.from_pandas(frame, 3)


def arrow_backed(frame):
    return pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype)


def in_pandas(found):
    if isinstance(found, dd.DataFrame):
        return found.compute()
    return found if isinstance(found, pd.DataFrame) else found.to_pandas()


LIBRARIES = {
    "pandas": pd.DataFrame,
    "objects": lambda frame: frame.astype(object),
    "arrow-backed": arrow_backed,
    "polars": pl.from_pandas,
    "arrow": pa.table,
    "dask": lazy,
}
every_library = pytest.mark.parametrize("library", LIBRARIES.values(), ids=LIBRARIES)


def fed(model, frame, size):
    for start in range(0, len(frame), size):
        model.partial_fit(frame[start : start + size])
    return model


def names_of(model):
    return list(model.result_.feature_names)


def holed(column, dtype=None):
    """The table with that third column, of which the first six rows are null."""
    return NUMBERS.assign(k=pd.Series(column, dtype=dtype).mask(np.arange(len(Y)) < 6))


@every_library
def test_a_boolean_beside_categories_counts_as_yes_and_no(library):
    flag = np.arange(len(Y)) % 25 == 0
    options = {"m": 2, "tol": 1e-9}
    expected = make("fcm", **options).fit(TABLE.assign(flag=np.where(flag, "yes", "no")))
    model = make("fcm", **options).fit(library(TABLE.assign(flag=flag)))
    assert model.objective_ == pytest.approx(expected.objective_)
    assert names_of(model)[-2:] == ["town=Ulm", "flag"]
    assert model.result_.centers_frame().flag.dtype == bool


@every_library
def test_a_boolean_is_filled_with_true_or_false(library):
    given = library(holed(Y == 1, "boolean").assign(town=TOWNS))
    model = make("fcm", missing="ignore").fit(given)
    assert list(map(str, in_pandas(model.impute(given)).k)) == list(map(str, Y == 1))


@every_library
def test_long_codes_stay_apart_and_are_filled_exactly(library):
    codes = 10**17 + Y
    given = library(holed(codes, "Int64"))
    model = make("fcm", missing="ignore", categorical_features=["k"]).fit(given)
    assert names_of(model)[2:] == [f"k={10**17 + k}" for k in range(3)]
    assert list(map(int, in_pandas(model.impute(given)).k)) == codes.tolist()
    assert_array_equal(model.predict(NUMBERS.assign(k=codes))[6:], np.asarray(model.labels_)[6:])


def test_long_codes_in_an_array():
    rows = np.column_stack([(X * 100).astype(np.int64), 10**17 + Y])
    model = make("fcm", categorical_features=[2]).fit(rows)
    assert model.cluster_centers_.shape == (3, 5)
    assert model.impute(np.ma.array(rows, mask=rows == rows[0, 2])).tolist() == rows.tolist()


@every_library
def test_a_code_is_the_same_as_a_number_and_as_text(library):
    codes = np.array([2, 10, 30])[Y]
    spellings = [codes, codes.astype(float), codes.astype(str), codes.astype(float).astype(str)]
    expected = make("fcm", missing="ignore", categorical_features=["k"]).fit(holed(codes))
    model = make("fcm", missing="ignore", categorical_features=["k"])
    assert names_of(model.fit(library(holed(spellings[2])))) == names_of(expected)
    for spelled in spellings:
        given = library(holed(spelled))
        assert_close(np.asarray(expected.transform(given)), expected.transform(holed(codes)))
    filled = in_pandas(expected.impute(library(holed(spellings[2]))))
    assert filled.k.tolist() == spellings[2].tolist()


def test_codes_that_are_written_otherwise_stay_apart():
    model = make("fcm", categorical_features=["k"])
    model.fit(NUMBERS.assign(k=np.array(["1.1", "1.10", "V"])[Y]))
    assert names_of(model)[2:] == ["k=1.1", "k=1.10", "k=V"]
    model.fit(NUMBERS.assign(k=Y + 7))
    with pytest.warns(sm.ClusteringWarning, match="such as 7 and '07'"):
        model.partial_fit(NUMBERS[:1].assign(k="07"))


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, lambda x: da.from_array(x, 50)])
def test_text_in_an_array_is_a_category_if_declared(form):
    frame = holed(TOWNS)
    given = form(frame.to_numpy())
    expected = make("fcm", missing="ignore").fit(frame)
    model = make("fcm", missing="ignore", categorical_features=[2]).fit(given)
    assert_close(model.cluster_centers_, expected.cluster_centers_)
    assert np.asarray(model.impute(given)).tolist() == TABLE.to_numpy().tolist()
    with pytest.raises(ValueError, match=r"column 2 of X .* text .*categorical_features"):
        make("fcm", missing="ignore").fit(frame.to_numpy())


@pytest.mark.parametrize("library", [pd.DataFrame, arrow_backed, pa.table, lazy])
@pytest.mark.parametrize("levels", [["S", "M", "L"], pd.interval_range(0, 3)], ids=["text", "bins"])
def test_an_ordered_column_keeps_its_type_and_order(library, levels):
    sizes = pd.Categorical.from_codes(Y, levels, ordered=True)
    given = library(holed(sizes))
    model = make("fcm", missing="ignore").fit(given)
    assert model.result_.encoding.levels[2] == list(map(str, levels))
    assert_close(model.transform(holed(sizes)), np.asarray(model.transform(given)))
    filled = model.impute(given)
    filled = pa.table(filled.compute() if library is lazy else filled)["k"]
    assert filled.equals(pa.table(NUMBERS.assign(k=sizes))["k"])


def test_each_chunk_of_arrow_may_have_its_own_dictionary():
    chunks = [pa.array(part).dictionary_encode() for part in np.array_split(TOWNS, 7)]
    table = pa.table(NUMBERS).append_column("town", pa.chunked_array(chunks))
    assert_array_equal(make("fcm").fit(table).memberships_, make("fcm").fit(TABLE).memberships_)


def test_ordered_partitions_with_different_levels_are_refused_until_they_are_known():
    frame = lazy(TABLE.sort_values("town", ignore_index=True))
    frame["town"] = frame.town.astype("category").cat.as_ordered()
    with pytest.raises(ValueError, match=r"'town' of X is ordered.*set_categories.*as_known"):
        make("fcm").fit(frame)
    frame["town"] = frame.town.cat.set_categories(["Ulm", "Kiel", "Bonn"])
    assert make("fcm").fit(frame).result_.encoding.levels[2] == ["Ulm", "Kiel", "Bonn"]


STRAY = pd.concat([TABLE, TABLE[:1].assign(town="Jena")], ignore_index=True)
STRAY = STRAY.assign(weight=(STRAY.town != "Jena") * 1.0)


@pytest.mark.parametrize("way", ["memory", "batch", "dask", "dask series", "shuffled", "wlfc"])
def test_a_row_of_weight_0_brings_no_level(way):
    rows = {"dask": lazy, "dask series": lazy, "shuffled": lambda x: lazy(x).shuffle("x")}
    whole = rows.get(way, pd.DataFrame)(STRAY)
    weights = STRAY.weight.to_numpy() if way == "dask" else whole.weight
    model = make("wlfc" if way == "wlfc" else "fcm", tol=1e-9)
    expected = clone(model).fit(TABLE)
    fit = model.partial_fit if way == "batch" else model.fit
    fit(whole[list(TABLE)], sample_weight=weights)
    assert names_of(model) == names_of(expected)
    assert_close(model.align(expected).cluster_centers_, expected.cluster_centers_, 1e-3)


@doubts_allowed
@pytest.mark.parametrize("size", [30, 600])
def test_a_stream_takes_as_many_levels_as_a_table_however_it_is_cut(size):
    frame = pd.DataFrame({"x": np.arange(600.0), "k": [f"c{i % 255}" for i in range(600)]})
    model = fed(make("fcm", max_iter=2), frame, size)
    assert len(names_of(model)) == 256
    with pytest.raises(ValueError, match=r"'k' of X has at least 256 values.*categorical_features"):
        model.partial_fit(frame[:1].assign(k="new"))
    model.set_params(categorical_features=["k"]).partial_fit(frame[:1].assign(k="new"))
    assert "k=new" in names_of(model)


@pytest.mark.parametrize("as_frame", [False, True])
def test_a_stream_that_began_at_given_centres_takes_a_new_level(as_frame, tmp_path):
    first = make("fcm", 2).fit(TABLE[Y < 2])
    init = first.result_.centers_frame() if as_frame else first.cluster_centers_
    model = make("fcm", 2, init=init).fit(TABLE[Y < 2]).partial_fit(TABLE)
    model.save(tmp_path / "model")
    assert sm.load(tmp_path / "model").partial_fit(TABLE).cluster_centers_.shape == (2, 5)


def padded(frame):
    return frame.assign(void=np.nan)[["x", "void", *frame.columns[1:]]]


@every_library
@pytest.mark.parametrize("frame", [TABLE, NUMBERS, NUMBERS.astype("f4")], ids=["mixed", "f8", "f4"])
def test_an_empty_column_changes_nothing(library, frame):
    expected = make("fcm", missing="ignore").fit(library(frame))
    given = library(padded(frame))
    with pytest.warns(sm.ClusteringWarning, match="'void' of X has nothing observed") as caught:
        model = make("fcm", missing="ignore").fit(given)
    assert len(caught) == 1
    assert list(model.feature_names_in_) == list(padded(frame))
    assert_array_equal(model.cluster_centers_, expected.cluster_centers_, strict=True)
    assert_array_equal(np.asarray(model.predict_memberships(given)), expected.memberships_)
    filled = in_pandas(model.impute(given))
    assert filled.void.isna().all()
    assert_array_equal(filled.y, frame.y)


@doubts_allowed
@pytest.mark.parametrize("form", [np.asarray, np.ma.masked_invalid, lambda x: da.from_array(x, 50)])
def test_an_empty_column_of_an_array(form):
    rows = padded(NUMBERS).to_numpy("f4", copy=True)
    rows[0, 0] = np.nan
    expected = make("fcm", missing="ignore").fit(form(rows[:, ::2].copy()))
    model = make("fcm", missing="ignore").fit(form(rows))
    assert names_of(model) == ["x0", "x2"]
    assert_array_equal(model.cluster_centers_, expected.cluster_centers_, strict=True)
    filled = np.asarray(model.impute(form(rows)))
    assert_array_equal(filled[:, ::2], expected.impute(rows[:, ::2]), strict=True)
    assert np.isnan(filled[:, 1]).all()
    sparse = scipy.sparse.csr_array(np.nan_to_num(rows[1:]))
    assert_array_equal(model.predict(sparse), np.asarray(model.labels_)[1:])


@doubts_allowed
@pytest.mark.parametrize("frame", [TABLE, NUMBERS], ids=["mixed", "numbers"])
def test_all_that_a_model_offers_allows_for_an_empty_column(frame):
    given = padded(frame)
    weights = {"void": 9, "y": 2}
    model = make("fcm", missing="ignore", column_weights=weights).fit(given)
    plain = make("fcm", missing="ignore", column_weights={"y": 2}).fit(frame)
    centers = model.result_.centers_frame()
    assert centers.equals(padded(plain.result_.centers_frame()))
    assert model.result_.summary().split("\n")[1:-1] == plain.result_.summary().split("\n")[1:]
    for init in (centers, centers.drop(columns="void"), model.cluster_centers_):
        assert_array_equal(clone(model).set_params(init=init).fit_predict(given), model.labels_)
    full = clone(model).fit(given.assign(void=0.0)).reorder([2, 0, 1])
    assert_array_equal(model.align(full).labels_, full.labels_)
    assert_array_equal(full.align(model).labels_, model.labels_)
    assert metrics.valley_depth(given, Y, model=model) == metrics.valley_depth(
        frame, Y, model=plain
    )
    assert select_n_clusters(model, given, [2, 3, 4], verbose=False).best_n_clusters == 3
    assert stability(model, given, n_resamples=2, verbose=False).verdicts == ["firm"] * 3
    ticks = plot.profiles(model, given, ax=Figure().subplots()).get_xticklabels()
    assert [tick.get_text() for tick in ticks] == names_of(plain)


@pytest.mark.parametrize("follows_fit", [False, True])
@pytest.mark.parametrize(
    ("column", "declared", "names"),
    [
        (Y * 9.0, None, ["k"]),
        (Y, ["k"], ["k=0", "k=1", "k=2"]),
        (TOWNS, None, ["k=Bonn", "k=Kiel", "k=Ulm"]),
    ],
    ids=["numbers", "codes", "text"],
)
def test_an_empty_column_gets_its_features_when_values_come(
    follows_fit, column, declared, names, tmp_path
):
    frame = NUMBERS.assign(k=column)
    model = make("fcm", missing="ignore", categorical_features=declared)
    with pytest.warns(sm.ClusteringWarning, match="'k' of X has nothing observed"):
        (model.fit if follows_fit else model.partial_fit)(frame[:40].assign(k=np.nan))
    model.save(tmp_path / "model")
    model = fed(sm.load(tmp_path / "model"), frame[40:], 40)
    assert names_of(model) == ["x", "y", *names]
    assert model.result_.warning_kinds == ()
    assert metrics.clustering_accuracy(Y, model.predict(frame)) == 1
    filled = model.impute(frame.assign(k=None)).k.tolist()
    assert filled == (pytest.approx(column, abs=0.9) if names == ["k"] else column.tolist())


RAW = TABLE.assign(
    who=[f"guest {i}" for i in range(len(Y))],
    since=pd.date_range("2020", periods=len(Y)),
    day=["2024-01-31", "2024-02-01"] * 60,
    bill=["?", *(f"{39 + i / 10:.1f} mm" for i in range(119))],
    price=[f"(${i},000.50)" for i in range(1, 121)],
    rate=[f"{i},5 %" for i in range(120)],
    age=["n/a", *map(str, range(119))],
    y=[np.nan, *X[1:, 1]],
)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas, pa.table, lazy])
def test_one_refusal_lists_every_fault_with_a_line_that_mends_it(library):
    names = {"X": library(RAW.copy()), "pandas": pd, "polars": pl, "dask": dask}
    with pytest.raises(ValueError, match="8 faults") as caught:
        make("fcm").fit(names["X"])
    causes = ["'who'.*names", "'since'.*dates", "'day'.*dates", "'bill'.*a unit.*'39.0 mm'"]
    causes += ["'price'.*as text", "'rate'.*as text", "'age'.*na_values", r"\('y'\).*\"ignore\""]
    for cause, line in zip(causes, str(caught.value).split("\n")[1:], strict=True):
        assert re.search(cause, line)
    for line in re.findall("`(.*?)`", str(caught.value)):
        exec(line, names)
    model = make("fcm", missing="ignore").fit(names["X"])
    assert names_of(model)[5:] == ["bill", "price", "rate", "age"]
    assert in_pandas(names["X"]).iloc[2, 3:].tolist() == [39.1, -3000.5, 2.5, 1]


@pytest.mark.parametrize("levels", [["36 months", "60 months", "9 months"], ["1st", "2nd", "3rd"]])
def test_a_few_amounts_are_a_category(levels):
    assert len(names_of(make("fcm").fit(NUMBERS.assign(k=np.array(levels)[Y])))) == 5


def test_dates_held_as_objects_and_an_infinite_code_are_named():
    frame = NUMBERS.assign(day=RAW.since.dt.date, k=[1, np.inf] * 60)
    with pytest.raises(ValueError, match=r"'day'.*dates.*\n.*'k' of X has infinity at row 1"):
        make("fcm", categorical_features=["k"]).fit(frame)


def test_a_prediction_lists_every_fault_too():
    model = make("fcm").fit(TABLE)
    with pytest.raises(ValueError, match=r"(?s)'x'.*dates.*'y'.*not numeric.*\('town'\)"):
        model.predict(TABLE.assign(x=RAW.since, y="word", town=None))


@doubts_allowed
@pytest.mark.parametrize("kind", ["category", "str"])
def test_one_table_of_codes_is_all_that_is_held(kind):
    rng = np.random.default_rng(0)
    levels = np.array([f"level {k}" for k in range(200)])
    frame = pd.DataFrame({name: rng.choice(levels, 20_000) for name in "abcdefghij"}).astype(kind)
    model = make("fcm", 2, m=2, init="random", max_iter=1)
    tracemalloc.start()
    model.fit(frame).predict(frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.9 * 8 * frame.size


@doubts_allowed
@pytest.mark.parametrize("name", ["fit", "fit-and-batch", "batches"])
def test_a_model_of_release_0_3_treats_its_booleans_and_long_codes_as_it_did(name):
    folder = ROOT / "tests" / "fixtures" / "tables-0.3"
    rows = pd.read_csv(folder / "rows.csv")
    model = sm.load(folder / f"{name}.softmeans")
    with np.load(folder / "expected.npz") as expected:
        for method in ("predict_memberships", "transform", "outlier_scores"):
            assert_close(getattr(model, method)(rows), expected[f"{name}.{method}"])
        model.partial_fit(rows.assign(town=rows.town.replace("Kiel", "Jena")))
        assert_close(model.cluster_centers_, expected[f"{name}.later_centers"], 1e-3)
        assert_close(model.result_.scale_factors, expected[f"{name}.later_factors"], 1e-6)


@doubts_allowed
def test_unusual_levels_stay_apart_and_are_named_as_python_writes_them():
    levels = [1e-7, 0.5, 10**40, 10**40 + 1, "\ud800", "\ud801"]
    X = np.array([[k % 2, level] for k, level in enumerate(levels * 5)], object)
    model = make("fcm", 2, categorical_features=[1]).fit(X)
    assert set(model.result_.encoding.levels[1]) == set(levels)
    assert list(model.result_.feature_names[1:5]) == [f"x1={level}" for level in levels[:4]]
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(X), model.labels_)
