"""Time as a multiple of `scipy.fft.fft` on the same array, on axes with an arbitrary offset.

These set pyport beside its peers, in whatever state the heap is. test_heap.py has the targets.
"""

import itertools
from unittest import mock

import numpy as np
import pytest
import scipy.fft

from benchmarks.contenders import BARE, ONE_CALL, PLANS, error_of_rms, noise, step_of
from pyport import Plan
from pyport.paper.exact import exact_sum
from pyport.transform import split

SIZES = [201, 4096, 10**6, 2**20, 2**22]


def axes(size):
    """A new axis for each call, so that nothing can be remembered from the last one."""
    offsets = np.random.default_rng(1).uniform(-0.7, -0.3, 64 if size < 10**4 else 4)
    return [(offset * size + np.arange(size)) * 0.013 for offset in offsets]


def rounds_for(name, size):
    return (31 if name.startswith("pyport") else 11) // (2 if size > 2**20 else 1)


def check_on(t, f, values, first):
    bins = np.linspace(0, values.size - 1, 16).astype(int)
    frequencies = (first + bins) / (t.size * step_of(t))
    error = error_of_rms(values[bins], exact_sum(t, f, frequencies, 0, -2 * np.pi))
    assert error < 1e-6  # enough to show that all compute the same thing


@pytest.mark.parametrize("name", ONE_CALL)
@pytest.mark.parametrize("size", SIZES)
def test_one_call(race, size, name):
    if (name, size) == ("xrft", 2**22):
        pytest.skip("its error there is too large to show that it computes the same thing")
    f, pool, contender = noise(size), itertools.cycle(axes(size)), ONE_CALL[name]
    t = next(pool)
    check_on(t, f, contender(t)(f), -(size // 2))
    race(lambda: contender(next(pool))(f), lambda: scipy.fft.fft(f), rounds_for(name, size))


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize("size", SIZES)
def test_reused_plan(race, size, name):
    f, t = noise(size), axes(size)[0]
    plan = PLANS[name](t)
    check_on(t, f, plan(f), -(size // 2))
    race(lambda: plan(f), lambda: scipy.fft.fft(f), rounds_for(name, size))


@pytest.mark.parametrize("name", BARE)
@pytest.mark.parametrize("size", SIZES)
def test_bare_fft(race, size, name):
    f = noise(size)
    assert error_of_rms(BARE[name](f), scipy.fft.fft(f)) < 1e-13
    race(lambda: BARE[name](f), lambda: scipy.fft.fft(f), rounds_for(name, size))


def test_what_a_second_worker_gives_scipy(race):
    """A batch of short rows needs no coordination, so 0.5 means that the second core is real."""
    rows = noise(2**20).reshape(1024, 1024)
    race(lambda: scipy.fft.fft(rows, workers=2), lambda: scipy.fft.fft(rows))


@pytest.mark.parametrize("size", [2**20, 2**22])
def test_real_onesided_plan_over_rfft(race, record, size):
    f, t = noise(size, real=True), axes(size)[0]
    plan = Plan(t, "hertz", onesided=True)
    check_on(t, f, plan(f), 0)
    race(lambda: plan(f), lambda: scipy.fft.rfft(f))
    if size == 2**22:
        record(target=0.9)


@pytest.mark.parametrize("size", [2**20, 2**22])
def test_inverse_plan(race, size):
    f, plan = noise(size), Plan(axes(size)[0], "hertz")
    spectrum = plan(f)
    assert error_of_rms(plan.inverse(spectrum), f) < 1e-13
    race(lambda: plan.inverse(spectrum), lambda: scipy.fft.fft(f), 11)


@pytest.mark.parametrize("dtype", ["complex128", "complex64", "float64", "float32"])
@pytest.mark.parametrize("size", [10**6, 2**20, 2**21, 2**22, 5 * 10**6])
def test_split_over_unsplit(race, size, dtype):
    """No length or precision may lose by the split. Where it is not used, the ratio is 1."""
    f, plan = noise(size, real="float" in dtype).astype(dtype), Plan(axes(size)[0], "hertz")

    def unsplit():
        with mock.patch.multiple(split, SHORTEST=np.inf, SHORTEST_REAL_IN_SCIPY=np.inf):
            return plan(f)

    race(lambda: plan(f), unsplit, 7)


@pytest.mark.parametrize("side", [1000, 1024, 2048])
def test_the_splits_ffts_alone(race, side):
    """With no table and no ramp: what no split can beat."""
    f = noise(side**2)
    rows = f.reshape(side, side).T
    race(
        lambda: scipy.fft.fft(scipy.fft.fft(rows), axis=0, overwrite_x=True),
        lambda: scipy.fft.fft(f),
    )
