"""N = M = 2^18 outputs on a grid of one's choice. Times are multiples of `zoom_fft`'s."""

import flexft
import numpy as np
import pytest
import scipy.signal

from benchmarks.contenders import error_of_rms, noise
from pyport import Grid, fourier_transform
from pyport.paper.exact import exact_sum

SIZE = 2**18
T, BAND, F = Grid(0, 2.0**-10, SIZE), Grid(37.25, 3 * 2.0**-12, SIZE), noise(SIZE)
POINTS, SWEEP = np.asarray(BAND), np.geomspace(1, 500, SIZE)


def zoom_fft():
    ends = BAND.start, BAND.start + SIZE * BAND.step
    return T.step * scipy.signal.zoom_fft(F, ends, fs=1 / T.step)


def flex():
    centres = {"x0": T.step * (SIZE // 2), "k0": POINTS[SIZE // 2]}
    return np.asarray(flexft.flexft(F, dx=T.step, dk=BAND.step, **centres))


CALLS = {
    "pyport": lambda: fourier_transform(T, F, "hertz", at=BAND).values,
    "pyport-given-an-array": lambda: fourier_transform(T, F, "hertz", at=POINTS).values,
    "zoom_fft": zoom_fft,
    "flexft": flex,
    "pyport-logarithmic": lambda: fourier_transform(T, F, "hertz", at=SWEEP).values,
}


@pytest.mark.parametrize("name", CALLS)
def test_zoom(race, record, name):
    bins = np.linspace(0, SIZE - 1, 64).astype(int)
    points = SWEEP if "logarithmic" in name else POINTS
    exact = exact_sum(np.asarray(T), F, points[bins], 0, -2 * np.pi)
    error = error_of_rms(CALLS[name]()[bins], exact)
    race(CALLS[name], zoom_fft, rounds=15)
    record(error=error)
    assert error < (1e-13 if name in ("pyport", "pyport-given-an-array") else 1e-8)
