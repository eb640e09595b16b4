"""Tables as they come: in different units, with categories, and misread from their files."""

import io
import tracemalloc

import dask.array as da
import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_wine
from sklearn.metrics import adjusted_rand_score

import softmeans as sm
from shapes import with_gaps
from softmeans import metrics, plot
from softmeans.selection import select_n_clusters
from support import assert_close, blobs, doubts_allowed, make

plt.switch_backend("agg")
X, Y, _ = blobs(gap=10)
UNITS = np.array([1e4, 1, 1e-3, 5])


def customers(seed=0, n=300):
    rng, y = np.random.default_rng(seed), np.arange(n) % 3
    noisy = lambda: np.where(rng.random(n) < 0.9, y, rng.integers(3, size=n))  # noqa: E731
    return y, pd.DataFrame(
        {
            "income": rng.normal(30_000 + 20_000 * y, 4000),
            "town": np.array(["Århus", "Oslo", "$5 to $9"])[noisy()],
            "age": rng.normal(np.array([50, 20, 35])[y], 3),
            "size": pd.Categorical.from_codes(noisy(), ["S", "M", "L"], ordered=True),
        }
    )


GROUPS, PEOPLE = customers()


@doubts_allowed
@pytest.mark.parametrize("name", ["gk", "gk-diag", "gg", "gg-diag", "admm"])
def test_scaling_is_undone_in_the_covariances(name):
    raw = X * UNITS + 7
    deviation = raw.std(axis=0)
    found = make(name, scale=True).fit(raw).covariances_
    units = np.outer(deviation, deviation) if found.ndim == 3 else deviation**2
    assert_close(found / units, make(name).fit(raw / deviation).covariances_, 1e-3)


@pytest.mark.parametrize(
    "form", [np.asarray, scipy.sparse.csr_array, lambda x: da.from_array(x, 70)]
)
def test_scaling_takes_gaps_weights_strays_and_constants(form):
    raw, weights = with_gaps(np.column_stack([X * UNITS, np.full(300, 0.1)]), 0.1), Y + 1.0
    raw[0, :2], weights[0] = [0, 9999], 1
    model = make("refcmfs", scale=True, missing="ignore").fit(form(raw), sample_weight=weights)
    for p, column in enumerate(raw.T[:4]):
        kept = ~np.isnan(column) & (column != 9999)
        variance = np.cov(column[kept], aweights=weights[kept], bias=True)
        assert model.result_.scale_factors[p] == pytest.approx(variance**-0.5)
    assert adjusted_rand_score(Y, np.asarray(model.labels_)) > 0.9
    assert np.nanmax(np.abs(model.impute(raw) - raw)) == 0
    assert np.abs(model.impute(raw)[:, 2]).max() < 0.05


def test_scaling_copies_nothing():
    raw = blobs(50_000)[0] * UNITS
    tracemalloc.start()
    make("fcm", scale=True).fit(raw)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < raw.nbytes / 4


def test_unequal_units_warn_unless_they_do_not_matter():
    wines, grapes = load_wine(return_X_y=True, as_frame=True)
    with pytest.warns(sm.ClusteringWarning, match=r"column 12 \('proline'\); pass scale=True"):
        assert make("fcm").fit(wines).result_.warning_kinds == ("unequal_scales",)
    assert adjusted_rand_score(grapes, make("fcm", scale=True).fit_predict(wines)) > 0.85
    with pytest.warns(sm.ClusteringWarning, match="take their logarithms"):
        make("fcm").fit(np.random.default_rng(0).poisson([1, 1, 2, 9000], (200, 4)))
    stray = np.vstack([X, [0, 0, 9999, 0]])
    for model, rows in [
        (make("gg"), wines),
        (make("refcmfs"), stray),
        (make("fcm"), X + np.outer(Y, [500, 0, 0, 0])),
    ]:
        assert not model.fit(rows).result_.warning_kinds


