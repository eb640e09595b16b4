"""Text that was meant as numbers or dates, and what to tell the reader of its file."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, NamedTuple

from .faults import Fault, Replacement, Where

BOOLEANS = {"True": True, "False": False}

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
_DIGITS = r"(?:\d(?:[\d.,' \xa0\u202f]*\d)?|\.\d+)"
#: A word after a number, but not the ending of "1st" or "2nd".
_WITH_UNIT = re.compile(
    rf"[+-]?{_DIGITS}\s*(?!(?:st|nd|rd|th)$)(?P<unit>\xb0?[^\W\d_]+(?:/[^\W\d_]+)?(?:\^?[23])?\.?)"
)
_PARTS = re.compile(rf"(?P<before>.*?)(?P<digits>{_DIGITS})(?P<after>.*)", re.S)
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?")
#: A column was meant as numbers if they are this share of its rows, marks for gaps apart.
_MOSTLY = 0.9
#: So few whole numbers with a word, such as "36 months" and "60 months", are a category.
_FEW_AMOUNTS = 10
#: A measurement may come in so many units. More endings, as of seats, are parts of codes.
_MOST_UNITS = 3


class _Text(NamedTuple):
    """The distinct values of a column that was meant as numbers."""

    numbers: list[str]
    #: Those among them that have signs, separators or units.
    decorated: list[str]
    units: list[str]
    #: The usual marks for a gap.
    marks: list[Any]
    #: All else.
    words: list[str]


def misread(
    where: Where, counts: Counter[Any], may_be_codes: bool = True, are_names: bool = False
) -> Fault | None:
    """The fault of a column of text, with so many rows for each value, that is numbers or dates.

    ``are_names`` says that its values repeat too seldom for a category.
    """
    marks = []
    rest = Counter[str]()
    for value, count in counts.items():
        text = str(value).strip()
        if _MARK.fullmatch(text):
            marks.append(value)
        else:
            rest[text] += count

    def are_most(values: list[str]) -> bool:
        return bool(values) and sum(rest[value] for value in values) >= _MOSTLY * rest.total()

    others = [value for value in rest if not _PLAIN.fullmatch(value)]
    dates = list(filter(_DATE.fullmatch, others))
    if are_most(dates):
        return Fault(
            f"{where} holds dates or times, such as {dates[0]!r}. {where.drop_it()}, or make it a "
            "number, such as the days since some event"
        )
    signed = list(filter(_DECORATED.fullmatch, others))
    unit_of = _units([value for value in others if not _DECORATED.fullmatch(value)], are_names)
    decorated = [*unit_of, *signed]
    numbers = [*filter(_PLAIN.fullmatch, rest), *decorated]
    if not are_most(numbers):
        return None
    words = sorted(rest.keys() - set(numbers))
    found = _Text(numbers, decorated, sorted(set(unit_of.values())), marks, words)
    codes = ". If they are codes, name the column in categorical_features" if may_be_codes else ""
    return Fault(
        f"{where} is not numeric, but holds {_cause(found)}. {_remedy(where, found)}{codes}"
    )


def _units(values: list[str], are_names: bool) -> dict[str, str]:
    """The unit of each value that has one, if they look like measurements."""
    matches = filter(None, map(_WITH_UNIT.fullmatch, values))
    unit_of = {match.string: match["unit"] for match in matches}
    n_units = len(set(unit_of.values()))
    if n_units > _MOST_UNITS:
        return {}
    has_fractions = any(re.search(r"\d[.,]\d", value) for value in unit_of)
    is_one_scale = n_units == 1 or all(" " in value for value in unit_of)
    is_measured = is_one_scale and (has_fractions or len(unit_of) > _FEW_AMOUNTS)
    return unit_of if is_measured or are_names else {}


def _cause(found: _Text) -> str:
    example = [*found.decorated, *found.marks, *found.words, *found.numbers][0]
    what = "numbers with a unit" if found.units else "numbers that were read as text"
    return f"{what}, with values such as {example!r}"


def _remedy(where: Where, found: _Text) -> str:
    """One that mends all that is wrong with the column."""
    ignore = ', and pass missing="ignore"' if found.marks or found.words else ""
    if len(found.units) > 1:
        return f"{where.drop_it()}, or make it numbers in one of its units, {found.units}"
    if found.decorated and all(map(_COMMAS.fullmatch, found.decorated)):
        gaps = f", and with na_values={found.marks + found.words!r}" if ignore else ""
        read = f"Read its file with decimal=',' or thousands=',', whichever suits{gaps}{ignore}"
        return f"{read}. Or: {_conversion(where, found.decorated)}{ignore}"
    conversion = _conversion(where, found.decorated) + ignore
    if found.decorated or not ignore:
        return conversion
    read = f"read its file with na_values={found.marks + found.words!r}"
    if found.marks:
        return f"{conversion}; or {read} in place of converting"
    return (
        "If that is its name, a title stands above the header: read the file with skiprows. If it "
        f"marks a gap, {read}, or: {conversion}"
    )


def _conversion(where: Where, decorated: list[str]) -> str:
    """How to take off what surrounds and parts the digits."""
    parts = list(filter(None, map(_PARTS.fullmatch, decorated)))
    around = {part["before"].strip("(-+ ") for part in parts}
    around |= {part["after"].strip(") ") for part in parts}
    inside = {mark for part in parts for mark in re.findall(r"[^\d.,]", part["digits"])}
    removed = sorted((around | inside) - {""}, key=lambda text: (-len(text), text))
    replacements = [Replacement(text) for text in removed]
    if any("(" in part["before"] for part in parts):
        # So accountants write a negative amount.
        replacements += [Replacement("(", "-"), Replacement(")")]
    with_commas = [part["digits"] for part in parts if "," in part["digits"]]
    if not with_commas:
        return where.convert_it(replacements)
    if all(map(_THOUSANDS.fullmatch, with_commas)):
        return where.convert_it([*replacements, Replacement(",")]) + " if commas part thousands"
    return where.convert_it([*replacements, Replacement("."), Replacement(",", ".")])
