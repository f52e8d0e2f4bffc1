"""Quantities and times: right, or refused with the remedy."""

import astropy.units
import numpy as np
import pandas as pd
import pint
import pytest

from pyport import Grid, fourier_transform, inverse_fourier_transform

T = np.linspace(-8, 8, 129)
PULSE = np.exp(-np.pi * T**2)  # its own transform, in "hertz"
AT_HALF = np.exp(-np.pi / 4)


@pytest.fixture(scope="module", params=["astropy", "pint"])
def u(request):
    return astropy.units if request.param == "astropy" else pint.UnitRegistry()


def test_outputs_are_brought_into_the_axis_unit(u):
    as_dates = (T * 1e6).astype("m8[ns]")
    for t, height in ((T * u.ms, 1), (Grid(-8 * u.ms, 125 * u.us, 129), 1), (as_dates, 1e-3)):
        for convention, keywords in [
            ("hertz", {"at": [500] * u.Hz}),
            ("hertz", {"start": 0.5 * u.kHz}),
            ("hertz", {"at": Grid(500 * u.Hz, 1 * u.kHz, 2)}),
            ("hertz", {"at": [1000 * np.pi] * u.rad / u.s}),
            ("angular", {"at": [1000 * np.pi] * u.rad / u.s}),
            ("angular", {"at": [1000 * np.pi] * u.s**-1}),
        ]:
            values = fourier_transform(t, PULSE, convention, **keywords).values
            assert type(values) is np.ndarray
            assert values[0] == pytest.approx(AT_HALF * height)


def test_the_inverse(u):
    found = inverse_fourier_transform(T * u.kHz, PULSE, "hertz", start=500 * u.us)
    assert found.values[0] == pytest.approx(AT_HALF)


def test_a_grid_takes_its_starts_unit(u):
    np.testing.assert_allclose(Grid(1 * u.s, 1 * u.ms, 3), [1, 1.001, 1.002])


def test_doubt_is_told(u):
    with pytest.raises(ValueError, match="count rads"):
        fourier_transform(T * u.ms, PULSE, at=[500] * u.Hz)
    with pytest.raises(ValueError, match="which is not"):
        fourier_transform(T * u.m, PULSE, "hertz", at=[500] * u.Hz)
    with pytest.raises(ValueError, match="which is not"):
        Grid(1 * u.s, 1 * u.m, 3)
    with pytest.warns(UserWarning, match="the axis has no unit"):
        fourier_transform(T, PULSE, "hertz", at=[0.5] * u.Hz)


UNIX = 1_700_000_000_123_456_789


@pytest.mark.parametrize("kind", ["int64", "m8[ns]"])
def test_uneven_integer_nanoseconds_keep_every_digit(kind):
    ticks, f = np.arange(200) * 10 + np.arange(200) % 3, np.hanning(200)
    unit = 1 if kind == "int64" else 1e9
    at = np.array([0, 1 / 256, 1 / 64])  # in turns a tick, so that the phases are exact
    weights = np.convolve(np.diff(ticks), [0.5, 0.5])
    exact = np.exp(-2j * np.pi * np.outer(at, UNIX % 256 + ticks)) @ (weights * f)
    axis = (UNIX + ticks).astype(kind)
    found = fourier_transform(axis, f, "hertz", at=at * unit, method="trapezoid").values
    np.testing.assert_allclose(found * unit, exact, atol=1e-10)


def test_an_integer_start_keeps_every_digit():
    f = np.arange(8.0)
    for t in (UNIX + np.arange(8), Grid(UNIX, 1, 8)):
        w, F = fourier_transform(t, f, "hertz")
        np.testing.assert_allclose(
            inverse_fourier_transform(w, F, "hertz", start=UNIX).values, f, atol=1e-13
        )
    with pytest.raises(ValueError, match="more digits"):
        inverse_fourier_transform(w, F, "hertz", at=[UNIX])


@pytest.mark.parametrize(
    ("t", "remedy"),
    [
        (pd.period_range("2020", periods=3, freq="D"), "to_timestamp"),
        (pd.interval_range(0, 3), r"\.mid"),
        (["2020-01-01", "2020-01-02", "2020-01-03"], "parse text"),
    ],
)
def test_other_times_get_their_remedy(t, remedy):
    with pytest.raises(TypeError, match=remedy):
        fourier_transform(t, [1, 2, 3])