LIBRARIES = {
    "objects": lambda frame: frame.astype({"town": object}),
    "categorical": lambda frame: frame.astype({"town": "category"}),
    "arrow": pa.table,
    "polars": lambda frame: pl.from_pandas(frame.drop(columns="size")),
    "enum": lambda frame: LIBRARIES["polars"](frame).cast(
        {"town": pl.Enum(["Oslo", "x", "Århus", "$5 to $9"])}
    ),
    "dask": lambda frame: dd.from_pandas(frame, 4),
    "shuffled dask": lambda frame: dd.from_pandas(frame, 4).shuffle("age").persist(),
}


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_null_is_a_gap_that_impute_fills_with_a_level(library):
    holed = PEOPLE.copy()
    holed.loc[:29, "town"], holed.loc[30:39, "size"] = None, None
    given = LIBRARIES[library](holed)
    holed = holed[list(getattr(given, "column_names", None) or given.columns)]
    with pytest.raises(ValueError, match=r"null at row \d+, column 1 \('town'\)"):
        make("fcm").fit(given)
    expected = make("fcm", missing="ignore", tol=1e-9).fit(holed)
    start = expected.result_.centers_frame()
    model = make("fcm", missing="ignore", tol=1e-9, init=start).fit(given)
    assert_allclose(model.cluster_centers_, expected.cluster_centers_, 1e-6, 1e-6)
    filled = model.impute(given)
    assert type(filled) is type(given)
    filled = filled.compute().sort_index() if "dask" in library else filled
    towns = np.array(["Århus", "Oslo", "$5 to $9"])[GROUPS]
    assert np.asarray(filled["town"]).tolist() == [*towns[:30], *PEOPLE.town[30:]]


def test_results_speak_of_the_users_columns_and_levels():
    model = make("fcm").fit(PEOPLE)
    model = model.reorder(model.cluster_centers_[:, 0].argsort())
    centers, summary = model.result_.centers_frame(), model.result_.summary()
    assert list(centers) == list(model.feature_names_in_) == list(PEOPLE)
    assert centers.town.tolist() == ["Århus", "Oslo", "$5 to $9"]
    assert centers["size"].tolist() == ["S", "M", "L"]
    assert_allclose(centers.income, [30_000, 50_000, 70_000], rtol=0.03)
    assert all(part in summary for part in ("low income (29,", "town=Oslo (9", "high size (L)"))
    assert_array_equal(model.result_.exemplars, model.transform(PEOPLE).argmin(axis=0))
    ax = plot.profiles(model, PEOPLE)
    assert r"town=\$5 to \$9" in [label.get_text() for label in ax.get_xticklabels()]
    assert float(plot.scatter(model, PEOPLE).get_xlabel().split("(")[1].split("%")[0]) < 80
    plt.close("all")


@pytest.mark.parametrize("chosen", [["town"], [1], [False, True, False]])
def test_codes_are_categories_if_declared(chosen):
    words = PEOPLE.drop(columns="size")
    coded = words.assign(town=words.town.map({"$5 to $9": 10, "Oslo": 20, "Århus": 70}))
    expected = make("fcm").fit(words)
    for rows in (
        [coded] if chosen == ["town"] else [coded.to_numpy(), da.from_array(coded.to_numpy(), 99)]
    ):
        model = make("fcm", categorical_features=chosen).fit(rows)
        assert_close(model.cluster_centers_, expected.cluster_centers_)
        assert_close(np.asarray(model.impute(rows)), coded.to_numpy())
    with pytest.raises(ValueError, match=r"categorical_features must be .* got \['city'\]"):
        make("fcm", categorical_features=["city"]).fit(coded)


def test_odd_levels_and_identifiers_warn():
    model, new = make("fcm").fit(PEOPLE), PEOPLE[:3].assign(town="Bergen")
    with pytest.warns(sm.ClusteringWarning, match="'town' of X has levels .* such as 'Bergen'"):
        found = model.transform(new)
    assert_array_equal(found, model.set_params(missing="ignore").transform(new.assign(town=None)))
    for odd in ["oslo ", "Oslo.", "A\u030arhus", " "]:
        with pytest.warns(sm.ClusteringWarning, match=f"'town' of X has (levels|blank) .*{odd!r}"):
            model.fit(PEOPLE.assign(town=[odd, *PEOPLE.town[1:]]))
    with pytest.warns(sm.ClusteringWarning, match="'Unnamed: 0' of X looks like an identifier"):
        model.fit(pd.read_csv(io.StringIO(PEOPLE.to_csv())))


