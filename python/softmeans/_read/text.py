"""Text that was meant as numbers or dates, and what to tell the reader of its file."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, NamedTuple

_MARK = re.compile(
    r"|[?.*-]+|\u2014|\u2013|#?n[/.]?[ad]\.?|nan|null|none|missing|unknown|#\w+[!?]|#div/0!", re.I
)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
_COMMAS = re.compile(r"[+-]?\d[\d.,' \xa0\u202f]*")
_SIGNS = r"\s*(?:[^\w\s.,<>=]{1,2}|USD|EUR|GBP|CHF|kr\.?)?\s*"
_DECORATED = re.compile(rf"\(?-?{_SIGNS}\d[\d.,' \xa0\u202f]*(?!\+){_SIGNS}\)?")
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?([-/.]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[ -][a-z]{3,9}\.?[ -]\d{2,4}"
    r"|[a-z]{3,9}\.? \d\d?,? \d{4})([T ]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d)?",
    re.I,
)
#: A column was meant as numbers if they are this share of its rows, marks for gaps apart.
_MOSTLY = 0.9


def refuse_misread(where: str, counts: Counter[Any]) -> None:
    """Fails if a column of text, with so many rows for each value, is really numbers or dates."""
    marks = [value for value in counts if _MARK.fullmatch(str(value).strip())]
    rest = Counter({value: count for value, count in counts.items() if value not in marks})

    def matching(*patterns: re.Pattern[str]) -> list[Any]:
        return [v for v in rest if any(each.fullmatch(str(v).strip()) for each in patterns)]

    def are_most(values: list[Any]) -> bool:
        return bool(values) and sum(rest[value] for value in values) >= _MOSTLY * rest.total()

    plain = dict.fromkeys(matching(_PLAIN))
    dates = [value for value in matching(_DATE) if value not in plain]
    if are_most(dates):
        raise ValueError(
            f"{where} holds dates or times, such as {dates[0]!r}. Drop it, or make it a number, "
            "such as the days since some event"
        )
    numbers = matching(_PLAIN, _DECORATED)
    if not are_most(numbers):
        return
    decorated = [value for value in numbers if value not in plain]
    words = list(rest.keys() - set(numbers))
    cause = _cause(numbers, decorated, marks, words)
    raise ValueError(
        f"{where} is not numeric, but holds numbers that were read as text, with values such as "
        f"{cause.example!r}. {cause.remedy}. If they are codes, name the column in "
        "categorical_features"
    )


class _Cause(NamedTuple):
    """A value that kept a column from being read as numbers, and what to do about it."""

    example: Any
    remedy: str


def _cause(numbers: list[Any], decorated: list[Any], marks: list[Any], words: list[Any]) -> _Cause:
    if decorated and _COMMAS.fullmatch(str(decorated[0]).strip()):
        remedy = "Read its file with decimal=',' or thousands=',', whichever suits"
        return _Cause(decorated[0], remedy)
    if decorated:
        remedy = "Remove the signs, as with str.replace, and then use pandas.to_numeric"
        return _Cause(decorated[0], remedy)
    if marks:
        remedy = f'Read its file with na_values={marks!r}, and pass missing="ignore"'
        return _Cause(marks[0], remedy)
    if words:
        remedy = (
            "If that is its name, a title stands above the header: read the file with skiprows. "
            "If it marks a gap, list it in na_values"
        )
        return _Cause(min(words, key=str), remedy)
    return _Cause(numbers[0], "Convert it, as with pandas.to_numeric")
