"""Text that was meant as numbers or dates, and what to tell the reader of its file."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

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
    if are_most(dates := [value for value in matching(_DATE) if value not in plain]):
        raise ValueError(
            f"{where} holds dates or times, such as {dates[0]!r}. Drop it, or make it a number, "
            "such as the days since some event"
        )
    if not are_most(numbers := matching(_PLAIN, _DECORATED)):
        return
    odd, words = [v for v in numbers if v not in plain], list(rest.keys() - set(numbers))
    if odd and _COMMAS.fullmatch(str(odd[0]).strip()):
        shown, remedy = odd[0], "Read its file with decimal=',' or thousands=',', whichever suits"
    elif odd:
        shown, remedy = (
            odd[0],
            "Remove the signs, as with str.replace, and then use pandas.to_numeric",
        )
    elif marks:
        shown, remedy = (
            marks[0],
            f'Read its file with na_values={marks!r}, and pass missing="ignore"',
        )
    elif words:
        shown = min(words, key=str)
        remedy = (
            "If that is its name, a title stands above the header: read the file with skiprows. "
            "If it marks a gap, list it in na_values"
        )
    else:
        shown, remedy = numbers[0], "Convert it, as with pandas.to_numeric"
    raise ValueError(
        f"{where} is not numeric, but holds numbers that were read as text, with values such as "
        f"{shown!r}. {remedy}. If they are codes, name the column in categorical_features"
    )
