"""What is wrong with a table's columns, told all at once, with lines of code that mend it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

#: A refusal lists so many faults, as a table that was read wrongly may have thousands.
_MOST_LISTED = 100


class Fault(NamedTuple):
    """A refusal that is not raised yet."""

    text: str
    error: type[Exception] = ValueError


class Replacement(NamedTuple):
    old: str
    new: str = ""


class Where(NamedTuple):
    """A column of an argument. As text, it is what a message calls that column."""

    label: Any
    name: str
    #: The package whose frame holds it; ``None`` for an array.
    library: str | None = None

    def __str__(self) -> str:
        return f"column {self.label!r} of {self.name}"

    def drop_it(self) -> str:
        calls = {
            "pandas": f"drop(columns=[{self.label!r}])",
            "dask": f"drop(columns=[{self.label!r}])",
            "polars": f"drop({self.label!r})",
            "pyarrow": f"drop_columns([{self.label!r}])",
        }
        if self.library not in calls:
            return "Drop it"
        return f"Drop it, with `{self.name} = {self.name}.{calls[self.library]}`"

    def convert_it(self, replacements: list[Replacement]) -> str:
        """How to make numbers of its text. What is no number after the replacements is a gap."""
        X = self.name
        column = f"{X}[{self.label!r}]"
        if self.library in ("pandas", "dask"):
            steps = "".join(f".str.replace({old!r}, {new!r})" for old, new in replacements)
            text = f"{column}.astype(str){steps}" if steps else column
            module = "pandas" if self.library == "pandas" else "dask.dataframe"
            return f"Convert it, with `{column} = {module}.to_numeric({text}, errors='coerce')`"
        steps = "".join(
            f".str.replace_all({old!r}, {new!r}, literal=True)" for old, new in replacements
        )
        numbers = f"polars.col({self.label!r}){steps}.str.strip_chars().cast(float, strict=False)"
        if self.library == "polars":
            return f"Convert it, with `{X} = {X}.with_columns({numbers})`"
        if self.library == "pyarrow":
            # Arrow has no cast that makes a null of what it cannot read.
            line = f"{X} = polars.from_arrow({X}).with_columns({numbers}).to_arrow()"
            return f"Convert it, as with `{line}`"
        return "Convert it to numbers"


class UnreadableError(Exception):
    """A column holds neither numbers nor levels. Whoever knows its name makes a fault of this."""

    def __init__(self, why: object, error: type[Exception] = ValueError) -> None:
        super().__init__(why)
        self.error = error

    def fault(self, where: Where | str) -> Fault:
        drop_it = "Drop it" if isinstance(where, str) else where.drop_it()
        text = f"{where} is not numeric: {self}. {drop_it}, or encode it as numbers"
        return Fault(text, self.error)


def refuse(faults: Iterable[Fault]) -> None:
    """Fails if there are any, with all of them."""
    found = list(faults)
    if not found:
        return
    error = TypeError if all(fault.error is TypeError for fault in found) else ValueError
    if len(found) == 1:
        raise error(found[0].text)
    lines = [f"- {fault.text}" for fault in found[:_MOST_LISTED]]
    if len(found) > _MOST_LISTED:
        lines.append(f"- and {len(found) - _MOST_LISTED:,} more")
    raise error("\n".join([f"the table has {len(found):,} faults:", *lines]))
