"""Data that are not in one process's memory."""

import shutil
import tempfile
import threading
import warnings
from pathlib import Path

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster, wait

import softmeans as sm

from ..common import table
from .memory import in_new_process, megabytes
from .timing import THREADS, blobs, ours, per_iteration, plain_fcm, timed

PIECE = 2_000_000


def _mapped(path: Path, n: int) -> list[str]:
    warnings.simplefilter("ignore")
    X, centers = np.memmap(path, np.float32, "r", shape=(n, 8)), blobs(1, 8, 8)[1]
    peak, done = [0.0], threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            peak[0] = max(peak[0], megabytes("RssAnon"))

    threading.Thread(target=watch, daemon=True).start()
    model = sm.FuzzyCMeans(8, random_state=0, store_memberships=False, n_threads=THREADS)
    seconds = timed(model.fit, X)[0]
    done.set()
    sweep = per_iteration({"": (ours(plain_fcm(), X, centers), 5)}, 3)[""]
    return [f"{n:,}", f"{1e6 * sweep / n:.2f}", f"{1e9 * seconds / n:.0f}", f"{peak[0]:.0f}"]


def memory_map() -> None:
    n = 100_000_000
    with tempfile.TemporaryDirectory() as folder:
        if shutil.disk_usage(folder).free < 1.5 * n * 32:
            print(f"\nSkipped the memory map: it needs {n * 32 / 1e9:.1f} GB of disk.")
            return
        path, piece = Path(folder) / "rows", blobs(PIECE, 8, 8)[0].astype(np.float32)
        with path.open("wb") as file:
            for _ in range(n // PIECE):
                piece.tofile(file)
        header = [
            "rows",
            "ns a row, a sweep",
            "ns a row, a default fit",
            "peak anonymous MB of the process",
        ]
        table(
            "A memory map of 8 float32 features, c = 8",
            header,
            (in_new_process(_mapped, path, rows) for rows in (n // 10, n)),
        )


def dask_cluster() -> None:
    block, centers = blobs(1_562_500, 8, 8)
    X = np.tile(block, (16, 1))
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        chunks = ((len(block),) * 16, (8,))
        blocks = da.map_blocks(
            lambda: blobs(1_562_500, 8, 8)[0], chunks=chunks, dtype=float
        ).persist()
        wait(blocks)
        runners = {
            "memory": (ours(plain_fcm(), X, centers), 8),
            "dask": (ours(plain_fcm(), blocks, centers, None), 8),
        }
        local, remote = per_iteration(runners, 4).values()
    header = ["in memory, two threads", "two single-threaded workers", "ratio"]
    table(
        "Milliseconds a sweep over 16 blocks of 100 MB (8 features, c = 8)",
        header,
        [[f"{local:.0f}", f"{remote:.0f}", f"{remote / local:.2f}"]],
    )
