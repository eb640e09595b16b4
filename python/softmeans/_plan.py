"""Which stages a fit may run around its method."""

from __future__ import annotations

from dataclasses import dataclass, fields

from ._runtime import check_flag

#: What the core calls that which a fast plan does without.
_THOROUGHNESS = "thoroughness"


@dataclass(frozen=True)
class Plan:
    """The stages that a fit may run around its method: a value for an estimator's ``plan``.

    ``Plan()`` is ``"auto"``. With all but ``diagnose`` off it is ``"published"``, under which
    automatic parameters also take their paper's rule. A stage that is allowed still runs only where
    it pays, and ``result_.stages`` shows those that did.

    Parameters
    ----------
    sample : bool, default=True
        Whether sweeps may run on a subset in place of all rows.
    refine : bool, default=True
        Whether the start may be more than one plain seeding.
    accelerate : bool, default=True
        Whether the centres may be extrapolated, in trial fits too.
    prune : bool, default=True
        Whether a row may meet only the centres near it.
    stop_early : bool, default=True
        Whether anything but ``tol`` and ``max_iter`` may end a fit.
    diagnose : bool, default=True
        Whether the result is reviewed, and warned about. The result is the same either way.

    Examples
    --------
    >>> from softmeans import FuzzyCMeans, Plan
    >>> model = FuzzyCMeans(2, m=2, plan=Plan(refine=False, accelerate=False, diagnose=False))
    >>> [stage.name for stage in model.fit([[0.0], [0.2], [9.0], [9.2]]).result_.stages]
    ['survey', 'seeding', 'fit', 'calibration', 'assignment']
    """

    sample: bool = True
    refine: bool = True
    accelerate: bool = True
    prune: bool = True
    stop_early: bool = True
    diagnose: bool = True

    def __post_init__(self) -> None:
        for switch in fields(Plan):
            value = check_flag(switch.name, getattr(self, switch.name))
            object.__setattr__(self, switch.name, value)

    def _left_out(self) -> list[str]:
        """What the core is to do without."""
        return [switch.name for switch in fields(Plan) if not getattr(self, switch.name)]


@dataclass(frozen=True)
class _Fast(Plan):
    """The same stages, with other budgets."""

    def _left_out(self) -> list[str]:
        return [*super()._left_out(), _THOROUGHNESS]


def plan_without(names: list[str]) -> Plan:
    """The plan that leaves these out."""
    kind = _Fast if _THOROUGHNESS in names else Plan
    return kind(**{name: False for name in names if name != _THOROUGHNESS})


_NAMED = {
    "auto": Plan(),
    "fast": _Fast(),
    "published": Plan(sample=False, refine=False, accelerate=False, prune=False, stop_early=False),
}


def plan_of(value: object) -> Plan:
    """The plan that a value of the parameter stands for."""
    if isinstance(value, Plan):
        return value
    if isinstance(value, str) and value in _NAMED:
        return _NAMED[value]
    kind = ValueError if isinstance(value, str) else TypeError
    raise kind(f"plan must be {', '.join(map(repr, _NAMED))} or a softmeans.Plan, got {value!r}")
