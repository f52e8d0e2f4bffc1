"""Equations (4) and (7) summed term by term: the witness that shares no code with any transform.

Each phase is formed in twice the working precision, and loses its whole turns before the
exponential, so the error does not grow with the phase. The tests hold it to mpmath.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_INVERSE_TAU = (0.15915494309189535, -9.839338337591243e-18)  # 1/(2π) as a sum of two doubles
_BLOCK = 2**14


def _halves(x: Any) -> tuple[Floats, Floats]:
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


def _two_product(x: Any, y: Any) -> tuple[Floats, Floats]:
    """The rounded product and its rounding error, after Dekker."""
    (x_high, x_low), (y_high, y_low) = _halves(x), _halves(y)
    product = x * y
    return product, x_high * y_high - product + x_high * y_low + x_low * y_high + x_low * y_low


def weight(axis: ArrayLike, a: float, b: float, inverse: bool = False) -> float:
    """The factor before the sum: the convention's constant times the mean spacing."""
    points = np.asarray(axis, np.float64).ravel()
    spacing = abs(points[-1] - points[0]) / (points.size - 1)
    return float(math.sqrt(abs(b) / math.tau ** (1 + a if inverse else 1 - a)) * spacing)


def exact_sum(
    axis: ArrayLike, values: ArrayLike, at: ArrayLike, a: float, b: float, inverse: bool = False
) -> NDArray[np.complex128]:
    """The Riemann sum at `at`. Each float counts as exact, except that a `b` of ±2π is ±2π."""
    points, samples = np.asarray(axis, np.float64).ravel(), np.ravel(values)
    targets = np.asarray(at, np.float64).reshape(-1, 1)
    rate = -b if inverse else b
    high, low = _two_product(rate, _INVERSE_TAU[0])
    turns = (rate / math.tau, 0) if abs(b) == math.tau else (high, low + rate * _INVERSE_TAU[1])
    high, low = _two_product(turns[0], targets)
    return weight(points, a, b, inverse) * _add_up(high, low + turns[1] * targets, points, samples)


def exact_grid_sum(
    axis: ArrayLike,
    values: ArrayLike,
    start: float,
    bins: Iterable[int],
    a: float,
    b: float,
    inverse: bool = False,
) -> NDArray[np.complex128]:
    """The same sum with no coordinate rounded, as the equations mean it.

    The samples lie on the even grid through the ends of `axis`, and the outputs `bins` natural
    steps above `start`.
    """
    points, samples = np.asarray(axis, np.float64).ravel(), np.ravel(values)
    rate = Fraction(-b if inverse else b)
    rate *= 1 / Fraction(math.tau) if abs(b) == math.tau else sum(map(Fraction, _INVERSE_TAU))
    spacing = (Fraction(points[-1]) - Fraction(points[0])) / (points.size - 1)
    origin = Fraction(points[0]) / spacing
    at_start, per_bin = rate * spacing * Fraction(start), Fraction(1, points.size)
    per_bin *= 1 if rate * spacing > 0 else -1
    per_sample = [at_start + per_bin * int(index) for index in bins]
    at_origin = np.array([float(turns * origin - round(turns * origin)) for turns in per_sample])
    high = np.array([[float(turns)] for turns in per_sample])
    low = np.array([[float(turns - Fraction(float(turns)))] for turns in per_sample])
    sums = _add_up(high, low, np.arange(float(points.size)), samples)
    return np.asarray(weight(points, a, b, inverse) * np.exp(2j * np.pi * at_origin) * sums)


def _add_up(
    high: Floats, low: Floats, points: Floats, samples: NDArray[Any]
) -> NDArray[np.complex128]:
    """``Σ samples · exp(2πi · (high + low) · points)``, for each row of the two columns."""
    width = max(64, _BLOCK // max(high.size, 1))
    partial_sums = []
    for first in range(0, points.size, width):
        block = slice(first, first + width)
        phase, error = _two_product(high, points[block])
        phase = phase - np.rint(phase) + (error + low * points[block])
        partial_sums.append((np.exp(2j * np.pi * phase) * samples[block]).sum(axis=1))
    return np.asarray(np.stack(partial_sums, axis=1).sum(axis=1))
