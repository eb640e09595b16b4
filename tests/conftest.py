import gc
import signal

import pytest


def pytest_collection_finish():
    """Spares the collector a walk through all the libraries and tests, again and again."""
    gc.freeze()


@pytest.fixture
def ctrl_c_is_heard():
    """A script's background job starts with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
