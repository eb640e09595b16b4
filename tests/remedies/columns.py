"""Columns that are no numbers, and files that were misread."""

import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

from .remedy import FRAME, Remedy, X, Y, as_told, fit, its_lines, spoiled

TOWNS = FRAME.assign(town=np.take(["Bonn", "Kiel", "Ulm"], Y))
NAMED = FRAME.assign(who=[f"guest {'abcdefghij'[k % 10]}{k // 10}x" for k in range(len(X))])
DAYS = FRAME.assign(day=np.take(["2024-01-31", "2024-02-01", "2024-02-03"], Y))
PRICED = FRAME.assign(a=FRAME.a.map("€{:.2f}".format))
MIXED_UNITS = FRAME.assign(a=[f"{9 + x:.1f} {'mm' if x > 0 else 'cm'}" for x in FRAME.a])
NUMBERED = FRAME.assign(id=np.arange(len(X)))
TEXT_CODES = FRAME.assign(code=np.take(["10", "20", "30"], Y))
RANKS = pd.CategoricalDtype(["Bonn", "Kiel", "Ulm"], ordered=True)
OBJECTS = TOWNS.to_numpy()
CSV = FRAME.to_csv(index=False)
SEMICOLONS = FRAME.to_csv(index=False, sep=";", decimal=",")
SURVEY = "Survey,,\none,two,three\n" + "a,x,p\nb,y,q\nc,z,r\n" * 9
LIBRARIES = [pd.DataFrame, pl.from_pandas, pa.table, lambda frame: dd.from_pandas(frame, 2)]


def fit_file(text, missing="error", categorical_features="from_dtype", **options):
    table = pd.read_csv(io.StringIO(text), **options)
    fit(table, missing=missing, categorical_features=categorical_features)


def with_town(first):
    return TOWNS.assign(town=[first, *TOWNS.town[1:]])


def ordered_in_each_partition():
    frame = dd.from_pandas(TOWNS.sort_values("town", ignore_index=True), 3)
    return frame.assign(town=frame.town.astype("category").cat.as_ordered())


def with_all_levels(message, arguments):
    return its_lines(message.replace("[...]", "['Ulm', 'Kiel', 'Bonn']"), arguments)


REMEDIES = [
    *(Remedy("holds names", fit, X=library(NAMED)).by(its_lines) for library in LIBRARIES),
    *(Remedy("read as text", fit, X=library(PRICED)).by(its_lines) for library in LIBRARIES),
    Remedy("name it in categorical_features", fit, X=NAMED).by(categorical_features=["who"]),
    Remedy("Convert it to numbers", fit, X=PRICED.to_numpy()).by(X=X),
    Remedy("If they are codes", fit, X=TEXT_CODES).by(its_lines).by(categorical_features=["code"]),
    Remedy("holds the text", fit, X=OBJECTS)
    .by(X=OBJECTS[:, :4])
    .by(categorical_features=[4])
    .by(X=pd.DataFrame(OBJECTS)),
    Remedy("holds dates or times, such", fit, X=DAYS).by(its_lines).by(X=DAYS.assign(day=Y)),
    Remedy("encode it as numbers", fit, X=DAYS.astype({"day": "M8[s]"})).by(its_lines),
    Remedy("one of its units", fit, X=MIXED_UNITS).by(its_lines).by(X=FRAME),
    Remedy("is a category", fit, X=TOWNS, name="gk")
    .by(its_lines)
    .by(name="fcm")
    .by(name="refcmfs")
    .by(name="pfscm"),
    Remedy("is a category", fit, X=TOWNS, metric="cosine").by(its_lines).by(metric="euclidean"),
    Remedy("partitions have different", fit, X=ordered_in_each_partition()).by(with_all_levels),
    Remedy("no code", fit, X=spoiled(np.inf, np.c_[X, Y], (0, 4)), categorical_features=[4]).by(
        X=np.c_[X, Y][1:]
    ),
    Remedy("blank values", fit, X=with_town(" "), missing="ignore").by(X=with_town(None)),
    Remedy("blank values", fit_file, text=with_town(" ").to_csv(index=False), missing="ignore").by(
        skipinitialspace=True
    ),
    Remedy("differ only in case", fit, X=with_town("ulm")).by(X=with_town("Ulm")),
    Remedy("like an identifier", fit, X=NUMBERED).by(X=FRAME).by(X=NUMBERED.set_index("id")),
    Remedy("nothing observed. Drop", fit, X=TOWNS.assign(e=np.nan)).by(its_lines),
    Remedy("is left out", fit, X=FRAME.assign(e=np.nan), missing="ignore").by(X=FRAME),
    Remedy("or a null", fit, X=with_town(None)).by(missing="ignore"),
    Remedy("needs whole rows", fit, X=with_town(None).astype({"town": RANKS}), name="gk").by(
        X=TOWNS[1:].astype({"town": RANKS}), shrinkage=0.2
    ),
    Remedy("partly text", fit, X=FRAME.rename(columns={"a": 0})).by(
        lambda message, given: its_lines(f"`{message.partition('as with ')[2]}`", given)
    ),
    Remedy("give one for each column", fit, X=FRAME, column_weights=[1, 2])
    .by(column_weights=[1, 2, 1, 1])
    .by(column_weights={"b": 2}),
    Remedy("To leave a column out", fit, column_weights=[1, 2, 1, 0]).by(
        X=X[:, :3], column_weights=[1, 2, 1]
    ),
    # Files.
    Remedy("not split into columns", fit_file, text=SEMICOLONS).by(
        as_told("sep=('.')", "sep"), decimal=","
    ),
    Remedy("decimal=',' or thousands", fit_file, text=SEMICOLONS, sep=";").by(decimal=","),
    Remedy("in place of converting", fit_file, text=CSV + "?,1,2,3\n").by(
        as_told(r"na_values=(\[.*?\])", "na_values"), missing="ignore"
    ),
    Remedy("If that is its name", fit_file, text="Report\n" + FRAME.a.to_csv(index=False)).by(
        skiprows=1
    ),
    Remedy("If it marks a gap", fit_file, text=CSV + "broken,1,2,3\n").by(
        as_told(r"na_values=(\[.*?\])", "na_values"), missing="ignore"
    ),
    Remedy("looks like a header", fit_file, text=SURVEY)
    .by(skiprows=1)
    .by(categorical_features=[0, 1, 2]),
]
