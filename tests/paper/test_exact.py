from math import pi

import mpmath
import numpy as np
import pytest

from pyport.paper.exact import exact_grid_sum, exact_sum
from tests.strategies import error_of_peak, noise


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize(("a", "b"), [(0, -1), (1, 0.37), (-1, -2 * pi)])
@pytest.mark.parametrize("origin", [-2.7, 1.7e9])
def test_exact_sum_equals_mpmath(inverse, a, b, origin):
    axis, values = origin + 0.3 * np.arange(150), noise(150)
    at = np.resize([-12.3, 0, 0.77, 98765.4321], 300)  # enough of them to sum in several blocks
    with mpmath.workdps(50):
        sign, rate = -1 if inverse else 1, -2 * mpmath.pi if b == -2 * pi else mpmath.mpf(b)
        factor = mpmath.sqrt(abs(rate) / (2 * mpmath.pi) ** (1 - sign * a))
        factor *= (mpmath.mpf(axis[-1]) - axis[0]) / 149
        terms = list(zip(axis.tolist(), values.tolist(), strict=True))
        expected = [
            complex(factor * mpmath.fsum(x * mpmath.expj(sign * rate * w * t) for t, x in terms))
            for w in at[:4].tolist()
        ]
    assert error_of_peak(exact_sum(axis, values, at, a, b, inverse)[:4], expected) < 2e-15


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("axis", [1.7e9 + 1e-3 * np.arange(9), np.linspace(2, -1.3, 8)])
def test_exact_grid_sum_equals_mpmath(inverse, axis):
    values, size = noise(axis.size), axis.size
    with mpmath.workdps(50):
        spacing = (mpmath.mpf(axis[-1]) - axis[0]) / (size - 1)
        terms = [(axis[0].item() + j * spacing, x) for j, x in enumerate(values.tolist())]
        rate = mpmath.mpf(0.7 if inverse else -0.7)
        factor = mpmath.sqrt(abs(rate) / (2 * mpmath.pi)) * abs(spacing)
        outputs = [-123.4 + k * 2 * mpmath.pi / abs(rate * size * spacing) for k in range(size)]
        expected = [
            complex(factor * mpmath.fsum(x * mpmath.expj(rate * w * t) for t, x in terms))
            for w in outputs
        ]
    found = exact_grid_sum(axis, values, -123.4, range(size), 0, -0.7, inverse)
    assert error_of_peak(found, expected) < 2e-15
