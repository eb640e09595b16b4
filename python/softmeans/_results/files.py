"""Writing a file so that a failure leaves the earlier one."""

from __future__ import annotations

import io
import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A new file, which when complete takes the place, the mode and the owner of the old one."""
    try:
        old = os.stat(path) if os.path.exists(path) else None
        if old and not stat.S_ISREG(old.st_mode):
            # A pipe or a device must stay what it is, and cannot seek.
            yield (content := io.BytesIO())
            Path(path).write_bytes(content.getbuffer())
        else:
            with _beside(Path(os.path.realpath(path)), old) as file:
                yield file
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error


@contextmanager
def _beside(target: Path, old: os.stat_result | None) -> Iterator[IO[bytes]]:
    partial = target.with_name(f".softmeans-{uuid.uuid4().hex}.partial")
    # Private from the start, as whoever opens it now can go on reading.
    mode = 0o600 if old else 0o666
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _inherit(partial, old)
        partial.replace(target)
    except BaseException:
        # Windows does not delete a file that is read-only, as it may be by now.
        with suppress(OSError):
            partial.chmod(stat.S_IWRITE)
        with suppress(OSError):
            partial.unlink()
        raise


def _inherit(path: Path, old: os.stat_result) -> None:
    # Only root may give a file away, and some file systems have neither owners nor modes.
    for owner in (-1, old.st_uid) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(path, owner, old.st_gid)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))
