"""The manual's code runs: examples, code blocks and docstrings."""

import doctest
import importlib
import pkgutil
import re
import runpy
import sys

import matplotlib.pyplot as plt
import pytest

import softmeans
from support import ROOT

plt.switch_backend("agg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("demo", "10 clusters of 1,797 rows"),
        ("photograph", "5 clusters of 273,280 rows"),
        ("wide_table", "4 clusters of 200 rows and 60 features"),
        ("expression", "6 clusters of 900 rows"),
        ("documents", "leading terms"),
        ("noisy", "SAPCM: 3 clusters"),
    ],
)
def test_examples(name, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path / "picture.png")])
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    plt.close("all")
    assert printed in capsys.readouterr().out
    assert (tmp_path / "picture.png").exists() == (name not in {"demo", "documents"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_python_blocks_run_and_links_resolve(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for block in re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        exec(compile(block, page.name, "exec"), names)
    plt.close("all")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_docstring_examples():
    found = pkgutil.walk_packages(softmeans.__path__, "softmeans.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in found]
    assert sum(result.attempted for result in results) >= 4
    assert not any(result.failed for result in results)
