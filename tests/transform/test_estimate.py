"""`estimate_error` against the true error, which closed forms give."""

import numpy as np
import pytest

from pyport import estimate_error, fourier_transform, inverse_fourier_transform
from tests.transform.closed_forms import CUSP, POWER, SMOOTH, true_and_estimated

T = np.linspace(-4, 5, 120)


def assert_is_near(estimate, found, exact):
    assert 0.5 <= estimate.total / np.abs(found - exact).max() <= 20


def test_it_is_never_under_half_and_mostly_within_twenty_times():
    ratios = np.array([estimate / true for _, true, estimate in true_and_estimated()])
    assert ratios.size >= 100
    assert ratios.min() >= 0.5
    assert np.mean(ratios <= 20) >= 0.9


@pytest.mark.parametrize(
    ("t", "f", "words"),
    [
        (T, POWER[0], "truncation: widen the interval at both ends"),
        (T + 2, CUSP[0], "truncation: widen the interval at its low end"),
        (np.linspace(-30, 30, 60), SMOOTH[0], "use a finer step"),
        (np.linspace(0, 30, 200), CUSP[0], 'use method="corrected". The signal is taken to begin'),
        (np.linspace(-12, 12, 200), SMOOTH[0], "nothing needs to change"),
    ],
)
def test_the_main_cause_and_its_remedy(t, f, words):
    assert words in str(estimate_error(t, f(t)))


@pytest.mark.parametrize("f", [np.cos(5 * T), np.ones(120), T, SMOOTH[0](T) + 0.01, T > 0])
def test_a_signal_that_does_not_die_away_gets_no_number(f):
    estimate = estimate_error(T, f)
    assert estimate.total == estimate.truncation == np.inf
    assert "does not die away" in str(estimate)
    assert estimate_error(T, f, window="hann").truncation == 0


def test_a_pulse_that_sinks_into_noise_has_died_away():
    t = np.linspace(-20, 20, 2000)
    f = SMOOTH[0](t) + np.random.default_rng(0).normal(scale=1e-3, size=t.size)
    w, F = fourier_transform(t, f, "angular")
    assert_is_near(estimate_error(t, f, "angular"), F, SMOOTH[1](w))


@pytest.mark.parametrize("method", ["riemann", "trapezoid", "simpson"])
def test_the_method_counts_for_a_signal_that_begins_at_zero(method):
    t, keywords = np.linspace(0, 35, 500), {"method": method, "at": [0.0, 1.0, 2.0]}
    w, F = fourier_transform(t, np.exp(-t), "angular", **keywords)
    assert_is_near(estimate_error(t, np.exp(-t), "angular", **keywords), F, 1 / (1 + 1j * w))


@pytest.mark.parametrize("t", [T, T[::-1], np.sinh(T / 2) * 4])
def test_any_axis(t):
    keywords = {"method": "trapezoid", "at": [0.0, 0.2, 1.0]}
    w, F = fourier_transform(t, CUSP[0](t), "angular", **keywords)
    assert_is_near(estimate_error(t, CUSP[0](t), "angular", **keywords), F, CUSP[1](w))


@pytest.mark.parametrize(("w", "onesided"), [(T, False), (np.linspace(0, 5, 60), True)])
def test_the_inverse(w, onesided):
    t, f = inverse_fourier_transform(w, CUSP[1](w), "angular", onesided=onesided)
    estimate = estimate_error(w, CUSP[1](w), "angular", onesided=onesided, inverse=True)
    assert_is_near(estimate, f, CUSP[0](t))


def test_a_batch_has_its_worst_rows_error():
    rows, keywords = [SMOOTH[0](T), 3 * POWER[0](T)], {"onesided": True}
    together = estimate_error(T, np.transpose(rows), axis=0, **keywords)
    assert together.total == pytest.approx(estimate_error(T, rows[1], **keywords).total, rel=0.01)


def test_what_cannot_be_estimated_is_refused():
    with pytest.raises(ValueError, match="all finite"):
        estimate_error(T, T * np.nan)
    with pytest.raises(ValueError, match="one axis"):
        estimate_error((T, T), np.outer(T, T), axis=(0, 1))
