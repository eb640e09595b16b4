"""A model as the header and the arrays of its file. The crate reads, checks and writes that file.

In the header, ``{"array": name}`` stands for one of the arrays.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any, NamedTuple, TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .. import _core
from .._columns.encoding import Encoding
from .._plan import Plan, plan_without
from .._read.matching import plain_label
from .._read.readers.sparse import checked
from .counts import Counts, estimated
from .files import replacing
from .index import index_from_parts, index_to_parts
from .result import ClusteringResult
from .stages import Stage, Stages

_Model = TypeVar("_Model")
_Arrays = dict[str, NDArray[Any]]

#: From this format on, a file may be from Rust, and have neither results for rows nor counts.
_FROM_RUST = 6

#: For long doubles, whose size and layout differ between systems. A fit uses only their doubles.
_PORTABLE_TYPES = {"g": np.float64, "G": np.complex128}


class SavedModel(NamedTuple):
    """All that a file holds."""

    parameters: dict[str, Any]
    result: ClusteringResult
    predictor: _core.Predictor
    transform_output: str | None
    stream: _core.Stream | None


def write(model: SavedModel, path: str | os.PathLike[str]) -> None:
    result = dict(vars(model.result))
    if not isinstance(result["labels"], np.ndarray):
        # Lazy results are a recipe on the user's data. `predict` makes them anew.
        result.update(dict.fromkeys(["memberships", "outliers", "noise", "confidence"]))
        result["labels"] = np.empty(0, np.int32)
        totals = model.predictor.totals
        result["_so_far"] = totals and estimated(totals)
    result["stages"] = [[stage.name, stage.rows, stage.sweeps] for stage in result["stages"]]
    result["index"] = index_to_parts(result["index"])
    result["encoding"] = result["encoding"] and asdict(result["encoding"])

    arrays: dict[str, Any] = {}
    header = {
        "softmeans_format": _core.FORMAT,
        "written_by": _core.VERSION,
        "parameters": {name: _encode(value, arrays) for name, value in model.parameters.items()},
        "result": {name: _encode(value, arrays) for name, value in result.items()},
        "transform_output": model.transform_output,
        "predictor": model.predictor.to_json(),
        "stream": model.stream and _encode(np.frombuffer(model.stream.to_bytes(), "u1"), arrays),
    }
    members = {name: _member(array) for name, array in arrays.items()}
    with replacing(path) as file:
        _core.write_saved(file, json.dumps(header), members)


def read(path: str | os.PathLike[str], restore: Callable[[SavedModel], _Model]) -> _Model:
    """Reads a file. Whatever goes wrong in ``restore`` counts as damage to it too."""
    name = os.fspath(path)
    try:
        saved = _core.read_saved(os.fsdecode(name))
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
    except (ValueError, MemoryError) as error:
        raise type(error)(str(error).replace("the file", str(name), 1)) from None
    try:
        header = json.loads(saved["header"])
        header["result"] |= json.loads(saved["amendments"])
        arrays = {key: _array(member) for key, member in saved["arrays"].items()}
        return restore(_parse(header, arrays, saved["predictor"]))
    except (MemoryError, ImportError):
        raise
    except Exception as error:
        # NumPy, pandas and the estimators raise many kinds of error for what they do not expect.
        raise ValueError(
            f"{name} is not a softmeans model, or is damaged or cut short "
            f"({type(error).__name__}: {error})"
        ) from error


def _member(array: NDArray[Any]) -> _core.Member:
    is_column_major = array.flags.f_contiguous and not array.flags.c_contiguous
    values = array.ravel("F" if is_column_major else "C")
    return array.dtype.str, is_column_major, array.shape, values.view(np.uint8)


def _array(member: _core.Member) -> NDArray[Any]:
    dtype, is_column_major, shape, content = member
    values = content.view(dtype).reshape(shape, order="F" if is_column_major else "C")
    return np.require(values, requirements="A")


def _parse(header: dict[str, Any], arrays: _Arrays, predictor: _core.Predictor) -> SavedModel:
    fields = {name: _decode(value, arrays) for name, value in header["result"].items()}
    fields.update({name: tuple(fields[name]) for name in ("warnings", "warning_kinds")})
    if fields.get("encoding"):
        # An encoding that does not say so is from release 0.3.
        fields["encoding"] = Encoding(**{"rounds_codes": True, **fields["encoding"]})
    fields["stages"] = Stages(Stage(*stage) for stage in fields.get("stages", []))
    fields["index"] = index_from_parts(fields["index"])
    if fields.get("_so_far"):
        fields["_so_far"] = Counts(*fields["_so_far"])
    elif header["softmeans_format"] >= _FROM_RUST and not len(fields["labels"]):
        fields["_so_far"] = predictor.totals and estimated(predictor.totals)

    parameters = {name: _decode(value, arrays) for name, value in header["parameters"].items()}
    stream = header.get("stream") and _core.Stream(_decode(header["stream"], arrays).tobytes())
    result = ClusteringResult(**fields)
    return SavedModel(parameters, result, predictor, header["transform_output"], stream)


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    """A value as JSON, with its numeric arrays moved to ``arrays``."""
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"objects": _encode(value.tolist(), arrays)}
        portable = _PORTABLE_TYPES.get(value.dtype.char)
        arrays[name := f"array{len(arrays)}"] = np.asarray(value, portable)
        return {"array": name}
    if isinstance(value, scipy.sparse.csr_array):
        return {"csr": _encode([value.data, value.indices, value.indptr, value.shape], arrays)}
    if isinstance(value, Plan):
        return {"plan_without": value._left_out()}
    if isinstance(value, np.random.RandomState):
        return {"random_state": _encode(value.get_state(legacy=False), arrays)}
    if isinstance(value, np.random.Generator):
        return {"generator": _encode(value.bit_generator.state, arrays)}
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {"mapping": {key: _encode(item, arrays) for key, item in value.items()}}
    if isinstance(value, dict):
        # JSON would make text of every key.
        return {"pairs": [[plain_label(key), _encode(item, arrays)] for key, item in value.items()]}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_encode(item, arrays) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    # Any other parameter that a fit has taken is some kind of number, such as a Decimal.
    return value if value is None or isinstance(value, str | int | float) else float(value)


def _decode(value: Any, arrays: _Arrays) -> Any:
    if isinstance(value, list):
        return [_decode(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    [(kind, content)] = value.items()
    if kind == "array":
        return arrays[content]
    if kind == "numbers":
        return np.array(content, np.float64)
    if kind == "mapping":
        return {key: _decode(item, arrays) for key, item in content.items()}
    content = _decode(content, arrays)
    if kind == "plan_without":
        return plan_without(content)
    if kind == "pairs":
        return dict(content)
    if kind == "csr":
        *parts, shape = content
        return checked(scipy.sparse.csr_array(tuple(parts), shape=tuple(shape)))
    if kind == "objects":
        return np.array(content, dtype=object)
    known = {cls.__name__: cls for cls in np.random.BitGenerator.__subclasses__()}
    bits = known[content["bit_generator"]]()
    if kind == "generator":
        bits.state = content
        return np.random.Generator(bits)
    generator = np.random.RandomState(bits)
    generator.set_state(content)
    return generator
