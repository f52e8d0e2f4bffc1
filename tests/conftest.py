"""Settings for all tests: seeded Hypothesis, and skips for what a machine may lack."""

import importlib.util
import os
import shutil

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    needs_original = item.get_closest_marker("original")
    if (needs_original or item.get_closest_marker("octave")) and not (
        shutil.which("octave") and importlib.util.find_spec("oct2py")
    ):
        pytest.skip("needs GNU Octave and the octave extra")
    if needs_original and not os.environ.get("PYPORT_ORIGINAL"):
        pytest.skip("needs the paper's listings: set PYPORT_ORIGINAL")
