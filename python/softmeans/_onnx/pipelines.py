"""What skl2onnx asks of a model that is the last step of a pipeline."""

from __future__ import annotations

from typing import Any

import numpy as np

from .graph import DOUBLE, FLOAT, INT64, Graph
from .prediction import add_prediction

#: Before this version, ``ReduceSum`` takes its axes in another way.
_LEAST_OPSET = 13


def outputs(scope: Any = None, inputs: Any = None) -> list[Any]:
    from skl2onnx.common.data_types import FloatTensorType, Int64TensorType

    labels = scope.declare_local_variable("label", Int64TensorType())
    return [labels, scope.declare_local_variable("memberships", FloatTensorType())]


def _is_single(variable: Any) -> bool:
    from skl2onnx.common.data_types import FloatTensorType

    return isinstance(variable.type, FloatTensorType)


def set_shapes(operator: Any) -> None:
    from skl2onnx.common.data_types import DoubleTensorType, FloatTensorType

    [X] = operator.inputs
    labels, memberships = operator.outputs
    n = X.get_first_dimension()
    labels.type.shape = [n]
    kind = FloatTensorType if _is_single(X) else DoubleTensorType
    memberships.type = kind([n, operator.raw_operator.result_.n_clusters])


def convert(scope: Any, operator: Any, container: Any) -> None:
    if container.target_opset < _LEAST_OPSET:
        raise ValueError(f"target_opset must be at least {_LEAST_OPSET} for softmeans")
    [X] = operator.inputs
    graph = Graph(scope.get_unique_operator_name("softmeans") + "_", container.target_opset)
    names = [each.full_name for each in operator.outputs]
    element_type = FLOAT if _is_single(X) else DOUBLE
    add_prediction(graph, operator.raw_operator, X.full_name, names, element_type)
    for name, values in graph.constants.items():
        kind = INT64 if values.dtype == np.int64 else DOUBLE
        container.add_initializer(name, kind, list(values.shape), values.ravel().tolist())
    for kind_of_node, taken, given, attributes in graph.nodes:
        name = scope.get_unique_operator_name(kind_of_node)
        container.add_node(kind_of_node, taken, given, name=name, **attributes)
