"""Signals with their transforms, ∫ f(t) exp(-iwt) dt, on good and bad grids."""

import itertools

import numpy as np
from scipy.special import k1

from pyport import estimate_error, fourier_transform

ROOT = np.sqrt(2 * np.pi)


def gaussian(t):
    return np.exp(-(t**2) / 2)


def lorentzian(t):
    return 1 / (1 + t**2)


def modulated(f, F, rate):
    return lambda t: f(t) * np.cos(rate * t), lambda w: (F(w - rate) + F(w + rate)) / 2


SMOOTH = gaussian, lambda w: ROOT * gaussian(w)
CUSP = lambda t: np.exp(-abs(t)), lambda w: 2 * lorentzian(w)
POWER = lorentzian, lambda w: np.pi * np.exp(-abs(w))
PAIRS = {
    "smooth": [
        SMOOTH,
        (lambda t: 1 / np.cosh(t), lambda w: np.pi / np.cosh(np.clip(np.pi * w / 2, -600, 600))),
        (lambda t: t * gaussian(t), lambda w: -1j * w * ROOT * gaussian(w)),
    ],
    "kinked": [
        CUSP,
        (lambda t: np.maximum(1 - abs(t), 0), lambda w: np.sinc(w / 2 / np.pi) ** 2),
        (lambda t: np.maximum(t, 0) * np.exp(-abs(t)), lambda w: (1 + 1j * w) ** -2),
    ],
    "jumping": [
        (lambda t: np.heaviside(1 - abs(t), 0.5), lambda w: 2 * np.sinc(w / np.pi)),
        (lambda t: np.heaviside(t, 1) * np.exp(-abs(t)), lambda w: 1 / (1 + 1j * w)),
    ],
    "oscillating": [
        modulated(*SMOOTH, 4),
        modulated(*CUSP, 3),
        modulated(*POWER, 2),
        (
            lambda t: gaussian(t) * np.exp(1j * t**2),
            lambda w: ROOT / np.sqrt(1 - 2j) * np.exp(-(w**2) / (2 - 4j)),
        ),
    ],
    "power tails": [
        POWER,
        (lambda t: lorentzian(t) ** 2, lambda w: np.pi / 2 * (1 + abs(w)) * np.exp(-abs(w))),
        (lambda t: lorentzian(t) ** 1.5, lambda w: 2 * (abs(w) + 1e-30) * k1(abs(w) + 1e-30)),
        (lambda t: np.sinc(t / np.pi) ** 2, lambda w: np.pi * np.maximum(1 - abs(w) / 2, 0)),
    ],
}
GRIDS = [(-4, 4, 41), (-5, 6.3, 700), (-8, 8, 48), (-9.1, 12, 256), (-30, 30, 201), (-40, 37, 4096)]
OPTIONS = [
    {},
    {"method": "trapezoid", "start": 0.3},
    {"method": "simpson"},
    {"method": "corrected"},
    {"at": np.linspace(-1, 1.5, 11)},
]


def true_and_estimated(pairs=PAIRS, grids=GRIDS, options=OPTIONS):
    """Each case's family, true error and estimate. Errors under 1e-13 count as 1e-13."""
    signals = [(family, *pair) for family, members in pairs.items() for pair in members]
    for (family, f, F), grid, keywords in itertools.product(signals, grids, options):
        t = np.linspace(*grid)
        w, found = fourier_transform(t, f(t), "angular", **keywords)
        estimate = estimate_error(t, f(t), "angular", **keywords)
        yield family, max(abs(found - F(w)).max(), 1e-13), max(estimate.total, 1e-13)
