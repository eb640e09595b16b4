"""A model on its own, as an ONNX model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._estimators.base import Clusterer
from .graph import DOUBLE, FLOAT, INT64, OPSET, Graph
from .prediction import add_prediction

if TYPE_CHECKING:
    import onnx


def to_onnx(model: Clusterer) -> onnx.ModelProto:
    """The fitted model as an ONNX graph, from ``X`` to ``label`` and ``memberships``.

    ``X`` is a matrix with the fit's columns, of float32 if the model's centres are, and otherwise
    of float64. A graph cannot raise, so a row that ``predict`` would refuse gets the label -1 and
    memberships of 0, as an empty row does. It needs the extra ``onnx``.

    Raises
    ------
    TypeError
        For ``SpectralCMeans``.
    ValueError
        If a column of categories has levels that are no numbers.

    Examples
    --------
    >>> from softmeans import FuzzyCMeans, to_onnx
    >>> [output.name for output in to_onnx(FuzzyCMeans.from_centers([[0.0], [3.0]])).graph.output]
    ['label', 'memberships']
    """
    try:
        from onnx import helper, numpy_helper
    except ImportError as error:
        raise ImportError("to_onnx needs onnx: pip install onnx") from error

    if not isinstance(model, Clusterer):
        raise TypeError(f"model must be a fitted estimator of softmeans, got {model!r}")
    graph = Graph(prefix="")
    centers = getattr(model, "cluster_centers_", None)
    element_type = FLOAT if getattr(centers, "dtype", None) == np.float32 else DOUBLE
    add_prediction(graph, model, "X", ["label", "memberships"], element_type)

    value = helper.make_tensor_value_info
    written = helper.make_graph(
        [helper.make_node(kind, taken, given, **own) for kind, taken, given, own in graph.nodes],
        model._method,
        [value("X", element_type, ["rows", model.n_features_in_])],
        [
            value("label", INT64, ["rows"]),
            value("memberships", element_type, ["rows", model.result_.n_clusters]),
        ],
        [numpy_helper.from_array(values, name) for name, values in graph.constants.items()],
    )
    # The oldest version of the file that has these operators, so that older runtimes open it.
    return helper.make_model_gen_version(
        written,
        opset_imports=[helper.make_opsetid("", OPSET)],
        producer_name="softmeans",
        producer_version=_core.VERSION,
    )
