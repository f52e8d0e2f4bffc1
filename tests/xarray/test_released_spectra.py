"""The data promise: spectra that a release stored in netCDF still go back to their signals."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from pyport.xarray import inverse_fourier_transform

NOISE = np.random.default_rng(0).normal(size=(4, 9))
DATES = np.datetime64("2026-01-01", "ns") + np.arange(9) * np.timedelta64(10, "ms")
IMAGE = xr.DataArray(NOISE, {"y": [7.0, 5, 3, 1], "x": ("x", 100 + np.arange(9) / 3, {"u": "m"})})
SIGNALS = {
    "dated": (xr.DataArray(NOISE[0], {"time": DATES}), "time", {"convention": "hertz"}),
    "image": (IMAGE, ["y", "x"], {"onesided": True}),
    "weighted": (IMAGE, "x", {"method": "trapezoid", "start": 0.3}),
}


@pytest.mark.parametrize("name", SIGNALS)
def test_a_released_spectrum_goes_back(name):
    signal, dim, _ = SIGNALS[name]
    stored = xr.load_dataset(Path(__file__).with_name("released") / f"{name}.nc", engine="scipy")
    back = inverse_fourier_transform(stored["real"] + 1j * stored["imag"], dim)
    xr.testing.assert_allclose(back.real, signal, atol=1e-14)
    assert all(back[each].identical(signal[each]) for each in signal.dims)
