import os
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, Literal, Protocol, TypeAlias, TypedDict, final

import numpy as np
from numpy.typing import NDArray

_Output: TypeAlias = Literal[
    "labels",
    "memberships",
    "sparse_memberships",
    "probabilities",
    "distances",
    "outlier_scores",
    "anomaly_scores",
    "imputed",
]
_Flags: TypeAlias = NDArray[np.bool_] | None
_Sparse: TypeAlias = tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.uintp], int]
_Assignment: TypeAlias = tuple[
    NDArray[np.int32], NDArray[Any], _Flags, _Flags, NDArray[Any] | None, _Sparse | None
]
_Counterparts: TypeAlias = Sequence[tuple[int | None, bool]]
_Progress: TypeAlias = Callable[[str, int, int], None] | None

#: What ``_read.table.Rows`` holds.
Rows: TypeAlias = tuple[NDArray[Any], NDArray[np.float64] | None, int, Any, Any, Any, Any]

#: NumPy's name for the type, whether the array is column-major, its shape, and its bytes.
Member: TypeAlias = tuple[str, bool, Sequence[int], NDArray[np.uint8]]

VERSION: str
FORMAT: int
SURE: float

class _Blocks(Protocol):
    shape: tuple[int, int]
    levels: tuple[int, ...]
    def run(self, task: bytes) -> bytes: ...
    def rows(self, indices: list[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...

@final
class Predictor:
    def __new__(cls, json: str) -> Predictor: ...
    @property
    def centers(self) -> NDArray[np.float64]: ...
    @property
    def totals(self) -> dict[str, Any] | None: ...
    def reorder(self, order: list[int]) -> Predictor: ...
    def order_like(self, other: Predictor) -> list[int]: ...
    def with_features(self, features: _Counterparts) -> Predictor: ...
    def reading(self, parameters: Mapping[str, Any]) -> Predictor: ...
    def to_json(self) -> str: ...
    def assign(
        self, rows: Rows, output: _Output, with_confidence: bool, threads: int
    ) -> _Assignment: ...
    def loss(self, rows: Rows, threads: int) -> float: ...
    def loss_of_blocks(self, blocks: _Blocks) -> float: ...

@final
class Stream:
    def __new__(cls, bytes: bytes | None = None) -> Stream: ...
    @property
    def seen(self) -> int: ...
    def to_bytes(self) -> bytes: ...
    def fed(
        self,
        predictor: Predictor | None,
        counterparts: _Counterparts | None,
        method: str,
        parameters: Mapping[str, Any],
        rows: Rows,
        threads: int,
    ) -> tuple[Stream, Predictor, dict[str, Any] | None]: ...

@final
class Schema:
    def __new__(
        cls,
        keys: list[list[Any] | None],
        names: list[str] | None,
        ranked: list[int],
        flags: list[int],
        empty: list[int],
    ) -> Schema: ...
    def n_levels(self) -> list[int]: ...
    def widths(self) -> list[int]: ...
    def feature_names(self) -> list[str]: ...

def meaning_of(key: Any) -> Any: ...
def codes_among(known: Sequence[Any], keys: Sequence[Any]) -> list[int | None]: ...
def joined_places(known: Sequence[Any], keys: Sequence[Any], are_codes: bool) -> list[int]: ...
def renumbered(order: list[int], warnings: Sequence[str]) -> tuple[list[int], list[str]]: ...

class Abilities:
    takes_categories: bool
    needs_whole_rows: bool
    takes_distances: bool

def abilities(method: str, parameters: Mapping[str, Any]) -> Abilities: ...
def in_python(message: str) -> str: ...
def instruction_set() -> str: ...
def fit(
    method: str,
    parameters: Mapping[str, Any],
    rows: Rows,
    output: _Output,
    threads: int,
    progress: _Progress,
) -> tuple[dict[str, Any], _Assignment]: ...
def fit_blocks(
    method: str, parameters: Mapping[str, Any], blocks: _Blocks, threads: int, progress: _Progress
) -> dict[str, Any]: ...
def from_centers(method: str, parameters: Mapping[str, Any], centers: Rows) -> dict[str, Any]: ...
def segment(
    parameters: Mapping[str, Any],
    pixels: Rows,
    shape: tuple[int, ...],
    mask: NDArray[np.bool_] | None,
    threads: int,
    progress: _Progress,
) -> tuple[
    NDArray[np.int32], NDArray[Any], NDArray[Any], NDArray[Any] | None, float, float, list[str]
]: ...
def gap_curve(
    per_cluster: bool,
    parameters: Mapping[str, Any],
    rows: Rows,
    candidates: list[float] | None,
    threads: int,
    progress: _Progress,
) -> tuple[list[float], list[float], list[float], list[float]]: ...
def check_rows(rows: Rows) -> None: ...
def normalize_rows(
    values: NDArray[np.float64], starts: NDArray[np.uintp], d: int, centers_rows: bool
) -> None: ...
def run_task(task: bytes, rows: Rows, threads: int) -> bytes: ...
def merge_reports(earlier: bytes, later: bytes) -> bytes: ...
def membership_index(name: Literal["coefficient", "modified", "entropy"], u: Rows) -> float: ...
def compactness_index(
    name: Literal["xie_beni", "fukuyama_sugeno"],
    rows: Rows,
    u: Rows,
    centers: NDArray[np.float64],
    m: float,
    threads: int,
) -> float: ...
def fuzzy_silhouette(rows: Rows, u: Rows, alpha: float, threads: int) -> float: ...
def valley_depth(rows: Rows, labels: NDArray[np.uint32], threads: int) -> float: ...

class _Verdict(TypedDict):
    n_clusters: int
    m: float | None
    weights: NDArray[np.float64] | None
    index: str
    table: dict[str, NDArray[np.float64]]
    runners_up: list[int]
    warnings: list[str]

def choose_count(
    method: str,
    parameters: Mapping[str, Any],
    rows: Rows,
    output: _Output,
    fit: Callable[[int, float | None, NDArray[np.float64] | None], Any] | None,
    threads: int,
    progress: _Progress,
) -> _Verdict: ...
def stability(
    method: str,
    parameters: Mapping[str, Any],
    rows: Rows,
    labels: NDArray[np.uint32],
    n_clusters: int,
    threads: int,
    progress: _Progress,
) -> list[NDArray[np.float64]]: ...
def markers(
    method: str,
    parameters: Mapping[str, Any],
    rows: Rows,
    labels: NDArray[np.uint32],
    n_clusters: int,
    threads: int,
    progress: _Progress,
) -> NDArray[np.float64]: ...
def cmeans(
    parameters: Mapping[str, Any],
    rows: Rows,
    centers: NDArray[np.float64] | None,
    u: NDArray[np.float64],
    distances: NDArray[np.float64],
    threads: int,
) -> tuple[NDArray[np.float64], list[float]]: ...

class _Saved(TypedDict):
    header: str
    amendments: str
    predictor: Predictor
    arrays: dict[str, Member]

def read_saved(path: str | os.PathLike[str]) -> _Saved: ...
def write_saved(file: IO[bytes], header: str, members: Mapping[str, Member]) -> None: ...
def result_shapes() -> dict[str, list[str]]: ...
