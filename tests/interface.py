"""The public Python interface as plain data.

`python tests/interface.py FILE` records that of the installed release, once, when it is released.
"""

import dataclasses
import importlib
import inspect
import json
import sys

import numpy as np

MODULES = ["", ".compat.skfuzzy", ".datasets", ".image", ".metrics", ".plot", ".selection"]


def parameters(function):
    """Each parameter's name and kind, and its default if it has one."""
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
        if each.name[0] != "_"
    ]


def members(cls):
    """The public names of a class and, for an estimator, those that a fit adds."""
    found = dict.fromkeys(name for name in dir(cls) if name[0] != "_")
    for name in found:
        owner = getattr(getattr(cls, name), "__module__", None) or ""
        if inspect.isroutine(getattr(cls, name)) and owner.startswith("softmeans"):
            found[name] = parameters(getattr(cls, name))
    ours = [base for base in cls.__mro__ if base.__module__.startswith("softmeans")]
    found = {name: each for name, each in found.items() if any(name in vars(b) for b in ours)}
    if dataclasses.is_dataclass(cls):
        found |= dict.fromkeys(each.name for each in dataclasses.fields(cls) if each.name[0] != "_")
    if hasattr(cls, "fit"):
        X = np.random.default_rng(0).normal(np.arange(160)[:, None] % 8 * 20, size=(160, 2))
        found |= dict.fromkeys(name for name in vars(cls(random_state=0).fit(X)) if name[0] != "_")
    return found


def describe():
    """Every public name, with its parameters if it is called."""
    names = {"softmeans.__version__": None, "softmeans.compat.skfuzzy.cluster": None}
    for suffix in MODULES:
        module = importlib.import_module("softmeans" + suffix)
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            called = callable(value) and not (is_class and issubclass(value, Warning))
            names[path] = parameters(value) if called else None
            if is_class:
                names |= {f"{path}.{key}": each for key, each in members(value).items()}
    return names


def breaks(released, present):
    """What a program that was written against `released` could miss in `present`."""
    for name, old in released.items():
        if name not in present or (old is not None and present[name] is None):
            yield f"{name} is gone"
            continue
        new = {each[0]: (place, *each[1:]) for place, each in enumerate(present[name] or [])}
        for place, (parameter, kind, *default) in enumerate(old or []):
            if parameter not in new:
                yield f"{name} lost {parameter}"
                continue
            new_place, new_kind, *new_default = new.pop(parameter)
            if kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind):
                yield f"{name} moved {parameter}"
            if default and new_default != default:
                yield f"{name} changed the default of {parameter}"
        for parameter, (_, kind, *default) in new.items():
            if not default and not kind.startswith("VAR"):
                yield f"{name} requires {parameter}"


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in describe().items())
    with open(sys.argv[1], "x", encoding="utf-8") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
