"""The idiomatic API against independent witnesses: exact sums, closed forms and theorems."""

import warnings
from math import pi

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from pyport import FT, Grid, ListingWarning, fourier_transform, inverse_fourier_transform
from pyport.paper.exact import exact_sum
from tests.strategies import conventions, error_of_peak, noise, offsets, seeds

DIRECTIONS = {False: fourier_transform, True: inverse_fourier_transform}
sizes = st.integers(2, 70) | st.sampled_from([257, 300])


@st.composite
def signals(draw, real=None):
    size = draw(sizes)
    axis = (draw(offsets) + np.arange(size)) * draw(st.floats(1e-3, 1e3))
    return axis, noise(size, draw(seeds), draw(st.booleans()) if real is None else real)


def natural_step(axis, b):
    return 2 * pi * (axis.size - 1) / (abs(b) * axis.size * np.ptp(axis))


def rounding(axis, at, b):
    """What the coordinates' own rounding does to the largest phase."""
    return 1e-14 + 2e-15 * (abs(b) * np.abs(at).max() * np.abs(axis).max())


@given(signals(), conventions, st.none() | st.integers(-900, 900) | offsets, st.booleans())
def test_equals_the_exact_sum(signal, convention, shift, inverse):
    (axis, values), step = signal, natural_step(signal[0], convention[1])
    start = None if shift is None else shift * step
    at, found = DIRECTIONS[inverse](axis, values, convention=convention, start=start)
    first = -(axis.size // 2) if shift is None else shift
    assert error_of_peak(at, (first + np.arange(axis.size)) * step) < 1e-14
    exact = exact_sum(axis, values, at, *convention, inverse)
    assert error_of_peak(found, exact) < rounding(axis, at, convention[1])


@given(signals(), conventions, st.none() | st.floats(-1e9, 1e9), st.booleans(), st.booleans())
def test_round_trip_on_any_grid(signal, convention, start, inverse, descending):
    axis, values = signal[0][:: -1 if descending else 1], signal[1]
    spectrum = DIRECTIONS[inverse](axis, values, convention=convention, start=start)
    back = spectrum.inverse()
    assert error_of_peak(back.coordinates, axis) < 1e-15
    assert error_of_peak(back.values, values) < 1e-14
    assert error_of_peak(back.inverse().values, spectrum.values) < 1e-14


@given(signals(), conventions)
def test_the_inverse_function_undoes_the_forward_one(signal, convention):
    t, f = signal
    w, F = fourier_transform(t, f, convention=convention)
    again, back = inverse_fourier_transform(w, F, convention=convention, start=t[0])
    assert error_of_peak(again, t) < 1e-14
    assert error_of_peak(back, f) < rounding(t, w, convention[1])


@given(signals(), conventions, st.floats(-50, 50))
def test_parseval(signal, convention, start):
    (t, f), (a, b) = signal, convention
    F = fourier_transform(t, f, convention=convention, start=start).values
    energy = np.sum(abs(f) ** 2) * np.ptp(t) / (t.size - 1)
    assert np.sum(abs(F) ** 2) * natural_step(t, b) == pytest.approx((2 * pi) ** a * energy, 1e-13)


@given(sizes, seeds, conventions, st.floats(-40, 40))
def test_shift_theorem(size, seed, convention, delay):
    f = noise(size, seed)
    w, F = fourier_transform(Grid(0, 0.3, size), f, convention=convention)
    delayed = fourier_transform(Grid(delay, 0.3, size), f, convention=convention).values
    assert error_of_peak(delayed, F * np.exp(1j * convention[1] * w * delay)) < 3e-13


@given(conventions, st.floats(-3, 3), st.floats(-1, 1), st.integers(200, 260))
def test_gaussian_pair(convention, centre, fraction, size):
    (a, b), t = convention, -12.25 + np.arange(size) / 8
    start = (fraction - size // 2) * natural_step(t, b)
    w, F = fourier_transform(t, np.exp(-((t - centre) ** 2) / 2), convention, start=start)
    # The values belong to the exact grid. Near zero, `w` carries the rounding of the far `start`.
    with mpmath.workdps(30):
        rate = 2 * mpmath.pi if abs(b) == 2 * pi else mpmath.mpf(abs(b))
        bw = np.sign(b) * np.array(
            [float(rate * start + 16 * mpmath.pi * k / size) for k in range(size)]
        )
    np.testing.assert_allclose(b * w, bw, rtol=0, atol=1e-13)
    closed = np.sqrt(abs(b) * (2 * pi) ** a) * np.exp(1j * bw * centre - bw**2 / 2)
    assert error_of_peak(F, closed) < 1e-14


@pytest.mark.parametrize(
    ("name", "closed"),
    [
        ("unitary", lambda w: np.sqrt(pi / 2) * np.exp(-1j * w) / np.cosh(pi * w / 2)),
        ("angular", lambda w: pi * np.exp(-1j * w) / np.cosh(pi * w / 2)),
        ("hertz", lambda nu: pi * np.exp(-2j * pi * nu) / np.cosh(pi**2 * nu)),
        ("mathematica", lambda w: np.sqrt(pi / 2) * np.exp(1j * w) / np.cosh(pi * w / 2)),
    ],
)
def test_named_conventions_on_a_sech_pulse(name, closed):
    t = np.linspace(-40, 43, 1000)
    w, F = fourier_transform(t, 1 / np.cosh(t - 1), convention=name)
    assert error_of_peak(F, closed(w)) < 1e-14


@given(signals(), conventions, st.integers(-200, 200).filter(bool))
def test_equals_the_faithful_port_wherever_that_does_not_warn(signal, convention, shift):
    (t, f), b = signal, convention[1]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ListingWarning)
        w, ff = FT(t, f, shift * natural_step(t, b), *convention)
    assume(not caught)
    F = fourier_transform(t, f, convention=convention, start=w.min()).values
    assert error_of_peak(F, ff[np.argsort(w)]) < 5e-9


@given(signals(real=True), conventions)
def test_onesided(signal, convention):
    t, f = signal
    spectrum = fourier_transform(t, f, convention=convention, onesided=True)
    w, F = spectrum
    limit = rounding(t, w, convention[1])
    assert (w[0], w.size) == (0, t.size // 2 + 1)
    assert error_of_peak(F, exact_sum(t, f, w, *convention)) < limit
    assert spectrum.inverse().values.dtype == np.float64
    assert error_of_peak(spectrum.inverse().values, f) < 1e-14
    back = inverse_fourier_transform(w, F, convention, start=t[0], onesided=True, size=t.size)
    assert error_of_peak(back.values, f) < limit
    assert error_of_peak(back.inverse().values, F) < limit


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("start", [None, 12345.678125 + 2**-30])
def test_full_accuracy_far_from_zero(real, start):
    size, step = 2**20, 2.0**-10
    grid, f = Grid((7 * size + 0.375) * step, step, size), noise(size, real=real)
    start = start and round(start * 2**30) / 2**30
    spectrum = fourier_transform(np.asarray(grid), f, convention="hertz", start=start)
    bins = [0, 8191, 8192, 654_321, size - 1]
    exact = exact_sum(grid, f, spectrum.coordinates[bins], 0, -2 * pi)
    rms = np.sqrt(np.mean(abs(spectrum.values) ** 2))
    assert np.abs(spectrum.values[bins] - exact).max() < 1e-14 * rms
    assert error_of_peak(spectrum.inverse().values, f) < 1e-14


@pytest.mark.parametrize("inverse", [False, True])
def test_several_axes_each_with_its_own_grid(inverse):
    x, y, values = np.linspace(-1.3, 2, 6), np.linspace(9, 4, 5), noise((6, 3, 5))
    spectrum = DIRECTIONS[inverse]((y, x), values, (1, 0.7), axis=(2, 0), start=(0.3, None))
    (v, u), found = spectrum
    exact = np.apply_along_axis(lambda row: exact_sum(x, row, u, 1, 0.7, inverse), 0, values)
    exact = np.apply_along_axis(lambda row: exact_sum(y, row, v, 1, 0.7, inverse), 2, exact)
    assert v[0] == 0.3
    assert error_of_peak(found, exact) < 1e-14
    assert error_of_peak(spectrum.inverse().values, values) < 1e-14


def test_several_axes_onesided():
    x, y, values = np.linspace(-1.3, 2, 6), np.linspace(4, 9, 5), noise((6, 5), real=True)
    half = fourier_transform((x, y), values, axis=(0, 1), onesided=True)
    whole = fourier_transform((x, y), values, axis=(0, 1))
    assert error_of_peak(half.values, whole.values[:, 2:]) < 1e-14
    assert error_of_peak(half.inverse().values, values) < 1e-14
    back = inverse_fourier_transform(*half, axis=(0, 1), onesided=True, size=5, start=(-1.3, 4))
    assert error_of_peak(back.values, values) < 1e-13