CSV = PEOPLE.round(1).to_csv(index=False)


@pytest.mark.parametrize("is_lazy", [False, True])
@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PEOPLE.to_csv(index=False, sep=";"), {}, "sep=';'"),
        (
            PEOPLE.to_csv(index=False, sep=";", decimal=","),
            {"sep": ";"},
            r"'income'.*'\d+,\d+'.*decimal=','",
        ),
        ("Customers,,,\n" + CSV, {}, "'Customers'.*'income'.*skiprows"),
        (CSV + "?,Oslo,3,S\n", {}, r"'income'.*na_values=\['\?'\]"),
        (
            PEOPLE.assign(age=PEOPLE.age.map("€{:.2f}".format)).to_csv(index=False),
            {},
            r"'age'.*'€\d",
        ),
        (
            PEOPLE.assign(name=[f"Guest {k}" for k in range(300)]).to_csv(index=False),
            {},
            "'name'.*'Guest .*names",
        ),
        (
            PEOPLE.assign(day=["2024-01-31", "2024-02-01"] * 150).to_csv(index=False),
            {},
            "'day'.*dates.*'2024-",
        ),
    ],
    ids=["semicolons", "decimal comma", "title", "question mark", "currency", "names", "dates"],
)
def test_a_misread_file_is_refused_with_the_cause(text, options, message, is_lazy):
    frame = pd.read_csv(io.StringIO(text), **options)
    with pytest.raises(ValueError, match=message):
        make("fcm").fit(dd.from_pandas(frame, 3) if is_lazy else frame)


@pytest.mark.parametrize("read", [pd.read_csv, dd.read_csv], ids=["pandas", "dask"])
@pytest.mark.parametrize("title", ["Report", "```csv", "Report, May"])
@pytest.mark.parametrize("columns", ["xyk", "xk", "kxy", "klk"])
def test_a_title_is_found_whatever_the_last_column_holds(read, title, columns, tmp_path):
    frame = pd.DataFrame({"x": X[:, 0], "y": X[:, 1], "k": np.array(list("abc"))[Y]})
    text = frame.assign(l=frame.k.str.upper())[list(columns)].to_csv(index=False)
    (tmp_path / "table").write_text(f"{title}\n{text}")
    with pytest.raises(ValueError, match=r"title.*skiprows"):
        make("fcm").fit(read(tmp_path / "table"))


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv, dd.read_csv], ids=["pd", "pl", "dd"])
@pytest.mark.parametrize("top", ["Survey,,\n", "Survey,,\n,,\n"])
def test_a_spreadsheets_title_is_found_above_categories_alone(read, top, tmp_path):
    path, rows = tmp_path / "table", "a,x,p\nb,y,q\nc,z,r\n" * 9
    path.write_text(f"{top}one,two,three\n{rows}")
    with pytest.raises(ValueError, match=r"\['one', 'two', 'three'\].*skiprows"):
        make("fcm", missing="ignore").fit(read(path))
    make("fcm", missing="ignore", categorical_features=[0, 1, 2]).fit(read(path))
    path.write_text(f"one,,\n{rows}")
    assert make("fcm").fit(read(path)).n_features_in_ == 3


@doubts_allowed
def test_a_rare_first_row_is_no_header_if_the_index_is_meant():
    frame = pd.DataFrame({"k": ["rare", *"ab" * 10]}, index=[f"row {i}" for i in range(21)])
    for meant in (frame.rename_axis("name"), frame.reset_index(drop=True), frame[::-1]):
        assert len(make("fcm").fit_predict(meant)) == 21
    assert len(make("fcm", categorical_features=["k"]).fit_predict(frame)) == 21


