"""Time as a multiple of `scipy.fft.fft` on the same array, on axes with an arbitrary offset."""

import itertools

import numpy as np
import pytest
import scipy.fft

from benchmarks.contenders import ONE_CALL, PLANS, error_of_rms, noise, step_of
from pyport import Plan, fourier_transform
from pyport.paper.exact import exact_sum

# For one call, and for a reused plan.
TARGETS = {201: (3.0, 1.5), 4096: (2.0, 1.3), 10**6: (1.25, 1.05), 2**20: (1.25, 1.05)}


def axes(size):
    """A new axis for each call, so that nothing can be remembered from the last one."""
    offsets = np.random.default_rng(1).uniform(-0.7, -0.3, 64 if size < 10**4 else 4)
    return [(offset * size + np.arange(size)) * 0.013 for offset in offsets]


def rounds_for(name):
    return 61 if name == "pyport" else 15


def check_on(t, f, values, first):
    bins = np.linspace(0, values.size - 1, 16).astype(int)
    frequencies = (first + bins) / (t.size * step_of(t))
    error = error_of_rms(values[bins], exact_sum(t, f, frequencies, 0, -2 * np.pi))
    assert error < 1e-6  # enough to show that all compute the same thing


@pytest.mark.parametrize("name", ONE_CALL)
@pytest.mark.parametrize("size", TARGETS)
def test_one_call(race, record, size, name):
    f, pool, contender = noise(size), itertools.cycle(axes(size)), ONE_CALL[name]
    t = next(pool)
    check_on(t, f, contender(t)(f), -(size // 2))
    race(lambda: contender(next(pool))(f), lambda: scipy.fft.fft(f), rounds_for(name))
    if name == "pyport":
        record(target=TARGETS[size][0])


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize("size", TARGETS)
def test_reused_plan(race, record, size, name):
    f, t = noise(size), axes(size)[0]
    plan = PLANS[name](t)
    check_on(t, f, plan(f), -(size // 2))
    race(lambda: plan(f), lambda: scipy.fft.fft(f), rounds_for(name))
    if name == "pyport":
        record(target=TARGETS[size][1])


@pytest.mark.parametrize("size", TARGETS)
def test_floor_of_one_product(race, size):
    """The least that any plan built on NumPy can cost: the FFT, and one pass with a ready table."""
    f, table = noise(size), np.exp(1j * np.arange(size))

    def call():
        sums = scipy.fft.fft(f)
        sums *= table

    race(call, lambda: scipy.fft.fft(f), 61)


@pytest.mark.parametrize(("use", "target"), [("one-call", 0.9), ("plan", 0.8), ("rfft", None)])
def test_real_onesided(race, record, use, target):
    f, pool = noise(2**20, real=True), itertools.cycle(axes(2**20))
    t = next(pool)
    plan = Plan(t, "hertz", onesided=True)
    check_on(t, f, plan(f), 0)
    calls = {
        "one-call": lambda: fourier_transform(next(pool), f, "hertz", onesided=True),
        "plan": lambda: plan(f),
        "rfft": lambda: scipy.fft.rfft(f),  # the floor
    }
    race(calls[use], lambda: scipy.fft.fft(f), 61)
    record(target=target)
