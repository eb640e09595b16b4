"""Saved models.

A model is an uncompressed NumPy ``.npz`` archive without pickles. Its member ``header`` is UTF-8
JSON with the format's number, the class, its parameters, the result's fields and the core's
predictor. In it, ``{"array": name}`` stands for another member.
"""

from __future__ import annotations

import json
import math
import os
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import IO, Any, NamedTuple, TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .. import _core
from .._columns.encoding import Encoding
from .._plan import Plan
from .._read.matching import plain_label
from .._read.readers.sparse import checked
from .counts import Counts, counted, estimated
from .fields import SHAPES
from .files import replacing
from .index import index_from_parts, index_to_parts
from .result import ClusteringResult
from .stages import Stage, Stages

FORMAT = 6

_Model = TypeVar("_Model")

#: For long doubles, whose size and layout differ between systems. A fit uses only their doubles.
_PORTABLE_TYPES = {"g": np.float64, "G": np.complex128}

#: Format 1 has warnings without their kinds. These are the openings of all that it can hold.
_FORMAT_1_WARNINGS = {
    "the fit did not converge": "not_converged",
    "ADMM diverged": "diverged",
    "X has only": "few_distinct_rows",
    "the centres merged": "merged_centers",
    "the memberships are flat": "flat_memberships",
    "clusters [": "empty_clusters",
    "the covariances of clusters": "singular_covariances",
}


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
        "softmeans_format": FORMAT,
        "written_by": _core.VERSION,
        "parameters": {name: _encode(value, arrays) for name, value in model.parameters.items()},
        "result": {name: _encode(value, arrays) for name, value in result.items()},
        "transform_output": model.transform_output,
        "predictor": model.predictor.to_json(),
        "stream": model.stream and _encode(np.frombuffer(model.stream.to_bytes(), "u1"), arrays),
    }
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)

    with replacing(path) as file:
        np.savez(file, **arrays)


def read(path: str | os.PathLike[str], restore: Callable[[SavedModel], _Model]) -> _Model:
    """Reads a file. Whatever goes wrong in ``restore`` counts as damage to it too."""
    with open(path, "rb") as file:
        try:
            archive = _Archive(file)
            header = json.loads(archive["header"].tobytes())
            version = header["softmeans_format"]
            if version <= FORMAT:
                return restore(_parse(header, archive))
        except (MemoryError, ImportError):
            raise
        except Exception as error:
            # The parsers beneath raise many kinds of error for bytes that they do not expect.
            raise ValueError(
                f"{os.fspath(path)} is not a softmeans model, or is damaged or cut short "
                f"({type(error).__name__}: {error})"
            ) from error
    raise ValueError(
        f"{os.fspath(path)} is in format {version}, from softmeans {header.get('written_by')}, but "
        f"this release reads formats up to {FORMAT}; upgrade softmeans"
    )


class _Archive:
    """An ``.npz`` reader that allocates no more than the file holds, whatever it declares."""

    def __init__(self, file: IO[bytes]) -> None:
        self.size = os.fstat(file.fileno()).st_size
        self.members = zipfile.ZipFile(file)

    def __getitem__(self, name: str) -> NDArray[Any]:
        with self.members.open(f"{name}.npy") as member:
            if np.lib.format.read_magic(member) != (1, 0):
                raise ValueError(f"{name} is not an array of the expected version")
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
            self.size -= math.prod(shape) * max(dtype.itemsize, 1)
            if self.size < 0 or min(shape, default=0) < 0:
                raise ValueError(f"{name} declares the shape {shape}, more than the file holds")
            member.seek(0)
            return np.lib.format.read_array(member, allow_pickle=False)


def _parse(header: dict[str, Any], archive: _Archive) -> SavedModel:
    fields = {name: _decode(value, archive) for name, value in header["result"].items()}
    if header["softmeans_format"] == 1:
        fields["warning_kinds"] = [
            kind
            for text in fields["warnings"]
            for opening, kind in _FORMAT_1_WARNINGS.items()
            if text.startswith(opening)
        ]
        if fields["radius"] is not None:
            fields["radii"] = np.full(len(fields["cluster_centers"]), fields["radius"])
    if fields["method"] == "REFCMFS" and fields["m"] is None:
        # Before format 4, it had no automatic m to report.
        fields["m"] = json.loads(header["predictor"])["partition"]["rule"]["Nearest"]["m"]
    fields.update({name: tuple(fields[name]) for name in ("warnings", "warning_kinds")})
    if fields.get("encoding"):
        # An encoding that does not say so is from release 0.3.
        fields["encoding"] = Encoding(**{"rounds_codes": True, **fields["encoding"]})
    fields["stages"] = Stages(Stage(*stage) for stage in fields.get("stages", []))
    fields["index"] = index_from_parts(fields["index"])
    if fields.get("_so_far"):
        fields["_so_far"] = Counts(*fields["_so_far"])
    result = ClusteringResult(**fields)
    predictor = _core.Predictor(header["predictor"])
    c, d = predictor.centers.shape
    n = len(result.labels)
    sizes = {"n": n, "c": c, "d": d, "t": result.n_iter}
    for name, forms in SHAPES.items():
        array = getattr(result, name)
        if array is not None and array.shape not in [
            tuple(sizes[k] for k in form) for form in forms
        ]:
            raise ValueError(f"{name} has shape {array.shape} for {c} clusters of {n} x {d}")
    if predictor.totals is None and not header.get("stream"):
        predictor = _with_totals(header["predictor"], result)

    parameters = {name: _decode(value, archive) for name, value in header["parameters"].items()}
    stream = header.get("stream") and _core.Stream(_decode(header["stream"], archive).tobytes())
    return SavedModel(parameters, result, predictor, header["transform_output"], stream)


def _with_totals(text: str, result: ClusteringResult) -> _core.Predictor:
    """A predictor of release 0.3, with the totals that a stream goes on from.

    Its weight for each cluster is taken for so many rows, as the result may be of a last batch.
    """
    predictor = json.loads(text)
    if (sizes := predictor.get("sizes")) and math.isfinite(result.objective):
        counts = counted(result.labels, result.memberships, result.noise, None, result.n_clusters)
        peaks = 1.0 if counts.mean_peaks is None else np.nan_to_num(counts.mean_peaks, nan=1.0)
        predictor["totals"] = {
            "rows": sizes,
            "peaks": np.multiply(sizes, peaks).tolist(),
            "noise": sum(sizes) * (counts.noise or 0) / max(len(result.labels), 1),
            "empty": counts.empty,
            "objective": result.objective,
        }
    return _core.Predictor(json.dumps(predictor))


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


def _decode(value: Any, archive: _Archive) -> Any:
    if isinstance(value, list):
        return [_decode(item, archive) for item in value]
    if not isinstance(value, dict):
        return value
    [(kind, content)] = value.items()
    if kind == "array":
        return archive[content]
    if kind == "mapping":
        return {key: _decode(item, archive) for key, item in content.items()}
    content = _decode(content, archive)
    if kind == "plan_without":
        return Plan(**dict.fromkeys(content, False))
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
