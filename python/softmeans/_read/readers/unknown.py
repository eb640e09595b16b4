"""What no reader knows, and what to pass in its place."""

from __future__ import annotations

import os
from typing import Any

#: By the package and the name of a class or of one of its bases. ``{0}`` is the argument.
_ADVICE = {
    ("anndata", "AnnData"): "pass {0}.X, {0}.to_df(), or an embedding such as {0}.obsm['X_pca']",
    ("nibabel", "DataobjImage"): "pass {0}.get_fdata()",
    ("SimpleITK", "Image"): "pass SimpleITK.GetArrayFromImage({0})",
    ("rasterio", "DatasetBase"): "pass {0}.read(masked=True), whose bands come first",
    ("xarray", "Dataset"): "pass one of its variables, or {0}.to_dataframe()",
    ("polars", "LazyFrame"): "it is a lazy frame, so pass {0}.collect()",
    ("sparse", "SparseArray"): "pass {0}.to_scipy_sparse()",
    ("sklearn", "Bunch"): "pass {0}.data",
    ("builtins", "dict"): "pass pandas.DataFrame({0}), or one of its values",
}


def advice_for(X: Any) -> str | None:
    keys = ((cls.__module__.partition(".")[0], cls.__name__) for cls in type(X).__mro__)
    return next((_ADVICE[key] for key in keys if key in _ADVICE), None)


def refusal(X: Any, name: str) -> TypeError:
    if isinstance(X, str | bytes | os.PathLike):
        readers = "pandas.read_csv, or numpy.load(path, mmap_mode='r')"
        if name in ("image", "mask"):
            readers = "matplotlib.pyplot.imread, or nibabel.load(path).get_fdata()"
        return TypeError(
            f"{name} must hold the values, not a file name ({X!r}). Read the file first, for "
            f"example with {readers}"
        )
    advice = (advice_for(X) or "pass its values as a NumPy array").format(name)
    return TypeError(
        f"{name} must be an array, a list or a data frame, got a {type(X).__name__}; {advice}"
    )
