"""The nodes that predict as a model does."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from .distances import encoded, in_frame, observed_distances
from .graph import INT64, Graph, Node, Tensor
from .rules import Measured, assigned


def add_prediction(graph: Graph, model: Any, X: str, outputs: list[str], element_type: int) -> None:
    """Computes the two ``outputs``, the labels and the memberships, in double precision."""
    model._check_centers()
    predictor = json.loads(model._predictor.to_json())
    partition = predictor["partition"]
    if "Graph" in partition["metric"]:
        raise TypeError(
            f"{model._method} predicts through a graph of landmarks and not by its centres, so it "
            "has no ONNX form; the Rust crate can load it"
        )

    features = Tensor(graph, X).to_numbers()
    encoding = model.result_.encoding
    if encoding:
        features = encoded(features, encoding)
    may_lack_levels = bool(encoding and encoding.categories)
    takes_gaps = (
        model.missing == "ignore" or may_lack_levels
    ) and not model._abilities().needs_whole_rows
    rows = in_frame(features, predictor["frame"], takes_gaps)
    observed = observed_distances(rows, partition)
    distances = observed * rows.stretch
    found = assigned(Measured(rows, partition, observed, distances))

    has_cluster = rows.is_judged
    if predictor["fences"]:
        is_priced = "Priced" in partition["rule"]
        judges = distances.apply("ArgMin", axis=1) if is_priced else found.labels
        excess = (distances - predictor["fences"]).apply("GatherElements", judges, axis=1)
        has_cluster = has_cluster.apply("And", (excess > 0).apply("Not"))
    labels = has_cluster.select(found.labels, graph.constant(-1, np.int64))
    labels = labels.apply("Reshape", graph.constant([-1], np.int64))
    memberships = has_cluster.select(found.memberships, 0)
    graph.nodes.append(Node("Cast", [labels.name], outputs[:1], {"to": INT64}))
    graph.nodes.append(Node("Cast", [memberships.name], outputs[1:], {"to": element_type}))
