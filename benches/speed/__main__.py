import os

from threadpoolctl import threadpool_limits

import softmeans as sm

from ..common import run_parts
from ..public import arguments
from . import (
    balanced,
    codebooks,
    crowded,
    fcm,
    image,
    kinds,
    large,
    methods,
    spectral,
    streams,
    tables,
    thousand,
    whole,
)
from .timing import THREADS

if __name__ == "__main__":
    public, given = arguments()
    os.environ["OMP_NUM_THREADS"] = str(THREADS)
    threadpool_limits(THREADS)
    print(f"softmeans {sm.__version__}, {sm.instruction_set()}, {THREADS} threads")
    parts = {
        "whole": lambda: whole.whole_fits(public),
        "faiss": lambda: crowded.against_faiss(public),
        "thousand": thousand.run,
        "codebooks": lambda: codebooks.run(public),
        "balanced": lambda: balanced.run(public),
        "wide": lambda: crowded.few_rows(public),
        "sskm": lambda: whole.sparse_fits(public),
        "skfuzzy": lambda: whole.against_scikit_fuzzy(public),
        "sweeps": fcm.sweeps,
        "gaps": kinds.gaps,
        "sparse": lambda: kinds.sparse(public),
        "tables": lambda: tables.run(public),
        "spectral": lambda: spectral.run(public),
        "streams": lambda: streams.run(public),
        "scaling": fcm.scaling,
        "fits": fcm.whole_fits,
        "memory": fcm.memory,
        "compat": fcm.compat,
        "methods": lambda: methods.relative(public),
        "image": image.volume,
        "growth": methods.growth,
        "graph": methods.graph,
        "defaults": methods.defaults,
        "silhouette": methods.silhouette,
        "memmap": large.memory_map,
        "dask": large.dask_cluster,
    }
    run_parts(parts, given.parts)
