"""The stages that a fit has run."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Stage:
    """One stage of a fit. If it ran several times on as many rows, the runs are added up."""

    name: str
    #: The rows that it worked on.
    rows: int
    #: Its passes over those.
    sweeps: int
    #: They differ from run to run, so they are not compared, and are ``None`` in a loaded model.
    seconds: float | None = field(default=None, compare=False)


class Stages(list[Stage]):
    """Those of a fit, in the order in which they first began. It prints as a table."""

    def __repr__(self) -> str:
        rows = [("stage", "rows", "sweeps", "seconds"), *map(_cells, self)]
        first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
        return "\n".join(
            "  ".join([name.ljust(first), *map(str.rjust, numbers, others)]).rstrip()
            for name, *numbers in rows
        )


def _cells(stage: Stage) -> tuple[str, str, str, str]:
    seconds = "" if stage.seconds is None else f"{stage.seconds:.4f}"
    return stage.name, f"{stage.rows:,}", str(stage.sweeps), seconds
