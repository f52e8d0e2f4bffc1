"""Figure 3's Python measurements, on the workloads that `pyport reproduce` times."""

import numpy as np
import pytest

from pyport.paper.reproduction.timing import FULL, python_workloads

# Each power of four, and each prime.
SIZES = [n for family, n in FULL.lengths() if family != "smooth" or np.log2(n) % 2 == 0]
CASES = [(n, series) for n in SIZES for series in ("faithful", "idiomatic")]


@pytest.mark.parametrize(("size", "series"), [*CASES, (256, "matrix"), (1024, "matrix")])
def test_figure3(race, size, series):
    calls = python_workloads(size)
    np.testing.assert_allclose(calls[series](), calls["faithful"](), rtol=0, atol=1e-8)
    race(calls[series], calls["fft"], rounds=7)
