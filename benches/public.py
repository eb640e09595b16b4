"""The public data sets, which the repository does not hold. See docs/papers.md."""

import argparse
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray
from sklearn import datasets
from sklearn.decomposition import PCA
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import scale

BUNDLED = {
    "iris": datasets.load_iris,
    "wine": datasets.load_wine,
    "wdbc": datasets.load_breast_cancer,
    "digits": datasets.load_digits,
}

BATTERY = """
    fcps_engytime fcps_hepta fcps_lsun fcps_wingnut g2mg_128_50 graves_dense sipu_d31 sipu_s4
    sipu_unbalance uci_ecoli uci_ionosphere uci_yeast wut_mk3 wut_x1 wut_x3 wut_z2
"""

SHAPES = """
    fcps_atom fcps_target graves_parabolic graves_ring_noisy graves_zigzag graves_zigzag_outliers
    other_chameleon_t5_8k other_chameleon_t8_8k other_square sipu_flame sipu_pathbased wut_circles
    wut_graph wut_labirynth wut_mk4 wut_smile wut_trajectories wut_windows
"""

TABLES = """
    adult_10k credit_approval heart_cleveland hepatitis horse_colic mushroom penguins soybean
    titanic zoo
"""

#: Sets with real classes: those whose columns share one unit, and those that are z-scored.
AS_THEY_ARE = """
    minilm_agnews minilm_banking minilm_stackoverflow office pbmc_pca coil20 digits usps landsat
"""
Z_SCORED = "mfeat segmentation drybean iris wine seeds wdbc"
#: Larger ones are sampled.
MOST_ROWS = 3000


class Labelled(NamedTuple):
    #: Dense; for documents sparse, and for tables a frame.
    X: Any
    y: NDArray[Any]
    c: int


class PublicData:
    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.missing: set[str] = set()

    def load(self, name: str) -> Labelled | None:
        if name in BUNDLED:
            X, y = BUNDLED[name](return_X_y=True)
        elif self.folder and (path := self.folder / f"{name}.npz").exists():
            with np.load(path, allow_pickle=False) as file:
                if "indptr" in file:
                    parts = file["data"].astype(np.float64), file["indices"], file["indptr"]
                    counts = scipy.sparse.csr_array(parts, shape=tuple(file["shape"]))
                    return Labelled(counts, file["y"], len(np.unique(file["y"])))
                X = file["X" if "X" in file else "D"]
                y = file["y"] if "y" in file else np.zeros(len(X))
        else:
            self.missing.add(name)
            return None
        # An image is a table of its pixels.
        X, y = X.reshape(y.size, -1), y.ravel()
        return Labelled(X.astype(np.float64), y, len(np.unique(y[y >= 0])))

    def each(self, *names: str) -> dict[str, Labelled]:
        """Those of the sets that are at hand."""
        return {name: found for name in names if (found := self.load(name))}

    def image(self, name: str) -> tuple[NDArray[Any], NDArray[Any]] | None:
        """An image and its labels, in their own shape."""
        if self.folder and (path := self.folder / f"{name}.npz").exists():
            with np.load(path, allow_pickle=False) as file:
                return file["X"].astype(np.float64), file["y"]
        self.missing.add(name)
        return None

    def documents(self) -> dict[str, Labelled]:
        """The collections of term counts, as tf-idf."""
        sets = self.each("classic4", "re0", "tr41").items()
        return {
            name: data._replace(X=TfidfTransformer().fit_transform(data.X)) for name, data in sets
        }

    def tables(self, *names: str) -> dict[str, tuple[Labelled, list[str]]]:
        """CSV files in the folder `tables`, as they are read, with their columns of categories."""
        found = {}
        for name in names:
            if not (self.folder and (path := self.folder / "tables" / f"{name}.csv").exists()):
                self.missing.add(f"tables/{name}")
                continue
            about = json.loads(path.with_name("columns.json").read_text())[name]
            frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
            y, classes = frame[about["label"]].factorize()
            X = frame[about["numeric"] + about["categorical"]]
            found[name] = Labelled(X, y, len(classes)), about["categorical"]
        return found

    def battery(self) -> dict[str, Labelled]:
        """The sets in the folder `battery`, those from UCI z-scored."""
        found = {name: self.load(f"battery/{name}") for name in BATTERY.split()}
        return {
            name: data._replace(X=scale(data.X)) if name.startswith("uci_") else data
            for name, data in found.items()
            if data
        }

    def real(self) -> dict[str, Labelled]:
        """Eighteen sets with real classes, many of which touch, prepared as their users would."""
        found = self.each(*AS_THEY_ARE.split())
        for name, data in self.each(*Z_SCORED.split()).items():
            found[name] = data._replace(X=scale(data.X))
        for name, (data, categories) in self.tables("penguins").items():
            numbers = data.X.drop(columns=categories).dropna()
            found[name] = Labelled(scale(numbers), data.y[numbers.index], data.c)
        for name, data in self.each("cell_lines").items():
            found[name] = data._replace(X=cell_components(data.X))
        return {name: sampled(data) for name, data in found.items()}


def cell_components(counts: Any) -> Any:
    logs = np.log1p(counts / counts.sum(axis=1, keepdims=True) * 10_000)
    return PCA(30, random_state=0).fit_transform(logs)


def sampled(data: Labelled) -> Labelled:
    if len(data.y) <= MOST_ROWS:
        return data
    rows = np.sort(np.random.default_rng(0).choice(len(data.y), MOST_ROWS, replace=False))
    return data._replace(X=data.X[rows], y=data.y[rows])


def arguments() -> tuple[PublicData, argparse.Namespace]:
    parser = argparse.ArgumentParser()
    parser.add_argument("--data", type=Path, help="the folder of NAME.npz files")
    parser.add_argument("parts", nargs="*", help="the parts to run; all by default")
    given = parser.parse_args()
    if given.data and not given.data.is_dir():
        parser.error(f"{given.data} is not a folder")
    return PublicData(given.data), given
