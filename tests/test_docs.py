"""The manual's code runs: examples, code blocks and docstrings."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
import sys
import warnings

import matplotlib.pyplot as plt
import pytest

import softmeans
from interface import MODULES
from support import ROOT

plt.switch_backend("agg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("demo", "10 clusters of 1,797 rows"),
        ("photograph", "5 clusters of 273,280 rows"),
        ("wide_table", "4 clusters of 200 rows and 60 features"),
        ("expression", "6 of 6 clusters are firm"),
        ("documents", "leading terms"),
        ("customers", "family plan, by web"),
        ("noisy_picture", "4 clusters of 180 x 220"),
        ("uneven_light", "3 clusters of 150 x 200"),
        ("methods", "5 kinds of data"),
        ("territories", "size_min"),
        ("noisy", "SAPCM: 3 clusters"),
    ],
)
def test_examples(name, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path / "picture.png")])
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    plt.close("all")
    assert printed in capsys.readouterr().out
    assert (tmp_path / "picture.png").exists() == (name not in {"demo", "documents", "customers"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_python_blocks_run_and_links_resolve(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for block in re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        with warnings.catch_warnings():
            # A search tries bad values on purpose.
            if "GridSearchCV" in block:
                warnings.simplefilter("ignore", softmeans.ClusteringWarning)
            exec(compile(block, page.name, "exec"), names)
    plt.close("all")
    printed = capsys.readouterr().out.split()
    for shown in re.findall(r"^```text\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        assert " ".join(shown.split()) in " ".join(printed)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_docstring_examples():
    found = pkgutil.walk_packages(softmeans.__path__, "softmeans.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in found]
    assert sum(result.attempted for result in results) >= 4
    assert not any(result.failed for result in results)


def test_the_reference_lists_every_public_name():
    text, listed = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8"), set()
    for module, block in re.findall(r"currentmodule:: (\S+)(.*?)```", text, re.DOTALL):
        listed |= {(module, name) for name in re.findall(r"^   (\w+)$", block, re.MULTILINE)}
    modules = [importlib.import_module("softmeans" + suffix) for suffix in MODULES]
    public = {
        (module.__name__, name)
        for module in modules
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    }
    assert listed == public
