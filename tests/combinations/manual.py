"""The manual's table of what each method takes, and what it should say."""

import ast
import re

from support import ESTIMATORS, ROOT

from .table import REFUSED

#: For each column of that table: what it says if a value is taken, the best case first.
COLUMNS = {
    "gaps": {"yes": {"gaps": "cells"}, "only empty rows": {"gaps": "empty rows"}},
    "sparse rows": {"yes": {"container": "sparse"}},
    "Dask": {"yes": {"way": "dask"}},
    "the cosine and the correlation": {"yes": {"metric": "cosine"}},
    "unordered categories": {"yes": {"columns": "unordered"}},
    "batches": {"yes": {"way": "batches"}},
}


def taken_by(name):
    def is_taken(values):
        return not any(clash.holds_in({"estimator": name, **values}) for clash in REFUSED)

    return {
        title: next((word for word, values in words.items() if is_taken(values)), "no")
        for title, words in COLUMNS.items()
    }


def said_of(name):
    page = (ROOT / "docs" / "choosing.md").read_text(encoding="utf-8")
    table = page.partition("## What each method takes\n\n")[2].partition("\n\n")[0]
    without_links = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", table)
    titles, _, *rows, all_others = (line[2:-2].split(" | ") for line in without_links.splitlines())
    own = next((row for row in rows if _names(row[0], ESTIMATORS[name])), all_others)
    return dict(zip(titles[1:], own[1:], strict=True))


def _names(cell, model):
    """Whether the cell has the model's class, alone or with a parameter as the model has it."""
    mentions = re.findall(rf"`{type(model).__name__}(?:\((\w+)=(.*?)\))?`", cell)
    return any(
        not parameter or getattr(model, parameter) == ast.literal_eval(value)
        for parameter, value in mentions
    )
