"""Imports run one way, in both languages: no file comes back to itself, and layers look down."""

import ast
import re
from graphlib import CycleError, TopologicalSorter

import pytest

from support import ROOT

LAYERS = [
    "kernels",
    "rows",
    "sweep",
    "prepare",
    "driver",
    "review",
    "init",
    "models",
    "validity",
    "selection",
    "image",
]

# The stages of a fit in Python. Each may import those before it, and none after.
STAGES = ["_read", "_columns", "_sources", "_results", "_estimators", "_selection"]


def expand(path):
    """The paths in a Rust path with braces."""
    inner = re.search(r"([\w:]*)\{([^{}]*)\}", path)
    if not inner:
        return path.split(",")
    items = ",".join(inner[1] + item for item in inner[2].split(",") if item)
    return expand(path[: inner.start()] + items + path[inner.end() :])


def rust_imports(folder):
    """For each module, those that define what it names. Re-exports are followed to their source."""
    texts = {}
    for file in folder.rglob("*.rs"):
        parts = file.relative_to(folder).with_suffix("").parts
        text = file.read_text(encoding="utf-8").split("#[cfg(test)]\nmod ")[0]
        texts[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = re.sub(r"//.*", "", text)

    def absolute(module, path):
        parts = re.sub(r"::self$", "", path).split("::")
        if parts[0] == "crate":
            return tuple(parts[1:])
        up = parts.count("super")
        return (*module[: len(module) - up], *parts[up:])

    def paths(module, pattern):
        found = re.findall(pattern, texts[module])
        return [absolute(module, path) for each in found for path in expand("".join(each.split()))]

    exports = {
        (*module, path[-1]): path
        for module in texts
        for path in paths(module, r"pub(?:\(\w+\))? use ([^;]+);")
        if len(path) > 1  # A single name is another crate.
    }

    def definer(path):
        for end in range(len(path), 0, -1):
            if path[:end] in texts:
                return path[:end]
            if path[:end] in exports:
                return definer(exports[path[:end]] + path[end:])
        return ()

    # A macro's `$crate` paths are the imports of the file that calls it.
    named = r"(?<!\$)\b((?:crate|super)::(?:\{[^;]*\}|[\w:]+(?:\{[^;]*\})?))"
    graph = {}
    for module in texts:
        used = paths(module, named) + paths(module, r"\buse ([^;$]+);")
        graph[module] = {definer(path) for path in used} - {module, ()}
    return graph


def python_imports(folder):
    """For each module, those that it imports anywhere: in functions and for type checkers too."""
    files = {
        tuple(p for p in file.relative_to(folder).with_suffix("").parts if p != "__init__"): file
        for file in [*folder.rglob("*.py"), *folder.rglob("*.pyi")]
    }
    graph = {module: set() for module in files}
    for module, file in files.items():
        here = file.relative_to(folder.parent).parts
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            names = []
            if isinstance(node, ast.Import):
                names = [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = [*here[: -node.level]] if node.level else []
                base += node.module.split(".") if node.module else []
                names = [[*base, alias.name] for alias in node.names]
            for package, *path in names:
                if package == folder.name:
                    graph[module].add(tuple(path) if tuple(path) in files else tuple(path[:-1]))
    return graph


@pytest.mark.parametrize(
    ("read", "folder"),
    [
        (rust_imports, "rust/softmeans/src"),
        (rust_imports, "rust/bindings/src"),
        (python_imports, "python/softmeans"),
    ],
)
def test_no_file_imports_itself_through_others(read, folder):
    graph = read(ROOT / folder)
    assert sum(map(len, graph.values())) > len(graph)
    TopologicalSorter(graph).prepare()


def test_a_layer_imports_only_those_below_it():
    for module, used in rust_imports(ROOT / "rust" / "softmeans" / "src").items():
        if module and module[0] in LAYERS:
            assert not {each[0] for each in used} & set(LAYERS[LAYERS.index(module[0]) + 1 :])


@pytest.mark.parametrize(
    ("read", "files"),
    [
        (
            rust_imports,
            {"lib.rs": "pub use a::{A, B};", "a.rs": "use super::b::C;", "b.rs": "use crate::{B};"},
        ),
        (python_imports, {"a.py": "from . import b", "b.py": "def f():\n from .a import g"}),
    ],
)
def test_a_cycle_would_be_found(read, files, tmp_path):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(CycleError):
        TopologicalSorter(read(tmp_path)).prepare()


def imports_of_later_stages(folder):
    """The pairs of a module and what it imports that go against the order of the stages."""
    rank = {(stage,): k for k, stage in enumerate(STAGES)}
    return [
        (module, other)
        for module, used in python_imports(folder).items()
        for other in used
        if module[:1] in rank and rank.get(other[:1], -1) > rank[module[:1]]
    ]


def test_a_python_stage_imports_only_earlier_ones():
    package = ROOT / "python" / "softmeans"
    assert all((package / stage).is_dir() for stage in STAGES)
    assert not imports_of_later_stages(package)


def test_an_import_of_a_later_stage_would_be_found(tmp_path):
    files = {
        "_read/a.py": "def f():\n from .._columns.b import g",
        "_columns/b.py": "",
        "_sources/c.py": "from .._columns import b",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    assert imports_of_later_stages(tmp_path) == [(("_read", "a"), ("_columns", "b"))]
