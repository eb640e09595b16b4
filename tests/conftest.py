import signal

import pytest


@pytest.fixture
def ctrl_c_is_heard():
    """A script's background job starts with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