def test_a_separator_in_the_only_name_counts_if_the_rows_have_it_too():
    assert make("fcm").fit(pd.DataFrame({"TP53|7157": Y + X[:, 0] / 100})).n_features_in_ == 1
    text = pd.DataFrame(X).to_csv(index=False, sep=";", decimal=",")
    with pytest.raises(ValueError, match="sep=';'"):
        make("fcm").fit(pd.read_csv(io.StringIO(text)))


def test_indices_and_selection_measure_as_the_model_does():
    model, standard = make("fcm", scale=True).fit(X * UNITS), X / X.std(axis=0)
    u, v = model.memberships_, model.cluster_centers_
    assert metrics.xie_beni(X * UNITS, u, v, model=model) == pytest.approx(
        metrics.xie_beni(standard, u, v / UNITS / X.std(axis=0))
    )
    assert select_n_clusters(model, X * UNITS, range(2, 6), verbose=False).best_n_clusters == 3
    with pytest.raises(ValueError, match=r"'town' of X is not numeric.*an index needs that model"):
        metrics.valley_depth(PEOPLE, GROUPS)


@pytest.mark.parametrize("seed", range(3))
def test_only_related_categories_make_groups(seed):
    rng, table = np.random.default_rng(seed), customers(seed, 900)[1]
    unrelated = pd.DataFrame({f"q{k}": rng.choice(list("wxyz")[:k], 900) for k in (2, 3, 4)})
    options = {"candidates": range(2, 8), "sample_size": 100, "verbose": False}
    with pytest.warns(sm.ClusteringWarning) as caught:
        select_n_clusters(make("fcm"), unrelated, **options)
    assert any("no separate groups" in str(each.message) for each in caught)
    assert (
        select_n_clusters(make("fcm"), table.assign(coin=unrelated.q2), **options).best_n_clusters
        == 3
    )


@pytest.mark.parametrize("kind", [object, str])
def test_numbers_that_dask_holds_as_text_are_no_header(kind):
    frame = pd.DataFrame(X, index=[f"row {i:04}" for i in range(len(X))])
    lazy = dd.from_pandas(frame.astype(kind), 3)
    assert_close(make("fcm").fit(lazy).cluster_centers_, make("fcm").fit(frame).cluster_centers_)


@pytest.mark.parametrize("method", ["predict", "transform", "score", "impute", "partial_fit"])
def test_a_warning_points_at_the_users_call(method):
    sizes = pd.Categorical(["S", "L"] * 20, ["S", "L"], ordered=True)
    frame = pd.DataFrame({"x": np.tile([0.0, 9.0], 20) + np.linspace(0, 1, 40), "size": sizes})
    model = sm.FuzzyCMeans(2, random_state=0).fit(frame)
    unnamed = frame.assign(size=["S", "XL"] * 20).set_axis([0, 1], axis=1)
    with pytest.warns(UserWarning, match="feature names|did not see") as caught:
        getattr(model, method)(unnamed)
    assert [each.filename for each in caught] == [__file__] * 2


@pytest.mark.parametrize("form", [lambda X: X, lambda X: scipy.sparse.csr_array(X.astype(float))])
@pytest.mark.parametrize("drop_first", [False, True])
def test_scaled_indicators_that_take_a_cluster_are_named(form, drop_first):
    rng = np.random.default_rng(1)
    shares = 1 / np.arange(1, 13) ** 1.5
    table = PEOPLE[["income", "age"]].assign(city=rng.choice(12, 300, p=shares / shares.sum()))
    indicators = pd.get_dummies(table, columns=["city"], drop_first=drop_first)
    with pytest.warns(sm.ClusteringWarning, match="between 2.*indicators of one category"):
        make("fcm", scale=True).fit(form(indicators))


def test_scaled_flags_that_are_no_category_or_agree_with_the_numbers_get_no_warning():
    flags = np.random.default_rng(0).random((300, 4)) < 0.4
    for others in (flags, np.eye(3)[Y]):
        assert not make("fcm", scale=True).fit(np.c_[X, X**2, others]).result_.warnings
