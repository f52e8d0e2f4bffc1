"""The higher-order methods: their error on a decay that starts at t = 0, and their cost."""

import numpy as np
import pytest
from neffint import fourier_integral_fixed_sampling

from benchmarks.contenders import noise
from pyport import Plan, fourier_transform

RATE = -3 + 20j


@pytest.mark.parametrize("name", ["riemann", "trapezoid", "simpson", "corrected", "neffint"])
def test_decay(race, record, name):
    """The largest absolute error up to Nyquist at N = 257, and the time against the plain sum."""
    t = np.linspace(0, 1, 257)
    f = np.exp(RATE * t)
    w = Plan(t, "angular").coordinates
    if name == "neffint":
        w = w[w != 0]  # where it raises an error

    def call(method=name):
        if method == "neffint":  # which integrates over 2π·t, with the kernel exp(2πi·x·t)
            x = -w / (2 * np.pi)
            return fourier_integral_fixed_sampling(x, t, f, False, False, "pchip") / (2 * np.pi)
        return fourier_transform(t, f, "angular", method=method).values

    error = float(np.abs(call() - np.expm1(RATE - 1j * w) / (RATE - 1j * w)).max())
    race(call, lambda: call("riemann"))
    record(error=error)
    assert error < {"corrected": 1e-12, "neffint": 1e-5, "simpson": 0.1}.get(name, 1e-2)


@pytest.mark.parametrize(("use", "target"), [("one-call", 3.0), ("plan", 1.5)])
def test_cost_of_corrected(race, record, use, target):
    """At N = 2^20, as a multiple of the plain sum used in the same way."""
    t, f = (np.arange(2**20) - 12345.678) * 0.013, noise(2**20)

    def call_for(method):
        plan = Plan(t, method=method)
        return (
            (lambda: plan(f)) if use == "plan" else lambda: fourier_transform(t, f, method=method)
        )

    race(call_for("corrected"), call_for("riemann"))
    record(target=target)
