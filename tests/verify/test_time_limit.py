"""A port's time limit, and Python's garbage collector."""

import gc
import time

import pytest

from pyport.verify.port.time_limit import TimeIsUp, time_limit


def collections_within(seconds):
    """How often the collector ran while code under that limit made many objects."""
    with time_limit(seconds):
        before = sum(each["collections"] for each in gc.get_stats())
        kept = [[] for _ in range(20_000)]
        after = sum(each["collections"] for each in gc.get_stats())
    del kept
    return after - before


def test_no_collection_uses_up_a_short_limit():
    assert collections_within(1.5) == 0
    assert gc.isenabled()


def test_a_port_that_may_run_long_has_its_garbage_collected():
    assert collections_within(10) > 0


def test_the_collector_runs_again_after_the_time_is_up():
    with pytest.raises(TimeIsUp), time_limit(0.01):
        time.sleep(30)
    assert gc.isenabled()


def test_a_collector_that_the_user_stopped_stays_stopped():
    gc.disable()
    try:
        collections_within(1.5)
        assert not gc.isenabled()
    finally:
        gc.enable()
