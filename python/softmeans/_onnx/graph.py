"""Writing ONNX nodes as expressions."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

#: From this version on, every reduction takes its axes as an input.
OPSET = 18
#: ONNX's numbers for types.
FLOAT = 1
INT64 = 7
DOUBLE = 11


class Node(NamedTuple):
    operator: str
    inputs: list[str]
    outputs: list[str]
    attributes: dict[str, Any]


@dataclass
class Graph:
    """Nodes in the order in which they can run. All their names begin with the ``prefix``."""

    prefix: str
    opset: int = OPSET
    nodes: list[Node] = field(default_factory=list)
    constants: dict[str, NDArray[Any]] = field(default_factory=dict)

    def constant(self, values: Any, dtype: Any = np.float64) -> Tensor:
        name = f"{self.prefix}constant{len(self.constants)}"
        self.constants[name] = np.asarray(values, dtype)
        return Tensor(self, name)

    def add(self, operator: str, inputs: list[Any], count: int, **attributes: Any) -> list[Tensor]:
        """The ``count`` outputs of a new node. An input that is no tensor is a constant double."""
        given = [each if isinstance(each, Tensor) else self.constant(each) for each in inputs]
        names = [f"{self.prefix}{operator}{len(self.nodes)}_{k}" for k in range(count)]
        self.nodes.append(Node(operator, [each.name for each in given], names, attributes))
        return [Tensor(self, name) for name in names]


@dataclass(frozen=True, eq=False)
class Tensor:
    """A matrix with a row for each row of ``X``."""

    graph: Graph
    name: str

    def apply(self, operator: str, *others: Any, **attributes: Any) -> Tensor:
        return self.graph.add(operator, [self, *others], 1, **attributes)[0]

    def __add__(self, other: Any) -> Tensor:
        return self.apply("Add", other)

    def __sub__(self, other: Any) -> Tensor:
        return self.apply("Sub", other)

    def __mul__(self, other: Any) -> Tensor:
        return self.apply("Mul", other)

    def __truediv__(self, other: Any) -> Tensor:
        return self.apply("Div", other)

    def __pow__(self, other: Any) -> Tensor:
        return self.apply("Pow", other)

    def __matmul__(self, other: Any) -> Tensor:
        return self.apply("MatMul", other)

    def __gt__(self, other: Any) -> Tensor:
        return self.apply("Greater", other)

    def __le__(self, other: Any) -> Tensor:
        return self.apply("LessOrEqual", other)

    def at_least(self, other: Any) -> Tensor:
        return self.apply("Max", other)

    def at_most(self, other: Any) -> Tensor:
        return self.apply("Min", other)

    def to_numbers(self) -> Tensor:
        """Doubles, with 1 for true."""
        return self.apply("Cast", to=DOUBLE)

    def select(self, if_true: Any, if_false: Any) -> Tensor:
        return self.apply("Where", if_true, if_false)

    def columns(self, positions: Any) -> Tensor:
        return self.apply("Gather", self.graph.constant(positions, np.int64), axis=1)

    def reduce(self, kind: str) -> Tensor:
        """The ``"Sum"``, ``"Min"`` or ``"Max"`` of each row."""
        if kind != "Sum" and self.graph.opset < OPSET:
            return self.apply(f"Reduce{kind}", axes=[1])
        return self.apply(f"Reduce{kind}", self.graph.constant([1], np.int64))

    def least(self, count: int) -> list[Tensor]:
        """The least values in each row, rising, and their positions. Of equals, the first."""
        wanted = self.graph.constant([count], np.int64)
        return self.graph.add("TopK", [self, wanted], 2, axis=1, largest=0)

    def argmin(self) -> Tensor:
        return self.apply("ArgMin", axis=1, keepdims=1)
