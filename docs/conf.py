"""How Sphinx builds the manual; see `make docs`."""

from typing import Any

import softmeans

project = "softmeans"
release = version = softmeans.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
templates_path = ["templates"]
exclude_patterns = ["site", "templates"]

myst_heading_anchors = 3
# Some file systems would take it for the function.
autosummary_filename_map = {"softmeans.selection.Stability": "softmeans.selection.Stability-class"}
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"softmeans {release}"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_theme_options = {"footer_start": [], "footer_end": [], "header_links_before_dropdown": 6}
html_sidebars = {"tutorial": [], "examples": []}


def _is_left_out(app: Any, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """What scikit-learn gives every estimator is in its own manual."""
    origin = getattr(getattr(member, "fget", member), "__module__", None) or ""
    return skip or not origin.startswith("softmeans")


def setup(app: Any) -> None:
    app.connect("autodoc-skip-member", _is_left_out)
