"""Windows, trends, densities and filters, against scipy.signal and Parseval's theorem."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import get_window, periodogram

from pyport import Grid, Plan, fourier_transform, inverse_fourier_transform
from tests.strategies import conventions, noise, seeds

windows = st.sampled_from(["boxcar", "hann", "flattop", ("kaiser", 8)])


@given(st.integers(4, 40), seeds, windows, st.sampled_from([False, "constant", "linear"]))
def test_the_density_is_the_periodogram(size, seed, window, detrend):
    t, options = Grid(3.3, 0.25, size), {"window": window, "detrend": detrend}
    for real in (True, False):
        f = noise((2, size), seed, real)
        found = fourier_transform(t, f, "hertz", onesided=real, **options).density()
        hertz, P = periodogram(f, 4, return_onesided=real, **options)
        np.testing.assert_allclose(found.coordinates, np.sort(hertz), atol=1e-14)
        np.testing.assert_allclose(found.values, P[:, hertz.argsort()], atol=1e-13)


@given(st.integers(4, 40), seeds, conventions, windows, st.booleans())
def test_parseval_in_every_convention(size, seed, convention, window, onesided):
    f, weights = noise(size, seed, real=True), get_window(window, size) ** 2
    spectrum = fourier_transform(
        Grid(1, -0.3, size), f, convention, window=window, onesided=onesided
    )
    w, P = spectrum.density()
    assert P.sum() * (w[1] - w[0]) == pytest.approx(np.average(f**2, weights=weights))


def test_parseval_over_two_axes():
    f, axes = noise((6, 9), real=True), (Grid(0, 2, 6), Grid(1, 0.1, 9))
    (u, v), P = fourier_transform(axes, f, axis=(0, 1), onesided=True).density()
    assert P.sum() * (u[1] - u[0]) * v[1] == pytest.approx(np.mean(f**2))


T = np.linspace(-10, 10, 201)
GAUSSIAN = np.exp(-(T**2) / 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fourier_transform(T, T, window="hann").inverse(), "no exact inverse"),
        (lambda: fourier_transform(T, T, detrend="linear").inverse(), "no exact inverse"),
        (lambda: fourier_transform(T, T).density().inverse(), "lost the phases"),
        (lambda: fourier_transform(T, T, method="simpson").density(), "needs even samples"),
        (lambda: inverse_fourier_transform(T, T).density(), "Only a forward"),
        (lambda: fourier_transform(T, T, window="hamm ing"), "not one of scipy"),
        (lambda: fourier_transform(T, T, window=[1, 2]), "201 real numbers"),
        (lambda: fourier_transform(T, T, detrend=True), "detrend must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("method", ["trapezoid", "simpson"])
def test_a_filter_on_weighted_values_is_warned_of(method):
    spectrum, plan = fourier_transform(T, GAUSSIAN + 1, method=method), Plan(T, method=method)
    np.testing.assert_allclose(spectrum.inverse().values, GAUSSIAN + 1)
    np.testing.assert_allclose(plan.inverse(plan(GAUSSIAN)), GAUSSIAN, atol=1e-14)
    for gain in (abs(plan.coordinates) < 10, np.exp(-0.1j * plan.coordinates)):
        for inverse in (spectrum.inverse, plan.inverse):
            with pytest.warns(UserWarning, match='transform with method="riemann"'):
                inverse(spectrum.values * gain)


@pytest.mark.parametrize("size", [8, 9])
def test_a_one_sided_inverse_at_any_points(size):
    t, f = 0.3 * np.arange(size), noise(size, real=True)
    w, F = fourier_transform(t, f, onesided=True)
    back = inverse_fourier_transform(w, F, onesided=True, size=size, at=t[[0, 1, 5]]).values
    np.testing.assert_allclose(back, f[[0, 1, 5]])
    assert back.dtype == float
