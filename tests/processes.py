"""Running code in a process of its own, which has not imported softmeans yet."""

import multiprocessing
import os
import sys
import tempfile
import textwrap
from pathlib import Path

# A new interpreter would spend seconds on these imports. It would also start with its parent's peak
# of memory as its own, which hides whatever a test then uses.
_CONTEXT = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
_CONTEXT.set_forkserver_preload(["pandas", "pytest", "sklearn.cluster"])


def run_python(code, **environment):
    """Returns what the code printed. It can import the tests' modules."""
    with tempfile.TemporaryDirectory() as folder:
        out, err = Path(folder, "out"), Path(folder, "err")
        child = _CONTEXT.Process(target=_run, args=(textwrap.dedent(code), environment, out, err))
        child.start()
        child.join(240)
        child.kill()
        assert child.exitcode == 0, f"{child.exitcode}\n{out.read_text()}{err.read_text()}"
        return out.read_text().strip()


def _run(code, environment, *paths):
    for stream, path in enumerate(paths, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), stream)
    os.environ.update(environment)
    exec(code, {})


def peak_memory():
    """The most bytes that this process has had resident, on Linux."""
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
