import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyfftw.interfaces.scipy_fft
import pytest
import scipy.fft

from pyport import Grid, Plan, fourier_transform, inverse_fourier_transform
from tests.strategies import error_of_peak, noise
from tests.transform.test_inputs import OPTIONS

T = np.linspace(-1.3, 2.0, 20_000)


@pytest.mark.parametrize("options", OPTIONS)
def test_a_plan_is_reusable_picklable_and_thread_safe(options):
    batch, plan = noise((8, T.size), real=True), Plan(T, **options)
    expected = [fourier_transform(T, row, **options).values for row in batch]
    with ThreadPoolExecutor(4) as pool:
        assert error_of_peak(np.array(list(pool.map(plan, batch))), expected) < 1e-15
    assert error_of_peak(pickle.loads(pickle.dumps(plan))(batch), expected) < 1e-14
    assert np.array_equal(plan.coordinates, fourier_transform(T, batch, **options).coordinates)


def test_an_inverse_plan():
    f, plan = noise(T.size), Plan(T, "hertz", inverse=True, start=0.3)
    assert np.array_equal(plan(f), inverse_fourier_transform(T, f, "hertz", start=0.3).values)
    assert error_of_peak(plan.inverse(plan(f)), f) < 1e-14


def test_a_plan_shares_no_array_with_its_caller():
    t, at = np.array([0, 1, 3.0]), np.array([0.1, 0.5, 2])
    plan = Plan(t, at=at, method="trapezoid")
    before = plan([1, 2, 3])
    t[:], at[:], plan.coordinates[:], plan.input_coordinates[:] = 0, 0, 0, 0
    assert np.array_equal(plan([1, 2, 3]), before)
    assert plan.coordinates.tolist() == [0.1, 0.5, 2]
    assert plan.input_coordinates.tolist() == [0, 1, 3]


def test_a_spectrum_pickles_and_inverts_other_values():
    f = noise(T.size)
    spectrum = pickle.loads(pickle.dumps(fourier_transform(T, f)))
    assert error_of_peak(spectrum.inverse(2 * spectrum[1]).values, 2 * f) < 1e-14


class Spy:
    """A scipy.fft backend that notes each call and hands it to pyFFTW."""

    __ua_domain__ = "numpy.scipy.fft"

    def __init__(self):
        self.workers = []

    def __ua_function__(self, method, args, kwargs):
        self.workers.append(args[5] if len(args) > 5 else kwargs.get("workers"))
        return pyfftw.interfaces.scipy_fft.__ua_function__(method, args, kwargs)


@pytest.mark.parametrize(
    "options", [{}, {"convention": (0, 1)}, {"onesided": True}, {"at": Grid(0, 0.1, 50)}]
)
def test_the_backend_and_workers_apply(options):
    t, f, spy = T[:1000], noise(1000, real=True), Spy()
    expected = fourier_transform(t, f, **options).values
    f.flags.writeable = False
    with scipy.fft.set_backend(spy, only=True):
        spectrum = fourier_transform(t, f, workers=2, **options)
        if "at" not in options:
            assert error_of_peak(spectrum.inverse().values, f) < 1e-14
    assert spy.workers[-2:] == [2, 2]
    assert error_of_peak(spectrum.values, expected) < 1e-14
