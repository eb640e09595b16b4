"""Finding the texts in the library's source, Python and Rust, that tell the user what to do."""

import ast
import re

from softmeans._core import in_python
from support import ROOT

_VERBS = (
    "call|compare|convert|correct|drop|fill|fit|give|install|keep|leave|lower|make|mask|mirror|"
    "name|pass|put|raise|read|reindex|rescale|reshape|scale|select|set|subtract|take|try|turn|"
    "upgrade|use"
)
#: An order, at the start of a text or of a clause.
_ORDER = re.compile(rf"(^|[.;:,] | or | so |`)(pip )?({_VERBS}) (?!must |center)\S", re.I)
_RUST_TEXT = re.compile(r'(?://|#\[doc|\bnote = )[^\n]*|\'\\?"\'|"((?:[^"\\]|\\.)*)"', re.DOTALL)


def advice():
    """The text of each such literal. What is filled in when it is used stays in braces."""
    texts = [text for file in (ROOT / "python").rglob("*.py") for text in _in_python(file)]
    texts += map(in_python, rust_texts("softmeans") + rust_texts("bindings"))
    # Those of several lines are parts of docstrings.
    return sorted({text for text in texts if _ORDER.search(text) and "\n" not in text})


def rust_texts(crate):
    files = (ROOT / "rust" / crate / "src").rglob("*.rs")
    return [text for file in files if file.name != "wording.rs" for text in _in_rust(file)]


def _in_python(file):
    left = [ast.parse(file.read_text(encoding="utf-8"))]
    while left:
        match left.pop():
            case ast.Expr(value=ast.Constant()):
                continue
            case ast.Constant(value=str(text)):
                yield text
            case ast.JoinedStr(values=parts):
                yield "".join(p.value if type(p) is ast.Constant else "{}" for p in parts)
            case node:
                left += ast.iter_child_nodes(node)


def _in_rust(file):
    before_tests = file.read_text(encoding="utf-8").partition("#[cfg(test)]\nmod tests {")[0]
    for text in _RUST_TEXT.findall(before_tests):
        yield re.sub(r"\\\n\s*", "", text).replace('\\"', '"')
